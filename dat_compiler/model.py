"""`Counter`: a definition, the trees built from it, and what users ask of them."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .basics import limits
from .basics.values import Word, checked_word, listed, one_of, shown, whole
from .constructions import REGISTRY, custom, ring
from .design import Cycle, Design, Parameters, fits_64_bits
from .errors import InputError, LimitError
from .files import counter_file
from .files.counter_file import Definition
from .files.disk import PathLike, write_files
from .tree import measure, plain
from .tree.interpreter import step

if TYPE_CHECKING:
    from .native.bindings import Native


def _build(definition: object, depth: int = 0) -> Design:
    if depth > limits.NESTING:
        raise LimitError(f"combinators may be nested {limits.NESTING} deep, and no more")
    if not isinstance(definition, Mapping):
        raise InputError(f"a part must be a counter's definition, not {shown(definition)}")
    for key in definition:
        one_of("a key of the counter", key, ("construction", "parameters", "parts"))
    names = [*REGISTRY, "ring", *custom.BUILDERS]
    name = one_of("construction", definition.get("construction"), names)
    parameters = definition.get("parameters")
    if not isinstance(parameters, Mapping):
        raise InputError(f"parameters must be an object, not {shown(parameters)}")
    if name in custom.BUILDERS:
        parts = [_build(part, depth + 1) for part in listed("parts", definition.get("parts", []))]
        return custom.BUILDERS[name](parameters, parts)
    return ring.build(parameters) if name == "ring" else REGISTRY[name].build(parameters)


class Counter:
    """A cyclic sequence of words, with the trees that step through it. Words are tuples of int.

    Get one from `counter`, `load`, `search` or a combinator.
    """

    def __init__(self, _definition: Definition, _note: str | None = None) -> None:
        self._design = _build(_definition)
        self._definition, self._note = _definition, _note

    @property
    def construction(self) -> str:
        return str(self._definition["construction"])

    @property
    def note(self) -> str | None:
        """Why `auto` made a choice that may surprise."""
        return self._note

    @property
    def radices(self) -> Word:
        """The number of letters in each cell."""
        return self._design.radices

    @property
    def alphabet(self) -> int:
        """The largest of `radices`."""
        return max(self.radices)

    @property
    def cells(self) -> int:
        return len(self.radices)

    @property
    def start(self) -> Word:
        return self._design.start

    @property
    def length(self) -> int | None:
        """The number of words on the cycle; None for a user's counter too long to walk here."""
        return self._design.cycle.length if self._design.cycle else None

    @property
    def missing(self) -> int | None:
        return None if self.length is None else prod(self.radices) - self.length

    @cached_property
    def reads(self) -> int:
        """The most fetches that one `next` or `prev` makes, measured on the trees."""
        return max(map(measure.reads, (self._design.forward, self._design.backward)))

    @cached_property
    def writes(self) -> int:
        """The most assignments that one `next` or `prev` makes, measured on the trees."""
        return max(map(measure.writes, (self._design.forward, self._design.backward)))

    @cached_property
    def fingerprint(self) -> str:
        """Counters with one fingerprint have one sequence, in every release."""
        return counter_file.fingerprint(self._definition)

    @property
    def has_c_rank(self) -> bool:
        """Whether the generated C has `_rank` and `_unrank`."""
        return self._design.ranking is not None and fits_64_bits(self._cycle.length)

    @property
    def _cycle(self) -> Cycle:
        if self._design.cycle is None:
            raise LimitError(
                "this counter's cycle is too long to number by stepping through it, so it has no "
                "rank or unrank; `datc verify --method walk` finds its length"
            )
        return self._design.cycle

    def next(self, word: Iterable[int]) -> Word:
        return step(self._design.forward, checked_word(word, self.radices))

    def prev(self, word: Iterable[int]) -> Word:
        return step(self._design.backward, checked_word(word, self.radices))

    def rank(self, word: Iterable[int]) -> int:
        """The word's position. Raises `OffCycleError` for a word that the counter never visits."""
        return self._cycle.rank(checked_word(word, self.radices))

    def unrank(self, position: int) -> Word:
        return self._cycle.unrank(whole("position", position, 0, self._cycle.length - 1))

    def expand(self) -> plain.Plain:
        """The paper's plain tree for `next`, in the form that `from_tree` takes."""
        return plain.expand(self._design.forward, self.radices)

    def save(self, path: PathLike) -> None:
        """Write the counter file."""
        write_files({Path(path): counter_file.render(self._definition)})

    def compile(self) -> "Native":
        """The counter as native code. The build is cached on disk."""
        from .native.bindings import Native

        return Native(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Counter, (self._definition, self._note)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Counter) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Counter {self.construction}: {self.cells} cells of {self.alphabet} letters>"


def define(
    construction: str,
    parameters: Parameters,
    parts: Sequence[Counter] = (),
    note: str | None = None,
) -> Counter:
    definition: dict[str, object] = {"construction": construction, "parameters": parameters}
    if parts:
        definition["parts"] = [checked_counter(part)._definition for part in parts]
    # The round trip makes a private copy, and the very one that a saved file would give.
    return Counter(json.loads(json.dumps(definition)), note)


def checked_counter(value: object) -> Counter:
    if not isinstance(value, Counter):
        raise InputError(f"expected a Counter, from `counter` or `load`, not {shown(value)}")
    return value


def checked_run(
    counter: Counter, start: int, count: int | None, as_options: bool = False
) -> tuple[int, int]:
    """A run's first position and its number of words. Without a `count` it ends with the cycle."""
    length, dashes = counter.length, "--" if as_options else ""
    start = whole(f"{dashes}start", start, 0, limits.WALK_STEPS if length is None else length - 1)
    if count is not None:
        return start, whole(f"{dashes}count", count, 0)
    if length is None:
        wanted = "--count" if as_options else "a count"
        raise InputError(f"this counter's length is not established, so give {wanted}")
    return start, length - start


def load(path: PathLike) -> Counter:
    """Open a counter file."""
    definition = counter_file.read(path)
    try:
        return Counter(definition)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None

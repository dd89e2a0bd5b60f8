"""The central contract: what a construction builds, and what every later stage takes."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import Any, Literal, NamedTuple

from .basics import limits
from .basics.values import Word, whole
from .errors import CheckError, InputError, LimitError
from .logic.machine import Contents
from .logic.terms import Value
from .tree import measure
from .tree.nodes import Block, Routine

Parameters = Mapping[str, Any]
Evidence = Literal["proved", "walked", "sampled"]
Definition = Mapping[str, Any]  # construction, parameters and, for a combinator, parts


class Finding(NamedTuple):
    """One line of a report, with the kind of evidence behind it."""

    evidence: Evidence
    claim: str
    of_steps: bool = True  # it is about next, prev or the length


def require(premise: bool, failure: str) -> None:
    if not premise:
        raise CheckError(failure)


class Numbering(ABC):
    """A cycle of words with its positions."""

    length: int

    @abstractmethod
    def rank(self, word: Word) -> int: ...

    @abstractmethod
    def unrank(self, position: int) -> Word: ...


class Cycle(Numbering):
    """The numbering of a whole counter."""

    def prove(self, tree: Block) -> Iterable[Finding]:
        """Check on `tree` the premises from which the length follows; raise if one fails.

        Without an argument the length is only sampled, and reports say so.
        """
        return ()

    def halves(self, design: "Design") -> Iterable["Design"]:
        """Smaller designs, such that `prev` undoes `next` if it does so in each of them."""
        return [design]

    def within(self, contents: Contents) -> Value:
        """True of every word of the cycle. Elsewhere `prev` need not undo `next`."""
        return 1

    def recover(self, word: Word) -> "Recovery":
        """`rank`, for a dump of memory that may be damaged."""
        return Recovery(self.rank(word))

    def landmarks(self, radices: Word) -> Iterator[int]:
        """Positions that random samples would miss, such as those of long carries."""
        cells = range(0, len(radices), len(radices) // 64 + 1)
        return (prod(radices[:cell]) % self.length for cell in cells)


@dataclass(frozen=True)
class Ranking:
    """The template under templates/rank/ that writes `_rank` and `_unrank`, and its inputs."""

    template: str | None  # None: they are among the design's routines
    values: Mapping[str, Any] = field(default_factory=dict)
    steps_a_copy: bool = False  # the template runs next and prev on a local array


@dataclass(frozen=True)
class Medium:
    """The memory that a counter which survives power cuts was laid out for."""

    erased: int
    endurance: int
    stride: int


@dataclass(frozen=True)
class Flash(Medium):
    """Memory that is erased by the page and programmed by the unit. `endurance` counts erases."""

    page: int
    pages: int
    unit: int
    programs: int  # of one unit, between erases


class Recovery(NamedTuple):
    """What `_open` makes of a memory."""

    position: int
    damaged: int | None = None  # a cell that holds what no power cut could have left


@dataclass(frozen=True)
class Design:
    radices: Word
    forward: Block
    backward: Block  # empty on flash, which cannot step back
    start: Word
    cycle: Cycle | None  # None: the length has not been established
    mechanism: str  # how a step works, for a reader of the C
    write_order: str = "in rising order of cell"
    period: int | None = None  # the cells touched repeat after this many steps
    ranking: Ranking | None = None
    medium: Medium | None = None
    flags: str | None = None  # the options that choose it, where -m and -n do not
    lifetime: int | None = None  # the count at which a medium has had its rated wear
    warning: str | None = None  # for whoever generates it
    # Public functions beside the steps, for positions of so many bits.
    routines: Callable[[int], Sequence[Routine]] = lambda bits: ()
    definition: Definition = field(default_factory=dict)  # what the counter file stores

    @property
    def construction(self) -> str:
        return str(self.definition["construction"])

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.definition)

    @cached_property
    def alphabet(self) -> int:
        return max(self.radices)

    @property
    def flash(self) -> Flash | None:
        return self.medium if isinstance(self.medium, Flash) else None

    def stepping(self, work: str) -> "Design":
        """The design, for work that needs words which step both ways."""
        if self.flash:
            raise InputError(
                f"{work} makes no sense for {self.construction}, which only counts up in flash; "
                "it has generate, info, rank --dump, image, verify and bench"
            )
        return self

    @property
    def cells(self) -> int:
        return len(self.radices)

    @property
    def length(self) -> int | None:
        return self.cycle.length if self.cycle else None

    @property
    def missing(self) -> int | None:
        return None if self.length is None or self.flash else prod(self.radices) - self.length

    @cached_property
    def reads(self) -> int:
        return max(map(measure.reads, (self.forward, self.backward)))

    @cached_property
    def writes(self) -> int:
        return max(map(measure.writes, (self.forward, self.backward)))

    @property
    def numbering(self) -> Cycle:
        """`cycle`, for work that cannot do without it."""
        if self.cycle is None:
            raise LimitError(
                "this counter's cycle is too long to number by stepping through it, so it has no "
                "rank or unrank; `datc verify --method walk` finds its length"
            )
        return self.cycle

    def ranks_in(self, bits: int = 64) -> bool:
        """Whether the C has `_rank` and `_unrank`, with positions of this width."""
        return self.ranking is not None and (self.numbering.length <= 2**bits or bool(self.flash))

    def run(self, start: int, count: int | None, dashes: str = "") -> tuple[int, int]:
        """A run's first position and its number of words, by default to the cycle's end."""
        length = self.length
        start = whole(f"{dashes}start", start, 0, length - 1 if length else limits.WALK_STEPS)
        if count is not None:
            return start, whole(f"{dashes}count", count, 0)
        if length is None:
            wanted = "--count" if dashes else "a count"
            raise InputError(f"this counter's length is not established, so give {wanted}")
        return start, length - start


def fingerprint(definition: Definition) -> str:
    canonical = json.dumps(definition, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()[:16]

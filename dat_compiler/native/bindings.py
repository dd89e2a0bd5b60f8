"""`Native`: a compiled counter for Python programs. Every call into C releases the GIL."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..backend.emit import emit
from ..backend.memory import Memory
from ..backend.templates import render
from ..basics import limits
from ..basics.values import Word, brief, checked_word, shown, whole
from ..design import Design
from ..errors import InputError, LimitError, OffCycleError
from ..tree import measure
from ..tree.nodes import Status
from .build import Library, Recipe, load

if TYPE_CHECKING:
    from ..model import Counter

_DECLARATIONS = """
int datcStep(void *word, int64_t steps);
void datcFill(void *word, void *rows, size_t count);
size_t datcText(const void *rows, size_t count, void *text);
void datcChanges(void *word, void *changes, size_t count);
"""
_CHUNK_BYTES = 2**20
_STEPS_A_CALL = 2**16  # between calls Python can notice Ctrl-C
_LARGEST_TREE = 1_500  # a larger one takes seconds to compile, and its table form does not

Array = NDArray[Any]


class Native:
    """From `Counter.compile`. It pickles, and threads may share it.

    Runs of words begin at position `start`. Without a `count` they end with the cycle; with one
    they wrap round it.
    """

    def __init__(self, _counter: "Counter", _design: Design) -> None:
        self._counter, self._design = _counter, _design
        self._library = self._load("array")
        self._dtype = np.dtype(Memory.of(_design, "array").dtype)

    def _load(self, storage: str) -> Library:
        counter = self._design
        memory = replace(Memory.of(counter, storage), stride=1)  # a word in Python has no gaps
        style = "table" if measure.size(counter.forward) > _LARGEST_TREE else None
        code = emit(counter, style=style, storage=storage, memory=memory)
        harness = render(f"native/{storage}.c", counter=counter, slots=max(1, counter.writes))
        return load(Recipe(code.files | {"main.c": harness}, {"main.c": ("-O2",)}, _DECLARATIONS))

    @cached_property
    def _hooked(self) -> Library:
        return self._load("hooks")

    @property
    def counter(self) -> "Counter":
        return self._counter

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of a cell in arrays: uint8, or uint16 above 256 letters."""
        return self._dtype

    def next(self, word: Iterable[int]) -> Word:
        return self._stepped(word, 1)

    def prev(self, word: Iterable[int]) -> Word:
        return self._stepped(word, -1)

    def _stepped(self, word: Iterable[int], steps: int) -> Word:
        cells = np.array(checked_word(word, self._counter.radices), self._dtype)
        self._advance(cells, steps)
        return tuple(cells.tolist())

    def step(self, word: Array | bytearray | memoryview, steps: int = 1) -> None:
        """Move `word` in place, backwards if `steps` is negative.

        `word` is a writable, contiguous buffer of `dtype`, such as a NumPy array or a bytearray.
        """
        try:
            view = memoryview(word)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            view = memoryview(b"")
        wanted = ((self._counter.cells,), self._dtype.char)
        if view.readonly or not view.c_contiguous or (view.shape, view.format) != wanted:
            raise InputError(
                f"word must be a writable, contiguous array of {self._counter.cells} "
                f"{self._dtype}, not {shown(word)}; use next or prev for other sequences"
            )
        self._advance(view, whole("steps", steps, -limits.WALK_STEPS, limits.WALK_STEPS))

    def _advance(self, word: Any, steps: int) -> None:
        while True:
            part = max(-_STEPS_A_CALL, min(_STEPS_A_CALL, steps))
            if status := self._library.call("datcStep", word, part):
                if status == Status.RANGE:
                    checked_word(word, self._counter.radices)
                raise OffCycleError("the word is not on the counter's cycle")
            if not (steps := steps - part):
                return

    def _run(self, start: int, count: int | None) -> tuple[Array, int]:
        """The word at `start`, and how many to give."""
        counter, length = self._counter, self._counter.length
        start, count = self._design.run(start, count)
        word = np.array(counter.unrank(start) if length and start else counter.start, self._dtype)
        self._advance(word, 0 if length else start)
        return word, count

    def _filled(self, word: Array, count: int) -> Array:
        rows = np.empty((count, len(word)), self._dtype)
        for first in range(0, count, _STEPS_A_CALL):
            part = rows[first : first + _STEPS_A_CALL]
            self._library.call("datcFill", word, part, len(part))
        return rows

    def words(self, start: int = 0, count: int | None = None) -> Array:
        """An array with one word in each row."""
        word, count = self._run(start, count)
        _check_room(count, word.nbytes)
        return self._filled(word, count)

    def chunks(
        self, start: int = 0, count: int | None = None, size: int | None = None
    ) -> Iterator[Array]:
        """`words` in bounded memory: arrays of `size` rows, or of about a megabyte."""
        word, count = self._run(start, count)
        return (self._filled(word, rows) for rows in _sizes(count, size, word.nbytes))

    def change_chunks(
        self, start: int = 0, count: int | None = None, size: int | None = None
    ) -> Iterator[Array]:
        """Arrays in which `[step, i]` is a changed cell and its new value, or else (-1, -1)."""
        word, count = self._run(start, count)
        slots, library = max(1, self._counter.writes), self._hooked

        def chunk(rows: int) -> Array:
            changes = np.full((rows, slots, 2), -1, np.int32)
            library.call("datcChanges", word, changes, rows)
            return changes

        return map(chunk, _sizes(count, size, 8 * slots))

    def changes(
        self, start: int = 0, count: int | None = None
    ) -> Iterator[tuple[tuple[int, int], ...]]:
        """For each step, the (cell, new value) pairs that it changes."""
        return (
            tuple([(cell, value) for cell, value in step if cell >= 0])
            for chunk in self.change_chunks(start, count, 1024)
            for step in chunk.tolist()
        )

    def _text(self, rows: Array) -> bytes:
        """One word a line, for `datc list`."""
        text = np.empty(6 * rows.size, np.uint8)
        return text[: self._library.call("datcText", rows, len(rows), text)].tobytes()

    def __iter__(self) -> Iterator[Word]:
        """Once round the cycle."""
        length, start = self._counter.length, self._counter.start
        chunks = self.chunks(0, length or limits.WALK_STEPS, 2**14 // len(start))
        for position, row in enumerate(row for chunk in chunks for row in chunk.tolist()):
            word = tuple(row)
            if length is None and position and word == start:
                return
            yield word

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self._counter).compile, (self._counter,)

    def __repr__(self) -> str:
        return f"<Native {self._counter!r}>"


def _sizes(count: int, size: int | None, row_bytes: int) -> Iterator[int]:
    rows = max(1, _CHUNK_BYTES // row_bytes) if size is None else whole("size", size, 1)
    _check_room(min(rows, count), row_bytes)
    return (min(rows, count - done) for done in range(0, count, rows))


def _check_room(rows: int, row_bytes: int) -> None:
    if rows * row_bytes > limits.ARRAY_BYTES:
        raise LimitError(
            f"{brief(rows)} rows are past the limit of {limits.ARRAY_BYTES >> 30} GiB for one "
            "array; ask for fewer, or use chunks"
        )

"""`Native`: a compiled counter for Python programs."""

import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, takewhile
from typing import TYPE_CHECKING, Any

import _cffi_backend
import numpy as np

from ..basics import limits
from ..basics.values import Word, brief, checked_word, shown, whole
from ..design import Design
from ..errors import InputError, LimitError, OffCycleError
from ..tree.nodes import Status
from .loops import STEPS_A_CALL, Array, Change, Loops

if TYPE_CHECKING:
    from ..model import Counter

_CHUNK_BYTES = 2**20


class Native:
    """From `Counter.compile`. It pickles, and threads may share it.

    Runs of words begin at position `start`. Without a `count` they end with the cycle; with one
    they wrap round it.
    """

    def __init__(self, _counter: "Counter", _design: Design) -> None:
        self._counter, self._design, self._loops = _counter, _design, Loops(_design)
        # Single steps are so short that each look-up of a name shows.
        ffi, c = self._loops.library
        self._next, self._prev, self._step = c.datcNext, c.datcPrev, c.datcStep
        self._dtype, self._cells, self._shape = self._loops.dtype, _design.cells, (_design.cells,)
        self._bytes = self._cells if self._dtype == np.uint8 else -1  # in a bytearray that suits
        # C may step a new `bytes` in place, as nothing else has it. Those of one byte are shared.
        self._fresh = self._bytes if self._bytes > 1 else -1
        self._pointer, self._char = _cffi_backend.from_buffer, ffi.typeof("char[]")

    @property
    def counter(self) -> "Counter":
        return self._counter

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of a cell in arrays: uint8, or uint16 above 256 letters."""
        return self._dtype

    def next(self, word: Iterable[int]) -> Word:
        if type(word) is tuple and len(word) == self._fresh:
            try:
                if not self._next(cells := bytes(word)):
                    return tuple(cells)
            except (TypeError, ValueError):
                pass
        return self._stepped(word, 1)

    def prev(self, word: Iterable[int]) -> Word:
        if type(word) is tuple and len(word) == self._fresh:
            try:
                if not self._prev(cells := bytes(word)):
                    return tuple(cells)
            except (TypeError, ValueError):
                pass
        return self._stepped(word, -1)

    def _stepped(self, word: Iterable[int], steps: int) -> Word:
        cells = np.array(checked_word(word, self._design.radices), self._dtype)
        self._advance(cells, steps)
        return tuple(cells.tolist())

    def step(self, word: Array | bytearray | memoryview, steps: int = 1) -> None:
        """Move `word` in place, backwards if `steps` is negative. A long way is one jump.

        `word` is a writable, contiguous buffer of `dtype`, such as a NumPy array or a bytearray.
        """
        if type(steps) is int and steps == 1:
            try:
                if type(word) is bytearray:
                    fits = len(word) == self._bytes
                else:
                    fits = word.dtype is self._dtype and word.shape == self._shape  # type: ignore[union-attr]
                if fits and not self._next(self._pointer(self._char, word, True)):  # type: ignore[call-overload]
                    return
            except (AttributeError, TypeError, ValueError, BufferError):
                pass
        try:
            view = memoryview(word)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            view = memoryview(b"")
        if (
            view.readonly
            or not view.c_contiguous
            or (view.shape, view.format) != (self._shape, self._dtype.char)
        ):
            raise InputError(
                f"word must be a writable, contiguous array of {self._cells} "
                f"{self._dtype}, not {shown(word)}; use next or prev for other sequences"
            )
        if not self._jumped(view, steps := whole("steps", steps, None)):
            self._advance(view, whole("steps", steps, -limits.WALK_STEPS, limits.WALK_STEPS))

    def _jumped(self, word: memoryview, steps: int) -> bool:
        design = self._design
        if design.cycle and abs(steps) > (
            2**16 + 256 * self._cells**2 if design.ranking else 2**28
        ):
            cells = checked_word(word, design.radices)
            with suppress(OffCycleError, LimitError):  # then stepping decides
                position = (design.cycle.rank(cells) + steps) % design.cycle.length
                np.asarray(word)[:] = design.cycle.unrank(position)
                return True
        return False

    def _advance(self, word: Any, steps: int) -> None:
        while True:
            part = max(-STEPS_A_CALL, min(STEPS_A_CALL, steps))
            if status := self._step(self._pointer(self._char, word), part):
                if status == Status.RANGE:
                    checked_word(word, self._design.radices)
                raise OffCycleError("the word is not on the counter's cycle")
            if not (steps := steps - part):
                return

    def _numbers(self, name: str, given: Any, dtype: Any, most: int) -> Array:
        if not self._design.ranks_in(64):
            raise LimitError(
                "this counter has no _rank in C; Counter.rank and unrank take one at a time"
            )
        try:
            values = np.asarray(given)
            if values.dtype.kind == "f" and not isinstance(
                given, np.ndarray
            ):  # large ints, or none
                values = np.asarray(given, object)
        except ValueError:
            raise InputError(
                f"{name} must be an array of whole numbers, not {shown(given)}"
            ) from None
        if values.dtype.kind not in "iu":
            for value in values.flat:
                whole(f"each of {name}", value, 0, most)
        elif values.size and (values.dtype != dtype or name == "positions"):
            (
                whole(f"each of {name}", values.min(), 0),
                whole(f"each of {name}", values.max(), 0, most),
            )
        return np.asarray(values, dtype, order="C")

    def rank(self, words: Any) -> Array:
        """The position of each word, as uint64. The last axis of `words` is the cells."""
        given = self._numbers("words", words, self._dtype, self._design.alphabet - 1)
        if given.shape[-1:] != self._shape:
            raise InputError(
                f"words must have {self._cells} cells each, not the shape {given.shape}"
            )
        rows = given.reshape(-1, self._cells)
        positions = np.empty(len(rows), np.uint64)
        for first in range(0, len(rows), 2**12):
            part = rows[first : first + 2**12]
            if (
                done := self._loops.library.call("datcRanks", part, positions[first:], len(part))
            ) < len(part):
                checked_word(part[done], self._design.radices, f"words[{first + done}]")
                raise OffCycleError(f"words[{first + done}] is not on the counter's cycle")
        return positions.reshape(given.shape[:-1])

    def unrank(self, positions: Any) -> Array:
        """The word at each position, along a new last axis."""
        given = self._numbers("positions", positions, np.uint64, (self._design.length or 0) - 1)
        _check_room(given.size, self._cells * self._dtype.itemsize)
        flat, rows = given.ravel(), np.empty((given.size, self._cells), self._dtype)
        for first in range(0, len(rows), 2**12):
            part = flat[first : first + 2**12]
            self._loops.library.call("datcUnranks", part, rows[first:], len(part))
        return rows.reshape(*given.shape, self._cells)

    def _run(self, start: int, count: int | None) -> tuple[Array, int]:
        """The word at `start`, and how many to give."""
        design = self._design
        start, count = design.run(start, count)
        word = np.array(
            design.cycle.unrank(start) if design.cycle and start else design.start, self._dtype
        )
        self._advance(word, 0 if design.cycle else start)
        return word, count

    def _rows(self, count: int) -> Array:
        return np.empty((count, self._cells), self._dtype)

    def words(self, start: int = 0, count: int | None = None) -> Array:
        """An array with one word in each row."""
        word, count = self._run(start, count)
        _check_room(count, word.nbytes)
        return self._loops.fill_from(int(start), word, self._rows(count))

    def chunks(
        self, start: int = 0, count: int | None = None, size: int | None = None
    ) -> Iterator[Array]:
        """`words` in bounded memory: arrays of `size` rows, or of about a megabyte."""
        word, count = self._run(start, count)
        return (
            self._loops.fill(word, self._rows(rows)) for rows in _sizes(count, size, word.nbytes)
        )

    def change_chunks(
        self, start: int = 0, count: int | None = None, size: int | None = None
    ) -> Iterator[Array]:
        """Arrays in which `[step, i]` is a changed cell and its new value, or else (-1, -1)."""
        word, count = self._run(start, count)
        return (
            self._loops.change_rows(word, rows)
            for rows in _sizes(count, size, 8 * self._loops.slots)
        )

    def changes(self, start: int = 0, count: int | None = None) -> Iterator[Change]:
        """For each step, the (cell, new value) pairs that it changes."""
        return chain.from_iterable(self._loops.changes(*self._run(start, count)))

    def tuples(self, start: int = 0, count: int | None = None) -> Iterator[Word]:
        """The words one by one."""
        chunks, row = (
            self.chunks(start, count, 2**17 // self._cells),
            struct.Struct(f"{self._cells}{self._dtype.char}"),
        )
        if self._bytes < 0:
            return chain.from_iterable(row.iter_unpack(chunk.data) for chunk in chunks)
        return chain.from_iterable(
            zip(*[iter(chunk.tobytes())] * self._cells, strict=False) for chunk in chunks
        )

    def __iter__(self) -> Iterator[Word]:
        """Once round the cycle."""
        if self._design.cycle:
            return self.tuples()
        start = self._design.start
        return chain([start], takewhile(start.__ne__, self.tuples(1, limits.WALK_STEPS)))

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

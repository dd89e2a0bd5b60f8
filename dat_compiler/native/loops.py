"""A design's C with the loops of templates/native/ around it. Every call releases the GIL."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend.emit import emit
from ..backend.memory import Memory
from ..backend.templates import render
from ..design import Design
from ..tree import measure
from .build import Library, Recipe, load
from .toolchain import cores

Array = NDArray[Any]
Change = tuple[tuple[int, int], ...]

_DECLARATIONS = """
int datcStep(void *word, int64_t steps);
int datcNext(void *word);
int datcPrev(void *word);
void datcFill(void *word, void *rows, size_t count);
void datcFillLanes(void *words, void *rows, size_t count, size_t apart);
size_t datcRanks(const void *rows, void *positions, size_t count);
size_t datcUnranks(const void *positions, void *rows, size_t count);
size_t datcText(const void *rows, size_t count, void *text);
void datcChanges(void *word, void *changes, size_t count);
size_t datcNumbered(void *word, void *numbers, size_t count,
                    void *kinds, size_t known, void *index);
"""
STEPS_A_CALL = 2**16  # between calls Python can notice Ctrl-C
_LARGEST_TREE = 1_500  # a larger one takes seconds to compile, and its table form does not
_LANES = 8
_KINDS = 2**15  # of change that are kept ready as tuples
_CHANGES = 2**13  # in one batch


class Loops:
    def __init__(self, design: Design) -> None:
        self.design, self.slots = design, max(1, design.writes)
        self.library = self._load("array")
        self.dtype = np.dtype(Memory.of(design, "array").dtype)

    def _load(self, storage: str) -> Library:
        design = self.design
        memory = replace(Memory.of(design, storage), stride=1)  # a word in Python has no gaps
        style = "table" if measure.size(design.forward) > _LARGEST_TREE else None
        code = emit(design, style=style, storage=storage, memory=memory)
        values = {"counter": design, "slots": self.slots, "lanes": _LANES, "kinds": _KINDS}
        files = code.files | {"main.c": render(f"native/{storage}.c", **values)}
        return load(Recipe(files, {"main.c": ("-O2",)}, _DECLARATIONS))

    @cached_property
    def _hooked(self) -> Library:
        return self._load("hooks")

    def fill(self, word: Array, rows: Array) -> Array:
        """With `word` and those after it. It moves on past them."""
        for first in range(0, len(rows), STEPS_A_CALL):
            part = rows[first : first + STEPS_A_CALL]
            self.library.call("datcFill", word, part, len(part))
        return rows

    def fill_from(self, start: int, word: Array, rows: Array) -> Array:
        """The same, on every core if the rows are many. Each core keeps several words going, since
        copying a word must wait for the step that has just changed it."""
        design = self.design
        work = len(rows) // (
            2**16 + 256 * design.cells**2 // 8 + 256 * (design.period or 0)
        )  # in unranks
        threads = min(cores(), work // 2) if design.cycle else 0
        if not threads:
            return self.fill(word, rows)
        # Lanes that are whole laps apart take the same branches, and an odd number of laps keeps
        # their rows out of each other's way in the cache.
        lap, cycle = design.period or 1, design.numbering
        apart = ((len(rows) // (threads * _LANES * lap) - 1) | 1) * lap
        places = [(start + lane * apart) % cycle.length for lane in range(threads * _LANES)]

        def fill_share(first: int) -> Array:
            words = np.array([cycle.unrank(k) for k in places[first : first + _LANES]], self.dtype)
            for done in range(0, apart, 4 * STEPS_A_CALL):
                count = min(4 * STEPS_A_CALL, apart - done)
                self.library.call(
                    "datcFillLanes", words, rows[first * apart + done :], count, apart
                )
            return words

        with ThreadPoolExecutor(threads) as pool:
            *_, last = pool.map(fill_share, range(0, len(places), _LANES))
        self.fill(last[-1], rows[len(places) * apart :])
        return rows

    def change_rows(self, word: Array, count: int) -> Array:
        changes = np.full((count, self.slots, 2), -1, np.int32)
        self._hooked.call("datcChanges", word, changes, count)
        return changes

    def changes(self, word: Array, count: int) -> Iterator[list[Change]]:
        """In batches. The C numbers each kind of change, so that its tuple is made only once."""
        library, known = self._hooked, 0
        batch = max(1, min(_CHANGES, 2**16 // self.slots))
        kinds, index = (
            np.empty((4 * batch, self.slots, 2), np.int32),
            np.zeros(2 * _KINDS, np.int32),
        )
        ready, numbers = np.empty(len(kinds), object), np.empty(batch, np.intp)
        while count:
            if known + batch > len(kinds):
                index[:], known = 0, 0
            steps = min(count, batch)
            now = library.call("datcNumbered", word, numbers, steps, kinds, known, index)
            for i, kind in enumerate(kinds[known:now].tolist(), known):
                ready[i] = tuple([(cell, value) for cell, value in kind if cell >= 0])
            known, count = now, count - steps
            yield ready.take(numbers[:steps]).tolist()

    def text(self, rows: Array) -> bytes:
        """One word a line."""
        text = np.empty(6 * rows.size, np.uint8)
        return text[: self.library.call("datcText", rows, len(rows), text)].tobytes()

"""Cuts the power at every write of the compiled C, and again during the retry.

The fault model: writes before the cut are complete, later ones never happen, and the cell being
written is left with any value at all, which it then keeps.
"""

import random
from collections.abc import Iterator

import numpy as np

from ...basics.progress import Progress
from ...design import Design, Finding
from ...tree.nodes import Status
from ..positions import sample_positions
from ..probe import Array, Probe, require_all

_STEPS = {"next": 1, "prev": -1}


class _Cutter:
    def __init__(self, design: Design, probe: Probe) -> None:
        self.design, self.probe, self.length = design, probe, design.numbering.length
        self.states = 0

    def counts(self, words: Array) -> Array:
        seen = self.probe.call("rank", words)
        readable = seen.status == Status.OK
        require_all(readable, words, "after a power cut the count cannot be read")
        return seen.positions.astype(object)

    def torn(self, words: Array, counts: Array, met: set[object]) -> Iterator[tuple[Array, Array]]:
        """Every memory that one cut can leave of these, with its count. `met` are left out."""
        for function, direction in _STEPS.items():
            seen = self.probe.call(function, words)
            for word, count, after, status in zip(
                words, counts, seen.words, seen.status, strict=True
            ):
                # A mend rewrites the torn step's cell, so a cut in it has that step's two outcomes.
                memory, step = word.copy(), 1 if status == Status.AGAIN else direction
                for cell in np.flatnonzero(after != word).tolist():
                    memory[cell] = 0
                    if (key := (memory.tobytes(), cell, count, step)) not in met:
                        met.add(key)
                        yield self.all_values(memory, cell, count, (count + step) % self.length)
                    memory[cell] = after[cell]

    def all_values(self, memory: Array, cell: int, old: int, new: int) -> tuple[Array, Array]:
        words = np.tile(memory, (self.probe.memory.largest + 1, 1))
        words[:, cell] = np.arange(len(words))
        counts = self.counts(words)
        either = (counts == old) | (counts == new)
        require_all(either, words, f"a power cut between counts {old:,} and {new:,} leaves neither")
        self.states += len(words)
        return words, counts

    def goes_on(self, words: Array, counts: Array) -> None:
        """One step either way must land on the cycle's own word, from which the walk takes over."""
        for function, step in _STEPS.items():
            seen = self.probe.call(function, words)
            result, status = seen.words, seen.status
            if (again := status == Status.AGAIN).any():
                kept = self.counts(result[again]) == counts[again]
                require_all(kept, words[again], "mending a torn cell changes the count")
                retried = self.probe.call(function, result[again])
                result[again], status[again] = retried.words, retried.status
            right = status == Status.OK
            for count in set(counts):
                rows, expected = (
                    counts == count,
                    self.design.numbering.unrank((count + step) % self.length),
                )
                right[rows] &= (result[rows] == expected).all(axis=1)
            require_all(right, words, f"after a power cut, {function} does not count on correctly")

    def at(self, position: int) -> None:
        met: set[object] = set()
        clean = np.array([self.design.numbering.unrank(position)], self.probe.dtype)
        for words, counts in list(self.torn(clean, np.array([position], object), met)):
            self.goes_on(words, counts)
            for twice_torn in self.torn(words, counts, met):
                self.goes_on(*twice_torn)


def check_power_cuts(design: Design, probe: Probe, progress: Progress) -> Finding:
    cutter = _Cutter(design, probe)
    most = max(16, min(176, 2**12 // design.cells))
    positions = sample_positions(design, most, random.Random(0))
    for done, position in enumerate(positions, 1):
        cutter.at(position)
        progress("cutting power", done, len(positions))
    return Finding(
        "sampled",
        f"_rank gives the old count or the new one after a power cut that leaves any byte value, "
        f"and after another in the retry: {cutter.states:,} torn memories at "
        f"{len(positions):,} positions",
        of_steps=False,
    )

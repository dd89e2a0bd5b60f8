"""Compares the compiled C with the tree, path by path.

If on some word the C touches only the cells that the tree's path reads, then it cannot tell that
word from any other on the path. So one word for each path settles all words.
"""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..basics.progress import Progress
from ..design import Design, Finding
from ..tree.nodes import Block, Status
from .paths import Paths, every_path, following
from .positions import sample_positions
from .probe import Array, Probe, Seen, require_all

_BATCH_CELLS = 2**20


@dataclass
class Comparison:
    paths: int = 0
    every_path: bool = True
    every_letter: bool = True  # so the C is the tree on all words
    undone: bool = True  # on each path, prev undoes next without looking at other cells
    reads: int = 0
    writes: int = 0

    @property
    def settled(self) -> bool:
        return self.every_letter and self.undone

    def findings(self) -> Iterator[Finding]:
        claim = "next and prev touch the cells and give the results that their trees do"
        if self.every_letter:
            yield Finding("proved", f"{claim}, on all {self.paths:,} paths, bad letters included")
        elif self.every_path:
            yield Finding("sampled", f"{claim}, on every branch with some letters: {self.paths:,}")
        else:
            yield Finding("sampled", f"{claim}, on {self.paths:,} words")
        if self.settled:
            yield Finding("proved", "prev undoes next on every path")


def _batches(paths: Iterable[Paths], rows: int) -> Iterator[Paths]:
    held: list[Paths] = []
    count = 0
    for part in paths:
        held.append(part)
        count += len(part.status)
        if count >= rows:
            joined = Paths(*map(np.concatenate, zip(*held, strict=True)))
            for first in range(0, count, 2 * rows):
                yield Paths(*(field[first : first + 2 * rows] for field in joined))
            held, count = [], 0
    if held:
        yield Paths(*map(np.concatenate, zip(*held, strict=True)))


def _with(words: Array, accesses: Array) -> Array:
    result = words.copy()
    for cells, values in accesses.transpose(1, 2, 0):
        rows = np.flatnonzero(cells >= 0)
        result[rows, cells[rows]] = values[rows]
    return result


class _Comparer:
    def __init__(self, design: Design, probe: Probe) -> None:
        self.design, self.probe, self.memory = design, probe, probe.memory
        self.result = Comparison(every_letter=not self.memory.shares_bytes)
        self.dice = np.random.default_rng(0)
        self.rows = max(16, min(2**14, _BATCH_CELLS // design.cells))
        self.filler = self.random_words(2 * self.rows)

    def random_words(self, count: int) -> Array:
        shape = (count, self.design.cells)
        return self.dice.integers(0, self.design.radices, shape).astype(self.probe.dtype)

    def sampled_words(self) -> Array:
        """Words of the cycle, the same with one cell changed or damaged, and words at random."""
        design = self.design
        positions = sample_positions(design, 1024, random.Random(0)) if design.length else []
        words = np.array([design.start, *map(design.numbering.unrank, positions)], self.probe.dtype)
        changed, rows = words.copy(), np.arange(len(words))
        cells = self.dice.integers(0, design.cells, len(words))
        changed[rows, cells] = self.random_words(len(words))[rows, cells]
        changed[rows[:32], cells[:32]] = self.memory.largest
        return np.concatenate([words, changed, self.filler[:2048]])

    def within(self, units: Array, *accesses: Array) -> Array:
        """For each logged unit, whether it holds part of a cell among the accesses."""
        cells = np.concatenate([pairs[:, :, 0] for pairs in accesses], axis=1)
        allowed = np.zeros((len(cells), self.memory.size // self.memory.unit + 1), bool)
        rows, bits = np.arange(len(cells))[:, None], self.memory.bits
        for bit in [0] if self.memory.whole_cells else (0, bits // 2, bits - 1):
            places = cells if self.memory.whole_cells else (cells * bits + bit) // 8
            allowed[rows, np.where(cells < 0, -1, places)] = True
        allowed[:, -1] = True  # where the padding of both points
        return allowed[rows, units]

    def check(self, name: str, paths: Paths, words: Array, seen: Seen) -> None:
        def require(good: Array, failure: str) -> None:
            require_all(good, words, f"{self.probe.subject.name}_{name} {failure}")

        log, whole = seen.log, self.memory.whole_cells
        require(log["status"] == paths.status, "returns another status than the tree")
        require(seen.words == _with(words, paths.writes), "gives another word than the tree")
        require(self.within(log["written"], paths.writes), "writes a cell that the tree does not")
        require(self.within(log["read"], paths.reads), "reads a cell that the tree does not")
        require(
            (log["reads"] < log["read"].shape[1]) & (log["writes"] < log["written"].shape[1]),
            "makes more reads or writes than stated",
        )
        if whole:
            written = log["written"][:, : paths.writes.shape[1]]
            require(written == paths.writes[:, :, 0], "does not write in the tree's order")
            require(log["late_reads"] == 0, "reads after it has begun to write")
            self.result.reads = max(self.result.reads, int(log["reads"].max()))
            self.result.writes = max(self.result.writes, int(log["writes"].max()))

    def undoes(self, paths: Paths, words: Array, seen: Seen) -> bool:
        back = self.probe.call("prev", seen.words)
        undone = (back.words == words).all(axis=1) & (back.log["status"] == Status.OK)
        undone &= self.within(back.log["read"], paths.reads).all(axis=1)
        return bool((undone | (paths.status != Status.OK)).all())

    def direction(self, name: str, tree: Block, budget: int, progress: Progress) -> None:
        result, coverage = self.result, every_path(tree, self.memory.largest, budget)
        result.every_path &= coverage is not None
        result.every_letter &= coverage is not None and coverage.every_letter
        given = self.filler if coverage else self.sampled_words()
        for paths in _batches(coverage.paths if coverage else following(tree, given), self.rows):
            count = len(paths.status)
            words = _with(given[:count], paths.reads) if coverage else given[paths.origins]
            seen = self.probe.call(name, words)
            self.check(name, paths, words, seen)
            if name == "next" and result.settled:
                result.undone = self.undoes(paths, words, seen)
            result.paths += count
            progress("comparing paths", result.paths, None)


def compare(design: Design, probe: Probe, budget: int, progress: Progress) -> Comparison:
    """`budget` is the most paths to try in each direction."""
    comparer = _Comparer(design, probe)
    budget = min(budget, 2**30 // design.cells)
    comparer.direction("next", design.forward, budget, progress)
    comparer.direction("prev", design.backward, budget, progress)
    return comparer.result

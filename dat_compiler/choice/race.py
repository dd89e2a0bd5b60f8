"""Finds the best of several constructions while building as few of them as possible.

The best counter has the fewest reads, then the longest cycle, then the fewest writes. A tie goes
to the one that was entered first. Building a counter may need a long search, so each entry first
gives a plan: figures that it cannot beat. The entries wait in a heap, ordered by those figures.
The leader is built and put back with its measured figures. A built counter that still leads has
won, since no other can do better than its plan.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from ..basics.progress import OutOfEffortError
from ..constructions import SIZED, define
from ..constructions.base import Plan
from ..design import Design
from ..errors import InputError, LimitError
from .demands import Demands


class Entry(NamedTuple):
    """A counter that has not been built yet."""

    name: str
    plan: Callable[[], Plan]
    build: Callable[[], Design]


def build_sized(name: str, m: int, n: int) -> Design:
    """Build the named construction on n cells of m letters, running any search that it needs."""
    SIZED[name].plan(m, n)
    return define(name, SIZED[name].choose(m, n))


def entry_for(name: str, m: int, n: int) -> Entry:
    """Make the entry of the named construction on n cells of m letters."""
    return Entry(name, partial(SIZED[name].plan, m, n), partial(build_sized, name, m, n))


def figures_of(design: Design) -> Plan:
    """Give the measured figures of a built counter, in the form of a plan."""
    return Plan(design.reads, design.length or 0, design.writes, design.ranks_in(64))


def merit(figures: Plan) -> tuple[int, int, int]:
    """Give a key that sorts the better counter first."""
    return figures.reads, -figures.length, figures.writes


class Race:
    """A contest among the entries that meet `demands` and visit at least `shortest` words.

    `words` is the number of all words of the size that they share.
    """

    def __init__(
        self, entries: Iterable[Entry], demands: Demands, words: int, shortest: int = 0
    ) -> None:
        self.demands = demands
        self.words = words
        self.shortest = shortest
        self.past_limits: set[str] = set()  # the constructions that a stated limit ruled out
        self.given_up: dict[str, int] = {}  # the planned reads, where the search ran out of work
        self._heap: list[tuple[tuple[int, int, int], int]] = []
        self._entries: list[Entry | Design] = []
        for entry in entries:
            self.enter(entry)

    def enter(self, entry: Entry) -> None:
        """Add an entry, unless its plan already rules it out."""
        try:
            plan = entry.plan()
        except InputError as error:
            self._note_refusal(entry, error)
        else:
            self._entries.append(entry)
            self._place(plan, len(self._entries) - 1)

    @property
    def fewest_reads(self) -> int:
        """The reads of the entry that leads now."""
        (reads, _, _), _ = self._heap[0]
        return reads

    def rounds(self) -> Iterator[Design | None]:
        """Yield None before each look at the leader, and at last the winner, if there is one.

        The caller may add entries between the rounds.
        """
        while self._heap:
            yield None
            (reads, _, _), index = heapq.heappop(self._heap)
            leader = self._entries[index]
            if isinstance(leader, Design):
                yield leader
                return
            try:
                design = leader.build()
            except OutOfEffortError:
                self.given_up[leader.name] = reads
            except InputError as error:
                self._note_refusal(leader, error)
            else:
                self._entries[index] = design
                self._place(figures_of(design), index)

    def _place(self, figures: Plan, index: int) -> None:
        if figures.length >= self.shortest and self.demands.allow(figures, self.words):
            heapq.heappush(self._heap, (merit(figures), index))

    def _note_refusal(self, entry: Entry, error: Exception) -> None:
        if isinstance(error, LimitError):
            self.past_limits.add(entry.name)

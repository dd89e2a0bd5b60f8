"""`search`: a counter over all words within given reads and writes, or a proof that none exists."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf, prod
from typing import Any, Literal

from ..basics import limits
from ..basics.progress import Progress, silent
from ..basics.values import Word, brief, checked_radices, optional_module, shown, whole
from ..design import require
from ..errors import InputError, LimitError
from ..model import Counter, design_of
from ..search.encoding import Encoding
from ..tree import measure
from .compose import from_tree

_CONFLICTS = 5_000  # between looks at the clock
_MOST_REJECTS = 200  # counters whose derived prev reads too much


@dataclass(frozen=True)
class SearchResult:
    outcome: Literal["found", "none", "timeout"]
    reason: str
    counter: Counter | None = None


def _known_bound(radices: Word, reads: int) -> str | None:
    cells, floor = len(radices), measure.floor(max(radices), len(radices))
    if max(radices) == 2 and 2 * reads < cells:
        return (
            f"by Raskin's bound, a binary counter over all words reads at least half of its "
            f"{cells} cells; --construction feedback misses a few words and reads about log2 n"
        )
    if reads < floor:
        return f"a tree needs {floor} reads to reach all {cells} cells, which is the floor"
    return None


class _Search:
    def __init__(self, encoding: Encoding, solver: Any, seconds: float, progress: Progress) -> None:
        self.encoding, self.solver, self.progress = encoding, solver, progress
        self.seconds, self.began = seconds, time.monotonic()

    def tick(self) -> None:
        spent = time.monotonic() - self.began
        if spent >= self.seconds:
            raise TimeoutError
        self.progress(f"searching for {spent:.0f} s", 0, None)

    def satisfiable(self) -> bool:
        while True:
            self.tick()
            self.solver.conf_budget(_CONFLICTS)
            # This mode leaves Python's own handler for Ctrl-C in place.
            if (answer := self.solver.solve_limited(expect_interrupt=True)) is not None:
                return bool(answer)

    def counters(self) -> Iterator[Counter]:
        """Ends only when the solver has shown that there are no more."""
        encoding = self.encoding
        for count, clause in enumerate(encoding.clauses()):
            self.solver.add_clause(clause)
            if count % 2**12 == 0:
                self.tick()
        while self.satisfiable():
            true = {literal for literal in self.solver.get_model() if literal > 0}
            successors = encoding.successors(true)
            cuts = list(encoding.cuts(successors))
            if not cuts:
                yield from_tree(encoding.radices, encoding.tree(true, successors, encoding.root))
            self.solver.append_formula(cuts or [encoding.excluding(successors.items())])


def _answer(search: _Search, reads: int, writes: int) -> SearchResult:
    words, lopsided = len(search.encoding.words), []
    try:
        for counter in search.counters():
            sound = measure.reads(design_of(counter).forward) <= reads and counter.writes <= writes
            require(sound and counter.length == words, "the solver's tree fails its walk")
            if counter.reads <= reads:
                return SearchResult("found", f"walked: it visits all {words} words", counter)
            lopsided.append(counter)
            if len(lopsided) == _MOST_REJECTS:
                break
    except TimeoutError:
        if not lopsided:
            reason = f"no answer in {search.seconds:g} s; a counter may or may not exist"
            return SearchResult("timeout", reason)
    if not lopsided:
        return SearchResult("none", "the solver has ruled out every tree")
    best = min(lopsided, key=lambda counter: counter.reads)
    reason = f"walked: it visits all {words} words, but its derived prev takes {best.reads} reads"
    return SearchResult("found", reason, best)


def search(
    radices: Sequence[int],
    reads: int,
    writes: int,
    *,
    hierarchical: bool = False,
    timeout: float = 60,
    progress: Progress | None = None,
) -> SearchResult:
    """Look for a tree whose `next` steps through every word, for up to `timeout` seconds.

    In a `hierarchical` tree, cell 0 is the root and each cell is always read below the same cells.
    """
    cells = checked_radices(radices)
    reads = min(whole("--reads", reads, 1), len(cells))
    writes = min(whole("--writes", writes, 1), reads)
    if isinstance(timeout, bool) or not isinstance(timeout, int | float) or not 0 < timeout <= inf:
        raise InputError(f"--timeout must be a number of seconds above 0, not {shown(timeout)}")
    if reason := _known_bound(cells, reads):
        return SearchResult("none", reason)
    if prod(cells) > limits.SEARCH_WORDS:
        raise LimitError(
            f"a search covers at most {limits.SEARCH_WORDS} words, and these --radices have "
            f"{brief(prod(cells))}; use fewer cells or letters"
        )
    solvers = optional_module("pysat.solvers", "python-sat", "search")
    with solvers.Solver(name="minisat22") as solver:
        encoding = Encoding(cells, reads, writes, hierarchical)
        return _answer(_Search(encoding, solver, timeout, progress or silent), reads, writes)

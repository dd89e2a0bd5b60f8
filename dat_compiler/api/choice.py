"""Choosing a built-in counter: by name, or the best one known."""

import heapq
from dataclasses import dataclass

from ..basics import limits
from ..basics.values import one_of, whole
from ..constructions import REGISTRY, companion, ring
from ..constructions.base import size_of, sized
from ..design import fits_64_bits
from ..errors import InputError, LimitError
from ..model import Counter, define

CONSTRUCTIONS = ("auto", *REGISTRY, "ring")


def counter(
    alphabet: int | None = None,
    cells: int | None = None,
    construction: str = "auto",
    *,
    polynomial: str | None = None,
    need_rank: bool = False,
    erased: int | None = None,
    endurance: int | None = None,
    stride: int | None = None,
) -> Counter:
    """A counter on `cells` cells that each hold one of `alphabet` letters.

    `polynomial` is for `companion`, and fixes the number of cells. `erased`, `endurance` and
    `stride` are for `ring`, which needs no alphabet. `need_rank` allows only counters whose C has
    `_rank`.

    >>> c = counter(alphabet=3, cells=20)
    >>> c.construction, c.reads, c.writes, c.length
    ('chain', 5, 2, 3486784401)
    """
    one_of("--construction", construction, CONSTRUCTIONS)
    if polynomial is not None and construction not in ("auto", "companion"):
        raise InputError(f"--polynomial is for --construction companion, not {construction}")
    if construction == "ring":
        if alphabet not in (None, 256):
            raise InputError(f"ring's cells are bytes: leave out -m {alphabet}")
        return define("ring", ring.choose(_given("cells (-n)", cells), erased, endurance, stride))
    for option, value in (("--erased", erased), ("--endurance", endurance), ("--stride", stride)):
        if value is not None:
            raise InputError(f"{option} is for --construction ring, not {construction}")
    m = whole("alphabet (-m)", _given("alphabet (-m)", alphabet), 2, limits.ALPHABET)
    if polynomial is not None:
        result = define("companion", companion.with_polynomial(m, polynomial))
        if cells not in (None, result.cells):
            raise InputError(
                f"this --polynomial gives -n {result.cells}, not {cells}; leave out -n"
            )
    else:
        m, n = size_of(sized(m, _given("cells (-n)", cells)))
        result = _best(m, n, need_rank) if construction == "auto" else _named(construction, m, n)
    if need_rank and not result.has_c_rank:
        raise InputError(
            f"--need-rank: {result.construction} has no _rank in C here, which needs at most 2^64 "
            "words and no discrete logarithm; use fewer cells, or --construction auto"
        )
    return result


def _given(name: str, value: int | None) -> int:
    if value is None:
        raise InputError(f"{name} is missing; for example -m 3 -n 20, or give a counter file")
    return value


def _named(name: str, m: int, n: int, note: str | None = None) -> Counter:
    REGISTRY[name].plan(m, n)
    return define(name, REGISTRY[name].choose(m, n), note=note)


def _best(m: int, n: int, need_rank: bool) -> Counter:
    """Fewest reads, then longest, then fewest writes.

    Plans are optimistic, so a counter that is built and still leads has won, and those whose
    plans trail are never built.
    """
    queue: list[tuple[int, int, int, int, str]] = []
    built: dict[str, Counter] = {}
    refusals: list[LimitError] = []

    def enter(name: str, reads: int, length: int, writes: int) -> None:
        heapq.heappush(queue, (reads, -length, writes, list(REGISTRY).index(name), name))

    def refuse(name: str, error: InputError) -> None:
        if isinstance(error, LimitError) and name in ("feedback", "mixed") and not need_rank:
            refusals.append(error)
            offer("carry")

    def offer(name: str) -> None:
        try:
            plan = REGISTRY[name].plan(m, n)
        except InputError as error:
            return refuse(name, error)
        if not need_rank or (plan.cheap_rank and fits_64_bits(plan.length)):
            enter(name, plan.reads, plan.length, plan.writes)

    def note(name: str) -> str | None:
        cost = ", which misses up to half of the words," if name == "carry" else ""
        if refusals:
            return f"auto chose {name}{cost} as factoring is out of reach at this size"
        return f"auto chose carry{cost} for --need-rank" if name == "carry" else None

    for name in REGISTRY:
        if name != "carry" or need_rank:
            offer(name)
    while queue:
        name = heapq.heappop(queue)[-1]
        if name in built:
            return built[name]
        try:
            built[name] = found = _named(name, m, n, note(name))
        except InputError as error:
            refuse(name, error)
        else:
            enter(name, found.reads, found._cycle.length, found.writes)
    most = max(k for k in range(1, 65) if fits_64_bits(m**k))
    raise LimitError(
        f"--need-rank: positions at -m {m} -n {n} do not fit the 64 bits of _rank; -n {most} would"
    )


@dataclass(frozen=True)
class Candidate:
    """One row of `compare`: the counter, or else why it was not built."""

    construction: str
    counter: Counter | None
    refusal: str | None = None
    planned_reads: int | None = None  # where it applies but is too large to build


def compare(alphabet: int, cells: int) -> list[Candidate]:
    """Every construction that applies, built and measured, the fewest reads first."""
    m, n = size_of(sized(alphabet, cells))
    rows, refused = [], []
    for name, construction in REGISTRY.items():
        planned = None
        try:
            planned = construction.plan(m, n).reads
            rows.append(_named(name, m, n))
        except LimitError as error:
            refused.append(Candidate(name, None, str(error), planned))
        except InputError:
            continue
    rows.sort(key=lambda found: (found.reads, -found._cycle.length, found.writes))
    return [Candidate(found.construction, found) for found in rows] + refused

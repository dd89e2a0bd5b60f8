"""Choosing a built-in counter: by name, by `auto`'s fixed rule, or the best one known."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ..basics import limits
from ..basics.progress import OutOfEffortError, Progress, effort
from ..basics.values import named
from ..constructions import CONFIGURABLE, OPTIONS, REGISTRY, SIZED, ladder, owners
from ..constructions.base import Plan, TooFewCellsError, WrongAlphabetError, size_of, sized
from ..errors import InputError, LimitError
from ..model import Counter, define, design_of, noted

CONSTRUCTIONS = ("best", "auto", *REGISTRY)

# What auto picks is a stored format, so neither this list nor its order ever changes.
_AUTO = "gray reflected chain feedback mixed full companion catalytic stitched carry"


def counter(
    alphabet: int | None = None,
    cells: int | None = None,
    construction: str = "auto",
    *,
    need_rank: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> Counter:
    """A counter on `cells` cells that each hold one of `alphabet` letters.

    `construction` is a name, "best", which may improve between releases, or "auto", which never
    changes. `need_rank` allows only counters whose C has `_rank`. `progress` hears of searches.
    `options` are the construction's own flags, as `datc info --help` lists them: `polynomial`,
    `spare`, `radices`, `length`, `part`, `erased`, `endurance`, `stride`, `page` and so on.

    >>> c = counter(alphabet=3, cells=20)
    >>> c.construction, c.reads, c.writes, c.length
    ('chain', 5, 2, 3486784401)
    """
    given = {key: value for key, value in options.items() if value is not None}
    name = _owner(named("--construction", construction, CONSTRUCTIONS), given)
    with effort(progress):
        if given or (name in CONFIGURABLE and name not in SIZED):
            result = define(name, CONFIGURABLE[name].configure(alphabet, cells, given))
        else:
            m, n = size_of(sized(alphabet, cells))
            result = {"auto": _auto, "best": _best}.get(name, partial(_advised, name))(
                m, n, need_rank
            )
    if need_rank and not result.has_c_rank:
        raise InputError(
            f"--need-rank: {result.construction} has no _rank in C here, which needs at most 2^64 "
            f"words and no discrete logarithm; {_with_rank(result.alphabet, result.cells)}"
        )
    return result


def _owner(name: str, given: dict[str, Any]) -> str:
    """The construction that is meant, once it is sure to take every option."""
    for key, value in given.items():
        if key not in OPTIONS:
            raise TypeError(f"counter() got an unexpected keyword argument {key!r}")
        if name == "auto" and OPTIONS[key].selects:
            name = owners(key)[0]
        elif name == "auto" and (owner := OPTIONS[key].owner):
            name = owner(value)
    for key in given:
        if name not in owners(key):
            raise InputError(
                f"--{key} is for --construction {' or '.join(owners(key))}, not {name}"
            )
    return name


def _named(name: str, m: int, n: int) -> Counter:
    SIZED[name].plan(m, n)
    return define(name, SIZED[name].choose(m, n))


def _builds(name: str, m: int, n: int) -> bool:
    with suppress(InputError, OutOfEffortError), effort(most=limits.ADVICE_WORK):
        return bool(_named(name, m, n))
    return False


def _advised(name: str, m: int, n: int, need_rank: bool) -> Counter:
    """A refusal names `best`, which always works, and what else has just been seen to build."""
    try:
        return _named(name, m, n)
    except InputError as error:
        advice = _with_rank(m, n) if need_rank else "--construction best would work"
        if isinstance(error, TooFewCellsError) and not need_rank:
            larger = range(n + 1, min(n + 64, limits.CELLS))
            if enough := next((k for k in larger if _builds(name, m, k)), None):
                advice = f"-n {enough} or {advice}"
        elif not need_rank:
            usual = ["chain" if m % 2 else "mixed" if m & (m - 1) else "feedback"]
            others = [*usual * (m % 2 or isinstance(error, WrongAlphabetError)), "carry", "ladder"]
            if other := next((each for each in others if _builds(each, m, n)), None):
                advice = f"--construction {other} or {advice}"
        kind = LimitError if isinstance(error, LimitError) else InputError
        raise kind(f"{error}; {advice}") from None


def _with_rank(m: int, n: int) -> str:
    most = max(k for k in range(1, 65) if m**k <= 2**64)
    return f"{f'-n {most} with ' if n > most else ''}--construction best would work"


class _Entry(NamedTuple):
    name: str
    plan: Callable[[], Plan]
    make: Callable[[], Counter]


def _entry(name: str, m: int, n: int) -> _Entry:
    return _Entry(name, partial(SIZED[name].plan, m, n), partial(_named, name, m, n))


class _Race:
    """Fewest reads, then longest, then fewest writes, then the first entered.

    Plans are optimistic, so a counter that is built and still leads has won, and those whose
    plans trail are never built.
    """

    def __init__(self, entries: Iterable[_Entry], need_rank: bool, shortest: int = 0) -> None:
        self.need_rank, self.shortest = need_rank, shortest
        self.queue: list[tuple[int, int, int, int]] = []
        self.entries: list[_Entry | Counter] = []
        self.past_limits: set[str] = set()
        for entry in entries:
            self.enter(entry)

    def enter(self, entry: _Entry) -> None:
        try:
            plan = entry.plan()
        except InputError as error:
            return self._refused(entry, error)
        if not self.need_rank or (plan.cheap_rank and plan.length <= 2**64):
            self.entries.append(entry)
            self._place(plan.reads, plan.length, plan.writes, len(self.entries) - 1)

    def _place(self, reads: int, length: int, writes: int, index: int) -> None:
        if length >= self.shortest:
            heapq.heappush(self.queue, (reads, -length, writes, index))

    def _refused(self, entry: _Entry, error: Exception) -> None:
        if isinstance(error, LimitError):
            self.past_limits.add(entry.name)

    def rounds(self) -> Iterator[Counter | None]:
        """None before each look at the leader, and at last the winner."""
        while self.queue:
            yield None
            index = heapq.heappop(self.queue)[-1]
            if isinstance(entry := self.entries[index], Counter):
                yield entry
                return
            try:
                self.entries[index] = found = entry.make()
            except (InputError, OutOfEffortError) as error:
                self._refused(entry, error)
            else:
                self._place(found.reads, found.length or 0, found.writes, index)


def _no_rank(m: int, n: int) -> LimitError:
    problem = f"positions at -m {m} -n {n} do not fit the 64 bits of _rank"
    return LimitError(f"--need-rank: {problem}; {_with_rank(m, n)}")


def _auto(m: int, n: int, need_rank: bool) -> Counter:
    names = [name for name in _AUTO.split() if name != "carry" or need_rank]
    race, stuck = _Race((_entry(name, m, n) for name in names), need_rank), False
    for winner in race.rounds():
        if not (stuck or need_rank) and race.past_limits & {"feedback", "mixed"}:
            stuck = True
            race.enter(_entry("carry", m, n))
        if winner:
            return noted(winner, _note(winner, stuck, need_rank))
    raise _no_rank(m, n)


def _note(chosen: Counter, stuck: bool, need_rank: bool) -> str | None:
    name, m, n, notes = chosen.construction, chosen.alphabet, chosen.cells, []
    cost = ", which misses up to half of the words," if name == "carry" else ""
    if stuck:
        notes.append(f"auto chose {name}{cost} as factoring is out of reach at this size")
    elif name == "carry":
        notes.append(f"auto chose carry{cost} for --need-rank")
    # Counters with a cheap rank need no search, so their plans are what they reach.
    fewest = min(reads for reads, *_ in _best_race(m, n, need_rank, searches=False).queue)
    if fewest < chosen.reads:
        notes.append(
            f"--construction best reads {fewest} cells here, and auto, which never changes, "
            f"reads {chosen.reads}"
        )
    return "; ".join(notes) or None


def _best_race(m: int, n: int, need_rank: bool, searches: bool = True) -> _Race:
    names = SIZED if searches else ("gray", "full", "chain", "carry", "ladder")
    # Where the shortest pointer misses more than half of the words, a longer one does not.
    longer = partial(define, "ladder", ladder.configure(m, n, {"spare": 1}))
    entries = [*(_entry(name, m, n) for name in names)]
    entries.append(_Entry("ladder", partial(ladder.plan, m, n, 1), longer))
    return _Race(entries, need_rank, shortest=-(-(m**n) // 2))


def _best(m: int, n: int, need_rank: bool) -> Counter:
    with effort(most=limits.BEST_WORK):
        winner = next(filter(None, _best_race(m, n, need_rank).rounds()), None)
    if winner is None:
        raise _no_rank(m, n)
    return winner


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
    for name, construction in SIZED.items():
        planned = None
        try:
            planned = construction.plan(m, n).reads
            rows.append(_named(name, m, n))
        except LimitError as error:
            refused.append(Candidate(name, None, str(error), planned))
        except InputError:
            continue
    rows.sort(key=lambda found: (found.reads, -design_of(found).numbering.length, found.writes))
    return [Candidate(found.construction, found) for found in rows] + refused

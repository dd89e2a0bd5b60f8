"""Builds every construction that applies at one size, for `compare`."""

from typing import NamedTuple

from ..constructions import SIZED
from ..design import Design
from ..errors import InputError, LimitError
from .best import nothing_meets
from .demands import Demands
from .race import build_sized, figures_of, merit


class Refusal(NamedTuple):
    """A construction that applies at the size, but that a stated limit kept from being built."""

    construction: str
    reason: str
    planned_reads: int | None


def _could_meet(name: str, demands: Demands) -> bool:
    """Judge a construction that is too large even to plan, as only one with a linear lap is."""
    fewest_writes = 1 if name == "braid" else 2
    return not demands.every_word and (demands.writes is None or fewest_writes <= demands.writes)


def build_all(m: int, n: int, demands: Demands) -> tuple[list[Design], list[Refusal]]:
    """Give the counters that meet the demands, the best first, and those that cannot be built."""
    built = []
    refused = []
    for name, construction in SIZED.items():
        plan = None
        try:
            plan = construction.plan(m, n)
            if demands.allow(plan, m**n):
                built.append(build_sized(name, m, n))
        except LimitError as error:
            if plan or _could_meet(name, demands):
                refused.append(Refusal(name, str(error), plan.reads if plan else None))
        except InputError:
            continue
    built = [design for design in built if demands.allow(figures_of(design), m**n)]
    if not built:
        raise nothing_meets(m, n, demands)
    built.sort(key=lambda design: merit(figures_of(design)))
    # Programs that are older than `braid` may count on every row of their size having a counter.
    # So its refusal is listed only for those who limit the writes.
    if demands.writes is None:
        refused = [each for each in refused if each.construction != "braid"]
    return built, refused

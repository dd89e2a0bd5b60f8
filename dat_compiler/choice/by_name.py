"""Builds a construction that was asked for by name, or says what would work in its place."""

from contextlib import suppress

from ..basics import limits
from ..basics.progress import OutOfEffortError, effort
from ..constructions.base import TooFewCellsError, WrongAlphabetError
from ..design import Design
from ..errors import InputError, LimitError
from .best import advice_for_rank, nearest
from .demands import Demands
from .race import build_sized

_MOST_EXTRA_CELLS = 64  # that are tried for a construction that has too few


def build_or_advise(name: str, m: int, n: int, demands: Demands) -> Design:
    """Build the named construction, or raise its error with advice that is known to work."""
    try:
        return build_sized(name, m, n)
    except InputError as error:
        if demands.select_best:
            advice = nearest(m, n, demands)
        elif demands.need_rank:
            advice = advice_for_rank(m, n)
        else:
            advice = _advice(name, m, n, error)
        kind = LimitError if isinstance(error, LimitError) else InputError
        raise kind(f"{error}; {advice}") from None


def _builds(name: str, m: int, n: int) -> bool:
    with suppress(InputError, OutOfEffortError), effort(most=limits.ADVICE_WORK):
        build_sized(name, m, n)
        return True
    return False


def _usual_construction(m: int) -> str:
    if m % 2 == 1:
        return "chain"
    return "feedback" if m.bit_count() == 1 else "mixed"


def _advice(name: str, m: int, n: int, error: InputError) -> str:
    """Name `best`, which always works, after one other way that has just been seen to build."""
    if isinstance(error, TooFewCellsError):
        larger = range(n + 1, min(n + _MOST_EXTRA_CELLS, limits.CELLS))
        ways = (f"-n {cells} or " for cells in larger if _builds(name, m, cells))
    else:
        others = ["carry", "ladder"]
        # At an even alphabet, the usual construction would meet the same limit on factoring.
        if m % 2 == 1 or isinstance(error, WrongAlphabetError):
            others.insert(0, _usual_construction(m))
        ways = (f"--construction {other} or " for other in others if _builds(other, m, n))
    return f"{next(ways, '')}--construction best would work"

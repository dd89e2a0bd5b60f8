"""A counter's figures: its size, its cost, and how it wears memory."""

import re
from typing import Any

from ..basics import limits
from ..basics.values import shown, whole
from ..errors import InputError
from ..model import Counter, design_of
from ..tree import measure

_YEAR = 365.25 * 86_400
_SECONDS = {"second": 1, "minute": 60, "hour": 3_600, "day": 86_400, "week": 604_800, "year": _YEAR}


def per_year(rate: object) -> float:
    form = r"(\d{1,15}(?:\.\d+)?(?:e\d)?)([kM]?) ?(?:(?:/|per |an? )\s*([a-z]+)|[Hh]z)"
    found = re.fullmatch(form, rate.strip()) if isinstance(rate, str) else None
    unit = ((found and found[3]) or "s").removesuffix("s").replace("hr", "h").replace("yr", "y")
    seconds = [value for name, value in _SECONDS.items() if name.startswith(unit or "s")]
    if not found or not seconds or not float(found[1]) or (found[3] or "") in ("m", "ms"):
        raise InputError(
            "--rate must be counts in a unit of time, such as 10/s, 5/min, 2/hour or 200/day, "
            f"not {shown(rate)}"
        )
    return float(found[1]) * {"": 1, "k": 1e3, "M": 1e6}[found[2]] * _YEAR / seconds[0]


def floor(alphabet: int, cells: int) -> int:
    """The fewest reads with which any tree can reach every cell.

    >>> floor(3, 20)
    4
    """
    return measure.floor(whole("alphabet", alphabet, 2), whole("cells", cells, 1, limits.CELLS))


def info(
    counter: Counter, endurance: int | None = None, *, rate: str | None = None
) -> dict[str, Any]:
    """What `datc info --json` prints. Numbers that may be large are decimal strings.

    `endurance` is the number of writes that a cell survives; a ring and a tally know their own.
    With a `rate` of counts, such as "10/s" or "200/day", the lifetime is also given in years.
    """
    design, yearly = design_of(counter), None if rate is None else per_year(rate)
    if endurance is not None:
        endurance = whole("--endurance", endurance, 1, limits.ENDURANCE)
    elif design.family.endurance:
        endurance = design.family.endurance
    elif yearly:
        raise InputError("--rate needs --endurance, the number of writes that a cell survives")
    figures = design.family.figures(design, endurance)
    return {
        "construction": design.construction,
        **figures,
        "c_rank": counter.has_c_rank,
        "fingerprint": design.fingerprint,
        "endurance": endurance,
        "years": int(figures["lifetime"]) / yearly if yearly and figures["lifetime"] else None,
        "power_cut_safe": design.family.survives_power_cuts,
        "note": counter.note,
    }

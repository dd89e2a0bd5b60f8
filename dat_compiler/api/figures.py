"""A counter's figures: its size, its cost, and how it wears memory."""

from typing import Any

from ..basics import limits
from ..basics.values import decimal, whole
from ..model import Counter, design_of
from ..parts.wear import wear
from ..tree import measure


def floor(alphabet: int, cells: int) -> int:
    """The fewest reads with which any tree can reach every cell.

    >>> floor(3, 20)
    4
    """
    return measure.floor(whole("alphabet", alphabet, 2), whole("cells", cells, 1, limits.CELLS))


def info(counter: Counter, endurance: int | None = None) -> dict[str, Any]:
    """What `datc info --json` prints. Numbers that may be large are decimal strings.

    `endurance` is the number of writes that a cell survives; a ring knows its own.
    """
    design = design_of(counter)
    medium = design.medium
    if endurance is not None:
        endurance = whole("--endurance", endurance, 1, limits.ENDURANCE)
    elif medium:
        endurance = medium.endurance
    worn = wear(design)
    cell, most = (worn.writes.most_common(1) or [(0, 0)])[0]

    def text(number: int | None) -> str | None:
        return None if number is None else decimal(number)

    return {
        "construction": counter.construction,
        "alphabet": counter.alphabet,
        "cells": counter.cells,
        "radices": list(counter.radices),
        "reads": counter.reads,
        "writes": counter.writes,
        "floor": floor(counter.alphabet, counter.cells),
        "length": text(counter.length),
        "missing": text(counter.missing),
        "start": list(counter.start),
        "c_rank": counter.has_c_rank,
        "fingerprint": counter.fingerprint,
        "busiest_cell": cell,
        "busiest_share": most / max(1, worn.writes.total()),
        "wear_evidence": "walked" if worn.exact else "sampled",
        "endurance": endurance,
        "lifetime": text(endurance * worn.steps // most if endurance and most else None),
        "power_cut_safe": medium is not None,
        "note": counter.note,
    }

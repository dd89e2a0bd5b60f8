"""A counter's figures: its size, its cost, and how it wears memory."""

from collections import Counter as Tally
from typing import Any, NamedTuple

from ..basics import limits
from ..basics.values import decimal, whole
from ..model import Counter, checked_counter
from ..tree import measure
from ..tree.interpreter import trace

_WORK = 2**19  # nodes that the interpreter visits to measure wear: under a second


class Wear(NamedTuple):
    steps: int
    writes: Tally[int]  # to each cell
    exact: bool  # the steps are the whole cycle, or a period of the cells that it touches


def wear(counter: Counter) -> Wear:
    design = counter._design
    most = max(16, _WORK // (measure.path_nodes(design.forward) + 1))
    repeat = min((n for n in (design.period, counter.length) if n), default=most + 1)
    word, writes = list(counter.start), Tally[int]()
    for _ in range(steps := min(repeat, most)):
        for cell, value in trace(design.forward, word).writes:
            word[cell] = value
            writes[cell] += 1
    return Wear(steps, writes, repeat <= most)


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
    medium = checked_counter(counter)._design.medium
    if endurance is not None:
        endurance = whole("--endurance", endurance, 1, limits.ENDURANCE)
    elif medium:
        endurance = medium.endurance
    worn = wear(counter)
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

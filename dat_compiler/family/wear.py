"""How a design's steps share out their writes, by the interpreter."""

from collections import Counter as Tally
from typing import TYPE_CHECKING, NamedTuple

from ..tree import measure
from ..tree.interpreter import trace

if TYPE_CHECKING:
    from ..design import Design

_WORK = 2**19  # nodes that the interpreter visits: under a second


class Wear(NamedTuple):
    steps: int
    writes: Tally[int]  # to each cell
    exact: bool  # the steps are the whole cycle, or a period of the cells that it touches


def wear(design: "Design") -> Wear:
    most = max(16, _WORK // (measure.path_nodes(design.forward) + 1))
    repeat = min((n for n in (design.period, design.length) if n), default=most + 1)
    word, writes = list(design.start), Tally[int]()
    for _ in range(steps := min(repeat, most)):
        for cell, value in trace(design.forward, word).writes:
            word[cell] = value
            writes[cell] += 1
    return Wear(steps, writes, repeat <= most)

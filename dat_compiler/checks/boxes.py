"""Cuts all words into boxes, in each of which a long program is down to a slot or two.

A small tree is one box, and is run on all words at once. With thousands of slots that would be one
huge question, and this makes it thousands of tiny ones, most of them alike.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TypeVar

from ..basics.values import Word
from ..logic import terms as t
from ..logic.machine import Contents
from ..logic.solver import parts_of
from ..logic.terms import Term, Value
from ..tree import measure
from ..tree.nodes import Branch
from ..tree.symbolic import Run

T = TypeVar("T")
Box = dict[int, tuple[int, int]]  # for some cells, their least and greatest values

_LARGE = 48  # nodes under a branch
_MOST_CELLS = 40  # that a pointer may have


class _SplitError(Exception):
    def __init__(self, selector: Term) -> None:
        self.selector = selector


class BoxedRun(Run):
    """Asks for its box to be cut where it would have to take a large branch several ways."""

    def branch(self, node: Branch, selector: Value) -> None:
        if isinstance(selector, Term):
            low, high = selector.low, selector.high
            keys = range(low, high + 1) if high - low < len(node.cases) else node.cases
            cases = [node.cases[key] for key in keys if key in node.cases and low <= key <= high]
            large = len(node.cases) > 8 or measure.size(sum(cases, node.default)) > _LARGE
            if cases and (len(node.cases) > 1 or (large and selector.op != "lt")):
                unknowns = sum(part.op in ("load", "unknown") for part in parts_of(selector))
                if unknowns <= (_MOST_CELLS if large and len(node.cases) > 2 else 1):
                    raise _SplitError(selector)
        super().branch(node, selector)


def boxed(box: Box) -> dict[int, Value]:
    return {cell: t.unknown(f"cell {cell}", high, low) for cell, (low, high) in box.items()}


def overlaid(contents: Contents, known: dict[int, Value]) -> Contents:
    def overlay(address: Value) -> Value:
        if isinstance(address, int):
            return known[address] if address in known else contents(address)
        value = contents(address)
        for each, letter in known.items():
            value = t.ite(t.eq(address, each), letter, value)
        return value

    return overlay


def _pieces(low: int, high: int, top: int) -> list[tuple[int, int]]:
    if low <= top < high:
        return [*_pieces(low, top, top), (top + 1, high)]
    count = min(16, high - low + 1)
    cuts = [low + (high - low + 1) * i // count for i in range(count + 1)]
    return [(a, b - 1) for a, b in pairwise(cuts)]


def in_boxes(
    radices: Word, largest: int | None, work: Callable[[Box, dict[int, Value]], T]
) -> Iterator[T]:
    """The results of `work` on boxes that cover all words. Cells hold up to `largest`, or letters.

    `work` notes in its second argument the value of each fixed cell that it reads, in order.
    """
    waiting: list[Box] = [{}]
    while waiting:
        box, read = waiting.pop(), dict[int, Value]()
        try:
            yield work(box, read)
        except _SplitError as split:
            parts = set(parts_of(split.selector))
            cell = next(
                c for c, value in read.items() if isinstance(value, Term) and value in parts
            )
            top = radices[cell] - 1
            low, high = box.get(cell, (0, largest or top))
            waiting += [box | {cell: piece} for piece in reversed(_pieces(low, high, top))]


def noting(contents: Contents, read: dict[int, Value]) -> Contents:
    def noted(cell: Value) -> Value:
        value = contents(cell)
        if isinstance(cell, int):
            read[cell] = value
        return value

    return noted

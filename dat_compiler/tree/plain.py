"""The paper's plain tree: a node has one child for each letter, and a leaf assigns constants.

Users write it, and counter files hold it, as `{"read": cell, "then": [child, ...]}` and
`{"write": {cell: value, ...}}`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..basics import limits
from ..basics.values import listed, shown, whole
from ..errors import InputError, LimitError
from .builder import Builder
from .interpreter import trace
from .nodes import Block, Branch, Status, write

Plain = dict[str, Any]
Cube = dict[int, int]  # the words that have these values in these cells


def leaf(writes: Mapping[int, int]) -> Plain:
    """Make a leaf that assigns these values to these cells."""
    return {"write": {str(cell): value for cell, value in sorted(writes.items())}}


class Budget:
    """Refuses a plain tree as soon as it outgrows the limits."""

    def __init__(self, what: str) -> None:
        self.what = what
        self.nodes = 0

    def spend(self, depth: int) -> None:
        """Count one more node, which lies at this depth."""
        self.nodes += 1
        if self.nodes > limits.PLAIN_NODES or depth > limits.PLAIN_DEPTH:
            raise LimitError(
                f"{self.what} is past the limits of a plain tree: {limits.PLAIN_NODES:,} nodes "
                f"and depth {limits.PLAIN_DEPTH}; use fewer cells or letters"
            )


def checked(tree: object, radices: Sequence[int], name: str = "tree") -> Plain:
    """Check a user's tree, and give its normal form. An error names the node at fault."""
    budget = Budget(name)

    def visit(node: Any, place: str, above: tuple[int, ...]) -> Plain:
        budget.spend(len(above))
        if isinstance(node, Mapping) and set(node) == {"write"}:
            return leaf(_assignments(node["write"], radices, f"{place}.write"))
        if not isinstance(node, Mapping) or set(node) != {"read", "then"}:
            raise InputError(
                f'{place} must be {{"read": cell, "then": [...]}} or '
                f'{{"write": {{cell: value}}}}, not {shown(node)}'
            )
        cell = whole(f"{place}.read", node["read"], 0, len(radices) - 1)
        if cell in above:
            raise InputError(f"{place} reads cell {cell} a second time; its value is known there")
        children = listed(f"{place}.then", node["then"])
        if len(children) != radices[cell]:
            raise InputError(
                f"{place}.then has {len(children)} children, but cell {cell} has "
                f"{radices[cell]} letters and needs one for each"
            )
        below = (*above, cell)
        then = [visit(child, f"{place}.then[{i}]", below) for i, child in enumerate(children)]
        return {"read": cell, "then": then}

    return visit(tree, name, ())


def _assignments(writes: object, radices: Sequence[int], place: str) -> Cube:
    if not isinstance(writes, Mapping):
        raise InputError(f'{place} must map cells to values, as in {{"0": 1}}, not {shown(writes)}')
    result = {}
    for key, value in writes.items():
        index = int(key) if isinstance(key, str) and key.isdecimal() and len(key) < 9 else key
        cell = whole(f"a cell in {place}", index, 0, len(radices) - 1)
        if cell in result:
            raise InputError(f"{place} assigns cell {cell} twice")
        result[cell] = whole(f"{place}[{cell}]", value, 0, radices[cell] - 1)
    return result


def leaves(tree: Plain, above: Cube | None = None) -> Iterator[tuple[Cube, Cube]]:
    """Yield for each leaf what has been read on the way to it, and what it writes."""
    above = above or {}
    if "write" in tree:
        yield above, {int(cell): value for cell, value in tree["write"].items()}
    else:
        for value, child in enumerate(tree["then"]):
            yield from leaves(child, above | {tree["read"]: value})


def symbolic(tree: Plain) -> Block:
    """Turn a plain tree into nodes."""
    if "write" in tree:
        return tuple(write(int(cell), value) for cell, value in tree["write"].items())
    build = Builder()
    value = build.read("letter", tree["read"], len(tree["then"]))
    *cases, last = (symbolic(child) for child in tree["then"])
    return build.block(Branch(value, dict(enumerate(cases)), last))


def expand(tree: Block, radices: Sequence[int]) -> Plain:
    """Give the plain form of a symbolic tree. Where the tree refuses a word, the leaf is empty.

    The tree is run on a word whose unread cells are out of range. It stops at the first such cell
    that it reads, which becomes the next node, and is then run again with each letter there.
    """
    budget = Budget("the expanded tree")
    word = list(radices)  # a letter outside the alphabet stands for a cell not read yet

    def visit(depth: int) -> Plain:
        budget.spend(depth)
        result = trace(tree, word)
        if result.status != Status.RANGE:
            return leaf(dict(result.writes))
        cell = result.reads[-1][0]
        children = []
        for value in range(radices[cell]):
            word[cell] = value
            children.append(visit(depth + 1))
        word[cell] = radices[cell]
        return {"read": cell, "then": children}

    return visit(0)

"""Worst-case figures, measured on the tree."""

from types import UnionType

from .nodes import Block, Branch, Burn, Call, Erase, Fetch, Loop, Read, Stop, Write

_NEVER = -(2**200)  # the count on a kind of path that does not exist


def _most(tree: Block, kind: type | UnionType) -> int:
    seen: dict[int, tuple[int, int]] = {}  # shared subtrees are measured once

    def count(block: Block) -> tuple[int, int]:
        """The most on a path that reaches the block's end, and on one that stops inside it."""
        if id(block) not in seen:
            through, stopped = 0, _NEVER
            for node in block:
                passes, stops = 0, _NEVER
                if isinstance(node, Branch):
                    passes, stops = map(max, zip(*map(count, node.blocks()), strict=True))
                elif isinstance(node, Loop):
                    each, last = count(node.body)
                    rounds = node.count.top
                    passes, stops = max(0, each) * rounds, max(0, each) * (rounds - 1) + last
                elif isinstance(node, Call):
                    passes = max(count(node.routine.body))
                elif isinstance(node, Stop):
                    passes, stops = _NEVER, 0
                own = through + isinstance(node, kind)
                through, stopped = own + passes, max(stopped, own + stops)
            seen[id(block)] = through, stopped
        return seen[id(block)]

    return max(count(tree))


def reads(tree: Block) -> int:
    """The most fetches on any path."""
    return _most(tree, Read | Fetch)


def writes(tree: Block) -> int:
    """The most assignments, programs and erases on any path."""
    return _most(tree, Write | Burn | Erase)


def path_nodes(tree: Block) -> int:
    """The most nodes on any path: what one step costs the interpreter."""
    return _most(tree, object)


def size(tree: Block) -> int:
    """The number of nodes when every case is written out, and each loop once."""
    seen: dict[int, int] = {}

    def count(block: Block) -> int:
        if id(block) not in seen:
            inner = [b for node in block if isinstance(node, Branch) for b in node.blocks()]
            inner += [node.body for node in block if isinstance(node, Loop)]
            seen[id(block)] = len(block) + sum(map(count, inner))
        return seen[id(block)]

    return count(tree)


def floor(alphabet: int, cells: int) -> int:
    """The least depth at which a tree has room to name every cell."""
    depth, nodes = 0, 0
    while nodes < cells:
        nodes += alphabet**depth
        depth += 1
    return depth

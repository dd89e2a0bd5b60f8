"""Partial evaluation: unroll loops, and unfold a tree into nested branches."""

from ..tree import measure
from ..tree.expr import Expr, const, substitute, var, variables
from ..tree.nodes import (
    Block,
    Branch,
    Call,
    Fetch,
    Let,
    Loop,
    Node,
    Read,
    Stop,
    Write,
    all_nodes,
    bindings,
    expressions,
    is_shared,
    with_blocks,
    with_expressions,
)

_MOST_WAYS = 256  # beyond this, one switch on a computed number makes far less code


class _TooWideError(Exception):
    pass


class _Evaluator:
    """`bound` holds the variables whose values are constants. Their `Let`s are left out."""

    def __init__(self, steering: set[str], ways: int) -> None:
        self.steering, self.ways = steering, ways
        self.splits_left = 4 * ways
        self.tops: dict[str, int] = {}

    def visit(self, block: Block, bound: dict[str, Expr], width: int, live: set[str]) -> Block:
        """`live` are variables that exist outside the block, so each new value must be stored."""
        result: list[Node] = []
        pending, live = list(reversed(block)), set(live)
        while pending:
            node = pending.pop()
            if isinstance(node, Read):
                result.append(Read(node.var, substitute(node.cell, bound)))
                bound.pop(node.var.data, None)
                if node.var.data in self.steering:
                    rest = tuple(reversed(pending))
                    return (*result, self.split(node.var, rest, bound, width, live))
            elif isinstance(node, Let):
                name, value = node.var.data, substitute(node.value, bound)
                self.tops[name] = node.var.top
                bound.pop(name, None)
                if value.op == "const" and name not in live and not is_shared(node.var):
                    bound[name] = value
                elif value != node.var:
                    result.append(Let(node.var, value))
                    if name in self.steering and value.op in ("div", "mod"):
                        rest = tuple(reversed(pending))
                        return (*result, self.split(node.var, rest, bound, width, live))
            elif isinstance(node, Write):
                result.append(Write(substitute(node.cell, bound), substitute(node.value, bound)))
            elif isinstance(node, Stop):
                return (*result, node)
            elif isinstance(node, Branch | Loop):
                head = substitute(expressions(node)[0], bound)
                if head.op != "const":
                    result += self.undecided(node, head, bound, width, live)
                elif isinstance(node, Branch):
                    pending.extend(reversed(node.cases.get(head.data, node.default)))
                else:
                    pending.extend(
                        reversed(Loop(node.var, head, node.body, node.falling).unrolled())
                    )
            else:
                result.append(with_expressions(node, lambda expr: substitute(expr, bound)))
                if isinstance(node, Call):
                    result[-1] = with_blocks(result[-1], unroll)
                elif isinstance(node, Fetch):
                    bound.pop(node.var.data, None)
        return tuple(result)

    def undecided(
        self, node: Branch | Loop, head: Expr, bound: dict[str, Expr], width: int, live: set[str]
    ) -> list[Node]:
        """What the node may change can no longer be a constant, and so is stored first."""
        changed = {variable.data for variable in bindings((node,))} & self.tops.keys()
        stored: list[Node] = [
            Let(var(name, self.tops[name]), bound.pop(name))
            for name in sorted(changed & bound.keys())
        ]
        if isinstance(node, Loop):
            bound.pop(node.var.data, None)
        inner = with_blocks(node, lambda case: self.visit(case, dict(bound), width, live | changed))
        return [*stored, with_expressions(inner, lambda _: head)]

    def split(
        self, variable: Expr, rest: Block, bound: dict[str, Expr], width: int, live: set[str]
    ) -> Branch:
        letters = variable.top + 1
        self.splits_left -= letters
        if width * letters > self.ways or self.splits_left < 0:
            raise _TooWideError
        *cases, last = (
            self.visit(rest, bound | {variable.data: const(value)}, width * letters, live)
            for value in range(letters)
        )
        return Branch(variable, dict(enumerate(cases)), last)


def unroll(tree: Block) -> Block:
    return _Evaluator(set(), 0).visit(tree, {}, 1, set())


def _steering(tree: Block) -> set[str]:
    """The variables to branch on, so that it is known which case runs and which cell is touched.

    Where only a part of a cell steers, it is that part: a branch on the rest could not be foreseen.
    """
    names: set[str] = set()
    chosen: set[str] = set()
    letters = {node.var for node in all_nodes(tree) if isinstance(node, Read)}
    for node in reversed(list(all_nodes(tree))):
        if isinstance(node, Read | Let) and node.var.data in names:
            value = node.value if isinstance(node, Let) else None
            if value is None or (value.op in ("div", "mod") and _source(value) in letters):
                chosen.add(node.var.data)
        if expressions(node) and (
            not isinstance(node, Let) or (node.var.data in names and node.var.data not in chosen)
        ):
            names.update(variables(expressions(node)[0]))
    return chosen


def _source(part: Expr) -> Expr:
    return _source(part.args[0]) if part.op in ("div", "mod") else part


def unfold(tree: Block) -> Block:
    """Branch on each steering cell as it is read, so that every leaf has constant addresses.

    Where that would multiply the code, as with a large alphabet, the loops are only unrolled.
    """
    flat = unroll(tree)
    ways = min(_MOST_WAYS, max(64, measure.size(flat)))
    try:
        return _Evaluator(_steering(flat), ways).visit(flat, {}, 1, set())
    except _TooWideError:
        return flat

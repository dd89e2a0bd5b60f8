"""Drops named values that nothing uses, and branches that decide nothing. Reads always stay."""

from ..tree.expr import variables
from ..tree.nodes import (
    Block,
    Branch,
    Call,
    Let,
    Loop,
    Node,
    all_nodes,
    expressions,
    is_shared,
    with_blocks,
)


def prune(tree: Block) -> Block:
    return _prune(tree, set())


def _prune(block: Block, used: set[str]) -> Block:
    """`used` are the variables that later nodes use, and gains those that the pruned block does."""
    kept: list[Node] = []
    for node in reversed(block):
        if isinstance(node, Let) and node.var.data not in used and not is_shared(node.var):
            continue
        if isinstance(node, Branch):
            node = _prune_cases(node, used)
            if not any(node.blocks()):
                continue
        elif isinstance(node, Loop):  # the next round comes later too
            used.update(
                v for n in all_nodes(node.body) for x in expressions(n) for v in variables(x)
            )
            node = with_blocks(node, lambda body: _prune(body, used))
        elif isinstance(node, Call):
            node = with_blocks(node, prune)
        kept.append(node)
        for expr in expressions(node):
            used.update(variables(expr))
    return tuple(reversed(kept))


def _prune_cases(branch: Branch, used: set[str]) -> Branch:
    after = set(used)

    def prune_case(case: Block) -> Block:
        result = _prune(case, inner := set(after))
        used.update(inner)
        return result

    return branch.map(prune_case)

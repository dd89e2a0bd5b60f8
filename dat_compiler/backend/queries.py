"""What the templates ask about a tree or a word, to lay out its C."""

from collections import Counter as Tally

from ..basics.values import Word
from ..tree import expr as e
from ..tree.nodes import Block, Branch, Node, Read, all_nodes, expressions


def start_value(start: Word) -> e.Expr:
    """The start word as an expression of `cell`: a table only if it has many exceptions."""
    cell = e.var("cell", len(start) - 1)
    usual = Tally(start).most_common(1)[0][0]
    exceptions = {i: value for i, value in enumerate(start) if value != usual}
    if len(exceptions) > 3:
        return e.lookup(start, cell)
    result = e.const(usual)
    for i, value in exceptions.items():
        result = e.select(e.eq(cell, i), value, result)
    return result


def is_used(variable: e.Expr, block: Block) -> bool:
    return any(variable.data in e.variables(x) for n in all_nodes(block) for x in expressions(n))


def switches_on(read: Node | None, branch: Node | None) -> bool:
    """Whether a switch on each letter follows the read: its default is then the range check."""
    return (
        isinstance(read, Read)
        and isinstance(branch, Branch)
        and branch.selector == read.var
        and read.var.top > 1
        and list(branch.cases) == list(range(read.var.top))
    )


def merged_cases(branch: Branch) -> list[tuple[list[int], Block]]:
    """The cases with their keys. Equal runs of plain statements are written once."""
    merged: dict[object, tuple[list[int], Block]] = {}
    for key, case in branch.cases.items():
        plain = not any(isinstance(node, Branch) for node in case)
        merged.setdefault(case if plain else key, ([], case))[0].append(key)
    return list(merged.values())

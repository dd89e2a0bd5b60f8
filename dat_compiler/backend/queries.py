"""What the templates ask about a tree or a word, to lay out its C."""

from collections import Counter as Tally

from ..basics.values import Word
from ..tree import expr as e
from ..tree.nodes import (
    Block,
    Branch,
    Buffer,
    Burn,
    Call,
    Erase,
    Fetch,
    Loop,
    Node,
    Put,
    Read,
    Record,
    Routine,
    Stop,
    Write,
    all_nodes,
    bindings,
    expressions,
    is_shared,
)

STATUS = e.var("status", 0)  # of the last call


def start_value(start: Word) -> e.Expr:
    """The start word as an expression of `cell`: a table only if it has many exceptions."""
    cell = e.var("cell", len(start) - 1)
    usual = Tally(start).most_common(1)[0][0]
    exceptions = {i: value for i, value in enumerate(start) if value != usual}
    if len(exceptions) > 3:
        return e.lookup(start, cell, "start_word")
    result = e.const(usual)
    for i, value in exceptions.items():
        result = e.select(e.eq(cell, i), value, result)
    return result


def is_used(variable: e.Expr, block: Block) -> bool:
    return any(variable.data in e.variables(x) for n in all_nodes(block) for x in expressions(n))


class Scope:
    """The variables of one C block. The first node to bind a name declares it."""

    def __init__(self, block: Block, outer: "Scope | None" = None) -> None:
        self.outer, self.declared = outer, set[str]()
        self.bound = Tally(variable.data for variable in bindings(block))

    def _knows(self, name: str) -> bool:
        return name in self.declared or (self.outer is not None and self.outer._knows(name))

    def qualifier(self, variable: e.Expr) -> str | None:
        """None if it is declared already; or else "const ", or "" for one that changes."""
        if is_shared(variable) or self._knows(variable.data):
            return None
        self.declared.add(variable.data)
        return "const " if self.bound[variable.data] == 1 else ""


def callees(routines: list[Routine]) -> list[Routine]:
    """Every routine that these call, each after those that it calls itself."""
    found: dict[str, Routine] = {}
    for routine in routines:
        for node in all_nodes(routine.body):
            if isinstance(node, Call) and node.routine.name not in found:
                found |= {each.name: each for each in (*callees([node.routine]), node.routine)}
    return list(found.values())


def _anywhere(routine: Routine) -> list[Node]:
    return [node for each in (routine, *callees([routine])) for node in all_nodes(each.body)]


def touches_memory(routine: Routine) -> bool:
    return any(isinstance(node, Read | Write | Fetch | Burn | Erase) for node in _anywhere(routine))


def only_reads(routine: Routine) -> bool:
    return not any(isinstance(node, Write | Burn | Erase) for node in _anywhere(routine))


def can_fail(routine: Routine) -> bool:
    stops = any(isinstance(node, Stop) for node in _anywhere(routine))
    return stops or touches_memory(routine)


def reads_cells(routine: Routine) -> bool:
    return any(isinstance(node, Read) for node in all_nodes(routine.body))


def changes(routine: Routine, record: Record) -> bool:
    """Whether the routine needs it as more than a pointer to const."""
    names = [v.data for each in (routine, *callees([routine])) for v in bindings(each.body)]
    names += [node.buffer.name for node in _anywhere(routine) if isinstance(node, Put | Fetch)]
    return any(name.startswith(f"{record.name}.") for name in names)


def own_data(routine: Routine) -> list[Record | Buffer]:
    """The records and buffers that the routine must declare."""
    needed: list[Record | Buffer] = []
    for node in all_nodes(routine.body):
        if isinstance(node, Call):
            needed += [record for record in node.routine.shared if record not in routine.shared]
        elif isinstance(node, Fetch) and "." not in node.buffer.name:
            needed.append(node.buffer)
    return list(dict.fromkeys(needed))


def switches_on(read: Node | None, branch: Node | None) -> bool:
    """Whether a switch on each letter follows the read: its default is then the range check."""
    return (
        isinstance(read, Read)
        and isinstance(branch, Branch)
        and branch.selector == read.var
        and read.var.top > 1
        and list(branch.cases) == list(range(read.var.top))
    )


def counter_of(loop: Loop) -> e.Expr:
    """The C variable that counts the loop's rounds, and so must hold their number too."""
    return e.var(f"{loop.var.data}_end", loop.count.top)


def one_below(variable: e.Expr) -> e.Expr:
    return e.sub(variable, 1)


def is_used_by(parameter: e.Expr, formula: e.Formula) -> bool:
    return any(parameter.data in e.variables(value) for _, value in formula.steps)

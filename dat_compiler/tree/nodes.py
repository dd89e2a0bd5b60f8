"""The nodes of a symbolic decision assignment tree.

A tree is a block: nodes that run in order. Whatever follows a `Branch` in its block is the
subtree that all of its cases share. In a step, every `Read` on a path comes before the first
`Write`, so the writes form the paper's leaf, and a step that meets a bad cell has changed nothing.

Loops have bounds and routines do not recurse, so each block still stands for a finite tree.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from .expr import Expr, Operand, lift, make, var

UNREADABLE = 1  # what a flash's read hook returns for a unit that fails its error correction


class Status(IntEnum):
    """What a step returns. Generated C exposes these numbers, so they never change."""

    OK = 0
    RANGE = -1  # a cell holds a value outside its alphabet
    HOOK = -2  # a storage hook failed
    WORD = -3  # the word is not on the cycle
    POSITION = -4  # the position is not below the length
    AGAIN = -5  # the call mended a torn cell instead of stepping
    WORN = -6  # a write did not read back
    CLOSED = -7  # the state has not been opened, or not since an error


class Buffer(NamedTuple):
    """Bytes on their way to or from flash, whose units are wider than a cell.

    It is a routine's own, or else a record's, and then named RECORD.buffer.
    """

    name: str
    size: int

    def at(self, index: Operand) -> Expr:
        return make("item", var(self.name, 255), index)


class Record(NamedTuple):
    """Variables that routines share, each named RECORD.FIELD. In C it is a struct."""

    name: str
    fields: tuple[tuple[Expr, str], ...]  # each with its meaning
    buffer: Buffer | None = None

    @staticmethod
    def of(name: str, **fields: tuple[int, str]) -> "Record":
        """Each field is given as its largest value and its meaning."""
        return Record(
            name, tuple((var(f"{name}.{k}", top), why) for k, (top, why) in fields.items())
        )

    def field(self, name: str) -> Expr:
        return next(field for field, _ in self.fields if field.data == f"{self.name}.{name}")


@dataclass(frozen=True, slots=True)
class Read:
    """Fetch a cell into a variable, whose largest value is the last letter of the alphabet."""

    var: Expr
    cell: Expr


@dataclass(frozen=True, slots=True)
class Let:
    """Name a value. If the name is already in use here, it takes the new value."""

    var: Expr
    value: Expr


@dataclass(frozen=True, slots=True)
class Write:
    cell: Expr
    value: Expr


@dataclass(frozen=True, slots=True)
class Stop:
    """End the routine. Any status but OK ends its callers too."""

    status: Status


@dataclass(frozen=True, slots=True)
class Branch:
    selector: Expr
    cases: Mapping[int, "Block"]
    default: "Block" = ()

    def blocks(self) -> list["Block"]:
        return [*self.cases.values(), self.default]

    def merged(self) -> list[tuple[list[int], "Block"]]:
        """The cases with their keys. Equal runs of plain statements are given once."""
        merged: dict[object, tuple[list[int], Block]] = {}
        for key, case in self.cases.items():
            plain = not any(isinstance(node, Branch | Loop) for node in case)
            merged.setdefault(case if plain else key, ([], case))[0].append(key)
        return list(merged.values())

    def map(self, change: Callable[["Block"], "Block"], selector: Expr | None = None) -> "Branch":
        cases = {key: change(case) for key, case in self.cases.items()}
        return Branch(selector or self.selector, cases, change(self.default))


@dataclass(frozen=True, slots=True)
class Loop:
    """Run `body` with `var` as each number below `count`, which the body leaves alone."""

    var: Expr
    count: Expr
    body: "Block"
    falling: bool = False

    def order(self, count: int) -> range:
        return range(count)[:: -1 if self.falling else 1]

    def unrolled(self) -> "Block":
        rounds = self.order(self.count.data)
        return tuple(node for i in rounds for node in (Let(self.var, lift(i)), *self.body))


@dataclass(frozen=True, slots=True)
class Routine:
    """A parameter whose name starts with * is a result."""

    name: str
    purpose: str
    shared: tuple[Record, ...]
    parameters: tuple[Expr, ...]
    body: "Block"


@dataclass(frozen=True, slots=True)
class Call:
    """What the routine shares is the caller's own, unless the caller shares it in turn."""

    routine: Routine
    arguments: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Put:
    buffer: Buffer
    index: Expr
    value: Expr


@dataclass(frozen=True, slots=True)
class Fetch:
    """Read flash into the buffer. `var` becomes 1 if a unit is unreadable, or else 0."""

    var: Expr
    buffer: Buffer
    offset: Expr
    size: Expr


@dataclass(frozen=True, slots=True)
class Burn:
    """Program whole units of flash: each bit that is not blank in the buffer is changed."""

    buffer: Buffer
    offset: Expr
    size: Expr
    blank: int


@dataclass(frozen=True, slots=True)
class Erase:
    offset: Expr
    size: int
    blank: int


Node = Read | Let | Write | Stop | Branch | Loop | Call | Put | Fetch | Burn | Erase
Block = tuple[Node, ...]

_OPERANDS: dict[type, tuple[str, ...]] = {
    Read: ("cell",),
    Let: ("value",),
    Write: ("cell", "value"),
    Branch: ("selector",),
    Loop: ("count",),
    Put: ("index", "value"),
    Fetch: ("offset", "size"),
    Burn: ("offset", "size"),
    Erase: ("offset",),
}


def when(condition: Expr, yes: Block, no: Block = ()) -> Branch:
    """A two-way branch on a condition that is 0 or 1."""
    return Branch(condition, {1: yes}, no)


def write(cell: Operand, value: Operand) -> Write:
    return Write(lift(cell), lift(value))


def expressions(node: Node) -> tuple[Expr, ...]:
    """What the node itself evaluates."""
    if isinstance(node, Call):
        return node.arguments
    return tuple([getattr(node, name) for name in _OPERANDS.get(type(node), ())])


def with_expressions(node: Node, change: Callable[[Expr], Expr]) -> Node:
    if isinstance(node, Call):
        return Call(node.routine, tuple(map(change, node.arguments)))
    names = _OPERANDS.get(type(node), ())
    return replace(node, **{name: change(getattr(node, name)) for name in names})  # type: ignore[arg-type]


def with_blocks(node: Node, change: Callable[[Block], Block]) -> Node:
    """The node with each block inside it changed, a called routine's too."""
    if isinstance(node, Call):
        return Call(replace(node.routine, body=change(node.routine.body)), node.arguments)
    if isinstance(node, Loop):
        return replace(node, body=change(node.body))
    return node.map(change) if isinstance(node, Branch) else node


def all_nodes(block: Block) -> Iterator[Node]:
    """Those of called routines are left out."""
    for node in block:
        yield node
        if isinstance(node, Branch):
            for inner in node.blocks():
                yield from all_nodes(inner)
        elif isinstance(node, Loop):
            yield from all_nodes(node.body)


def bindings(block: Block) -> Iterator[Expr]:
    """The variable of each node that gives one a value."""
    return (node.var for node in all_nodes(block) if isinstance(node, Read | Let | Fetch))


def is_shared(variable: Expr) -> bool:
    """Whether the value outlives its routine: it is a record's field, or a result."""
    return "." in variable.data or variable.data.startswith("*")

"""The interpreter: the oracle against which all generated C is checked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..basics.values import Word
from ..errors import OffCycleError
from .expr import evaluate
from .nodes import (
    Block,
    Branch,
    Burn,
    Call,
    Erase,
    Fetch,
    Let,
    Loop,
    Put,
    Read,
    Routine,
    Status,
    Stop,
    Write,
)

Values = dict[str, Any]  # of variables, and the bytes of buffers


@dataclass
class Trace:
    """One call: the (cell, value) pairs that it read and wrote, in order."""

    reads: list[tuple[int, int]] = field(default_factory=list)
    writes: list[tuple[int, int]] = field(default_factory=list)
    status: Status = Status.OK
    values: Values = field(default_factory=dict, compare=False)

    def applied_to(self, word: Sequence[int]) -> Word:
        cells = list(word)
        for cell, value in self.writes:
            cells[cell] = value
        return tuple(cells)


def trace(tree: Block, word: Sequence[int], values: Values | None = None) -> Trace:
    """`values` are the arguments and the records, for the body of a routine."""
    run = _Run(word, Trace(values=dict(values or {})))
    run.log.status = run.block(tree, run.log.values) or Status.OK
    return run.log


def shared_names(routine: Routine) -> list[str]:
    """The keys of the values that a routine shares with its caller."""
    buffers = [record.buffer.name for record in routine.shared if record.buffer]
    return [field.data for record in routine.shared for field, _ in record.fields] + buffers


class _Run:
    def __init__(self, word: Sequence[int], log: Trace) -> None:
        self.word, self.log, self.changed = word, log, dict[int, int]()

    def read(self, cell: int) -> int:
        value = self.changed[cell] if cell in self.changed else self.word[cell]
        self.log.reads.append((cell, value))
        return value

    def write(self, cell: int, value: int) -> None:
        self.changed[cell] = value
        self.log.writes.append((cell, value))

    def block(self, block: Block, values: Values) -> Status | None:
        """The status, if the block stops its routine."""
        for node in block:
            status = None
            if isinstance(node, Let):
                values[node.var.data] = evaluate(node.value, values)
            elif isinstance(node, Read):
                values[node.var.data] = value = self.read(evaluate(node.cell, values))
                status = Status.RANGE if value > node.var.top else None
            elif isinstance(node, Write):
                self.write(evaluate(node.cell, values), evaluate(node.value, values))
            elif isinstance(node, Branch):
                case = node.cases.get(evaluate(node.selector, values), node.default)
                status = self.block(case, values)
            elif isinstance(node, Loop):
                for i in node.order(evaluate(node.count, values)):
                    values[node.var.data] = i
                    if (status := self.block(node.body, values)) is not None:
                        break
            elif isinstance(node, Call):
                status = self.call(node, values) or None
            elif isinstance(node, Stop):
                status = node.status
            else:
                self.flash(node, values)
            if status is not None:
                return status
        return None

    def call(self, node: Call, values: Values) -> Status | None:
        names = shared_names(node.routine)
        inner = {name: values[name] for name in names if name in values}
        for parameter, argument in zip(node.routine.parameters, node.arguments, strict=True):
            inner[parameter.data] = evaluate(argument, values)
        status = self.block(node.routine.body, inner)
        values.update({name: inner[name] for name in names if name in inner})
        return status

    def flash(self, node: Put | Fetch | Burn | Erase, values: Values) -> None:
        if isinstance(node, Erase):
            first = evaluate(node.offset, values)
            for cell in range(first, first + node.size):
                self.write(cell, node.blank)
            return
        buffer = values.setdefault(node.buffer.name, [0] * node.buffer.size)
        if isinstance(node, Put):
            buffer[evaluate(node.index, values)] = evaluate(node.value, values)
            return
        first, size = evaluate(node.offset, values), evaluate(node.size, values)
        if isinstance(node, Fetch):
            buffer[:size] = map(self.read, range(first, first + size))
            values[node.var.data] = 0  # a word has no unreadable units
            return
        for cell, byte in enumerate(buffer[:size], first):
            old = self.changed.get(cell, self.word[cell])
            self.write(cell, old & byte if node.blank else old | byte)


def step(tree: Block, word: Sequence[int]) -> Word:
    """The word after one step. A tree that asks to run again is run again."""
    result = trace(tree, word)
    if result.status == Status.AGAIN:
        return step(tree, result.applied_to(word))
    if result.status:
        raise OffCycleError("the word is not on the counter's cycle")
    return result.applied_to(word)

"""The interpreter: the oracle against which all generated C is checked."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..basics.values import Word
from ..errors import OffCycleError
from .expr import evaluate
from .nodes import Block, Branch, Let, Read, Status, Write


@dataclass
class Trace:
    """One step: the (cell, value) pairs that it read and wrote, in order."""

    reads: list[tuple[int, int]] = field(default_factory=list)
    writes: list[tuple[int, int]] = field(default_factory=list)
    status: Status = Status.OK

    def applied_to(self, word: Sequence[int]) -> Word:
        cells = list(word)
        for cell, value in self.writes:
            cells[cell] = value
        return tuple(cells)


def trace(tree: Block, word: Sequence[int]) -> Trace:
    result = Trace()
    result.status = _run(tree, word, {}, result)
    return result


def _run(block: Block, word: Sequence[int], values: dict[str, int], log: Trace) -> Status:
    for node in block:
        if isinstance(node, Let):
            values[node.var.data] = evaluate(node.value, values)
        elif isinstance(node, Read):
            cell = evaluate(node.cell, values)
            values[node.var.data] = word[cell]
            log.reads.append((cell, word[cell]))
            if word[cell] > node.var.top:
                return Status.RANGE
        elif isinstance(node, Write):
            log.writes.append((evaluate(node.cell, values), evaluate(node.value, values)))
        elif isinstance(node, Branch):
            case = node.cases.get(evaluate(node.selector, values), node.default)
            if status := _run(case, word, values, log):
                return status
        else:
            return node.status
    return Status.OK


def step(tree: Block, word: Sequence[int]) -> Word:
    """The word after one step. A tree that asks to run again is run again."""
    result = trace(tree, word)
    if result.status == Status.AGAIN:
        return step(tree, result.applied_to(word))
    if result.status:
        raise OffCycleError("the word is not on the counter's cycle")
    return result.applied_to(word)

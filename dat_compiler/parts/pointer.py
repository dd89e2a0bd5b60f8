"""The paper's cycle-composition lemma: a pointer steps through a program, one slot a step."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..basics.values import Word
from ..design import Cycle, Design, Finding, Numbering, Ranking, require
from ..errors import LimitError
from ..logic import terms as t
from ..tree.builder import Builder
from ..tree.nodes import Block, Branch
from ..tree.symbolic import step
from .arguments import any_word, establish, leaves, number
from .gates import Gate
from .gray import GrayCode
from .program import Program


class Lap(Numbering):
    """The cycle that the data runs through, one whole pass of a program at a time."""

    @abstractmethod
    def prove(self, gates: list[Gate]) -> Iterable[Finding]:
        """Check on `gates` the premises from which the length follows; raise if one fails."""


class Laps(Cycle):
    """Position = lap * slots + slot, where the data is the lap's word with `slot` slots run."""

    def __init__(self, pointer: Numbering, pointer_cells: int, lap: Numbering) -> None:
        self.pointer, self.pointer_cells, self.lap = pointer, pointer_cells, lap
        self.length = pointer.length * lap.length

    @abstractmethod
    def run(self, data: Word, slots: int) -> Word: ...

    @abstractmethod
    def undo(self, data: Word, slots: int) -> Word: ...

    def unrank(self, position: int) -> Word:
        lap, slot = divmod(position, self.pointer.length)
        return self.pointer.unrank(slot) + self.run(self.lap.unrank(lap), slot)

    def rank(self, word: Word) -> int:
        slot = self.pointer.rank(word[: self.pointer_cells])
        lap = self.lap.rank(self.undo(word[self.pointer_cells :], slot))
        return lap * self.pointer.length + slot


class ProgramLaps(Laps):
    lap: Lap
    pointer: GrayCode

    def __init__(self, pointer: GrayCode, program: Program, lap: Lap) -> None:
        super().__init__(pointer, len(pointer.radices), lap)
        self.program = program

    def run(self, data: Word, slots: int) -> Word:
        return self.program.run(data, 0, slots)

    def undo(self, data: Word, slots: int) -> Word:
        return self.program.undo(data, slots)

    def halves(self, design: Design) -> Iterator[Design]:
        """The pointer alone, and each slot with the one that `prev` meets after it."""
        (*there, gates, move), (*back, undoing, unmove) = design.forward, design.backward
        assert isinstance(gates, Branch) and isinstance(undoing, Branch)
        self._counts((*back, unmove), undoing, down=1)
        bare, slots = replace(design, cycle=None), self.pointer.length
        yield replace(bare, forward=(*there, move), backward=(*back, unmove))
        keys = {*gates.cases, *((key - 1) % slots for key in undoing.cases)}
        pairs = ((gates.cases.get(k, ()), undoing.cases.get((k + 1) % slots, ())) for k in keys)
        for forward, backward in {(id(a), id(b)): (a, b) for a, b in pairs}.values():
            yield replace(bare, forward=forward, backward=backward)

    def _counts(self, tree: Block, gates: Branch, down: int) -> None:
        contents, radices = any_word(self.pointer.radices), self.pointer.radices
        word, run = [contents(cell) for cell in range(self.pointer_cells)], step(tree, contents)
        selects = t.eq(run.value(gates.selector), number(self.pointer.digits(word), radices))
        counts = t.bit_and(leaves(run, self.pointer.moved(word, down)), selects)
        establish(counts, "the pointer does not count the slots")

    def prove(self, tree: Block) -> Iterator[Finding]:
        slots, blocks = self.pointer.length, self.program.blocks(self.pointer_cells)
        *before, gates, move = tree
        sound = isinstance(gates, Branch) and gates == Branch(
            gates.selector, dict(enumerate(blocks))
        )
        require(sound, "the tree's slots are not the program's")
        assert isinstance(gates, Branch)
        self._counts((*before, move), gates, down=0)
        yield Finding(
            "proved",
            f"the pointer is one cycle of {slots:,} slots, in which the tree runs the program's "
            f"{len(self.program.gates):,} gates in order",
        )
        yield from self.lap.prove(self.program.gates)


def compose(
    pointer_radices: Word,
    program: Program,
    lap: Lap | None,
    ranking: Ranking | None = None,
    start: Word | None = None,
) -> Design:
    """The pointer takes the first cells. A step writes the gate's cell, then the pointer's."""
    pointer, offset = GrayCode(pointer_radices), len(pointer_radices)
    used, slots = len(program.slots), pointer.length
    whole_lap = range(used)

    def tree(backward: bool, keys: Iterable[int], blocks: list[Block]) -> Block:
        build = Builder()
        reading = pointer.read(build, int(backward))
        cases = dict(sorted(zip(keys, blocks, strict=True), key=lambda case: case[0]))
        return build.block(Branch(reading.slot, cases), reading.step)

    if used > slots:
        raise LimitError(f"a pointer of {slots:,} slots cannot run a program of {used:,}")
    return Design(
        radices=pointer_radices + program.radices,
        forward=tree(False, whole_lap, program.blocks(offset)),
        backward=tree(
            True, ((used - i) % slots for i in whole_lap), program.inverse.blocks(offset)
        ),
        start=pointer.unrank(0) + (start or (lap.unrank(0) if lap else ())),
        cycle=ProgramLaps(pointer, program, lap) if lap else None,
        mechanism=f"A Gray-coded pointer in the first cells counts {slots:,} slots. A step reads "
        f"it, runs the slot's gate on the data ({used:,} slots have one), and moves the pointer.",
        write_order="the gate's cell first and the pointer's last",
        period=slots,
        ranking=ranking,
    )

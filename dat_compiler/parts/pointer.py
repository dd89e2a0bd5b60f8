"""The paper's cycle-composition lemma: a pointer steps through a program, one slot a step."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator

from ..basics import limits
from ..basics.values import Word, brief
from ..design import Cycle, Design, Finding, Numbering, Ranking, require
from ..errors import LimitError
from ..passes.unfold import specialise
from ..tree.nodes import Block, Branch, Builder, Write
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

    def __init__(self, pointer: GrayCode, program: Program, lap: Lap) -> None:
        super().__init__(pointer, len(pointer.radices), lap)
        self.program = program

    def run(self, data: Word, slots: int) -> Word:
        return self.program.run(data, 0, slots)

    def undo(self, data: Word, slots: int) -> Word:
        return self.program.undo(data, slots)

    def prove(self, tree: Block) -> Iterator[Finding]:
        slots = self.pointer.length
        if slots > limits.PROOF_SLOTS:
            raise LimitError(
                f"a proof visits each of the pointer's {brief(slots)} slots, and the limit is "
                f"{limits.PROOF_SLOTS:,}; use fewer cells, so that the pointer is shorter"
            )
        blocks = self.program.blocks(self.pointer_cells)
        first = dict(enumerate(self.pointer.unrank(0)))
        pointer = dict(first)
        for slot in range(slots):
            require(slot == 0 or pointer != first, f"the pointer returns after {slot} slots")
            *gate, step = specialise(tree, pointer)
            expected = blocks[slot] if slot < len(blocks) else ()
            require(tuple(gate) == expected, f"slot {slot} of the tree is not the program's")
            move = (step.cell, step.value) if isinstance(step, Write) else ()
            constants = [expr.data for expr in move if expr.op == "const"]
            require(
                len(constants) == 2 and constants[0] in pointer,
                f"slot {slot} does not end by moving the pointer",
            )
            pointer[constants[0]] = constants[1]
        require(pointer == first, f"the pointer does not return after {slots} slots")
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
        slot = pointer.count(build, reading)
        cases = dict(sorted(zip(keys, blocks, strict=True), key=lambda case: case[0]))
        return build.block(Branch(slot, cases), reading.step)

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

"""Gray codes: every word in one cycle, one write a step, and every cell read. Cell 0 is fastest."""

from math import prod
from typing import NamedTuple

from ..basics.values import Word, from_digits, to_digits
from ..design import Cycle
from ..tree import expr as e
from ..tree.expr import Expr, Operand
from ..tree.nodes import Block, Builder, Write


class Reading(NamedTuple):
    """A Gray code as a tree has read it."""

    digits: list[Expr]  # of its count, least significant first
    step: Write


class GrayCode(Cycle):
    """The modular code: with t the digits of the count, cell i is t[i] - t[i+1].

    Each radix must divide the next, or the last step would not lead back to the first word.
    """

    def __init__(self, radices: Word) -> None:
        self.radices, self.length = radices, prod(radices)

    def _cell(self, digit: int, above: int, radix: int) -> int:
        return (digit - above) % radix

    def _digit(self, cell: Expr, above: Expr, radix: int) -> Expr:
        return e.add_mod(cell, e.mod(above, radix), radix)

    def _falls(self, above: Expr, backward: Operand) -> Operand:
        """Whether a step takes one from the cell, rather than adding one."""
        return backward

    @property
    def _late_step(self) -> bool:
        """All cells step alike, so the tree may pick the cell first and then step it once."""
        return len(set(self.radices)) == 1

    def unrank(self, position: int) -> Word:
        digits = to_digits(position, self.radices)
        return tuple(map(self._cell, digits, (*digits[1:], 0), self.radices))

    def rank(self, word: Word) -> int:
        digits = [0]
        for cell, radix in zip(reversed(word), reversed(self.radices), strict=True):
            digits.append(self._digit(e.const(cell), e.const(digits[-1]), radix).data)
        return from_digits(digits[:0:-1], self.radices)

    def read(self, build: Builder, backward: Operand, first: int = 0) -> Reading:
        """Read the code from the top cell down. The lowest digit that does not wrap moves."""

        def stepped(cell: Expr, above: Expr, radix: int) -> Expr:
            return e.add_mod(cell, e.select(self._falls(above, backward), radix - 1, 1), radix)

        digits: list[Expr] = []
        above = moving = value = e.const(0)
        late = self._late_step
        for i, radix in reversed(list(enumerate(self.radices))):
            cell = build.read(f"g{i}", first + i, radix)
            digit = build.let(f"digit{i}", self._digit(cell, above, radix))
            stops = e.ne(digit, e.select(backward, 0, radix - 1)) if digits else 1
            moving = build.let(f"moving{i}", e.select(stops, first + i, moving))
            candidate = cell if late else stepped(cell, above, radix)
            value = build.let(f"value{i}", e.select(stops, candidate, value))
            digits.append(above := digit)
        value = stepped(value, above, self.radices[0]) if late else value
        return Reading(digits[::-1], Write(moving, value))

    def count(self, build: Builder, reading: Reading) -> Expr:
        return build.let("slot", e.number(reading.digits, list(self.radices)))

    def tree(self, backward: bool) -> Block:
        build = Builder()
        step = self.read(build, int(backward)).step
        return build.block(step)


class ReflectedCode(GrayCode):
    """Gray's own code, for even alphabets: a cell runs backwards while the digit above is odd."""

    def _cell(self, digit: int, above: int, radix: int) -> int:
        return radix - 1 - digit if above % 2 else digit

    def _digit(self, cell: Expr, above: Expr, radix: int) -> Expr:
        return e.select(e.bit_and(above, 1), e.sub(radix - 1, cell), cell)

    def _falls(self, above: Expr, backward: Operand) -> Operand:
        return e.xor(e.bit_and(above, 1), backward)

    @property
    def _late_step(self) -> bool:
        return False

"""The Gray code: every word, one write a step, and every cell read. Cell 0 is fastest."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

from ..basics.values import Word, from_digits, to_digits
from ..design import Cycle, Finding
from ..logic import terms as t
from ..logic.terms import Value
from ..tree import expr as e
from ..tree.builder import Builder
from ..tree.expr import Expr, Operand
from ..tree.nodes import Block, Write, write
from ..tree.symbolic import add_mod, step
from .arguments import any_word, counted, establish, leaves


class Reading(NamedTuple):
    """A Gray code as a tree has read it."""

    step: Write
    slot: Expr  # its position, or 0 if that was not asked for
    digit: Expr  # the lowest of the count
    high: Expr  # not 0 if any other digit is not; again only if asked for


class GrayCode(Cycle):
    """The modular code: with t the digits of the count, cell i is t[i] - t[i+1].

    Each radix must divide the next, or the last step would not lead back to the first word.
    """

    def __init__(self, radices: Word) -> None:
        self.radices, self.length = radices, prod(radices)

    def unrank(self, position: int) -> Word:
        digits = to_digits(position, self.radices)
        pairs = zip(digits, (*digits[1:], 0), self.radices, strict=True)
        return tuple((digit - above) % radix for digit, above, radix in pairs)

    def rank(self, word: Word) -> int:
        digits = [0]
        for cell, radix in zip(reversed(word), reversed(self.radices), strict=True):
            digits.append((cell + digits[-1]) % radix)
        return from_digits(digits[:0:-1], self.radices)

    def digits(self, word: Sequence[Value]) -> list[Value]:
        """`rank` on terms, as the digits of the count."""
        digits: list[Value] = [0]
        for cell, radix in zip(reversed(word), reversed(self.radices), strict=True):
            digits.append(add_mod(t.mod(digits[-1], radix), cell, radix))
        return digits[:0:-1]

    def moved(self, word: Sequence[Value], down: Value = 0) -> list[Value]:
        """The word whose count is one more, or one less."""
        digits, cells = counted(self.digits(word), self.radices, down), []
        for digit, above, radix in zip(digits, (*digits[1:], 0), self.radices, strict=True):
            difference = t.sub(digit, t.mod(above, radix))
            cells.append(t.add(difference, t.ite(t.lt(difference, 0), radix, 0)))
        return cells

    def prove(self, tree: Block) -> Iterator[Finding]:
        contents = any_word(self.radices)
        after = self.moved([contents(cell) for cell in range(len(self.radices))])
        establish(leaves(step(tree, contents), after), "the tree does not add one to the count")
        yield Finding("proved", "on every word the tree adds one to the count that the word spells")

    def read(
        self, build: Builder, backward: Operand, first: int = 0, wanted: str = "count"
    ) -> Reading:
        """Read the code from the top cell down. The lowest digit that does not wrap moves."""
        cells, most, alike = len(self.radices), max(self.radices), len(set(self.radices)) == 1

        def stepped(letter: Expr, radix: int) -> Expr:
            return e.add_mod(letter, e.select(backward, radix - 1, 1), radix)

        if cells == 1:
            letter = build.read("pointer", first, most)
            return Reading(write(first, stepped(letter, most)), letter, letter, e.const(0))
        digit = build.variable("digit", 0, most - 1)
        moving = build.variable("moving", cells - 1, cells - 1)
        value = build.variable("value", 0, most - 1)
        count = build.variable("slot", 0, self.length - 1) if wanted == "count" else e.const(0)
        high = build.variable("high", 0, 2 * most - 1) if wanted == "high" else e.const(0)

        def read_cell(cell: Expr, radix: int) -> None:
            letter = build.read("letter", e.add(cell, first), radix)
            if wanted == "high":
                build.set(high, e.bit_or(high, digit))
            build.set(digit, e.add_mod(e.mod(digit, radix), letter, radix))
            if wanted == "count":
                build.set(count, e.add(e.mul(count, radix), digit))
            stops = e.ne(digit, e.select(backward, 0, radix - 1))
            build.set(moving, e.select(stops, cell, moving))
            candidate = letter if alike else stepped(letter, radix)
            build.set(value, e.select(e.eq(moving, cell), candidate, value))

        if alike:
            with build.loop("cell", cells, falling=True) as cell:
                read_cell(cell, most)
        else:
            for i, radix in reversed(list(enumerate(self.radices))):
                read_cell(e.const(i), radix)
        move = write(e.add(moving, first), stepped(value, most) if alike else value)
        return Reading(move, count, digit, high)

    def tree(self, backward: bool) -> Block:
        build = Builder()
        return build.block(self.read(build, int(backward), wanted="").step)

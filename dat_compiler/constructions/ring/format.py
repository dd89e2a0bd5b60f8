"""What each byte of a ring holds.

A lap is one round of the ring's n bytes, and laps are numbered from 1. Step p of a lap writes byte
p alone, so the count is n times the laps that are done, plus p. Lap L gives byte i the parity of L
in its top bit, and below that digit i mod D of L in base 128, where D is the number of digits.
Each byte is stored xor the blank value, so blank memory is what a lap 0 would have written.

The place where the top bit changes is called the edge. It gives p, and any D bytes in a row that
do not cross it give L.
"""

from collections.abc import Callable
from functools import cached_property

from ...tree import expr as e
from ...tree.builder import Builder
from ...tree.expr import Expr, Formula


class RingBytes:
    """The size of a ring, and the formulas that write and read its bytes."""

    def __init__(self, cells: int, digits: int, erased: int) -> None:
        self.cells = cells
        self.digits = digits
        self.erased = erased
        self.laps = 128**digits
        self.length = cells * self.laps

    @property
    def copies(self) -> int:
        """The number of bytes that hold each digit. Some digits may have one more."""
        return self.cells // self.digits

    @cached_property
    def byte(self) -> Formula:
        """The formula for the byte that a lap writes to a cell."""
        build = Builder()
        lap = e.var("lap", 2 * self.laps)
        cell = e.var("cell", self.cells - 1)
        shift = build.let("shift", e.mul(e.remainder(cell, self.digits), 7))
        digit = build.let("digit", e.bit_and(e.shr(lap, shift), 127))
        value = e.xor(e.select(e.bit_and(lap, 1), e.bit_or(digit, 128), digit), self.erased)
        purpose = "What a lap writes to a cell: its parity, above one of its base-128 digits."
        return build.formula("lap_byte", purpose, value, lap, cell)

    def before(self, lap: Expr) -> Expr:
        """Return the lap before this one, in a form that only `byte` may take."""
        return e.add(lap, self.laps - 1)

    def read_lap(self, build: Builder, cell_of: Callable[[Expr], Expr]) -> Expr:
        """Read a lap's number, taking each digit from the cell that `cell_of` gives for it."""
        lap = build.variable("lap", 0, self.laps - 1)
        with build.loop("digit", self.digits, falling=True) as digit:
            cell = build.let("source", cell_of(digit), min(self.cells, 3 * self.digits + 1) - 1)
            stored = e.bit_and(e.xor(build.read("stored", cell, 256), self.erased), 127)
            build.set(lap, e.bit_or(e.shl(lap, 7), stored) if self.digits > 1 else stored)
        return lap

    def read_safe_lap(self, build: Builder, early: Expr) -> Expr:
        """Read the number of the lap under way from bytes that cannot be torn.

        Those are bytes 1 to D. If the lap is `early`, it has not passed them yet. Then the number
        is one more than that in bytes D + 2 to 2D + 1, which still hold the lap before.
        """
        d = self.digits

        def cell_of(digit: Expr) -> Expr:
            if d == 1:
                return e.select(early, 3, 1)
            return e.add(
                e.select(e.lt(early, digit), digit, e.add(digit, d)), e.select(early, d, 0)
            )

        return e.bit_and(e.add(self.read_lap(build, cell_of), early), self.laps - 1)

"""What each byte of a ring holds, and the steps that find their place by a binary search.

Count = lap * n + p. Step p of a lap writes byte p alone: the lap's parity in the top bit, and
base-128 digit p mod D of the lap's number below it.
"""

from collections.abc import Callable
from functools import cached_property

from ...tree import expr as e
from ...tree.builder import Builder
from ...tree.expr import Expr, Formula
from ...tree.nodes import Block, Record, Routine, Status, Stop


class RingBytes:
    def __init__(self, cells: int, digits: int, erased: int) -> None:
        self.cells, self.digits, self.erased = cells, digits, erased
        self.laps = 1 << 7 * digits
        self.length = cells * self.laps
        self.edge = Record.of(
            "edge",
            lap=(self.laps - 1, "the lap that wrote `last`"),
            last=(cells - 1, "the last byte with the parity of byte 0"),
            last_byte=(255, "what that holds"),
            ahead_byte=(255, "what the byte after it holds; byte 0 follows the last of all"),
        )

    @cached_property
    def byte(self) -> Formula:
        build, lap, cell = Builder(), e.var("lap", 2 * self.laps), e.var("cell", self.cells - 1)
        shift = build.let("shift", e.mul(e.remainder(cell, self.digits), 7))
        digit = build.let("digit", e.bit_and(e.shr(lap, shift), 127))
        value = e.xor(e.select(e.bit_and(lap, 1), e.bit_or(digit, 128), digit), self.erased)
        purpose = "What a lap writes to a cell: its parity, above one of its base-128 digits."
        return build.formula("lap_byte", purpose, value, lap, cell)

    def before(self, lap: Expr) -> Expr:
        """The lap before, as `byte` takes it."""
        return e.add(lap, self.laps - 1)

    def read_lap(self, build: Builder, cell_of: Callable[[Expr], Expr]) -> Expr:
        """A lap's number, from a cell for each of its digits."""
        lap = build.variable("lap", 0, self.laps - 1)
        with build.loop("digit", self.digits, falling=True) as digit:
            cell = build.let("source", cell_of(digit), min(self.cells, 3 * self.digits + 1) - 1)
            stored = e.bit_and(e.xor(build.read("stored", cell, 256), self.erased), 127)
            build.set(lap, e.bit_or(e.shl(lap, 7), stored) if self.digits > 1 else stored)
        return lap

    def read_safe_lap(self, build: Builder, early: Expr) -> Expr:
        """The lap under way, from bytes that cannot be torn.

        They are 1..D, unless the lap is `early` and has not passed those. Then they are D+2..2D+1,
        which still hold the lap before.
        """
        d = self.digits

        def cell_of(digit: Expr) -> Expr:
            if d == 1:
                return e.select(early, 3, 1)
            return e.add(
                e.select(e.lt(early, digit), digit, e.add(digit, d)), e.select(early, d, 0)
            )

        return e.bit_and(e.add(self.read_lap(build, cell_of), early), self.laps - 1)

    @cached_property
    def find(self) -> Routine:
        build = Builder()
        lap, last, last_byte, ahead_byte = (field for field, _ in self.edge.fields)
        first = build.read("first", 0, 256)
        build.set(last, 0)
        build.set(last_byte, first)
        build.set(ahead_byte, first)
        span = build.variable("span", self.cells, self.cells)
        with build.loop("halving", (self.cells - 1).bit_length()):
            probe = build.let("probe", e.add(last, e.shr(span, 1)), self.cells - 1)
            byte = build.read("byte", probe, 256)
            with build.when(e.lt(e.xor(byte, first), 128)):
                build.set(last, probe)
                build.set(last_byte, byte)
            with build.otherwise():
                build.set(ahead_byte, byte)
            build.set(span, e.sub(span, e.shr(span, 1)))
        early = build.let("early", e.lt(last, self.digits + 1))
        build.set(lap, self.read_safe_lap(build, early))
        build.stop_if(e.ne(e.shr(e.xor(first, self.erased), 7), e.bit_and(lap, 1)), Status.WORD)
        purpose = (
            "Finds where the parity changes, by a binary search. One of the two bytes there may be "
            "torn, so the lap's number comes from bytes away from them."
        )
        return build.routine("find_edge", purpose, self.edge)

    def tree(self, backward: bool) -> Block:
        build = Builder()
        lap, last, last_byte, ahead_byte = (field for field, _ in self.edge.fields)
        build.call(self.find)
        wraps = build.let("wraps", e.eq(last, self.cells - 1))
        ahead = build.let("ahead", e.select(wraps, 0, e.add(last, 1)), self.cells - 1)
        last_new = build.let("last_new", self.byte(lap, last))
        torn = e.ne(last_byte, last_new)
        if not backward:
            ahead_new = build.let("ahead_new", self.byte(e.add(lap, wraps), ahead))
            with build.when(torn):
                # Beside a torn byte the next one is whole, and its digit is about to gain 0 or 1.
                new, old = (e.xor(byte, self.erased) for byte in (ahead_new, ahead_byte))
                gain = build.let("gain", e.bit_and(e.sub(e.add(new, 256), old), 127))
                build.stop_if(e.lt(1, gain), Status.WORD)
            build.write(e.select(torn, last, ahead), e.select(torn, last_new, ahead_new))
            return build.block()

        # Stepping back past a torn byte would strand it away from the edge, so that call mends
        # it instead, and asks to be run again.
        ahead_old = build.let("ahead_old", self.byte(e.add(self.before(lap), wraps), ahead))
        with build.when(e.ne(ahead_byte, ahead_old)):
            build.stop_if(torn, Status.WORD)
            build.write(ahead, ahead_old)
            build.add(Stop(Status.AGAIN))
        build.write(last, self.byte(self.before(lap), last))
        build.stop_if(torn, Status.AGAIN)
        return build.block()

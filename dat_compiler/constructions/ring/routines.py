"""A ring's functions that read every byte, or keep state. They work on the memory itself, since a
ring may be larger than RAM. docs/eeprom.md says what `_open` survives."""

from functools import partial

from ...parts.state import AMOUNT, need_open, result_of, state_of
from ...tree import expr as e
from ...tree.builder import Builder
from ...tree.expr import Expr
from ...tree.nodes import Routine, Status, Stop
from .format import RingBytes


class RingRoutines:
    def __init__(self, ring: RingBytes, bits: int) -> None:
        self.ring, self.bits, self.n = ring, bits, ring.cells
        self.state = state_of(
            bits,
            lap=(ring.laps - 1, "whole laps in the count"),
            cell=(self.n, "the byte that is written next"),
        )
        self.count, self.lap, self.cell, self.is_open = (field for field, _ in self.state.fields)
        self.copies = self.n // ring.digits  # that every digit has

    def _position(self, lap: Expr, cell: Expr) -> Expr:
        return e.at_most(e.add(e.mul(lap, self.n), cell), self.ring.length - 1)

    def rank(self) -> Routine:
        build, ring, position = Builder(), self.ring, result_of("position", self.bits)
        first, beyond = build.read("first", 0, 256), build.read("beyond", ring.digits + 1, 256)
        early = build.let("early", e.shr(e.xor(first, beyond), 7))
        lap = build.set(e.var("lap", ring.laps - 1), ring.read_safe_lap(build, early))
        done = build.variable("done", self.n, self.n)
        with build.loop("cell", self.n) as cell:
            byte = build.read("byte", cell, 256)
            with build.when(e.ne(byte, ring.byte(lap, cell))):
                build.stop_if(e.ne(done, self.n), Status.WORD)
                build.set(done, cell)
                with build.when(e.bit_or(early, e.ne(cell, 0))):
                    build.set(lap, e.bit_and(ring.before(lap), ring.laps - 1))
        count = self._position(lap, e.select(e.eq(done, self.n), 0, done))
        build.set(position, build.let("count", count))  # a wide result needs no wide arithmetic
        purpose = (
            "The first byte that is not this lap's is written next, and may be torn. All after it "
            "must be from the lap before, or from this one if that is byte 0 and the lap is done."
        )
        return build.routine("rank", purpose, position)

    def unrank(self) -> Routine:
        build, ring, position = Builder(), self.ring, e.var("position", 2**self.bits - 1)
        if ring.length <= position.top:
            build.stop_if(e.lt(ring.length - 1, position), Status.POSITION)
        count = build.variable("count", position, ring.length - 1)
        lap, done = build.let("lap", e.div(count, self.n)), build.let("done", e.mod(count, self.n))
        with build.loop("cell", self.n) as cell:
            build.write(cell, ring.byte(e.add(lap, e.lt(cell, done)), cell))
        return build.routine("unrank", "", position)

    def _match(self) -> Routine:
        build, ring, n = Builder(), self.ring, self.n
        lap, damage = e.var("lap", ring.laps - 1), e.var("damage", 1)
        written = build.variable(
            "written", e.eq(build.read("end", n - 1, 256), ring.byte(lap, e.const(n - 1))), 1
        )
        wrong = build.variable("wrong", 0, n)
        exact, near = build.variable("exact", n, n), build.variable("near", n, n)
        with build.loop("cell", n) as cell:
            byte = build.read("byte", cell, 256)
            with build.when(e.ne(byte, ring.byte(lap, cell))):
                build.set(near, exact)
                build.set(exact, n)
            build.set(exact, e.select(e.bit_and(written, e.eq(wrong, 0)), cell, exact))
            build.set(near, e.select(e.bit_and(written, e.lt(wrong, 2)), cell, near))
            build.set(written, e.eq(byte, ring.byte(e.add(lap, 1), cell)))
            build.set(wrong, e.select(written, wrong, e.add(wrong, 1)))
        found = build.let("found", e.select(damage, near, exact) if self.copies < 5 else near)
        build.stop_if(e.eq(found, n), Status.OK)
        with build.when(e.ne(self.cell, n)):
            later = build.let("later", e.eq(lap, e.bit_and(e.add(self.lap, 1), ring.laps - 1)))
            if self.copies < 5:  # two counts that are far apart may both fit
                earlier = e.eq(self.lap, e.bit_and(e.add(lap, 1), ring.laps - 1))
                low, high = e.select(later, self.cell, found), e.select(later, found, self.cell)
                close = e.bit_and(e.bit_or(later, earlier), e.lt(e.add(high, n), e.add(low, 4)))
                build.stop_if(e.bit_and(e.ne(lap, self.lap), e.eq(close, 0)), Status.WORD)
            build.stop_if(e.eq(later, 0), Status.OK)
        build.set(self.lap, lap)
        build.set(self.cell, found)
        purpose = (
            "Finds the highest count with this many whole laps that fits: its last byte is exactly "
            "as `written`, and at most one other is wrong, apart from the one written next. "
            "It goes into the state, unless a higher one is there."
        )
        return build.routine("match", purpose, self.state, lap, *[damage] * (self.copies < 5))

    def _rule_out_doubt(self, build: Builder) -> None:
        """Where a digit has two copies and they differ, either could be the wrong one."""
        ring, seen = self.ring, build.variable("seen", 0, 1)
        with build.loop("cell", self.n) as cell:
            expected = ring.byte(e.add(self.lap, e.lt(cell, self.cell)), cell)
            with build.when(e.ne(build.read("byte", cell, 256), expected)):
                paired = e.lt(self.n - 2 * ring.digits - 1, e.remainder(cell, ring.digits))
                doubtful = e.bit_and(paired, e.ne(cell, self.cell))
                build.stop_if(e.bit_or(seen, doubtful), Status.WORD)
                build.set(seen, 1)

    def _search(self) -> Routine:
        build, ring, match = Builder(), self.ring, self._match()
        small = self.copies < 5  # then an undamaged reading must win
        build.set(self.cell, self.n)
        with build.loop("damage", 1 + small) as damage:
            with build.loop("row", min(3, self.copies)) as row:
                lap = ring.read_lap(build, partial(e.add, e.mul(row, ring.digits)))
                for each in (lap, e.bit_and(ring.before(lap), ring.laps - 1)):
                    build.call(match, each, *[damage] * small)
            build.stop_if(e.ne(self.cell, self.n), Status.OK)
        build.add(Stop(Status.WORD))
        purpose = (
            "Of three rows of bytes, the edge spoils one at most and damage another. So one holds "
            "the lap under way, or the lap before."
        )
        return build.routine("search", purpose, self.state)

    def open(self) -> Routine:
        build, ring = Builder(), self.ring
        build.set(self.is_open, 0)
        build.call(self._search())
        if self.copies < 3:
            self._rule_out_doubt(build)
        # One below 0 is what blank memory reads as, if its last byte is damaged.
        with build.when(e.bit_and(e.eq(self.lap, ring.laps - 1), e.eq(self.cell, self.n - 1))):
            build.set(self.lap, 0)
            build.set(self.cell, 0)
        build.set(self.count, build.let("count", self._position(self.lap, self.cell)))
        build.set(self.is_open, 1)
        return build.routine("open", "", self.state)

    def add(self) -> Routine:
        build, ring = Builder(), self.ring
        need_open(build, self.state, ring.length - 2)
        build.set(self.is_open, 0)
        with build.loop("done", AMOUNT):
            byte = build.let("byte", ring.byte(e.add(self.lap, 1), self.cell))
            build.write(self.cell, byte)
            build.stop_if(e.ne(build.read("stored", self.cell, 256), byte), Status.WORN)
            build.set(self.count, e.add(self.count, 1))
            wraps = build.let("wraps", e.eq(self.cell, self.n - 1))
            build.set(self.lap, e.add(self.lap, wraps))
            build.set(self.cell, e.select(wraps, 0, e.add(self.cell, 1)))
        build.set(self.is_open, 1)
        return build.routine("add", "", self.state, AMOUNT)


def routines(ring: RingBytes, bits: int) -> list[Routine]:
    each = RingRoutines(ring, bits)
    return [each.open(), each.add(), each.rank(), each.unrank()] if ring.length <= 2**bits else []

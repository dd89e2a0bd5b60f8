"""`ring`: a counter for EEPROM, with even wear, that survives a power cut at any write.

Count = lap * n + p. Step p of a lap writes byte p alone: the lap's parity in the top bit, and
base-128 digit p mod D of the lap's number below it. docs/eeprom.md has the fault model.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..basics import limits
from ..basics.values import Word, whole
from ..design import Cycle, Design, Medium, Parameters, Ranking
from ..errors import InputError, OffCycleError
from ..tree import expr as e
from ..tree.expr import Expr
from ..tree.nodes import Block, Builder, Status, Stop, when, write
from .base import Option, cells_of
from .media import ENDURANCE, ERASED, endurance_of, erased_of

OPTIONS = (ERASED, ENDURANCE, Option("stride", "size", "BYTES", "the size of a wear unit"))
DEFAULT = Medium(erased=0xFF, endurance=1_000_000, stride=1)
_FOREIGN = (Stop(Status.WORD),)


class Boundary(NamedTuple):
    """Where the parity changes. At most one of the two bytes there can be torn."""

    first_byte: Expr
    last: Expr  # the last cell with the parity of cell 0
    last_byte: Expr
    ahead_byte: Expr  # what the cell after it holds; cell 0 follows the last


class Ring(Cycle):
    def __init__(self, cells: int, digits: int, erased: int) -> None:
        self.cells, self.digits, self.erased = cells, digits, erased
        self.laps = 1 << 7 * digits
        self.length = cells * self.laps

    def _byte(self, lap: int, cell: int) -> int:
        digit = lap % self.laps >> 7 * (cell % self.digits) & 127
        return (lap % 2 << 7 | digit) ^ self.erased

    def unrank(self, position: int) -> Word:
        lap, done = divmod(position, self.cells)
        return tuple(self._byte(lap + (cell < done), cell) for cell in range(self.cells))

    def rank(self, word: Word) -> int:
        """The count, allowing for one torn byte where the next write will go."""
        n, early = self.cells, (word[0] ^ word[self.digits + 1]) >= 128
        stored = (word[self._source(i, early)] ^ self.erased for i in range(self.digits))
        lap = early + sum((byte & 127) << 7 * i for i, byte in enumerate(stored))
        done = next((i for i in range(n) if word[i] != self._byte(lap, i)), n)
        position = ((lap - 1) * n + (done if done or early else n)) % self.length
        for cell, expected in enumerate(self.unrank(position)):
            if word[cell] != expected and cell != position % n:
                raise OffCycleError(
                    f"the memory holds foreign data, not a word on the ring's cycle: cell {cell} "
                    f"is 0x{word[cell]:02X}; check the address, --erased, --endurance and --stride"
                )
        return position

    def landmarks(self, radices: Word) -> Iterator[int]:
        """Both ends of the laps around each digit's carry, and each byte of a short ring."""
        n = self.cells
        places = sorted(
            {*range(n if n <= 64 else 2 * self.digits + 2), *range(0, n, n // 8 + 1), n - 2, n - 1}
        )
        for lap in (0, *(128**i - back for i in range(1, self.digits + 1) for back in (1, 0))):
            yield from ((lap * n + place) % self.length for place in places)

    def _search(self, build: Builder) -> Boundary:
        """Binary search on the parity bit. Bytes are kept as their difference from the first."""
        first = build.read("first", 0, 256)
        last = behind = ahead = e.const(0)
        span = self.cells
        while span > 1:
            probe = build.let(f"probe{span}", e.add(last, span // 2), self.cells - 1)
            change = build.let(f"change{span}", e.xor(build.read(f"byte{span}", probe, 256), first))
            same = e.lt(change, 128)
            # Where it can, the index gains a bit instead: the probe then needs no register.
            moved = probe if self.cells & (self.cells - 1) else e.bit_or(last, span // 2)
            last = build.let(f"last{span}", e.select(same, moved, last))
            behind = build.let(f"behind{span}", e.select(same, change, behind))
            ahead = build.let(f"ahead{span}", e.select(same, ahead, change))
            span -= span // 2
        last_byte = build.let("last_byte", e.xor(behind, first))
        return Boundary(first, last, last_byte, build.let("ahead_byte", e.xor(ahead, first)))

    def _source(self, digit: int, early: bool) -> int:
        """A cell with this digit that cannot be torn.

        It is among cells 1..D, unless the lap is `early` and has not passed them. Then it is among
        cells D+2..2D+1, which still hold the lap before.
        """
        first = self.digits + 2 if early else 1
        return first + (digit - first) % self.digits

    def _lap(self, build: Builder, boundary: Boundary) -> list[Expr]:
        """The digits of the lap that wrote `last`. Sums stay in a byte, for 8-bit parts."""
        carry = early = build.let("early", e.lt(boundary.last, self.digits + 1))
        lap = []
        for i in range(self.digits):
            cell = e.select(early, self._source(i, True), self._source(i, False))
            stored = e.bit_and(e.xor(build.read(f"raw{i}", cell, 256), self.erased), 127)
            total = build.let(f"sum{i}", e.add(stored, carry), 128)
            lap.append(build.let(f"digit{i}", e.bit_and(total, 127)))
            carry = e.shr(total, 7)
        parity = build.let("parity", e.shr(e.xor(boundary.first_byte, self.erased), 7))
        build.add(when(e.bit_and(e.xor(parity, lap[0]), 1), _FOREIGN))
        return lap

    def tree(self, backward: bool) -> Block:
        build = Builder()
        boundary = first_byte, last, last_byte, ahead_byte = self._search(build)
        place = build.let("place", e.mod(last, self.digits) if self.digits > 1 else e.const(0))
        lap = self._lap(build, boundary)
        this = build.let("this_lap", e.xor(e.bit_and(first_byte, 128), self.erased & 127))
        other = e.xor(this, 128)  # a byte is its digit, xor the mark of its lap's parity

        def at_place(name: str, digits: list[Expr]) -> Expr:
            chosen = digits[-1]
            for i, digit in reversed(list(enumerate(digits[:-1]))):
                chosen = e.select(e.eq(place, i), digit, chosen)
            return build.let(name, chosen)

        wraps = build.let("wraps", e.eq(last, self.cells - 1))
        ahead = build.let("ahead", e.select(wraps, 0, e.add(last, 1)), self.cells - 1)
        last_new = build.let("last_new", e.xor(at_place("last_digit", lap), this))
        torn = e.ne(last_byte, last_new)
        if not backward:
            following = at_place("following", lap[1:] + lap[:1])
            digit = build.let("digit", e.select(wraps, e.bit_and(e.add(lap[0], 1), 127), following))
            # Beside a torn byte the next one is whole, and its digit is about to gain 0 or 1.
            inner, old = Builder(), e.bit_and(e.xor(ahead_byte, self.erased), 127)
            gain = inner.let("gain", e.bit_and(e.sub(e.add(digit, 128), old), 127))
            retry = inner.block(when(e.lt(1, gain), _FOREIGN), write(last, last_new))
            step = write(ahead, e.xor(digit, e.select(wraps, other, this)))
            return build.block(when(torn, retry, (step,)))

        before, borrow = [], e.const(1)
        for i, digit in enumerate(lap):
            before.append(build.let(f"before{i}", e.bit_and(e.sub(e.add(digit, 128), borrow), 127)))
            borrow = build.let(f"borrow{i}", e.bit_and(borrow, e.eq(digit, 0)))
        following = e.xor(at_place("following", before[1:] + before[:1]), other)
        ahead_old = build.let("ahead_old", e.select(wraps, e.xor(lap[0], this), following))
        # Stepping back past a torn byte would strand it away from the boundary, so that call
        # mends it instead, and asks to be run again.
        again = Stop(Status.AGAIN)
        undo = (write(last, e.xor(at_place("last_before", before), other)), when(torn, (again,)))
        mend = (when(torn, _FOREIGN), write(ahead, ahead_old), again)
        return build.block(when(e.ne(ahead_byte, ahead_old), mend, undo))


def configure(m: int | None, n: int | None, options: dict[str, Any]) -> Parameters:
    if m not in (None, 256):
        raise InputError(f"ring's cells are bytes: leave out -m {m}")
    if n is None:
        raise InputError("ring needs its number of bytes; -n 16 would work")
    return {"cells": cells_of(n), **vars(_medium(vars(DEFAULT) | options))}


def _medium(parameters: Parameters) -> Medium:
    stride = whole("--stride", parameters.get("stride"), 1, limits.STRIDE)
    return Medium(erased_of(parameters), endurance_of(parameters), stride)


def build(parameters: Parameters) -> Design:
    n, medium = whole("cells (-n)", parameters.get("cells"), 1, limits.CELLS), _medium(parameters)
    digits = -(-medium.endurance.bit_length() // 7)  # 128^D > endurance: no wrap within its life
    if n < 2 * digits + 2:
        raise InputError(
            f"ring has too few bytes at -n {n} for --endurance {medium.endurance}; "
            f"-n {2 * digits + 2} would work"
        )
    ring = Ring(n, digits, medium.erased)
    flags = f"--construction ring -n {n} --erased 0x{medium.erased:02X}"
    return Design(
        radices=(256,) * n,
        forward=ring.tree(backward=False),
        backward=ring.tree(backward=True),
        start=ring.unrank(0),
        cycle=ring,
        mechanism="Each lap writes the bytes in turn: the lap's parity in the top bit, and a "
        "base-128 digit of its number below. A binary search on the parity finds the last byte "
        "written. The lap's number is read from bytes away from there, which cannot be torn. If "
        "the last byte is not exactly right, its step did not happen and it is written again.",
        period=n,
        ranking=Ranking("ring", {"digits": digits}),
        medium=medium,
        flags=f"{flags} --endurance {medium.endurance} --stride {medium.stride}",
    )

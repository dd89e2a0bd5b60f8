"""How a tally finds its count. docs/flash.md has the format."""

from functools import cached_property

from ...parts.state import state_of
from ...tree import expr as e
from ...tree.builder import Builder
from ...tree.expr import Expr, Operand
from ...tree.nodes import Buffer, Routine, Status, Stop
from .format import HEADER, POLYNOMIAL, Pages

WORD = 2**32 - 1


class TallyReading:
    """The state, and the routines that fill it. Sharing it keeps the code small."""

    def __init__(self, pages: Pages, bits: int) -> None:
        self.pages, self.flash, self.bits, self.most = pages, pages.flash, bits, 2**bits - 1
        self.size, self.blank = self.flash.page * self.flash.pages, self.flash.erased
        self.buffer = Buffer("state.buffer", pages.header)
        self.state = state_of(
            bits,
            base=(self.most, "the count in the live page's header"),
            goal=(self.most, "the count that is being stored"),
            stamp=(WORD, "twice the live page's generation plus 2, or 0 on blank memory"),
            page=(self.size - 1, "its offset"),
            marks=(pages.marks, "the number of its last mark"),
            found=(WORD, "what the last look at the memory found"),
        )._replace(buffer=self.buffer)
        fields = [field for field, _ in self.state.fields]
        self.count, self.base, self.goal, self.stamp, self.page = fields[:5]
        self.marks, self.found, self.is_open = fields[5:]
        self.at = e.var("at", self.flash.page - 1)  # an offset in the live page
        self.by_bit = pages.stripe % 8 != 0  # two marks share a byte, so a scan tells bits apart

    def _offset(self, at: Operand) -> Expr:
        return e.at_most(e.add(self.page, at), self.size - 1)

    @cached_property
    def scan(self) -> Routine:
        build, unit = Builder(), self.flash.unit
        units = e.var("units", self.size // unit)
        build.set(self.found, 0)
        with build.loop("unit", units, falling=True) as i:
            offset = self._offset(e.add(self.at, e.mul(i, unit)))
            unreadable = build.fetch(self.buffer, offset, unit)
            with build.loop("byte", unit, falling=True) as j:
                byte = e.add(e.mul(i, unit), j)
                bits = build.let(
                    "bits", e.select(unreadable, 255, e.xor(self.buffer.at(j), self.blank))
                )
                with build.when(e.ne(bits, 0)):
                    with_bits = e.add(e.mul(byte, 256), bits)
                    build.set(self.found, with_bits if self.by_bit else e.add(byte, 1))
                    build.add(Stop(Status.OK))
        form = "its index times 256 plus its bits" if self.by_bit else "its index plus 1"
        purpose = (
            f"Finds the last byte that is not blank, as {form}, or else 0. It looks from the end, "
            "since an earlier one may be weak or skipped."
        )
        return build.routine("scan", purpose, self.state, self.at, units)

    @cached_property
    def seal(self) -> Routine:
        build, seed = Builder(), self.pages.seed
        page, given = e.var("page", self.size - 1), e.var("given", HEADER)
        low = build.variable("low", e.xor(page, seed & WORD), WORD)
        high = build.variable("high", seed >> 32, WORD)
        with build.loop("i", HEADER) as i:
            with build.when(e.eq(e.lt(i, given), 0)):
                build.put(self.buffer, i, e.bit_and(low, 255))
            build.set(low, e.xor(low, self.buffer.at(i)))
            with build.loop("bit", 8):
                carry = build.let("carry", e.bit_and(low, 1))
                build.set(low, e.bit_or(e.shr(low, 1), e.shl(e.bit_and(high, 1), 31)))
                build.set(high, e.shr(high, 1))
                with build.when(carry):
                    build.set(low, e.xor(low, POLYNOMIAL & WORD))
                    build.set(high, e.xor(high, POLYNOMIAL >> 32))
        build.set(self.found, e.bit_or(low, high))
        purpose = (
            "Runs a CRC-64 over a header for the page at this offset. Past the bytes that are "
            "given, it writes the check. It finds 0 if the header is valid."
        )
        return build.routine("seal", purpose, self.state, page, given)

    def _take_header(self, build: Builder, page: Expr) -> None:
        stamp, base = build.variable("stamp", 0, WORD), build.variable("base", 0, self.most)
        with build.loop("i", 4 + self.bits // 8, falling=True) as i:
            build.set(base, e.bit_or(e.shl(base, 8), e.shr(stamp, 24)))
            kept = e.shl(e.bit_and(stamp, 0xFFFFFF), 8)
            build.set(stamp, e.bit_or(kept, self.buffer.at(i)))
        if not self.blank:
            build.set(stamp, e.bit_and(stamp, WORD - 1))
        with build.when(e.bit_and(e.eq(self.found, 0), e.lt(self.stamp, stamp))):
            build.set(self.stamp, stamp)
            build.set(self.page, page)
            build.set(self.base, base)
            if self.bits < 64:  # until the marks are counted, they say whether the base is too wide
                build.set(self.marks, 0)
                with build.loop("i", 8 - self.bits // 8) as i:
                    high = self.buffer.at(e.add(i, 4 + self.bits // 8))
                    build.set(self.marks, e.select(e.ne(high, 0), 1, self.marks))

    def count_marks(self, build: Builder) -> None:
        """After a scan of them."""
        grain = 1 if self.by_bit else 8
        programs, width = self.flash.programs, self.pages.stripe // grain
        size, most = 8 * self.flash.unit // grain, 8 * self.flash.page // grain
        if not self.by_bit:
            found = build.variable("reach", self.found, most)
        else:
            found = build.variable("reach", e.mul(e.shr(self.found, 8), 8), most)
            bits = build.variable("bits", e.bit_and(self.found, 255), 255)
            with build.loop("bit", 8), build.when(e.ne(bits, 0)):
                build.set(found, e.add(found, 1))
                build.set(bits, e.shr(bits, 1))
        if width * programs == size:
            build.set(self.marks, e.quotient(e.add(found, width - 1), width))
        else:  # the bits that are left over count as the unit's last mark
            unit = build.let("unit", e.quotient(found, size))
            rest = build.let("rest", e.at_most(e.sub(found, e.mul(unit, size)), size - 1))
            stripes = build.let("stripes", e.quotient(e.add(rest, width - 1), width))
            stripes = e.select(e.lt(stripes, programs), stripes, programs)
            build.set(self.marks, e.add(e.mul(unit, programs), stripes))

    @cached_property
    def open(self) -> Routine:
        build, flash = Builder(), self.flash
        for field in self.base, self.stamp, self.is_open, *[self.marks] * (self.bits < 64):
            build.set(field, 0)
        build.set(self.page, flash.page)
        with build.loop("header", 2 * flash.pages) as header:
            page = build.let("page", e.mul(e.shr(header, 1), flash.page))
            place = e.add(page, e.mul(e.bit_and(header, 1), self.pages.header))
            with build.when(e.eq(build.fetch(self.buffer, place, self.pages.header), 0)):
                build.call(self.seal, page, HEADER)
                self._take_header(build, page)
        if self.bits < 64:
            build.stop_if(e.ne(self.marks, 0), Status.POSITION)
        with build.when(e.eq(self.stamp, 0)):  # only the first page can have been torn
            build.call(self.scan, 0, (self.size - flash.page) // flash.unit)
            build.stop_if(e.ne(self.found, 0), Status.WORD)
            if flash.pages > 2:  # so that the first turn leads to the first page
                build.set(self.page, self.size - flash.page)
        build.call(self.scan, self.pages.first_mark, self.pages.units)
        self.count_marks(build)
        count = e.add(self.base, self.marks)
        if self.bits < 64:  # no mark is ever written that would pass 64 bits
            build.stop_if(e.lt(e.sub(self.most, self.base), self.marks), Status.POSITION)
        build.set(self.count, count if self.bits < 64 else e.bit_and(count, self.most))
        build.set(self.is_open, 1)
        purpose = "The count is the newest valid header's base, plus its page's last mark."
        return build.routine("open", purpose, self.state)

"""A tally's functions. docs/flash.md says why each step comes where it does."""

from functools import cached_property

from ..tree import expr as e
from ..tree.builder import Builder
from ..tree.expr import Expr, Operand
from ..tree.nodes import Buffer, Burn, Erase, Routine, Status, Stop
from .pages import FIELDS, GENERATIONS, HEADER, POLYNOMIAL, Pages
from .state import AMOUNT, need_open, result_of, state_of

_WORD = 2**32 - 1


class TallyRoutines:
    """They share all that they can through the state, which keeps the code small."""

    def __init__(self, pages: Pages, bits: int) -> None:
        self.pages, self.flash, self.bits, self.most = pages, pages.flash, bits, 2**bits - 1
        self.size, self.blank = self.flash.page * self.flash.pages, self.flash.erased
        self.buffer = Buffer("state.buffer", pages.header)
        self.state = state_of(
            bits,
            base=(self.most, "the count in the live page's header"),
            goal=(self.most, "the count that is being stored"),
            stamp=(_WORD, "twice the live page's generation plus 2, or 0 on blank memory"),
            page=(self.size - 1, "its offset"),
            marks=(pages.marks, "the number of its last mark"),
            found=(_WORD, "what the last look at the memory found"),
        )._replace(buffer=self.buffer)
        fields = [field for field, _ in self.state.fields]
        self.count, self.base, self.goal, self.stamp, self.page = fields[:5]
        self.marks, self.found, self.is_open = fields[5:]
        self.at = e.var("at", self.flash.page - 1)  # an offset in the live page
        # A scan tells bits apart only where two marks share a byte.
        self.grain = 8 if pages.stripe % 8 == 0 else 1

    def _offset(self, at: Operand) -> Expr:
        return e.at_most(e.add(self.page, at), self.size - 1)

    @cached_property
    def scan(self) -> Routine:
        build, unit, units = (
            Builder(),
            self.flash.unit,
            e.var("units", self.size // self.flash.unit),
        )
        build.set(self.found, 0)
        with build.loop("unit", units, falling=True) as i:
            unreadable = build.fetch(
                self.buffer, self._offset(e.add(self.at, e.mul(i, unit))), unit
            )
            with build.loop("byte", unit, falling=True) as j:
                byte = e.add(e.mul(i, unit), j)
                bits = build.let(
                    "bits", e.select(unreadable, 255, e.xor(self.buffer.at(j), self.blank))
                )
                with build.when(e.ne(bits, 0)):
                    build.set(self.found, e.add(byte, 1) if self.grain == 8 else e.mul(byte, 8))
                    if self.grain == 1:
                        with build.loop("bit", 8) as bit:
                            build.set(self.found, e.add(self.found, e.ne(e.shr(bits, bit), 0)))
                    build.add(Stop(Status.OK))
        purpose = (
            f"Finds how many {'bytes' if self.grain == 8 else 'bits'} reach to the last that is "
            "not blank. It looks from the end, since an earlier one may be weak or skipped."
        )
        return build.routine("scan", purpose, self.state, self.at, units)

    @cached_property
    def seal(self) -> Routine:
        build, seed = Builder(), self.pages.seed
        page, given = e.var("page", self.size - 1), e.var("given", HEADER)
        low = build.variable("low", e.xor(page, seed & _WORD), _WORD)
        high = build.variable("high", seed >> 32, _WORD)
        with build.loop("i", HEADER) as i:
            with build.when(e.eq(e.lt(i, given), 0)):
                build.put(self.buffer, i, e.bit_and(low, 255))
            build.set(low, e.xor(low, self.buffer.at(i)))
            with build.loop("bit", 8):
                carry = build.let("carry", e.bit_and(low, 1))
                build.set(low, e.bit_or(e.shr(low, 1), e.shl(e.bit_and(high, 1), 31)))
                build.set(high, e.shr(high, 1))
                with build.when(carry):
                    build.set(low, e.xor(low, POLYNOMIAL & _WORD))
                    build.set(high, e.xor(high, POLYNOMIAL >> 32))
        build.set(self.found, e.bit_or(low, high))
        purpose = (
            "Runs a CRC-64 over a header for the page at this offset. Past the bytes that are "
            "given, it writes the check. It finds 0 if the header is valid."
        )
        return build.routine("seal", purpose, self.state, page, given)

    def _stripe_bits(self, build: Builder, stripe: Expr, i: Expr) -> Expr:
        """The bits of one mark in byte i of its unit."""
        width = self.pages.stripe
        if self.flash.programs == 1:
            return e.const(255)
        if width % 8 == 0:
            return e.select(e.eq(e.quotient(i, width // 8), stripe), 255, 0)
        first = build.let("first", e.mul(stripe, width))
        if 8 % width == 0:
            bits = e.at_most(e.shl(2**width - 1, e.mod(first, 8)), 255)
            return e.select(e.eq(e.shr(first, 3), i), bits, 0) if self.flash.unit > 1 else bits
        bits = build.variable("bits", 0, 255)
        with build.loop("bit", 8, falling=True) as bit:
            place = build.let("place", e.add(e.mul(i, 8), bit))
            inside = e.bit_and(e.lt(first, e.add(place, 1)), e.lt(place, e.add(first, width)))
            build.set(bits, e.add(e.mul(bits, 2), inside))
        return bits

    @cached_property
    def store(self) -> Routine:
        build, size, stored = (
            Builder(),
            e.var("size", self.buffer.size),
            Buffer("stored", self.buffer.size),
        )
        build.add(
            Burn(
                self.buffer, offset := build.let("offset", self._offset(self.at)), size, self.blank
            )
        )
        build.stop_if(build.fetch(stored, offset, size), Status.WORN)
        wide = self.pages.header > self.flash.unit
        is_mark = e.eq(size, self.flash.unit) if wide else e.lt(2 * self.pages.header - 1, self.at)
        with build.loop("i", size) as i:
            wrong = build.variable("wrong", e.xor(stored.at(i), self.buffer.at(i)), 255)
            if self.flash.programs > 1:  # the bits of other marks are let be
                with build.when(is_mark):
                    build.set(wrong, e.bit_and(wrong, e.xor(self.buffer.at(i), self.blank)))
            build.stop_if(e.ne(wrong, 0), Status.WORN)
        return build.routine(
            "store", "Programs the buffer and reads it back.", self.state, self.at, size
        )

    @cached_property
    def write_header(self) -> Routine:
        build, size = Builder(), self.pages.header
        low = build.variable("low", e.bit_or(self.stamp, int(self.blank == 0)), _WORD)
        high = build.variable("high", self.base, self.most)
        with build.loop("i", size if size > HEADER else FIELDS) as i:
            build.put(self.buffer, i, e.bit_and(low, 255))
            byte = build.variable("byte", e.bit_and(high, 255), 255)
            build.set(low, e.bit_or(e.shr(low, 8), e.shl(byte, 24)))
            build.set(high, e.shr(high, 8))
        build.call(self.seal, self.page, FIELDS)
        build.call(self.store, self.at, size)
        purpose = "Writes one copy of the live page's header: its stamp, base and check."
        return build.routine("write_header", purpose, self.state, self.at)

    def _write_mark(self, build: Builder, mark: Expr) -> None:
        """Mark 0 is the one that closes the page."""
        programs, size = self.flash.programs, self.flash.unit
        number = build.let("number", e.add(mark, programs - 1))
        unit = build.let("unit", e.quotient(number, programs))
        stripe = build.let("stripe", e.remainder(number, programs))
        if programs > 1 and 1 < size <= 4:
            width = self.pages.stripe
            bits = build.variable("bits", e.shl(2**width - 1, e.mul(stripe, width)), _WORD)
        with build.loop("i", size) as i:
            if programs > 1 and 1 < size <= 4:
                byte = e.bit_and(e.shr(bits, e.mul(i, 8)), 255)
            else:
                byte = self._stripe_bits(build, stripe, i)
            build.put(self.buffer, i, e.xor(byte, self.blank))
        build.call(self.store, e.add(e.mul(unit, size), 2 * self.pages.header), size)

    def _turn(self, build: Builder) -> None:
        """Even a page that looks blank is erased, since it may be weak."""
        page = self.flash.page
        if self.flash.pages * self.flash.endurance >= GENERATIONS:
            build.stop_if(e.lt(2 * GENERATIONS - 1, self.stamp), Status.WORN)
        build.set(self.stamp, e.add(self.stamp, 2))
        following = e.at_most(e.add(self.page, page), self.size)
        wrapped = e.select(e.lt(following, self.size), following, 0)
        build.set(self.page, wrapped if self.size.bit_count() > 1 else e.mod(following, self.size))
        build.set(self.base, self.goal)
        build.add(Erase(self.page, page, self.blank))
        build.call(self.scan, 0, page // self.flash.unit)
        build.stop_if(e.ne(self.found, 0), Status.WORN)
        build.call(self.write_header, 0)
        build.call(self.write_header, self.pages.header)

    @cached_property
    def reach(self) -> Routine:
        build, header = Builder(), self.pages.header
        need_open(build, self.state)
        build.set(self.is_open, 0)
        mark = build.variable("mark", 0, self.pages.marks)
        with build.when(e.ne(self.stamp, 0)):
            build.call(self.scan, header, header // self.flash.unit + 1)
            takes_marks = build.let("takes_marks", e.lt(self.found, 8 * header // self.grain + 1))
            with build.when(e.eq(self.found, 0)):
                build.call(self.write_header, header)
            fits = e.lt(AMOUNT, e.sub(self.pages.marks + 1, self.marks))
            with build.when(e.bit_and(takes_marks, fits)):
                build.set(mark, e.select(e.eq(AMOUNT, 0), 0, e.add(self.marks, AMOUNT)))
                self._write_mark(build, mark)
        with build.when(e.eq(mark, 0)):
            self._turn(build)
        build.set(self.marks, mark)
        build.set(self.count, self.goal)
        build.set(self.is_open, 1)
        purpose = (
            "Stores the goal, which is `amount` above the count: as one mark if that fits, or else "
            "as the base of the next page. First, if the live page lacks its second header, it "
            "writes that, since the first may be weak. An amount of 0 stands for any goal. Then "
            "mark 0 closes the live page, so that it cannot count on behind a weak new header."
        )
        return build.routine("reach_goal", purpose, self.state, AMOUNT)

    def _take_header(self, build: Builder, page: Expr) -> None:
        stamp, base = build.variable("stamp", 0, _WORD), build.variable("base", 0, self.most)
        with build.loop("i", 4 + self.bits // 8, falling=True) as i:
            build.set(base, e.bit_or(e.shl(base, 8), e.shr(stamp, 24)))
            kept = e.shl(e.bit_and(stamp, 0xFFFFFF), 8)
            build.set(stamp, e.bit_or(kept, self.buffer.at(i)))
        if not self.blank:
            build.set(stamp, e.bit_and(stamp, _WORD - 1))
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
        programs, width = self.flash.programs, self.pages.stripe // self.grain
        found, size = (
            build.variable("reach", self.found, 8 * self.flash.page // self.grain),
            8 * self.flash.unit // self.grain,
        )
        if width * programs == size:
            build.set(self.marks, e.quotient(e.add(found, width - 1), width))
        else:  # the bits that are left over count as the unit's last mark
            unit = build.let("unit", e.quotient(found, size))
            rest = build.let("rest", e.at_most(e.sub(found, e.mul(unit, size)), size - 1))
            stripes = build.let("stripes", e.quotient(e.add(rest, width - 1), width))
            build.set(
                self.marks,
                e.add(e.mul(unit, programs), e.select(e.lt(stripes, programs), stripes, programs)),
            )

    @cached_property
    def open(self) -> Routine:
        build, flash = Builder(), self.flash
        for field in (
            self.base,
            self.stamp,
            self.is_open,
            *[self.marks] * (self.bits < 64),
        ):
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
        live = e.ne(self.stamp, 0)
        with build.when(e.eq(self.stamp, 0)):  # only the first page can have been torn
            build.call(self.scan, 0, (self.size - flash.page) // flash.unit)
            build.stop_if(e.ne(self.found, 0), Status.WORD)
        build.call(self.scan, self.pages.first_mark, self.pages.units)
        if flash.pages > 2:
            build.set(self.page, e.select(live, self.page, self.size - flash.page))
        self.count_marks(build)
        count = e.add(self.base, self.marks)
        if self.bits < 64:  # no mark is ever written that would pass 64 bits
            build.stop_if(e.lt(e.sub(self.most, self.base), self.marks), Status.POSITION)
        build.set(self.count, count if self.bits < 64 else e.bit_and(count, self.most))
        build.set(self.is_open, 1)
        purpose = "The count is the newest valid header's base, plus its page's last mark."
        return build.routine("open", purpose, self.state)

    @cached_property
    def add(self) -> Routine:
        build = Builder()
        build.stop_if(e.eq(AMOUNT, 0), Status.OK)
        if self.bits < 64:
            build.stop_if(e.lt(e.sub(self.most, self.count), AMOUNT), Status.POSITION)
            build.set(self.goal, e.add(self.count, AMOUNT))
        else:  # a sum that has wrapped is below its parts
            build.set(self.goal, e.bit_and(e.add(self.count, AMOUNT), self.most))
            build.stop_if(e.lt(self.goal, AMOUNT), Status.POSITION)
        build.call(self.reach, AMOUNT)
        return build.routine("add", "", self.state, AMOUNT)

    def set(self) -> Routine:
        build, count = Builder(), e.var("count", self.most)
        build.set(self.goal, count)
        build.call(self.reach, 0)
        return build.routine("set", "", self.state, count)

    def stateless(self) -> list[Routine]:
        step, rank, wipe, count = Builder(), Builder(), Builder(), result_of("count", self.bits)
        step.call(self.open)
        step.call(self.add, 1)
        rank.call(self.open)
        rank.set(count, self.count)
        with wipe.loop("page", self.flash.pages) as page:
            wipe.add(Erase(e.mul(page, self.flash.page), self.flash.page, self.blank))
        wipe.set(self.page, 0)
        wipe.call(self.scan, 0, self.size // self.flash.unit)
        wipe.stop_if(e.ne(self.found, 0), Status.WORN)
        return [step.routine("next", ""), rank.routine("rank", "", count), wipe.routine("init", "")]


def routines(pages: Pages, bits: int) -> list[Routine]:
    each = TallyRoutines(pages, bits)
    return [each.open, each.add, each.set(), *each.stateless()]

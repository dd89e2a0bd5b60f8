"""How a tally stores a count. docs/flash.md says why each step comes where it does."""

from functools import cached_property

from ...parts.state import AMOUNT, need_open, result_of
from ...tree import expr as e
from ...tree.builder import Builder
from ...tree.expr import Expr
from ...tree.nodes import Buffer, Erase, ProgramUnits, Routine, Status, Stop
from .format import FIELDS, GENERATIONS, HEADER, Pages
from .reading import WORD, TallyReading


class TallyRoutines(TallyReading):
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
        build, size = Builder(), e.var("size", self.buffer.size)
        stored = Buffer("stored", self.buffer.size)
        offset = build.let("offset", self._offset(self.at))
        build.add(ProgramUnits(self.buffer, offset, size, self.blank))
        build.stop_if(build.fetch(stored, offset, size), Status.WORN)
        by_size = 1 < self.flash.unit < self.pages.header  # whichever test is the smaller code
        is_mark = (
            e.eq(size, self.flash.unit) if by_size else e.lt(2 * self.pages.header - 1, self.at)
        )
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
        low = build.variable("low", e.bit_or(self.stamp, int(self.blank == 0)), WORD)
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
        if in_a_word := programs > 1 and 1 < size <= 4:
            width = self.pages.stripe
            bits = build.variable("bits", e.shl(2**width - 1, e.mul(stripe, width)), WORD)
        with build.loop("i", size) as i:
            if in_a_word:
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
            last = 256 * header if self.by_bit else header  # what it finds short of mark 0
            takes_marks = build.let("takes_marks", e.lt(self.found, last + 1))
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

    @cached_property
    def add(self) -> Routine:
        build = Builder()
        if self.bits < 64:
            build.stop_if(e.eq(AMOUNT, 0), Status.OK)
            build.stop_if(e.lt(e.sub(self.most, self.count), AMOUNT), Status.POSITION)
            build.set(self.goal, e.add(self.count, AMOUNT))
        else:  # a sum that has not grown has wrapped, or added nothing
            build.set(self.goal, e.bit_and(e.add(self.count, AMOUNT), self.most))
            with build.when(e.eq(e.lt(self.count, self.goal), 0)):
                build.stop_if(e.ne(AMOUNT, 0), Status.POSITION)
                build.add(Stop(Status.OK))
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

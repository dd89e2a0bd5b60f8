"""The routines by which a tally reads its flash, and finds its live page."""

from functools import cached_property

from ...parts.state import state_of
from ...tree import expr as e
from ...tree.builder import Builder
from ...tree.expr import Expr
from ...tree.nodes import Routine, Status
from .constants import Constants
from .headers import HeaderRoutines
from .marks import MarkRoutines


class ReadingRoutines:
    """The state, and the routines that fill it.

    Each bound on a parameter or a result holds for any arguments within their own bounds, so that
    the C of one routine can be proved without its callers.
    """

    def __init__(self, k: Constants) -> None:
        self.k = k
        self.headers = HeaderRoutines(k)
        self.marks = MarkRoutines(k)
        self.chunk = self.marks.chunk
        size = k.bytes.top
        self.scan_offset = e.var("offset", 2 * size)
        self.scan_units = e.var("units", size // k.unit.top)
        most_marks = self.scan_units.top * k.programs.top
        self.state = state_of(
            k.bits,
            base=(k.max_count.top, "the count in the live page's header"),
            turns=(k.max_turns.top, "the page turns that led to that page; 0 on blank memory"),
            page=(size - 1, "its offset"),
            marks=(most_marks, "the number of its last mark"),
            takes_marks=(1, "0 if it has been closed, and on blank memory"),
            lacks_copy=(1, "1 if it takes marks, and its header's second copy is blank"),
        )

    def _copy_offset(self, page: Expr, copy: Expr) -> Expr:
        return e.add(page, e.mul(copy, self.k.header_size))

    @cached_property
    def find_last_mark(self) -> Routine:
        """The routine that finds the last mark in a range of the flash, or that it is blank."""
        build = Builder()
        marks = self.marks
        with build.loop("unit", self.scan_units, falling=True) as unit:
            offset = e.add(self.scan_offset, e.mul(unit, self.k.unit))
            unreadable = build.fetch(self.chunk, offset, self.k.unit)
            build.give_if(unreadable, marks.in_marks(e.add(unit, 1)))
            last = build.ask("last", marks.last_mark_in, self.chunk, 1)
            build.give_if(e.ne(last, 0), e.add(marks.in_marks(unit), last))
        build.give(0)
        purpose = (
            "Finds the number of the last mark in these units that is not blank, or 0 if all are "
            "blank. It looks from the end, since an add of N leaves N - 1 marks blank."
        )
        given = self.scan_offset, self.scan_units
        result = e.var("mark", self.state.field("marks").top)
        return build.routine("find_last_mark", purpose, *given, result=result)

    @cached_property
    def find_newest_header(self) -> Routine:
        """The routine that reads both copies of every header, and keeps the newest valid one."""
        build = Builder()
        k = self.k
        header = self.headers.header
        for field, _ in header.fields:
            build.set(field, e.sub(k.bytes, k.page) if field == header.field("page") else 0)
        with build.loop("index", k.pages) as index:
            page = build.let("page", e.mul(index, k.page))
            with build.loop("copy", k.copies) as copy:
                offset = self._copy_offset(page, copy)
                with build.when(e.eq(build.fetch(self.chunk, offset, k.header_size), 0)):
                    valid = build.ask("valid", self.headers.is_valid, self.chunk, page)
                    with build.when(valid):
                        build.call(self.headers.keep_if_newer, self.chunk, page)
        purpose = (
            "Finds the valid header with the most page turns; its page is the live one. If there "
            "is none, it names the last page, so that the first turn leads to the first page."
        )
        return build.routine("find_newest_header", purpose, header)

    @cached_property
    def read_flags(self) -> Routine:
        """The routine that finds whether the live page is closed, or lacks a header."""
        build = Builder()
        k = self.k
        field = self.state.field
        build.set(field("takes_marks"), 0)
        build.set(field("lacks_copy"), 0)
        build.stop_if(e.eq(field("turns"), 0), Status.OK)
        scan = self.find_last_mark
        page = field("page")
        closing = build.ask("closing", scan, e.add(page, k.closing_offset), 1)
        copy = build.ask("copy", scan, e.add(page, k.second_copy), k.header_units)
        build.set(field("takes_marks"), e.eq(closing, 0))
        build.set(field("lacks_copy"), e.bit_and(e.eq(closing, 0), e.eq(copy, 0)))
        purpose = "Reads the live page's closing unit, and the second copy of its header."
        return build.routine("read_flags", purpose, self.state)

    @cached_property
    def read_marks(self) -> Routine:
        """The routine that finds the live page's last mark."""
        build = Builder()
        offset = e.add(self.state.field("page"), self.k.first_mark)
        build.ask("state.marks", self.find_last_mark, offset, self.k.mark_units)
        return build.routine("read_marks", "Finds the live page's last mark.", self.state)

"""Proves, under stable reads, that a tally's `_add` stores the count that its scan reads back."""

from collections.abc import Iterable

from ...basics import limits
from ...design import Finding, require
from ...logic import terms as t
from ...logic.machine import Machine
from ...logic.solver import UndecidedError, conjuncts, witness
from ...logic.terms import Value
from ...tree.builder import Builder
from ...tree.nodes import Loop
from ...tree.symbolic import Run
from .format import FIELDS, GENERATIONS, Pages
from .routines import TallyRoutines


def sound_state(pages: Pages, bits: int) -> tuple[dict[str, Value], Value]:
    """Any state and arguments, and what `_open` ensures of such a state."""
    flash, most = pages.flash, 2**bits - 1
    values: dict[str, Value] = {
        "state.count": t.unknown("count", most),
        "state.base": t.unknown("base", most),
        "state.goal": 0,
        "state.stamp": t.mul(t.unknown("turns", GENERATIONS - 1), 2),
        "state.page": t.mul(t.unknown("page", flash.pages - 1), flash.page),
        "state.marks": t.unknown("marks", pages.marks),
        "state.found": 0,
        "state.is_open": t.unknown("is_open", 255),
        "amount": t.unknown("amount", 2**32 - 1),
        "count": t.unknown("new count", most),
    }
    return values, t.eq(values["state.count"], t.add(values["state.base"], values["state.marks"]))


def _stripe(pages: Pages, stripe: Value) -> list[Value]:
    """The bits of one of a unit's marks, by the byte."""
    first = t.mul(stripe, pages.stripe)
    inside = [
        t.bit_and(t.lt(first, bit + 1), t.lt(bit - pages.stripe, first))
        for bit in range(8 * pages.flash.unit)
    ]
    return [
        t.some(t.shl(inside[i + bit], bit) for bit in range(8)) for i in range(0, len(inside), 8)
    ]


class _Sound(Machine):
    """Flash in which a program or an erase takes, so that it reads back."""

    def __init__(self, pages: Pages) -> None:
        super().__init__(lambda address: 0)
        self.pages = pages

    def fetch(self, address: Value, size: int) -> tuple[Value, list[Value]]:
        if self.writes and not self.writes[-1].data:
            return 0, [self.pages.flash.erased] * size
        if self.writes and t.is_(self.writes[-1].address, address):
            return 0, list(self.writes[-1].data)
        return super().fetch(address, size)


def _adds(routines: TallyRoutines) -> Value:
    pages, flash = routines.pages, routines.flash
    before, sound = sound_state(pages, 64)
    run = Run(routines.add.body, _Sound(pages), before)
    page, stamp, amount = before["state.page"], before["state.stamp"], before["amount"]
    count, mark = t.add(before["state.count"], amount), t.add(before["state.marks"], amount)
    mend, marking, erase, first, second = run.machine.writes

    def has(fields: tuple[Value, ...], stamp: Value, base: Value) -> Value:
        number = t.add(t.add(stamp, int(not flash.erased)), t.mul(base, 2**32))
        return t.every(
            t.eq(fields[i], t.bit_and(t.shr(t.shr(number, 4 * i), 4 * i), 255))
            for i in range(FIELDS)
        )

    following = t.mod(t.add(page, flash.page), flash.page * flash.pages)
    turned = [
        t.eq(run["state.page"], following),
        t.eq(run["state.marks"], 0),
        t.eq(erase.address, following),
    ]
    turned += [erase.happens, t.eq(run["state.stamp"], t.add(stamp, 2))]
    for copy, header in enumerate((first, second)):
        turned += [header.happens, t.eq(header.address, t.add(following, copy * pages.header))]
        turned += conjuncts(has(header.data, t.add(stamp, 2), count))
    unit, stripe = t.div(t.sub(mark, 1), flash.programs), t.mod(t.sub(mark, 1), flash.programs)
    marked = [
        t.lt(mark, pages.marks + 1),
        t.eq(run["state.marks"], mark),
        t.negation(erase.happens),
    ]
    marked += [t.eq(marking.address, t.add(t.add(page, t.mul(unit, flash.unit)), pages.first_mark))]
    marked += [
        t.eq(t.xor(byte, flash.erased), bits)
        for byte, bits in zip(marking.data, _stripe(pages, stripe), strict=True)
    ]
    mended = [t.eq(mend.address, t.add(page, pages.header))]
    mended += conjuncts(has(mend.data, stamp, before["state.base"]))
    stored = t.every([sound, t.eq(run.status, 0), t.lt(0, amount)])
    cases = (
        (
            1,
            [
                t.eq(run["state.count"], count),
                t.eq(t.add(run["state.base"], run["state.marks"]), count),
            ],
        ),
        (marking.happens, marked),
        (t.negation(marking.happens), turned),
        (mend.happens, mended),
    )
    return t.every(t.implies(t.bit_and(stored, case), t.every(claims)) for case, claims in cases)


def _finds(routines: TallyRoutines) -> Value:
    """With any bits of mark k set, none after it, and anything before it, a scan gives k."""
    pages, flash = routines.pages, routines.flash
    unit, stripe = t.unknown("unit", pages.units - 1), t.unknown("stripe", flash.programs - 1)
    last = [t.unknown(f"last {i}", 255) for i in range(flash.unit)]
    stripes = [t.some(map(t.bit_and, last, _stripe(pages, each))) for each in range(flash.programs)]
    touched = t.every(
        t.implies(t.lt(stripe, i + 1), t.eq(t.ne(bits, 0), t.eq(stripe, i)))
        for i, bits in enumerate(stripes)
    )

    spare = pages.stripe * flash.programs  # the bits from here on are never programmed
    last = [
        t.bit_and(byte, 255 >> min(8, max(0, 8 * i + 8 - spare))) for i, byte in enumerate(last)
    ]

    class Marked(Machine):
        def fetch(self, address: Value, size: int) -> tuple[Value, list[Value]]:
            here = t.div(t.sub(address, pages.first_mark), flash.unit)
            earlier = (t.load("earlier", t.add(address, i), 255) for i in range(size))
            bits = (
                t.ite(t.lt(here, unit), a, t.ite(t.eq(here, unit), b, 0))
                for a, b in zip(earlier, last, strict=True)
            )
            return 0, [t.xor(each, flash.erased) for each in bits]

    class TwoRounds(Run):
        """The scan carries nothing from round to round, so one later unit stands for them all."""

        def rounds(self, node: Loop) -> Iterable[Value]:
            if node.var.data != "unit":
                return super().rounds(node)
            require(
                list(super().rounds(node)) == list(range(pages.units))[::-1], "the scan skips units"
            )
            return t.add(unit, t.unknown("units later", pages.units, 1)), unit

    build = Builder()
    build.call(routines.scan, pages.first_mark, pages.units)
    routines.count_marks(build)
    run = TwoRounds(build.block(), Marked(lambda address: 0), {"state.page": 0, "state.found": 0})
    return t.implies(
        touched, t.eq(run["state.marks"], t.add(t.add(t.mul(unit, flash.programs), stripe), 1))
    )


def check_scan(what: str, size: int) -> None:
    if size > limits.PROVED_FLASH:
        most = limits.PROVED_FLASH >> 10
        raise UndecidedError(f"{what} is over {most} KiB, which is the most that a proof scans")


def prove_step(routines: TallyRoutines) -> Finding:
    check_scan("a page", routines.flash.page)
    doubts = map(t.negation, [*conjuncts(_adds(routines)), _finds(routines)])
    require(all(witness(doubt) is None for doubt in doubts), "a step does not store the next count")
    return Finding(
        "proved",
        "under stable reads, a step from any state programs just the mark of the new count, or "
        "starts the next page with that count in both headers; and a scan finds that mark",
    )

"""Cuts the power to a tally's compiled C, and holds it to the fault model in docs/flash.md."""

import random
from collections.abc import Iterator

from ...backend.emit import emit
from ...basics.progress import Progress
from ...constructions import build
from ...constructions.tally.format import Pages
from ...design import Design, Finding, require
from ...tree.nodes import Status
from ..subject import Subject
from .flash_model import FlashModel, Tear, at_random, first_bytes, one_bit
from .rig import Mishap, Outcome, Rig

Operation = tuple[str, int]  # a function and its argument


def _cut(program: Tear, erase: Tear, weak: Tear | None = None, unreadable: bool = False) -> Mishap:
    def mishap(model: FlashModel, offset: int, data: bytes | None) -> bool:
        if data is None:
            model.erase(offset, erase, unreadable)
        else:
            model.program(offset, data, program, weak, unreadable)
        return True

    return mishap


class _Cutter:
    def __init__(self, rig: Rig) -> None:
        self.rig, self.pages, self.dice = rig, Pages(rig.flash), random.Random(0)
        self.functions, self.cuts = rig.subject.functions, 0
        self.stateful = "add" in self.functions
        self.ecc = rig.flash.programs == 1  # an unreadable unit would stand for all of its marks
        self.most = 2**rig.subject.position_bits - 1

    def count(self, model: FlashModel) -> int:
        function = "open" if "open" in self.functions else "rank"
        seen = self.rig.call(model, function)
        require(seen.status == Status.OK, f"after a power cut, _{function} returns {seen.status}")
        require(not seen.writes, f"_{function} writes")
        return seen.total

    def operations(self, count: int) -> list[Operation]:
        amounts = (
            [
                a
                for a in (1, self.pages.flash.programs + 1, self.pages.marks + 1)
                if count + a <= self.most
            ]
            if self.stateful
            else []
        )
        sets = [("set", min(self.most // 2, count + 1000)), ("set", count // 2)] * (
            "set" in self.functions
        )
        return [*(("add", each) for each in amounts), *sets, *[("next", 1)] * (not self.stateful)]

    def attempt(
        self,
        model: FlashModel,
        count: int,
        operation: Operation,
        at: int = -1,
        mishap: Mishap | None = None,
    ) -> Outcome:
        """From an open state. Without a cut, it must succeed with one program or one page turn."""
        function, value = operation
        seen = self.rig.call(model, function, value, at, mishap)
        cut = len(seen.writes) > at >= 0
        self.cuts += cut
        right = Status.HOOK if cut else Status.OK
        require(
            seen.status == right,
            f"_{function}({value}) at count {count:,} returns {seen.status}, not {right.value}",
        )
        total = count if cut else value + count * (function != "set")
        require(
            function == "next" or seen.total == total,
            f"_{function} leaves {seen.total:,} in its state, not {total:,}",
        )
        require(sum(data is None for _, data in seen.writes) <= 1, f"_{function} erases twice")
        return seen

    def stable(
        self, model: FlashModel, count: int, operation: Operation, at: int, mishap: Mishap | None
    ) -> int | None:
        """The count after the operation, or None if it has no write `at`."""
        function, value = operation
        cut = len(self.attempt(model, count, operation, at, mishap).writes) > at >= 0
        new, found = value + count * (function != "set"), self.count(model)
        allowed = found == new or (
            cut and (found == count or (function != "set" and count < found < new))
        )
        require(
            allowed,
            f"{'a power cut in ' * cut}_{function}({value}) at count {count:,} leaves {found:,}",
        )
        return found if cut or at < 0 else None

    def tears(self, every: bool) -> Iterator[Mishap]:
        header, noise = self.pages.header, at_random(self.dice)
        yield _cut(first_bytes(0), first_bytes(self.pages.flash.page))
        yield _cut(first_bytes(header), first_bytes(0))
        yield _cut(one_bit(0), first_bytes(2 * header, 255))
        yield _cut(one_bit(-1, others=True), noise, unreadable=self.ecc)
        for place in range(1, 64) if every else ():
            yield _cut(one_bit(place), first_bytes(place, 255))
            yield _cut(one_bit(place, others=True), first_bytes(place))
        yield from (_cut(first_bytes(size), noise) for size in range(1, header) if every)

    def explore(self, model: FlashModel, count: int, depth: int, every: bool = False) -> None:
        """Each write of each operation, torn in each way; then the same again from there."""
        for operation in self.operations(count):
            for mishap in self.tears(every):
                for at in range(8):
                    require(
                        self.count(twin := model.copy()) == count,
                        "two reads of stable memory differ",
                    )
                    if (found := self.stable(twin, count, operation, at, mishap)) is None:
                        break
                    if depth > 1:
                        self.explore(twin, found, depth - 1)

    def exhaust(self) -> None:
        model, count = FlashModel(self.pages.flash), 0
        for _ in range(2 * self.pages.marks + 4):
            ends = count % (self.pages.marks + 1) == 0 and count <= self.pages.marks + 1
            self.explore(model, count, 2 if ends else 1)
            if ends:
                self.explore(model, count, 1, every=True)
            count = self.stable(model, self.count(model), self.operations(count)[0], -1, None) or 0

    def _any_operation(self, count: int) -> Operation:
        operation = self.dice.choice(self.operations(count) + self.operations(count)[:1] * 3)
        if count > self.most // 2 and "set" in self.functions:
            return "set", 0
        large = operation[0] == "add" and operation[1] > 2
        return ("add", self.dice.randint(1, operation[1])) if large else operation

    def seeded(self, rounds: int, weak: bool) -> None:
        """With weak bits, the count stays between the last that was acknowledged and the highest
        that was attempted. Then a page turn is cut only once."""
        dice, model, mishaps = self.dice, FlashModel(self.pages.flash), list(self.tears(every=True))
        spans, turn_was_cut = [range(1)], False
        for done in range(rounds):
            if done % 200 == 0 or (spans[0].stop > self.most // 2 and "set" not in self.functions):
                model, spans, turn_was_cut = FlashModel(self.pages.flash), [range(1)], False
            count = self.count(model)
            require(
                any(count in span for span in spans),
                f"with weak bits, the count is {count:,}: "
                + (
                    "below one that was acknowledged"
                    if count < spans[0].start
                    else "above all that were attempted"
                ),
            )
            function, value = operation = self._any_operation(count)
            at, mishap = (
                dice.choice([-1, 0, 0, 1, 2, 3]),
                dice.choice(mishaps[: dice.choice([4, 999])]),
            )
            if not weak:
                self.stable(model, count, operation, at, mishap)
                spans = [range(found := self.count(model), found + 1)]
                continue
            if dice.random() < 0.7:
                firm = dice.choice([first_bytes(0), one_bit(dice.randrange(64), others=True)])
                mishap = _cut(firm, first_bytes(2 * self.pages.header, 255), lambda bits: bits)
            seen = self.attempt(model, count, operation, -1 if turn_was_cut else at, mishap)
            new = value + count * (function != "set")
            high = (
                max([new + 1, *(span.stop for span in spans if count in span)])
                if function != "set"
                else new + 1
            )
            turned = any(
                offset % self.pages.flash.page < self.pages.first_mark for offset, _ in seen.writes
            )
            if seen.status:
                spans.append(range(count if function != "set" else new, high))
                turn_was_cut |= turned
            else:
                spans = [
                    range(new, max([high, *(span.stop for span in spans if function != "set")]))
                ]
                turn_was_cut &= not any(data is None for _, data in seen.writes)

    def misfortunes(self) -> None:
        """Writes that do not take, reads that fail, foreign data, and even wear."""
        model, flash = FlashModel(self.pages.flash), self.pages.flash
        step = self.operations(0)[0]
        for operation in [step, step, *self.operations(2)]:
            count = self.count(model)
            whole = self.attempt(model.copy(), count, operation)
            for at, (_, data) in enumerate(whole.writes):
                self.count(twin := model.copy())
                stuck: Mishap = lambda *_: False  # noqa: E731
                if data is None:  # one bit outlives the erase
                    twin.planes[0, whole.writes[at][0] + flash.page - 1] = 1
                seen = self.rig.call(twin, *operation, at, stuck)
                kept = seen.total == count or operation[0] == "next"
                require(
                    seen.status == Status.WORN and kept,
                    f"_{operation[0]} does not give E_WORN when a write does not take",
                )
            for read in {1, whole.reads // 2 + 1, whole.reads}:
                self.count(twin := model.copy())
                seen = self.rig.call(twin, *operation, failing_read=read)
                require(
                    seen.status == Status.HOOK,
                    f"_{operation[0]} does not give E_HOOK when a read fails",
                )
            self.stable(model, self.count(model), operation, -1, None)
            require(max(model.erases) - min(model.erases) <= 1, "the pages do not wear evenly")
        for function in {"next", "rank", "init"} & {*self.functions}:
            count, seen = self.count(model), self.rig.call(model, function)
            right = {"next": count + 1, "rank": count, "init": 0}[function]
            found = seen.total if function == "rank" else self.count(model)
            require(
                (seen.status, found) == (Status.OK, right),
                f"_{function} gives {found:,}, not {right:,}",
            )
        (model := FlashModel(flash)).planes[0, -1] = 1
        seen = self.rig.call(model, "open" if "open" in self.functions else "rank")
        require(seen.status == Status.WORD, "foreign data is taken for a count")


def small_layout(design: Design) -> Design:
    """The same kind of flash, with a few marks to a page."""
    assert design.flash
    unit = min(design.flash.unit, 8)
    parameters = dict(design.definition["parameters"]) | {
        "unit": unit,
        "programs": min(design.flash.programs, 2),
        "pages": 2,
    }
    parameters["page"] = (2 * -(-20 // unit) + 3) * unit
    return build({"construction": design.construction, "parameters": parameters})


def check_every_cut(design: Design, subject: Subject | None = None) -> Finding:
    cutter = _Cutter(Rig(design, subject or Subject.generated(design, emit(design))))
    cutter.exhaust()
    return Finding(
        "walked",
        f"in the C of a layout with {cutter.pages.marks} marks a page, a cut in each program and "
        f"erase, and a second at the page turns, leaves a right count: {cutter.cuts:,} cuts",
        of_steps=False,
    )


def check_seeded_cuts(rig: Rig, progress: Progress) -> Finding:
    cutter = _Cutter(rig)
    rounds = max(100, min(3_000, 2**26 // (rig.flash.page * rig.flash.pages)))
    cutter.misfortunes()
    for weak in (False, True):
        progress("cutting power", weak, 2)
        cutter.seeded(rounds, weak)
    return Finding(
        "sampled",
        f"this C keeps the part's rules and a right count through {cutter.cuts:,} seeded cuts, "
        f"with weak bits{' and unreadable units' * cutter.ecc}; a write that does not take "
        "gives E_WORN",
        of_steps=False,
    )

"""Proves that the C's functions with state do what their routines do, from any sound state."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...basics.progress import Progress
from ...constructions.tally.argument import check_scan, sound_state
from ...constructions.tally.format import Pages
from ...csource.kinds import Address, Struct
from ...csource.objects import CONTEXT, Typed
from ...csource.ports import Port
from ...csource.reading import Program
from ...csource.statements import Execution
from ...design import Design, require
from ...logic import terms as t
from ...logic.machine import Machine, Partly, UnfollowedError
from ...logic.solver import UndecidedError, rules_out, witness
from ...logic.terms import Value
from ...tree.nodes import Call, Routine
from ...tree.symbolic import Run
from ..subject import FUNCTIONS, Subject
from .layouts import Doubts, in_order, layout_of
from .steps import executions


class _Worn(Machine):
    """Memory in which a write may leave anything."""

    def holds(self, address: Value) -> Value:
        return t.load("read back", self.store["writes"], 255)


def _proved_call(
    machine: Machine, routine: str, arguments: list[Value], bits: int
) -> tuple[Value, Value]:
    """A call of a function that has its own proof: its status, and the count that it leaves."""
    status = machine.alter(-1 - FUNCTIONS.index(routine), *arguments)
    return status, t.load("count", machine.store["writes"], 2**bits - 1)


class _OuterRun(Run):
    def _call(self, node: Call, is_last: bool) -> None:
        if node.routine.name not in FUNCTIONS:
            return super()._call(node, is_last)
        bits = node.routine.shared[0].field("count").top.bit_length()
        status, count = _proved_call(
            self.machine, node.routine.name, list(map(self.value, node.arguments)), bits
        )
        self._set("state.count", count)
        self._pass_on(status, is_last)


def _stand_in(
    run: Execution, routine: str, states: list[Any], context: Typed, state: Typed, *more: Typed
) -> Typed:
    states.append(state[0])
    bits = dict(state[0].element.fields)["count"].bits
    run.machine.fault(
        int(context[0].object is not CONTEXT or state[0] != states[0]),
        "passes on another ctx or state",
    )
    status, count = _proved_call(run.machine, routine, [value for value, _ in more], bits)
    run.machine.store[(*state[0].object, "count")] = (count,)
    return status, run.int


def _arguments(
    run: Execution, name: str, routine: Routine, values: dict[str, Value]
) -> list[Typed]:
    """What follows the handle. A struct or a result is a variable of the caller's."""
    wanted = [*(each.name for each in routine.shared), *(each.data for each in routine.parameters)]
    parameters = run.parameters(name)[-len(wanted) :] if wanted else []
    arguments: list[Typed] = []
    for key, (_, kind) in zip(wanted, parameters, strict=True):
        if not isinstance(kind, Address):
            arguments.append((values[key], kind))
            continue
        arguments.append((run.create((0, key), kind.target), kind))
        for field, _ in kind.target.fields if isinstance(kind.target, Struct) else ():
            if f"{key}.{field}" in values:
                run.machine.store[0, key, field] = (values[f"{key}.{field}"],)
    return arguments


def _results(run: Execution, right: Run, routine: Routine) -> Doubts:
    names = [field.data for each in routine.shared for field, _ in each.fields]
    for name in [*names, *(each.data for each in routine.parameters if each.data[0] == "*")]:
        if (0, name) in right.machine.store:
            if (held := run.machine.store.get((0, *name.split(".")))) is None:
                raise UnfollowedError(f"a state without the member {name}")
            value = held[0].value if isinstance(held[0], Partly) else held[0]
            yield t.ne(value, right[name]), f"leaves another {name.lstrip('*')} than its tree"


def prove_routine(
    design: Design,
    subject: Subject,
    program: Program,
    base: int,
    routine: Routine,
    values: dict[str, Value],
    sound: Value,
) -> None:
    """`values` are its state and arguments, of which `sound` is true."""
    name, memory, flash = f"{subject.name}_{routine.name}", subject.memory, bool(design.flash)
    layout = layout_of(memory, base, {})
    make: Callable[[Any, bool], Machine] = Machine if flash else _Worn

    def machine(contents: Any) -> Machine:
        made = make(contents, memory.storage == "hooks")
        made.guard = sound
        return made

    def never(doubt: Value) -> bool:
        return rules_out(doubt := t.bit_and(sound, doubt)) or witness(doubt) is None

    right = _OuterRun(routine.body, machine(layout.by_cell), values)
    for run in executions(program, partial(machine, layout.by_address), wraps=False):
        handle = Port(run, subject.name, memory, flash).handle
        if flash and routine.name in ("next", "rank"):
            states: list[Any] = []
            stand_ins = {
                f"{subject.name}_{each}": partial(_stand_in, run, each, states)
                for each in ("open", "add")
            }
            run.outside = {**run.outside, **stand_ins}
        status, _ = run.call(name, handle + _arguments(run, name, routine, values))
        if not all(map(never, dict.fromkeys(run.assumed))):
            raise UndecidedError(f"in {name} a number may wrap")
        doubts = [
            *run.machine.faults,
            (t.ne(status, right.status), "returns another status than its tree"),
        ]
        doubts += _results(run, right, routine)
        if flash:
            doubts += in_order(
                run.machine.writes,
                right.machine.writes,
                "programs or erases otherwise than its tree",
            )
            doubts += in_order(
                run.machine.reads, right.machine.reads, "reads otherwise than its tree"
            )
        else:
            doubts += layout.doubts(run.machine, right.machine)
        for doubt, what in doubts:
            require(never(doubt), f"{name} {what}")


def prove_ring_add(design: Design, subject: Subject, program: Program, base: int) -> None:
    routine = next(each for each in design.routines(subject.position_bits) if each.name == "add")
    lap = t.unknown("lap", design.numbering.length // design.cells - 1)
    cell = t.unknown("cell", design.cells - 1)
    count = t.add(t.mul(lap, design.cells), cell)
    state = {
        "state.count": count,
        "state.lap": lap,
        "state.cell": cell,
        "state.is_open": t.unknown("is_open", 255),
    }
    for amount in (0, 1, 2):
        sound = t.lt(count, design.numbering.length - 1)
        prove_routine(design, subject, program, base, routine, state | {"amount": amount}, sound)


def prove_tally(
    design: Design, subject: Subject, program: Program, names: list[str], progress: Progress
) -> None:
    assert design.flash
    check_scan("the memory", design.cells)
    values, sound = sound_state(Pages(design.flash), subject.position_bits)
    called = {"open", *["add"] * ("next" in names)}
    for routine in design.routines(subject.position_bits):
        if routine.name in {*names, *called}:
            progress(f"proving _{routine.name}", 0, None)
            given = values if routine.name in ("add", "set") else {}
            prove_routine(design, subject, program, 0, routine, given, sound if given else 1)

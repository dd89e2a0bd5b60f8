"""`_rank` and `_unrank` of plain counters, whose C comes from templates/rank/ and has no tree."""

from contextlib import suppress
from functools import partial

from ...csource.c_types import IntType, PointerType
from ...csource.objects import Typed
from ...csource.ports import Port
from ...design import require
from ...logic import terms as t
from ...logic.machine import Machine, UnsupportedError
from ...logic.solver import UndecidedError, witness
from ..examination import Examination
from .layouts import layout_of

_MOST_ROUNDS = 600  # of all loops in one run


def prove_rank(examination: Examination, function: str, base: int) -> str | None:
    """Try to prove "rank" or "unrank", and return why it is not proved, or None if it is.

    There is no such proof yet. The function is run once in the model of C, for what compiled code
    does not show: undefined behaviour, and stray reads.
    """
    with suppress(UnsupportedError, UndecidedError, KeyError):
        _run_once(examination, function, base)
    return NO_PROOF


NO_PROOF = "there is no proof of it for a plain counter"


def _run_once(examination: Examination, function: str, base: int) -> None:
    design = examination.design
    subject = examination.subject
    name = f"{subject.name}_{function}"
    position = design.numbering.length * 2 // 3
    position_type = IntType.of(subject.position_bits, False)
    layout = layout_of(subject.memory, base, dict(enumerate(design.numbering.unrank(position))))
    for run in examination.program.executions(name, partial(Machine, layout.by_address)):
        run.rounds_left = _MOST_ROUNDS
        argument: Typed = (position, position_type)
        if function == "rank":
            argument = (run.create((0, "position"), position_type), PointerType(position_type))
        run.call(name, [*Port(run, subject.name, subject.memory, False).handle, argument])
        for happens, what in run.machine.faults:
            require(witness(happens) is None, f"{name} {what}, {run.configuration}")
        for access in run.machine.reads + run.machine.writes:
            address = t.bounds(access.address)[0]
            require(layout.is_inside(address), f"{name} touches {layout.named(address)}")

"""Decides whether a truth can hold: by trying every case if they are few, or else with z3.

No limit here is a time. z3 counts its own steps, and each claim may use `WORK` of them. Each claim
also gets a z3 context and a memory of refuted questions of its own. So a verdict depends neither
on the speed or load of the machine nor on what the process has proved before.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from math import prod
from typing import Any

from . import smt
from .cases import OPERATIONS, Model, first_case, parts_of, value_in
from .terms import Term, Value, bounds, every, rebuilt, unknown

__all__ = [
    "Model", "UndecidedError", "conjuncts", "parts_of", "rules_out", "value_in", "witness",
    "work_limit",
]  # fmt: skip

WORK = 200_000_000  # of z3's steps for one claim
CONFLICTS = 800_000  # dead ends in z3's search for one claim; its steps leave out their cost

_MOST_LOADS = 600  # cells in one question, where some addresses are unknown
_MOST_CASES = 2**22  # times the number of terms, when every case is tried
_OUTLINE = 40  # the terms that an outline keeps of each truth
_MOST_REMEMBERED = 2**16


class UndecidedError(Exception):
    """There is no answer either way. The message says why."""


class _Allowance:
    """The work that one claim may still use, and what its questions share."""

    def __init__(self, work: int) -> None:
        self.work = work
        self.used = 0
        self.limit = work  # on `used`
        self.conflicts_left = CONFLICTS
        self.refuted: set[bytes] = set()  # the shapes of questions, which often repeat

    @cached_property
    def context(self) -> Any:
        """The z3 context, which is made only if a question needs it."""
        import z3

        return z3.Context()


_allowance: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)
_outside_claims = threading.local()  # a z3 context must not be shared between threads


def _present_allowance() -> _Allowance:
    """Outside `work_limit`, each question has a whole allowance."""
    if allowance := _allowance.get():
        return allowance
    shared: _Allowance = vars(_outside_claims).setdefault("allowance", _Allowance(WORK))
    shared.limit = shared.used + shared.work
    shared.conflicts_left = CONFLICTS
    return shared


@contextmanager
def work_limit(share: float = 1) -> Iterator[None]:
    """Give all the questions asked inside one allowance of work, or this share of one."""
    token = _allowance.set(_Allowance(int(share * WORK)))
    try:
        yield
    finally:
        _allowance.reset(token)


def _by_z3(question: smt.Question, allowance: _Allowance, most: int | None = None) -> Model | None:
    import z3

    limit = allowance.limit if most is None else min(allowance.limit, allowance.used + most)
    if allowance.used < limit and allowance.conflicts_left > 0:
        context = allowance.context
        # Flattening would take apart the chains of sums that both sides of a question share.
        simplify = z3.With("simplify", flat=False, flat_and_or=False, ctx=context)
        search = z3.With("sat", max_conflicts=allowance.conflicts_left, ctx=context)
        solver = z3.Then(simplify, "bit-blast", search, ctx=context).solver()
        solver.set(rlimit=min(2**32 - 1, limit - allowance.used))
        solver.from_string(question.text)
        answer = solver.check()
        counts = solver.statistics()
        statistics = dict(counts[index] for index in range(len(counts)))
        allowance.used = statistics["rlimit count"]  # of the whole context
        allowance.conflicts_left -= statistics.get("sat conflicts", 0)
        if answer == z3.unsat:
            return None
        if answer == z3.sat:
            model = solver.model()
            found = {name.name(): model[name].as_long() for name in model.decls()}
            return {x: x.low + found.get(name, 0) for x, name in question.unknowns.items()}
        reason = solver.reason_unknown()
        if "keyboard" in reason or (reason == "canceled" and allowance.used < limit):
            raise KeyboardInterrupt
    if allowance.conflicts_left <= 0:
        raise UndecidedError(f"the solver ran out of its {CONFLICTS:,} dead ends")
    raise UndecidedError(f"the solver ran out of its {allowance.work:,} steps")


def _outline(truths: list[Term]) -> Value:
    """Say that all the truths hold, with a new unknown for each term that lies deep inside one."""
    kept: set[Term] = set()
    for truth in truths:
        near = [truth]
        for term in near:
            if term.op != "load" and len(near) < _OUTLINE:
                near += [arg for arg in term.args if isinstance(arg, Term) and arg not in near]
        kept.update(near)
    made: dict[Value, Value] = {}
    for term in sorted(kept, key=lambda term: term.serial):
        if term.op in OPERATIONS and all(isinstance(a, int) or a in made for a in term.args):
            made[term] = rebuilt(term, tuple(made.get(arg, arg) for arg in term.args))
        else:
            made[term] = unknown(f"cut {term.serial}", term.high, term.low)
    return every(made[truth] for truth in truths)


def conjuncts(truth: Value) -> list[Value]:
    """Split a truth into those that it joins with "and"."""
    found = []
    waiting = [truth]
    while waiting:
        each = waiting.pop()
        if isinstance(each, Term) and each.op == "and" and set(map(bounds, each.args)) == {(0, 1)}:
            waiting += each.args
        else:
            found.append(each)
    return found


def rules_out(truth: Value) -> bool:
    """Try quickly to show that a large truth cannot hold. False means only that this try failed.

    It asks about an outline, made of the tops of the oldest and the newest conjuncts. The outline
    holds wherever the truth does, so if it can never hold, nor can the truth.
    """
    if isinstance(truth, int):
        return not truth
    truths = sorted({x for x in conjuncts(truth) if isinstance(x, Term)}, key=lambda x: x.serial)
    return witness(_outline(truths[:12] + truths[12:][-12:])) is None


def _has_few_cases(order: list[Term], unknowns: list[Term]) -> bool:
    """Tell whether NumPy can try every case, and would be quicker than z3."""
    if len(unknowns) >= 32:
        return False
    work = prod(x.high - x.low + 1 for x in unknowns) * len(order)
    has_parities = sum(x.op == "xor" and x.high > 1 for x in order) > 24  # which z3 is slow at
    return work <= _MOST_CASES * (256 if has_parities else 1) and all(
        abs(end) < 2**61 for x in order for end in (x.low, x.high, *x.args) if isinstance(end, int)
    )


def witness(truth: Value, most_work: int | None = None) -> Model | None:
    """Find values of the unknowns that make the truth hold, or return None if there are none.

    `most_work` limits what this one question may use of the claim's allowance.
    """
    if isinstance(truth, int):
        return {} if truth else None
    allowance = _present_allowance()
    order = parts_of(truth)
    shape = smt.shape(order)
    if shape in allowance.refuted:
        return None
    unknowns = [term for term in order if term.op not in OPERATIONS]
    has_fixed_addresses = all(isinstance(arg, int) for term in unknowns for arg in term.args)
    if has_fixed_addresses and _has_few_cases(order, unknowns):
        model = first_case(order, unknowns)
    elif not has_fixed_addresses and sum(x.op == "load" for x in unknowns) > _MOST_LOADS:
        raise UndecidedError("the question is too large for the solver")
    else:
        model = _by_z3(smt.question(order), allowance, most_work)
    if model is None:
        if len(allowance.refuted) > _MOST_REMEMBERED:
            allowance.refuted.clear()
        allowance.refuted.add(shape)
    elif not value_in(model, truth):
        raise UndecidedError("the solver's answer does not check")
    return model

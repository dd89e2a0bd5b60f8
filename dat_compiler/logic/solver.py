"""Decides whether a truth can hold: by trying every case if they are few, or else with z3."""

import operator
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from math import prod
from typing import Any

from ..basics import limits
from . import smt
from .terms import Term, Value, bounds, every, rebuilt, unknown

Model = Mapping[Term, int]  # a value for each unknown

_MOST_CASES = 2**22  # times the terms, when every case is tried
_CHUNK = 2**14
_OUTLINE = 40
_MOST_REMEMBERED = 2**16
_refuted: set[bytes] = set()  # the shapes of questions, which often repeat
_lock = threading.Lock()  # z3's main context is not for threads
_seconds: ContextVar[list[float] | None] = ContextVar("seconds", default=None)

_ON_NUMBERS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.floordiv,
    "mod": operator.mod,
    "shl": operator.lshift,
    "shr": operator.rshift,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "eq": lambda a, b: (a == b) * 1,
    "lt": lambda a, b: (a < b) * 1,
    "ite": lambda c, a, b: b + c * (a - b),
    "clamp": lambda a, low, high: a + (a < low) * (low - a) + (a > high) * (high - a),
}


class UndecidedError(Exception):
    """No answer either way. The message says why."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """For all of the solver's work inside."""
    token = _seconds.set([seconds, seconds])
    try:
        yield
    finally:
        _seconds.reset(token)


@contextmanager
def work_limit(share: float = 1) -> Iterator[None]:
    """Give all of the solver's work inside one allowance, or this share of one."""
    with time_limit(share * limits.SOLVER_SECONDS):
        yield


def parts_of(root: Term) -> list[Term]:
    """Each term after those that it is made of."""
    order, done, waiting = [], set(), [(root, False)]
    while waiting:
        term, ready = waiting.pop()
        if ready:
            order.append(term)
        elif term not in done:
            done.add(term)
            waiting.append((term, True))
            waiting += [(arg, False) for arg in term.args if isinstance(arg, Term)]
    return order


def _evaluated(order: list[Term], unknowns: Mapping[Term, Any]) -> Any:
    """On ints, or on NumPy arrays. An unknown that is not given takes its least value."""
    values: dict[Term, Any] = {}
    loaded: dict[object, int] | None = None
    for term in order:
        args = [values[arg] if isinstance(arg, Term) else arg for arg in term.args]
        if term.op in _ON_NUMBERS:
            values[term] = _ON_NUMBERS[term.op](*args)
        elif term in unknowns or term.op != "load":
            values[term] = unknowns.get(term, term.low)
        else:  # the same address may have been given in other words
            if loaded is None:
                given = (each for each in unknowns if each.op == "load")
                loaded = {(x.data, value_in(unknowns, x.args[0])): unknowns[x] for x in given}
            values[term] = loaded.get((term.data, args[0]), term.low)
    return values[order[-1]]


def value_in(model: Model, value: Value) -> int:
    return value if isinstance(value, int) else int(_evaluated(parts_of(value), model))


def _by_cases(order: list[Term], unknowns: list[Term]) -> Model | None:
    import numpy as np

    sizes = [term.high - term.low + 1 for term in unknowns]
    for first in range(0, total := prod(sizes), _CHUNK):
        letters = np.unravel_index(np.arange(first, min(total, first + _CHUNK)), sizes)
        values = {term: each + term.low for term, each in zip(unknowns, letters, strict=True)}
        if len(found := np.flatnonzero(_evaluated(order, values))):
            return {term: int(each[found[0]]) for term, each in values.items()}
    return None


def _by_z3(question: smt.Question) -> Model | None:
    import z3

    left = _seconds.get() or [limits.SOLVER_SECONDS] * 2
    with _lock:
        # Flattening would take apart the chains of sums that both sides of a question share.
        simplify, began = z3.With("simplify", flat=False, flat_and_or=False), time.monotonic()
        solver = z3.Then(simplify, "bit-blast", "sat").solver()
        solver.set(timeout=max(1, int(1000 * left[0])))
        solver.from_string(question.text)
        answer = solver.check() if left[0] > 0 else z3.unknown
        left[0] -= time.monotonic() - began
        if answer == z3.unsat:
            return None
        if answer == z3.sat:
            model = solver.model()
            found = {name.name(): model[name].as_long() for name in model.decls()}
            return {x: x.low + found.get(name, 0) for x, name in question.unknowns.items()}
        if "keyboard" in solver.reason_unknown():
            raise KeyboardInterrupt
    raise UndecidedError(f"the solver ran out of its {left[1]:g} s")


def _outline(truths: list[Term]) -> Value:
    """That all of them hold, with an unknown for each term that lies deep inside one."""
    kept: set[Term] = set()
    for truth in truths:
        near = [truth]
        for term in near:
            if term.op != "load" and len(near) < _OUTLINE:
                near += [arg for arg in term.args if isinstance(arg, Term) and arg not in near]
        kept.update(near)
    made: dict[Value, Value] = {}
    for term in sorted(kept, key=lambda term: term.serial):
        if term.op in _ON_NUMBERS and all(isinstance(a, int) or a in made for a in term.args):
            made[term] = rebuilt(term, tuple(made.get(arg, arg) for arg in term.args))
        else:
            made[term] = unknown(f"cut {term.serial}", term.high, term.low)
    return every(made[truth] for truth in truths)


def conjuncts(truth: Value) -> list[Value]:
    """Truths that together are this one."""
    waiting, found = [truth], []
    while waiting:
        each = waiting.pop()
        joined = isinstance(each, Term) and each.op == "and"
        if isinstance(each, Term) and joined and all(bounds(arg) == (0, 1) for arg in each.args):
            waiting += each.args
        else:
            found.append(each)
    return found


def rules_out(truth: Value) -> bool:
    """A quick try, for a truth whose depths are too large to ask about and do not matter."""
    if isinstance(truth, int):
        return not truth
    truths = sorted({x for x in conjuncts(truth) if isinstance(x, Term)}, key=lambda x: x.serial)
    return witness(_outline(truths[:12] + truths[12:][-12:])) is None


def witness(truth: Value) -> Model | None:
    """Unknowns that make `truth` hold, or None if there are none."""
    if isinstance(truth, int):
        return {} if truth else None
    order = parts_of(truth)
    if (key := smt.shape(order)) in _refuted:
        return None
    unknowns = [term for term in order if term.op not in _ON_NUMBERS]
    plain = all(isinstance(arg, int) for term in unknowns for arg in term.args)
    work = prod(x.high - x.low + 1 for x in unknowns[:64]) * len(order)
    parities = sum(x.op == "xor" and x.high > 1 for x in order) > 24  # which z3 is slow at
    few = len(unknowns) < 32 and work <= _MOST_CASES * (256 if parities else 1)
    small = all(
        abs(end) < 2**61 for x in order for end in (x.low, x.high, *x.args) if isinstance(end, int)
    )
    if plain and few and small:
        model = _by_cases(order, unknowns)
    else:
        if sum(x.op == "load" for x in unknowns) > limits.SOLVER_LOADS and not plain:
            raise UndecidedError("the question is too large for the solver")
        model = _by_z3(smt.question(order))
    if model is None:
        if len(_refuted) > _MOST_REMEMBERED:
            _refuted.clear()
        _refuted.add(key)
    elif not value_in(model, truth):
        raise UndecidedError("the solver's answer does not check")
    return model

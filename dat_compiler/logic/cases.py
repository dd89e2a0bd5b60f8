"""Evaluates terms on numbers: for one assignment of the unknowns, or for all of them in turn."""

import operator
from collections.abc import Callable, Mapping
from math import prod
from typing import Any

from .terms import Term, Value

Model = Mapping[Term, int]  # a value for each unknown

_CHUNK = 2**14  # the cases that NumPy evaluates at once

# Each operation is written so that it works both on ints and on NumPy's arrays.
OPERATIONS: dict[str, Callable[..., Any]] = {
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
    "eq": lambda a, b: 1 * (a == b),
    "lt": lambda a, b: 1 * (a < b),
    "ite": lambda c, a, b: b + c * (a - b),
    "clamp": lambda a, low, high: a + (a < low) * (low - a) + (a > high) * (high - a),
}


def parts_of(root: Term) -> list[Term]:
    """List a term and all that it is made of, each after its own parts."""
    order = []
    done = set()
    waiting = [(root, False)]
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
    """Evaluate the last term. An unknown that is not given takes its least value."""
    values: dict[Term, Any] = {}
    loaded: dict[object, int] | None = None
    for term in order:
        args = [values[arg] if isinstance(arg, Term) else arg for arg in term.args]
        if term.op in OPERATIONS:
            values[term] = OPERATIONS[term.op](*args)
        elif term in unknowns or term.op != "load":
            values[term] = unknowns.get(term, term.low)
        else:  # the same address may have been given as another term
            if loaded is None:
                given = (each for each in unknowns if each.op == "load")
                loaded = {(x.data, value_in(unknowns, x.args[0])): unknowns[x] for x in given}
            values[term] = loaded.get((term.data, args[0]), term.low)
    return values[order[-1]]


def value_in(model: Model, value: Value) -> int:
    """Return the number that a value is when the unknowns are as in the model."""
    return value if isinstance(value, int) else int(_evaluated(parts_of(value), model))


def first_case(order: list[Term], unknowns: list[Term]) -> Model | None:
    """Try every value of the unknowns, and return the first that makes the last term hold."""
    import numpy as np

    sizes = [term.high - term.low + 1 for term in unknowns]
    total = prod(sizes)
    for first in range(0, total, _CHUNK):
        digits = np.unravel_index(np.arange(first, min(total, first + _CHUNK)), sizes)
        values = {term: each + term.low for term, each in zip(unknowns, digits, strict=True)}
        if len(found := np.flatnonzero(_evaluated(order, values))):
            return {term: int(each[found[0]]) for term, each in values.items()}
    return None

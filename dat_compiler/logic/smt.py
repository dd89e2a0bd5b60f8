"""Terms as SMT-LIB bit vectors. Each is as wide as its range needs, so nothing ever wraps."""

import hashlib
from itertools import combinations
from typing import NamedTuple

from .terms import Term, Value, bounds

_MODULAR = {
    "add": "bvadd",
    "sub": "bvsub",
    "mul": "bvmul",
    "and": "bvand",
    "or": "bvor",
    "xor": "bvxor",
}


class Question(NamedTuple):
    """A script for the solver, with the name that it gives to each unknown."""

    text: str
    unknowns: dict[Term, str]  # each name stands for the unknown less its least value


def shape(order: list[Term]) -> bytes:
    """Return a digest that is equal for questions which differ only in their unknowns' names."""
    places = {term: f"#{i}" for i, term in enumerate(order)}
    plain = all(isinstance(term.args[0], int) for term in order if term.op == "load")
    rows = [
        (term.low, term.high)
        if term.op == "unknown" or (plain and term.op == "load")
        else (term.op, term.data, *[places.get(arg, arg) for arg in term.args])  # type: ignore[arg-type]
        for term in order
    ]
    return hashlib.sha256(repr(rows).encode()).digest()


def _width(*values: Value) -> int:
    """Return the bits that hold all these values, with a sign bit if any can be negative."""
    ends = [end for value in values for end in bounds(value)]
    return max(1, max(ends).bit_length()) if min(ends) >= 0 else max(map(int.bit_length, ends)) + 1


class _Writer:
    def __init__(self) -> None:
        self.names: dict[Term, str] = {}

    def at(self, value: Value, width: int) -> str:
        """Write a value at this width, extended or cut as need be."""
        if isinstance(value, int):
            return f"(_ bv{value % 2**width} {width})"
        name = self.names[value]
        own = _width(value)
        if width <= own:
            return name if width == own else f"((_ extract {width - 1} 0) {name})"
        return f"((_ {'sign' if value.low < 0 else 'zero'}_extend {width - own}) {name})"

    def compared(self, op: str, a: Value, b: Value) -> str:
        """Write the comparison "eq" or "lt" at a width that holds both sides."""
        width = _width(a, b)
        signed = min(bounds(a)[0], bounds(b)[0]) < 0
        relation = "=" if op == "eq" else "bvslt" if signed else "bvult"
        return f"({relation} {self.at(a, width)} {self.at(b, width)})"

    def formula(self, term: Term) -> str:
        """Write a term's operation on the names of its operands."""
        op = term.op
        args = term.args
        width = _width(term)
        if op in _MODULAR:
            return f"({_MODULAR[op]} {self.at(args[0], width)} {self.at(args[1], width)})"
        if op in ("eq", "lt"):
            return f"(ite {self.compared(op, *args)} #b1 #b0)"
        first, second, third = (self.at(arg, width) for arg in (*args, 0)[:3])
        if op == "ite":
            return f"(ite (= {self.at(args[0], 1)} #b1) {second} {third})"
        if op == "clamp":
            under = self.compared("lt", *args[:2])
            over = self.compared("lt", args[2], args[0])
            return f"(ite {under} {second} (ite {over} {third} {first}))"
        signed = bounds(args[0])[0] < 0
        wide = _width(term, *args) + int(signed)
        a, b = (self.at(arg, wide) for arg in args)
        whole = {
            "shl": f"(bvshl {a} {b})",
            "shr": f"({'bvashr' if signed else 'bvlshr'} {a} {b})",
            "mod": f"({'bvsmod' if signed else 'bvurem'} {a} {b})",
            "div": f"(bvsdiv (bvsub {a} (bvsmod {a} {b})) {b})" if signed else f"(bvudiv {a} {b})",
        }[op]
        return f"((_ extract {width - 1} 0) {whole})"


def question(order: list[Term]) -> Question:
    """Write the question whether the last term can be 1. Each term follows its own parts."""
    writer = _Writer()
    lines = []
    unknowns = {}
    for i, term in enumerate(order):
        name = f"t{i}"
        width = _width(term)
        if term.op in ("unknown", "load"):
            span = term.high - term.low
            size = max(width, _width(span))
            unknowns[term] = free = f"u{i}"
            lines += [f"(declare-const {free} (_ BitVec {size}))"]
            lines += [f"(assert (bvule {free} {writer.at(span, size)}))"]
            formula = f"((_ extract {width - 1} 0) (bvadd {free} {writer.at(term.low, size)}))"
        else:
            formula = writer.formula(term)
        lines.append(f"(define-fun {name} () (_ BitVec {width}) {formula})")
        writer.names[term] = name
    loads = [term for term in unknowns if term.op == "load"]
    if any(isinstance(term.args[0], Term) for term in loads):
        for a, b in combinations(loads, 2):  # one address has one value
            a_low, a_high = bounds(a.args[0])
            b_low, b_high = bounds(b.args[0])
            if a.data == b.data and a_low <= b_high and b_low <= a_high:
                same = writer.compared("eq", a.args[0], b.args[0])
                lines.append(f"(assert (=> {same} (= {unknowns[a]} {unknowns[b]})))")
    lines.append(f"(assert (= {writer.names[order[-1]]} #b1))")
    return Question("\n".join(lines), unknowns)

"""Expressions over the cells that a step has read.

Values are non-negative integers. Each expression knows its largest value, from which the C
back end picks types. The constructors fold constants.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from ..algebra.field import Field


class Expr(NamedTuple):
    op: str
    args: tuple["Expr", ...]
    data: Any  # a constant's value, a variable's name, or an operator's modulus, table or field
    top: int


Operand = Expr | int


class Operator(NamedTuple):
    value: Callable[..., Any]  # (data, *values); on ints
    top: Callable[..., int]  # (data, *tops)


def _all_ones(_: None, a: int, b: int) -> int:
    return (1 << max(a, b).bit_length()) - 1


class Table(tuple[int, ...]):
    """Constants, with a name that says what they are."""

    name = "values"


class Formula(NamedTuple):
    """An expression that several places share. In C it is a function."""

    name: str
    purpose: str
    parameters: tuple[Expr, ...]
    steps: tuple[tuple[Expr, Expr], ...]  # (variable, value); the last is the result

    def __call__(self, *operands: Operand) -> Expr:
        return make("apply", *operands, data=self)

    def of(self, *arguments: int) -> int:
        values = {p.data: a for p, a in zip(self.parameters, arguments, strict=True)}
        for variable, value in self.steps:
            result = values[variable.data] = evaluate(value, values)
        return int(result)


OPERATORS = {
    "add": Operator(lambda _, a, b: a + b, lambda _, a, b: a + b),
    "sub": Operator(lambda _, a, b: a - b, lambda _, a, b: a),
    "mul": Operator(lambda _, a, b: a * b, lambda _, a, b: a * b),
    "div": Operator(lambda m, a: a // m, lambda m, a: a // m),
    "mod": Operator(lambda m, a: a % m, lambda m, a: m - 1),
    "xor": Operator(lambda _, a, b: a ^ b, _all_ones),
    "or": Operator(lambda _, a, b: a | b, _all_ones),
    "and": Operator(lambda _, a, b: a & b, lambda _, a, b: min(a, b)),
    "shr": Operator(lambda _, a, b: a >> b, lambda _, a, b: a),
    "shl": Operator(lambda _, a, b: a << b, lambda _, a, b: a << b),
    "eq": Operator(lambda _, a, b: (a == b) * 1, lambda *_: 1),
    "ne": Operator(lambda _, a, b: (a != b) * 1, lambda *_: 1),
    "lt": Operator(lambda _, a, b: (a < b) * 1, lambda *_: 1),
    "select": Operator(lambda _, c, a, b: a if c else b, lambda _, c, a, b: max(a, b)),
    "add_mod": Operator(lambda m, a, b: (a + b) % m, lambda m, a, b: m - 1),
    "lookup": Operator(lambda table, i: table[i], lambda table, _: max(table)),
    "item": Operator(lambda _, buffer, i: buffer[i], lambda _, buffer, i: buffer),
    "apply": Operator(Formula.of, lambda formula, *_: formula.steps[-1][0].top),
    "field_add": Operator(Field.add, lambda field, a, b: field.order - 1),
    "field_mul": Operator(Field.multiply, lambda field, a, b: field.order - 1),
}
_NEUTRAL = {"mul": 1, "field_mul": 1} | dict.fromkeys(
    ("add", "sub", "xor", "or", "shr", "shl", "add_mod", "field_add"), 0
)
_ORDERED = {"sub", "shr", "shl"}


def const(value: int) -> Expr:
    return Expr("const", (), value, value)


def var(name: str, top: int) -> Expr:
    return Expr("var", (), name, top)


def lift(operand: Operand) -> Expr:
    return const(operand) if isinstance(operand, int) else operand


def make(op: str, *operands: Operand, data: Any = None) -> Expr:
    args = tuple(map(lift, operands))
    if all(arg.op == "const" for arg in args):
        return const(OPERATORS[op].value(data, *(arg.data for arg in args)))
    if op == "select" and (args[0].op == "const" or args[1] == args[2]):
        return args[1] if args[0].data else args[2]
    if op == "lt" and args[0].op == "const" and args[1].top <= args[0].data:
        return const(0)
    if op in _NEUTRAL:
        neutral = const(_NEUTRAL[op])
        if args[1] == neutral:
            return args[0]
        if args[0] == neutral and op not in _ORDERED:
            return args[1]
    if op == "lt" and args[1].op == "const" and not 0 < args[1].data <= args[0].top:
        return const(int(args[1].data > 0))
    if op in ("and", "or") and const(1) in args and args[0].top == args[1].top == 1:
        return const(1) if op == "or" else args[args[0] == const(1)]
    if op in ("mul", "field_mul", "and") and const(0) in args:
        return const(0)
    return Expr(op, args, data, OPERATORS[op].top(data, *(arg.top for arg in args)))


def _binary(op: str) -> Callable[[Operand, Operand], Expr]:
    return lambda a, b: make(op, a, b)


add, mul, xor, bit_or, bit_and = map(_binary, ("add", "mul", "xor", "or", "and"))
shl, shr, eq, ne, lt = map(_binary, ("shl", "shr", "eq", "ne", "lt"))
sub = _binary("sub")  # the caller sees to it that the result is not negative where it is used


def select(condition: Operand, yes: Operand, no: Operand) -> Expr:
    return make("select", condition, yes, no)


def div(a: Expr, divisor: int) -> Expr:
    return a if divisor == 1 else make("div", a, data=divisor)


def mod(a: Expr, modulus: int) -> Expr:
    return a if a.top < modulus else make("mod", a, data=modulus)


def add_mod(a: Operand, b: Operand, modulus: int) -> Expr:
    """(a + b) mod m for a, b < m, which needs no division."""
    return xor(a, b) if modulus == 2 else make("add_mod", a, b, data=modulus)


def at_most(a: Expr, top: int) -> Expr:
    """For a bound that is known to be tighter than the computed one. `verify` does not trust it."""
    if not a.args or a.top <= top:
        return a
    # The parts of a sum, a union or a choice are no larger than the whole.
    whole = {"add": 0, "or": 0, "select": 1}.get(a.op, len(a.args))
    return a._replace(args=(*a.args[:whole], *(at_most(x, top) for x in a.args[whole:])), top=top)


def offset(a: Operand, change: int) -> Expr:
    return add(a, change) if change >= 0 else sub(a, -change)


def quotient(a: Expr, divisor: int) -> Expr:
    """`div` as a product and a shift where those fit 32 bits: small parts cannot divide."""
    if divisor & (divisor - 1) == 0:
        return div(a, divisor)
    for shift in range(32):
        factor = -(-(1 << shift) // divisor)
        if (factor * divisor - (1 << shift)) * a.top < 1 << shift and factor * a.top < 2**32:
            return at_most(shr(mul(a, factor), shift), a.top // divisor)
    return div(a, divisor)


def remainder(a: Expr, divisor: int) -> Expr:
    if divisor & (divisor - 1) == 0:
        return bit_and(a, divisor - 1)
    return at_most(sub(a, mul(quotient(a, divisor), divisor)), divisor - 1)


def lookup(values: tuple[int, ...], index: Operand, name: str) -> Expr:
    table = Table(values)
    table.name = name
    return make("lookup", index, data=table)


def field_add(field: Field, a: Operand, b: Operand) -> Expr:
    if field.prime == 2:
        return xor(a, b)
    return add_mod(a, b, field.prime) if field.degree == 1 else make("field_add", a, b, data=field)


def field_mul(field: Field, a: Operand, b: Operand) -> Expr:
    return mod(mul(a, b), field.prime) if field.degree == 1 else make("field_mul", a, b, data=field)


def number(digits: list[Expr], radices: list[int]) -> Expr:
    """The mixed-radix number with these digits, least significant first."""
    total = const(0)
    for digit, radix in zip(reversed(digits), reversed(radices), strict=True):
        total = add(mul(total, radix), digit)
    return total


def evaluate(expr: Expr, values: Mapping[str, Any]) -> Any:
    op, args, data, _ = expr
    if op == "var":
        return values[data]
    if op == "const":
        return data
    if op == "select":  # as in C, the other side is not evaluated
        return evaluate(args[1] if evaluate(args[0], values) else args[2], values)
    return OPERATORS[op].value(data, *[evaluate(arg, values) for arg in args])


def substitute(expr: Expr, bindings: Mapping[str, Expr]) -> Expr:
    if expr.op == "var":
        return bindings.get(expr.data, expr)
    if expr.op == "const":
        return expr
    if expr.op == "select" and (condition := substitute(expr.args[0], bindings)).op == "const":
        return at_most(substitute(expr.args[1 if condition.data else 2], bindings), expr.top)
    made = make(expr.op, *[substitute(arg, bindings) for arg in expr.args], data=expr.data)
    return at_most(made, expr.top)


def variables(expr: Expr) -> Iterator[str]:
    if expr.op == "var":
        yield expr.data
    for arg in expr.args:
        yield from variables(arg)

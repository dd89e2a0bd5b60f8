"""The operators of expressions: what each computes, and how large its result can be."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, assert_never, get_args

from ..algebra.field import Field

# An expression without operands: a number, a named constant or a variable.
Leaf = Literal["const", "named", "var"]
Arithmetic = Literal["add", "sub", "mul", "divide", "modulo", "xor", "or", "and", "shr", "shl"]
Comparison = Literal["eq", "ne", "lt"]
# These take a modulus, a table, a formula or a field as their `data`.
WithData = Literal["div", "mod", "add_mod", "lookup", "apply", "field_add", "field_mul"]
Operation = Literal[Arithmetic, Comparison, WithData, "select", "item"]
Op = Literal[Leaf, Operation]


class Operator(NamedTuple):
    """The meaning of an operation. Both functions take the expression's `data` first."""

    value: Callable[..., Any]  # from the values of the operands
    top: Callable[..., int]  # the largest result, from the largest values of the operands


def _all_ones(_: None, a: int, b: int) -> int:
    return (1 << max(a, b).bit_length()) - 1


def _operator(op: Operation) -> Operator:
    match op:
        case "add":
            return Operator(lambda _, a, b: a + b, lambda _, a, b: a + b)
        case "sub":
            return Operator(lambda _, a, b: a - b, lambda _, a, b: a)
        case "mul":
            return Operator(lambda _, a, b: a * b, lambda _, a, b: a * b)
        case "div":
            return Operator(lambda m, a: a // m, lambda m, a: a // m)
        case "mod":
            return Operator(lambda m, a: a % m, lambda m, a: m - 1)
        case "divide":  # the divisor is a named constant, so its largest value is its value
            return Operator(lambda _, a, b: a // b, lambda _, a, b: a // b)
        case "modulo":
            return Operator(lambda _, a, b: a % b, lambda _, a, b: b - 1)
        case "xor":
            return Operator(lambda _, a, b: a ^ b, _all_ones)
        case "or":
            return Operator(lambda _, a, b: a | b, _all_ones)
        case "and":
            return Operator(lambda _, a, b: a & b, lambda _, a, b: min(a, b))
        case "shr":
            return Operator(lambda _, a, b: a >> b, lambda _, a, b: a)
        case "shl":
            return Operator(lambda _, a, b: a << b, lambda _, a, b: a << b)
        case "eq":
            return Operator(lambda _, a, b: (a == b) * 1, lambda *_: 1)
        case "ne":
            return Operator(lambda _, a, b: (a != b) * 1, lambda *_: 1)
        case "lt":
            return Operator(lambda _, a, b: (a < b) * 1, lambda *_: 1)
        case "select":
            return Operator(lambda _, c, a, b: a if c else b, lambda _, c, a, b: max(a, b))
        case "add_mod":
            return Operator(lambda m, a, b: (a + b) % m, lambda m, a, b: m - 1)
        case "lookup":
            return Operator(lambda table, i: table[i], lambda table, _: max(table))
        case "item":
            return Operator(lambda _, buffer, i: buffer[i], lambda _, buffer, i: buffer)
        case "apply":
            return Operator(
                lambda formula, *arguments: formula.of(*arguments),
                lambda formula, *_: formula.steps[-1][0].top,
            )
        case "field_add":
            return Operator(Field.add, lambda field, a, b: field.order - 1)
        case "field_mul":
            return Operator(Field.multiply, lambda field, a, b: field.order - 1)
        case _:
            assert_never(op)


OPERATORS: dict[Op, Operator] = {op: _operator(op) for op in get_args(Operation)}

"""Spells expressions for people."""

from typing import assert_never

from ..tree.expr import Expr
from ..tree.operators import Arithmetic, Comparison

_SIGNS: dict[Arithmetic | Comparison, str] = {
    "add": " + ",
    "sub": " - ",
    "mul": "·",
    "divide": " div ",
    "modulo": " mod ",
    "xor": " ⊕ ",
    "or": " | ",
    "and": " & ",
    "shr": " >> ",
    "shl": " << ",
    "eq": " = ",
    "ne": " ≠ ",
    "lt": " < ",
}


def spelled(expr: Expr) -> str:
    """Write an expression in mathematical notation."""
    operands = [_operand(argument, expr) for argument in expr.args]
    match expr.op:
        case "const" | "var":
            return str(expr.data)
        case "named":
            return str(expr.data.name)
        case "add" | "sub" | "mul" | "divide" | "modulo" | "xor" | "or" | "and" | "shr" | "shl":
            return _SIGNS[expr.op].join(operands)
        case "eq" | "ne" | "lt":
            return _SIGNS[expr.op].join(operands)
        case "div" | "mod":
            return f"{operands[0]} {expr.op} {expr.data}"
        case "add_mod":
            return f"({operands[0]} + {operands[1]}) mod {expr.data}"
        case "field_add":
            return f"{operands[0]} + {operands[1]} in GF({expr.data.order})"
        case "field_mul":
            return f"{operands[0]}·{operands[1]} in GF({expr.data.order})"
        case "select":
            return f"{operands[1]} if {operands[0]} else {operands[2]}"
        case "lookup":
            return f"{expr.data.name}[{operands[0]}]"
        case "item":
            return f"{operands[0]}[{operands[1]}]"
        case "apply":
            return f"{expr.data.name}({', '.join(operands)})"
        case _:
            assert_never(expr.op)


def _operand(expr: Expr, outer: Expr) -> str:
    """Write an operand of `outer`, in parentheses unless it is clear without them."""
    with_brackets = ("lookup", "item", "apply")
    is_clear = (
        not expr.args
        or expr.op in with_brackets
        or outer.op in with_brackets
        or (outer.op == "select" and expr.op in ("eq", "ne", "lt"))
        or (outer.op == "add" and expr.op in ("add", "mul"))
    )
    return spelled(expr) if is_clear else f"({spelled(expr)})"

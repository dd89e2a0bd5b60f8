"""Spells expressions as C.

All arithmetic is unsigned and at least as wide as `unsigned int`, so nothing is promoted to a
signed type, and each operation is widened to fit its result even where `int` has 16 bits.
A `bytewise` speller keeps small values in bytes, and casts them where it must. That reads less
well, and makes a fifth less code on an 8-bit part. No cast is relied on to drop bits, since a
byte may have more than eight.
"""

from functools import cache
from typing import NamedTuple

from ..algebra.field import Field
from ..tree import expr as e
from ..tree.expr import Expr, Formula

_TYPES = {8: "unsigned char", 16: "unsigned", 32: "uint32_t", 64: "uint64_t"}
_INFIX = {"add": "+", "sub": "-", "mul": "*", "xor": "^", "or": "|", "and": "&"}
_INFIX |= {"shl": "<<", "shr": ">>", "div": "/", "mod": "%"}
_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<"}


class Text(NamedTuple):
    code: str
    bits: int  # the least width of its C type
    atomic: bool = True

    @property
    def operand(self) -> str:
        return self.code if self.atomic else f"({self.code})"

    def at(self, bits: int) -> "Text":
        return self if bits == self.bits else Text(f"({_TYPES[bits]}){self.operand}", bits)


class Table(NamedTuple):
    name: str
    bits: int
    values: tuple[int, ...]


def width(top: int) -> int:
    return next((bits for bits in (16, 32) if top < 1 << bits), 64)


class Speller:
    """Also notes the tables, fields and helpers that the spelled code refers to."""

    def __init__(self, name: str, bytewise: bool, position_bits: int = 64) -> None:
        self.name, self.bytewise, self.position_bits = name, bytewise, position_bits
        self.tables: dict[tuple[int, ...], Table] = {}
        self.fields: dict[tuple[str, Field], str] = {}
        self.formulas: dict[str, Formula] = {}
        self.helpers: set[str] = set()
        self.widest = 16  # of the variables and the arithmetic so far
        self.enter("", frozenset())

    def enter(self, function: str, pointers: frozenset[str]) -> str:
        """Begin a function, which has these records through pointers."""
        self.function, self.pointers = function, pointers
        self._spell = cache(self._spell_afresh)  # the slots of a program repeat their expressions
        return ""

    def use(self, helper: str) -> str:
        self.helpers.add(helper)
        return f"{self.name}_{helper}"

    def type(self, top: int) -> str:
        return _TYPES[width(top)]

    def _bits_of(self, variable: Expr) -> int:
        bits = 8 if self.bytewise and variable.top < 256 else width(variable.top)
        self.widest = max(self.widest, bits)
        return bits

    def type_of(self, variable: Expr) -> str:
        """A count of 16 bits is exactly that, as it is part of the interface."""
        exact = variable.top == 2**16 - 1 and self.position_bits == 16
        return "uint16_t" if exact else _TYPES[self._bits_of(variable)]

    @property
    def fetched_type(self) -> str:
        return self.type_of(e.var("letter", 255))

    def named(self, name: str) -> str:
        record, dot, field = name.partition(".")
        return f"{record}->{field}" if dot and record in self.pointers else name

    def assigned(self, variable: Expr, value: Expr) -> str:
        """`value`, as the variable's type takes it."""
        bits = self._bits_of(variable)
        if value.op == "const":
            return self.literal(value.data)
        if value.op in _COMPARISONS or (
            value.op in ("and", "or") and all(a.op in _COMPARISONS for a in value.args)
        ):
            return f"({self.type_of(variable)})({self.condition(value)})"
        text = self._widened(value, bits)
        if value.op == "select" and bits > 8 and all(a.op == "const" for a in value.args[1:]):
            # To MISRA C small constants are bytes, and a choice of them must not be widened.
            test, _, sides = text.code.rpartition(") ? ")
            return f"{test}) ? ({self.type_of(variable)}){sides}"
        if self.type_of(variable) == "uint16_t":
            return f"(uint16_t){text.operand}"
        return text.at(bits).code if text.bits > bits else text.code

    def literal(self, value: int, hexadecimal: bool = False) -> str:
        all_ones = value >= 2**16 and value & (value + 1) == 0
        digits = f"0x{value:X}" if hexadecimal or all_ones else str(value)
        return f"{digits}u"  # C gives it the narrowest type that holds it

    def value(self, expr: Expr, top: int) -> str:
        """For a variable of the type that holds 0..top."""
        text = self._widened(expr, width(top))
        return (text.at(width(top)) if text.bits > width(top) else text).code

    def operand(self, expr: Expr) -> str:
        return self._spell(expr).operand

    def condition(self, expr: Expr, value: int = 1) -> str:
        """True where `expr` equals `value`."""
        if (
            value == 1
            and expr.op == "eq"
            and expr.args[0].op == "lt"
            and expr.args[1] == e.const(0)
        ):
            return " >= ".join(map(self.operand, expr.args[0].args))
        if value == 1 and expr.op in _COMPARISONS:
            bits = max(self._spell(arg).bits for arg in expr.args)
            left, right = (self._widened(arg, bits).operand for arg in expr.args)
            if expr.op == "lt" and expr.args[0].op == "const":
                return f"{right} > {left}"
            if expr.op == "lt" and expr.args[1] == e.const(1):
                return f"{left} == 0u"
            return f"{left} {_COMPARISONS[expr.op]} {right}"
        if value == 1 and expr.op in ("and", "or") and all(arg.top == 1 for arg in expr.args):
            joint = " && " if expr.op == "and" else " || "
            return joint.join(f"({self.condition(arg)})" for arg in expr.args)
        if value == 1 and expr.top == 1:
            return f"{self.operand(expr)} != 0u"
        return f"{self.operand(expr)} == {self.literal(value)}"

    def entry(self, values: tuple[int, ...], index: str, purpose: str) -> str:
        if values not in self.tables:
            bits = next(bits for bits in (8, 16, 32) if max(values) < 1 << bits)
            taken = {table.name for table in self.tables.values()}
            stem = f"{self.name}_{self.function}_{purpose}"
            names = [
                f"{self.name}_{purpose}",
                stem,
                *(f"{stem}_{i}" for i in range(2, len(taken) + 2)),
            ]
            self.tables[values] = Table(next(n for n in names if n not in taken), bits, values)
        table = self.tables[values]
        return f"{self.name.upper()}_ENTRY{table.bits}({table.name}, {index})"

    def _widened(self, expr: Expr, bits: int) -> Text:
        """A compound is worked out in the wider type, as MISRA C asks, and not widened after."""
        text = self._spell(expr)
        return text if text.atomic or text.bits >= bits else self._spell(expr, bits)

    def _spell_afresh(self, expr: Expr, least: int = 16) -> Text:
        op, args, data, top = expr
        if op == "const":
            return Text(self.literal(data), width(top))
        if op == "var":
            return Text(self.named(data), self._bits_of(expr), not data.startswith("*"))
        if op in _COMPARISONS:
            return self._select(expr, e.const(1), e.const(0), least)
        if op == "select":
            return self._select(args[0], args[1], args[2], least)
        if op == "lookup":
            return Text(self.entry(data, self._spell(args[0]).code, data.name), width(top))
        if op == "item":
            return Text(f"{self.named(args[0].data)}[{self.value(args[1], 1)}]", 8)
        if op == "apply":
            self.formulas[data.name] = data
            given = ", ".join(map(self.assigned, data.parameters, args))
            return Text(f"{self.name}_{data.name}({given})", self._bits_of(data.steps[-1][0]))
        if op == "add_mod":
            return self._add_mod(args[0], args[1], data, least)
        if op in ("field_add", "field_mul"):
            others = sum(key[0] == op for key in self.fields)
            name = self.fields.setdefault(
                (op, data), f"{self.name}_{op}" + f"_{others + 1}" * bool(others)
            )
            return Text(f"{name}({self.value(args[0], 1)}, {self.value(args[1], 1)})", 16)
        if op in ("div", "mod") and data & (data - 1) == 0:
            exact = e.shr(args[0], data.bit_length() - 1) if op == "div" else None
            return self._spell(exact or e.bit_and(args[0], data - 1), least)
        return self._infix(
            op, args[0], e.const(data) if op in ("div", "mod") else args[1], max(least, width(top))
        )

    def _infix(self, op: str, a: Expr, b: Expr, needed: int) -> Text:
        self.widest = max(self.widest, needed)
        if op in ("shl", "shr"):  # it has its left operand's type, and must stay inside that
            bits = max(needed, width(1 << b.top), self._spell(a).bits)
            left, right = self._widened(a, bits).at(bits), self._spell(b)
            return Text(f"{left.operand} {_INFIX[op]} {right.operand}", bits, False)
        bits = max(needed, self._spell(a).bits, self._spell(b).bits)
        left, right = (
            Text(self.literal(x.data, x.data > 9), width(x.data))
            if x.op == "const" and op in ("and", "or", "xor")
            else self._widened(x, bits)
            for x in (a, b)
        )
        # To MISRA C a small constant is a byte, so it does not widen what stands beside it.
        held = [text.bits for text, x in ((left, a), (right, b)) if x.op != "const" or x.top > 255]
        if max(held) < bits:
            left, right = (
                (left.at(bits), right) if a.op != "const" or bits > 16 else (left, right.at(bits))
            )
        return Text(f"{left.operand} {_INFIX[op]} {right.operand}", bits, False)

    def _select(self, condition: Expr, yes: Expr, no: Expr, least: int) -> Text:
        test = self.condition(condition if condition.top == 1 else e.ne(condition, 0))
        bits = max(least, self._spell(yes).bits, self._spell(no).bits)
        first, second = self._widened(yes, bits), self._widened(no, bits)
        if max(first.bits, second.bits) < bits:
            first = first.at(bits)
        return Text(f"({test}) ? {first.operand} : {second.operand}", bits, False)

    def _add_mod(self, a: Expr, b: Expr, modulus: int, least: int) -> Text:
        if modulus & (modulus - 1) == 0:
            return self._spell(e.bit_and(e.add(a, b), modulus - 1), least)
        helper = self.use("add_mod" if modulus <= 2**15 else "add_mod_wide")
        return Text(f"{helper}({self.value(a, 1)}, {self.value(b, 1)}, {modulus}u)", 16)

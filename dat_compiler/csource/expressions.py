"""C's expressions, with its conversions, and a fault wherever its behaviour is undefined."""

from collections.abc import Callable
from typing import Any

from ..logic import terms as t
from ..logic.machine import UnsupportedError
from ..logic.terms import Value
from . import c_types
from .c_types import IntType, Pointer, PointerType, StructType
from .objects import EEPROM, Objects, Typed
from .reading import Node, all_parts

_Binary = Callable[[Value, Value], Value]
_ARITHMETIC: dict[str, _Binary] = {
    "+": t.add, "-": t.sub, "*": t.mul, "/": t.div, "%": t.mod,
    "&": t.bit_and, "|": t.bit_or, "^": t.xor,
}  # fmt: skip
_COMPARISONS: dict[str, _Binary] = {
    "==": t.eq,
    "!=": t.ne,
    "<": t.lt,
    ">": lambda a, b: t.lt(b, a),
    "<=": lambda a, b: t.negation(t.lt(b, a)),
    ">=": lambda a, b: t.negation(t.lt(a, b)),
}
_STEPS = ("++", "--", "p++", "p--")


class Expressions(Objects):
    """Each method named after one of pycparser's nodes gives that node's value and type."""

    def evaluate(self, node: Node) -> Typed:
        if (method := getattr(self, type(node).__name__, None)) is None:
            raise UnsupportedError(f"an expression of the kind {type(node).__name__}")
        typed: Typed = method(node)
        return typed

    def truth(self, node: Node) -> Value:
        value, _ = self.evaluate(node)
        if type(value) is Pointer:
            return t.ne(value.offset, 0) if value.object is EEPROM else 1
        known: Value = self.machine.known(t.ne(value, 0))
        return known

    def place(self, node: Node) -> Typed:
        """Where the expression's object is, and its type."""
        name = type(node).__name__
        if name == "ID":
            return self.variable(node.name)
        if name == "ArrayRef":
            pointer, kind = self.binary(
                "+", self.evaluate(node.name), self.evaluate(node.subscript)
            )
        elif name == "UnaryOp" and node.op == "*":
            pointer, kind = self.evaluate(node.expr)
        elif name == "StructRef":
            pointer, kind = self.evaluate(node.name) if node.type == "->" else self.place(node.name)
            if type(pointer.element) is not StructType or not t.is_(pointer.offset, 0):
                raise UnsupportedError("a struct that is reached through a cast")
            field = dict(pointer.element.fields)[node.field.name]
            return Pointer(
                (*pointer.object, node.field.name), getattr(field, "element", field)
            ), field
        else:
            raise UnsupportedError(f"an assignment to something of the kind {name}")
        return pointer, kind.target

    def ID(self, node: Node) -> Typed:
        return self.load(*self.place(node))

    ArrayRef = StructRef = ID

    def Constant(self, node: Node) -> Typed:
        if not node.value[0].isdigit() or node.type.endswith(("float", "double")):
            raise UnsupportedError(f"the constant {node.value}")
        return c_types.literal(node.value, self.int_bits)

    def Cast(self, node: Node) -> Typed:
        if (kind := self.unit.cache.get((node, self.int_bits), self)) is self:
            kind = self.unit.cache[node, self.int_bits] = self.kind(node.to_type)
        return self.converted(self.evaluate(node.expr), kind), kind

    def ExprList(self, node: Node) -> Typed:
        return [self.evaluate(each) for each in node.exprs][-1]

    def promoted(self, kind: Any) -> IntType:
        if type(kind) is not IntType:
            raise UnsupportedError("arithmetic on pointers, other than adding a number")
        return kind if kind.bits >= self.int_bits else self.int

    def common(self, a: Any, b: Any) -> IntType:
        first, second = self.promoted(a), self.promoted(b)
        return first if first.high >= second.high else second

    def result(self, value: Value, kind: IntType) -> Typed:
        if kind.low:
            self.machine.fault(t.bit_or(t.lt(value, kind.low), t.lt(kind.high, value)), "overflows")
            return t.clamp(value, kind.low, kind.high), kind
        return self.fitted(value, kind), kind

    def _shifted(self, op: str, left: Typed, right: Typed) -> Typed:
        (value, _), (places, _), kind = left, right, self.promoted(left[1])
        self.machine.fault(t.bit_or(t.lt(places, 0), t.lt(kind.bits - 1, places)), "shifts too far")
        if kind.low:
            self.machine.fault(t.lt(value, 0), "shifts a negative number")
        return self.result((t.shl if op == "<<" else t.shr)(value, places), kind)

    def binary(self, op: str, left: Typed, right: Typed) -> Typed:
        if type(left[1]) is PointerType and type(right[1]) is IntType and op in ("+", "-"):
            if left[1].target != left[0].element and left[0].object is not EEPROM:
                raise UnsupportedError("memory that is reached as another type")
            scale = c_types.size_of(left[1].target) if left[0].object is EEPROM else 1
            return left[0].moved(t.mul(right[0], scale if op == "+" else -scale)), left[1]
        if type(left[1]) is type(right[1]) is PointerType and op in _COMPARISONS:
            a, b = left[0], right[0]
            if a.object == b.object:
                return _COMPARISONS[op](a.offset, b.offset), self.int
            if op in ("==", "!=") and any(
                p.object is EEPROM and t.is_(p.offset, 0) for p in (a, b)
            ):
                return int(op == "!="), self.int
        if op in ("<<", ">>"):
            return self._shifted(op, left, right)
        kind = self.common(left[1], right[1])
        a, b = self.converted(left, kind), self.converted(right, kind)
        if kind.low and not (left[1].low and right[1].low):  # with a wider int it may be unsigned
            self.varies |= min(t.bounds(a)[0], t.bounds(b)[0]) < 0 or op == "-"
        if op in _COMPARISONS:
            return _COMPARISONS[op](a, b), self.int
        if op in ("/", "%"):
            self.machine.fault(t.eq(b, 0), "divides by zero")
            if kind.low and min(t.bounds(a)[0], t.bounds(b)[0]) < 0:
                raise UnsupportedError("a division of numbers that may be negative")
        return self.result(_ARITHMETIC[op](a, b), kind)

    def BinaryOp(self, node: Node) -> Typed:
        if node.op == "&" and not self.wraps:  # under a mask, wrapping is meant
            self.wraps = True
            operands = self.evaluate(node.left), self.evaluate(node.right)
            self.wraps = False
            return self.binary("&", *operands)
        if node.op not in ("&&", "||"):
            return self.binary(node.op, self.evaluate(node.left), self.evaluate(node.right))
        first, both = self.truth(node.left), node.op == "&&"
        if isinstance(first, int):
            return (self.truth(node.right) if first == both else first), self.int
        # The right side has no say in the other paths, so its own value serves for all of them.
        seen: list[Value] = [0]
        self.machine.branch(
            first if both else t.negation(first),
            lambda: seen.append(self.truth(node.right)),
            lambda: None,
            narrow=False,
        )
        return (t.bit_and if both else t.bit_or)(first, seen[-1]), self.int

    def TernaryOp(self, node: Node) -> Typed:
        """Both sides decide the type, so one that is not taken is run on no path."""
        condition, found = self.truth(node.cond), {}

        def side(part: Node) -> Any:
            value, found[part] = self.evaluate(part)
            return value

        value = self.machine.branch(
            condition, lambda: side(node.iftrue), lambda: side(node.iffalse)
        )
        yes, no = (found.get(part) or self.type_of(part) for part in (node.iftrue, node.iffalse))
        if type(yes) is not IntType:
            return self.converted((value, yes), yes), yes
        kind = self.common(yes, no)
        return self.fitted(value, kind), kind

    def type_of(self, node: Node, whole: bool = False) -> Any:
        """Of an expression that is not run. A `whole` array does not become a pointer."""
        if (kind := self.unit.cache.get((node, self.int_bits, whole))) is None:
            with self.machine.nowhere():
                named = whole and type(node).__name__ in ("ID", "StructRef")
                kind = (self.place if named else self.evaluate)(node)[1]
            self.unit.cache[node, self.int_bits, whole] = kind
        return kind

    def _assign(
        self, target: Node, change: Callable[[Typed], Typed], reads: bool
    ) -> tuple[Typed, Typed]:
        pointer, kind = self.place(target)
        if not self.check_writable(pointer):
            return (0, kind), (0, kind)
        old = self.load(pointer, kind) if reads else (0, kind)
        self.store(pointer, kind, new := self.converted(change(old), kind))
        return old, (new, kind)

    def Assignment(self, node: Node) -> Typed:
        value = self.evaluate(node.rvalue)
        if node.op == "=":
            return self._assign(node.lvalue, lambda _: value, False)[1]
        return self._assign(node.lvalue, lambda old: self.binary(node.op[:-1], old, value), True)[1]

    def UnaryOp(self, node: Node) -> Typed:
        op = node.op
        if op in _STEPS:
            one = (1, self.int)
            return self._assign(node.expr, lambda old: self.binary(op[-1], old, one), True)[
                op[0] != "p"
            ]
        if op == "*":
            return self.ID(node)
        if op == "&":
            pointer, kind = self.place(node.expr)
            return pointer, PointerType(kind)
        if op == "!":
            return t.negation(self.truth(node.expr)), self.int
        if op == "sizeof":
            self.varies = True
            named = type(node.expr).__name__ == "Typename"
            kind = self.kind(node.expr) if named else self.type_of(node.expr, whole=True)
            return c_types.size_of(kind), IntType.of(self.int_bits, False)
        value, kind = self.evaluate(node.expr)
        if op not in ("+", "-", "~"):
            raise UnsupportedError(f"the operator {op}")
        kind = self.promoted(kind)
        if op == "~":
            self.varies = True
            return t.xor(value, -1 if kind.low else kind.high), kind
        return self.result(t.sub(0, value) if op == "-" else value, kind)

    def check_order(self, node: Node) -> None:
        """C leaves open in which order the parts of an expression have their effects."""
        if node not in self.unit.cache:
            parts = list(all_parts(node))
            inner = [
                p
                for p in parts[1:]
                if type(p).__name__ == "Assignment" or getattr(p, "op", "") in _STEPS
            ]
            names = [p.name for p in parts if type(p).__name__ == "ID"]
            changed = [getattr(p, "lvalue", None) or p.expr for p in inner]
            if type(node).__name__ != "ExprList" and any(
                type(p).__name__ != "ID" or names.count(p.name) > 1 for p in changed
            ):
                raise UnsupportedError(
                    "an assignment inside an expression that may depend on its order"
                )
            self.unit.cache[node] = True

"""Declarations, and the variables that they make."""

from typing import Any

from ..logic import terms as t
from ..logic.machine import UNSET, Machine, MaybeSet, UnsupportedError, either
from ..logic.terms import Value
from . import c_types
from .c_types import BOOL, ArrayType, IntType, Pointer, PointerType, StructType
from .reading import Node, Unit, is_constant

Typed = tuple[Any, Any]  # a value and its type

MEMORY, EEPROM, CONTEXT, STATIC = "the word", "the EEPROM", "the context", "a static variable"


class Constants(tuple[Value, ...]):
    """The object of a pointer to a constant with static storage."""

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other


class Objects:
    """A variable is a pointer to a tuple in the machine's store. Each field of a struct is one.

    `varies` is set once a result might be different with a wider `int`. Unless `wraps`, unsigned
    arithmetic is taken not to wrap, and `assumed` lists the conditions under which it would.
    """

    def __init__(self, unit: Unit, int_bits: int, machine: Machine, wraps: bool = True) -> None:
        self.unit, self.int_bits, self.machine, self.wraps = unit, int_bits, machine, wraps
        self.int = IntType.of(int_bits, True)
        self.scopes: list[dict[str, Typed]] = [{}]
        self.depth, self.varies = 0, False
        self.assumed: list[Value] = []
        self.element_types: dict[Any, Any] = {}  # for each key of the store

    def evaluate(self, node: Node) -> Typed:
        raise NotImplementedError

    def number(self, node: Node) -> int:
        if not isinstance(value := self.evaluate(node)[0], int):
            raise UnsupportedError("a size or a case that is not constant")
        return value

    def kind(self, node: Node, length: int = 0) -> Any:
        """The type that a declarator names. `length` is for an array that does not give its own."""
        name = type(node).__name__
        if name in ("TypeDecl", "Typename", "Decl"):
            return self.kind(node.type, length)
        if name == "IdentifierType":
            alias = self.unit.typedefs.get(node.names[0])
            return self.kind(alias) if alias else c_types.integer(tuple(node.names), self.int_bits)
        if name == "PtrDecl":
            return PointerType(self.kind(node.type))
        if name == "ArrayDecl":
            return ArrayType(self.kind(node.type), self.number(node.dim) if node.dim else length)
        if name == "Struct" and node.decls and not any(field.bitsize for field in node.decls):
            return StructType(tuple((field.name, self.kind(field)) for field in node.decls))
        raise UnsupportedError(f"a type of the kind {name.removesuffix('Decl').lower()}")

    def fitted(self, value: Any, kind: IntType) -> Any:
        """Any integer as one of this type."""
        low, high = (value, value) if type(value) is int else (value.low, value.high)
        if kind.low <= low and high <= kind.high:
            return value
        if kind == BOOL:
            return t.ne(value, 0)
        if not self.wraps:
            outside = t.bit_or(t.lt(value, kind.low), t.lt(kind.high, value))
            self.assumed.append(t.bit_and(self.machine.guard, outside))
            return value
        self.varies |= kind.bits < 32
        return t.add(t.mod(t.sub(value, kind.low), 2**kind.bits), kind.low)

    def converted(self, typed: Typed, kind: Any) -> Any:
        value, old = typed
        if type(kind) is IntType and type(old) is IntType:
            # What was assumed to fit where it was computed is not asked about again.
            kept = not self.wraps and kind.low <= old.low and old.high <= kind.high
            return value if kept else self.fitted(value, kind)
        if kind is None or (type(kind) is PointerType and type(value) is Pointer):
            return value
        if type(kind) is PointerType and type(old) is IntType:
            return Pointer(EEPROM, None, value)
        raise UnsupportedError("a struct used whole, or a pointer used as a number")

    def create(self, key: Any, kind: Any, values: list[Typed] | None = None) -> Pointer:
        """`values` are the first elements or fields, and the rest are 0. With None it is unset."""
        element = kind.element if type(kind) is ArrayType else kind
        if type(kind) is StructType:
            for i, (name, field) in enumerate(kind.fields):
                self.create((*key, name), field, values and values[i : i + 1])
        elif type(element) not in (IntType, PointerType):
            raise UnsupportedError("an array of arrays or of structs")
        else:
            length = kind.length if type(kind) is ArrayType else 1
            given = [self.converted(each, element) for each in values or ()]
            self.machine.store[key] = (
                *given,
                *[UNSET if values is None else 0] * (length - len(given)),
            )
        self.element_types[key] = element
        return Pointer(key, element)

    def create_unknown(self, name: str, kind: Any) -> Typed:
        """Make a variable of the caller's that may hold anything, and return a pointer to it.

        Its key in the store is `(0, name)`, or `(0, name, member)` for a member of a struct.
        """
        pointer = self.create((0, name), kind)
        for key, values in list(self.machine.store.items()):
            if type(key) is tuple and key[:2] == (0, name):
                element = self.element_types[key]
                if type(element) is IntType:
                    label = ".".join(key[1:])
                    self.machine.store[key] = tuple(
                        t.unknown(f"{label}[{i}] at first", element.high, element.low)
                        for i in range(len(values))
                    )
        return pointer, PointerType(kind)

    def declare(self, node: Node, static: bool = False) -> Typed:
        static = static or bool({"static", "extern"} & {*node.storage})
        if static and (node, self.int_bits) in self.unit.cache:
            variable: Typed = self.unit.cache[node, self.int_bits]
            return variable
        listed = type(node.init).__name__ == "InitList"
        parts = node.init.exprs if listed else [node.init] if node.init else []
        if (kind := self.unit.cache.get((node.type, self.int_bits))) is None:
            kind = self.unit.cache[node.type, self.int_bits] = self.kind(node, len(parts))
        if static and not is_constant(node):
            return Pointer((STATIC, node.name), kind), kind
        if parts and not listed and type(kind) in (ArrayType, StructType):
            raise UnsupportedError(f"the first value of {node.name}")
        key = (self.depth, node)
        pointer = self.create(key, kind, [self.evaluate(each) for each in parts] if parts else None)
        if static:
            if type(kind) is StructType:
                raise UnsupportedError(f"the struct {node.name}")
            pointer = Pointer(Constants(self.machine.store.pop(key)), pointer.element)
            self.varies |= any(type(each).__name__ != "Constant" for each in parts)
            self.unit.cache[node, self.int_bits] = pointer, kind
        return pointer, kind

    def variable(self, name: str) -> Typed:
        for scope in reversed(self.scopes):
            if name in scope:
                return scope[name]
        if name not in self.unit.globals:
            raise UnsupportedError(f"the name {name}")
        scopes, self.scopes = self.scopes, [{}]
        found = self.declare(self.unit.globals[name], static=True)
        self.scopes = scopes
        return found

    def _elements(self, pointer: Pointer, kind: Any) -> tuple[Any, ...]:
        if type(pointer.object) is tuple and pointer.object[0] == STATIC:
            raise UnsupportedError(f"the variable {pointer.object[1]}")
        if kind is not pointer.element and kind != pointer.element:
            raise UnsupportedError("memory that is reached as another type, or by its address")
        if pointer.object is MEMORY:
            return ()
        values = (
            pointer.object
            if type(pointer.object) is Constants
            else self.machine.store.get(pointer.object)
        )
        if values is None:
            raise UnsupportedError("a pointer to a variable that is gone, or into the context")
        if type(offset := pointer.offset) is not int or not 0 <= offset < len(values):
            outside = t.bit_or(t.lt(offset, 0), t.lt(len(values) - 1, offset))
            self.machine.fault(outside, "goes past the end of an array")
        return values

    def load(self, pointer: Pointer, kind: Any) -> Typed:
        if type(kind) is ArrayType:
            return pointer, PointerType(kind.element)
        values, offset = self._elements(pointer, kind), pointer.offset
        if pointer.object is MEMORY:
            return self.machine.read(offset), kind
        if type(offset) is int:
            value = values[offset if 0 <= offset < len(values) else 0]
        elif any(type(each) is MaybeSet for each in values):
            whole = [each if type(each) is MaybeSet else MaybeSet(each, 1) for each in values]
            value = MaybeSet(*(t.pick(column, offset) for column in zip(*whole, strict=True)))
        else:
            value = t.pick(values, offset)
        if type(value) is MaybeSet:
            self.machine.fault(t.negation(value.given), "reads a variable that has no value yet")
            value = value.value
        return self.machine.known(value), kind

    def check_writable(self, pointer: Pointer) -> bool:
        target = pointer.object
        if type(target) is Constants or (type(target) is tuple and target[0] == STATIC):
            self.machine.fault(1, "writes to memory that is neither the word nor its own stack")
            return False
        return True

    def store(self, pointer: Pointer, kind: Any, value: Any) -> None:
        values, offset = self._elements(pointer, kind), pointer.offset
        if pointer.object is MEMORY:
            self.machine.write(offset, value)
        elif type(offset) is int:
            self.machine.store[pointer.object] = (*values[:offset], value, *values[offset + 1 :])[
                : len(values)
            ]
        else:
            self.machine.store[pointer.object] = tuple(
                either(t.eq(offset, i), value, old) for i, old in enumerate(values)
            )

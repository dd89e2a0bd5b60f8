"""C's types, for a compiler with an `int` of 16 bits or of 32."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from ..logic import terms as t
from ..logic.machine import UnsupportedError
from ..logic.terms import Value

NAMED = [
    *(f"{sign}int{kind}{bits}_t" for sign in ("", "u")
      for kind in ("", "_least") for bits in (8, 16, 32, 64)),
    "size_t", "uintptr_t", "intptr_t", "ptrdiff_t",
]  # fmt: skip


class IntType(NamedTuple):
    bits: int
    low: int
    high: int

    @staticmethod
    @cache
    def of(bits: int, signed: bool) -> "IntType":
        return IntType(bits, -(2 ** (bits - 1)) * signed, 2 ** (bits - signed) - 1)


@dataclass(frozen=True)
class PointerType:
    """The type of a pointer. `target` is None for void."""

    target: Any


@dataclass(frozen=True)
class ArrayType:
    element: Any
    length: int


@dataclass(frozen=True)
class StructType:
    fields: tuple[tuple[str, Any], ...]


BOOL = IntType(8, 0, 1)


@dataclass(frozen=True)
class Pointer:
    """To element `offset` of an object, whose elements have the type `element`."""

    object: Any
    element: Any
    offset: Value = 0

    def moved(self, by: Value) -> "Pointer":
        return Pointer(self.object, self.element, t.add(self.offset, by))

    def either(self, condition: Value, other: "Pointer") -> "Pointer":
        if self.object != other.object:
            raise UnsupportedError("a pointer that may be to either of two objects")
        return Pointer(self.object, self.element, t.ite(condition, self.offset, other.offset))


@cache
def integer(words: tuple[str, ...], int_bits: int) -> IntType | None:
    """The type with this name; None for void. Plain char is signed in just one model."""
    name = words[0]
    if name in NAMED:
        digits = "".join(filter(str.isdigit, name))
        return IntType.of(int(digits or int_bits), name.startswith(("int", "ptrdiff")))
    if "void" in words or "_Bool" in words:
        return None if "void" in words else BOOL
    if not set(words) <= {"signed", "unsigned", "char", "short", "int", "long"}:
        raise UnsupportedError(f"the type {' '.join(words)}")
    bits = (
        8
        if "char" in words
        else 16
        if "short" in words
        else (int_bits, 32, 64)[words.count("long")]
    )
    return IntType.of(bits, "unsigned" not in words and (words != ("char",) or int_bits == 16))


@cache
def literal(text: str, int_bits: int) -> tuple[int, IntType]:
    digits = text.lower().rstrip("ul")
    suffix = text.lower()[len(digits) :]
    decimal = not digits.startswith("0")
    value = int(digits, 10 if decimal else 0 if digits[1:2] in ("x", "b") else 8)
    signs = [False] if "u" in suffix else [True] if decimal else [True, False]
    kinds = [
        IntType.of(bits, sign) for bits in (int_bits, 32, 64)[suffix.count("l") :] for sign in signs
    ]
    if kind := next((kind for kind in kinds if value <= kind.high), None):
        return value, kind
    raise UnsupportedError(f"the number {text}")


def size_of(kind: Any) -> int:
    if isinstance(kind, ArrayType):
        return kind.length * size_of(kind.element)
    if not isinstance(kind, IntType):
        raise UnsupportedError("the size of a struct or a pointer")
    return kind.bits // 8

"""Terms: unbounded integers that depend on unknowns. A known value is a plain int.

Equal terms are one object, and each knows its range. So code that computes the same thing in the
same way gives the very same term, and most proofs never reach the solver. Truth is 0 or 1.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import count
from typing import Any, Union

Value = Union[int, "Term"]

_made: dict[tuple[Any, ...], "Term"] = {}
_serials = count()


class Term:
    """An operation on values, or an unknown. Its value always lies in `low`..`high`.

    `ones` and `maybe` are the bits that must and may be set, where -1 in `maybe` allows any.
    `serial` orders terms by age, which gives the operands of a sum or a product one order.
    """

    __slots__ = ("args", "data", "high", "low", "maybe", "ones", "op", "serial")
    op: str
    args: tuple[Value, ...]
    data: Any
    low: int
    high: int
    ones: int
    maybe: int
    serial: int

    def __bool__(self) -> bool:
        raise TypeError("a term's truth is not known; use ite")

    def __add__(self, other: Value) -> Value:
        return add(self, other)

    def __sub__(self, other: Value) -> Value:
        return sub(self, other)

    def __rsub__(self, other: int) -> Value:
        return sub(other, self)

    def __mul__(self, other: Value) -> Value:
        return mul(self, other)

    def __floordiv__(self, other: Value) -> Value:
        return div(self, other)

    def __mod__(self, other: Value) -> Value:
        return mod(self, other)

    def __divmod__(self, other: int) -> tuple[Value, Value]:
        return div(self, other), mod(self, other)

    def __and__(self, other: Value) -> Value:
        return bit_and(self, other)

    def __or__(self, other: Value) -> Value:
        return bit_or(self, other)

    def __xor__(self, other: Value) -> Value:
        return xor(self, other)

    def __lshift__(self, other: Value) -> Value:
        return shl(self, other)

    def __rshift__(self, other: Value) -> Value:
        return shr(self, other)

    __radd__ = __add__
    __rmul__ = __mul__
    __rand__ = __and__
    __ror__ = __or__
    __rxor__ = __xor__


def forget() -> None:
    """Free the terms of a finished proof. Any that are still in use stay sound."""
    _made.clear()


def _term(
    op: str,
    args: tuple[Value, ...],
    low: int,
    high: int,
    data: Any = None,
    bits: tuple[int, int] = (0, -1),
) -> Value:
    if (found := _made.get(key := (op, data, *args))) is not None:
        return found
    ones, maybe = bits
    if maybe >= 0:
        low = max(low, ones)
        high = min(high, maybe)
    if low >= high:
        return low
    term = _made[key] = Term()
    term.op = op
    term.args = args
    term.data = data
    term.low = low
    term.high = high
    term.ones = ones
    term.serial = next(_serials)
    term.maybe = maybe & (1 << high.bit_length()) - 1 if low >= 0 else -1
    return term


def rebuilt(term: Term, args: tuple[Value, ...]) -> Value:
    """Apply a term's operation to other values, which have the same ranges as its own."""
    return _term(term.op, args, term.low, term.high, term.data)


def bounds(a: Value) -> tuple[int, int]:
    """Return the least and the greatest number that a value may be."""
    return (a, a) if isinstance(a, int) else (a.low, a.high)


def _bits(a: Value) -> tuple[int, int]:
    return (a, a) if isinstance(a, int) else (a.ones, a.maybe)


def is_(a: Value, b: Value) -> bool:
    """Tell whether two values are plainly the same, with no help from the solver."""
    return a is b or (isinstance(a, int) and a == b)


def numbers(values: Iterable[Value]) -> tuple[int, ...]:
    """Return values that are all known as ints."""
    return tuple(bounds(value)[0] for value in values)


def unknown(name: str, high: int, low: int = 0) -> Value:
    """Return the unknown with this name and range."""
    return _term("unknown", (), low, high, (name, low, high))


def load(name: str, address: Value, high: int, low: int = 0) -> Value:
    """Return the unknown that the memory called `name` holds at this address."""
    return _term("load", (address,), low, high, (name, low, high))


def _sorted(a: Value, b: Value) -> tuple["Term", Value]:
    """Order two values that are not both known: the older term first, and a constant last."""
    if isinstance(a, int) or (isinstance(b, Term) and b.serial < a.serial):
        a, b = b, a
    assert isinstance(a, Term)
    return a, b


def add(a: Value, b: Value) -> Value:
    """Return a + b."""
    if isinstance(a, int) and isinstance(b, int):
        return a + b
    a, b = _sorted(a, b)
    if isinstance(b, int) and a.op == "add" and isinstance(a.args[1], int):
        return add(a.args[0], a.args[1] + b)
    low, high = bounds(b)
    return a if is_(b, 0) else _term("add", (a, b), a.low + low, a.high + high)


def sub(a: Value, b: Value) -> Value:
    """Return a - b."""
    if isinstance(b, int):
        return add(a, -b)
    low, high = bounds(a)
    return 0 if a is b else _term("sub", (a, b), low - b.high, high - b.low)


def mul(a: Value, b: Value) -> Value:
    """Return a * b."""
    if isinstance(a, int) and isinstance(b, int):
        return a * b
    a, b = _sorted(a, b)
    ends = [x * y for x in (a.low, a.high) for y in bounds(b)]
    shifts = isinstance(b, int) and b > 0 and b.bit_count() == 1 and a.low >= 0
    bits = (a.ones * b, a.maybe * b) if shifts and isinstance(b, int) else (0, -1)
    return a if is_(b, 1) else _term("mul", (a, b), min(ends), max(ends), None, bits)


def div(a: Value, b: Value) -> Value:
    """Return a / b, rounded down. A divisor below 1 counts as 1, so callers rule that out."""
    b = clamp(b, 1, max(1, bounds(b)[1]))
    if isinstance(b, int) and (isinstance(a, int) or b.bit_count() == 1):
        return a // b if isinstance(a, int) else shr(a, b.bit_length() - 1)
    ends = [x // y for x in bounds(a) for y in bounds(b)]
    return _term("div", (a, b), min(ends), max(ends))


def mod(a: Value, b: Value) -> Value:
    """Return the remainder of `div`, which is never negative."""
    b = clamp(b, 1, max(1, bounds(b)[1]))
    if isinstance(b, int) and (isinstance(a, int) or b.bit_count() == 1):
        return a % b if isinstance(a, int) else bit_and(a, b - 1)
    low, high = bounds(a)
    return a if low >= 0 and high < bounds(b)[0] else _term("mod", (a, b), 0, bounds(b)[1] - 1)


def shl(a: Value, b: Value) -> Value:
    """Return a << b, for a shift that is taken to be of 0 to 64 places."""
    b = clamp(b, 0, 64)
    if isinstance(b, int):
        return mul(a, 1 << b)
    ends = [x << y for x in bounds(a) for y in bounds(b)]
    return _term("shl", (a, b), min(ends), max(ends))


def shr(a: Value, b: Value) -> Value:
    """Return a >> b, for a shift that is taken to be of 0 to 64 places."""
    b = clamp(b, 0, 64)
    if isinstance(b, int) and (isinstance(a, int) or b == 0):
        return a >> b if isinstance(a, int) else a
    ends = [x >> y for x in bounds(a) for y in bounds(b)]
    ones, maybe = _bits(a)
    bits = (ones >> b, maybe >> b) if isinstance(b, int) else (0, -1)
    return _term("shr", (a, b), min(ends), max(ends), None, bits)


def _bitwise(op: str, a: "Term", b: Value, ones: int, maybe: int) -> Value:
    if maybe >= 0:
        return _term(op, (a, b), 0, maybe, None, (ones, maybe))
    span = 1 << max(end.bit_length() for end in (a.low, a.high, *bounds(b)))
    return _term(op, (a, b), -span, span - 1)


def _opposite(a: Value, b: Value) -> bool:
    return isinstance(b, Term) and b.op == "xor" and b.args == (a, 1) and b.low >= 0 and b.high == 1


def bit_and(a: Value, b: Value) -> Value:
    """Return a & b, which for truths means that both hold."""
    if isinstance(a, int) and isinstance(b, int):
        return a & b
    a, b = _sorted(a, b)
    if isinstance(b, int) and a.op == "and" and isinstance(a.args[1], int):
        return bit_and(a.args[0], a.args[1] & b)
    ones, maybe = _bits(b)
    if a is b or a.maybe & ~ones == 0:
        return a
    return 0 if _opposite(a, b) else _bitwise("and", a, b, a.ones & ones, a.maybe & maybe)


def bit_or(a: Value, b: Value) -> Value:
    """Return a | b, which for truths means that either holds."""
    if isinstance(a, int) and isinstance(b, int):
        return a | b
    a, b = _sorted(a, b)
    ones, maybe = _bits(b)
    if a is b or is_(b, 0):
        return a
    return 1 if _opposite(a, b) else _bitwise("or", a, b, a.ones | ones, a.maybe | maybe)


def xor(a: Value, b: Value) -> Value:
    """Return a ^ b."""
    if isinstance(a, int) and isinstance(b, int):
        return a ^ b
    a, b = _sorted(a, b)
    if isinstance(b, int) and a.op == "xor" and isinstance(a.args[1], int):
        return xor(a.args[0], a.args[1] ^ b)
    if a is b or is_(b, 0):
        return 0 if a is b else a
    return _bitwise("xor", a, b, 0, a.maybe | _bits(b)[1])


def negation(a: Value) -> Value:
    """Return the opposite of a truth."""
    return xor(a, 1)


def eq(a: Value, b: Value) -> Value:
    """Return the truth that a equals b."""
    if isinstance(a, int) and isinstance(b, int):
        return int(a == b)
    a, b = _sorted(a, b)
    low, high = bounds(b)
    if a is b or a.high < low or high < a.low:
        return int(a is b)
    if isinstance(b, int) and (a.low, a.high) == (0, 1):
        return a if b else negation(a)
    return _term("eq", (a, b), 0, 1)


def ne(a: Value, b: Value) -> Value:
    """Return the truth that a differs from b."""
    return negation(eq(a, b))


def lt(a: Value, b: Value) -> Value:
    """Return the truth that a is less than b."""
    a_low, a_high = bounds(a)
    b_low, b_high = bounds(b)
    if a_high < b_low or a_low >= b_high or a is b:
        return int(a_high < b_low)
    if isinstance(a, int):
        return negation(lt(b, a + 1))
    return eq(a, a_low) if is_(b, a_low + 1) else _term("lt", (a, b), 0, 1)


def ite(condition: Value, yes: Value, no: Value) -> Value:
    """Return `yes` where the condition, which is a truth, holds, and `no` elsewhere."""
    if isinstance(condition, int) or is_(yes, no):
        return no if is_(condition, 0) else yes
    if condition.op == "xor" and is_(condition.args[1], 1):
        return ite(condition.args[0], no, yes)
    yes_low, yes_high = bounds(yes)
    no_low, no_high = bounds(no)
    if isinstance(yes, int) and isinstance(no, int) and {yes, no} == {0, 1}:
        return condition if yes else negation(condition)
    return _term("ite", (condition, yes, no), min(yes_low, no_low), max(yes_high, no_high))


def clamp(a: Value, low: int, high: int) -> Value:
    """Return the nearest value in low..high. Where `a` lies there, that is `a` with this range."""
    if isinstance(a, int):
        return min(high, max(low, a))
    if low <= a.low and a.high <= high:
        return a
    low, high = (min(high, max(low, end)) for end in (a.low, a.high))
    return _term("clamp", (a, low, high), low, high)


def pick(values: Sequence[Value], index: Value) -> Value:
    """Return `values[index]`, or the nearest end, as a balanced tree of choices."""

    def among(low: int, high: int) -> Value:
        middle = (low + high + 1) // 2
        if low == high:
            return values[low]
        return ite(lt(index, middle), among(low, middle - 1), among(middle, high))

    return among(*(min(len(values) - 1, max(0, end)) for end in bounds(index)))


def every(truths: Iterable[Value]) -> Value:
    """Return the truth that all of these hold."""
    return reduce(bit_and, truths, 1)  # type: ignore[arg-type]


def some(truths: Iterable[Value]) -> Value:
    """Return the truth that at least one of these holds."""
    return reduce(bit_or, truths, 0)  # type: ignore[arg-type]


def implies(premise: Value, conclusion: Value) -> Value:
    """Return the truth that the conclusion holds wherever the premise does."""
    return bit_or(negation(premise), conclusion)

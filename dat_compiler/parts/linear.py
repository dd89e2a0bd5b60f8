"""Linear laps: a program of linear gates that visits every non-zero word."""

import random
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from ..algebra import polynomials
from ..algebra.factors import check_primes
from ..algebra.field import Field
from ..algebra.logarithm import Logarithms
from ..algebra.matrices import reduce_to_identity
from ..algebra.polynomials import Poly
from ..basics import limits
from ..basics.progress import spend
from ..basics.values import Word, listed, shown
from ..design import Finding, require
from ..errors import InputError, LimitError, OffCycleError
from .gate_argument import lap_by_rule
from .gates import Gate, Linear
from .pointer import Lap
from .program import Program


def check_size(order: int, cells: int) -> None:
    if order**cells > 2**limits.FIELD_BITS:
        raise LimitError(
            f"a linear counter has at most {limits.FIELD_BITS:,} bits of data, and {cells:,} data "
            f"cells of {order} letters have more"
        )


def stored_primes(texts: object) -> Word:
    """Counter files keep primes as text, since JSON readers may round large numbers."""
    items = listed("primes", texts)
    if not all(isinstance(t, str) and t.isdecimal() and len(t) < 400 and int(t) for t in items):
        raise InputError(f"primes must be numbers written as text, not {shown(texts)}")
    return tuple(map(int, items))


def searching(order: int, degree: int) -> str:
    """The stage to show. Counting is all that can say how far a search is, so it gives the odds."""
    return (
        f"searching for a primitive polynomial of degree {degree} over GF({order}), which "
        f"often takes {degree:,} to {4 * degree:,} candidates; tried"
    )


class Dice:
    """Draws for searches. They rest on `random()` alone, which Python keeps stable."""

    def __init__(self) -> None:
        self.source = random.Random(0)

    def between(self, low: int, high: int) -> int:
        return low + int(self.source.random() * (high - low + 1))

    def several(self, count: int, low: int, high: int) -> list[int]:
        """`between`, so many times."""
        draw, span = self.source.random, high - low + 1
        return [low + int(draw() * span) for _ in range(count)]

    def distinct(self, count: int, low: int, high: int) -> Word:
        chosen: set[int] = set()
        while len(chosen) < count:
            chosen.add(self.between(low, high))
        return tuple(sorted(chosen))


def matrix_gates(field: Field, matrix: Sequence[Sequence[int]]) -> list[Gate]:
    """Elementary gates that together multiply the data by `matrix`."""
    gates = [
        Linear(target, (), factor, 1, field.modulus)
        if source is None
        else Linear(target, (source,), 1, factor, field.modulus)
        for target, source, factor in reduce_to_identity(field, matrix)
    ]
    return Program.of((field.order,) * len(matrix), gates).inverse.gates


class LinearLap(Lap):
    """The lap's matrix A is never formed: everything follows from running the gates.

    Over the prime field the data is a vector of D digits. One digit, watched over 2D laps,
    gives A's minimal polynomial f. If f is primitive of degree D, A has full order. The same
    watch maps each word to a polynomial modulo f, where a lap multiplies by x.
    """

    def __init__(self, program: Program, primes: Word, start: Word | None = None) -> None:
        self.program, self.primes = program, primes
        self.field = Field.of(program.radices[0], 0)
        self.digit_field = Field.of(self.field.prime, 0)
        self.dimension = self.field.degree * len(program.radices)
        self.length = self.field.order ** len(program.radices) - 1
        self.start = start or (1,) + (0,) * (len(program.radices) - 1)
        self.make = polynomials.ring(self.digit_field)
        spend(2 * self.dimension * len(program.gates))
        check_primes(self.length, primes)
        self.orbit = self._orbit(program.run, self.start, 2 * self.dimension)
        self.f = self._polynomial(self.orbit)
        if reason := self._why_short(self.f):
            raise InputError(f"the lap does not visit every non-zero word: {reason}")

    def _orbit(self, lap: Callable[[Word], Word], word: Word, laps: int) -> list[Word]:
        words = [word]
        while len(words) < laps:
            words.append(lap(words[-1]))
        return words

    def _watched(self, orbit: list[Word]) -> list[int]:
        return [word[0] % self.field.prime for word in orbit]

    def _polynomial(self, orbit: list[Word]) -> Poly:
        return polynomials.minimal_polynomial(self.digit_field, self._watched(orbit))

    def _why_short(self, f: Poly) -> str | None:
        if f.degree() != self.dimension:
            return "its polynomial is reducible"
        return polynomials.why_not_primitive(self.digit_field, f, self.primes)

    def _element(self, orbit: list[Word]) -> Poly:
        series = self.make(self._watched(orbit[: self.dimension])[::-1])
        return (self.f * series).right_shift(self.dimension)

    @cached_property
    def _logarithms(self) -> Logarithms:
        return Logarithms(self.make([0, 1]), self.f, self.length, self.primes)

    @cached_property
    def _start_inverse(self) -> Poly:
        return self._element(self.orbit).pow_mod(self.length - 1, self.f)

    def rank(self, word: Word) -> int:
        if not any(word):
            raise OffCycleError("the word is not on the cycle: its linear data is all zeros")
        logarithms = self._logarithms
        element = self._element(self._orbit(self.program.run, word, self.dimension))
        return logarithms.of(element * self._start_inverse % self.f)

    def unrank(self, position: int) -> Word:
        """A^t is c(A), where c is x^t modulo f."""
        field, total = self.field, (0,) * len(self.start)
        coefficients = self.make([0, 1]).pow_mod(position, self.f).coeffs()
        for coefficient, word in zip(map(int, coefficients), self.orbit, strict=False):
            if coefficient:
                term = word if coefficient == 1 else (field.multiply(v, coefficient) for v in word)
                total = tuple(map(field.add, total, term))
        return total

    def prove(self, gates: list[Gate]) -> Iterator[Finding]:
        require(all(isinstance(gate, Linear) for gate in gates), "a gate of the lap is not linear")
        orbit = self._orbit(lap_by_rule(gates, self.program.radices), self.start, len(self.orbit))
        reason = self._why_short(self._polynomial(orbit))
        require(reason is None, f"the lap's matrix does not have full order: {reason}")
        yield Finding(
            "proved",
            f"the lap's matrix has full order, {self.field.prime}^{self.dimension} - 1 (that "
            "number's factors are prime by the Baillie-PSW test)",
        )

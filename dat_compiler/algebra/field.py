"""Arithmetic in GF(p^k) on the numbers 0..p^k-1, whose base-p digits are the coefficients."""

from dataclasses import dataclass
from functools import cache
from math import isqrt
from typing import Any

from ..basics.values import to_digits, whole
from ..errors import InputError
from .tables import conway_polynomial


@cache
def prime_power(number: int) -> tuple[int, int] | None:
    """Give the prime p and the k with p**k == number, or None if there are none."""
    prime = next((p for p in range(2, isqrt(number) + 1) if number % p == 0), number)
    degree = 1
    while prime**degree < number:
        degree += 1
    return (prime, degree) if prime**degree == number else None


@cache
def standard_modulus(order: int) -> int:
    """Give the Conway polynomial as a number, so that letters mean what they do in galois.

    Counter files store the result. Prime fields use 0.
    """
    field = Field.of(order, 0)
    return conway_polynomial(field.prime, field.degree) if field.degree > 1 else 0


@dataclass(frozen=True)
class Field:
    """A finite field, whose elements are polynomials over GF(prime) modulo `modulus`.

    `add` and `multiply` never branch on their operands, so they work on a proof's symbolic terms
    as well as on ints.
    """

    prime: int
    degree: int
    modulus: int

    @staticmethod
    @cache
    def of(order: int, modulus: int) -> "Field":
        """Give the field with this many elements, taking the modulus on trust."""
        parts = prime_power(order)
        if parts is None:
            raise InputError(f"no field has {order} elements: use a prime or a power of one")
        return Field(*parts, modulus)

    @staticmethod
    def checked(order: int, modulus: object) -> "Field":
        """Give the field, after checking that the modulus is irreducible, or 0 for a prime."""
        plain = Field.of(order, 0)
        allowed = range(1) if plain.degree == 1 else range(order, 2 * order)  # the monic ones
        field = Field.of(order, whole("modulus", modulus, allowed[0], allowed[-1]))
        if field.degree > 1:
            from flint import nmod_poly

            _, factors = nmod_poly([*field.digits(field.modulus), 1], field.prime).factor()
            if factors[0][0].degree() != field.degree:
                raise InputError(f"modulus {field.modulus} is reducible, so it makes no field")
        return field

    @property
    def order(self) -> int:
        """Give the number of elements."""
        return int(self.prime**self.degree)

    def digits(self, a: Any) -> list[Any]:
        """Give an element's coefficients, with the constant term first."""
        return list(to_digits(a, [self.prime] * self.degree))

    def number(self, digits: list[Any]) -> Any:
        """Give the element that has these coefficients, each taken modulo the prime."""
        return sum(digit % self.prime * self.prime**i for i, digit in enumerate(digits))

    def add(self, a: Any, b: Any) -> Any:
        """Add two elements."""
        if self.prime == 2:
            return a ^ b
        if self.degree == 1:
            return (a + b) % self.prime
        return self.number([x + y for x, y in zip(self.digits(a), self.digits(b), strict=True)])

    def multiply(self, a: Any, b: Any) -> Any:
        """Multiply two elements by Horner's rule.

        For each coefficient of `b`, from the highest, the total is multiplied by x and reduced by
        the modulus, and that multiple of `a` is added.
        """
        if self.degree == 1:
            return a * b % self.prime
        if self.prime == 2:
            product = 0
            mask = self.order - 1
            for bit in reversed(range(self.degree)):
                carry = product >> (self.degree - 1)
                product = (product << 1 & mask) ^ carry * (self.modulus & mask)
                product = product ^ (b >> bit & 1) * a
            return product
        left = self.digits(a)
        reduction = self.digits(self.modulus)
        total = [0] * self.degree
        for digit in reversed(self.digits(b)):
            total = [
                (shifted - total[-1] * r + digit * x) % self.prime
                for shifted, r, x in zip([0, *total[:-1]], reduction, left, strict=True)
            ]
        return self.number(total)

    def negate(self, a: int) -> int:
        """Give the element that adds to this one to make 0."""
        return int(self.multiply(a, self.prime - 1))

    def invert(self, a: int) -> int:
        """Give the inverse of an element that is not 0. It is a^(q-2), found by squaring."""
        result = 1
        for bit in f"{self.order - 2:b}":
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, a)
        return result

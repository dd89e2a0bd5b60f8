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
    """(p, k) with p**k == number, if there are such."""
    prime = next((p for p in range(2, isqrt(number) + 1) if number % p == 0), number)
    degree = 1
    while prime**degree < number:
        degree += 1
    return (prime, degree) if prime**degree == number else None


@cache
def standard_modulus(order: int) -> int:
    """The Conway polynomial as a number, so that cells mean what they do in `galois.GF(order)`.

    Counter files store the result. Prime fields use 0.
    """
    field = Field.of(order, 0)
    return conway_polynomial(field.prime, field.degree) if field.degree > 1 else 0


@dataclass(frozen=True)
class Field:
    """`add` and `multiply` take ints or terms alike."""

    prime: int
    degree: int
    modulus: int

    @staticmethod
    @cache
    def of(order: int, modulus: int) -> "Field":
        parts = prime_power(order)
        if parts is None:
            raise InputError(f"no field has {order} elements: use a prime or a power of one")
        return Field(*parts, modulus)

    @staticmethod
    def checked(order: int, modulus: object) -> "Field":
        """`of`, for a modulus from outside: it must be irreducible, or 0 for a prime field."""
        plain = Field.of(order, 0)
        low, high = (0, 0) if plain.degree == 1 else (order, 2 * order - 1)
        field = Field.of(order, whole("modulus", modulus, low, high))
        if field.degree > 1:
            from flint import nmod_poly

            _, factors = nmod_poly([*field.digits(field.modulus), 1], field.prime).factor()
            if factors[0][0].degree() != field.degree:
                raise InputError(f"modulus {field.modulus} is reducible, so it makes no field")
        return field

    @property
    def order(self) -> int:
        return int(self.prime**self.degree)

    def digits(self, a: Any) -> list[Any]:
        return list(to_digits(a, [self.prime] * self.degree))

    def number(self, digits: list[Any]) -> Any:
        return sum(digit % self.prime * self.prime**i for i, digit in enumerate(digits))

    def add(self, a: Any, b: Any) -> Any:
        if self.prime == 2:
            return a ^ b
        if self.degree == 1:
            return (a + b) % self.prime
        return self.number([x + y for x, y in zip(self.digits(a), self.digits(b), strict=True)])

    def multiply(self, a: Any, b: Any) -> Any:
        if self.degree == 1:
            return a * b % self.prime
        if self.prime == 2:
            product, mask = 0, self.order - 1
            for bit in reversed(range(self.degree)):
                product = (product << 1 & mask) ^ (product >> (self.degree - 1)) * (
                    self.modulus & mask
                )
                product = product ^ (b >> bit & 1) * a
            return product
        left, reduction = self.digits(a), self.digits(self.modulus)
        total = [0] * self.degree
        for digit in reversed(self.digits(b)):
            total = [
                (shifted - total[-1] * r + digit * x) % self.prime
                for shifted, r, x in zip([0, *total[:-1]], reduction, left, strict=True)
            ]
        return self.number(total)

    def negate(self, a: int) -> int:
        return int(self.multiply(a, self.prime - 1))

    def invert(self, a: int) -> int:
        """a^(q-2), by squaring."""
        result = 1
        for bit in f"{self.order - 2:b}":
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, a)
        return result

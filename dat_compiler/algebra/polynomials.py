"""Polynomials over a field, on FLINT. Coefficient lists start with the constant term."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from ..basics import limits
from ..basics.values import Word, shown, whole
from ..errors import InputError
from .field import Field

Poly = Any  # a FLINT polynomial
_TERM = re.compile(r"([+-]?)(?:(\d{1,9})|(?:(\d{1,9})\*?)?x(?:(?:\^|\*\*)(\d{1,9}))?)(?=[+-]|$)")


@cache
def ring(field: Field) -> Callable[[Sequence[int]], Poly]:
    """The function that makes a polynomial from its coefficients."""
    import flint

    if field.degree == 1:
        return lambda coefficients: flint.nmod_poly(list(coefficients), field.prime)
    modulus = flint.fmpz_mod_poly_ctx(field.prime)([*field.digits(field.modulus), 1])
    scalars = flint.fq_default_ctx(modulus=modulus)
    polynomials = flint.fq_default_poly_ctx(scalars)
    element = cache(lambda number: scalars(field.digits(number)))
    return lambda coefficients: polynomials([element(c) for c in coefficients])


def why_not_primitive(field: Field, f: Poly, primes: Word) -> str | None:
    """None if x has order q^d - 1 modulo f; `primes` are the factors of that number."""
    x = power = ring(field)([0, 1])
    for degree in range(1, min(f.degree() // 2, 12) + 1):  # most candidates fail this cheaply
        power = power.pow_mod(field.order, f)
        if f.gcd(power - x).degree() > 0:
            return f"it is reducible: it has a factor of degree {degree}"
    length = field.order ** f.degree() - 1
    if not x.pow_mod(length, f).is_one():
        return "it is reducible"
    for prime in primes:
        if x.pow_mod(length // prime, f).is_one():
            return f"the order of x divides ({field.order}^{f.degree()} - 1)/{prime}"
    return None


def minimal_polynomial(field: Field, sequence: Sequence[int]) -> Poly:
    """The shortest recurrence of 2d terms, if its degree is at most d (Euclid's algorithm)."""
    make = ring(field)
    previous, current = make([0] * len(sequence) + [1]), make(sequence[::-1])
    before, result = make([]), make([1])
    while current.degree() >= len(sequence) // 2:
        quotient, rest = divmod(previous, current)
        previous, current = current, rest
        before, result = result, before - quotient * result
    return result * pow(int(result.leading_coefficient()), -1, field.prime)


def parse(text: object, field: Field) -> Word:
    """Coefficients from text such as "x^4 + x + 1". Each is a letter of the alphabet."""
    rest = "".join(text.lower().split()) if isinstance(text, str) else ""
    terms: dict[int, int] = {}
    while rest or not terms:
        match = _TERM.match(rest)
        if not match:
            raise InputError(f'--polynomial must look like "x^4 + x + 1", not {shown(text)}')
        sign, constant, factor, power = match.groups()
        degree = whole(
            "a power in --polynomial", 0 if constant else int(power or 1), 0, limits.FIELD_BITS
        )
        value = whole(
            "a coefficient in --polynomial", int(constant or factor or 1), 0, field.order - 1
        )
        if degree in terms:
            raise InputError(f"--polynomial has two terms in x^{degree}; give each power once")
        terms[degree] = field.negate(value) if sign == "-" else value
        rest = rest[match.end() :]
    if max(terms) < 2 or terms[max(terms)] != 1:
        raise InputError(f"--polynomial must be monic and of degree 2 or more, not {shown(text)}")
    return tuple(terms.get(i, 0) for i in range(max(terms) + 1))


def spell(coefficients: Sequence[int]) -> str:
    def term(power: int, value: int) -> str:
        x = "" if power == 0 else "x" if power == 1 else f"x^{power}"
        return x if value == 1 and x else f"{value}{x}"

    return "+".join(term(i, c) for i, c in reversed(list(enumerate(coefficients))) if c)

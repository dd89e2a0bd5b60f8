"""Polynomials over a field, on FLINT. Coefficient lists start with the constant term."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from ..basics import limits
from ..basics.progress import spend
from ..basics.values import Word, shown, whole
from ..errors import InputError
from .field import Field

Poly = Any  # a FLINT polynomial
_TERM = re.compile(r"([+-]?)(?:(\d{1,9})|(?:(\d{1,9})\*?)?x(?:(?:\^|\*\*)(\d{1,9}))?)(?=[+-]|$)")


@cache
def ring(field: Field) -> Callable[[Sequence[int]], Poly]:
    """Give the function that makes a polynomial from its coefficients."""
    import flint

    if field.degree == 1:
        return lambda coefficients: flint.nmod_poly(list(coefficients), field.prime)
    modulus = flint.fmpz_mod_poly_ctx(field.prime)([*field.digits(field.modulus), 1])
    scalars = flint.fq_default_ctx(modulus=modulus)
    polynomials = flint.fq_default_poly_ctx(scalars)
    element = cache(lambda number: scalars(field.digits(number)))
    return lambda coefficients: polynomials([element(c) for c in coefficients])


def _norm(field: Field, f: Poly) -> Poly:
    """Multiply f's conjugates. The result lies over the prime field, and is primitive if f is."""
    product = f
    conjugate = f.coeffs()
    for _ in range(field.degree - 1):
        conjugate = [coefficient.frobenius() for coefficient in conjugate]
        product *= f.context()(conjugate)
    return ring(Field.of(field.prime, 0))([int(c.to_list()[0]) for c in product.coeffs()])


def why_not_primitive(field: Field, f: Poly, primes: Word) -> str | None:
    """Say why f is not primitive, or give None if it is. `primes` are the factors of q^d - 1.

    f of degree d is primitive when x has order q^d - 1 modulo f: that power of x is 1, and no
    power that is smaller by one prime factor is. These powers are costly, so small factors of f are
    looked for first. x^(q^k) - x is the product of the irreducibles whose degree divides k.
    """
    d = f.degree()
    length = field.order**d - 1
    bits = length.bit_length()
    x = ring(field)([0, 1])
    power = x
    for degree in range(1, min(d // 2, 12) + 1):  # most candidates fail this cheaply
        spend(10 + bits * (1 if field.degree == 1 else 40) // 8)
        power = power.pow_mod(field.order, f)
        if f.gcd(power - x).degree() > 0:
            return f"it is reducible: it has a factor of degree {degree}"
    if field.degree > 1:  # FLINT is a hundred times as fast over a prime field
        f = _norm(field, f)
        x = ring(Field.of(field.prime, 0))([0, 1])

    def is_one(exponent: int) -> bool:
        spend(20 + bits**2 // (30 if field.degree == 1 else 12))
        return bool(x.pow_mod(exponent, f).is_one())

    if not is_one(length):
        return "it is reducible"
    for prime in primes:
        if is_one(length // prime):
            return f"the order of x divides ({field.order}^{d} - 1)/{prime}"
    return None


def minimal_polynomial(field: Field, sequence: Sequence[int]) -> Poly:
    """Find the shortest recurrence of a sequence of 2d terms, given that its degree is at most d.

    This is the extended Euclidean algorithm on x^2d and the sequence as a polynomial, stopped once
    the remainder's degree is below d. The sequence's multiplier at that point is the recurrence.
    """
    make = ring(field)
    dividend = make([0] * len(sequence) + [1])
    divisor = make(sequence[::-1])
    earlier_multiplier = make([])
    multiplier = make([1])
    while divisor.degree() >= len(sequence) // 2:
        quotient, remainder = divmod(dividend, divisor)
        dividend = divisor
        divisor = remainder
        next_multiplier = earlier_multiplier - quotient * multiplier
        earlier_multiplier = multiplier
        multiplier = next_multiplier
    return multiplier * pow(int(multiplier.leading_coefficient()), -1, field.prime)


def _from_mask(text: str, field: Field) -> str:
    """Spell out a hex mask that has one bit for each term."""
    mask = int(text, 16)
    problem = None
    if field.order != 2:
        problem = "a hex mask has one bit for each coefficient, so it is for -m 2 alone"
    elif mask % 2 == 0 or text[2] == "0":
        problem = "tables of CRCs and LFSRs leave out the top term or the constant one"
    if problem:
        raise InputError(
            f"--polynomial {shown(text)} is ambiguous: {problem}; give every term, as in "
            '"x^4 + x + 1", whose mask is 0x13'
        )
    return "+".join(f"x^{i}" for i in range(mask.bit_length()) if mask >> i & 1)


def _in_x(text: str, field: Field) -> str:
    """Rewrite a typed polynomial in ASCII, with x as its variable."""
    raised = re.sub("[⁰¹²³⁴-⁹]+", lambda run: f"^{run[0]}", "".join(text.lower().split()))
    plain = unicodedata.normalize("NFKC", raised).replace("\N{MINUS SIGN}", "-").replace("·", "*")
    if re.fullmatch(r"0x[0-9a-f]+", plain):
        return _from_mask(plain, field)
    plain = re.sub(r"\^\{(\d+)\}", r"^\1", re.sub(r"^\w\(\w\)=", "", plain))
    letters = {letter for letter in plain if letter.isalpha()}
    return plain.replace(letters.pop(), "x") if len(letters) == 1 else plain


def parse(text: object, field: Field) -> Word:
    """Read the coefficients of a polynomial such as "x^4 + x + 1", "z⁴ + z + 1" or "0x13"."""
    rest = _in_x(text, field) if isinstance(text, str) else ""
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
    """Write a polynomial as `parse` reads it, with the highest power first."""

    def term(power: int, value: int) -> str:
        x = "" if power == 0 else "x" if power == 1 else f"x^{power}"
        return x if value == 1 and x else f"{value}{x}"

    return "+".join(term(i, c) for i, c in reversed(list(enumerate(coefficients))) if c)

"""Discrete logarithms (Pohlig and Hellman), and the Chinese remainder theorem for numbers."""

from collections.abc import Iterable
from math import isqrt

from ..basics import limits
from ..basics.values import Word
from ..errors import LimitError
from .polynomials import Poly


def solve_congruences(pairs: Iterable[tuple[int, int]]) -> int:
    """Find the least number with these (residue, modulus) pairs. The moduli are co-prime."""
    number = 0
    period = 1
    for residue, modulus in pairs:
        number += period * ((residue - number) * pow(period, -1, modulus) % modulus)
        period *= modulus
    return number


def _key(element: Poly) -> int:
    """Hash an element by its low coefficients. Two elements may share a key."""
    return hash(tuple(map(int, element.truncate(128).coeffs())))


class Logarithms:
    """Takes logarithms to the base x modulo f, where x has order `length` with these prime factors.

    Pohlig and Hellman's method finds the logarithm modulo each prime power p^k in `length`, one
    base-p digit at a time, and joins the results by the Chinese remainder theorem. Each digit is a
    logarithm in the subgroup of order p. That is found by baby steps and giant steps: a table
    holds the first sqrt(p) powers, and the element is divided by the next until it is in the table.
    So the largest prime sets the time and the memory.
    """

    def __init__(self, x: Poly, f: Poly, length: int, primes: Word) -> None:
        bits = max(primes).bit_length()
        if bits > limits.LOGARITHM_BITS:
            raise LimitError(
                f"rank needs a discrete logarithm in a group of {bits}-bit prime order, and "
                f"{limits.LOGARITHM_BITS} bits is the limit; counters whose C has _rank "
                "have no such limit, and `datc compare` shows them"
            )
        self.x = x
        self.f = f
        self.length = length
        self.baby_steps = {prime: self._baby_steps(prime) for prime in primes}

    def _power(self, exponent: int) -> Poly:
        return self.x.pow_mod(exponent % self.length, self.f)

    def _baby_steps(self, prime: int) -> dict[int, list[int]]:
        base = self._power(self.length // prime)
        element = self._power(0)
        table: dict[int, list[int]] = {}
        for i in range(isqrt(prime) + 1):
            table.setdefault(_key(element), []).append(i)
            element = element * base % self.f
        return table

    def _in_subgroup(self, element: Poly, prime: int) -> int:
        stride = isqrt(prime) + 1
        unit = self.length // prime  # x to this power generates the subgroup
        giant = self._power(-stride * unit)
        for leap in range(stride):
            for i in self.baby_steps[prime].get(_key(element), ()):
                if self._power(i * unit) == element:
                    return (leap * stride + i) % prime
            element = element * giant % self.f
        raise ArithmeticError("the element is not a power of x")

    def of(self, element: Poly) -> int:
        """Give the exponent k, below `length`, for which x^k is this element."""
        pairs = []
        for prime in self.baby_steps:
            known = 0
            modulus = 1
            while self.length % (modulus * prime) == 0:
                rest = element * self._power(-known) % self.f
                rest = rest.pow_mod(self.length // (modulus * prime), self.f)
                known += modulus * self._in_subgroup(rest, prime)
                modulus *= prime
            pairs.append((known, modulus))
        return solve_congruences(pairs)

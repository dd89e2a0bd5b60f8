"""The prime factors of q^d - 1, found quickly or not at all.

What is in reach depends on sizes and on the Cunningham table that galois ships, never on a
clock, so every machine makes the same choice of counter.
"""

import sqlite3
from contextlib import closing
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ..basics import limits
from ..basics.values import Word
from ..errors import InputError, LimitError, ToolError
from .field import Field


@cache
def order_primes(order: int, degree: int) -> Word:
    """The distinct primes that divide order**degree - 1."""
    from flint import fmpz

    field = Field.of(order, 0)
    exponent = field.degree * degree
    primes = set(_tabulated(field.prime**exponent - 1))
    for part in (e for e in range(1, exponent + 1) if exponent % e == 0):
        number = field.prime**part - 1
        for known in (number, number + 2):  # the table lists p^2e - 1 as p^e - 1 and p^e + 1
            primes.update(p for p in _tabulated(known) if (order**degree - 1) % p == 0)
        for factor, _ in fmpz(_without(number, primes)).factor(trial_limit=10_000):
            if factor.is_probable_prime():
                primes.add(int(factor))
            elif factor.bit_length() <= limits.FACTOR_BITS:
                primes.update(int(p) for p, _ in factor.factor())
            else:
                raise LimitError(
                    f"a linear counter on {degree} data cells needs the factors of "
                    f"{order}^{degree} - 1, and a {factor.bit_length()}-bit part of it cannot be "
                    "factored in time; try a few cells more or fewer, or --construction "
                    + ("carry" if order == 2 else "auto")
                )
    return tuple(sorted(primes))


def check_primes(number: int, primes: Word) -> None:
    """Raise unless `primes` are all the prime factors of `number`, and no others."""
    from flint import fmpz

    if (
        any(number % p or not fmpz(p).is_probable_prime() for p in primes)
        or _without(number, set(primes)) != 1
    ):
        raise InputError("the stored primes are not the factors of the lap's length")


def _without(number: int, primes: set[int]) -> int:
    for prime in primes:
        while number % prime == 0:
            number //= prime
    return number


def _tabulated(number: int) -> list[int]:
    # Read in place: importing galois takes seconds, and `galois.factors` does not give up on a
    # number that the table lacks.
    spec = find_spec("galois")
    if spec is None or spec.origin is None:
        raise ToolError("linear counters need the factor table of galois: pip install galois")
    table = Path(spec.origin).parent / "_databases" / "prime_factors.db"
    with closing(sqlite3.connect(f"{table.as_uri()}?immutable=1", uri=True)) as connection:
        query = "SELECT factors FROM factorizations WHERE value = ?"
        row = connection.execute(query, (str(number),)).fetchone()
    return [int(factor) for factor in row[0].split(",") if factor] if row else []

"""The tables that galois ships, read in place.

Importing galois takes seconds, and `galois.factors` does not give up on a number that it lacks.
"""

import sqlite3
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

from ..errors import ToolError


def _row(table: str, query: str, *keys: object) -> list[list[int]]:
    spec = find_spec("galois")
    if spec is None or spec.origin is None:
        raise ToolError("linear counters need the tables of galois: pip install galois")
    path = Path(spec.origin).parent / "_databases" / f"{table}.db"
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as connection:
        row = connection.execute(query, keys).fetchone() or ()
    return [[int(item) for item in column.split(",") if item] for column in row]


def known_factors(number: int) -> list[int]:
    """Give the prime factors that the table lists for a number, which may be none."""
    row = _row("prime_factors", "SELECT factors FROM factorizations WHERE value = ?", str(number))
    return row[0] if row else []


def conway_polynomial(prime: int, degree: int) -> int:
    """Give the Conway polynomial as a number whose base-`prime` digits are its coefficients."""
    query = "SELECT nonzero_degrees, nonzero_coeffs FROM polys WHERE characteristic=? AND degree=?"
    powers, coefficients = _row("conway_polys", query, prime, degree)
    return int(sum(c * prime**power for power, c in zip(powers, coefficients, strict=True)))

"""An invertible matrix as a product of elementary ones, by the paper's Gaussian elimination."""

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from .field import Field


class RowOperation(NamedTuple):
    """Adds `factor` times row `source` to row `target`, or with no source scales the target."""

    target: int
    source: int | None
    factor: int


def reduce_to_identity(field: Field, matrix: Sequence[Sequence[int]]) -> list[RowOperation]:
    """List the row operations, in order, that turn `matrix` into the identity.

    Each operation becomes a gate of a counter, so there should be few. Elimination therefore keeps
    the rows sparse and does not swap them as it goes. It ends with a permutation matrix, whose rows
    are then swapped into place.
    """
    rows = [{j: entry for j, entry in enumerate(row) if entry} for row in matrix]
    operations = []

    def operate(target: int, source: int | None, factor: int) -> None:
        operations.append(RowOperation(target, source, factor))
        if source is None:
            rows[target] = {j: field.multiply(v, factor) for j, v in rows[target].items()}
            return
        for j, entry in rows[source].items():
            if total := field.add(rows[target].pop(j, 0), field.multiply(entry, factor)):
                rows[target][j] = total

    # First to a permutation matrix, with the sparsest pivots, which add the fewest entries.
    home: dict[int, int] = {}  # for each pivot's row, the column of its 1
    for column in range(len(rows)):
        users = [i for i, row in enumerate(rows) if column in row]
        pivot = min((i for i in users if i not in home), key=lambda i: len(rows[i]), default=None)
        if pivot is None:
            raise InputError(
                "the matrix is singular, so a step could not be undone; give one of full rank"
            )
        home[pivot] = column
        if rows[pivot][column] != 1:
            operate(pivot, None, field.invert(rows[pivot][column]))
        for i in users:
            if i != pivot:
                operate(i, pivot, field.negate(rows[i][column]))

    # Then swap the rows home: three additions, and a change of sign unless -1 is 1.
    minus_one = field.negate(1)
    for i in range(len(rows)):
        while (j := home[i]) != i:
            operate(i, j, 1)
            operate(j, i, minus_one)
            operate(i, j, 1)
            if minus_one != 1:
                operate(j, None, minus_one)
            home[i] = home[j]
            home[j] = j
    return operations

"""The paper's comparison table, with measured figures beside the rows that are built here."""

from typing import Any, NamedTuple

from ..api.choice import counter
from ..basics.values import decimal


class _Row(NamedTuple):
    source: str
    alphabet: str
    length: str
    reads: str
    writes: str
    ours: tuple[str, ...] = ()


# The rows of Table 1 in Chakraborty, Das, Koucký and Saurabh, "Optimal Quasi-Gray Codes: The
# Alphabet Matters". Where a row has two constructions, the second is this project's own.
_ROWS = (
    _Row("Gray", "2", "2^n", "n", "1", ("reflected",)),
    _Row("Fredman", "2", "2^Theta(n)", "O(log n)", "O(1)"),
    _Row("Frandsen et al.", "2", "Theta(2^n/n)", "log n + 1", "log n + 1"),
    _Row("Rahman, Munro", "2", "2^(n-1)", "log n + 4", "4", ("carry",)),
    _Row("Bose et al.", "2", "2^n - O(2^n/n^t)", "O(t log n)", "3"),
    _Row("Brodal et al.", "2", "2^n - 2^(n-t)", "log n + t + 3", "2"),
    _Row("Brodal et al.", "2", "2^n - 2^(n-t)", "log n + t + 2", "3"),
    _Row("Frenette", "2", "2^n", "n - 1", "1", ("full",)),
    _Row("The paper", "2", "2^n - O(n)", "log n + 4", "2", ("companion", "feedback")),
    _Row("Cohn", "any m", "m^n", "n", "1", ("gray",)),
    _Row("The paper", "odd m", "m^n", "4 log_m n + 3", "2", ("catalytic", "chain")),
)


def paper_table(cells: int = 20, alphabet: int = 3) -> list[dict[str, Any]]:
    """Each row as the paper states it, and under "measured" our counters of this many cells.

    `alphabet` is for the rows that are not binary, and must be odd.
    """

    def measured(row: _Row, name: str) -> dict[str, Any]:
        built = counter(2 if row.alphabet == "2" else alphabet, cells, name)
        figures = {"reads": built.reads, "writes": built.writes}
        missing = decimal(built.missing or 0)
        return {"construction": name, "alphabet": built.alphabet, "missing": missing, **figures}

    stated = ("source", "alphabet", "length", "reads", "writes")
    return [
        {key: getattr(row, key) for key in stated}
        | {"measured": [measured(row, n) for n in row.ours]}
        for row in _ROWS
    ]

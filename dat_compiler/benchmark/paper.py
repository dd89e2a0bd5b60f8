"""The paper's comparison table, with measured figures beside the rows that are built here."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..api.choice import counter
from ..basics.values import decimal
from ..logic.solver import UndecidedError
from ..model import design_of
from ..tree import measure


class _Row(NamedTuple):
    source: str
    alphabet: str
    length: str
    reads: str
    writes: str
    ours: tuple[str, ...]
    theirs: bool = False  # the first of them is the row's own construction
    spare: Callable[[int], int] = lambda cells: 0  # for carry


def _t(cells: int) -> int:
    """The t at which the rows that have one are set."""
    return 3


# The rows of Table 1 in Chakraborty, Das, Koucký and Saurabh, "Optimal Quasi-Gray Codes: The
# Alphabet Matters".
_ROWS = (
    _Row("Gray", "2", "2^n", "n", "1", ("reflected",), True),
    _Row("Fredman", "2", "2^Theta(n)", "O(log n)", "O(1)", ("carry",)),
    _Row("Frandsen et al.", "2", "Theta(2^n/n)", "log n + 1", "log n + 1", ("jump",)),
    _Row("Rahman, Munro", "2", "2^(n-1)", "log n + 4", "4", ("carry",)),
    _Row(
        "Bose et al.",
        "2",
        "2^n - O(2^n/n^t)",
        "O(t log n)",
        "3",
        ("carry",),
        False,
        lambda n: (n - 1).bit_length(),
    ),
    _Row("Brodal et al.", "2", "2^n - 2^(n-t)", "log n + t + 3", "2", ("carry",), False, _t),
    _Row("Brodal et al.", "2", "2^n - 2^(n-t)", "log n + t + 2", "3", ("carry",), False, _t),
    _Row("Frenette", "2", "2^n", "n - 1", "1", ("full",)),
    _Row("The paper", "2", "2^n - O(n)", "log n + 4", "2", ("companion", "feedback"), True),
    _Row("Cohn", "any m", "m^n", "n", "1", ("gray",), True),
    _Row("The paper", "odd m", "m^n", "4 log_m n + 3", "2", ("catalytic", "chain"), True),
)


def paper_table(cells: int = 20, alphabet: int = 3) -> list[dict[str, Any]]:
    """Each row as the paper states it, and under "measured" our counters of this many cells.

    `alphabet` is for the rows that are not binary, and must be odd. Bose's row is set at t = 1,
    and Brodal's at t = 3. Each counter's argument is checked on its tree.
    """

    def measured(row: _Row, name: str) -> dict[str, Any]:
        m, spare = 2 if row.alphabet == "2" else alphabet, row.spare(cells)
        design = design_of(counter(m, cells, name, spare=spare or None))
        try:
            evidence = {finding.evidence for finding in design.numbering.prove(design.forward)}
        except UndecidedError:
            evidence = {"sampled"}
        return {
            "construction": name,
            "options": f"-m {m} -n {cells} --construction {name}"
            + f" --spare {spare}" * bool(spare),
            "by": "authors" if row.theirs and name == row.ours[0] else "us",
            "alphabet": m,
            "missing": decimal(design.missing or 0),
            "reads": design.reads,
            "next_reads": measure.reads(design.forward),
            "writes": design.writes,
            "length_evidence": "sampled" if "sampled" in evidence else "proved",
        }

    stated = ("source", "alphabet", "length", "reads", "writes")
    return [
        {key: getattr(row, key) for key in stated}
        | {"measured": [measured(row, n) for n in row.ours]}
        for row in _ROWS
    ]

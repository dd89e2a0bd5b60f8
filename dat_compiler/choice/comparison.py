"""Builds every construction that applies at one size, for `compare`."""

from typing import NamedTuple

from ..constructions import SIZED
from ..design import Design
from ..errors import InputError, LimitError
from .race import build_sized, figures_of, merit


class Refusal(NamedTuple):
    """A construction that applies at the size, but that a stated limit kept from being built."""

    construction: str
    reason: str
    planned_reads: int | None


def build_all(m: int, n: int) -> tuple[list[Design], list[Refusal]]:
    """Give the counters that could be built, the best first, and those that could not."""
    built = []
    refused = []
    for name, construction in SIZED.items():
        planned_reads = None
        try:
            planned_reads = construction.plan(m, n).reads
            built.append(build_sized(name, m, n))
        except LimitError as error:
            refused.append(Refusal(name, str(error), planned_reads))
        except InputError:
            continue
    return sorted(built, key=lambda design: merit(figures_of(design))), refused

"""How long a tally lasts when each save adds more than 1.

An add of N programs one mark, but that mark is N places further on, so it uses up N marks. A page
of M marks therefore takes M // N saves. The next save turns the page, and is stored in the new
header whatever its amount. So each erase gives M // N + 1 saves, and from N = M + 1 on only one.
"""

from ...basics.values import decimal
from ...family.base import Figures

_MAX_COUNT = 2**64 - 1


def in_saves(figures: Figures, amount: int) -> Figures:
    """Turn a tally's figures for adds of 1 into its lifetime in saves of this amount."""
    marks = figures["counts_per_erase"] - 1
    erases = int(figures["lifetime"]) // figures["counts_per_erase"]
    saves_per_erase = marks // amount + 1
    saves = min(erases * saves_per_erase, _MAX_COUNT // amount)
    return {"saves_per_erase": saves_per_erase, "lifetime": decimal(saves)}

"""`auto`: the default choice. Builds rely on it, so it is the same in every release."""

from ..design import Design
from .best import positions_too_wide, reads_without_search
from .demands import Demands
from .race import Race, entry_for

# Neither this list nor its order may ever change.
_ENTRIES = ("gray", "reflected", "chain", "feedback", "mixed", "full", "companion", "catalytic",
            "stitched")  # fmt: skip


def auto(m: int, n: int, demands: Demands) -> tuple[Design, str | None]:
    """Build the counter that `auto` picks, with a note if the choice may surprise.

    `carry` misses many words, so it joins the race only when `_rank` is needed, or once a linear
    counter has been refused because the factors of its length are out of reach.
    """
    race = Race((entry_for(name, m, n) for name in _ENTRIES), demands, m**n)
    if demands.need_rank:
        race.enter(entry_for("carry", m, n))
    cannot_factor = False
    for winner in race.rounds():
        if not (cannot_factor or demands.need_rank) and race.past_limits & {"feedback", "mixed"}:
            cannot_factor = True
            race.enter(entry_for("carry", m, n))
        if winner:
            return winner, _note(winner, cannot_factor, demands)
    raise positions_too_wide(m, n, demands)


def _note(chosen: Design, cannot_factor: bool, demands: Demands) -> str | None:
    name = chosen.construction
    cost = ", which misses up to half of the words," if name == "carry" else ""
    notes = []
    if cannot_factor:
        notes.append(f"auto chose {name}{cost} as factoring is out of reach at this size")
    elif name == "carry":
        notes.append(f"auto chose carry{cost} for --need-rank")
    fewest = reads_without_search(chosen.alphabet, chosen.cells, demands)
    if fewest < chosen.reads:
        notes.append(
            f"--construction best reads {fewest} cells here, and auto, which never changes, "
            f"reads {chosen.reads}"
        )
    return "; ".join(notes) or None

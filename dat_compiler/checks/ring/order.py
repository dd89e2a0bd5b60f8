"""The checks of a ring's compiled C, in their order."""

from collections.abc import Iterator

from ...design import Finding
from ..examination import Examination
from ..probe import Probe
from .damage import check_damage
from .power_cuts import check_power_cuts


def check_ring(examination: Examination, probe: Probe) -> Iterator[Finding]:
    """Run the compiled C on torn and damaged memory."""
    design = examination.design
    functions = examination.subject.functions
    if {"next", "prev", "rank"} <= {*functions}:
        yield check_power_cuts(design, probe, examination.progress)
    if "open" in functions:
        yield from check_damage(design, probe, examination.progress)

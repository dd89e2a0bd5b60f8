"""The checks of a tally's compiled C, in their order."""

from collections.abc import Iterator

from ...design import Finding
from ..examination import Examination
from ..header import check_header
from . import power_cuts
from .rig import Rig


def check_tally(examination: Examination) -> Iterator[Finding]:
    """Check the header's constants, and run the compiled C on a model of flash."""
    design = examination.design
    rig = Rig(design, examination.subject)
    check_header(design, examination.subject, rig.library)
    yield power_cuts.check_seeded_cuts(rig, examination.progress)
    examination.progress("cutting power on a small layout", 0, None)
    yield power_cuts.check_every_cut(power_cuts.small_layout(design))

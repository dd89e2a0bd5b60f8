"""What the checks of one `verify` share: the request, the parsed C, and what is known so far."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..basics import limits
from ..basics.progress import Progress
from ..csource.ports import outside_names
from ..design import Design, Evidence
from ..files.disk import PathLike
from ..logic.machine import UnfollowedError
from ..logic.solver import UndecidedError, time_limit
from .report import EVIDENCE, Report, Row
from .subject import Subject


@dataclass(frozen=True)
class Request:
    """What to verify, and how."""

    design: Design
    subject: Subject
    method: str
    jobs: int
    scheduler: str | None
    resume: PathLike | None

    def failed(self, failure: str) -> Report:
        """Return the report of a run that ended before it found anything else."""
        return Report("proof" if self.method == "proof" else "walk", failure, (), (), ())


class Examination:
    """One run of `verify`. Each check reads what it needs here, and leaves what it learns."""

    def __init__(self, request: Request, progress: Progress) -> None:
        self.request = request
        self.progress = progress
        self.design = request.design
        self.subject = request.subject
        self.method = "proof"
        self.figures: dict[str, Any] = {}  # the report's length, reads and writes
        self.warnings: list[str] = []
        self.rows: dict[str, Row] = {}
        # A 16-bit size_t cannot index a larger word. Offsets in flash have 32 bits everywhere.
        fits_16_bits = self.subject.memory.size <= 2**16 or self.design.flash
        self.program = self.subject.program((16, 32) if fits_16_bits else (32,))
        # Why a run of the compiled steps may not stand for all runs, if it may not.
        self.unseen: str | None = None
        self.steps_proved = False  # next and prev in the C are their trees
        self.undo_unproved: str | None = None  # why it is not proved that prev undoes next

    @property
    def settled(self) -> bool:
        """Whether it is proved that the C's steps are the trees, and that prev undoes next."""
        return self.steps_proved and self.undo_unproved is None

    @property
    def is_released(self) -> bool:
        """Whether the C is a ring or a tally from an earlier release, edited or not.

        Such C lacks the newer protections, so a check of one should `warn` and not fail.
        """
        macro = rf"#\s*define\s+{self.subject.name.upper()}_REVISION\b"
        return self.design.medium is not None and not re.search(macro, self.subject.header)

    def warn(self, warning: str) -> None:
        """Add a warning to the report. It does not make the report fail."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def record(self, function: str, evidence: Evidence, claim: str, *not_covered: str) -> None:
        """Give a function such as "rank" its row, unless it has one with evidence as strong."""
        known = self.rows.get(function)
        if known is None or EVIDENCE.index(evidence) < EVIDENCE.index(known.evidence):
            name = f"{self.subject.name}_{function}"
            self.rows[function] = Row(name, evidence, claim, not_covered)

    def external_dependency(self, *functions: str) -> str | None:
        """Name something that these functions use besides their arguments and the memory."""
        try:
            for condition in self.program.uncompiled:
                return f"the code under `{condition}` is in neither model of a compiler"
            for unit in self.program.units.values():
                for name in (f"{self.subject.name}_{each}" for each in functions):
                    known = outside_names(self.subject.name)
                    for what in (
                        unit.outside_help(name, known) if name in unit.functions else [name]
                    ):
                        return f"{what} cannot be followed"
        except UnfollowedError as error:
            return f"{error} cannot be followed"
        return None

    def attempt(self, proof: Callable[[], object], *functions: str) -> str | None:
        """Run a proof about these functions of the C, and return why it stopped short, if it did.

        A proof that finds a fault raises `CheckError`.
        """
        try:
            with time_limit(limits.SOLVER_SECONDS):
                proof()
        except UndecidedError as error:
            return self.external_dependency(*functions) or str(error)
        except (UnfollowedError, RecursionError) as error:
            self.unseen = f"{error} cannot be followed"
            return self.unseen
        return self.external_dependency() if functions else None

"""The checks in their order, and the choice between walking and proving."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..basics import limits
from ..basics.progress import Progress
from ..basics.values import brief
from ..design import Design, Finding, require
from ..errors import CheckError, LimitError
from ..files.disk import PathLike
from .compare import Comparison, compare
from .positions import check_positions, check_start
from .power import check_power_cuts
from .probe import Probe
from .report import Report
from .segments import Job
from .subject import Subject
from .walk import choose_kernel, quick_steps, walk


@dataclass(frozen=True)
class Request:
    design: Design
    subject: Subject
    method: str
    jobs: int
    scheduler: str | None
    resume: PathLike | None

    def failed(self, failure: str) -> Report:
        return Report("proof" if self.method == "proof" else "walk", failure, (), (), ())


def examine(request: Request, progress: Progress) -> Report:
    examination = _Examination(request, progress)
    claims: dict[str, list[str]] = {"proved": [], "walked": [], "sampled": []}
    failure = None
    try:
        for evidence, claim in examination.findings():
            claims[evidence].append(claim)
    except CheckError as error:
        failure = str(error)
    report = Report(examination.method, failure, *map(tuple, claims.values()))  # type: ignore[arg-type]
    if failure:
        return report
    design, seen = request.design, examination.comparison
    return replace(
        report,
        length=examination.length,
        length_evidence=examination.evidence,
        reads=seen.reads if request.subject.memory.whole_cells else design.reads,
        writes=seen.writes if request.subject.memory.whole_cells else design.writes,
    )


class _Examination:
    def __init__(self, request: Request, progress: Progress) -> None:
        self.request, self.design, self.progress = request, request.design, progress
        self.length, self.evidence = self.design.length, "walked"
        self.comparison = Comparison()
        self.method = self._method(settled=True)

    def _job(self, settled: bool) -> Job:
        subject = self.request.subject
        return Job(self.design, subject, choose_kernel(self.design, subject, settled))

    def _method(self, settled: bool) -> str:
        if self.request.method != "auto":
            return self.request.method
        quick = (self.length or 0) <= quick_steps(self._job(settled))
        return "walk" if quick else "proof"

    def findings(self) -> Iterator[Finding]:
        design, subject = self.design, self.request.subject
        require(
            subject.fingerprint in (None, design.fingerprint),
            f"{subject.header_name} has the fingerprint {subject.fingerprint}, and this counter "
            f"has {design.fingerprint}: the C was generated for another counter",
        )
        self.progress("compiling", 0, None)
        probe = Probe(subject, design.reads, design.writes)
        check_start(design, probe)
        # A path costs as much as a few careful steps, which check the same things.
        budget = max(2**14, (self.length or 2**20) // 16) if self.method == "walk" else 2**23
        self.comparison = compare(design, probe, min(budget, 2**23), self.progress)
        yield from self.comparison.findings()
        if self.length:
            yield from check_positions(design, probe)
        if design.medium:
            require(subject.ranks, f"the header lacks {subject.name}_rank, which gives the count")
            yield check_power_cuts(design, probe, self.progress)
        self.method = self._method(self.comparison.settled)
        yield from self._walk() if self.method == "walk" else self._prove()

    def _walk(self) -> Iterator[Finding]:
        request, seen, job = self.request, self.comparison, self._job(self.comparison.settled)
        most = limits.WALK_STEPS if request.method == "walk" else quick_steps(job)
        end = walk(job, request.jobs, request.scheduler, request.resume, self.progress, most)
        self.length = end.position
        seen.reads, seen.writes = max(seen.reads, end.reads), max(seen.writes, end.writes)
        yield Finding(
            "walked", f"the first return to the start word is after {end.position:,} steps"
        )
        if job.kernel == "careful":
            yield Finding(
                "walked", "prev undoes each step, and reads and writes were counted on each"
            )

    def _prove(self) -> Iterator[Finding]:
        self.progress("checking premises", 0, None)
        argument = list(self.design.numbering.prove(self.design.forward))
        yield from argument
        length = brief(self.design.numbering.length)
        self.evidence = "sampled"
        if not argument or any(finding.evidence == "sampled" for finding in argument):
            yield Finding("sampled", f"the length {length}: no checked argument gives it")
        elif not self.comparison.every_letter:
            yield Finding("proved", f"so the tree's cycle has {length} words; the C is sampled")
        else:
            self.evidence = "proved"
            yield Finding("proved", f"so the cycle of the C has {length} words")


def check_method(design: Design, method: str) -> None:
    """Refuse at once what could never finish."""
    if method == "proof" and design.length is None:
        raise LimitError("no argument gives this counter's length; --method walk would find it")
    if method == "walk" and (design.length or 0) > limits.WALK_STEPS:
        raise LimitError(
            f"a walk takes at most 2^48 steps, and this cycle has {brief(design.length or 0)}; "
            "--method proof would work"
        )

"""`verify`."""

from dataclasses import replace

from ..backend.emit import emit
from ..basics import limits
from ..basics.progress import Progress, silent
from ..basics.values import named, shown, whole
from ..checks.examine import Request, check_request, examine
from ..checks.isolated import examine_apart
from ..checks.report import Report
from ..checks.subject import Subject
from ..errors import InputError
from ..files.disk import PathLike
from ..model import Counter, design_of
from ..native.toolchain import cores


def verify(
    counter: Counter,
    method: str = "auto",
    *,
    source: PathLike | None = None,
    style: str | None = None,
    storage: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: PathLike | None = None,
    require: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Compile the counter's C and check it. A failed check gives a false report, not an error.

    `method` is "walk", "proof" or "auto", which walks when that is quick. `source` is a copy of
    the C with its header beside it; without it, the C is what `generate` gives for `style` and
    `storage`. A walk runs on `jobs` threads or on the Dask `scheduler`, and keeps its place in the
    file `resume`. With `require="proved"`, steps that are only sampled fail too. `progress`
    is called with a stage, a count and a total or None.
    """
    design = design_of(counter)
    method = named("--method", method, ("auto", "walk", "proof"))
    if require is not None:
        named("--require", require, ["proved"])
    jobs = cores() if jobs is None else whole("--jobs", jobs, 1, limits.JOBS)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
        raise InputError(f"--scheduler must be like tcp://HOST:8786, not {shown(scheduler)}")
    if scheduler or resume:
        if method == "proof":
            raise InputError("--scheduler and --resume are for --method walk, not proof")
        method = "walk"
    if source is None:
        code = emit(design, style=style, storage=storage)
        subject, run = Subject.generated(design, code), examine
    elif style or storage:
        raise InputError("--source already has its style and storage; leave those options out")
    else:
        subject, run = Subject.from_file(design, source), examine_apart
    check_request(request := Request(design, subject, method, jobs, scheduler, resume))
    report = run(request, progress or silent)
    if require is not None and report and report.steps_evidence == "sampled":
        return replace(report, failure="--require proved: a claim about the steps is only sampled")
    return report

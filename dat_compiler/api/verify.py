"""`verify`."""

from ..backend.emit import emit
from ..basics import limits
from ..basics.progress import Progress, silent
from ..basics.values import named, shown, whole
from ..checks.examine import Request, check_method, examine
from ..checks.executors import cores
from ..checks.isolated import examine_apart
from ..checks.report import Report
from ..checks.subject import Subject
from ..errors import InputError
from ..files.disk import PathLike
from ..model import Counter, design_of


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
    progress: Progress | None = None,
) -> Report:
    """Compile the counter's C and check it. A failed check gives a false report, not an error.

    `method` is "walk", "proof" or "auto", which walks when that is quick. `source` is a copy of
    the C with its header beside it; without it, the C is what `generate` gives for `style` and
    `storage`. A walk runs on `jobs` threads or on the Dask `scheduler`, and keeps its place in the
    file `resume`. `progress` is called with a stage, a count and a total or None.
    """
    design = design_of(counter)
    method = named("--method", method, ("auto", "walk", "proof"))
    jobs = cores() if jobs is None else whole("--jobs", jobs, 1, limits.JOBS)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
        raise InputError(f"--scheduler must be like tcp://HOST:8786, not {shown(scheduler)}")
    if scheduler or resume:
        if method == "proof":
            raise InputError("--scheduler and --resume are for --method walk, not proof")
        method = "walk"
    check_method(design, method)
    if source is None:
        code = emit(design, style=style, storage=storage or "array")
        subject, run = Subject.generated(design, code), examine
    elif style or storage:
        raise InputError("--source already has its style and storage; leave those options out")
    else:
        subject, run = Subject.from_file(design, source), examine_apart
    return run(Request(design, subject, method, jobs, scheduler, resume), progress or silent)

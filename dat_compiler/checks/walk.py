"""The walk of the whole cycle, cut into stretches that run in parallel.

Each stretch must begin on the word where the one before ended, and only the last may reach the
start word. Together they are then one walk from the start word to its first return, whatever
`unrank` said. A step depends on the word alone, so no word can have come twice.
"""

import pickle
import time
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future
from contextlib import closing
from itertools import islice
from math import prod

from ..basics import limits
from ..basics.progress import Progress
from ..basics.values import brief
from ..design import Design, require
from ..errors import LimitError
from ..files.disk import PathLike
from ..parts.pointer import ProgramLaps
from . import resume, watchdog
from .executors import pool
from .resume import Mark
from .segments import LANES, Job, Kernel, Stretch, prepared, walk_stretch
from .subject import Subject

_TASK_SECONDS = 20  # of processor time; a sound task takes well under one


def choose_kernel(design: Design, subject: Subject, settled: bool) -> Kernel:
    """`settled`: the checks on each step have been made once for each path."""
    length = design.length or prod(design.radices)
    if not settled or length <= 2**19:  # a short walk is over before a second build would be
        return "careful"
    period = design.period or 0
    suits_lanes = (
        isinstance(design.cycle, ProgramLaps)
        and subject.memory.storage in ("array", "hooks")
        and period <= 128
        and design.cells <= 64
    )
    # The time to compile a whole lap grows with the square of its slots.
    return "lanes" if suits_lanes and length >= max(period, 16) ** 2 * 2**18 else "plain"


def task_steps(job: Job) -> int:
    """About a tenth of a second's work."""
    return {"careful": 2**22 // job.design.reads, "plain": 2**24, "lanes": 2**29}[job.kernel]


def quick_steps(job: Job) -> int:
    """The longest walk that takes only seconds."""
    return min(64 * task_steps(job), 2**33)


def _cuts(job: Job, position: int, workers: int) -> Iterator[tuple[int, int]]:
    length = job.design.numbering.length
    size = min(task_steps(job), max(2**12, length // (4 * workers)))
    unit = LANES * (job.design.period or 1) if job.kernel == "lanes" else 1
    while position < length:
        steps = min(max(size, unit), length - position)
        steps = steps // unit * unit or steps
        yield position, steps
        position += steps


def _in_parallel(
    job: Job, mark: Mark, jobs: int, scheduler: str | None, progress: Progress
) -> Generator[Stretch, None, None]:
    pickled = pickle.dumps(job)
    if scheduler is None:
        prepared(pickled)
    waiting: deque[Future[Stretch]] = deque()
    with pool(jobs, scheduler, progress) as (submit, result, workers):
        cuts = _cuts(job, mark.position, workers)
        try:
            while True:
                room = 3 * workers - len(waiting)
                waiting.extend(submit(walk_stretch, pickled, *c) for c in islice(cuts, room))
                if not waiting:
                    return
                with watchdog.armed(_TASK_SECONDS * jobs):
                    stretch = result(waiting[0])
                waiting.popleft()
                yield stretch
        finally:
            for future in waiting if scheduler is None else ():  # closing a client does this
                future.cancel()


def _in_turn(job: Job, mark: Mark) -> Generator[Stretch, None, None]:
    """Without a length there is no unrank, so each stretch waits for the one before."""
    pickled, position, word = pickle.dumps(job), mark.position, mark.word
    while position == 0 or word != job.design.start:
        with watchdog.armed(_TASK_SECONDS):
            stretch = walk_stretch(pickled, position, task_steps(job), word)
        position, word = position + stretch.steps, stretch.last
        yield stretch


def walk(
    job: Job,
    jobs: int,
    scheduler: str | None,
    resume_file: PathLike | None,
    progress: Progress,
    most_steps: int = limits.WALK_STEPS,
) -> Mark:
    """The mark at the first return to the start word."""
    design, length = job.design, job.design.length
    mark, saved = resume.restore(resume_file, job), 0.0
    stretches = (
        _in_parallel(job, mark, jobs, scheduler, progress) if length else _in_turn(job, mark)
    )
    try:
        with closing(stretches):
            for stretch in stretches:
                mark = _joined(design, mark, stretch)
                if resume_file and time.monotonic() > saved + 1:
                    resume.save(resume_file, job, mark)
                    saved = time.monotonic()
                progress("walking", mark.position, length)
                if not length and mark.position >= most_steps and mark.word != design.start:
                    raise LimitError(
                        f"the counter has not returned after {brief(mark.position)} steps, and no "
                        "argument gives its length; --method walk goes on to 2^48 steps"
                    )
    finally:
        if resume_file and mark.position:
            resume.save(resume_file, job, mark)
    return mark


def _joined(design: Design, mark: Mark, stretch: Stretch) -> Mark:
    require(
        stretch.first == mark.word,
        f"at position {mark.position:,} the walk does not reach the word that unrank gives",
    )
    position, length = mark.position + stretch.steps, design.length
    if stretch.last == design.start:
        early = f"the counter returns to its start word after {position:,} steps, too early"
        require(length in (None, position), early)
    else:
        late = f"the counter has not returned to its start word after {position:,} steps"
        require(position < (length or prod(design.radices)), late)
    most = max(mark.reads, stretch.reads), max(mark.writes, stretch.writes)
    return Mark(position, stretch.last, *most)

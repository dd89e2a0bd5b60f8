"""One task of a walk: a stretch of the cycle, run in C on this machine or on a worker."""

import pickle
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from ..basics.values import Word
from ..design import Design, require
from ..errors import CheckError
from ..native import toolchain
from ..native.build import Library
from ..parts.pointer import ProgramLaps
from .probe import Probe, quoted
from .subject import Fault, Subject

LANES = 64

# careful: every access is watched, and prev undoes each step. plain: next alone, optimised.
# lanes: as plain, with LANES segments side by side.
Kernel = Literal["careful", "plain", "lanes"]


class Job(NamedTuple):
    design: Design
    subject: Subject
    kernel: Kernel


class Stretch(NamedTuple):
    """Steps that have been walked without meeting the start word before the last of them."""

    first: Word
    last: Word
    steps: int
    reads: int = 0
    writes: int = 0


@lru_cache(maxsize=4)
def prepared(pickled_job: bytes) -> tuple[Job, Library]:
    """A job travels as bytes, so that a worker builds it once and not for each task."""
    design, subject, kernel = job = pickle.loads(pickled_job)
    if kernel == "careful":
        return job, Probe(subject, design.reads, design.writes).library
    if kernel == "plain":
        level = "-O2" if len(subject.source) < 2**18 else "-O1"
        return job, subject.build({"walk.c": (level,)}, pointer=0)
    assert isinstance(design.numbering, ProgramLaps)
    flags = toolchain.accepted("-march=native", "-mprefer-vector-width=512")
    flags = flags or toolchain.accepted("-march=native")
    if toolchain.is_clang():  # whose `flatten` inlines only one level
        flags += ("-mllvm", "-inline-threshold=1000000")
    return job, subject.build(
        {"walk.c": ("-O3", *flags)},
        slots=design.numbering.program.slots,
        pointer=design.numbering.pointer_cells,
        period=design.period,
        radices=design.radices,
        start=design.start,
        lanes=LANES,
    )


def walk_stretch(
    pickled_job: bytes, position: int, steps: int, word: Word | None = None
) -> Stretch:
    """Walk from `position`, whose word is `word` if that is given. Stops at the start word."""
    job, library = prepared(pickled_job)
    design = job.design
    dtype = np.dtype(job.subject.memory.dtype)
    if job.kernel == "lanes" and steps % (LANES * (design.period or 1)) == 0:
        return _in_lanes(design, library, dtype, position, steps)
    first = word or design.numbering.unrank(position)
    cells, result = np.array(first, dtype), np.zeros(3, np.int32)
    done = library.call("datcWalk", cells, np.array(design.start, dtype), steps, result)
    fault, reads, writes = result.tolist()
    if fault:
        raise CheckError(
            f"at position {position + done:,} the C {Fault(fault).meaning}, "
            f"on the word {quoted(cells)}"
        )
    return Stretch(first, tuple(cells.tolist()), done, reads, writes)


def _in_lanes(
    design: Design, library: Library, dtype: np.dtype[np.generic], position: int, steps: int
) -> Stretch:
    each = steps // LANES
    firsts = [design.numbering.unrank(position + lane * each) for lane in range(LANES)]
    words = np.array(firsts, dtype).T.copy()
    armed, flags = np.ones(LANES, dtype), np.zeros(LANES, dtype)
    armed[0] = position > 0
    library.call("datcLaps", words, armed, flags, each // (design.period or 1))
    lasts = list(map(tuple, words.T.tolist()))
    for lane, flag in enumerate(flags.tolist()):
        where = f"in the {each:,} steps from position {position + lane * each:,}"
        require(not flag & 1, f"{where}, a step fails or the pointer strays")
        require(not flag & 2, f"{where}, the counter returns early to its start word")
        joins = lane + 1 == LANES or lasts[lane] == firsts[lane + 1]
        require(joins, f"{where}, the walk does not reach the word that unrank gives")
    return Stretch(firsts[0], lasts[-1], steps)

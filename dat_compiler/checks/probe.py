"""Calls the C under test on batches of words, and sees which cells each call touches."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..basics.values import spaced
from ..errors import CheckError
from ..native import toolchain
from . import watchdog
from .subject import Fault, Subject

Array = NDArray[Any]
_FUNCTIONS = ("next", "prev", "init", "rank", "unrank")
_SECONDS = 5


class Seen(NamedTuple):
    """One row for each call."""

    words: Array  # afterwards
    positions: Array
    log: Array  # records; see Log in templates/verify/watch.c.j2


def quoted(word: Any) -> str:
    cells = list(word)
    return f'"{spaced(cells[:64])}{" ..." if len(cells) > 64 else ""}"'


def require_all(good: Array, words: Array, failure: str) -> None:
    """`good` has a row for each word, and must be true throughout."""
    if not good.all():
        row = good.reshape(len(words), -1).all(axis=1).argmin()
        raise CheckError(f"{failure}, on the word {quoted(words[row])}")


class Probe:
    def __init__(self, subject: Subject, reads: int, writes: int) -> None:
        """The logs have room for more than `reads` and `writes`, so that an excess shows."""
        self.subject, self.memory = subject, subject.memory
        self.dtype = np.dtype(self.memory.dtype)
        if not self.memory.whole_cells:  # a cell spans up to three bytes, and a write rereads them
            reads, writes = 3 * (reads + writes), 3 * writes
        self.record = np.dtype(
            [(field, np.int32) for field in ("status", "reads", "writes", "late_reads")]
            + [("read", np.int32, (reads + 1,)), ("written", np.int32, (writes + 1,))]
        )
        watched: tuple[str, ...] = ("-O0", "-fsanitize=thread")
        if toolchain.is_clang():
            watched += ("-mllvm", "-tsan-instrument-read-before-write")
        units = {"adapter": watched, "watch.c": ("-O1", "-U_FORTIFY_SOURCE")}
        self.library = subject.build(units, logged=(reads + 1, writes + 1))

    def call(self, function: str, words: Any, positions: Any = None) -> Seen:
        before = np.asarray(words, self.dtype)
        return self._call(function, before, len(before), positions, chained=False)

    def run(self, word: Any, steps: int) -> Seen:
        """`next`, again and again. There is a log for each step, and only the last word."""
        return self._call("next", np.array([word], self.dtype), steps, None, chained=True)

    def _call(self, function: str, before: Array, count: int, given: Any, chained: bool) -> Seen:
        positions = np.zeros(count, np.uint64) if given is None else np.array(given, np.uint64)
        seen = Seen(before.copy(), positions, np.empty(count, self.record))
        with watchdog.armed(_SECONDS):
            self.library.call("datcCall", _FUNCTIONS.index(function), int(chained), *seen, count)
        for fault in (Fault.OUT_OF_BOUNDS, Fault.OTHER_MEMORY):
            sound = seen.log["status"] != fault
            require_all(sound, before, f"{self.subject.name}_{function} {fault.meaning}")
        return seen

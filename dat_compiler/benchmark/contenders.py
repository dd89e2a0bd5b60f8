"""What is measured: generated counters, and baselines written the usual way."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..api.generate import generate
from ..backend.emit import STYLES
from ..backend.memory import Memory
from ..backend.templates import render
from ..basics.values import Word
from ..checks.subject import Subject
from ..errors import LimitError
from ..model import Counter, design_of


class Contender(NamedTuple):
    name: str
    style: str | None  # None for a baseline
    subject: Subject
    first: Word  # where measuring begins
    most_accesses: int  # a bound on the reads or writes of one step
    counter: Counter | None = None

    @property
    def files(self) -> dict[str, str]:
        return {"counter.h": self.subject.header, "counter.c": self.subject.source}


def generated(counter: Counter) -> Iterator[Contender]:
    for style in STYLES:
        with suppress(LimitError):  # too large for this style
            subject = Subject.generated(design_of(counter), generate(counter, style=style))
            most = max(counter.reads, counter.writes)
            yield Contender(counter.construction, style, subject, counter.start, most, counter)


def _baseline(name: str, m: int, n: int, first: Word, most: int) -> Contender:
    memory = Memory("array", len(first), 8 if max(m - 1, *first) < 256 else 16, 1)
    header = render("bench/baseline.h", memory=memory)
    source = render(f"bench/{name.lower().replace(' ', '-')}.c", m=m, n=n)
    return Contender(
        name, None, Subject("counter", "counter.h", header, source, memory), first, most
    )


def baselines(m: int, n: int) -> list[Contender]:
    """The odometer begins on its last word, so that its longest carry is measured."""
    return [
        _baseline("odometer", m, n, (m - 1,) * n, n),
        _baseline("stateless Gray", m, n, (0,) * n, n + 1),
        _baseline("loopless Gray", m, n, (0,) * (2 * n) + tuple(range(n + 1)), 8),
    ]


def avr101(size: int) -> Contender:
    return _baseline("AVR101", 256, size // 5, (0,) * size, size)

"""How long work says where it is, and how a search is held to a repeatable amount of work."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from math import inf
from typing import Any, TypeVar, cast

Progress = Callable[[str, int, int | None], None]  # (stage, done, total if known)
F = TypeVar("F", bound=Callable[..., Any])


def silent(stage: str, done: int, total: int | None) -> None:
    """Ignore a report of progress."""


class OutOfEffortError(Exception):
    """A search has used up its work. Only code that has set a bound meets this."""


@dataclass
class Effort:
    """The work done so far, reckoned from sizes in rough microseconds, and never from a clock."""

    progress: Progress = silent
    most: float = inf
    spent: int = 0


_effort: ContextVar[Effort | None] = ContextVar("effort", default=None)


@contextmanager
def effort(progress: Progress | None = None, most: float = inf) -> Iterator[None]:
    """Make searches inside report to `progress` and stop after `most` work.

    Without `progress`, they report where those outside do.
    """
    outer = _effort.get() or Effort()
    token = _effort.set(Effort(progress or outer.progress, min(most, outer.most - outer.spent)))
    try:
        yield
    finally:
        _effort.reset(token)


def spend(work: int, stage: str | None = None, done: int = 0, total: int | None = None) -> None:
    """Charge work that is about to be done, and report the stage if one is given."""
    if current := _effort.get():
        current.spent += work
        if current.spent > current.most:
            raise OutOfEffortError
        if stage:
            current.progress(stage, done, total)


def remembered(search: F) -> F:
    """Cache a search, but charge its work again, so that a bound does not depend on the past."""
    known: dict[Hashable, tuple[Any, int]] = {}

    @wraps(search)
    def recall(*arguments: Hashable) -> Any:
        if arguments in known:
            spend(known[arguments][1])
        elif current := _effort.get():
            before = current.spent
            known[arguments] = search(*arguments), current.spent - before
        else:
            with effort():
                return recall(*arguments)
        return known[arguments][0]

    return cast(F, recall)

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
    """The default."""


class OutOfEffortError(Exception):
    """Only code that has set a bound meets this."""


@dataclass
class Effort:
    """Work is reckoned from sizes, in rough microseconds, and never from a clock."""

    progress: Progress = silent
    most: float = inf
    spent: int = 0


_effort: ContextVar[Effort | None] = ContextVar("effort", default=None)


@contextmanager
def effort(progress: Progress | None = None, most: float = inf) -> Iterator[None]:
    """Searches inside report to `progress`, or to the one outside, and stop after `most` work."""
    outer = _effort.get() or Effort()
    token = _effort.set(Effort(progress or outer.progress, min(most, outer.most - outer.spent)))
    try:
        yield
    finally:
        _effort.reset(token)


def spend(work: int, stage: str | None = None, done: int = 0, total: int | None = None) -> None:
    """Call this before the work."""
    if current := _effort.get():
        current.spent += work
        if current.spent > current.most:
            raise OutOfEffortError
        if stage:
            current.progress(stage, done, total)


def remembered(search: F) -> F:
    """A cache that charges the work again, so that a bounded search does not depend on the past."""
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

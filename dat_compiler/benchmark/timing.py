"""Timing that holds up on a busy machine: rivals take turns, and each one's best round counts."""

import time
from collections.abc import Callable, Sequence

Work = Callable[[], object]


def seconds(work: Work) -> float:
    """Return the wall time of one call."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def best_seconds(rivals: Sequence[Work], rounds: int) -> list[float]:
    """Call the rivals in turn for so many rounds, and return the shortest time of each."""
    times = [[seconds(work) for work in rivals] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]

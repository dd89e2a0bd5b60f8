"""Messages and progress, on standard error."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from ..errors import DatWarning

_WIPE = "\r\x1b[K"


def tell(message: str) -> None:
    """Print a message on standard error, over any line of progress."""
    print(f"{_WIPE if sys.stderr.isatty() else ''}datc: {message}", file=sys.stderr)


@contextmanager
def warnings_told() -> Iterator[None]:
    """Print the warnings that arise inside as messages of `datc`."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", DatWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        yield


class Meter:
    """Shows the latest stage of long work: one changing line on a terminal, or a line now and then.

    It has a thread of its own, so that work which reports nothing still shows that it is alive.
    """

    def __init__(self) -> None:
        self.line = "working"
        self.stopped = threading.Event()
        self.thread = threading.Thread(target=self._show, daemon=True)

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        amount = f"{done:,} of {total:,} ({done / total:.0%})" if total else f"{done:,}"
        self.line = f"{stage}: {amount}" if done or total else stage

    def _show(self) -> None:
        if not sys.stderr.isatty():
            while not self.stopped.wait(5):
                tell(self.line)
        elif not self.stopped.wait(1):
            while not self.stopped.wait(0.2):
                print(_WIPE + self.line, end="", file=sys.stderr, flush=True)
            print(_WIPE, end="", file=sys.stderr, flush=True)

    def stop(self) -> None:
        """Stop showing progress. Call this before printing a result."""
        self.stopped.set()
        self.thread.join()

    def __enter__(self) -> Self:
        self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

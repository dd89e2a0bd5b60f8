"""A tally's compiled C, wired to a flash model."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...design import Design, require
from ...errors import CheckError
from ...tree.nodes import UNREADABLE
from .. import header, watchdog
from ..subject import FUNCTIONS, Subject
from .flash_model import FlashModel

_SECONDS = 10
# Stands in for one program or erase, given its offset and its data. True if the power then fails.
Mishap = Callable[[FlashModel, int, bytes | None], bool]


class Outcome(NamedTuple):
    status: int
    total: int  # the count
    writes: list[tuple[int, bytes | None]]  # an erase has no data
    reads: int
    bytes_read: int


class Rig:
    def __init__(self, design: Design, subject: Subject) -> None:
        assert design.flash
        self.subject, self.flash = subject, design.flash
        values = {"erased": self.flash.erased, "UNREADABLE": UNREADABLE}
        constants = list(header.constants(design, subject))
        self.library = subject.build("flash.c", ("-O1",), constants=constants, **values)
        self.state, self.calls = np.zeros(256, np.uint64), 0
        self.handler: Callable[[int, bytes | None], int] = lambda offset, data: -1
        self.hook = self.library.ffi.callback("datcAlter", self._alter)

    def _alter(self, offset: int, data: Any, size: int) -> int:
        return self.handler(offset, bytes(self.library.ffi.buffer(data, size)) if data else None)

    def call(
        self,
        model: FlashModel,
        function: str,
        value: int = 0,
        at: int = -1,
        mishap: Mishap | None = None,
        failing_read: int = 0,
    ) -> Outcome:
        """Write `at`, from 0, meets the `mishap`. Read `failing_read`, from 1, fails."""
        writes: list[tuple[int, bytes | None]] = []
        errors: list[BaseException] = []
        self.calls += function != "next"  # which opens again, and must meet the same weak bits
        facts = np.array(
            [value, 0, self.calls * 0x9E3779B97F4A7C15 % 2**64, failing_read, 0, 0, 0], np.uint64
        )
        reads_at_cut: list[int] = []

        def handler(offset: int, data: bytes | None) -> int:
            try:
                require(
                    not reads_at_cut and not 0 < failing_read <= facts[4],
                    "it goes on after a hook has failed",
                )
                writes.append((offset, data))
                if mishap and len(writes) == at + 1:
                    reads_at_cut.extend([facts[4]] * mishap(model, offset, data))
                else:
                    model.erase(offset) if data is None else model.program(offset, data)
            except BaseException as error:  # it cannot pass through the C
                errors.append(error)
            return -bool(errors or reads_at_cut)

        self.handler = handler
        with watchdog.armed(_SECONDS):
            given = map(self.library.ffi.from_buffer, (model.planes, facts, self.state))
            status = self.library.c.datcFlash(FUNCTIONS.index(function), *given, self.hook)
        name = f"{self.subject.name}_{function}"
        for error in errors:
            raise CheckError(f"in {name}, {error}") if isinstance(error, CheckError) else error
        _, count, _, _, reads, bytes_read, strayed = facts.tolist()
        require(not strayed, f"{name} reads outside the counter's pages")
        stopped = reads_at_cut in ([], [reads]) and not 0 < failing_read < reads
        require(stopped, f"{name} goes on after a hook has failed")
        return Outcome(status, count, writes, reads, bytes_read)

"""`ring`: a counter for EEPROM, with even wear, that survives a power cut at any write.

parts/ring_bytes.py has the format and the steps, and docs/eeprom.md the fault model.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ...basics import limits
from ...basics.values import Word, whole
from ...design import Cycle, Design, Finding, Medium, Parameters, Ranking, Recovery
from ...errors import InputError, OffCycleError
from ...logic import terms as t
from ...logic.terms import Value
from ...parts.arguments import establish
from ...parts.state import run
from ...tree.nodes import Block, Status
from ...tree.symbolic import Run, step
from ..base import Option, cells_of
from ..media import ENDURANCE, ERASED, PART, endurance_of, erased_of, with_part
from .family import RingFamily
from .format import RingBytes
from .routines import RingRoutines, routines

OPTIONS = (PART, ERASED, ENDURANCE, Option("stride", "size", "BYTES", "the size of a wear unit"))
DEFAULT = Medium(erased=0xFF, endurance=1_000_000, stride=1)


class Ring(RingBytes, Cycle):
    def _byte(self, lap: Any, cell: Any) -> Any:
        """On ints or terms, and apart from the tree's formula, so that each checks the other."""
        digit = (lap % self.laps >> 7 * (cell % self.digits)) & 127
        return (lap % 2 * 128 + digit) ^ self.erased

    def unrank(self, position: int) -> Word:
        lap, done = divmod(position, self.cells)
        return tuple(self._byte(lap + (cell < done), cell) for cell in range(self.cells))

    def _stray(self, word: Word, position: int) -> int | None:
        """A cell that is wrong for this count. The one that is written next may be torn."""
        pairs = enumerate(zip(word, self.unrank(position), strict=True))
        return next((i for i, (a, b) in pairs if a != b and i != position % self.cells), None)

    def rank(self, word: Word) -> int:
        """The count, allowing for one torn byte where the next write will go."""
        n, early = self.cells, (word[0] ^ word[self.digits + 1]) >= 128
        first = self.digits + 2 if early else 1
        stored = (word[first + (i - first) % self.digits] ^ self.erased for i in range(self.digits))
        lap = early + sum((byte & 127) << 7 * i for i, byte in enumerate(stored))
        done = next((i for i in range(n) if word[i] != self._byte(lap, i)), n)
        position = ((lap - 1) * n + (done if done or early else n)) % self.length
        if (cell := self._stray(word, position)) is not None:
            raise OffCycleError(
                f"the memory holds foreign data, not a word on the ring's cycle: cell {cell} "
                f"is 0x{word[cell]:02X}; check the address, --erased, --endurance and --stride"
            )
        return position

    def recover(self, word: Word) -> Recovery:
        opened = run(RingRoutines(self, 64).open(), word)
        if opened.status or word == self.unrank(self.length - 1):
            return Recovery(self.rank(word))
        return Recovery(count := opened.values["state.count"], self._stray(word, count))

    def landmarks(self, radices: Word) -> Iterator[int]:
        """Both ends of the laps around each digit's carry, and each byte of a short ring."""
        n = self.cells
        places = sorted(
            {*range(n if n <= 64 else 2 * self.digits + 2), *range(0, n, n // 8 + 1), n - 2, n - 1}
        )
        for lap in (0, *(128**i - back for i in range(1, self.digits + 1) for back in (1, 0))):
            yield from ((lap * n + place) % self.length for place in places)

    def prove(self, tree: Block) -> Iterator[Finding]:
        """Memory is a count with anything in the byte that is written next. Each call writes that
        byte or the one before, so whatever a cut leaves there, memory is of this kind again."""
        n, torn = self.cells, t.unknown("torn", 255)
        lap, done = t.unknown("lap", self.laps - 1), t.unknown("done", n - 1)

        def contents(cell: Value) -> Value:
            return t.ite(t.eq(cell, done), torn, self._byte(t.add(lap, t.lt(cell, done)), cell))

        def writes(run: Run, status: Value, cell: Value, of_lap: Value) -> Value:
            machine, byte = run.machine, self._byte(of_lap, cell)
            right = (
                t.implies(w.happens, t.bit_and(t.eq(w.address, cell), t.eq(w.data[0], byte)))
                for w in machine.writes
            )
            return t.every([t.eq(run.status, status), t.eq(machine.store["writes"], 1), *right])

        whole_new = t.eq(torn, self._byte(t.add(lap, 1), done))  # then the count is one more
        ends = t.bit_and(whole_new, t.eq(done, n - 1))
        cell = t.ite(ends, 0, t.add(done, whole_new))
        forward = writes(step(tree, contents), 0, cell, t.add(t.add(lap, 1), ends))
        establish(forward, "after a power cut, the tree does not step to the next count")
        clean, begins = t.eq(torn, self._byte(lap, done)), t.eq(done, 0)
        cell = t.ite(clean, t.ite(begins, n - 1, t.sub(done, 1)), done)
        status = t.ite(t.bit_or(clean, whole_new), 0, Status.AGAIN.value)
        old = t.add(lap, t.ite(t.bit_and(clean, begins), self.laps - 1, 0))
        backward = writes(step(self.tree(backward=True), contents), status, cell, old)
        establish(backward, "after a power cut, the tree does not step back or mend")
        yield Finding(
            "proved",
            "at every count, and whatever a power cut has left in the byte being written, next and "
            "prev go on from the old count or the new one; so they do after any number of cuts",
        )


def configure(m: int | None, n: int | None, options: dict[str, Any]) -> Parameters:
    if m not in (None, 256):
        raise InputError(f"ring's cells are bytes: leave out -m {m}")
    if n is None:
        raise InputError("ring needs its number of bytes; -n 16 would work")
    return {"cells": cells_of(n), **vars(_medium(vars(DEFAULT) | with_part("ring", options)))}


def _medium(parameters: Parameters) -> Medium:
    stride = whole("--stride", parameters.get("stride"), 1, limits.STRIDE)
    return Medium(erased_of(parameters), endurance_of(parameters), stride)


def _size_warning(n: int, digits: int) -> str | None:
    """Say what a ring of this size cannot do about a damaged byte, if anything."""
    if n >= 5 * digits:
        return None
    outcome = "E_WORD"
    if n < 3 * digits:
        outcome = "E_WORD, or a wrong count if the damage looks like a power cut at that count"
    return (
        f"in {n} bytes _open cannot always tell which byte is damaged, and then gives {outcome}; "
        f"from -n {5 * digits} it can"
    )


def build(parameters: Parameters) -> Design:
    n, medium = cells_of(parameters.get("cells")), _medium(parameters)
    digits = -(-medium.endurance.bit_length() // 7)  # 128^D > endurance: no wrap within its life
    if n < 2 * digits + 2:
        raise InputError(
            f"ring has too few bytes at -n {n} for --endurance {medium.endurance}; "
            f"-n {2 * digits + 2} would work"
        )
    ring = Ring(n, digits, medium.erased)
    unusual = (f" --{k} {v}" for k, v in vars(medium).items() if v != getattr(DEFAULT, k))
    return Design(
        radices=(256,) * n,
        forward=ring.tree(backward=False),
        backward=ring.tree(backward=True),
        start=ring.unrank(0),
        cycle=ring,
        mechanism="Each lap writes the bytes in turn. The last byte written counts only if "
        "it is exactly right. If it is not, its step did not happen, and it is written again.",
        period=n,
        ranking=Ranking(None),
        family=RingFamily(medium),
        medium=medium,
        flags=f"--construction ring -n {n}{''.join(unusual)}",
        lifetime=n * medium.endurance,
        warning=_size_warning(n, digits),
        routines=partial(routines, ring),
    )

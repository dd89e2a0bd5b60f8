"""NOR flash that enforces its rules, and that a power cut can tear. docs/flash.md has the model."""

import random
from collections.abc import Callable

import numpy as np

from ...constructions.tally.format import HEADER, Pages
from ...design import Flash, require
from ..probe import Array

# How a cut leaves an operation: the bits that it changes, of those that it should have.
Tear = Callable[[Array], Array]


class FlashModel:
    """`planes` has three rows: the bits that are not blank, those that read at random, and for
    each byte whether its unit is unreadable."""

    def __init__(self, flash: Flash) -> None:
        self.flash, self.size = flash, flash.page * flash.pages
        self.planes = np.zeros((3, self.size), np.uint8)
        self.programs = np.zeros(self.size // flash.unit, np.int32)  # since the last erase
        self.erases = [0] * flash.pages
        self.half_erased = [False] * flash.pages

    def copy(self) -> "FlashModel":
        twin = FlashModel(self.flash)
        twin.planes[:], twin.programs[:] = self.planes, self.programs
        twin.erases, twin.half_erased = list(self.erases), list(self.half_erased)
        return twin

    def read(self, offset: int, size: int) -> bytes:
        return bytes(self.planes[0, offset : offset + size] ^ self.flash.erased)

    def program(
        self,
        offset: int,
        data: bytes,
        tear: Tear | None = None,
        weak: Tear | None = None,
        unreadable: bool = False,
    ) -> None:
        """A torn program that leaves no lasting trace cannot be known, and is not counted."""
        unit, end = self.flash.unit, offset + len(data)
        whole = offset % unit == len(data) % unit == 0 and offset < end <= self.size
        require(
            whole, f"a program of {len(data)} bytes at {offset} is not of whole units in the flash"
        )
        require(
            not self.half_erased[offset // self.flash.page],
            "a page is programmed after a torn erase",
        )
        units, wanted = (
            slice(offset // unit, end // unit),
            np.frombuffer(data, np.uint8) ^ self.flash.erased,
        )
        require(
            self.programs[units].max() < self.flash.programs,
            f"the unit at {offset} is programmed more often than the part allows between erases",
        )
        bits, wavering, lost = self.planes[:, offset:end]
        changed = wanted if tear is None else tear(wanted) & wanted & ~bits
        bits |= changed
        wavering[:] = (wavering | (weak(wanted) & wanted if weak else 0)) & ~bits
        lost[:unit] |= unreadable
        traces = (changed | lost).reshape(-1, unit).any(axis=1)
        self.programs[units] += 1 if tear is None else traces

    def _headers(self, page: int) -> set[int]:
        """Where the page at this offset has a header that is readable and valid."""
        pages = Pages(self.flash)
        return {
            at
            for at in (0, pages.header)
            if not self.planes[2, page + at] and pages.is_header(self.read(page + at, HEADER))
        }

    def erase(self, offset: int, tear: Tear | None = None, unreadable: bool = False) -> None:
        """`tear` gives the bits that are left, from those that were there. By the fault model it
        makes up no valid header, so one that it would complete is left blank."""
        page, rest = divmod(offset, self.flash.page)
        require(rest == 0 and page < self.flash.pages, f"an erase at {offset} is not of a page")
        bits, wavering, lost = self.planes[:, offset : offset + self.flash.page]
        before = self._headers(offset) if tear else set()
        bits[:], wavering[:], lost[:] = tear(bits.copy()) if tear else 0, 0, 0
        lost[-self.flash.unit :] = unreadable
        if tear:
            for at in self._headers(offset) - before:
                bits[at : at + HEADER] = 0
        self.half_erased[page] = tear is not None
        self.erases[page] += 1
        self.programs[offset // self.flash.unit : (offset + self.flash.page) // self.flash.unit] = 0


def at_random(dice: random.Random) -> Tear:
    return lambda bits: np.frombuffer(dice.randbytes(len(bits)), np.uint8)


def first_bytes(count: int, then: int = 0) -> Tear:
    """The first bytes as they are given, and the rest as `then`."""
    return lambda bits: np.where(np.arange(len(bits)) < count, bits, then).astype(np.uint8)


def one_bit(place: int, others: bool = False) -> Tear:
    """That one of the given bits alone, or all of them but it."""

    def tear(bits: Array) -> Array:
        given = np.unpackbits(bits, bitorder="little")
        chosen = given * np.uint8(others)
        if len(places := np.flatnonzero(given)):
            chosen[places[place % len(places)]] = not others
        return np.packbits(chosen, bitorder="little")

    return tear

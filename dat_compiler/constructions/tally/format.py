"""A tally's pages, byte for byte. docs/flash.md has the format and the reasons for it."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from ...design import Flash

POLYNOMIAL = 0xC96C5795D7870F42  # of the CRC-64 in ECMA-182, with its bits reversed
FIELDS, HEADER = 12, 20  # bytes before the check, and with it
GENERATIONS = 2**31 - 1


@dataclass(frozen=True)
class Pages:
    """A page is two copies of its header, a unit that closes it, and then units of marks."""

    flash: Flash

    @property
    def header(self) -> int:
        """Bytes, in whole units."""
        return -(-HEADER // self.flash.unit) * self.flash.unit

    @property
    def first_mark(self) -> int:
        return 2 * self.header + self.flash.unit

    @property
    def units(self) -> int:
        """That hold marks."""
        return (self.flash.page - self.first_mark) // self.flash.unit

    @property
    def marks(self) -> int:
        return self.units * self.flash.programs

    @property
    def stripe(self) -> int:
        """The bits of one mark."""
        return 8 * self.flash.unit // self.flash.programs

    @cached_property
    def seed(self) -> int:
        """Starts the check, so that no other layout's header is valid."""
        flash = self.flash
        layout = f"tally {flash.page} {flash.pages} {flash.unit} {flash.programs} {flash.erased}"
        return int.from_bytes(hashlib.sha256(layout.encode()).digest()[:8], "little")

    def page_of(self, generation: int) -> int:
        return generation % self.flash.pages * self.flash.page

    def header_of(self, generation: int, base: int) -> bytes:
        """Bit 0 is never blank."""
        first = 2 * generation + 2 + (self.flash.erased == 0)
        fields = first.to_bytes(4, "little") + base.to_bytes(8, "little")
        check = self.seed ^ self.page_of(generation) ^ int.from_bytes(fields, "little")
        for _ in range(8 * FIELDS):
            check = check >> 1 ^ (check & 1) * POLYNOMIAL
        return (fields + check.to_bytes(8, "little")).ljust(self.header, b"\0")

    def is_header(self, data: bytes) -> bool:
        first, base = int.from_bytes(data[:4], "little"), int.from_bytes(data[4:FIELDS], "little")
        return first >= 2 and self.header_of(first // 2 - 1, base).startswith(data)

    def image(self, count: int) -> bytes:
        """Generation 0, with this base and no mark. Blank memory is count 0."""
        size, blank = self.flash.page * self.flash.pages, bytes([self.flash.erased])
        return (self.header_of(0, count) * 2 if count else b"").ljust(size, blank)

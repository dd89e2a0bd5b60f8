"""Where a word's cells lie in memory, for each storage."""

from dataclasses import dataclass

from ..design import Design

STORAGES = ("array", "packed", "hooks", "avr-eeprom")


@dataclass(frozen=True)
class Memory:
    storage: str
    cells: int
    bits: int  # that a stored cell takes
    stride: int

    @staticmethod
    def of(design: Design, storage: str) -> "Memory":
        bits = (design.alphabet - 1).bit_length()
        medium = design.medium
        bits = bits if storage == "packed" else 8 if bits <= 8 else 16
        return Memory(storage, design.cells, bits, medium.stride if medium else 1)

    @property
    def cell_bits(self) -> int:
        """The width of the C type that holds a cell."""
        return 8 if self.bits <= 8 else 16

    @property
    def dtype(self) -> str:
        """NumPy's name for that type."""
        return f"uint{self.cell_bits}"

    @property
    def largest(self) -> int:
        """The largest value that damaged memory can hold in a cell."""
        return (1 << self.bits) - 1

    @property
    def shares_bytes(self) -> bool:
        return self.bits % 8 != 0

    @property
    def size(self) -> int:
        return -(-self.cells * self.stride * self.bits // 8)

    @property
    def whole_cells(self) -> bool:
        """Whether one access fetches exactly one cell."""
        return self.storage != "packed" or self.bits == 8

    @property
    def unit(self) -> int:
        """Bytes from one access to the next: a cell where cells are whole, or else one byte."""
        return self.stride * self.bits // 8 if self.whole_cells else 1

"""Where a word's cells lie in memory, for each storage."""

from dataclasses import dataclass

from ..design import Design

STORAGES = ("array", "packed", "hooks", "avr-eeprom")


@dataclass(frozen=True)
class Memory:
    """The layout of one word in one storage."""

    storage: str
    cells: int
    bits: int  # the number of bits that a stored cell takes
    stride: int

    @staticmethod
    def of(design: Design, storage: str) -> "Memory":
        """Lay the design's word out. Only `packed` stores a cell in less than its C type."""
        bits = (design.alphabet - 1).bit_length()
        if storage != "packed":
            bits = 8 if bits <= 8 else 16
        return Memory(storage, design.cells, bits, design.family.stride)

    @property
    def cell_bits(self) -> int:
        """The width of the C type that holds a cell."""
        return 8 if self.bits <= 8 else 16

    @property
    def dtype(self) -> str:
        """NumPy's name for the type that holds a cell."""
        return f"uint{self.cell_bits}"

    @property
    def largest(self) -> int:
        """The largest value that damaged memory can hold in a cell."""
        return (1 << self.bits) - 1

    @property
    def shares_bytes(self) -> bool:
        """Whether one byte can hold bits of several cells."""
        return self.bits % 8 != 0

    @property
    def size(self) -> int:
        """The number of bytes that the word takes, with the gaps of a stride."""
        return -(-self.cells * self.stride * self.bits // 8)

    @property
    def whole_cells(self) -> bool:
        """Whether one access fetches exactly one cell."""
        return self.storage != "packed" or self.bits == 8

    @property
    def unit(self) -> int:
        """Bytes from one access to the next: a cell where cells are whole, or else one byte."""
        return self.stride * self.bits // 8 if self.whole_cells else 1

"""Reads and writes UF2, which USB boot loaders take. github.com/microsoft/uf2 defines it.

A file is a row of 512-byte blocks. Each has a header with an address, and up to 476 bytes of data.
"""

import struct
from collections.abc import Iterator

from .segments import Segments, joined

MAGIC = b"UF2\nWQ]\x9e"
PAYLOAD = 256  # the only size that every boot loader takes, at addresses that are multiples of it

_END_MAGIC = 0x0AB16F30
_MOST_DATA = 476
# The magic, flags, address, size, block number, number of blocks, family ID, data and end magic.
_BLOCK = struct.Struct(f"<8s6I{_MOST_DATA}sI")
_NOT_MAIN_FLASH = 0x0001
_FILE_CONTAINER = 0x1000
_HAS_FAMILY = 0x2000


def _pieces(file: bytes) -> Iterator[tuple[int, bytes]]:
    for number, block in enumerate(_BLOCK.iter_unpack(file)):
        magic, flags, address, size, _, _, _, data, end_magic = block
        if magic != MAGIC or end_magic != _END_MAGIC or size > _MOST_DATA:
            raise ValueError(f"block {number} is damaged")
        if flags & _FILE_CONTAINER:
            raise ValueError("it holds files, not the contents of a memory")
        if not flags & _NOT_MAIN_FLASH:
            yield address, data[:size]


def read_uf2(file: bytes) -> Segments:
    """Give the memory that the blocks describe, or raise `ValueError` with the fault."""
    if len(file) % _BLOCK.size:
        raise ValueError(f"it is not made of whole blocks of {_BLOCK.size} bytes")
    return joined(_pieces(file))


def as_uf2(data: bytes, address: int, family: int | None) -> bytes:
    """Encode data whose address and size are multiples of `PAYLOAD`."""
    flags = 0 if family is None else _HAS_FAMILY
    total = len(data) // PAYLOAD
    blocks = []
    for number in range(total):
        offset = number * PAYLOAD
        header = (MAGIC, flags, address + offset, PAYLOAD, number, total, family or 0)
        blocks.append(_BLOCK.pack(*header, data[offset : offset + PAYLOAD], _END_MAGIC))
    return b"".join(blocks)

"""What a dump holds once it is parsed: stretches of bytes, each with its address."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Segments = list[tuple[int, bytes]]  # (address, data), in rising order, with gaps between
ByteOrder = Literal["big", "little"]  # "big" keeps the bytes of a group as they are printed
BYTE_ORDERS: tuple[ByteOrder, ...] = ("big", "little")


class Contents(NamedTuple):
    """One way to read a dump. Text whose byte order is not certain has two."""

    format: str
    segments: Segments
    order: ByteOrder | None = None  # None if there is no other way to read the dump
    is_usual: bool = False  # the tool that printed the text nearly always means this order
    span_if_addressed: range = range(0)  # what it holds if each row's first number is an address


def joined(pieces: Iterable[tuple[int, bytes]]) -> Segments:
    """Sort pieces of memory, and join those that touch. Pieces that overlap must agree."""
    runs: list[tuple[int, bytearray]] = []
    end = None
    for address, data in pieces:  # nearly all follow the one before, so few are left to sort
        if address != end:
            runs.append((address, bytearray()))
        runs[-1][1].extend(data)
        end = address + len(data)

    merged: list[tuple[int, bytearray]] = []
    for address, run in sorted(runs, key=lambda each: each[0]):
        if not merged or address > merged[-1][0] + len(merged[-1][1]):
            merged.append((address, run))
            continue
        start, earlier = merged[-1]
        shared = earlier[address - start : address - start + len(run)]
        if not run.startswith(shared):
            offset = next(i for i, byte in enumerate(shared) if byte != run[i])
            raise ValueError(f"it gives two different values for address 0x{address + offset:X}")
        earlier.extend(run[len(shared) :])
    return [(address, bytes(run)) for address, run in merged if run]

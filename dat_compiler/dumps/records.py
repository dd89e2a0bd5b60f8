"""Reads the formats that programmers use: Intel HEX, Motorola S-records and TI-TXT.

bincopy checks each record. The records are put together here, since bincopy takes quadratic time
over a file with many gaps.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from ..basics.values import shown
from .lines import lines_of
from .segments import Segments, joined

Pieces = Iterator[tuple[int, bytes]]

_COMMENT = re.compile("//|#|;")
_LINES_SEARCHED = 4_096  # for a first record


def _intel_hex(records: Iterable[str]) -> Pieces:
    import bincopy

    segment_base = 0
    linear_base = 0
    for record in records:
        kind, address, _, data = bincopy.unpack_ihex(record)
        if kind == bincopy.IHEX_DATA:
            yield linear_base + segment_base + address, data
        elif kind == bincopy.IHEX_EXTENDED_SEGMENT_ADDRESS:
            segment_base = int.from_bytes(data) << 4
        elif kind == bincopy.IHEX_EXTENDED_LINEAR_ADDRESS:
            linear_base = int.from_bytes(data) << 16
        elif kind > bincopy.IHEX_START_LINEAR_ADDRESS:
            raise ValueError(f"the record {shown(record)} has an unknown type, {kind}")


def _s_records(records: Iterable[str]) -> Pieces:
    import bincopy

    for record in records:
        kind, address, _, data = bincopy.unpack_srec(record)
        if kind in "123":
            yield address, data


def _ti_txt(records: Iterable[str]) -> Pieces:
    address = None
    for record in records:
        if record.startswith("@"):
            address = int(record[1:], 16)
        elif address is None:
            raise ValueError(f"{shown(record)} comes before any address")
        elif record != "Q":
            data = bytes.fromhex(record)
            yield address, data
            address += len(data)


class RecordFormat(NamedTuple):
    """A format in which each line is one record."""

    title: str
    mark: str  # a pattern for a line that no other format has
    end: str  # a pattern for the last record
    needs_end: bool
    pieces: Callable[[Iterable[str]], Pieces]


RECORD_FORMATS = {
    "ihex": RecordFormat("Intel HEX", ":[0-9A-F]{10}", ":00[0-9A-F]{4}01", True, _intel_hex),
    # Some tools end S-records with a count, or with nothing.
    "srec": RecordFormat("S-records", r"S\d[0-9A-F]{8}", "S[789]", False, _s_records),
    "ti-txt": RecordFormat("TI-TXT", "@[0-9A-F]+$", "Q$", True, _ti_txt),
}


def format_of(text: str) -> str | None:
    """Name the format whose records the text holds, if it holds any."""
    head = "\n".join(line.text for line in islice(lines_of(text), _LINES_SEARCHED))
    for name, format in RECORD_FORMATS.items():
        if re.search(f"(?im)^{format.mark}", head):
            return name
    return None


def _records(text: str, format: RecordFormat) -> Iterator[str]:
    """Yield the records without their comments, and check that one end record comes last."""
    is_end = re.compile(format.end).match
    misplaced_end = ValueError("it must have one end record, as its last line")
    ended = False
    for line in lines_of(text):
        record = line.text.upper()
        if "/" in record or "#" in record or ";" in record:
            record = _COMMENT.split(record, 1)[0].strip()
        if not record:
            continue
        if ended:
            raise misplaced_end
        ended = is_end(record) is not None
        yield record
    if format.needs_end and not ended:
        raise misplaced_end


def read_records(text: str, format: RecordFormat) -> Segments:
    """Give the memory that the records describe, or raise `ValueError` with the fault."""
    import bincopy

    try:
        return joined(format.pieces(_records(text, format)))
    except bincopy.Error as error:
        raise ValueError(str(error)[:200].replace("crc", "checksum")) from None

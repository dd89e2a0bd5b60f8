"""A saved copy of a device's memory, in whatever format a tool wrote. The content decides which."""

import re
from typing import NamedTuple

from ..basics.values import named, shown
from ..errors import InputError
from ..files.disk import PathLike, decode, read_bytes
from . import hex_text

Segments = list[tuple[int, bytes]]  # (address, data), in rising order, with gaps between

FORMATS = ("raw", "ihex", "srec", "ti-txt", "text", "text-le", "text-be", "pic", "absolute")
_RECORDS = {"ihex": r":[0-9A-F]{10}", "srec": r"S\d[0-9A-F]{8}", "ti-txt": r"@[0-9A-F]+\s*$"}
_TITLES = {"ihex": "Intel HEX", "srec": "S-records", "ti-txt": "TI-TXT"}
_ENDS = {"ihex": ":00[0-9A-F]{4}01", "srec": "S[789]", "ti-txt": "Q$"}
_CONTAINERS = {
    b"\x7fELF": "an ELF program",
    b"PK\x03\x04": "a ZIP archive",
    b"\x1f\x8b\x08": "a gzip archive",
    b"\xfd7zXZ": "an xz archive",
    b"UF2\n": "a UF2 file",
    b"DfuSe": "a DFU file",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
}


class Image(NamedTuple):
    format: str
    segments: Segments


def _as_text(data: bytes) -> str | None:
    """None unless a person would call it text, in any encoding."""
    text = re.sub(r"\x1b\[[\d;]*[A-Za-z]", "", decode(data, "replace")).rstrip("\0")
    wide = 0 in data[:4] or data[:2] in (b"\xff\xfe", b"\xfe\xff")  # these decode as anything
    sample = text[:4096]
    plain = sum(c in "\t\n" or (c.isprintable() and c != "\ufffd" and (c < "~" or not wide))
                for c in sample)  # fmt: skip
    rows = re.search(r"(?:[0-9A-F]{2}[ ,]*){8}", sample, re.IGNORECASE)
    padded = len(text) < len(data) // 8  # a few letters in a memory of zeros
    return text if (plain > 0.9 * len(sample) and not padded) or rows else None


def _guess(text: str) -> str:
    found = (name for name, record in _RECORDS.items() if re.search(rf"(?im)^\s*{record}", text))
    return next(found, "text")


def _records(text: str, kind: str) -> Segments:
    import bincopy

    lines = [re.sub(r"(//|#|;).*", "", line).strip().upper() for line in text.split("\n")]
    lines = [line for line in lines if line]
    ends = [i for i, line in enumerate(lines) if re.match(_ENDS[kind], line)]
    # Some tools end S-records with a count, or with nothing.
    if ends != [len(lines) - 1] and (ends or kind != "srec"):
        raise ValueError("it must have one end record, as its last line")
    memory = bincopy.BinFile()
    add = {"ihex": memory.add_ihex, "srec": memory.add_srec, "ti-txt": memory.add_ti_txt}[kind]
    try:
        add("\n".join(_one_section_a_row(lines) if kind == "ti-txt" else lines))
    except bincopy.Error as error:
        raise ValueError(str(error).replace("crc", "checksum")) from None
    return [(segment.minimum_address, bytes(segment.data)) for segment in memory.segments]


def _one_section_a_row(lines: list[str]) -> list[str]:
    """bincopy takes rows of 16 bytes alone, and tools write others."""
    rows, address = [], None
    for line in lines[:-1]:
        if line.startswith("@"):
            address = int(line[1:], 16)
            continue
        if address is None:
            raise ValueError(f"{shown(line)} comes before any address")
        data = bytes.fromhex(line)
        for i in range(0, len(data), 16):
            rows += [f"@{address + i:X}", data[i : i + 16].hex(" ")]
        address += len(data)
    return [*rows, "q"]


def read_image(path: PathLike, format: str | None = None) -> Image:
    kind = None if format is None else named("--format", format, FORMATS)
    data = read_bytes(path)
    raw = "if it really is the memory's own bytes, say --format raw"
    if kind == "raw":
        return Image("raw", [(0, data)])
    for magic, what in _CONTAINERS.items():
        if data.startswith(magic):
            raise InputError(f"{path} is {what}, not a dump; {raw}")
    text = _as_text(data)
    if text is None and kind in (None, "pic", "absolute"):
        return Image("raw", [(0, data)])
    text = decode(data, "replace") if text is None else text
    kind = _guess(text) if kind in (None, "pic", "absolute") else str(kind)
    try:
        if kind in _RECORDS:
            return Image(kind, _records(text, kind))
        return Image(kind, hex_text.parse(text, {"text-le": "little", "text-be": "big"}.get(kind)))
    except ValueError as error:
        if kind in _RECORDS:
            raise InputError(
                f"{path} is not valid {_TITLES[kind]}: {error}; dump the memory again"
            ) from None
        raise InputError(
            f"{path} is text that cannot be read as a hex dump: {error}. Save it as Intel HEX or "
            f"S-records; or, {raw}"
        ) from None


def written(data: bytes, address: int, suffix: str) -> bytes:
    """`data` in the format that a file's suffix names; raw, if it names none."""
    import bincopy

    memory = bincopy.BinFile()
    memory.add_binary(data, address)
    if suffix in (".hex", ".ihex", ".ihx", ".eep"):
        return str(memory.as_ihex(16)).encode()
    return str(memory.as_srec()).encode() if suffix in (".srec", ".s19", ".s37", ".mot") else data

"""Finds a counter's bytes in an image that may hold several memories."""

from ..errors import InputError
from ..files.disk import PathLike
from .images import Image, Segments

_AVR_EEPROM = 0x810000
_PIC_EEPROMS = (0x4200, 0x1E000)  # of mid-range and enhanced mid-range parts
_PIC_CONFIGURATION = 0x400E
_PIC_SPAN = 0x200
_PAGE = 0x10000


def _memories(segments: Segments) -> list[range]:
    """Toolchains give each memory a 64 KiB page of its own; PIC's older ones do not."""
    found: list[range] = []
    for address, data in segments:
        apart = address == _PIC_CONFIGURATION and len(data) <= 4
        if found and address // _PAGE == found[-1][-1] // _PAGE and not apart:
            address, end = found.pop().start, address + len(data)
        else:
            end = address + len(data)
        if data:
            found.append(range(address, end))
    return found


def _pic_eeprom(segments: Segments) -> int | None:
    """Where the image has a region with one byte in each word, at a PIC's address for EEPROM."""
    for first in _PIC_EEPROMS:
        held = [(a, d) for a, d in segments if a < first + _PIC_SPAN and a + len(d) > first]
        inside = all(first <= a and a + len(d) <= first + _PIC_SPAN for a, d in held)
        if held and inside and not any(any(d[1 - a % 2 :: 2]) for a, d in held):
            return first
    return None


def _place(image: Image, path: PathLike, base: int, format: str | None, in_eeprom: bool) -> int:
    """The full address that `base` means."""
    memories = _memories(image.segments)
    if base >= _PAGE or format == "absolute" or not memories:
        return base
    if len(memories) == 1:
        return base + memories[0].start // _PAGE * _PAGE
    if in_eeprom and any(memory.start // _PAGE == _AVR_EEPROM // _PAGE for memory in memories):
        return base + _AVR_EEPROM
    spans = ", ".join(f"0x{memory.start:X} to 0x{memory[-1]:X}" for memory in memories[:6])
    raise InputError(
        f"{path} holds several memories ({spans}), and --base 0x{base:X} does not say which; give "
        "the full address, with --format absolute if it is below 0x10000"
    )


def _bytes_at(segments: Segments, path: PathLike, addresses: range) -> bytes:
    found = bytearray()
    for address, data in segments:
        wanted = addresses[len(found) :]
        if wanted and address <= wanted.start:
            found += data[wanted.start - address : wanted.stop - address : wanted.step]
    if len(found) < len(addresses):
        raise InputError(
            f"{path} has no byte at 0x{addresses[len(found)]:X}, where a cell should be; check "
            "--base, and dump blank bytes too"
        )
    return bytes(found)


def bytes_of(
    image: Image,
    path: PathLike,
    base: int,
    offsets: range,
    format: str | None,
    in_eeprom: bool,
    bytewise: bool,
) -> bytes:
    """The bytes at `base` plus each offset. Only a `bytewise` counter is taken to be a PIC's."""
    first, step = 0, 1
    eeprom = (
        _pic_eeprom(image.segments)
        if in_eeprom and bytewise and format in (None, "pic", "ihex")
        else None
    )
    full = eeprom is not None and 0 <= base % _PAGE - eeprom % _PAGE < _PIC_SPAN
    if eeprom is not None and base < _PIC_SPAN // 2:
        first, step = eeprom + 2 * base, 2
    elif eeprom is not None and full:
        # A stride of 2 with the full address already steps over the high bytes.
        first, step = eeprom // _PAGE * _PAGE + base % _PAGE, 1 if offsets.step == 2 else 2
    elif format == "pic":
        first, step = (
            _place(image, path, base if base >= _PIC_EEPROMS[0] else 2 * base, None, True),
            2,
        )
    else:
        first = _place(image, path, base, format, in_eeprom)
    addresses = range(first, first + step * offsets[-1] + 1, step * offsets.step)
    if image.format == "raw" and addresses[-1] >= (size := len(image.segments[0][1])):
        raise InputError(
            f"{path} has {size:,} bytes, and the counter needs {addresses[-1] + 1 - first:,} from "
            f"--base {base}"
        )
    return _bytes_at(image.segments, path, addresses)

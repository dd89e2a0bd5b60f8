"""Reads a word out of a dump of a device's memory, raw or Intel HEX."""

import io
import re
from pathlib import Path

from intelhex import IntelHex, IntelHexError

from ..backend.memory import STORAGES, Memory
from ..basics.values import Word, checked_word, one_of, to_digits, whole
from ..errors import InputError
from ..files.disk import PathLike, decode, read_bytes
from ..model import Counter, checked_counter

_HEX_SUFFIXES = (".hex", ".ihex", ".ihx")
_HEX_END = ":00000001FF"


def _from_hex(text: str, path: PathLike, base: int, memory: Memory) -> bytes:
    lines = [line.strip().upper() for line in text.split("\n")]
    try:
        image = IntelHex(io.StringIO("\n".join(lines)))
    except (IntelHexError, ValueError) as error:
        raise InputError(f"{path} is not valid Intel HEX: {error}; dump the memory again") from None
    if lines.count(_HEX_END) != 1 or any(lines[lines.index(_HEX_END) + 1 :]):
        raise InputError(f"{path} must have one end record, as its last line; dump it again")
    held = image.todict()
    # Toolchains put EEPROM in a 64 KiB page of its own, such as AVR's 0x810000.
    first = base if base >> 16 else base + ((image.minaddr() or 0) & ~0xFFFF)
    for address in range(first, first + memory.size, memory.stride):
        if address not in held:
            raise InputError(
                f"{path} has no byte at 0x{address:X}, where a cell should be; check --base, and "
                "dump blank bytes too"
            )
    return bytes(held.get(first + offset, 0) for offset in range(memory.size))


def read_dump(counter: Counter, path: PathLike, base: int = 0, storage: str = "array") -> Word:
    """The word that starts at address `base`. Cells of two bytes have their low byte first."""
    memory = Memory.of(checked_counter(counter), one_of("--storage", storage, STORAGES))
    base, data = whole("--base", base, 0), read_bytes(path)
    text = decode(data, "replace")
    if Path(path).suffix.lower() in _HEX_SUFFIXES or re.match(r"\s*:[0-9A-Fa-f]{10}", text):
        image = _from_hex(text, path, base, memory)
    else:
        image, needed = data[base : base + memory.size], memory.size - memory.stride + 1
        if len(image) < needed:
            raise InputError(
                f"{path} has {len(data):,} bytes, and the counter needs {needed:,} from "
                f"--base {base}"
            )
    number = int.from_bytes(image[:: memory.stride], "little")
    cells = to_digits(number, [memory.largest + 1] * counter.cells)
    return checked_word(cells, counter.radices, f"the word in {path}")

"""Between a count and the bytes of a device's memory."""

from ..backend.memory import Memory
from ..backend.options import storage_of
from ..basics.values import Word, checked_word, from_digits, to_digits, whole
from ..design import Recovery
from ..dumps.images import read_image
from ..dumps.memories import bytes_of
from ..files.disk import PathLike
from ..model import Counter, design_of


def _memory(counter: Counter, storage: str | None) -> Memory:
    return Memory.of(design := design_of(counter), storage_of(design, storage))


def read_dump(
    counter: Counter,
    path: PathLike,
    base: int = 0,
    storage: str | None = None,
    *,
    format: str | None = None,
) -> Word:
    """The word that starts at address `base`. Cells of two bytes have their low byte first.

    The file's content decides its format, unless `format` names one.
    """
    memory, base, dump = (
        _memory(counter, storage),
        whole("--base", base, 0),
        read_image(path, format),
    )
    offsets = range(0, memory.size, memory.stride)
    in_eeprom = design_of(counter).family.may_be_in_eeprom
    format = format and format.strip().lower()
    data = bytes_of(
        dump, path, base, offsets, format, in_eeprom=in_eeprom, bytewise=memory.bits != 16
    )
    sizes = [memory.largest + 1] * counter.cells
    cells = data if memory.bits == 8 else to_digits(int.from_bytes(data, "little"), sizes)
    return checked_word(cells, counter.radices, f"the word in {path}")


def recover(counter: Counter, word: Word) -> Recovery:
    """`counter.rank`, for a device's memory. It names a ring's damaged byte, if there is one."""
    return design_of(counter).numbering.recover(checked_word(word, counter.radices))


def image(counter: Counter, count: int, storage: str | None = None) -> bytes:
    """The bytes of a memory that holds this count, for programming it in a factory."""
    memory, word, blank = (
        _memory(counter, storage),
        counter.unrank(count),
        design_of(counter).family.blank,
    )
    if blank is not None:  # bytes between the cells stay blank
        data = bytearray([blank]) * memory.size
        data[:: memory.stride] = bytes(word)
        return bytes(data)
    return from_digits(word, [memory.largest + 1] * len(word)).to_bytes(memory.size, "little")

"""From a dump of a device's memory to a word."""

from ..backend.memory import STORAGES, Memory
from ..basics.values import Word, checked_word, named, to_digits, whole
from ..files.disk import PathLike
from ..files.images import read_image
from ..files.memories import bytes_of
from ..model import Counter, design_of


def read_dump(
    counter: Counter,
    path: PathLike,
    base: int = 0,
    storage: str = "array",
    *,
    format: str | None = None,
) -> Word:
    """The word that starts at address `base`. Cells of two bytes have their low byte first.

    The file's content decides its format, unless `format` names one.
    """
    memory = Memory.of(design_of(counter), named("--storage", storage, STORAGES))
    base, image = whole("--base", base, 0), read_image(path, format)
    offsets = range(0, memory.size, memory.stride)
    format = format and format.strip().lower()
    data = bytes_of(image, path, base, offsets, format, bytewise=memory.bits != 16)
    cells = to_digits(int.from_bytes(data, "little"), [memory.largest + 1] * counter.cells)
    return checked_word(cells, counter.radices, f"the word in {path}")

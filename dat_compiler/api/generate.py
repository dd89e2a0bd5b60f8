"""`generate`."""

from ..backend.emit import emit
from ..backend.generated import Generated
from ..model import Counter, design_of


def generate(
    counter: Counter,
    name: str = "counter",
    *,
    style: str | None = None,
    storage: str = "array",
    base: int | None = None,
) -> Generated:
    """C99 for `counter`. No compiler is needed, and the same arguments give the same bytes.

    `style` is "tree" or "table"; None takes "tree" unless that is too large. `base` is the first
    address for the storage "avr-eeprom".
    """
    return emit(design_of(counter), name, style=style, storage=storage, base=base)

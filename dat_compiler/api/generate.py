"""`generate`."""

from collections.abc import Sequence

from ..backend.emit import emit
from ..backend.generated import Generated
from ..constructions.flags import flags_that_rebuild
from ..model import Counter, design_of


def generate(
    counter: Counter,
    name: str = "counter",
    *,
    style: str | None = None,
    storage: str | None = None,
    base: int | None = None,
    functions: str | Sequence[str] | None = None,
    position_bits: int = 64,
) -> Generated:
    """C99 for `counter`. No compiler is needed, and the same arguments give the same bytes.

    `style` is "tree" or "table"; None takes "tree", unless that is too large or the counter is a
    ring. `storage` is "array" by default, and `base` is the first address for "avr-eeprom".
    `functions` names those to emit, and `position_bits` is the width of positions and counts.
    """
    return emit(
        design_of(counter),
        name,
        style=style,
        storage=storage,
        base=base,
        functions=functions,
        position_bits=position_bits,
        counter_flags=flags_that_rebuild(design_of(counter)),
    )

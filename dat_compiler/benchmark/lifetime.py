"""How many counts a memory gives for each write that its busiest byte can take."""

from typing import Any

import numpy as np

from ..model import Counter
from .contenders import Contender, avr101, generated
from .steps import accesses


def _counts_a_write(contender: Contender, steps: int) -> float:
    return steps / int(np.bincount(accesses(contender, steps)[2]).max())


def measure_lifetime(ring: Counter) -> dict[str, Any]:
    size = ring.cells
    ours = _counts_a_write(next(generated(ring)), 2 * size)
    theirs = _counts_a_write(avr101(size), 2 * (size // 5)) if size >= 10 else None
    return {"bytes": size, "ring": ours, "avr101": theirs, "ratio": theirs and ours / theirs}

"""Checks on the arrays that `Native` takes and makes, and `rank` and `unrank` on whole arrays."""

from typing import Any

import numpy as np

from ..basics import limits
from ..basics.values import brief, checked_word, shown, whole
from ..design import Design
from ..errors import InputError, LimitError, OffCycleError
from .build import Library
from .loops import Array, cell_dtype

_RANKS_A_CALL = 2**12  # between calls Python can notice Ctrl-C


def check_room(rows: int, row_bytes: int) -> None:
    """Refuse an array that would be past the limit of size."""
    if rows * row_bytes > limits.ARRAY_BYTES:
        raise LimitError(
            f"{brief(rows)} rows are past the limit of {limits.ARRAY_BYTES >> 30} GiB for one "
            "array; ask for fewer, or use chunks"
        )


def _require_rank(design: Design) -> None:
    if not design.ranks_in(64):
        raise LimitError(
            "this counter has no _rank in C; Counter.rank and unrank take one at a time"
        )


def _whole_numbers(name: str, given: Any, dtype: Any, largest: int, trust_dtype: bool) -> Array:
    """Convert to an array of `dtype`, refusing any number outside 0..largest.

    With `trust_dtype`, the range of an array that has that type already is left for C to check.
    """
    try:
        values = np.asarray(given)
        if values.dtype.kind == "f" and not isinstance(given, np.ndarray):
            values = np.asarray(given, object)  # NumPy makes floats of large ints, and of none
    except ValueError:
        raise InputError(f"{name} must be an array of whole numbers, not {shown(given)}") from None
    if values.dtype.kind not in "iu":
        for value in values.flat:
            whole(f"each of {name}", value, 0, largest)
    elif values.size and not (trust_dtype and values.dtype == dtype):
        whole(f"each of {name}", values.min(), 0)
        whole(f"each of {name}", values.max(), 0, largest)
    return np.asarray(values, dtype, order="C")


def ranks(design: Design, library: Library, words: Any) -> Array:
    """Return the position of each word. The last axis of `words` is the cells."""
    _require_rank(design)
    given = _whole_numbers("words", words, cell_dtype(design), design.alphabet - 1, True)
    if given.shape[-1:] != (design.cells,):
        raise InputError(f"words must have {design.cells} cells each, not the shape {given.shape}")
    rows = given.reshape(-1, design.cells)
    positions = np.empty(len(rows), np.uint64)
    for first in range(0, len(rows), _RANKS_A_CALL):
        part = rows[first : first + _RANKS_A_CALL]
        done = library.call("datcRanks", part, positions[first:], len(part))
        if done < len(part):
            checked_word(part[done], design.radices, f"words[{first + done}]")
            raise OffCycleError(f"words[{first + done}] is not on the counter's cycle")
    return positions.reshape(given.shape[:-1])


def unranks(design: Design, library: Library, positions: Any) -> Array:
    """Return the word at each position, along a new last axis."""
    _require_rank(design)
    given = _whole_numbers("positions", positions, np.uint64, design.numbering.length - 1, False)
    dtype = cell_dtype(design)
    check_room(given.size, design.cells * dtype.itemsize)
    flat = given.ravel()
    rows = np.empty((given.size, design.cells), dtype)
    for first in range(0, len(rows), _RANKS_A_CALL):
        part = flat[first : first + _RANKS_A_CALL]
        library.call("datcUnranks", part, rows[first:], len(part))
    return rows.reshape(*given.shape, design.cells)

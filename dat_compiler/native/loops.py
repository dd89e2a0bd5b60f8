"""Compiles a design's C inside the loops of templates/native/. Every call releases the GIL."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend.emit import emit
from ..backend.memory import Memory
from ..backend.templates import render
from ..design import Design
from ..tree import measure
from .build import Library, Recipe, load

Array = NDArray[Any]

STEPS_A_CALL = 2**16  # between calls Python can notice Ctrl-C

_DECLARATIONS = """
int datcStep(void *word, int64_t steps);
int datcNext(void *word);
int datcPrev(void *word);
void datcFill(void *word, void *rows, size_t count);
size_t datcRanks(const void *rows, void *positions, size_t count);
size_t datcUnranks(const void *positions, void *rows, size_t count);
size_t datcText(const void *rows, size_t count, void *text);
"""
_LARGEST_TREE = 1_500  # a larger one takes seconds to compile, and its table form does not


def load_around(
    design: Design, storage: str, template: str, declarations: str, values: Mapping[str, Any]
) -> Library:
    """Build and load a template that includes the design's C as "counter.c"."""
    memory = replace(Memory.of(design, storage), stride=1)  # a word in Python has no gaps
    style = "table" if measure.size(design.forward) > _LARGEST_TREE else None
    code = emit(design, style=style, storage=storage, memory=memory)
    files = code.files | {"main.c": render(template, counter=design, **values)}
    return load(Recipe(files, {"main.c": ("-O2",)}, declarations))


def cell_dtype(design: Design) -> np.dtype[Any]:
    """Return the type that holds one of the design's cells in an array."""
    return np.dtype(Memory.of(design, "array").dtype)


class Loops:
    """The plain loops over a counter's C, which take one step at a time."""

    def __init__(self, design: Design) -> None:
        self.library = load_around(design, "array", "native/array.c", _DECLARATIONS, {})

    def fill(self, word: Array, rows: Array) -> None:
        """Fill `rows` with `word` and the words after it, and move `word` past them."""
        for first in range(0, len(rows), STEPS_A_CALL):
            part = rows[first : first + STEPS_A_CALL]
            self.library.call("datcFill", word, part, len(part))

    def text(self, rows: Array) -> bytes:
        """Spell the words in decimal, one a line."""
        text = np.empty(len("65535 ") * rows.size, np.uint8)
        size = self.library.call("datcText", rows, len(rows), text)
        return text[:size].tobytes()

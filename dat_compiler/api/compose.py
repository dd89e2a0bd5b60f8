"""Users' own counters: from a tree written out, from gates, or from other counters."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..algebra.field import Field, standard_modulus
from ..basics import limits
from ..basics.values import checked_radices, checked_word, fewest_cells, listed, whole, wholes
from ..constructions.custom import stored_gate
from ..errors import InputError
from ..model import Counter, define
from ..parts import linear
from ..parts.gates import Gate
from ..parts.program import checked_gate
from ..tree import plain


def from_tree(
    radices: Sequence[int], tree: Mapping[str, Any], start: Iterable[int] | None = None
) -> Counter:
    """The counter whose `next` is `tree`; `prev` is derived, or two words that collide are shown.

    A node is `{"read": cell, "then": [one child for each letter]}` or `{"write": {cell: value}}`.

    >>> flip = {"read": 0, "then": [{"write": {0: 1}}, {"write": {0: 0}}]}
    >>> from_tree([2], flip).length
    2
    """
    cells = checked_radices(radices)
    first = (0,) * len(cells) if start is None else checked_word(start, cells, "start")
    return define("tree", {"radices": cells, "start": first, "tree": plain.checked(tree, cells)})


def from_gates(
    radices: Sequence[int],
    gates: Iterable[Gate],
    start: Iterable[int] | None = None,
    pointer_alphabet: int | None = None,
) -> Counter:
    """The paper's pointer composition: each step runs one of `gates` on data of these `radices`.

    The shortest Gray pointer that fits goes in front of the data, by default in the data's largest
    alphabet. `start` is the data's first word; it defaults to zeros.
    """
    cells = checked_radices(radices)
    given = listed("gates", gates)
    whole("the number of gates", len(given), 1, limits.GATES)
    stored = [stored_gate(checked_gate(f"gates[{i}]", g, cells)) for i, g in enumerate(given)]
    letters = max(cells) if pointer_alphabet is None else pointer_alphabet
    letters = whole("pointer_alphabet", letters, 2, limits.ALPHABET)
    first = (0,) * len(cells) if start is None else checked_word(start, cells, "start")
    pointer = [letters] * fewest_cells(letters, len(stored))
    parameters = {"radices": cells, "pointer": pointer, "start": first, "gates": stored}
    return define("program", parameters)


def matrix_gates(alphabet: int, matrix: Sequence[Sequence[int]]) -> list[Gate]:
    """Gates of two cells that multiply the data by an invertible matrix over GF(alphabet)."""
    order = whole("alphabet", alphabet, 2, limits.ALPHABET)
    rows = [wholes(f"matrix[{i}]", r, 0, order - 1) for i, r in enumerate(listed("matrix", matrix))]
    if any(len(row) != len(rows) for row in rows):
        raise InputError(f"the matrix must be square: each row needs {len(rows)} entries")
    return linear.matrix_gates(Field.of(order, standard_modulus(order)), rows)


def product(first: Counter, *others: Counter) -> Counter:
    """The Chinese remainder theorem for counters, whose cells are laid side by side.

    `first` steps every time, and at its position i, `others[i]` steps too. The lengths of
    `others` must be co-prime, and `first` needs a word for each of them.
    """
    return define("product", {}, (first, *others))


def stitch(counter: Counter, groups: Sequence[Sequence[int]]) -> Counter:
    """Split cells into co-prime parts: new cell i holds the cells `groups[i]` as its residues."""
    cells = [wholes(f"groups[{i}]", group, 0) for i, group in enumerate(listed("groups", groups))]
    return define("stitch", {"groups": cells}, [counter])


def group(counter: Counter, size: int) -> Counter:
    """Join each run of `size` cells into one larger cell, the first as its lowest digit."""
    return define("group", {"size": whole("size", size, 1)}, [counter])


def ungroup(counter: Counter, alphabet: int = 2) -> Counter:
    """Spell each cell as its digits in `alphabet`: more reads and writes on smaller cells."""
    return define("ungroup", {"alphabet": whole("alphabet", alphabet, 2)}, [counter])

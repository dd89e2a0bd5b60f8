"""Gates: invertible steps that rewrite one cell from at most three.

Each gate states its effect twice. `result` is the gate's rule: it takes ints, for `rank` and
`unrank`, or terms, for proofs. `symbolic` is the expression that goes into the tree, and `verify`
checks it against the rule.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from math import prod
from typing import Any, Self

from ..algebra.field import Field, standard_modulus
from ..basics import limits
from ..basics.values import Word, from_digits, whole, wholes
from ..errors import InputError
from ..logic import terms as t
from ..tree import expr as e
from ..tree.expr import Expr


@dataclass(frozen=True)
class Gate(ABC):
    """Rewrites the cell `target` from its own value and those of `sources`."""

    target: int
    sources: Word = ()

    @property
    def cells(self) -> Word:
        return (self.target, *self.sources)

    @abstractmethod
    def result(self, radices: Word, x: Any, *sources: Any) -> Any:
        """The target's new value. `radices` are those of `cells`, here and below."""

    @abstractmethod
    def symbolic(self, radices: Word, x: Expr, *sources: Expr) -> Expr: ...

    @abstractmethod
    def inverse(self, radices: Word) -> Self: ...

    @abstractmethod
    def checked(self, radices: Word) -> Self:
        """The gate in normal form, if it is a permutation on cells of these radices."""


def _same_alphabet(radices: Word, fewest: int, most: int) -> int:
    whole("the number of sources", len(radices) - 1, fewest, most)
    if len(set(radices)) > 1:
        raise InputError(f"its cells must share one alphabet, but they have {radices}")
    return radices[0]


@dataclass(frozen=True)
class _Addition(Gate):
    amount: int = 1

    def inverse(self, radices: Word) -> Self:
        return replace(self, amount=-self.amount % radices[0])

    def checked(self, radices: Word) -> Self:
        amount = whole("amount", self.amount, -limits.ALPHABET, limits.ALPHABET)
        return replace(self, amount=amount % radices[0])


@dataclass(frozen=True)
class Add(_Addition):
    """Adds `amount` to the target if all its sources are zero; always, if it has none."""

    def result(self, radices: Word, x: Any, *sources: Any) -> Any:
        all_zero = t.every([t.eq(source, 0) for source in sources])
        return t.ite(all_zero, (x + self.amount) % radices[0], x)

    def symbolic(self, radices: Word, x: Expr, *sources: Expr) -> Expr:
        either = e.const(0)
        for source in sources:
            either = e.bit_or(either, source)
        return e.select(e.eq(either, 0), e.add_mod(x, self.amount, radices[0]), x)


@dataclass(frozen=True)
class AddProduct(_Addition):
    """Adds `amount` times the product of its sources to the target."""

    def result(self, radices: Word, x: Any, *sources: Any) -> Any:
        return (x + self.amount * prod(sources)) % radices[0]

    def symbolic(self, radices: Word, x: Expr, *sources: Expr) -> Expr:
        term = e.const(self.amount)
        for source in sources:
            term = e.mod(e.mul(term, source), radices[0])
        return e.add_mod(x, term, radices[0])


@lru_cache(maxsize=16)  # a chain has thousands of these, on the same two variables
def _swapped(x: Expr, source: Expr) -> Expr:
    """Two flat choices compile without a branch, which the data would make unpredictable."""
    return e.bit_or(e.select(e.eq(x, source), 0, x), e.select(e.eq(x, 0), source, 0))


@dataclass(frozen=True)
class SwapZero(Gate):
    """Swaps, in the target, the letter 0 with the letter that its one source holds."""

    def result(self, radices: Word, x: Any, *sources: Any) -> Any:
        return t.ite(t.eq(x, 0), sources[0], t.ite(t.eq(x, sources[0]), 0, x))

    def symbolic(self, radices: Word, x: Expr, *sources: Expr) -> Expr:
        return _swapped(x, sources[0])

    def inverse(self, radices: Word) -> Self:
        return self

    def checked(self, radices: Word) -> Self:
        _same_alphabet(radices, 1, 1)
        return self


@dataclass(frozen=True)
class Reflect(Gate):
    """Sets the target to `total` less the target. Two of these add one, as involutions."""

    total: int = 0

    def result(self, radices: Word, x: Any, *sources: Any) -> Any:
        """Give the letter that adds up to the total with this one."""
        return (self.total + radices[0] - x) % radices[0]

    def symbolic(self, radices: Word, x: Expr, *sources: Expr) -> Expr:
        """Give the same as an expression that needs no division."""
        m = radices[0]
        return e.add_mod(e.sub(m - 1, x), (self.total + 1) % m, m)

    def inverse(self, radices: Word) -> Self:
        """Give the gate itself."""
        return self

    def checked(self, radices: Word) -> Self:
        """Check that the total is a letter, and that there is no source."""
        whole("total", self.total, 0, _same_alphabet(radices, 0, 0) - 1)
        return self


@dataclass(frozen=True)
class Linear(Gate):
    """Sets the target to `scale` * target + `factor` * source, in the field of the alphabet.

    It has one source or none. `modulus` is the field's polynomial; 0 asks for the usual one.
    """

    scale: int = 1
    factor: int = 1
    modulus: int = 0

    def result(self, radices: Word, x: Any, *sources: Any) -> Any:
        field = Field.of(radices[0], self.modulus)
        if self.scale != 1:
            x = field.multiply(x, self.scale)
        for source in sources:
            x = field.add(x, source if self.factor == 1 else field.multiply(source, self.factor))
        return x

    def symbolic(self, radices: Word, x: Expr, *sources: Expr) -> Expr:
        field = Field.of(radices[0], self.modulus)
        total = e.field_mul(field, x, self.scale)
        for source in sources:
            total = e.field_add(field, total, e.field_mul(field, source, self.factor))
        return total

    def inverse(self, radices: Word) -> Self:
        field = Field.of(radices[0], self.modulus)
        scale = field.invert(self.scale)
        return replace(self, scale=scale, factor=field.negate(field.multiply(scale, self.factor)))

    def checked(self, radices: Word) -> Self:
        order = _same_alphabet(radices, 0, 1)
        field = Field.checked(order, self.modulus or standard_modulus(order))
        scale = whole("scale", self.scale, 1, order - 1)
        factor = whole("factor", self.factor, 0, order - 1)
        return replace(self, scale=scale, factor=factor, modulus=field.modulus)


@dataclass(frozen=True)
class Table(Gate):
    """Any gate, as the target's new value for each word of its cells; the target counts fastest."""

    values: Word = ()

    @staticmethod
    def of(
        function: Callable[..., int], radices: Sequence[int], target: int, sources: Word = ()
    ) -> "Table":
        """Tabulate `function(target's value, *sources' values)`; `radices` are the program's."""
        cells = wholes("cells", (target, *sources), 0, len(radices) - 1)
        whole("the size of a table", prod(radices[c] for c in cells), 1, limits.TABLE_ENTRIES)
        words = product(*(range(radices[cell]) for cell in reversed(cells)))
        return Table(target, sources, tuple(function(*reversed(word)) for word in words))

    def result(self, radices: Word, x: Any, *sources: Any) -> Any:
        index = from_digits((x, *sources), radices)
        return self.values[index] if isinstance(index, int) else t.pick(self.values, index)

    def symbolic(self, radices: Word, x: Expr, *sources: Expr) -> Expr:
        return e.lookup(self.values, e.number([x, *sources], list(radices)), "gate_values")

    def _rows(self, radix: int) -> list[Word]:
        return [self.values[i : i + radix] for i in range(0, len(self.values), radix)]

    def inverse(self, radices: Word) -> Self:
        letters = range(radices[0])
        rows = (sorted(letters, key=row.__getitem__) for row in self._rows(radices[0]))
        return replace(self, values=tuple(value for row in rows for value in row))

    def checked(self, radices: Word) -> Self:
        gate = replace(self, values=wholes("values", self.values, 0, radices[0] - 1))
        size = whole("the size of a table", prod(radices), 1, limits.TABLE_ENTRIES)
        if len(gate.values) != size:
            raise InputError(f"its table has {len(gate.values)} values, but needs {size}")
        for row in gate._rows(radices[0]):
            if len(set(row)) < len(row):
                second = next(i for i, value in enumerate(row) if row.index(value) != i)
                raise InputError(
                    f"it has no inverse: with the same sources, the target's values "
                    f"{row.index(row[second])} and {second} both become {row[second]}"
                )
        return gate

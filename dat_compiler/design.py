"""What a construction hands to the rest of the compiler."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from math import prod
from typing import Any, Literal, NamedTuple

from .basics.values import Word
from .errors import CheckError
from .tree.nodes import Block

Parameters = Mapping[str, Any]


class Finding(NamedTuple):
    """One line of a report, with the kind of evidence behind it."""

    evidence: Literal["proved", "walked", "sampled"]
    claim: str


def require(premise: bool, failure: str) -> None:
    if not premise:
        raise CheckError(failure)


class Numbering(ABC):
    """A cycle of words with its positions."""

    length: int

    @abstractmethod
    def rank(self, word: Word) -> int: ...

    @abstractmethod
    def unrank(self, position: int) -> Word: ...


class Cycle(Numbering):
    """The numbering of a whole counter."""

    def prove(self, tree: Block) -> Iterable[Finding]:
        """Check on `tree` the premises from which the length follows; raise if one fails.

        Without an argument the length is only sampled, and reports say so.
        """
        return ()

    def landmarks(self, radices: Word) -> Iterator[int]:
        """Positions that random samples would miss, such as those of long carries."""
        cells = range(0, len(radices), len(radices) // 64 + 1)
        return (prod(radices[:cell]) % self.length for cell in cells)


@dataclass(frozen=True)
class Ranking:
    """The template under templates/rank/ that writes `_rank` and `_unrank`, and its inputs."""

    template: str
    values: Mapping[str, Any] = field(default_factory=dict)
    steps_a_copy: bool = False  # the template runs next and prev on a local array


@dataclass(frozen=True)
class Medium:
    """The memory that a counter which survives power cuts was laid out for."""

    erased: int
    endurance: int
    stride: int


@dataclass(frozen=True)
class Design:
    radices: Word
    forward: Block
    backward: Block
    start: Word
    cycle: Cycle | None  # None: the length has not been established
    mechanism: str  # how a step works, for a reader of the C
    write_order: str = "in rising order of cell"
    period: int | None = None  # the cells touched repeat after this many steps
    ranking: Ranking | None = None
    medium: Medium | None = None
    flags: str | None = None  # the options that choose it, where -m and -n do not


def fits_64_bits(length: int) -> bool:
    return length <= 2**64

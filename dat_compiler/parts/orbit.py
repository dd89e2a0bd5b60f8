"""The numbering of a user's counter, found by stepping it until it returns."""

from collections.abc import Callable, Iterator

from ..basics.values import Word
from ..design import Cycle, Finding, require
from ..errors import OffCycleError
from ..tree.interpreter import step
from ..tree.nodes import Block
from .gate_argument import lap_by_rule
from .gates import Gate
from .pointer import Lap

_MOST_STEPS = 2**16
_MOST_WORK = 2**22  # steps times their cost: about a second


def orbit(advance: Callable[[Word], Word], start: Word, cost: int) -> list[Word] | None:
    """The words from `start` up to its return, or None if that takes too long."""
    words = [start]
    for _ in range(min(_MOST_STEPS, _MOST_WORK // (cost + len(start)))):
        if (word := advance(words[-1])) == start:
            return words
        words.append(word)
    return None


class _Listed:
    def __init__(self, words: list[Word]) -> None:
        self.words, self.length = words, len(words)
        self.positions = {word: i for i, word in enumerate(words)}

    def rank(self, word: Word) -> int:
        if word not in self.positions:
            raise OffCycleError("the word is not on the cycle through the start word")
        return self.positions[word]

    def unrank(self, position: int) -> Word:
        return self.words[position]

    def follows(self, advance: Callable[[Word], Word], what: str) -> Finding:
        require(len(set(self.words)) == self.length, "the listed cycle repeats a word")
        following = [*self.words[1:], self.words[0]]
        require(list(map(advance, self.words)) == following, f"{what} leaves the listed cycle")
        return Finding("walked", f"{what} has a cycle of {self.length:,} words")


class ListedCycle(_Listed, Cycle):
    def prove(self, tree: Block) -> Iterator[Finding]:
        yield self.follows(lambda word: step(tree, word), "the tree")


class ListedLap(_Listed, Lap):
    def __init__(self, words: list[Word], radices: Word) -> None:
        super().__init__(words)
        self.radices = radices

    def prove(self, gates: list[Gate]) -> Iterator[Finding]:
        yield self.follows(lap_by_rule(gates, self.radices), "the lap")

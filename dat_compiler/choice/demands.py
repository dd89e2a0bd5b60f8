"""What a user may demand of a counter, beyond its alphabet and its number of cells."""

from collections.abc import Hashable
from dataclasses import dataclass

from ..basics.values import shown, whole
from ..constructions.base import Plan
from ..errors import InputError


@dataclass(frozen=True)
class Demands:
    """The conditions that a chosen counter must meet."""

    need_rank: bool = False
    writes: int | None = None  # the most in any step
    every_word: bool = False

    @staticmethod
    def checked(need_rank: bool, writes: object, every_word: object) -> "Demands":
        """Make demands from a user's arguments."""
        if not isinstance(every_word, Hashable) or every_word not in (True, False, None):
            raise InputError(f"every_word must be True or False, not {shown(every_word)}")
        most_writes = None if writes is None else whole("--writes", writes, 0)
        return Demands(need_rank, most_writes, bool(every_word))

    @property
    def select_best(self) -> bool:
        """Whether they hold an option of `best`, which `auto` has never had."""
        return self.writes is not None or self.every_word

    def allow(self, figures: Plan, words: int) -> bool:
        """Tell whether a counter with these figures meets them, on cells with so many words."""
        return (
            (not self.need_rank or (figures.cheap_rank and figures.length <= 2**64))
            and (self.writes is None or figures.writes <= self.writes)
            and (not self.every_word or figures.length == words)
        )

    def flags(self) -> str:
        """Spell the demands as options of `datc`."""
        flags = [] if self.writes is None else [f"--writes {self.writes}"]
        if self.every_word:
            flags.append("--every-word")
        if self.need_rank:
            flags.append("--need-rank")
        return " ".join(flags)

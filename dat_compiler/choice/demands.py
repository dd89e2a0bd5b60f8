"""What a user may demand of a counter, beyond its alphabet and its number of cells."""

from dataclasses import dataclass

from ..constructions.base import Plan


@dataclass(frozen=True)
class Demands:
    """The conditions that a chosen counter must meet."""

    need_rank: bool = False

    def allow(self, plan: Plan) -> bool:
        """Tell whether a counter with these figures would meet the demands."""
        return not self.need_rank or (plan.cheap_rank and plan.length <= 2**64)

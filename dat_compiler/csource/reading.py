"""The old home of these names, until nothing imports them."""

from .declarations import Node, Unit, all_parts
from .program import Program
from .text import plain

__all__ = ["Node", "Program", "Unit", "all_parts", "plain"]

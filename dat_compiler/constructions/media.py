"""The options that describe a memory part."""

from collections.abc import Mapping
from typing import Any

from ..basics import limits
from ..basics.values import named, shown, whole
from ..design import Parameters
from ..errors import InputError
from .base import Option
from .ring.presets import PRESETS as RING_PRESETS
from .tally.presets import PRESETS as TALLY_PRESETS

ERASED = Option("erased", "byte", "BYTE", "what blank memory reads as (default: 0xFF)")
ENDURANCE = Option("endurance", "number", "CYCLES", "the writes or erases that the part survives")

PARTS = {"ring": RING_PRESETS, "tally": TALLY_PRESETS}


_OWNERS = {name: owner for owner, parts in PARTS.items() for name in parts}


def _owner(part: object) -> str:
    return _OWNERS[named("--part", part, _OWNERS)]


PART = Option("part", "text", "NAME", "a known part, such as w25q; gives its figures", owner=_owner)


def with_part(construction: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options over the figures of their `part`."""
    if "part" not in options:
        return dict(options)
    name = named("--part", options["part"], _OWNERS)
    owner = _OWNERS[name]
    if owner != construction:
        raise InputError(f"{construction} does not suit {name}, which takes --construction {owner}")
    return PARTS[owner][name] | dict(options)


def erased_of(parameters: Parameters) -> int:
    erased = whole("--erased", parameters.get("erased"), 0)
    if erased not in (0x00, 0xFF):
        raise InputError(f"--erased must be 0xFF or 0x00, not {shown(erased)}")
    return erased


def endurance_of(parameters: Parameters) -> int:
    return whole("--endurance", parameters.get("endurance"), 1, limits.ENDURANCE)

"""The options that describe a memory part."""

from collections.abc import Mapping
from typing import Any

from ..basics import limits
from ..basics.values import named, shown, whole
from ..design import Parameters
from ..errors import InputError
from .base import Option

ERASED = Option("erased", "byte", "BYTE", "what blank memory reads as (default: 0xFF)")
ENDURANCE = Option("endurance", "number", "CYCLES", "the writes or erases that the part survives")

# What a name gives is a stored format, so a row never changes. The manual names each source.
PARTS: dict[str, dict[str, dict[str, int]]] = {
    "ring": {
        "atmega328p": {"endurance": 100_000},
        "24xx128": {"endurance": 1_000_000, "stride": 64},
        "m24m02": {"stride": 4},
    },
    "tally": {
        "w25q": {"page": 4096, "unit": 1, "programs": 1, "endurance": 100_000},
        "nrf52832": {"page": 4096, "unit": 4, "programs": 1, "endurance": 10_000},
        "stm32f103xb": {"page": 1024, "unit": 2, "programs": 1, "endurance": 10_000},
        "stm32g030": {"page": 2048, "unit": 8, "programs": 1, "endurance": 1_000},
        "stm32g474": {"page": 2048, "unit": 8, "programs": 1, "endurance": 10_000},
    },
}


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

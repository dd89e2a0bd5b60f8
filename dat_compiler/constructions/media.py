"""The options that describe a memory part."""

from ..basics import limits
from ..basics.values import shown, whole
from ..design import Parameters
from ..errors import InputError
from .base import Option

ERASED = Option("erased", "byte", "BYTE", "what blank memory reads as (default: 0xFF)")
ENDURANCE = Option("endurance", "number", "CYCLES", "the writes or erases that the part survives")


def erased_of(parameters: Parameters) -> int:
    erased = whole("--erased", parameters.get("erased"), 0)
    if erased not in (0x00, 0xFF):
        raise InputError(f"--erased must be 0xFF or 0x00, not {shown(erased)}")
    return erased


def endurance_of(parameters: Parameters) -> int:
    return whole("--endurance", parameters.get("endurance"), 1, limits.ENDURANCE)

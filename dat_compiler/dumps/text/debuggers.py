"""The rows that debuggers and boot loaders print. Each example shows the bytes 60 13 01 00.

They print a word as the target reads it. So its byte order is the target's, which the text does
not show unless the tool serves only little-endian targets or prints characters in memory's order.
"""

import re

from ..segments import ByteOrder
from .form import Form, Opening, groups_of

_LOWER = "[0-9a-f]"
_UPPER = "[0-9A-F]"


class Gdb(Form):
    """Reads GDB's `x/xb`, `x/xh`, `x/xw` and `x/xg`, which put a tab before each value.

    (gdb) x/1xw 0x20000000
    0x20000000 <counter>:   0x00011360
    """

    _values = groups_of(_LOWER, before=r"\s+0x")
    row = re.compile(
        rf"(?:\(gdb\) )*0x(?P<address>{_LOWER}+)(?: <.*?>)?:(?P<data>{_values})"
        r"(?:\s+Cannot access memory.*)?",
        re.ASCII,
    )


class JLink(Form):
    """Reads J-Link Commander's `mem`, `mem8`, `mem16` and `mem32`. Only bytes get characters.

    J-Link>mem32 0x20000000,1
    20000000 = 00011360
    """

    _bytes_in_halves = rf"(?: {_UPPER}{{2}}){{8}} (?: {_UPPER}{{2}}){{1,8}}"
    row = re.compile(
        rf"(?:J-Link>)*(?P<address>{_UPPER}{{8}}) =(?P<data>{_bytes_in_halves}|{groups_of(_UPPER)})"
        r"(?:  (?P<column>.*))?"
    )


class OpenOcd(Form):
    """Reads OpenOCD's `mdb`, `mdh`, `mdw` and `mdd`.

    > mdw 0x20000000
    0x20000000: 00011360
    """

    row = re.compile(rf"0x(?P<address>{_LOWER}{{8,16}}):(?P<data>{groups_of(_LOWER)})")


class PyOcd(Form):
    """Reads pyOCD's `read8`, `read16`, `read32` and `read64`. Its characters follow the digits.

    pyocd> read32 0x20000000
    20000000:  00011360                               |...`|
    """

    _bytes_in_fours = rf"(?: {{1,2}}{_LOWER}{{2}})+"
    row = re.compile(
        rf"(?P<address>{_LOWER}{{8}}): (?P<data>{_bytes_in_fours}|{groups_of(_LOWER)})"
        r" {3,}\|(?P<column>.*)\|"
    )
    column_follows = "digits"

    def usual_order(self, opening: Opening) -> ByteOrder:
        """Give "little", since pyOCD makes words from bytes in that order on every target."""
        return "little"


class Nrfjprog(Form):
    """Reads `nrfjprog --memrd` and `nrfutil device read`.

    0x20000000: 00011360                              |`...|
    """

    row = re.compile(
        rf"0x(?P<address>{_UPPER}{{8}}):(?P<data>{groups_of(_UPPER)}) {{2,}}\|(?P<column>.*)\|"
    )

    def usual_order(self, opening: Opening) -> ByteOrder:
        """Give "little", since all of Nordic's chips are little-endian."""
        return "little"


class UBoot(Form):
    """Reads U-Boot's `md.b`, `md.w`, `md.l` and `md.q`.

    => md.w 20000000 2
    20000000: 1360 0001                                `...
    """

    row = re.compile(
        rf"(?P<address>{_LOWER}{{8,16}}):(?P<data>{groups_of(_LOWER)})(?:  (?P<column>.*))?"
    )

"""The rows that programs print from a file. Each example shows the bytes 60 13 01 00."""

import re

from ..segments import ByteOrder
from .form import Form, Opening
from .rows import ANY_RADIX, OD_ADDRESS_DIGITS

_GROUPS = "(?: (?:[0-9A-Fa-f]{2})+)+"  # the last group of a file may be short


class Xxd(Form):
    """Reads `xxd`, with any size of group.

    00000000: 6013 0100                                `...
    """

    row = re.compile(rf"(?P<address>[0-9a-f]{{8}}):(?P<data>{_GROUPS})(?:  (?P<column>.*))?")
    radices = (16, 10)

    _SMALL_OFFSET = 0x10000
    _GROUP_COLUMNS = len("6013 ")
    _ADDRESS_COLUMNS = len("00000000: ")

    def usual_order(self, opening: Opening) -> ByteOrder | None:
        """Give "big" for plain `xxd`, unless something suggests that another tool printed it.

        U-Boot's `md.w` and the Linux kernel print the same rows for little-endian words. They show
        by a command or a log's prefix, by an address where xxd has an offset in a file, or by two
        more spaces before the characters.
        """
        row = opening.row
        if row["column"] is None or opening.prefix:
            return None
        if re.search(r"\bmd(\.w)? |\bxxd\b.* -e", opening.before):
            return None
        if "xxd" not in opening.before and int(row["address"], 16) >= self._SMALL_OFFSET:
            return None
        digits = len(row["data"].split()[0])
        column_start = len(row[0]) - len(bytes.fromhex(row["data"]).rstrip(b" "))
        is_aligned = (column_start - 1 - self._ADDRESS_COLUMNS) % self._GROUP_COLUMNS == 0
        is_ungrouped = digits > 16
        return "big" if (digits == 4 and is_aligned) or is_ungrouped else None


class HexdumpCanonical(Form):
    """Reads `hexdump -C`.

    00000000  60 13 01 00                                       |`...|
    00000004
    """

    row = re.compile(
        r"(?P<address>[0-9a-f]{8}) (?P<data>(?: {1,2}[0-9a-f]{2})+) {2,}\|(?P<column>.*)\|"
    )
    prints_end_address = True


class Od(Form):
    """Reads `od -x`, `od -t x1z` and the like, and plain `hexdump`, whose rows are the same.

    0000000 1360 0001
    0000004
    """

    row = re.compile(
        r"(?P<address>[0-9a-f]{6,9})"
        r"(?P<data>(?: [0-9a-f]{2})+|(?: +[0-9a-f]{4})+|(?: [0-9a-f]{8})+|(?: [0-9a-f]{16})+)"
        r"(?: {2,}>(?P<column>.*)<)?"
    )
    radices = ANY_RADIX
    prints_end_address = True

    def accepts(self, opening: Opening) -> bool:
        """Refuse an address of eight digits, which could as well be a first word of data."""
        return len(opening.row["address"]) <= OD_ADDRESS_DIGITS

    def usual_order(self, opening: Opening) -> ByteOrder | None:
        """Give "little" for their default form, whose words are in the order of a PC."""
        is_default = len(opening.row["address"]) == OD_ADDRESS_DIGITS
        return "little" if is_default and len(opening.row["data"].split()[0]) == 4 else None


class Objdump(Form):
    """Reads `objdump -s`.

    Contents of section .eeprom:
     0020 60130100                             `...
    """

    row = re.compile(rf"(?P<address>[0-9a-f]{{4,16}})(?P<data>{_GROUPS})  (?P<column>.*)")

    def accepts(self, opening: Opening) -> bool:
        """Ask for objdump's title, since other programs print such rows too."""
        return "Contents of section" in opening.before

    def usual_order(self, opening: Opening) -> ByteOrder:
        """Give "big", since objdump prints the bytes in order for every target."""
        return "big"

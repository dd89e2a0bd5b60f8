"""Prints memory in the forms of debuggers, programs and logs, for the tests that read it back."""

from typing import NamedTuple


def characters(data):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in data)


class Form(NamedTuple):
    """`row` takes the address `at`, `cells`, and the characters of `memory` or `digits`."""

    row: str
    widths: tuple = (1, 2, 4)
    prompt: str = ""
    cell: str = "{:0{digits}x}"
    between: str = " "
    row_bytes: int = 16
    gap_every: int = 0  # single bytes get a second space after so many
    has_addresses: bool = True
    usual_order: str | None = None

    def print(self, data, address, width, order):
        lines = [self.prompt.format(at=address)]
        for offset in range(0, len(data), self.row_bytes):
            row = data[offset : offset + self.row_bytes]
            words = [int.from_bytes(row[i : i + width], order) for i in range(0, len(row), width)]
            cells = [self.cell.format(word, digits=2 * width) for word in words]
            if self.gap_every and width == 1:
                for i in range(self.gap_every, len(cells), self.gap_every):
                    cells[i] = " " + cells[i]
            line = self.row.format(
                at=address + offset,
                offset=offset,
                time=offset % 1000,
                cells=self.between.join(cells),
                memory=characters(row),
                digits=characters(b"".join(word.to_bytes(width) for word in words)),
            )
            lines.append(line)
        return "\n".join(lines).lstrip("\n") + "\n"


UPPER = "{:0{digits}X}"
GDB = {"prompt": "(gdb) x/64x {at:#x}", "cell": "0x{:0{digits}x}", "between": "\t"}
FORMS = {
    "gdb bytes": Form("{at:#x}:\t{cells}", (1,), row_bytes=8, **GDB),
    "gdb words": Form("{at:#x} <store+{offset}>:\t{cells}", (2, 4, 8), **GDB),
    "j-link bytes": Form(
        "{at:08X} = {cells}  {memory}", (1,), "J-Link>mem {at:x},40", UPPER, gap_every=8
    ),
    "j-link words": Form("{at:08X} = {cells} ", (2, 4), "J-Link>mem32 {at:#x},0x10", UPPER),
    "openocd": Form("0x{at:08x}: {cells} ", (1, 2, 4, 8), "> mdw {at:#x} 16", row_bytes=32),
    "pyocd": Form(
        "{at:08x}:  {cells}    |{digits}|",
        prompt="pyocd> read {at:#x} 64",
        gap_every=4,
        usual_order="little",
    ),
    "nrfjprog": Form("0x{at:08X}: {cells}   |{memory}|", cell=UPPER, usual_order="little"),
    "u-boot": Form("{at:08x}: {cells}  {memory}", (1, 2, 4, 8), "=> md.w {at:x} 20"),
    "old u-boot": Form("{at:08x}: {cells}    {memory}"),
    "xxd": Form("{at:08x}: {cells}  {memory}", usual_order="big"),
    "hexdump": Form("{at:07x} {cells}", (2,), usual_order="little"),
    "kernel log": Form("[ 1023.870{time:03}] [79] [  INFO] [ap] {at:04x}  {cells}  {memory}", (1,)),
    "kernel words": Form("[    5.000{time:03}] nvmem: {at:08x}: {cells}  {memory}", (2, 4)),
    "serial monitor": Form("12:00:01.{time:03} -> {at:04X}: {cells}", cell=UPPER),
    "python log": Form("2025-01-31 12:00:01,{time:03} - probe - INFO - 0x{at:08x}: {cells}"),
    "system log": Form("Jan  5 12:00:01 gateway meter[412]: {at:06x}: {cells}"),
    "esp-idf": Form("I ({offset}) app: 0x{at:08x}   {cells}  |{memory}|", (1,), gap_every=8),
    "esp-idf bytes": Form("I ({offset}) app: {cells} ", (1,), has_addresses=False),
    "zephyr": Form(
        "                              {cells} |{memory}",
        (1,),
        "[00:00:01.000,000] <inf> main: counter",
        gap_every=8,
        has_addresses=False,
    ),
}

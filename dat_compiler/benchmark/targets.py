"""Flash size and cycle counts on microcontrollers, where their tools are installed."""

import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..backend.templates import render
from ..errors import ToolError
from ..native import toolchain
from ..native.build import write_sources
from .contenders import Contender

COMPILERS = {
    "avr": ("avr-gcc", "-mmcu=atmega328p"),
    "cortex-m0": ("arm-none-eabi-gcc", "-mcpu=cortex-m0", "-mthumb"),
}
_SMALL = ("-std=c99", "-Os", "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections")
_AVR_STEPS = 4_096
_AVR_READS = 256  # beyond this, a step could outrun the 16-bit timer


class Footprint(NamedTuple):
    """The bytes that linked code takes on a part, and the words of its symbol table."""

    flash: int
    ram: int
    symbols: list[str]


@contextmanager
def linked(target: str, files: Mapping[str, str], *flags: str) -> Iterator[str]:
    """Link `files` at -Os with unused functions dropped, and lend the program's path."""
    with tempfile.TemporaryDirectory() as folder:
        write_sources(Path(folder), files)
        sources = [name for name in files if name.endswith(".c")]
        toolchain.run([*COMPILERS[target], *_SMALL, *flags, *sources, "-o", "a.elf"], Path(folder))
        yield str(Path(folder, "a.elf"))


def footprint(target: str, files: Mapping[str, str], functions: Sequence[str]) -> Footprint:
    """Measure these functions, with their tables and library routines and without hooks."""
    keep = [f"-Wl,-e,{functions[0]}", *(f"-Wl,-u,{function}" for function in functions)]
    prefix = COMPILERS[target][0].removesuffix("gcc")
    with linked(
        target, files, "-nostartfiles", "-Wl,--unresolved-symbols=ignore-all", *keep
    ) as program:
        flash = sum(map(int, toolchain.run([f"{prefix}size", program]).split()[6:8]))
        sections = toolchain.run([f"{prefix}size", "-A", program])
        symbols = toolchain.run([f"{prefix}nm", program]).split()
    ram = sum(map(int, re.findall(r"^\.(?:data|bss) +(\d+)", sections, re.MULTILINE)))
    return Footprint(flash, ram, symbols)


def simulate_avr(files: Mapping[str, str]) -> str:
    """Run a program on a simulated ATmega328P, and return what it prints on its UART."""
    with linked("avr", files) as program:
        return toolchain.run(["simavr", "-m", "atmega328p", "-f", "16000000", program], timeout=120)


def flash_bytes(target: str, contender: Contender) -> int | None:
    """Return the size of `next`, or None if the tools are missing or the code does not fit."""
    try:
        return footprint(target, contender.files, ["counter_next"]).flash
    except ToolError:
        return None


def avr_cycles(contender: Contender) -> int | None:
    """Return the cycles of the slowest of the first steps, or None if they cannot be run."""
    memory = contender.subject.memory
    if not shutil.which("simavr") or memory.size > 1_536 or contender.most_accesses > _AVR_READS:
        return None
    first = [value for cell in contender.first for value in [cell] + [0] * (memory.stride - 1)]
    main = render("bench/cycles.c", first=first, cells=len(first), steps=_AVR_STEPS)
    try:
        found = re.search(r"worst=(\d+)", simulate_avr(contender.files | {"main.c": main}))
    except ToolError:
        return None
    return int(found[1]) if found else None

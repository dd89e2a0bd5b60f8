"""The constants in the header, against the design."""

import numpy as np

from ..csource.program import Program
from ..design import Design, require
from ..native.build import Library
from ..tree.nodes import UNREADABLE, Status
from .subject import Subject


def constants(design: Design, subject: Subject) -> dict[str, int]:
    most, flash = 2**subject.position_bits - 1, design.flash
    values = {"OK": 0, **{f"E_{status.name}": status.value for status in Status if status}}
    values |= {"BYTES": subject.memory.size, "STRIDE": subject.memory.stride}
    values |= {"CELLS": design.cells, "ALPHABET": design.alphabet}
    values |= {"READS": design.reads, "WRITES": design.writes}
    values |= {"LAST_POSITION": min(most, (design.length or 0) - 1)}
    values |= {"LIFETIME": min(most, design.lifetime or 0) if flash else design.lifetime or 0}
    if flash:
        values |= {"PAGE": flash.page, "PAGES": flash.pages, "UNIT": flash.unit}
        values |= {"PROGRAMS": flash.programs, "UNREADABLE": UNREADABLE}
    return values


def stated(library: Library, index: int) -> int | None:
    value = np.zeros(1, np.uint64)
    return int(value[0]) if library.call("datcConstant", index, value) else None


def check_header(design: Design, subject: Subject, library: Library) -> None:
    for index, (name, right) in enumerate(constants(design, subject).items()):
        found = stated(library, index)
        shown = found - 2**64 if found and right <= 0 and found >> 63 else found
        failure = f"the header's {subject.name.upper()}_{name} is {shown}, and should be {right}"
        require(found in (None, right % 2**64), failure)


def check_declarations(design: Design, subject: Subject, program: Program) -> None:
    """Require that every build defines each function that the header declares."""
    for unit in program.units.values():
        for function in subject.functions:
            name = f"{subject.name}_{function}"
            require(name in unit.functions, f"{name} is declared, but not defined")

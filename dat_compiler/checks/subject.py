"""The C under test: freshly generated, or a user's copy."""

import re
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any

from ..backend.generated import Generated
from ..backend.memory import STORAGES, Memory
from ..backend.templates import render
from ..basics.values import one_of
from ..design import Design
from ..errors import InputError
from ..files.disk import PathLike, read_text
from ..native.build import Library, Recipe, load

_DECLARATIONS = """
int datcHeaderFits(void);
void datcCall(int, int, void *, void *, void *, size_t);
uint64_t datcWalk(void *, const void *, uint64_t, void *);
void datcLaps(void *, void *, void *, uint64_t);
"""


class Fault(IntEnum):
    """What a harness reports in place of a status."""

    OUT_OF_BOUNDS = 1001
    OTHER_MEMORY = 1002
    REFUSED = 1003
    TOO_MANY = 1004
    NOT_UNDONE = 1005

    @property
    def meaning(self) -> str:
        return {
            Fault.OUT_OF_BOUNDS: "touches memory outside the word's cells",
            Fault.OTHER_MEMORY: "writes to memory that is neither the word nor its own stack",
            Fault.REFUSED: "returns an error",
            Fault.TOO_MANY: "makes more reads or writes than stated",
            Fault.NOT_UNDONE: "makes a step that prev does not undo",
        }[self]


@dataclass(frozen=True)
class Subject:
    name: str
    header_name: str
    header: str
    source: str
    memory: Memory

    @staticmethod
    def generated(design: Design, code: Generated) -> "Subject":
        memory = Memory.of(design, code.storage)
        return Subject(code.name, f"{code.name}.h", code.header, code.source, memory)

    @staticmethod
    def from_file(design: Design, path: PathLike) -> "Subject":
        source = read_text(path, errors="replace")
        included = re.findall(r'^[ \t]*#[ \t]*include[ \t]*"([\w.+ -]+)"', source, re.MULTILINE)
        if not included:
            raise InputError(f'--source {path} has no #include "NAME.h"; give the generated .c')
        header = read_text(Path(path).parent / included[0], errors="replace")
        declared = re.search(r"\bint\s+([A-Za-z]\w*)_next\s*\(", header, re.ASCII)
        if not declared:
            raise InputError(f"{included[0]} declares no NAME_next; give the generated header")
        storage = _macro(header, declared[1], "STORAGE") or "array"
        memory = Memory.of(design, one_of(f"the storage in {included[0]}", storage, STORAGES))
        return Subject(declared[1], included[0], header, source, memory)

    @property
    def fingerprint(self) -> str | None:
        return _macro(self.header, self.name, "FINGERPRINT")

    @property
    def ranks(self) -> bool:
        return self._declares("rank")

    def _declares(self, function: str) -> bool:
        return re.search(rf"\bint\s+{self.name}_{function}\s*\(", self.header) is not None

    def build(self, units: dict[str, tuple[str, ...]], **values: Any) -> Library:
        """Compile the templates in templates/verify/ named by `units` around this C."""
        values |= {"name": self.name, "memory": self.memory, "Fault": Fault}
        values |= {"ranks": self.ranks, "complete": self._declares("prev")}
        files = {self.header_name: self.header, "datc-subject.c": self.source}
        files["shim/avr/eeprom.h"] = render("verify/eeprom.h", **values)
        flags = {}
        for template, options in units.items():
            unit = f"datc-{template.removesuffix('.c')}.c"
            files[unit], flags[unit] = render(f"verify/{template}", **values), options
        return load(Recipe(files, flags, _DECLARATIONS))


def _macro(header: str, name: str, suffix: str) -> str | None:
    found = re.search(rf'#\s*define\s+{name.upper()}_{suffix}\s+"([^"\n]*)"', header)
    return found[1] if found else None

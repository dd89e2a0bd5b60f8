"""The C under test: freshly generated, or a user's copy."""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Any

from ..backend.generated import Generated
from ..backend.memory import STORAGES, Memory
from ..backend.templates import render
from ..basics.values import one_of
from ..csource.program import Program
from ..csource.reading import plain
from ..design import Design
from ..errors import InputError
from ..files.disk import PathLike, read_text
from ..native.build import Library, Recipe, load

FUNCTIONS = ("next", "prev", "init", "rank", "unrank", "open", "add", "set")
_MAIN = "datc-subject.c"
_INCLUDE = re.compile(r'^([ \t]*#[ \t]*include[ \t]*)"([^"\n]+)"', re.MULTILINE)
_DECLARATIONS = """
int datcConstant(int, void *);
void datcCall(int, int, void *, void *, void *, size_t);
uint64_t datcWalk(void *, const void *, uint64_t, uint64_t, void *);
void datcLaps(void *, void *, void *, uint64_t);
typedef int (*datcAlter)(uint32_t, const unsigned char *, size_t);
int datcFlash(int, void *, void *, void *, datcAlter);
"""


class Fault(IntEnum):
    """What a harness reports in place of a status."""

    OUT_OF_BOUNDS = 1001
    REFUSED = 1003
    NOT_UNDONE = 1005
    WRONG_RANK = 1006
    WRONG_UNRANK = 1007

    @property
    def meaning(self) -> str:
        return {
            Fault.OUT_OF_BOUNDS: "touches memory outside the word's cells",
            Fault.REFUSED: "returns an error",
            Fault.NOT_UNDONE: "makes a step that prev does not undo",
            Fault.WRONG_RANK: "gives another position from _rank",
            Fault.WRONG_UNRANK: "gives another word from _unrank",
        }[self]


def _gathered(path: Path, headers: dict[Path, tuple[str, str]]) -> str:
    """The file's text. Headers that it names and that are there are copied, under new names."""

    def renamed(found: re.Match[str]) -> str:
        header = (path.parent / found[2]).resolve()
        if not header.is_file():
            return f"{found[1]}<{found[2]}>"
        if header not in headers:
            headers[header] = name, _ = (
                f"{len(headers)}-{re.sub(r'[^A-Za-z0-9_.]', '_', header.name)}",
                "",
            )
            headers[header] = name, _gathered(header, headers)
        return f'{found[1]}"{headers[header][0]}"'

    return _INCLUDE.sub(renamed, read_text(path, errors="replace"))


@dataclass(frozen=True)
class Subject:
    name: str
    header_name: str
    header: str
    source: str
    memory: Memory
    other_headers: dict[str, str] = field(default_factory=dict)

    @staticmethod
    def generated(design: Design, code: Generated) -> "Subject":
        memory = Memory.of(design, code.storage)
        return Subject(code.name, f"{code.name}.h", code.header, code.source, memory)

    @staticmethod
    def from_file(design: Design, path: PathLike) -> "Subject":
        found: dict[Path, tuple[str, str]] = {}
        source, headers = _gathered(Path(path), found), dict(found.values())
        names = {
            name: re.search(
                rf"\bint\s+([A-Za-z]\w*)_(?:{'|'.join(FUNCTIONS)})\s*\(", plain(text), re.ASCII
            )
            for name, text in headers.items()
        }
        own = [
            (file, match[1])
            for file, match in names.items()
            if match and re.search(rf"\b{match[0].split()[1].rstrip('(')}\s*\([^;]*\{{", source)
        ]
        if not own:
            raise InputError(
                f'--source {path} has no #include "NAME.h" of a header beside it that declares '
                "its functions; give the generated .c, with its header"
            )
        header_name, name = own[0]
        header = headers.pop(header_name)
        storage = one_of(
            "the storage in the header", _macro(header, name, "STORAGE") or "array", STORAGES
        )
        return Subject(name, header_name, header, source, Memory.of(design, storage), headers)

    @property
    def fingerprint(self) -> str | None:
        return _macro(self.header, self.name, "FINGERPRINT")

    @property
    def functions(self) -> list[str]:
        header = plain(self.header)
        return [
            each for each in FUNCTIONS if re.search(rf"\bint\s+{self.name}_{each}\s*\(", header)
        ]

    @property
    def position_bits(self) -> int:
        found = re.search(r"uint(16|32|64)_t\s*\*?\s*(?:position|count)\b", plain(self.header))
        last = re.search(r"_LAST_POSITION\s+(?:UINT(32|64)_C|(\d+))", plain(self.header))
        if found or not last:
            return int(found[1]) if found else 64
        return int(last[1] or max(16, int(last[2]).bit_length()))

    @property
    def files(self) -> dict[str, str]:
        return {self.header_name: self.header, _MAIN: self.source, **self.other_headers}

    def program(self, widths: tuple[int, ...] = (16, 32)) -> Program:
        """Read this C into the model, for targets whose `int` has one of these widths."""
        return Program(self.files, _MAIN, widths, self.name)

    def build(self, unit: str, flags: tuple[str, ...], **values: Any) -> Library:
        """Compile the template in templates/verify/ named `unit` around this C."""
        values |= {"name": self.name, "NAME": self.name.upper(), "memory": self.memory}
        values |= {"Fault": Fault, "functions": self.functions, "bits": self.position_bits}
        files = self.files | {f"datc-{unit}": render(f"verify/{unit}", **values)}
        for header in (
            "avr/eeprom.h",
            "avr/io.h",
            "avr/interrupt.h",
            "avr/pgmspace.h",
            "util/atomic.h",
        ):
            files[f"shim/{header}"] = render("verify/avr.h", **values)
        return load(Recipe(files, {f"datc-{unit}": flags}, _DECLARATIONS))


def _macro(header: str, name: str, suffix: str) -> str | None:
    found = re.search(rf'#\s*define\s+{name.upper()}_{suffix}\s+"([^"\n]*)"', plain(header))
    return found[1] if found else None

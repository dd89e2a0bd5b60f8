"""Preprocesses and parses a program, once for each width of `int`."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from ..backend.templates import render
from ..errors import ToolError
from ..logic.machine import UnsupportedError
from ..native import toolchain
from ..native.build import write_sources
from .c_types import NAMED

Node = Any  # of pycparser

_COMMENT = re.compile(
    r"""("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|/\*.*?\*/|//[^\n]*""", re.DOTALL
)
_BRACKETED = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_HINTS = "unused|used|noinline|always_inline|section|aligned|hot|cold|weak"
_HARMLESS = rf"(?:_*(?:{_HINTS})_*(?:\([^()]*\))?[\s,]*)*"
# Lines that no function's meaning depends on, so it does not matter if no model compiles them.
_INERT = re.compile(
    r"\s*(?:#\s*(?:pragma (?:save|restore|stackauto|noinvariant)|error.*|"
    r'define \w+_EEPROM_BYTES .*)|extern "C" \{|\}|typedef unsigned char \w+_cell;|)\s*'
)
_FORWARDER = re.compile(
    r"static\s+int\s+(\w+)_8051\(([\w\s,*]*)\)\s*__reentrant\s*"
    r"\{\s*return\s+\1\(([\w\s,]*)\);\s*\}\s*#define\s+\1\s+\1_8051\n"
)


def plain(text: str) -> str:
    """With spliced lines joined, and without comments."""
    joined = text.replace("\\\n", "")
    return _COMMENT.sub(lambda found: found[1] or " " + "\n" * found[0].count("\n"), joined)


def _unless_forwarder(found: re.Match[str]) -> str:
    """For SDCC, each hook is called through a function that only passes its arguments on."""
    types = r"\s*(?:void\s*\*|size_t|uint32_t|(?:const )?unsigned char\s*\*|\w+_cell\s*\*?)\s*"
    wanted = ",".join(types + name.strip() for name in found[3].split(","))
    return "\n" if re.fullmatch(wanted, found[2]) else found[0]


def _marked(text: str, conditions: list[str]) -> str:
    """Code under a condition gains a mark, which shows whether that code was compiled."""
    lines, unmarked = [], list[str | None]()
    for line in _FORWARDER.sub(_unless_forwarder, plain(text)).split("\n"):
        directive = re.match(r"\s*#\s*(if|el|endif)", line)
        if directive and directive[1] != "if" and unmarked:
            unmarked.pop()
        if directive and directive[1] != "endif":
            unmarked.append(None if line.split() == ["#if", "0"] else line.strip())
        elif not directive and unmarked and unmarked[-1] and not _INERT.fullmatch(line):
            lines.append(f"datc_mark_{len(conditions)}")
            conditions.append(unmarked[-1])
            unmarked[-1] = None
        lines.append(line)
    return "\n".join(lines)


def all_parts(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting.extend(reversed(list(node)))


class Unit:
    """One parsed program."""

    def __init__(self, text: str) -> None:
        from pycparser import CParser, c_parser

        text = re.sub(rf"\b(?:__asm__|__asm|asm)\b[\s\w]*{_BRACKETED}", "inline_assembly()", text)
        text = re.sub(rf"__attribute__\s*\(\({_HARMLESS}\)\)", "", text)
        if odd := re.search(
            rf"__attribute__\s*{_BRACKETED}|#\s*pragma\s+(?:redefine|weak|pack).*", text
        ):
            raise UnsupportedError(odd[0])
        try:
            parts = CParser().parse(text, "C").ext
        except (c_parser.ParseError, RecursionError) as error:
            line = re.search(r":(\d+):", str(error))
            place = text.split("\n")[int(line[1]) - 1].strip() if line else str(error)
            raise UnsupportedError(f"C that is not plain C99, at `{place[:60]}`") from None
        kinds = [(type(part).__name__, part) for part in parts]
        self.functions = {part.decl.name: part for kind, part in kinds if kind == "FuncDef"}
        self.typedefs = {
            p.name: p.type for kind, p in kinds if kind == "Typedef" and p.name not in NAMED
        }
        declared = (
            p for kind, p in kinds if kind == "Decl" and type(p.type).__name__ != "FuncDecl"
        )
        self.globals = {part.name: part for part in declared}
        self.cache: dict[object, Any] = {}  # what running it has worked out

    def outside_help(self, function: str, known: set[str]) -> Iterator[str]:
        """What could make a result depend on more than the arguments and the memory."""
        waiting, seen = [function], {function}
        while waiting:
            for node in all_parts(self.functions[waiting.pop()].body):
                kind = type(node).__name__
                name = getattr(node.name, "name", "a pointer") if kind == "FuncCall" else ""
                if name in self.functions and name not in seen:
                    seen.add(name)
                    waiting.append(name)
                elif name and name not in seen and name not in known:
                    yield called(name)
                variable = self.globals.get(node.name) if kind == "ID" else None
                variable = (
                    node if kind == "Decl" and {"static", "extern"} & {*node.storage} else variable
                )
                if variable and not is_constant(variable):
                    yield f"the variable {variable.name}"


def called(name: str) -> str:
    return "inline assembly" if name == "inline_assembly" else f"the call of {name}"


def is_constant(declaration: Node) -> bool:
    kind = declaration.type
    while type(kind).__name__ == "ArrayDecl":
        kind = kind.type
    return getattr(kind, "quals", []) == ["const"] and declaration.init is not None


class Program:
    """`files` are the source, named `main`, and its own headers."""

    def __init__(self, files: Mapping[str, str], main: str, widths: tuple[int, ...]) -> None:
        self.widths = widths
        self.conditions: list[str] = []
        self.files = {name: _marked(text, self.conditions) for name, text in files.items()}
        self.main = main

    def _preprocessed(self, int_bits: int) -> str:
        system = {
            name
            for text in self.files.values()
            for name in re.findall(r"include\s*<([\w/+-]+\.h)>", text)
        }
        files = {f"system/{name.lstrip('/')}": "" for name in system} | self.files
        files["datc-system.h"] = render("verify/system.h", types=NAMED, int_bits=int_bits)
        flags = (
            "-E",
            "-P",
            "-w",
            "-std=c99",
            "-undef",
            "-nostdinc",
            "-Isystem",
            "-include",
            "datc-system.h",
        )
        with tempfile.TemporaryDirectory() as folder:
            write_sources(Path(folder), files)
            try:
                toolchain.run(
                    [*toolchain.compiler(), *flags, self.main, "-o", "out.i"], Path(folder)
                )
            except ToolError as error:
                raise UnsupportedError(
                    f"what it includes ({' '.join(str(error).split())[:160]})"
                ) from None
            return Path(folder, "out.i").read_text(encoding="utf-8", errors="replace")

    @cached_property
    def _texts(self) -> dict[int, str]:
        return {bits: self._preprocessed(bits) for bits in self.widths}

    @property
    def uncompiled(self) -> list[str]:
        """The conditions whose code neither model has."""
        seen = {
            int(i) for text in self._texts.values() for i in re.findall(r"datc_mark_(\d+)", text)
        }
        return [condition for i, condition in enumerate(self.conditions) if i not in seen]

    @cached_property
    def units(self) -> dict[int, Unit]:
        """For each width. Models that see the same text share one."""
        parse = cache(Unit)
        return {
            bits: parse(re.sub(r"datc_mark_\d+\s*", "", text)) for bits, text in self._texts.items()
        }

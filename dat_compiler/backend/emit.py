"""From a design to its header, source and counter file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..basics import limits
from ..basics.values import brief, listed, named, shown, whole
from ..design import Design
from ..errors import InputError, LimitError
from ..files import counter_file
from ..passes.fold import fold
from ..passes.prune import prune
from ..passes.unfold import unfold
from ..tree import measure
from ..tree.nodes import UNREADABLE, Routine, Status
from . import lines, queries
from .generated import Generated, sealed
from .memory import STORAGES, Memory
from .names import checked_name, warnings_about
from .spelling import Speller
from .templates import render

STYLES = {"tree": unfold, "table": fold}
_AVR_CYCLES = 100_000


def _steps(design: Design, style: str) -> list[Routine]:
    steps = []
    for name, tree in ("next", design.forward), ("prev", design.backward):
        if (size := measure.size(tree := STYLES[style](tree))) > limits.STATEMENTS[style]:
            fits = style == "tree" and _steps(design, "table")
            raise LimitError(
                f"the tree is too large to emit in style {style}: {size:,} statements, and the "
                f"limit is {limits.STATEMENTS[style]:,}; "
                + ("--style table would work" if fits else "use a smaller tree")
            )
        steps.append(Routine(name, design.mechanism if name == "next" else "", (), (), prune(tree)))
    return steps


def _flags(design: Design, name: str) -> str:
    parameters = design.definition["parameters"]
    if design.flags:
        return design.flags
    if "alphabet" not in parameters or "parts" in design.definition:
        return f"{name}.json"
    spare = f" --spare {parameters['spare']}" if "spare" in parameters else ""
    return f"-m {design.alphabet} -n {design.cells} --construction {design.construction}{spare}"


def storage_of(design: Design, storage: str | None) -> str:
    usual = "hooks" if design.flash else "array"
    chosen = usual if storage is None else named("--storage", storage, STORAGES)
    if design.flash and chosen != usual:
        raise InputError(f"{design.construction} always has hooks; leave out --storage {chosen}")
    return chosen


def _base(memory: Memory, base: int | None) -> int | None:
    if memory.storage != "avr-eeprom":
        if base is not None:
            raise InputError(f"--base is for --storage avr-eeprom, not {memory.storage}")
        return None
    base = whole("--base", 0 if base is None else base, 0)
    if base + memory.size > 2**16:
        raise LimitError(
            f"--base {base} and {memory.size:,} bytes pass the end of AVR's 64 KiB of EEPROM "
            "addresses; use a lower base, fewer cells or a smaller stride"
        )
    return base


def _warnings(design: Design, name: str, storage: str, functions: list[str]) -> Iterator[str]:
    yield from warnings_about(name)
    if design.warning and "open" in functions:
        yield f"note: {design.warning}"
    if storage == "avr-eeprom" and not design.medium:
        yield (
            f"warning: {design.construction} wears one cell far more than the rest, and a "
            "power cut during a step can lose the count; use --construction ring for EEPROM"
        )
    elif storage == "avr-eeprom" and design.medium and design.medium.endurance > _AVR_CYCLES:
        yield (
            f"warning: {name.upper()}_LIFETIME rests on {design.medium.endurance:,} writes a "
            f"byte, and AVR EEPROM is rated for {_AVR_CYCLES:,}. For a new device give "
            f"--endurance {_AVR_CYCLES}; a device in the field must keep its options"
        )


def functions_of(design: Design, bits: int) -> list[str]:
    names = [routine.name for routine in design.routines(bits)]
    if not design.flash:
        names += ["init", "next", "prev", *["rank", "unrank"] * design.ranks_in(bits)]
    return list(dict.fromkeys(names))


def _wanted(design: Design, bits: int, functions: str | Sequence[str] | None) -> list[str]:
    known = functions_of(design, bits)
    if functions is None:
        return known
    given = functions.replace(",", " ").split() if isinstance(functions, str) else functions
    names = {named("--functions", f, functions_of(design, 64)) for f in listed("functions", given)}
    if lacking := sorted(names - set(known)):
        raise LimitError(f"_{lacking[0]} needs wider counts; --position-bits 64 would work")
    if not names:
        raise InputError(f"--functions names none of {', '.join(known)}")
    if names & {"add", "set"} and "open" not in names:
        raise InputError("_add and _set need the state that _open fills; add open to --functions")
    return [name for name in known if name in names]


def emit(
    design: Design,
    name: str = "counter",
    *,
    style: str | None = None,
    storage: str | None = None,
    base: int | None = None,
    functions: str | Sequence[str] | None = None,
    position_bits: int = 64,
    memory: Memory | None = None,
) -> Generated:
    """The work of `dat_compiler.generate`. `memory` overrides the storage's own layout."""
    name, storage = checked_name(name), storage_of(design, storage)
    memory = memory or Memory.of(design, storage)
    base, bits = _base(memory, base), whole("--position-bits", position_bits, 0)
    if bits not in (16, 32, 64):
        raise InputError(f"--position-bits must be 16, 32 or 64, not {shown(bits)}")
    wanted = _wanted(design, bits, functions)
    notes = list(_warnings(design, name, storage, wanted))
    if functions is None and design.ranks_in(64) and not design.ranks_in(bits):
        notes.append(
            f"note: counts do not fit {bits} bits, so the functions that use them are left out"
        )
    usual = "table" if design.medium else "tree"
    chosen = usual if style is None else named("--style", style, STYLES)
    try:
        steps = [] if design.flash else _steps(design, chosen)
    except LimitError:
        if style is not None:
            raise
        chosen, steps = "table", _steps(design, "table")
        notes.append("note: style tree would be too large here, so the style is table")
    others = [replace(routine, body=prune(routine.body)) for routine in design.routines(bits)]
    public = [routine for routine in (*steps, *others) if routine.name in wanted]
    private = [routine for routine in queries.callees(public) if routine.name not in wanted]

    ranking = design.ranking if {"rank", "unrank"} & set(wanted) else None
    copies = []
    if ranking and ranking.steps_a_copy and (storage != "array" or functions is not None):
        needs = {"next": "unrank", "prev": "rank"}
        copies = [each for each in _steps(design, "table") if needs[each.name] in wanted]
    options = {
        "name": name,
        "style": chosen if chosen != usual else None,
        "storage": storage if storage != storage_of(design, None) else None,
        "base": base or None,
        "functions": functions and ",".join(wanted),
        "position-bits": bits if bits != 64 else None,
    }
    flags = "".join(f" --{key} {value}" for key, value in options.items() if value)
    records = {s for each in (*public, *private) for s in each.shared}
    values: dict[str, Any] = {
        "name": name,
        "NAME": name.upper(),
        "counter": design,
        "memory": memory,
        "medium": design.medium,
        "flash": design.flash,
        "base": base,
        "command": lines.command(f"generate {_flags(design, name)}{flags}"),
        "wanted": wanted,
        "bits": bits,
        "public": public,
        "private": private,
        "copies": copies,
        "records": sorted(records),
        "ranking": ranking if ranking and ranking.template else None,
        "Status": Status,
        "UNREADABLE": UNREADABLE,
        "brief": brief,
        "q": queries,
        # EEPROM suggests an 8-bit part.
        "c": (speller := Speller(name, bool(design.medium and not design.flash), bits)),
    }
    source, header = (sealed(lines.fitted(render(f"counter.{kind}", **values))) for kind in "ch")
    if speller.widest > max(32, bits):
        raise LimitError("this counter's steps need 64-bit numbers; --position-bits 64 would work")
    definition = counter_file.render(design.definition)
    return Generated(name, chosen, storage, header, source, definition, tuple(notes))

"""From a counter to its header, source and counter file."""

from ..basics import limits
from ..basics.values import brief, named, whole
from ..design import Design
from ..errors import InputError, LimitError
from ..files import counter_file
from ..passes.fold import fold
from ..passes.prune import prune
from ..passes.unfold import unfold
from ..tree import measure
from ..tree.nodes import Block, Status
from . import queries
from .generated import Generated, sealed
from .memory import STORAGES, Memory
from .names import checked_name, warnings_about
from .spelling import Speller
from .templates import render

_AVR_CYCLES = 100_000
STYLES = {"tree": unfold, "table": fold}


def _styled(design: Design, style: str) -> dict[str, Block]:
    def checked(tree: Block) -> Block:
        if (size := measure.size(tree)) > limits.STATEMENTS[style]:
            advice = "--style table would work" if style == "tree" else "use a smaller tree"
            raise LimitError(
                f"the tree is too large to emit in style {style}: {size:,} statements, and the "
                f"limit is {limits.STATEMENTS[style]:,}; {advice}"
            )
        return tree

    trees = {"next": design.forward, "prev": design.backward}
    return {name: prune(checked(STYLES[style](tree))) for name, tree in trees.items()}


def _flags(design: Design, name: str) -> str:
    if design.flags:
        return design.flags
    if "alphabet" in design.definition["parameters"] and "parts" not in design.definition:
        return f"-m {design.alphabet} -n {design.cells} --construction {design.construction}"
    return f"{name}.json"


def emit(
    design: Design,
    name: str = "counter",
    *,
    style: str | None = None,
    storage: str = "array",
    base: int | None = None,
    memory: Memory | None = None,
) -> Generated:
    """The work of `dat_compiler.generate`. `memory` overrides the storage's own layout."""
    name, storage = checked_name(name), named("--storage", storage, STORAGES)
    memory = memory or Memory.of(design, storage)
    notes = list(warnings_about(name))
    if storage == "avr-eeprom":
        base = whole("--base", 0 if base is None else base, 0)
        if base + memory.size > 2**16:
            raise LimitError(
                f"--base {base} and {memory.size:,} bytes pass the end of AVR's 64 KiB of EEPROM "
                "addresses; use a lower base, fewer cells or a smaller stride"
            )
        if not design.medium:
            notes.append(
                f"warning: {design.construction} wears one cell far more than the rest, and a "
                "power cut during a step can lose the count; use --construction ring for EEPROM"
            )
        elif design.medium.endurance > _AVR_CYCLES:
            notes.append(
                f"warning: {name.upper()}_LIFETIME rests on {design.medium.endurance:,} writes a "
                f"byte, and AVR EEPROM is rated for {_AVR_CYCLES:,}. For a new device give "
                f"--endurance {_AVR_CYCLES}; a device in the field must keep its options"
            )
    elif base is not None:
        raise InputError(f"--base is for --storage avr-eeprom, not {storage}")
    chosen = named("--style", "tree" if style is None else style, STYLES)
    try:
        trees = _styled(design, chosen)
    except LimitError:
        if style is not None:
            raise
        chosen, trees = "table", _styled(design, "table")
        notes.append("note: style tree would be too large here, so the style is table")

    ranking = design.ranking if design.ranks_in() else None
    copy_trees = {}
    if ranking and ranking.steps_a_copy and storage != "array":
        copy_trees = trees if chosen == "table" else _styled(design, "table")
    values = {
        "name": name,
        "NAME": name.upper(),
        "counter": design,
        "style": chosen,
        "memory": memory,
        "medium": design.medium,
        "mechanism": design.mechanism,
        "write_order": design.write_order,
        "base": base,
        "flags": _flags(design, name),
        "trees": trees,
        "copy_trees": copy_trees,
        "start_value": queries.start_value(design.start),
        "ranking": ranking,
        "Status": Status,
        "brief": brief,
        "is_used": queries.is_used,
        "switches_on": queries.switches_on,
        "merged_cases": queries.merged_cases,
        "c": Speller(name, bytewise=design.medium is not None),  # EEPROM suggests an 8-bit part
    }
    header, source = (sealed(render(f"counter.{kind}", **values)) for kind in "hc")
    definition = counter_file.render(design.definition)
    return Generated(name, chosen, storage, header, source, definition, tuple(notes))

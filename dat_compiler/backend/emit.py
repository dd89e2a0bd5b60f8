"""From a counter to its header, source and counter file."""

from dataclasses import dataclass
from pathlib import Path

from ..basics import limits
from ..basics.values import brief, one_of, whole
from ..errors import InputError, LimitError
from ..files import counter_file
from ..files.disk import PathLike, write_files
from ..model import Counter, checked_counter
from ..passes.fold import fold
from ..passes.prune import prune
from ..passes.unfold import unfold
from ..tree import measure
from ..tree.nodes import Block, Status
from . import queries
from .memory import STORAGES, Memory
from .names import checked_name
from .spelling import Speller
from .templates import render

STYLES = {"tree": unfold, "table": fold}


@dataclass(frozen=True)
class Generated:
    """The three files of a counter, as text, and what the user should be told about them."""

    name: str
    style: str
    storage: str
    header: str
    source: str
    counter_file: str
    notes: tuple[str, ...]

    @property
    def files(self) -> dict[str, str]:
        texts = {"h": self.header, "c": self.source, "json": self.counter_file}
        return {f"{self.name}.{suffix}": text for suffix, text in texts.items()}

    def write(self, directory: PathLike) -> list[Path]:
        files = {Path(directory) / name: text for name, text in self.files.items()}
        write_files(files)
        return list(files)


def _styled(counter: Counter, style: str) -> dict[str, Block]:
    def checked(tree: Block) -> Block:
        if (size := measure.size(tree)) > limits.STATEMENTS[style]:
            advice = "--style table would work" if style == "tree" else "use a smaller tree"
            raise LimitError(
                f"the tree is too large to emit in style {style}: {size:,} statements, and the "
                f"limit is {limits.STATEMENTS[style]:,}; {advice}"
            )
        return tree

    trees = {"next": counter._design.forward, "prev": counter._design.backward}
    return {name: prune(checked(STYLES[style](tree))) for name, tree in trees.items()}


def _flags(counter: Counter, name: str) -> str:
    if counter._design.flags:
        return counter._design.flags
    if "alphabet" in counter._definition["parameters"] and "parts" not in counter._definition:
        return f"-m {counter.alphabet} -n {counter.cells} --construction {counter.construction}"
    return f"{name}.json"


def generate(
    counter: Counter,
    name: str = "counter",
    *,
    style: str | None = None,
    storage: str = "array",
    base: int | None = None,
) -> Generated:
    """C99 for `counter`. No compiler is needed, and the same arguments give the same bytes.

    `style` is "tree" or "table"; None takes "tree" unless that is too large. `base` is the first
    address for the storage "avr-eeprom".
    """
    design, name = checked_counter(counter)._design, checked_name(name)
    memory = Memory.of(counter, one_of("--storage", storage, STORAGES))
    notes = []
    if storage == "avr-eeprom":
        base = whole("--base", 0 if base is None else base, 0)
        if base + memory.size > 2**16:
            raise LimitError(
                f"--base {base} and {memory.size:,} bytes pass the end of AVR's 64 KiB of EEPROM "
                "addresses; use a lower base, fewer cells or a smaller stride"
            )
        if not design.medium:
            notes.append(
                f"warning: {counter.construction} wears one cell far more than the rest, and a "
                "power cut during a step can lose the count; use --construction ring for EEPROM"
            )
    elif base is not None:
        raise InputError(f"--base is for --storage avr-eeprom, not {storage}")
    chosen = one_of("--style", "tree" if style is None else style, STYLES)
    try:
        trees = _styled(counter, chosen)
    except LimitError:
        if style is not None:
            raise
        chosen, trees = "table", _styled(counter, "table")
        notes.append("note: style tree would be too large here, so the style is table")

    ranking = design.ranking if counter.has_c_rank else None
    copy_trees = {}
    if ranking and ranking.steps_a_copy and storage != "array":
        copy_trees = trees if chosen == "table" else _styled(counter, "table")
    values = {
        "name": name,
        "NAME": name.upper(),
        "counter": counter,
        "style": chosen,
        "memory": memory,
        "medium": design.medium,
        "mechanism": design.mechanism,
        "write_order": design.write_order,
        "base": base,
        "flags": _flags(counter, name),
        "trees": trees,
        "copy_trees": copy_trees,
        "start_value": queries.start_value(counter.start),
        "ranking": ranking,
        "Status": Status,
        "brief": brief,
        "is_used": queries.is_used,
        "switches_on": queries.switches_on,
        "merged_cases": queries.merged_cases,
        "c": Speller(name, bytewise=design.medium is not None),  # EEPROM suggests an 8-bit part
    }
    header, source = render("counter.h", **values), render("counter.c", **values)
    definition = counter_file.render(counter._definition)
    return Generated(name, chosen, storage, header, source, definition, tuple(notes))

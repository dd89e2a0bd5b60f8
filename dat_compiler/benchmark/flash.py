"""`tally` beside littlefs, each counting boots on the same model of flash."""

from contextlib import suppress
from typing import Any

from ..backend.emit import emit
from ..basics.values import optional_module
from ..checks.subject import Subject
from ..checks.tally.flash_model import FlashModel
from ..checks.tally.rig import Rig
from ..design import Design, Flash, require
from ..errors import ToolError
from . import targets

_BLOCKS = 8  # for littlefs, which needs room to move its metadata
_ERASES = 8  # to measure over


def _tally(design: Design) -> dict[str, Any]:
    assert design.flash
    code, model = emit(design), FlashModel(design.flash)
    rig = Rig(design, Subject.generated(design, code))
    rig.call(model, "open")
    counts, read = 0, []
    while sum(model.erases) < 3:
        counts = rig.call(model, "add", 1).total
        if counts % 16 == 1:
            read.append(rig.call(model, "open").bytes_read)
    try:
        size = targets.footprint(
            "cortex-m0", code.files, ["counter_open", "counter_add", "counter_set"]
        ).flash
    except ToolError:
        size = None
    return {
        "counts_per_erase": (counts - 1) // 2,
        "start_bytes": sum(read) // len(read),
        "cortex_m0_flash": size,
    }


def _littlefs(flash: Flash) -> dict[str, Any]:
    """The boot counter of its README's kind: mount, read four bytes, and write them back."""
    littlefs = optional_module("littlefs", "littlefs-python", "bench")
    model, read = (
        FlashModel(
            Flash(0xFF, flash.endurance, 1, flash.page, _BLOCKS, flash.unit, flash.programs)
        ),
        [0],
    )

    class Device(littlefs.UserContext):  # type: ignore[name-defined,misc]
        def read(self, cfg: Any, block: int, off: int, size: int) -> bytearray:
            read[0] += size
            return bytearray(model.read(block * flash.page + off, size))

        def prog(self, cfg: Any, block: int, off: int, data: bytes) -> int:
            model.program(block * flash.page + off, bytes(data))
            return 0

        def erase(self, cfg: Any, block: int) -> int:
            model.erase(block * flash.page)
            return 0

    sizes = {
        "block_size": flash.page,
        "block_count": _BLOCKS,
        "read_size": flash.unit,
        "prog_size": flash.unit,
    }
    system = littlefs.LittleFS(
        Device(1), mount=False, cache_size=max(16, flash.unit), block_cycles=500, **sizes
    )
    system.format()
    boots, at_start, marks = 0, [], dict[int, int]()
    while len(marks) < _ERASES + 2:
        read[0] = 0
        system.mount()
        with system.open("boots", "r+b" if boots else "w+b", buffering=0) as file:
            require(int.from_bytes(file.read(4), "little") == boots, "littlefs lost its count")
            at_start.append(read[0])
            file.seek(0)
            file.write((boots := boots + 1).to_bytes(4, "little"))
        system.unmount()
        marks.setdefault(sum(model.erases), boots)
    (first, begun), (last, ended) = list(marks.items())[1 :: len(marks) - 2]
    return {
        "counts_per_erase": (ended - begun) // (last - first),
        "start_bytes": sum(at_start) // len(at_start),
    }


def measure_flash(design: Design) -> dict[str, Any]:
    """littlefs is left out where it is not installed, or does not take the layout."""
    assert design.flash
    flash, theirs = design.flash, {}
    if flash.page >= 128 and flash.page % 16 == 0 and flash.unit.bit_count() == 1:
        with suppress(ToolError):
            theirs = _littlefs(flash)
    layout = {key: getattr(flash, key) for key in ("page", "unit", "programs")}
    peer = {f"littlefs_{key}": theirs.get(key) for key in ("counts_per_erase", "start_bytes")}
    return layout | _tally(design) | peer

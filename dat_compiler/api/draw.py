"""`draw`."""

import shutil
import tempfile
from pathlib import Path

from ..basics import limits
from ..basics.values import named, one_of, whole
from ..drawing.graph import dot_source
from ..drawing.timeline import timeline
from ..errors import InputError, ToolError
from ..files.disk import PathLike, write_files
from ..model import Counter, design_of
from ..native import toolchain

_KINDS = {"tree": ("dot", "gv", "svg", "png"), "cells": ("svg", "png")}


def _graphviz(source: str, kind: str) -> bytes:
    if not shutil.which("dot"):
        raise ToolError(f"a .{kind} needs Graphviz (Debian: apt install graphviz); a .dot does not")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tree.dot").write_text(source, encoding="utf-8")
        toolchain.run(["dot", f"-T{kind}", "tree.dot", "-o", "picture"], Path(folder))
        return Path(folder, "picture").read_bytes()


def draw(
    counter: Counter,
    path: PathLike,
    picture: str = "tree",
    *,
    start: int | None = None,
    count: int | None = None,
) -> None:
    """Write a picture, in the format that the suffix of `path` names.

    "tree" is the tree of `next`. "cells" shows `count` words from position `start`, and the wear.
    """
    kinds = _KINDS[picture := named("--picture", picture, _KINDS)]
    kind = one_of(f"the suffix of {path}", Path(path).suffix[1:].lower(), kinds)
    design = design_of(counter).stepping("draw")
    title = (
        f"{design.construction}: {counter.cells} cells of {counter.alphabet} "
        f"letters; reads {counter.reads}, writes {counter.writes}"
    )
    content: str | bytes
    if picture == "cells":
        most = min(limits.PICTURE_STEPS, limits.PICTURE_STEPS * 256 // counter.reads)
        count = (
            min(counter.length or 256, 256) if count is None else whole("--count", count, 1, most)
        )
        first = counter.start if start in (None, 0) else counter.unrank(start or 0)
        content = timeline(design, title, start or 0, first, count, kind)
    elif start is not None or count is not None:
        raise InputError("--start and --count are for --picture cells")
    else:
        source = dot_source(design, title)
        content = source if kind in ("dot", "gv") else _graphviz(source, kind)
    write_files({Path(path): content})

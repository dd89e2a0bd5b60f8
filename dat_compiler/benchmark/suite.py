"""`bench`."""

import platform
import time
from pathlib import Path
from typing import Any

from ..api.choice import compare
from ..api.choice import counter as choose
from ..api.generate import generate
from ..api.verify import verify
from ..basics.progress import Progress, silent
from ..drawing import canvas
from ..files.disk import PathLike, write_files
from ..model import Counter, design_of
from ..native import toolchain
from ..native.toolchain import cores
from .commands import WALK, measure_commands
from .contenders import baselines, generated
from .flash import measure_flash
from .lifetime import measure_lifetime
from .plots import reads_plot
from .python_side import measure_python
from .steps import loop, measure_steps, seconds

_SIZES = ((3, 20), (2, 32), (6, 12), (256, 8))
_WALKED = ((3, 20), (6, 12), (256, 4), (2, 26, "gray"), (None, 16, "ring"))
_FLASHES = ((4096, 1, 1), (4096, 1, 8), (4096, 4, 2), (2048, 8, 1))  # page, unit, programs


def _size(counters: list[Counter], progress: Progress) -> dict[str, Any]:
    m, n = counters[0].alphabet, counters[0].cells
    progress(f"measuring -m {m} -n {n}", 0, None)
    contenders = baselines(m, n) + [each for counter in counters for each in generated(counter)]
    steps, python = measure_steps(contenders), measure_python(counters[0])
    return {"alphabet": m, "cells": n, "steps": steps, "python": python}


def _walk(counter: Counter) -> dict[str, Any]:
    """The walk alone, and the whole of `verify`, beside a loop on one core."""
    times: list[float] = []

    def note(stage: str, done: int, total: int | None) -> None:
        times.extend([time.perf_counter()] * (stage == "walking"))

    usual = next(each for each in generated(counter) if each.style == generate(counter).style)
    plain = seconds(loop(usual), counter.length)
    whole = seconds(lambda: verify(counter, "walk", progress=note))
    walk = times[-1] - times[0]
    size = {
        "construction": counter.construction,
        "alphabet": counter.alphabet,
        "cells": counter.cells,
    }
    return size | {
        "plain_loop_seconds": plain,
        "walk_seconds": walk,
        "verify_seconds": whole,
        "ratio": plain / walk,
    }


def bench(
    counter: Counter | None = None,
    *,
    plots: PathLike | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Measure `counter` beside the baselines, or, without one, every construction.

    The result is what `datc bench --json` prints. `plots` is a folder for reads.png.
    """
    progress = progress or silent
    compiler = toolchain.run([*toolchain.compiler(), "--version"]).partition("\n")[0]
    machine = {"processor": platform.machine(), "cores": cores(), "compiler": compiler}
    results: dict[str, Any] = {"machine": machine}
    if counter is None:
        progress("timing commands", 0, None)
        results["commands"] = measure_commands()
    if plots is not None:
        canvas.figure(1, 1)  # a missing Matplotlib should not come to light at the very end
    if counter is None:
        progress("timing walks", 0, None)
        results["walks"] = [_walk(choose(*size)) for size in _WALKED]
        plain = results["walks"][0]["plain_loop_seconds"]
        cold = next(row["seconds"] for row in results["commands"] if row["command"] == WALK)
        results["walk"] = {
            "plain_loop_seconds": plain,
            "verify_seconds": cold,
            "ratio": plain / cold,
        }
        groups = [[row.counter for row in compare(m, n) if row.counter] for m, n in _SIZES]
        for group in groups:  # the Python figures are for the first
            group.sort(key=lambda each: each != choose(each.alphabet, each.cells, "best"))
        groups.append([choose(None, 16, "ring")])
        media = [choose(None, size, "ring") for size in (16, 20, 256, 1000)]
        media += [choose(page=page, unit=unit, programs=k) for page, unit, k in _FLASHES]
    else:
        groups, media = (
            [[counter]] * (not design_of(counter).flash),
            [counter] * bool(design_of(counter).medium),
        )
    results["sizes"] = [_size(group, progress) for group in groups]
    progress("wearing out memories", 0, None)
    results["lifetime"] = [measure_lifetime(each) for each in media if not design_of(each).flash]
    results["flash"] = [measure_flash(design) for design in map(design_of, media) if design.flash]
    if plots is not None:
        progress("plotting", 0, None)
        write_files({Path(plots, "reads.png"): reads_plot()})
    return results

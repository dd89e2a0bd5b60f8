"""`bench`."""

import platform
from pathlib import Path
from typing import Any

from ..api.choice import compare
from ..api.choice import counter as choose
from ..basics.progress import Progress, silent
from ..checks.executors import cores
from ..drawing import canvas
from ..files.disk import PathLike, write_files
from ..model import Counter, design_of
from ..native import toolchain
from .commands import WALK, measure_commands
from .contenders import baselines, generated
from .lifetime import measure_lifetime
from .plots import reads_plot
from .python_side import measure_python
from .steps import loop, measure_steps, seconds

_SIZES = ((3, 20), (2, 32), (6, 12))


def _size(counters: list[Counter], progress: Progress) -> dict[str, Any]:
    m, n = counters[0].alphabet, counters[0].cells
    progress(f"measuring -m {m} -n {n}", 0, None)
    contenders = baselines(m, n) + [each for counter in counters for each in generated(counter)]
    steps, python = measure_steps(contenders), measure_python(counters[0])
    return {"alphabet": m, "cells": n, "steps": steps, "python": python}


def _walk(commands: list[dict[str, Any]]) -> dict[str, float]:
    counter = choose(3, 20)
    plain = seconds(loop(next(generated(counter))), counter.length)
    walk = next(row["seconds"] for row in commands if row["command"] == WALK)
    return {"plain_loop_seconds": plain, "verify_seconds": walk, "ratio": plain / walk}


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
        progress("timing a plain loop", 0, None)
        results["walk"] = _walk(results["commands"])
        groups = [[row.counter for row in compare(m, n) if row.counter] for m, n in _SIZES]
        groups.append([choose(None, 16, "ring")])
        rings = [choose(None, size, "ring") for size in (16, 20, 256, 1000)]
    else:
        groups, rings = [[counter]], [counter] if design_of(counter).medium else []
    results["sizes"] = [_size(group, progress) for group in groups]
    results["lifetime"] = list(map(measure_lifetime, rings))
    if plots is not None:
        progress("plotting", 0, None)
        write_files({Path(plots, "reads.png"): reads_plot()})
    return results

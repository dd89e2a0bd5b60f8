"""`datc bench`: measure a counter, or all constructions."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

import dat_compiler as dc

from ...files.disk import write_files
from ..options import (
    add_counter,
    add_json,
    choosers,
    chosen_counter,
)
from ..text import Result, print_result, table

PURPOSE = "measure a counter, or all constructions"


def add_options(command: ArgumentParser) -> None:
    """Add the options of `datc bench`."""
    add_counter(command)
    add_json(command)
    add = command.add_argument
    add("-o", "--output", metavar="DIR", help="also write bench.json and reads.png here")


def run(options: Namespace) -> None:
    """Run the benchmark, and print its tables."""
    counter = chosen_counter(options) if options.file or choosers(options) else None
    results = dc.bench(counter, plots=options.output, progress=options.progress)
    print_result(options, results, _as_text)
    if options.output is not None:
        files = {Path(options.output, "bench.json"): json.dumps(results, indent=2) + "\n"}
        write_files(files, lambda old: old.startswith(b'{\n  "machine": {\n    "processor"'))


_STEP_COLUMNS = {
    "name": "next in C",
    "style": "style",
    "ns": "ns",
    "time_ratio": "x odometer",
    "worst_reads": "reads",
    "mean_reads": "mean",
    "worst_writes": "writes",
    "mean_writes": "mean",
    "cortex_m0_flash": "M0 bytes",
    "avr_flash": "AVR bytes",
    "avr_worst_cycles": "AVR cycles",
    "slow_memory_worst_us": "I2C us",
    "slow_memory_mean_us": "mean",
}


_FLASH_COLUMNS = {
    "page": "tally: page",
    "unit": "unit",
    "programs": "programs",
    "counts_per_erase": "counts/erase",
    "littlefs_counts_per_erase": "littlefs",
    "start_bytes": "start-up bytes",
    "littlefs_start_bytes": "littlefs",
    "cortex_m0_flash": "M0 bytes",
}


def _as_text(results: Result) -> str:
    def section(columns: dict[str, str], rows: list[Result]) -> str:
        return table(list(columns.values()), ([row[key] for key in columns] for row in rows))

    parts = ["{processor}, {cores} cores, {compiler}".format(**results["machine"])]
    for size in results["sizes"]:
        parts += [f"m = {size['alphabet']}, n = {size['cells']}"]
        parts += [section(_STEP_COLUMNS, size["steps"])]
        parts += [
            section(
                {"name": "Python", "ns": "ns", "time_ratio": "times", "peer": "that of"},
                size["python"],
            )
        ]
    if results["lifetime"]:
        columns = {"bytes": "lifetime in endurances: bytes", "ring": "ring", "avr101": "AVR101"}
        parts += [section(columns | {"ratio": "ratio"}, results["lifetime"])]
    if results["flash"]:
        parts += [section(_FLASH_COLUMNS, results["flash"])]
    if "commands" in results:
        columns = {"command": "datc, cold", "seconds": "seconds", "peak_mb": "peak MB"}
        parts += [section(columns, results["commands"])]
        columns = {
            "construction": "walk of",
            "alphabet": "m",
            "cells": "n",
            "walk_seconds": "seconds",
        }
        columns |= {"ratio": "x faster than a loop", "verify_seconds": "all of verify"}
        parts += [section(columns, results["walks"])]
    return "\n\n".join(parts)

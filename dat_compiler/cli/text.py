"""Results laid out for people. Each function takes what --json would print."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from ..basics.values import brief, spaced

Result = dict[str, Any]


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}" if value < 100 else f"{value:,.0f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else brief(value) if isinstance(value, int) else str(value)


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Columns of numbers are set flush right."""
    body = list(rows)
    columns = []
    for head, *values in zip(heads, *body, strict=True):
        texts = [head, *map(_cell, values)]
        numeric = any(type(value) in (int, float) for value in values)
        width = max(map(len, texts))
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _fields(fields: Iterable[tuple[str, object]]) -> str:
    return "\n".join(
        textwrap.fill(_cell(value), 100, initial_indent=f"{key:14}", subsequent_indent=" " * 14)
        for key, value in fields
    )


def _lifetime(facts: Result, wear: str) -> str:
    if not facts["lifetime"]:
        return "give --endurance to see it"
    text = f"{brief(int(facts['lifetime']))} counts at {facts['endurance']:,} {wear}"
    if facts["years"]:
        years = facts["years"]
        text += f", which is {_cell(years) if years > 0.1 else f'{years:.2g}'} years at that rate"
    wraps = facts.get("length") and int(facts["length"]) < int(facts["lifetime"])
    return text + "; the count wraps before that" * bool(wraps)


def _flash_info(facts: Result) -> list[tuple[str, object]]:
    counts, ceiling = facts["counts_per_erase"], facts["ceiling"]
    return [
        (
            "memory",
            f"{facts['pages']:,} pages of {facts['page']:,} bytes, blank 0x{facts['erased']:02X}",
        ),
        ("unit", f"bytes: {facts['unit']}; programs between erases: {facts['programs']}"),
        ("per erase", f"{counts:,} counts, {counts / ceiling:.1%} of the ceiling of {ceiling:,}"),
        ("lifetime", _lifetime(facts, "erases a page")),
    ]


def _cells_info(facts: Result) -> list[tuple[str, object]]:
    uniform, length = len(set(facts["radices"])) == 1, facts["length"]
    letters = facts["alphabet"] if uniform else ", ".join(map(str, facts["radices"]))
    extent = "not established; `datc verify --method walk` finds it"
    if length:
        missed = f" words; {brief(int(facts['missing']))} missed"
        extent = brief(int(length)) + (" counts" if facts["power_cut_safe"] else missed)
    share = f"cell {facts['busiest_cell']} takes {100 * facts['busiest_share']:.3g}% of the writes"
    ways = f"; next {facts['next_reads']}, prev {facts['prev_reads']}"
    return [
        ("cells", f"{facts['cells']:,}, of {letters} letters"),
        ("length", extent),
        ("reads", f"{facts['reads']} (the floor is {facts['floor']}){ways}"),
        ("writes", facts["writes"]),
        ("start", textwrap.shorten(spaced(facts["start"]), 86, placeholder=" ...")),
        ("_rank in C", facts["c_rank"]),
        ("wear", f"{share}, and none takes more ({facts['wear_evidence']})"),
        ("lifetime", _lifetime(facts, "writes a cell")),
    ]


def info(facts: Result) -> str:
    return _fields(
        [
            ("construction", facts["construction"]),
            *(_flash_info if "page" in facts else _cells_info)(facts),
            ("power cut", "safe" if facts["power_cut_safe"] else "not safe; ring and tally are"),
            ("fingerprint", facts["fingerprint"]),
        ]
    )


def report(found: Result) -> str:
    claims = [(kind, claim) for kind in ("proved", "walked", "sampled") for claim in found[kind]]
    verdict = ("FAILED", found["failure"])
    if found["ok"]:
        figures = ""
        if found["length"]:
            figures = f"length {brief(int(found['length']))} ({found['length_evidence']}), "
            figures += f"reads {found['reads']}, writes {found['writes']}; "
        verdict = ("passed", f"{figures}steps {found['steps_evidence']}")
    return _fields([("method", found["method"]), *claims, verdict])


def comparison(result: Result) -> str:
    rows: list[list[object]] = []
    notes = [f"The floor is {result['floor']} reads. auto picks {result['auto']}."]
    for row in result["counters"]:
        if "refusal" in row:
            planned = row.get("planned_reads")
            reads = f" (at least {planned} reads)" if planned else ""
            notes.append(f"Not built: {row['construction']}{reads}: {row['refusal']}.")
        else:
            sizes = int(row["length"]), int(row["missing"])
            rows.append([row["construction"], row["reads"], row["writes"], *sizes, row["c_rank"]])
    heads = ("construction", "reads", "writes", "length", "missed", "_rank in C")
    return "\n".join([table(heads, rows), "", *(textwrap.fill(note, 100) for note in notes)])


def paper(result: Result) -> str:
    rows = []
    for row in result["rows"]:
        stated = [row[key] for key in ("source", "alphabet", "length", "reads", "writes")]
        for ours in row["measured"]:
            name = ours["options"].partition("--construction ")[2] + "*" * (ours["by"] == "us")
            figures = ours["alphabet"], int(ours["missing"]), ours["next_reads"], ours["writes"]
            rows.append([*stated, "|", name, *figures])
            stated = [""] * len(stated)
    heads = ("source", "m", "length", "reads", "writes", "|", "here", "m", "missed", "reads")
    return (
        'Left: Chakraborty, Das, Koucký and Saurabh, "Optimal Quasi-Gray Codes: The Alphabet '
        f'Matters".\nRight: `next` in the trees built here at n = {result["cells"]}. A * marks a '
        "counter that is ours, and not the\nauthors' own. Bose's row is set at t = 1, and Brodal's "
        "at t = 3.\n\n" + table((*heads, "writes"), rows)
    )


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


def bench(results: Result) -> str:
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

"""`datc compare`: set the constructions side by side."""

import textwrap
from argparse import ArgumentParser, Namespace

import dat_compiler as dc

from ..options import add_demands, add_json, add_size
from ..text import Result, print_result, table

PURPOSE = "set the constructions side by side"


def add_options(command: ArgumentParser) -> None:
    """Add the options of `datc compare`."""
    add_json(command)
    add_size(command, required=True)
    add_demands(command)


def run(options: Namespace) -> None:
    """Print a row for each construction that applies."""
    m = options.alphabet
    n = options.cells
    rows = [
        dc.info(row.counter) if row.counter else {k: v for k, v in vars(row).items() if v}
        for row in dc.compare(m, n, writes=options.writes, every_word=bool(options.every_word))
    ]
    result = {"floor": dc.floor(m, n), "auto": dc.counter(m, n).construction, "counters": rows}
    print_result(options, result, _as_text)


def _as_text(result: Result) -> str:
    rows: list[list[object]] = []
    notes = [
        f"The floor is {result['floor']} reads: with fewer, no tree can reach every cell.",
        f"With only -m and -n, the other commands use {result['auto']}.",
    ]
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

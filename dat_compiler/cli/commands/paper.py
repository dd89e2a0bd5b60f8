"""`datc paper`: print the paper's table beside measured figures."""

from argparse import ArgumentParser, Namespace

import dat_compiler as dc

from ..options import add_json, add_size
from ..text import Result, print_result, table

PURPOSE = "print the paper's table beside measured figures"


def add_options(command: ArgumentParser) -> None:
    """Add the options of `datc paper`."""
    add_size(command)
    add_json(command)
    command.set_defaults(alphabet=3, cells=20)


def run(options: Namespace) -> None:
    """Print the paper's table."""
    rows = dc.paper_table(options.cells, options.alphabet)
    print_result(options, {"cells": options.cells, "rows": rows}, _as_text)


def _as_text(result: Result) -> str:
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

"""Generates C for the paper's two main counters, walks it, and sets it beside the paper's bounds.

Usage: python paper_counters.py FOLDER
"""

import sys
from math import log

import dat_compiler as dc

# name, alphabet, cells, construction, and the paper's bounds on length and reads
PAPER = [
    ("ternary", 3, 15, "catalytic", 3**15, 4 * log(15, 3)),
    ("binary", 2, 24, "companion", 2**24 - 20 * 24, 6 + log(24, 2)),
]


def main(folder: str) -> int:
    """Write both counters into the folder, and return 0 if each meets the paper's bounds."""
    held = True
    for name, m, n, construction, length, reads in PAPER:
        counter = dc.counter(m, n, construction)
        _, source, _ = dc.generate(counter, name).write(folder)
        print(f"{source}: {construction}, m = {m}, n = {n}", flush=True)
        report = dc.verify(counter, "walk", source=source)
        if report.length is None or report.reads is None:
            print(f"  FAILED: {report.failure}")
            return 1
        print(f"  {'':8}{'the C':>12}   the paper")
        print(f"  {'length':8}{report.length:>12,}   at least {length:,}")
        print(f"  {'reads':8}{report.reads:>12}   at most {reads:.2f}")
        print(f"  {'writes':8}{report.writes:>12}   2")
        best = dc.counter(m, n)
        print(f"  At this size auto picks {best.construction}, with {best.reads} reads.\n")
        held &= report.length >= length and report.reads <= reads and report.writes == 2
    return 0 if held else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)

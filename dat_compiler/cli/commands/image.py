"""`datc image`: write the memory that holds a count."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import dat_compiler as dc

from ...dumps import images
from ...files.disk import write_files
from ..options import add_counter, chosen_counter
from ..text import print_result
from ..typed import number, size

PURPOSE = "write the memory that holds a count"


def add_options(command: ArgumentParser) -> None:
    """Add the options of `datc image`."""
    add_counter(command)
    add = command.add_argument
    add("--count", type=number, required=True, metavar="N", help="the count, or position")
    add("-o", "--output", required=True, metavar="FILE", help="a .hex or .srec; any other is raw")
    add("--base", type=size, metavar="ADDRESS", help="of the counter, for a .hex or .srec")
    add("--storage", help="the memory's layout (default: array)")


def run(options: Namespace) -> None:
    """Write the image, and print its path."""
    data, path = (
        dc.image(chosen_counter(options), options.count, options.storage),
        Path(options.output),
    )
    write_files({path: images.written(data, options.base or 0, path.suffix.lower())})
    print_result(options, path)

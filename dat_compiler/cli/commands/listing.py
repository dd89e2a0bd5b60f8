"""`datc list`: print words, one a line, cell 0 first."""

import sys
from argparse import ArgumentParser, Namespace

from ...api.listing import lines
from ..options import add_counter, add_run_of_words, chosen_counter

PURPOSE = "print words, one a line, cell 0 first"


def add_options(command: ArgumentParser) -> None:
    """Add the options of `datc list`."""
    add_counter(command)
    add_run_of_words(command)


def run(options: Namespace) -> None:
    """Print the words as they are made, so that a long list needs little memory."""
    for chunk in lines(chosen_counter(options), options.start or 0, options.count):
        options.progress.stop()
        sys.stdout.buffer.write(chunk)

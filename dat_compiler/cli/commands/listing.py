"""`datc list`: print words, one a line, cell 0 first."""

import sys
from argparse import ArgumentParser, Namespace

from ...api.listing import gap_note, lines
from ..console import tell
from ..options import add_counter, add_run_of_words, chosen_counter

PURPOSE = "print words, one a line, cell 0 first"


def add_options(command: ArgumentParser) -> None:
    """Add the options of `datc list`."""
    add_counter(command)
    add_run_of_words(command)


def run(options: Namespace) -> None:
    """Print the words as they are made, so that a long list needs little memory."""
    counter = chosen_counter(options)
    start = options.start or 0
    if note := gap_note(counter, start, options.count):
        tell(f"note: {note}")
    for chunk in lines(counter, start, options.count):
        options.progress.stop()
        sys.stdout.buffer.write(chunk)

"""`datc rank`: print the position of a word."""

from argparse import ArgumentParser, Namespace

import dat_compiler as dc

from ...errors import InputError
from ...model import design_of
from .. import typed
from ..console import tell
from ..options import add_counter, chosen_counter
from ..text import print_result
from ..typed import size

PURPOSE = "print the position of a word"


def add_options(command: ArgumentParser) -> None:
    """Add the options of `datc rank`."""
    add_counter(command)
    add = command.add_mutually_exclusive_group(required=True).add_argument
    add("--word", help='its cells, such as "0 1 2", "[0, 1, 2]" or 012')
    add(
        "--dump", metavar="FILE", help="a dump of memory: raw, Intel HEX, S-records, TI-TXT or text"
    )
    command.add_argument("--base", type=size, metavar="ADDRESS", help="of the word in the dump")
    command.add_argument("--format", metavar="NAME", help="the dump's format")
    command.add_argument("--storage", help="the dump's layout (default: array)")


def run(options: Namespace) -> None:
    """Print the position of a typed word, or the count in a dump."""
    counter, given = chosen_counter(options), (options.base, options.storage, options.format)
    if options.dump is None:
        if given != (None, None, None):
            raise InputError("--base, --storage and --format are for --dump, not --word")
        design_of(counter).stepping("--word")
        return print_result(options, counter.rank(typed.word(options.word, counter.radices)))
    base = options.base or 0
    word = dc.read_dump(counter, options.dump, base, options.storage, format=options.format)
    count, damaged = dc.recover(counter, word)
    if damaged is not None:
        tell(
            f"warning: byte {damaged} of the ring is damaged: it holds 0x{word[damaged]:02X}, not "
            f"0x{counter.unrank(count)[damaged]:02X}. If it is close to byte {count % len(word)}, "
            "which is written next, the count may be one too low or up to two too high"
        )
    print_result(options, count)

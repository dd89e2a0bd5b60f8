"""The options of `datc`."""

from argparse import Action, ArgumentParser, RawDescriptionHelpFormatter
from typing import Any

from ..constructions import OPTIONS, REGISTRY, owners
from .typed import KINDS, number, numbers, size

_CHOOSING = """\
which counter:
  a count in EEPROM       datc generate --construction ring -n 16 --endurance 100000
  a count in flash        datc generate --construction tally --page 2048 --unit 8
  the fewest reads        datc generate --construction best -m 256 -n 8
  one change a step       datc generate --construction reflected -m 2 -n 10
  a count in RAM          use a plain integer

exit status: 0 done; 1 a check failed, or a search proved that there is none;
2 bad input, a limit or a missing tool"""


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"datc {version('dat-compiler')}")
        parser.exit()


def _size(command: Any, **options: Any) -> None:
    add = command.add_argument
    add("-m", "--alphabet", type=number, metavar="M", help="letters in a cell", **options)
    add("-n", "--cells", type=size, metavar="N", help="number of cells", **options)


def _counter(command: ArgumentParser) -> None:
    group = command.add_argument_group("the counter", "a counter file, or these options")
    add = group.add_argument
    add("file", nargs="?", metavar="FILE", help="a counter file")
    _size(group)
    names = ["best", "auto", *REGISTRY]
    add("--construction", metavar="NAME", type=str.lower, choices=names, help="%(choices)s")
    add("--need-rank", action="store_true", help="only counters whose C has _rank and _unrank")
    for name, option in OPTIONS.items():
        purpose = f"for {' and '.join(owners(name))}: {option.help}"
        add(f"--{name}", type=KINDS[option.kind], metavar=option.metavar, help=purpose)


def _code(command: ArgumentParser) -> None:
    command.add_argument(
        "--style", help="tree or table (default: tree; table for a ring, or if large)"
    )
    command.add_argument("--storage", help="array (default), packed, hooks or avr-eeprom")


def _run_of_words(command: ArgumentParser) -> None:
    command.add_argument("--start", type=number, metavar="K", help="first position (default: 0)")
    command.add_argument("--count", type=number, metavar="N", help="how many words")


def _json(command: ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print JSON")


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="datc",
        description="Counters that read few cells and write fewer, compiled to C and verified.",
        epilog=_CHOOSING,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    top.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *parts: Any) -> Any:
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        for part in parts:
            part(sub)
        return sub

    add = command("generate", "write NAME.h, NAME.c and NAME.json", _counter, _code).add_argument
    add("--name", default="counter", help="prefix of the C names (default: counter)")
    add("-o", "--output", default=".", metavar="DIR", help="folder (default: this one)")
    add("--base", type=size, metavar="ADDRESS", help="for avr-eeprom: the first address")
    add("--functions", metavar="LIST", help="emit only these, such as next,rank (default: all)")
    add("--position-bits", type=number, default=64, metavar="N", help="16, 32 or 64 (default)")

    add = command("info", "print the counter's figures", _counter, _json).add_argument
    add("--rate", help="counts in a unit of time, such as 10/s or 200/day: gives years of life")
    command("list", "print words, one a line, cell 0 first", _counter, _run_of_words)

    rank = command("rank", "print the position of a word", _counter)
    add = rank.add_mutually_exclusive_group(required=True).add_argument
    add("--word", help='its cells, such as "0 1 2", "[0, 1, 2]" or 012')
    add(
        "--dump", metavar="FILE", help="a dump of memory: raw, Intel HEX, S-records, TI-TXT or text"
    )
    rank.add_argument("--base", type=size, metavar="ADDRESS", help="of the word in the dump")
    rank.add_argument("--format", metavar="NAME", help="the dump's format, in place of the guess")
    rank.add_argument("--storage", help="the dump's layout (default: array)")

    add = command("image", "write the memory that holds a count", _counter).add_argument
    add("--count", type=number, required=True, metavar="N", help="the count, or position")
    add("-o", "--output", required=True, metavar="FILE", help="a .hex or .srec; any other is raw")
    add("--base", type=size, metavar="ADDRESS", help="of the counter, for a .hex or .srec")
    add("--storage", help="the memory's layout (default: array)")

    add = command("verify", "compile the C and check it", _counter, _code, _json).add_argument
    add("--method", default="auto", help="walk, proof, or auto: walk if that is quick (default)")
    add("--source", metavar="FILE.c", help="check this copy, with its header beside it")
    add("--require", metavar="proved", help="fail if a claim about the steps is only sampled")
    add("--jobs", type=number, metavar="N", help="threads for a walk (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="walk on this Dask cluster")
    add("--resume", metavar="FILE", help="keep a walk's place here, and go on from it")

    _size(command("compare", "set the constructions side by side", _json), required=True)

    add = command("bench", "measure a counter, or all constructions", _counter, _json).add_argument
    add("-o", "--output", metavar="DIR", help="also write bench.json and reads.png here")

    add = command("draw", "draw the tree, or the cells", _counter, _run_of_words).add_argument
    add("-o", "--output", required=True, metavar="FILE", help="a .dot, .svg or .png")
    add("--picture", default="tree", help="tree (default), or cells: over time, with their wear")

    add = command("search", "find a counter over all words, or prove there is none").add_argument
    add("--radices", type=numbers, required=True, help="letters in each cell, such as 2,2,2,2")
    add("--reads", type=number, required=True, metavar="R", help="most reads in a step")
    add("--writes", type=number, required=True, metavar="W", help="most writes in a step")
    add("--hierarchical", action="store_true", help="read each cell below the same cells always")
    add("--timeout", type=float, default=60, metavar="SECONDS", help="default: 60")
    add("-o", "--output", metavar="FILE", help="the counter file (default: print it)")

    paper = command("paper", "print the paper's table beside measured figures", _size, _json)
    paper.set_defaults(alphabet=3, cells=20)
    return top

"""The top level of `datc`'s command line. Each command adds its own options."""

from argparse import Action, ArgumentParser, RawDescriptionHelpFormatter
from typing import Any

from .commands import COMMANDS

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


def parser() -> ArgumentParser:
    """Build the parser of the whole command line."""
    top = ArgumentParser(
        prog="datc",
        description="Counters that read few cells and write fewer, compiled to C and verified.",
        epilog=_CHOOSING,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    top.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        purpose = command.PURPOSE
        command.add_options(
            commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        )
    return top

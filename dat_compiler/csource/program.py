"""A program in all of its builds: whether a function is understood, and the runs it needs."""

from collections.abc import Callable, Iterator, Mapping

from ..logic.machine import Machine, UnsupportedError
from . import reading
from .ports import outside_names
from .statements import Execution


class Program(reading.Program):
    """The C of the counter called `name`."""

    def __init__(
        self, files: Mapping[str, str], main: str, widths: tuple[int, ...], name: str
    ) -> None:
        super().__init__(files, main, widths)
        self.name = name

    @property
    def coverage(self) -> str:
        """The builds and data models that a proof covers, as a phrase for a report."""
        return f"where int has {' or '.join(map(str, self.widths))} bits"

    def unsupported(self, function: str) -> UnsupportedError | None:
        """Find the first construct, in any build, that keeps this function from a proof."""
        try:
            for condition in self.uncompiled:
                return UnsupportedError(f"the code under `{condition}`")
            for unit in self.units.values():
                if function not in unit.functions:
                    return UnsupportedError(f"{function}, which is not defined as a function")
                for construct in unit.outside_help(function, outside_names(self.name)):
                    return UnsupportedError(construct)
        except UnsupportedError as error:
            return error
        return None

    def executions(
        self, function: str, machine: Callable[[], Machine], wraps: bool = True
    ) -> Iterator[Execution]:
        """Yield an execution for each build and data model in which the function may differ.

        Run each before asking for the next, since a run shows which others it stands for.
        """
        last = None
        for bits, unit in self.units.items():
            if last is None or last.varies or last.unit is not unit:
                yield (last := Execution(unit, bits, machine(), wraps))

"""What every construction provides, and the checks that they share."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, Protocol, TypeVar, runtime_checkable

from ..basics import limits
from ..basics.values import Word, checked_word, one_of, whole
from ..design import Design, Parameters
from ..errors import InputError

T = TypeVar("T")


class Plan(NamedTuple):
    """The best figures that a construction could reach. They only order the choice of a counter."""

    reads: int
    length: int
    writes: int
    cheap_rank: bool


class Option(NamedTuple):
    """A keyword of `counter`, which is also a flag of `datc`."""

    name: str
    kind: Literal["number", "numbers", "size", "byte", "text"]  # how the flag's text is read
    metavar: str
    help: str
    selects: bool = False  # giving it is enough to name the construction
    owner: Callable[[object], str] | None = None  # or its value names one


class Construction(Protocol):
    """A module that builds one kind of counter. It is `Sized`, `Configurable`, or both."""

    def build(self, parameters: Parameters) -> Design:
        """Build the design. The same parameters must give the same sequence in every release."""


@runtime_checkable
class Sized(Construction, Protocol):
    """A construction that needs only -m and -n, so that `best` and `compare` can weigh it."""

    def plan(self, m: int, n: int) -> Plan:
        """Give the best figures without a search, or raise `InputError` if it does not apply."""

    def choose(self, m: int, n: int) -> Parameters:
        """Run any search, and give the parameters that the counter file will store."""


@runtime_checkable
class Configurable(Construction, Protocol):
    """A construction that has options of its own."""

    @property
    def OPTIONS(self) -> tuple[Option, ...]:
        """The options that it takes."""

    def configure(self, m: int | None, n: int | None, options: dict[str, Any]) -> Parameters:
        """Give the parameters to store, from those of `OPTIONS` that the user gave."""


class WrongAlphabetError(InputError):
    """The construction does not apply to the alphabet. `choice/` adds advice that works."""


class TooFewCellsError(InputError):
    """The construction needs more cells. `choice/` adds advice that works."""


def sized(m: int | None, n: int | None) -> Parameters:
    """Give the parameters of a counter that follows from its alphabet and its number of cells."""
    return {"alphabet": m, "cells": n}


def _given(name: str, value: object, low: int, high: int) -> int:
    if value is None:
        raise InputError(
            f"{name} is missing; give a size such as -m 3 -n 20, a memory such as --part esp32, "
            "or a counter file"
        )
    return whole(name, value, low, high)


def alphabet_of(m: object) -> int:
    """Check the number of letters in a cell."""
    return _given("alphabet (-m)", m, 2, limits.ALPHABET)


def cells_of(n: object) -> int:
    """Check the number of cells."""
    return _given("cells (-n)", n, 1, limits.CELLS)


def size_of(parameters: Parameters) -> tuple[int, int]:
    """Give the checked alphabet and number of cells from stored parameters."""
    return alphabet_of(parameters.get("alphabet")), cells_of(parameters.get("cells"))


def check_keys(parameters: Parameters, *known: str) -> None:
    """Refuse an unknown key. People write trees and programs by hand, and may misspell one."""
    for key in parameters:
        one_of("a key of parameters", key, known)


def start_of(parameters: Parameters, radices: Word) -> Word:
    """Give the stored start word, which is all zeros if it is left out."""
    return checked_word(parameters.get("start", [0] * len(radices)), radices, "start")


SPARE = Option("spare", "number", "T", "read more cells, and miss at most 2^-T of the words")


def spare_of(parameters: Parameters) -> int:
    """Give the checked value of --spare, which is 0 if it is left out."""
    return whole("--spare", parameters.get("spare", 0), 0, limits.SPARE)


def with_spare(m: int | None, n: int | None, options: dict[str, Any]) -> Parameters:
    """Serve as `configure` for a construction whose only option is `SPARE`."""
    spare = spare_of(options)
    return {**sized(*size_of(sized(m, n))), **({"spare": spare} if spare else {})}


def need_alphabet(name: str, m: int, suits: bool, kind: str) -> None:
    """Refuse the alphabet unless it `suits`. `kind` says which alphabets do."""
    if suits:
        return
    message = f"{name} needs {kind}, not -m {m}"
    if m == 2 and "odd" in kind:
        message += " (no binary counter visits every word with under n/2 reads: Raskin's bound)"
    raise WrongAlphabetError(message)


def need_cells(name: str, m: int, n: int, fit: Callable[[int], T | None]) -> T:
    """Give `fit(n)`, or refuse the size as too small if that is None."""
    if (result := fit(n)) is None:
        raise TooFewCellsError(f"{name} has too few cells at -m {m} -n {n}")
    return result

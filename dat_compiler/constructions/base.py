"""What every construction provides, and the checks that they share."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, Protocol, TypeVar, runtime_checkable

from ..basics import limits
from ..basics.values import whole
from ..design import Design, Parameters
from ..errors import InputError

T = TypeVar("T")


class Plan(NamedTuple):
    """The best figures that a construction could reach. They order the choice, and no more."""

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
    """A module that is `Sized`, `Configurable`, or both."""

    def build(self, parameters: Parameters) -> Design:
        """The same parameters must give the same sequence in every release."""


@runtime_checkable
class Sized(Construction, Protocol):
    """Follows from the alphabet and the number of cells, so `best` and `compare` can weigh it."""

    def plan(self, m: int, n: int) -> Plan:
        """Without building or searching. Raises `InputError` where it does not apply."""

    def choose(self, m: int, n: int) -> Parameters:
        """Run the searches, after `plan`. The result goes into the counter file."""


@runtime_checkable
class Configurable(Construction, Protocol):
    @property
    def OPTIONS(self) -> tuple[Option, ...]: ...

    def configure(self, m: int | None, n: int | None, options: dict[str, Any]) -> Parameters:
        """In place of `choose`, with those of `OPTIONS` that were given."""


class WrongAlphabetError(InputError):
    """`choice` adds the advice to this and the next, once it has seen that the advice works."""


class TooFewCellsError(InputError):
    pass


def sized(m: int | None, n: int | None) -> Parameters:
    return {"alphabet": m, "cells": n}


def _given(name: str, value: object, low: int, high: int) -> int:
    if value is None:
        raise InputError(f"{name} is missing; for example -m 3 -n 20, or give a counter file")
    return whole(name, value, low, high)


def alphabet_of(m: object) -> int:
    return _given("alphabet (-m)", m, 2, limits.ALPHABET)


def cells_of(n: object) -> int:
    return _given("cells (-n)", n, 1, limits.CELLS)


def size_of(parameters: Parameters) -> tuple[int, int]:
    return alphabet_of(parameters.get("alphabet")), cells_of(parameters.get("cells"))


SPARE = Option("spare", "number", "T", "a longer pointer, which misses at most 2^-T of the words")


def spare_of(parameters: Parameters) -> int:
    return whole("--spare", parameters.get("spare", 0), 0, limits.SPARE)


def with_spare(m: int | None, n: int | None, options: dict[str, Any]) -> Parameters:
    """The `configure` of a construction whose one option is `SPARE`."""
    spare = spare_of(options)
    return {**sized(*size_of(sized(m, n))), **({"spare": spare} if spare else {})}


def need_alphabet(name: str, m: int, suits: bool, kind: str) -> None:
    if suits:
        return
    message = f"{name} needs {kind}, not -m {m}"
    if m == 2 and "odd" in kind:
        message += " (no binary counter visits every word with under n/2 reads: Raskin's bound)"
    raise WrongAlphabetError(message)


def need_cells(name: str, m: int, n: int, fit: Callable[[int], T | None]) -> T:
    """`fit(n)`, or an error if that is None."""
    if (result := fit(n)) is None:
        raise TooFewCellsError(f"{name} has too few cells at -m {m} -n {n}")
    return result

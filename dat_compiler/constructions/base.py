"""What every construction provides, and the checks that they share."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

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


class Construction(Protocol):
    def plan(self, m: int, n: int) -> Plan:
        """Without building or searching. Raises `InputError` where it does not apply."""

    def choose(self, m: int, n: int) -> Parameters:
        """Run the searches, after `plan`. The result goes into the counter file."""

    def build(self, parameters: Parameters) -> Design:
        """The same parameters must give the same sequence in every release."""


def sized(m: int, n: int) -> Parameters:
    return {"alphabet": m, "cells": n}


def size_of(parameters: Parameters) -> tuple[int, int]:
    return (
        whole("alphabet (-m)", parameters.get("alphabet"), 2, limits.ALPHABET),
        whole("cells (-n)", parameters.get("cells"), 1, limits.CELLS),
    )


def need_alphabet(name: str, m: int, suits: bool, kind: str) -> None:
    if suits:
        return
    best = "chain" if m % 2 else "mixed" if m & (m - 1) else "feedback"
    message = f"{name} needs {kind}, not -m {m}; --construction {best} or auto would work"
    if m == 2 and "odd" in kind:
        message += " (no binary counter visits every word with under n/2 reads: Raskin's bound)"
    raise InputError(message)


def need_cells(name: str, m: int, n: int, fit: Callable[[int], T | None]) -> T:
    """`fit(n)`, or an error with the next size at which that is not None."""
    if (result := fit(n)) is not None:
        return result
    enough = next((k for k in range(n + 1, n + 64) if fit(k) is not None), None)
    advice = f"-n {enough} or " if enough else ""
    raise InputError(
        f"{name} has too few cells at -m {m} -n {n}; {advice}--construction gray would work"
    )

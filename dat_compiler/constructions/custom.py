"""Users' own counters, built from their stored definitions: trees, programs and combinations."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, fields

from ..algebra.factors import order_primes
from ..basics import limits
from ..basics.values import (
    Word,
    checked_radices,
    checked_word,
    listed,
    one_of,
    shown,
    whole,
    wholes,
)
from ..design import Design, Parameters
from ..errors import InputError
from ..parts import gates, layouts
from ..parts.gates import Gate
from ..parts.linear import LinearLap, check_size
from ..parts.orbit import ListedCycle, ListedLap, orbit
from ..parts.pointer import Lap, compose
from ..parts.product import product, relaid
from ..parts.program import Program, checked_gate
from ..tree import measure, plain
from ..tree.interpreter import step
from ..tree.invert import invert

_GATES: dict[str, type[Gate]] = {
    "add": gates.Add,
    "add-product": gates.AddProduct,
    "swap-zero": gates.SwapZero,
    "linear": gates.Linear,
    "table": gates.Table,
}


def stored_gate(gate: Gate) -> Parameters:
    names = {kind: name for name, kind in _GATES.items()}
    if type(gate) not in names:
        raise InputError(f"{type(gate).__name__} is not a built-in gate; tabulate it with Table.of")
    return {"gate": names[type(gate)], **asdict(gate)}


def _gate(name: str, stored: object, radices: Word) -> Gate:
    if not isinstance(stored, Mapping):
        raise InputError(f"{name} must be a gate, not {shown(stored)}")
    kind = _GATES[one_of(f"{name}.gate", stored.get("gate"), _GATES)]
    known = [field.name for field in fields(kind)]
    given = {one_of(f"a key of {name}", k, known): v for k, v in stored.items() if k != "gate"}
    return checked_gate(name, kind(given.pop("target", None), **given), radices)


def _start(parameters: Parameters, radices: Word) -> Word:
    return checked_word(parameters.get("start", [0] * len(radices)), radices, "start")


def _check_keys(parameters: Parameters, *known: str) -> None:
    """People write trees and programs by hand, and a misspelt key must not pass unseen."""
    for key in parameters:
        one_of("a key of parameters", key, known)


def _tree(parameters: Parameters, parts: Sequence[Design]) -> Design:
    _check_keys(parameters, "radices", "start", "tree")
    radices = checked_radices(parameters.get("radices"))
    tree = plain.checked(parameters.get("tree"), radices)
    forward, backward = plain.symbolic(tree), plain.symbolic(invert(tree, radices))
    if "read" not in tree:
        raise InputError('the tree does nothing; its root must be {"read": cell, "then": [...]}')
    start = _start(parameters, radices)
    words = orbit(lambda word: step(forward, word), start, measure.path_nodes(forward))
    mechanism = "next is the tree in the counter file, and prev is derived from it."
    return Design(
        radices, forward, backward, start, ListedCycle(words) if words else None, mechanism
    )


def _lap(program: Program, start: Word) -> Lap | None:
    """A numbering for a user's lap: by algebra if it is linear and maximal, or by walking."""
    order, cells = program.radices[0], len(program.radices)
    linear = all(isinstance(gate, gates.Linear) for gate in program.gates)
    if linear and len(set(program.radices)) == 1 and any(start) and order**cells > 2:
        with suppress(InputError):  # not maximal, or its order cannot be factored
            check_size(order, cells)
            return LinearLap(program, order_primes(order, cells), start)
    words = orbit(program.run, start, 4 * len(program.slots))
    return ListedLap(words, program.radices) if words else None


def _program(parameters: Parameters, parts: Sequence[Design]) -> Design:
    _check_keys(parameters, "radices", "pointer", "start", "gates")
    radices, pointer = (checked_radices(parameters.get(key)) for key in ("radices", "pointer"))
    checked_radices(pointer + radices)
    if len(set(pointer)) > 1 or pointer[0] ** len(pointer) > 2**40:
        raise InputError("the pointer's cells must share one alphabet, with at most 2^40 slots")
    stored = listed("gates", parameters.get("gates"))
    whole("the number of gates", len(stored), 1, limits.GATES)
    program = Program.of(radices, [_gate(f"gates[{i}]", g, radices) for i, g in enumerate(stored)])
    start = _start(parameters, radices)
    return compose(pointer, program, _lap(program, start), start=start)


def _product(parameters: Parameters, parts: Sequence[Design]) -> Design:
    whole("the number of parts", len(parts), 2)
    return product(parts[0], parts[1:])


def _only(parts: Sequence[Design]) -> Design:
    whole("the number of parts", len(parts), 1, 1)
    return parts[0]


def _stitch(parameters: Parameters, parts: Sequence[Design]) -> Design:
    part, stored = _only(parts), listed("groups", parameters.get("groups"))
    groups = [wholes(f"groups[{i}]", group, 0) for i, group in enumerate(stored)]
    return relaid(part, layouts.stitching(part.radices, groups))


def _group(parameters: Parameters, parts: Sequence[Design]) -> Design:
    part, size = _only(parts), whole("size", parameters.get("size"), 1)
    return relaid(part, layouts.grouping(part.radices, layouts.runs(len(part.radices), size)))


def _ungroup(parameters: Parameters, parts: Sequence[Design]) -> Design:
    part, alphabet = _only(parts), whole("alphabet", parameters.get("alphabet"), 2)
    return relaid(part, layouts.ungrouping(part.radices, alphabet))


BUILDERS: dict[str, Callable[[Parameters, Sequence[Design]], Design]] = {
    "tree": _tree,
    "program": _program,
    "product": _product,
    "stitch": _stitch,
    "group": _group,
    "ungroup": _ungroup,
}

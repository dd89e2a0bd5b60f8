"""Runs a tree on all words at once. interpreter.py says what each node means."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, cast

from ..logic import terms as t
from ..logic.machine import Contents, Machine, Suspended, fixed
from ..logic.terms import Value
from .expr import Expr
from .interpreter import shared_names
from .nodes import (
    UNREADABLE,
    Block,
    Branch,
    Burn,
    Call,
    Erase,
    Fetch,
    Let,
    Loop,
    Put,
    Read,
    Status,
    Stop,
    Write,
)

_PLAIN: dict[str, Callable[[Value, Value], Value]] = {
    "add": t.add, "sub": t.sub, "mul": t.mul, "xor": t.xor, "or": t.bit_or, "and": t.bit_and,
    "shl": t.shl, "shr": t.shr, "eq": t.eq, "ne": t.ne, "lt": t.lt,
}  # fmt: skip


def add_mod(a: Value, b: Value, modulus: int) -> Value:
    """For a, b < modulus. It is the very term that the generated C gives."""
    total = t.add(a, b)
    if modulus.bit_count() == 1:
        return t.xor(a, b) if modulus == 2 else t.mod(total, modulus)
    under, (low, high) = t.lt(total, modulus), t.bounds(total)
    wrapped = t.sub(t.clamp(total, modulus, max(modulus, high)), modulus)
    return t.ite(under, t.clamp(total, min(low, modulus - 1), modulus - 1), wrapped)


class Run:
    """After `Run(tree, machine)`, `status` is the result, and the machine has the accesses."""

    def __init__(self, tree: Block, machine: Machine, values: dict[str, Any] | None = None) -> None:
        self.machine, self.depth, self.body = machine, 0, tree
        machine.store.update({(0, name): value for name, value in (values or {}).items()})
        self.stops: list[Suspended] = []
        self.status = self._routine(tree)

    def __getitem__(self, name: str) -> Any:
        return self.machine.known(self.machine.store[self.depth, name])

    def _set(self, name: str, value: Any) -> None:
        self.machine.store[self.depth, name] = value

    def value(self, expr: Expr) -> Any:
        op, args, data, _ = expr
        if op in ("const", "var"):
            return data if op == "const" else self[data]
        if op == "select":
            yes, no = (partial(self.value, arg) for arg in args[1:])
            return self.machine.branch(t.ne(self.value(args[0]), 0), yes, no)
        values = [self.value(arg) for arg in args]
        if op in _PLAIN:
            return _PLAIN[op](*values)
        if op == "apply":
            self.depth -= 100  # a scope apart from any routine's
            for parameter, value in zip(data.parameters, values, strict=True):
                self._set(parameter.data, value)
            for variable, value in data.steps:
                self._set(variable.data, result := self.value(value))
            self._leave(100)
            return result
        if op == "add_mod":
            return add_mod(values[0], values[1], data)
        if op in ("lookup", "item"):
            return t.pick(data if op == "lookup" else values[0], values[-1])
        if op in ("div", "mod"):
            return (t.div if op == "div" else t.mod)(values[0], data)
        return (data.add if op == "field_add" else data.multiply)(*values)

    def _leave(self, step: int) -> None:
        store = self.machine.store
        self.machine.store = {k: v for k, v in store.items() if k[0] != self.depth}  # type: ignore[index]
        self.depth += step

    def _routine(self, body: Block) -> Value:
        machine, outer, self.stops, self.body = self.machine, (self.stops, self.body), [], body
        entry = machine.guard
        self._block(body)
        if machine.running:
            self._stop(Status.OK.value)
        machine.resume(self.stops)
        machine.guard, (self.stops, self.body) = entry, outer
        status: Value = machine.store.pop("status")
        return status

    def _stop(self, status: Value) -> None:
        self.machine.store["status"] = status
        self.stops.append(self.machine.suspend())

    def _stop_if(self, condition: Value, status: Status) -> None:
        if not t.is_(condition, 0):
            self.machine.branch(condition, lambda: self._stop(status.value), lambda: None)

    def _block(self, block: Block) -> None:
        machine = self.machine
        for node in block:
            if not machine.running:
                return
            if isinstance(node, Let):
                self._set(node.var.data, self.value(node.value))
            elif isinstance(node, Read):
                self._set(node.var.data, machine.read(self.value(node.cell)))
                self._stop_if(t.ne(machine.hook(), 0), Status.HOOK)
                self._stop_if(t.lt(node.var.top, self[node.var.data]), Status.RANGE)
            elif isinstance(node, Write):
                machine.write(self.value(node.cell), self.value(node.value))
                self._stop_if(t.ne(machine.hook(), 0), Status.HOOK)
            elif isinstance(node, Branch):
                self.branch(node, self.value(node.selector))
            elif isinstance(node, Loop):
                for i in self.rounds(node):
                    self._set(node.var.data, i)
                    self._block(node.body)
            elif isinstance(node, Call):
                self._call(node, is_last=block is self.body and node is block[-1])
            elif isinstance(node, Stop):
                self._stop(node.status.value)
            else:
                self._flash(node)

    def rounds(self, node: Loop) -> Iterable[Value]:
        return node.order(fixed(self.value(node.count)))

    def branch(self, node: Branch, selector: Value) -> None:
        if isinstance(selector, int):
            return self._block(node.cases.get(selector, node.default))
        machine = self.machine
        if len(node.cases) == 1:
            ((key, case),) = node.cases.items()
            yes, no = (partial(self._block, block) for block in (case, node.default))
            machine.branch(machine.known(t.eq(selector, key)), yes, no)
            return
        stops, entry, done = len(self.stops), machine.guard, []
        entries = machine.cases(selector, node.cases)
        for keys, block in (*node.merged(), ([], node.default)):
            for each in cast(list[int | None], keys) or [None]:
                machine.resume([entries[each]] if each in entries else [])
            self._block(block)
            done += [machine.suspend()] if machine.running else []
        machine.resume(done)
        machine.guard = entry if done and stops == len(self.stops) else machine.guard

    def _call(self, node: Call, is_last: bool) -> None:
        machine, names = self.machine, shared_names(node.routine)
        given = {n: machine.store[self.depth, n] for n in names if (self.depth, n) in machine.store}
        for parameter, argument in zip(node.routine.parameters, node.arguments, strict=True):
            given[parameter.data] = self.value(argument)
        self.depth += 1
        machine.store.update({(self.depth, name): value for name, value in given.items()})
        status = self._routine(node.routine.body)
        results = {
            n: machine.store[self.depth, n] for n in names if (self.depth, n) in machine.store
        }
        self._leave(-1)
        machine.store.update({(self.depth, name): value for name, value in results.items()})
        self._pass_on(status, is_last)

    def _pass_on(self, status: Value, is_last: bool) -> None:
        """As the C does, a routine that ends with a call returns whatever that does."""
        fails = 1 if is_last else t.ne(status, 0)
        self.machine.branch(fails, lambda: self._stop(self.machine.known(status)), lambda: None)

    def _flash(self, node: Put | Fetch | Burn | Erase) -> None:
        machine = self.machine
        if isinstance(node, Erase):
            return self._stop_if(t.ne(machine.alter(self.value(node.offset)), 0), Status.HOOK)
        name = node.buffer.name
        buffer = list(machine.store.get((self.depth, name), (0,) * node.buffer.size))
        if isinstance(node, Burn):
            result = machine.alter(self.value(node.offset), *buffer[: fixed(self.value(node.size))])
            return self._stop_if(t.ne(result, 0), Status.HOOK)
        if isinstance(node, Put):
            index, value = self.value(node.index), self.value(node.value)
            self._set(
                name, tuple(t.ite(t.eq(index, i), value, old) for i, old in enumerate(buffer))
            )
            return
        result, data = machine.fetch(self.value(node.offset), fixed(self.value(node.size)))
        self._set(name, (*data, *buffer[len(data) :]))
        self._set(node.var.data, t.ne(result, 0))
        self._stop_if(t.bit_and(t.ne(result, 0), t.ne(result, UNREADABLE)), Status.HOOK)


def step(tree: Block, contents: Contents) -> Run:
    return Run(tree, Machine(contents))

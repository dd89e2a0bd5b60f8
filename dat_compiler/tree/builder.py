"""Collects a block from top to bottom, so that a construction reads like the code that it makes."""

from collections.abc import Iterator
from contextlib import contextmanager

from .expr import Expr, Formula, Operand, at_most, const, lift, var
from .nodes import (
    Block,
    Branch,
    Buffer,
    Call,
    Fetch,
    Let,
    Loop,
    Node,
    Put,
    Read,
    Record,
    Routine,
    Status,
    Stop,
    when,
    write,
)


class Builder:
    def __init__(self) -> None:
        self.nodes: list[Node] = []

    def read(self, name: str, cell: Operand, radix: int) -> Expr:
        variable = var(name, radix - 1)
        self.nodes.append(Read(variable, lift(cell)))
        return variable

    def let(self, name: str, value: Expr, top: int | None = None) -> Expr:
        """Name a value. `top` is for a bound that is known to be tighter than the computed one."""
        if not value.args:
            return value
        return self.variable(name, value, value.top if top is None else top)

    def variable(self, name: str, first: Operand, top: int) -> Expr:
        """A name that `set` may give other values."""
        return self.set(var(name, top), first)

    def set(self, variable: Expr, value: Operand) -> Expr:
        self.nodes.append(Let(variable, at_most(lift(value), variable.top)))
        return variable

    def write(self, cell: Operand, value: Operand) -> None:
        self.nodes.append(write(cell, value))

    def put(self, buffer: Buffer, index: Operand, value: Operand) -> None:
        self.nodes.append(Put(buffer, lift(index), lift(value)))

    def fetch(self, buffer: Buffer, offset: Operand, size: Operand) -> Expr:
        unreadable = var("unreadable", 1)
        self.nodes.append(Fetch(unreadable, buffer, lift(offset), lift(size)))
        return unreadable

    def call(self, routine: Routine, *arguments: Operand) -> None:
        self.nodes.append(Call(routine, tuple(map(lift, arguments))))

    def stop_if(self, condition: Expr, status: Status) -> None:
        with self.when(condition):
            self.add(Stop(status))

    def add(self, *nodes: Node) -> None:
        self.nodes.extend(nodes)

    def _since(self, mark: int) -> Block:
        body, self.nodes[mark:] = tuple(self.nodes[mark:]), []
        return body

    @contextmanager
    def loop(self, name: str, count: Operand, falling: bool = False) -> Iterator[Expr]:
        count, mark = lift(count), len(self.nodes)
        if count == const(1):
            yield const(0)
            return
        yield (index := var(name, max(0, count.top - 1)))
        body = self._since(mark)
        if count.top:
            self.nodes.append(Loop(index, count, body, falling))

    @contextmanager
    def when(self, condition: Expr) -> Iterator[None]:
        mark = len(self.nodes)
        yield
        body = self._since(mark)
        self.nodes.append(when(condition, body))

    @contextmanager
    def otherwise(self) -> Iterator[None]:
        branch, mark = self.nodes[-1], len(self.nodes)
        assert isinstance(branch, Branch) and not branch.default
        yield
        body = self._since(mark)
        self.nodes[-1] = Branch(branch.selector, branch.cases, body)

    def block(self, *last: Node) -> Block:
        return (*self.nodes, *last)

    def routine(self, name: str, purpose: str, *given: Record | Expr) -> Routine:
        shared = tuple(each for each in given if not isinstance(each, Expr))
        parameters = tuple(each for each in given if isinstance(each, Expr))
        return Routine(name, purpose, shared, parameters, self.block())

    def formula(self, name: str, purpose: str, result: Expr, *parameters: Expr) -> Formula:
        """Of the values named so far."""
        steps = [(node.var, node.value) for node in self.nodes if isinstance(node, Let)]
        return Formula(name, purpose, parameters, (*steps, (var(name, result.top), result)))

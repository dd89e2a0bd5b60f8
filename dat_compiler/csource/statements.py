"""C's statements and calls."""

from collections.abc import Callable, Mapping
from typing import Any

from ..logic import terms as t
from ..logic.machine import UNSET, Machine, Suspended, UnsupportedError
from ..logic.solver import witness
from .c_types import ArrayType, Pointer, PointerType
from .expressions import Expressions
from .loops import Loop
from .objects import Typed
from .reading import Node, Unit, called

Outside = Mapping[str, Callable[..., Typed]]  # functions that the program does not define

_MOST_ROUNDS = 2**21  # of all loops in one call
_MOST_OPEN_ROUNDS = 2**12  # of one loop whose end depends on the memory
_MOST_DEPTH = 32


class Execution(Expressions):
    """`call` runs a function on the machine. Methods named `do` and a node run that statement."""

    def __init__(self, unit: Unit, int_bits: int, machine: Machine, wraps: bool = True) -> None:
        super().__init__(unit, int_bits, machine, wraps)
        self.outside: Outside = {}
        self.rounds_left = _MOST_ROUNDS
        self.exits: dict[str, list[Suspended]] = {}  # the paths that have left by each keyword
        self.returns: Any = None
        self.stand_ins: dict[str, Callable[..., Typed]] = {}  # these replace calls, by name
        self.on_loop: Callable[[Loop], bool] | None = None  # True if it has run the loop
        self.function = ""  # the one that is running
        self.reads_back = False  # whether a read that follows a write must be volatile

    @property
    def configuration(self) -> str:
        """The build and the data model, as a phrase for a message."""
        return f"where int has {self.int_bits} bits"

    def parameters(self, name: str) -> list[tuple[Node, Any]]:
        listed = self.unit.functions[name].decl.type.args
        nodes = [node for node in (listed.params if listed else ()) if getattr(node, "name", None)]
        pairs = ((node, self.kind(node)) for node in nodes)
        return [(node, PointerType(k.element) if type(k) is ArrayType else k) for node, k in pairs]

    def call(self, name: str, arguments: list[Typed]) -> Typed:
        if name not in self.unit.functions:
            raise UnsupportedError(f"{name}, which is not defined as a function")
        function, machine = self.unit.functions[name], self.machine
        if (signature := self.unit.cache.get((function, self.int_bits))) is None:
            signature = self.kind(function.decl.type.type), self.parameters(name)
            self.unit.cache[function, self.int_bits] = signature
        kind, parameters = signature
        if self.depth > _MOST_DEPTH or len(parameters) != len(arguments):
            raise UnsupportedError(f"{called(name)}, which recurses or has other parameters")
        if not machine.running:
            return 0, kind
        outer = self.scopes, self.exits, self.returns, machine.guard
        self.scopes, self.exits, self.returns = [{}], {"return": []}, kind
        self.depth += 1
        caller = self.function
        self.function = name
        for (node, each), argument in zip(parameters, arguments, strict=True):
            self.scopes[0][node.name] = self.create((self.depth, node), each, [argument]), each
        self.run(function.body)
        if machine.running:
            self._return(UNSET if kind else 0)
        machine.resume(self.exits["return"])
        self.scopes, self.exits, self.returns, machine.guard = outer
        result = self.load(Pointer((self.depth, "result"), kind), kind)
        machine.store = {k: v for k, v in machine.store.items() if k[0] != self.depth}  # type: ignore[index]
        self.depth -= 1
        self.function = caller
        return result

    def FuncCall(self, node: Node) -> Typed:
        name = getattr(node.name, "name", "a pointer")
        if name not in self.unit.functions and name not in self.outside:
            raise UnsupportedError(called(str(name)))
        arguments = [self.evaluate(each) for each in (node.args.exprs if node.args else ())]
        if name in self.stand_ins:
            return self.stand_ins[name](*arguments)
        return (
            self.outside[name](*arguments) if name in self.outside else self.call(name, arguments)
        )

    def run(self, node: Node) -> None:
        if node is None or not self.machine.running:
            return
        if method := getattr(self, f"do{type(node).__name__}", None):
            method(node)
        else:
            self.check_order(node)
            self.evaluate(node)

    def _scoped(self, work: Callable[[], None]) -> None:
        self.scopes.append({})
        work()
        for pointer, _ in self.scopes.pop().values():
            self.machine.store.pop(pointer.object, None)

    def doCompound(self, node: Node) -> None:
        def items() -> None:
            for item in node.block_items or ():
                self.run(item)

        self._scoped(items)

    def doEmptyStatement(self, node: Node) -> None:
        pass

    doPragma = doStaticAssert = doEmptyStatement

    def doDecl(self, node: Node) -> None:
        if node.init:
            self.check_order(node.init)
        self.scopes[-1][node.name] = self.declare(node)

    def doDeclList(self, node: Node) -> None:
        for each in node.decls:
            self.doDecl(each)

    def doIf(self, node: Node) -> None:
        self.check_order(node.cond)
        yes, no = (lambda: self.run(node.iftrue)), (lambda: self.run(node.iffalse))
        self.machine.branch(self.truth(node.cond), yes, no)

    def _return(self, value: Any) -> None:
        self.machine.store[self.depth, "result"] = (value,)
        self.exits["return"].append(self.machine.suspend())

    def doReturn(self, node: Node) -> None:
        if node.expr:
            self.check_order(node.expr)
        self._return(self.converted(self.evaluate(node.expr), self.returns) if node.expr else 0)

    def doBreak(self, node: Node) -> None:
        self.exits[type(node).__name__].append(self.machine.suspend())

    doContinue = doBreak

    def _until(self, keyword: str, work: Callable[[], None]) -> None:
        """Run `work`, and take up again the paths that left it by this keyword."""
        machine, outer, entry = self.machine, self.exits.get(keyword, []), self.machine.guard
        self.exits[keyword] = []
        others = sum(map(len, self.exits.values()))
        work()
        left, self.exits[keyword] = self.exits[keyword], []
        machine.resume(left)
        if left and others == sum(map(len, self.exits.values())):
            machine.guard = entry
        self.exits[keyword] = outer

    def _repeat(self, node: Node, tests_first: bool) -> None:
        machine, left = self.machine, self.exits["Break"]
        while machine.running:
            if tests_first and node.cond:
                self.check_order(node.cond)
                if not t.is_(ends := t.negation(self.truth(node.cond)), 0):
                    if t.is_(ends, 1) and not left:
                        return
                    left.append(machine.suspend(ends))
                    if len(left) % 64 == 0 and witness(machine.guard) is None:
                        machine.guard = 0
            self.rounds_left, tests_first = self.rounds_left - 1, True
            if self.rounds_left < 0 or len(left) > _MOST_OPEN_ROUNDS:
                raise UnsupportedError("a loop that goes on too long")
            self.run_round(node)

    def run_round(self, node: Node) -> None:
        """Run a loop's body once, and then its step."""
        self._until("Continue", lambda: self.run(node.stmt))
        self.run(getattr(node, "next", None))

    def _loop(self, node: Node) -> None:
        if self.on_loop is None or not self.on_loop(Loop(self, node)):
            self._repeat(node, type(node).__name__ != "DoWhile")

    def doFor(self, node: Node) -> None:
        def loop() -> None:
            self.run(getattr(node, "init", None))
            self._until("Break", lambda: self._loop(node))

        self._scoped(loop)

    doWhile = doDoWhile = doFor

    def _labels(self, node: Node, kind: Any) -> dict[int | None, int]:
        """For each case, and None for the default, its place in the switch."""
        if (labels := self.unit.cache.get((node, self.int_bits))) is None:
            items = getattr(node.stmt, "block_items", None) or [node.stmt]
            if not all(type(item).__name__ in ("Case", "Default") for item in items):
                raise UnsupportedError("a switch with something before its first case")
            keys = [getattr(item, "expr", None) for item in items]
            labels = {key and self.fitted(self.number(key), kind): i for i, key in enumerate(keys)}
            self.unit.cache[node, self.int_bits] = labels
        return labels

    def doSwitch(self, node: Node) -> None:
        self.check_order(node.cond)
        machine, (selector, kind) = self.machine, self.evaluate(node.cond)
        labels = self._labels(node, self.promoted(kind))
        items = getattr(node.stmt, "block_items", None) or [node.stmt]

        def cases() -> None:
            paths = machine.cases(selector, labels)
            entries = {labels.get(key, len(items)): each for key, each in paths.items()}
            waiting, place = sorted(entries, reverse=True), 0
            while entries or machine.running:
                place = place if machine.running else waiting[-1]
                if place in entries:
                    machine.resume([entries.pop(waiting.pop())])
                if place == len(items):
                    return
                for statement in items[place].stmts or ():
                    self.run(statement)
                place += 1

        self._scoped(lambda: self._until("Break", cases))

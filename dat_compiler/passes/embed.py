"""Runs a tree on other cells: the simulation in the paper's lemmas on splitting and grouping.

The tree's own cells are called inner, and the cells that hold them outer. An outer cell is
fetched once and written once, however many inner cells live in it.
"""

from collections import Counter as Tally
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import prod

from ..algebra.logarithm import solve_congruences
from ..basics import limits
from ..basics.values import Word, from_digits, to_digits
from ..errors import LimitError
from ..tree import expr as e
from ..tree.builder import Builder
from ..tree.expr import Expr
from ..tree.nodes import Block, Branch, Let, Loop, Read, Stop, Write, all_nodes, bindings


@dataclass(frozen=True)
class Bundle:
    """Inner and outer cells that spell the same number; both map a cell to its radix.

    Outer cells are the number's digits. Inner cells are its digits too, or its residues.
    """

    inner: dict[int, int]
    outer: dict[int, int]
    residues: bool = False

    def weight(self, cell: int) -> int:
        """What one unit of an inner cell adds to the number."""
        if self.residues:
            return solve_congruences((int(c == cell), m) for c, m in self.inner.items())
        return prod(list(self.inner.values())[: list(self.inner).index(cell)])

    def divisor(self, cell: int) -> int:
        return 1 if self.residues else self.weight(cell)


class Layout:
    def __init__(self, bundles: Sequence[Bundle]) -> None:
        self.bundles = bundles
        self.home = {cell: i for i, bundle in enumerate(bundles) for cell in bundle.inner}
        outer = {cell: radix for bundle in bundles for cell, radix in bundle.outer.items()}
        self.radices = tuple(radix for _, radix in sorted(outer.items()))

    @staticmethod
    def shifted(radices: Word, offset: int) -> "Layout":
        return Layout([Bundle({i: m}, {i + offset: m}) for i, m in enumerate(radices)])

    def outward(self, word: Word) -> Word:
        cells: dict[int, int] = {}
        for bundle in self.bundles:
            number = sum(word[cell] * bundle.weight(cell) for cell in bundle.inner)
            digits = to_digits(number, bundle.outer.values())
            cells.update(zip(bundle.outer, digits, strict=True))
        return tuple(cells[i] for i in range(len(cells)))

    def inward(self, word: Word) -> Word:
        cells = {}
        for bundle in self.bundles:
            number = from_digits([word[c] for c in bundle.outer], list(bundle.outer.values()))
            cells.update({c: number // bundle.divisor(c) % m for c, m in bundle.inner.items()})
        return tuple(cells[i] for i in range(len(cells)))


@dataclass
class _Path:
    """What is known on the way to a node."""

    bound: dict[str, Expr] = field(default_factory=dict)
    numbers: dict[int, Expr] = field(default_factory=dict)  # the bundles fetched so far
    pending: dict[int, Expr] = field(default_factory=dict)  # inner writes, held for the leaf
    names: Tally[str] = field(default_factory=Tally)

    def fork(self) -> "_Path":
        return _Path(dict(self.bound), dict(self.numbers), dict(self.pending), Tally(self.names))

    def fresh(self, name: str) -> str:
        self.names[name] += 1
        return f"{name}_{self.names[name]}" if self.names[name] > 1 else name


def _without_loops(block: Block) -> Block:
    return tuple(
        each
        for node in block
        for each in (_without_loops(node.unrolled()) if isinstance(node, Loop) else (node,))
    )


def embed(tree: Block, layout: Layout) -> Block:
    return _Embedding(layout).visit(tree, _Path())


class _Embedding:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.blocks_left = limits.GATES

    def visit(self, block: Block, path: _Path) -> Block:
        self.blocks_left -= 1
        if self.blocks_left < 0:
            raise LimitError(f"the combined tree has over {limits.GATES:,} cases; use fewer cells")
        build = Builder()
        block = _without_loops(block)
        for i, node in enumerate(block):
            assert isinstance(node, Stop | Let | Branch | Read | Write)  # no medium is embedded
            if isinstance(node, Stop):
                return build.block(node)
            if isinstance(node, Let):
                self.name(build, path, node.var, e.substitute(node.value, path.bound))
            elif isinstance(node, Branch):
                if not self.branch(build, path, node, block[i + 1 :]):
                    return build.block()
            elif (cell := e.substitute(node.cell, path.bound)).op != "const":
                return build.block(self.each_cell(path, node, cell, block[i + 1 :]))
            elif isinstance(node, Read):
                self.name(build, path, node.var, self.inner_value(build, path, cell.data))
            else:
                path.pending[cell.data] = e.substitute(node.value, path.bound)
        return self.leaf(build, path)

    def name(self, build: Builder, path: _Path, variable: Expr, value: Expr) -> None:
        if value.args:
            value = build.let(path.fresh(variable.data.rstrip("_0123456789")), value, variable.top)
        path.bound[variable.data] = value

    def each_cell(self, path: _Path, node: Read | Write, cell: Expr, rest: Block) -> Branch:
        """A computed address becomes a branch with a case for each cell that it may name."""
        cases = {}
        for index in self.candidates(cell):
            fork = path.fork()
            if node.cell.op == "var":
                fork.bound[node.cell.data] = e.const(index)
            cases[index] = self.visit((replace(node, cell=e.const(index)), *rest), fork)
        last = cases.pop(max(cases))
        return Branch(cell, cases, last)

    def candidates(self, cell: Expr) -> range:
        first = cell.data if cell.op == "const" else 0
        return range(first, min(cell.top + 1, len(self.layout.home)))

    def touched(self, block: Block, *kinds: type[Read | Write]) -> set[int]:
        cells = {node.cell for node in all_nodes(block) if isinstance(node, kinds)}
        return {self.layout.home[index] for cell in cells for index in self.candidates(cell)}

    def branch(self, build: Builder, path: _Path, node: Branch, rest: Block) -> bool:
        """Add the branch. True if `rest` can still follow it; if not, each case has a copy."""
        selector = e.substitute(node.selector, path.bound)
        if selector.op == "const":
            build.add(*self.visit(node.cases.get(selector.data, node.default) + rest, path))
            return False
        shared = (
            bool(rest)
            and not path.pending
            and not any(isinstance(later, Stop) for later in all_nodes(rest))
            and not any(variable.data in path.bound for variable in bindings((node,)))
            and self.touched(rest, Read, Write) <= path.numbers.keys()
            and self.touched(rest, Write).isdisjoint(self.touched((node,), Write))
        )
        done: dict[int, Block] = {}
        names = Tally[str]()

        def visit_case(case: Block) -> Block:
            if id(case) not in done:
                fork = path.fork()
                done[id(case)] = self.visit(case if shared else case + rest, fork)
                names.update(fork.names - names)
            return done[id(case)]

        build.add(node.map(visit_case, selector))
        path.names |= names
        return shared

    def number(self, build: Builder, path: _Path, index: int) -> Expr:
        if index not in path.numbers:
            outer = self.layout.bundles[index].outer
            digits = [build.read(path.fresh("letter"), *c) for c in outer.items()]
            value = e.number(digits, list(outer.values()))
            path.numbers[index] = build.let(path.fresh("whole"), value) if value.args else value
        return path.numbers[index]

    def inner_value(self, build: Builder, path: _Path, cell: int) -> Expr:
        index = self.layout.home[cell]
        bundle = self.layout.bundles[index]
        number = self.number(build, path, index)
        return e.mod(e.div(number, bundle.divisor(cell)), bundle.inner[cell])

    def leaf(self, build: Builder, path: _Path) -> Block:
        writes = []
        for index in dict.fromkeys(self.layout.home[cell] for cell in path.pending):
            bundle = self.layout.bundles[index]
            number = self.new_number(build, path, index)
            if len(bundle.outer) > 1:
                number = build.let(path.fresh("updated"), number, prod(bundle.outer.values()) - 1)
            for cell, radix in bundle.outer.items():
                digit = e.mod(number, radix) if len(bundle.outer) > 1 else number
                writes.append(Write(e.const(cell), digit))
                number = e.div(number, radix)
        return build.block(*writes)

    def new_number(self, build: Builder, path: _Path, index: int) -> Expr:
        bundle = self.layout.bundles[index]
        changed = [cell for cell in bundle.inner if cell in path.pending]
        from_scratch = bundle.residues or len(changed) == len(bundle.inner)
        total = e.const(0) if from_scratch else self.number(build, path, index)
        for cell in bundle.inner if from_scratch else changed:
            weight = bundle.weight(cell)
            if not from_scratch:
                total = e.sub(total, e.mul(self.inner_value(build, path, cell), weight))
            value = path.pending.get(cell) or self.inner_value(build, path, cell)
            total = e.add(total, e.mul(value, weight))
        wraps = bundle.residues and len(bundle.inner) > 1
        return e.mod(total, prod(bundle.inner.values())) if wraps else total

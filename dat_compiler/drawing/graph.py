"""The tree as a Graphviz graph, in the most explicit form that stays legible."""

import textwrap
from contextlib import suppress
from itertools import groupby

from ..design import Design
from ..errors import LimitError
from ..passes.fold import fold
from ..passes.prune import prune
from ..passes.unfold import unfold
from ..tree import measure, plain
from ..tree.expr import Expr, substitute, var
from ..tree.nodes import Block, Branch, Call, Let, Loop, Read, Stop, Write
from . import formulas

_MOST_LEAVES = 32  # of a plain tree
_MOST_STATEMENTS = 64  # of an unfolded tree
_MOST_NODES = 64
_MOST_EDGES = 12  # from one node
_MOST_LINES = 16  # in one box

_WRAPPER = textwrap.TextWrapper(80, max_lines=3, subsequent_indent="    ", placeholder=" …")
_STYLES = {
    "read": 'shape=ellipse, fillcolor="#dbe9f6"',
    "test": 'shape=box, style="filled,rounded", fillcolor="#dbe9f6"',
    "work": 'shape=box, fillcolor="#f4f4f4"',
    "leaf": 'shape=box, fillcolor="#fde8cc"',
    "more": "shape=plaintext, fillcolor=white",
}


def _quoted(*lines: str, end: str = "") -> str:
    escaped = (line.replace("\\", "\\\\").replace('"', '\\"') + end for line in lines)
    return f'"{"".join(escaped)}"'


def _ranges(keys: list[int]) -> str:
    runs = [[key for _, key in run] for _, run in groupby(enumerate(keys), lambda p: p[1] - p[0])]
    parts = [f"{run[0]}..{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return textwrap.shorten(", ".join(parts), 24, placeholder=" …")


class _Graph:
    """Nodes are made from the leaves up. Equal cases of one branch are drawn once."""

    def __init__(self) -> None:
        self.count = 0
        self.lines: list[str] = []

    def node(self, style: str, text: list[str], edges: dict[int, str]) -> int:
        self.count += 1
        if len(text) > _MOST_LINES:
            text = [*text[:10], f"… {len(text) - 14:,} more lines …", *text[-4:]]
        rows = [row for line in text for row in _WRAPPER.wrap(line)]
        label = _quoted(*rows, end="\\l" if style in ("work", "leaf") else "\\n")
        self.lines.append(f"n{self.count} [label={label}, {_STYLES[style]}];")
        self.lines += [f"n{self.count} -> n{to} [label={_quoted(e)}];" for to, e in edges.items()]
        return self.count

    def block(self, block: Block, names: dict[str, Expr], after: int | None) -> int:
        """Draw `block`, which leads on to the node `after`. A fixed cell goes by its own name."""
        names, style = dict(names), "work"
        text: list[str] = []

        def spelled(expr: Expr) -> str:
            return formulas.spelled(substitute(expr, names))

        for i, node in enumerate(block):
            if isinstance(node, Read) and node.cell.op == "const":
                names[node.var.data] = var(f"x[{node.cell.data}]", node.var.top)
                merges = bool(text) and text[-1].startswith("read ") and len(text[-1]) < 40
                text.append(f"{text.pop() + ',' if merges else 'read'} {spelled(node.var)}")
            elif isinstance(node, Read):
                names.pop(node.var.data, None)
                text.append(f"{node.var.data} = read x[{spelled(node.cell)}]")
            elif isinstance(node, Call):
                inner = self.block(node.routine.body + block[i + 1 :], names, after)
                return self.node(style, text, {inner: ""}) if text else inner
            elif isinstance(node, Loop):
                after = self.loop(node, names, self.block(block[i + 1 :], names, after))
                break
            elif isinstance(node, Let):
                text.append(f"{node.var.data} = {spelled(node.value)}")
            elif isinstance(node, Write):
                text.append(f"x[{spelled(node.cell)}] ← {spelled(node.value)}")
                style = "leaf"
            elif isinstance(node, Stop):
                text.append(f"return {node.status.name}")
                after = None
            elif isinstance(node, Branch):
                rest, selector = block[i + 1 :], spelled(node.selector)
                edges = self.cases(node, names, self.block(rest, names, after) if rest else after)
                if text == [f"read {selector}"]:
                    return self.node("read", [selector], edges)
                after = self.node("test", [selector], edges)
                break
        if after is None:
            return self.node("leaf", text or ["no change"], {})
        return self.node(style, text, {after: ""}) if text else after

    def loop(self, node: Loop, names: dict[str, Expr], after: int) -> int:
        ends = (0, node.count.top - 1)[:: -1 if node.falling else 1]
        head = self.node("test", [f"for {node.var.data} = {ends[0]} to {ends[1]}"], {after: "done"})
        self.lines.append(f"n{head} -> n{self.block(node.body, names, head)};")
        return head

    def cases(self, node: Branch, names: dict[str, Expr], after: int | None) -> dict[int, str]:
        keys: dict[int, list[int]] = {}
        done: list[tuple[Block, int]] = []

        def drawing_of(case: Block) -> int:
            if not any(case == earlier for earlier, _ in done):
                done.append((case, self.block(case, names, after)))
            return next(number for earlier, number in done if case == earlier)

        for drawn, (key, case) in enumerate(node.cases.items()):
            if len(keys) == _MOST_EDGES or (drawn and self.count > _MOST_NODES):
                left = f"… {len(node.cases) - drawn + 1:,} more cases"
                more = {self.node("more", [left], {}): ""}
                return {to: _ranges(chosen) for to, chosen in keys.items()} | more
            keys.setdefault(drawing_of(case), []).append(key)
        default, top = drawing_of(node.default), node.selector.top
        if node.selector.args and top == 1 and list(node.cases) == [1] and default not in keys:
            return dict.fromkeys(keys, "yes") | {default: "no"}
        others = [key for key in range(min(top, 2**16) + 1) if key not in node.cases]
        if others:
            keys[default] = sorted(keys.get(default, []) + others)
        return {to: _ranges(chosen) for to, chosen in keys.items()}


def _legible(design: Design) -> tuple[Block, str]:
    """The tree and its direction: a wide one runs across the page, a folded one down it."""
    tree = design.forward
    if measure.size(tree) < 1024 and design.alphabet**design.reads <= 1024:
        with suppress(LimitError):
            expanded = plain.expand(tree, design.radices)
            if sum(1 for _ in plain.leaves(expanded)) <= _MOST_LEAVES:
                return plain.symbolic(expanded), "LR"
    unfolded = prune(unfold(tree)) if design.reads < 64 else tree
    if measure.path_nodes(unfolded) < measure.size(unfolded) // 2 <= _MOST_STATEMENTS // 2:
        return unfolded, "LR"
    return prune(fold(tree)), "TB"


def dot_source(design: Design, title: str) -> str:
    graph, (tree, direction) = _Graph(), _legible(design)
    graph.block(tree, {}, None)
    font = 'fontname="DejaVu Sans", fontsize=11'
    lines = [
        f"graph [label={_quoted(title)}, labelloc=t, rankdir={direction}, nodesep=0.15, {font}];",
        f"node [style=filled, height=0.3, {font}];",
        f"edge [arrowsize=0.6, {font}];",
        *graph.lines,
    ]
    return "digraph counter {\n" + "".join(f"    {line}\n" for line in lines) + "}\n"

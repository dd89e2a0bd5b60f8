"""The rules for plain code in docs/architecture.md that a program can check."""

import ast

import pytest
from support import ROOT

SOURCES = sorted((ROOT / "dat_compiler").rglob("*.py"))
DEFINITIONS = (ast.ClassDef, ast.FunctionDef)
CONDITIONS = (ast.Compare, ast.BoolOp)


def without_docstring(scope):
    """Yield the public classes and functions, with their methods, that have no full sentence."""
    for node in scope.body:
        if isinstance(node, DEFINITIONS) and not node.name.startswith("_"):
            decorators = " ".join(map(ast.unparse, node.decorator_list))
            repeats_another = "overload" in decorators or ".setter" in decorators
            first_paragraph = (ast.get_docstring(node) or "").partition("\n\n")[0]
            if not repeats_another and not first_paragraph.endswith((".", ":")):
                yield node
            if isinstance(node, ast.ClassDef):
                yield from without_docstring(node)


def packed_assignments(module):
    """Yield each `a, b = c, d` whose values could be assigned one at a time."""
    for node in ast.walk(module):
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple):
            targets = {ast.unparse(each) for each in node.targets[0].elts}
            is_exchange = any(ast.unparse(each) in targets for each in ast.walk(node.value))
            if isinstance(node.value, ast.Tuple) and not is_exchange:
                yield node


def text_times_condition(module):
    """Yield each product of a string or a list with a condition."""
    for node in ast.walk(module):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            is_text = isinstance(node.left, ast.JoinedStr | ast.List) or (
                isinstance(node.left, ast.Constant) and isinstance(node.left.value, str)
            )
            if is_text and isinstance(node.right, CONDITIONS):
                yield node


@pytest.mark.parametrize(
    ("rule", "breach"),
    [
        (without_docstring, "class Page:\n    'A page.'\n    def marks(self): pass"),
        (packed_assignments, "pages, bits = 2, 64"),
        (text_times_condition, "note = ', with hooks' * (storage == 'hooks')"),
    ],
    ids=["docstrings", "assignments", "conditions"],
)
def test_the_source_follows(rule, breach):
    assert len(list(rule(ast.parse(breach)))) == 1
    places = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in SOURCES
        for node in rule(ast.parse(path.read_text()))
    ]
    assert not places, "\n".join(places)


def test_no_template_line_needs_scrolling():
    long_lines = [
        f"{path.relative_to(ROOT)}:{number}"
        for path in (ROOT / "templates").rglob("*.j2")
        for number, line in enumerate(path.read_text().splitlines(), 1)
        if len(line) > 100
    ]
    assert long_lines == []

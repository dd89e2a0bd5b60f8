"""Spells expressions for people."""

from ..tree.expr import Expr

_FORMS = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul": "{0}·{1}",
    "div": "{0} div {data}",
    "mod": "{0} mod {data}",
    "xor": "{0} ⊕ {1}",
    "or": "{0} | {1}",
    "and": "{0} & {1}",
    "shr": "{0} >> {1}",
    "shl": "{0} << {1}",
    "eq": "{0} = {1}",
    "ne": "{0} ≠ {1}",
    "lt": "{0} < {1}",
    "select": "{1} if {0} else {2}",
    "add_mod": "({0} + {1}) mod {data}",
    "field_add": "{0} + {1} in GF({data.order})",
    "field_mul": "{0}·{1} in GF({data.order})",
}


def spelled(expr: Expr) -> str:
    if not expr.args:
        return str(expr.data)
    if expr.op == "lookup":
        return f"{expr.data.name}[{spelled(expr.args[0])}]"
    if expr.op == "apply":
        return f"{expr.data.name}({', '.join(map(spelled, expr.args))})"
    return _FORMS[expr.op].format(*(_inside(a, expr) for a in expr.args), data=expr.data)


def _inside(expr: Expr, outer: Expr) -> str:
    bare = not expr.args or expr.op in ("lookup", "apply")
    bare |= outer.op == "select" and expr.op in ("eq", "ne", "lt")
    bare |= outer.op == "add" and expr.op in ("add", "mul")
    return spelled(expr) if bare else f"({spelled(expr)})"

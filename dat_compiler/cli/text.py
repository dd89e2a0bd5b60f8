"""Lays results out for people, as tables and as lists of fields."""

import json
import textwrap
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..basics.values import brief

Result = dict[str, Any]


def shown_value(value: object) -> str:
    """Spell one value of a table. None is a dash, and a large number is shortened."""
    if isinstance(value, float):
        return f"{value:,.2f}" if value < 100 else f"{value:,.0f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else brief(value) if isinstance(value, int) else str(value)


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Lay out rows under their headings. Columns of numbers are set flush right."""
    body = list(rows)
    columns = []
    for head, *values in zip(heads, *body, strict=True):
        texts = [head, *map(shown_value, values)]
        numeric = any(type(value) in (int, float) for value in values)
        width = max(map(len, texts))
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def fields(pairs: Iterable[tuple[str, object]]) -> str:
    """Lay out names and their values, one to a line, with long values wrapped."""
    return "\n".join(
        textwrap.fill(
            shown_value(value), 100, initial_indent=f"{key:14}", subsequent_indent=" " * 14
        )
        for key, value in pairs
    )


def print_result(options: Namespace, result: Any, as_text: Callable[[Any], str] = str) -> None:
    """Stop showing progress, and print the result: as JSON if that was asked for."""
    options.progress.stop()
    print(json.dumps(result, indent=2) if getattr(options, "json", False) else as_text(result))

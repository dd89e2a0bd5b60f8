"""Finds the Jinja templates and renders them."""

import re
import textwrap
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

_PACKAGE = Path(__file__).resolve().parent.parent


def _prototypes(text: str) -> list[tuple[str, str, str]]:
    """Find each declared function's name, its parameters, and their names."""
    found = re.findall(r"^int (\w+)\((.*)\);", text, re.MULTILINE)
    return [(name, each, ", ".join(re.findall(r"(\w+)(?:,|$)", each))) for name, each in found]


def _wrapped(text: str, prefix: str) -> str:
    """Fill a paragraph of a comment to the width of the page."""
    return textwrap.fill(
        " ".join(text.split()),
        96,
        initial_indent=prefix,
        subsequent_indent=prefix,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _comment(text: str) -> str:
    """Make a whole C comment of a paragraph."""
    return f"/*{_wrapped(text, ' * ')[2:]} */"


@cache
def _environment() -> jinja2.Environment:
    # A wheel carries the templates inside the package; a checkout has them beside it.
    inside = _PACKAGE / "templates"
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(
            inside if inside.is_dir() else _PACKAGE.parent / "templates"
        ),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["wrapped"] = _wrapped
    environment.filters["prototypes"] = _prototypes
    environment.filters["comment"] = _comment
    environment.filters["kind"] = lambda node: type(node).__name__
    return environment


def render(template: str, **values: Any) -> str:
    """Render the template that has this path under templates/, less its suffix."""
    return _environment().get_template(f"{template}.j2").render(values)

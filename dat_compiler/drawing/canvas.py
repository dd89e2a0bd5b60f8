"""Matplotlib figures, with no window and no global state."""

import io
from typing import Any

from ..basics.values import optional_module


def figure(width: float, height: float) -> Any:
    """Make an empty figure of this size in inches."""
    module = optional_module("matplotlib.figure", "matplotlib", "plot")
    return module.Figure((width, height), dpi=110, layout="constrained")


def rendered(picture: Any, kind: str) -> bytes:
    """Render a figure as "svg" or "png", without the metadata that changes from run to run."""
    buffer = io.BytesIO()
    picture.savefig(buffer, format=kind, metadata={"Date" if kind == "svg" else "Software": None})
    return buffer.getvalue()

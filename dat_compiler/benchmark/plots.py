"""Plots the reads of each construction against the number of cells, with the floor."""

from contextlib import suppress

from ..api.choice import counter
from ..api.figures import floor
from ..basics import limits
from ..basics.progress import OutOfEffortError, effort
from ..drawing import canvas
from ..errors import InputError

_PANELS = {
    2: ("gray", "companion", "carry", "feedback", "braid"),
    3: ("gray", "companion", "catalytic", "chain", "braid"),
    16: ("gray", "companion", "feedback", "ladder", "braid"),
}
_SIZES = (4, 6, 8, 12, 16, 20, 24, 32, 48, 64, 96, 128, 192, 256)
_LARGEST_CATALYTIC = 32  # its gates take seconds to build beyond this


def _reads(m: int, construction: str) -> dict[int, int]:
    measured = {}
    for n in _SIZES:
        if construction != "catalytic" or n <= _LARGEST_CATALYTIC:
            with suppress(InputError, OutOfEffortError), effort(most=limits.BEST_WORK):
                measured[n] = counter(m, n, construction).reads
    return measured


def reads_plot() -> bytes:
    """Draw the measured reads of the constructions at three alphabets, as a PNG file."""
    picture = canvas.figure(12, 4)
    for axes, (m, names) in zip(picture.subplots(1, 3), _PANELS.items(), strict=True):
        for name, marker in zip(names, "x^sod", strict=True):
            measured = _reads(m, name)
            axes.plot(list(measured), list(measured.values()), marker=marker, ms=4, label=name)
        cells = range(_SIZES[0], _SIZES[-1] + 1)
        axes.step(cells, [floor(m, n) for n in cells], "k--", where="post", label="floor")
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(title=f"m = {m}", xlabel="cells", ylabel="worst-case reads", ylim=(0, 18))
        axes.grid(alpha=0.3)
        axes.legend(loc="upper right", ncols=2, fontsize="small")
    return canvas.rendered(picture, "png")

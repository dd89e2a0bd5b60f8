"""Words as lines of text: from the interpreter if they are few, or else from compiled C."""

from collections.abc import Iterator
from contextlib import suppress

from ..basics.values import spaced
from ..errors import ToolError
from ..model import Counter, design_of
from ..tree import measure
from ..tree.interpreter import step

_FEW = 2**17  # nodes that the interpreter visits in the time that a build takes


def lines(counter: Counter, start: int, count: int | None) -> Iterator[bytes]:
    """Without a `count` they end with the cycle; with one they wrap round it."""
    design = design_of(counter).stepping("list")
    length, tree = design.length, design.forward
    start, count = design.run(start, count, "--")
    skipped, loops = 0 if length else start, None
    if (skipped + count) * (measure.path_nodes(tree) + counter.cells // 16) > _FEW:
        from ..native.loops import Loops

        with suppress(ToolError):  # without a compiler the interpreter does it, slowly
            loops = Loops(design)
    if loops:
        yield from map(loops.text, counter.compile().chunks(start, count))
        return
    word = counter.unrank(start) if length and start else counter.start
    for done in range(skipped + count):
        if done >= skipped:
            yield f"{spaced(word)}\n".encode()
        word = step(tree, word)

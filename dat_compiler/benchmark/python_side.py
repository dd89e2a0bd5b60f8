"""`Native` beside what a Python programmer would write instead. Each pair is timed in turn."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice, product
from typing import Any

import numpy as np

from ..model import Counter, design_of
from ..native.loops import Loops
from .steps import seconds

Work = Callable[[], object]
_WORDS, _CALLS = 2**20, 2**14


def loopless_gray(m: int, n: int) -> Iterator[tuple[int, int]]:
    """The reflected code's changes, by focus pointers."""
    word, rising, focus = [0] * n, [1] * n, list(range(n + 1))
    while (cell := focus[0]) < n:
        focus[0] = 0
        word[cell] = value = word[cell] + rising[cell]
        if value == 0 or value == m - 1:
            rising[cell] = -rising[cell]
            focus[cell], focus[cell + 1] = focus[cell + 1], cell + 1
        yield cell, value


def _looped(make: Callable[[], Iterable[object]], count: int) -> Work:
    def work() -> None:
        for _ in islice(make(), count):
            pass

    return work


def _called(function: Callable[[Any], object], argument: Any) -> Work:
    def work() -> None:
        for _ in range(_CALLS):
            function(argument)

    return work


def _pair(name: str, ours: Work, peer: str, theirs: Work, each: int) -> dict[str, Any]:
    mine, other = map(min, zip(*[(seconds(ours), seconds(theirs)) for _ in range(7)], strict=True))
    return {"name": name, "ns": mine / each * 1e9, "peer": peer, "time_ratio": mine / other}


def measure_python(counter: Counter) -> list[dict[str, Any]]:
    native, m, n, length = counter.compile(), counter.alphabet, counter.cells, counter.length
    few, many = min(length or _WORDS, _WORDS), min(length or 2**12, 2**26 // n)
    rows, (ffi, c) = native.words(0, many), Loops(design_of(counter)).library
    word = bytearray(counter.start) if m <= 256 else np.array(counter.start, native.dtype)

    def bare() -> None:
        call, pointer = c.datcNext, ffi.from_buffer
        for _ in range(_CALLS):
            call(pointer(word))

    ranges = list(map(range, counter.radices))
    pairs = [
        ("for word in native", _looped(lambda: native, few),
         "itertools.product", _looped(lambda: product(*ranges), few), few),
        ("changes", _looped(lambda: native.changes(0, few), few),
         "loopless Gray", _looped(lambda: loopless_gray(m, n), few), few),
        ("words", lambda: native.words(0, many), "copying the array", rows.copy, many),
        ("next", _called(native.next, counter.start), "a bare cffi call", bare, _CALLS),
        ("step", _called(native.step, word), "a bare cffi call", bare, _CALLS),
    ]  # fmt: skip
    if counter.has_c_rank:
        some, positions = rows[:: many // 2**10 + 1].copy(), np.empty(2**11, np.uint64)
        in_c = lambda: c.datcRanks(ffi.from_buffer(some), ffi.from_buffer(positions), len(some))  # noqa: E731
        pairs.append(("rank", lambda: native.rank(some), "a loop in C", in_c, len(some)))
    with suppress(ImportError):
        from more_itertools import gray_product

        if n > 1:
            slow = _looped(lambda: gray_product(*ranges), few // 8)
            pairs.append(
                (
                    "for word in native",
                    _looped(lambda: native, few // 8),
                    "more_itertools.gray_product",
                    slow,
                    few // 8 or 1,
                )
            )
    results = [_pair(*pair) for pair in pairs]
    if length and design_of(counter).ranking:
        jump = min(seconds(native.step, word, 10**9) for _ in range(3))
        results.append(
            {"name": "step(word, 10**9)", "ns": jump * 1e9, "peer": None, "time_ratio": None}
        )
    return results

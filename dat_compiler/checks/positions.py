"""Checks the C against Python's numbering: the start word, steps at far positions, and ranks."""

import random
from collections.abc import Iterator

import numpy as np

from ..basics.values import Word
from ..design import Design, Finding, require
from ..errors import OffCycleError
from ..tree.nodes import Status
from .probe import Probe, require_all


def sample_positions(design: Design, most: int, dice: random.Random) -> list[int]:
    """All positions if they are few; or else the ends, the landmarks, and some at random."""
    length = design.numbering.length
    if length <= most:
        return list(range(length))
    landmarks = design.numbering.landmarks(design.radices)
    marked = sorted({(mark + near) % length for mark in landmarks for near in (-1, 0)})
    chosen = {0, length - 1, *dice.sample(marked, min(len(marked), most * 3 // 4))}
    while len(chosen) < most:
        chosen.add(dice.randrange(length))
    return sorted(chosen)


def check_start(design: Design, probe: Probe) -> None:
    name = probe.subject.name
    require(probe.library.call("datcHeaderFits"), "the header's sizes are not the counter's")
    seen = probe.call("init", np.full((2, design.cells), [[0], [probe.memory.largest]]))
    wrote_start = (seen.words == design.start).all() and not seen.log["status"].any()
    require(wrote_start, f"{name}_init does not write the start word")


def check_positions(design: Design, probe: Probe) -> Iterator[Finding]:
    length, name, dice = design.numbering.length, probe.subject.name, random.Random(0)
    cost = design.cells**2 + 4 * min(design.period or 0, 2**16)  # of one unrank, roughly
    positions = sample_positions(design, max(4, min(256, 2**18 // cost)), dice)
    words = np.array([design.numbering.unrank(k) for k in positions])
    after = np.array([design.numbering.unrank((k + 1) % length) for k in positions])
    for function, given, expected in (("next", words, after), ("prev", after, words)):
        seen = probe.call(function, given)
        good = (seen.words == expected) & (seen.log["status"] == Status.OK)[:, None]
        require_all(good, given, f"{name}_{function} does not step to the neighbouring position")
    claim = "next and prev step between the words that unrank gives"
    if probe.subject.ranks:
        require(design.ranks_in(), f"the header declares {name}_rank, and the counter has none")
        _check_unrank(design, probe, positions, words)
        strangers = [tuple(map(dice.randrange, design.radices)) for _ in positions]
        _check_rank(design, probe, [*map(tuple, words.tolist()), *strangers])
        claim += f", and {name}_rank and {name}_unrank agree"
    claim += f", at {len(positions):,} positions"
    yield Finding("walked" if len(positions) == length else "sampled", claim)


def _check_unrank(design: Design, probe: Probe, positions: list[int], words: np.ndarray) -> None:
    name, length = probe.subject.name, design.numbering.length
    seen = probe.call("unrank", np.full_like(words, probe.memory.largest), positions)
    good = (seen.words == words) & (seen.log["status"] == Status.OK)[:, None]
    require_all(good, words, f"{name}_unrank gives another word than Python")
    if length < 2**64:
        log = probe.call("unrank", [design.start] * 2, [length, 2**64 - 1]).log
        refused = (log["status"] == Status.POSITION).all() and not log["writes"].any()
        require(refused, f"{name}_unrank accepts a position past the end")


def _check_rank(design: Design, probe: Probe, words: list[Word]) -> None:
    def expected(word: Word) -> tuple[int, int]:
        if max(word) >= design.alphabet:
            return Status.RANGE, 0
        try:
            return Status.OK, design.numbering.rank(word)
        except OffCycleError:
            return Status.WORD, 0

    if design.alphabet <= probe.memory.largest:
        words = [*words, (design.alphabet, *words[0][1:]), (*words[0][:-1], design.alphabet)]
    seen = probe.call("rank", words)
    results = zip(seen.log["status"].tolist(), seen.positions.tolist(), strict=True)
    good = np.array([found == expected(w) for found, w in zip(results, words, strict=True)])
    failure = f"{probe.subject.name}_rank gives another result than Python"
    require_all(good & (seen.log["writes"] == 0), np.array(words), failure)

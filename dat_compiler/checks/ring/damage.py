"""A ring's `_open` and `_add` in the compiled C, on memory that is whole, torn or damaged."""

import random
from collections.abc import Iterator

import numpy as np

from ...basics.progress import Progress
from ...constructions.ring.format import RingBytes
from ...design import Design, Finding
from ...tree.nodes import Status
from ..positions import sample_positions
from ..probe import Probe, require_all


def _check_position(design: Design, probe: Probe, count: int, dice: random.Random) -> int:
    n, name, cycle = design.cells, probe.subject.name, design.numbering
    assert isinstance(cycle, RingBytes)
    word = np.array(cycle.unrank(count), probe.dtype)
    edge = [(count + near) % n for near in range(-2, 2)]
    cells = range(n) if n <= 32 else sorted({*edge, *range(3), dice.randrange(n)})
    values = np.arange(256) if n <= 256 else np.array([0, 255, *word[edge], *(word[edge] ^ 129)])
    places = np.repeat(cells, len(values))
    words = np.tile(word, (len(places), 1))
    words[np.arange(len(words)), places] = np.tile(values, len(cells))
    seen = probe.call("open", words)
    opened, error = seen.status == Status.OK, seen.positions.astype(np.int64) - count
    near = np.where(np.isin(places, edge), (error >= -1) & (error <= 2), error == 0)
    near &= (places != count % n) | (error == 0) | (error == 1)  # that is a power cut
    excused = (seen.status == Status.WORD) & (words != word).any(axis=1) & bool(design.warning)
    if n < 3 * cycle.digits:  # damage can look like a power cut at another count
        for row in np.flatnonzero(opened & ~near):
            other = np.array(cycle.unrank(int(seen.positions[row])))
            differing = np.flatnonzero(other != words[row]).tolist()
            excused[row] = differing == [int(seen.positions[row]) % n] != [places[row]]
        opened &= near
    unchanged = (seen.words == words).all(axis=1)
    failure = f"with at most one damaged byte, {name}_open does not find count {count:,}"
    require_all((opened & near | excused) & unchanged, words, failure)
    if "add" in probe.subject.functions:
        whole = words[:1] * 0 + word
        for amount, memories, counts in (
            (1, whole, error[:1] * 0),
            (n, words[opened], error[opened]),
        ):
            seen = probe.call("add", memories, np.full(len(memories), amount))
            right = (seen.status == Status.OK) & (
                seen.positions.astype(np.int64) == count + counts + amount
            )
            for shift in set(counts.tolist()):
                rows = counts == shift
                right[rows] &= (seen.words[rows] == cycle.unrank(count + shift + amount)).all(
                    axis=1
                )
            require_all(
                right, memories, f"{name}_add of {amount} does not leave the word of its count"
            )
    return len(words)


def check_damage(design: Design, probe: Probe, progress: Progress) -> Iterator[Finding]:
    dice, last = random.Random(0), design.numbering.length - design.cells - 4
    sample = sample_positions(design, max(12, min(64, 2**10 // design.cells)), dice)
    counts, memories = [count for count in sample if count < last], 0
    for done, count in enumerate(counts, 1):
        memories += _check_position(design, probe, count, dice)
        progress("damaging bytes", done, len(counts))
    outcome = "finds the count or says that it cannot" if design.warning else "finds the count"
    healed = ", and a lap of _add heals the byte" * ("add" in probe.subject.functions)
    claim = f"with any one byte damaged, _open {outcome}{healed}: "
    claim += f"{memories:,} memories at {len(counts)} counts"
    yield Finding("sampled", claim, of_steps=False)

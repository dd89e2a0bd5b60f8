"""`ladder`, `best`, and the rows of the paper's table."""

import json
from math import log2

import pytest
from support import mostly_long

import dat_compiler as dc


def by_the_rule(m, d, loop):
    """The data at each step, straight from the table in docs/constructions.md."""
    x, p, state = [0] * d, m - 1 + m % 2, ("loop", 0)
    while True:
        yield tuple(x)
        kind, i = state
        back = ("up", i - 1) if i else ("loop", 0)
        if kind == "loop":
            if i < d and x[i] < m - 1:
                x[i] = (x[i] + 1) % (m - 1)
            state = ("loop", i + 1) if i + 1 < loop else ("down", 0)
        elif kind == "down" and x[i] == 0 and i < d - 1:
            state = ("down", i + 1)
        elif kind == "down":
            x[i], state = {m - 2: m - 1, m - 1: m - 2}.get(x[i], x[i]), back
        else:
            x[i] = (x[i] + 1) % p
            state = ("down", i + 1) if x[i] else back


@pytest.mark.parametrize(
    ("m", "n"), [(4, 2), (4, 3), (4, 5), (5, 3), (5, 5), (6, 4), (7, 4), (9, 3)]
)
def test_every_position_follows_the_rule(m, n):
    counter = dc.counter(m, n, "ladder")
    r, word, seen = counter.reads - 1, counter.start, set()
    for k, data in zip(
        range(counter.length), by_the_rule(m, n - r, m**r - 2 * (n - r) + 1), strict=False
    ):
        assert (word[r:], counter.unrank(k), counter.rank(word)) == (data, word, k)
        seen.add(word)
        word = counter.next(word)
        assert counter.prev(word) == counter.unrank(k)
    assert word == counter.start and len(seen) == counter.length


WALKED = [(5, 3, 2, 125), (11, 5, 2, 161_051), (12, 5, 2, 229_224), (7, 6, 3, 117_649)]
WALKED += [(6, 7, 3, 257_988), (4, 9, 4, 239_928)]


@pytest.mark.parametrize(("m", "n", "reads", "length"), mostly_long(WALKED, WALKED[2:4]))
def test_walked_figures(m, n, reads, length):
    report = dc.verify(dc.counter(m, n, "ladder"), "walk", style="table")
    assert (report.length, report.reads, report.writes) == (length, reads, 2)
    assert any("right at every position" in claim for claim in report.walked)


@pytest.mark.parametrize(
    ("m", "n", "reads", "share"),
    [
        (256, 8, 2, 0.9994),
        (255, 86, 2, 1),
        (16, 6, 2, 0.927),
        (10, 12, 3, 0.930),
        pytest.param(15, 50, 3, 1, marks=pytest.mark.long),
    ],
)
def test_proved_figures(m, n, reads, share):
    counter = dc.counter(m, n, "ladder")
    report = dc.verify(counter, "proof", style="table", require="proved")
    assert (report.length_evidence, report.reads, report.writes) == ("proved", reads, 2)
    assert counter.length / m**n == pytest.approx(share, abs=5e-4) and (
        share < 1 or not counter.missing
    )


@pytest.mark.parametrize(("m", "n"), [(4, 1), (4, 4096), (5, 4096), (65536, 700), (65535, 2)])
def test_positions_at_the_limits(m, n):
    counter = dc.counter(m, n, "ladder")
    for position in (counter.length - 2, counter.length // 7):
        assert counter.rank(counter.next(counter.unrank(position))) == position + 1


def test_a_word_off_the_cycle():
    counter, word = dc.counter(12, 5, "ladder"), (11, 11, 0, 0, 0)
    for function in (counter.rank, counter.next, counter.compile().next):
        with pytest.raises(dc.OffCycleError):
            function(word)


@pytest.mark.parametrize("m", [2, 3, 4, 5, 6, 10, 16, 255, 256, 65536])
@pytest.mark.parametrize(
    "n", mostly_long([1, 2, 3, 8, 14, 40, 200, 500, 1100, 4096], [1, 3, 8, 14, 40])
)
def test_best(m, n):
    best = dc.counter(m, n, "best")
    assert 2 * best.length >= m**n
    if n > 8:
        assert best.reads <= dc.counter(
            m, n, "carry" if m == 2 else "chain" if m == 3 else "ladder"
        ).reads + (m % 2 == 0)
    if n <= 14 and m <= 16:
        rows = [
            row.counter
            for row in dc.compare(m, n)
            if row.counter and 2 * row.counter.length >= m**n
        ]
        assert (best.reads, -best.length) <= (rows[0].reads, -rows[0].length)


def test_best_does_not_depend_on_earlier_searches(monkeypatch):
    monkeypatch.setattr("dat_compiler.basics.limits.BEST_WORK", 20_000)
    first = dc.counter(2, 90, "best")
    assert dc.counter(2, 90).construction == "feedback"
    assert dc.counter(2, 90, "best") == first and first.construction == "carry"


def test_auto_points_to_best():
    assert dc.counter(256, 8, "best").construction == "ladder"
    assert (
        "best reads 2" in dc.counter(256, 8).note
        and "best reads 2" in dc.counter(256, 8, need_rank=True).note
    )


@pytest.mark.parametrize("spare", [1, 3, 8, 32])
@pytest.mark.parametrize(("m", "name"), [(2, "carry"), (6, "ladder")])
def test_spare(spare, m, name):
    counter = dc.counter(m, 60, name, spare=spare)
    assert counter.missing << spare <= m**60 and counter.writes == 2
    assert name == "ladder" or counter.reads <= 6 + spare + 2


def test_jump_reads_the_floor_forwards(datc):
    facts = json.loads(datc("info -m 2 -n 20 --construction jump --json").out)
    assert (facts["next_reads"], facts["floor"], facts["prev_reads"], facts["reads"]) == (
        5,
        5,
        20,
        20,
    )


@pytest.mark.parametrize("source", ["Fredman", "Frandsen", "Rahman", "Bose", "Brodal"])
@pytest.mark.long
def test_our_counters_meet_the_papers_rows(source, datc):
    n, log = 20, log2(20)
    rows = {
        "Fredman": (2 ** (n - 1), 2 * log, 2),
        "Frandsen": (2**n / n, log + 1, log + 1),
        "Rahman": (2 ** (n - 1), log + 4, 4),
        "Bose": (2**n - 2**n / n, 3 * log, 3),
        "Brodal": (2**n - 2 ** (n - 3), log + 3 + 2, 2),
    }
    length, reads, writes = rows[source]
    (ours,) = next(row for row in dc.paper_table(n) if row["source"].startswith(source))["measured"]
    report = json.loads(datc(f"verify {ours['options']} --method walk --style table --json").out)
    assert (ours["by"], report["length_evidence"]) == ("us", "walked")
    assert (
        int(report["length"]) >= length
        and ours["next_reads"] <= reads
        and report["writes"] <= writes
    )

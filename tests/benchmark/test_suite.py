"""The benchmark's counts and baselines. Nothing here depends on a time."""

import json

import pytest
from support import ROOT, need

from dat_compiler.api.choice import counter
from dat_compiler.benchmark.contenders import avr101, baselines
from dat_compiler.benchmark.lifetime import measure_lifetime
from dat_compiler.benchmark.python_side import loopless_gray
from dat_compiler.checks.probe import Probe


def states(contender, steps):
    probe, words = Probe(contender.subject), [contender.first]
    for _ in range(steps):
        words.append(tuple(probe.call("next", words[-1:]).words[0].tolist()))
    return words


@pytest.mark.parametrize(("m", "n"), [(2, 5), (3, 4)])
def test_baselines_visit_every_word(m, n):
    gray = counter(m, n, "gray")
    for contender in baselines(m, n):
        *words, again = states(contender, m**n)
        assert again == contender.first and len({word[:n] for word in words}) == m**n
        if "Gray" in contender.name:
            assert [gray.rank(word[:n]) for word in words] == list(range(m**n))


def test_the_avr101_baseline_counts():
    last = states(avr101(20), 700)[-1]
    assert max(int.from_bytes(last[i : i + 4], "little") for i in range(0, 16, 4)) == 700


def test_a_ring_lasts_five_times_as_long():
    row = measure_lifetime(counter(None, 20, "ring"))
    assert (row["ring"], row["avr101"], row["ratio"]) == (20, 4, 5)


@pytest.mark.long
def test_one_counter(datc):
    need("avr-gcc", "simavr", "arm-none-eabi-gcc")
    (size,) = json.loads(datc("bench -m 3 -n 20 --json").out)["sizes"]
    rows = {(row["name"], row["style"]): row for row in size["steps"]}
    odometer, tree = rows["odometer", None], rows["chain", "tree"]
    assert (odometer["worst_reads"], odometer["mean_reads"]) == (20, pytest.approx(1.5, abs=0.01))
    assert (tree["worst_reads"], tree["mean_reads"], tree["mean_writes"]) == (5, 114 / 27, 44 / 27)
    assert tree["slow_memory_worst_us"] == 5 * 112.5 + 2 * 90
    assert tree["avr_worst_cycles"] < odometer["avr_worst_cycles"]
    assert rows["chain", "table"]["cortex_m0_flash"] < tree["cortex_m0_flash"]
    assert "itertools.product" in [row["peer"] for row in size["python"]]


@pytest.mark.long
def test_a_users_counter_with_plots(datc, tmp_path):
    result = datc(f"bench {ROOT}/examples/four_three_three.json -o out")
    assert "loopless Gray" in result.out
    assert (tmp_path / "out/reads.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((tmp_path / "out/bench.json").read_text())["sizes"][0]["cells"] == 3


def test_the_python_baseline_is_a_gray_code():
    word, seen = [0] * 4, [(0,) * 4]
    for cell, value in loopless_gray(3, 4):
        word[cell] = value
        seen.append(tuple(word))
    assert seen == list(counter(3, 4, "reflected").compile())


def test_tally_beside_littlefs(datc):
    (row,) = json.loads(datc("bench --page 512 --unit 4 --json").out)["flash"]
    assert row["counts_per_erase"] == 118 > row["littlefs_counts_per_erase"] > 4
    assert 40 < row["start_bytes"] < 512 < row["littlefs_start_bytes"]

"""The report has a row for every function, and `--require` applies to each."""

import json

import pytest
from support import edited

import dat_compiler as dc

INIT = "int counter_init(counter_cell *x)\n{\n"


def test_each_function_has_a_row(datc):
    report = json.loads(datc("verify -m 3 -n 4 --json").out)
    evidence = {row["function"]: row["evidence"] for row in report["functions"]}
    assert evidence.keys() == {f"counter_{x}" for x in ("next", "prev", "init", "rank", "unrank")}
    assert {evidence[f"counter_{each}"] for each in ("next", "prev", "init")} == {"proved"}
    assert all(row["claim"] and row["not_covered"] for row in report["functions"])
    assert report["warnings"] == []


def test_a_function_that_is_only_sampled_fails_the_requirement(datc, tmp_path):
    edited(dc.generate(dc.counter(3, 4)), tmp_path, INIT, INIT + '__asm__ volatile("nop");')
    result = datc("verify counter.c --require proved")
    text = " ".join(result.out.split())
    assert result.status == 1 and text.endswith("only sampled: counter_init")
    assert "counter_init sampled not proved" in text and "assembly at counter.c:" in text
    assert "counter_next proved" in text


@pytest.mark.long
def test_an_overflow_that_only_a_small_target_has_is_shown(tmp_path):
    ring = dc.counter(None, 16, "ring")
    source = edited(
        dc.generate(ring), tmp_path, "(state->lap * 16u)", "((unsigned)state->lap << 4)"
    )
    failure = dc.verify(ring, "proof", source=source).failure
    assert "counter_open differs from its reference" in failure and "int has 16 bits" in failure

"""`datc paper`: its one-write rows, and the commands in its map of the theorems."""

import json
import shlex

import pytest

from dat_compiler.benchmark.theorems import THEOREMS


def test_one_write_rows_stand_beside_the_papers(datc):
    result = json.loads(datc("paper --json").out)
    rows = [ours for row in result["rows"] for ours in row["one_write"]]
    figures = [(r["alphabet"], r["reads"], r["writes"], r["length_evidence"]) for r in rows]
    assert figures == [(2, 9, 1, "proved"), (3, 7, 1, "proved")]
    assert len(result["theorems"]) == len(THEOREMS)


@pytest.mark.long
@pytest.mark.parametrize("theorem", THEOREMS, ids=lambda theorem: theorem.result)
def test_each_theorems_command_does_what_the_map_says(theorem, datc):
    program, *arguments = shlex.split(theorem.command)
    if program == "python":
        exec(arguments[1], {})
    else:
        assert datc(shlex.join(arguments)).status == theorem.status

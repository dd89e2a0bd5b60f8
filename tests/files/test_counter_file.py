"""Counter files and memory dumps, as people save and damage them."""

import json
import random

import pytest
from support import ROOT, SAMPLES, sample

import dat_compiler as dc
from dat_compiler.files import counter_file

HAND_WRITTEN = (ROOT / "examples/four_three_three.json").read_text()


@pytest.mark.parametrize("name", SAMPLES)
def test_saving_and_loading(name, tmp_path):
    sample(name).save(tmp_path / "a.json")
    assert dc.load(tmp_path / "a.json") == sample(name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end, tmp_path):
    (tmp_path / "a.json").write_bytes(HAND_WRITTEN.replace("\n", line_end).encode(encoding))
    assert dc.load(tmp_path / "a.json") == sample("tree")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"cells": 20', '"cells": 21', "does not match its fingerprint"),
        ('"version": 1', '"version": 2', "later dat-compiler"),
        ('"version": 1', '"version": "1"', "must be a whole number"),
        ('"version": 1', '"version": 1.0', "must be a whole number"),
        ('"dat-counter"', '"other"', "not a counter file"),
        ('"cells": 20', '"cells": 20, "cells": 20', "twice"),
        ("}\n", "", "line"),
        ('"fingerprint"', '"print"', "damaged"),
    ],
)
def test_a_damaged_file_is_refused(old, new, message, tmp_path):
    (tmp_path / "a.json").write_text(dc.generate(sample("chain")).counter_file.replace(old, new))
    with pytest.raises(dc.InputError, match=message):
        dc.load(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ('"0": 3, "1": 1', '"0": 4, "1": 1', r"tree\.then\[0\]\.then\[2\]\.write\[0\]"),
        ('"read": 2', '"read": 0', r"tree\.then\[2\] reads cell 0 a second time"),
        ("[4, 3, 3]", "[4, 3, 2]", r"tree\.then\[2\]\.then has 3 children"),
        ('"0": 3, "1": 1', '"0": 2, "1": 1', '"0 0 0" and "0 2 0" both step to "2 1 0"'),
        ('"construction": "tree"', '"construction": "Tree"', 'must be "tree" or "program"'),
        ('"radices"', '"strat": [1, 0, 0], "radices"', "strat"),
    ],
)
def test_errors_in_a_tree_point_to_the_place(old, new, place, tmp_path):
    (tmp_path / "a.json").write_text(HAND_WRITTEN.replace(old, new))
    with pytest.raises(dc.InputError, match=place):
        dc.load(tmp_path / "a.json")


def _places(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from _places(value[key])


@pytest.mark.parametrize("name", SAMPLES)
def test_nonsense_under_a_valid_fingerprint_gives_an_error_or_a_sound_counter(name, tmp_path):
    dice = random.Random(name)
    for _ in range(25):
        definition = json.loads(json.dumps(sample(name)._design.definition))
        holder, key = dice.choice(list(_places(definition)))
        holder[key] = dice.choice([None, -1, 0, 1, 2, 7, 10**30, 1.5, True, "x", [], {}, [[0]]])
        (tmp_path / "a.json").write_text(counter_file.render(definition))
        try:
            counter = dc.load(tmp_path / "a.json")
        except dc.InputError as error:
            assert "a.json" in str(error)
        else:
            assert counter.next(counter.unrank(counter.length - 1)) == counter.start


def test_deep_nesting_is_refused(tmp_path):
    (tmp_path / "a.json").write_text("[" * 100_000)
    with pytest.raises(dc.LimitError, match="nested"):
        dc.load(tmp_path / "a.json")

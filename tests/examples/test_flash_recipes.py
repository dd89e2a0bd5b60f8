"""The recipes in docs/flash.md, run as they are printed, and its table of lifetimes."""

import re

from support import ROOT, sh

import dat_compiler as dc


def test_the_recipes_keep_their_promises_through_power_cuts(tmp_path):
    recipes = re.findall(r"(?ms)^~~~c\n(.*?)^~~~$", (ROOT / "docs/flash.md").read_text())
    (tmp_path / "recipes.h").write_text("\n".join(recipes))
    counter = dc.counter(page=256, unit=4)
    dc.generate(counter).write(tmp_path)
    sh("cc", "-Wall", "-Werror", "-I.", ROOT / "tests/c/recipes.c", "counter.c", cwd=tmp_path)
    runs = {
        line.split()[0]: {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", line)}
        for line in sh(tmp_path / "a.out").splitlines()
    }

    for name in ("nonces", "cut_nonces", "blocks", "cut_blocks"):
        assert runs[name]["repeats"] == 0
    for name in ("cut_nonces", "cut_blocks", "cut_meter"):
        assert runs[name]["cuts"] > 100
    numbers_per_erase = dc.info(counter)["counts_per_erase"]
    assert runs["nonces"]["erases"] == -(-100_000 // numbers_per_erase)
    assert runs["blocks"]["erases"] == -(-1_000_000 // (1024 * numbers_per_erase))
    assert runs["meter"]["stored"] == 7000
    assert 7000 - 2 * runs["cut_meter"]["cuts"] <= runs["cut_meter"]["stored"] <= 7000


def test_the_manuals_figures():
    counter = dc.counter(part="w25q")
    text = (ROOT / "docs/flash.md").read_text().replace(",", "")
    rows = re.findall(r"(?m)^\| (\d+) \| (\d+) \| (\d+) \|$", text)
    assert len(rows) == 4
    for amount, per_erase, lifetime in rows:
        facts = dc.info(counter, amount=int(amount))
        assert (facts["saves_per_erase"], facts["lifetime"]) == (int(per_erase), lifetime)
    saves = [dc.info(counter, amount=amount)["saves_per_erase"] for amount in (28, 29)]
    assert saves[0] >= 144 > saves[1]

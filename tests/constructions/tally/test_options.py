"""The commands and options that a tally takes, and those that it refuses."""

import re
import shlex

import pytest


@pytest.mark.parametrize("suffix", ["bin", "hex", "srec"])
def test_a_factory_image_reads_back(suffix, datc):
    layout, base = "--page 256 --unit 8", "--base 0x0800F000" * (suffix != "bin")
    assert datc(f"image {layout} --count 123,456 {base} -o image.{suffix}").status == 0
    assert datc(f"rank {layout} --dump image.{suffix} {base}").out == "123456\n"
    assert "foreign" in datc(f"rank --page 256 --unit 4 --dump image.{suffix} {base}").err


@pytest.mark.parametrize(
    "command", ["list", "draw -o a.dot", "verify --method walk", "rank --word 1"]
)
def test_commands_that_make_no_sense(command, datc):
    result = datc(f"{command} --page 256 --unit 8")
    assert result.status == 2 and "makes no sense for tally" in result.err


@pytest.mark.parametrize(
    "layout",
    ["--page 32 --unit 4", "--page 1001 --unit 8", "--page 256 --unit 256",
     "--page 256 --unit 1 --programs 9", "--page 256 --unit 4 --pages 1",
     "--page 1MiB --unit 8 --pages 17", "--page 3 --unit 7 --pages 1 --programs 99"],
)  # fmt: skip
def test_an_impossible_layout_is_refused_with_one_that_works(layout, datc):
    advice = re.search(r"; (--.*) would work", datc(f"info {layout}").err)[1]
    assert datc(f"info {layout} {shlex.join(advice.split())}").status == 0

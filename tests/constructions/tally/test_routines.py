"""The counter for flash."""

import random
import re
import shlex
from dataclasses import replace

import pytest
from support import edited, mostly_long, need

import dat_compiler as dc
from dat_compiler.benchmark.targets import footprint
from dat_compiler.checks.subject import Subject
from dat_compiler.checks.tally.flash_model import FlashModel
from dat_compiler.checks.tally.rig import Rig
from dat_compiler.constructions.tally.format import Pages
from dat_compiler.tree.nodes import Status

SMALL = dc.counter(page=64, unit=4, programs=2)


def rig_of(counter, edit=lambda source: source, **options):
    subject = Subject.generated(counter._design, dc.generate(counter, **options))
    return Rig(counter._design, replace(subject, source=edit(subject.source)))


# page, pages, unit, programs, erased
LAYOUTS = [
    (128, 3, 4, 2, 0xFF),
    (4096, 2, 1, 1, 0xFF),
    (4096, 2, 1, 8, 0xFF),
    (2048, 2, 8, 1, 0xFF),
]
LAYOUTS += [
    (128, 5, 4, 1, 0),
    (96, 2, 3, 5, 0),
    (4096, 2, 512, 4, 0xFF),
    (256, 4, 2, 4, 0xFF),
    (640, 2, 32, 3, 0xFF),
]


def tally(page, pages, unit, programs, erased):
    return dc.counter(page=page, pages=pages, unit=unit, programs=programs, erased=erased)


@pytest.mark.parametrize(
    ("page", "pages", "unit", "programs", "erased"), mostly_long(LAYOUTS, LAYOUTS[:1])
)
def test_verify(page, pages, unit, programs, erased):
    report = dc.verify(tally(page, pages, unit, programs, erased))
    assert report, report.failure
    assert report.steps_evidence == "proved" or (unit >= 32 and "solver" in report.sampled[-1])
    assert "cuts" in report.walked[0] and "weak bits" in report.sampled[0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_c_the_interpreter_and_the_format_agree(layout):
    counter, dice = tally(*layout), random.Random(0)
    rig, model, pages = (
        rig_of(counter),
        FlashModel(counter._design.flash),
        Pages(counter._design.flash),
    )
    count = rig.call(model, "open").total
    for _ in range(6):
        amount = dice.choice([1, 3, pages.marks, 2**32 - 1])
        assert rig.call(model, "add", amount).total == (count := count + amount)
        word = tuple(model.read(0, model.size))
        assert counter.rank(word) == count
    assert rig.call(model, "next").status == Status.OK
    assert counter.next(word) == tuple(model.read(0, model.size))
    rig.call(model := FlashModel(model.flash), "open")
    rig.call(model, "set", 2**64 - 2)
    assert model.read(0, model.size) == dc.image(counter, 2**64 - 2)
    assert [rig.call(model, "add", 1).status for _ in "ab"] == [Status.OK, Status.POSITION]


@pytest.mark.parametrize(
    ("page", "unit", "programs"), [(2048, 1, 1), (2048, 8, 1), (2048, 4, 2), (2051, 7, 3)]
)
def test_counts_for_each_erase_and_even_wear(page, unit, programs):
    counter = dc.counter(page=page, pages=3, unit=unit, programs=programs)
    rig, model = rig_of(counter), FlashModel(counter._design.flash)
    each = dc.info(counter)["counts_per_erase"]
    rig.call(model, "open")
    writes = [len(rig.call(model, "add", 1).writes) for _ in range(4 * each)]
    assert writes == [3, *[1] * (each - 1)] * 4 and model.erases == [2, 1, 1]
    assert each >= 0.97 * page // unit * programs


def test_a_state_must_be_open_and_a_count_must_fit():
    rig, model = rig_of(SMALL, position_bits=16), FlashModel(SMALL._design.flash)
    assert [rig.call(model, name, 1)[:3:2] for name in ("add", "set")] == [(Status.CLOSED, [])] * 2
    for count, status in (65_535, Status.OK), (65_536, Status.POSITION), (2**40, Status.POSITION):
        model.planes[0] = [byte ^ 0xFF for byte in dc.image(SMALL, count)]
        assert rig.call(model, "open").status == status


@pytest.mark.long
def test_a_count_of_32_bits_is_proved_not_to_wrap(tmp_path):
    counter = dc.counter(page=256, unit=4)
    code = dc.generate(counter, position_bits=32)
    assert dc.verify(counter, source=code.write(tmp_path)[1], require="proved")
    source = edited(code, tmp_path, "if ((COUNTER_MAX_COUNT - state->count) < amount)", "if (0)")
    assert not dc.verify(counter, source=source, require="proved")


@pytest.mark.long
def test_a_memory_too_large_to_prove_says_so():
    report = dc.verify(dc.counter(page=2**17, unit=32))
    assert report and report.steps_evidence == "sampled" and "32 KiB" in report.sampled[-1]


@pytest.mark.parametrize(
    "layout",
    [
        *LAYOUTS[1:4],
        (4096, 2, 4, 2, 0xFF),
        (4096, 3, 4, 2, 0xFF),
        (4096, 3, 1, 8, 0xFF),
        (128, 2, 4, 1, 0),
    ],
)
def test_size_on_cortex_m0(layout):
    need("arm-none-eabi-gcc")
    functions = ["counter_open", "counter_add", "counter_set"]
    used = footprint("cortex-m0", dc.generate(tally(*layout)).files, functions)
    assert 500 < used.flash <= 1_850 and used.ram == 0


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

"""The EEPROM counter: wear, lifetime, foreign data and power cuts."""

import random
from dataclasses import replace

import numpy as np
import pytest
from support import edited, sample

import dat_compiler as dc
from dat_compiler.basics.progress import silent
from dat_compiler.checks.power import check_power_cuts
from dat_compiler.checks.probe import Probe
from dat_compiler.checks.subject import Subject
from dat_compiler.errors import CheckError


def ring(size, **options):
    return dc.counter(None, size, "ring", **options)


@pytest.mark.parametrize("erased", [0x00, 0xFF])
def test_blank_memory_is_count_zero(erased):
    assert ring(16, erased=erased).rank([erased] * 16) == 0


def test_the_bytes_are_as_documented():
    lap = 5 + 7 * 128
    new, old = [128 + 5, 128 + 7, 128], [4, 7, 0]
    expected = [(new if i < 10 else old)[i % 3] ^ 0xFF for i in range(16)]
    assert list(sample("ring").unrank((lap - 1) * 16 + 10)) == expected


@pytest.mark.parametrize(("size", "reads"), [(16, 8), (1024, 14)])
def test_reads(size, reads):
    assert (ring(size).reads, ring(size).writes) == (reads, 1)


@pytest.mark.parametrize(("size", "endurance"), [(16, 1_000_000), (256, 100_000)])
def test_a_whole_life(size, endurance):
    """Step k writes byte k mod n alone, so no byte is ever two writes ahead of another."""
    counter, life = ring(size, endurance=endurance), size * endurance
    assert dc.info(counter)["lifetime"] == str(life)
    native, wear, done = counter.compile(), np.zeros(size, int), 0
    for chunk in native.change_chunks(0, life):
        assert (chunk[:, 0, 0] == np.arange(done, done + len(chunk)) % size).all()
        wear += np.bincount(chunk[:, 0, 0], minlength=size)
        done += len(chunk)
    assert wear.max() == endurance
    word = bytearray(counter.start)
    native.step(word, life)
    assert counter.rank(word) == life < counter.length
    assert f"LIFETIME UINT64_C({life})" in dc.generate(counter).header


@pytest.mark.parametrize("endurance", [1, 127, 128, 16_383, 16_384, 10**14])
def test_the_count_cannot_wrap_within_the_memorys_life(endurance):
    counter = ring(20, endurance=endurance)
    assert counter.length > 20 * endurance


@pytest.mark.parametrize(
    "counter",
    [
        ring(16),
        ring(4, endurance=100),
        ring(7, endurance=1000, erased=0),
        ring(1000, endurance=10**9),
    ],
    ids=repr,
)
def test_power_cuts_on_the_compiled_c(counter):
    report = dc.verify(counter, "proof", storage="avr-eeprom")
    assert report, report.failure
    assert any("power cut" in claim for claim in report.sampled)


def test_python_reads_and_steps_torn_memory():
    counter = sample("ring")
    for count in (0, 3, 15, 16, 128 * 16 - 1, 128 * 16, counter.length - 1):
        for value in range(256):
            word = list(counter.unrank(count))
            word[count % 16] = value
            seen = counter.rank(word)
            assert (seen - count) % counter.length in (0, 1)
            assert counter.next(word) == counter.unrank((seen + 1) % counter.length)
            assert counter.prev(word) == counter.unrank((seen - 1) % counter.length)


def test_the_check_rejects_a_pointer_counter():
    counter = dc.counter(255, 4)
    subject = Subject.generated(counter._design, dc.generate(counter))
    subject = replace(subject, source=subject.source.replace("value > 254u", "0"))
    with pytest.raises(CheckError, match="power cut"):
        check_power_cuts(counter._design, Probe(subject, 3, 2), silent)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("if (last_byte != last_new) {", "if (0) {"),
        ("ahead_byte != ahead_old", "0"),
        ("found != 0u", "1"),
    ],
)
def test_the_check_rejects_a_ring_that_is_right_only_on_whole_memory(old, new, tmp_path):
    counter = sample("ring")
    source = edited(dc.generate(counter), tmp_path, old, new)
    with pytest.raises(CheckError, match="power cut"):
        check_power_cuts(
            counter._design, Probe(Subject.from_file(counter._design, source), 8, 1), silent
        )


def test_foreign_data_is_noticed():
    counter, dice = sample("ring"), random.Random(0)
    native, stepped = counter.compile(), 0
    for word in [b"calibration v1.2", *(dice.randbytes(16) for _ in range(500))]:
        with pytest.raises(dc.OffCycleError, match="foreign"):
            counter.rank(word)
        try:
            native.next(word)
            stepped += 1
        except dc.OffCycleError:
            pass
    assert stepped < 25  # a step reads only half of the bytes


def test_pointer_counters_on_eeprom_get_a_warning(datc, tmp_path):
    assert "--construction ring" in datc("generate -m 3 -n 9 --storage avr-eeprom").err
    assert "Power cuts: not safe" in (tmp_path / "counter.h").read_text()
    assert datc("generate --construction ring -n 16 --endurance 1e5 --storage avr-eeprom").err == ""
    assert "Power cuts: safe" in (tmp_path / "counter.h").read_text()

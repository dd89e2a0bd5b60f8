"""What the generated C does when a hook fails, or the counter does not fit the EEPROM."""

import pytest
from support import ROOT, need, sample, sh

import dat_compiler as dc
from dat_compiler.benchmark.targets import footprint


def test_a_failing_hook_stops_the_step(tmp_path):
    dc.generate(sample("chain"), storage="hooks").write(tmp_path)
    sh("cc", "-I.", ROOT / "tests/c/failing_hooks.c", "counter.c", cwd=tmp_path)
    assert sh(tmp_path / "a.out").split() == [
        "r:-2", "rr:-2", "rrr:-2", "rrrr:-2", "rrrrw3:-2", "rrrrw3w0:-2", "rrrrw3w0:0",
    ]  # fmt: skip


@pytest.mark.parametrize("size", ["-DEEPROM_SIZE=256", "-DEEPROM_START=0x1400"])
def test_the_guard_uses_the_size_of_a_mapped_eeprom(size, tmp_path):
    (tmp_path / "avr").mkdir()
    (tmp_path / "avr/eeprom.h").write_text("#define E2END 0x14FF\n")
    for base in (240, 241):
        dc.generate(sample("ring"), storage="avr-eeprom", base=base).write(tmp_path)
        text = sh("sh", "-c", f"cc -E -I. {size} counter.c -o out || true", cwd=tmp_path)
        assert ("passes the end" in text) == (base == 241)


def test_a_counter_past_the_end_of_the_eeprom_does_not_compile():
    need("avr-gcc")
    files = dc.generate(sample("ring"), storage="avr-eeprom", base=1009).files
    with pytest.raises(dc.ToolError, match="passes the end"):
        footprint("avr", files, ["counter_next"])

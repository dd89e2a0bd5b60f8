"""What the C costs on a microcontroller, and the examples."""

import re
import subprocess
import sys
from pathlib import Path

import emulators
import pytest
from support import ROOT, mostly_long, need, sample, sh

import dat_compiler as dc
from dat_compiler.benchmark.contenders import generated
from dat_compiler.benchmark.targets import COMPILERS, avr_cycles, footprint

DATC = Path(sys.executable).with_name("datc")


@pytest.mark.parametrize("size", [16, 100, 256, 1024])
def test_size_of_a_ring_on_avr(size):
    need("avr-gcc")
    files = dc.generate(dc.counter(None, size, "ring"), storage="avr-eeprom").files
    assert 300 < footprint("avr", files, ["counter_next", "counter_rank"]).flash <= 1024


@pytest.mark.parametrize("target", COMPILERS)
@pytest.mark.parametrize("style", mostly_long(["tree", "table"], ["table"]))
@pytest.mark.parametrize(
    "name", ["chain", "chain_wide", "feedback", "feedback_wide", "carry", "ladder_odd", "ring"]
)
def test_steps_need_no_division_and_no_static_ram(name, style, target, tmp_path):
    compiler = COMPILERS[target]
    need(compiler[0])
    for storage in ("array", "packed"):
        code = dc.generate(sample(name), style=style, storage=storage)
        used = footprint(target, code.files, ["counter_next", "counter_prev"])
        assert "counter_prev" in used.symbols
        assert not [symbol for symbol in used.symbols if "div" in symbol]
        assert used.ram == 0


def test_the_division_check_can_fail():
    need("avr-gcc")
    used = footprint("avr", dc.generate(sample("chain")).files, ["counter_unrank"])
    assert [symbol for symbol in used.symbols if "div" in symbol]


@pytest.mark.long
def test_a_large_catalytic_counter_falls_back_to_tables(datc, tmp_path):
    assert "the style is table" in datc("generate -m 3 -n 40 --construction catalytic").err
    assert sh("cc", "-Wall", "-Wconversion", "-Os", "-c", "counter.c", cwd=tmp_path) == ""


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


def make(target, folder):
    return sh(
        "make",
        "-s",
        "-C",
        ROOT / "examples",
        f"OUT={folder}",
        f"DATC={DATC}",
        target,
        stdin=subprocess.DEVNULL,
        timeout=300,
    )


def test_host_examples(tmp_path):
    make("host", tmp_path)
    assert sh(tmp_path / "host_hooks") == "4222 reads and 1630 writes to reach count 1000\n"
    assert sh(tmp_path / "hour_meter") == "8000 hours; the busiest page has had 500 writes\n"
    assert sh(tmp_path / "frame_counter") == "10000 frames with 3 erases\n"


def test_cmake_example(tmp_path):
    need("cmake")
    sh("cmake", "-S", ROOT / "examples", "-B", tmp_path, f"-DDATC={DATC}")
    sh("cmake", "--build", tmp_path)
    assert "count 1000" in sh(tmp_path / "host_hooks")


def test_avr_examples(tmp_path, datc):
    need("avr-gcc", "simavr", "/usr/include/simavr")
    make("avr", tmp_path)
    assert "ticks 1000" in sh("simavr", "-m", "atmega328p", "-f", "16000000", "avr_ticks.elf")
    for count in range(1, 4):
        assert f"boot {count}." in make("boot", tmp_path)
    assert datc("rank boots.json --dump eeprom.bin --base 0x20").out == "3\n"

    eeprom, ring = tmp_path / "eeprom.bin", dc.load(tmp_path / "boots.json")
    torn = bytearray(ring.unrank(18))
    torn[2] = 0x5A
    for word, message in [
        (torn, "boot 19."),
        (ring.unrank(1_600_000), "worn out"),
        (b"calibration v1.2", "foreign data"),
    ]:
        eeprom.write_bytes((b"\xff" * 32 + bytes(word)).ljust(1024, b"\xff"))
        assert message in make("boot", tmp_path)


def test_cortex_m_example(tmp_path):
    need("arm-none-eabi-gcc")
    make("cortex-m", tmp_path)
    program = tmp_path / "cortex_m.elf"
    machine = emulators.cortex_m0(program)
    stack, entry = (int.from_bytes(machine.mem_read(at, 4), "little") for at in (0, 4))
    emulators.call(machine, entry, stack)
    counted = machine.mem_read(emulators.symbols(program)["ticks_counted"], 8)
    assert int.from_bytes(counted, "little") == 1000


def test_a_boot_counter_on_the_nrf51s_flash_controller(tmp_path):
    need("arm-none-eabi-gcc", "qemu-system-arm")
    boots = re.findall(r"^boot (\d+)", make("nrf51", tmp_path), re.M)
    assert list(map(int, boots)) == list(range(1, 601))
    assert 2 * dc.info(dc.load(tmp_path / "flash_boots.json"))["counts_per_erase"] < 600


def test_the_arduino_sketch(tmp_path):
    need("arduino-builder", "avr-gcc", "/usr/include/simavr")
    for count in range(1, 4):
        assert f"boot {count}." in make("arduino", tmp_path)


def test_the_ladders_worst_step_on_avr():
    need("avr-gcc", "simavr")
    assert all(20 < avr_cycles(each) <= 60 for each in generated(sample("ladder")))

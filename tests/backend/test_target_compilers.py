"""Every construction, style and storage: strict builds, and the same words on each target."""

import re
from functools import cache
from itertools import product

import emulators
import jinja2
import pytest
from support import ROOT, SAMPLES, image, mostly_long, need, run_from, sample, sh

import dat_compiler as dc

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]
SMALL = ["-Os", "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"]
AVR = ["avr-gcc", "-mmcu=atmega328p"]
ARM = ["arm-none-eabi-gcc", "-mcpu=cortex-m0", "-mthumb", "-ffreestanding"]
STEPS = 130
DRIVE = jinja2.Template((ROOT / "tests/c/drive.c.j2").read_text())

STORAGES = ["array", "packed", "hooks"]


def across(*usual, storages=STORAGES):
    cases = list(product(["tree", "table"], storages))
    return pytest.mark.parametrize(("style", "storage"), mostly_long(cases, usual))


@cache
def script(name):
    """The words that tests/c/drive.c.j2 must leave in memory, by the interpreter."""
    counter = sample(name)
    middle = counter.length * 2 // 3
    run = run_from(counter, counter.unrank(middle), STEPS + 1)
    words = [counter.start, counter.prev(counter.start), *run[1:], *run[-2::-1]]
    return run[0], words + ([run[0], counter.unrank(middle // 2)] if counter.has_c_rank else [])


def expected(name, storage):
    total = 0
    for word in script(name)[1]:
        for byte in b"\0" + image(sample(name), word, storage):
            total = (total * 33 + byte) % 2**32
    return total


def write_all(folder, style, storage):
    """Each counter's C and its driver. all.c has the counters together, to build them at once."""
    for name in SAMPLES:
        base = 100 if storage == "avr-eeprom" else None
        dc.generate(sample(name), name, style=style, storage=storage, base=base).write(folder)
        middle = image(sample(name), script(name)[0], storage)
        driver = DRIVE.render(name=name, storage=storage, middle=middle, steps=STEPS, bits=64)
        (folder / f"drive_{name}.c").write_text(driver)
    (folder / "all.c").write_text("".join(f'#include "{name}.c"\n' for name in SAMPLES))
    return [f"drive_{name}.c" for name in SAMPLES]


@across(("table", "packed"))
def test_on_the_host_under_sanitizers(style, storage, tmp_path):
    drivers = write_all(tmp_path, style, storage)
    calls = "".join(
        f'unsigned drive_{n}(void); int damage_{n}(void); printf("%u\\n", drive_{n}());'
        f"if (damage_{n}()) return 1;"
        for n in SAMPLES
    )
    (tmp_path / "main.c").write_text(f"#include <stdio.h>\nint main(void) {{ {calls} }}")
    checked = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-DDAMAGE"]
    sh("gcc", *checked, "all.c", "main.c", *drivers, cwd=tmp_path)
    printed = sh(tmp_path / "a.out", env={"ASAN_OPTIONS": "detect_leaks=0"})
    assert list(map(int, printed.split())) == [expected(name, storage) for name in SAMPLES]


@across(("tree", "array"))
def test_strict_host_compilers(style, storage, tmp_path):
    need("clang", "g++")
    write_all(tmp_path, style, storage)
    assert sh("gcc", *STRICT, "-O1", "-c", "all.c", cwd=tmp_path) == ""
    sources = [f"{name}.c" for name in SAMPLES]
    assert sh("clang", *STRICT, "-fsyntax-only", *sources, cwd=tmp_path) == ""
    (tmp_path / "all.cpp").write_text("".join(f'#include "{name}.h"\n' * 2 for name in SAMPLES))
    assert sh("g++", *STRICT[1:], "-fsyntax-only", "all.cpp", cwd=tmp_path) == ""


@across(("table", "array"), storages=[*STORAGES, "avr-eeprom"])
def test_cppcheck(style, storage, tmp_path):
    need("cppcheck")
    write_all(tmp_path, style, storage)
    options = ["--enable=warning,style,performance,portability", "--error-exitcode=1", "--quiet"]
    sources = [f"{name}.c" for name in SAMPLES]
    assert (
        sh(
            "cppcheck",
            *options,
            "--std=c99",
            "-U__AVR__",
            "-UE2END",
            "-UEEPROM_SIZE",
            "-U__SDCC_mcs51",
            "-DUINT8_MAX",
            *sources,
            cwd=tmp_path,
        )
        == ""
    )


@across(("table", "hooks"))
def test_on_cortex_m0(style, storage, tmp_path):
    need("arm-none-eabi-gcc")
    drivers = write_all(tmp_path, style, storage)
    assert sh(*ARM, *STRICT, "-Os", "-c", "all.c", cwd=tmp_path) == ""
    places = ["-Wl,-Ttext=0,-Tbss=0x20000000,-e0", "-nostartfiles"]
    sh(*ARM, *places, "all.o", *drivers, "-o", "a.elf", cwd=tmp_path)
    machine, symbols = (
        emulators.cortex_m0(tmp_path / "a.elf"),
        emulators.symbols(tmp_path / "a.elf"),
    )
    for name in SAMPLES:
        assert emulators.call(machine, symbols[f"drive_{name}"]) == expected(name, storage), name


@across(("table", "avr-eeprom"), storages=[*STORAGES, "avr-eeprom"])
def test_on_an_atmega328p(style, storage, tmp_path):
    need("avr-gcc", "simavr")
    write_all(tmp_path, style, storage)
    for name in SAMPLES:
        assert sh(*AVR, *STRICT, *SMALL, "-c", f"{name}.c", cwd=tmp_path) == ""
        (tmp_path / "main.c").write_text(
            f'#define BAUD_DIVISOR 0\n#include "drive_{name}.c"\n#include "avr_console.h"\n'
            f'int main(void) {{ print_line("hash ", drive_{name}()); halt(); }}'
        )
        sh(*AVR, *SMALL, "-std=c11", f"-I{ROOT}/examples", "main.c", f"{name}.o", cwd=tmp_path)
        printed = sh(
            "simavr", "-m", "atmega328p", "-f", "16000000", "a.out", cwd=tmp_path, timeout=120
        )
        assert int(re.search(r"hash (\d+)", printed)[1]) == expected(name, storage), name


@pytest.mark.parametrize("name", ["ring", "chain", "ladder_small", "ladder_odd"])
@pytest.mark.parametrize("storage", mostly_long(STORAGES, ["hooks"]))
def test_on_an_8051_in_the_small_model(name, storage, tmp_path):
    need("sdcc", "s51")
    dc.generate(sample(name), name, style="table", storage=storage, position_bits=32).write(
        tmp_path
    )
    middle = image(sample(name), script(name)[0], storage)
    driver = DRIVE.render(name=name, storage=storage, middle=middle, steps=STEPS, bits=32)
    (tmp_path / "main.c").write_text(
        f"{driver}\nstatic volatile __xdata __at(0xFFFF) char simulator;\n"
        f"void main(void) {{ const uint32_t hash = drive_{name}();"
        "for (char i = 0; i < 32; i++) { simulator = 'w'; simulator = '0' + (hash >> i & 1); }"
        "simulator = 's'; }"
    )
    sh("sdcc", "-mmcs51", "--std-c99", "--Werror", "-c", f"{name}.c", cwd=tmp_path)
    sh("sdcc", "-mmcs51", "main.c", f"{name}.rel", cwd=tmp_path)
    simulator = ["s51", "-t", "8052", "-I", "if=xram[0xffff],out=printed", "main.ihx"]
    sh(*simulator, input="run\nquit\n", cwd=tmp_path, timeout=200)
    assert int((tmp_path / "printed").read_text()[::-1], 2) == expected(name, storage)

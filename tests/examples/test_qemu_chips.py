"""The hooks for serial memories, unchanged, on QEMU's own models of those chips."""

import shlex
import subprocess

from support import ROOT, need, sh

import dat_compiler as dc

EXAMPLES = ROOT / "examples"
BOARDS = ROOT / "tests/examples/c"


def build(counter, name, hooks, board, folder):
    need("arm-none-eabi-gcc", "qemu-system-arm")
    source = dc.generate(counter, name, storage="hooks").write(folder)[1]
    program = folder / "program.elf"
    flags = shlex.split("-mcpu=cortex-m3 -mthumb -Os -Wall -Wextra -Werror -nostartfiles")
    includes = [f"-I{folder}", f"-I{EXAMPLES}", "-T", EXAMPLES / "cortex_m.ld"]
    sources = [source, EXAMPLES / hooks, BOARDS / board]
    sh("arm-none-eabi-gcc", *flags, *includes, *sources, "-o", program)
    return program


def boot(program, *machine):
    options = shlex.split("-display none -monitor none -serial none -nic none")
    command = [
        "qemu-system-arm",
        *machine,
        *options,
        "-semihosting",
        "-no-reboot",
        "-kernel",
        program,
    ]
    return sh(*command, stdin=subprocess.DEVNULL, timeout=60)


def check_boots(counter, step, boot_once, image, chip_size, base, span):
    """Boot four times on a chip that holds other data, and read the count from its image."""
    before = b"\x5a" * base
    after = b"\x5a" * (chip_size - base - span)
    image.write_bytes(before + b"\xff" * span + after)
    for boots in range(1, 5):
        assert "counted" in boot_once()
        chip = image.read_bytes()
        assert chip.startswith(before) and chip.endswith(after)
        memory = chip[base : base + span]
        assert counter.rank(tuple(memory[:: span // counter.cells])) == boots * step


def test_spi_nor_on_a_w25q64(tmp_path):
    counter = dc.counter(part="w25q")
    program = build(counter, "frames", "spi_nor.c", "ast1030_spi.c", tmp_path)
    image = tmp_path / "chip.bin"
    machine = ["-M", "ast1030-evb,fmc-model=w25q64", "-drive", f"file={image},if=mtd,format=raw"]
    check_boots(counter, 3000, lambda: boot(program, *machine), image, 8 << 20, 0x123000, 8192)


def test_serial_eeprom_on_a_24c128(tmp_path):
    counter = dc.counter(None, 16, part="24xx128")
    program = build(counter, "hours", "serial_eeprom.c", "mps2_i2c.c", tmp_path)
    image = tmp_path / "chip.bin"
    machine = ["-M", "mps2-an385", "-drive", f"file={image},if=none,id=chip,format=raw", "-device"]
    eeprom = "at24c-eeprom,bus=i2c,rom-size=16384,drive=chip,address="
    present = [*machine, f"{eeprom}0x50"]
    check_boots(counter, 25, lambda: boot(program, *present), image, 16384, 0x1240, 1024)
    assert "failed" in boot(program, *machine, f"{eeprom}0x51")

"""The cost of one step: time, accesses, flash, cycles, and time on a slow memory."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..backend.templates import render
from ..csource.ports import Port
from ..csource.statements import Execution
from ..logic.machine import Machine, fixed
from ..model import design_of
from ..native.build import Recipe, load
from ..native.loops import Array
from ..native.toolchain import cores
from . import targets
from .contenders import Contender

# A serial RAM on a 400 kHz I2C bus with two address bytes. A random read moves five bytes and a
# write four, at nine clocks each.
_READ_US, _WRITE_US = 5 * 9 / 0.4, 4 * 9 / 0.4
_ROUNDS = 60


def seconds(work: Callable[..., object], *arguments: Any) -> float:
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def loop(contender: Contender) -> Callable[[int], object]:
    """A function that calls the contender's `next` so many times, on one thread."""
    memory, files = contender.subject.memory, contender.files | {"loop.c": render("bench/loop.c")}
    units = {"counter.c": ("-O2",), "loop.c": ("-O2",)}
    library = load(Recipe(files, units, "void datcLoop(void *, uint64_t);"))
    word = np.repeat(np.array(contender.first, memory.dtype), memory.stride)
    return lambda steps: library.call("datcLoop", word, steps)


def accesses(contender: Contender, steps: int) -> tuple[Array, Array, list[int]]:
    """The reads, the writes and the cells written in each of the C's first steps."""
    subject, counts, written = contender.subject, [], []
    unit, memory = subject.program((32,)).units[32], subject.memory
    word = {cell * memory.stride: letter for cell, letter in enumerate(contender.first)}
    for _ in range(steps):
        run = Execution(unit, 32, machine := Machine(lambda address: word[fixed(address)]))
        run.call("counter_next", Port(run, "counter", memory, False).handle)
        changes = [(fixed(address), fixed(value)) for _, address, (value,) in machine.writes]
        word.update(changes)
        counts.append((len(machine.reads), len(changes)))
        written += [address for address, _ in changes]
    reads, writes = np.array(counts).T
    return reads, writes, written


def _row(contender: Contender) -> dict[str, Any]:
    counter = contender.counter
    steps = min(2**12, 2**14 // (counter.reads if counter else contender.most_accesses // 4 + 1))
    period = (counter and design_of(counter).period) or 1
    reads, writes, _ = accesses(contender, period if period <= 2 * steps and period > 1 else steps)
    cost = reads * _READ_US + writes * _WRITE_US
    return {
        "name": contender.name,
        "style": contender.style,
        "worst_reads": counter.reads if counter else int(reads.max()),
        "mean_reads": float(reads.mean()),
        "worst_writes": counter.writes if counter else int(writes.max()),
        "mean_writes": float(writes.mean()),
        "cortex_m0_flash": targets.flash_bytes("cortex-m0", contender),
        "avr_flash": targets.flash_bytes("avr", contender),
        "avr_worst_cycles": targets.avr_cycles(contender),
        "slow_memory_worst_us": float(cost.max()),
        "slow_memory_mean_us": float(cost.mean()),
    }


def measure_steps(contenders: list[Contender]) -> list[dict[str, Any]]:
    """The first contender is the yardstick. Times are the best of rounds that take turns."""
    with ThreadPoolExecutor(cores()) as threads:
        rows, loops = list(threads.map(_row, contenders)), list(threads.map(loop, contenders))
    steps = 2**23 // max(16, *(contender.most_accesses for contender in contenders))
    rounds = [[seconds(run, steps) for run in loops] for _ in range(_ROUNDS)]
    best = [min(times) / steps for times in zip(*rounds, strict=True)]
    return [
        row | {"ns": spent * 1e9, "time_ratio": spent / best[0]}
        for row, spent in zip(rows, best, strict=True)
    ]

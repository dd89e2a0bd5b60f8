"""`verify` must reject broken C, and each of its checks must be able to fail."""

import json
import pickle
import random
import re
from dataclasses import replace

import pytest
from support import SAMPLES, edited, need, sample, sh

import dat_compiler as dc
from dat_compiler.basics.progress import silent
from dat_compiler.checks import walk
from dat_compiler.checks.segments import Job
from dat_compiler.checks.subject import Subject
from dat_compiler.errors import CheckError
from dat_compiler.parts.pointer import compose
from dat_compiler.parts.program import Program
from dat_compiler.tree.nodes import write

SMALL = dc.counter(3, 7)
NEXT = "int counter_next(counter_cell *x)\n{\n"
PREV = NEXT.replace("next", "prev")


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "ring"])
@pytest.mark.parametrize("storage", ["packed", "avr-eeprom"])
def test_sound_c_passes(name, storage):
    report = dc.verify(sample(name), "proof", storage=storage, style="table")
    assert report, report.failure


@pytest.mark.parametrize("size", [(3, 1000), (2, 256), (2, 300, "carry"), (6, 20)])
def test_proofs_of_long_cycles(size):
    counter = dc.counter(*size)
    report = dc.verify(counter)
    assert (report.method, report.length_evidence, report.length) == (
        "proof",
        "proved",
        counter.length,
    )
    assert (report.reads, report.writes, report.walked) == (counter.reads, 2, ())


def test_what_is_only_sampled_is_called_so():
    report = dc.verify(dc.counter(2, 100, "gray"))
    assert (report.ok, report.length_evidence, report.proved) == (True, "sampled", ())


def test_clang_can_be_the_compiler(monkeypatch):
    need("clang")
    monkeypatch.setenv("CC", "clang -w")
    report = dc.verify(dc.counter(3, 17), "walk")
    assert (report.length, report.reads, report.writes) == (3**17, 5, 2)


@pytest.mark.parametrize(
    ("old", "new", "failure"),
    [
        (NEXT, NEXT + "return 0;", "counter_next"),
        (PREV, PREV + "return counter_next(x);", "counter_prev"),
        (NEXT, NEXT + "volatile int spy = x[6];", "reads a cell that the tree does not"),
        (NEXT, NEXT + "volatile int spy = x[1];", "more reads or writes"),
        (NEXT, NEXT + "x[1] = x[1] + 0u * x[1];", "counter_next"),
        (NEXT, NEXT + "x[7] = 0;", "outside the word"),
        (NEXT, NEXT + "static long calls; if (++calls == 1L << 40) return -1;", "neither the word"),
        (NEXT, NEXT + "__builtin_trap();", "crashes"),
        (NEXT, NEXT + "for (;;) {}", "does not return"),
        ("if (a > 2u) { return COUNTER_E_RANGE; }", "", "another status"),
        ("(counter_cell)0u;", "(counter_cell)1u;", "counter_init"),
        ("+ slot;", "+ slot + 1u;", "counter_rank"),
        ("position > COUNTER_LAST", "position - 1u > COUNTER_LAST", "counter_unrank"),
    ],
)
def test_broken_c_is_rejected(old, new, failure, tmp_path):
    report = dc.verify(SMALL, source=edited(dc.generate(SMALL), tmp_path, old, new))
    assert not report and report.length is None
    assert failure in report.failure


def test_a_users_copy(datc, tmp_path):
    datc("generate -m 3 -n 7 --name odo --storage hooks")
    text = (tmp_path / "odo.c").read_text()
    (tmp_path / "mine.c").write_bytes(f"/* é */\n{text}".replace("\n", "\r\n").encode("utf-8-sig"))
    assert json.loads(datc("verify odo.json --source mine.c --json").out)["length"] == "2187"
    other = datc("verify -m 3 -n 8 --source odo.c")
    assert other.status == 1 and "another counter" in other.out
    (tmp_path / "odo.c").write_text(text + "not C")
    assert datc("verify odo.json --source odo.c").status == 2


_EDITS = {
    r"\b(\d+)u\b": lambda found: f"{int(found[1]) + 1}u",
    r" == ": lambda _: " != ",
    r" != ": lambda _: " == ",
    r" \+ ": lambda _: " - ",
    r" \^ ": lambda _: " | ",
    r"break;": lambda _: "",
    r"x\[\w+\] = [^;]*;": lambda _: "",
}
_BEHAVIOUR = """
#include <stdio.h>
#include "counter.c"
int main(void) {
    static counter_cell memory[4096];
    counter_cell *x = memory + 2048;
    unsigned long hash = 0;
    counter_init(x);
    for (long i = 0; i < 2 * STEPS; i++) {
        hash = hash * 33 + (i < STEPS ? counter_next(x) : counter_prev(x));
        for (int c = 0; c < COUNTER_CELLS; c++) hash = hash * 33 + x[c];
    }
    printf("%lu", hash);
}
"""


def behaviour(counter, folder):
    """A hash of one trip round the cycle and back, by a plain loop that `verify` has no part in."""
    (folder / "main.c").write_text(_BEHAVIOUR)
    sh("cc", "-w", f"-DSTEPS={counter.length}L", "main.c", "-o", "main", cwd=folder)
    return sh("sh", "-c", "./main || echo crashed", cwd=folder)


@pytest.mark.parametrize(
    "edits", [5, pytest.param(60, marks=pytest.mark.long)], ids=["some", "many"]
)
@pytest.mark.parametrize(
    ("size", "style"),
    [
        ((3, 7), "tree"),
        ((3, 7), "table"),
        ((2, 12), "tree"),
        ((6, 5), "table"),
        ((2, 10, "carry"), "tree"),
    ],
)
def test_both_methods_reject_each_edit_that_matters(size, style, edits, tmp_path):
    counter, dice = dc.counter(*size), random.Random(f"{size} {style}")
    code = dc.generate(counter, style=style)
    source = code.write(tmp_path)[1]
    sound, begin = behaviour(counter, tmp_path), code.source.index(NEXT)
    end = code.source.index("\n}\n", code.source.index(PREV))
    sites = [
        (m, edit)
        for p, edit in _EDITS.items()
        for m in re.compile(p).finditer(code.source, begin, end)
    ]
    dice.shuffle(sites)
    rejected = 0
    for found, edit in sites:
        if code.source[: found.start()].endswith("case "):  # a repeated label does not compile
            continue
        source.write_text(code.source[: found.start()] + edit(found) + code.source[found.end() :])
        if rejected < edits and behaviour(counter, tmp_path) != sound:
            for method in ("walk", "proof"):
                assert not dc.verify(counter, method, source=source), (method, found)
            rejected += 1
    assert rejected >= min(edits, 30)


# The walk on its own, without the comparison of paths that would find these faults first.

KERNELS = ["careful", "plain", "lanes"]
WALKED = dc.counter(3, 10)


def walk_alone(kernel, old="", new="", counter=WALKED):
    subject = Subject.generated(counter, dc.generate(counter))
    subject = replace(subject, source=subject.source.replace(old, new, 1))
    return walk.walk(Job(counter, subject, kernel), 2, None, None, silent)


@pytest.mark.parametrize("kernel", KERNELS)
def test_each_kernel_walks_the_cycle(kernel):
    assert walk_alone(kernel).position == 3**10


@pytest.mark.parametrize("kernel", KERNELS)
def test_each_kernel_notices_one_wrong_step(kernel):
    rare = " && ".join(f"x[{i}] == {v}" for i, v in enumerate(WALKED.unrank(40_000)))
    with pytest.raises(CheckError):
        walk_alone(kernel, NEXT, f"{NEXT}if ({rare}) {{ x[9] = (x[9] + 1) % 3; }}")


class Lying(dc.Counter):
    """Claims twice the length, and has an unrank that goes round twice to match."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._design.cycle.length *= 2

    def unrank(self, position):
        return WALKED.unrank(position % WALKED.length)

    def __reduce__(self):
        return type(self), (self._design.definition,)


class Misplacing(dc.Counter):
    def unrank(self, position):
        return WALKED.unrank(position if position < 30_000 else position - 9)

    __reduce__ = Lying.__reduce__


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_wrong_unrank_cannot_produce_a_pass(kernel):
    with pytest.raises(CheckError, match="early"):
        walk_alone(kernel, counter=Lying(WALKED._design.definition))
    with pytest.raises(CheckError, match="does not reach"):
        walk_alone(kernel, counter=Misplacing(WALKED._design.definition))


def test_a_counter_that_never_returns_is_reported():
    unknown = dc.from_gates([3] * 11, dc.counter(3, 14)._design.numbering.program.gates)
    with pytest.raises(CheckError, match="has not returned"):
        walk_alone("plain", NEXT, NEXT + "x[0] = 1; return 0;", unknown)


def test_the_careful_walk_checks_prev():
    with pytest.raises(CheckError, match="prev does not undo"):
        walk_alone("careful", PREV, PREV + "return 0;")


# The premises of the proof.


@pytest.mark.parametrize(
    "size", [(3, 20), (2, 32), (2, 20, "companion"), (5, 10, "catalytic"), (2, 20, "carry"),
             (2, 8, "full"), (6, 8), (6, 7, "stitched")],
)  # fmt: skip
def test_a_proof_fails_on_another_tree(size):
    design = dc.counter(*size)._design
    assert list(design.cycle.prove(design.forward))
    for tree in (design.backward, (*design.forward, write(len(design.radices) - 1, 0))):
        with pytest.raises(CheckError):
            list(design.cycle.prove(tree))


@pytest.mark.parametrize(
    ("size", "premise"),
    [((3, 20), "chain"), ((2, 32), "full order"), ((5, 10, "catalytic"), "odometer")],
)
def test_a_proof_fails_on_a_program_without_one_gate(size, premise):
    cycle = dc.counter(*size)._design.numbering
    short = Program(cycle.program.radices, cycle.program.slots[:-1])
    design = compose(cycle.pointer.radices, short, cycle.lap)
    with pytest.raises(CheckError, match=premise):
        list(design.cycle.prove(design.forward))


def test_a_proof_fails_if_the_parts_share_a_factor():
    design = pickle.loads(pickle.dumps(sample("product")))._design
    design.cycle.lap.parts[1].length = 6
    with pytest.raises(CheckError, match="share the factor"):
        design.cycle.lap.co_prime()

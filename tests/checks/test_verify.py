"""`verify` must reject broken C, and each of its checks must be able to fail."""

import json
import os
import pickle
from dataclasses import replace
from itertools import product

import pytest
from support import DATC, SAMPLES, edited, mostly_long, need, sample, sh

import dat_compiler as dc
from dat_compiler.backend.emit import emit
from dat_compiler.basics.progress import silent
from dat_compiler.checks.subject import Subject
from dat_compiler.checks.walk import cycle as walk
from dat_compiler.checks.walk.segments import Job
from dat_compiler.errors import CheckError
from dat_compiler.parts.pointer import compose
from dat_compiler.parts.program import Program
from dat_compiler.tree.nodes import write

SMALL = dc.counter(3, 7)
NEXT = "int counter_next(counter_cell *x)\n{\n"
PREV = NEXT.replace("next", "prev")


SOUND = [
    (n, *way)
    for n in SAMPLES
    for way in product(["tree", "table"], ["array", "packed", "hooks", "avr-eeprom"])
    if (n, *way) != ("catalytic", "table", "packed")
]
USUAL = [
    (n, "table", ["hooks", "array", "avr-eeprom"][i % 3])
    for i, n in enumerate(SAMPLES)
    if "ring" not in n and i % 2 == 0
]


@pytest.mark.parametrize(
    ("name", "style", "storage"), mostly_long(SOUND, [*USUAL, ("chain", "tree", "packed")])
)
def test_sound_c_is_proved(name, style, storage):
    report = dc.verify(sample(name), "proof", style=style, storage=storage, require="proved")
    assert report, (report.failure, report.sampled)


@pytest.mark.long
def test_what_outruns_the_solver_is_sampled_and_says_so(monkeypatch):
    monkeypatch.setattr("dat_compiler.logic.solver.WORK", 2_000_000)
    report = dc.verify(sample("catalytic"), "proof", style="table", storage="packed")
    assert (report.ok, report.steps_evidence) == (True, "sampled")
    assert "solver" in report.sampled[0]


LONG = [
    (3, 1000),
    (2, 256),
    (2, 300, "carry"),
    (6, 20),
    (210, 10),
    (1001, 6),
    (3, 64, "gray"),
    (2, 64, "reflected"),
]


@pytest.mark.parametrize(
    "size", mostly_long([(size,) for size in LONG], [(size,) for size in LONG[2:6]])
)
def test_proofs_of_long_cycles(size):
    counter = dc.counter(*size)
    report = dc.verify(counter, require="proved")
    assert (report.method, report.length_evidence, report.length) == (
        "proof",
        "proved",
        counter.length,
    )
    assert (report.reads, report.writes, report.walked) == (counter.reads, counter.writes, ())


def test_what_the_solver_does_not_settle_is_sampled(monkeypatch, datc):
    monkeypatch.setattr("dat_compiler.logic.solver.WORK", 1000)
    result = datc("verify -m 7 -n 30 --construction gray")
    assert result.status == 0 and "ran out" in result.out and result.out.endswith("steps sampled\n")
    assert datc("verify -m 7 -n 30 --construction gray --require proved").status == 1


@pytest.mark.parametrize("compiler", ["gcc -flto", "gcc --coverage"])
def test_other_ways_to_compile(compiler, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    command = [*DATC, "verify", "-m", "3", "-n", "5", "--require", "proved"]
    assert "steps walked" in sh(
        *command, env=os.environ | {"CC": compiler, "GCOV_PREFIX": str(tmp_path)}
    )


def test_clang_can_be_the_compiler(monkeypatch):
    need("clang")
    monkeypatch.setenv("CC", "clang -w")
    report = dc.verify(dc.counter(3, 17), "walk")
    assert (report.length, report.reads, report.writes) == (3**17, 5, 2)


def test_a_users_copy(datc, tmp_path):
    datc("generate -m 3 -n 7 --name odo --storage hooks")
    text = (tmp_path / "odo.c").read_text()
    (tmp_path / "mine.c").write_bytes(f"/* é */\n{text}".replace("\n", "\r\n").encode("utf-8-sig"))
    assert json.loads(datc("verify odo.json --source mine.c --json").out)["length"] == "2187"
    other = datc("verify -m 3 -n 8 --source odo.c")
    assert other.status == 1 and "another counter" in other.out
    (tmp_path / "odo.c").write_text(text + "not C")
    assert datc("verify odo.json --source odo.c").status == 2


# The walk on its own, without the comparison of paths that would find these faults first.

KERNELS = ["careful", "plain", "lanes"]
WALKED = dc.counter(3, 10)


def walk_alone(kernel, old="", new="", design=WALKED._design):
    subject = Subject.generated(design, emit(design))
    subject = replace(subject, source=subject.source.replace(old, new, 1))
    return walk.walk(Job(design, subject, kernel), 2, None, None, silent)


@pytest.mark.parametrize("kernel", KERNELS)
def test_each_kernel_walks_the_cycle(kernel):
    assert walk_alone(kernel).position == 3**10


@pytest.mark.parametrize("kernel", KERNELS)
def test_each_kernel_notices_one_wrong_step(kernel):
    rare = " && ".join(f"x[{i}] == {v}" for i, v in enumerate(WALKED.unrank(40_000)))
    with pytest.raises(CheckError):
        walk_alone(kernel, NEXT, f"{NEXT}if ({rare}) {{ x[9] = (x[9] + 1) % 3; }}")


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_wrong_unrank_cannot_produce_a_pass(kernel, monkeypatch):
    cycle, length = type(WALKED._design.cycle), WALKED.length
    true, make = cycle.unrank, cycle.__init__

    def lying(self, *parts):
        make(self, *parts)
        self.length *= 2

    with monkeypatch.context() as patch, pytest.raises(CheckError, match="early"):
        patch.setattr(cycle, "__init__", lying)
        patch.setattr(cycle, "unrank", lambda self, k: true(self, k % length))
        walk_alone(kernel, NEXT, NEXT + "/* twice round */", dc.counter(3, 10)._design)
    monkeypatch.setattr(cycle, "unrank", lambda self, k: true(self, k if k < 30_000 else k - 27))
    with pytest.raises(CheckError, match="does not reach"):
        walk_alone(kernel)


def test_a_counter_that_never_returns_is_reported():
    unknown = dc.from_gates([3] * 11, dc.counter(3, 14)._design.numbering.program.gates)
    with pytest.raises(CheckError, match="has not returned"):
        walk_alone("plain", NEXT, NEXT + "x[0] = 1; return 0;", unknown._design)


def test_the_careful_walk_checks_prev():
    with pytest.raises(CheckError, match="prev does not undo"):
        walk_alone("careful", PREV, PREV + "return 0;")


# The premises of the proof.


@pytest.mark.parametrize(
    "size", [(3, 20), (2, 32), (2, 20, "companion"), (5, 10, "catalytic"), (2, 20, "carry"),
             (2, 8, "full"), (6, 8), (6, 7, "stitched"), (3, 9, "gray"), (5, 9, "reflected"),
             (2, 9, "jump"), (256, 8, "ladder"), (7, 9, "ladder"), (None, 9, "ring")],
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


@pytest.mark.long
def test_a_wide_cell_is_cut_by_the_bits_that_steer_the_step(tmp_path):
    counter, cases = dc.counter(65536, 4, "stitched"), [0]

    def progress(stage, done, total):
        cases.append(done if stage.endswith("cases") else 0)

    assert dc.verify(counter, require="proved", progress=progress) and 0 < max(cases) < 1000
    read = "letter = x[0u];"
    source = edited(dc.generate(counter), tmp_path, read, read + "if (letter == 54321u) return 0;")
    assert 'the word "54321 ' in dc.verify(counter, source=source).failure


@pytest.mark.long
def test_a_packed_cell_of_which_one_bit_steers():
    counter = dc.counter(8, 10, "stitched")
    assert dc.verify(counter, "proof", style="table", storage="packed", require="proved")

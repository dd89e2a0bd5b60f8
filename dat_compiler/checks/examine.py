"""The checks in their order, and the choice between walking and proving."""

import gc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ..basics import limits
from ..basics.progress import Progress
from ..basics.values import brief
from ..csource.ports import outside_names
from ..design import Design, Evidence, Finding, require
from ..errors import CheckError, InputError, LimitError
from ..files.disk import PathLike
from ..logic import terms as t
from ..logic.machine import UnfollowedError
from ..logic.solver import UndecidedError, time_limit
from . import positions
from .header import check_header
from .probe import Probe
from .proof import routines
from .proof.steps import Steps, prev_undoes_next
from .report import Report
from .ring.damage import check_damage
from .ring.power_cuts import check_power_cuts
from .subject import Subject
from .tally import power_cuts as flash_cuts
from .tally.rig import Rig
from .walk.cycle import choose_kernel, quick_steps, ranks_quickly, walk
from .walk.segments import Job


@dataclass(frozen=True)
class Request:
    design: Design
    subject: Subject
    method: str
    jobs: int
    scheduler: str | None
    resume: PathLike | None

    def failed(self, failure: str) -> Report:
        return Report("proof" if self.method == "proof" else "walk", failure, (), (), ())


def examine(request: Request, progress: Progress) -> Report:
    examination = (_OnFlash if request.design.flash else _OnCells)(request, progress)
    findings, failure = [], None
    collecting = gc.isenabled()
    gc.disable()  # it would walk the parsed C and the terms again and again
    try:
        for finding in examination.findings():
            findings.append(finding)
    except CheckError as error:
        failure = str(error)
    finally:
        t.forget()
        if collecting:
            gc.enable()
    kinds = ("proved", "walked", "sampled")
    proved, walked, sampled = (
        tuple(f.claim for f in findings if f.evidence == kind) for kind in kinds
    )
    report = Report(examination.method, failure, proved, walked, sampled)
    weakest = max((f.evidence for f in findings if f.of_steps), key=kinds.index, default="sampled")
    return report if failure else replace(report, steps_evidence=weakest, **examination.figures)


class _Examination:
    def __init__(self, request: Request, progress: Progress) -> None:
        self.request, self.progress, self.method = request, progress, "proof"
        self.design, self.subject = request.design, request.subject
        self.figures: dict[str, Any] = {}
        small = (
            self.subject.memory.size <= 2**16 or self.design.flash
        )  # or size_t could not hold it
        self.program = self.subject.program((16, 32) if small else (32,))
        self.unseen: str | None = None  # what keeps any run of the C from standing for all runs

    def check_identity(self) -> None:
        found, right = self.subject.fingerprint, self.design.fingerprint
        require(
            found in (None, right),
            f"the header has the fingerprint {found}, and this counter has {right}: the C was "
            "generated for another counter",
        )
        self.progress("compiling", 0, None)

    def outside_help(self, *functions: str) -> str | None:
        """Whatever these functions use that is neither their arguments nor the memory."""
        try:
            for condition in self.program.uncompiled:
                return f"the code under `{condition}` is in neither model of a compiler"
            for unit in self.program.units.values():
                for name in (f"{self.subject.name}_{each}" for each in functions):
                    known = outside_names(self.subject.name)
                    for what in (
                        unit.outside_help(name, known) if name in unit.functions else [name]
                    ):
                        return f"{what} cannot be followed"
        except UnfollowedError as error:
            return f"{error} cannot be followed"
        return None

    def attempt(self, proof: Callable[[], object], *functions: str) -> str | None:
        """None if the proof goes through, or else why not. A proof that fails raises."""
        try:
            with time_limit(limits.SOLVER_SECONDS):
                proof()
        except UndecidedError as error:
            return self.outside_help(*functions) or str(error)
        except (UnfollowedError, RecursionError) as error:
            self.unseen = f"{error} cannot be followed"
            return self.unseen
        return self.outside_help() if functions else None

    def argument(self) -> Iterator[Finding]:
        """The construction's own, about the tree."""
        self.progress("checking premises", 0, None)
        found: list[Finding] = []
        why = self.attempt(lambda: found.extend(self.design.numbering.prove(self.design.forward)))
        yield from found
        if why or not found:
            yield Finding(
                "sampled", f"that the tree follows its numbering: {why or 'it has no argument'}"
            )


class _OnCells(_Examination):
    def findings(self) -> Iterator[Finding]:
        design, subject = self.design, self.subject
        self.method = self._method(settled=True)
        self.check_identity()
        with ThreadPoolExecutor(1) as compiler, suppress(UnfollowedError):
            built = compiler.submit(Probe, subject, design)
            _ = self.program.units  # read it meanwhile
        probe = built.result()
        check_header(design, subject, probe.library)
        steps = Steps(design, subject, self.program, probe.base)
        yield from self._steps(steps, probe)
        positions.check_start(design, probe)
        positions.check_failing_hooks(design, probe)
        if design.length:
            yield from positions.check_positions(design, probe)
        steps.try_others()
        if design.medium:
            yield from self._ring(probe)
        self.method = self._method(self.settled)
        yield from self._walk() if self.method == "walk" else self._prove()
        seen = self.proved and subject.memory.whole_cells
        self.figures["reads"] = min(steps.reads, design.reads) if seen else design.reads
        self.figures["writes"] = min(steps.writes, design.writes) if seen else design.writes

    def _steps(self, steps: Steps, probe: Probe) -> Iterator[Finding]:
        design, names = self.design, [name for name, _ in steps.trees()]
        why = self.attempt(lambda: steps.prove(self.progress), *names)
        self.unseen = self.unseen or self.outside_help(*names)
        words = positions.sample_words(design, probe.memory.largest, 96 if why is None else 1536)
        if why and not self.unseen:
            self.attempt(lambda: steps.try_words(words[:: len(words) // 48 + 1]))
        positions.check_steps(design, probe, words)
        self.proved = self.settled = why is None
        claim = f"{' and '.join(names)} in the C: the tree's accesses and results"
        if why:
            yield Finding("sampled", f"{claim}, on {len(words):,} words; {why}")
        else:
            hooks = ", with any hook failing" * (probe.memory.storage == "hooks")
            widths = " or ".join(map(str, self.program.widths))
            yield Finding(
                "proved",
                f"{claim}, for all memory contents{hooks}, in bounds and with no undefined "
                f"behaviour, where int has {widths} bits",
            )
        self.undone: str | None = None  # or why that is not proved
        if "prev" in names and not design.medium:  # a ring's argument covers it
            self.progress("proving that prev undoes next", 0, None)
            results: list[bool] = []
            self.undone = self.attempt(lambda: results.append(prev_undoes_next(design)))
            self.undone = self.undone or (None if results[0] else "it does not on all words")
            self.settled &= self.undone is None
            if self.undone is None:
                yield Finding("proved", "prev's tree undoes next's")

    def _ring(self, probe: Probe) -> Iterator[Finding]:
        design, subject = self.design, self.subject
        if self.method == "walk":
            yield from self.argument()
        if {"next", "prev", "rank"} <= {*subject.functions}:
            yield check_power_cuts(design, probe, self.progress)
        if "open" in subject.functions:
            yield from check_damage(design, probe, self.progress)
        if "add" in subject.functions:
            why = self.attempt(
                lambda: routines.prove_ring_add(design, subject, self.program, probe.base), "add"
            )
            claim = "_add of 1 or 2 reads each byte back, and gives E_WORN for any that differs"
            yield (
                Finding("sampled", f"_add: {why}", False)
                if why
                else Finding("proved", claim, False)
            )

    def _job(self, settled: bool) -> Job:
        return Job(self.design, self.subject, choose_kernel(self.design, self.subject, settled))

    def _method(self, settled: bool) -> str:
        if self.request.method != "auto":
            return self.request.method
        return "walk" if (self.design.length or 0) <= quick_steps(self._job(settled)) else "proof"

    def _walk(self) -> Iterator[Finding]:
        request, job = self.request, self._job(self.settled)
        most = limits.WALK_STEPS if request.method == "walk" else quick_steps(job)
        end = walk(job, request.jobs, request.scheduler, request.resume, self.progress, most)
        evidence: Evidence = "sampled" if self.unseen else "walked"
        self.figures |= {"length": end.position, "length_evidence": evidence}
        once = f", in one run; {self.unseen}" if self.unseen else ""
        yield Finding(
            evidence, f"the first return to the start word is after {end.position:,} steps{once}"
        )
        if job.kernel == "careful" and "prev" in self.subject.functions:
            yield Finding(evidence, "prev undoes each step")
        names = [each for each in ("rank", "unrank") if each in self.subject.functions]
        if names and ranks_quickly(self.design):
            walk(job._replace(kernel="ranks"), request.jobs, None, None, self.progress)
            why = self.unseen or self.outside_help(*names)
            claim = f"{' and '.join(f'_{each}' for each in names)}: right at every position"
            yield Finding(
                "sampled" if why else "walked", f"{claim}; {why}" if why else claim, False
            )

    def _prove(self) -> Iterator[Finding]:
        argument = list(self.argument())
        yield from argument
        if self.undone:
            yield Finding("sampled", f"prev undoes next: {self.undone}")
        length = brief(self.design.numbering.length)
        self.figures |= {"length": self.design.length, "length_evidence": "sampled"}
        if any(finding.evidence == "sampled" for finding in argument):
            yield Finding("sampled", f"the length {length}")
        elif not self.proved:
            yield Finding("sampled", f"the tree's cycle has {length} words, but the C is sampled")
        else:
            self.figures["length_evidence"] = "proved"
            yield Finding("proved", f"so the cycle of the C has {length} words")


class _OnFlash(_Examination):
    def findings(self) -> Iterator[Finding]:
        design, subject = self.design, self.subject
        self.check_identity()
        rig = Rig(design, subject)
        check_header(design, subject, rig.library)
        yield flash_cuts.check_seeded_cuts(rig, self.progress)
        self.progress("cutting power on a small layout", 0, None)
        yield flash_cuts.check_every_cut(flash_cuts.small_layout(design))
        names: list[str] = [
            each for each in ("open", "add", "set", "next", "rank") if each in subject.functions
        ]
        why = self.attempt(
            lambda: routines.prove_tally(design, subject, self.program, names, self.progress),
            *names,
        )
        claim = ", ".join(f"_{each}" for each in names)
        claim += " in the C: the accesses and results of their trees"
        proved = (
            f"{claim}, for all contents and hook results, in bounds and with no undefined "
            "behaviour, where int has 16 or 32 bits"
        )
        yield Finding("sampled", f"{claim}; {why}") if why else Finding("proved", proved)
        yield from self.argument()


def check_request(request: Request) -> None:
    """Refuse at once what could never finish."""
    design, method, functions = request.design, request.method, {*request.subject.functions}
    if method == "walk":
        design.stepping("a walk")
    if not (
        {"next", "add"} & functions and {"open", "rank"} & functions
        if design.flash
        else "next" in functions
    ):
        needed = "_open and _add, or _next and _rank" if design.flash else "_next"
        raise InputError(f"verify needs {needed} in the C; generate it with more --functions")
    if method == "proof" and design.length is None:
        raise LimitError("no argument gives this counter's length; --method walk would find it")
    if method == "walk" and (design.length or 0) > limits.WALK_STEPS:
        raise LimitError(
            f"a walk takes at most 2^48 steps, and this cycle has {brief(design.length or 0)}; "
            "--method proof would work"
        )

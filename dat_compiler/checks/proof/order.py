"""The proofs, in their order: the steps, the other functions, and the length."""

from collections.abc import Iterator

from ...basics.values import brief
from ...design import Finding
from .. import positions
from ..examination import Examination
from ..probe import Probe
from . import routines
from .steps import Steps, prev_undoes_next


def prove_steps(examination: Examination, steps: Steps, probe: Probe) -> Iterator[Finding]:
    """Prove that `next` and `prev` in the C are their trees, and that one undoes the other."""
    design = examination.design
    names = [name for name, _ in steps.trees()]
    why = examination.attempt(lambda: steps.prove(examination.progress), *names)
    examination.unseen = examination.unseen or examination.external_dependency(*names)
    words = positions.sample_words(design, probe.memory.largest, 96 if why is None else 1536)
    if why and not examination.unseen:
        examination.attempt(lambda: steps.try_words(words[:: len(words) // 48 + 1]))
    positions.check_steps(design, probe, words)
    examination.steps_proved = why is None
    claim = f"{' and '.join(names)} in the C: the tree's accesses and results"
    if why:
        yield Finding("sampled", f"{claim}, on {len(words):,} words; {why}")
    else:
        hooks = ", with any hook failing" if probe.memory.storage == "hooks" else ""
        widths = " or ".join(map(str, examination.program.widths))
        yield Finding(
            "proved",
            f"{claim}, for all memory contents{hooks}, in bounds and with no undefined "
            f"behaviour, where int has {widths} bits",
        )
    if "prev" in names and not design.medium:  # a ring's argument covers it
        examination.progress("proving that prev undoes next", 0, None)
        results: list[bool] = []
        why = examination.attempt(lambda: results.append(prev_undoes_next(design)))
        examination.undo_unproved = why or (None if results[0] else "it does not on all words")
        if examination.undo_unproved is None:
            yield Finding("proved", "prev's tree undoes next's")


def prove_ring(examination: Examination, probe: Probe) -> Iterator[Finding]:
    """Prove the functions that a ring has beside its steps."""
    if "add" in examination.subject.functions:
        given = examination.design, examination.subject, examination.program, probe.base
        why = examination.attempt(lambda: routines.prove_ring_add(*given), "add")
        claim = "_add of 1 or 2 reads each byte back, and gives E_WORN for any that differs"
        yield Finding("sampled", f"_add: {why}", False) if why else Finding("proved", claim, False)


def prove_tally(examination: Examination) -> Iterator[Finding]:
    """Prove that each function of a tally in the C is its routine."""
    subject = examination.subject
    names = [each for each in ("open", "add", "set", "next", "rank") if each in subject.functions]
    given = examination.design, subject, examination.program, names, examination.progress
    why = examination.attempt(lambda: routines.prove_tally(*given), *names)
    claim = ", ".join(f"_{each}" for each in names)
    claim += " in the C: the accesses and results of their trees"
    proved = (
        f"{claim}, for all contents and hook results, in bounds and with no undefined "
        "behaviour, where int has 16 or 32 bits"
    )
    yield Finding("sampled", f"{claim}; {why}") if why else Finding("proved", proved)


def check_premises(examination: Examination) -> Iterator[Finding]:
    """Check on the tree the premises of the construction's own argument."""
    design = examination.design
    examination.progress("checking premises", 0, None)
    found: list[Finding] = []
    why = examination.attempt(lambda: found.extend(design.numbering.prove(design.forward)))
    yield from found
    if why or not found:
        why = why or "it has no argument"
        yield Finding("sampled", f"that the tree follows its numbering: {why}")


def prove_length(examination: Examination) -> Iterator[Finding]:
    """Conclude the length of the C's cycle from the premises and the proof of the steps."""
    premises = list(check_premises(examination))
    yield from premises
    if examination.undo_unproved:
        yield Finding("sampled", f"prev undoes next: {examination.undo_unproved}")
    length = brief(examination.design.numbering.length)
    examination.figures |= {"length": examination.design.length, "length_evidence": "sampled"}
    if any(finding.evidence == "sampled" for finding in premises):
        yield Finding("sampled", f"the length {length}")
    elif not examination.steps_proved:
        yield Finding("sampled", f"the tree's cycle has {length} words, but the C is sampled")
    else:
        examination.figures["length_evidence"] = "proved"
        yield Finding("proved", f"so the cycle of the C has {length} words")

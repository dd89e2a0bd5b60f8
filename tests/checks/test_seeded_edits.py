"""Seeded edits: none that a plain program shows to matter may pass as proved or walked."""

import random
import re
import subprocess

import pytest
from support import ROOT, SAMPLES, image, mostly_long, run_from, sample, sh

import dat_compiler as dc

# Each kind is a pattern, and what a match becomes.
KINDS = {
    "constant": (r"(?<!case )\b(\d+)u\b", lambda found: f"{int(found[1]) + 1}u"),
    "operator": (r" (==|!=|\+|\^|<) ",
                 lambda found: {"==": " != ", "!=": " == ", "+": " - ",
                                "^": " | ", "<": " <= "}[found[1]]),
    "statement": (r"break;|x\[[^;]*\] = [^;]*;|(counter_put|eeprom_write_\w+)\([^;]*;",
                  lambda _: ";"),
    "bad letter": (r"if \((\w+) > (\d+u)\)",
                   lambda found: f"if (({found[1]} > {found[2]}) && ({found[1]} != 251u))"),
    "one letter": (r"(unsigned(?: char)? \w+ = )([^;]*(?:x\[|fetched|_get|eeprom_read)[^;]*);",
                   lambda found: f"{found[1]}(({found[2]}) == 1u) ? 0u : ({found[2]});"),
    "hook": (r"return COUNTER_E_HOOK;", lambda _: "return COUNTER_OK;"),
    "library": (r"return COUNTER_OK;", lambda _: '{ int abs(int); char *getenv(const char *); '
                'return abs(!getenv("NO_SUCH_NAME")); }'),
    "assembly": (r"return COUNTER_OK;",
                 lambda _: '{ int r = 1; __asm__ volatile("" : "+r"(r)); return r; }'),
}  # fmt: skip
_BEHAVIOUR = (ROOT / "tests/c/behaviour.c").read_text()


def behaviour(folder, storage):
    """A hash of steps from many words, by a plain program that `verify` has no part in."""
    (folder / "main.c").write_text(_BEHAVIOUR)
    sh("cc", "-w", "-I.", f"-DIS_{storage.replace('-', '_')}", "main.c", "-o", "main", cwd=folder)
    try:
        return subprocess.run(["./main"], cwd=folder, capture_output=True, timeout=5).stdout
    except subprocess.TimeoutExpired:
        return None


CASES = [
    (name, storage) for name in SAMPLES for storage in ("array", "packed", "hooks", "avr-eeprom")
]


@pytest.mark.parametrize(("name", "storage"), mostly_long(CASES, [("gray", "hooks")]))
def test_no_seeded_edit_that_matters_passes(name, storage, tmp_path, record_property):
    counter, dice = sample(name), random.Random(f"{name} {storage}")
    style = "table" if name == "catalytic" else dice.choice(["tree", "table"])
    code = dc.generate(counter, style=style, storage=storage, functions="next,prev")
    source = code.write(tmp_path)[1]
    words = run_from(counter, counter.unrank(dice.randrange(counter.length)), 300)
    words += [counter.unrank(dice.randrange(counter.length)) for _ in range(30)] + [counter.start]
    words += [
        [
            dice.choice(
                [
                    letter,
                    letter,
                    1,
                    251 % 2 ** (counter.alphabet - 1).bit_length() if storage == "packed" else 251,
                ]
            )
            for letter in word
        ]
        for word in words
    ]
    (tmp_path / "words").write_bytes(b"".join(image(counter, word, storage) for word in words))
    (tmp_path / "avr").mkdir()
    (tmp_path / "avr/eeprom.h").touch()
    sound, begin, mattered = behaviour(tmp_path, storage), code.source.index("\n{\n"), 0
    for kind, (pattern, edit) in KINDS.items():
        sites = list(re.compile(pattern).finditer(code.source, begin))
        for found in dice.sample(sites, min(len(sites), 1)):
            if code.source[: found.start()].endswith("void "):  # a definition, and no call
                continue
            source.write_text(
                code.source[: found.start()] + edit(found) + code.source[found.end() :]
            )
            if behaviour(tmp_path, storage) != sound:
                report = dc.verify(counter, "proof", source=source)
                assert not report or report.steps_evidence == "sampled", (kind, found)
                record_property(kind, "sampled" if report else "rejected")
                mattered += 1
    assert mattered >= 2

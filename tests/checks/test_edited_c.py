"""Edited C: no wrong edit may pass as proved or walked, and ordinary edits must pass."""

import random
import re
import shutil
import subprocess

import pytest
from support import ROOT, SAMPLES, edited, image, mostly_long, run_from, sample, sh

import dat_compiler as dc

SMALL = dc.counter(3, 7)
NEXT = "int counter_next(counter_cell *x)\n{\n"
PREV = NEXT.replace("next", "prev")
STUCK = "static const counter_cell s[7] = {1, 0, 0, 2}; if (!memcmp(x, s, sizeof s)) { return 0; }"


@pytest.mark.parametrize(
    ("old", "new", "failure"),
    [
        (PREV, PREV + "return counter_next(x);", "counter_prev"),
        (NEXT, NEXT + "volatile int spy = x[6];", "reads a cell that the tree does not"),
        (NEXT, NEXT + "volatile int spy = x[1];", "more reads or writes"),
        (NEXT, NEXT + "x[7] = 0;", "outside the word"),
        (NEXT, NEXT + "\n#ifdef __arm__\nreturn 0;\n#endif\n", "__arm__ is defined"),
        (NEXT, NEXT + "__builtin_trap();", "crashes"),
        pytest.param(NEXT, NEXT + "for (;;) {}", "does not return", marks=pytest.mark.long),
        (NEXT, "#include <string.h>\n" + NEXT + STUCK, "counter_next"),
        (NEXT, NEXT + "if (200 * 200 < 0) { return 0; }", "overflows.* 16 bits"),
        ("if (target > 2u)", "if ((target & 127u) > 2u)", "The C reads .* The tree reads"),
        ("(counter_cell)0u;", "(counter_cell)1u;", "counter_init"),
        ("    *position =", "if (count == 1354u) { return 0; }\n    *position =", "_rank"),
        ("position > COUNTER_LAST", "position - 1u > COUNTER_LAST", "counter_unrank"),
        ("w[COUNTER_CELLS];", "w[COUNTER_CELLS - 1];", "counter_rank|crashes"),
    ],
)
def test_broken_c_is_rejected(old, new, failure, tmp_path):
    report = dc.verify(SMALL, source=edited(dc.generate(SMALL), tmp_path, old, new))
    assert not report and report.length is None
    assert re.search(failure, report.failure)


def test_a_failure_shows_the_word_and_both_results(tmp_path):
    counter = sample("chain_wide")
    source = edited(dc.generate(counter), tmp_path, "x[3u] = ", "x[3u] = (target == 256u) ? 3u : ")
    failure = dc.verify(counter, source=source).failure
    word = tuple(map(int, re.search(r'the word "([\d ]+)"', failure)[1].split()))
    assert word[3] == 256 and "writes 3 to cell 3" in failure
    assert f"writes {counter.next(word)[3]} to cell 3" in failure.partition("The tree")[2]


@pytest.mark.parametrize(
    ("new", "named"),
    [
        (NEXT + '__asm__ volatile("" ::: "memory");', "inline assembly"),
        ("#include <stdlib.h>\n" + NEXT + 'if (getenv("NO_SUCH_NAME")) { return 0; }', "getenv"),
        ("int off;\n" + NEXT + "if (off) { return 0; }", "variable off"),
        (NEXT + "static long calls; if (++calls == 1L << 30) return -1;", "variable calls"),
        (NEXT + "goto on; on:;", "goto at counter.c:"),
    ],
)
def test_what_cannot_be_followed_lowers_the_claim(new, named, tmp_path):
    report = dc.verify(SMALL, source=edited(dc.generate(SMALL), tmp_path, NEXT, new))
    assert (report.ok, report.steps_evidence, report.length_evidence) == (
        True,
        "sampled",
        "sampled",
    )
    assert named in report.sampled[0] and not report.walked


@pytest.mark.long
def test_every_constant_in_the_header_is_checked(tmp_path):
    counter = sample("ring_strided")
    code = dc.generate(counter, storage="hooks")
    header, source, _ = code.write(tmp_path)
    constants = list(
        re.finditer(r"#define COUNTER_(\w+) [^\n\"]*?(\d+)[u)]?( |$)", code.header, re.M)
    )
    assert len(constants) == 16
    for found in constants[:8] + constants[-1:]:
        wrong = str(int(found[2]) + 1)
        header.write_text(code.header[: found.start(2)] + wrong + code.header[found.end(2) :])
        assert f"COUNTER_{found[1]} is" in dc.verify(counter, source=source).failure


@pytest.mark.parametrize("function", ["next", "prev", "init", "rank", "unrank", "add"])
def test_a_hook_whose_failure_is_lost(function, tmp_path):
    counter = sample("ring_strided")
    code = dc.generate(counter, storage="hooks")
    place = code.source.index("COUNTER_E_HOOK", code.source.index(f"int counter_{function}("))
    source = code.write(tmp_path)[1]
    source.write_text(code.source[:place] + "0" + code.source[place + 14 :])
    assert re.search(r"hook call \d+ fails", dc.verify(counter, source=source).failure)


@pytest.mark.parametrize("name", mostly_long(["boots", "odo", "code"], ["odo", "code"]))
def test_released_c_with_ordinary_edits(name, tmp_path):
    shutil.copytree(ROOT / "tests/stored/released", tmp_path, dirs_exist_ok=True)
    (tmp_path / "config.h").write_text("#ifndef CONFIG_H\n#define CONFIG_H\n#define HZ 8\n#endif\n")
    source = tmp_path / f"{name}.c"
    text = source.read_text().replace("eeprom_write_byte", "eeprom_busy_wait(); eeprom_update_byte")
    source.write_text(f'#include <string.h>\n#include "config.h"\n{text}')
    report = dc.verify(
        dc.load(source.with_suffix(".json")), "proof", source=source, require="proved"
    )
    assert report, (report.failure, report.sampled)


# Seeded edits. Each kind is a pattern, and what a match becomes.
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

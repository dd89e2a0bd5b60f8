"""Makes seeded edits in generated C, and asks a plain program which of them change behaviour."""

import re
import subprocess
from typing import NamedTuple

from support import ROOT, image, run_from

_OTHER_OPERATOR = {"==": "!=", "!=": "==", "+": "-", "-": "+", "^": "|", "|": "&", "<": "<=",
                   ">": ">=", "&&": "||", "||": "&&", "<<": ">>", ">>": "<<"}  # fmt: skip
_NARROWER = {"uint64_t": "uint32_t", "uint32_t": "uint16_t", "unsigned": "uint8_t", "int": "int8_t"}

# Each kind is a pattern, and what a match becomes.
IN_A_FUNCTION = {
    "constant": (r"(?<!case )\b(\d+|0x[\dA-F]+)u\b", lambda found: f"{int(found[1], 0) + 1}u"),
    "operator": (f" ({'|'.join(map(re.escape, _OTHER_OPERATOR))}) ",
                 lambda found: f" {_OTHER_OPERATOR[found[1]]} "),
    "statement": (r"(?<=  )(break|(\*|x\[|\w+(->|\.))[^;=]* = [^;]*|(counter|eeprom)_\w+\([^;]*);",
                  lambda _: ";"),
    "check": (r"if \([^;{]*\) \{ return [^;]*; \}", lambda _: ""),
    "type": (r"\b(uint64_t|uint32_t|unsigned|int)(?= \w+ = |\))",
             lambda found: _NARROWER[found[1]]),
    "status": (r"return (COUNTER_E_\w+|status|counter_\w+\([^;]*);",
               lambda _: "return COUNTER_OK;"),
    "argument": (r"(?<=, )(&state, )?(\w+)(?=\);)", lambda found: f"{found[0]} + 1"),
    "bad letter": (r"if \((\w+) > (\d+u)\)",
                   lambda found: f"if (({found[1]} > {found[2]}) && ({found[1]} != 251u))"),
    "one letter": (r"(unsigned(?: char)? \w+ = )([^;]*(?:x\[|fetched|_get|eeprom_read)[^;]*);",
                   lambda found: f"{found[1]}(({found[2]}) == 1u) ? 0u : ({found[2]});"),
    "library": (r"return COUNTER_OK;", lambda _: '{ int abs(int); char *getenv(const char *); '
                'return abs(!getenv("NO_SUCH_NAME")); }'),
    "assembly": (r"return COUNTER_OK;",
                 lambda _: '{ int r = 1; __asm__ volatile("" : "+r"(r)); return r; }'),
}  # fmt: skip
OUTSIDE_FUNCTIONS = {
    "macro": (r"(#define COUNTER_\w+ (?:UINT\d+_C)?\(?-?)(\d+|0x[\dA-F]+)\b",
              lambda found: f"{found[1]}{int(found[2], 0) ^ 1}"),
    "unsigned macro": (r"(#define COUNTER_\w+ )(\d+|0x[\dA-F]+)u\b",
                       lambda found: f"{found[1]}{int(found[2], 0) ^ 1}u"),
    "member": (r"(?<=    )(uint64_t|uint32_t|unsigned)(?= \w+;)",
               lambda found: _NARROWER[found[1]]),
    "table": (r"(?<=[ {])(\d+)(u?,)(?= \d|\n)", lambda found: f"{int(found[1]) ^ 1}{found[2]}"),
}  # fmt: skip

_DEFINITION = re.compile(r"^\w[^\n;(]*\bcounter_(\w+)\([^;{]*\)\n(\{\n.*?^\})", re.M | re.S)
_COMMENT = re.compile(r"/\*.*?\*/", re.S)
# Neither says anything about behaviour, and a user may move the counter to another address.
_FREE_CONSTANTS = re.compile("COUNTER_(REVISION|BASE)")


class Edit(NamedTuple):
    kind: str
    change: str  # for a message
    header: str
    source: str


def _changes(text, kinds, start, end):
    for kind, (pattern, replacement) in kinds.items():
        for found in re.compile(pattern).finditer(text, start, end):
            if not _FREE_CONSTANTS.search(found[0]):
                new = replacement(found)
                line = text.count("\n", 0, found.start()) + 1
                change = f"{found[0]!r} to {new!r} in line {line}"
                yield kind, change, text[: found.start()] + new + text[found.end() :]


def edits_by_place(code):
    """All edits of each function, of the source outside its functions, and of the header."""
    header, source = (_COMMENT.sub("", text) for text in (code.header, code.source))
    places = {}
    definitions = list(_DEFINITION.finditer(source))
    for found in definitions:
        changes = _changes(source, IN_A_FUNCTION, *found.span(2))
        places[found[1]] = [Edit(kind, change, header, text) for kind, change, text in changes]
    changes = _changes(source, OUTSIDE_FUNCTIONS, 0, definitions[0].start())
    places["(definitions)"] = [Edit(kind, change, header, text) for kind, change, text in changes]
    changes = _changes(header, OUTSIDE_FUNCTIONS, 0, len(header))
    places["(header)"] = [Edit(kind, change, text, source) for kind, change, text in changes]
    for old in re.findall(r"uint\d\d_t (?:amount|position|count)\)", header):
        new = _NARROWER[old[:8]] + old[8:]
        both = (text.replace(old, new) for text in (header, source))
        places["(header)"].append(Edit("parameter", f"{old!r} to {new!r}", *both))
    return places


def shuffled(edits, dice):
    """The edits in a random order, in which a kind with few sites is as likely as any to lead."""
    kinds = [edit.kind for edit in edits]
    return sorted(edits, key=lambda edit: dice.expovariate(1 / kinds.count(edit.kind)))


def _words(counter, storage, dice):
    """Words of the cycle, and the same with some letters changed or outside the alphabet."""
    words = run_from(counter, counter.unrank(dice.randrange(counter.length)), 200)
    words += [counter.unrank(dice.randrange(counter.length)) for _ in range(30)]
    words += [counter.start, counter.prev(counter.start)]
    bad = 251 % 2 ** (counter.alphabet - 1).bit_length() if storage == "packed" else 251
    changed = [[dice.choice([letter, letter, 1, bad]) for letter in word] for word in words[::2]]
    for word in map(list, words[1::2]):
        word[dice.randrange(len(word))] = dice.choice([0, 1, bad])
        changed.append(word)
    return words + changed


class Judge:
    """Runs the C in a program of tests/c/, in which `verify` has no part."""

    def __init__(self, counter, code, folder, dice):
        self.folder = folder
        self.source = code.write(folder)[1]
        program = "behaviour_on_flash.c" if counter.construction == "tally" else "behaviour.c"
        self.command = ["cc", "-w", "-I.", f"-DIS_{code.storage.replace('-', '_')}", "-o", "judge"]
        self.command += [f"-DHAS_{name}" for name in re.findall(r"counter_(\w+)\(", code.header)]
        self.command.append(ROOT / "tests/c" / program)
        constants = re.findall(r"#define (COUNTER_\w+) [^\"\n]+\n", code.header)
        (folder / "constants.inc").write_text("".join(f"note({name});\n" for name in constants))
        (folder / "avr").mkdir()
        (folder / "avr/eeprom.h").touch()
        if counter.construction != "tally":
            words = _words(counter, code.storage, dice)
            (folder / "words").write_bytes(b"".join(image(counter, w, code.storage) for w in words))
        self.sound = self._behaviour()
        assert self.sound

    def _behaviour(self):
        """The hash; nothing after a crash or an endless loop; or None if it does not compile."""
        if subprocess.run(self.command, cwd=self.folder, capture_output=True).returncode:
            return None
        return subprocess.run(["./judge"], cwd=self.folder, capture_output=True).stdout

    def matters(self, edit):
        """Write the edited C into the folder, and tell whether it compiles and acts otherwise."""
        self.source.write_text(edit.source)
        self.source.with_suffix(".h").write_text(edit.header)
        return self._behaviour() not in (None, self.sound)

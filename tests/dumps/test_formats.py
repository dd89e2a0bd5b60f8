"""Dumps of memory as tools save them: the right count, or a refusal that names the cause."""

import random
import re

import bincopy
import pytest
from support import image, need, sample, sh

import dat_compiler as dc

RING = dc.counter(None, 16, "ring", endurance=100_000)
MEMORY = b"\xff" * 32 + bytes(RING.unrank(5)) + b"\xff" * 16


def records(kind, *parts):
    memory = bincopy.BinFile()
    for address, data in parts:
        memory.add_binary(data, address)
    return getattr(memory, f"as_{kind}")()


def rows(form, data=MEMORY, byte="{:02X}", gap=" ", first=0):
    lines = []
    for at in range(0, len(data), 16):
        row = data[at : at + 16]
        text = "".join(chr(b) if 32 <= b < 127 else "." for b in row)
        cells = gap.join(map(byte.format, row))
        lines.append(
            form.format(at=first + at, cells=cells, text=text, latin=row.decode("latin-1"))
        )
    return "\n".join(lines) + "\n"


@pytest.fixture
def count(tmp_path):
    def read(content, base=32, counter=RING, **options):
        path = tmp_path / "dump.hex"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return counter.rank(dc.read_dump(counter, path, base, **options))

    return read


HEAD = " ".join(f"{i:02X}" for i in range(16))
FORMS = {
    "ihex": records("ihex", (0, MEMORY)),
    "commented": records("ihex", (0, MEMORY)).replace("\n", " // 00000> ~..~\n", 2).lower(),
    "srec": records("srec", (0, MEMORY)),
    "ti-txt": records("ti_txt", (0, MEMORY)),
    "wide ti-txt": f"@0000\n{MEMORY.hex(' ')}\n\nq\n",
    "terminal": "avrdude> dump eeprom 0 64\n" + rows("{at:04x}  {cells}  |{text}|") + "avrdude> ",
    "editor": f"Offset(h) {HEAD}  Decoded text\n\n" + rows("{at:08X}  {cells}  {text}"),
    "bus": "     " + "  ".join("0123456789abcdef") + "\n" + rows("{at:02x}: {cells}    {text}"),
    "bare header": f"      {HEAD}\n" + rows("{at:04X}  {cells}"),
    "short addresses": rows("{at:02X} {cells}"),
    "decimal addresses": rows("{at:d}: {cells}"),
    "debugger": rows("0x{at:x} <eeprom+{at}>:\t{cells}", byte="0x{:02x}", gap="\t", first=0x810000),
    "probe": rows("{at:08X} = {cells}  {text}"),
    "no addresses": rows("{cells}"),
    "one line": MEMORY.hex(" "),
    "unbroken": MEMORY.hex(),
    "array": "unsigned char dump[] = {\n" + rows("  {cells},", byte="0x{:02x}", gap=", ") + "};\n",
    "monitor": "EEPROM contents\n" + rows("{cells}", byte="{:X}"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_text_forms(form, encoding, count):
    assert count(FORMS[form].replace("\n", "\r\n").encode(encoding)) == 5


def test_a_column_of_characters_in_a_code_page(count):
    assert count(rows("{at:08X}  {cells}  {latin}").encode("latin-1")) == 5


@pytest.mark.parametrize(
    "command",
    ["xxd", "xxd -g1 -u", "xxd -a -c8", "xxd -p", "xxd -i", "xxd -e", "xxd -g4", "hexdump",
     "hexdump -C", "od -x", "od -tx1", "od -Ax -tx1z", "od -Ad -tx1", "od -An -v -tx1"],
)  # fmt: skip
def test_what_the_usual_tools_print(command, count, tmp_path):
    need(command.split()[0])
    dice = random.Random(command)
    for position in (0, 5, *(dice.randrange(RING.length) for _ in range(12))):
        base = dice.choice((48, 70, 128))
        memory = b"ab cd 12 *|name|".ljust(base, b"\xff") + bytes(RING.unrank(position))
        (tmp_path / "raw").write_bytes(memory + dice.choice((b"", b"ab", b"\xff" * 99, bytes(99))))
        assert count(sh(*command.split(), "raw", cwd=tmp_path), base) == position


@pytest.mark.parametrize("name", ["ring", "ring_strided", "chain", "chain_wide"])
@pytest.mark.parametrize("storage", ["array", "packed"])
def test_layouts(name, storage, count):
    counter = sample(name)
    position = counter.length // 3
    data = b":\xfe" * 16 + image(counter, counter.unrank(position), storage) + b"\0"
    assert count(data, 32, counter, storage=storage) == position
    for address, base in (0, 32), (0x810000, 32), (0x08080000, 0x08080020):
        assert count(records("ihex", (address, data)), base, counter, storage=storage) == position


def test_raw_bytes_are_raw_whatever_the_suffix(count):
    dice = random.Random(0)
    for position in (0, 1, 5, *(dice.randrange(100_000) for _ in range(300))):
        assert count(bytes(RING.unrank(position)), 0) == position


def test_text_is_raw_only_when_asked(count):
    text = b"ABC" * 5 + b"A"
    with pytest.raises(dc.InputError, match="--format raw"):
        count(text.replace(b"A", b"Z"), 0)
    assert count(text.replace(b"A", b"Z"), 0, format="RAW") == RING.rank(text.replace(b"A", b"Z"))


def test_several_memories(count):
    flash = (0, bytes(32) + bytes(RING.unrank(77)))
    assert count(records("ihex", flash, (0x810000, MEMORY), (0x820000, b"\xde"))) == 5
    both = records("srec", flash, (0xF00000, MEMORY))
    with pytest.raises(dc.InputError, match=r"several memories .*0xF00000"):
        count(both)
    assert (count(both, 0xF00020), count(both, format="absolute")) == (5, 77)
    with pytest.raises(dc.InputError, match="several memories"):
        count(records("ihex", flash, (0x400E, b"\x3f\x3f")))


@pytest.mark.parametrize("first", [0x4200, 0x1E000])
def test_pic_images(first, count):
    words = b"".join(bytes([b, 0]) for b in MEMORY)
    text = records("ihex", (0, bytes(32) + bytes(RING.unrank(77))), (first, words))
    assert (count(text), count(text, first + 64), count(words, format="pic")) == (5, 5, 5)


IHEX, TEXT = FORMS["ihex"], rows("{at:04X}: {cells}")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (IHEX.replace("7E7F", "7E7E"), "checksum"),
        (IHEX.replace(":00000001FF", ""), "end record"),
        (IHEX + IHEX, "end record"),
        (FORMS["srec"].replace("7E7F", "7E7E"), "not valid S-records"),
        (FORMS["ti-txt"].replace("q", ""), "not valid TI-TXT"),
        (records("ihex", (0, MEMORY[:40])), "no byte at 0x28"),
        (MEMORY[:40], "has 40 bytes"),
        (
            "avrdude: initialization failed, rc=-1\nDouble check connections and try again.\n",
            "text",
        ),
        (
            "Gerät antwortet nicht, bitte die Verbindung prüfen und wiederholen\n".encode("cp1252"),
            "text",
        ),
        (TEXT.replace("7E 7F", "7E", 1), "line 3"),
        (TEXT.replace("7E 7F", "7E 7G", 1), "line 3"),
        (TEXT + TEXT, "line 4"),
        (rows("{cells}").replace("FF ", "", 1), "in doubt"),
        (rows("{cells}").replace("FF", "?F", 1), "line 1"),
        (HEAD + "\n" + rows("{cells}"), "numbers of the columns"),
        (rows("{at:04X}: {cells}", bytes(range(64)), "{:d}"), "decimal"),
        (re.sub(r"(\w\w) (\w\w) (\w\w) (\w\w)\b", r"\4\3\2\1", TEXT), "text-le"),
        (b"\x7fELF" + MEMORY, "ELF"),
    ],
)
def test_refusals(content, message, count):
    with pytest.raises(dc.InputError, match=message) as refusal:
        count(content)
    assert "foreign" not in str(refusal.value)


def test_words_in_a_named_order(count):
    words = re.sub(r"(\w\w) (\w\w) (\w\w) (\w\w)\b", r"\4\3\2\1", TEXT)
    assert count(words, format="text-le") == 5

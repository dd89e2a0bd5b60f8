"""A row that is labelled, damaged or cut off gives the right count or a refusal, and no other."""

import pytest

import dat_compiler as dc

RING = dc.counter(None, 16, "ring")
MEMORY = dc.image(RING, 1000) + b"\xff" * 48


@pytest.fixture
def count(tmp_path):
    def read(text, counter=RING, **options):
        (tmp_path / "dump").write_text(text)
        return counter.rank(dc.read_dump(counter, tmp_path / "dump", **options))

    return read


def bare_rows(size, width, mark="", gap=" "):
    """MEMORY in rows of `size` bytes with no addresses, in groups of `width` bytes."""
    groups = [mark + MEMORY[at : at + width].hex() for at in range(0, len(MEMORY), width)]
    step = size // width
    return "".join(gap.join(groups[at : at + step]) + "\n" for at in range(0, len(groups), step))


BARE = {
    "unbroken": bare_rows(16, 16),
    "bytes": bare_rows(16, 1),
    "a byte a line": bare_rows(1, 1),
    "a word a line": bare_rows(4, 4),
    "two words": bare_rows(8, 4, "0x"),
    "array": bare_rows(16, 4, "0x", ", "),
}


@pytest.mark.parametrize("form", BARE)
@pytest.mark.parametrize("label", ["EEPROM dump: ", "dump: ", "$ ", "ee[] = { ", "?"])
def test_a_labelled_first_row_is_not_dropped(form, label, count):
    assert count(f"EEPROM dump, 64 bytes\n{BARE[form]}", format="text-be") == 1000
    with pytest.raises(dc.InputError, match=r"line [12] "):
        count(label + BARE[form], format="text-be")


@pytest.mark.parametrize("form", BARE)
def test_a_damaged_first_row_is_not_dropped(form, count):
    text = BARE[form]
    for at in range(text.index("\n")):
        with pytest.raises(dc.InputError):
            count(text[:at] + "?" + text[at + 1 :], format="text-be")


@pytest.mark.parametrize(
    ("address", "mark", "gap"), [("0x{:x}:\t", "0x", "\t"), ("0x{:08x}: ", "", " "), ("", "", " ")]
)
@pytest.mark.parametrize("width", [1, 2, 4, 8])
@pytest.mark.parametrize("cells", [15, 17, 18])
def test_text_that_is_cut_off_anywhere_in_its_last_word(cells, width, address, mark, gap, count):
    ring = dc.counter(None, cells, "ring")
    position = 71 * cells - 1
    memory = dc.image(ring, position) + b"\xff" * (-cells % width)
    rows = []
    for first in range(0, len(memory), 16):
        row = memory[first : first + 16]
        words = [mark + row[at : at + width][::-1].hex() for at in range(0, len(row), width)]
        rows.append(address.format(first) + gap.join(words))
    text = "\n".join(rows)
    assert count(text, ring, format="text-le") == position
    for lost in range(1, 2 * width + 1):
        for format in None, "text-le":
            with pytest.raises(dc.InputError):
                count(text[:-lost], ring, format=format)

"""Hex dumps as text: xxd, hexdump, od, debuggers, programmers' terminals and serial monitors.

There is no standard, and a misread dump gives a wrong count. So every doubt is a `ValueError`.
"""

import re
from collections import Counter as Tally
from itertools import pairwise
from typing import NamedTuple

from ..basics import limits
from ..basics.values import shown

_TOKEN = re.compile(r"[\s,;]*(?:0x|\$)?([0-9a-f]+)h?(?=[\s,;|]|$)", re.IGNORECASE)
_LABEL = re.compile(r"\s*\[?(?:0x|\$)?([0-9a-f]+)h?\]?(?: <[^>]*>)?\s*(?::|\||=|- )", re.IGNORECASE)
_COLUMNS = re.compile(
    r"\W*(?:[a-z]\S*\s+)*?" + r"[\s,;|-]+".join(f"\\+?0*{i}" for i in range(8)), re.I
)


class _Row(NamedTuple):
    number: int
    text: str
    label: str | None  # the address, as written
    tokens: list[re.Match[str]]
    repeats: bool  # a line of * follows

    def error(self, problem: str) -> ValueError:
        return ValueError(f"line {self.number}, {shown(self.text.strip())}, {problem}")


def _split(number: int, text: str) -> _Row:
    text = re.sub(r"(?i)(?<=\b[0-9a-f]{2})( - |-| \| )(?=[0-9a-f]{2}\s+[0-9a-f]{2}\b)",
                  lambda found: " " * len(found[0]), text)  # fmt: skip
    label = _LABEL.match(text)
    place, tokens = label.end() if label else 0, []
    while token := _TOKEN.match(text, place):
        tokens.append(token)
        place = token.end()
    return _Row(number, text, label[1] if label else None, tokens, False)


def _with_labels(rows: list[_Row]) -> list[_Row]:
    """An address without a colon shows by its width, or by rising as the rows go."""
    bare = [row for row in rows if len(row.tokens) > 1]
    if any(row.label and row.tokens for row in rows) or not bare:
        return rows
    wider = sum(len(row.tokens[0][1]) > max(2, len(row.tokens[1][1])) for row in bare)
    steps = {int(b.tokens[0][1], 16) - int(a.tokens[0][1], 16) for a, b in pairwise(bare)}
    rising = len(steps) == 1 and steps <= {8, 16, 32} and len(bare[0].tokens) % 2 == 1
    if wider * 2 < len(bare) and not rising:
        return rows
    width = Tally(len(row.tokens[0][1]) for row in bare).most_common(1)[0][0]
    return [
        row._replace(label=row.tokens[0][1], tokens=row.tokens[1:])
        if row.tokens and (len(row.tokens[0][1]) >= width or not _COLUMNS.match(row.text))
        else row
        for row in rows
    ]


def _shows(column: str, data: bytes) -> bool:
    """Whether `column` is these bytes as characters."""
    inner = column.strip()
    options = [inner[1:-1]] if inner[:1] + inner[-1:] in ("||", "><") else []
    pattern = "".join(
        re.escape(chr(b)) if 32 < b < 127 else "." if b != 32 else "[ .]?" for b in data
    )
    return any(re.fullmatch(pattern, each) for each in [*options, inner.lstrip(";|# "), inner])


def _bytes(words: list[str], order: str) -> bytes:
    groups = (bytes.fromhex(word.zfill(2)) for word in words)
    return b"".join(group[::-1] if order == "little" else group for group in groups)


def _data(row: _Row) -> tuple[list[str], set[str]]:
    """The row's groups of digits, and the byte orders that its column of characters agrees with."""
    words = [token[1] for token in row.tokens]
    width = max(2, len(words[0]))
    odd = (i for i, word in enumerate(words) if len(word) > width or (width > 2 and len(word) % 2))
    words = words[: next(odd, len(words))]
    for size in range(len(words), 0, -1):
        rest = row.text[row.tokens[size - 1].end() :]
        apart = re.match(r"\s\s|\t|\s*[|;>]", rest) and rest.strip()
        orders = {o for o in ("big", "little") if apart and _shows(rest, _bytes(words[:size], o))}
        if orders:
            return words[:size], orders
    rest = row.text[row.tokens[len(words) - 1].end() :] if words else "?"
    if not re.match(r"[\s,;}]*$|,?(\s\s|\t|\s*(\||//|/\*))", rest) or re.match(
        r"\s+\w\w \w\w ", rest
    ):
        raise row.error("has something other than hex digits among its bytes")
    return words, set()


def _byte_order(rows: list[_Row], parsed: list[tuple[list[str], set[str]]]) -> str:
    width = max(len(words[0]) for words, _ in parsed)
    seen = [orders for _, orders in parsed if orders]
    possible = {"big", "little"}.intersection(*seen)
    labels = {len(row.label or "") for row in rows}
    if width <= 2 or (width > 16 and all(len(words) == 1 for words, _ in parsed)):
        return "big"
    if len(possible) == 1:
        return possible.pop()
    if width == 4 and possible and seen and labels == {8}:
        return "big"  # xxd
    if width == 4 and not seen and labels == {7} and ":" not in rows[0].text:
        return "little"  # hexdump, and od -x
    if all(_bytes(words, "big") == _bytes(words, "little") for words, _ in parsed):
        return "big"
    raise ValueError(
        f"its groups of {width} digits could have either byte first; say --format text-le if they "
        "are little-endian words, or text-be if the bytes are in order"
    )


def _addresses(rows: list[_Row], sizes: list[int], end: str | None) -> list[int]:
    """Of each row, and of the end. The base is the one in which rows follow each other."""
    labels = [*(row.label or "0" for row in rows), *([end] if end else [])]
    readings = []
    for base in (16, 8, 10):
        if all(int(digit, 16) < base for label in labels for digit in label):
            places = [int(label, base) for label in labels]
            gaps = [
                (b - a, n, row)
                for (a, b), n, row in zip(pairwise(places), sizes, rows, strict=False)
            ]
            joined = sum(gap == size for gap, size, _ in gaps)
            wrong = [row for gap, size, row in gaps if gap != size and (gap < size or gap % size)]
            wrong = [row for row in wrong if not (end and row is rows[-1])]
            if not wrong and (base == 16 or joined or len(labels[0]) == 7):
                readings.append((joined, places))
            elif base == 16:
                fault = wrong[0].error("does not hold the bytes up to the next line's address")
    if not readings:
        raise fault
    best = [places for joined, places in readings if joined == max(readings)[0]]
    if best[-1] != best[0] and len(labels[0]) == 7:
        raise ValueError("its addresses could be octal or hex; dump it with od -Ax or hexdump -C")
    return best[0]


def _rows(text: str) -> list[_Row]:
    rows: list[_Row] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() == "*" and rows:
            rows[-1] = rows[-1]._replace(repeats=True)
        elif line.strip():
            rows.append(_split(number, line))
    rows = _with_labels(rows)
    # Titles, prompts and rows of column numbers are passed over. A damaged row must not be.
    labelled = any(row.label and row.tokens for row in rows)
    held = [i for i, row in enumerate(rows) if (row.label if labelled else row.tokens)]
    if not held:
        raise ValueError("no line of it holds bytes in hex")
    if not labelled and _COLUMNS.match(rows[held[0]].text) and len(held) > 1:
        raise rows[held[0]].error("could be data or the numbers of the columns")
    for i, row in enumerate(rows):
        like_data = re.search(r"(?i)(\b(0x)?[0-9a-f]{2}\b\W+){3}", row.text)
        stray = like_data or (not labelled and held[0] < i < held[-1])
        if stray and not (row.label if labelled else row.tokens) and not _COLUMNS.match(row.text):
            raise row.error("is not a row of bytes like the others")
    return [rows[i] for i in held]


def parse(text: str, order: str | None = None) -> list[tuple[int, bytes]]:
    """Segments of (address, data). `order` is that of the bytes in a group of digits."""
    rows = _rows(text)
    end = None if rows[-1].tokens else rows[-1].label  # a last line may give the size alone
    rows = [row for row in rows if row.tokens]
    parsed = list(map(_data, rows))
    words = [word for each, _ in parsed for word in each]
    if any(len(word) % 2 for word in words) and not re.search("(?i)[a-f]", "".join(words)):
        raise ValueError("its numbers could be decimal or hex")
    for row, (groups, _) in zip(rows, parsed, strict=True):
        if (len(groups[0]) > 2) != (len(words[0]) > 2) and row is not rows[-1]:
            raise row.error("has groups of another width than the first row")
    order = order or _byte_order(rows, parsed)
    data = [_bytes(each, order) for each, _ in parsed]
    if rows[0].label is None:
        for row, each in zip(rows[:-1], data, strict=False):
            if row.repeats or len(each) != len(data[0]) or len(data[-1]) > len(each):
                raise row.error("has no address, and its place or the next row's is in doubt")
        return [(0, b"".join(data))]
    places = _addresses(rows, list(map(len, data)), end)
    segments: list[tuple[int, bytearray]] = []
    for i, (row, each) in enumerate(zip(rows, data, strict=True)):
        if i + 1 < len(places) and (row.repeats or i + 1 == len(rows)):
            size = places[i + 1] - places[i]
            if not 0 < size <= limits.FILE_BYTES:
                raise row.error("is followed by an address that is out of reach")
            each = (each * (size // len(each) + 1 if row.repeats else 1))[:size]
        if not segments or segments[-1][0] + len(segments[-1][1]) != places[i]:
            segments.append((places[i], bytearray()))
        segments[-1][1].extend(each)
    return [(address, bytes(each)) for address, each in segments]

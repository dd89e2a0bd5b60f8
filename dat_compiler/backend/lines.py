"""Breaks the C's long lines. Any line may be too long, since the user chooses the prefix."""

import re
import textwrap

WIDTH = 100
# Where a line may break, the loosest joint first. The new line starts at the mark.
_JOINTS = [
    r"; ()",
    r", ()",
    r" ()\? ",
    r" ()\|\| ",
    r" ()&& ",
    r" (): ",
    r" ()(?:[!=<>]=|[<>]) ",
    r" ()[-+*/%^|&] ",
    r" ()(?:<<|>>) ",
    r"= ()",
    r"\(()",
    r"_cell\)()",
    r" ()",
]


def _break(line: str) -> int | None:
    """Find where to break: the least nested place that fits, then the loosest, then the last."""
    indent = len(line) - len(line.lstrip())
    depths = []
    depth = 0
    for character in line:
        depths.append(depth)
        depth += (character in "([") - (character in ")]")
    places = [
        (depths[found.start(1)] + rank // 9 * 2, rank, -found.start(1))
        for rank, joint in enumerate(_JOINTS)
        for found in re.finditer(joint, line)
        if indent + 20 < found.start(1) < min(WIDTH - 2, len(line))
    ]
    return -min(places)[2] if places else None


def _comment(text: str, pad: str) -> list[str]:
    rows = textwrap.wrap(
        f"{text} */", WIDTH, initial_indent=f"{pad}/* ", subsequent_indent=f"{pad} * "
    )
    return [*rows[:-1], f"{pad} */"] if rows[-1].strip() == "* */" else rows


def _fitted(line: str) -> list[str]:
    pad = line[: len(line) - len(line.lstrip())]
    if len(line) <= WIDTH:
        return [line]
    if found := re.fullmatch(r"(.*?) */\* (.*) \*/", line):
        return _comment(found[2], pad) + (_fitted(found[1]) if found[1].strip() else [])
    if line.lstrip().startswith(("* ", "/* ")):
        return textwrap.wrap(line, WIDTH, subsequent_indent=" *     ", break_on_hyphens=False)
    if found := re.fullmatch(r"(.*\)) \{ (.*) \}", line):
        return [*_fitted(f"{found[1]} {{"), *_fitted(f"{pad}    {found[2]}"), f"{pad}}}"]
    rows = []
    ending = " \\" if line.startswith("#") else ""
    while len(line) > WIDTH and (place := _break(line)):
        rows.append(line[:place].rstrip() + ending)
        line = f"{pad}        {line[place:]}"
    return [*rows, line]


def fitted(text: str) -> str:
    """Break each line of this C that is wider than `WIDTH`."""
    return "\n".join(row for line in text.split("\n") for row in _fitted(line))


def command(words: str) -> str:
    """Lay out a `datc` command for a comment, so that it can still be pasted into a shell."""
    rows = [" *   datc"]
    for option in re.split(r" (?=-)", words):
        for i, piece in enumerate(re.findall(r".{1,80}", option)):
            if i or len(rows[-1]) + len(piece) >= WIDTH - 2 * (not words.endswith(piece)):
                rows[-1] += "\\" if i else " \\"
                rows.append(piece if i else f"         {piece}")
            else:
                rows[-1] += f" {piece}"
    return "\n".join(rows)

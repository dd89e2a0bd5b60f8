"""Finds and runs outside programs, the C compiler first of all."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from ..errors import ToolError

_INSTALL = (
    "install gcc or clang (Debian: apt install gcc; macOS: xcode-select --install), or point CC "
    "at one. `datc generate` and Counter.next need no compiler"
)


def compiler() -> tuple[str, ...]:
    """Return the command in CC, or else the first of cc, gcc and clang on the path."""
    given = os.environ.get("CC", "").strip()
    try:
        candidates = [shlex.split(given)] if given else [["cc"], ["gcc"], ["clang"]]
    except ValueError as error:
        raise ToolError(f"CC={given} is not a command: {error}") from None
    for program, *arguments in candidates:
        if found := shutil.which(program):
            return (str(Path(found).absolute()), *arguments)
    raise ToolError(f"no C compiler was found{f' at CC={given}' if given else ''}; {_INSTALL}")


def run(command: Sequence[str], directory: Path | None = None, timeout: float | None = None) -> str:
    """Run a program that must succeed, and return what it printed on either stream."""
    program = Path(command[0]).name
    try:
        done = subprocess.run(
            command,
            cwd=directory,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=timeout,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ToolError(f"cannot run {program}: {error}") from None
    output = done.stdout.decode(errors="replace")
    if done.returncode:
        excerpt = "".join(f"\n  {line}" for line in output.splitlines()[:20])
        raise ToolError(f"{program} failed with status {done.returncode}{excerpt}")
    return output


@cache
def identity(command: tuple[str, ...], flags: tuple[str, ...]) -> str:
    """Return the predefined macros, which name the compiler's version and its processor."""
    try:
        return run([*command, *flags, "-dM", "-E", "-x", "c", os.devnull])
    except ToolError as error:
        raise ToolError(f"the C compiler does not work: {error}; {_INSTALL}") from None


def accepted(*flags: str) -> tuple[str, ...]:
    """Return `flags` if the compiler takes them, or else no flags."""
    try:
        identity(compiler(), flags)
    except ToolError:
        return ()
    return flags


def is_clang() -> bool:
    """Tell whether the C compiler is clang."""
    return "__clang__" in identity(compiler(), ())


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

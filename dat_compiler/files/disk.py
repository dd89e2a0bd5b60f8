"""Reads files as people save them, and writes files so that a failure loses nothing."""

import codecs
import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..basics import limits
from ..errors import InputError, LimitError

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise LimitError(f"{path} is over {limits.FILE_BYTES >> 20} MiB, the limit for an input")
    return data


def decode(data: bytes, errors: str = "strict") -> str:
    """UTF-8, -16 or -32, marked or not, with any line ends. The text starts with ASCII."""
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
    marks |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    encoding = next((name for mark, name in marks.items() if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    text = data.decode(encoding or "utf-8-sig", errors)
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: PathLike, errors: str = "strict") -> str:
    try:
        return decode(read_bytes(path), errors)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path} is not UTF-8 or UTF-16 text (byte {error.start}); save it as UTF-8"
        ) from None


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Write every file in full beside its place, and only then move them all in."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            target = path.resolve()
            if target.exists() and not target.is_file():
                raise InputError(f"cannot write {path}: it is not a plain file")
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{secrets.token_hex(8)}.tmp")
            staged[target].write_bytes(data)
            if target.exists():
                shutil.copymode(target, staged[target])
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()

"""One function for each command. Heavy modules load only when a command reaches for them."""

import json
import re
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dat_compiler as dc

from ..api.listing import lines
from ..constructions import OPTIONS, owners
from ..errors import InputError
from ..files import counter_file, images
from ..files.disk import read_text, write_files
from ..model import Counter, design_of
from . import text, typed
from .console import tell

_CHOOSERS = ("alphabet", "cells", "construction", *OPTIONS)


def _chosen(options: Namespace) -> dict[str, Any]:
    return {key: value for key in _CHOOSERS if (value := getattr(options, key)) is not None}


def _counter(options: Namespace) -> Counter:
    if options.file is None:
        counter = dc.counter(**_chosen(options), need_rank=options.need_rank)
        if counter.note:
            tell(f"note: {counter.note}")
        return counter
    for key in _chosen(options):
        raise InputError(f"{options.file} already fixes the counter; leave out --{key}")
    counter = dc.load(options.file)
    if options.need_rank and not counter.has_c_rank:
        raise InputError(f"--need-rank: the counter in {options.file} has no _rank in C")
    return counter


def _find_beside(options: Namespace) -> None:
    """`verify odo.c` and `verify --source odo.c` mean the counter in odo.json."""
    if options.file and Path(options.file).suffix.lower() in (".c", ".h") and not options.source:
        given, options.file = Path(options.file), None
        options.source = given.with_suffix(".c") if given.suffix.lower() == ".h" else given
    if options.source and not options.file and not _chosen(options):
        source = Path(options.source)
        headers = re.findall(r'#\s*include\s*"([^"]+)"', read_text(source, "replace"))
        stems = [source.stem, *(Path(header).stem for header in headers)]
        beside = [source.with_name(f"{stem}.json") for stem in stems]
        options.file = next((path for path in beside if path.exists()), None)
        if options.file is None:
            raise InputError(
                f"there is no {beside[0]}; name the counter file, as in `datc verify FILE.json "
                f"--source {source}`"
            )


def _print(options: Namespace, result: Any, as_text: Callable[[Any], str] = str) -> None:
    options.progress.stop()
    print(json.dumps(result, indent=2) if getattr(options, "json", False) else as_text(result))


def _generate(options: Namespace) -> None:
    passed = ("style", "storage", "base", "functions", "position_bits")
    code = dc.generate(
        _counter(options), options.name, **{key: getattr(options, key) for key in passed}
    )
    files = code.write(options.output)
    for note in code.notes:
        tell(note)
    _print(options, "\n".join(map(str, files)))


def _info(options: Namespace) -> None:
    endurance = options.endurance
    if options.construction not in owners("endurance") and options.page is None:
        options.endurance = None
    _print(options, dc.info(_counter(options), endurance, rate=options.rate), text.info)


def _list(options: Namespace) -> None:
    for chunk in lines(_counter(options), options.start or 0, options.count):
        options.progress.stop()
        sys.stdout.buffer.write(chunk)


def _rank(options: Namespace) -> None:
    counter, given = _counter(options), (options.base, options.storage, options.format)
    if options.dump is None:
        if given != (None, None, None):
            raise InputError("--base, --storage and --format are for --dump, not --word")
        design_of(counter).stepping("--word")
        return _print(options, counter.rank(typed.word(options.word, counter.radices)))
    base = options.base or 0
    word = dc.read_dump(counter, options.dump, base, options.storage, format=options.format)
    count, damaged = dc.recover(counter, word)
    if damaged is not None:
        tell(
            f"warning: byte {damaged} of the ring is damaged: it holds 0x{word[damaged]:02X}, not "
            f"0x{counter.unrank(count)[damaged]:02X}. If it is close to byte {count % len(word)}, "
            "which is written next, the count may be one too low or up to two too high"
        )
    _print(options, count)


def _image(options: Namespace) -> None:
    data, path = dc.image(_counter(options), options.count, options.storage), Path(options.output)
    write_files({path: images.written(data, options.base or 0, path.suffix.lower())})
    _print(options, path)


def _verify(options: Namespace) -> int:
    _find_beside(options)
    passed = ("source", "style", "storage", "jobs", "scheduler", "resume", "require", "progress")
    given = {key: getattr(options, key) for key in passed}
    report = dc.verify(_counter(options), options.method, **given)
    _print(options, report.as_json(), text.report)
    return 0 if report else 1


def _compare(options: Namespace) -> None:
    m, n = options.alphabet, options.cells
    rows = [
        dc.info(row.counter) if row.counter else {k: v for k, v in vars(row).items() if v}
        for row in dc.compare(m, n)
    ]
    result = {"floor": dc.floor(m, n), "auto": dc.counter(m, n).construction, "counters": rows}
    _print(options, result, text.comparison)


def _bench(options: Namespace) -> None:
    counter = _counter(options) if options.file or _chosen(options) else None
    results = dc.bench(counter, plots=options.output, progress=options.progress)
    _print(options, results, text.bench)
    if options.output is not None:
        files = {Path(options.output, "bench.json"): json.dumps(results, indent=2) + "\n"}
        write_files(files, lambda old: old.startswith(b'{\n  "machine": {\n    "processor"'))


def _draw(options: Namespace) -> None:
    counter, path = _counter(options), options.output
    dc.draw(counter, path, options.picture, start=options.start, count=options.count)
    _print(options, path)


def _search(options: Namespace) -> int:
    given = {key: getattr(options, key) for key in ("hierarchical", "timeout", "progress")}
    result = dc.search(options.radices, options.reads, options.writes, **given)
    options.progress.stop()
    verdict = f"{result.outcome}: {result.reason}"
    if result.outcome == "timeout":
        tell(f"{verdict}; a larger --timeout might settle it")
        return 2
    if result.counter is None:
        print(verdict)
        return 1
    if options.output is None:
        tell(verdict)
        print(counter_file.render(design_of(result.counter).definition), end="")
    else:
        result.counter.save(options.output)
        print(verdict)
    return 0


def _paper(options: Namespace) -> None:
    rows = dc.paper_table(options.cells, options.alphabet)
    _print(options, {"cells": options.cells, "rows": rows}, text.paper)


COMMANDS: dict[str, Callable[[Namespace], int | None]] = {
    "generate": _generate,
    "info": _info,
    "list": _list,
    "rank": _rank,
    "image": _image,
    "verify": _verify,
    "compare": _compare,
    "bench": _bench,
    "draw": _draw,
    "search": _search,
    "paper": _paper,
}

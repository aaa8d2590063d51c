"""The formats that slpviz writes."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from slpviz.formats import json_form, pairs
from slpviz.formats.typed import writer
from slpviz.grammar import SLP
from slpviz.support.errors import SlpError
from slpviz.support.files import replacing

# Each gives its files' contents by suffix.
WRITERS: dict[str, Callable[[SLP], dict[str, bytes]]] = {
    "slp": writer.write,
    "json": json_form.write,
    "navarro": pairs.write,
}
_BY_SUFFIX = {".slp": "slp", ".json": "json", ".R": "navarro", ".C": "navarro"}


def format_for(path: str | os.PathLike[str], format: str | None) -> str:
    name = format or _BY_SUFFIX.get(Path(path).suffix)
    if name is None:
        raise SlpError(f"{os.fspath(path)}: end the name in .slp, .json or .R, or name the format to write")
    if name not in WRITERS:
        raise SlpError(f"slpviz cannot write {name[:40]!r}; choose from {', '.join(WRITERS)}")
    return name


def save(slp: SLP, path: str | os.PathLike[str], format: str | None = None) -> list[Path]:
    """Write "slp", "json" or a "navarro" pair, by default as the suffix says. Returns the files written.

    No file is replaced until all are complete.
    """
    contents, path = WRITERS[format_for(path, format)](slp), Path(path)
    stem = path.with_suffix("") if path.suffix in contents else path
    files = {
        Path(f"{stem}{suffix}") if len(contents) > 1 else path: data for suffix, data in contents.items()
    }
    rules, *sequence = files
    if sequence and sequence[0].is_file() and not rules.exists():  # .C is also the suffix of C++ sources
        raise SlpError(f"{sequence[0]} exists and is no part of a pair, so it was not replaced")
    with ExitStack() as stack:
        for file, data in files.items():
            stream = stack.enter_context(replacing(file))
            stream.write(data)
            stream.flush()
    return list(files)

"""The formats that slpviz writes."""

import os
from collections.abc import Callable
from pathlib import Path

from slpviz.formats import json_form
from slpviz.formats.source import read_file
from slpviz.formats.tools import pairs
from slpviz.formats.typed import writer
from slpviz.grammar import SLP
from slpviz.support.errors import SlpError
from slpviz.support.files import is_stream, write_all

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


def files_for(path: str | os.PathLike[str], format: str) -> list[Path]:
    """What `save` would write. Of a pair, a file that `path` does not name may only replace a pair's."""
    if format != "navarro":
        return [Path(path)]
    path = Path(path)
    if path.suffix not in pairs.SUFFIXES and (
        os.path.isdir(path) or (is_stream(path) and os.path.exists(path))
    ):
        raise SlpError(f"a pair is two files, so it cannot go to {path}; end the name in .R")
    stem = path.with_suffix("") if path.suffix in pairs.SUFFIXES else path
    files = [Path(f"{stem}{suffix}") for suffix in pairs.SUFFIXES]
    unnamed = [file for file in files if file != path and os.path.isfile(file)]
    # These are also the suffixes of R scripts and of C++ sources.
    if unnamed and not (all(map(os.path.isfile, files)) and pairs.belong_together(*map(read_file, files))):
        raise SlpError(f"{unnamed[0]} exists and is no part of a pair, so it was not replaced")
    return files


def save(slp: SLP, path: str | os.PathLike[str], format: str | None = None) -> list[Path]:
    """Write "slp", "json" or a "navarro" pair, by default as the suffix says. Returns the files written.

    No file is replaced until all are complete.
    """
    files = files_for(path, format := format_for(path, format))
    write_all(dict(zip(files, WRITERS[format](slp).values(), strict=True)))
    return files

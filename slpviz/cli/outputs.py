"""What `-o` names. No command writes over one of its inputs, or over a stranger's file that was not named."""

import contextlib
import os
import stat
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from slpviz.cli import streams
from slpviz.formats import source
from slpviz.support import files
from slpviz.support.errors import SlpError


def protect_inputs(
    outputs: Iterable[str | Path], grammar: str | None = None, text: str | None = None
) -> None:
    if name := input_among(outputs, grammar, text):
        raise SlpError(f"{name} is an input; writing over it would lose it")


def input_among(
    outputs: Iterable[str | Path], grammar: str | None = None, text: str | None = None
) -> str | None:
    """By identity and not by name, so that links, `< file` and the other half of a pair count."""
    names = [*([grammar] if grammar in (None, "-") else source.files_read(Path(grammar or ""))), text]
    inputs = {_identity(0 if name == "-" else name) for name in names if name} - {None}
    return next((str(name) for name in outputs if _identity(1 if str(name) == "-" else name) in inputs), None)


def _identity(file: int | str | Path) -> tuple[int, int] | None:
    with contextlib.suppress(OSError):
        if stat.S_ISREG((status := os.stat(file)).st_mode):
            return status.st_dev, status.st_ino
    return None


def companion(output: str, ending: str, is_ours: Callable[[bytes], bool]) -> str:
    """The name of a second file beside `output`. Only one that slpviz wrote may stand there already."""
    if output in ("-", "") or files.is_stream(output):
        raise SlpError(f"two files are written, so -o needs a file's name, not {output!r}")
    path = Path(output)
    path = path.with_name(f"{path.stem}{ending}{path.suffix}")
    if os.path.isfile(path) and not is_ours(source.read_file(path)):
        raise SlpError(f"{path} exists and slpviz did not write it, so it was not replaced")
    return str(path)


def write(contents: Mapping[str, bytes]) -> None:
    if "-" in contents:
        streams.write(contents.values())
    else:
        files.write_all(contents)

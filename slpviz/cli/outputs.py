"""Writing the files that `-o` names.

No command writes over a file that the user did not name and slpviz did not write. Nor does any write over one of
its inputs, except that `convert` may rewrite a grammar in the format that it already has.

`inputs` are the files and folders that a command reads as grammars or texts, and `text` is one more plain file.
The name "-" is a standard stream.
"""

import contextlib
import os
import stat
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from slpviz.cli import streams
from slpviz.formats import file_sets, source
from slpviz.support import files
from slpviz.support.errors import SlpError

_STDIN_DESCRIPTOR = 0
_STDOUT_DESCRIPTOR = 1


def protect_inputs(
    outputs: Iterable[str | Path], inputs: Sequence[str] = (), text: str | None = None
) -> None:
    """Raise an error if one of the outputs is a file that the command reads."""
    if name := find_overwritten_input(outputs, inputs, text):
        raise SlpError(f"{name} is an input; writing over it would lose it")


def find_overwritten_input(
    outputs: Iterable[str | Path], inputs: Sequence[str] = (), text: str | None = None
) -> str | None:
    """Return the name of the first output that is also an input, or None.

    Files are compared by identity and not by name, so that links, `< file` and both halves of a .R/.C pair count.
    """
    read_files: list[str | Path] = [*file_sets.files_among([*inputs, text] if text else inputs)]
    if len(inputs) == 1 and inputs[0] != "-":
        read_files += source.files_read(Path(inputs[0]))
    input_identities = {_identity(_STDIN_DESCRIPTOR if name == "-" else name) for name in read_files}

    for output in outputs:
        identity = _identity(_STDOUT_DESCRIPTOR if str(output) == "-" else output)
        if identity is not None and identity in input_identities:
            return str(output)
    return None


def _identity(file: int | str | Path) -> tuple[int, int] | None:
    """Return a regular file's device and inode. A missing file, a pipe or a terminal has nothing to lose.

    `file` is a path or a descriptor. The result is None for all but a regular file.
    """
    with contextlib.suppress(OSError):
        status = os.stat(file)
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None


def companion_name(output: str, ending: str, is_ours: Callable[[bytes], bool]) -> str:
    """Return the name of a second file beside `output`: "sheet.html" and "-key" give "sheet-key.html".

    A file of that name may exist only if slpviz wrote it, which `is_ours` tells from its content.
    """
    if output in ("-", "") or files.is_stream(output):
        raise SlpError(f"two files are written, so -o needs a file's name, not {output!r}")
    path = Path(output)
    path = path.with_name(f"{path.stem}{ending}{path.suffix}")
    if os.path.isfile(path) and not is_ours(source.read_file(path)):
        raise SlpError(f"{path} exists and slpviz did not write it, so it was not replaced")
    return str(path)


def write(contents: Mapping[str, bytes]) -> None:
    """Write each content to the file that is its key. The name "-" is standard output."""
    if "-" in contents:
        streams.write(contents.values())
    else:
        files.write_all(contents)

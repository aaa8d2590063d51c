"""The three standard streams.

Data goes to standard output, and the command fails if it cannot all be written, unless a pipe's reader has gone.
Messages go to standard error, and one that cannot be shown is dropped.
"""

import contextlib
import json
import os
import select
import sys
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

from slpviz.cli.progress_bar import progress_bar
from slpviz.support.data_files import in_pieces
from slpviz.support.errors import SlpError
from slpviz.support.printing import aligned
from slpviz.support.visible import printable

_LAST_STANDARD_DESCRIPTOR = 2


def occupy_closed_descriptors() -> None:
    """Open the null device on each standard descriptor that is closed.

    After `>&-`, the next file to be opened would otherwise become standard output.
    """
    descriptor = os.open(os.devnull, os.O_RDONLY)  # always the lowest that is free
    while descriptor <= _LAST_STANDARD_DESCRIPTOR:
        descriptor = os.open(os.devnull, os.O_RDONLY)
    os.close(descriptor)


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise SlpError("cannot read standard input: it is closed")
    if sys.stdin.isatty():  # the user is about to type
        progress_bar.hide(for_good=True)
    return sys.stdin.buffer


def tidy_up() -> None:
    """Leave the terminal as it was found. `cli.stop` calls this by name."""
    progress_bar.hide(for_good=True)


def say(message: str) -> None:
    """Print a message for the user on standard error."""
    if sys.stderr is None:
        return
    try:
        with progress_bar.hidden():
            print(printable(message), file=sys.stderr, flush=True)
    except OSError:
        abandon(sys.stderr)


def abandon(stream: Any) -> None:
    """Point a stream at the null device. Python would try to flush a failed one at exit, and end with status 120."""
    with contextlib.suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def write(pieces: Iterable[bytes]) -> None:
    """Write data to standard output, with no newline translation. Stop quietly if the reader has gone."""
    if sys.stdout is None:
        raise SlpError("cannot write standard output: it is closed")
    raw_stream = getattr(sys.stdout.buffer, "raw", sys.stdout.buffer)
    write_piece = _write_to_terminal if sys.stdout.isatty() else _write_elsewhere
    for piece in pieces:
        try:
            write_piece(raw_stream, piece)
        except BrokenPipeError:
            return
        except OSError as error:
            raise SlpError(f"cannot write standard output: {error.strerror or error}") from error


def _write_to_terminal(raw_stream: Any, data: bytes) -> None:
    with progress_bar.hidden():
        _write_fully(raw_stream, data)
        if data:  # the bar would overwrite a line that is not finished
            progress_bar.hide(for_good=not data.endswith(b"\n"))


def _write_elsewhere(raw_stream: Any, data: bytes) -> None:
    with progress_bar.writing_elsewhere():
        _write_fully(raw_stream, data)


def _write_fully(raw_stream: Any, data: bytes) -> None:
    """Write all of `data` to an unbuffered stream, which may take only a part at a time."""
    remaining = memoryview(data)
    while remaining:
        written = raw_stream.write(remaining)
        if written is None:  # a full pipe that does not block
            select.select([], [raw_stream], [])
        else:
            remaining = remaining[written:]


def write_lines(lines: Iterable[str]) -> None:
    write(in_pieces(f"{printable(line)}\n" for line in lines))


def write_json(value: Any) -> None:
    write_lines([json.dumps(value, indent=2)])


def write_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = ()) -> None:
    """Write aligned columns. Those whose indexes are in `left` are aligned to the left."""
    write_lines(aligned(header, rows, left))

"""Writing a file so that a failure leaves the old one as it was."""

import contextlib
import os
import re
import shutil
import stat
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

from slpviz.support.errors import SlpError

_MOST_LINKS = 40
_drafts: set[Path] = set()


def write_all(contents: Mapping[Any, bytes]) -> None:
    """Each path's content. No file is replaced until all are complete."""
    with contextlib.ExitStack() as stack:
        for path, content in contents.items():
            stream = stack.enter_context(_replacing(path))
            stream.write(content)
            stream.flush()


@contextlib.contextmanager
def _replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a neighbouring temporary file, and move it over `path` once it is complete."""
    try:
        if is_stream(path):
            descriptor = _descriptor_named(path)
            with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        if target.exists() and not os.access(target, os.W_OK):  # renaming over it would succeed
            raise PermissionError("it is write-protected")
        _drafts.add(draft := target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.tmp"))
        try:
            with open(draft, "xb") as stream:
                yield stream
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
            _drafts.discard(draft)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SlpError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether this is no file to replace: a pipe, a device, or a file that the shell holds open for us."""
    try:
        return _descriptor_named(path) is not None or not stat.S_ISREG(os.stat(path).st_mode)
    except FileNotFoundError:
        return False
    except OSError:  # a loop of links, say; opening it will tell
        return True


def _descriptor_named(path: str | os.PathLike[str]) -> int | None:
    """1 for /dev/stdout. Opening that by its name would empty the file in `>> log`."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and re.fullmatch(f"/dev/fd|/proc/{os.getpid()}/fd", os.path.realpath(folder)):
            return int(name[:9])
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def discard_drafts() -> None:
    """For a process that is about to end without unwinding."""
    for draft in list(_drafts):
        with contextlib.suppress(OSError):
            draft.unlink()

"""Gathering several files, or those of a folder, into one input, with a name for each and in a fixed order.

A file that the user named is *given*, and one that lay in a folder is *found*. A given file must be used, or else be
the cause of an error. A found file may be left out with a notice, since real folders hold all sorts of things.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from slpviz.formats.source import read_file
from slpviz.support import limits, progress
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import counted
from slpviz.support.visible import on_one_line, shortened

STANDARD_INPUT = "-"
_MAX_NAMES_LISTED = 3
_MAX_NAME_WIDTH = 60  # characters, of one name and of all that are listed
_HIDDEN = "hidden"
_UNREADABLE = "cannot be read"
_DIGITS = re.compile(r"([0-9]+)")


class Member(NamedTuple):
    """One file of a set."""

    name: str
    data: bytes  # as it is stored, and so perhaps packed
    is_found: bool = False


@dataclass(frozen=True, eq=False)
class FileSet:
    """Several files, or those of a folder, which may be one or none."""

    name: str  # for messages and titles, such as "papers", "a.txt and b.txt" or "a.txt and 11 more"
    members: Sequence[Member]
    notices: tuple[str, ...] = ()  # what was left out


class _Entry(NamedTuple):
    """A file that has not been read yet."""

    name: str
    path: str
    is_found: bool


def is_file_set(paths: Sequence[str]) -> bool:
    """Whether a command's inputs are several, or a folder."""
    return len(paths) > 1 or (paths[0] != STANDARD_INPUT and os.path.isdir(paths[0]))


def name_of(paths: Sequence[str]) -> str:
    """Return a short name for these files and folders together.

    >>> name_of(["old/a.txt"]), name_of(["a.txt", "b.txt"]), name_of(["a", "b", "c"])
    ('a.txt', 'a.txt and b.txt', 'a and 2 more')
    """
    first, *others = (_as_text(os.path.basename(os.path.abspath(path)) or path) for path in paths)
    if not others:
        return first
    return f"{first} and {others[0]}" if len(others) == 1 else f"{first} and {len(others):,} more"


def of_paths(paths: Sequence[str], read_standard_input: Callable[[], bytes] | None = None) -> FileSet:
    """Read the files at these paths in their order, and those below each folder in natural order.

    A found file is named by its path below the folder. With several folders, the folder's own path comes first.
    """
    if list(paths).count(STANDARD_INPUT) > 1:
        raise SlpError("standard input can be read only once, but - is given several times")
    left_out: dict[str, list[str]] = {}  # the names, by the reason
    entries = list(_entries(paths, left_out))
    size = sum(_size_of(entry.path) for entry in entries)
    limits.FILE_BYTES.check(size, "the files together have")
    limits.check_memory(size, "reading the files")

    members = []
    size = 0
    for name, path, is_found in progress.steps("reading the files", entries):
        try:
            data = (
                read_standard_input()
                if read_standard_input and path == STANDARD_INPUT
                else read_file(Path(path))
            )
        except SlpError as error:
            if not is_found or isinstance(error, LimitError):
                raise
            left_out.setdefault(_UNREADABLE, []).append(name)
            continue
        size += len(data)  # a pipe had no size until now
        limits.FILE_BYTES.check(size, "the files together have")
        members.append(Member(name, data, is_found))
    return FileSet(name_of(paths), members, _left_out_notices(left_out))


def of_uploads(files: Mapping[str, bytes]) -> FileSet:
    """Return dropped files in natural order. Those of a dropped folder have names such as "papers/1.txt".

    A name that ends in a slash stands for something that the browser could not read, or for an empty folder.
    """
    limits.FILE_BYTES.check(sum(map(len, files.values())), "the files together have")
    names = sorted(files, key=natural_order)
    folders = {name.partition("/")[0] for name in names if "/" in name}
    members = []
    left_out: dict[str, list[str]] = {}
    for path in names:
        _, slash, below_folder = path.partition("/")
        name = below_folder if slash and len(folders) == 1 else path
        if any(part.startswith(".") for part in below_folder.split("/")):
            left_out.setdefault(_HIDDEN, []).append(name)
        elif not path.endswith("/"):
            members.append(Member(name, files[path], is_found=bool(slash)))
        elif below_folder:
            left_out.setdefault(_UNREADABLE, []).append(name.removesuffix("/"))
    return FileSet(name_of_uploads(files), members, _left_out_notices(left_out))


def name_of_uploads(names: Iterable[str]) -> str:
    """Return a short name for the files and folders that were dropped."""
    return name_of(sorted({name.partition("/")[0] for name in names}, key=natural_order))


def files_among(paths: Sequence[str]) -> list[str]:
    """Return the paths of all the files that `of_paths` would read."""
    return [entry.path for entry in _entries(paths, left_out={})]


def natural_order(name: str) -> tuple[list[list[str | int]], str]:
    """Return a key that sorts paths folder by folder, numbers by their values, and letters without regard to case.

    >>> sorted(["v10", "V9", "v9/b", "v9.1"], key=natural_order)
    ['V9', 'v9/b', 'v9.1', 'v10']
    """
    return [
        [int(piece) if index % 2 else piece for index, piece in enumerate(_DIGITS.split(part))]
        for part in name.casefold().split("/")
    ], name


def left_out_notice(names: Sequence[str], reason: str) -> str:
    """Say which files are not in the collection.

    >>> left_out_notice(["a.png", "b.png", "c.png", "d.png"], "binary data")
    'left out a.png, b.png, c.png and 1 more (binary data).'
    """
    return f"left out {list_names(names)} ({reason})."


def _left_out_notices(names_by_reason: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    return tuple(left_out_notice(names, reason) for reason, names in names_by_reason.items())


def list_names(names: Sequence[str]) -> str:
    """List the first few of these names, and count the rest."""
    listed = [shortened(on_one_line(name), _MAX_NAME_WIDTH) for name in names[:_MAX_NAMES_LISTED]]
    while len(listed) > 1 and sum(map(len, listed)) > _MAX_NAME_WIDTH:
        listed.pop()
    if len(names) > len(listed):
        listed.append(counted(len(names) - len(listed), "more", "more"))
    return f"{', '.join(listed[:-1])} and {listed[-1]}" if len(listed) > 1 else listed[0]


def _entries(paths: Sequence[str], left_out: dict[str, list[str]]) -> Iterator[_Entry]:
    folders = {path for path in paths if is_file_set([path])}
    for path in paths:
        if path in folders:
            prefix = f"{Path(path).as_posix().rstrip('/')}/" if len(folders) > 1 else ""
            yield from _entries_below(path, _as_text(prefix), left_out)
        else:
            yield _Entry("standard input" if path == STANDARD_INPUT else _as_text(path), path, is_found=False)


def _entries_below(folder: str, prefix: str, left_out: dict[str, list[str]]) -> list[_Entry]:
    """Return the files at any depth below a folder, and add the names of all else to `left_out`.

    A link to a folder is not followed, since it may lead in a circle, or out into the whole disk.
    """
    entries = []
    skipped = []  # pairs of a name and a reason
    waiting = [(folder, prefix)]
    while waiting:
        progress.checkpoint()
        path, name_so_far = waiting.pop()
        try:
            with os.scandir(path) as listing:
                items = list(listing)
        except OSError as error:
            if path == folder:
                raise SlpError(f"cannot read {folder}: {error.strerror or error}") from error
            skipped.append((name_so_far, _UNREADABLE))
            continue
        for item in items:
            name = name_so_far + _as_text(item.name)
            if item.name.startswith("."):
                skipped.append((name, _HIDDEN))
            elif item.is_dir(follow_symlinks=False):
                waiting.append((item.path, f"{name}/"))
            elif os.path.isfile(item.path):
                entries.append(_Entry(name, item.path, is_found=True))
            else:  # reading a pipe or a device might never end
                skipped.append((name, "a link to a folder" if os.path.isdir(item.path) else _UNREADABLE))
    for name, reason in sorted(skipped):
        left_out.setdefault(reason, []).append(name)
    return sorted(entries, key=lambda entry: natural_order(entry.name))


def _size_of(path: str) -> int:
    """Return a file's size, or 0 if that is unknown. Reading it will then say what is wrong."""
    try:
        return 0 if path == STANDARD_INPUT else os.stat(path).st_size
    except OSError:
        return 0


def _as_text(name: str) -> str:
    r"""Spell out the bytes of a file's name that are no UTF-8, so that the name can be stored and printed.

    >>> print(_as_text("caf\udce9"))
    caf\xe9
    """
    try:
        return name.encode(errors="surrogateescape").decode(errors="backslashreplace")
    except UnicodeEncodeError:  # Windows allows any half of a surrogate pair
        return name.encode(errors="backslashreplace").decode()

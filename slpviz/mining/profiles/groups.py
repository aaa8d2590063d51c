"""Naming a group of records: by a list of names, or by a pattern.

>>> names = ["old/a.txt", "old/b.txt", "new/a.txt"]
>>> select(names, "*/a.txt").tolist(), select(names, "old").tolist(), select(names, ["new/a.txt"]).tolist()
([0, 2], [0, 1], [2])
>>> select(["1", "2", "3", "4"], "1,3-4").tolist()
[0, 2, 3]
"""

import fnmatch
import re
from collections.abc import Iterable, Sequence

import numpy as np

from slpviz.formats.file_sets import list_names
from slpviz.support.errors import SlpError
from slpviz.support.visible import on_one_line, shortened

Group = str | Iterable[str | int]

_NUMBER_OR_RANGE = re.compile(r"([0-9]{1,18})(?:-([0-9]{1,18}))?")
_MAX_NAME_WIDTH = 60  # characters


def select(names: Sequence[str], group: Group) -> np.ndarray:
    """Return the numbers, from 0, of the records in a group. Raise `SlpError` if it is empty, or a name is unknown."""
    if isinstance(group, str):
        numbers = _matching(names, group)
        if not numbers:
            raise SlpError(f"no record matches {_quoted(group)}. {_describe_names(names)}")
        return np.array(numbers, np.int64)
    if isinstance(group, bytes) or not isinstance(group, Iterable):
        raise SlpError(f"a group is a list of names or a pattern, not {group!r:.42}")
    listed = dict.fromkeys(map(str, group))
    if not listed:
        raise SlpError("a group needs at least one record")
    known = set(names)
    if unknown := [name for name in listed if name not in known]:
        raise SlpError(f"there is no record named {_quoted(unknown[0])}. {_describe_names(names)}")
    return np.array([number for number, name in enumerate(names) if name in listed], np.int64)


def select_any(names: Sequence[str], patterns: Iterable[str]) -> np.ndarray:
    """Return the records that match any of these patterns. Each pattern must match at least one."""
    return np.unique(np.concatenate([select(names, pattern) for pattern in patterns]))


def opposite(names: Sequence[str], group: np.ndarray, against: np.ndarray | None) -> np.ndarray:
    """Return the records to set a group against, by default all the others. Raise `SlpError` if there are none."""
    if against is None:
        against = np.setdiff1d(np.arange(len(names)), group)
        if not len(against):
            raise SlpError("the group holds every record, so there is none left to compare it with")
    if len(in_both := np.intersect1d(group, against)):
        raise SlpError(f"the record {_quoted(names[in_both[0]])} is in both groups; put it in only one")
    return against


def _matching(names: Sequence[str], pattern: str) -> list[int]:
    """Return the records that the first of several readings of a pattern finds.

    A whole name goes first, since it may hold brackets or a star. Then come a glob, a folder, the first word of a
    FASTA header, and numbers such as 1-5,9.
    """
    folder = pattern.rstrip("/") + "/"
    for is_match in (
        pattern.__eq__,
        re.compile(fnmatch.translate(pattern)).match,
        lambda name: name.startswith(folder),
        lambda name: name.startswith(pattern + " "),
    ):
        if numbers := [number for number, name in enumerate(names) if is_match(name)]:
            return numbers
    return _numbered(names, pattern)


def _numbered(names: Sequence[str], pattern: str) -> list[int]:
    """Return the records in a list such as 1-5,9, if all of those go by their numbers."""
    numbers: set[int] = set()
    for part in pattern.split(","):
        match = _NUMBER_OR_RANGE.fullmatch(part.strip())
        if not match:
            return []
        first, last = int(match[1]), int(match[2] or match[1])
        if not 1 <= first <= last <= len(names):
            return []
        numbers.update(range(first - 1, last))
    return sorted(numbers) if all(names[number] == str(number + 1) for number in numbers) else []


def _describe_names(names: Sequence[str]) -> str:
    if not names:
        return "There are no records."
    if names[0] == "1" and names[-1] == str(len(names)):
        return f"The records go by their numbers, from 1 to {len(names)}."
    return f"The names are {list_names(names)}."


def _quoted(name: str) -> str:
    return f'"{shortened(on_one_line(name), _MAX_NAME_WIDTH)}"'

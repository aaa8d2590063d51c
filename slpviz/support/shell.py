"""Command lines for people to copy, quoted for the shell of this system."""

import os
import re
import shlex
from collections.abc import Iterable

_NEEDS_NO_QUOTES_ON_WINDOWS = re.compile(r"[\w@+:./\\-]+")


def command_line(words: Iterable[str]) -> str:
    """Join words so that the shell splits them again: cmd.exe on Windows, and a POSIX shell elsewhere."""
    return " ".join(map(quoted, words))


def quoted(word: str) -> str:
    return _quoted_for_windows(word) if os.name == "nt" else shlex.quote(word)


def _quoted_for_windows(word: str) -> str:
    r"""Put a word in double quotes. `subprocess.list2cmdline` would leave & and | bare, for cmd.exe to act on.

    >>> print(_quoted_for_windows(r"failures\1a.bin"), _quoted_for_windows("R&D notes.txt"))
    failures\1a.bin "R&D notes.txt"
    """
    if _NEEDS_NO_QUOTES_ON_WINDOWS.fullmatch(word):
        return word
    # cmd.exe expands %name% even inside quotes, so each % is escaped outside them.
    return "^%".join(map(_in_double_quotes, word.split("%")))


def _in_double_quotes(text: str) -> str:
    """Double each quote, and the backslashes before a quote, which would otherwise escape it."""
    pieces = []
    for piece in text.split('"'):
        backslashes = len(piece) - len(piece.rstrip("\\"))
        pieces.append(piece + "\\" * backslashes)
    return '"' + '""'.join(pieces) + '"'

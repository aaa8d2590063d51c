"""A few lines from either end of a file, by which to judge it at a cost that does not grow with its size.

Blank lines and comments are passed over, since a file may open with a long licence. A long line is cut short.

>>> first_lines(b"# a comment\\n\\none\\n  two\\r\\n"), last_lines(b"one\\n  two\\r\\n# a comment\\n")
([b'one', b'  two'], [b'one', b'  two'])
"""

import re

_MAX_LINES = 200  # enough for a share to mean something, and parsed in a few milliseconds
_MAX_LINE_BYTES = 120  # a rule's name, its arrow and its first symbols
_TAIL_BYTES = 1 << 13
_CONTENT = rb"[ \t]*(?![#%]|//)\S"  # the beginning of a line that is neither blank nor a comment
_NEXT_LINE = re.compile(rb"\n(?=%b)" % _CONTENT)


def first_lines(data: bytes) -> list[bytes]:
    lines: list[bytes] = []
    begin = 0 if re.match(_CONTENT, data) else _next_line(data, 0)
    while begin is not None and len(lines) < _MAX_LINES:
        lines.append(data[begin : begin + _MAX_LINE_BYTES].partition(b"\n")[0].removesuffix(b"\r"))
        begin = _next_line(data, begin)
    return lines


def last_lines(data: bytes) -> list[bytes]:
    """Return the last lines. If the very last is long, that is only its beginning."""
    begin = data.rfind(b"\n", 0, max(0, len(data) - _TAIL_BYTES)) + 1
    lines = [line for line in data[begin:].split(b"\n") if re.match(_CONTENT, line)]
    return [line[:_MAX_LINE_BYTES].removesuffix(b"\r") for line in lines[-_MAX_LINES:]]


def _next_line(data: bytes, offset: int) -> int | None:
    """Return where the next line with content begins. `find` leaps over a long line faster than a pattern could."""
    newline = data.find(b"\n", offset)
    match = _NEXT_LINE.search(data, newline) if newline >= 0 else None
    return match.end() if match else None

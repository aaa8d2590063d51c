"""FASTA and FASTQ, wrapped or not, as records of upper-case letters.

dnaio was considered. It reads no wrapped FASTQ, and makes an object of each read; here lines are arrays.
"""

import re
import string
from collections.abc import Iterator

import numpy as np

from slpviz.formats.source import Source, archive_kind, unpacked
from slpviz.grammar import BYTES
from slpviz.grammar.names import PackedNames
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import BASES, NEWLINE, Records
from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted
from slpviz.support.visible import shortened

_LETTERS = (string.ascii_letters + "-*.").encode()
_BLANKS, _HEADER, _STRAY = b" \t\n", b"\0", b"\1"
# To upper case; whatever is no letter stands out.
_FOLDED = bytes(
    bytes([value]).upper()[0] if value in _LETTERS else value and _STRAY[0] for value in range(256)
)
_GREATER, _SEMICOLON, _AT, _PLUS = b">;@+"
_MEMORY_PER_BYTE = 6


class _Lines:
    """Line k is `data[begins[k]:ends[k]]`, with no blanks around it."""

    def __init__(self, data: bytes, name: str) -> None:
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        data = data.removesuffix(b"\x1a")
        self._split(data)
        edges = np.append(self.firsts, self.bytes[self.ends - 1])
        if ((edges == ord(" ")) | (edges == ord("\t"))).any():
            self._split(re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", data))
        self.name = name

    def _split(self, data: bytes) -> None:
        self.data = data if data.endswith(b"\n") else data + b"\n"
        self.bytes = np.frombuffer(self.data, np.uint8)
        self.ends = np.flatnonzero(self.bytes == NEWLINE)
        self.begins = np.append(0, self.ends[:-1] + 1)
        self.firsts, self.sizes = self.bytes[self.begins], self.ends - self.begins

    def fault(self, line: int, cause: str) -> SlpError:
        return SlpError(f"{self.name}, line {line + 1}: {cause}")

    def shown(self, line: int) -> str:
        return repr(
            shortened(self.data[self.begins[line] : self.ends[line]][:200].decode(errors="replace"), 30)
        )


def looks_like_dna(data: bytes) -> bool:
    """By its beginning: FASTA or FASTQ of bases, or bases alone."""
    lines = data[: 1 << 14].decode("latin-1").split()
    if fastq := re.match(rb"\s*@.*[\r\n]+((?:[A-Za-z.]*[\r\n]+)+)\+", data[: 1 << 20]):
        lines = fastq[1].decode().split()
    elif data.lstrip().startswith((b">", b";")):
        lines = re.sub(r"(?m)^\s*[>;].*", "", data[: 1 << 14].decode("latin-1").replace("\r", "\n")).split()
    letters = "".join(lines).upper()
    return len(set(letters) & set("ACGT")) > 1 and sum(map(letters.count, "ACGTN")) >= 0.95 * len(letters)


def read(data: bytes, name: str, by_lines: bool = False) -> PlainText:
    """Letters with no header are one record; or, `by_lines`, one on each line."""
    if archive := archive_kind(data):
        raise SlpError(f"{name} is a {archive} archive. Unpack it first; only gzip is read directly")
    data = Source(name, unpacked(data, name)).unmarked
    limits.check_memory(len(data) * _MEMORY_PER_BYTE, f"reading {name}")
    lines = _Lines(data, name)
    opening = lines.firsts[lines.sizes > 0][:1].tolist()
    headers, is_sequence = _fastq(lines) if opening == [_AT] else _fasta(lines)
    by_lines = by_lines and not len(headers) and bool(data)
    body = b"".join(_folded(lines, lines.ends if by_lines else lines.begins[headers], is_sequence))
    if _STRAY in body:
        raise _stray(lines, is_sequence)
    body = (body[1:] + _HEADER if len(headers) else body + _HEADER * (not by_lines and bool(body))).replace(
        _HEADER, b"\n"
    )
    names = PackedNames(lines.bytes, lines.begins[headers] + 1, lines.ends[headers]).taken(
        np.arange(len(headers))
    )
    text = PlainText(
        np.frombuffer(body, np.uint8), BYTES, Records(NEWLINE, names if len(headers) else (), is_dna=True)
    )
    text.notices = tuple(_notices(body))
    return text


def _fasta(lines: _Lines) -> tuple[np.ndarray, np.ndarray]:
    is_header = lines.firsts == _GREATER
    is_sequence = ~is_header & (lines.firsts != _SEMICOLON) & (lines.sizes > 0)
    headers = np.flatnonzero(is_header)
    if len(headers) and is_sequence[: headers[0]].any():
        line = int(is_sequence.argmax())
        raise lines.fault(line, f"{lines.shown(line)} stands before the first header, `>name`")
    return headers, is_sequence


def _fastq(lines: _Lines) -> tuple[np.ndarray, np.ndarray]:
    is_sequence = np.zeros(len(lines.ends), np.bool_)
    whole = len(lines.ends) // 4 * 4
    firsts, sizes = lines.firsts[:whole].reshape(-1, 4), lines.sizes[:whole].reshape(-1, 4)
    is_usual = (firsts[:, 0] == _AT) & (firsts[:, 2] == _PLUS) & (sizes[:, 1] == sizes[:, 3])
    usual = 4 * int(np.append(is_usual, False).argmin())
    is_sequence[1:usual:4] = True
    return np.append(
        np.arange(0, usual, 4), np.fromiter(_wrapped(lines, usual, is_sequence), np.int64)
    ), is_sequence


def _wrapped(lines: _Lines, at: int, is_sequence: np.ndarray) -> Iterator[int]:
    """The headers from line `at` on. A line of qualities may begin with @ too, so those are told by their number."""
    firsts, sizes, skipped = lines.firsts[at:].tolist(), lines.sizes[at:].tolist(), at
    at = 0
    while at < len(sizes):
        if not sizes[at]:
            at += 1
            continue
        if firsts[at] != _AT:
            raise lines.fault(
                skipped + at, f"expected a read's header, `@name`, but found {lines.shown(skipped + at)}"
            )
        yield (header := skipped + at)
        bases, at = 0, at + 1
        while at < len(sizes) and firsts[at] not in (_PLUS, _AT):
            is_sequence[skipped + at], bases, at = True, bases + sizes[at], at + 1
        if at == len(sizes) or firsts[at] == _AT:
            raise lines.fault(header, f"the read {lines.shown(header)} is cut short: it has no `+` line")
        is_wrapped, qualities, at = skipped + at > header + 2, 0, at + 1
        while at < len(sizes) and qualities < bases:
            if qualities and firsts[at] == _AT and (not is_wrapped or qualities + sizes[at] > bases):
                break
            qualities, at = qualities + sizes[at], at + 1
        if qualities != bases:
            has = f"{counted(bases, 'base')} and {counted(qualities, 'quality', 'qualities')}"
            cause = f"the read {lines.shown(header)} has {has}"
            raise lines.fault(skipped + at - 1, cause + ", so it is cut short" * (qualities < bases))


def _folded(lines: _Lines, marks: np.ndarray, is_sequence: np.ndarray) -> Iterator[bytes]:
    """The letters, with a mark at each of these offsets. In pieces, so that the masks stay small."""
    step = max(1, len(lines.ends) * (1 << 20) // len(lines.data))
    for first in range(0, len(lines.ends), step):
        part = slice(first, first + step)
        begin, end = lines.begins[first], lines.ends[part][-1] + 1
        piece = np.maximum(lines.bytes[begin:end], _STRAY[0])  # so that no NUL is taken for a mark
        is_kept = np.repeat(is_sequence[part], lines.sizes[part] + 1)
        own = marks[slice(*marks.searchsorted([begin, end]))] - begin
        piece[own], is_kept[own] = _HEADER[0], True
        yield piece[is_kept].tobytes().translate(_FOLDED, _BLANKS)


def _stray(lines: _Lines, is_sequence: np.ndarray) -> SlpError:
    is_stray = ~np.isin(np.arange(256), list(_LETTERS + _BLANKS))[lines.bytes] & np.repeat(
        is_sequence, lines.sizes + 1
    )
    line = int(lines.ends.searchsorted(at := int(is_stray.argmax())))
    cause = f"expected letters of DNA, but found '{BYTES.show_symbol(lines.data[at])}' in {lines.shown(line)}"
    return lines.fault(line, cause)


def _notices(body: bytes) -> Iterator[str]:
    if not body:
        yield "it holds no record"
    others = body.translate(None, BASES + b"\n")
    if others:
        kinds = ", ".join(
            f"{others.count(value):,} {chr(value)}"
            for value in sorted(set(others), key=others.count)[::-1][:4]
        )
        doubt = " Is this DNA?" * (4 * (len(others) - others.count(b"N")) > len(body) - body.count(b"\n") - 1)
        yield f"{counted(len(others), 'letter')} other than A, C, G and T ({kinds}); no q-gram covers one.{doubt}"

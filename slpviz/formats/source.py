"""A file's bytes: read within the limits, unpacked, and decoded, in one place for every format."""

import codecs
import gzip
import io
import os
import re
import string
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import BinaryIO

from slpviz.support import limits
from slpviz.support.errors import Finding, GrammarError, Place, Severity, SlpError
from slpviz.support.integers import brief
from slpviz.support.lazy import lazy

GZIP = b"\x1f\x8b\x08"
_ARCHIVES = {b"PK\x03\x04": "zip", b"\xfd7zXZ\0": "xz", b"\x28\xb5\x2f\xfd": "zstd"} | {
    b"BZh%d1AY" % level: "bzip2" for level in range(1, 10)
}
_USUAL_RATIO = 10
_CHUNK = 1 << 20
# Memory, in bytes. A reader that makes a Python object of each token pays by the token, and by the line for
# its rule or its error. A token begins at a blank or a sign, so their number bounds the tokens'.
_MEMORY_PER_BYTE, _MEMORY_PER_SIGN, _MEMORY_PER_LINE = 60, 400, 1400
_LETTERS_AND_DIGITS = (string.ascii_letters + string.digits).encode() + bytes(range(0x80, 0xC0))
_MARKED = [  # UTF-32's mark begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


@dataclass(eq=False)
class Source:
    name: str
    data: bytes
    # The file with another suffix, or None. Uploads answer from among themselves, never from the disk.
    sibling: Callable[[str], "Source | None"] = field(default=lambda suffix: None, repr=False)

    @property
    def suffix(self) -> str:
        return PurePath(self.name.removesuffix(".gz")).suffix

    def place(self, *, line: int | None = None, offset: int | None = None) -> Place:
        return Place(self.name or None, line, offset)

    def finding(
        self,
        severity: Severity,
        code: str,
        message: str,
        *,
        line: int | None = None,
        offset: int | None = None,
    ) -> Finding:
        return Finding(severity, code, message, place=self.place(line=line, offset=offset))

    def fault(
        self, code: str, message: str, *, line: int | None = None, offset: int | None = None
    ) -> GrammarError:
        """For a fault after which nothing more can be read."""
        return GrammarError(self.finding("error", code, message, line=line, offset=offset))

    @lazy
    def unmarked(self) -> bytes:
        """The bytes, as UTF-8 if they were in UTF-16 or had a byte-order mark."""
        encoding = marked_encoding(self.data)
        if encoding == "utf-8-sig":
            return self.data[len(codecs.BOM_UTF8) :]
        try:
            return self.data.decode(encoding).encode() if encoding else self.data
        except UnicodeError:
            return self.data

    @lazy
    def listing(self) -> bytes:
        """For text formats: `unmarked`, with newlines if its lines end in CR alone, and out of a Markdown fence."""
        data = self.unmarked
        data = data if b"\n" in data else data.replace(b"\r", b"\n")
        fenced = re.fullmatch(rb"(\s*)```[\w-]*[ \t\r]*(\n.*\n)[ \t]*```\s*", data, re.DOTALL)
        return fenced[1] + fenced[2] if fenced else data

    @property
    def head(self) -> bytes:
        return self.listing[:4096]

    def checked_bytes(self, by_lines: bool = True) -> bytes:
        """`listing`, for a reader that is about to parse it."""
        check_text_size(self.listing, self.name, by_lines)
        return self.listing

    def checked_tokens(self) -> bytes:
        """`listing`, for a reader that is about to make an object of each line and token."""
        check_tokens_size(self.listing, self.name)
        return self.listing

    def text(self, findings: list[Finding], by_lines: bool = True) -> str:
        """UTF-8, or else Windows-1252 with a notice added to `findings`."""
        data = self.checked_tokens() if by_lines else self.checked_bytes(by_lines=False)
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            raise self.fault("encoding", "this is not UTF-8, UTF-16 or Windows-1252.", line=line) from None
        message = (
            "this is not UTF-8, so the file was read as Windows-1252. If that is wrong, save it as UTF-8."
        )
        findings.append(self.finding("notice", "encoding", message, line=line))
        return text


def check_text_size(data: bytes, name: str, by_lines: bool = True) -> None:
    if by_lines:
        check_line_size(data, name)
    limits.check_memory(len(data) * _MEMORY_PER_BYTE, f"parsing {name or 'the grammar'}")


def check_tokens_size(data: bytes, name: str) -> None:
    check_text_size(data, name)
    signs, lines = len(data.translate(None, _LETTERS_AND_DIGITS)), data.count(b"\n")
    needed = len(data) * _MEMORY_PER_BYTE + signs * _MEMORY_PER_SIGN + lines * _MEMORY_PER_LINE
    limits.check_memory(needed, f"parsing {name or 'the grammar'}")


def check_line_size(data: bytes, name: str) -> None:
    """Refuse a line that is over the limit. This leaps over the short lines, and so needs no memory for them."""
    most, begin = limits.LINE_BYTES.value, 0
    while len(data) - begin > most:
        newline = data.rfind(b"\n", begin, begin + most + 1)
        if newline < 0:
            end = data.find(b"\n", begin)
            line = data.count(b"\n", 0, begin) + 1
            size = (len(data) if end < 0 else end) - begin
            raise limits.LINE_BYTES.refusal(f"line {line} of {name or 'the grammar'} has {brief(size)} bytes")
        begin = newline + 1


def with_plain_newlines(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def marked_encoding(data: bytes | memoryview) -> str | None:
    """What a byte-order mark says, or the zeros of UTF-16."""
    head = bytes(data[:64])
    encoding = next((name for mark, name in _MARKED if head.startswith(mark)), None)
    for name, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if not encoding and len(head) >= 8 and 0 not in low and high.count(0) > len(high) // 2:
            encoding = name
    return encoding


def archive_kind(data: bytes) -> str | None:
    """Those that slpviz does not unpack."""
    return next((name for magic, name in _ARCHIVES.items() if data.startswith(magic)), None)


def is_plain_text(data: bytes) -> bool:
    """By its beginning: no NUL, and hardly any other control character."""
    head = data[:4096]
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x1a]", head))
    return bool(head) and b"\0" not in head and controls <= 2 + len(head) // 20


def from_path(path: Path) -> Source:
    path = _meant(path)

    def sibling(suffix: str) -> Source | None:
        other = _sibling(path, suffix)
        return from_path(other) if other else None

    return Source(str(path), unpacked(read_file(path), str(path)), sibling)


def files_read(path: Path) -> list[Path]:
    """The files that reading a grammar by this name may open."""
    path = _meant(path)
    is_half = Source(str(path), b"").suffix in (".R", ".C")
    return [path, *filter(None, (_sibling(path, suffix) for suffix in (".R", ".C") if is_half))]


def _meant(path: Path) -> Path:
    """A pair's own tools take the bare name."""
    return Path(f"{path}.R") if not os.path.exists(path) and os.path.isfile(f"{path}.R") else path


def _sibling(path: Path, suffix: str) -> Path | None:
    stem = str(path).removesuffix(".gz").rpartition(".")[0]
    return next((Path(name) for end in ("", ".gz") if os.path.exists(name := stem + suffix + end)), None)


def from_stream(stream: BinaryIO, name: str) -> Source:
    return Source(name, unpacked(read_all(stream, name), name))


def from_uploads(files: Mapping[str, bytes]) -> Source:
    """One file, or the two of a pair."""
    for name, data in files.items():
        limits.FILE_BYTES.check(len(data), f"{name} has")
    sources = [Source(name, unpacked(data, name)) for name, data in files.items()]
    by_suffix = {source.suffix: source for source in sources}
    if len(sources) != 1 and (len(sources) != 2 or set(by_suffix) != {".R", ".C"}):
        raise SlpError(f"give one grammar file, or the .R and .C of one pair, not {', '.join(files)}")
    sources[0].sibling = by_suffix.get
    return sources[0]


def read_file(path: Path) -> bytes:
    try:
        limits.FILE_BYTES.check(size := path.stat().st_size, f"{path} has")
        limits.check_memory(size, f"reading {path}")
        with path.open("rb") as stream:
            return stream.read() if size else read_all(stream, str(path))  # a pipe has no size
    except OSError as error:
        raise SlpError(f"cannot read {path}: {error.strerror or error}") from error


def read_all(stream: BinaryIO, name: str) -> bytes:
    whole = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        if whole.tell() + len(chunk) > limits.FILE_BYTES.value:
            raise limits.FILE_BYTES.refusal(f"{name} is too large")
        limits.check_memory(whole.tell() + len(chunk), f"reading {name}")
        whole.write(chunk)
    return whole.getvalue()


def unpacked(data: bytes, name: str) -> bytes:
    """Return what a gzip file holds, and any other data as it is."""
    if not data.startswith(GZIP):
        return data
    try:
        return _gunzipped(data, name)
    except (OSError, EOFError, zlib.error) as error:
        if name.endswith((".R", ".C")):  # the id 559,903 begins with the same three bytes
            return data
        raise SlpError(f"{name}: the gzip data is damaged or cut short: {error}") from error


def _gunzipped(data: bytes, name: str) -> bytes:
    """Past a usual ratio the content is first only measured, so that a bomb costs no memory."""
    most_kept = _USUAL_RATIO * len(data)
    chunks, size = [], 0
    # `gzip.decompress` copies the rest of the file after each member, and bgzip writes thousands of them.
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            if size > limits.UNPACKED_BYTES.value:
                raise limits.UNPACKED_BYTES.refusal(f"{name} is too large once unpacked")
            if size <= most_kept:
                limits.check_memory(2 * size, f"unpacking {name}")
                chunks.append(chunk)
        if size <= most_kept:
            return b"".join(chunks)
        chunks.clear()
        limits.check_memory(2 * size, f"unpacking {name}")
        stream.rewind()
        return stream.read(size)

"""Getting at a file's bytes: reading them within the limits, unpacking them, and decoding a grammar's text.

Every reader takes a `Source`, so none of them has to know whether its input came from a path, a pipe or an upload.
A *pair* is a grammar in two files, `NAME.R` and `NAME.C`. To *refuse* an input is to raise `LimitError`.
"""

import codecs
import io
import os
import re
import string
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import BinaryIO

from slpviz.formats import packing
from slpviz.formats.encodings import marked_encoding
from slpviz.support import limits, progress
from slpviz.support.errors import Finding, GrammarError, LimitError, Place, Severity, SlpError
from slpviz.support.integers import brief
from slpviz.support.lazy import lazy

_PAIR_SUFFIXES = (".R", ".C")

_HEAD_BYTES = 4096  # how much of a file a quick look takes in
_CHUNK_BYTES = 1 << 20  # a stream is read in chunks, with the limits checked after each

# The memory that parsing a text format needs, in bytes. Every reader pays by the byte. One that makes a Python
# object of each token also pays by the token, and by the line for its rule or its error. A token begins at a blank
# or a punctuation mark, so the number of those *separators* bounds the number of tokens.
_MEMORY_PER_BYTE = 60
_MEMORY_PER_SEPARATOR = 400
_MEMORY_PER_LINE = 1400
_UTF8_CONTINUATION_BYTES = bytes(range(0x80, 0xC0))
_NON_SEPARATORS = (string.ascii_letters + string.digits).encode() + _UTF8_CONTINUATION_BYTES


@dataclass(eq=False)
class Source:
    """One input file, after it has been unpacked."""

    name: str  # for messages; it is empty for typed or pasted text
    data: bytes
    # Returns the file of the same name with another suffix, or None. An upload looks only among the other
    # uploads, and never on the disk.
    sibling: Callable[[str], "Source | None"] = field(default=lambda suffix: None, repr=False)
    packing: str = ""  # what it was unpacked from: "gzip", "bzip2", "xz" or "zstd"

    @property
    def suffix(self) -> str:
        """The name's suffix, ignoring a final `.gz` or the like."""
        return PurePath(packing.without_suffix(self.name)).suffix

    def place(self, *, line: int | None = None, offset: int | None = None) -> Place:
        """Return a place in this file: a line from 1, or a byte offset from 0."""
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
        """Return a finding at a place in this file, for something after which reading can go on."""
        return Finding(severity, code, message, place=self.place(line=line, offset=offset))

    def fault(
        self, code: str, message: str, *, line: int | None = None, offset: int | None = None
    ) -> GrammarError:
        """Return the error to raise for a fault after which nothing more can be read."""
        return GrammarError(self.finding("error", code, message, line=line, offset=offset))

    @lazy
    def without_bom(self) -> bytes:
        """The bytes without a byte-order mark. UTF-16 and UTF-32 are converted to UTF-8."""
        encoding = marked_encoding(self.data)
        if encoding is None:
            return self.data
        if encoding == "utf-8-sig":
            return self.data[len(codecs.BOM_UTF8) :]
        try:
            return self.data.decode(encoding).encode()
        except UnicodeError:  # a binary file that only happens to begin like that encoding
            return self.data

    @lazy
    def listing(self) -> bytes:
        """The bytes as the readers of text formats want them.

        This is `without_bom`, with newlines if its lines end in CR alone, and without a Markdown fence around it.
        The lines keep their numbers.
        """
        data = self.without_bom
        if b"\n" not in data:
            data = data.replace(b"\r", b"\n")
        fenced = re.fullmatch(rb"(\s*)```[\w-]*[ \t\r]*(\n.*\n)[ \t]*```\s*", data, re.DOTALL)
        return fenced[1] + fenced[2] if fenced else data

    @property
    def head(self) -> bytes:
        """The beginning of `listing`, for a quick look at the format."""
        return self.listing[:_HEAD_BYTES]

    def checked_bytes(self, by_lines: bool = True) -> bytes:
        """Return `listing` for parsing. Refuse it if it is too large or, with `by_lines`, has too long a line."""
        check_text_size(self.listing, self.name, by_lines)
        return self.listing

    def checked_tokens(self) -> bytes:
        """Like `checked_bytes`, for a reader that will make an object of each line and each token."""
        check_tokens_size(self.listing, self.name)
        return self.listing

    def text(self, findings: list[Finding], by_lines: bool = True) -> str:
        """Decode `listing` as UTF-8, or else as Windows-1252 with a notice added to `findings`.

        `by_lines` says that the caller will parse line by line and token by token, which has stricter limits.
        """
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
    """Refuse a text that is too large to parse. With `by_lines`, also refuse one with too long a line."""
    if by_lines:
        check_line_size(data, name)
    limits.check_memory(len(data) * _MEMORY_PER_BYTE, f"parsing {name or 'the grammar'}")


def check_tokens_size(data: bytes, name: str) -> None:
    """Refuse a text that is too large to make a Python object of each of its lines and tokens."""
    check_text_size(data, name)
    separators = len(data.translate(None, _NON_SEPARATORS))
    lines = data.count(b"\n")
    memory = len(data) * _MEMORY_PER_BYTE + separators * _MEMORY_PER_SEPARATOR + lines * _MEMORY_PER_LINE
    limits.check_memory(memory, f"parsing {name or 'the grammar'}")


def check_line_size(data: bytes, name: str) -> None:
    """Refuse a line that is over the limit. This leaps over the short lines, and so needs no memory for them."""
    max_size = limits.LINE_BYTES.value
    begin = 0
    while len(data) - begin > max_size:
        newline = data.rfind(b"\n", begin, begin + max_size + 1)
        if newline < 0:
            end = data.find(b"\n", begin)
            size = (len(data) if end < 0 else end) - begin
            line = data.count(b"\n", 0, begin) + 1
            raise limits.LINE_BYTES.refusal(f"line {line} of {name or 'the grammar'} has {brief(size)} bytes")
        begin = newline + 1


def with_plain_newlines(data: bytes) -> bytes:
    """Turn each CR LF, and each CR on its own, into LF."""
    if b"\r" not in data:
        return data
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def is_plain_text(data: bytes) -> bool:
    """Whether the data begins like text: with no NUL, and with hardly any other control character."""
    head = data[:_HEAD_BYTES]
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x1a]", head))  # not white space, and not a terminal's escape
    max_controls = 2 + len(head) // 20  # 5%, where random bytes would have 8%
    return bool(head) and b"\0" not in head and controls <= max_controls


def from_bytes(data: bytes, name: str) -> Source:
    """Return the source for a file's content, which is unpacked if it is packed."""
    try:
        return Source(name, packing.unpack(data, name), packing=packing.packing_of(data))
    except SlpError as error:
        # Half of a pair can begin like a packed file by chance: the id 559,903 has the three bytes of gzip.
        if name.endswith(_PAIR_SUFFIXES) and not isinstance(error, LimitError):
            return Source(name, data)
        raise


def from_path(path: Path) -> Source:
    """Read a file from the disk, and unpack it if it is packed. A pair's name without a suffix stands for its `.R`."""
    path = _resolve_pair_stem(path)

    def sibling(suffix: str) -> Source | None:
        other = _sibling_path(path, suffix)
        return from_path(other) if other else None

    source = from_bytes(read_file(path), str(path))
    source.sibling = sibling
    return source


def files_read(path: Path) -> list[Path]:
    """Return the files that reading a grammar by this name may open."""
    path = _resolve_pair_stem(path)
    if Source(str(path), b"").suffix not in _PAIR_SUFFIXES:
        return [path]
    halves = [_sibling_path(path, suffix) for suffix in _PAIR_SUFFIXES]
    return [path, *filter(None, halves)]


def _resolve_pair_stem(path: Path) -> Path:
    """Return `path.R` if only that exists, since the tools that write pairs take the name without a suffix."""
    if os.path.exists(path):
        return path
    names = (f"{path}.R{packing_suffix}" for packing_suffix in ("", *packing.SUFFIXES))
    return Path(next(filter(os.path.isfile, names), path))


def _sibling_path(path: Path, suffix: str) -> Path | None:
    """Return the file, packed or not, that has this suffix in place of the path's own, or None."""
    stem = packing.without_suffix(str(path)).rpartition(".")[0]
    for packing_suffix in ("", *packing.SUFFIXES):
        name = stem + suffix + packing_suffix
        if os.path.exists(name):
            return Path(name)
    return None


def from_stream(stream: BinaryIO, name: str) -> Source:
    """Read a stream, such as standard input, to its end, and unpack it if it is packed."""
    return from_bytes(read_all(stream, name), name)


def are_pair_names(names: Iterable[str]) -> bool:
    """Whether these are the names of one .R and one .C file.

    >>> are_pair_names(["a.R", "a.C.gz"]), are_pair_names(["a.R", "a.txt"])
    (True, False)
    """
    return sorted(Source(name, b"").suffix for name in names) == sorted(_PAIR_SUFFIXES)


def from_uploads(files: Mapping[str, bytes]) -> Source:
    """Return the source for one uploaded file, or for the two of a pair. `files` has their contents by name."""
    for name, data in files.items():
        limits.FILE_BYTES.check(len(data), f"{name} has")
    sources = [from_bytes(data, name) for name, data in files.items()]
    by_suffix = {source.suffix: source for source in sources}
    if len(sources) != 1 and not are_pair_names(files):
        raise SlpError(f"give one grammar file, or the .R and .C of one pair, not {', '.join(files)}")
    sources[0].sibling = by_suffix.get
    return sources[0]


@progress.doing("reading the input")
def read_file(path: Path) -> bytes:
    """Return a file's bytes as they are. Raise `SlpError` if it is too large or cannot be read."""
    try:
        size = path.stat().st_size
        limits.FILE_BYTES.check(size, f"{path} has")
        limits.check_memory(size, f"reading {path}")
        with path.open("rb") as stream:
            return stream.read() if size else read_all(stream, str(path))  # a pipe has no size
    except OSError as error:
        raise SlpError(f"cannot read {path}: {error.strerror or error}") from error


@progress.doing("reading the input")
def read_all(stream: BinaryIO, name: str) -> bytes:
    """Read a stream of unknown size to its end, and stop with an error as soon as it passes a limit."""
    buffer = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        size = buffer.tell() + len(chunk)
        if size > limits.FILE_BYTES.value:
            raise limits.FILE_BYTES.refusal(f"{name} is too large")
        limits.check_memory(size, f"reading {name}")
        buffer.write(chunk)
    return buffer.getvalue()

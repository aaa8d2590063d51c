"""Plain texts: a file to be compressed, or to be held against a grammar."""

import codecs
import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from slpviz.formats.source import GZIP, Source, archive_kind, marked_encoding, read_file, unpacked
from slpviz.grammar import Alphabet
from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted

MODES = ("bytes", "characters", "fasta")
_SAMPLED = 1 << 16


def text_to_compress(data: bytes, name: str, mode: str) -> tuple[str | bytes, str | None]:
    """The text, and a sentence on what was dropped from the file, or on a better way to read it."""
    if mode == "bytes":
        return data, _advice_on_bytes(data, name)
    if mode == "characters":
        decoded = Source(name, data).unmarked
        try:
            text = decoded.decode()
        except UnicodeDecodeError as error:
            advice = _advice_on_archive(data, name) or "compress it as bytes"
            raise SlpError(f"{name}, byte offset {error.start}: this is not UTF-8; {advice}") from None
        dropped = "dropped the byte-order mark or encoding; the text comes back as UTF-8"
        return text, None if decoded == data else dropped
    if mode != "fasta":
        raise SlpError(f"a text is read as {', '.join(MODES)}, not as {mode[:40]!r}")
    data = Source(name, unpacked(data, name)).unmarked
    if not data.lstrip().startswith((b">", b";")):
        raise SlpError(f"{name}, line 1: FASTA begins with a header line, `>name`")
    body, headers = re.subn(rb"(?<![^\r\n])[ \t]*[>;][^\r\n]*", b"", data)
    sequence = body.translate(None, b" \t\r\n")
    dropped = (
        f"{counted(headers, 'header line')} and {counted(len(body) - len(sequence), 'byte')} of white space"
    )
    return sequence, f"dropped {dropped}; the records are joined, with nothing between them"


def _advice_on_bytes(data: bytes, name: str) -> str | None:
    if archive := _advice_on_archive(data, name):
        return f"{archive}. Its packed bytes were compressed as they are"
    if data.isascii():
        return None
    try:
        Source(name, data).unmarked.decode()
    except UnicodeDecodeError:
        return None
    return "some characters of this text are several bytes each; --symbols characters keeps them whole"


def _advice_on_archive(data: bytes, name: str) -> str | None:
    if data.startswith(GZIP):
        return f"{name} is a gzip file: to compress what it holds, unpack it with `gunzip -k`"
    return (
        kind := archive_kind(data)
    ) and f"{name} is a {kind} archive: to compress what it holds, unpack it"


def as_compressed(data: bytes | memoryview) -> Iterator[tuple[bytes, str]]:
    """What `compress` would have made of this file in its other modes, as bytes, each with the mode."""
    if marked_encoding(data):
        yield (data := Source("", bytes(data)).unmarked), "characters"
    if bytes(data[:_SAMPLED]).lstrip().startswith((b">", b";")):
        sequence = text_to_compress(bytes(data), "the original", "fasta")[0]
        assert isinstance(sequence, bytes)
        yield sequence, "fasta"


def original_bytes(original: Path | bytes) -> bytes | memoryview:
    """A file is mapped into memory, so its size does not matter."""
    if not isinstance(original, Path):
        return original
    if original.is_file() and original.stat().st_size:
        with contextlib.suppress(OSError):  # reading it then says why
            return np.memmap(original, np.uint8, "r").data
    return read_file(original)


def original_values(data: bytes | memoryview, alphabet: Alphabet) -> tuple[np.ndarray, Alphabet]:
    """A text as `expand` would write it, as values. Words that the grammar lacks extend its alphabet."""
    if alphabet.kind == "bytes":
        return np.frombuffer(data, np.uint8), alphabet
    if alphabet.kind == "integers":
        if len(data) % 4:
            raise SlpError(f"the grammar derives 4-byte integers, but the text has {len(data):,} bytes")
        return np.frombuffer(data, "<u4"), alphabet
    limits.check_memory(len(data) * (30 if alphabet.separator else 9), "reading the text")
    text = codecs.decode(data, "utf-8", "surrogateescape")  # a stray byte then differs from any character
    if alphabet.kind == "characters":
        return np.asarray(alphabet.encode(text)), alphabet
    if alphabet.kind == "words":
        alphabet = Alphabet("words", tuple(dict.fromkeys([*alphabet.words, *text.split()])))
    return alphabet.read_typed(text), alphabet

"""Plain texts: a file to be compressed, or to be held against a grammar."""

import codecs
import re
from pathlib import Path

import numpy as np

from slpviz.formats.source import Source, read_file, unpacked
from slpviz.grammar import Alphabet
from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted

MODES = ("bytes", "characters", "fasta")


def text_to_compress(data: bytes, name: str, mode: str) -> tuple[str | bytes, str | None]:
    """The text, and a sentence on what was dropped from the file, if anything was."""
    if mode == "bytes":
        return data, None
    if mode == "characters":
        decoded = Source(name, data).unmarked
        try:
            text = decoded.decode()
        except UnicodeDecodeError as error:
            raise SlpError(
                f"{name}, byte offset {error.start}: this is not UTF-8; compress it as bytes"
            ) from None
        return (
            text,
            None
            if decoded == data
            else "dropped the byte-order mark or encoding; the text comes back as UTF-8",
        )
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


def original_values(original: Path | bytes, alphabet: Alphabet) -> tuple[np.ndarray, Alphabet]:
    """A text as `expand` would write it, as values. Words that the grammar lacks extend its alphabet.

    Files of bytes and of integers are mapped into memory, so their size does not matter.
    """
    width = {"bytes": 1, "integers": 4}.get(alphabet.kind)
    data = _file_bytes(original, mapped=bool(width)) if isinstance(original, Path) else original
    if width:
        if len(data) % width:
            raise SlpError(f"the grammar derives 4-byte integers, but the text has {len(data):,} bytes")
        return np.frombuffer(data, "<u4" if width == 4 else np.uint8), alphabet
    limits.check_memory(len(data) * (30 if alphabet.separator else 9), "reading the text")
    text = codecs.decode(data, "utf-8", "surrogateescape")  # a stray byte then differs from any character
    if alphabet.kind == "characters":
        return np.asarray(alphabet.encode(text)), alphabet
    if alphabet.kind == "words":
        alphabet = Alphabet("words", tuple(dict.fromkeys([*alphabet.words, *text.split()])))
    return alphabet.read_typed(text), alphabet


def _file_bytes(path: Path, mapped: bool) -> bytes | memoryview:
    if mapped and path.is_file() and path.stat().st_size:
        try:
            return np.memmap(path, np.uint8, "r").data
        except OSError:
            pass  # reading it says why
    return read_file(path)

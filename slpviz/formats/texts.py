"""Reading a plain file as a text of symbols, to be compressed, counted, or compared with a grammar's text.

The *mode*, which the user gives as `--symbols`, says what a symbol is. The same two bytes can be one symbol or two:

>>> [read_text("é".encode(), "x", mode).length for mode in ("characters", "bytes")]
[1, 2]

Throughout, `data` is the file's content, and `name` is its name for messages.
"""

import codecs
import contextlib
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from slpviz.formats import accents, dna, encodings, packing, sequence_detection
from slpviz.formats.source import Source, read_file
from slpviz.grammar import BYTES, CHARACTERS, Alphabet, Grammar
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import Records
from slpviz.support import limits, progress
from slpviz.support.errors import SlpError

MODES = ("bytes", "characters", "words", "dna", "sequence", "fasta")
LINES = "lines"  # the value of `--records` that makes each line a record
LINE_END = "\n"  # the word that ends a record in a text of words
_WORDS_PER_BLOCK = 1 << 18  # numbered in one call, which holds the GIL
_SAMPLED_SIZE = 1 << 16  # how much of a file's beginning a guess looks at

# Memory in bytes, for each byte of a text. Words and numbers cost most, since each becomes a Python object.
_MEMORY_TO_SPLIT_WORDS = 16
_MEMORY_TO_READ_WORDS_OR_DECIMALS = 30
_MEMORY_TO_READ_CHARACTERS = 9


def read_text(
    data: bytes, name: str, symbols: str, records: str | None = None, encoding: str | None = None
) -> PlainText:
    """Read a file's content as a text. `symbols` is one of `MODES`, and `records` is `LINES` or None.

    Every mode but "bytes" unpacks a packed file. Without an `encoding`, `encodings.decode` chooses one.
    """
    text = read_part(data, name, symbols, checked_by_lines(symbols, records), encoding)
    if symbols in ("dna", "sequence"):
        text.notices += dna.letter_notices(text.symbols.tobytes(), is_dna=symbols == "dna")
    return text


def checked_by_lines(symbols: str, records: str | None) -> bool:
    """Return whether each line is to be a record. Raise `SlpError` if an option is unknown, or the two conflict."""
    if symbols not in MODES:
        advice = ". --records lines keeps q-grams within a line." if symbols.startswith("line") else ""
        raise SlpError(f"a text is read as {', '.join(MODES)}, not as {symbols!r:.42}{advice}")
    if records not in (None, LINES):
        raise SlpError(
            f"records can be {LINES}, not {records!r:.42}. FASTA and FASTQ have their own under dna"
        )
    if symbols == "fasta" and records == LINES:
        raise SlpError("fasta joins the records, so it leaves no lines; dna keeps them apart")
    return records == LINES


def read_part(data: bytes, name: str, symbols: str, by_lines: bool, encoding: str | None) -> PlainText:
    """Like `read_text`, for one file of several. The notice on a sequence's letters is left for them all."""
    if symbols == "bytes":
        return _read_bytes(data, name, by_lines, encoding)
    data = packing.unpack(data, name)
    if archive := packing.describe_archive(data):
        raise SlpError(f"{name} is {archive}")
    if symbols == "characters":
        return _read_characters(data, name, by_lines, encoding)
    if symbols == "words":
        return _read_words(data, name, by_lines, encoding)
    return _read_sequences(data, name, symbols, by_lines, encoding)


def of_string(text: str | bytes) -> PlainText:
    """Return the text whose symbols are these characters or bytes."""
    alphabet = CHARACTERS if isinstance(text, str) else BYTES
    if isinstance(text, str):
        with contextlib.suppress(UnicodeEncodeError):  # Latin-1 has exactly the characters that fit a byte
            return PlainText(np.frombuffer(bytearray(text, "latin-1"), np.uint8), alphabet)
    return PlainText(np.asarray(alphabet.encode(text)), alphabet)


def split_words(text: str, by_lines: bool) -> list[str]:
    """Split a text at white space. With `by_lines`, each line's end is a word too.

    >>> split_words("to be\\r\\nor", by_lines=True)
    ['to', 'be', '\\n', 'or']
    """
    limits.check_memory(len(text) * _MEMORY_TO_SPLIT_WORDS, "splitting the text into words")
    if not by_lines:
        return text.split()
    return re.findall(r"\S+|\n", re.sub(r"\r\n?", LINE_END, text))


def of_words(words: list[str], by_lines: bool, known: Iterable[str] = ()) -> PlainText:
    """Return the text whose symbols are these words. With `by_lines`, `LINE_END` ends a record.

    The `known` words keep their places in the alphabet, and the others follow in the order in which they appear.
    """
    first_words = [*known, LINE_END] if by_lines else known
    value_of = {word: value for value, word in enumerate(dict.fromkeys(first_words))}
    values = np.empty(len(words), np.uint32)
    for begin in progress.steps("numbering the words", range(0, len(words), _WORDS_PER_BLOCK)):
        block = words[begin : begin + _WORDS_PER_BLOCK]
        for word in dict.fromkeys(block):
            value_of.setdefault(word, len(value_of))
        values[begin : begin + len(block)] = np.fromiter(
            map(value_of.__getitem__, block), np.uint32, len(block)
        )
    if len(value_of) <= 256:
        values = values.astype(np.uint8)
    records = Records(value_of[LINE_END]) if by_lines else None
    return PlainText(values, Alphabet("words", tuple(value_of)), records)


def guess_mode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Guess from its beginning how a file is meant to be read: as "dna", "sequence", "characters" or "bytes".

    The last is for binary data, an archive, and a packed file that is damaged. With an `encoding`, the user has said
    that it is a text, and then only an unknown encoding raises `SlpError`.
    """
    try:
        head = packing.unpack_beginning(data, name, sequence_detection.HEAD_BYTES)
    except SlpError:
        return "bytes"
    if packing.archive_kind(head):
        return "bytes"
    head = encodings.beginning_as_utf8(head, encoding)
    if encoding is None and encodings.looks_binary(head):
        return "bytes"
    return sequence_detection.sequence_mode(head) or "characters"


def _read_bytes(data: bytes, name: str, by_lines: bool, encoding: str | None) -> PlainText:
    notices = []
    if encoding is not None:
        chosen = encodings.name_of(encodings.codec_of(encoding))
        notices.append(f"bytes are taken as they are. To read them as {chosen}, choose --symbols characters.")
    elif advice := _advice_on_bytes(data, name):
        notices.append(advice)
    return replace(of_string(data), records=Records() if by_lines else None, notices=tuple(notices))


def _read_characters(data: bytes, name: str, by_lines: bool, encoding: str | None) -> PlainText:
    decoded = encodings.decode(data, name, encoding)
    text = of_string(decoded.text)
    text.records = Records() if by_lines else None
    text.encoding = decoded.encoding
    text.notices = decoded.notices
    if encodings.marked_encoding(data):
        text.notices += ("dropped the byte-order mark or encoding; the text comes back as UTF-8",)
    if (mark := decoded.text.find(encodings.BYTE_ORDER_MARK)) >= 0:
        text.notices += (_inner_mark_notice(decoded.text, mark, "counts as a character"),)
    if text.symbols.dtype != np.uint8:  # a separate accent is beyond the first 256 characters
        letters, _ = text.letter_counts  # which a count or a compressor will need anyway
        text.notices += _accent_notices(decoded.text, map(chr, letters.tolist()))
    return text


def _read_words(data: bytes, name: str, by_lines: bool, encoding: str | None) -> PlainText:
    decoded = encodings.decode(data, name, encoding)
    words = split_words(decoded.text.replace(encodings.BYTE_ORDER_MARK, " "), by_lines)
    text = of_words(words, by_lines)
    text.encoding = decoded.encoding
    text.notices = decoded.notices
    if (mark := decoded.text.find(encodings.BYTE_ORDER_MARK)) >= 0:
        text.notices += (_inner_mark_notice(decoded.text, mark, "was read as white space"),)
    if not decoded.text.isascii():
        vocabulary = " ".join(itertools.filterfalse(str.isascii, text.alphabet.words))
        text.notices += _accent_notices(vocabulary, vocabulary)
    return text


def _inner_mark_notice(text: str, offset: int, treatment: str) -> str:
    line = text.count("\n", 0, offset) + 1
    return f"line {line:,} has an invisible byte-order mark, as joining files leaves. Each such mark {treatment}."


def _accent_notices(text: str, characters: Iterable[str]) -> tuple[str, ...]:
    letter = accents.mixed_spelling(text, characters)
    if letter is None:
        return ()
    return (
        f'this text mixes two spellings of letters such as "{letter}": as one character, and in parts, with a '
        "separate accent. They look alike but count apart. To count them as one, normalise the file to Unicode NFC.",
    )


def _read_sequences(data: bytes, name: str, symbols: str, by_lines: bool, encoding: str | None) -> PlainText:
    """Read FASTA or FASTQ. Its letters are ASCII, so an encoding matters only for UTF-16 and for the names."""
    notices: tuple[str, ...] = ()
    needs_decoding = symbols != "fasta" and not data.isascii() and not encodings.looks_binary(data)
    if encoding is not None or needs_decoding:
        decoded = encodings.decode(data, name, encoding)
        data = decoded.text.encode(errors="replace")
        notices = decoded.notices
        del decoded  # the string can be several times the size of the file
    if symbols == "fasta":
        text = dna.read_joined(data, name)
    else:
        text = dna.read(data, name, by_lines, is_dna=symbols == "dna")
    text.notices = notices + text.notices
    return text


def _advice_on_bytes(data: bytes, name: str) -> str | None:
    """Return a notice if the user is unlikely to have wanted this file read byte for byte."""
    if kind := packing.packing_of(data):
        notice = f"{name} is packed with {kind}, and its packed bytes were taken as they are."
        mode = guess_mode(data, name)
        advice = "unpack it first" if mode == "bytes" else f"choose --symbols {mode}"
        return f"{notice} To read what it holds, {advice}."
    if archive := packing.archive_kind(data):
        return f"{name} is an archive ({archive}), and its bytes were taken as they are. To read its files, unpack it."
    has_header = data[:_SAMPLED_SIZE].lstrip().startswith((b">", b"@"))
    if has_header and (better := sequence_detection.sequence_mode(data)):
        letters = "bases" if better == "dna" else "letters"
        return f"headers and line ends were taken as text; --symbols {better} reads the records' {letters}"
    if data.isascii():
        return None
    try:
        Source(name, data).without_bom.decode()
    except UnicodeDecodeError:
        if encodings.looks_binary(data):
            return None
        return (
            "this text is not UTF-8, so a search for an accented letter will not match its bytes. "
            "To read its letters, choose --symbols characters."
        )
    return "some characters of this text are several bytes each; --symbols characters keeps them whole"


def alternative_readings(data: bytes | memoryview, records: Records | None) -> Iterator[tuple[bytes, str]]:
    """Yield what `compress` would have made of an original in the modes that change it, as (bytes, mode).

    A grammar that differs from the original byte for byte may well derive one of these. `records` are the
    grammar's.
    """
    if encodings.marked_encoding(data):
        data = Source("", bytes(data)).without_bom
        yield data, "characters"
    if records and records.is_upper_case:
        mode = "dna" if records.is_dna else "sequence"
        # Names come from headers, and a file with headers is never read by lines.
        for by_lines in (False,) if records.names else (False, True):
            with contextlib.suppress(SlpError):
                yield dna.read(bytes(data), "the original", by_lines, records.is_dna).symbols.tobytes(), mode
    elif dna.begins_like_fasta(bytes(data[:_SAMPLED_SIZE])):
        with contextlib.suppress(SlpError):
            yield dna.read_joined(bytes(data), "the original").symbols.tobytes(), "fasta"


def original_bytes(original: Path | bytes) -> bytes | memoryview:
    """Return an original's bytes. A file is mapped into memory, so its size does not matter."""
    if not isinstance(original, Path):
        return original
    if original.is_file() and original.stat().st_size:  # neither a pipe nor an empty file can be mapped
        with contextlib.suppress(OSError):  # `read_file` will then say what is wrong
            return np.memmap(original, np.uint8, "r").data
    return read_file(original)


def original_values(data: bytes | memoryview, grammar: Grammar) -> tuple[np.ndarray, Alphabet]:
    """Encode an original in the grammar's alphabet. `data` holds the text as `expand` would write it.

    Return the values and the alphabet, which is extended by any words that the grammar lacks.
    """
    alphabet = grammar.alphabet
    if alphabet.kind == "bytes":
        return np.frombuffer(data, np.uint8), alphabet
    if alphabet.kind == "integers":
        if len(data) % 4:
            raise SlpError(f"the grammar derives 4-byte integers, but the text has {len(data):,} bytes")
        return np.frombuffer(data, "<u4"), alphabet

    is_characters = alphabet.kind == "characters"
    memory_per_byte = _MEMORY_TO_READ_CHARACTERS if is_characters else _MEMORY_TO_READ_WORDS_OR_DECIMALS
    limits.check_memory(len(data) * memory_per_byte, "reading the text")
    text = codecs.decode(data, "utf-8", "surrogateescape")  # an invalid byte then differs from any character
    if is_characters:
        return np.asarray(alphabet.encode(text)), alphabet
    if alphabet.kind == "words":
        mark = encodings.BYTE_ORDER_MARK
        if mark in text and not any(mark in word for word in alphabet.words):
            text = text.replace(mark, " ")
        words = of_words(split_words(text, bool(grammar.records)), by_lines=False, known=alphabet.words)
        return words.symbols, words.alphabet
    return alphabet.parse_symbols(text), alphabet

"""Reading the original that a grammar is checked against.

The file that a grammar was made from need not be its text byte for byte. The compressor may have unpacked it,
decoded it, or dropped its FASTA headers, and the grammar does not always say so.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from slpviz.formats import packing
from slpviz.formats.original_encoding import decode_like
from slpviz.formats.texts import alternative_readings, of_string, original_values
from slpviz.grammar import SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.support.errors import Finding, SlpError
from slpviz.support.prefixes import common_prefix

Original = Path | bytes | np.ndarray  # a file, its content, or the symbols themselves

_OPENING_SYMBOLS = 1 << 12  # of the grammar's text; these are expanded to choose among the forms of a file
_MAX_SHOWN_PATH = 200  # characters; what was passed as a path may be a whole text


def as_original(against: Any) -> Original | None:
    """Return the `against` argument of `check` as an `Original`. Raises `SlpError` if it cannot be one.

    >>> as_original([97, 98])
    array([97, 98], dtype=uint8)
    """
    if against is None:
        return None
    if isinstance(against, bytes | bytearray | memoryview):
        return bytes(against)
    if isinstance(against, str) and not os.path.exists(against):
        raise SlpError(
            f"cannot read {against[:_MAX_SHOWN_PATH]}: there is no such file. Pass a text itself as bytes"
        )
    if isinstance(against, str | os.PathLike):
        return Path(against)
    symbols = _as_symbols(against)
    if symbols is None:
        raise SlpError(
            "pass the original as a path, as bytes or as numbers from 0 to 2^32 − 1, "
            f"not as this {type(against).__name__}"
        )
    return symbols


def _as_symbols(numbers: Any) -> np.ndarray | None:
    """Return a list, tuple or array of integers as uint8 or uint32, or None if it is not one or does not fit."""
    if isinstance(numbers, list | tuple) and all(isinstance(item, int | np.integer) for item in numbers):
        numbers = np.array(numbers) if len(numbers) else np.zeros(0, int)
    if not isinstance(numbers, np.ndarray) or numbers.ndim != 1 or numbers.dtype.kind not in "iu":
        return None
    largest = int(numbers.max(initial=0))
    if int(numbers.min(initial=0)) < 0 or largest >= 2**32:
        return None
    return numbers.astype(np.uint8 if largest < 256 else np.uint32)


def convert_to_match(data: bytes | memoryview, slp: SLP | None) -> tuple[bytes | memoryview, list[Finding]]:
    """Return a file's content in the form that is most like the grammar's text, and perhaps a notice of that.

    It may be unpacked, narrowed from 32-bit integers to bytes, or read as `compress --symbols` would read it.
    Only the last gets a notice. `slp` is None if the rules derive no text, and the content then stays as it is.
    """
    if slp is None:
        return data, []
    opening = slp.alphabet.to_bytes(slp.values(0, min(_OPENING_SYMBOLS, slp.length)))
    if packing.packing_of(data) and opening[:2] != data[:2]:
        data = packing.unpack(bytes(data), "the original")
    if decoded := decode_like(data, slp):
        message = f"the original was read as {decoded.encoding}, not byte for byte."
        return decoded.text.encode(), [Finding("notice", "original-decoded", message)]

    # If the reader had to guess that the symbols are bytes, they may be small 32-bit integers after all.
    is_width_guessed = any(finding.code == "symbol-width" for finding in slp.written.findings)
    if is_width_guessed and len(data) % 4 == 0 and len(data) > slp.length:
        integers = np.frombuffer(data, "<u4")
        if integers.max() < 256:
            return integers.astype(np.uint8).tobytes(), []

    def likeness(form: tuple[bytes | memoryview, str]) -> tuple[int, int]:
        """Rank a (content, mode) by how far it agrees with the opening, and then by how near its length is."""
        content, _ = form
        prefix_length = common_prefix(np.frombuffer(opening, np.uint8), np.frombuffer(content, np.uint8))
        return prefix_length, -abs(len(content) - slp.length)

    forms = [
        (content, mode)
        for content, mode in alternative_readings(data, slp.records)
        if _is_possible(mode, slp)
    ]
    data, mode = max([(data, ""), *forms], key=likeness)  # in a tie, the file stays as it is
    if not mode:
        return data, []
    message = f"the original was read as `compress --symbols {mode}` reads it, not byte for byte."
    return data, [Finding("notice", "original-decoded", message)]


def _is_possible(mode: str, slp: SLP) -> bool:
    """Whether `compress --symbols MODE` could have led to this grammar."""
    if mode == "characters":
        # Of the formats that hold bytes, only a pair of .R and .C files can have been written from characters.
        return slp.alphabet.kind != "bytes" or slp.format == "navarro-char"
    if mode == "fasta":
        return not slp.alphabet.separator  # only words and integers have one
    return True


def read_comparable_text(data: bytes, slp: SLP | None) -> PlainText:
    """Read a file as a text with the same kind of symbols and records as the grammar's, so that the two compare."""
    converted, _ = convert_to_match(data, slp)
    data = bytes(converted)
    records = replace(slp.records, names=()) if slp and slp.records else None
    if slp is None or not slp.alphabet.separator:  # only words and integers have one
        return replace(of_string(data), records=records)
    values, alphabet = original_values(data, slp.written)
    return PlainText(values, alphabet, records)

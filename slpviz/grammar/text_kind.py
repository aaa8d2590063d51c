"""What kind of text a grammar derives. The kind chooses the font, the units and other defaults, and never a count."""

import re
import string
from typing import Literal

import numpy as np

from slpviz.grammar.dna_detection import displays_as_dna
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import NEWLINE
from slpviz.grammar.slp import SLP
from slpviz.support.lazy import cached_on_argument

# "code" is any text that is laid out in lines: source code, a log or a table. "sequences" are records of RNA or
# protein. "tokens" are words or integers, of which each is one symbol.
TextKind = Literal["prose", "code", "dna", "sequences", "binary", "tokens"]

# A file may begin with a licence or a table of contents, so it is sampled in several places.
_SAMPLE_COUNT = 5
_SAMPLE_SYMBOLS = 2_000

# Named records that have nothing else are sequences, even if nobody has said so.
_SEQUENCE_LETTERS = f"{string.ascii_uppercase}-*.".encode()

# Bytes are still text with this many signs of binary data, and one more for every so many characters.
_TOLERATED_BINARY_SIGNS = 2
_CHARACTERS_PER_BINARY_SIGN = 16
# A run of zero bytes, a byte that is no UTF-8, or a control character other than white space.
_BINARY_SIGN = re.compile(r"\0+|[\ufffd\x01-\x08\x0e-\x1f]")

# What prose has little of: a digit, a tab, a bracket or an operator, the indentation of a line, or a comma or
# semicolon with no space after it, as between the cells of a table.
_CODE_SIGN = re.compile(r"[0-9\t=_{}\[\]()<>/\\|#$*+:]|\n  +|[,;](?=\w)")
_CHARACTERS_PER_CODE_SIGN = 22  # a novel has one in several hundred, and Python about one in twelve


@cached_on_argument
def text_kind(slp: SLP | PlainText) -> TextKind:
    """Guess the kind of the text from a few samples of it.

    >>> import slpviz
    >>> [text_kind(slpviz.compress(text)) for text in ("To be,\\nor not to be.", "x = f(1)\\ny = 2\\n", [1, 2])]
    ['prose', 'code', 'tokens']
    """
    if slp.alphabet.separator:
        return "tokens"
    if slp.records and slp.records.is_dna:
        return "dna"
    if slp.records and slp.records.is_sequence:
        return "sequences"
    sample = _sample(slp)
    if slp.records and (slp.records.names or slp.has_lines_in_records):
        is_end = sample == slp.records.end
        if displays_as_dna(slp, sample[~is_end]):
            return "dna"
        if not slp.has_lines_in_records and np.isin(sample[~is_end], list(_SEQUENCE_LETTERS)).all():
            return "sequences"
        sample[is_end] = NEWLINE
    if displays_as_dna(slp, sample):
        return "dna"
    if slp.alphabet.holds_bytes and looks_binary(sample):
        return "binary"
    text = slp.alphabet.to_bytes(sample).decode(errors="replace")
    has_code_signs = len(_CODE_SIGN.findall(text)) * _CHARACTERS_PER_CODE_SIGN > len(text)
    return "code" if has_code_signs and "\n" in text else "prose"


def _sample(slp: SLP | PlainText) -> np.ndarray:
    """Return the whole of a short text, or else stretches that are spread evenly over it."""
    if slp.length <= _SAMPLE_COUNT * _SAMPLE_SYMBOLS:
        return slp.values(0, slp.length)
    spacing = slp.length // _SAMPLE_COUNT
    return np.concatenate([slp.values(k * spacing, _SAMPLE_SYMBOLS) for k in range(_SAMPLE_COUNT)])


def looks_binary(byte_values: np.ndarray) -> bool:
    """Whether these bytes are too far from UTF-8 text to be shown as characters."""
    text = byte_values.astype(np.uint8).tobytes().decode(errors="replace")
    tolerated = _TOLERATED_BINARY_SIGNS + len(text) // _CHARACTERS_PER_BINARY_SIGN
    return len(_BINARY_SIGN.findall(text)) > tolerated

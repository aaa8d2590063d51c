"""A text that is written out in full. It is a compressor's input, and can also be counted with no grammar."""

from dataclasses import dataclass

import numpy as np

from slpviz.grammar.alphabet import Alphabet
from slpviz.grammar.records import RecordIndex, Records, barriers_among
from slpviz.support.lazy import lazy

_VALUES_PER_PIECE = 1 << 18  # `np.bincount` widens its input to int64, which for a piece takes 2 MB
MAX_VALUE_FOR_TABLE = 0x10FFFF  # the last of Unicode; a table with a row for each value is cheap up to here


@dataclass(eq=False)
class PlainText:
    """A text as an array. It describes itself by the same attributes as an `SLP`, so that a count takes either."""

    symbols: np.ndarray  # uint8 or uint32
    alphabet: Alphabet
    records: Records | None = None  # None unless the text is a collection
    notices: tuple[str, ...] = ()  # what was dropped or assumed while reading
    encoding: str = ""  # the file's, such as "UTF-8"; bytes and sequences have none

    @property
    def length(self) -> int:
        return len(self.symbols)

    @property
    def terminals(self) -> np.ndarray:
        return self.letter_counts[0]

    @property
    def has_lines_in_records(self) -> bool:
        return self.records is not None and self.records.has_lines(self.alphabet)

    def values(self, offset: int, size: int) -> np.ndarray:
        return self.symbols[offset : offset + size].copy()

    @lazy
    def letter_counts(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct symbols, ascending, and how often each occurs."""
        if self.symbols.dtype == np.uint8:
            counts = byte_counts(self.symbols)
        elif (largest := int(self.symbols.max(initial=0))) <= MAX_VALUE_FOR_TABLE:
            counts = _counts_by_value(self.symbols, largest + 1)
        else:
            return np.unique(self.symbols, return_counts=True)
        return np.flatnonzero(counts).astype(self.symbols.dtype), counts[counts > 0]

    @lazy
    def barriers(self) -> np.ndarray:
        """The symbols that no counted window may contain. To spare a pass, this includes bytes that do not occur."""
        letters = np.arange(256, dtype=np.uint8) if self.symbols.dtype == np.uint8 else self.letter_counts[0]
        return barriers_among(letters, self.alphabet, self.records)

    @lazy
    def record_index(self) -> RecordIndex | None:
        """Where the records lie, or None if the text is no collection."""
        if self.records is None:
            return None
        return RecordIndex(self.records, self.length, np.flatnonzero(self.symbols == self.records.end))


def byte_counts(data: np.ndarray) -> np.ndarray:
    """Return how often each of the 256 bytes occurs.

    `np.bincount` widens all that it is given, so it is given two bytes as one number.
    """
    pairs = np.ascontiguousarray(data[: len(data) // 2 * 2]).view(np.uint16)
    by_both_bytes = _counts_by_value(pairs, 256 * 256).reshape(256, 256)
    odd_byte_counts = np.bincount(data[2 * len(pairs) :], minlength=256)
    return by_both_bytes.sum(axis=0) + by_both_bytes.sum(axis=1) + odd_byte_counts


def _counts_by_value(values: np.ndarray, size: int) -> np.ndarray:
    """Return `np.bincount` of values below `size`, taken a piece at a time."""
    counts = np.zeros(size, np.int64)
    for begin in range(0, len(values), _VALUES_PER_PIECE):
        in_piece = np.bincount(values[begin : begin + _VALUES_PER_PIECE])
        counts[: len(in_piece)] += in_piece
    return counts

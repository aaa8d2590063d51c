"""A text that is written out: what a compressor is given, and what can be counted with no grammar."""

from dataclasses import dataclass

import numpy as np

from slpviz.grammar.alphabet import Alphabet
from slpviz.grammar.records import RecordIndex, Records, barriers_among
from slpviz.support.lazy import lazy


@dataclass(eq=False)
class PlainText:
    symbols: np.ndarray  # uint8 or uint32
    alphabet: Alphabet
    records: Records | None = None
    notices: tuple[str, ...] = ()  # what was dropped or assumed while reading

    @property
    def length(self) -> int:
        return len(self.symbols)

    @lazy
    def letter_counts(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct symbols, ascending, and how often each occurs."""
        if self.symbols.dtype != np.uint8:
            return np.unique(self.symbols, return_counts=True)
        counts = byte_counts(self.symbols)
        return np.flatnonzero(counts).astype(np.uint8), counts[counts > 0]

    @lazy
    def barriers(self) -> np.ndarray:
        letters = np.arange(256, dtype=np.uint8) if self.symbols.dtype == np.uint8 else self.letter_counts[0]
        return barriers_among(letters, self.alphabet, self.records)

    @lazy
    def record_index(self) -> RecordIndex | None:
        if self.records is None:
            return None
        return RecordIndex(self.records, self.length, np.flatnonzero(self.symbols == self.records.end))


def byte_counts(data: np.ndarray) -> np.ndarray:
    """Two bytes at a time and in pieces, since `bincount` widens all that it is given."""
    pairs = np.zeros(1 << 16, np.int64)
    even = np.ascontiguousarray(data[: len(data) // 2 * 2]).view(np.uint16)
    for begin in range(0, len(even), 1 << 18):
        pairs += np.bincount(even[begin : begin + (1 << 18)], minlength=1 << 16)
    square = pairs.reshape(256, 256)
    return square.sum(axis=0) + square.sum(axis=1) + np.bincount(data[2 * len(even) :], minlength=256)

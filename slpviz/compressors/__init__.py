"""Text to grammar. A compressor is a module with `compress(values, alphabet)`, and a row in the table."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from slpviz.compressors import bisection, lz77, lz78, lzw, repair, sequitur
from slpviz.grammar import BYTES, CHARACTERS, SLP, Alphabet, Grammar, to_slp
from slpviz.support import limits
from slpviz.support.errors import LimitError, SlpError

_MOST_SYMBOLS = 700 * 10**6  # Re-Pair indexes three times as many occurrences with int32


class Compressor(NamedTuple):
    compress: Callable[[np.ndarray, Alphabet], Grammar]
    bytes_per_symbol: int  # memory, on text that hardly repeats


COMPRESSORS = {
    "repair": Compressor(repair.compress, 70),
    "sequitur": Compressor(sequitur.compress, 250),
    "lz78": Compressor(lz78.compress, 100),
    "lzw": Compressor(lzw.compress, 150),
    "lz77": Compressor(lz77.compress, 350),
    "bisection": Compressor(bisection.compress, 70),
}


def compress(text: str | bytes, algorithm: str = "repair") -> SLP:
    """A grammar for a `str`, as characters, or for `bytes`.

    The algorithms are repair, sequitur, lz78, lzw, lz77 and bisection.

    >>> slp = compress("abracadabra")
    >>> slp.expand(), slp.vocc_of("R3")
    ('abracadabra', 2)
    """
    if not isinstance(text, str | bytes | bytearray):
        raise SlpError(f"compress takes a str or bytes, not {type(text).__name__}")
    if algorithm not in COMPRESSORS:
        raise SlpError(f"there is no algorithm {algorithm[:40]!r}; choose from {', '.join(COMPRESSORS)}")
    if len(text) > _MOST_SYMBOLS:
        raise LimitError(f"slpviz compresses at most {_MOST_SYMBOLS:,} symbols; the text has {len(text):,}")
    alphabet = CHARACTERS if isinstance(text, str) else BYTES
    compressor = COMPRESSORS[algorithm]
    with limits.reserving_memory(len(text) * compressor.bytes_per_symbol, f"compressing with {algorithm}"):
        return to_slp(compressor.compress(np.asarray(alphabet.encode(text)), alphabet))

"""Text to grammar. A compressor is a module with `compress(values, alphabet)`, and a row in the table."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from slpviz.compressors import bisection, lz77, lz78, lzw, repair, sequitur
from slpviz.formats.sequences import text_of
from slpviz.formats.source import Source, from_path
from slpviz.grammar import SLP, Alphabet, Grammar, to_slp
from slpviz.grammar.plain_text import PlainText
from slpviz.support import limits
from slpviz.support.errors import Finding, LimitError, SlpError

_MOST_SYMBOLS = 700 * 10**6  # Re-Pair indexes three times as many occurrences with int32


class Compressor(NamedTuple):
    compress: Callable[[np.ndarray, Alphabet], Grammar]
    bytes_per_symbol: int  # memory, on text that hardly repeats


COMPRESSORS = {
    "repair": Compressor(repair.compress, 60),
    "sequitur": Compressor(sequitur.compress, 150),
    "lz78": Compressor(lz78.compress, 100),
    "lzw": Compressor(lzw.compress, 150),
    "lz77": Compressor(lz77.compress, 200),
    "bisection": Compressor(bisection.compress, 70),
}


def compress(
    text: Any,
    algorithm: str = "repair",
    *,
    symbols: str | None = None,
    records: str | None = None,
    tokenizer: str | os.PathLike[str] | None = None,
) -> SLP:
    """A grammar for a `str`, `bytes`, or a list of words or integers. A list of lists, or a dict, is records.

    The algorithms are repair, sequitur, lz78, lzw, lz77 and bisection. `symbols` ("words" or "dna", say) and
    `records` ("lines") read a string as the command reads a file. `tokenizer` is the path of a BPE
    tokenizer.json, which then takes the algorithm's place.

    >>> slp = compress("abracadabra")
    >>> slp.expand(), slp.vocc_of("R3")
    ('abracadabra', 2)
    >>> compress("to be or not to be", symbols="words").expand(5)
    ('to', 'be')
    """
    if tokenizer is not None and (algorithm != "repair" or not isinstance(tokenizer, str | os.PathLike)):
        raise SlpError("tokenizer is the path of a tokenizer.json, and takes the place of an algorithm")
    plain = text_of(text, symbols, records)
    slp = compressed(plain, algorithm if tokenizer is None else from_path(Path(tokenizer)))
    if symbols is not None:
        slp.written.findings += [Finding("notice", "text", notice) for notice in plain.notices]
    return slp


def compressed(text: PlainText, method: str | Source) -> SLP:
    """By an algorithm, or by the tokenizer in a file."""
    if isinstance(method, Source):
        from slpviz.compressors import tokenizer

        return to_slp(replace(tokenizer.compress(text, method), records=text.records))
    if not isinstance(method, str) or method not in COMPRESSORS:
        raise SlpError(f"there is no algorithm {method!r:.42}; choose from {', '.join(COMPRESSORS)}")
    if text.length > _MOST_SYMBOLS:
        raise LimitError(f"slpviz compresses at most {_MOST_SYMBOLS:,} symbols; the text has {text.length:,}")
    compressor = COMPRESSORS[method]
    with limits.reserving_memory(text.length * compressor.bytes_per_symbol, f"compressing with {method}"):
        if text.symbols.dtype == np.uint8:
            grammar = compressor.compress(text.symbols, text.alphabet)
        else:  # numbered densely, large values cost no more than small ones
            letters = text.letter_counts[0]
            codes = letters.searchsorted(text.symbols).astype(np.uint8 if len(letters) <= 256 else np.uint32)
            grammar = compressor.compress(codes, text.alphabet)
            is_terminal = grammar.symbols < 0
            grammar.symbols[is_terminal] = ~letters[~grammar.symbols[is_terminal]].astype(np.int64)
        return to_slp(replace(grammar, records=text.records))


def recompressed(slp: SLP, method: str | Source) -> SLP:
    """Another grammar of the same text."""
    limits.check_memory(slp.checked_stretch(1, None)[1] * slp.terminals.itemsize, "expanding the text")
    return compressed(PlainText(slp.values(0, slp.length), slp.alphabet, slp.written.records), method)

"""The built-in compressors, which turn a text into a grammar.

Each is a module with `compress(values, alphabet)`, and a row in `COMPRESSORS`. `tokenizer` is the exception: it
needs a tokenizer's file as well. `values` is the encoded text, and the result is a written grammar. In its bodies, a
symbol is a rule's index, or the negative number ~value for a terminal.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from slpviz.compressors import bisection, lz77, lz78, lzw, quick, repair, sequitur
from slpviz.compressors.common import ranks_among
from slpviz.formats.sequences import text_of
from slpviz.formats.source import Source, from_path
from slpviz.grammar import SLP, Alphabet, Grammar, to_slp
from slpviz.grammar.plain_text import PlainText
from slpviz.support import limits, progress
from slpviz.support.errors import Finding, LimitError, SlpError

_MAX_SYMBOLS = 700 * 10**6  # Re-Pair indexes three times as many occurrences with int32
_MAX_SYMBOLS_FOR_REPAIR = 5 * 10**6  # for `default_algorithm`; Re-Pair takes about two seconds on so many


class Compressor(NamedTuple):
    compress: Callable[[np.ndarray, Alphabet], Grammar]
    bytes_per_symbol: int  # the memory that it needs on a text that hardly repeats


COMPRESSORS = {
    "repair": Compressor(repair.compress, 60),
    "sequitur": Compressor(sequitur.compress, 150),
    "lz78": Compressor(lz78.compress, 100),
    "lzw": Compressor(lzw.compress, 150),
    "lz77": Compressor(lz77.compress, 200),
    "bisection": Compressor(bisection.compress, 70),
    "quick": Compressor(quick.compress, 40),
}

# What the commands and the app say when `default_algorithm` chooses "quick".
QUICK_NOTICE = (
    "this text is long, so the quick compressor made its grammar. "
    "To wait for Re-Pair instead, choose --algorithm repair"
)


def compress(
    text: Any,
    algorithm: str = "repair",
    *,
    symbols: str | None = None,
    records: str | None = None,
    tokenizer: str | os.PathLike[str] | None = None,
) -> SLP:
    """Return a grammar that derives `text`.

    Args:
        text: A `str`, `bytes`, or a list of words or of integers. A list of lists is a collection of records, and
            so is a dict, whose keys name them.
        algorithm: "repair", "sequitur", "lz78", "lzw", "lz77", "bisection" or "quick". The last is many times as
            fast as Re-Pair on a long text, and makes somewhat more binary rules.
        symbols: How to cut a string into symbols, as the command's `--symbols` does for a file: "bytes",
            "characters", "words", "dna", "sequence" or "fasta". By default a `str` has characters and `bytes` has
            bytes. With any of these but "bytes", the content of a gzip, bzip2, xz or zstd file is unpacked first.
        records: "lines" makes each line of a string a record, so that no q-gram crosses from one into the next.
        tokenizer: The path of a BPE tokenizer.json, which takes the algorithm's place. Its merges become the rules.
            This needs the extra `slpviz[tokenizers]`.

    Returns:
        An `SLP`. Its start rule is S, and the other rules are R1, R2, …, or with a tokenizer T and a token's id.

    Raises:
        SlpError: If an argument is none of the above, both an algorithm and a tokenizer are chosen, or the
            tokenizer cannot be used or would change the text.
        LimitError: If the text has over 700 million symbols, or compressing it would pass the memory limit.

    Example:
        >>> slp = compress("abracadabra")
        >>> slp.expand(), slp.vocc_of("R3")
        ('abracadabra', 2)
        >>> compress("to be or not to be", "lz78", symbols="words").expand(5)
        ('to', 'be')
    """
    if tokenizer is not None and (algorithm != "repair" or not isinstance(tokenizer, str | os.PathLike)):
        raise SlpError("tokenizer is the path of a tokenizer.json, and takes the place of an algorithm")
    plain = text_of(text, symbols, records)
    method = algorithm if tokenizer is None else from_path(Path(tokenizer))
    slp = compress_text(plain, method)
    if symbols is not None:
        slp.written.findings += [Finding("notice", "text", notice) for notice in plain.notices]
    return slp


def default_algorithm(text: PlainText) -> str:
    """Return the compressor for a text that is only being opened: Re-Pair, unless it would keep the user waiting.

    The choice goes by the length and not by the clock, so that a file has the same grammar on every machine.
    """
    return "repair" if text.length <= _MAX_SYMBOLS_FOR_REPAIR else "quick"


def checked_algorithm(name: str) -> str:
    """Return the name of a compressor, or raise `SlpError` if there is none of that name."""
    if not isinstance(name, str) or name not in COMPRESSORS:
        raise SlpError(f"there is no algorithm {name!r:.42}; choose from {', '.join(COMPRESSORS)}")
    return name


@progress.doing("compressing")
def compress_text(text: PlainText, method: str | Source) -> SLP:
    """Compress a text that has been read already. `method` is an algorithm's name, or a tokenizer's file."""
    if isinstance(method, Source):
        from slpviz.compressors import tokenizer

        return to_slp(replace(tokenizer.compress(text, method), records=text.records))
    compressor = COMPRESSORS[checked_algorithm(method)]
    if text.length > _MAX_SYMBOLS:
        raise LimitError(f"slpviz compresses at most {_MAX_SYMBOLS:,} symbols; the text has {text.length:,}")
    with limits.reserving_memory(text.length * compressor.bytes_per_symbol, f"compressing with {method}"):
        if text.symbols.dtype == np.uint8:
            grammar = compressor.compress(text.symbols, text.alphabet)
        else:
            grammar = _compress_by_rank(text, compressor)
        return to_slp(replace(grammar, records=text.records))


def _compress_by_rank(text: PlainText, compressor: Compressor) -> Grammar:
    """Compress the ranks of the text's values, and put the values back. So large ones cost no more than small ones."""
    letters, _ = text.letter_counts  # the distinct values, ascending
    grammar = compressor.compress(ranks_among(letters, text.symbols), text.alphabet)
    is_terminal = grammar.symbols < 0
    grammar.symbols[is_terminal] = ~letters[~grammar.symbols[is_terminal]].astype(np.int64)
    return grammar


def recompress(slp: SLP, method: str | Source) -> SLP:
    """Expand a grammar's text, and compress it again with `method`."""
    _, length = slp.checked_stretch(start=1, length=None)  # refuses a text too long to expand
    limits.check_memory(length * slp.terminals.itemsize, "expanding the text")
    text = PlainText(slp.values(0, slp.length), slp.alphabet, slp.written.records)
    return compress_text(text, method)

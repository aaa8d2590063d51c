"""Canonical k-mers: a window of DNA and its reverse complement count as one, under the smaller of the two."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slpviz.counting.windows import COMPLEMENTS, NO_WINDOW, Windows
from slpviz.grammar import SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import BASES
from slpviz.support.errors import SlpError

_UPPER_CASE = np.frombuffer(bytes(range(256)).upper(), np.uint8)
_NO_BASES = np.setdiff1d(np.arange(256, dtype=np.uint8), list(BASES)).astype(np.uint8)
_IN_DNA = list(b"ACGTNRYSWKMBDHVX-*.\r\n")
_LEAST_SHARE = 0.9  # of A, C, G, T and N, in a text that was not read as DNA


def skipped_letters(text: SLP | PlainText) -> int:
    """How many symbols of a text that was not read as DNA are no bases. Raises `SlpError` unless it is DNA."""
    if text.records and text.records.is_dna:
        return 0
    letters, counts = text.letter_counts
    advice = "Read FASTA and FASTQ with --symbols dna"
    if text.alphabet.separator or letters.max(initial=0) > 255:
        raise SlpError(f"only DNA has canonical k-mers, and this text is {text.alphabet.kind}. {advice}")
    upper = _UPPER_CASE[letters]
    strangers = letters[~np.isin(upper, _IN_DNA) & ~np.isin(letters, text.barriers)]
    doubtful = ~np.isin(upper, list(b"ACGTN\r\n")) & ~np.isin(letters, text.barriers)
    if len(strangers) or int(counts[doubtful].sum()) * 100 > round(100 * (1 - _LEAST_SHARE)) * text.length:
        shown = text.alphabet.show((strangers if len(strangers) else letters[doubtful])[:8])
        raise SlpError(
            f'only DNA has canonical k-mers, and this text has symbols such as "{shown}". {advice}'
        )
    return int(counts[~np.isin(upper, list(BASES)) & ~np.isin(letters, text.barriers)].sum())


def is_dna(text: SLP) -> bool:
    try:
        skipped_letters(text)
    except SlpError:
        return False
    return True


def either_way(windows: Windows) -> Windows:
    """These windows as DNA, to be read on both strands."""
    is_lower = windows.symbols.max(initial=0) > ord("Z")
    symbols = _UPPER_CASE[windows.symbols] if is_lower else windows.symbols
    return replace(windows, symbols=symbols, barriers=_NO_BASES, is_canonical=True)


def folded(gram: np.ndarray) -> np.ndarray:
    return _UPPER_CASE[gram] if gram.max(initial=0) < 256 else gram


def by_both_strands(tally: Callable[[Windows], np.ndarray], windows: Windows) -> np.ndarray:
    """Any tally of a string, run on the string and its reverse complement in a row."""
    size, q = len(windows.symbols), windows.q
    mirror = 2 * size + q - 2  # a window that ends at slot s has its reverse complement end at mirror - s
    lasts = windows.run_starts + windows.run_sizes - 1
    both = replace(
        windows,
        symbols=np.append(windows.symbols, COMPLEMENTS[windows.symbols[::-1]]),
        run_starts=np.append(windows.run_starts, mirror - lasts[::-1]).astype(np.int32),
        run_sizes=np.append(windows.run_sizes, windows.run_sizes[::-1]),
        is_canonical=False,
    )
    links = tally(both)
    own = links[:size].copy()
    own[q - 1 :] = np.where(
        own[q - 1 :] == NO_WINDOW, NO_WINDOW, np.minimum(own[q - 1 :], links[size + q - 1 :][::-1])
    )
    return own

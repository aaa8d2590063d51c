"""Counting a single q-gram, by searching for it in the flattened trie. The other windows are never matched.

The *flattened trie* is the trie as one string: where it forks, the q - 1 symbols before the fork are written again.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from slpviz.counting import reductions, strands
from slpviz.counting.windows import Windows
from slpviz.grammar import SLP, Text
from slpviz.grammar.dna_detection import count_non_bases
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.slp import checked_slp
from slpviz.support import limits
from slpviz.support.borders import mark_match_ends
from slpviz.support.errors import SlpError

_SEARCH_BYTES_PER_SYMBOL = 24  # three int64 arrays, since a match may start at every symbol

# A search first rules out starts by the pattern's first symbols, with one NumPy pass for each.
_FILTER_SYMBOLS = 16
_DENSE_FILTER_SYMBOLS = 4  # while many starts are left, comparing whole arrays is quicker than indexing
_DENSE_FILTER_STARTS = 1 << 17  # are compared at a time, so that the temporary arrays stay in the cache
# The remaining starts are compared in full, unless that would copy the text more than so many times.
_MAX_TEXT_COPIES = 4


class Matches(NamedTuple):
    """The windows of the trie that hold one q-gram, leftmost first. Each array has an element for each window."""

    rules: np.ndarray  # the rule that stabs it
    offsets: np.ndarray  # where it ends in that rule's label
    weights: np.ndarray  # how many occurrences it stands for: the rule's vOcc
    positions: np.ndarray  # where the leftmost of those starts in the text

    @property
    def total(self) -> int:
        """The q-gram's count."""
        return int(self.weights.sum())

    def by_rule(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the rules that stab the q-gram, in rule order, and what each adds to its count."""
        rules, first_match, match_counts = np.unique(self.rules, return_index=True, return_counts=True)
        return rules, self.weights[first_match] * match_counts


def count_gram(slp: SLP, gram: Text, *, canonical: bool = False) -> int:
    """Return how often one string occurs in a grammar's text, without counting any other.

    Args:
        slp: The grammar, from `load`, `parse` or `compress`.
        gram: The string, of the type that `slp.expand()` returns: a `str`, `bytes`, or a tuple of integers or
            of words. In a text of bytes, a `str` stands for its UTF-8.
        canonical: Whether to count the string on both strands of DNA.

    Returns:
        The number of occurrences. They may overlap, but none crosses the end of a record.

    Raises:
        SlpError: If `gram` is empty or of the wrong type, if `canonical` is set and the text is not DNA, or if
            the search would exceed the limit on memory.

    Example:
        >>> import slpviz
        >>> slp = slpviz.sample("paper")
        >>> slpviz.count_gram(slp, "aba"), slpviz.count_gram(slp, "bb")
        (4, 0)
    """
    slp = checked_slp(slp, "count_gram")
    values = encode_gram(slp, gram)
    if values is None:
        return 0
    return matches(flat_windows(slp, len(values), canonical), values).total


def encode_gram(slp: SLP, gram: Text) -> np.ndarray | None:
    """Return a q-gram's values, or None if it has a word or an integer that the text cannot have.

    Raises `SlpError` if its type does not suit the text.
    """
    is_upper_case = slp.records is not None and slp.records.is_upper_case
    values = slp.alphabet.encode(gram.upper() if is_upper_case and isinstance(gram, str | bytes) else gram)
    if values is not None:
        return values
    if isinstance(gram, tuple | list | np.ndarray) and slp.alphabet.separator:
        return None
    expected = {"characters": "a str", "bytes": "bytes or a str"}.get(slp.alphabet.kind, "a tuple")
    raise SlpError(f"this text is {slp.alphabet.kind}, so a q-gram is {expected}, not {type(gram).__name__}")


def flat_windows(text: SLP | PlainText, q: int, canonical: bool = False) -> Windows:
    """Return the windows as a string that can be searched: a grammar's flattened trie, or a plain text itself."""
    if q < 1:
        raise SlpError("the q-gram is empty")
    if canonical:
        count_non_bases(text)  # raises unless the text is DNA
    if isinstance(text, PlainText):
        windows = replace(reductions.text_windows(text.symbols, q), barriers=text.barriers)
    else:
        plan = reductions.plan_for_any_q(reductions.flattened_trie, text, q)
        bytes_per_symbol = text.terminals.itemsize + _SEARCH_BYTES_PER_SYMBOL
        limits.check_memory(plan.symbols * bytes_per_symbol, "searching for a q-gram")
        windows = plan.build()
    return strands.as_canonical(windows) if canonical else windows


def matches(windows: Windows, gram: np.ndarray) -> Matches:
    """Find the counted windows of a string that hold `gram`. In a plain text, the result's rules mean nothing."""
    assert windows.parents is None
    if windows.is_canonical:
        gram = strands.to_upper_case(gram)
    # A reading is the q-gram itself or, on both strands of DNA, its reverse complement.
    readings = [] if windows.is_barred(gram) else windows.readings(gram)
    ends_by_reading = (pattern_ends(windows.symbols, reading) for reading in readings)
    window_ends = np.sort(np.concatenate([np.zeros(0, np.int64), *ends_by_reading]))
    runs = windows.run_of(window_ends)
    if len(windows.run_starts):  # an occurrence that ends outside the runs is no counted window
        is_in_run = (runs >= 0) & (window_ends - windows.run_starts[runs] < windows.run_sizes[runs])
        window_ends, runs = window_ends[is_in_run], runs[is_in_run]
    offsets = window_ends - windows.run_starts[runs]
    rules = runs if windows.run_rules is None else windows.run_rules[runs]
    return Matches(rules, offsets, windows.run_weights[runs], windows.positions(window_ends))


def pattern_ends(symbols: np.ndarray, pattern: np.ndarray) -> np.ndarray:
    """Return the index of the last symbol of each occurrence of `pattern`, in linear time.

    >>> pattern_ends(np.array(list(b"ababa")), np.array(list(b"aba"))).tolist()
    [2, 4]
    """
    start_count = len(symbols) - len(pattern) + 1
    if start_count < 1:
        return np.zeros(0, np.int64)
    starts = _starts_of_prefix(symbols, pattern[:_FILTER_SYMBOLS].tolist(), start_count)
    if len(pattern) <= _FILTER_SYMBOLS:
        return starts + len(pattern) - 1
    if len(starts) * len(pattern) <= _MAX_TEXT_COPIES * len(symbols):
        is_match = (sliding_window_view(symbols, len(pattern))[starts] == pattern).all(axis=1)
        return starts[is_match] + len(pattern) - 1
    # Too many starts are left, as in a long run of one symbol. Knuth-Morris-Pratt is linear even there.
    is_end = np.zeros(len(symbols), np.bool_)
    mark_match_ends(symbols, pattern.astype(np.int64), is_end)
    return np.flatnonzero(is_end)


def _starts_of_prefix(symbols: np.ndarray, prefix: list[int], start_count: int) -> np.ndarray:
    """Return the indexes below `start_count` at which `prefix` starts."""
    starts_by_block = []
    for begin in range(0, start_count, _DENSE_FILTER_STARTS):
        end = min(begin + _DENSE_FILTER_STARTS, start_count)
        is_start = symbols[begin:end] == prefix[0]
        for k, symbol in enumerate(prefix[1:_DENSE_FILTER_SYMBOLS], 1):
            is_start &= symbols[begin + k : end + k] == symbol
        starts_by_block.append(begin + np.flatnonzero(is_start))
    starts = np.concatenate(starts_by_block)
    for k in range(_DENSE_FILTER_SYMBOLS, len(prefix)):
        starts = starts[symbols[starts + k] == prefix[k]]
    return starts

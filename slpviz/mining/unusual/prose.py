"""Prose as a reader judges it: by its letters and its words, and not by its capitals and its layout.

Capitals, indentation and rules of dashes are the rarest q-grams of most prose, and would outrank a foreign sentence.
So the search runs on a *plain* copy, which has none of them.

A short sentence in a related language has ordinary letters, but hardly a known word. So whole words are counted too.
Each is compared with the words of its length: a new word of ten letters is no surprise, and one of two letters is.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from slpviz.grammar import SLP
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.unusual.counts import Commonness, measure_commonness
from slpviz.mining.unusual.segments import Candidate, rare_segments
from slpviz.support import limits
from slpviz.support.jit import kernel

_SPACE = ord(" ")
_MIN_SPACE_SHARE = (
    0.08  # English has 0.17. With far fewer, the symbols may be a signal, in which case matters.
)

# For each symbol up to the end of Cyrillic, its plain form. All later ones stay as they are, and count as letters.
_CHARACTERS = [chr(code) for code in range(0x530)]
_PLAIN_FORMS = np.array([_SPACE if each.isspace() else ord(each.lower()[0]) for each in _CHARACTERS])
_IS_IN_WORD = np.array([each.isalnum() for each in _CHARACTERS])
_ASCII_SIZE = 128  # of bytes, only these are whole characters

_BYTES_PER_SYMBOL = 10  # beside the text, its plain copy and an outline: mostly the arrays of its words
_SHOUTED_Q = 3  # one capital is common, and three in a row are not
_LONG_WORD = 9  # symbols; longer words are too few to compare by their exact lengths
_MIN_WORDS = 100  # with fewer, the usual count for a length is not known
_HASH_BASE = 1_000_003
_HASH_MASK = (1 << 32) - 1


@dataclass(frozen=True)
class PlainProse:
    """A text in lower case, with spaces for all white space, and with each run of a space or a sign cut to one."""

    symbols: np.ndarray
    is_capital: np.ndarray  # 1 for each of `symbols` that was one
    dropped: np.ndarray  # for each dropped symbol, the offset in `symbols` of the next one that was kept
    is_in_word: np.ndarray  # by the value of a symbol

    def in_text(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """Turn offsets in `symbols` into offsets in the text."""
        moved = []
        for begin, end, score in candidates:
            before_first, before_last = self.dropped.searchsorted([begin, end - 1], side="right").tolist()
            moved.append(Candidate(begin + before_first, end + before_last, score))
        return moved

    def shouted(self, max_count: int) -> list[Candidate]:
        """Return the passages in capitals, each with the least score."""
        if len(self.is_capital) < _SHOUTED_Q:
            return []
        found = rare_segments(measure_commonness(self.is_capital, _SHOUTED_Q), max_count)
        return [candidate._replace(score=1.0) for candidate in found]

    def rare_words(self, max_count: int) -> list[Candidate]:
        """Return the rows of words that are rare for their lengths."""
        words, begins, ends = _split_words(self.symbols, self.is_in_word)
        if len(words) < _MIN_WORDS:
            return []
        commonness = measure_commonness(words, 1)
        lengths = np.minimum(ends - begins, _LONG_WORD)
        usual = np.bincount(lengths, commonness.by_window) / np.maximum(np.bincount(lengths), 1)
        by_word = commonness.by_window + np.rint(usual.max() - usual).astype(np.uint8)[lengths]
        for_length = Commonness(1, by_word, np.bincount(by_word), commonness.gram_count)
        return [
            Candidate(int(begins[first]), int(ends[end - 1]), score)
            for first, end, score in rare_segments(for_length, max_count, len(self.symbols) / len(words))
        ]


def plain_prose(slp: SLP, symbols: np.ndarray) -> PlainProse | None:
    """Return the plain copy of a grammar's text, or None unless that is prose with spaces between its words.

    >>> import slpviz
    >>> slp = slpviz.compress("NO,  no  ---- Off")
    >>> plain = plain_prose(slp, slp.values(0, slp.length))
    >>> bytes(plain.symbols.tolist()), plain.in_text([Candidate(4, 12, 2.0)])
    (b'no, no - off', [Candidate(begin=5, end=17, score=2.0)])
    """
    if text_kind(slp) != "prose" or np.count_nonzero(symbols == _SPACE) < _MIN_SPACE_SHARE * len(symbols):
        return None
    limits.check_memory(3 * symbols.nbytes + _BYTES_PER_SYMBOL * len(symbols), "finding what is unusual")
    known = _ASCII_SIZE if slp.alphabet.kind == "bytes" else len(_PLAIN_FORMS)
    plain = np.empty_like(symbols)
    is_capital = np.zeros(len(symbols), np.uint8)
    dropped = _write_plain(symbols, _PLAIN_FORMS[:known], _IS_IN_WORD[:known], plain, is_capital)
    length = len(symbols) - len(dropped)
    return PlainProse(plain[:length], is_capital[:length], dropped, _IS_IN_WORD[:known])


def toned_down(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Lower the scores that come from q-grams to their square roots, to rank them fairly with those from words.

    Each digit of a date is a rare symbol, but a reader meets one odd word, and not eight odd things.
    """
    return [candidate._replace(score=math.sqrt(candidate.score)) for candidate in candidates]


@kernel
def _write_plain(
    symbols: np.ndarray,
    plain_forms: np.ndarray,
    is_in_word: np.ndarray,
    plain: np.ndarray,
    is_capital: np.ndarray,
) -> np.ndarray:
    """Fill the beginnings of `plain` and `is_capital`, and return what `PlainProse` calls `dropped`."""
    dropped = []
    length = 0
    previous = -1
    for offset in range(len(symbols)):
        symbol = int(symbols[offset])
        if symbol < len(plain_forms):
            symbol = int(plain_forms[symbol])
            if symbol == previous and not is_in_word[symbol]:
                dropped.append(length)
                continue
            is_capital[length] = (symbol != symbols[offset]) & (symbol != _SPACE)
        plain[length] = symbol
        previous = symbol
        length += 1
    return np.array(dropped, np.int64)


@kernel
def _split_words(symbols: np.ndarray, is_in_word: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the hash, the begin and the end of each run of letters and digits."""
    max_count = len(symbols) // 2 + 1
    hashes = np.empty(max_count, np.uint32)
    begins = np.empty(max_count, np.int64)
    ends = np.empty(max_count, np.int64)
    count = begin = hashed = 0
    for offset in range(len(symbols) + 1):
        symbol = int(symbols[offset]) if offset < len(symbols) else _SPACE
        if symbol >= len(is_in_word) or is_in_word[symbol]:
            hashed = (hashed * _HASH_BASE + symbol) & _HASH_MASK
            continue
        if begin < offset:
            hashes[count], begins[count], ends[count] = hashed, begin, offset
            count += 1
        begin = offset + 1
        hashed = 0
    return hashes[:count], begins[:count], ends[:count]

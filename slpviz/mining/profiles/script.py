"""What phrases need to know of how a text is written: whether it has words, and where those end.

A phrase's `symbols` are given here from its outermost one inwards, whichever of its ends is meant.
"""

import numpy as np
import regex

from slpviz.grammar import SLP
from slpviz.grammar.records import NEWLINE
from slpviz.grammar.text_kind import text_kind

# What stands between words, by the kind of text. A text with too few of those is not written in words.
_SEPARATORS = {"prose": b" \t\n", "code": b" \t\n,;|"}
_MIN_SEPARATOR_SHARE = 1 / 40
# Digits, and the letters of scripts that put spaces between their words.
_WORD_LETTER = regex.compile(
    r"(?V1)[[\p{L}\p{M}\d]--[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}ー]]"
)
_FIRST_NON_ASCII = 128


class Script:
    """How one text is written. `has_words` says that its symbols are characters or bytes, with spaces between words.

    >>> import slpviz
    >>> script = Script(slpviz.compress("to be, or not"))
    >>> script.has_words, [script.may_stop_at(np.array(list(end))) for end in (b"eb", b",e", b" ,", b" r")]
    (True, [True, False, False, True])
    """

    def __init__(self, slp: SLP) -> None:
        kind = text_kind(slp)
        self.has_words = kind in _SEPARATORS and _share_of(_SEPARATORS[kind], slp) >= _MIN_SEPARATOR_SHARE
        self._is_prose = self.has_words and kind == "prose"
        self._is_bytes = slp.alphabet.kind == "bytes"

    def is_letter(self, symbol: int) -> bool:
        """Whether a symbol is part of a word. So are the bytes of a character, which must not be cut apart."""
        if self._is_bytes and symbol >= _FIRST_NON_ASCII:
            return True
        return bool(_WORD_LETTER.match(chr(symbol)))

    def are_letters(self, symbols: np.ndarray) -> np.ndarray:
        return np.array([self.is_letter(symbol) for symbol in symbols.tolist()], np.bool_)

    def closes_word(self, symbols: np.ndarray) -> bool:
        """Whether a phrase ends with the white space next to a word."""
        return (
            self.has_words and len(symbols) > 1 and chr(symbols[0]).isspace() and self.is_letter(symbols[1])
        )

    def may_stop_at(self, symbols: np.ndarray) -> bool:
        """Whether a phrase may end so. In prose, it takes in punctuation only on the way to a further word."""
        if not self._is_prose:
            return True
        return self.is_letter(symbols[0]) or chr(symbols[0]).isalnum() or self.closes_word(symbols)

    def spans_lines_of_code(self, symbols: np.ndarray) -> bool:
        """Whether a phrase runs from one line of a log or a program into the next. Each such line stands for itself."""
        return self.has_words and not self._is_prose and NEWLINE in symbols[1:-1]

    def is_layout(self, symbols: np.ndarray) -> bool:
        """Whether a phrase is only indentation, or the spacing around some punctuation. That tells a reader nothing."""
        if not self.has_words:
            return False
        characters = list(map(chr, symbols.tolist()))
        return not any(map(str.isalnum, characters)) and 2 * sum(map(str.isspace, characters)) >= len(
            characters
        )


def _share_of(separators: bytes, slp: SLP) -> float:
    letters, counts = slp.letter_counts
    is_separator = np.isin(letters, list(separators)) & ~np.isin(letters, slp.barriers)
    return int(counts[is_separator].sum()) / slp.length

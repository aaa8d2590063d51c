"""Cutting two texts into the units in which a reader sees a change: words and signs, or else single symbols.

Such a unit is a *token*. The white space after a token belongs to it, but has no part in its number. So a text that
was wrapped or indented in another way has the same numbers, and the aligner does not see that difference.

>>> from slpviz.formats.texts import of_string
>>> old, new = tokenize(NamedText("a", of_string("to be, or")), NamedText("b", of_string(" to\\nbe or")))
>>> old.numbers.tolist(), new.numbers.tolist(), new.starts.tolist()
([0, 1, 2, 3], [0, 1, 3], [1, 4, 7, 9])
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import regex

from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import NEWLINE
from slpviz.grammar.text_kind import TextKind, text_kind
from slpviz.mining.passages import BLANKS, Stretch
from slpviz.mining.whole_words import MAX_WORD_LENGTH
from slpviz.support import progress
from slpviz.support.lazy import lazy

SPACES = BLANKS.decode()
_BLOCK_SYMBOLS = 1 << 18  # cut into tokens in one call, which holds the GIL

# The scripts of East Asia, from U+2E80 on, put no spaces between words, so their characters stand alone.
_LETTER = regex.compile(r"[^\W\u2e80-\U0010ffff]")
_ACCENT = regex.compile(r"\p{M}")


class NamedText(NamedTuple):
    name: str
    content: PlainText


@dataclass(eq=False)
class Tokens:
    """One of the two texts, cut into tokens. A token's *index* counts from 0.

    Attributes:
        name: What the text is called.
        text: The text itself.
        kind: What kind of text both are taken for.
        numbers: A number for each token, which is the same for equal tokens of either text.
        spaced_numbers: The same, but tokens are equal only if the white space after them is too.
        starts: The offset of each token, and then the text's length. None if each symbol is a token.
        sizes: The length of each token without its white space. None if each symbol is a token.
    """

    name: str
    text: PlainText
    kind: TextKind
    numbers: np.ndarray
    spaced_numbers: np.ndarray
    starts: np.ndarray | None = None
    sizes: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def has_words(self) -> bool:
        return self.starts is not None

    def start(self, index: int) -> int:
        """Return the offset at which this token begins. The index after the last gives the text's length."""
        return index if self.starts is None else int(self.starts[index])

    def end_before(self, index: int) -> int:
        """Return the offset at which the white space in front of this token begins."""
        if self.sizes is None or not index:
            return index
        return self.start(index - 1) + int(self.sizes[index - 1])

    def stretch(self, begin: int, end: int) -> Stretch:
        """Return where the tokens from `begin` up to `end` stand, without the white space around them."""
        offset = self.start(begin)
        return Stretch(offset, self.end_before(end) - offset if end > begin else 0)

    def weight(self, begin: int, end: int) -> int:
        """Return how many symbols these tokens have, apart from white space."""
        return end - begin if self.sizes is None else int(self.sizes[begin:end].sum())

    def string(self, begin: int, end: int) -> str:
        """Return the characters or bytes between two offsets, with one character for each."""
        return _as_string(self.text.symbols[begin:end])

    def space_before(self, index: int) -> str:
        return self.string(self.end_before(index), self.start(index))

    def begins_line(self, index: int) -> bool:
        """Whether this token is the first of its line. The end of the text counts as one."""
        return index in (0, len(self)) or "\n" in self.space_before(index)

    def line_at(self, offset: int) -> int:
        """Return the line of an offset, counting from 1. The end of the text is on its last line."""
        return int(self.line_ends.searchsorted(min(offset, self.text.length - 1))) + 1

    @lazy
    def line_ends(self) -> np.ndarray:
        """The offsets of the newlines. Sequences and binary data have no lines."""
        return np.flatnonzero(self.text.symbols == NEWLINE) if self.has_words else np.zeros(0, np.int64)

    @lazy
    def line_firsts(self) -> list[int]:
        """The first token of each line that has one, followed by the number of tokens."""
        assert self.starts is not None
        return np.unique([0, *self.starts[:-1].searchsorted(self.line_ends + 1).tolist(), len(self)]).tolist()

    def lines(self) -> Iterator[bytes]:
        """Yield a key for each of those lines, which is the same for lines of the same tokens."""
        return (self.numbers[begin:end].tobytes() for begin, end in itertools.pairwise(self.line_firsts))

    @property
    def has_lines(self) -> bool:
        return bool(len(self.line_ends)) and int(self.line_ends[0]) < self.text.length - 1


def tokenize(old: NamedText, new: NamedText, kind: TextKind | None = None) -> tuple[Tokens, Tokens]:
    """Cut two texts over one alphabet into tokens. Unless their kind is given, it is guessed."""
    kind = kind or _common_kind(old.content, new.content)
    if kind not in ("prose", "code"):
        first, second = (Tokens(name, text, kind, text.symbols, text.symbols) for name, text in (old, new))
        return first, second
    word, character = _patterns(old.content, new.content)
    for token in (f"{word}|{character}", character):
        vocabulary = _Vocabulary(re.compile(f"(?s)(?:{token})[{SPACES}]*"))
        first, second = vocabulary.tokens(old, kind), vocabulary.tokens(new, kind)
        if max(len(first), len(second)) > 1:  # otherwise these are two words, whose letters are compared
            break
    return first, second


def _patterns(old: PlainText, new: PlainText) -> tuple[str, str]:
    """Return the patterns of a word and of one character, for these two texts. Bytes are taken for UTF-8.

    A row of letters that is too long for a word is none. "don't" and "2.1" are one word each, and so is a ruled line.
    The letters are listed, because `re` takes the vowel signs of Hindi for none, and `regex` is three times as slow.
    """
    if old.alphabet.kind == "bytes":
        letter, character = r"[0-9A-Za-z_\x80-\xff]", r"[\xc0-\xff][\x80-\xbf]{0,3}|."
    else:
        used = _as_string(np.union1d(old.terminals, new.terminals))
        letter = f"[_{''.join(_LETTER.findall(used))}]"
        character = f".[\u0301{''.join(_ACCENT.findall(used))}]*"
    letters = f"(?>{letter}{{1,{MAX_WORD_LENGTH}}})(?!{letter})"
    word = rf"(?<!{letter}){letters}(?:(?:['’]|(?<=\d)\.(?=\d)){letters}){{0,3}}|[-=*#~.]{{2,}}"
    return word, character


def _common_kind(old: PlainText, new: PlainText) -> TextKind:
    """Return the kind as which both texts can be shown. If they are of two kinds, the more general one wins."""
    kinds = {text_kind(text) for text in (old, new) if text.length} or {text_kind(old)}
    by_generality: tuple[TextKind, ...] = ("tokens", "binary", "code", "prose", "sequences", "dna")
    return min(kinds, key=by_generality.index)


def _as_string(symbols: np.ndarray) -> str:
    if symbols.dtype == np.uint8:
        return symbols.tobytes().decode("latin-1")
    return symbols.astype("<u4").tobytes().decode("utf-32-le", "surrogatepass")


class _Vocabulary:
    """Numbers the tokens of both texts, with their white space and without it. `pattern` matches one with it."""

    def __init__(self, pattern: re.Pattern[str]) -> None:
        self._pattern = pattern
        self._spaced: dict[str, int] = {}
        self._bare: dict[str, int] = {}
        # For each of `_spaced`: its number in `_bare`, its length there, and its length with the white space.
        self._rows: list[tuple[int, int, int]] = []

    def tokens(self, named: NamedText, kind: TextKind) -> Tokens:
        string = _as_string(named.content.symbols)
        first = len(string) - len(string.lstrip(SPACES))
        blocks = [self._number(block) for block in _blocks_of_tokens(string, first, self._pattern)]
        spaced = np.concatenate([np.zeros(0, np.int32), *blocks])
        bare, sizes, spaced_sizes = np.array(self._rows, np.int32).reshape(-1, 3).T
        starts = np.cumsum(np.concatenate([[first], spaced_sizes[spaced]]))
        return Tokens(*named, kind, bare[spaced], spaced, starts, sizes[spaced])

    def _number(self, tokens: list[str]) -> np.ndarray:
        for token in dict.fromkeys(tokens):
            if token not in self._spaced:
                self._spaced[token] = len(self._spaced)
                bare = token.rstrip(SPACES)
                self._rows.append((self._bare.setdefault(bare, len(self._bare)), len(bare), len(token)))
        return np.fromiter(map(self._spaced.__getitem__, tokens), np.int32, len(tokens))


def _blocks_of_tokens(string: str, begin: int, pattern: re.Pattern[str]) -> Iterator[list[str]]:
    """Yield the tokens from `begin` on, in lists. Where a block ends has no effect on how the text is cut."""
    size = _BLOCK_SYMBOLS
    while begin + size < len(string):
        progress.report("finding the words", begin / len(string))
        tokens = pattern.findall(string, begin, begin + size)
        # The block's end may have torn a word, whose parts are at most so many tokens.
        whole_tokens = tokens[:-MAX_WORD_LENGTH]
        if whole_tokens:
            yield whole_tokens
            begin += sum(map(len, whole_tokens))
        else:
            size *= 2
    yield pattern.findall(string, begin)

"""What a symbol is. Inside slpviz every symbol is an unsigned 32-bit *value*, and an alphabet gives it meaning.

An alphabet converts values in three directions: to the library's text (`decode`, and back by `encode`), to what
people read (`show`, and back by `parse_symbols`), and to the bytes of a file (`to_bytes`).

>>> values = CHARACTERS.encode("é 1")
>>> values.tolist(), CHARACTERS.decode(values), CHARACTERS.show(values), CHARACTERS.to_bytes(values)
([233, 32, 49], 'é 1', 'é␣1', b'\\xc3\\xa9 1')
"""

import functools
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from slpviz.support.errors import SlpError
from slpviz.support.lazy import lazy
from slpviz.support.visible import CODE, Text, code_mark, shortened, unmarked, visible

Kind = Literal["characters", "bytes", "integers", "decimals", "words"]

_MAX_WORD_WIDTH = 40  # characters; a word can be longer than any picture
_LINE_END = "\n"  # the word that ends a line
_END_MARK = "‹end›"
_BYTE_VALUES = 256
_MAX_VALUE_DIGITS = 10  # those of 2^32 - 1
_CACHED_SYMBOLS = 4096  # all bytes and the frequent words, without keeping a whole vocabulary


@dataclass(frozen=True)
class Alphabet:
    """The meaning of values: each is a code point, a byte, an integer, or an index into `words`.

    The kinds "integers" and "decimals" differ only in a file of the text: 4 bytes each, or one number a line.
    """

    kind: Kind
    words: tuple[str, ...] = ()
    # The value that was added to end records which have lines of their own. It is shown as a word, not as its code.
    record_end: int | None = field(default=None, compare=False)

    @property
    def separator(self) -> str:
        """What is shown between two symbols. It is empty exactly if a text is a `str` or `bytes`, not a tuple."""
        return "" if self.kind in ("characters", "bytes") else " "

    @property
    def holds_bytes(self) -> bool:
        """Whether the symbols are bytes, or characters that stand in for them as no byte was left to end a record."""
        return self.kind == "bytes" or self.record_end == _BYTE_VALUES

    def decode(self, values: np.ndarray) -> Text:
        """Return values as the library returns text: a `str`, `bytes`, or a tuple of integers or of words."""
        if self.kind == "characters":
            return values.astype("<u4").tobytes().decode("utf-32-le", "surrogatepass")
        if self.kind == "bytes":
            return values.astype(np.uint8, copy=False).tobytes()
        if self.kind == "words":
            return tuple(self.words[value] for value in values.tolist())
        return tuple(values.tolist())

    def encode(self, text: object) -> np.ndarray | None:
        """Return a text's values, or None if no text over this alphabet can contain it.

        A `str` stands for its UTF-8 bytes where the symbols are bytes.
        """
        if isinstance(text, np.ndarray) and text.ndim == 1:  # a row of `Counts.arrays`, of words or of values
            return (self if self.kind == "words" else INTEGERS).encode(text.tolist())
        if self.kind == "characters" and isinstance(text, str):
            return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
        if self.kind == "bytes" and isinstance(text, str | bytes | bytearray):
            data = text.encode("utf-8", "surrogatepass") if isinstance(text, str) else text
            return np.frombuffer(data, np.uint8)
        if self.kind in ("characters", "bytes") or not isinstance(text, tuple | list):
            return None
        if self.kind == "words":
            text = [self._word_values.get(word) if isinstance(word, str) else None for word in text]
        if all(isinstance(value, int | np.integer) and 0 <= value < 1 << 32 for value in text):
            return np.array(text, np.uint32)
        return None

    def to_bytes(self, values: np.ndarray) -> bytes:
        """Return values as they stand in a file of the text."""
        if self.kind == "integers":
            return values.astype("<u4").tobytes()
        text = self.decode(values)
        if isinstance(text, tuple):
            ending = " " if self.kind == "words" else "\n"
            text = "".join(_LINE_END if symbol == _LINE_END else f"{symbol}{ending}" for symbol in text)
        return text.encode("utf-8", "surrogatepass") if isinstance(text, str) else text

    def show_symbol(self, value: int) -> str:
        """Return one symbol for people to read. The result is always printable."""
        if value == self.record_end:
            return _END_MARK
        if self.kind == "words":
            return visible(self.words[value])
        if self.kind in ("integers", "decimals"):
            return str(value)
        if self.kind == "bytes" and value > 127:
            return code_mark(value)
        return visible(chr(value))

    def show_briefly(self, value: int) -> str:
        """Show one symbol, with the middle of a very long word left out."""
        return shortened(self.show_symbol(value), _MAX_WORD_WIDTH)

    def show(self, values: Iterable[int]) -> str:
        """Return symbols for people to read.

        >>> BYTES.show(b"a \\xff"), INTEGERS.show([7, 1000])
        ('a␣‹FF›', '7 1000')
        """
        integers = values.tolist() if isinstance(values, np.ndarray) else map(int, values)
        if self.kind == "characters":  # as one string, so that an accent stays on its letter
            text = "".join(map(chr, integers))
            records = [text] if self.record_end is None else text.split(chr(self.record_end))
            return _END_MARK.join(map(visible, records))
        return self.separator.join(map(self._show_briefly_cached, integers))

    def show_decoded(self, values: np.ndarray) -> str:
        """Show symbols as `show` does, except that bytes which are valid UTF-8 appear as their characters.

        >>> BYTES.show_decoded(np.array(list("é ".encode() + b"\\xff")))
        'é␣‹FF›'
        """
        if self.kind != "bytes":
            return self.show(values)
        # An invalid byte such as FF is decoded as U+DCFF, and so shown as ‹DCFF› until the DC is dropped.
        data = values.astype(np.uint8).tobytes()
        records = [data] if self.record_end is None else data.split(bytes([self.record_end]))
        shown = (visible(record.decode(errors="surrogateescape")) for record in records)
        return _END_MARK.join(shown).replace("‹DC", "‹")

    def parse_symbols(self, typed: str) -> np.ndarray:
        """Return the values of what a person typed, or pasted from `show`.

        Raises `SlpError` if that is not made of this alphabet's symbols.

        >>> BYTES.parse_symbols("a␣‹FF›").tolist(), INTEGERS.parse_symbols("7, 1000").tolist()
        ([97, 32, 255], [7, 1000])
        """
        values: np.ndarray | None
        if self.kind == "words":
            words = [word if word in self._word_values else _without_marks(word) for word in typed.split()]
            values = self.encode(words)
        elif self.separator:
            values = self.encode([_parse_number(number) for number in typed.replace(",", " ").split()])
        else:
            values = self._parse_string(typed)
        if values is None:
            raise SlpError(f"{typed[:40]!r} is not made of this text's {self.kind}")
        return values

    def _parse_string(self, typed: str) -> np.ndarray | None:
        """Parse characters or bytes, with their marks and hex codes. Return None if a code is too large."""
        if self.record_end is not None:
            typed = typed.replace(_END_MARK, code_mark(self.record_end))
        values: list[int] = []
        for index, piece in enumerate(CODE.split(typed)):
            if index % 2:  # every second piece is the digits of a code
                values.append(int(piece, 16))
            elif self.kind == "bytes":
                values += b"".join(map(_typed_bytes, unmarked(piece)))
            else:
                values += map(ord, unmarked(piece))
        largest = 0xFF if self.kind == "bytes" else sys.maxunicode
        return np.array(values, np.uint32) if max(values, default=0) <= largest else None

    @lazy
    def _show_briefly_cached(self) -> Callable[[int], str]:
        return functools.lru_cache(_CACHED_SYMBOLS)(self.show_briefly)

    @lazy
    def _word_values(self) -> dict[str, int]:
        return {word: value for value, word in enumerate(self.words)}

    def __getstate__(self) -> dict[str, object]:
        """Leave out the caches, one of which cannot be pickled."""
        return {"kind": self.kind, "words": self.words, "record_end": self.record_end}


CHARACTERS = Alphabet("characters")
BYTES = Alphabet("bytes")
INTEGERS = Alphabet("integers")
DECIMALS = Alphabet("decimals")


def _parse_number(typed: str) -> int | None:
    return int(typed) if typed.isdecimal() and len(typed) <= _MAX_VALUE_DIGITS else None


def _typed_bytes(character: str) -> bytes:
    """Return the bytes behind a typed character. On a command line, a byte that is no UTF-8 becomes a surrogate."""
    is_escaped_byte = "\udc80" <= character <= "\udcff"
    return character.encode(errors="surrogateescape" if is_escaped_byte else "surrogatepass")


def _without_marks(word: str) -> str:
    """Turn the marks and hex codes of a word, as a table shows it, back into its characters."""

    def character(code: re.Match[str]) -> str:
        value = int(code[1], 16)
        return chr(value) if value <= sys.maxunicode else code[0]

    return CODE.sub(character, unmarked(word))

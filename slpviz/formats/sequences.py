"""Texts as a Python program holds them: strings, lists of words or of integers, and collections of those.

The records of a collection are joined into one text, in which each ends in a symbol that none of them contains:

>>> text = text_of({"first": b"ab", "second": b"c"}, symbols=None, records=None)
>>> text.symbols.tobytes(), text.records.names
(b'ab\\nc\\n', ('first', 'second'))

The option `symbols` says how to cut a string, as "words" or "dna" do. With None, its own characters or bytes are the
symbols.
"""

import itertools
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from slpviz.formats import texts
from slpviz.grammar import INTEGERS, Alphabet
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import NEWLINE, Records
from slpviz.support.errors import SlpError

_WHAT_A_TEXT_IS = (
    "a text is a str, bytes, a list of words or of integers, or a list or a dict of such records"
)
_MAX_INTEGER = 2**32 - 1
_FIRST_SURROGATE = 0xD800  # the code points from here on are not all characters
_Sequence = list | tuple | range | np.ndarray


def text_of(text: Any, symbols: str | None, records: str | None) -> PlainText:
    """Turn what a caller passed as a text into a `PlainText`. `records` is "lines", for a string, or None."""
    if isinstance(text, str | bytes | bytearray):
        return _of_string(text, symbols, records)
    if not isinstance(text, Mapping | _Sequence) or not np.iterable(text):
        raise SlpError(f"{_WHAT_A_TEXT_IS}; not a {type(text).__name__}")
    if records is not None:
        raise SlpError("only a str or bytes has lines; for records, pass a list of lists, or a dict")
    if isinstance(text, Mapping):
        return _of_collection(list(text.values()), tuple(map(str, text)), symbols)
    # A list of str is a list of words, unless `symbols` asks for something smaller than a word.
    if len(text) and (symbols not in (None, "words") or isinstance(text[0], _Sequence | bytes)):
        return _of_collection(list(text), (), symbols)
    return _of_items(text)


def _of_string(text: str | bytes | bytearray, symbols: str | None, records: str | None) -> PlainText:
    """Take a string as it is, or, if there are options, read it as if it were a file."""
    if symbols is None and records is None:
        return texts.of_string(text if isinstance(text, str) else bytes(text))
    if isinstance(text, str):
        data = text.encode(errors="surrogatepass")
        encoding = None if symbols == "bytes" else "utf-8"  # there is nothing to guess
        return texts.read_text(data, "the text", symbols or "characters", records, encoding)
    return texts.read_text(bytes(text), "the text", symbols or "bytes", records)


def _of_items(items: Any) -> PlainText:
    """Return the text whose symbols are these items. The first one decides whether all are words or integers."""
    if isinstance(items, np.ndarray) and items.dtype.kind in "iu":
        return _of_integers(items)
    items = items.tolist() if isinstance(items, np.ndarray) else list(items)
    if not items or isinstance(items[0], str):
        _check_item_types(items, str)
        if "" in items:
            raise SlpError(f"item {items.index('') + 1:,} is an empty word")
        return texts.of_words(items, by_lines=False)
    _check_item_types(items, int | np.integer)
    fits_int64 = max(max(items), -int(min(items))) < 2**63
    return _of_integers(np.array(items, np.int64 if fits_int64 else object))


def index_of_other_type(items: list[Any], expected: Any) -> int | None:
    """Return the index of the first item that is not of the expected type, or None. A bool is no integer here."""
    item_types = set(map(type, items))  # far quicker than a test of each item
    if all(issubclass(item_type, expected) and item_type is not bool for item_type in item_types):
        return None
    return next(k for k, item in enumerate(items) if not isinstance(item, expected) or isinstance(item, bool))


def _check_item_types(items: list[Any], expected: Any) -> None:
    index = index_of_other_type(items, expected)
    if index is not None:
        raise SlpError(f"item {index + 1:,} is {reprlib.repr(items[index])}; {_WHAT_A_TEXT_IS}")


def _of_integers(integers: np.ndarray) -> PlainText:
    out_of_range = np.flatnonzero((integers < 0) | (integers > _MAX_INTEGER))
    if len(out_of_range):
        index = out_of_range[0]
        shown = reprlib.repr(int(integers[index]))
        raise SlpError(f"item {index + 1:,} is {shown}, but integers run from 0 to 2^32 − 1")
    dtype = np.uint8 if int(integers.max(initial=0)) < 256 else np.uint32
    return PlainText(integers.astype(dtype), INTEGERS)


def _of_collection(records: list[Any], names: tuple[str, ...], symbols: str | None) -> PlainText:
    """Encode all records at once, so that they share one alphabet, and then insert the symbol that ends each."""
    if symbols == "words":
        records = [record.split() if isinstance(record, str) else record for record in records]
    joined = _concatenate(records, symbols)
    # A reader of sequences ends its one record.
    values = joined.symbols[:-1] if joined.records else joined.symbols
    if len(values) != sum(map(len, records)):
        raise SlpError(
            f"read as {symbols}, the records would change their lengths; pass them as they should be counted"
        )

    alphabet = joined.alphabet
    if alphabet.kind == "words":
        end = len(alphabet.words)
        alphabet = Alphabet("words", (*alphabet.words, _unused_word(alphabet.words)))
    else:
        end = unused_value(set(np.unique(values).tolist()), alphabet)
    dtype = np.uint8 if end < 256 and values.itemsize == 1 else np.uint32
    record_ends = np.cumsum(list(map(len, records)), dtype=np.int64)
    with_ends = np.insert(values.astype(dtype), record_ends, end)
    division = Records(end, names, is_dna=symbols == "dna", is_sequence=symbols == "sequence")
    return PlainText(with_ends, alphabet, division, joined.notices)


def _concatenate(records: list[Any], symbols: str | None) -> PlainText:
    """Return the text of all records, with nothing between them."""
    if symbols == "words" and not all(map(np.iterable, records)):
        raise SlpError(f"a record of words is a str or a list; {_WHAT_A_TEXT_IS}")
    if symbols == "words" or all(isinstance(record, _Sequence) for record in records):
        try:
            return _of_items(list(itertools.chain.from_iterable(records)))
        except SlpError as error:
            raise SlpError(f"counting through all records, {error}") from None
    first = records[0]
    if all(isinstance(record, type(first)) and isinstance(record, str | bytes) for record in records):
        empty_string = first[:0]
        return text_of(empty_string.join(records), symbols, records=None)
    raise SlpError(f"the records are of different kinds; {_WHAT_A_TEXT_IS}")


def _unused_word(words: tuple[str, ...]) -> str:
    """Return a word to end records with: one newline, or as many as it takes to be none of `words`."""
    word = texts.LINE_END
    while word in words:
        word += texts.LINE_END
    return word


def unused_value(used: set[int], alphabet: Alphabet) -> int:
    """Return a value to end records with, which is not `used`. For a string, a newline is preferred."""
    candidates: Iterable[int]
    if alphabet.kind in ("bytes", "characters"):
        # Where a newline ends records, CR is a barrier too. So a newline will not do if the records contain CR.
        first = NEWLINE + 1 if ord("\r") in used else NEWLINE
        # After the white space come the other control characters, since a search could be for any letter.
        end = 256 if alphabet.kind == "bytes" else _FIRST_SURROGATE
        candidates = itertools.chain(range(first, ord(" ")), range(NEWLINE), range(ord(" "), end))
    else:
        candidates = range(_MAX_INTEGER, -1, -1)
    for value in candidates:
        if value not in used:
            return value
    raise SlpError("no symbol is left to end a record with")

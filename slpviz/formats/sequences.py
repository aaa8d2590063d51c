"""Texts as a Python program holds them: strings, lists of words or integers, and collections of those."""

import itertools
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from slpviz.formats import texts
from slpviz.grammar import INTEGERS, Alphabet
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import NEWLINE, Records
from slpviz.support.errors import SlpError

_WANTED = "a text is a str, bytes, a list of words or of integers, or a list or a dict of such records"
_Sequence = list | tuple | range | np.ndarray


def text_of(given: Any, symbols: str | None, records: str | None) -> PlainText:
    if isinstance(given, str | bytes | bytearray):
        if symbols is None and records is None:
            return texts.of_string(given if isinstance(given, str) else bytes(given))
        data = given.encode(errors="surrogatepass") if isinstance(given, str) else bytes(given)
        return texts.read_text(
            data, "the text", symbols or ("characters" if isinstance(given, str) else "bytes"), records
        )
    if not isinstance(given, Mapping | _Sequence) or not np.iterable(given):
        raise SlpError(f"{_WANTED}; not a {type(given).__name__}")
    if records is not None:
        raise SlpError("only a str or bytes has lines; for records, pass a list of lists, or a dict")
    if isinstance(given, Mapping):
        return _collection(list(given.values()), tuple(map(str, given)), symbols)
    if len(given) and (symbols not in (None, "words") or isinstance(given[0], _Sequence | bytes)):
        return _collection(list(given), (), symbols)
    return _of_items(given)


def _of_items(items: Any) -> PlainText:
    if not isinstance(items, np.ndarray) or items.dtype.kind not in "iu":
        items = items.tolist() if isinstance(items, np.ndarray) else list(items)
        kind = str if not items or isinstance(items[0], str) else int | np.integer
        if not all(issubclass(each, kind) and each is not bool for each in set(map(type, items))):
            at = next(
                k for k, item in enumerate(items) if not isinstance(item, kind) or isinstance(item, bool)
            )
            raise SlpError(f"item {at + 1:,} is {reprlib.repr(items[at])}; {_WANTED}")
        if kind is str:
            if "" in items:
                raise SlpError(f"item {items.index('') + 1:,} is an empty word")
            return texts.of_words(items, False)
        items = np.array(items, np.int64 if max(max(items), -int(min(items))) < 2**63 else object)
    if len(wrong := np.flatnonzero((items < 0) | (items > 2**32 - 1))):
        raise SlpError(
            f"item {wrong[0] + 1:,} is {reprlib.repr(int(items[wrong[0]]))}, but integers run from 0 to 2^32 − 1"
        )
    return PlainText(items.astype(np.uint8 if int(items.max(initial=0)) < 256 else np.uint32), INTEGERS)


def _collection(parts: list[Any], names: tuple[str, ...], symbols: str | None) -> PlainText:
    """Each record ends in a newline if none holds one, and otherwise in some symbol that none holds."""
    if all(isinstance(part, _Sequence) for part in parts) or symbols == "words":
        parts = [part.split() if isinstance(part, str) else part for part in parts]
        try:
            whole = _of_items(list(itertools.chain.from_iterable(parts)))
        except SlpError as error:
            raise SlpError(f"counting through all records, {error}") from None
    elif all(isinstance(part, type(parts[0])) and isinstance(part, str | bytes) for part in parts):
        whole = text_of(parts[0][:0].join(parts), symbols, None)
    else:
        raise SlpError(f"the records are of different kinds; {_WANTED}")
    is_dna = symbols == "dna"
    values, alphabet = whole.symbols[: len(whole.symbols) - is_dna], whole.alphabet
    if len(values) != sum(map(len, parts)):
        raise SlpError(
            f"read as {symbols}, the records would change their lengths; pass them as they should be counted"
        )
    if alphabet.kind == "words":
        word = next(
            word for times in itertools.count(1) if (word := texts.LINE_END * times) not in alphabet.words
        )
        end, alphabet = len(alphabet.words), Alphabet("words", (*alphabet.words, word))
    else:
        used = set(np.unique(values).tolist())
        tried = (
            range(2**32 - 1, -1, -1)
            if alphabet.separator
            else [
                *[NEWLINE] * (ord("\r") not in used),
                *range(11, 256 if alphabet.kind == "bytes" else 0xD800),
            ]
        )
        end = next((value for value in tried if value not in used), -1)
    if end < 0:
        raise SlpError("no symbol is left to end a record with")
    joined = np.insert(
        values.astype(np.uint8 if end < 256 and values.itemsize == 1 else np.uint32),
        np.cumsum(list(map(len, parts)), dtype=np.int64),
        end,
    )
    return PlainText(joined, alphabet, Records(end, names, is_dna), whole.notices)

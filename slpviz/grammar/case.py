"""Searching without regard to case, by giving every form of a query's letters one value.

To find "Ab", each a and A becomes one value and each b and B another, in the query and in the string that is
searched. Nothing changes its length, so positions stay exact. That rules out two kinds of match:

- Among characters, one never matches two. So ß matches ẞ, but not "ss". Whole words are not bound by this.
- Among UTF-8 bytes, a letter matches only its forms that take as many bytes. Nearly all do, as in Latin, Greek and
  Cyrillic. The Turkish İ, of two bytes, does not match i.
"""

import functools
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from slpviz.grammar.slp import SLP

# Returns a copy of some symbols of the text, in which all forms of each of the query's letters are equal.
Fold = Callable[[np.ndarray], np.ndarray]

_END_OF_CASED_LETTERS = 0x20000  # Unicode's later planes hold only ideographs, tags and private use


def can_differ_in_case(slp: SLP) -> bool:
    """Whether ignoring case could matter. It cannot among numbers, or in sequences, which were read in upper case."""
    is_upper_case = slp.records is not None and slp.records.is_upper_case
    return not is_upper_case and slp.alphabet.kind in ("characters", "bytes", "words")


def fold_for(slp: SLP, query: np.ndarray) -> Fold:
    """Return the function to apply both to this query and to the symbols in which it is searched for.

    >>> import slpviz
    >>> slp = slpviz.compress("Été, ÉTÉ!")
    >>> fold = fold_for(slp, slp.alphabet.encode("été"))
    >>> slp.alphabet.decode(fold(slp.values(0, slp.length)))
    'été, été!'
    """
    if slp.alphabet.kind == "bytes":
        return _fold_for_utf8(query.astype(np.uint8).tobytes())

    def folded(value: int) -> str:
        if slp.alphabet.kind == "words":
            return slp.alphabet.words[value].casefold()
        return _fold_character(chr(value))

    value_in_query = {folded(value): value for value in query.tolist()}
    values = np.union1d(slp.terminals, query).tolist()
    table = np.zeros(values[-1] + 1, np.min_scalar_type(values[-1]))
    table[values] = [value_in_query.get(folded(value), value) for value in values]
    return lambda symbols: table[symbols]


def _fold_character(character: str) -> str:
    """Return the one character that stands for all cases of this one.

    >>> [_fold_character(character) for character in "Σςẞİ"]
    ['σ', 'σ', 'ß', 'i']
    """
    folded = character.casefold()
    return folded if len(folded) == 1 else character.lower()[0]


@functools.cache
def _forms_of_letters() -> dict[str, list[str]]:
    """Return the forms of each letter that has several, by its folded form."""
    others = defaultdict(list)
    for character in map(chr, range(_END_OF_CASED_LETTERS)):
        if character.casefold() != character:
            others[_fold_character(character)].append(character)
    return {folded: [folded, *forms] for folded, forms in others.items()}


def _fold_for_utf8(query: bytes) -> Fold:
    """Return the fold for a text of bytes. Unless the query is valid UTF-8, it folds only ASCII letters.

    No character's bytes can begin inside another's. So it is safe to replace them wherever they stand.
    """
    ascii_table = np.frombuffer(bytes(range(256)).lower(), np.uint8)
    try:
        wide_characters = {character for character in query.decode() if not character.isascii()}
    except UnicodeDecodeError:  # it may hold half of a letter, which a replacement would change
        wide_characters = set()
    replacements = {}
    for character in wide_characters:
        forms = [form.encode() for form in _forms_of_letters().get(_fold_character(character), [])]
        equally_wide = [form for form in forms if len(form) == len(character.encode())]
        for form in equally_wide[1:]:
            replacements[form] = equally_wide[0]

    def fold(symbols: np.ndarray) -> np.ndarray:
        data = ascii_table[symbols].tobytes()
        for form, replacement in replacements.items():
            data = data.replace(form, replacement)
        return np.frombuffer(data, np.uint8)

    return fold

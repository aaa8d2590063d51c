"""What a user searches for. Every command and view turns a typed query into symbols here."""

import numpy as np

from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.slp import SLP
from slpviz.support.errors import SlpError


def parse_query(typed: str, text: SLP | PlainText) -> np.ndarray:
    """Return the symbols that a typed or pasted query stands for in this text.

    Marks such as ␣ and ‹FF› are read as what they show. Sequences were read in upper case, and so is a query.
    Raises `SlpError` if the query is not made of the text's kind of symbols, or has a word that the text lacks.

    >>> import slpviz
    >>> parse_query("a␣b", slpviz.compress(b"a b")).tolist()
    [97, 32, 98]
    """
    is_upper_case = text.records is not None and text.records.is_upper_case
    return text.alphabet.parse_symbols(typed.upper() if is_upper_case else typed)


def parse_query_in_any_case(typed: str, slp: SLP) -> np.ndarray:
    """Return what `parse_query` does, but let a word that the text lacks stand for one that differs only in case.

    >>> import slpviz
    >>> slp = slpviz.compress("Die Straße", symbols="words")
    >>> slp.alphabet.decode(parse_query_in_any_case("die STRASSE", slp))
    ('Die', 'Straße')
    """
    try:
        return parse_query(typed, slp)
    except SlpError:
        if slp.alphabet.kind != "words":
            raise
    word_in_text = {word.casefold(): word for word in slp.alphabet.words if word.split() == [word]}
    return parse_query(" ".join(word_in_text.get(word.casefold(), word) for word in typed.split()), slp)

"""Noticing that a text spells one letter in two ways.

Unicode can store é as one character, or as e and a combining accent. They look alike and count apart. A file gets
both when, for example, names from a Mac's disk are pasted among typed text.
"""

import itertools
import re
import unicodedata
from collections.abc import Iterable

_MAX_EXAMINED = 20_000  # letters with a separate accent; a text that has more has shown its kinds by then
_MAX_PARTS = 8  # more than any letter has; normalising a long run of accents takes quadratic time


def mixed_spelling(text: str, characters: Iterable[str]) -> str | None:
    """Return a letter that the text has both as one character and in parts, or None.

    `characters` are the text's distinct characters. They nearly always settle it, and the text is then not read.

    >>> text = "caf\\u00e9 cafe\\u0301"
    >>> mixed_spelling(text, set(text)), mixed_spelling(text[5:], set(text[5:]))
    ('é', None)
    """
    present = set(characters)
    letter_of = {_parts(letter): letter for letter in present if len(_parts(letter)) > 1}
    accents = present.intersection(itertools.chain.from_iterable(parts[1:] for parts in letter_of))
    if not accents:
        return None
    runs = re.finditer(f"[{''.join(accents)}]+", text)  # no accent has a special meaning in a pattern
    for run in itertools.islice(runs, _MAX_EXAMINED):
        if run.start() and (letter := letter_of.get(_parts(text[run.start() - 1 : run.end()][:_MAX_PARTS]))):
            return letter
    return None


def _parts(letter: str) -> str:
    return unicodedata.normalize("NFD", letter)

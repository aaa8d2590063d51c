"""The words of a text as a reader would count them: in lower case, and without the punctuation between them.

`--symbols words` cuts only at white space, so that the text can be put together again. There "The" and "the," are
two other words than "the", which is seldom what someone means by the most common words.
"""

from array import array
from typing import NamedTuple

import numpy as np
import regex

from slpviz.formats.texts import LINE_END, of_words
from slpviz.grammar import SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.support import limits

# Letters, digits and their marks, with any apostrophes between them, as in "don't".
_WORD = r"\w+(?:['’]\w+)*"
_MEMORY_PER_CHARACTER = 40  # bytes, at worst: every second character is then a word, and so a Python string


class Words(NamedTuple):
    text: PlainText  # whose symbols are the words
    offsets: np.ndarray  # where each of them begins in the original text


def bare_words(slp: SLP) -> Words:
    """Return the words of a text of characters. If it has records, they stay records.

    >>> import slpviz
    >>> text, offsets = bare_words(slpviz.compress("The end? Don't: the END."))
    >>> text.alphabet.decode(text.symbols), offsets.tolist()
    (('the', 'end', "don't", 'the', 'end'), [0, 4, 9, 16, 20])
    """
    limits.check_memory(slp.length * _MEMORY_PER_CHARACTER, "splitting the text into words")
    end = chr(slp.records.end) if slp.records else None
    words = []
    offsets = array("q")
    for match in regex.finditer(f"{regex.escape(end)}|{_WORD}" if end else _WORD, str(slp.expand())):
        words.append(LINE_END if match[0] == end else match[0].lower())
        offsets.append(match.start())
    return Words(of_words(words, by_lines=end is not None), np.array(offsets, np.int64))

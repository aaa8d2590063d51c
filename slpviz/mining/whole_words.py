"""Passages of prose, code or logs that begin and end with whole words.

"The cat" and "the cat" share only "he cat", which is a poor thing to show a reader. Such a passage is cut back to
its whole words, or completed in the way that most of its occurrences are. Then it is counted again.
"""

import re
from collections import Counter

import numpy as np

from slpviz.mining import matching
from slpviz.mining.passages import Passage, Stretch
from slpviz.mining.whole_text import WholeText

# A pattern for one letter of a word, or for any byte of one in UTF-8. The scripts of East Asia, from U+2E80 on,
# put no spaces between words, so their characters stand alone.
LETTER = r"(?:[\x80-\xff\u0300-\u036f]|[^\W\u2e80-\U0010ffff])"
MAX_WORD_LENGTH = 40  # symbols; a longer row of letters is no word

_LETTERS = re.compile(f"{LETTER}*")
_SAMPLED_OCCURRENCES = 50
# Cutting back loses no occurrence, so it is preferred if it keeps this share of the passage. It is the last
# resort if it keeps the second share.
_AMPLE_SHARE = 0.75
_LEAST_SHARE = 0.4
# Completing loses the occurrences that go on differently. It must keep the first share of them, or the second if
# cutting back is no choice. A number in a log goes on in a hundred ways, and is better left torn.
_USUAL_COMPLETION_SHARE = 0.5
_LEAST_COMPLETION_SHARE = 0.25


def with_whole_words(passages: list[Passage], text: WholeText, min_length: int) -> list[Passage]:
    """Return the passages in whole words where that is possible, each once and with its exact count."""
    if not passages:
        return []
    stretches = [_visible_whole_words(passage, text.symbols, min_length) for passage in passages]
    offsets, lengths = np.array(stretches, np.int64).T
    all_ends = matching.find_pattern_ends(text.symbols, text.patterns(offsets, lengths))
    unique = {}
    for passage, (offset, length), ends in zip(passages, stretches, all_ends, strict=True):
        symbols = text.symbols[offset : offset + length]
        counted = (
            Passage(int(ends[0]) + 1 - length, length, len(ends), ends, symbols) if len(ends) > 1 else passage
        )
        unique[counted.offset, counted.length] = counted
    return list(unique.values())


def _visible_whole_words(passage: Passage, symbols: np.ndarray, min_length: int) -> Stretch:
    """Return the passage's whole words without spaces at the ends, which would change its count unseen."""
    stretch = _whole_words_of(passage, symbols, min_length)
    visible = np.flatnonzero(symbols[stretch.offset : stretch.offset + stretch.length] != ord(" "))
    if passage.period or len(visible) < min_length * _AMPLE_SHARE:
        return stretch
    return Stretch(stretch.offset + int(visible[0]), int(visible[-1] - visible[0]) + 1)


def _letters_at_start(symbols: np.ndarray) -> int:
    """Return how many letters these symbols begin with, counting to just over the length of a word."""
    letters = _LETTERS.match("".join(map(chr, symbols[: MAX_WORD_LENGTH + 1].tolist())))
    return letters.end() if letters else 0


def _whole_words_of(passage: Passage, symbols: np.ndarray, min_length: int) -> Stretch:
    """Return the stretch that is to stand for the passage."""
    unchanged = Stretch(passage.offset, passage.length)
    head, tail = _letters_at_start(passage.symbols), _letters_at_start(passage.symbols[::-1])
    if passage.period or max(head, tail) > MAX_WORD_LENGTH:
        return unchanged
    ends = (passage.ends[:: len(passage.ends) // _SAMPLED_OCCURRENCES + 1] + 1).tolist()
    completed = []
    torn_heads = torn_tails = 0
    for end in ends:
        begin = end - passage.length
        before = _letters_at_start(symbols[:begin][::-1]) if head else 0
        after = _letters_at_start(symbols[end:]) if tail else 0
        torn_heads += before > 0
        torn_tails += after > 0
        completed.append(Stretch(begin - before, before + passage.length + after))

    cut_head = head if 2 * torn_heads >= len(ends) else 0
    cut_tail = tail if 2 * torn_tails >= len(ends) else 0
    cut = Stretch(passage.offset + cut_head, passage.length - cut_head - cut_tail)
    if cut.length >= max(min_length, _AMPLE_SHARE * passage.length):
        return cut
    spellings = [symbols[offset : offset + length].tobytes() for offset, length in completed]
    [(commonest, uses)] = Counter(spellings).most_common(1)
    completion = completed[spellings.index(commonest)]
    can_cut = cut.length >= max(min_length, _LEAST_SHARE * passage.length)
    needed_share = _USUAL_COMPLETION_SHARE if can_cut else _LEAST_COMPLETION_SHARE
    if uses > 1 and uses >= needed_share * len(ends):
        return completion
    return cut if can_cut else unchanged

"""Which phrases add nothing to a better one, and so are left out of a list.

    better              left out         why
    upon                upon the         It is a special case.
    judicial review     judicial         It seldom occurs outside the better one.
    judicial review     review the       It goes on from a part that seldom occurs outside the better one.

`has_words` says whether the text is characters or bytes that form words. Two phrases may then differ in their spacing.
"""

import numpy as np
import regex

from slpviz.counting.single import pattern_ends
from slpviz.mining.profiles.growing import MIN_EXPLAINED_SHARE, Candidate

# A phrase is a mere variant of a better one only if they share this much of it. "was" leaves room for "once upon a
# time there was".
_MIN_SHARED_PART = 0.4
_WORD_OR_SIGN = regex.compile(r"[\w\x80-\xff]+|\S")


class Listed:
    """A finished phrase, in the forms in which it is compared with others."""

    def __init__(self, phrase: Candidate, explains: np.ndarray, has_words: bool) -> None:
        """`explains` says for each q-gram of the phrase whether the phrase holds most of its occurrences."""
        self.phrase = phrase
        self._symbols = phrase.occurrences.symbols
        self._spelling = "".join(map(chr, self._symbols.tolist())) if has_words else ""
        self._spaced = f" {' '.join(_WORD_OR_SIGN.findall(self._spelling))} "
        # Its beginnings and its endings that hold a q-gram which it explains.
        self._beginnings: tuple[str, ...] = ()
        self._endings: tuple[str, ...] = ()
        if has_words and explains.any():
            q = len(self._symbols) - len(explains) + 1
            first, last = np.flatnonzero(explains)[[0, -1]].tolist()
            self._beginnings = tuple(self._spelling[:end] for end in range(first + q, len(self._spelling)))
            self._endings = tuple(self._spelling[begin:] for begin in range(1, last + 1))

    def makes_redundant(self, worse: "Listed") -> bool:
        if worse.phrase.count * MIN_EXPLAINED_SHARE <= self.phrase.count and self._contains(worse):
            return True
        min_shared = _MIN_SHARED_PART * len(worse._symbols)
        if len(self._symbols) >= min_shared and worse._contains(self):
            return True
        endings = tuple(part for part in self._endings if len(part) >= min_shared)
        beginnings = tuple(part for part in self._beginnings if len(part) >= min_shared)
        return worse._spelling.startswith(endings) or worse._spelling.endswith(beginnings)

    def _contains(self, part: "Listed") -> bool:
        if self._spelling:
            return part._spelling in self._spelling or part._spaced in self._spaced
        return len(pattern_ends(self._symbols, part._symbols)) > 0


def with_phrase(listed: list[Listed], new: Listed) -> list[Listed]:
    """Return a list, best first, with a new phrase in it and without those that are redundant."""
    better = [old for old in listed if old.phrase.score >= new.phrase.score]
    if any(old.makes_redundant(new) for old in better):
        return listed
    return [*better, new, *(old for old in listed[len(better) :] if not new.makes_redundant(old))]

"""Growing a typical q-gram into a whole phrase.

A *step* adds the symbol that leaves the highest score. In a text of words, it then goes on to the end of that word.
Steps are taken at both ends for as long as two things hold:

- The score stays near the best that the phrase has had. So "depart" grows to "department", which is nearly all its
  occurrences, but "upon" does not grow to "upon the", which is only half of them.
- The step brings a q-gram that is typical itself. Similar genomes agree for thousands of bases around a mutation,
  so the counts alone would never end a phrase. By this test it ends where the other group has the same bases again.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slpviz.mining.profiles.contrast import Contrast
from slpviz.mining.profiles.occurrences import LEFT, RIGHT, Finder, Neighbors, Occurrences
from slpviz.mining.profiles.script import Script

# A phrase *explains* a part of itself if it holds at least this share of the part's occurrences in the group.
MIN_EXPLAINED_SHARE = 1 / 2

_MIN_SCORE_SHARE = 0.7  # of the best score so far, for a step to be taken
_MIN_GRAM_SCORE_SHARE = 0.5  # of the phrase's score, for a q-gram to count as typical
# A phrase ends inside a word if more than this share of its occurrences go on with a letter.
_MID_WORD_SHARE = 0.6

# A phrase stops growing at about a sentence of a text, or a large gene of a sequence.
_MAX_CHARACTERS = 120
_MAX_CHARACTERS_IF_SINGLE = 40  # what occurs only once could go on for ever, and would say no more
_MAX_TOKENS = 24
_MAX_SEQUENCE_LETTERS = 10_000
_MIN_REPEATED_SYMBOLS = 16  # fewer could recur in a gene by chance
_MAX_WORD_LENGTH = 40  # a longer row of letters, such as a key or a checksum, is no word to be completed
_LETTERS_READ_AHEAD = 8


@dataclass(frozen=True)
class Candidate:
    """A phrase with its counts and its score."""

    occurrences: Occurrences
    count: int
    count_against: int
    score: float

    def inwards_from(self, end: int) -> np.ndarray:
        """Return the phrase's symbols, with the outermost at this end first."""
        return self.occurrences.symbols[::-end]


class _CountedNeighbors(NamedTuple):
    """The distinct symbols next to one end of a phrase, and how often each stands there in the two groups."""

    neighbors: Neighbors
    distinct: np.ndarray
    counts: np.ndarray
    counts_against: np.ndarray


class Grower:
    """Grows the phrases of one contrast. `is_explained` marks the q-grams that earlier phrases account for."""

    def __init__(self, finder: Finder, contrast: Contrast, script: Script) -> None:
        self._finder = finder
        self._contrast = contrast
        self._script = script
        self.is_explained = np.zeros(finder.grams.column_count, np.bool_)
        if finder.slp.alphabet.separator:
            self._max_length = _MAX_TOKENS
        else:
            self._max_length = _MAX_CHARACTERS if self._script.has_words else _MAX_SEQUENCE_LETTERS

    def grow(self, column: int) -> Candidate:
        """Return the phrase that grows from a q-gram."""
        phrase = self._with_whole_words(self._scored(self._finder.gram(column)))
        best_score = phrase.score
        for end in (LEFT, RIGHT):
            longer: Candidate | None = phrase
            while longer and longer.score:
                best_score = max(best_score, longer.score)
                if self._script.may_stop_at(longer.inwards_from(end)):
                    phrase = longer
                longer = self._step(longer, end, _MIN_SCORE_SHARE * best_score)
        return self._with_whole_words(phrase)

    def mark_explained(self, phrase: Candidate) -> np.ndarray:
        """Mark the q-grams that a finished phrase explains, and return for each of its q-grams whether it does."""
        gram_count = len(phrase.occurrences.symbols) - self._q + 1
        columns = self._outermost_columns(phrase.occurrences, RIGHT, gram_count)
        explains = np.asarray(
            self._contrast.gram_counts[columns] * MIN_EXPLAINED_SHARE <= phrase.count, np.bool_
        )
        self.is_explained[columns[explains]] = True
        return explains

    @property
    def _q(self) -> int:
        return self._finder.grams.q

    def _scored(self, occurrences: Occurrences) -> Candidate:
        count = occurrences.count(self._contrast.rule_counts)
        count_against = occurrences.count(self._contrast.rule_counts_against)
        score = self._contrast.scores(np.array([count]), np.array([count_against]))[0]
        return Candidate(occurrences, count, count_against, float(score))

    def _step(self, phrase: Candidate, end: int, min_score: float) -> Candidate | None:
        """Return the phrase with one more symbol or word at this end, or None if that would spoil it."""
        is_single = self._script.has_words and phrase.count == 1
        max_length = _MAX_CHARACTERS_IF_SINGLE if is_single else self._max_length
        if len(phrase.occurrences.symbols) >= max_length or self._repeats_itself(phrase, end):
            return None
        longer = self._with_best_symbol(self._counted_neighbors(phrase, end))
        if longer is None or longer.score < min_score:
            return None
        if self._script.spans_lines_of_code(longer.occurrences.symbols):
            return None
        longer = self._with_word_completed(longer, end)
        if longer.score < min_score:
            return None
        added = len(longer.occurrences.symbols) - len(phrase.occurrences.symbols)
        # A space at the end of a word is always welcome. It keeps "upon" from being counted in "coupon".
        closes_word = self._script.closes_word(longer.inwards_from(end))
        if not closes_word and not self._are_typical(longer, end, added).any():
            return None
        return longer if self._script.has_words else self._with_agreed_symbols(longer, end)

    def _repeats_itself(self, phrase: Candidate, end: int) -> bool:
        """Whether this end of a phrase occurs in it twice. In a run such as ababab, going on shows nothing new."""
        symbols = phrase.inwards_from(end)
        size = max(self._q, _MIN_REPEATED_SYMBOLS)
        return len(symbols) > size and symbols[:size].tobytes() in symbols[1:].tobytes()

    def _counted_neighbors(self, phrase: Candidate, end: int) -> _CountedNeighbors:
        neighbors = phrase.occurrences.neighbors(end)
        distinct, counts = neighbors.counts([self._contrast.rule_counts, self._contrast.rule_counts_against])
        return _CountedNeighbors(neighbors, distinct, *counts)

    def _with_best_symbol(self, counted: _CountedNeighbors, only_letters: bool = False) -> Candidate | None:
        """Return the phrase with the neighbor that gives the highest score, or None if no longer phrase is typical."""
        scores = self._contrast.scores(counted.counts, counted.counts_against)
        if only_letters:
            scores[~self._script.are_letters(counted.distinct)] = 0
        if not scores.any():
            return None
        best = scores.argmax()
        longer = counted.neighbors.phrase_with(counted.distinct[best])
        if longer.is_own_reverse_complement:
            return self._scored(longer)
        return Candidate(
            longer, int(counted.counts[best]), int(counted.counts_against[best]), float(scores[best])
        )

    def _with_whole_words(self, phrase: Candidate) -> Candidate:
        """Complete the words at both ends. One end can decide the other: "ong" may end a word, but "Cong" does not."""
        for end in (RIGHT, LEFT, RIGHT):
            phrase = self._with_word_completed(phrase, end)
        return phrase

    def _with_word_completed(self, phrase: Candidate, end: int) -> Candidate:
        """If the phrase stops inside a word, extend it to the end of the word that gives the highest score."""
        if not self._script.has_words:
            return phrase
        for _ in range(_MAX_WORD_LENGTH):
            if not self._script.is_letter(phrase.inwards_from(end)[0]) or self._repeats_itself(phrase, end):
                break
            neighbors = self._counted_neighbors(phrase, end)
            going_on = neighbors.counts[self._script.are_letters(neighbors.distinct)].sum()
            if going_on <= _MID_WORD_SHARE * phrase.count:
                break
            longer = self._with_best_symbol(neighbors, only_letters=True)
            if longer is None:  # the part is typical, but none of the words that hold it is
                return replace(phrase, score=0.0)
            phrase = self._with_agreed_letters(longer, end)
        return phrase

    def _with_agreed_letters(self, phrase: Candidate, end: int) -> Candidate:
        """Take in one go the rest of a word on which all occurrences agree."""
        agreed = phrase.occurrences.agreed(end, _LETTERS_READ_AHEAD)
        letters = agreed[: _leading_trues(self._script.are_letters(agreed))]
        return replace(phrase, occurrences=phrase.occurrences.extended(end, letters))

    def _with_agreed_symbols(self, phrase: Candidate, end: int) -> Candidate:
        """Take in one go the next steps on which all occurrences agree. A gene would otherwise take thousands."""
        occurrences = phrase.occurrences
        size = len(occurrences.symbols)  # most phrases are short, so reading further ahead would be wasted
        agreed = occurrences.agreed(end, min(size, self._max_length - size))
        longest = replace(phrase, occurrences=occurrences.extended(end, agreed))
        typical_count = _leading_trues(self._are_typical(longest, end, len(agreed)))
        return self._scored(occurrences.extended(end, agreed[:typical_count]))

    def _are_typical(self, phrase: Candidate, end: int, count: int) -> np.ndarray:
        """Return whether each of the `count` q-grams at this end is typical, the outermost last."""
        columns = self._outermost_columns(phrase.occurrences, end, count)
        is_typical = self._contrast.gram_scores(columns) >= _MIN_GRAM_SCORE_SHARE * phrase.score
        # Words may be shared with an earlier phrase, but a gene is not listed twice.
        return is_typical if self._script.has_words else is_typical & ~self.is_explained[columns]

    def _outermost_columns(self, occurrences: Occurrences, end: int, count: int) -> np.ndarray:
        """Return the columns of the `count` q-grams at this end of a phrase, the outermost last."""
        inwards = np.arange(count)[::-1]
        is_right_in_rule = occurrences.strands[0] == end
        starts = len(occurrences.symbols) - self._q - inwards if is_right_in_rule else inwards
        offsets = starts.astype(occurrences.offsets.dtype) + occurrences.offsets[0]
        return self._finder.grams.columns_at(occurrences.rules[0], offsets)


def _leading_trues(values: np.ndarray) -> int:
    return len(values) if values.all() else int(values.argmin())

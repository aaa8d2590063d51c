"""How far two copies of a passage go on matching, and where they differ on the way.

The copies are followed outwards in each direction. Where they part, the nearest *anchor* is looked for: a short
string with which both go on. What lies before the anchor differs. Matching symbols add to a score, differences take
from it, and the match ends where the score is highest. So a difference is crossed only if enough matches beyond it.
BLAST extends its seeds in the same way.

The work is done on strings with one character for each symbol. To go backwards, they are reversed.
"""

import re
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein, Prefix

from slpviz.grammar import SLP
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.passages import Stretch
from slpviz.mining.whole_words import LETTER, MAX_WORD_LENGTH

# These bound the work in each direction.
_MAX_FOLLOWED_SYMBOLS = 50_000
_MAX_DIFFERENCES = 100
_MAX_GAP_SYMBOLS = 2_000  # between a parting and its anchor
# A repeat may end within a word or a line that differs, so following begins this far inside it.
_RUN_UP_SYMBOLS = 200

# An anchor is long enough to be rare among the pairs of places in one gap.
_ANCHOR_LENGTHS = {"dna": 14, "tokens": 4, "sequences": 7, "binary": 8, "prose": 12, "code": 12}
# A matching symbol scores 1. With these costs, text that is less than two thirds alike loses score.
_COST_OF_DIFFERENCE = 2
_COST_OF_CHANGED_SYMBOL = 2
_COST_OF_EXTRA_SYMBOL = 0.5
# Unrelated DNA can be aligned so that half of it matches. A long gap that is hardly more alike is one difference.
_MIN_SIMILARITY = 0.6
_PIECES_IN_SHORT_GAP = 12

_WORD_PART = re.compile(f"{LETTER}{{0,{MAX_WORD_LENGTH}}}")
_PIECE = re.compile(f"{LETTER}+|[ \t]+|.", re.DOTALL)


class Pair(NamedTuple):
    """A stretch of each copy. In a difference, one of them may be empty."""

    left: Stretch
    right: Stretch


class Comparison(NamedTuple):
    """The two stretches that match, and their differences in the order of the text."""

    match: Pair
    differences: list[Pair]
    is_cut_short: bool  # whether a limit on the work was reached, so that the match may go on


def compare(slp: SLP, left: Stretch, right: Stretch) -> Comparison:
    """Follow two copies outwards, but not out of their records, and not into each other.

    >>> import slpviz
    >>> slp = slpviz.compress("It was the best of times, said he. It was the worst of times, said he.")
    >>> [difference] = compare(slp, Stretch(0, 11), Stretch(35, 11)).differences
    >>> [slp.expand(offset + 1, length) for offset, length in difference]
    ['best', 'worst']
    """
    if right.offset < left.offset:
        match, differences, is_cut_short = compare(slp, right, left)
        return Comparison(Pair(*match[::-1]), [Pair(*pair[::-1]) for pair in differences], is_cut_short)
    length = min(left.length, right.length)
    # Equal lines may differ in how they end.
    is_different = slp.values(left.offset, length) != slp.values(right.offset, length)
    if is_different.any():
        length = int(is_different.argmax())
    run_up = min(length // 2, _RUN_UP_SYMBOLS)
    between = max(0, right.offset - left.offset - length)

    starts = (left.offset + run_up, right.offset + run_up)
    back = _follow(slp, starts, (starts[0], run_up + between), run_up, is_backwards=True)
    begins = [start - reach for start, reach in zip(starts, back.reaches, strict=True)]
    differences = [
        Pair(*(Stretch(start - at - size, size) for start, (at, size) in zip(starts, pair, strict=True)))
        for pair in reversed(back.differences)
    ]

    starts = (left.offset + length - run_up, right.offset + length - run_up)
    room = (max(run_up, begins[1] - starts[0]), slp.length - starts[1])
    on = _follow(slp, starts, room, run_up, is_backwards=False)
    ends = [start + reach for start, reach in zip(starts, on.reaches, strict=True)]
    differences += [
        Pair(*(Stretch(start + at, size) for start, (at, size) in zip(starts, pair, strict=True)))
        for pair in on.differences
    ]
    match = Pair(*(Stretch(begin, end - begin) for begin, end in zip(begins, ends, strict=True)))
    return Comparison(match, differences, back.is_cut_short or on.is_cut_short)


class _Extension(NamedTuple):
    """The match in one direction. Its offsets are distances from where following began."""

    reaches: tuple[int, int]
    differences: list[Pair]
    is_cut_short: bool


def _follow(
    slp: SLP, starts: tuple[int, int], room: tuple[int, int], run_up: int, is_backwards: bool
) -> _Extension:
    """Follow the text from two offsets, each for at most its `room`. The first `run_up` symbols are equal."""
    sides = []
    for start, available in zip(starts, room, strict=True):
        size = min(available, _MAX_FOLLOWED_SYMBOLS)
        values = slp.values(start - size, size)[::-1] if is_backwards else slp.values(start, size)
        if slp.records and (is_end := values == slp.records.end).any():
            values = values[: is_end.argmax()]
        sides.append(values)
    kind = text_kind(slp)
    has_words = kind in ("prose", "code")
    if not has_words:  # tokens can be any integers, so they are numbered
        _, numbers = np.unique(np.concatenate(sides), return_inverse=True)
        sides = np.split(numbers, [len(sides[0])])
    left, right = (side.astype("<u4").tobytes().decode("utf-32-le", "surrogatepass") for side in sides)
    return _Follower(left, right, _ANCHOR_LENGTHS[kind], has_words, is_backwards).extension(run_up)


class _Follower(NamedTuple):
    """Two strings to be matched from their beginnings. `i` is an index into `left`, and `j` into `right`."""

    left: str
    right: str
    anchor_length: int
    has_words: bool  # if so, words differ as wholes, and white space scores nothing
    is_backwards: bool

    def extension(self, run_up: int) -> _Extension:
        """Return the match with the highest score. It has at least `run_up` symbols."""
        i = j = Prefix.similarity(self.left, self.right)
        differences: list[Pair] = []
        score = best_score = 0.0
        best = (i, j, 0)
        run = i  # how many symbols have matched since the last anchor began
        while len(differences) < _MAX_DIFFERENCES and (anchor := self._nearest_anchor(i, j)):
            run_before = run
            run = Prefix.similarity(self.left[anchor[0] :], self.right[anchor[1] :])
            # The gap is widened to whole words.
            before = self._word_part(self.left[i - min(run_before, MAX_WORD_LENGTH) : i][::-1])
            after = self._word_part(self.left[anchor[0] : anchor[0] + run])
            found = self._differences_in(i - before, anchor[0] + after, j - before, anchor[1] + after)
            score += self._weight(self.left[i : anchor[0] + run]) - sum(map(self._loss, found))
            differences += found
            i, j = anchor[0] + run, anchor[1] + run
            run -= after
            if score > best_score:
                best_score = score
                best = (i, j, len(differences))
        i, j, count = best
        is_at_limit = max(i, j) > _MAX_FOLLOWED_SYMBOLS - self.anchor_length or count >= _MAX_DIFFERENCES
        kept: list[Pair] = []
        for difference in differences[:count]:
            kept.append(self._as_whole_lines(difference, kept[-1].left.end if kept else 0))
        loose = min(self._loose_end(i, j), i - (kept[-1].left.end if kept else run_up))
        return _Extension((i - max(loose, 0), j - max(loose, 0)), kept, is_at_limit)

    def _weight(self, text: str) -> int:
        return len("".join(text.split())) if self.has_words else len(text)

    def _word_part(self, text: str) -> int:
        """Return how many letters the text begins with."""
        letters = _WORD_PART.match(text)
        return letters.end() if letters and self.has_words else 0

    def _loss(self, difference: Pair) -> float:
        """Return what a difference costs, and what its left side would have scored by matching."""
        left = self._weight(self.left[difference.left.offset : difference.left.end])
        right = self._weight(self.right[difference.right.offset : difference.right.end])
        cost = _COST_OF_CHANGED_SYMBOL * min(left, right) + _COST_OF_EXTRA_SYMBOL * abs(left - right)
        return _COST_OF_DIFFERENCE + cost + left

    def _nearest_anchor(self, i: int, j: int) -> tuple[int, int] | None:
        """Return the nearest indexes from `i` and `j` on at which both have the same anchor."""
        size = self.anchor_length
        in_left: dict[str, int] = {}
        in_right: dict[str, int] = {}
        for distance in range(min(_MAX_GAP_SYMBOLS, max(len(self.left) - i, len(self.right) - j))):
            ours = self.left[i + distance : i + distance + size]
            theirs = self.right[j + distance : j + distance + size]
            in_left.setdefault(ours, i + distance)
            in_right.setdefault(theirs, j + distance)
            for anchor in (ours, theirs):
                is_shared = len(anchor) == size and anchor in in_left and anchor in in_right
                if is_shared and 2 * self._weight(anchor) > size:  # indentation is the same everywhere
                    return in_left[anchor], in_right[anchor]
        return None

    def _differences_in(self, i: int, i_end: int, j: int, j_end: int) -> list[Pair]:
        """Return the differences within a gap, word by word or else symbol by symbol."""
        split = _PIECE.findall if self.has_words else list
        ours, theirs = split(self.left[i:i_end]), split(self.right[j:j_end])
        edits = [edit for edit in Levenshtein.opcodes(ours, theirs) if edit.tag != "equal"]
        left_at = np.cumsum([i, *map(len, ours)]).tolist()
        right_at = np.cumsum([j, *map(len, theirs)]).tolist()
        is_unrelated = (
            max(len(ours), len(theirs)) > _PIECES_IN_SHORT_GAP
            and Levenshtein.normalized_similarity(ours, theirs) < _MIN_SIMILARITY
        )
        found: list[Pair] = []
        for edit in edits:
            i, j = left_at[edit.src_start], right_at[edit.dest_start]
            if found and (is_unrelated or not self._weight(self.left[found[-1].left.end : i])):
                i, j = (side.offset for side in found.pop())
            found.append(Pair(Stretch(i, left_at[edit.src_end] - i), Stretch(j, right_at[edit.dest_end] - j)))
        return found

    def _as_whole_lines(self, difference: Pair, earliest: int) -> Pair:
        """Slide an insertion back so that it is whole lines, if it can be. Its left side stays after `earliest`.

        A new line that begins as the next one does is first seen in its middle: "a = [1↵a = ]2" is "[a = 1↵]a = 2".
        """
        left, right = difference
        if not self.has_words or (left.length and right.length):
            return difference
        text, (at, size) = (self.left, left) if left.length else (self.right, right)
        for shift in range(left.offset - earliest + 1):
            begin = at - shift
            if shift and text[begin] != text[begin + size]:
                break
            first = begin if self.is_backwards else begin - 1
            if first >= 0 and text[first : first + 1] == text[first + size : first + size + 1] == "\n":
                return Pair(*(Stretch(offset - shift, length) for offset, length in difference))
        return difference

    def _loose_end(self, i: int, j: int) -> int:
        """Return how many of the last matching symbols are accidents: blanks, or the start of a word or a line."""
        if not self.has_words:
            return 0
        matched = self.left[:i]
        following = (self.left[i : i + 1], self.right[j : j + 1])
        if any(map(self._word_part, following)):
            matched = matched[: i - self._word_part(matched[::-1])]
        lines, line_end, last_line = matched.rpartition("\n")
        is_line_complete = all(symbol in "\r\n" for symbol in following)
        if line_end and not is_line_complete and self._weight(last_line) < self.anchor_length:
            matched = lines
        return i - len(matched.rstrip())

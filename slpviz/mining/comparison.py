"""How far two copies of a passage go on matching, and where they differ on the way.

The copies are followed outwards in each direction. Where they part, the nearest *anchor* is looked for: a short
string with which both go on. What lies before the anchor differs. Matching symbols add to a score, differences take
from it, and the match ends where the score is highest. So a difference is crossed only if enough matches beyond it.
BLAST extends its seeds in the same way. The differences within the match are then found by `changes`, as those of
any two texts are.

Following is done on strings with one character for each symbol. To go backwards, they are reversed.
"""

import re
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein, Prefix

from slpviz.grammar import SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.changes.comparing import changes_between
from slpviz.mining.passages import Stretch
from slpviz.mining.whole_words import LETTER, MAX_WORD_LENGTH

# These bound the work in each direction.
_MAX_FOLLOWED_SYMBOLS = 50_000
_MAX_GAPS = 100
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
_PIECE = re.compile(rf"{LETTER}+|\S")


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

    starts = (left.offset + length - run_up, right.offset + length - run_up)
    room = (max(run_up, begins[1] - starts[0]), slp.length - starts[1])
    on = _follow(slp, starts, room, run_up, is_backwards=False)
    ends = [start + reach for start, reach in zip(starts, on.reaches, strict=True)]
    match = Pair(*(Stretch(begin, end - begin) for begin, end in zip(begins, ends, strict=True)))
    return Comparison(match, _differences(slp, match), back.is_cut_short or on.is_cut_short)


def _differences(slp: SLP, match: Pair) -> list[Pair]:
    left, right = (PlainText(slp.values(*stretch), slp.alphabet) for stretch in match)
    return [
        Pair(Stretch(match.left.offset + i, size), Stretch(match.right.offset + j, right_size))
        for i, size, j, right_size in changes_between(left, right, text_kind(slp)).tolist()
    ]


class _Extension(NamedTuple):
    """The match in one direction. Its offsets are distances from where following began."""

    reaches: tuple[int, int]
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
    return _Follower(left, right, _ANCHOR_LENGTHS[kind], has_words).extension(run_up)


class _Follower(NamedTuple):
    """Two strings to be matched from their beginnings. `i` is an index into `left`, and `j` into `right`."""

    left: str
    right: str
    anchor_length: int
    has_words: bool  # if so, words differ as wholes, and white space scores nothing

    def extension(self, run_up: int) -> _Extension:
        """Return the match with the highest score. It has at least `run_up` symbols."""
        i = j = Prefix.similarity(self.left, self.right)
        score = best_score = 0.0
        gaps = 0
        best = (i, j, run_up, gaps)  # where the match ends, where its last gap does, and how many gaps it has
        run = i  # how many symbols have matched since the last anchor began
        while gaps < _MAX_GAPS and (anchor := self._nearest_anchor(i, j)):
            run_before = run
            run = Prefix.similarity(self.left[anchor[0] :], self.right[anchor[1] :])
            # The gap is widened to whole words.
            before = self._word_part(self.left[i - min(run_before, MAX_WORD_LENGTH) : i][::-1])
            after = self._word_part(self.left[anchor[0] : anchor[0] + run])
            loss = self._loss(
                self.left[i - before : anchor[0] + after], self.right[j - before : anchor[1] + after]
            )
            score += self._weight(self.left[i : anchor[0] + run]) - loss
            gaps += 1
            i, j = anchor[0] + run, anchor[1] + run
            run -= after
            if score > best_score:
                best_score = score
                best = (i, j, anchor[0] + after, gaps)
        i, j, gap_end, gaps = best
        is_at_limit = max(i, j) > _MAX_FOLLOWED_SYMBOLS - self.anchor_length or gaps >= _MAX_GAPS
        loose = max(0, min(self._loose_end(i, j), i - gap_end))
        return _Extension((i - loose, j - loose), is_at_limit)

    def _weight(self, text: str) -> int:
        return len("".join(text.split())) if self.has_words else len(text)

    def _word_part(self, text: str) -> int:
        """Return how many letters the text begins with."""
        letters = _WORD_PART.match(text)
        return letters.end() if letters and self.has_words else 0

    def _loss(self, left: str, right: str) -> float:
        """Return what a gap with these two sides costs, and what the part of `left` that differs would have scored."""
        ours, theirs = (
            (_PIECE.findall(left), _PIECE.findall(right)) if self.has_words else (list(left), list(right))
        )
        is_unrelated = (
            max(len(ours), len(theirs)) > _PIECES_IN_SHORT_GAP
            and Levenshtein.normalized_similarity(ours, theirs) < _MIN_SIMILARITY
        )
        blocks = [] if is_unrelated else Levenshtein.editops(ours, theirs).as_matching_blocks()
        matching = sum(len("".join(ours[block.a : block.a + block.size])) for block in blocks)
        shorter, longer = sorted([self._weight(left), self._weight(right)])
        cost = _COST_OF_CHANGED_SYMBOL * (shorter - matching) + _COST_OF_EXTRA_SYMBOL * (longer - shorter)
        return _COST_OF_DIFFERENCE * max(1, len(blocks)) + cost + self._weight(left) - matching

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

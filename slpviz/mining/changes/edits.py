"""Finding the edits between two texts, in tokens and as a reader would see them.

1. Long passages that stand in the same order in both texts are taken as equal. Edit distance alone would rather
   replace such a passage than shift it far.
2. `support.alignment` aligns what lies between them. Code goes through both steps line by line first.
3. Edits with only a chance match between them are joined.
4. An insertion or a deletion that fits in several places slides to where it is whole lines or sentences.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from slpviz.mining.chance import Chance
from slpviz.mining.changes.shared import Seeds, heaviest_chain
from slpviz.mining.changes.tokens import Tokens
from slpviz.support import limits
from slpviz.support.alignment import Edit, Match, align, edits_between, parts_of, trimmed
from slpviz.support.prefixes import common_prefix

_MAX_PASSAGE_LENGTH = 64  # tokens; in a text of nearly one symbol, chance would explain any length
_RUN_RISK = 2**-16  # that the texts agree by chance for a telling run, from a given pair of places
_MAX_TOKENS_WITHOUT_SEEDS = 64  # so few are aligned faster than they are hashed

# Aligning long stretches that are not alike takes seconds, and gives only chance matches. So they must share some of
# their windows: very few as a whole, and more if none of those windows tells where it belongs.
_LONG_STRETCH_TOKENS = 3_000
_MIN_OVERLAP = 0.005
_MIN_OVERLAP_WITHOUT_PASSAGES = 0.25

_MAX_SLIDE_TOKENS = 60  # a few lines
_SENTENCE_ENDS = tuple(".!?。")


class Lengths(NamedTuple):
    """From how many equal tokens on chance is no explanation."""

    passage: int  # anywhere in the two texts
    run: int  # at a place where they are aligned already


def lengths_beyond_chance(old: np.ndarray, new: np.ndarray) -> Lengths:
    """Return the lengths for two texts of these tokens.

    >>> bases = np.arange(30_000) % 4
    >>> lengths_beyond_chance(bases, bases)
    Lengths(passage=22, run=8)
    """
    counts = Counter[int]()
    for text in (old, new):
        counts.update(
            dict(zip(*(column.tolist() for column in np.unique(text, return_counts=True)), strict=True))
        )
    if len(counts) < 2:
        return Lengths(1, 1)
    passage = min(Chance(counts).length, _MAX_PASSAGE_LENGTH)
    match_probability = sum(count**2 for count in counts.values()) / counts.total() ** 2
    return Lengths(passage, min(passage, math.ceil(math.log2(_RUN_RISK) / math.log2(match_probability))))


class Alignment(NamedTuple):
    edits: list[Edit]
    # The token of the old text from which on the edits are rough, since a limit was reached. None if none was.
    rough_from: int | None


def find_edits(old: Tokens, new: Tokens, lengths: Lengths) -> Alignment:
    """Return the edits that turn the old text's tokens into the new one's."""
    blocks = _differing_lines(old, new) if old.kind == "code" else [Edit(0, len(old), 0, len(new))]
    # A few equal letters between two edits are chance, but a few equal words are worth seeing.
    aligner = _Aligner(old.numbers, new.numbers, lengths.passage, 0 if old.has_words else lengths.run)
    for block in blocks:
        aligner.add(block)
    edits = _without_chance_matches(aligner.edits, lengths)
    if old.has_words:
        edits = _slid_to_breaks(edits, old, new)
    return Alignment(edits, aligner.rough_from)


def matches_between(edits: Iterable[Edit], old_size: int) -> Iterator[Match]:
    """Yield the equal stretch before each edit, and the one after the last. Some may be empty."""
    offset = new_offset = 0
    for edit in edits:
        yield Match(offset, new_offset, edit.offset - offset)
        offset, new_offset = edit.end, edit.new_end
    yield Match(offset, new_offset, old_size - offset)


class _Aligner:
    """Collects the edits of two arrays from left to right. Passages of `length` items are beyond chance."""

    def __init__(self, old: np.ndarray, new: np.ndarray, length: int, cluster_distance: int = 0) -> None:
        self.edits: list[Edit] = []
        self.rough_from: int | None = None
        self._texts = old, new
        self._length = length
        self._cluster_distance = cluster_distance
        self._max_edits = 2 * limits.DIFFERENCES.value  # some will yet be joined

    def add(self, block: Edit) -> None:
        """Add the edits within a block, which is a range of each array."""
        block = trimmed(block, *self._texts)
        if block.is_gap or block.cost <= _MAX_TOKENS_WITHOUT_SEEDS:
            self._add_between_passages(block)
            return
        seeds = self._seeds(block)
        if block.cost > _LONG_STRETCH_TOKENS and seeds.overlap < _MIN_OVERLAP:
            self.edits.append(block)
            return
        chain = heaviest_chain(seeds.passages(only_unique=True))
        for gap in edits_between([*chain, Match(block.size, block.new_size, 0)], block):
            self._add_between_passages(gap)

    def _add_between_passages(self, gap: Edit) -> None:
        if not gap.cost:
            return
        if len(self.edits) > self._max_edits:
            self._note_rough(gap)
        is_worth_aligning = self.rough_from is None and (
            gap.cost <= _LONG_STRETCH_TOKENS or self._is_alike(gap)
        )
        if gap.is_gap or gap.cost == 1 or not is_worth_aligning:
            self.edits.append(gap)
            return
        edits, is_complete = align(*parts_of(gap, *self._texts), self._cluster_distance)
        self.edits += [
            Edit(gap.offset + edit.offset, edit.size, gap.new_offset + edit.new_offset, edit.new_size)
            for edit in edits
        ]
        if not is_complete and self._is_alike(self.edits[-1]):
            self._note_rough(self.edits[-1])

    def _seeds(self, block: Edit) -> Seeds:
        return Seeds(*parts_of(block, *self._texts), self._length)

    def _is_alike(self, gap: Edit) -> bool:
        return not gap.is_gap and self._seeds(gap).overlap >= _MIN_OVERLAP_WITHOUT_PASSAGES

    def _note_rough(self, edit: Edit) -> None:
        if self.rough_from is None:
            self.rough_from = edit.offset


def _differing_lines(old: Tokens, new: Tokens) -> list[Edit]:
    """Return the blocks of whole lines that differ, in tokens. Blank lines have no token, and do not count."""
    known: dict[bytes, int] = {}
    old_lines, new_lines = (
        np.array([known.setdefault(line, len(known)) for line in tokens.lines()], np.int32)
        for tokens in (old, new)
    )
    old_firsts, new_firsts = old.line_firsts, new.line_firsts
    aligner = _Aligner(old_lines, new_lines, lengths_beyond_chance(old_lines, new_lines).run)
    aligner.add(Edit(0, len(old_lines), 0, len(new_lines)))
    blocks = []
    for edit in aligner.edits:
        offset, new_offset = old_firsts[edit.offset], new_firsts[edit.new_offset]
        blocks.append(
            Edit(offset, old_firsts[edit.end] - offset, new_offset, new_firsts[edit.new_end] - new_offset)
        )
    return blocks


def _without_chance_matches(edits: list[Edit], lengths: Lengths) -> list[Edit]:
    """Join two edits if what is equal between them is no passage, and is shorter than either of them."""
    joined: list[Edit] = []
    for edit in edits:
        while joined:
            last = joined[-1]
            equal = edit.offset - last.end
            if equal >= lengths.passage or equal >= min(last.cost, edit.cost):
                break
            joined.pop()
            edit = Edit(last.offset, edit.end - last.offset, last.new_offset, edit.new_end - last.new_offset)
        joined.append(edit)
    return joined


def _slid_to_breaks(edits: list[Edit], old: Tokens, new: Tokens) -> list[Edit]:
    """Slide each gap to where its ends are the strongest breaks in the text. It never touches another edit.

    A new line that begins as the next one does is first seen in its middle: "a = [1↵a = ]2" is "[a = 1↵]a = 2".
    """
    slid: list[Edit] = []
    for index, edit in enumerate(edits):
        if edit.is_gap:
            tokens, begin = (old, edit.offset) if edit.size else (new, edit.new_offset)
            end = begin + edit.cost
            room_before = edit.offset - (slid[-1].end + 1 if slid else 0)
            room_after = (edits[index + 1].offset - 1 if index + 1 < len(edits) else len(old)) - edit.end
            numbers = tokens.numbers
            left = common_prefix(
                numbers[:begin][::-1][: min(room_before, _MAX_SLIDE_TOKENS)], numbers[:end][::-1]
            )
            right = common_prefix(numbers[begin:][: min(room_after, _MAX_SLIDE_TOKENS)], numbers[end:])
            _, shift = max(
                (_break_before(tokens, begin + shift) + _break_before(tokens, end + shift), shift)
                for shift in range(-left, right + 1)
            )
            edit = edit._replace(offset=edit.offset + shift, new_offset=edit.new_offset + shift)
        slid.append(edit)
    return slid


def _break_before(tokens: Tokens, index: int) -> int:
    """Rate the break in front of a token: from 0 for none, through a space and a line, to 4 for a paragraph."""
    space = tokens.space_before(index)
    if index in (0, len(tokens)) or space.count("\n") > 1:
        return 4
    if "\n" in space and tokens.kind == "code":
        return 3
    end = tokens.end_before(index)
    if space and tokens.string(end - 1, end) in _SENTENCE_ENDS:
        return 2
    return 1 if space else 0

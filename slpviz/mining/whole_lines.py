"""Repeats that are made of complete lines, such as a block of code that was pasted twice.

Equal lines get the same number, their *id*, whether they end in LF, in CRLF or with the text. A *block* is one or
more lines in a row, so the blocks that repeat are the maximal repeats of the string of ids. `suffixes` finds all
of them, and the grammar plays no part. If each record of a collection is a line, a block is one record. If records
have lines of their own, the symbol that ends one is a line by itself, which no block may contain.

    line    text       id
    0       x = 1      0       The block 0 1 stands at the lines 0 and 3.
    1       y = 2      1
    2       print()    2
    3       x = 1      0
    4       y = 2      1

Lines are numbered from 0 here.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slpviz.counting.single import pattern_ends
from slpviz.grammar import SLP
from slpviz.grammar.records import NEWLINE
from slpviz.mining.chance import Chance, chance_of
from slpviz.mining.passages import BLANKS, Stretch
from slpviz.mining.ranking import score
from slpviz.mining.suffixes import MaximalRepeats, maximal_repeats
from slpviz.mining.text_access import is_worth_expanding
from slpviz.support import limits
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import brief
from slpviz.support.lazy import cached_on_argument, lazy

_CARRIAGE_RETURN = ord("\r")
_CLOSERS = b")]};,"  # a line of nothing else ends what came before it, so no block begins with one
_PUNCTUATION = bytes(byte for byte in range(128) if not chr(byte).isalnum())

_BYTES_PER_SYMBOL = 6  # for masks over the text; the text and its distinct lines come on top
_BYTES_PER_LINE = 300  # a key in a dictionary, and the suffix array of the ids

# Blocks are examined in Python, the highest first, and most of them may be near-copies of higher ones.
_BASE_EXAMINED = 20_000
_EXAMINED_PER_ENTRY = 20
# How far higher entries cover a block is estimated from so many of its copies, and so many lines of each.
_SAMPLED_COPIES = 64
_SAMPLED_LINES = 32


class Block(NamedTuple):
    """Lines in a row that repeat."""

    first_lines: np.ndarray  # of each copy, ascending
    line_count: int


class Lines:
    """The lines of a text, with what is needed to compare them and to judge whether they say anything."""

    def __init__(self, slp: SLP) -> None:
        if slp.line_index is None:
            raise SlpError(
                "a text of words or integers has no lines to compare. "
                "To make each line of a file a record, choose --records lines."
            )
        if not is_worth_expanding(slp):
            raise LimitError(f"a text of {brief(slp.length)} symbols is too long to compare line by line")
        needed = slp.length * (2 * slp.terminals.itemsize + _BYTES_PER_SYMBOL)
        limits.check_memory(needed + _BYTES_PER_LINE * slp.line_index.count, "comparing the lines")
        self._slp = slp
        symbols = slp.values(0, slp.length)
        self._are_records = slp.records is not None and not slp.has_lines_in_records
        is_end = symbols == slp.line_ends[0]
        is_last = is_end  # of its line
        record_ends = np.zeros(0, np.int64)
        if slp.has_lines_in_records:
            record_ends = np.flatnonzero(symbols == slp.alphabet.record_end)
            is_last = is_end.copy()
            is_last[record_ends] = True
            is_last[record_ends[record_ends > 0] - 1] = True
        # Line k has the offsets from `bounds[k]` up to `bounds[k + 1]`. Its line end begins at `stops[k]`.
        self.bounds = np.concatenate([[0], np.flatnonzero(is_last[:-1]) + 1, [len(symbols)]])
        begins = self.bounds[:-1]
        self.stops = self.bounds[1:] - is_end[self.bounds[1:] - 1]
        if not slp.alphabet.separator:
            self.stops -= (self.stops > begins) & (symbols[self.stops - 1] == _CARRIAGE_RETURN)

        id_of_line: dict[bytes, int] = {}
        contents = (symbols[begin:stop].tobytes() for begin, stop in zip(begins, self.stops, strict=True))
        self.ids = np.fromiter((id_of_line.setdefault(line, len(id_of_line)) for line in contents), np.uint32)
        self._barriers = begins.searchsorted(record_ends)  # as lines

        def count_other_than(ignored: bytes) -> np.ndarray:
            if slp.alphabet.separator:  # these values are no characters
                return self.stops - begins
            return np.add.reduceat(~np.isin(symbols, [*ignored, *slp.line_ends]), begins, dtype=np.int32)

        self.visible_counts = count_other_than(BLANKS)
        self.letter_counts = count_other_than(_PUNCTUATION)
        self.can_begin_block = count_other_than(BLANKS + _CLOSERS) > 0

    def end_of(self, last_lines: np.ndarray | int) -> np.ndarray:
        """Return the offset after each of these lines. A line end is included, unless it is a barrier."""
        return (self.stops if self._are_records else self.bounds[1:])[last_lines]

    def stretch(self, block: Block, copy: int = 0) -> Stretch:
        """Return where a copy of the block stands in the text. Copies are numbered from 0."""
        first_line = int(block.first_lines[copy])
        offset = int(self.bounds[first_line])
        return Stretch(offset, int(self.end_of(first_line + block.line_count - 1)) - offset)

    def block_from(self, first_line: int, line_count: int) -> Block:
        """Return these lines with all their copies."""
        last_lines = pattern_ends(self.ids, self.ids[first_line : first_line + line_count])
        return Block(last_lines - (line_count - 1), line_count)

    def block_at(self, offset: int, length: int) -> Block | None:
        """Return the block that is this stretch of the text, or None if the stretch is not complete lines."""
        first_line, last_line = self.bounds.searchsorted([offset, offset + length - 1], "right") - 1
        if offset != self.bounds[first_line] or offset + length < self.stops[last_line]:
            return None
        return self.block_from(int(first_line), int(last_line - first_line) + 1)

    def is_chance(self, block: Block) -> bool:
        """Whether shuffling the text's symbols, or its lines, might well give such a repeat."""
        first_line = int(block.first_lines[0])
        copies = len(block.first_lines)
        ids = self.ids[first_line : first_line + block.line_count]
        # If one of its lines stands nowhere else, the block is what explains that line.
        has_own_line = self._line_uses[ids].min() <= copies
        if not has_own_line and self._chance_of_lines.explains(ids, copies):
            return True
        symbols = self._slp.values(*self.stretch(block))
        symbols = symbols[np.isin(symbols, list(self._chance_of_symbols.counts))]
        return self._chance_of_symbols.explains(symbols, copies, places=len(self.ids))

    @lazy
    def _line_uses(self) -> np.ndarray:
        return np.bincount(self.ids)

    @lazy
    def _chance_of_lines(self) -> Chance:
        return Chance(dict(enumerate(self._line_uses.tolist())))

    @lazy
    def _chance_of_symbols(self) -> Chance:
        """That a line ends where it does is no evidence, so line ends are left out."""
        line_ends = () if self._slp.alphabet.separator else (NEWLINE, _CARRIAGE_RETURN)
        counts = chance_of(self._slp).counts
        return Chance({value: count for value, count in counts.items() if value not in line_ends})

    def maximal_blocks(self) -> MaximalRepeats:
        """Return the blocks that cannot be extended without losing a copy, as repeats of the string of ids."""
        if not self._are_records:
            return maximal_repeats(self.ids, self._barriers, min_length=1)
        uses = self._line_uses
        repeats = uses > 1
        first_ranks = (np.cumsum(uses) - uses)[repeats]
        return MaximalRepeats(np.argsort(self.ids), first_ranks, uses[repeats], np.ones_like(first_ranks))


@cached_on_argument
def lines_of(slp: SLP) -> Lines:
    """Return the lines of a text that is not empty. Raise `SlpError` if it has none, or is too long."""
    return Lines(slp)


def repeated_blocks(
    lines: Lines, top: int, sort: str, min_length: int, min_visible: int, beyond_chance: bool
) -> list[Block]:
    """Return up to `top` blocks that repeat, the highest first, without near-copies of higher ones.

    Each has a letter or a digit, `min_length` symbols, and `min_visible` symbols that are not white space.
    """
    blocks: list[Block] = []
    # For each line, the number of lines in the longest entry that covers it.
    covered_by = np.zeros(len(lines.ids), np.int64)
    candidates = _candidates(lines, sort, min_length, min_visible)
    for candidate in itertools.islice(candidates, _BASE_EXAMINED + _EXAMINED_PER_ENTRY * top):
        if len(blocks) == top:
            break
        if _is_covered(candidate, covered_by, lines):
            continue
        block = _without_overlaps(candidate, lines)
        if block is None or _is_covered(block, covered_by, lines):
            continue
        first_line = block.first_lines[0]
        own_lines = slice(first_line, first_line + block.line_count)
        says_enough = (
            lines.letter_counts[own_lines].any() and lines.visible_counts[own_lines].sum() >= min_visible
        )
        if not says_enough or lines.stretch(block).length < min_length:
            continue
        if beyond_chance and lines.is_chance(block):
            continue
        block = lines.block_from(first_line, block.line_count)  # having been trimmed, it may have more copies
        blocks.append(block)
        covered = block.first_lines[:, None] + np.arange(block.line_count)
        covered_by[covered] = np.maximum(covered_by[covered], block.line_count)

    def sort_key(block: Block) -> tuple[int, int, int, int]:
        offset, length = lines.stretch(block)
        copies = len(block.first_lines)
        return -score(sort, length, copies), -length, -copies, offset

    return sorted(blocks, key=sort_key)


def _candidates(lines: Lines, sort: str, min_length: int, min_visible: int) -> Iterator[Block]:
    """Yield the maximal blocks that say enough, the highest first. Their copies are in no order.

    Blank lines are trimmed from both ends, and closing brackets from the beginning.
    """
    suffixes, first_ranks, counts, line_counts = lines.maximal_blocks()
    line_total = len(lines.ids)
    numbers = np.arange(line_total)
    next_beginning = np.minimum.accumulate(np.where(lines.can_begin_block, numbers, line_total - 1)[::-1])[
        ::-1
    ]
    last_visible = np.maximum.accumulate(np.where(lines.visible_counts > 0, numbers, 0))
    untrimmed_firsts = suffixes[first_ranks]
    firsts = next_beginning[untrimmed_firsts]
    lasts = last_visible[untrimmed_firsts + line_counts - 1]
    lengths = lines.end_of(lasts) - lines.bounds[firsts]

    def sum_in_blocks(by_line: np.ndarray) -> np.ndarray:
        before = np.append(0, np.cumsum(by_line))
        return before[lasts + 1] - before[firsts]

    says_enough = sum_in_blocks(lines.letter_counts) > 0
    says_enough &= (lengths >= min_length) & (sum_in_blocks(lines.visible_counts) >= min_visible)
    # A line that stands a million times in a row makes a million blocks. These two signs of copies that overlap
    # by half rule out nearly all of them at once, and `_without_overlaps` finds the rest.
    distances = np.abs(suffixes[first_ranks + 1] - untrimmed_firsts)
    is_in_run = (2 * distances <= line_counts) | (counts.astype(np.int64) * line_counts > 2 * line_total)

    rows = np.flatnonzero(says_enough & ~is_in_run)
    scores = score(sort, lengths[rows], counts[rows])
    for row in rows[np.lexsort((firsts[rows], -counts[rows], -lengths[rows], -scores))]:
        starts = suffixes[first_ranks[row] :][: counts[row]]
        yield Block(starts + (firsts[row] - untrimmed_firsts[row]), int(lasts[row] - firsts[row]) + 1)


def _without_overlaps(block: Block, lines: Lines) -> Block | None:
    """Sort a block's copies. If they overlap, cut it to one period, or return None if it has several.

    In the lines A B C A B C A B, the block A B C A B becomes A B C.
    """
    first_lines = np.sort(block.first_lines)
    period = int(np.diff(first_lines).min())
    if 2 * period <= block.line_count:
        return None
    line_count = min(period, block.line_count)
    while not lines.visible_counts[first_lines[0] + line_count - 1]:
        line_count -= 1
    return Block(first_lines, line_count)


def _is_covered(block: Block, covered_by: np.ndarray, lines: Lines) -> bool:
    """Whether half of the block's text lies in higher entries of at least half as many lines.

    Shorter entries do not count, so that a pasted block is listed even if each of its lines is common.
    """
    first_lines = block.first_lines[:: len(block.first_lines) // _SAMPLED_COPIES + 1]
    sampled = first_lines[:, None] + np.arange(0, block.line_count, block.line_count // _SAMPLED_LINES + 1)
    weights = lines.visible_counts[sampled]
    covered_weight = int(weights[2 * covered_by[sampled] >= block.line_count].sum())
    return covered_weight > 0 and 2 * covered_weight >= int(weights.sum())

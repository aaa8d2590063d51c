"""The passages that repeat in a text, each whole and with its exact count.

A rule is seldom a whole repeat, because a compressor cuts each occurrence differently at its ends. But a rule
that is used twice hints at one. So the search has three steps:

1. `candidates` extends each copy of a rule for as long as it agrees with its source, and picks the best.
2. `whole_text` counts those in the text, or `vast_text` does if the text is too long to expand.
3. `ranking` lists them, and leaves out near-copies of higher entries.

A repeat that no rule hints at is missed. The order by length needs no hints: if the text is expanded and memory
allows, `suffixes` finds every repeat in its suffix array.

Repeats of complete lines are found by `whole_lines`, and `chance` says which repeats mean nothing.
"""

import contextlib
from dataclasses import dataclass, field

import numpy as np

from slpviz.grammar import SLP, Text
from slpviz.grammar.slp import checked_slp
from slpviz.mining.candidates import choose_candidates
from slpviz.mining.chance import chance_of
from slpviz.mining.copied import copied
from slpviz.mining.passages import BLANKS, Passage
from slpviz.mining.ranking import SORTS, distinct_passages, longest_passages, score
from slpviz.mining.text_access import TextAccess, choose_text_access
from slpviz.mining.whole_lines import Block, Lines, lines_of, repeated_blocks
from slpviz.mining.whole_text import WholeText
from slpviz.mining.whole_words import with_whole_words
from slpviz.support import limits, progress
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import brief, whole_number

# Many candidates turn out to be near-copies, so far more are counted than are listed. Each one costs time.
_BASE_CANDIDATES = 300
_CANDIDATES_PER_ENTRY = 15
_MAX_ENTRIES_WITH_CANDIDATES = 10**4  # a larger `top` adds no more candidates

_SORTING_BYTES_PER_BYTE = 32  # of the text: its suffix array, the common prefixes, and the repeats found

# For the default least length, a text counts as at most 2^26 symbols long. Otherwise a vast text, which is far
# from random, would list only very long repeats.
_MAX_LENGTH_BITS = 26
# A short line is worth listing however long the log is. This many symbols still rule out "else:" and "return None".
_MAX_DEFAULT_FOR_LINES = 12

_EXACT_CAVEAT = (
    "These are the text's longest repeats. One that is much like a repeat above it is left out, "
    "and a long passage that repeats back to back is listed with the length of one copy."
)
_FROM_RULES_CAVEAT = "This is a fast search, so it may miss a repeat."
_WHOLE_LINES_CAVEAT = (
    "Lines with no letter or digit are left out, and so is a repeat that is much like one above it."
)


@dataclass(frozen=True)
class Repeat:
    """A passage that occurs more than once, as `repeats` lists it.

    Attributes:
        length: The number of its symbols.
        count: How often it occurs, overlaps included.
        position: Where its leftmost occurrence starts, counted from 1.
        period: 0, unless the passage stands for a periodic run, along which it occurs every `period` symbols.
    """

    length: int
    count: int
    position: int
    period: int
    _slp: SLP = field(repr=False, compare=False)
    # The hundredths of the text, numbered 0 to 99, in which it occurs. The app draws a tick for each.
    _percentiles: tuple[int, ...] = field(repr=False, compare=False)
    _is_chance: bool = field(default=False, repr=False, compare=False)  # whether chance explains it
    _line_count: int = field(default=0, repr=False, compare=False)  # 0, unless it was counted as whole lines
    _least_distance: int = field(default=0, repr=False, compare=False)  # as in `Passage`

    @property
    def saved(self) -> int:
        """The number of symbols in all its occurrences but one: (count - 1) × length."""
        return (self.count - 1) * self.length

    @property
    def text(self) -> Text:
        """The passage itself, of the type that `SLP.expand` returns. It is expanded on each use."""
        return self._slp.expand(self.position, self.length)


def repeats(slp: SLP, top: int = 20, min_length: int | None = None, sort: str = "saved") -> list[Repeat]:
    """Return the passages that repeat in the text, the highest first.

    Each has its exact count, and cannot be extended without losing an occurrence. None crosses from one record
    to the next. Near-copies of higher entries are left out, and a periodic run is one entry.

    Sorted by "length", the list misses nothing if the text fits in memory and has at most 64 million symbols, or
    1,000 for each rule. Otherwise it comes from the grammar's rules, so it may miss a repeat.

    Args:
        slp: The grammar of the text.
        top: The largest number of repeats to return.
        min_length: The fewest symbols that a repeat may have. By default it is about what repeats by chance in a
            text of this length.
        sort: "saved", which is (count - 1) × length, "length" or "count".

    Returns:
        A list whose entries have `length`, `count`, `position`, `saved`, `period` and `text`.

    Raises:
        SlpError: If `top` is not a whole number of at least 0, `min_length` is not one of at least 1, `sort` is
            unknown, or the search would need too much memory.

    Example:
        >>> import slpviz
        >>> first = slpviz.repeats(slpviz.compress("to be, to be or not to be!"))[0]
        >>> first.text, first.count, first.position, first.saved
        ('to be', 3, 1, 10)
    """
    slp = checked_slp(slp, "repeats")
    listed, _ = repeats_with_caveat(slp, top, min_length, sort)
    return listed


def default_min_length(slp: SLP, whole_lines: bool = False) -> int:
    """Return about the length up to which strings repeat by chance. It grows with the logarithm of |T|."""
    bits = min(slp.length.bit_length(), _MAX_LENGTH_BITS)
    if slp.alphabet.separator:  # one word or integer says about as much as five letters
        return max(2, bits // 5)
    length = max(2, bits - 2)
    return min(length, _MAX_DEFAULT_FOR_LINES) if whole_lines else length


@progress.doing("finding repeats")
def repeats_with_caveat(
    slp: SLP,
    top: int,
    min_length: int | None,
    sort: str,
    *,
    whole_lines: bool = False,
    beyond_chance: bool = False,
    without_indentation: bool = False,
    whole_words: bool = False,
) -> tuple[list[Repeat], str]:
    """Return what `repeats` does, and a caveat: sentences that say what the list may lack.

    Args:
        slp, top, min_length, sort: As for `repeats`.
        whole_lines: List only complete lines, and count them only where they stand as complete lines. White
            space then does not count towards the default least length.
        beyond_chance: Leave out the repeats that chance explains.
        without_indentation: Leave out the passages that are little but white space.
        whole_words: Make passages begin and end with whole words, unless the text is too long to expand.
    """
    top = whole_number(top, "top")
    is_default_length = min_length is None
    min_length = (
        default_min_length(slp, whole_lines)
        if min_length is None
        else whole_number(min_length, "the least length")
    )
    if sort not in SORTS:
        raise SlpError(f"repeats are sorted by {', '.join(SORTS)}, not by {str(sort)[:40]!r}")
    if top < 0 or min_length < 1:
        raise SlpError("top must be at least 0, and the least length at least 1")
    if min_length >= slp.length or not top:
        return [], _WHOLE_LINES_CAVEAT if whole_lines else _FROM_RULES_CAVEAT

    if whole_lines:
        lines = lines_of(slp)
        min_visible = min_length if is_default_length else 1
        blocks = repeated_blocks(lines, top, sort, min_length, min_visible, beyond_chance)
        return [_block_as_repeat(block, slp, lines) for block in blocks], _WHOLE_LINES_CAVEAT
    search = _Search(slp, choose_text_access(slp), top, min_length, sort, beyond_chance, without_indentation)
    passages, caveat = search.run()
    if whole_words and isinstance(search.text, WholeText):
        reworded = with_whole_words(passages, search.text, min_length)
        passages = sorted(reworded, key=lambda passage: -score(sort, passage.length, passage.occurrences))
    return [_as_repeat(passage, slp, search.text) for passage in passages], caveat


@dataclass(frozen=True)
class _Search:
    """One search for passages, with the arguments of `repeats_with_caveat`."""

    slp: SLP
    text: TextAccess
    top: int
    min_length: int
    sort: str
    beyond_chance: bool
    without_indentation: bool

    def run(self) -> tuple[list[Passage], str]:
        """Return the passages to list, and the caveat."""
        if self.sort == "length":
            longest = self._longest()
            # A passage that is too short to be sure of can still be beyond chance, if it is frequent.
            if longest is not None and (longest or self._sure_length == self.min_length):
                return longest, _EXACT_CAVEAT
        passages = self._from_rules()
        if self.beyond_chance and not passages and copied(self.slp).symbols:  # the rules have missed it
            passages = distinct_passages(self._longest() or [], self.sort, self.top, self.text.searched_size)
        caveat = _FROM_RULES_CAVEAT
        if self.text.max_length < self.slp.length:
            longest_found = brief(self.text.max_length)
            caveat += f" In a text this long, passages of more than {longest_found} symbols are left out."
        return passages, caveat

    @property
    def _sure_length(self) -> int:
        """The length from which no passage is left out for being short, or for being chance."""
        return max(self.min_length, chance_of(self.slp).length) if self.beyond_chance else self.min_length

    def _is_wanted(self, passage: Passage) -> bool:
        if self.without_indentation and _is_indentation(passage, self.slp):
            return False
        return not (self.beyond_chance and _is_chance(passage, self.slp))

    def _longest(self) -> list[Passage] | None:
        """Return the longest passages from the suffix array, or None if there is no room for one."""
        if isinstance(self.text, WholeText):
            needed = self.text.symbols.nbytes * _SORTING_BYTES_PER_BYTE
            with (
                contextlib.suppress(LimitError),
                limits.reserving_memory(needed, "sorting the text's suffixes"),
            ):
                return longest_passages(self.text, self._sure_length, self.top, self._is_wanted)
        return None

    def _from_rules(self) -> list[Passage]:
        """Choose candidates, count them and rank them."""
        passages = self._counted_candidates(self.min_length)
        may_be_crowded = self.min_length < self._sure_length < self.text.max_length
        if may_be_crowded and any(_is_chance(passage, self.slp) for passage in passages):
            # Short repeats of chance can be so frequent that they take the place of a long, real one.
            passages += self._counted_candidates(self._sure_length)
        # A run with a long period is listed by that period, so a passage that spans several of them is dropped.
        eligible = [
            passage
            for passage in passages
            if passage.period < self.min_length <= passage.length and self._is_wanted(passage)
        ]
        return distinct_passages(eligible, self.sort, self.top, self.text.searched_size)

    def _counted_candidates(self, min_length: int) -> list[Passage]:
        max_candidates = _BASE_CANDIDATES + _CANDIDATES_PER_ENTRY * min(
            self.top, _MAX_ENTRIES_WITH_CANDIDATES
        )
        offsets, lengths = choose_candidates(self.slp, self.text, min_length, self.sort, max_candidates)
        with progress.doing("counting their copies"):
            return self.text.count_passages(offsets, lengths) if len(offsets) else []


def _is_chance(passage: Passage, slp: SLP) -> bool:
    return chance_of(slp).explains(passage.symbols, passage.separate_copies)


def _is_indentation(passage: Passage, slp: SLP) -> bool:
    """Whether a passage is half white space, and would be too short to list without that."""
    if slp.alphabet.separator:
        return False
    visible = int(np.count_nonzero(~np.isin(passage.symbols, list(BLANKS))))
    return 2 * visible <= passage.length and visible < default_min_length(slp)


def _as_repeat(passage: Passage, slp: SLP, text: TextAccess) -> Repeat:
    return Repeat(
        length=passage.length,
        count=passage.occurrences,
        position=passage.offset + 1,
        period=passage.period,
        _slp=slp,
        _percentiles=text.percentiles(passage),
        _is_chance=_is_chance(passage, slp),
        _least_distance=passage.least_distance,
    )


def _block_as_repeat(block: Block, slp: SLP, lines: Lines) -> Repeat:
    offset, length = lines.stretch(block)
    return Repeat(
        length=length,
        count=len(block.first_lines),
        position=offset + 1,
        period=0,
        _slp=slp,
        _percentiles=tuple(np.unique(lines.bounds[block.first_lines] * 100 // slp.length).tolist()),
        _is_chance=lines.is_chance(block),
        _line_count=block.line_count,
        _least_distance=int(np.diff(lines.bounds[block.first_lines]).min()),
    )

"""How much of a text is copied from earlier in it, beyond chance.

Let L be the text's chance length (see `chance`). A window of L symbols is *new* if its L-gram has not occurred
before, and otherwise *old*. A symbol is *copied* if it lies in an old window. Here L = 3:

    text      a b c d x a b c d y
    window    n n n n n o o n        by where it begins
    copied              a b c d      4 of 10

A vast text has too many old windows to visit, but its new ones are the leftmost places of its distinct L-grams,
which a count on the grammar gives. So the symbols that are not copied are counted, and subtracted.
"""

from typing import NamedTuple

import numpy as np

from slpviz.counting import Counts, count, reductions
from slpviz.grammar import SLP
from slpviz.mining.chance import chance_of
from slpviz.support.errors import LimitError
from slpviz.support.lazy import cached_on_argument

# The trie for L may always have the first of these sizes, and may be larger if the grammar is large too. That
# keeps the time to a few seconds, or in proportion to the time for reading the grammar.
_ALWAYS_COUNTED_SYMBOLS = 64 * 10**6
_COUNTED_SYMBOLS_PER_RULE = 1000
_MAX_INTERPRETED_SYMBOLS = 4 * 10**6  # counts that need Python integers are added up by interpreted loops


class Copied(NamedTuple):
    """How much of a text lies in passages of at least `length` symbols that have occurred before."""

    symbols: int | None  # None if the text is too large to tell
    total: int  # the text's symbols, without barriers
    length: int

    @property
    def share(self) -> float | None:
        """The copied part of the text, from 0 to 1, or None if the text is too large to tell."""
        return None if self.symbols is None else self.symbols / max(self.total, 1)


@cached_on_argument
def copied(slp: SLP) -> Copied:
    """Return how much of the text is copied from earlier in it. The answer is the same for any grammar of it.

    >>> import slpviz
    >>> copied(slpviz.compress("Once more unto the breach! " * 2))
    Copied(symbols=27, total=54, length=6)
    """
    chance = chance_of(slp)
    if chance.length >= chance.size:
        return Copied(0, chance.size, chance.length)
    try:
        symbols = copied_symbols(slp, chance.length) if _is_affordable(slp, chance.length) else None
    except LimitError:
        symbols = None
    return Copied(symbols, chance.size, chance.length)


def _is_affordable(slp: SLP, length: int) -> bool:
    if slp.lengths.dtype == object:
        allowed = _MAX_INTERPRETED_SYMBOLS
    else:
        allowed = max(_ALWAYS_COUNTED_SYMBOLS, _COUNTED_SYMBOLS_PER_RULE * slp.rule_count)
    if slp.length <= allowed or length == 1:
        return True
    return length <= allowed and reductions.flattened_trie(slp, length).symbols <= allowed


def copied_symbols(slp: SLP, length: int) -> int:
    """Return how many symbols lie in a window of this length that has occurred before, and holds no barrier.

    A *segment* is a row of windows between two barriers or ends of the text. Its symbols are as many as its
    windows, and `length` - 1 more. The same goes for a row of new windows, but an old window next to the row
    covers `length` - 1 of its symbols.
    """
    window_count, new = _new_windows(count(slp, length))
    if not window_count:
        return 0
    if len(slp.barriers):
        # A window has a neighbor exactly if the two make up a longer window. That one is new if either is.
        longer_count, longer_new = _new_windows(count(slp, length + 1))
        segment_count = window_count - longer_count
        follows_old = longer_new.contain(new.begins - 1)
        precedes_old = longer_new.contain(new.ends - 1)
    else:
        segment_count = 1
        follows_old = new.begins > 1
        precedes_old = new.ends <= window_count
    overhang = length - 1
    row_symbols = (new.ends - new.begins).astype(np.int64) + overhang
    not_copied = np.maximum(row_symbols - overhang * follows_old - overhang * precedes_old, 0)
    return window_count + overhang * segment_count - int(not_copied.sum())


class _Rows(NamedTuple):
    """Rows of consecutive positions, ascending. Row k goes from `begins[k]` up to, but not including, `ends[k]`."""

    begins: np.ndarray
    ends: np.ndarray

    def contain(self, positions: np.ndarray) -> np.ndarray:
        """Return, for each position, whether it lies in a row."""
        return self.begins.searchsorted(positions, "right") > self.ends.searchsorted(positions, "right")


def _new_windows(counts: Counts) -> tuple[int, _Rows]:
    """Return the number of all counted windows, and the longest rows of positions at which new ones begin."""
    windows = counts.windows
    if not len(counts):
        nowhere = np.zeros(0, np.int64)
        return 0, _Rows(nowhere, nowhere)
    is_new = counts.totals != 0
    # Neighbors in the counted string are neighbors in the text only if they belong to one run.
    continues = np.zeros(len(is_new) + 1, np.bool_)
    continues[1:-1] = is_new[1:] & is_new[:-1]
    continues[windows.run_starts] = False
    begins = windows.positions(np.flatnonzero(is_new & ~continues[:-1]))
    ends = windows.positions(np.flatnonzero(is_new & ~continues[1:])) + 1
    has_gap = begins[1:] != ends[:-1]
    return counts.total, _Rows(begins[np.append(True, has_gap)], ends[np.append(has_gap, True)])

"""All occurrences of a phrase, held on the grammar, as the phrase grows by one symbol at a time.

An *anchor* is a rule that stabs the phrase, with the offset of the phrase in that rule's text. It stands for one
occurrence wherever the rule occurs. So the phrase's count in a group is the sum of its anchors' vOcc in that group.

To see the next symbol, an anchor at the very end of its rule is replaced by one in each parent, and so on upwards
until the rule goes on. The anchors that go on with one symbol are then those of the longer phrase. In the paper's
example, X3 = ab stabs "ab". It ends X3, X4 = a X3 and X5 = X3 X4, so it goes up to where one of those is a left child.

>>> import slpviz
>>> from slpviz.mining.profiles.rule_grams import RuleGrams
>>> slp = slpviz.sample("paper")
>>> phrase = Finder(RuleGrams(slp, 2, canonical=False)).gram(column=1)
>>> bytes(phrase.symbols), phrase.count(slp.vocc)
(b'ab', 5)
>>> longer = phrase.neighbors(RIGHT).phrase_with(ord("a"))
>>> bytes(longer.symbols), longer.count(slp.vocc), [slp.name(rule) for rule in sorted(longer.rules)]
(b'aba', 4, ['X5', 'X6', 'X7'])
"""

from dataclasses import dataclass, replace

import numpy as np

from slpviz.counting.windows import COMPLEMENTS
from slpviz.grammar.dna_detection import UPPER_CASE
from slpviz.mining.profiles.rule_grams import RuleGrams, descend_to_stabbing_rules
from slpviz.stages.relation import Inverse
from slpviz.support.jit import kernel

# The two ends of a phrase, as the step that leads outwards from each.
LEFT = -1
RIGHT = 1

_MAX_SYMBOLS_READ_AHEAD = 1 << 12  # over all anchors; each symbol takes a descent in the grammar


class Finder:
    """What all phrases of one grammar need: its q-grams, and the parents of each rule."""

    def __init__(self, grams: RuleGrams) -> None:
        self.grams = grams
        self.slp = grams.slp
        self.is_canonical = grams.windows.is_canonical
        # Under both strands, all but four bytes are barriers. Only those in the text need to be looked for.
        as_read = UPPER_CASE[self.slp.terminals] if self.is_canonical else self.slp.terminals
        self._barriers = np.intersect1d(grams.windows.barriers, as_read)
        self.parents_of_left = Inverse(self.slp.left)
        self.parents_of_right = Inverse(self.slp.right)

    def are_counted(self, symbols: np.ndarray) -> np.ndarray:
        """Return for each symbol whether it is no barrier."""
        return (symbols[:, None] != self._barriers).all(axis=1)

    def gram(self, column: int) -> "Occurrences":
        """Return the occurrences of one q-gram."""
        symbols = self.grams.symbols_of(column)
        rules, offsets = self.grams.windows_with(column)
        found = Occurrences(self, symbols, rules, offsets, np.ones(len(rules), np.int64))
        if not self.is_canonical:
            return found
        # Each window is tried on both strands. A k-mer that is its own reverse complement passes on both.
        strands = np.repeat([1, -1], len(rules))
        found = replace(found, rules=np.tile(rules, 2), offsets=np.tile(offsets, 2), strands=strands)
        return found.only((found.read(np.arange(len(symbols))) == symbols).all(axis=1))


@dataclass(frozen=True, eq=False)
class Occurrences:
    """A phrase and its anchors. Anchor k has the phrase at `offsets[k]` in the text of `rules[k]`."""

    finder: Finder
    symbols: np.ndarray
    rules: np.ndarray
    offsets: np.ndarray
    strands: np.ndarray  # 1, or -1 where the rule has the phrase's reverse complement

    def count(self, rule_counts: np.ndarray) -> int:
        """Return the number of occurrences, if each rule occurs as often as `rule_counts` says."""
        total = int(rule_counts[self.rules].sum())
        return total // 2 if self.is_own_reverse_complement else total

    @property
    def is_own_reverse_complement(self) -> bool:
        """Whether both strands are read and have the same phrase. Each occurrence then has two anchors."""
        return self.finder.is_canonical and np.array_equal(self.symbols, COMPLEMENTS[self.symbols[::-1]])

    def only(self, is_kept: np.ndarray) -> "Occurrences":
        return replace(
            self, rules=self.rules[is_kept], offsets=self.offsets[is_kept], strands=self.strands[is_kept]
        )

    def read(self, indexes: np.ndarray) -> np.ndarray:
        """Return for each anchor the symbols at these indexes from the phrase's start. Its rule must have them."""
        slp = self.finder.slp
        is_reversed = self.strands[:, None] < 0
        steps = np.where(is_reversed, len(self.symbols) - 1 - indexes, indexes)
        rules = np.repeat(self.rules, len(indexes))
        descend_to_stabbing_rules(
            slp.left, slp.right, slp.lengths, 1, rules, (self.offsets[:, None] + steps).ravel()
        )
        symbols = slp.terminals[rules].reshape(steps.shape)
        if self.finder.is_canonical:
            return np.where(is_reversed, COMPLEMENTS[UPPER_CASE[symbols]], UPPER_CASE[symbols])
        return symbols

    def room(self, end: int) -> np.ndarray:
        """Return for each anchor how many symbols its rule has beyond this end of the phrase."""
        after = self.finder.slp.lengths[self.rules] - self.offsets - len(self.symbols)
        return np.where(self.strands == end, after, self.offsets)

    def beyond(self, end: int, size: int) -> np.ndarray:
        """Return for each anchor the `size` symbols beyond this end, nearest first. There must be room for them."""
        steps = np.arange(size)
        return self.read(len(self.symbols) + steps if end == RIGHT else -1 - steps)

    def agreed(self, end: int, max_size: int) -> np.ndarray:
        """Return symbols that every occurrence has beyond this end, nearest first. It may be that more would agree."""
        size = min(int(self.room(end).min()), max_size, _MAX_SYMBOLS_READ_AHEAD // len(self.rules))
        if size < 1:
            return self.symbols[:0]
        rows = self.beyond(end, size)
        is_agreed = (rows == rows[0]).all(axis=0) & self.finder.are_counted(rows[0])
        return rows[0, np.logical_and.accumulate(is_agreed)]

    def extended(self, end: int, added: np.ndarray) -> "Occurrences":
        """Return the phrase with these symbols, nearest first, beyond one end. Every anchor must have them there."""
        parts = (self.symbols, added) if end == RIGHT else (added[::-1], self.symbols)
        offsets = np.where(self.strands == end, self.offsets, self.offsets - len(added))
        return replace(self, symbols=np.concatenate(parts), offsets=offsets)

    def neighbors(self, end: int) -> "Neighbors":
        """Return the symbols that stand next to this end of the phrase, unless they are barriers."""
        finder, slp = self.finder, self.finder.slp
        rules, offsets, strands = _raise_anchors(
            *(finder.parents_of_left.offsets, finder.parents_of_left.members),
            *(finder.parents_of_right.offsets, finder.parents_of_right.members),
            *(slp.left, slp.lengths),
            len(self.symbols),
            end,
            *(self.rules, self.offsets, self.strands),
        )
        raised = Occurrences(finder, self.symbols, rules, offsets, strands)
        symbols = raised.beyond(end, 1)[:, 0]
        is_counted = finder.are_counted(symbols)
        return Neighbors(raised.only(is_counted), end, symbols[is_counted])


@dataclass(frozen=True, eq=False)
class Neighbors:
    """The symbol next to one end of a phrase, for each anchor. The anchors have been raised until they hold it."""

    anchors: Occurrences
    end: int
    symbols: np.ndarray

    def counts(self, rule_counts: list[np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
        """Return the distinct symbols, and how often they stand there by each of these counts of the rules."""
        distinct = np.unique(self.symbols)
        numbers = distinct.searchsorted(self.symbols)
        counts = [np.zeros(len(distinct), weights.dtype) for weights in rule_counts]
        for totals, weights in zip(counts, rule_counts, strict=True):
            np.add.at(totals, numbers, weights[self.anchors.rules])
        return distinct, counts

    def phrase_with(self, symbol: int) -> Occurrences:
        return self.anchors.only(self.symbols == symbol).extended(
            self.end, np.array([symbol], self.symbols.dtype)
        )


@kernel
def _raise_anchors(
    left_starts: np.ndarray,
    left_parents: np.ndarray,
    right_starts: np.ndarray,
    right_parents: np.ndarray,
    left: np.ndarray,
    lengths: np.ndarray,
    size: int,
    end: int,
    rules: np.ndarray,
    offsets: np.ndarray,
    strands: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return anchors for the same occurrences whose rules have a symbol beyond this end of a phrase of `size` symbols.

    An occurrence at the very end of the text is dropped. The first four arrays are two `Inverse`s: the rules that have
    a rule as their left child, and those that have it as their right.
    """
    pending = [(rules[k], offsets[k], strands[k]) for k in range(len(rules))]
    raised = pending[:0]
    while pending:
        rule, offset, strand = pending.pop()
        room = lengths[rule] - offset - size if strand == end else offset
        if room > 0:
            raised.append((rule, offset, strand))
            continue
        for parent in left_parents[left_starts[rule] : left_starts[rule + 1]]:
            pending.append((np.int64(parent), offset, strand))
        for parent in right_parents[right_starts[rule] : right_starts[rule + 1]]:
            pending.append((np.int64(parent), offset + lengths[left[parent]], strand))

    new_rules = np.empty(len(raised), rules.dtype)
    new_offsets = np.empty(len(raised), offsets.dtype)
    new_strands = np.empty(len(raised), strands.dtype)
    for k in range(len(raised)):
        new_rules[k], new_offsets[k], new_strands[k] = raised[k]
    return new_rules, new_offsets, new_strands

"""The q-grams that each rule stabs. This is the paper's reduction, without its weights.

The paper counts a q-gram once for each occurrence of a rule that stabs it. Which q-grams a rule stabs does not depend
on where the rule occurs. So they are matched once for a whole collection, and only the weights change from record to
record. Each distinct q-gram gets a *column*, in the order of their first occurrences.

>>> import slpviz
>>> slp = slpviz.sample("paper")
>>> grams = RuleGrams(slp, 3, canonical=False)
>>> grams.decode()
['aab', 'aba', 'bab', 'baa']
>>> rule = slp.index("X7")
>>> grams.columns[grams.label_starts[rule] :][: grams.label_sizes[rule]].tolist()
[1, 2]
"""

import numpy as np

from slpviz.counting import auto, methods
from slpviz.counting.windows import NO_WINDOW
from slpviz.grammar import SLP, Text
from slpviz.support import limits, progress
from slpviz.support.jit import kernel

_BYTES_PER_DECODED_GRAM = 60  # a string's header and a pointer
_BYTES_PER_DECODED_SYMBOL = 16  # in an array, in the joined text and in the q-gram itself


class RuleGrams:
    """The column of each window in the flattened trie, and where each rule's windows stand in it.

    A rule stabs the q-grams `columns[label_starts[rule]:][:label_sizes[rule]]`, from left to right. A window that
    holds a barrier has NO_WINDOW in place of a column.
    """

    @progress.doing("counting")
    def __init__(self, slp: SLP, q: int, canonical: bool) -> None:
        self.slp = slp
        self.q = q
        # Method "hash" always reads the trie, in which each window knows its rule. "auto" may expand the text.
        with methods.reserved_windows(slp, q, "hash", canonical) as (windows, _):
            self.windows = windows
            self.columns = auto.link_equal_windows(windows)
            self._first_window_ends = _number_distinct_windows(self.columns)
        self.column_count = len(self._first_window_ends)
        self.label_starts = np.zeros(slp.rule_count, np.int32)
        self.label_sizes = np.zeros(slp.rule_count, np.int32)
        self.label_starts[windows.run_rules] = windows.run_starts
        self.label_sizes[windows.run_rules] = windows.run_sizes

    def weighted_counts(self, rule_weights: np.ndarray) -> np.ndarray:
        """Return the count of each column, if each rule occurs as often as its weight says."""
        counts = np.zeros(self.column_count, rule_weights.dtype)
        _add_weights(self.label_starts, self.label_sizes, self.columns, rule_weights, counts)
        return counts

    def symbols_of(self, column: int) -> np.ndarray:
        return self.windows.grams(self._first_window_ends[column : column + 1])[0]

    def decode(self) -> list[Text]:
        """Return the q-gram of each column, in the type of the text."""
        if not self.column_count:
            return []
        bytes_per_gram = _BYTES_PER_DECODED_GRAM + _BYTES_PER_DECODED_SYMBOL * self.q
        limits.check_memory(self.column_count * bytes_per_gram, "listing the q-grams")
        joined = self.slp.alphabet.decode(self.windows.grams(self._first_window_ends).ravel())
        return [joined[begin : begin + self.q] for begin in range(0, len(joined), self.q)]

    def windows_with(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the rule that stabs each window with this q-gram, and the window's offset in that rule's text."""
        window_ends = np.flatnonzero(self.columns == column)
        assert self.windows.run_rules is not None
        rules = self.windows.run_rules[self.windows.run_of(window_ends)].astype(np.int64)
        return rules, self._first_window_offsets(rules) + (window_ends - self.label_starts[rules])

    def columns_at(self, rule: int, offsets: np.ndarray) -> np.ndarray:
        """Return the column of the window that starts at each of these offsets in a rule's text."""
        slp = self.slp
        rules = np.full(len(offsets), rule, np.int64)
        offsets = offsets.astype(slp.lengths.dtype)
        descend_to_stabbing_rules(slp.left, slp.right, slp.lengths, self.q, rules, offsets)
        indexes_in_labels = (offsets - self._first_window_offsets(rules)).astype(np.int64)
        return self.columns[self.label_starts[rules] + indexes_in_labels]

    def _first_window_offsets(self, rules: np.ndarray) -> np.ndarray:
        """Return where in each rule's text the first window that it stabs begins."""
        if self.q == 1:  # terminal rules stab their own symbols
            return np.zeros(len(rules), self.slp.lengths.dtype)
        return np.maximum(self.slp.lengths[self.slp.left[rules]] - (self.q - 1), 0)


@kernel
def _number_distinct_windows(links: np.ndarray) -> np.ndarray:
    """Replace each link by its q-gram's column, and return the first window end of each column.

    >>> links = np.array([NO_WINDOW, 1, 2, 1, 4], np.int32)
    >>> _number_distinct_windows(links).tolist(), links.tolist()
    ([1, 2, 4], [-1, 0, 1, 0, 2])
    """
    first_window_ends = np.empty(len(links), np.int32)
    column_count = 0
    for window_end in range(len(links)):
        link = links[window_end]
        if link == window_end:
            first_window_ends[column_count] = window_end
            links[window_end] = column_count
            column_count += 1
        elif link != NO_WINDOW:
            links[window_end] = links[link]  # links point backwards, so that one is a column already
    return first_window_ends[:column_count]


@kernel(allocates=False)
def _add_weights(
    label_starts: np.ndarray,
    label_sizes: np.ndarray,
    columns: np.ndarray,
    rule_weights: np.ndarray,
    counts: np.ndarray,
) -> None:
    for rule in range(len(rule_weights)):
        if rule_weights[rule]:
            for window_end in range(label_starts[rule], label_starts[rule] + label_sizes[rule]):
                if columns[window_end] != NO_WINDOW:
                    counts[columns[window_end]] += rule_weights[rule]


@kernel(allocates=False)
def descend_to_stabbing_rules(
    left: np.ndarray, right: np.ndarray, lengths: np.ndarray, q: int, rules: np.ndarray, offsets: np.ndarray
) -> None:
    """Move each window, given as a rule and an offset in its text, down to the lowest rule that covers it.

    For q = 1 that is the terminal rule of the symbol at the offset.
    """
    for k in range(len(rules)):
        rule = rules[k]
        offset = offsets[k]
        while left[rule] >= 0:
            boundary = lengths[left[rule]]
            if offset + q <= boundary:
                rule = left[rule]
            elif offset >= boundary:
                offset -= boundary
                rule = right[rule]
            else:
                break
        rules[k] = rule
        offsets[k] = offset

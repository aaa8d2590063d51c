"""Weighted windows: what a reduction makes and a matcher reads.

A window is known by its *window end*, the index in `symbols` of its last symbol. Windows that follow each
other and belong to one rule form a *run*, and each of them weighs that rule's vOcc. (This is not a
grammar's run, such as `A^8`.) Here is the paper's example at q = 3, as a *flattened trie*, which is the trie as one
string. Where it forks, the q - 1 symbols before the fork are written again.

    index     0  1  2  3  4  5  6  7  8  9 10 11
    symbols   a  a  b  a  b  a  a  b  a  b  a  b
    runs            X4 [X6]  [X5]     [X7]
    weight          3  1  1  2  2     1  1
    links     .  .  2  3  4  3  6  .  3  4  .  .
    totals    0  0  3  4  2  0  2  0  0  0  0  0

A matcher fills in the *links*, which lead from each window end to the lowest one with an equal window. A dot
is NO_WINDOW. "aba" ends at 3, 5 and 8, so all three link to 3, and its count of 1 + 2 + 1 is stored there.

>>> import slpviz
>>> from slpviz.counting import auto, reductions
>>> slp = slpviz.sample("paper")
>>> windows = reductions.flattened_trie(slp, 3).build()
>>> bytes(windows.symbols)
b'aababaababab'
>>> windows.run_starts.tolist(), windows.run_sizes.tolist(), windows.run_weights.tolist()
([2, 3, 5, 8], [1, 2, 2, 2], [3, 1, 2, 1])
>>> links = auto.link_equal_windows(windows)
>>> links.tolist()
[-1, -1, 2, 3, 4, 3, 6, -1, 3, 4, -1, -1]
>>> windows.totals(links, slp.length).tolist()
[0, 0, 3, 4, 2, 0, 2, 0, 0, 0, 0, 0]
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from slpviz.support.instructions import prefetch, unsigned
from slpviz.support.jit import kernel

NO_WINDOW = -1  # the link at an index where no counted window ends
COMPLEMENTS = np.frombuffer(bytes.maketrans(b"ACGT", b"TGCA"), np.uint8)  # any other byte maps to itself

_WINDOWS_AHEAD = 128  # the total that a link leads to may lie anywhere, so it is prefetched this early


@dataclass
class Windows:
    """A string or a trie, together with the places in it where a counted window of q symbols ends.

    Runs are in the order of their leftmost positions in the text. So among equal windows, the one with the
    lowest window end is the leftmost in the text.
    """

    q: int
    symbols: np.ndarray
    run_starts: np.ndarray  # each run's first window end, ascending
    run_sizes: np.ndarray  # how many windows each run has
    run_weights: np.ndarray  # how many occurrences in the text each window of the run stands for
    # Maps runs to the leftmost positions of their first windows. It is a function, since few are ever needed.
    run_positions: Callable[[np.ndarray], np.ndarray]
    parents: np.ndarray | None = None  # in a trie, the index of the symbol above each; None in a string
    run_rules: np.ndarray | None = None  # the rule that stabs each run's windows, if that is known
    # A window that contains one of these symbols is not counted.
    barriers: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint8))
    is_canonical: bool = False  # whether a window counts as equal to its reverse complement

    def run_of(self, window_ends: np.ndarray) -> np.ndarray:
        """Return the last run that starts at or before each window end, or -1 if there is none."""
        return np.searchsorted(self.run_starts, window_ends.astype(self.run_starts.dtype), side="right") - 1

    def positions(self, window_ends: np.ndarray) -> np.ndarray:
        """Return the leftmost position in the text that each of these windows stands for."""
        runs = self.run_of(window_ends)
        return self.run_positions(runs) + (window_ends - self.run_starts[runs])

    def grams(self, window_ends: np.ndarray) -> np.ndarray:
        """Return a row of q symbols for each window: its canonical k-mer, if the windows are canonical."""
        grams = self._forward_grams(window_ends)
        if not self.is_canonical or not len(grams):
            return grams
        reverse_complements = COMPLEMENTS[grams[:, ::-1]]
        first_difference = (grams != reverse_complements).argmax(axis=1)[:, None]
        forward_symbol = np.take_along_axis(grams, first_difference, 1)
        reverse_symbol = np.take_along_axis(reverse_complements, first_difference, 1)
        return np.where(forward_symbol <= reverse_symbol, grams, reverse_complements)

    def _forward_grams(self, window_ends: np.ndarray) -> np.ndarray:
        """Return a row for each window, with its symbols as they are stored."""
        if not len(window_ends):
            return np.empty((0, min(self.q, 2**31)), self.symbols.dtype)  # a q above |T| can be any size
        if self.parents is None:
            return sliding_window_view(self.symbols, self.q)[window_ends - (self.q - 1)]
        grams = np.empty((len(window_ends), self.q), self.symbols.dtype)
        _read_trie_paths(self.symbols, self.parents, window_ends, grams)
        return grams

    def readings(self, gram: np.ndarray) -> list[np.ndarray]:
        """Return the strings that count as this q-gram: itself and, if canonical, its reverse complement."""
        if self.is_canonical and gram.max(initial=0) < 256:
            reverse_complement = COMPLEMENTS[gram[::-1]]
            if not np.array_equal(gram, reverse_complement):
                return [gram, reverse_complement]
        return [gram]

    def is_barred(self, gram: np.ndarray) -> bool:
        """Whether the q-gram contains a barrier, and so is never counted."""
        return bool(np.isin(gram, self.barriers).any())

    def equal_to(self, gram: np.ndarray, window_ends: np.ndarray) -> np.ndarray:
        """Return those of the window ends whose window counts as `gram`, ascending."""
        matching = [self._identical_to(reading, window_ends) for reading in self.readings(gram)]
        return np.unique(np.concatenate(matching))

    def _identical_to(self, gram: np.ndarray, window_ends: np.ndarray) -> np.ndarray:
        """Narrow the window ends down to those that hold `gram`, one symbol at a time from its last."""
        cursors = window_ends
        for symbol in gram[::-1].tolist():
            is_equal = self.symbols[cursors] == symbol
            window_ends, cursors = window_ends[is_equal], cursors[is_equal]
            if len(window_ends) <= 1:  # compare the last candidate in one go, since q may be large
                return window_ends[(self._forward_grams(window_ends) == gram).all(axis=1)]
            cursors = cursors - 1 if self.parents is None else self.parents[cursors]
        return window_ends

    def self_links(self) -> np.ndarray:
        """Return the links that a matcher starts from: each counted window's end is linked to itself.

        Any other index has NO_WINDOW: it lies outside the runs, or its window contains a barrier.
        """
        links = np.empty(len(self.symbols), np.int32)
        self.fill_self_links(links, 0, len(links))
        return links

    def fill_self_links(self, links: np.ndarray, begin: int, end: int) -> None:
        """Write what `self_links` returns into `links`, from `begin` up to `end`. A trie must be done in one go."""
        first_run = max(0, int(self.run_of(np.array(begin))))
        _link_runs_to_self(self.run_starts[first_run:], self.run_sizes[first_run:], begin, end, links)
        if not len(self.barriers) or not len(self.run_starts):
            return
        first_read = max(0, begin + 1 - self.q)
        codes = self.symbols[first_read:end]
        if codes.dtype == np.uint8:
            is_barrier = np.isin(np.arange(256), self.barriers)
        else:  # too wide to index a table, so barriers are recoded as 1 and all else as 0
            codes = np.isin(codes, self.barriers).view(np.uint8)
            is_barrier = np.arange(256) == 1
        if self.parents is None:
            _unlink_barred_in_string(codes, is_barrier, self.q, begin - first_read, links[first_read:])
        else:
            _unlink_barred_in_trie(is_barrier[codes], self.parents, self.q, links)

    def total(self) -> int:
        """Return the sum of the weights of all counted windows. Each call takes a pass over the symbols."""
        counted_before = np.append(0, np.cumsum(self.self_links() != NO_WINDOW))
        counted_in_run = counted_before[self.run_starts + self.run_sizes] - counted_before[self.run_starts]
        return int(np.dot(counted_in_run.astype(self.run_weights.dtype), self.run_weights))

    def totals(self, links: np.ndarray, max_count: int) -> np.ndarray:
        """Return an array with each q-gram's count at its lowest window end, and 0 elsewhere.

        No count may exceed `max_count`. If that fits an int32, `links` is overwritten to save memory.
        """
        totals = links if max_count < 2**31 else np.empty(len(links), self.run_weights.dtype)
        _add_weights(self.run_starts, self.run_sizes, self.run_weights, links, totals)
        return totals


# A matcher returns the links of the windows, as the module's docstring draws them.
Matcher = Callable[[Windows], np.ndarray]


@kernel(allocates=False)
def _read_trie_paths(
    symbols: np.ndarray, parents: np.ndarray, window_ends: np.ndarray, grams: np.ndarray
) -> None:
    """Fill each row of `grams` from right to left, by climbing the trie from its window end."""
    for row in range(len(window_ends)):
        node = window_ends[row]
        for column in range(grams.shape[1] - 1, -1, -1):
            grams[row, column] = symbols[node]
            node = parents[node]


@kernel(allocates=False)
def _link_runs_to_self(
    run_starts: np.ndarray, run_sizes: np.ndarray, begin: int, end: int, links: np.ndarray
) -> None:
    """From `begin` up to `end`, link each index in a run to itself, and put NO_WINDOW in the gaps."""
    for index in range(begin, end):
        links[unsigned(index)] = NO_WINDOW
    for run in range(len(run_starts)):
        if run_starts[run] >= end:
            break
        for index in range(max(run_starts[run], begin), min(run_starts[run] + run_sizes[run], end)):
            links[unsigned(index)] = index


@kernel(allocates=False)
def _unlink_barred_in_string(
    symbols: np.ndarray, is_barrier: np.ndarray, q: int, begin: int, links: np.ndarray
) -> None:
    """Unlink the q windows that contain each barrier, but none before `begin`. `is_barrier` is indexed by symbol."""
    next_clear_end = 0
    for window_end in range(len(symbols)):
        if is_barrier[symbols[window_end]]:
            next_clear_end = window_end + q
        if begin <= window_end < next_clear_end:
            links[window_end] = NO_WINDOW


@kernel
def _unlink_barred_in_trie(is_barrier: np.ndarray, parents: np.ndarray, q: int, links: np.ndarray) -> None:
    """Unlink the windows that end fewer than q symbols below a barrier. `is_barrier` is indexed by node."""
    since_barrier = np.empty(len(links), np.int32)
    for node in range(len(links)):
        if is_barrier[node]:
            since_barrier[node] = 0
        elif node == 0:  # the root
            since_barrier[node] = 1
        else:
            since_barrier[node] = since_barrier[parents[node]] + 1
        if since_barrier[node] < q:
            links[node] = NO_WINDOW


@kernel(allocates=False)
def _add_weights(
    run_starts: np.ndarray,
    run_sizes: np.ndarray,
    run_weights: np.ndarray,
    links: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add each window's weight to the total at its link, and clear all other totals.

    `totals` may be `links` itself. Links point backwards, so each is read before its cell holds a total.
    """
    gap_start = 0
    for run in range(len(run_starts)):
        for index in range(gap_start, run_starts[run]):
            totals[unsigned(index)] = 0
        gap_start = run_starts[run] + run_sizes[run]
        weight = run_weights[run]
        for window_end in range(run_starts[run], gap_start):
            prefetch(totals, links[unsigned(min(int(window_end) + _WINDOWS_AHEAD, len(links) - 1))])
            first_equal = links[unsigned(window_end)]
            totals[unsigned(window_end)] = 0
            if first_equal != NO_WINDOW:
                totals[unsigned(first_equal)] += weight
    for index in range(gap_start, len(totals)):
        totals[index] = 0

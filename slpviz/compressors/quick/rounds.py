"""Re-Pair's choices, made for many pairs at once.

Re-Pair replaces one pair in each round, and jumps about in memory to do it. Here a round reads the sequence from
left to right, and replaces every pair that Re-Pair would probably reach before that pair's neighbors:

1. Count the pairs. A pair's *priority* is roughly its count.
2. An occurrence *wins* if neither of the two pairs that overlap it has a higher priority.
3. A pair is *elected*, and gets a rule, if at least half of its occurrences win.
4. Each winner whose pair has a rule is replaced.

The vote in step 3 keeps the grammar small. Without it, a frequent pair that nearly always loses would get a rule for
the few places where a rare neighbor lets it win, and those places would be parsed unlike their copies.

A replacement writes the rule into the pair's second cell, and a hole into its first. Here "ab" becomes the rule 3, and
then both phrases "abc" become the rule 4:

>>> cells = np.array([0, 1, 2, 0, 1, 2], np.int32)
>>> replace_pairs(cells, bounds=np.array([0, 3, 6]), first_rule=3, progress_range=(0, 1)).tolist()
[[0, 1], [3, 2]]
>>> cells.tolist()
[-1, -1, 4, -1, -1, 4]

A long sequence is cut into two *halves*, with a thread for each. They share the counts and the rules. `passes` has
the loops, and describes the arrays. A pair's *candidate* is its first winner, which stands for it in the election.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import TypeVar

import numpy as np

from slpviz.compressors.quick import passes
from slpviz.compressors.quick.scratch import scratch
from slpviz.support import parallel, progress

T = TypeVar("T")

# No rule spans the two halves, which costs a few dozen rules. More parts would each need a table of their own.
_MIN_CELLS_FOR_HALVES = 1 << 19
_MIN_CELLS_FOR_THREADS = 1 << 16  # a late round, with fewer live cells, would not repay starting them

# More rows are shared less often, which saves rules. But a large table takes memory, and misses the cache.
_MIN_ROWS_PER_PAIR, _MAX_ROWS_PER_PAIR = 2, 16
_CACHED_ROWS = 1 << 19
_CELLS_PER_PAIR = 4  # no more distinct pairs than this are provided for, which bounds the memory
_SALT_FACTOR = 0x27D4EB2F  # odd, so that every salt is

_FIRST_SLOT_COUNT = 1 << 10
_SLOT_GROWTH = 4  # growing enters every rule again, so it should be rare


def replace_pairs(
    cells: np.ndarray, bounds: np.ndarray, first_rule: int, progress_range: tuple[float, float]
) -> np.ndarray:
    """Replace the repeated pairs in `cells` by rules, and return the rules' bodies.

    Args:
        cells: The symbols, as int32. They are changed in place.
        bounds: The offset of each phrase, and the end of the last. No rule spans two phrases.
        first_rule: The symbol for the first new rule. It must be above all that are in `cells`.
        progress_range: How much of the whole compression is done before this work, and after it.
    """
    before, after = progress_range
    rounds = _Rounds(cells, bounds, first_rule, done=before)
    while rounds.live_count and rounds.run_one():
        rounds.done = after - (after - before) * rounds.live_count / len(cells)
        progress.report("compressing", rounds.done)
    return rounds.rules.made[:, : passes.COUNT]


class _Rules:
    """The rules so far, with their hash table."""

    def __init__(self, first_symbol: int, max_count: int) -> None:
        self.first_symbol = first_symbol
        self.count = 0
        self.table = scratch(3 * max_count, np.int32).reshape(-1, 3)
        self.slots = np.full(_FIRST_SLOT_COUNT, passes.NO_RULE, np.int32)

    @property
    def made(self) -> np.ndarray:
        return self.table[: self.count]

    def elect(self, half: "_Half", counts: np.ndarray, wins: np.ndarray) -> None:
        """Make a rule for each of this half's candidates that the vote elects."""
        candidates = half.candidates
        while True:
            done, self.count = passes.elect(
                half.cells, half.live, half.rows, candidates, counts, wins, self.table, self.count, self.slots
            )
            candidates = candidates[done:]
            if not len(candidates):
                return
            self.slots = scratch(_SLOT_GROWTH * len(self.slots), np.int32)
            passes.enter_rules(self.made, self.slots)


class _Half:
    """The cells that one thread works on, and its working arrays.

    Those are made once, for the worst case. Fresh memory in each round would cost more than the round itself.
    """

    def __init__(self, cells: np.ndarray, phrase_ends: np.ndarray, max_rows: int) -> None:
        size = len(cells)
        self.cells = cells
        self.live = scratch(size, np.int32)
        passes.count_up(self.live)
        self._priorities = scratch(size, np.uint8)
        self._priorities.fill(passes.CLOSED + 1)
        self._priorities[phrase_ends[(phrase_ends > 0) & (phrase_ends < size)] - 1] = passes.CLOSED
        self._priorities[-1:] = passes.CLOSED
        self.rows = scratch(size, np.uint32)
        self._tally = scratch(max_rows, np.uint16)  # first the counts, and then the wins
        self._room_for_winners = scratch(size, np.uint32)
        self._room_for_candidates = scratch(size, np.uint32)
        self._winners = self.candidates = self._room_for_winners[:0]

    def count(self, salt: int, row_count: int) -> np.ndarray:
        """Return how often each row occurs here. The result lasts until `vote`."""
        self.rows = self.rows[: len(self.live)]
        passes.find_rows(self.cells, self.live, self._priorities, salt, row_count, self.rows)
        counts = _cleared(self._tally[:row_count])
        passes.count_rows(self.rows, counts)
        return counts

    def vote(self, counts: np.ndarray, priority_of_count: np.ndarray) -> np.ndarray:
        """Find the winners and the candidates, and return how often each row wins here."""
        winner_count = passes.find_winners(
            self.rows, counts, priority_of_count, self._priorities, self._room_for_winners
        )
        self._winners = self._room_for_winners[:winner_count]
        wins = _cleared(self._tally[: len(counts)])
        candidate_count = passes.count_wins(self.rows, self._winners, wins, self._room_for_candidates)
        self.candidates = self._room_for_candidates[:candidate_count]
        return wins

    def replace(self, rules: _Rules) -> int:
        """Replace the winners that have a rule, and return their number."""
        replaced = passes.replace(
            self.cells, self.live, self._winners, rules.table, rules.slots, rules.first_symbol
        )
        live_count = passes.drop_finished(self.cells, self.live, self._priorities)
        self.live, self._priorities = self.live[:live_count], self._priorities[:live_count]
        return replaced


class _Rounds:
    """All that lasts from one round to the next."""

    def __init__(self, cells: np.ndarray, bounds: np.ndarray, first_rule: int, done: float) -> None:
        max_rows = _row_count(len(cells) // _CELLS_PER_PAIR + 1)
        edges = [0, len(cells)] if len(cells) < _MIN_CELLS_FOR_HALVES else [0, len(cells) // 2, len(cells)]
        self.halves = [_Half(cells[begin:end], bounds - begin, max_rows) for begin, end in pairwise(edges)]
        self._counts = scratch(max_rows, np.uint16)
        self.rules = _Rules(first_rule, max_count=len(cells))
        self.done = done  # of the whole compression
        self._salt = 1
        # The whole table would make even a tiny text compile.
        self._priority_of_count = passes.PRIORITY_OF_COUNT[: len(cells) + 1]

    @property
    def live_count(self) -> int:
        return sum(len(half.live) for half in self.halves)

    def run_one(self) -> bool:
        """Run a round, and return whether it replaced anything."""
        counts = self._count()
        wins = _added_up(self._in_each_half(lambda half: half.vote(counts, self._priority_of_count)))
        for half in self.halves:
            self.rules.elect(half, counts, wins)
        return any(self._in_each_half(lambda half: half.replace(self.rules)))

    def _count(self) -> np.ndarray:
        self._salt = self._salt * _SALT_FACTOR % 2**31  # so that other pairs share a row in each round
        row_count = min(_row_count(self.live_count + self.rules.count), len(self._counts))
        counts = self._counts[:row_count]
        counts[:] = _added_up(self._in_each_half(lambda half: half.count(self._salt, row_count)))
        passes.count_rules(self.rules.made, self._salt, counts)
        return counts

    def _in_each_half(self, step: Callable[[_Half], T]) -> list[T]:
        if self.live_count < _MIN_CELLS_FOR_THREADS:
            return [step(half) for half in self.halves]
        return parallel.run_all("compressing", step, self.halves, lambda: self.done)


def _row_count(pair_count: int) -> int:
    return max(_MIN_ROWS_PER_PAIR * pair_count, min(_MAX_ROWS_PER_PAIR * pair_count, _CACHED_ROWS))


def _cleared(table: np.ndarray) -> np.ndarray:
    table.fill(0)
    return table


def _added_up(tables: list[np.ndarray]) -> np.ndarray:
    """Add the tables of the halves to the first one, and return that."""
    for table in tables[1:]:
        passes.add_counts(tables[0], table)
    return tables[0]

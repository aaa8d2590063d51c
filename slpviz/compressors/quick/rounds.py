"""Re-Pair's choices, made for many pairs at once.

Re-Pair replaces one pair in each round, and jumps about in memory to do it. Here a round reads the sequence from
left to right, and replaces every pair that Re-Pair would probably reach before that pair's neighbors:

1. Count the pairs. A pair's *priority* is roughly its count.
2. An occurrence *wins* if neither of the two pairs that overlap it has a higher priority.
3. A pair gets a rule if at least half of its occurrences win. The winners that have a rule are replaced.

The vote in step 3 keeps the grammar small. Without it, a frequent pair that nearly always loses would get a rule for
the few places where a rare neighbor lets it win, and those places would be parsed unlike their copies.

Data layout
-----------
`cells` holds the symbols, in phrases. A replacement writes the rule into the pair's second cell, and `HOLE` into its
first. Here "ab" becomes the rule 3, and then both phrases "abc" become the rule 4:

>>> cells = np.array([0, 1, 2, 0, 1, 2], np.int32)
>>> replace_pairs(cells, bounds=np.array([0, 3, 6]), first_rule=3, report=lambda finished: None).tolist()
[[0, 1], [3, 2]]
>>> cells.tolist()
[-1, -1, 4, -1, -1, 4]

`live` lists the cells that may still change. *Occurrence* k is the pair in the cells `live[k]` and `live[k + 1]`,
and `states[k]` is what is known of it. It is `_CLOSED`, and never counted again, if it would span two phrases or if
it has been seen to be unique. A cell between two closed occurrences is dropped from `live`.

`counts` and `wins` are indexed by a hash of the pair, its *row*, and store no keys. That makes them small and quick.
Pairs that share a row seem more frequent than they are, which can delay them or waste a rule, but does no other harm.
The rules themselves are looked up exactly: `slots` is a hash table, with linear probing, of indexes into `rules`.

Each step is a short loop of its own. The processor then waits for many of its cache misses at once.
"""

from collections.abc import Callable

import numpy as np

from slpviz.compressors.quick.scratch import scratch
from slpviz.support.jit import kernel, kernel_helper

HOLE = -1

_OPEN, _CLOSED = range(2)  # entries of `states`
_LEFT, _RIGHT, _USES = range(3)  # columns of `rules`
_NO_RULE = -1
_ROW_OF_CLOSED = 0  # its count is set to 0, so a closed occurrence needs no branch

_MAX_COUNT = 2**16 - 1  # higher counts are all alike
# Counts within a factor of √2 get the same priority, and the row breaks the tie. With exact counts, a text of ever
# longer prefixes would have only one winner in each prefix, and so need as many rounds as it has prefixes.
_PRIORITY_OF_COUNT = (2 * np.log2(np.arange(_MAX_COUNT + 1).clip(min=1))).astype(np.uint8)

# More rows are shared less often, which saves rules. But a large table takes memory, and misses the cache.
_MIN_ROWS_PER_PAIR, _MAX_ROWS_PER_PAIR = 2, 16
_CACHED_ROWS = 1 << 19
# Guesses at the number of distinct pairs: in the first round, and from one round to the next.
_CELLS_PER_FIRST_PAIR = 4
_PAIR_GROWTH = 2
_FIRST_SLOT_COUNT = 1 << 10
_SLOTS_PER_RULE = 2  # at least; a fuller table has long probes
_SLOT_GROWTH = 4  # growing enters every rule again, so it should be rare

_LOW_32_BITS = 2**32 - 1
# Odd, with no pattern in their bits, and small enough for the products to fit int64.
_LEFT_FACTOR, _RIGHT_FACTOR, _SALT_FACTOR = 0x9E3779B1, 0x85EBCA77, 0x27D4EB2F


def replace_pairs(
    cells: np.ndarray, bounds: np.ndarray, first_rule: int, report: Callable[[int], None]
) -> np.ndarray:
    """Replace the repeated pairs in `cells` by rules, and return the rules' bodies.

    Args:
        cells: The symbols, as int32. They are changed in place.
        bounds: The offset of each phrase, and the end of the last. No rule spans two phrases.
        first_rule: The symbol for the first new rule. It must be above all that are in `cells`.
        report: Is called in each round, with the number of cells that will not change any more.
    """
    rounds = _Rounds(cells, bounds, first_rule)
    while len(rounds.live) and rounds.run_one():
        report(len(cells) - len(rounds.live))
    return rounds.rules[: rounds.rule_count, :_USES]


class _Rounds:
    """The arrays that last from round to round."""

    def __init__(self, cells: np.ndarray, bounds: np.ndarray, first_rule: int) -> None:
        self.cells = cells
        self.live = scratch(len(cells), np.int32)
        _count_up(self.live)
        self.states = scratch(len(cells), np.uint8)  # all open
        self.states[bounds[bounds > 0] - 1] = _CLOSED
        self.first_rule = first_rule
        self.rules = scratch(3 * len(cells), np.int32).reshape(-1, 3)
        self.rule_count = 0
        self.slots = np.full(_FIRST_SLOT_COUNT, _NO_RULE, np.int32)
        self.salt = 1
        self.expected_pairs = len(cells) // _CELLS_PER_FIRST_PAIR + 1  # distinct ones, in the next round

    def run_one(self) -> bool:
        """Run a round, and return whether it replaced anything."""
        replaced = self._replace(*self._elect())
        live_count = _drop_finished(self.cells, self.live, self.states)
        self.live, self.states = self.live[:live_count], self.states[:live_count]
        return replaced > 0

    def _elect(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the occurrences that win, and for each whether its pair deserves a rule."""
        self.salt = self.salt * _SALT_FACTOR % 2**31  # so that other pairs share a row in each round
        pair_count = min(self.expected_pairs, len(self.live) + self.rule_count)
        row_count = max(_MIN_ROWS_PER_PAIR * pair_count, min(_MAX_ROWS_PER_PAIR * pair_count, _CACHED_ROWS))
        rows = scratch(len(self.live), np.uint32)
        _find_rows(self.cells, self.live, self.states, self.salt, row_count, rows)
        counts = scratch(row_count, np.uint16)
        _count(rows, self.rules[: self.rule_count], self.salt, counts)
        self.expected_pairs = _PAIR_GROWTH * int(np.count_nonzero(counts)) + 1

        winners = scratch(len(rows), np.uint32)
        priorities = scratch(len(rows), np.uint8)
        # No count can exceed the number of cells, and the whole table would make even a tiny text compile.
        priority_of_count = _PRIORITY_OF_COUNT[: len(self.cells) + 1]
        winners = winners[: _find_winners(rows, counts, priority_of_count, priorities, self.states, winners)]
        is_elected = scratch(len(winners), np.bool_)
        _vote(rows, winners, counts, scratch(row_count, np.uint16), is_elected)
        return winners, is_elected

    def _replace(self, winners: np.ndarray, is_elected: np.ndarray) -> int:
        """Give the elected pairs a rule, and replace the winners that have one. Return how many those are."""
        done = replaced = 0
        while True:
            newly_done, newly_replaced, self.rule_count = _replace_winners(
                self.cells, self.live, winners[done:], is_elected[done:],
                self.rules, self.rule_count, self.slots, self.first_rule,
            )  # fmt: skip
            done += newly_done
            replaced += newly_replaced
            if done == len(winners):
                return replaced
            self.slots = scratch(_SLOT_GROWTH * len(self.slots), np.int32)
            self.slots.fill(_NO_RULE)
            _enter_rules(self.rules[: self.rule_count], self.slots)


@kernel(allocates=False, many_passes=True)
def _count_up(numbers: np.ndarray) -> None:
    for k in range(len(numbers)):
        numbers[k] = k


@kernel_helper
def _row_of(left: int, right: int, salt: int, row_count: int) -> int:
    """Return a hash of the pair, from 1 up to but not including `row_count`."""
    hashed = (int(left) * _LEFT_FACTOR + int(right) * _RIGHT_FACTOR) & _LOW_32_BITS
    return 1 + ((((hashed * salt) & _LOW_32_BITS) * (row_count - 1)) >> 32)


@kernel(allocates=False, many_passes=True)
def _find_rows(
    cells: np.ndarray, live: np.ndarray, states: np.ndarray, salt: int, row_count: int, rows: np.ndarray
) -> None:
    right = 0
    for k in range(len(live) - 1, -1, -1):
        left = int(cells[live[k]])
        row = _row_of(left, right, salt, row_count)
        rows[k] = row * int(states[k] != _CLOSED)
        right = left


@kernel(allocates=False, many_passes=True)
def _count(rows: np.ndarray, rules: np.ndarray, salt: int, counts: np.ndarray) -> None:
    """Count each row's occurrences. Those that a rule has replaced count too, so that the rest of them follow."""
    for k in range(len(rows)):
        counts[rows[k]] = min(int(counts[rows[k]]) + 1, _MAX_COUNT)
    for rule in range(len(rules)):
        row = _row_of(rules[rule, _LEFT], rules[rule, _RIGHT], salt, len(counts))
        counts[row] = min(int(counts[row]) + int(rules[rule, _USES]), _MAX_COUNT)
    counts[_ROW_OF_CLOSED] = 0


@kernel(allocates=False, many_passes=True)
def _find_winners(
    rows: np.ndarray,
    counts: np.ndarray,
    priority_of_count: np.ndarray,
    priorities: np.ndarray,
    states: np.ndarray,
    winners: np.ndarray,
) -> int:
    """List the occurrences that win, and return their number. Close those that are unique, whose priority is 0."""
    for k in range(len(rows)):
        priorities[k] = priority_of_count[counts[rows[k]]]
    winner_count = before = 0
    here = (int(priorities[0]) << 32) + int(rows[0])
    for k in range(len(rows) - 1):
        after = (int(priorities[k + 1]) << 32) + int(rows[k + 1])
        repeats = int(priorities[k] > 0)
        states[k] = _OPEN if repeats else _CLOSED
        # Branch-free, in a hot loop: a loser is listed too, and then overwritten.
        winners[winner_count] = k
        winner_count += repeats & int(here >= before) & int(here >= after)
        before, here = here, after
    return winner_count


@kernel(allocates=False, many_passes=True)
def _vote(
    rows: np.ndarray, winners: np.ndarray, counts: np.ndarray, wins: np.ndarray, is_elected: np.ndarray
) -> None:
    """Say for each winner whether its pair wins at least twice, and in at least half of its occurrences."""
    for k in range(len(winners)):
        row = rows[winners[k]]
        wins[row] = min(int(wins[row]) + 1, _MAX_COUNT)
    for k in range(len(winners)):
        row = rows[winners[k]]
        is_elected[k] = (wins[row] >= 2) & (2 * int(wins[row]) >= counts[row])


@kernel(allocates=False, many_passes=True)
def _replace_winners(
    cells: np.ndarray,
    live: np.ndarray,
    winners: np.ndarray,
    is_elected: np.ndarray,
    rules: np.ndarray,
    rule_count: int,
    slots: np.ndarray,
    first_rule: int,
) -> tuple[int, int, int]:
    """Replace winners until they end or `slots` is full. Return how many are done and replaced, and the rule count."""
    replaced = 0
    last_replaced = -2
    for k in range(len(winners)):
        occurrence = int(winners[k])
        if occurrence == last_replaced + 1:  # both win in a run such as "aaa"
            continue
        first, second = live[occurrence], live[occurrence + 1]
        slot = _slot_of(cells[first], cells[second], rules, slots)
        if slots[slot] == _NO_RULE:
            if not is_elected[k]:
                continue
            if _SLOTS_PER_RULE * rule_count >= len(slots):
                return k, replaced, rule_count
            slots[slot] = rule_count
            rules[rule_count, _LEFT] = cells[first]
            rules[rule_count, _RIGHT] = cells[second]
            rules[rule_count, _USES] = 0
            rule_count += 1
        rules[slots[slot], _USES] += 1
        cells[first] = HOLE
        cells[second] = first_rule + slots[slot]
        replaced += 1
        last_replaced = occurrence
    return len(winners), replaced, rule_count


@kernel_helper
def _slot_of(left: int, right: int, rules: np.ndarray, slots: np.ndarray) -> int:
    """Return the slot that holds this pair's rule, or else the empty slot where it belongs."""
    slot = _row_of(left, right, 1, len(slots))
    while slots[slot] != _NO_RULE:
        if rules[slots[slot], _LEFT] == left and rules[slots[slot], _RIGHT] == right:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel(allocates=False, many_passes=True)
def _enter_rules(rules: np.ndarray, slots: np.ndarray) -> None:
    for rule in range(len(rules)):
        slots[_slot_of(rules[rule, _LEFT], rules[rule, _RIGHT], rules, slots)] = rule


@kernel(allocates=False, many_passes=True)
def _drop_finished(cells: np.ndarray, live: np.ndarray, states: np.ndarray) -> int:
    """Drop the holes from `live` and `states`, and the cells between two closed occurrences. Return their length."""
    length = 0
    follows_open = 0
    for k in range(len(live)):
        is_symbol = int(cells[live[k]] != HOLE)
        is_open = int(states[k] != _CLOSED)
        # Branch-free, in a hot loop: a dropped cell is written too, and then overwritten.
        live[length] = live[k]
        states[length] = states[k]
        length += is_symbol & (follows_open | is_open)
        follows_open = is_open if is_symbol else follows_open
    return length


@kernel(allocates=False, many_passes=True)
def close_up(cells: np.ndarray, bounds: np.ndarray, sizes: np.ndarray) -> int:
    """Move the symbols of `cells` to its front, and return their number. Write how many each phrase has to `sizes`."""
    length = 0
    for phrase in range(len(sizes)):
        phrase_start = length
        for symbol in cells[bounds[phrase] : bounds[phrase + 1]]:
            cells[length] = symbol
            length += int(symbol != HOLE)
        sizes[phrase] = length - phrase_start
    return length

"""The loops of a round: see `rounds` for what they achieve together.

Each loop is short, so that the processor can wait for many of its cache misses at once.

Data layout
-----------
`cells` holds the symbols, and `live` lists the cells that may still change. *Occurrence* k is the pair in the cells
`live[k]` and `live[k + 1]`, and `priorities[k]` is its last known priority. That is `CLOSED` if it would span two
phrases, or has been seen to be unique. It is then never counted again, and a cell between two closed occurrences is
dropped from `live`.

`counts` and `wins` are indexed by a hash of the pair, its *row*, and store no keys. That makes them small and quick.
Pairs that share a row seem more frequent than they are, which can delay them or waste a rule, but does no other harm.
`rows[k]` is the row of occurrence k.

The rules themselves are looked up exactly: `slots` is a hash table, with linear probing, of indexes into `rules`.

In "abcab", the pair "ab" is counted twice and wins both times. "bc" and "ca" are unique, so they are closed:

>>> rows = np.array([1, 2, 3, 1, _ROW_OF_CLOSED], np.uint32)
>>> counts, priorities, winners = np.zeros(4, np.uint16), np.zeros(5, int), np.zeros(5, int)
>>> count_rows(rows, counts)
>>> winner_count = find_winners(rows, counts, PRIORITY_OF_COUNT[:6], priorities, winners)
>>> counts.tolist(), priorities.tolist(), winners[:winner_count].tolist()
([0, 2, 1, 1], [2, 0, 0, 2, 0], [0, 3])
"""

import numpy as np

from slpviz.support.jit import kernel, kernel_helper

HOLE = -1  # in a cell whose symbol has become part of a rule
CLOSED = 0  # the priority of a count of 1, or of none
_LEFT, _RIGHT, COUNT = range(3)  # columns of `rules`; the last counts the pair's wins when it was elected
NO_RULE = -1  # in `slots`
_SLOTS_PER_RULE = 2  # at least; a fuller table has long probes
_ROW_OF_CLOSED = 0  # its count is set to 0, so a closed occurrence needs no branch

_MAX_COUNT = 2**16 - 1  # higher counts are all alike
# Counts within a factor of √2 get the same priority, and the row breaks the tie. With exact counts, a text of ever
# longer prefixes would have only one winner in each prefix, and so need as many rounds as it has prefixes.
PRIORITY_OF_COUNT = (2 * np.log2(np.arange(_MAX_COUNT + 1).clip(min=1))).astype(np.uint8)

_LOW_32_BITS = 2**32 - 1
_LEFT_FACTOR, _RIGHT_FACTOR = 0x9E3779B1, 0x85EBCA77  # odd, and with no pattern in their bits


@kernel_helper
def _row_of(left: int, right: int, salt: int, row_count: int) -> int:
    """Return a hash of the pair, from 1 up to but not including `row_count`."""
    hashed = (int(left) * _LEFT_FACTOR + int(right) * _RIGHT_FACTOR) & _LOW_32_BITS
    return 1 + ((((hashed * salt) & _LOW_32_BITS) * (row_count - 1)) >> 32)


@kernel(allocates=False, many_passes=True)
def find_rows(
    cells: np.ndarray, live: np.ndarray, priorities: np.ndarray, salt: int, row_count: int, rows: np.ndarray
) -> None:
    """Write the row of each occurrence. The salt is odd, and chooses among hash functions."""
    right = 0
    for k in range(len(live) - 1, -1, -1):
        left = int(cells[live[k]])
        row = _row_of(left, right, salt, row_count)
        rows[k] = row * int(priorities[k] != CLOSED)
        right = left


@kernel(allocates=False, many_passes=True)
def count_rows(rows: np.ndarray, counts: np.ndarray) -> None:
    for k in range(len(rows)):
        counts[rows[k]] = min(int(counts[rows[k]]) + 1, _MAX_COUNT)
    counts[_ROW_OF_CLOSED] = 0


@kernel(allocates=False, many_passes=True)
def count_rules(rules: np.ndarray, salt: int, counts: np.ndarray) -> None:
    """Add the wins that each rule was elected with, so that the rest of its occurrences soon win too."""
    for rule in range(len(rules)):
        row = _row_of(rules[rule, _LEFT], rules[rule, _RIGHT], salt, len(counts))
        counts[row] = min(int(counts[row]) + int(rules[rule, COUNT]), _MAX_COUNT)


@kernel(allocates=False, many_passes=True)
def add_counts(totals: np.ndarray, counts: np.ndarray) -> None:
    for row in range(len(totals)):
        totals[row] = min(int(totals[row]) + int(counts[row]), _MAX_COUNT)


@kernel(allocates=False, many_passes=True)
def find_winners(
    rows: np.ndarray,
    counts: np.ndarray,
    priority_of_count: np.ndarray,
    priorities: np.ndarray,
    winners: np.ndarray,
) -> int:
    """Write each occurrence's priority, list those that win, and return their number."""
    if not len(rows):
        return 0
    for k in range(len(rows)):
        priorities[k] = priority_of_count[min(int(counts[rows[k]]), len(priority_of_count) - 1)]
    winner_count = before = 0
    here = (int(priorities[0]) << 32) + int(rows[0])
    for k in range(len(rows) - 1):
        after = (int(priorities[k + 1]) << 32) + int(rows[k + 1])
        # Branch-free, in a hot loop: a loser is listed too, and then overwritten.
        winners[winner_count] = k
        winner_count += int(priorities[k] != CLOSED) & int(here >= before) & int(here >= after)
        before, here = here, after
    return winner_count


@kernel(allocates=False, many_passes=True)
def count_wins(rows: np.ndarray, winners: np.ndarray, wins: np.ndarray, candidates: np.ndarray) -> int:
    """Count the wins of each row. List the first winner in each as its *candidate*, and return how many there are."""
    candidate_count = 0
    for k in range(len(winners)):
        row = rows[winners[k]]
        # Branch-free, in a hot loop: a later winner is listed too, and then overwritten.
        candidates[candidate_count] = winners[k]
        candidate_count += int(wins[row] == 0)
        wins[row] = min(int(wins[row]) + 1, _MAX_COUNT)
    return candidate_count


@kernel(allocates=False, many_passes=True)
def elect(
    cells: np.ndarray,
    live: np.ndarray,
    rows: np.ndarray,
    candidates: np.ndarray,
    counts: np.ndarray,
    wins: np.ndarray,
    rules: np.ndarray,
    rule_count: int,
    slots: np.ndarray,
) -> tuple[int, int]:
    """Make a rule for each candidate that has none, and wins at least twice and in half of its occurrences.

    Stop early if `slots` is full. Return how many candidates are done, and the new number of rules.
    """
    for k in range(len(candidates)):
        if _SLOTS_PER_RULE * rule_count >= len(slots):
            return k, rule_count
        occurrence = int(candidates[k])
        row = rows[occurrence]
        if wins[row] < 2 or 2 * int(wins[row]) < counts[row]:
            continue
        left, right = cells[live[occurrence]], cells[live[occurrence + 1]]
        slot = _slot_of(left, right, rules, slots)
        if slots[slot] == NO_RULE:
            slots[slot] = rule_count
            rules[rule_count, _LEFT] = left
            rules[rule_count, _RIGHT] = right
            rules[rule_count, COUNT] = wins[row]
            rule_count += 1
    return len(candidates), rule_count


@kernel(allocates=False, many_passes=True)
def replace(
    cells: np.ndarray,
    live: np.ndarray,
    winners: np.ndarray,
    rules: np.ndarray,
    slots: np.ndarray,
    first_rule: int,
) -> int:
    """Replace each winner whose pair has a rule, and return how many those are."""
    replaced = 0
    overlapped = -1  # the occurrence after the last one replaced; both win in a run such as "aaa"
    for k in range(len(winners)):
        occurrence = int(winners[k])
        if occurrence == overlapped:
            continue
        first, second = live[occurrence], live[occurrence + 1]
        rule = slots[_slot_of(cells[first], cells[second], rules, slots)]
        if rule != NO_RULE:
            cells[first] = HOLE
            cells[second] = first_rule + rule
            replaced += 1
            overlapped = occurrence + 1
    return replaced


@kernel_helper
def _slot_of(left: int, right: int, rules: np.ndarray, slots: np.ndarray) -> int:
    """Return the slot that holds this pair's rule, or else the empty slot where it belongs."""
    slot = _row_of(left, right, 1, len(slots))
    while slots[slot] != NO_RULE:
        if rules[slots[slot], _LEFT] == left and rules[slots[slot], _RIGHT] == right:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel(allocates=False, many_passes=True)
def enter_rules(rules: np.ndarray, slots: np.ndarray) -> None:
    """Fill a new, larger table of slots."""
    slots[:] = NO_RULE
    for rule in range(len(rules)):
        slots[_slot_of(rules[rule, _LEFT], rules[rule, _RIGHT], rules, slots)] = rule


@kernel(allocates=False, many_passes=True)
def drop_finished(cells: np.ndarray, live: np.ndarray, priorities: np.ndarray) -> int:
    """Drop the holes, and the cells between two closed occurrences, from both lists. Return their new length."""
    length = 0
    follows_open = 0
    for k in range(len(live)):
        is_symbol = int(cells[live[k]] != HOLE)
        is_open = int(priorities[k] != CLOSED)
        # Branch-free, in a hot loop: a dropped cell is written too, and then overwritten.
        live[length] = live[k]
        priorities[length] = priorities[k]
        length += is_symbol & (follows_open | is_open)
        follows_open = is_open if is_symbol else follows_open
    return length


@kernel(allocates=False, many_passes=True)
def count_up(numbers: np.ndarray) -> None:
    """`np.arange`, but into an array that exists."""
    for k in range(len(numbers)):
        numbers[k] = k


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

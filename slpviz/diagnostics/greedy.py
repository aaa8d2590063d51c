"""Testing whether each rule was a most frequent pair when it was made, as Re-Pair requires.

Re-Pair (Larsson and Moffat) replaces a most frequent pair of adjacent symbols by a new rule, again and again.
This module *replays* a grammar: it starts from the text, applies one rule in each *turn*, and keeps count of all
pairs. A rule is applied just where the grammar itself uses it, so any tie-break and any way to pair up a run
is legal. The time is linear, except on long runs.

Pairs count without overlaps, so `aaa` holds one. Many programs count two there, and some do so only at times. So
where overlaps are *allowed*, a rule's own pair counts with them and its rivals count without.

The sequence is held in `cells`, which has a row for each symbol of the text. A *symbol* of the sequence is any of
the SLP's rules, terminal or not, and `lengths[symbol]` is the length of its text. It stays in the cell where its
text begins, so the next cell in use is always `cell + lengths[symbol]`. The columns are:

    _SYMBOL     the SLP's rule that stands here
    _PAIR       the id of the pair that begins here, or _NONE
    _PREVIOUS   the cell in use before this one
    _OTHER_END  at each end of a run of equal symbols, the cell at its other end

Here is the text `abababcdcd` after a first turn that made A → c d. A dot is a cell that is out of use.

    cell        0   1   2   3   4   5   6   7   8   9
    _SYMBOL     a   b   a   b   a   b   A   .   A   .
    _PAIR       ab  ba  ab  ba  ab  bA  AA  .   -   .
    _PREVIOUS   -   0   1   2   3   4   5   .   6   .
    _OTHER_END  0   1   2   3   4   5   8   .   6   .

That turn was not greedy, since `cd` occurred twice and `ab` three times:

>>> import slpviz
>>> slp = slpviz.parse("S -> B B B A A\\nA -> cd\\nB -> ab")
>>> replay = _replay(slp, np.array([slp.index("A"), slp.index("B")]))
>>> replay.chosen_counts.tolist(), replay.best_counts.tolist(), [slp.name(rule) for rule in replay.better_pair]
([2, 3], [3, 3], ["'a'", "'b'"])

`counts[pair]` is how often a pair occurs, and `histogram[count]` is how many pairs occur that often. The highest
count never rises, so the histogram can take the place of a priority queue. `doubles[symbol]` is how often a symbol
is followed by itself, with overlaps. These three make up the `tally`. `rule_cells` are the cells at which one rule's
occurrences begin, from left to right.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slpviz.grammar import SLP
from slpviz.support import limits, parallel, progress
from slpviz.support.errors import Finding, LimitError
from slpviz.support.integers import brief, counted
from slpviz.support.jit import kernel, kernel_helper

# The columns of `cells`.
_SYMBOL = 0
_PAIR = 1
_PREVIOUS = 2
_OTHER_END = 3

_NONE = -1
_BYTES_PER_SYMBOL = 40  # 16 for a cell, and the rest for the occurrences and the pairs' ids and counts
_MAX_SYMBOLS = 700 * 10**6  # there can be three pair ids for each symbol, and they must fit in an int32

_Tally = tuple[np.ndarray, np.ndarray, np.ndarray]  # `counts`, `histogram` and `doubles`


class _Replay(NamedTuple):
    chosen_counts: np.ndarray  # for each turn, how often the rule's pair occurred
    overlapping_counts: np.ndarray  # the same, with overlaps
    best_counts: np.ndarray  # for each turn, how often the most frequent pair occurred
    better_pair: np.ndarray  # the two symbols of a most frequent pair, at the first turn that was not greedy


class Greediness(NamedTuple):
    finding: Finding | None = None  # a warning, or a notice that says why the rules could not be replayed
    is_due_to_overlaps: bool = False  # whether allowing overlaps would make the warning go away


def check_greediness(slp: SLP, allow_overlaps: bool) -> Greediness:
    """Test whether each rule was a most frequent pair. All rules but the start must be pairs."""
    # `origin` is the written rule that an SLP's rule came from, and is negative for a terminal that has none.
    rules = np.flatnonzero((slp.origin >= 0) & (slp.origin != slp.written.start))
    if not len(rules):
        return Greediness()
    rules_in_file_order = rules[np.argsort(slp.origin[rules])]
    try:
        rules = _order_of_creation(slp, rules_in_file_order)
        replay = _replay(slp, rules, allow_overlaps)
    except LimitError as error:
        message = f"the order of the rules was not checked against Re-Pair: {error}"
        return Greediness(Finding("notice", "not-counted", message))
    bad_turns = np.flatnonzero(replay.chosen_counts < replay.best_counts)
    if not len(bad_turns):
        return Greediness()
    warning = _not_greedy_warning(slp, rules, replay, bad_turns, allow_overlaps)
    return Greediness(
        warning, is_due_to_overlaps=bool((replay.overlapping_counts >= replay.best_counts).all())
    )


def _not_greedy_warning(
    slp: SLP, rules: np.ndarray, replay: _Replay, bad_turns: np.ndarray, allow_overlaps: bool
) -> Finding:
    """Describe the first of `bad_turns`, the turns that were not greedy. `rules` has the rule of each turn."""
    chosen_counts, _, best_counts, (better_left, better_right) = replay
    turn = int(bad_turns[0])
    rule = int(rules[turn])
    message = (
        f"{slp.show_rule(rule)}, rule {turn + 1:,} in order, was not a most frequent pair: it occurred "
        f"{counted(int(chosen_counts[turn]), 'time')}, and {slp.name(better_left)} {slp.name(better_right)} "
        f"occurred {counted(int(best_counts[turn]), 'time')}."
    )
    if not allow_overlaps and (better_left == better_right or slp.left[rule] == slp.right[rule]):
        message += " In a run, pairs count without overlaps: aaa holds one."
    if len(bad_turns) > 1:
        worst_turn = int((best_counts - chosen_counts).argmax())
        message += (
            f" The same holds for {len(bad_turns):,} of {len(rules):,} rules; "
            f"the widest gap is {chosen_counts[worst_turn]:,} against {best_counts[worst_turn]:,}."
        )
    finding = slp.written.finding("warning", "repair-not-greedy", message, int(slp.origin[rule]))
    return replace(finding, count=len(bad_turns))


def _order_of_creation(slp: SLP, rules: np.ndarray) -> np.ndarray:
    """Return `rules` as they are or reversed, whichever has each rule after its children.

    Raises `LimitError` if neither has, so that the caller reports them as not replayed.
    """
    for order in (rules, rules[::-1].copy()):
        turn_of = np.full(slp.rule_count, -1)  # terminals are there before the first turn
        turn_of[order] = np.arange(len(order))
        later_child_turn = np.maximum(turn_of[slp.left[order]], turn_of[slp.right[order]])
        if (later_child_turn < turn_of[order]).all():
            return order
    raise LimitError("they do not stand in an order in which they could have been made")


@progress.doing("replaying the rules")
def _replay(slp: SLP, rules: np.ndarray, allow_overlaps: bool = False) -> _Replay:
    """Apply `rules` to the text in this order. Raises `LimitError` if the text is too long for that."""
    if slp.length > _MAX_SYMBOLS:
        raise LimitError(f"the text has {brief(slp.length)} symbols, and the limit is {_MAX_SYMBOLS:,}")
    with limits.reserving_memory(slp.length * _BYTES_PER_SYMBOL, "replaying them"):
        # `occurrences` lists the cells of the first rule's occurrences, then of the second's, and so on.
        # Each turn's part of it stops at `turn_ends[turn]`.
        turn_ends = np.cumsum(slp.vocc[rules])
        occurrences = np.empty(turn_ends[-1], np.int32)
        next_free = np.full(slp.rule_count, _NONE, np.int64)
        next_free[rules] = turn_ends - slp.vocc[rules]
        cells = np.empty((slp.length, 4), np.int32)
        _fill_cells(slp.left, slp.right, next_free, occurrences, cells)

        first_pairs = _number_terminal_pairs(cells[:, _SYMBOL], len(slp.terminals))
        # Each replacement can make two new pairs, one with each neighbor.
        counts = np.zeros(int(first_pairs.max()) + 1 + 2 * len(occurrences), np.int32)
        chosen_counts, overlapping_counts, best_counts = np.zeros((3, len(rules)), np.int64)
        replay = _Replay(chosen_counts, overlapping_counts, best_counts, better_pair=np.full(2, _NONE))
        stop = parallel.stop_flag()

        def fraction_done() -> float:
            """Return the share of the occurrences whose turns have been played. Each such turn has a best count."""
            turns = np.count_nonzero(best_counts)
            return turn_ends[turns - 1] / turn_ends[-1] if turns else 0.0

        parallel.run_one(
            "replaying the rules",
            lambda: _play_turns(
                slp.lengths,
                rules,
                turn_ends,
                occurrences,
                cells,
                first_pairs,
                counts,
                allow_overlaps,
                *replay,
                stop,
            ),
            fraction_done,
            stop,
        )
    return replay


def _number_terminal_pairs(text: np.ndarray, terminal_count: int) -> np.ndarray:
    """Return an id for the pair at each offset. Equal pairs have one id, and all ids are below the text's length.

    `text` holds terminal rules, which are numbered from 0 to `terminal_count` − 1.
    """
    pairs = text[:-1].astype(np.int64) * terminal_count + text[1:]
    if terminal_count**2 > len(text):
        pairs = np.unique(pairs, return_inverse=True)[1]
    return pairs.astype(np.int32)


@kernel(many_passes=True)
def _fill_cells(
    left: np.ndarray, right: np.ndarray, next_free: np.ndarray, occurrences: np.ndarray, cells: np.ndarray
) -> None:
    """Walk the derivation tree, putting each terminal in a cell and listing each rule's occurrences in order.

    Args:
        left: Each rule's left child, or _NONE for a terminal rule. The last rule is the root.
        right: Each rule's right child.
        next_free: For each rule, the index in `occurrences` for its next one, or _NONE if it is not replayed.
        occurrences: Filled with the cell at which each occurrence begins.
        cells: Filled with the text, as yet with no pairs.
    """
    stack = [np.int64(len(left) - 1)]
    cell = 0
    while stack:
        rule = stack.pop()
        if left[rule] == _NONE:
            cells[cell, _SYMBOL] = rule
            cells[cell, _PAIR] = _NONE
            cells[cell, _PREVIOUS] = cell - 1
            cells[cell, _OTHER_END] = cell
            cell += 1
            continue
        if next_free[rule] != _NONE:
            occurrences[next_free[rule]] = cell
            next_free[rule] += 1
        stack.append(np.int64(right[rule]))
        stack.append(np.int64(left[rule]))


@kernel(many_passes=True)
def _play_turns(
    lengths: np.ndarray,
    rules: np.ndarray,
    turn_ends: np.ndarray,
    occurrences: np.ndarray,
    cells: np.ndarray,
    first_pairs: np.ndarray,
    counts: np.ndarray,
    allow_overlaps: bool,
    chosen_counts: np.ndarray,
    overlapping_counts: np.ndarray,
    best_counts: np.ndarray,
    better_pair: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Count the text's pairs, then apply each rule in turn, and record how its pair compared with the best one.

    Args:
        lengths: The length of each rule's text.
        rules: The rule to apply in each turn.
        turn_ends: For each turn, the index at which its part of `occurrences` ends.
        occurrences: The cells at which the first turn's rule begins, then those of the second turn's, and so on.
        cells: The text, as yet with no pairs. The rules are applied to it in place.
        first_pairs: The id of the pair at each offset of the text, before any turn. Equal pairs have one id.
        counts: Zeros, with room for every pair id that the turns can make.
        allow_overlaps: Whether `chosen_counts` are to include overlaps.
        chosen_counts: Filled with how often each turn's pair occurred.
        overlapping_counts: Filled likewise, but always with overlaps.
        best_counts: Filled with how often the most frequent pair occurred, at each turn.
        better_pair: Two times _NONE. The first turn that is not greedy puts a most frequent pair's symbols here.
        stop: See `parallel.stop_flag`.
    """
    size = len(cells)
    highest_count = size // 2  # no pair can occur more often without overlaps
    histogram = np.zeros(highest_count + 2, np.int32)
    doubles = np.zeros(len(lengths), np.int32)
    tally = (counts, histogram, doubles)
    for cell in range(size - 1):
        _add_pair(cells, lengths, cell, first_pairs[cell], tally)

    new_pair_ids = np.full(2 * len(lengths), _NONE, np.int32)  # scratch: two pairs for each neighbor
    next_id = int(first_pairs.max()) + 1
    for turn in range(len(rules)):
        if stop[0]:
            return
        rule = rules[turn]
        turn_begin = turn_ends[turn - 1] if turn else 0
        rule_cells = occurrences[turn_begin : turn_ends[turn]]

        while not histogram[highest_count]:
            highest_count -= 1
        first = rule_cells[0]
        left = cells[first, _SYMBOL]
        count = counts[cells[first, _PAIR]]
        is_double = left == cells[first + lengths[left], _SYMBOL]
        overlapping_counts[turn] = doubles[left] if is_double else count
        chosen_counts[turn] = overlapping_counts[turn] if allow_overlaps else count
        best_counts[turn] = highest_count
        if chosen_counts[turn] < highest_count and better_pair[0] == _NONE:
            _find_pair_with_count(cells, lengths, counts, highest_count, better_pair)

        # The new pairs are counted only afterwards, when each neighbor has its final symbol.
        _apply_rule(cells, lengths, rule, rule_cells, tally)
        next_id = _add_new_pairs(cells, lengths, rule, rule_cells, tally, new_pair_ids, next_id)


@kernel_helper
def _apply_rule(
    cells: np.ndarray,
    lengths: np.ndarray,
    rule: int,
    rule_cells: np.ndarray,
    tally: _Tally,
) -> None:
    """Put the rule into each of `rule_cells`. That ends the pair there, and the pairs with its two neighbors."""
    for begin in rule_cells:
        right_child = np.int32(begin + lengths[cells[begin, _SYMBOL]])  # Numba needs one type in the tuple
        for cell in (cells[begin, _PREVIOUS], begin, right_child):
            if cell >= 0 and cells[cell, _PAIR] != _NONE:
                _remove_pair(cells, lengths, int(cell), tally)
        cells[begin, _SYMBOL] = rule
        following = begin + lengths[rule]
        if following < len(cells):
            cells[following, _PREVIOUS] = begin


@kernel_helper
def _add_new_pairs(
    cells: np.ndarray,
    lengths: np.ndarray,
    rule: int,
    rule_cells: np.ndarray,
    tally: _Tally,
    new_pair_ids: np.ndarray,
    first_id: int,
) -> int:
    """Record the pairs that the rule makes with its neighbors, with ids from `first_id`. Return the next free id.

    A new pair always contains the rule, so its other symbol X identifies it, and no hash table is needed:
    `new_pair_ids[2 * X]` is the id of "X rule", and `new_pair_ids[2 * X + 1]` is that of "rule X".
    """
    next_id = first_id
    for begin in rule_cells:
        for cell in (cells[begin, _PREVIOUS], begin):
            if cell < 0 or cells[cell, _PAIR] != _NONE:
                continue
            following = cell + lengths[cells[cell, _SYMBOL]]
            if following < len(cells):
                key = 2 * cells[following, _SYMBOL] + 1 if cell == begin else 2 * cells[cell, _SYMBOL]
                if new_pair_ids[key] < first_id:  # unset, or left from an earlier turn
                    new_pair_ids[key] = next_id
                    next_id += 1
                _add_pair(cells, lengths, cell, new_pair_ids[key], tally)
    return next_id


@kernel_helper
def _find_pair_with_count(
    cells: np.ndarray, lengths: np.ndarray, counts: np.ndarray, count: int, symbols: np.ndarray
) -> None:
    """Put into `symbols` the leftmost pair that occurs at least `count` times. There must be one."""
    cell = 0
    while counts[cells[cell, _PAIR]] < count:
        cell += lengths[cells[cell, _SYMBOL]]
    symbols[0] = cells[cell, _SYMBOL]
    symbols[1] = cells[cell + lengths[cells[cell, _SYMBOL]], _SYMBOL]


@kernel_helper
def _add_pair(cells: np.ndarray, lengths: np.ndarray, cell: int, pair: int, tally: _Tally) -> None:
    """Record that the pair with the id `pair` begins at a cell. The pairs of a run must be added from left to right.

    A run of k symbols counts as k // 2 pairs, so the count rises only when the run's length becomes even.
    """
    counts, histogram, doubles = tally
    width = lengths[cells[cell, _SYMBOL]]
    following = cell + width
    raises_count = True
    if cells[cell, _SYMBOL] == cells[following, _SYMBOL]:
        doubles[cells[cell, _SYMBOL]] += 1
        extends_run = cell != 0 and cells[cells[cell, _PREVIOUS], _PAIR] == pair
        first = cells[cell, _OTHER_END] if extends_run else cell
        cells[first, _OTHER_END] = following
        cells[following, _OTHER_END] = first
        run_length = (following - first) // width + 1
        raises_count = run_length % 2 == 0
    cells[cell, _PAIR] = pair
    if raises_count:
        histogram[counts[pair]] -= 1
        counts[pair] += 1
        histogram[counts[pair]] += 1


@kernel_helper
def _remove_pair(cells: np.ndarray, lengths: np.ndarray, cell: int, tally: _Tally) -> None:
    """Forget the pair that begins at a cell.

    Inside a run, this splits the run in two. The count then falls only if both parts have an odd length:
    a|aaa has one pair fewer than aaaa, while aa|aa and a|aa have lost none.
    """
    counts, histogram, doubles = tally
    width = lengths[cells[cell, _SYMBOL]]
    following = cell + width
    pair = cells[cell, _PAIR]
    lowers_count = True
    if cells[cell, _SYMBOL] == cells[following, _SYMBOL]:
        doubles[cells[cell, _SYMBOL]] -= 1
        # Walk outwards in both directions until the nearer end of the run, which knows the farther one.
        first = cell
        last = following
        while cells[last, _PAIR] == pair and first and cells[cells[first, _PREVIOUS], _PAIR] == pair:
            first -= width
            last += width
        if cells[last, _PAIR] != pair:
            first = cells[last, _OTHER_END]
        last = cells[first, _OTHER_END]

        cells[first, _OTHER_END] = cell
        cells[cell, _OTHER_END] = first
        cells[following, _OTHER_END] = last
        cells[last, _OTHER_END] = following
        left_length = (cell - first) // width + 1
        right_length = (last - following) // width + 1
        lowers_count = left_length % 2 == 1 and right_length % 2 == 1
    cells[cell, _PAIR] = _NONE
    if lowers_count:
        histogram[counts[pair]] -= 1
        counts[pair] -= 1
        histogram[counts[pair]] += 1

"""Re-Pair: replace a most frequent pair of neighboring symbols with a new rule, until no pair occurs twice.

Source: Larsson and Moffat, "Off-line dictionary-based compression", Proceedings of the IEEE 88(11), 2000.

Each replacement is a *round*. "abcabc" takes two: it becomes R1 c R1 c, and then R2 R2. Pairs are counted without
overlaps, so "aaa" has two *occurrences* of "aa", but a *count* of 1.

>>> from slpviz.grammar import BYTES
>>> grammar = compress(BYTES.encode(b"abcabc"), BYTES)
>>> [grammar.show_body(rule) for rule in range(grammar.rule_count)]
["'a' 'b'", "R1 'c'", 'R2 R2']

Linear time rests on two facts. All occurrences of a pair come into being in one round, so they are listed once, in
text order, and those that vanish later are skipped when they are met. And a count only falls after that round, so a
pair waits in the queue for its last known count, and moves to a lower one if that turns out to be stale.

Data layout
-----------
Inside this module a symbol is a *code*: the text's *letters*, its distinct values in ascending order, are numbered
from 0, and the rules follow them.

`cells` is the text, one row for each symbol, between two `_EDGE` cells. A cell holds its symbol and the number of
the pair that begins there. A replacement writes the rule into the first of its two cells, and the second becomes
part of a *hole*, a stretch of dead cells. To be crossed in one step, a hole keeps a link at each end:

    in `_SYMBOL` of its first cell    _HOLE - (the next live cell)
    in `_PAIR` of its last cell       ~(the previous live cell)

Here "abc" has the codes 0, 1 and 2, and "ab" is replaced by the rule 3. Cell 2 is then a hole between 1 and 3.

>>> cells = np.array([[_EDGE, 0], [0, 0], [1, 0], [2, 0], [_EDGE, 0]])
>>> _replace_occurrence(cells, 1, 3, pairs=np.zeros((1, 4)))
>>> cells.tolist()
[[-1, 0], [3, 0], [-5, -2], [2, 0], [-1, 0]]
>>> int(_next_cell(cells, 1)), int(_previous_cell(cells, 3))
(3, 1)

A new pair has no number yet. Until `_list_new_pairs` gives it one, its cells hold a *key*: a small integer that is
the same for equal pairs, and indexes `key_counts`. Only pairs with a count of 2 or more get a number.

`pairs` has a row for each numbered pair, and `pool[begin:end]` lists the cells where that pair began when it was new.
`queues[count]` is a linked list of the pairs that were last known to have that count. `state` has three counters: the
pairs that have been numbered, the entries of `pool` that are in use, and the occurrences that have been replaced.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from slpviz.compressors.common import pair_grammar
from slpviz.grammar import Alphabet, Grammar
from slpviz.grammar.plain_text import byte_counts
from slpviz.support import parallel
from slpviz.support.jit import kernel, kernel_helper

_SYMBOL, _PAIR = range(2)  # columns of `cells`
_COUNT, _BEGIN, _END, _NEXT_IN_QUEUE = range(4)  # columns of `pairs`
_HEAD, _TAIL = range(2)  # columns of `queues`
_KEY_OCCURRENCES, _KEY_COUNT, _KEY_PAIR = range(3)  # columns of `key_counts`
_PAIRS_MADE, _POOL_USED, _REPLACED = range(3)  # entries of `state`

_NO_PAIR = 0  # pairs are numbered from 1, so that untouched memory stands for none
_EDGE = -1  # the symbol of the cell at each end of the text
_HOLE = -2  # a cell with this symbol, or a lower one, is dead
_FORWARDS, _BACKWARDS = True, False  # the direction in which `_count_lost` looks
_BLOCK_SIZE = 1 << 18  # symbols that are encoded at a time, which keeps the int64 temporaries small


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    """Return Re-Pair's grammar, with the rules in the order in which they were made."""
    letters = np.flatnonzero(byte_counts(values) if values.itemsize == 1 else np.bincount(values))
    rules, sequence = _rules_and_sequence(values, letters)

    def to_symbols(codes: np.ndarray) -> np.ndarray:
        """Turn codes into a `Grammar`'s body symbols: ~value for a letter, and its index for a rule."""
        return np.where(codes < len(letters), ~letters.take(codes, mode="clip"), codes - len(letters))

    return pair_grammar(alphabet, to_symbols(rules), to_symbols(sequence))


def undo_rounds(grammar: Grammar) -> Iterator[list[int]]:
    """Yield the sequence after each round, from the last round back, and finally the text itself.

    `grammar` must come from `compress`, since the sequences are found by undoing its rules in order. They hold body
    symbols, not codes: here 0 and 1 are rules, and -98, -99 and -100 are the terminals ~value for a, b and c.

    >>> from slpviz.grammar import BYTES
    >>> list(undo_rounds(compress(BYTES.encode(b"abcabc"), BYTES)))
    [[1, 1], [0, -100, 0, -100], [-98, -99, -100, -98, -99, -100]]
    """
    sequence = grammar.body(grammar.start).tolist()
    yield sequence
    for rule in range(grammar.start - 1, -1, -1):
        body = grammar.body(rule).tolist()
        sequence = [part for symbol in sequence for part in (body if symbol == rule else [symbol])]
        yield sequence


def _rules_and_sequence(values: np.ndarray, letters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Run all rounds, and return the rules' bodies and the final sequence, as codes.

    The arrays are sized for the worst case, and cost nothing until they are touched.
    """
    n = len(values)
    cells = _initial_cells(values, letters)
    # A round replaces at least two occurrences, so there are at most n / 2 rules, and each code has two keys.
    key_counts = np.zeros((n + 2 * len(letters) + 4, 3), np.int32)
    queues = np.zeros((n // 2 + 2, 2), np.int32)
    # The text has under n occurrences, and each of under n replacements makes two more. A pair takes at least two.
    pairs = np.empty((3 * n // 2 + 2, 4), np.int32)
    rules = np.empty((n // 2, 2), np.int32)
    pool = np.empty(3 * n, np.int32)
    keyed_cells = np.empty(n + 1, np.int32)
    state = np.zeros(3, np.int64)
    stop = parallel.stop_flag()
    arguments = (cells, len(letters), keyed_cells, key_counts, pairs, pool, queues, state, rules, stop)
    rule_count = parallel.run_one(
        "compressing", partial(_run_rounds, *arguments), lambda: state[_REPLACED] / (n + 1), stop
    )
    del arguments, key_counts, pairs, pool, keyed_cells  # free them before the results take more memory
    symbols = cells[:, _SYMBOL]
    return rules[:rule_count].copy(), symbols[symbols >= 0]


def _initial_cells(values: np.ndarray, letters: np.ndarray) -> np.ndarray:
    """Return the cells of the text, each with its letter's code and the key of the pair that begins there."""
    n = len(values)
    code_of = np.zeros(letters.max(initial=0) + 1, np.int32)
    code_of[letters] = np.arange(len(letters))
    cells = np.zeros((n + 2, 2), np.int32)
    cells[[0, -1], _SYMBOL] = _EDGE
    # With many letters the keys would not fit `key_counts`. Their ranks do, but need the whole text in one block.
    needs_ranks = len(letters) ** 2 > n
    step = max(n, 1) if needs_ranks else _BLOCK_SIZE
    for begin in range(0, n, step):
        codes = code_of[values[begin : begin + step + 1]]
        keys = codes[:-1].astype(np.int64) * len(letters) + codes[1:]
        if needs_ranks:
            keys = np.unique(keys, return_inverse=True)[1]
        block = cells[begin + 1 :]
        block[: len(codes), _SYMBOL] = codes
        block[: len(keys), _PAIR] = keys
    return cells


@kernel(allocates=False)
def _run_rounds(
    cells: np.ndarray,
    letter_count: int,
    keyed_cells: np.ndarray,
    key_counts: np.ndarray,
    pairs: np.ndarray,
    pool: np.ndarray,
    queues: np.ndarray,
    state: np.ndarray,
    rules: np.ndarray,
    stop: np.ndarray,
) -> int:
    """Replace pairs in `cells` until none counts twice. Write the bodies to `rules`, and return their number.

    Args:
        cells: The text, with the key of each pair. Its live cells end up as the start rule's body.
        letter_count: The number of letters, and so the first rule's code.
        keyed_cells: Room to list the cells in which a round has written a key.
        key_counts: Zeros, with a row for each key: its occurrences, its count, and the pair's number once it has one.
        pairs: Room for each numbered pair's count, its range in `pool`, and the next pair in its queue.
        pool: Room for the lists of the pairs' occurrences.
        queues: Zeros, with a row for each count: the first and the last pair in its queue.
        state: The three counters, at zero. Another thread reads `_REPLACED` to show the progress.
        rules: Gets the two codes of each rule's body.
        stop: A `parallel.stop_flag`.
    """
    n = len(cells) - 2
    rule_count = 0
    count = n // 2  # no pair has a higher count, now or later
    keyed_count = n - 1  # at first, every pair of the text has a key
    while True:
        is_first_round = rule_count == 0
        _list_new_pairs(
            cells, keyed_cells, keyed_count, is_first_round, key_counts, pairs, pool, queues, state
        )
        if state[_POOL_USED] > 3 * n // 2:  # half of the pool, so that the rest of it is seldom touched
            _drop_stale_occurrences(cells, pairs, pool, state)
        pair, count = _pop_most_frequent(count, pairs, queues)
        if pair == _NO_PAIR or stop[0]:
            return rule_count

        new_symbol = letter_count + rule_count
        occurrences = pool[pairs[pair, _BEGIN] : pairs[pair, _END]]
        replaced = 0
        for cell in occurrences:
            if cells[cell, _PAIR] == pair:  # otherwise the occurrence has vanished
                rules[rule_count, 0] = cells[cell, _SYMBOL]
                rules[rule_count, 1] = cells[_next_cell(cells, cell), _SYMBOL]
                _replace_occurrence(cells, cell, new_symbol, pairs)
                occurrences[replaced] = cell
                replaced += 1
        keyed_count = _write_new_keys(cells, occurrences[:replaced], new_symbol, keyed_cells)
        pairs[pair, _COUNT] = 0
        rule_count += 1
        state[_REPLACED] += count


@kernel_helper
def _next_cell(cells: np.ndarray, cell: int) -> int:
    """Return the next live cell, across a hole if there is one."""
    symbol = cells[cell + 1, _SYMBOL]
    return cell + 1 if symbol >= _EDGE else _HOLE - symbol


@kernel_helper
def _previous_cell(cells: np.ndarray, cell: int) -> int:
    """Return the previous live cell, across a hole if there is one."""
    pair = cells[cell - 1, _PAIR]
    return cell - 1 if pair >= 0 else ~pair


@kernel_helper
def _replace_occurrence(cells: np.ndarray, cell: int, new_symbol: int, pairs: np.ndarray) -> None:
    """Replace the pair at `cell` with a rule's code, and lower the counts of the two pairs that overlapped it."""
    before = _previous_cell(cells, cell)
    second = _next_cell(cells, cell)
    after = _next_cell(cells, second)
    left_pair = cells[before, _PAIR]
    right_pair = cells[second, _PAIR]
    if left_pair != _NO_PAIR:
        pairs[left_pair, _COUNT] -= _count_lost(cells, cell, _BACKWARDS)
    if right_pair != _NO_PAIR and right_pair != cells[cell, _PAIR]:
        pairs[right_pair, _COUNT] -= _count_lost(cells, second, _FORWARDS)
    cells[before, _PAIR] = cells[cell, _PAIR] = cells[second, _PAIR] = _NO_PAIR
    cells[cell, _SYMBOL] = new_symbol
    cells[second, _SYMBOL] = _HOLE
    # All cells between `cell` and `after` are now one hole.
    cells[cell + 1, _SYMBOL] = _HOLE - after
    cells[after - 1, _PAIR] = ~cell


@kernel_helper
def _count_lost(cells: np.ndarray, leaving: int, forwards: bool) -> int:
    """Return how far a pair's count falls when the cell `leaving` goes: its first if `forwards`, or else its second.

    That is 1, unless the pair lies in a run of odd length: "aaa" and "aa" both count "aa" once. Measuring runs
    keeps the time linear, since together they are at most three times as long as this round's count.
    """
    run_length = 0
    cell = leaving
    while cells[cell, _SYMBOL] == cells[leaving, _SYMBOL]:
        run_length += 1
        cell = _next_cell(cells, cell) if forwards else _previous_cell(cells, cell)
    return 1 if run_length == 1 or run_length % 2 == 0 else 0


@kernel_helper
def _write_new_keys(cells: np.ndarray, replaced: np.ndarray, new_symbol: int, keyed_cells: np.ndarray) -> int:
    """Give a key to each pair that holds the new symbol. List their cells in order, and return how many there are.

    `replaced` lists the cells where this round has written `new_symbol`, and the result goes to `keyed_cells`.
    The key of (x, new) is 2x, and that of (new, x) is 2x + 1. The pair (new, new) is of the second kind.
    """
    keyed_count = 0
    for cell in replaced:
        before = _previous_cell(cells, cell)
        following_symbol = cells[_next_cell(cells, cell), _SYMBOL]
        if 0 <= cells[before, _SYMBOL] < new_symbol:
            cells[before, _PAIR] = 2 * cells[before, _SYMBOL]
            keyed_cells[keyed_count] = before
            keyed_count += 1
        if following_symbol != _EDGE:
            cells[cell, _PAIR] = 2 * following_symbol + 1
            keyed_cells[keyed_count] = cell
            keyed_count += 1
    return keyed_count


@kernel_helper
def _list_new_pairs(
    cells: np.ndarray,
    keyed_cells: np.ndarray,
    keyed_count: int,
    is_first_round: bool,
    key_counts: np.ndarray,
    pairs: np.ndarray,
    pool: np.ndarray,
    queues: np.ndarray,
    state: np.ndarray,
) -> None:
    """Turn each key that counts twice into a numbered and queued pair, and any other key into `_NO_PAIR`.

    The keys are in the cells that `keyed_cells[:keyed_count]` lists. In the first round they are in all cells but the
    last, which need no list. A new pair's occurrences are added to `pool`. `key_counts` is all zero before and after.
    """
    overlaps = False  # whether this occurrence overlaps one that was counted
    last = 0
    for k in range(keyed_count):
        cell = k + 1 if is_first_round else keyed_cells[k]
        key = cells[cell, _PAIR]
        overlaps = k > 0 and key == cells[last, _PAIR] and _next_cell(cells, last) == cell and not overlaps
        key_counts[key, _KEY_OCCURRENCES] += 1
        key_counts[key, _KEY_COUNT] += 0 if overlaps else 1
        last = cell

    for k in range(keyed_count):
        cell = k + 1 if is_first_round else keyed_cells[k]
        key = cells[cell, _PAIR]
        if key_counts[key, _KEY_COUNT] >= 2 and key_counts[key, _KEY_PAIR] == _NO_PAIR:
            state[_PAIRS_MADE] += 1
            pair = key_counts[key, _KEY_PAIR] = state[_PAIRS_MADE]
            pairs[pair, _COUNT] = key_counts[key, _KEY_COUNT]
            pairs[pair, _BEGIN] = pairs[pair, _END] = state[_POOL_USED]
            state[_POOL_USED] += key_counts[key, _KEY_OCCURRENCES]
            _enqueue(pair, pairs, queues)
        pair = cells[cell, _PAIR] = key_counts[key, _KEY_PAIR]
        if pair != _NO_PAIR:
            pool[pairs[pair, _END]] = cell
            pairs[pair, _END] += 1
        key_counts[key, _KEY_OCCURRENCES] -= 1
        if key_counts[key, _KEY_OCCURRENCES] == 0:  # that was the key's last cell
            key_counts[key, _KEY_COUNT] = key_counts[key, _KEY_PAIR] = 0


@kernel_helper
def _drop_stale_occurrences(
    cells: np.ndarray, pairs: np.ndarray, pool: np.ndarray, state: np.ndarray
) -> None:
    """Compact the pool to the occurrences that still exist, of the pairs that still count twice.

    At most n are left, so this happens at most four times.
    """
    used = 0
    for pair in range(1, state[_PAIRS_MADE] + 1):
        begin = pairs[pair, _BEGIN]
        end = pairs[pair, _END] if pairs[pair, _COUNT] >= 2 else begin
        pairs[pair, _BEGIN] = used
        for cell in pool[begin:end]:
            # Branch-free, in a hot loop: a stale cell is written too, and then overwritten.
            pool[used] = cell
            used += int(cells[cell, _PAIR] == pair)
        pairs[pair, _END] = used
    state[_POOL_USED] = used


@kernel_helper
def _pop_most_frequent(count: int, pairs: np.ndarray, queues: np.ndarray) -> tuple[int, int]:
    """Take a most frequent pair off the queues, searching from `count` down, and return it with its count.

    The pair is `_NO_PAIR` if none counts twice.
    """
    while count >= 2:
        pair = int(queues[count, _HEAD])
        if pair == _NO_PAIR:
            count -= 1
            continue
        queues[count, _HEAD] = pairs[pair, _NEXT_IN_QUEUE]
        if pairs[pair, _COUNT] >= count:
            return pair, count
        _enqueue(pair, pairs, queues)  # its count has fallen since it was queued
    return _NO_PAIR, count


@kernel_helper
def _enqueue(pair: int, pairs: np.ndarray, queues: np.ndarray) -> None:
    """Put a pair that counts twice or more at the end of its count's queue.

    Taking old pairs before new ones keeps the grammar shallow.
    """
    count = pairs[pair, _COUNT]
    if count >= 2:
        if queues[count, _HEAD] == _NO_PAIR:
            queues[count, _HEAD] = pair
        else:
            pairs[queues[count, _TAIL], _NEXT_IN_QUEUE] = pair
        queues[count, _TAIL] = pair
        pairs[pair, _NEXT_IN_QUEUE] = _NO_PAIR

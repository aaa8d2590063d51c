"""Re-Pair (Larsson and Moffat): replace a most frequent pair with a new rule until no pair occurs twice.

Linear time rests on two facts. All occurrences of a pair come into being in one round, so they are listed
once, in order, and struck out lazily. And counts only fall after that, so a pair waits in the bucket of its
last known count and is moved down when it turns out stale. Pairs are counted without overlaps.
"""

from collections.abc import Iterator

import numpy as np

from slpviz.compressors.common import pair_grammar
from slpviz.grammar import Alphabet, Grammar
from slpviz.support import parallel
from slpviz.support.jit import inlined, kernel

_SYMBOL, _PAIR, _BEFORE, _AFTER = range(4)  # columns of `cells`, a linked list of the text
_COUNT, _BEGIN, _END, _QUEUED = range(4)  # columns of `pairs`; occurrences are pool[begin:end]
_PAIRS_MADE, _POOL_USED, _REPLACED = range(3)  # entries of `state`
_NONE = 0  # pairs are numbered from 1, so that untouched memory stands for none
_EDGE = -1  # the symbol of the cells at both ends


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    n = len(values)
    cells, keys = (
        np.empty((n + 2, 4), np.int32),
        np.zeros(n + 3, np.int64 if values.itemsize > 1 else np.int32),
    )
    letters = _number_pairs(values, cells, keys)
    if len(letters) ** 2 > n:  # too sparse to index a table
        keys = np.unique(keys, return_inverse=True)[1]
    keys = keys.astype(np.int32, copy=False)
    # Sized for the worst case, and made by NumPy, whose zeroed memory costs nothing until it is touched.
    tallies, pairs = (
        np.zeros((n + 2 * len(letters) + 4, 3), np.int32),
        np.empty((3 * n // 2 + 2, 4), np.int32),
    )
    pool, queues, state = (
        np.empty(3 * n, np.int32),
        np.zeros((n // 2 + 2, 2), np.int32),
        np.zeros(3, np.int64),
    )
    rules = parallel.run_one(
        "compressing",
        lambda: _replace_pairs(cells, keys, len(letters), tallies, pairs, pool, queues, state),
        lambda: state[_REPLACED] / (n + 1),
    )

    def symbols(codes: np.ndarray) -> np.ndarray:
        return np.where(codes < len(letters), ~letters.take(codes, mode="clip"), codes - len(letters))

    return pair_grammar(alphabet, symbols(rules), symbols(cells[cells[:, _SYMBOL] != _EDGE, _SYMBOL]))


def rounds(grammar: Grammar) -> Iterator[list[int]]:
    """The sequence before each rule was made and at the end, last first, found by undoing the rules."""
    sequence = grammar.side(grammar.start).tolist()
    yield sequence
    for rule in range(grammar.start - 1, -1, -1):
        side = grammar.side(rule).tolist()
        sequence = [part for symbol in sequence for part in (side if symbol == rule else [symbol])]
        yield sequence


@kernel
def _number_pairs(values: np.ndarray, cells: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Fill in the cells, with letters numbered densely, and a key for each pair. Returns the letters."""
    is_letter = np.zeros(int(values.max()) + 1 if len(values) else 0, np.bool_)
    for value in values:
        is_letter[value] = True
    letters, codes = np.flatnonzero(is_letter), np.cumsum(is_letter) - 1
    for at in range(len(cells)):
        cells[at, _SYMBOL] = codes[values[at - 1]] if 0 < at <= len(values) else _EDGE
        cells[at, _PAIR], cells[at, _BEFORE], cells[at, _AFTER] = _NONE, at - 1, at + 1
    for at in range(len(values) - 1):
        keys[at] = codes[values[at]] * len(letters) + codes[values[at + 1]]
    return letters


@kernel
def _replace_pairs(
    cells: np.ndarray,
    keys: np.ndarray,
    letter_count: int,
    tallies: np.ndarray,
    pairs: np.ndarray,
    pool: np.ndarray,
    queues: np.ndarray,
    state: np.ndarray,
) -> np.ndarray:
    """`keys` comes in numbering the text's pairs, and then serves to number each round's new ones."""
    n = len(cells) - 2
    places, rules, made = np.arange(1, n + 4, dtype=np.int32), np.empty((n // 2, 2), np.int32), 0
    _list_new_pairs(cells, keys, places, n - 1, tallies, pairs, pool, queues, state)
    for count in range(n // 2, 1, -1):
        while queues[count, 0] != _NONE:
            pair = queues[count, 0]
            queues[count, 0] = pairs[pair, _QUEUED]
            if pairs[pair, _COUNT] < count:
                _enqueue(pair, pairs, queues)
                continue
            new, done, listed = letter_count + made, 0, pool[pairs[pair, _BEGIN] : pairs[pair, _END]]
            for at in listed:
                if cells[at, _PAIR] == pair:
                    rules[made, 0], rules[made, 1] = cells[at, _SYMBOL], cells[cells[at, _AFTER], _SYMBOL]
                    _merge(cells, at, new, pairs)
                    listed[done] = at
                    done += 1
            size = 0
            for at in listed[:done]:
                before, after = cells[cells[at, _BEFORE], _SYMBOL], cells[cells[at, _AFTER], _SYMBOL]
                if 0 <= before < new:
                    keys[size], places[size] = 2 * before, cells[at, _BEFORE]
                    size += 1
                if after != _EDGE:
                    keys[size], places[size] = 2 * after + 1, at
                    size += 1
            _list_new_pairs(cells, keys, places, size, tallies, pairs, pool, queues, state)
            made += 1
            state[_REPLACED] += count
    return rules[:made]


@inlined
def _merge(cells: np.ndarray, at: int, new: int, pairs: np.ndarray) -> None:
    before, second = cells[at, _BEFORE], cells[at, _AFTER]
    after = cells[second, _AFTER]
    if cells[before, _PAIR] != _NONE:
        pairs[cells[before, _PAIR], _COUNT] -= _loss(cells, at, _BEFORE)
    if cells[second, _PAIR] != _NONE and cells[second, _PAIR] != cells[at, _PAIR]:
        pairs[cells[second, _PAIR], _COUNT] -= _loss(cells, second, _AFTER)
    cells[before, _PAIR] = cells[at, _PAIR] = cells[second, _PAIR] = _NONE
    cells[at, _SYMBOL], cells[second, _SYMBOL] = new, _EDGE
    cells[at, _AFTER], cells[after, _BEFORE] = after, at


@inlined
def _loss(cells: np.ndarray, leaving: int, direction: int) -> int:
    """By how much the neighboring pair's count falls: 1, unless it lies in a run of odd length.

    Measuring runs is paid for: together they are at most three times as long as this round's count.
    """
    size, at = 1, cells[leaving, direction]
    while cells[at, _SYMBOL] == cells[leaving, _SYMBOL]:
        size, at = size + 1, cells[at, direction]
    return 1 if size == 1 or size % 2 == 0 else 0


@inlined
def _list_new_pairs(
    cells: np.ndarray,
    keys: np.ndarray,
    places: np.ndarray,
    size: int,
    tallies: np.ndarray,
    pairs: np.ndarray,
    pool: np.ndarray,
    queues: np.ndarray,
    state: np.ndarray,
) -> None:
    """Record each key that counts twice. A tally is (occurrences, count, pair), and is left at zero."""
    overlaps = False
    for k in range(size):
        in_run = k > 0 and keys[k] == keys[k - 1] and cells[places[k - 1], _AFTER] == places[k]
        overlaps = in_run and not overlaps
        tallies[keys[k], 0] += 1
        tallies[keys[k], 1] += 0 if overlaps else 1
    for k in range(size):
        key = keys[k]
        if tallies[key, 1] >= 2:
            if tallies[key, 2] == _NONE:
                state[_PAIRS_MADE] += 1
                pair = tallies[key, 2] = state[_PAIRS_MADE]
                pairs[pair, _COUNT] = tallies[key, 1]
                pairs[pair, _BEGIN] = pairs[pair, _END] = state[_POOL_USED]
                state[_POOL_USED] += tallies[key, 0]
                _enqueue(pair, pairs, queues)
            pair = cells[places[k], _PAIR] = tallies[key, 2]
            pool[pairs[pair, _END]] = places[k]
            pairs[pair, _END] += 1
    for key in keys[: max(size, 0)]:
        tallies[key, 0] = tallies[key, 1] = tallies[key, 2] = 0


@inlined
def _enqueue(pair: int, pairs: np.ndarray, queues: np.ndarray) -> None:
    """First in, first out: taking old pairs before new ones keeps the grammar shallow."""
    count = pairs[pair, _COUNT]
    if count >= 2:
        if queues[count, 0] == _NONE:
            queues[count, 0] = pair
        else:
            pairs[queues[count, 1], _QUEUED] = pair
        queues[count, 1], pairs[pair, _QUEUED] = pair, _NONE

"""What the compressors share. A symbol in a body is a rule's index, or the negative number ~value for a terminal."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from slpviz.grammar import Alphabet, Grammar, NumberedNames
from slpviz.grammar.binarize import used_rules
from slpviz.grammar.plain_text import MAX_VALUE_FOR_TABLE
from slpviz.support import progress

_SYMBOLS_PER_REPORT = 1 << 15  # this many are also held as Python integers at a time
_BLOCK_SIZE = 1 << 18  # symbols that are looked up at a time, since NumPy first widens them to int64


def ranks_among(letters: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the index of each value among `letters`, which ascend. The indexes are bytes if they fit.

    >>> ranks_among(np.array([7, 900]), np.array([900, 7, 900])).tolist()
    [1, 0, 1]
    """
    ranks = np.empty(len(values), np.uint8 if len(letters) <= 256 else np.uint32)
    rank_of: Callable[[np.ndarray], np.ndarray] = letters.searchsorted
    if (largest := int(letters.max(initial=0))) <= MAX_VALUE_FOR_TABLE:  # a table is quicker than a search
        table = np.zeros(largest + 1, ranks.dtype)
        table[letters] = np.arange(len(letters))
        rank_of = table.take
    for begin in range(0, len(values), _BLOCK_SIZE):
        ranks[begin : begin + _BLOCK_SIZE] = rank_of(values[begin : begin + _BLOCK_SIZE])
    return ranks


def terminals(values: np.ndarray) -> Iterator[int]:
    """Yield the text's symbols as terminals, and report the progress."""
    for begin in range(0, len(values), _SYMBOLS_PER_REPORT):
        progress.report("compressing", begin / len(values))
        block = values[begin : begin + _SYMBOLS_PER_REPORT]
        yield from (~block.astype(np.int64)).tolist()


def pair_grammar(alphabet: Alphabet, pairs: ArrayLike, sequence: ArrayLike) -> Grammar:
    """Return a grammar with the rules R1, R2, … for `pairs`, and the start rule S for `sequence`.

    In both, the symbol k stands for `pairs[k]`, and a pair may use only earlier ones. Unused pairs are dropped, as the
    first is here:

    >>> from slpviz.grammar import BYTES
    >>> grammar = pair_grammar(BYTES, [(~97, ~97), (~97, ~98)], [1, 1])
    >>> grammar.show_body(0), grammar.show_body(grammar.start)
    ("'a' 'b'", 'R1 R1')
    """
    pairs = np.asarray(pairs, np.int64).reshape(-1, 2)
    sequence = np.asarray(sequence, np.int64)

    def assemble(symbols: np.ndarray, pair_count: int) -> Grammar:
        offsets = np.append(np.arange(0, 2 * pair_count + 1, 2), len(symbols))
        return Grammar(alphabet, offsets, symbols, pair_count, NumberedNames(1, pair_count), ordered=True)

    unpruned = assemble(np.concatenate([pairs.ravel(), sequence]), len(pairs))
    is_used = used_rules(unpruned, np.arange(unpruned.rule_count, dtype=np.int32))  # the start rule is last
    symbols = np.concatenate([pairs[is_used[:-1]].ravel(), sequence])
    is_rule = symbols >= 0
    symbols[is_rule] = (np.cumsum(is_used) - 1)[symbols[is_rule]]  # renumber without the unused rules
    return assemble(symbols, int(is_used.sum()) - 1)

"""What the compressors share. Their symbols are those of `Grammar`: a rule's index, or ~value."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from slpviz.grammar import Alphabet, Grammar, NumberedNames
from slpviz.grammar.binarize import used_rules
from slpviz.support import progress

_STEP = 1 << 15


def terminals(values: np.ndarray) -> Iterator[int]:
    """The text's symbols one by one, with progress."""
    for begin in range(0, len(values), _STEP):
        progress.report("compressing", begin / len(values))
        yield from (~values[begin : begin + _STEP].astype(np.int64)).tolist()


def pair_grammar(alphabet: Alphabet, pairs: ArrayLike, sequence: ArrayLike) -> Grammar:
    """Rules R1, R2, … from pairs that use only earlier ones, and the start rule S. Unused pairs are dropped."""
    pairs, sequence = np.asarray(pairs, np.int64).reshape(-1, 2), np.asarray(sequence, np.int64)

    def assemble(symbols: np.ndarray, count: int) -> Grammar:
        offsets = np.append(np.arange(0, 2 * count + 1, 2), len(symbols))
        return Grammar(alphabet, offsets, symbols, count, NumberedNames(1, count), ordered=True)

    whole = assemble(np.concatenate([pairs.ravel(), sequence]), len(pairs))
    used = used_rules(whole, np.arange(whole.rule_count, dtype=np.int32))
    symbols = np.concatenate([pairs[used[:-1]].ravel(), sequence])
    symbols[symbols >= 0] = (np.cumsum(used) - 1)[symbols[symbols >= 0]]
    return assemble(symbols, int(used.sum()) - 1)

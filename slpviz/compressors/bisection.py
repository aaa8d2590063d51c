"""Bisection: cut the text at powers of two, and give equal blocks one rule. A baseline that seeks nothing."""

import numpy as np

from slpviz.compressors.common import pair_grammar
from slpviz.grammar import Alphabet, Grammar


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    blocks = ~values.astype(np.int64)
    levels = [np.zeros((0, 2), np.int64)]
    while len(blocks) > 2:
        pairs, odd_one = blocks[: len(blocks) // 2 * 2].reshape(-1, 2), blocks[len(blocks) // 2 * 2 :]
        keys = (pairs[:, 0] << 32) + pairs[:, 1]
        _, first, rule_of_pair = np.unique(keys, return_index=True, return_inverse=True)
        blocks = np.concatenate([rule_of_pair + sum(map(len, levels)), odd_one])
        levels.append(pairs[first])
    return pair_grammar(alphabet, np.concatenate(levels), blocks)

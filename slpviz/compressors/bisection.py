"""Bisection: cut the text at powers of two, and give equal blocks one rule.

It is a baseline that searches for nothing: a repeat is shared only if its copies happen to be aligned.
"""

import numpy as np

from slpviz.compressors.common import pair_grammar
from slpviz.grammar import Alphabet, Grammar
from slpviz.support import progress


@progress.doing("compressing")
def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    """Pair up neighboring blocks, level by level, until at most two are left.

    >>> from slpviz.grammar import BYTES
    >>> grammar = compress(BYTES.encode(b"ababc"), BYTES)
    >>> [grammar.show_body(rule) for rule in range(grammar.rule_count)]
    ["'a' 'b'", 'R1 R1', "R2 'c'"]
    """
    blocks = ~values.astype(np.int64)  # each is a terminal, ~value, or later a rule's index
    rules_by_level = [np.zeros((0, 2), np.int64)]  # so that a text too short for any has an array to join
    rule_count = 0
    while len(blocks) > 2:
        progress.report(
            "compressing", 1 - len(blocks) / len(values)
        )  # a level's work is in proportion to its blocks
        even_length = len(blocks) // 2 * 2
        pairs = blocks[:even_length].reshape(-1, 2)
        unpaired = blocks[even_length:]
        keys = (pairs[:, 0] << 32) + pairs[:, 1]  # one integer for each pair, the same for equal pairs
        _, first_with_key, rule_of_pair = np.unique(keys, return_index=True, return_inverse=True)
        blocks = np.concatenate([rule_count + rule_of_pair, unpaired])
        rules_by_level.append(pairs[first_with_key])
        rule_count += len(first_with_key)
    return pair_grammar(alphabet, np.concatenate(rules_by_level), blocks)

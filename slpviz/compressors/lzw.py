"""LZW: emit the longest known phrase, and learn it extended by the symbol that follows.

A phrase is held as a body symbol: the terminal ~value if it is one symbol long, and otherwise its rule's index.
"""

import itertools

import numpy as np

from slpviz.compressors.common import pair_grammar, terminals
from slpviz.grammar import Alphabet, Grammar


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    """Return a grammar whose start rule lists the phrases. Those of "ababab" are a, b, ab and ab:

    >>> from slpviz.grammar import BYTES
    >>> grammar = compress(BYTES.encode(b"ababab"), BYTES)
    >>> [grammar.show_body(rule) for rule in range(grammar.rule_count)]
    ["'a' 'b'", "'a' 'b' R1 R1"]
    """
    rules: dict[tuple[int, int], int] = {}  # from a phrase and a symbol to the longer phrase
    sequence: list[int] = []  # its last phrase is still growing
    for symbol in terminals(values):
        if sequence and (sequence[-1], symbol) in rules:
            sequence[-1] = rules[sequence[-1], symbol]
            continue
        if sequence:
            rules[sequence[-1], symbol] = len(rules)
        sequence.append(symbol)
    # Given a list of pairs, NumPy would hold the GIL for several times as long.
    pairs = np.fromiter(itertools.chain.from_iterable(rules), np.int64, 2 * len(rules))
    return pair_grammar(alphabet, pairs, sequence)

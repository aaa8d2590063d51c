"""LZ78: each phrase is the longest earlier phrase that fits, plus one symbol.

A phrase is held as a body symbol: the terminal ~value if it is one symbol long, and otherwise its rule's index.
"""

import itertools

import numpy as np

from slpviz.compressors.common import pair_grammar, terminals
from slpviz.grammar import Alphabet, Grammar


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    """Return a grammar whose start rule lists the phrases. Those of "aababc" are a, ab and abc:

    >>> from slpviz.grammar import BYTES
    >>> grammar = compress(BYTES.encode(b"aababc"), BYTES)
    >>> [grammar.show_body(rule) for rule in range(grammar.rule_count)]
    ["'a' 'b'", "R1 'c'", "'a' R1 R2"]
    """
    rules: dict[tuple[int, int], int] = {}  # from a phrase and a symbol to the longer phrase
    letters: set[int] = set()  # the phrases of one symbol, which need no rule
    sequence: list[int] = []
    phrase = None  # the earlier phrase that has been matched so far
    for symbol in terminals(values):
        if phrase is None:
            if symbol in letters:
                phrase = symbol
            else:
                letters.add(symbol)
                sequence.append(symbol)
        elif (phrase, symbol) in rules:
            phrase = rules[phrase, symbol]
        else:
            new_rule = len(rules)
            rules[phrase, symbol] = new_rule
            sequence.append(new_rule)
            phrase = None
    if phrase is not None:  # the text ends in the middle of a match
        sequence.append(phrase)
    # Given a list of pairs, NumPy would hold the GIL for several times as long.
    pairs = np.fromiter(itertools.chain.from_iterable(rules), np.int64, 2 * len(rules))
    return pair_grammar(alphabet, pairs, sequence)

"""LZ78: each phrase is the longest earlier phrase that fits, plus one symbol."""

import numpy as np

from slpviz.compressors.common import pair_grammar, terminals
from slpviz.grammar import Alphabet, Grammar


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    rules: dict[tuple[int, int], int] = {}
    letters: set[int] = set()  # phrases of one symbol need no rule
    sequence: list[int] = []
    phrase = None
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
            sequence.append(rules.setdefault((phrase, symbol), len(rules)))
            phrase = None
    return pair_grammar(alphabet, list(rules), sequence if phrase is None else [*sequence, phrase])

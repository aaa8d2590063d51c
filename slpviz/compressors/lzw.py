"""LZW: emit the longest known phrase, and learn it extended by the symbol that follows."""

import numpy as np

from slpviz.compressors.common import pair_grammar, terminals
from slpviz.grammar import Alphabet, Grammar


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    rules: dict[tuple[int, int], int] = {}
    sequence: list[int] = []
    for symbol in terminals(values):
        if sequence and (sequence[-1], symbol) in rules:
            sequence[-1] = rules[sequence[-1], symbol]
            continue
        if sequence:
            rules[sequence[-1], symbol] = len(rules)
        sequence.append(symbol)
    return pair_grammar(alphabet, list(rules), sequence)

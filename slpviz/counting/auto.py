"""Method `auto`, which picks the reduction and the matcher that should be fastest for the input.

A matcher returns *links*: at the index where each window ends, the lowest such index of an equal window.
"""

import numpy as np

from slpviz.counting import by_dictionary, by_hashes, by_keys, reductions
from slpviz.counting.windows import Windows
from slpviz.grammar import SLP
from slpviz.support import jit

# Measured times, of which only the ratios matter.
_NS_PER_RULE = 70  # what flattening the trie costs beyond expanding the text
_NS_PER_KEY = 5  # matching one symbol in `by_keys`
_NS_PER_HASH = 11  # matching one symbol in `by_hashes`

# A dictionary copies q symbols for each window. Up to so many, that is faster than hashing in interpreted loops.
_MAX_DICTIONARY_SYMBOLS = 2 * 10**6


def reduction(slp: SLP, q: int) -> reductions.Plan:
    """Plan the flattened trie, or the whole text if a large grammar has too little dup to repay flattening."""
    trie_plan = reductions.flattened_trie(slp, q)
    uses_keys = by_keys.keys_fit(len(slp.terminals), q, trie_plan.symbols)
    ns_saved = (slp.length - trie_plan.symbols) * (_NS_PER_KEY if uses_keys else _NS_PER_HASH)
    ns_spent = slp.rule_count * _NS_PER_RULE
    if ns_saved > ns_spent or slp.rule_count < jit.COMPILE_FROM:
        return trie_plan
    return reductions.plain_text(slp, q)


def link_equal_windows(windows: Windows) -> np.ndarray:
    """Link each window of a string to the first that equals it: by a dictionary if it is small, else by hashes."""
    size = len(windows.symbols)
    if size >= jit.COMPILE_FROM or size * windows.q > _MAX_DICTIONARY_SYMBOLS:
        return by_hashes.link_equal_windows(windows)
    return by_dictionary.link_equal_windows(windows)

"""The choice of how `repeats` reads a text.

A `WholeText` expands it into an array, which is done if that is cheap beside the grammar. A `VastText` reads
pieces of it from the grammar, and searches the flattened trie in its place. Both offer the same:

    max_length        the longest passage that can be counted
    max_copies        how many copies of rules are worth extending
    searched_size     the length of the string in which passages are searched for
    extend            how far pairs of equal stretches go on agreeing
    cut_at_barriers   the pieces of some stretches that hold no barrier
    patterns          the symbols of some stretches
    count_passages    those of some stretches that repeat, with their exact counts
    percentiles       the hundredths of the text in which a passage occurs

Stretches are passed as arrays: stretch k has `lengths[k]` symbols from `offsets[k]`.
"""

from slpviz.grammar import SLP
from slpviz.mining.vast_text import VastText
from slpviz.mining.whole_text import WholeText
from slpviz.support import limits

TextAccess = WholeText | VastText

# Expanding costs time and memory, but finds passages of any length. It is done for any text up to the first of
# these sizes, and for a longer one if its grammar is large too.
_ALWAYS_EXPANDED_SYMBOLS = 64 * 10**6
_EXPANDED_SYMBOLS_PER_RULE = 1000
_MAX_EXPANDED_SYMBOLS = 2**31 - 1  # offsets into the array are int32
_MEMORY_BYTES_PER_SYMBOL = 8  # a symbol of 4 bytes, and its share of the working arrays


def choose_text_access(slp: SLP) -> TextAccess:
    """Return the text as a `WholeText` if it is worth expanding, and otherwise as a `VastText`."""
    return WholeText(slp) if is_worth_expanding(slp) else VastText(slp)


def is_worth_expanding(slp: SLP) -> bool:
    worthwhile = max(_ALWAYS_EXPANDED_SYMBOLS, _EXPANDED_SYMBOLS_PER_RULE * slp.rule_count)
    possible = min(_MAX_EXPANDED_SYMBOLS, limits.MEMORY_BYTES.value // _MEMORY_BYTES_PER_SYMBOL)
    return slp.length <= min(worthwhile, possible)

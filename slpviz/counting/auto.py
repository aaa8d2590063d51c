"""The choices of method `auto`."""

import numpy as np

from slpviz.counting import by_hashes, reductions
from slpviz.counting.windows import NO_WINDOW, Windows
from slpviz.grammar import SLP
from slpviz.support import jit

_NS_PER_RULE, _NS_PER_KEY, _NS_PER_HASH = 45, 5, 22  # measured; only their ratios matter
_SPELLING_BUDGET = 2 * 10**6  # symbols that a dictionary copies sooner than interpreted loops hash them


def reduction(slp: SLP, q: int) -> reductions.Plan:
    """Flattening costs more for each rule than expanding does, which a grammar with little dup never repays."""
    flat = reductions.flattened_trie(slp, q)
    per_symbol = _NS_PER_KEY if by_hashes.packs(len(slp.terminals), q, flat.symbols) else _NS_PER_HASH
    repaid = (slp.length - flat.symbols) * per_symbol > slp.rule_count * _NS_PER_RULE
    return flat if repaid or slp.rule_count < jit.COMPILE_FROM else reductions.plain_text(slp, q)


def tally(windows: Windows) -> np.ndarray:
    size = len(windows.symbols)
    if size >= jit.COMPILE_FROM or size * windows.q > _SPELLING_BUDGET:
        return by_hashes.tally(windows)
    links = windows.self_links()
    by_hashes.link_by_spelling(windows, np.flatnonzero(links != NO_WINDOW), links)
    return links

"""Pairs of adjacent symbols in right-hand sides, counted without overlaps."""

from typing import NamedTuple

import numpy as np

from slpviz.grammar import Grammar


class Repeats(NamedTuple):
    """For each pair that occurs at least twice: its first slot, its count, and how often it is a whole rule."""

    slots: np.ndarray
    counts: np.ndarray
    whole_rules: np.ndarray


def repeated_pairs(grammar: Grammar, rules: np.ndarray) -> Repeats:
    """Among the rules of this mask, and not in or beside a power."""
    symbols, sizes = grammar.symbols, np.diff(grammar.offsets)
    opens_pair = np.repeat(rules, sizes)
    opens_pair[grammar.offsets[1:][sizes > 0] - 1] = False
    for rule in grammar.doublings:
        opens_pair[grammar.offsets[rule] : grammar.offsets[rule + 1]] = False
    for rule, powers in grammar.powers.items():
        for power in powers:
            opens_pair[grammar.offsets[rule] :][max(power.begin - 1, 0) : power.end] = False
    # In a run, every second pair overlaps the one before it.
    runs = np.flatnonzero(opens_pair[:-1] & (symbols[:-1] == symbols[1:]))
    run_starts = np.maximum.accumulate(np.where(np.diff(runs, prepend=-2) > 1, runs, 0))
    opens_pair[runs[(runs - run_starts) % 2 == 1]] = False
    slots = np.flatnonzero(opens_pair)

    letters = np.unique(symbols[symbols < 0])
    dense = symbols + len(letters)
    dense[symbols < 0] = np.searchsorted(letters, symbols[symbols < 0])
    keys = dense[slots] << 32 | dense[slots + 1]
    ordered = np.sort(keys)  # far quicker than argsort, and a good grammar has few repeats to look up
    repeated = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
    hits = np.flatnonzero(np.isin(keys, repeated))
    _, first, group, counts = np.unique(
        keys[hits], return_index=True, return_inverse=True, return_counts=True
    )
    is_whole = np.zeros(len(symbols) + 1, np.bool_)
    is_whole[grammar.offsets[:-1][(sizes == 2) & (np.arange(len(sizes)) != grammar.start)]] = True
    whole = np.bincount(group[is_whole[slots[hits]]], minlength=len(counts))
    return Repeats(slots[hits[first]], counts, whole)


def show_pair(grammar: Grammar, slot: int) -> str:
    return " ".join(map(grammar.show_symbol, grammar.symbols[slot : slot + 2]))

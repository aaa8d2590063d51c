"""The counting methods, each a reduction and a tally."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np

from slpviz.counting import by_hashes, by_paths, by_suffixes, reductions, single, strands
from slpviz.counting.counts import Counts
from slpviz.counting.reductions import Plan
from slpviz.counting.windows import NO_WINDOW, Windows
from slpviz.grammar import SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.stages.boundaries import checked_q, why_no_trie
from slpviz.stages.sizes import stats
from slpviz.stages.walk import check_offsets_fit
from slpviz.support import jit, limits, parallel
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief

_BYTES_PER_RULE = 36  # the walk's tables, vOcc and the runs
_NS_PER_RULE, _NS_PER_KEY, _NS_PER_HASH = 35, 5, 28  # measured; only their ratios matter
_SPELLING_BUDGET = 2 * 10**6  # symbols that a dictionary copies sooner than interpreted loops hash them


class Method(NamedTuple):
    reduction: Callable[[SLP, int], Plan]
    tally: Callable[[Windows], np.ndarray]
    memory: Callable[[int, int, int], int]


def _quickest_reduction(slp: SLP, q: int) -> Plan:
    """Flattening costs more for each rule than expanding does, which a grammar with little dup never repays."""
    flat = reductions.flattened_trie(slp, q)
    per_symbol = _NS_PER_KEY if by_hashes.packs(len(slp.terminals), q, flat.symbols) else _NS_PER_HASH
    repaid = (slp.length - flat.symbols) * per_symbol > slp.rule_count * _NS_PER_RULE
    return flat if repaid or slp.rule_count < jit.COMPILE_FROM else reductions.plain_text(slp, q)


def _quickest_tally(windows: Windows) -> np.ndarray:
    size = len(windows.symbols)
    if size >= jit.COMPILE_FROM or size * windows.q > _SPELLING_BUDGET:
        return by_hashes.tally(windows)
    links = windows.self_links()
    by_hashes.link_by_spelling(windows, np.flatnonzero(links != NO_WINDOW), links)
    return links


_ON_ARRAYS = {
    "auto": Method(_quickest_reduction, _quickest_tally, by_hashes.memory),
    "hash": Method(reductions.flattened_trie, by_hashes.tally, by_hashes.memory),
    "trie": Method(reductions.unflattened_trie, by_paths.tally, by_paths.memory),
    "stsa": Method(reductions.flattened_trie, by_suffixes.tally, by_suffixes.memory),
    "ssa": Method(reductions.joined_boundaries, by_suffixes.tally, by_suffixes.memory),
    "nsa": Method(reductions.plain_text, by_suffixes.tally, by_suffixes.memory),
}
METHODS, TUNED = (*_ON_ARRAYS, "graph"), ("auto", "hash")


def count(slp: SLP, q: int, method: str = "auto", *, canonical: bool = False) -> Counts:
    """Every q-gram of the text with its count. All methods give the same result.

    With `canonical`, a k-mer of DNA and its reverse complement count as the smaller of the two.

    >>> import slpviz
    >>> count(slpviz.sample("paper"), 3).most_common()
    [('aba', 4), ('aab', 3), ('bab', 2), ('baa', 2)]
    """
    if not isinstance(slp, SLP):
        raise SlpError(f"count takes a grammar, not a {type(slp).__name__}; compress makes one of a text")
    method, q = checked_method(method), checked_q(q)
    if canonical:
        strands.skipped_letters(slp)
    if method == "graph" and not why_no_trie(slp, q):
        return _count_on_graph(slp, q, canonical)
    method = "auto" if method == "graph" or q > slp.length else method
    with reserved_windows(slp, q, method, canonical) as (windows, tally):
        return Counts(slp, windows, windows.totals(tally(windows), slp.length))


def count_plain(text: PlainText, q: int, canonical: bool) -> Counts:
    """By the tuned tally, with no grammar."""
    if checked_q(q) <= text.length:
        limits.Q.check(q, "q is")
    check_offsets_fit(text.length)
    with limits.reserving_memory(by_hashes.memory(text.length, text.length, 1), "counting the text"):
        windows = single.flat_windows(text, q, canonical)
        return Counts(text, windows, windows.totals(_quickest_tally(windows), text.length))


def checked_method(method: str) -> str:
    if method not in METHODS:
        raise SlpError(f"there is no method {method!r}; choose from {', '.join(METHODS)}")
    return method


@contextmanager
def reserved_windows(
    slp: SLP, q: int, method: str, canonical: bool = False
) -> Iterator[tuple[Windows, Callable[[Windows], np.ndarray]]]:
    """A method's windows and its tally, once the memory for both is known to be there."""
    if q <= slp.length:
        limits.Q.check(q, "q is", "`stats` works at any q.")
    reduction, tally, memory = _ON_ARRAYS[method]
    copies = 2 if canonical and method not in TUNED else 1
    if copies > 1:  # a trie has no other strand, but its flattened form does
        reduction, tally = (
            reductions.flattened_trie if method == "trie" else reduction,
            partial(strands.by_both_strands, tally),
        )
    plan = reductions.for_any_q(reduction, slp, q)
    width = slp.terminals.itemsize
    wide_totals = (
        0 if slp.length < 2**31 else 8 if slp.lengths.dtype != object else 40 + slp.length.bit_length() // 7
    )
    needed = copies * memory(plan.symbols, plan.windows, width) + plan.symbols * (width + wide_totals)
    subject = f"method {method}, on {brief(plan.symbols)} symbols{' of expanded text' * (method == 'nsa')},"
    advice = "Try a smaller q." if method in TUNED else "Try method auto, or a smaller q."
    with limits.reserving_memory(needed + slp.rule_count * _BYTES_PER_RULE, subject, advice):
        check_offsets_fit(copies * plan.symbols)
        small = max(plan.symbols, slp.rule_count) < 10**6
        windows = plan.build() if small else parallel.run_one("reading the grammar", plan.build)
        yield strands.either_way(windows) if canonical else windows, tally


def _count_on_graph(slp: SLP, q: int, canonical: bool) -> Counts:
    from slpviz.stages import counter, neighbors, relation, trees

    figures = stats(slp, q)
    needed = (figures.trie_size or 0) * (500 + 8 * q) + slp.rule_count * (
        2500 + 4 * q * slp.terminals.itemsize
    )
    with limits.reserving_memory(needed, "method graph", "Try method auto."):
        limits.Q.check(q, "q is")
        graph = neighbors.whole_graph(relation.Relation(slp, q))
        trie = trees.trie_along(graph, trees.depth_first(graph), slp.alphabet.spell(slp.barriers))
        tallies = counter.tally(trie)
        grams = sorted(tallies, key=lambda gram: tallies[gram].position)
        check_offsets_fit(q * len(grams))
        spelled = (np.asarray(slp.alphabet.encode(gram), slp.terminals.dtype) for gram in grams)
        symbols = np.concatenate([slp.terminals[:0], *spelled])
        slots = np.arange(q - 1, len(symbols), q, dtype=np.int32)
        weights = np.array([tallies[gram].count for gram in grams], slp.lengths.dtype)
        positions = np.array([tallies[gram].position for gram in grams], slp.lengths.dtype)
        windows = Windows(q, symbols, slots, np.ones_like(slots), weights, positions.take)
        if canonical:
            windows = strands.either_way(windows)
            return Counts(slp, windows, windows.totals(_quickest_tally(windows), slp.length))
        totals = windows.totals(windows.self_links(), slp.length)
        return Counts(slp, windows, totals, [tallies[gram].by_rule for gram in grams])

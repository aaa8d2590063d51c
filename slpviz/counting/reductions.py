"""From a grammar to weighted windows. Each reduction knows its size before it spends any memory."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from slpviz.counting.windows import Windows
from slpviz.grammar import SLP
from slpviz.grammar.slp import NONE
from slpviz.stages import sizes
from slpviz.stages.boundaries import Boundaries
from slpviz.stages.relation import Relation
from slpviz.stages.walk import Walk, walk, walk_size
from slpviz.support.jit import kernel


class Plan(NamedTuple):
    symbols: int
    windows: int
    build: Callable[[], Windows]


def plain_text(slp: SLP, q: int) -> Plan:
    """The whole text, every window weighing 1."""
    return Plan(slp.length, slp.length - q + 1, lambda: text_windows(slp.values(0, slp.length), q))


def text_windows(text: np.ndarray, q: int) -> Windows:
    starts, run_sizes = np.array([[q - 1], [len(text) - q + 1]] if q <= len(text) else [[], []], np.int32)
    return Windows(q, text, starts, run_sizes, np.ones(1, np.int64), np.ones(1, np.int64).take)


def flattened_trie(slp: SLP, q: int) -> Plan:
    """The trie as one string: where it forks, the q - 1 symbols before the fork are written again."""
    boundaries = Boundaries(slp, q)
    size = walk_size(boundaries, flat=True)
    return Plan(size, min(size, slp.length - q + 1), lambda: _weighted(slp, q, walk(boundaries, True, size)))


def joined_boundaries(slp: SLP, q: int) -> Plan:
    """Every t_i in full, one after another: the O(qn) algorithm."""
    boundaries = Boundaries(slp, q)
    size = sizes.sum_t(boundaries)

    def build() -> Windows:
        flat = walk(boundaries, flat=True)
        joined = np.empty(size, flat.symbols.dtype)
        starts = _join(flat.symbols, flat.label_starts, flat.label_sizes, q - 1, joined)
        return _weighted(slp, q, flat._replace(symbols=joined, label_starts=starts))

    return Plan(size, sizes.trie_size(boundaries) - (q - 1), build)


def unflattened_trie(slp: SLP, q: int) -> Plan:
    """The trie itself: |T| - dup symbols, each with a parent."""
    relation = Relation(slp, q)
    size = sizes.trie_size(relation)

    def build() -> Windows:
        kept = walk(relation, flat=False)
        label_ends = np.zeros(slp.rule_count, np.int32)
        label_ends[kept.rules] = kept.label_starts + kept.label_sizes - 1
        # A label goes on from the symbol before it, unless a case 2 edge leads to it from elsewhere.
        parents = np.arange(-1, size - 1, dtype=np.int32)
        sources = relation.up_from[kept.rules]
        parents[kept.label_starts[sources != NONE]] = label_ends[sources[sources != NONE]]
        return _weighted(slp, q, kept, parents)

    return Plan(size, size - (q - 1), build)


def terminal_rules(slp: SLP, q: int) -> Plan:
    """For q = 1, which the paper leaves out: each terminal rule stabs its own symbol."""
    count = len(slp.terminals)

    def build() -> Windows:
        rules = np.argsort(slp.first_offsets[:count])
        starts, ones = np.arange(count, dtype=np.int32), np.ones(count, np.int32)
        positions = slp.first_offsets[rules] + 1
        return Windows(
            q, slp.terminals[rules], starts, ones, slp.vocc[rules], positions.take, run_rules=rules
        )

    return Plan(count, count, build)


def nothing(slp: SLP, q: int) -> Plan:
    """For q > |T|."""
    none = np.zeros(0, np.int32)
    return Plan(0, 0, lambda: Windows(q, slp.terminals[:0], none, none, none, none.take, run_rules=none))


def for_any_q(reduction: Callable[[SLP, int], Plan], slp: SLP, q: int) -> Plan:
    """`reduction` where the paper defines it, and otherwise what stands in for it."""
    stand_in = (
        nothing if q > slp.length else terminal_rules if q == 1 and reduction is not plain_text else None
    )
    plan = (stand_in or reduction)(slp, q)
    return plan._replace(build=lambda: replace(plan.build(), barriers=slp.barriers))


def _weighted(slp: SLP, q: int, kept: Walk, parents: np.ndarray | None = None) -> Windows:
    positions = partial(_t_positions, slp, q, kept.rules)
    weights = slp.vocc[kept.rules]
    return Windows(
        q, kept.symbols, kept.label_starts, kept.label_sizes, weights, positions, parents, kept.rules
    )


def _t_positions(slp: SLP, q: int, run_rules: np.ndarray, runs: np.ndarray) -> np.ndarray:
    rules = run_rules[runs]
    return slp.first_offsets[rules] + np.maximum(slp.lengths[slp.left[rules]] - (q - 1), 0) + 1


@kernel
def _join(flat: np.ndarray, starts: np.ndarray, sizes: np.ndarray, reach: int, out: np.ndarray) -> np.ndarray:
    new_starts = np.empty_like(starts)
    filled = 0
    for run in range(len(starts)):
        new_starts[run] = filled + reach
        for slot in range(starts[run] - reach, starts[run] + sizes[run]):
            out[filled] = flat[slot]
            filled += 1
    return new_starts

"""The paper's sizes, from arrays in O(n): Σ|t_i|, the trie's size, and dup(q, T)."""

from dataclasses import dataclass

import numpy as np

from slpviz.grammar import SLP
from slpviz.stages.boundaries import Boundaries, checked_q, why_no_trie
from slpviz.support.integers import digits


@dataclass(frozen=True)
class Stats:
    """The figures for one q. Those after `height` are None for q = 1 and q > |T|, and `note` says why."""

    q: int
    rules: int
    text_length: int
    height: int
    vertices: int | None = None
    edges: int | None = None
    sum_t: int | None = None
    trie_size: int | None = None
    dup: int | None = None
    saving_vs_text: float | None = None  # 1 - trie_size / text_length
    saving_vs_sum_t: float | None = None  # 1 - trie_size / sum_t
    note: str | None = None

    def __repr__(self) -> str:
        shown = (f"{name}={digits(v) if isinstance(v, int) else repr(v)}" for name, v in vars(self).items())
        return f"Stats({', '.join(shown)})"


def stats(slp: SLP, q: int) -> Stats:
    """The sizes of the paper's stages for this q, with no graph built and no text derived.

    >>> import slpviz
    >>> figures = stats(slpviz.parse("A -> a b; B -> A A; S -> B B"), 3)
    >>> figures.text_length, figures.trie_size, figures.dup
    (8, 6, 2)
    """
    if reason := why_no_trie(slp, q):
        return Stats(checked_q(q), slp.rule_count, slp.length, slp.height, note=reason)
    return stats_of(Boundaries(slp, q))


def stats_of(boundaries: Boundaries) -> Stats:
    slp = boundaries.slp
    size, total = trie_size(boundaries), sum_t(boundaries)
    return Stats(
        q=boundaries.q,
        rules=slp.rule_count,
        text_length=slp.length,
        height=slp.height,
        vertices=vertex_count(boundaries),
        edges=edge_count(boundaries),
        sum_t=total,
        trie_size=size,
        dup=dup(boundaries),
        saving_vs_text=(slp.length - size) / slp.length,
        saving_vs_sum_t=(total - size) / total,
    )


def vertex_count(boundaries: Boundaries) -> int:
    return int(np.count_nonzero(boundaries.is_vertex))


def edge_count(boundaries: Boundaries) -> int:
    """One edge for each child of length >= q."""
    slp, is_vertex = boundaries.slp, boundaries.is_vertex
    pairs = slice(len(slp.terminals), None)
    return int(np.count_nonzero(is_vertex[slp.left[pairs]]) + np.count_nonzero(is_vertex[slp.right[pairs]]))


def sum_t(boundaries: Boundaries) -> int:
    """Σ|t_i| over |t_i| >= q: what the O(qn) algorithm reads."""
    return int(boundaries.label_lengths.sum()) + (boundaries.q - 1) * vertex_count(boundaries)


def trie_size(boundaries: Boundaries) -> int:
    """The trie holds the text's first q - 1 symbols, and each label once."""
    return boundaries.q - 1 + int(boundaries.label_lengths.sum())


def dup(boundaries: Boundaries) -> int:
    """dup(q, T) = Σ (vOcc(X_i) - 1) |label(X_i)|."""
    return int(np.dot(boundaries.slp.vocc, boundaries.label_lengths)) - int(boundaries.label_lengths.sum())


def dup_shares(boundaries: Boundaries) -> np.ndarray:
    """Each rule's term of dup(q, T): its label, once for every occurrence after the first."""
    return (boundaries.slp.vocc - 1) * boundaries.label_lengths

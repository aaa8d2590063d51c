"""The theorem's tally: equal upward paths of q symbols in a trie of m nodes, in O(m) whatever q is.

The paper builds the trie's suffix tree, but only equality is needed, not order. So this names paths the
way the skew algorithm ranks suffixes, with the difference cover {0, 1, 3} modulo 7:

1. Name every node's path of 7 symbols.
2. Sample the nodes in three of the seven classes of depth, at most 3/7 of all. With 7 steps as one, they
   are a smaller trie: name its paths of about q/7 by recursion.
3. Any two nodes share a distance below 7 at which both have a sampled ancestor. Their paths are equal
   exactly if those ancestors' names are, and the few symbols left over at either end.

A name is the lowest node with an equal path. Node 0 is the root: its own parent, with a symbol of its own.
"""

import numpy as np

from slpviz.counting.windows import NO_WINDOW, Windows
from slpviz.support import progress
from slpviz.support.jit import kernel

_PERIOD, _COVER = 7, (0, 1, 3)


def memory(symbols: int, windows: int, width: int) -> int:
    return 90 * symbols


def tally(windows: Windows) -> np.ndarray:
    links = windows.self_links()
    parents = np.arange(-1, len(links) - 1) if windows.parents is None else windows.parents
    parent = np.concatenate([[0], parents + 1], dtype=np.int32)
    codes = windows.symbols
    if codes.dtype != np.uint8:
        codes = np.searchsorted(np.unique(codes), codes)
    symbol = np.concatenate([[0], codes.astype(np.int32) + 1], dtype=np.int32)
    names = path_names(parent, symbol, windows.q)
    if windows.parents is None:  # in a string, the lowest of equal paths may end where no window does
        return _among_windows(names[1:], links)
    return np.where(links == NO_WINDOW, links, names[1:] - 1)


def _among_windows(names: np.ndarray, links: np.ndarray) -> np.ndarray:
    slots = np.flatnonzero(links != NO_WINDOW).astype(np.int32)
    links[slots] = slots[_pair_names(names[slots], np.zeros_like(slots))]
    return links


def path_names(parent: np.ndarray, symbol: np.ndarray, q: int) -> np.ndarray:
    """Recurses only log q deep. Parents must precede their children."""
    if q < 2 * _PERIOD:
        return _short_names(parent, symbol, q)
    block, block_parent = _short_names(parent, symbol, _PERIOD), _climb(parent, _PERIOD)
    depth = _depths(parent)
    residue = (depth % _PERIOD).astype(np.int8)
    is_sampled_class = _smallest_cover(residue)

    sampled = is_sampled_class[residue]
    sampled[0] = True
    renumbered = np.cumsum(sampled, dtype=np.int32) - 1
    steps = (q - (_PERIOD - 1)) // _PERIOD  # what still fits in the path from any of the distances
    middle = np.zeros_like(parent)
    middle[sampled] = path_names(renumbered[block_parent[sampled]], block[sampled], steps)
    del renumbered, sampled

    far = _ancestors(parent, depth, q - 2 * _PERIOD)
    ends = _pair_names(block, _pair_names(block, block[block_parent])[far])
    del far, depth, block, block_parent
    names = np.arange(len(parent), dtype=np.int32)
    for distance in range(_PERIOD):
        progress.report("naming paths", distance / _PERIOD)
        nodes = np.flatnonzero(np.roll(is_sampled_class, distance)[residue])
        lowest = nodes[_pair_names(ends[nodes], middle[nodes])]
        names[nodes] = np.minimum(names[nodes], lowest)
        middle = middle[parent]
    return names


def _smallest_cover(residue: np.ndarray) -> np.ndarray:
    """The rotation of the cover that samples the fewest nodes, as a mask over the classes."""
    population = np.bincount(residue, minlength=_PERIOD)
    cover = np.isin(np.arange(_PERIOD), _COVER)
    return min((np.roll(cover, turn) for turn in range(_PERIOD)), key=lambda mask: population[mask].sum())


def _short_names(parent: np.ndarray, symbol: np.ndarray, q: int) -> np.ndarray:
    """By doubling: two paths that may overlap make a longer one."""
    names, covered = (symbol if q > 1 else _pair_names(symbol, symbol)), 1
    while covered < q:
        step = min(covered, q - covered)
        names, covered = _pair_names(names, names[_climb(parent, step)]), covered + step
    return names


def _climb(parent: np.ndarray, steps: int) -> np.ndarray:
    ancestor = parent
    for _ in range(steps - 1):
        ancestor = parent[ancestor]
    return ancestor


@kernel
def _pair_names(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each index, the lowest one with the same pair of values, in linear time and with no hashing."""
    names = np.arange(len(first)).astype(np.int32)
    if not len(first):
        return names
    heads = np.full(first.max() + 1, -1, np.int32)
    following = np.empty(len(first), np.int32)  # chains the indexes with equal first values, ascending
    for k in range(len(first) - 1, -1, -1):
        following[k], heads[first[k]] = heads[first[k]], k
    met = np.full(second.max() + 1, -1, np.int32)
    for head in heads:
        if head < 0 or following[head] < 0:
            continue
        k = head
        while k >= 0:
            earlier = met[second[k]]
            if earlier >= 0 and first[earlier] == first[k]:
                names[k] = earlier
            else:
                met[second[k]] = k
            k = following[k]
    return names


@kernel
def _depths(parent: np.ndarray) -> np.ndarray:
    depth = np.zeros_like(parent)
    for node in range(1, len(parent)):
        depth[node] = depth[parent[node]] + 1
    return depth


@kernel
def _ancestors(parent: np.ndarray, depth: np.ndarray, distance: int) -> np.ndarray:
    """Each node's ancestor at `distance`, or the root, read off the path of a pre-order walk."""
    size = np.ones_like(parent)
    for node in range(len(parent) - 1, 0, -1):
        size[parent[node]] += size[node]
    next_rank, preorder = np.ones_like(parent), np.zeros_like(parent)
    for node in range(1, len(parent)):
        rank = next_rank[parent[node]]
        next_rank[parent[node]] += size[node]
        preorder[rank], next_rank[node] = node, rank + 1
    path, ancestor = size, next_rank  # both arrays are free again
    for node in preorder:
        path[depth[node]] = node
        ancestor[node] = path[max(depth[node] - distance, 0)]
    return ancestor

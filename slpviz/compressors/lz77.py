"""LZ77 factors made into a balanced grammar by Rytter's method. LZSS parses alike.

The text so far is a row of AVL trees. A factor's source is covered by O(log n) of their nodes, which are
appended as they are; joining trees makes new nodes and changes none, so sharing is safe.
"""

import bisect
from collections.abc import Iterator

import numpy as np

from slpviz.compressors.common import pair_grammar
from slpviz.grammar import Alphabet, Grammar
from slpviz.support import parallel, progress
from slpviz.support.jit import kernel


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    forest = _Forest()
    for number, (source, size) in enumerate(factors(values).tolist()):
        if number % 4096 == 0:
            progress.report("compressing", forest.ends[-1] / len(values))
        if not size:
            forest.append(~int(values[forest.ends[-1]]))
        while size:  # a factor that overlaps its source is copied in doubling steps
            step = min(size, forest.ends[-1] - source)
            for node in list(forest.cover(source, source + step)):
                forest.append(node)
            size -= step
    while len(forest.roots) > 1:
        forest.join_last_two()
    return pair_grammar(alphabet, forest.pairs, forest.roots)


def factors(values: np.ndarray) -> np.ndarray:
    """Rows (source, length) of the greedy parse. Length 0 is a symbol not seen before."""
    from pydivsufsort import divsufsort

    if not len(values):
        return np.zeros((0, 2), np.int32)
    return greedy_parse(values, parallel.run_one("sorting suffixes", lambda: divsufsort(values.copy())))


@kernel
def greedy_parse(text: np.ndarray, suffixes: np.ndarray) -> np.ndarray:
    """The best source is one of the two earlier suffixes that are nearest in sorted order."""
    n = len(text)
    nearest = np.full((n, 2), -1, np.int32)
    top = -1
    for suffix in suffixes:
        while top > suffix:
            nearest[top, 1], top = suffix, nearest[top, 0]
        nearest[suffix, 0], top = top, suffix
    parse, count, at = np.zeros((n, 2), np.int32), 0, 0
    while at < n:
        for source in nearest[at]:
            size = 0
            while source >= 0 and at + size < n and text[source + size] == text[at + size]:
                size += 1
            if size > parse[count, 1]:
                parse[count, 0], parse[count, 1] = source, size
        at += max(1, parse[count, 1])
        count += 1
    return parse[:count]


class _Forest:
    def __init__(self) -> None:
        self.pairs: list[tuple[int, int]] = []
        self.roots: list[int] = []
        self.ends = [0]
        self._nodes: dict[tuple[int, int], int] = {}
        self._lengths: list[int] = []
        self._heights: list[int] = []

    def length(self, node: int) -> int:
        return self._lengths[node] if node >= 0 else 1

    def height(self, node: int) -> int:
        return self._heights[node] if node >= 0 else 0

    def append(self, node: int) -> None:
        """Roots stay in falling height, so there are few, and those that are joined are of like size."""
        while len(self.roots) > 1 and self.height(self.roots[-2]) <= self.height(node):
            self.join_last_two()
        self.roots.append(node)
        self.ends.append(self.ends[-1] + self.length(node))
        while len(self.roots) > 1 and self.height(self.roots[-2]) <= self.height(self.roots[-1]):
            self.join_last_two()

    def join_last_two(self) -> None:
        self.roots[-2:] = [self._join(*self.roots[-2:])]
        del self.ends[-2]

    def cover(self, begin: int, end: int) -> Iterator[int]:
        rows = range(bisect.bisect_right(self.ends, begin) - 1, bisect.bisect_left(self.ends, end))
        pending = [(self.roots[row], self.ends[row]) for row in reversed(rows)]
        while pending:
            node, start = pending.pop()
            if begin <= start and start + self.length(node) <= end:
                yield node
                continue
            left, right = self.pairs[node]
            middle = start + self.length(left)
            if middle < end:
                pending.append((right, middle))
            if middle > begin:
                pending.append((left, start))

    def _join(self, a: int, b: int) -> int:
        """AVL concatenation. It recurses only on the difference of two logarithmic heights."""
        if self.height(a) > self.height(b) + 1:
            a, b = self.pairs[a][0], self._join(self.pairs[a][1], b)
        elif self.height(b) > self.height(a) + 1:
            a, b = self._join(a, self.pairs[b][0]), self.pairs[b][1]
        if self.height(b) > self.height(a) + 1:
            inner, outer = self.pairs[b]
            if self.height(inner) <= self.height(outer):
                return self._pair(self._pair(a, inner), outer)
            return self._pair(self._pair(a, self.pairs[inner][0]), self._pair(self.pairs[inner][1], outer))
        if self.height(a) > self.height(b) + 1:
            outer, inner = self.pairs[a]
            if self.height(inner) <= self.height(outer):
                return self._pair(outer, self._pair(inner, b))
            return self._pair(self._pair(outer, self.pairs[inner][0]), self._pair(self.pairs[inner][1], b))
        return self._pair(a, b)

    def _pair(self, a: int, b: int) -> int:
        node = self._nodes.setdefault(pair := (a, b), len(self.pairs))
        if node == len(self.pairs):
            self.pairs.append(pair)
            self._lengths.append(self.length(a) + self.length(b))
            self._heights.append(1 + max(self.height(a), self.height(b)))
        return node

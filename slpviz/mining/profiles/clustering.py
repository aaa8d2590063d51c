"""The tree of a collection: SciPy joins the two closest groups of records again and again (UPGMA)."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

_MAX_RECORDS_TO_REORDER = 200  # putting the most similar leaves side by side takes cubic time


@dataclass(frozen=True, eq=False)
class Tree:
    """A binary tree over n records. The nodes 0 to n - 1 are records, the others are joins, and the root is last.

    >>> tree = cluster(np.array([[0, 8, 2], [8, 0, 6], [2, 6, 0]]))
    >>> tree.order.tolist(), tree.children.tolist(), tree.heights.tolist()
    ([1, 2, 0], [[2, 0], [1, 3]], [0.0, 0.0, 0.0, 2.0, 7.0])
    >>> tree.spans[3].tolist(), tree.members(3).tolist()
    ([1, 3], [2, 0])
    """

    order: np.ndarray  # the records, in the order of the leaves
    children: np.ndarray  # row k has the two children of node n + k, in that order
    # For each node, the mean distance between the records of its two children; 0 for a record.
    heights: np.ndarray
    spans: np.ndarray  # for each node, where its records begin and end in `order`

    @property
    def root(self) -> int:
        return len(self.heights) - 1

    def members(self, node: int) -> np.ndarray:
        begin, end = self.spans[node]
        return self.order[begin:end]


def cluster(distances: np.ndarray) -> Tree:
    """Return the tree of a symmetric matrix of distances between at least two records."""
    count = len(distances)
    joins = hierarchy.linkage(
        squareform(distances, checks=False), "average", optimal_ordering=count <= _MAX_RECORDS_TO_REORDER
    )
    order = hierarchy.leaves_list(joins).astype(np.int64)
    children = joins[:, :2].astype(np.int64)
    spans = np.empty((2 * count - 1, 2), np.int64)
    spans[order, 0] = np.arange(count)
    spans[order, 1] = np.arange(count) + 1
    for node, (first, second) in enumerate(children.tolist(), count):
        spans[node] = spans[first, 0], spans[second, 1]
    return Tree(order, children, np.append(np.zeros(count), joins[:, 2]), spans)

"""Choosing for each record a similar one, its *parent*, so that only their difference has to be stored.

To compare all pairs exactly is the very work that is to be saved. So each profile is first projected onto a few random
directions, which keeps distances roughly right. The parents are the edges of a minimum spanning tree over those points.
A poor choice costs time, and never changes a result.
"""

import numpy as np

from slpviz.counting.windows import NO_WINDOW
from slpviz.mining.profiles.record_rules import RecordRules
from slpviz.mining.profiles.rule_grams import RuleGrams
from slpviz.support.jit import kernel

NO_PARENT = -1

_DIRECTIONS = 16  # one for each bit of a uint16
# A record gets no parent unless their difference seems to be below this share of its own profile. The margin is wide
# because, among many unrelated records, a few projections are close by chance.
_MAX_DIFFERENCE_SHARE = 1 / 4
# If the average q-gram occurs less often than this, the records share too little to repay the search for parents.
_MIN_MEAN_COUNT = 2


def choose_parents(grams: RuleGrams, record_rules: RecordRules) -> np.ndarray:
    """Return the parent of each record, or NO_PARENT. Following parents never leads in a circle."""
    slp = grams.slp
    is_too_long_for_floats = slp.lengths.dtype == object
    if is_too_long_for_floats or slp.length < _MIN_MEAN_COUNT * grams.column_count:
        return np.full(record_rules.matrix.shape[0], NO_PARENT)
    return spanning_tree(_projections(grams, record_rules))


def _projections(grams: RuleGrams, record_rules: RecordRules) -> np.ndarray:
    """Return a point for each record, such that a squared distance estimates in how many q-grams two differ."""
    slp = grams.slp
    record_count = record_rules.matrix.shape[0]
    # A very common q-gram is one entry of a difference like any other, so it is scaled to about 1 for each record.
    mean_counts = grams.weighted_counts(slp.vocc) / max(record_count, 1)
    scales = (1 / np.maximum(mean_counts, 1)).astype(np.float32)
    sign_bits = np.random.default_rng(0).integers(0, 1 << _DIRECTIONS, grams.column_count, np.uint16)
    rule_points = np.zeros((slp.rule_count, _DIRECTIONS), np.float32)
    _project_rules(
        *(slp.left, slp.right, record_rules.is_inner, grams.label_starts, grams.label_sizes, grams.columns),
        *(scales, sign_bits, rule_points),
    )
    return (record_rules.matrix.astype(np.float32) @ rule_points).astype(np.float64)


@kernel(allocates=False, many_passes=True)
def _project_rules(
    left: np.ndarray,
    right: np.ndarray,
    is_inner: np.ndarray,
    label_starts: np.ndarray,
    label_sizes: np.ndarray,
    columns: np.ndarray,
    scales: np.ndarray,
    sign_bits: np.ndarray,
    points: np.ndarray,
) -> None:
    """Add up in each rule's point the q-grams that it stabs and, if it is inner, the points of its children."""
    for rule in range(len(left)):
        if is_inner[rule] and left[rule] >= 0:
            for direction in range(_DIRECTIONS):
                points[rule, direction] = points[left[rule], direction] + points[right[rule], direction]
        for window_end in range(label_starts[rule], label_starts[rule] + label_sizes[rule]):
            column = columns[window_end]
            if column != NO_WINDOW:
                bits, scale = int(sign_bits[column]), scales[column]
                for direction in range(_DIRECTIONS):
                    # A branch on a random bit would make this loop several times as slow.
                    points[rule, direction] += scale * np.float32(2 * (bits >> direction & 1) - 1)


def spanning_tree(points: np.ndarray) -> np.ndarray:
    """Return each point's parent by Prim's algorithm, which starts from the origin. That is NO_PARENT.

    SciPy's routine would need the matrix of all distances, and takes a distance of 0 for a missing edge.

    >>> spanning_tree(np.array([[11.0], [10.0], [-10.0], [12.0]])).tolist()
    [1, -1, -1, 0]
    """
    parents = np.full(len(points), NO_PARENT)
    costs = _MAX_DIFFERENCE_SHARE * np.einsum("ij,ij->i", points, points)
    is_waiting = np.ones(len(points), np.bool_)
    for _ in range(len(points)):
        nearest = costs.argmin()
        costs[nearest] = np.inf
        is_waiting[nearest] = False
        offsets = points - points[nearest]
        distances = np.einsum("ij,ij->i", offsets, offsets)
        is_closer = is_waiting & (distances < costs)
        costs[is_closer] = distances[is_closer]
        parents[is_closer] = nearest
    return parents

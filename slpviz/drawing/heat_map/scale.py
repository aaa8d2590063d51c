"""Spreading distances over the colours of a heat map, or over the width of its tree."""

import numpy as np

_FENCE_IN_IQRS = 3  # above the upper quartile; this is Tukey's fence for values that are "far out"


class Scale:
    """Gives each of some values a place from 0, for the least, to 1, for the greatest.

    On a linear scale, one record that is far from all others would press every other distance into one colour. By
    rank alone, differences that are mere noise would look as large as real ones. So a value's place is the mean of
    the two. The bulk of the values then always has about half of the range, and a real gap still shows as one.

    The linear part ends at `ceiling`. With the `outlier_fence` there, the bulk gets more.

    >>> values = np.array([1, 2, 3, 4, 1001])
    >>> Scale(values).place(values).round(2).tolist()
    [0.0, 0.13, 0.25, 0.38, 1.0]
    >>> Scale(values, outlier_fence(values)).place(values).round(2).tolist()
    [0.0, 0.18, 0.36, 0.54, 1.0]
    """

    def __init__(self, values: np.ndarray, ceiling: float = np.inf) -> None:
        self.values, counts = np.unique(values, return_counts=True)
        middle_ranks = np.cumsum(counts) - counts / 2
        self.places = (_from_0_to_1(middle_ranks) + _from_0_to_1(np.minimum(self.values, ceiling))) / 2

    def place(self, values: np.ndarray) -> np.ndarray:
        """Return the place of each value. One that lies beyond the scale gets the place of the nearer end."""
        return np.interp(values, self.values, self.places)

    def value_at(self, place: float) -> float:
        return float(np.interp(place, self.places, self.values))


def outlier_fence(values: np.ndarray) -> float:
    """Return the value above which the others are outliers. If most values are equal, there is none to be had."""
    lower, upper = np.quantile(values, [0.25, 0.75])
    return float(upper + _FENCE_IN_IQRS * (upper - lower)) if upper > lower else np.inf


def _from_0_to_1(ascending: np.ndarray) -> np.ndarray:
    """Stretch numbers so that the first is 0 and the last is 1. A single number goes to the middle."""
    if len(ascending) == 1:
        return np.array([0.5])
    return (ascending - ascending[0]) / (ascending[-1] - ascending[0])

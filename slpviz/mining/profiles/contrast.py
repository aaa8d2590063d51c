"""One group of records set against another: the counts in both, and the score of what is typical of the first."""

import numpy as np

from slpviz.mining.profiles.record_rules import RecordRules
from slpviz.mining.profiles.rule_grams import RuleGrams
from slpviz.support.errors import LimitError

# Something that both groups have is left out below this score. If all records have it once, a small difference in
# their lengths makes it a little more frequent in one group, and that says nothing about it.
_MIN_SHARED_SCORE = 1
_MAX_TOTAL = 10**300  # scores are floats
_MAX_EXACT_FLOAT = 2**53
_MAX_SHARE_FOR_SERIES = 1e-5  # below this, two terms of the series are more precise than the logarithm


class Contrast:
    """How often each rule and each q-gram occurs in a group, and in the records that it is set against."""

    def __init__(
        self, grams: RuleGrams, record_rules: RecordRules, group: np.ndarray, against: np.ndarray
    ) -> None:
        self.rule_counts = record_rules.occurrences(group)
        self.rule_counts_against = record_rules.occurrences(against)
        self.gram_counts = grams.weighted_counts(self.rule_counts)
        self.gram_counts_against = grams.weighted_counts(self.rule_counts_against)
        self.total = int(self.gram_counts.sum())
        self.total_against = int(self.gram_counts_against.sum())
        if self.total + self.total_against > _MAX_TOTAL:
            raise LimitError("phrases can be scored only in records of up to 10^300 symbols")

    def scores(self, counts: np.ndarray, counts_against: np.ndarray) -> np.ndarray:
        """Return the G² of things with these counts, or 0 for those that are not typical of the group."""
        scores = signed_log_likelihood_ratio(counts, self.total, counts_against, self.total_against)
        min_scores = np.where(counts_against == 0, 0, _MIN_SHARED_SCORE)
        return np.where(scores >= min_scores, scores, 0)

    def gram_scores(self, columns: np.ndarray) -> np.ndarray:
        return self.scores(self.gram_counts[columns], self.gram_counts_against[columns])


def signed_log_likelihood_ratio(
    counts: np.ndarray, total: int, counts_against: np.ndarray, total_against: int
) -> np.ndarray:
    """Return Dunning's G² of the 2 × 2 tables whose rows are a count and the rest of its total.

    It is 2 Σ observed · ln(observed / expected) over the four cells, where both rows are expected to have one rate.
    It is negative here if the first row has the lower rate.

    >>> signed_log_likelihood_ratio(np.array([30, 10, 1]), 1000, np.array([10, 20, 9]), 2000).round(2).tolist()
    [29.46, 0.0, -3.0]
    """
    # Vast counts can agree in more digits than a float has, so those are subtracted as Python integers.
    both_totals = total + total_against
    number_type = np.float64 if both_totals < _MAX_EXACT_FLOAT else object
    counts, counts_against = counts.astype(number_type), counts_against.astype(number_type)
    excess = ((counts * total_against - counts_against * total) / both_totals).astype(np.float64)
    rates = ((counts + counts_against) / both_totals).astype(np.float64)
    rest_rates = ((both_totals - counts - counts_against) / both_totals).astype(np.float64)
    cells = (
        _deviance(float(total) * rates, excess)
        + _deviance(float(total) * rest_rates, -excess)
        + _deviance(float(total_against) * rates, -excess)
        + _deviance(float(total_against) * rest_rates, excess)
    )
    return 2 * cells * np.sign(excess)


def _deviance(expected: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """Return a cell's observed · ln(observed / expected), less its excess of observed over expected.

    The excesses of a table add up to 0. Left in, they could be so large that the sum is only their rounding error.
    """
    share = excess / np.where(expected > 0, expected, 1)
    is_empty = share <= -1
    by_logarithm = (expected + excess) * np.log1p(np.where(is_empty, 0, share)) - excess
    is_small = np.abs(share) < _MAX_SHARE_FOR_SERIES
    small_share = np.where(is_small, share, 0)
    return np.where(is_small, excess * small_share * (1 / 2 - small_share / 6), by_logarithm)

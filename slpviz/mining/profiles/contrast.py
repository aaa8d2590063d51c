"""One group of records set against another: the counts in both, and the score of what is typical of the first."""

import numpy as np

from slpviz.mining.profiles.record_rules import RecordRules
from slpviz.mining.profiles.rule_grams import RuleGrams
from slpviz.support.errors import LimitError

# Something that both groups have is left out below this score. If all records have it once, a small difference in
# their lengths makes it a little more frequent in one group, and that says nothing about it.
_MIN_SHARED_SCORE = 1
_MAX_TOTAL = 10**300  # scores are floats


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
        counts, counts_against = counts.astype(np.float64), counts_against.astype(np.float64)
        total, total_against = float(self.total), float(self.total_against)
        scores = log_likelihood_ratio(counts, total, counts_against, total_against)
        is_more_frequent = counts / total > counts_against / total_against
        return np.where(is_more_frequent & ((scores >= _MIN_SHARED_SCORE) | (counts_against == 0)), scores, 0)

    def gram_scores(self, columns: np.ndarray) -> np.ndarray:
        return self.scores(self.gram_counts[columns], self.gram_counts_against[columns])


def log_likelihood_ratio(
    counts: np.ndarray, total: float, counts_against: np.ndarray, total_against: float
) -> np.ndarray:
    """Return Dunning's G² of the 2 × 2 tables whose rows are a count and the rest of its total.

    It is 2 Σ observed · ln(observed / expected) over the four cells, where both rows are expected to have one rate.

    >>> log_likelihood_ratio(np.array([30, 10]), 1000, np.array([10, 20]), 2000).round(2).tolist()
    [29.46, 0.0]
    """
    rates = (counts + counts_against) / (total + total_against)
    result = np.zeros(len(counts))
    varies = (rates > 0) & (rates < 1)
    rates = rates[varies]
    for observed, size in ((counts[varies], total), (counts_against[varies], total_against)):
        expected = size * rates
        rest = size - observed
        # An empty cell adds nothing. The rest is nearly the whole total, so its ratio is too near 1 for `log`.
        result[varies] += observed * np.log(np.where(observed > 0, observed / expected, 1))
        result[varies] += rest * np.log1p(np.where(rest > 0, (expected - observed) / (size - expected), 0))
    return np.maximum(2 * result, 0)

"""The measures of distance between two records. Each is 0 for equal profiles.

A record that is shorter than q has no q-gram, so nothing is known to be shared with it. It is at the measure's
greatest distance from each other record, even from another short one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from slpviz.counting.counts import highest_first
from slpviz.mining.profiles.differences import Differences
from slpviz.mining.profiles.rule_grams import RuleGrams
from slpviz.support.errors import SlpError

DELTA_GRAMS = 500  # the most frequent q-grams, which are all that Delta looks at
_GREATEST_DELTA = 2
# A frequency that varies by less counts as constant, since its variance could round to 0.
_MIN_SPREAD = 1e-100
# A record that is within so many standard deviations of the mean is taken to equal it.
_MAX_ROUNDING_NOISE = 1e-9


class Measure(NamedTuple):
    title: str
    meaning: str
    compute: Callable[[RuleGrams, Differences], np.ndarray]
    greatest: int = 1  # the largest distance that the measure can give


def _jaccard_similarities(differences: Differences) -> np.ndarray:
    shared = differences.shared_gram_counts()
    sizes = shared.diagonal()
    return shared / np.maximum(sizes[:, None] + sizes - shared, 1)


def _jaccard(_: RuleGrams, differences: Differences) -> np.ndarray:
    return 1 - _jaccard_similarities(differences)


def _mash(grams: RuleGrams, differences: Differences) -> np.ndarray:
    """Return the distance of Ondov et al., "Mash", Genome Biology 17 (2016), from the exact Jaccard index."""
    similarities = _jaccard_similarities(differences)
    distances = np.ones_like(similarities)
    shares_any = similarities > 0
    if shares_any.any():  # or else q may be too large for a float
        positive = similarities[shares_any]
        distances[shares_any] = np.minimum(np.log((1 + positive) / (2 * positive)) / grams.q, 1)
    return distances


def _cosine(_: RuleGrams, differences: Differences) -> np.ndarray:
    products = differences.count_products()
    if products.dtype != object:
        products = products.astype(np.float64)
    squares = np.maximum(products.diagonal(), 1)
    # The cosine is squared first, because Python's integers can be divided at any size but have no root.
    squared_cosines = (products * products / np.outer(squares, squares)).astype(np.float64)
    return np.maximum(1 - np.sqrt(squared_cosines), 0)


def _delta(grams: RuleGrams, differences: Differences) -> np.ndarray:
    """Return Cosine Delta: the cosine distance of the standardised frequencies of the most frequent q-grams."""
    totals = differences.totals
    has_grams = np.asarray(totals > 0, np.bool_)
    distances = np.full((len(totals), len(totals)), float(_GREATEST_DELTA))
    if not has_grams.any():
        return distances
    columns = highest_first(grams.weighted_counts(grams.slp.vocc), DELTA_GRAMS)
    frequencies = (differences.counts_in(columns)[has_grams] / totals[has_grams, None]).astype(np.float64)
    varies = np.ptp(frequencies, axis=0) > _MIN_SPREAD
    frequencies = frequencies[:, varies]
    scores = (frequencies - frequencies.mean(axis=0)) / frequencies.std(axis=0)
    norms = np.linalg.norm(scores, axis=1)
    directions = scores / np.where(norms > _MAX_ROUNDING_NOISE, norms, np.inf)[:, None]
    among_them = np.clip(1 - directions @ directions.T, 0, _GREATEST_DELTA)
    # Equal profiles are at exactly 0: despite rounding, and even if they equal the mean and so have no direction.
    _, profile_numbers = np.unique(frequencies, axis=0, return_inverse=True)
    among_them[np.equal.outer(profile_numbers.ravel(), profile_numbers.ravel())] = 0
    distances[np.ix_(has_grams, has_grams)] = np.minimum(among_them, among_them.T)
    return distances


MEASURES = {
    "jaccard": Measure(
        "Jaccard distance",
        "Of all the pieces that either record has, this is the share that only one of them has.",
        _jaccard,
    ),
    "mash": Measure(
        "Mash distance",
        "This estimates the share of symbols that would have to change to turn one record into the other.",
        _mash,
    ),
    "cosine": Measure(
        "cosine distance",
        "This compares how often the two records use each piece, so the most common pieces matter most.",
        _cosine,
    ),
    "delta": Measure(
        "Delta distance",
        "This compares style: which common pieces each record uses more, or less, than the others do. "
        "It runs from 0 to 2, and unrelated styles are near 1. To find copied passages, use Jaccard with q = 20.",
        _delta,
        _GREATEST_DELTA,
    ),
}


def checked_measure(name: str) -> str:
    if not isinstance(name, str) or name not in MEASURES:
        raise SlpError(f"there is no measure {name!r:.42}; choose from {', '.join(MEASURES)}")
    return name

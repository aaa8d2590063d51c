"""Which repeats chance explains: those that a shuffle of the text's own symbols might well have too.

A million random bases have hundreds of repeats of 16 bases, and none of 30. So length alone can rule chance out,
from the *chance length* on. A shorter passage can still be beyond chance, if it is made of rare symbols or occurs
often. Both tests are calculated from the symbols' frequencies. Nothing is shuffled, so the answers never vary, and
do not depend on the grammar.
"""

import bisect
import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from slpviz.grammar import SLP
from slpviz.support.lazy import cached_on_argument, lazy

# The *risk* is how many repeats of a shuffled text may be expected to pass as real. In a sentence, a word that is
# used twice is real only at a risk of about 1%. A longer text can afford a lower risk, which costs it a symbol or
# two of length, so the risk falls in proportion to the size until it reaches the lowest.
_HIGHEST_RISK = 0.01
_SIZE_AT_HIGHEST_RISK = 30
_LOWEST_RISK = 0.0001

_MAX_LENGTH = 2**60  # no passage this long can be read, so the search for the chance length stops here
_MAX_EXACT_COPIES = 10**15  # for more, Stirling's formula is as exact as a float


class Chance:
    """What repeats in a shuffle of some symbols. `counts` says how often each symbol occurs.

    >>> chance = Chance(dict.fromkeys(b"ACGT", 250_000))
    >>> motif = np.frombuffer(b"GATTACAGATTTCAGG", np.uint8)
    >>> chance.length, chance.explains(motif, copies=2), chance.explains(motif, copies=9)
    (26, True, False)
    """

    def __init__(self, counts: Mapping[int, int]) -> None:
        self.counts = counts
        self.size = sum(counts.values())
        risk = _HIGHEST_RISK * (_SIZE_AT_HIGHEST_RISK / max(self.size, _SIZE_AT_HIGHEST_RISK))
        self._log_risk = math.log(max(risk, _LOWEST_RISK))

    @lazy
    def length(self) -> int:
        """The least length at which a shuffle almost never has a repeat.

        It is 1 if there is only one symbol: such a text is all copy, and has no shuffle to be compared with.
        """
        if len(self.counts) <= 1 or len(self.counts) == self.size:
            return 1
        pairs = self.size * (self.size - 1)
        equal_pairs = sum(count * (count - 1) for count in self.counts.values())
        log_match = _log_share(equal_pairs, pairs)  # that two places have the same symbol
        log_mismatch = _log_share(pairs - equal_pairs, pairs)
        most = max(self.counts.values())
        log_commonest = _log_share(most - 1, self.size - 1)
        log_other = _log_share(self.size - most, self.size)

        def is_rare(length: int) -> bool:
            # A repeat begins at a pair of windows that are equal, and have different symbols before them.
            later_windows = self.size - length
            log_pairs = math.log(later_windows * (later_windows + 1) // 2)
            log_repeats = log_pairs + log_mismatch + length * log_match
            # If one symbol dominates, a run of it, which repeats itself one step on, is likelier than that.
            log_runs = math.log(later_windows) + log_other + length * log_commonest
            return bool(np.logaddexp(log_repeats, log_runs) <= self._log_risk)

        return 1 + bisect.bisect(range(1, min(self.size, _MAX_LENGTH)), False, key=is_rare)

    def explains(self, symbols: np.ndarray, copies: int, places: int | None = None) -> bool:
        """Whether a shuffle might well have a repeat as unlikely as this one.

        Wherever the first copy stands, each other one has the probability P of the passage's symbols. So the test
        is whether C(places, copies) × P^(copies - 1) exceeds the risk. The risk is divided by (copies - 1)², so
        that its sum over all numbers of copies stays small.

        Args:
            symbols: The passage.
            copies: How many copies of it do not overlap, or 2 if that is more.
            places: At how many places a copy could begin, if not at every symbol.
        """
        if len(symbols) >= self.length:
            return False
        values, uses = np.unique(symbols, return_counts=True)
        log_probability = sum(
            times
            * _log_share(max(self.counts[value] - 1, 1), self.size - 1)  # the first copy has used one up
            for value, times in zip(values.tolist(), uses.tolist(), strict=True)
        )
        log_places = math.log(places or self.size - len(symbols))
        if copies > _MAX_EXACT_COPIES:
            return log_places + log_probability > math.log(copies) - 1
        log_choices = copies * log_places - math.lgamma(copies + 1)
        return log_choices + (copies - 1) * log_probability > self._log_risk - 2 * math.log(copies - 1)


def _log_share(part: int, whole: int) -> float:
    """Return log(part / whole) for integers of any size, even if the share is very near 0 or 1."""
    if 2 * part > whole:
        return math.log1p(-((whole - part) / whole))
    return math.log(part) - math.log(whole)


@cached_on_argument
def chance_of(slp: SLP) -> Chance:
    """Return what chance gives in this text. Barriers are left out, since no repeat holds one."""
    counts = Counter[int]()
    for value, count in zip(*(column.tolist() for column in slp.letter_counts), strict=True):
        counts[value] += count
    for barrier in slp.barriers.tolist():
        del counts[barrier]
    return Chance(+counts)

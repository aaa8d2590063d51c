"""Comparing the records of a collection by their q-grams. A record's *profile* is its count of each q-gram.

- `rule_grams` matches the q-grams that each rule stabs, and `record_rules` finds where each record's weights start.
  `rows` passes those weights down the grammar.
- `differences` stores each profile as its difference from a similar one, which `parents` chooses. `products`
  multiplies those, and `measures` makes distances of the products. `clustering` makes a tree of the distances.
- `contrast` sets one group of records against another, and `phrases` lists what is typical of it. `growing` extends
  each q-gram to a phrase, which `occurrences` counts. `script` knows where words end, and `redundancy` drops the
  phrases that say the same.
- `groups` finds records by their names.
- `defaults` chooses q and the measure, and `listing` writes the results.
"""

import numpy as np
from scipy import sparse

from slpviz.grammar import SLP, Text
from slpviz.grammar.dna_detection import count_non_bases
from slpviz.grammar.lines import record_count
from slpviz.grammar.slp import checked_slp
from slpviz.mining.profiles import groups
from slpviz.mining.profiles.differences import Differences
from slpviz.mining.profiles.measures import MEASURES, checked_measure
from slpviz.mining.profiles.occurrences import Finder
from slpviz.mining.profiles.phrases import Phrase, distinctive_phrases
from slpviz.mining.profiles.record_rules import RecordRules
from slpviz.mining.profiles.rows import count_rows
from slpviz.mining.profiles.rule_grams import RuleGrams
from slpviz.stages.boundaries import checked_q
from slpviz.support import limits
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import brief, counted, whole_number
from slpviz.support.lazy import lazy

_BYTES_PER_NAME = 70  # a short string and a pointer


def profiles(slp: SLP, q: int, canonical: bool = False) -> "Profiles":
    """Return the q-gram counts of each record of a collection, from which records can be compared.

    The counts are exact, and are taken from the grammar. So what the records share is read only once.

    Args:
        slp: A collection, such as `compress` makes of a dict of texts, of FASTA, or with `records="lines"`. Any other
            grammar counts as one record.
        q: The number of symbols in a q-gram, at least 1. A record that is shorter has no q-grams.
        canonical: Whether a k-mer of DNA and its reverse complement count as one, under the smaller of the two.

    Returns:
        A `Profiles`, whose methods each compute their result when they are called.

    Raises:
        SlpError: If an argument is invalid, if `canonical` is set and the text is not DNA, or if counting would
            exceed the limit on q or on memory.

    Example:
        >>> import slpviz
        >>> p = slpviz.profiles(slpviz.compress({"x": "banana", "y": "bandana"}), 2)
        >>> p.names, p.grams()
        (['x', 'y'], ['ba', 'an', 'na', 'nd', 'da'])
        >>> p.matrix().toarray().tolist()
        [[1, 2, 2, 0, 0], [1, 2, 1, 1, 1]]
    """
    slp = checked_slp(slp, "profiles")
    q = checked_q(q)
    if canonical:
        count_non_bases(slp)  # raises unless the text is DNA
    return Profiles(RuleGrams(slp, q, bool(canonical)))


def check_record_count(count: int) -> None:
    """Raise `LimitError` if there are too many records for a matrix of all pairs."""
    limits.RECORDS.check(count, "a matrix of all pairs was asked for, and there are")


class Profiles:
    """The q-gram counts of each record of a collection, as `profiles` returns them.

    Public are `names`, `grams`, `matrix`, `kernel`, `distances` and `distinctive`. The rest serves slpviz's own
    modules.

    Example:
        >>> import slpviz
        >>> slpviz.profiles(slpviz.compress("banana\\nbandana\\n", records="lines"), 2)
        <Profiles of 2 records over 5 distinct 2-grams>
    """

    def __init__(self, grams: RuleGrams) -> None:
        self._grams = grams
        self._record_count = record_count(grams.slp)

    @property
    def names(self) -> list[str]:
        """The name of each record, in the order of the rows. A record without one goes by its number, from "1"."""
        limits.check_memory(self._record_count * _BYTES_PER_NAME, "naming the records")
        names = self._grams.slp.record_names or [""] * self._record_count
        return [name or str(number) for number, name in enumerate(names, 1)]

    def grams(self) -> list[Text]:
        """Return the q-gram of each column of `matrix`. They are in the order of their first occurrences.

        Raises:
            SlpError: If the list would exceed the limit on memory.

        Example:
            >>> import slpviz
            >>> slpviz.profiles(slpviz.compress([["to", "be"], ["to", "do"]]), 2).grams()
            [('to', 'be'), ('to', 'do')]
        """
        return self._grams.decode()

    def matrix(self) -> sparse.csr_matrix:
        """Return the counts as a SciPy CSR matrix of int64, with a row for each record and a column for each q-gram.

        Raises:
            SlpError: If the matrix would exceed the limit on memory, or a count does not fit in 64 bits.

        Example:
            >>> import slpviz
            >>> slpviz.profiles(slpviz.compress({"x": "aaab", "y": "a"}), 2).matrix().toarray().tolist()
            [[2, 1], [0, 0]]
        """
        rows = count_rows(self._grams, self._record_rules.is_inner, self._record_rules.matrix)
        try:
            values = rows.values.astype(np.int64, copy=False)
        except OverflowError:
            raise LimitError(
                f"a count of {brief(rows.values.max())} does not fit in SciPy's 64 bits"
            ) from None
        matrix = sparse.csr_matrix((values, rows.columns, rows.starts), (rows.row_count, rows.column_count))
        matrix.sort_indices()
        return matrix

    def kernel(self) -> np.ndarray:
        """Return the spectrum kernel: for each pair of records, the sum of the products of their counts.

        It equals `matrix` times its transpose, but is much quicker if the records are alike.

        Returns:
            A square array of int64, or of Python integers if a record has over two billion q-grams.

        Raises:
            SlpError: If the records exceed the limit on their number or on memory.

        Example:
            >>> import slpviz
            >>> slpviz.profiles(slpviz.compress({"x": "banana", "y": "bandana"}), 2).kernel().tolist()
            [[9, 7], [7, 8]]
        """
        return self._differences.count_products()

    def distances(self, measure: str = "jaccard") -> np.ndarray:
        """Return the distance between each pair of records, as a square array of floats with zeros on its diagonal.

        A record that is shorter than q is at the greatest distance from every other: 2 under "delta", and else 1.

        Args:
            measure: "jaccard" compares which q-grams occur. "mash" turns that into an estimate of the share of changed
                symbols. "cosine" compares the counts. "delta" compares the style of prose, and runs from 0 to 2.

        Raises:
            SlpError: If there is no such measure, or the records exceed the limit on their number or on memory.

        Example:
            >>> import slpviz
            >>> slpviz.profiles(slpviz.compress({"x": "banana", "y": "bandana"}), 2).distances("jaccard").tolist()
            [[0.0, 0.4], [0.4, 0.0]]
        """
        distances = MEASURES[checked_measure(measure)].compute(self._grams, self._differences)
        np.fill_diagonal(distances, 0)
        return distances

    def distinctive(
        self, group: groups.Group, against: groups.Group | None = None, top: int = 20
    ) -> list[Phrase]:
        """Return the phrases that are most typical of a group of records, highest score first.

        Overlapping q-grams are joined into whole phrases, and the scores allow for the sizes of the groups.

        Args:
            group: A list of records' names, or a glob such as "hamilton/*".
            against: The records to compare it with, given in the same way. By default they are all the others.
            top: How many phrases to list at most.

        Returns:
            Phrases with `text`, `count`, `count_against`, `score` and `position`. The list is empty if nothing is
            more frequent in the group, or if either group has no q-grams.

        Raises:
            SlpError: If a name or a glob matches no record, a record is in both groups, or `top` is negative.

        Example:
            >>> import slpviz
            >>> texts = {"x": "we met upon a hill, upon my word", "y": "we met on a hill, on my word"}
            >>> slpviz.profiles(slpviz.compress(texts), 4).distinctive("x", top=1)[0].text
            ' upon '
        """
        top = whole_number(top, "top")
        if top < 0:
            raise SlpError(f"the number of phrases to list cannot be negative: {brief(top)}")
        names = self.names
        numbers = groups.select(names, group)
        numbers_against = None if against is None else groups.select(names, against)
        return self.distinctive_among(numbers, groups.opposite(names, numbers, numbers_against), top)

    def __repr__(self) -> str:
        distinct = counted(self._grams.column_count, f"distinct {brief(self._grams.q)}-gram")
        return f"<Profiles of {counted(self._record_count, 'record')} over {distinct}>"

    # What follows is for slpviz's own modules.

    @property
    def totals(self) -> np.ndarray:
        """How many q-grams each record has. This is for as many records as `distances` takes."""
        return self._differences.totals

    def total_among(self, numbers: np.ndarray) -> int:
        """Return how many q-grams these records have together. They are given by their numbers, from 0."""
        return int(self._grams.weighted_counts(self._record_rules.occurrences(numbers)).sum())

    def distinctive_among(self, numbers: np.ndarray, numbers_against: np.ndarray, top: int) -> list[Phrase]:
        """Do what `distinctive` does, for records that are given by their numbers, from 0."""
        return distinctive_phrases(self._finder, self._record_rules, numbers, numbers_against, top)

    @lazy
    def _record_rules(self) -> RecordRules:
        return RecordRules(self._grams.slp)

    @lazy
    def _differences(self) -> Differences:
        check_record_count(self._record_count)
        return Differences(self._grams, self._record_rules)

    @lazy
    def _finder(self) -> Finder:
        return Finder(self._grams)

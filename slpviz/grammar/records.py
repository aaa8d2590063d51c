"""Texts that are collections of records, such as the lines of a log or the sequences in a FASTA file.

The records are joined into one text, and each ends in a symbol that is a *barrier*: no counted window may contain
it. So the grammar, its trie and dup are the paper's, for the whole text, and only the counts leave something out.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slpviz.grammar.alphabet import Alphabet
from slpviz.support.integers import brief
from slpviz.support.jit import kernel
from slpviz.support.lazy import lazy
from slpviz.support.visible import on_one_line, shortened, visible

NEWLINE = ord("\n")
_CARRIAGE_RETURN = ord("\r")
BASES = b"ACGT"
_MAX_NAME_WIDTH = 80  # characters
_FILE_SUFFIX = re.compile(r"\.[A-Za-z]\w{0,4}(?::\d+)?$")  # perhaps with a line's number


@dataclass(frozen=True, eq=False)
class Records:
    """How a text is divided into records."""

    end: int = NEWLINE  # the value that ends each record; the last may lack it
    names: Sequence[str] = ()  # without any, records go by their numbers
    is_dna: bool = False
    is_sequence: bool = False  # they are RNA, protein or the like, of which every letter counts

    @property
    def is_upper_case(self) -> bool:
        """Whether the letters were put in upper case when they were read, so that a query must be too."""
        return self.is_dna or self.is_sequence

    def has_lines(self, alphabet: Alphabet) -> bool:
        """Whether a record can have several lines, as a file can. In any other collection, each record is a line."""
        return self.end != NEWLINE and not alphabet.separator


def barriers_among(values: np.ndarray, alphabet: Alphabet, records: Records | None) -> np.ndarray:
    """Return those of the values that are barriers: a record's end, CR too in lines, and in DNA all but the bases."""
    if records is None:
        return values[:0]
    if records.is_dna:
        return np.setdiff1d(values, list(BASES)).astype(values.dtype)
    are_lines = records.end == NEWLINE and not alphabet.separator
    barriers = [NEWLINE, _CARRIAGE_RETURN] if are_lines else [records.end]
    return np.intersect1d(values, barriers).astype(values.dtype)


def short_label(label: str | int, width: int) -> str:
    """Fit a record's label into `width`. A long header keeps its first word, which is what tells reads apart.

    >>> short_label("chr1 of a long genome", 12), short_label("minutes of May 3.txt", 12)
    ('chr1', 'minute…3.txt')
    """
    name = on_one_line(str(label))
    if len(name) > width and not _FILE_SUFFIX.search(name):
        name = name.split(" ")[0]
    return shortened(name, width)


class RecordIndex:
    """Where the records of a text of `length` symbols lie. `ends` are the offsets of the symbols that end them.

    A record's *number* counts from 0. Its *label*, which people see, is its name or else its number from 1.
    For the text "ab↵cd↵":

    >>> index = RecordIndex(Records(), 6, ends=np.array([2, 5]))
    >>> index.count, index.number_at(4), index.places([1, 5])
    (2, 1, [(1, 1), (2, 2)])
    """

    def __init__(self, records: Records, length: int, ends: np.ndarray) -> None:
        self.names = records.names
        self._length = length
        self._ends = ends

    def _count_ends_before(self, offsets: np.ndarray) -> np.ndarray:
        return self._ends.searchsorted(offsets)

    def _end_offsets(self, numbers: np.ndarray) -> np.ndarray:
        return self._ends[numbers]

    @lazy
    def count(self) -> int:
        """The number of records."""
        return self.number_at(self._length - 1) + 1 if self._length else 0

    def number_at(self, offset: int) -> int:
        """Return the number of the record that holds this offset."""
        return int(self._count_ends_before(np.array([offset], self._ends.dtype))[0])

    def begins(self, numbers: np.ndarray) -> np.ndarray:
        """Return the offsets at which these records begin."""
        offsets = np.zeros(len(numbers), self._ends.dtype)
        has_predecessor = numbers > 0
        offsets[has_predecessor] = self._end_offsets(numbers[has_predecessor] - 1) + 1
        return offsets

    def begin(self, number: int) -> int:
        """Return the offset at which one record begins."""
        return int(self.begins(np.array([number], self._ends.dtype))[0])

    def label(self, number: int) -> str | int:
        """Return a record's name, or else its number from 1."""
        name = self.names[number] if self.names else ""
        return name or number + 1

    def show_label(self, number: int) -> str:
        """Return a record's name in printable form, or else words such as "record 3"."""
        name = self.names[number] if self.names else ""
        if not name:
            return f"record {brief(number + 1)}"
        return shortened(visible(name).replace("␣", " "), _MAX_NAME_WIDTH)

    def locate(self, positions: Sequence[int] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the number of each position's record, and the place inside that record, counting from 1."""
        offsets = np.array(positions, self._ends.dtype) - 1
        numbers = self._count_ends_before(offsets)
        return numbers, offsets - self.begins(numbers) + 1

    def places(self, positions: Sequence[int]) -> list[tuple[str | int, int]]:
        """Return what `locate` does, as a list of pairs and with labels in place of numbers."""
        numbers, places_inside = self.locate(positions)
        return list(zip(map(self.label, numbers.tolist()), places_inside.tolist(), strict=True))


class DerivedRecordIndex(RecordIndex):
    """An index that descends in a grammar for each question, since there may be too many records to list.

    It takes the arrays of an `SLP` whose text is not empty. Each of the `end_values` ends a record.
    """

    def __init__(
        self,
        records: Records,
        left: np.ndarray,
        right: np.ndarray,
        lengths: np.ndarray,
        terminals: np.ndarray,
        end_values: Sequence[int],
    ) -> None:
        super().__init__(records, int(lengths[-1]), ends=lengths[:0])  # only the type of `ends` is used
        self._left = left
        self._right = right
        self._lengths = lengths
        self._end_counts = np.zeros_like(lengths)  # how many records end in each rule's text
        self._end_counts[: len(terminals)] = np.isin(terminals, end_values).astype(int)
        sum_over_children(left, right, len(terminals), self._end_counts)

    def _count_ends_before(self, offsets: np.ndarray) -> np.ndarray:
        return _weight_before(self._left, self._right, self._lengths, self._end_counts, offsets)

    def _end_offsets(self, numbers: np.ndarray) -> np.ndarray:
        targets = numbers.astype(self._lengths.dtype)
        return _weight_before(self._left, self._right, self._end_counts, self._lengths, targets)


@kernel
def sum_over_children(left: np.ndarray, right: np.ndarray, terminal_count: int, totals: np.ndarray) -> None:
    """Add the totals of each rule's children to its own, from the leaves up."""
    for rule in range(terminal_count, len(left)):
        totals[rule] += totals[left[rule]] + totals[right[rule]]


@kernel
def _weight_before(
    left: np.ndarray, right: np.ndarray, size: np.ndarray, weight: np.ndarray, targets: np.ndarray
) -> np.ndarray:
    """Descend by `size` to the leaf that holds each target, and return the `weight` of all that lies to its left.

    With lengths as sizes and counts of record ends as weights, this counts the ends before an offset. With the
    two swapped, it finds the offset of the k-th end. Both are indexed by rule, as are the children `left` and `right`.
    """
    totals = np.zeros_like(targets)
    for k in range(len(targets)):
        rule = len(left) - 1
        remaining = targets[k]
        while left[rule] >= 0:
            if remaining < size[left[rule]]:
                rule = left[rule]
            else:
                totals[k] += weight[left[rule]]
                remaining -= size[left[rule]]
                rule = right[rule]
    return totals

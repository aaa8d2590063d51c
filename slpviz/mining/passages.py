"""What the steps of `repeats` hand to each other: stretches that are to be counted, and counted passages."""

from typing import NamedTuple

import numpy as np

BLANKS = b" \t\n\r\v\f"


class Stretch(NamedTuple):
    """One place in the text, and so the string that stands there."""

    offset: int
    length: int

    @property
    def end(self) -> int:
        """The offset just after it."""
        return self.offset + self.length


class Passage(NamedTuple):
    """A string that occurs more than once, and that no symbol can extend without losing an occurrence."""

    offset: int  # in the text, of its leftmost occurrence
    length: int
    occurrences: int  # in the text, overlaps included
    # The ascending offsets of its last symbol in the string that was searched: the text, or its flattened trie.
    ends: np.ndarray
    symbols: np.ndarray

    @property
    def least_distance(self) -> int:
        """The least distance between two occurrences, or more than the length if no two touch."""
        return int(np.diff(self.ends).min(initial=self.length + 1))

    @property
    def period(self) -> int:
        """The least distance between two occurrences if they overlap by half or more, and otherwise 0."""
        distance = self.least_distance
        return distance if 2 * distance <= self.length else 0

    @property
    def separate_copies(self) -> int:
        """How many occurrences there are at least that do not overlap, or 2 if that is more."""
        occurrences_per_copy = -(-self.length // self.least_distance)  # rounded up
        return max(2, self.occurrences // occurrences_per_copy)

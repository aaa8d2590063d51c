"""What the steps of `repeats` hand to each other: stretches that are to be counted, and counted passages."""

from typing import NamedTuple

import numpy as np

BLANKS = b" \t\n\r\v\f"


class Stretch(NamedTuple):
    """One place in the text, and so the string that stands there."""

    offset: int
    length: int


class Passage(NamedTuple):
    """A string that occurs more than once, and that no symbol can extend without losing an occurrence."""

    offset: int  # in the text, of its leftmost occurrence
    length: int
    occurrences: int  # in the text, overlaps included
    # The ascending offsets of its last symbol in the string that was searched: the text, or its flattened trie.
    ends: np.ndarray
    symbols: np.ndarray

    @property
    def period(self) -> int:
        """The least distance between two occurrences if they overlap by half or more, and otherwise 0."""
        distance = int(np.diff(self.ends).min(initial=self.length))
        return distance if 2 * distance <= self.length else 0

    @property
    def separate_copies(self) -> int:
        """How many occurrences there are at least that do not overlap, or 2 if that is more."""
        distance = int(np.diff(self.ends).min(initial=self.length))
        occurrences_per_copy = -(-self.length // distance)  # rounded up
        return max(2, self.occurrences // occurrences_per_copy)

"""What the edges of a trie carry, however it was built."""

from typing import NamedTuple

ROOT = 0


class Segment(NamedTuple):
    """One rule's label within a branch. The dummy has no name, and no weight: no q-gram ends in it."""

    rule: str | None
    length: int
    weight: int
    position: int | None  # leftmost, of the q-gram that ends on the segment's first symbol

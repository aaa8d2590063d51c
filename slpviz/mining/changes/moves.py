"""Finding the passages that were moved: those that one edit removes and another adds."""

import numpy as np

from slpviz.mining.changes.edits import Lengths
from slpviz.mining.changes.shared import shared_passages
from slpviz.mining.changes.tokens import Tokens
from slpviz.support.alignment import Edit, Match

# A stock phrase or an idiom of code is often dropped in one place and used in another, and that is no move. This is
# about one line of text, without its spaces.
LINE_SYMBOLS = 50


def find_moves(old: Tokens, new: Tokens, edits: list[Edit], lengths: Lengths) -> list[Match]:
    """Return the moved passages in the order of the old text. In each text, a passage lies within one edit."""
    removed, indexes = _joined(old, [(edit.offset, edit.end) for edit in edits], separator=-3)
    added, new_indexes = _joined(new, [(edit.new_offset, edit.new_end) for edit in edits], separator=-4)
    moves = []
    for match in shared_passages(removed, added, lengths.passage):
        move = Match(int(indexes[match.offset]), int(new_indexes[match.new_offset]), match.size)
        if old.weight(move.offset, move.end) >= LINE_SYMBOLS and not is_filler(old, move):
            moves.append(move)
    return sorted(moves)


def is_filler(old: Tokens, match: Match) -> bool:
    """Whether a passage only repeats one token, as the N's do that stand for unread bases."""
    numbers = old.numbers[match.offset : match.end]
    return match.size > 1 and bool((numbers == numbers[0]).all())


def _joined(tokens: Tokens, ranges: list[tuple[int, int]], separator: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the numbers in these ranges, with a separator after each range, and the index of each in the text."""
    pieces = [np.arange(begin, end + 1) for begin, end in ranges if end > begin]
    if not pieces:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    indexes = np.concatenate(pieces)
    numbers = tokens.numbers.take(indexes, mode="clip").astype(np.int64)
    numbers[np.cumsum([len(piece) for piece in pieces]) - 1] = separator
    return numbers, indexes

"""The white space, which aligning leaves aside: where it differs, and how much of it belongs to an edit.

Here the edits in tokens become *changes* in symbols. A change is a row of four integers: its offset and its length
in the old text, and the same in the new one. Applying all changes to the old text gives exactly the new one.
"""

from typing import Literal, NamedTuple

import numpy as np
from rapidfuzz.distance import Prefix

from slpviz.mining.changes.edits import matches_between
from slpviz.mining.changes.tokens import Tokens
from slpviz.support import progress
from slpviz.support.alignment import Edit

SpacingKind = Literal["line endings", "indentation", "line breaks", "spaces"]

_MAX_REINDENTED_LINES = 20  # from one indentation to one other; about a function's worth


class Spacing(NamedTuple):
    """All the places at which one stretch of white space has become one other, between tokens that are the same."""

    old: str
    new: str
    indexes: np.ndarray  # of the token that follows each place, in the old text
    new_indexes: np.ndarray

    @property
    def kind(self) -> SpacingKind:
        old, new = (space.replace("\r\n", "\n").replace("\r", "\n") for space in (self.old, self.new))
        if old == new:
            return "line endings"
        if old.count("\n") != new.count("\n"):
            return "line breaks"
        begins_line = "\n" in old or self.indexes[0] == 0
        if begins_line and old.rpartition("\n")[2] != new.rpartition("\n")[2]:
            return "indentation"
        return "spaces"


def find_spacings(old: Tokens, new: Tokens, edits: list[Edit]) -> list[Spacing]:
    """Return the differences in white space that touch no edit."""
    if not old.has_words:
        return []
    found = []
    is_first_edited = bool(edits) and edits[0].offset == 0
    if not is_first_edited and old.space_before(0) != new.space_before(0):
        found.append(Spacing(old.space_before(0), new.space_before(0), np.zeros(1, int), np.zeros(1, int)))

    pieces = []
    for number, match in enumerate(matches_between(edits, len(old))):
        # The space before an edit is that edit's.
        size = match.size - 1 if number < len(edits) else match.size
        ours = old.spaced_numbers[match.offset :][: max(size, 0)]
        following = np.flatnonzero(ours != new.spaced_numbers[match.new_offset :][: len(ours)]) + 1
        pieces.append(np.stack([match.offset + following, match.new_offset + following]))
    indexes, new_indexes = np.concatenate(pieces, axis=1)

    # The white space is looked up once for each distinct pair of tokens.
    pairs = old.spaced_numbers[indexes - 1].astype(np.int64) << 32 | new.spaced_numbers[new_indexes - 1]
    _, firsts, pair_numbers = np.unique(pairs, return_index=True, return_inverse=True)
    known: dict[tuple[str, str], int] = {}
    groups_of_pairs = [
        known.setdefault((old.space_before(indexes[first]), new.space_before(new_indexes[first])), len(known))
        for first in progress.steps("comparing the white space", firsts.tolist())
    ]
    groups = np.array(groups_of_pairs, np.int64)[pair_numbers]
    members = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    found += [
        Spacing(*spaces, indexes[its], new_indexes[its]) for spaces, its in zip(known, members, strict=False)
    ]
    return found


def reindented_lines(old: Tokens, new: Tokens, edits: list[Edit]) -> list[Edit]:
    """Return an edit of no tokens in front of each line of code whose indentation alone has changed.

    That can change what code means. But one change that is made to many lines is only a new style, and is left out.
    """
    if old.kind != "code":
        return []
    by_change: dict[tuple[str, str], list[Edit]] = {}
    for spacing in find_spacings(old, new, edits):
        begins_lines = spacing.indexes[0] == 0 or ("\n" in spacing.old and "\n" in spacing.new)
        ours, theirs = spacing.old.rpartition("\n")[2], spacing.new.rpartition("\n")[2]
        if begins_lines and ours != theirs:
            places = zip(spacing.indexes.tolist(), spacing.new_indexes.tolist(), strict=True)
            by_change.setdefault((ours, theirs), []).extend(
                Edit(i, 0, j, 0) for i, j in places if i < len(old)
            )
    return [edit for lines in by_change.values() if len(lines) <= _MAX_REINDENTED_LINES for edit in lines]


def exact_changes(old: Tokens, new: Tokens, edits: list[Edit], spacings: list[Spacing]) -> np.ndarray:
    """Return a row for each edit and for each difference in white space, in the order of the texts."""
    rows = [np.array([_change_of(edit, old, new) for edit in edits], np.int64).reshape(-1, 4)]
    for spacing in spacings:
        assert old.starts is not None
        assert new.starts is not None
        prefix, suffix = _shared_ends(spacing.old, spacing.new)
        columns = []
        for ends, space in (
            (old.starts[spacing.indexes], spacing.old),
            (new.starts[spacing.new_indexes], spacing.new),
        ):
            columns += [ends - len(space) + prefix, np.full(len(ends), len(space) - prefix - suffix)]
        rows.append(np.stack(columns, axis=1))
    changes = np.concatenate(rows)
    return changes[np.argsort(changes[:, 0], kind="stable")]


def _change_of(edit: Edit, old: Tokens, new: Tokens) -> tuple[int, int, int, int]:
    """Return an edit in symbols, with as little of the white space around it as makes the change exact."""
    if not old.has_words:
        return edit[:4]
    begin, new_begin = old.end_before(edit.offset), new.end_before(edit.new_offset)
    ours, theirs = old.string(begin, old.start(edit.end)), new.string(new_begin, new.start(edit.new_end))
    leading = _common_prefix(old.space_before(edit.offset), new.space_before(edit.new_offset))
    # Whole lines come and go with their own indentation, and not with that of the next line.
    prefix = leading.rfind("\n") + 1 if edit.is_gap and "\n" in leading else len(leading)
    trailing = _common_prefix(old.space_before(edit.end)[::-1], new.space_before(edit.new_end)[::-1])
    suffix = min(len(trailing), len(ours) - prefix, len(theirs) - prefix)
    shared = prefix + suffix
    return begin + prefix, len(ours) - shared, new_begin + prefix, len(theirs) - shared


def _shared_ends(old: str, new: str) -> tuple[int, int]:
    """Return the lengths of the prefix that two strings share, and of the suffix that they share after it."""
    prefix = len(_common_prefix(old, new))
    return prefix, len(_common_prefix(old[prefix:][::-1], new[prefix:][::-1]))


def _common_prefix(old: str, new: str) -> str:
    return old[: Prefix.similarity(old, new)]

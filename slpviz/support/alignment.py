"""Aligning a new text with an old one, to list what it lacks, adds and changes. A text is any array of integers.

Edit distance takes quadratic time, and the texts may be very long, so it is used only around differences:

1. Skip what the texts have in common, at the speed of comparing memory.
2. At a difference, let RapidFuzz align the next stretch of both texts by edit distance. Widen that stretch
   until the texts agree again inside it. If none is wide enough, search each text for pieces of the other.
3. Merge the edits that a reader would take for one change, and go back to step 1.

An `Edit` is a range in each text, and the texts are equal between one edit and the next. The part that is
still to be aligned is held as one large `Edit` too, which is called `rest`. An edit in which text is only
missing from the new text, or only extra in it, is a *gap*. An edit's *cost* is its size in whichever text has more
of it.

>>> old = np.frombuffer(b"xaaa--------by", np.uint8)
>>> new = np.frombuffer(b"xaa--------Zy", np.uint8)
>>> edits, is_complete = align(old, new)
>>> for edit in edits:
...     print(edit.kind, edit)
missing Edit(offset=3, size=1, new_offset=3, new_size=0, slack=2)
changed Edit(offset=12, size=1, new_offset=11, new_size=1, slack=0)

Any of the three a's could be the missing one. The edit names the last, and its slack covers the other two.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from slpviz.support import limits, progress
from slpviz.support.prefixes import common_prefix

Kind = Literal["missing", "extra", "changed"]

# The widths of the stretches to align, in symbols. A narrow one is quick, and a wide one spans a longer edit.
_WIDTHS = (1 << 10, 1 << 12, 1 << 14, 1 << 16)
_MAX_WIDTH = _WIDTHS[-1]
_MIN_NOISY_WIDTH = _WIDTHS[-2]  # a narrower stretch that is full of differences is widened, not trusted
_MAX_QUIET_SHARE = 1 / 4  # of a stretch; a higher edit distance makes it noisy, or full of differences
_MAX_WORK = 1 << 36  # the sum of the squares of all widths, which takes some seconds
_LIKELY_DISTANCE = 64  # RapidFuzz is faster if it starts from a low guess; the result is still exact

_MIN_ANCHOR = 32  # a match of this many symbols is an *anchor*: it is unlikely to be chance
# Longer than an anchor, since a search offers far more places to match by chance.
_PROBE_SIZE = 4 * _MIN_ANCHOR
_MAX_SEARCHED = 1 << 24  # symbols of each text, which are copied for the search
_PROBE_OFFSETS = tuple(4**power for power in range(12))  # a few that cover every scale up to `_MAX_SEARCHED`

_CLUSTER_DISTANCE = 8  # edits with fewer equal symbols between them are probably one change
_MAX_LEFT_SLIDE = 1 << 16  # bounds the time for measuring one edit's slack


class Edit(NamedTuple):
    """A place where `size` symbols of the old text have become `new_size` symbols of the new one.

    An edit that is only missing or only extra is a *gap*. In a run, a gap fits in several places. It then
    stands at the rightmost, and could lie up to `slack` symbols further left.
    """

    offset: int
    size: int
    new_offset: int
    new_size: int
    slack: int = 0

    @property
    def kind(self) -> Kind:
        if not self.new_size:
            return "missing"
        if not self.size:
            return "extra"
        return "changed"

    @property
    def is_gap(self) -> bool:
        return self.kind != "changed"

    @property
    def cost(self) -> int:
        """The number of symbols affected, in whichever text has more of them."""
        return max(self.size, self.new_size)

    @property
    def end(self) -> int:
        return self.offset + self.size

    @property
    def new_end(self) -> int:
        return self.new_offset + self.new_size


class Match(NamedTuple):
    """A range in which the texts agree."""

    offset: int
    new_offset: int
    size: int

    @property
    def end(self) -> int:
        return self.offset + self.size

    @property
    def new_end(self) -> int:
        return self.new_offset + self.size


def align(
    old: np.ndarray, new: np.ndarray, cluster_distance: int = _CLUSTER_DISTANCE
) -> tuple[list[Edit], bool]:
    """Return the edits from left to right, and whether the list is complete.

    Aligning stops at the limit on differences, after too much work, or where the texts never agree again.
    The list is then incomplete, and its last edit stands for all that was not aligned.
    Edits with fewer than `cluster_distance` equal symbols between them may be merged.
    """
    whole = Edit(0, len(old), 0, len(new))
    rest = trimmed(whole, old, new)
    max_edits = limits.DIFFERENCES.value
    edits: list[Edit] = []
    work = 0
    while not rest.is_gap and len(edits) <= max_edits and work <= _MAX_WORK:
        progress.report("aligning", rest.offset / len(old))
        next_edits, width = _next_edits(rest, old, new)
        if not next_edits:
            break
        next_edits = _merge_edits(next_edits, old, new, cluster_distance)
        edits += next_edits
        work += width**2
        rest = trimmed(_part_after(next_edits[-1], rest), old, new)

    if len(edits) > max_edits:
        edits = edits[: max(max_edits - 1, 1)]  # leave one place for the rest
        rest = trimmed(_part_after(edits[-1], whole), old, new)
    if rest.cost:
        edits.append(rest)
    # If one text has nothing left, the rest is a single gap and needs no aligning.
    return list(_slide_gaps_right(edits, old, new)), rest.is_gap


def _part_after(edit: Edit, rest: Edit) -> Edit:
    """Return the part of `rest` that follows `edit`."""
    return Edit(edit.end, rest.end - edit.end, edit.new_end, rest.new_end - edit.new_end)


def parts_of(edit: Edit, old: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return old[edit.offset : edit.end], new[edit.new_offset : edit.new_end]


def trimmed(edit: Edit, old: np.ndarray, new: np.ndarray, suffix_first: bool = False) -> Edit:
    """Return the edit without the prefix and the suffix that its two texts share.

    Symbols that could belong to either go to the prefix, unless `suffix_first` is set.
    """
    old_part, new_part = parts_of(edit, old, new)
    reserved = common_prefix(old_part[::-1], new_part[::-1]) if suffix_first else 0
    prefix = common_prefix(old_part[: len(old_part) - reserved], new_part[: len(new_part) - reserved])
    suffix = common_prefix(old_part[prefix:][::-1], new_part[prefix:][::-1])
    shared = prefix + suffix
    return Edit(
        edit.offset + prefix, len(old_part) - shared, edit.new_offset + prefix, len(new_part) - shared
    )


def _next_edits(rest: Edit, old: np.ndarray, new: np.ndarray) -> tuple[list[Edit], int]:
    """Return the edits up to a place where the texts agree again, and the largest width that was tried.

    There are no edits if no such place was found.
    """
    old_part, new_part = parts_of(rest, old, new)
    if rest.cost <= _MAX_WIDTH:  # all that is left can be aligned at once
        matches, _ = _match_by_edit_distance(old_part, new_part)
        return edits_between(matches, rest), _MAX_WIDTH
    for width in _WIDTHS:
        matches, distance = _match_by_edit_distance(old_part[:width], new_part[:width])
        if trusted := _trusted_matches(matches, distance, width):
            return edits_between(trusted, rest), width
    return _find_long_edit(rest, old, new), _MAX_WIDTH


def _match_by_edit_distance(old_part: np.ndarray, new_part: np.ndarray) -> tuple[list[Match], int]:
    """Return the matches of a best alignment, and the edit distance. An empty match marks the texts' ends."""
    from rapidfuzz.distance import Levenshtein

    are_bytes = old_part.itemsize == new_part.itemsize == 1
    sequences = [text.tobytes() if are_bytes else text.tolist() for text in (old_part, new_part)]
    operations = Levenshtein.editops(sequences[0], sequences[1], score_hint=_LIKELY_DISTANCE)
    matches = [Match(block.a, block.b, block.size) for block in operations.as_matching_blocks()]
    return matches, len(operations)


def _trusted_matches(matches: list[Match], distance: int, width: int) -> list[Match]:
    """Return the matches up to the last at which the texts really agree again, or none if they do not.

    Both texts were cut off at `width`, and edit distance forces those arbitrary ends to meet. That distorts
    the far half of the alignment, so only a match that begins in the near half can be trusted. `distance` is
    the edit distance of the two stretches, and an *anchor* is a match too long to be chance.
    """
    early = [match for match in matches if max(match.offset, match.new_offset) < width // 2]
    anchors = [index for index, match in enumerate(early) if match.size >= _MIN_ANCHOR]
    up_to_last_anchor = early[: anchors[-1] + 1] if anchors else []
    is_mostly_equal = distance <= _MAX_QUIET_SHARE * width
    if is_mostly_equal:
        return up_to_last_anchor or early
    if width >= _MIN_NOISY_WIDTH:  # among so many differences, short matches are chance
        return up_to_last_anchor
    return []


def edits_between(matches: list[Match], rest: Edit) -> list[Edit]:
    """Return what lies in front of each match as an edit.

    The matches' offsets count from the start of `rest`, and the edits' from the start of the whole texts.
    """
    edits = []
    end = new_end = 0  # of the previous match
    for match in matches:
        size = match.offset - end
        new_size = match.new_offset - new_end
        if size or new_size:
            edits.append(Edit(rest.offset + end, size, rest.new_offset + new_end, new_size))
        end, new_end = match.end, match.new_end
    return edits


def _find_long_edit(rest: Edit, old: np.ndarray, new: np.ndarray) -> list[Edit]:
    """Return one edit that is too long for any width, or none if the texts do not seem to agree again.

    Each text is searched for pieces of the other, and the edit ends at the nearest piece that both have.
    """
    dtype = np.result_type(old, new)
    old_part, new_part = (text[:_MAX_SEARCHED].astype(dtype) for text in parts_of(rest, old, new))
    meeting_points = list(_find_probes(old_part, new_part))
    meeting_points += [(offset, new_offset) for new_offset, offset in _find_probes(new_part, old_part)]
    if not meeting_points:
        return []
    size, new_size = min(meeting_points, key=sum)
    return [trimmed(Edit(rest.offset, size, rest.new_offset, new_size), old, new)]


def _find_probes(source: np.ndarray, target: np.ndarray) -> Iterator[tuple[int, int]]:
    """Search `target` for a few pieces of `source`, and yield the offsets in `source` and `target` of each hit."""
    target_bytes = target.tobytes()
    for offset in _PROBE_OFFSETS:
        if offset + _PROBE_SIZE > len(source):
            break
        byte_offset = target_bytes.find(source[offset : offset + _PROBE_SIZE].tobytes())
        if byte_offset >= 0 and byte_offset % target.itemsize == 0:  # not in the middle of a wide symbol
            yield offset, byte_offset // target.itemsize


def _merge_edits(edits: list[Edit], old: np.ndarray, new: np.ndarray, cluster_distance: int) -> list[Edit]:
    """Merge edits that are one change to a reader.

    Edit distance makes use of every symbol that matches by chance, and so scatters one change into many.
    """
    merged = []
    for cluster in _clusters(_merge_gaps(edits, old, new), cluster_distance):
        merged += _merge_cluster(cluster, old, new)
    return merged


def _merge_gaps(edits: list[Edit], old: np.ndarray, new: np.ndarray) -> list[Edit]:
    """Merge successive gaps of one kind, however far apart, if a single gap explains them as well."""
    merged: list[Edit] = []
    for edit in edits:
        while merged and edit.is_gap and edit.kind == merged[-1].kind:
            both = _covering_edit(merged[-1], edit, old, new)
            if both.kind != edit.kind:
                break
            merged.pop()
            edit = both
        merged.append(edit)
    return merged


def _clusters(edits: list[Edit], distance: int) -> list[list[Edit]]:
    """Split the edits into groups that lie close together."""
    clusters: list[list[Edit]] = []
    for edit in edits:
        if clusters and edit.offset - clusters[-1][-1].end < distance:
            clusters[-1].append(edit)
        else:
            clusters.append([edit])
    return clusters


def _merge_cluster(cluster: list[Edit], old: np.ndarray, new: np.ndarray) -> list[Edit]:
    """Return the cluster as one edit, unless it repeats one change or merging would more than double its cost."""
    if len(cluster) == 1:
        return cluster
    contents = {tuple(text.tobytes() for text in parts_of(edit, old, new)) for edit in cluster}
    if len(contents) == 1:
        return cluster
    whole = _covering_edit(cluster[0], cluster[-1], old, new)
    if whole.cost > 2 * sum(edit.cost for edit in cluster):
        return cluster
    return [whole]


def _covering_edit(first: Edit, last: Edit, old: np.ndarray, new: np.ndarray) -> Edit:
    """Return the smallest edit that replaces `first`, `last` and all between them."""
    size = last.end - first.offset
    new_size = last.new_end - first.new_offset
    whole = Edit(first.offset, size, first.new_offset, new_size)
    return trimmed(whole, old, new, suffix_first=True)


def _slide_gaps_right(edits: list[Edit], old: np.ndarray, new: np.ndarray) -> Iterator[Edit]:
    """Yield the edits with each gap as far right as it goes, where `cmp` would see it, and with its slack.

    A gap can slide by one if the symbol that leaves it at one end equals the symbol that enters at the other.
    It never slides into a neighboring edit. Its *slack* is how far left it could slide from where it ends up.
    """
    previous_end = 0
    for index, edit in enumerate(edits):
        if edit.is_gap:
            if edit.size:
                text, begin = old, edit.offset
            else:
                text, begin = new, edit.new_offset
            end = begin + edit.cost
            next_offset = edits[index + 1].offset if index + 1 < len(edits) else len(old)
            max_right = next_offset - edit.end
            max_left = min(edit.offset - previous_end, _MAX_LEFT_SLIDE)
            right = common_prefix(text[begin:][:max_right], text[end:])
            left = common_prefix(text[begin - max_left : begin][::-1], text[:end][::-1])
            edit = Edit(edit.offset + right, edit.size, edit.new_offset + right, edit.new_size, left + right)
        previous_end = edit.end
        yield edit

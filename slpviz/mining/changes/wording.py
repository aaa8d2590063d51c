"""A comparison of two texts in sentences, for the command and the app alike. Each text goes by its name."""

import bisect
import unicodedata
from collections import Counter
from collections.abc import Iterator

import numpy as np

from slpviz.mining.changes.comparing import TextComparison
from slpviz.mining.changes.excerpts import Piece, readable
from slpviz.mining.changes.spacing import Spacing, SpacingKind
from slpviz.mining.changes.tokens import Tokens
from slpviz.mining.passages import Stretch
from slpviz.mining.summary import unit
from slpviz.support import limits
from slpviz.support.alignment import Edit
from slpviz.support.integers import brief, counted, percent_of

# One sentence names so many ranges of lines, or none. Indentation gets more, since it can change what code means.
_MAX_LINE_RANGES = 3
_MAX_INDENTED_RANGES = 20
_LINES_THAT_PART_RANGES = 3  # a blank line or two do not
_QUOTED_SYMBOLS = 40  # from the start of a moved passage, by which a reader knows it again
_MAX_SYMBOLS_PER_WORD = 20  # if they are longer on average, the pieces between blanks are no words
_SPACING_PHRASES: dict[SpacingKind, str] = {
    "indentation": "The indentation differs",
    "line breaks": "Lines are wrapped or spaced differently",
    "spaces": "The spaces within a line or at its end differ",
}
_VERBS = {"changed": "replaced", "extra": "added", "missing": "removed"}  # by an edit's kind
_REINDENTED = "indented differently"
_LINE_ENDINGS = {"\r\n": "CRLF (Windows)", "\n": "LF (Unix)", "\r": "CR"}


def summary(comparison: TextComparison) -> str:
    """Say in one sentence how much of the two texts is the same."""
    comparison = comparison.for_people
    old, new = comparison.old, comparison.new
    both = f"{old.name} and {new.name}"
    if comparison.is_same:
        return f"{both} are the same." if old.text.length else f"{both} are both empty."
    if not comparison.edits:
        return f"{both} differ only in white space."
    for empty, other in ((old, new), (new, old)):
        if not empty.text.length:
            return f"{empty.name} is empty, and {other.name} has {size_of(other, Stretch(0, other.text.length))}."
    old_share, new_share = (percent_of(comparison.kept, text.weight(0, len(text))) for text in (old, new))
    if common := comparison.reordered_lines:
        totals = [len(text.line_firsts) - 1 for text in (old, new)]
        if totals == [common, common]:
            return f"{both} have the same {counted(common, 'line')}, in another order."
        return (
            f"{both} share {brief(common)} of their {brief(totals[0])} and {brief(totals[1])} lines, "
            "but in so different an order that no changes are listed."
        )
    if not comparison.are_versions:
        if not comparison.passages:
            return f"{both} look unrelated: they share no passage beyond chance."
        return (
            f"{both} look unrelated, apart from {counted(len(comparison.passages), 'passage')} that they share "
            f"beyond chance: {old_share} of the first and {new_share} of the second."
        )
    if not comparison.kept:
        return f"{both} differ throughout."
    shares = f"{old_share} of {old.name} and {new_share} of {new.name} are the same"
    if not comparison.is_complete:
        return f"At least {shares}, and they differ in more places than are listed."
    kinds = _count_kinds(comparison)
    if not kinds:
        return f"{both} differ only in the order of their passages."
    if list(kinds) == [_REINDENTED] and not comparison.moves:
        return (
            f"{both} differ only in white space, with {counted(kinds.total(), 'line')} indented differently."
        )
    details = ", ".join(
        f"{brief(kinds[verb])} {verb}" for verb in (*_VERBS.values(), _REINDENTED) if kinds[verb]
    )
    return f"{shares}, and they differ in {counted(kinds.total(), 'place')} ({details})."


def _count_kinds(comparison: TextComparison) -> Counter[str]:
    """Count the edits by what they do apart from moving passages. One that does nothing else is left out."""
    edits = comparison.edits
    remaining = list(edits)
    for move in comparison.moves:
        source = bisect.bisect(edits, move.offset, key=lambda edit: edit.end)
        remaining[source] = remaining[source]._replace(size=remaining[source].size - move.size)
        target = bisect.bisect(edits, move.new_offset, key=lambda edit: edit.new_end)
        remaining[target] = remaining[target]._replace(new_size=remaining[target].new_size - move.size)
    verbs = [_VERBS[edit.kind] for edit in remaining if edit.cost]
    return Counter(verbs + [_REINDENTED for edit in edits if not edit.cost])


def remarks(comparison: TextComparison) -> Iterator[str]:
    """Yield a sentence on each thing that the marked changes do not tell."""
    if comparison.with_other_strand:
        yield "The two lie on opposite strands, so positions in the second count along its reverse complement."
    comparison = comparison.for_people
    old, new = comparison.old, comparison.new
    if moves := comparison.moves:
        verb = "was" if len(moves) == 1 else "were"
        yield f"{counted(len(moves), 'passage')} {verb} moved, which is not counted as a difference."
    if count := sum(_is_other_spelling(old, new, edit) for edit in comparison.listed_edits):
        places = counted(count, "place")
        yield f"In {places}, the letters look the same, but one text has their accents as separate characters."
    by_kind: dict[SpacingKind, list[Spacing]] = {}
    for spacing in comparison.spacings:
        by_kind.setdefault(spacing.kind, []).append(spacing)
    if "line endings" in by_kind:
        yield _on_line_endings(old, new, by_kind["line endings"])
    for kind, phrase in _SPACING_PHRASES.items():
        if kind in by_kind:
            yield f"{phrase} {_where(new, by_kind[kind])}."
    if comparison.spacings and comparison.edits:
        yield "That white space is not counted or marked as a change."
    if not comparison.is_complete:
        yield _on_the_rest(comparison, comparison.edits[-1])


def _is_other_spelling(old: Tokens, new: Tokens, edit: Edit) -> bool:
    """Whether the two sides of an edit are the same once they are normalised to Unicode NFC."""
    if edit.is_gap or not old.has_words:
        return False
    sides = (
        readable(old, old.stretch(edit.offset, edit.end)),
        readable(new, new.stretch(edit.new_offset, edit.new_end)),
    )
    ours, theirs = (unicodedata.normalize("NFC", side).split() for side in sides)
    return ours == theirs and sides[0].split() != sides[1].split()


def _on_line_endings(old: Tokens, new: Tokens, spacings: list[Spacing]) -> str:
    usual = max(spacings, key=lambda spacing: len(spacing.indexes))
    ours, theirs = (
        next(name for ending, name in _LINE_ENDINGS.items() if ending in space) for space in usual[:2]
    )
    if ours == theirs:
        return f"The line endings differ {_where(new, spacings)}."
    places = counted(sum(len(spacing.indexes) for spacing in spacings), "place")
    return f"In {places}, a line ends in {ours} in {old.name}, and in {theirs} in {new.name}."


def _where(new: Tokens, spacings: list[Spacing]) -> str:
    """Return a phrase such as "in 9 places, at lines 3–8 and 20 of b.txt"."""
    assert new.starts is not None
    offsets = new.starts[np.concatenate([spacing.new_indexes for spacing in spacings])]
    places = f"in {counted(len(offsets), 'place')}"
    if not new.has_lines:
        return places
    is_indentation = spacings[0].kind == "indentation"
    if not is_indentation:  # such a space belongs to the line of the token before it
        offsets = offsets - np.concatenate([[len(each.new)] * len(each.indexes) for each in spacings])
    lines = np.unique(new.line_ends.searchsorted(offsets.clip(max=new.text.length - 1))) + 1
    is_first = np.diff(lines, prepend=-_LINES_THAT_PART_RANGES) > _LINES_THAT_PART_RANGES
    firsts, lasts = lines[is_first].tolist(), lines[np.roll(is_first, -1)].tolist()
    if len(firsts) > (_MAX_INDENTED_RANGES if is_indentation else _MAX_LINE_RANGES):
        return places
    *others, last = (_range(first, last) for first, last in zip(firsts, lasts, strict=True))
    ranges = f"{', '.join(others)} and {last}" if others else last
    return f"{places}, at {'line' if len(lines) == 1 else 'lines'} {ranges} of {new.name}"


def _range(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"  # no commas, since commas part the ranges


def _on_the_rest(comparison: TextComparison, rest: Edit) -> str:
    old = comparison.old
    return (
        f"The list is incomplete: it has {counted(len(comparison.listed_edits), 'change')}, and ends at "
        f"{place(old, old.start(rest.offset))} of {old.name}. The rest could not be aligned within the limits. "
        f"To raise the one on changes, set {limits.DIFFERENCES.variable}."
    )


def number_at(tokens: Tokens, offset: int) -> int:
    """Return the line of an offset, or in a text without lines its position. In a sequence, that is in its record."""
    if tokens.has_lines:
        return tokens.line_at(offset)
    index = tokens.text.record_index
    if index and offset < tokens.text.length:
        return int(index.locate([offset + 1])[1][0])
    return offset + 1


def place(tokens: Tokens, offset: int) -> str:
    """Name an offset as "line 3" or "position 17", or among several sequences as "chr2, offset 17"."""
    number = brief(number_at(tokens, offset))
    if tokens.has_lines:
        return f"line {number}"
    index = tokens.text.record_index
    if index and index.count > 1 and offset < tokens.text.length:
        return f"{index.show_label(index.number_at(offset))}, offset {number}"
    return f"position {number}"


def size_of(tokens: Tokens, stretch: Stretch) -> str:
    """Say how long a stretch is: in lines of code, in words of prose, or else in symbols."""
    if tokens.kind == "code":
        lines = tokens.line_at(stretch.end - 1) - tokens.line_at(stretch.offset) + 1
        if lines > 1:
            return counted(lines, "line")
    elif tokens.has_words:
        words = len(tokens.string(stretch.offset, stretch.end).split())
        if words * _MAX_SYMBOLS_PER_WORD >= stretch.length:
            return counted(words, "word")
    return counted(stretch.length, unit(tokens.text))


def note_on(comparison: TextComparison, side: int, piece: Piece) -> str:
    """Return what is shown in place of a moved or an omitted piece. `side` is 0 for the old text."""
    texts = (comparison.old, comparison.new)
    size = size_of(texts[side], piece.stretch)
    if piece.role == "omitted":
        return f"… {size} more …"
    start = readable(texts[side], Stretch(piece.stretch.offset, min(piece.stretch.length, _QUOTED_SYMBOLS)))
    direction = "from" if side else "to"
    return (
        f"{size} moved {direction} {place(texts[1 - side], piece.other_offset)}: {' '.join(start.split())}…"
    )

"""The text that is shown of a comparison: each change or shared passage, with a little of what surrounds it.

An *excerpt* holds changes that lie close together. It has rows, and a row has a list of pieces for each text. In
code a row is whole lines, which are either all the same or have changes. In other texts an excerpt is one row.
"""

import bisect
from typing import Literal, NamedTuple

import numpy as np
import regex

from slpviz.grammar import CHARACTERS
from slpviz.mining.changes.comparing import TextComparison
from slpviz.mining.changes.tokens import Tokens
from slpviz.mining.passages import Stretch
from slpviz.support.alignment import Edit, Match
from slpviz.support.visible import code_mark

# "marked" is what changed, or in a shared passage what is shared. "moved" and "omitted" pieces are told, not shown.
Role = Literal["same", "marked", "moved", "omitted"]

_CONTEXT_WORDS = 8  # tokens on each side of a change in prose
_CONTEXT_SYMBOLS = 12  # the same in DNA and the like
_CONTEXT_LINES = 2
_MAX_UNFOLDED_TOKENS = 8  # a fold would take more room than so few
_MAX_LINE_TOKENS = 60  # a longer line of code is shown only around its change
_OPENING_TOKENS = 250  # about half a screen of prose
_MAX_EXCERPT_TOKENS = 120  # a longer row would let its two texts drift apart
_MAX_BLOCK_TOKENS = 1_000  # the same for lines of code, which stay level more easily
# Of a longer piece, only the two ends are shown. The first is about a page of prose or code.
_MAX_MARKED_WORDS = 600
_MAX_MARKED_SYMBOLS = 60
_MAX_SHARED_WORDS = 80
_MAX_PIECES_AT_EACH_END = 20  # of one edit; a shuffled text has thousands of moves in it

_SURROGATE_ESCAPE = 0xDC00  # Python decodes a byte that is no UTF-8 as this code point plus the byte
# What has no shape, or would reorder its neighbors. Joiners are part of the spelling of words and emoji.
_INVISIBLE = regex.compile(r"(?![\n\t\u200c\u200d])[\p{Cc}\p{Cs}\p{Cf}\p{Zl}\p{Zp}]")
_RARE_SPACE = regex.compile("[\r\v\f]")


class Piece(NamedTuple):
    role: Role
    stretch: Stretch
    other_offset: int = 0  # of a moved piece: where it stands in the other text


class Row(NamedTuple):
    """What is shown side by side. Each text has a list of pieces for each of the row's parts."""

    parts: list[tuple[list[Piece], list[Piece]]]  # by turns the same in both texts, and different

    def pieces(self, side: int) -> list[Piece]:
        return [piece for part in self.parts for piece in part[side]]

    @property
    def has_changes(self) -> bool:
        return len(self.parts) > 1


class Excerpt(NamedTuple):
    """A range of tokens in each text, and the edits in it."""

    span: Edit
    edits: list[Edit]


def excerpts(comparison: TextComparison) -> list[Excerpt]:
    """Return the excerpts that hold all listed edits, in order and without overlap."""
    old, edits = comparison.old, comparison.edits
    max_size = _MAX_BLOCK_TOKENS if old.kind == "code" else _MAX_EXCERPT_TOKENS
    found: list[Excerpt] = []
    for index, edit in enumerate(comparison.listed_edits):
        room_before = edit.offset - (edits[index - 1].end if index else 0)
        room_after = (edits[index + 1].offset if index + 1 < len(edits) else len(old)) - edit.end
        before = _context(comparison, edit.offset, edit.new_offset, room_before, -1, _CONTEXT_LINES)
        after = _context_after(comparison, edit, room_after, _CONTEXT_LINES)
        if found and edit.offset - before <= found[-1].span.end + _MAX_UNFOLDED_TOKENS:
            span, group = found.pop()
            if span.cost < max_size:
                group.append(edit)
                found.append(Excerpt(_from_to(span, edit, after), group))
                continue
            # The equal tokens between the two are divided, at the start of a line if they hold one.
            before = _context(comparison, edit.offset, edit.new_offset, min(before, room_before), -1, 0)
            if old.kind != "code":
                before = _to_space(old, edit.offset, -1, min(before, room_before // 2), room_before)
            found.append(Excerpt(_from_to(span, group[-1], room_before - before), group))
        start = Edit(edit.offset - before, 0, edit.new_offset - before, 0)
        found.append(Excerpt(_from_to(start, edit, after), [edit]))
    return found


def _from_to(first: Edit, last: Edit, after: int = 0) -> Edit:
    """Return the range from the start of `first` to so many tokens after `last`."""
    size, new_size = last.end + after - first.offset, last.new_end + after - first.new_offset
    return Edit(first.offset, size, first.new_offset, new_size)


def _context(comparison: TextComparison, index: int, new_index: int, room: int, step: int, lines: int) -> int:
    """Return how many equal tokens to show from these indexes on, going in the direction of `step`.

    In code, they complete the line and add so many `lines`. There are at most `room`.
    """
    old, new = comparison.old, comparison.new
    if old.kind != "code":
        return _to_space(
            old, index, step, min(room, _CONTEXT_WORDS if old.has_words else _CONTEXT_SYMBOLS), room
        )
    line_starts = []
    for distance in range(room + 1):
        if old.begins_line(index + step * distance) and new.begins_line(new_index + step * distance):
            line_starts.append(distance)
            if len(line_starts) > lines:
                return distance
        elif distance - (line_starts[-1] if line_starts else 0) > _MAX_LINE_TOKENS:
            return line_starts[-1] if line_starts else _CONTEXT_WORDS
    return room


def _context_after(comparison: TextComparison, edit: Edit, room: int, lines: int) -> int:
    # A line that is indented differently is the one after its edit.
    entered = 0 if edit.cost else min(1, room)
    return entered + _context(
        comparison, edit.end + entered, edit.new_end + entered, room - entered, 1, lines
    )


def _to_space(tokens: Tokens, index: int, step: int, distance: int, room: int) -> int:
    """Return `distance`, or a little more if that leads from `index` to a space, so that a comma keeps its word."""
    if tokens.has_words:
        for further in range(distance, min(distance + _CONTEXT_WORDS, room) + 1):
            if tokens.begins_line(index + step * further) or tokens.space_before(index + step * further):
                return further
    return distance


class RowMaker:
    """Makes the rows of one comparison's excerpts."""

    def __init__(self, comparison: TextComparison) -> None:
        self._comparison = comparison
        self._texts = comparison.old, comparison.new
        # For each text, the moves in its order, and with its own offset first.
        self._moves = (
            comparison.moves,
            sorted(Match(move.new_offset, move.offset, move.size) for move in comparison.moves),
        )

    def rows(self, excerpt: Excerpt) -> list[Row]:
        if self._comparison.old.kind != "code":
            return [self._row(excerpt)]
        rows = []
        done = excerpt.span._replace(size=0, new_size=0)
        for block in [
            *self._blocks(excerpt),
            Excerpt(Edit(excerpt.span.end, 0, excerpt.span.new_end, 0), []),
        ]:
            if size := block.span.offset - done.end:
                rows.append(
                    self._equal_row(Edit(done.end, size, done.new_end, size), excerpt.span, block.span)
                )
            if block.edits:
                rows.append(self._row(block))
            done = block.span
        return rows

    def _equal_row(self, equal: Edit, span: Edit, next_block: Edit) -> Row:
        """Return lines that are the same, with the blank lines between them and the changed lines of their excerpt."""
        sides = []
        begins, next_sizes = (equal.offset, equal.new_offset), (next_block.size, next_block.new_size)
        for tokens, begin, next_size in zip(self._texts, begins, next_sizes, strict=True):
            lines = _with_indentation(tokens, begin, begin + equal.size)
            first, last = lines.offset, lines.end
            before, after = tokens.space_before(begin), tokens.space_before(begin + equal.size)
            if equal.offset > span.offset and "\n" in before:
                first = tokens.end_before(begin) + before.index("\n") + 1
            if next_size and "\n" in after:
                last += len(after[: after.rindex("\n")].removesuffix("\r"))
            sides.append(_same(first, last))
        return Row([(sides[0], sides[1])])

    def _blocks(self, excerpt: Excerpt) -> list[Excerpt]:
        """Return the runs of lines that have changes."""
        span, edits = excerpt
        blocks: list[Excerpt] = []
        for index, edit in enumerate(edits):
            room_before = edit.offset - (edits[index - 1].end if index else span.offset)
            room_after = (edits[index + 1].offset if index + 1 < len(edits) else span.end) - edit.end
            before = _context(self._comparison, edit.offset, edit.new_offset, room_before, -1, 0)
            after = _context_after(self._comparison, edit, room_after, 0)
            start = Edit(edit.offset - before, 0, edit.new_offset - before, 0)
            group: list[Edit] = []
            if blocks and start.offset < blocks[-1].span.end:
                start, group = blocks.pop()
            blocks.append(Excerpt(_from_to(start, edit, after), [*group, edit]))
        return blocks

    def _row(self, excerpt: Excerpt) -> Row:
        return Row(list(zip(self._side(0, excerpt), self._side(1, excerpt), strict=True)))

    def _side(self, side: int, excerpt: Excerpt) -> list[list[Piece]]:
        """Return one text's parts of a row. The white space around a change goes with what is the same."""

        def range_of(edit: Edit) -> tuple[int, int]:
            return (edit.new_offset, edit.new_end) if side else (edit.offset, edit.end)

        tokens = self._texts[side]
        whole = _with_indentation(tokens, *range_of(excerpt.span))
        parts = []
        offset = whole.offset
        for edit in excerpt.edits:
            first, last = range_of(edit)
            stretch = tokens.stretch(first, last)
            pieces = self._changed(side, first, last)
            if not edit.cost and stretch.offset < whole.end:  # the indentation is what changed
                line_start = _with_indentation(tokens, first, first + 1).offset
                stretch = Stretch(line_start, stretch.offset - line_start)
                pieces = [Piece("marked", stretch)] if stretch.length else []
            start = min(stretch.offset, whole.end)
            parts += [_same(offset, start), pieces]
            offset = start + stretch.length
        return [*parts, _same(offset, whole.end)]

    def _changed(self, side: int, begin: int, end: int) -> list[Piece]:
        """Return the pieces of one text's tokens in an edit: what was moved, and what is only in this text."""
        tokens, moves = self._texts[side], self._moves[side]
        max_tokens = _MAX_MARKED_WORDS if tokens.has_words else _MAX_MARKED_SYMBOLS
        pieces = []
        for move in moves[bisect.bisect(moves, (begin,)) : bisect.bisect(moves, (end,))]:
            pieces += _marked(tokens, begin, move.offset, max_tokens)
            other_offset = self._texts[1 - side].start(move.new_offset)
            pieces.append(Piece("moved", tokens.stretch(move.offset, move.end), other_offset))
            begin = move.end
        pieces += _marked(tokens, begin, end, max_tokens)
        if len(pieces) > 2 * _MAX_PIECES_AT_EACH_END:
            middle = slice(_MAX_PIECES_AT_EACH_END, -_MAX_PIECES_AT_EACH_END)
            offset, last = pieces[middle][0].stretch.offset, pieces[middle][-1].stretch.end
            pieces[middle] = [Piece("omitted", Stretch(offset, last - offset))]
        return _with_spaces_between(pieces)


def passage_row(comparison: TextComparison, passage: Match) -> Row:
    """Return a row in which a shared passage is marked in both texts."""
    sides = []
    for tokens, begin in ((comparison.old, passage.offset), (comparison.new, passage.new_offset)):
        end = begin + passage.size
        context = _CONTEXT_WORDS if tokens.has_words else _CONTEXT_SYMBOLS
        before = _to_space(tokens, begin, -1, min(context, begin), begin)
        after = _to_space(tokens, end, 1, min(context, len(tokens) - end), len(tokens) - end)
        whole = _with_indentation(tokens, begin - before, end + after)
        shared = tokens.stretch(begin, end)
        marked = _marked(tokens, begin, end, _MAX_SHARED_WORDS if tokens.has_words else _MAX_MARKED_SYMBOLS)
        sides.append(
            [_same(whole.offset, shared.offset), _with_spaces_between(marked), _same(shared.end, whole.end)]
        )
    return Row(list(zip(*sides, strict=True)))


def opening_row(comparison: TextComparison) -> Row:
    """Return a row with the beginning of each text, for texts in which there is nothing to mark."""

    def opening(tokens: Tokens) -> list[Piece]:
        end = _to_space(tokens, 0, 1, min(len(tokens), _OPENING_TOKENS), len(tokens))
        if end == len(tokens):
            return _same(tokens.start(0), tokens.end_before(end))
        rest = Piece("omitted", tokens.stretch(end, len(tokens)))
        return [*_same(tokens.start(0), tokens.start(end)), rest]

    return Row([(opening(comparison.old), opening(comparison.new))])


def _with_indentation(tokens: Tokens, begin: int, end: int) -> Stretch:
    """Return where these tokens stand. In code, that includes the indentation of the first."""
    stretch = tokens.stretch(begin, end)
    if tokens.kind != "code" or begin == end or not tokens.begins_line(begin):
        return stretch
    indentation = len(tokens.space_before(begin).rpartition("\n")[2])
    return Stretch(stretch.offset - indentation, stretch.length + indentation)


def _same(begin: int, end: int) -> list[Piece]:
    return [Piece("same", Stretch(begin, end - begin))] if end > begin else []


def _marked(tokens: Tokens, begin: int, end: int, max_tokens: int) -> list[Piece]:
    """Return the piece for these tokens, or if they are too many, their two ends with an omission between."""
    if end - begin <= max_tokens:
        return [Piece("marked", tokens.stretch(begin, end))] if end > begin else []
    head_end, tail_begin = begin + max_tokens // 3, end - max_tokens // 3
    return [
        Piece("marked", tokens.stretch(begin, head_end)),
        Piece("omitted", tokens.stretch(head_end, tail_begin)),
        Piece("marked", tokens.stretch(tail_begin, end)),
    ]


def _with_spaces_between(pieces: list[Piece]) -> list[Piece]:
    filled: list[Piece] = []
    for piece in pieces:
        if filled:
            filled += _same(filled[-1].stretch.end, piece.stretch.offset)
        filled.append(piece)
    return filled


def readable(tokens: Tokens, stretch: Stretch) -> str:
    """Return a stretch as people read it, with real spaces and lines. What has no shape is shown as its code."""
    alphabet, values = tokens.text.alphabet, tokens.text.symbols[stretch.offset : stretch.end]
    if tokens.kind == "binary":
        return f" {values.astype(np.uint8).tobytes().hex(' ')} "
    if not tokens.has_words:
        return f"{alphabet.separator}{alphabet.show(values)}{alphabet.separator}"
    is_bytes = alphabet != CHARACTERS
    text = alphabet.to_bytes(values).decode(errors="surrogateescape" if is_bytes else "surrogatepass")

    def code(found: regex.Match[str]) -> str:
        value = ord(found[0])
        return code_mark(
            value - _SURROGATE_ESCAPE if is_bytes and value >> 8 == _SURROGATE_ESCAPE >> 8 else value
        )

    text = text.replace("\r\n", "\n")
    if tokens.kind == "prose":
        text = _RARE_SPACE.sub(" ", text)
    return _INVISIBLE.sub(code, text)

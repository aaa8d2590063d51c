"""The rows in which two compared copies are shown. A row holds a line of each, so the two always stay level.

What differs is marked, the text around the match is faint, and the middle of a long equal stretch is left out.
"""

import itertools

import numpy as np

from slpviz.grammar import SLP
from slpviz.grammar.lines import has_lines, line_numbers
from slpviz.mining.comparison import Comparison, Pair
from slpviz.mining.passages import Stretch
from slpviz.mining.summary import unit
from slpviz.support.integers import brief, counted
from slpviz.support.markup import Content, Html, el, escaped_as_it_is
from slpviz.views import reading
from slpviz.views.reading import Glyph

# A row ends after so many glyphs, or in text at the next space. A row of DNA or bytes fits on a phone.
_ROW_WIDTHS = {"dna": 40, "binary": 12, "words": 30, "prose": 200, "fixed": 200}
_MAX_OVERHANG = 40  # glyphs, if no space comes
# How much is shown around the match, and at each end of an equal stretch. Each is also limited to so many rows' width.
_CONTEXT_LINES, _CONTEXT_ROWS = 2, 1
_END_LINES, _END_ROWS = 5, 2
_MAX_UNDERLINED_SYMBOLS = 200  # a short selection would be hard to find again in a long match

_SAME, _DIFFERENT, _AROUND, _SELECTED = "span.same", "mark", "span.around", "u"


_Line = list[tuple[str, Glyph]]  # one copy's half of a row: its glyphs, each with the tag that shows it

ABSENT_LINE = el("div.line.absent")


def pair_row(kind: str, left: Html, right: Html) -> Html:
    """Return a row of two cells. Its kind is "equal", "differs", or "apart" if they differ and nothing is marked."""
    return el(f"div.pair-row.{kind}", left, right)


def numbered_line(number: Content, parts: Content) -> Html:
    return el("div.line", el("span.line-number", number), el("span", parts, dir="auto"))


def fold(size: str) -> Html:
    """Return what stands for an equal stretch that is left out. `size` is a phrase such as "12 lines"."""
    return el("p.faint", f"… {size} more, the same in both …")


def rows(slp: SLP, comparison: Comparison, selected: Stretch) -> list[Content]:
    """Return the rows of a comparison. `selected` is the passage in the left copy from which it began."""
    writer = _Writer(slp, selected)
    left, right = comparison.match
    writer.add_context_before(comparison.match)
    i, j = left.offset, right.offset
    for difference in comparison.differences:
        writer.add_equal(i, j, difference.left.offset - i)
        writer.add_difference(difference)
        i, j = difference.left.end, difference.right.end
    writer.add_equal(i, j, left.end - i)
    writer.add_context_after(comparison.match)
    return writer.rows


class _Writer:
    """Collects each copy's lines, and turns them into rows whenever both copies are at the end of one."""

    def __init__(self, slp: SLP, selected: Stretch) -> None:
        self.rows: list[Content] = []
        self._slp = slp
        self._style = reading.style_at(slp, *selected)
        self._width = _ROW_WIDTHS[self._style]
        self._has_columns = self._style in ("dna", "binary")
        self._selected = selected if selected.length <= _MAX_UNDERLINED_SYMBOLS else Stretch(0, 0)
        # For each copy, the lines that are in no row yet. The last is being written, and may be empty.
        self._lines: tuple[list[_Line], list[_Line]] = ([[]], [[]])

    def add_context_before(self, match: Pair) -> None:
        begins = [self._reach_back(side.offset, _CONTEXT_LINES, _CONTEXT_ROWS) for side in match]
        context = Pair(*(Stretch(at, side.offset - at) for at, side in zip(begins, match, strict=True)))
        for side, (offset, length) in enumerate(context):
            for glyph in self._glyphs(offset, offset + length):
                self._put(side, _AROUND, glyph)
        height = max(map(len, self._lines))
        for lines in self._lines:  # so that the match begins in the same row
            lines[:0] = [[] for _ in range(height - len(lines))]
        if self._has_columns:
            self._end_rows()

    def add_context_after(self, match: Pair) -> None:
        if self._has_columns:
            self._end_rows()
        for side, stretch in enumerate(match):
            end = stretch.end
            for glyph in self._glyphs(end, self._reach_on(end, _CONTEXT_LINES, _CONTEXT_ROWS)):
                self._put(side, _AROUND, glyph)
        self._end_rows()

    def add_difference(self, pair: Pair) -> None:
        """Add a difference. In DNA, dashes stand for the bases that one copy lacks."""
        sides = [self._glyphs(offset, offset + length) for offset, length in pair]
        if self._has_columns:
            for column in itertools.zip_longest(*sides):
                for side, glyph in enumerate(column):
                    self._put(side, _DIFFERENT, glyph or Glyph(pair[side].end, 0, "-"))
                if len(self._lines[0][-1]) >= self._width:
                    self._end_rows()
            return
        for side, glyphs in enumerate(sides):
            for glyph in glyphs:
                self._put(side, _DIFFERENT, glyph)
        if not any(lines[-1] for lines in self._lines):  # whole lines were inserted
            self._end_rows()

    def add_equal(self, i: int, j: int, length: int) -> None:
        """Add what is the same from the offsets `i` and `j` on, without its middle if it is long."""
        to_selected = self._selected.offset - i
        if self._selected.length and 0 < to_selected < length:  # so that it is not left out
            self.add_equal(i, j, to_selected)
            self.add_equal(i + to_selected, j + to_selected, length - to_selected)
            return
        head = self._reach_on(i, _END_LINES, _END_ROWS) - i
        if self._has_columns:  # fill the last row
            head -= len(self._lines[0][-1])
        tail = self._reach_back(i + length, _END_LINES, _END_ROWS) - i
        if tail - head <= self._width:
            self._add_in_full(i, j, length)
            return
        self._add_in_full(i, j, head)
        self._end_rows()
        line_count = 0
        if has_lines(self._slp):
            first, last = line_numbers(self._slp, [i + head + 1, i + tail + 1]) or (0, 0)
            line_count = last - first
        size = counted(line_count, "line") if line_count > 1 else counted(tail - head, unit(self._slp))
        self.rows.append(fold(size))
        self._add_in_full(i + tail, j + tail, length - tail)

    def _add_in_full(self, i: int, j: int, length: int) -> None:
        # A glyph that reaches out of the stretch is shown with what lies beside it.
        sides = [
            {
                glyph.offset - begin: glyph
                for glyph in self._glyphs(begin, begin + length)
                if begin <= glyph.offset <= begin + length - glyph.size
            }
            for begin in (i, j)
        ]
        for distance in sorted(sides[0].keys() | sides[1].keys()):
            is_selected = 0 <= i + distance - self._selected.offset < self._selected.length
            shown = ""
            for side, glyphs in enumerate(sides):
                if distance in glyphs:
                    self._put(side, _SELECTED if is_selected else _SAME, glyphs[distance])
                    shown = glyphs[distance].shown
            overhang = len(self._lines[0][-1]) - self._width
            can_break = self._has_columns or shown.endswith(" ") or overhang >= _MAX_OVERHANG
            if shown == "\n" or (overhang >= 0 and can_break):
                self._end_rows()

    def _glyphs(self, begin: int, end: int) -> list[Glyph]:
        return reading.glyphs(self._slp, begin, end, self._style)

    def _put(self, side: int, tag: str, glyph: Glyph) -> None:
        self._lines[side][-1].append((tag, glyph))
        if glyph.shown == "\n":
            self._lines[side].append([])

    def _end_rows(self) -> None:
        """Turn the collected lines into rows. The copy with fewer lines gets empty cells."""
        sides = [lines if lines[-1] else lines[:-1] for lines in self._lines]
        for left, right in itertools.zip_longest(*sides, fillvalue=[]):
            tags = {tag for tag, _ in left + right}
            if _DIFFERENT in tags:
                kind = "differs"
            elif [glyph.shown for _, glyph in left] == [glyph.shown for _, glyph in right]:
                kind = "equal"
            else:
                kind = "apart"
            self.rows.append(pair_row(kind, self._cell(left), self._cell(right)))
        self._lines = ([[]], [[]])

    def _cell(self, line: _Line) -> Html:
        if not line:
            return ABSENT_LINE
        parts = []
        for tag, group in itertools.groupby(line, lambda part: part[0]):
            shown = [glyph.shown for _, glyph in group]
            text = "".join(f"{byte:>2} " for byte in shown) if self._style == "binary" else "".join(shown)
            parts.append(el(tag, escaped_as_it_is(text.replace("\n", "↵" if tag == _DIFFERENT else ""))))
        number = self._number_at(line[0][1].offset)
        return numbered_line(brief(number), parts)

    def _number_at(self, offset: int) -> int:
        """Return the line of this offset, or else its position in its record or in the text."""
        slp = self._slp
        position = min(offset + 1, slp.length)
        if has_lines(slp) and (lines := line_numbers(slp, [position])):
            return lines[0]
        return slp.locate(position)[1] if slp.records else position

    def _line_ends(self, begin: int, end: int) -> list[int]:
        """Return the offsets just after each end of a line or a record, between these two offsets."""
        slp = self._slp
        if not slp.records and not has_lines(slp):
            return []
        is_end = np.isin(slp.values(begin, end - begin), slp.line_ends)
        return [begin + index + 1 for index in np.flatnonzero(is_end).tolist()]

    def _record_ends(self, begin: int, end: int) -> list[int]:
        """Like `_line_ends`, but only for the ends of records that have lines of their own."""
        is_end = self._slp.values(begin, end - begin) == self._slp.alphabet.record_end
        return [begin + index + 1 for index in np.flatnonzero(is_end).tolist()]

    def _reach_back(self, offset: int, lines: int, widths: int) -> int:
        """Return where the line begins that is `lines` above this offset's, but stay near, and in its record."""
        lines = 0 if self._slp.records and not self._slp.has_lines_in_records else lines
        limit = max(0, offset - widths * self._width)
        if record_ends := self._record_ends(limit, offset):
            limit = record_ends[-1] - 1
        ends = self._line_ends(limit, offset)
        if len(ends) > lines:
            return ends[-lines - 1]
        return ends[0] if ends and limit else limit

    def _reach_on(self, offset: int, lines: int, widths: int) -> int:
        """Return where the line ends that is `lines` below this offset's, but stay near, and in its record."""
        lines = 0 if self._slp.records and not self._slp.has_lines_in_records else lines
        limit = min(self._slp.length, offset + widths * self._width)
        if record_ends := self._record_ends(offset, limit):
            limit = record_ends[0]
        ends = self._line_ends(offset, limit)
        if len(ends) > lines:
            return ends[lines]
        return ends[-1] if ends and limit < self._slp.length else limit

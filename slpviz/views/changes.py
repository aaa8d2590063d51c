"""Two whole texts side by side: what changed if they are versions of each other, and otherwise what they share.

The parameter `rows` is the page of the list, from 1.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from slpviz.mining.changes import layout, wording
from slpviz.mining.changes.comparing import TextComparison
from slpviz.mining.changes.excerpts import Excerpt, Piece, Row, RowMaker, excerpts, opening_row, passage_row
from slpviz.mining.passages import Stretch
from slpviz.support.alignment import Match
from slpviz.support.integers import brief, digits
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, Html, el, escaped_as_it_is
from slpviz.views import compared_rows, controls
from slpviz.views.view import View

# A page is a few screens long. It ends after the excerpt with which it reaches either of the first two.
_CHANGES_PER_PAGE = 25
_TOKENS_PER_PAGE = 4_000
_PASSAGES_PER_PAGE = 10

_CHANGE_TAGS = ("del", "ins")  # for what is only in the old text, and only in the new one

# For each text, the offset at which it begins in the grammar that the map shows, or None if it is not on the map.
MapOffsets = tuple[int | None, int | None]


class _Page(NamedTuple):
    """One page of the list. It holds the changes or the passages from `begin` up to `end`, counting from 0."""

    begin: int
    end: int
    excerpts: Sequence[Excerpt] = ()


def show(view: View, comparison: TextComparison, map_offsets: MapOffsets) -> Content:
    """Return the summary, and one page of the changes or of the shared passages, or else the beginnings."""
    remarks = kept(comparison, "remarks", lambda: " ".join(wording.remarks(comparison)))
    summary = el(
        "div.verdict", el("p", el("b", wording.summary(comparison))), remarks and el("p.faint", remarks)
    )
    if comparison.with_other_strand:  # whose places are not those of the map
        comparison, map_offsets = comparison.with_other_strand, (map_offsets[0], None)
    pages = kept(comparison, "pages", lambda: _pages(comparison))
    writer = _Writer(comparison, map_offsets)
    if not pages:
        return el("div.two-texts", summary, _side_by_side(comparison, writer.openings()))
    number = view.number("rows", default=1, minimum=1, maximum=len(pages))
    page = pages[number - 1]
    if comparison.are_versions:
        previous = pages[number - 2].excerpts[-1] if number > 1 else None
        rows = list(writer.changes(page.excerpts, previous, is_last=number == len(pages)))
    else:
        rows = [writer.passage(passage) for passage in comparison.passages[page.begin : page.end]]
    pager = _pager(pages, number, "Marked places" if comparison.are_versions else "Passages")
    return el(
        "div.two-texts",
        summary,
        el("div.row", pager, _legend(comparison, has_map=map_offsets[0] is not None)),
        _side_by_side(comparison, rows),
        pager and el("div.row", pager),
    )


def _side_by_side(comparison: TextComparison, rows: Content) -> Html:
    is_fixed_width = comparison.old.kind not in ("prose", "tokens")
    headings = (el("div.row.copy", el("b", text.name)) for text in (comparison.old, comparison.new))
    return el(
        "div.side-by-side.fixed-width" if is_fixed_width else "div.side-by-side",
        el("div.pair-row.headings", headings),
        rows,
    )


def _pages(comparison: TextComparison) -> list[_Page]:
    if not comparison.are_versions:
        total = len(comparison.passages)
        return [
            _Page(begin, min(begin + _PASSAGES_PER_PAGE, total))
            for begin in range(0, total, _PASSAGES_PER_PAGE)
        ]
    pages = []
    held: list[Excerpt] = []
    begin = end = tokens = 0
    for excerpt in excerpts(comparison):
        held.append(excerpt)
        end += len(excerpt.edits)
        tokens += excerpt.span.cost
        if end - begin >= _CHANGES_PER_PAGE or tokens >= _TOKENS_PER_PAGE:
            pages.append(_Page(begin, end, held))
            held, begin, tokens = [], end, 0
    return [*pages, _Page(begin, end, held)] if held else pages


def _pager(pages: list[_Page], number: int, noun: str) -> Content:
    if len(pages) == 1:
        return None

    def button(label: str, target: int) -> Html:
        change = {"rows": digits(target)} if 1 <= target <= len(pages) else None
        return controls.button(label, change, data_scroll_to=".two-texts")

    page = pages[number - 1]
    return [
        button("‹ Previous", number - 1),
        button("Next ›", number + 1),
        controls.field("page", "rows", digits(number), size=3),
        el(
            "span",
            f"of {brief(len(pages))}. {noun} {brief(page.begin + 1)}–{brief(page.end)} of {brief(pages[-1].end)}.",
        ),
    ]


def _legend(comparison: TextComparison, has_map: bool) -> Html:
    old, new = comparison.old, comparison.new
    if comparison.are_versions:
        marks: Content = [el("del", f"Only in {old.name}"), " ", el("ins", f"Only in {new.name}")]
    else:
        marks = [el("mark", "In both"), ", longest first."]
    noun = "a line's number" if old.has_lines else "a position"
    hint = el("span.faint", f" Click {noun} to see that place on the map.") if has_map else None
    return el("span.pair-legend", marks, hint)


class _Writer:
    """Makes the rows of one comparison. A text's *side* is 0 for the old one, and 1 for the new."""

    def __init__(self, comparison: TextComparison, map_offsets: MapOffsets) -> None:
        self._comparison = comparison
        self._texts = comparison.old, comparison.new
        self._map_offsets = map_offsets

    def changes(self, shown: Sequence[Excerpt], previous: Excerpt | None, is_last: bool) -> Iterator[Content]:
        """Yield the rows of these excerpts, with a fold for what is the same between them."""
        maker = RowMaker(self._comparison)
        done = previous.span.end if previous else 0
        for excerpt in shown:
            yield self._fold(done, excerpt.span.offset)
            for row in maker.rows(excerpt):
                kind = "differs" if row.has_changes else "equal"
                cells = (self._cell(row, side, _CHANGE_TAGS[side]) for side in (0, 1))
                yield compared_rows.pair_row(kind, *cells)
            done = excerpt.span.end
        if is_last and self._comparison.is_complete:
            yield self._fold(done, len(self._texts[0]))

    def passage(self, passage: Match) -> Content:
        old = self._texts[0]
        row = passage_row(self._comparison, passage)
        return [
            el("p.faint", wording.size_of(old, old.stretch(passage.offset, passage.end))),
            compared_rows.pair_row("apart", *(self._cell(row, side, "mark") for side in (0, 1))),
        ]

    def openings(self) -> Content:
        row = opening_row(self._comparison)
        return compared_rows.pair_row("apart", *(self._cell(row, side, "mark") for side in (0, 1)))

    def _fold(self, begin: int, end: int) -> Content:
        old = self._texts[0]
        return compared_rows.fold(wording.size_of(old, old.stretch(begin, end))) if end > begin else None

    def _cell(self, row: Row, side: int, tag: str) -> Html:
        """Return one text's half of a row. `tag` marks what changed or is shared."""
        tokens, pieces = self._texts[side], row.pieces(side)
        if not pieces:
            return compared_rows.ABSENT_LINE
        target = _target(row, side)
        if tokens.kind == "code":
            lines = layout.lines(self._comparison, side, pieces)
            return el("div", (self._line(side, line, target, tag) for line in lines))
        parts = (
            self._flowing(row, side)
            if tag in _CHANGE_TAGS
            else layout.flowing(self._comparison, side, pieces)
        )
        offset = target.offset if target else pieces[0].stretch.offset
        line = self._line(side, layout.Line(wording.number_at(tokens, offset), parts), target, tag)
        index = tokens.text.record_index
        if index and index.count > 1 and not tokens.has_lines:
            return el("div", el("div.faint", wording.place(tokens, offset)), line)
        return line

    def _flowing(self, row: Row, side: int) -> list[layout.Part]:
        """Return one text's parts of a row. In a sequence, dashes stand for the letters that it lacks."""
        parts = []
        for sides in row.parts:
            parts += layout.flowing(self._comparison, side, sides[side])
            is_plain = all(piece.role == "marked" for piece in itertools.chain(*sides))
            if is_plain and self._texts[side].kind in ("dna", "sequences"):
                lacking = _length(sides[1 - side]) - _length(sides[side])
                parts.append(layout.Part("same", "-" * max(lacking, 0)))
        return parts

    def _line(self, side: int, line: layout.Line, target: Stretch | None, tag: str) -> Html:
        number: Content = brief(line.number)
        base = self._map_offsets[side]
        if target and base is not None:
            selector = f"span:{digits(base + target.offset + 1)}-{digits(base + target.end)}"
            to_map = {**controls.select_change(selector), "page": None, "stage": "map", "range": None}
            number = controls.button(number, to_map, title="Show on the map")
        tags = {"same": "span", "marked": tag, "moved": "span.note", "omitted": "span.note"}
        parts = (el(tags[role], escaped_as_it_is(text)) for role, text in line.parts if text)
        return compared_rows.numbered_line(number, parts)


def _length(pieces: list[Piece]) -> int:
    return sum(piece.stretch.length for piece in pieces)


def _target(row: Row, side: int) -> Stretch | None:
    """Return what the map is to select for one text's half of a row, or None if the row has no changes.

    That is all from the first mark to the last. If this text has none, it is the symbol at which the other has one.
    """
    if not row.has_changes:
        return None
    marked = [piece.stretch for part in row.parts[1::2] for piece in part[side]]
    if marked:
        return Stretch(marked[0].offset, marked[-1].end - marked[0].offset)
    before = row.parts[0][side]
    return Stretch(before[-1].stretch.end - 1 if before else row.pieces(side)[0].stretch.offset, 1)

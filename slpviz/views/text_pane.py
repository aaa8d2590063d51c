"""The text pane under the map: a few screenfuls of the text, with its repeats or dup painted on it.

Each symbol gets a *paint*, which is its background, and a *mark*, which says whether it is selected. Both are
numbers that name classes in `static/map.css`. Glyphs that agree in both share a span:

    <span class="paint1 mark0"><i data-at=0>a</i><i data-at=1>b</i></span>

`data-at` counts symbols from the start of the stretch. `static/reader.js` uses it for hovering and selecting.
In code, each line is a `div` whose number the stylesheet draws, so that a selection never includes it.

`begin` and `end` are the offsets of the stretch, and `end` is not part of it. An array of paints or marks has one
entry for each of its symbols.
"""

import bisect
import functools
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from slpviz.analysis.selection import Selection
from slpviz.counting.single import pattern_ends
from slpviz.grammar import SLP
from slpviz.grammar.lines import has_lines, has_records_with_lines, line_numbers, place_index
from slpviz.grammar.records import RecordIndex
from slpviz.mining.icicle import icicle
from slpviz.mining.repeats import Repeat
from slpviz.support.integers import brief, digits
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.markup import Html, el, escaped_as_it_is
from slpviz.views.place_table import place_table
from slpviz.views.reading import Glyph, Style, glyphs, style_at

TINT_COUNT = 10  # paints 1 to 10 are for repeats, and 0 is none
_DESTINATION_MARK = 3  # above the marks of the selection
_DUP_PAINT = 11
_OCCURRENCE_MARK = 1
_CURRENT_MARK = 2

# A stretch has this many symbols, or fewer if it has too many lines. That fills the pane at least twice, so that
# reader.js can ask for the next stretch from the first line in view, and the text scrolls on without a jump.
_STRETCH_SYMBOLS = {"prose": 4000, "fixed": 5000, "dna": 4000, "binary": 1280, "words": 800}
_MAX_LINES = 70
_LARGE_PANE_FACTOR = 3
_LEAD_IN_SYMBOLS = {
    "prose": 240,
    "fixed": 320,
    "dna": 160,
    "binary": 64,
    "words": 40,
}  # shown before a selection
_LEAD_IN_LINES = 2
_MIN_STYLE_SAMPLE = 200  # symbols from which the style is guessed, even at the very end of the text
_ROUND_OFFSET = 80  # a lead-in of DNA or binary data begins at a multiple of this, to align groups and rows
_DNA_GROUP = 10  # bases between two gaps
# A text of many short lines is set in columns, like verse.
_MIN_VERSE_LINES = 13
_MAX_VERSE_WIDTH = 48  # characters

# These bound the work for one pane.
_MAX_MARKED_OCCURRENCES = 1500
_MAX_PAINTED_LENGTH = 10**5  # to paint a repeat, its length is expanded on each side of the stretch
_MAX_NODES_PER_SYMBOL = 4  # of the derivation tree, for the tooltips
_MAX_STRETCHES_KEPT = 8  # for one grammar; the glyphs of each may take a megabyte


class _Painted(NamedTuple):
    """The first occurrence of a repeat."""

    position: int
    length: int


class Stretch(NamedTuple):
    """The part of the text that the pane shows: offsets `begin` up to `end`."""

    begin: int
    end: int
    glyphs: list[Glyph]
    style: Style


@kept_on_first_argument(_MAX_STRETCHES_KEPT)
def stretch_from(
    slp: SLP, offset: int, bounds: tuple[int, int], is_large: bool, with_lead_in: bool = False
) -> Stretch:
    """Return the text for a pane from `offset` on, within the offsets `bounds`.

    With a lead-in it begins a little earlier, if possible at the start of a line.
    """
    low, high = bounds
    style = style_at(slp, max(0, min(offset, slp.length - _MIN_STYLE_SAMPLE)))
    factor = _LARGE_PANE_FACTOR if is_large else 1
    begin = offset
    if with_lead_in:
        begin = max(low, _begin_before(slp, offset, style, _LEAD_IN_SYMBOLS[style], _LEAD_IN_LINES))
        if slp.record_index and slp.has_lines_in_records:  # the end of another file leads in to nothing
            record = slp.record_index.number_at(offset)
            begin = max(begin, slp.record_index.begin(record))
    end = min(high, begin + factor * _STRETCH_SYMBOLS[style])
    shown = glyphs(slp, begin, end, style)

    line_stops = [index + 1 for index, glyph in enumerate(shown) if glyph.shown == "\n"]
    if len(line_stops) > factor * _MAX_LINES:
        shown = shown[: line_stops[factor * _MAX_LINES]]
    elif end < high and line_stops and line_stops[-1] > len(shown) // 2:  # end with a whole line
        shown = shown[: line_stops[-1]]
    return Stretch(shown[0].offset, shown[-1].offset + shown[-1].size, shown, style)


def earlier_begin(slp: SLP, stretch: Stretch) -> int:
    """Return where the stretch before this one begins. They overlap, so that the reader keeps their place."""
    return _begin_before(
        slp, stretch.begin, stretch.style, _STRETCH_SYMBOLS[stretch.style] // 2, _MAX_LINES // 2
    )


def _begin_before(slp: SLP, offset: int, style: Style, max_symbols: int, max_lines: int) -> int:
    """Return a good offset for a stretch to begin at, up to so many symbols and whole lines before this one."""
    earliest = max(0, offset - max_symbols)
    index = slp.line_index
    if index and style != "binary":
        line = index.number_at(offset)
        first_whole_line = index.number_at(earliest - 1) + 1 if earliest else 0
        number = min(line, max(first_whole_line, line - max_lines))
        line_begin = index.begin(number)
        if line_begin >= earliest and (line_begin < offset or not offset):
            return line_begin
        if style == "dna" and line_begin < earliest:  # groups count from the start of the record
            return earliest - (earliest - line_begin) % _ROUND_OFFSET
    return earliest - earliest % _ROUND_OFFSET if style == "binary" else earliest


def reader_data(
    selection: Selection,
    stretch: Stretch,
    repeats: Sequence[Repeat] | None,
    names_rules: bool,
    destination: int | None = None,
) -> dict[str, Any]:
    """Return the pane as the `ReaderData` of reader.js. It paints these repeats, or dup if they are None.

    With `names_rules`, a tooltip lists the rules over the symbol under the pointer. The offset `destination` is
    marked, with the rest of its line.
    """
    slp = selection.analysis.slp
    begin, end = stretch.begin, stretch.end
    if repeats is None:
        paints = _paint_dup(selection, begin, end)
    else:
        paints = _paint_repeats(
            slp, tuple(_Painted(each.position, each.length) for each in repeats), begin, end
        )
    marks = _mark_selection(selection, begin, end)
    if destination is not None and begin <= destination < end:
        marks[destination - begin : _end_of_destination(slp, stretch, destination) - begin] = (
            _DESTINATION_MARK
        )
    rules, nodes = _tooltip_data(slp, begin, end) if names_rules else ([], [])
    return {
        "html": _markup(slp, stretch, paints.tolist(), marks.tolist()),
        "begin": digits(begin),
        "size": end - begin,
        "rules": rules,
        "nodes": nodes,
        "places": place_table(slp, begin, end),
        "anchor": digits(selection.anchor[0]) if selection.anchor else "",
    }


def _end_of_destination(slp: SLP, stretch: Stretch, offset: int) -> int:
    """Return where this offset's line ends within the stretch. Without lines, only its own symbol is marked."""
    if not has_lines(slp):
        return offset + 1
    line_ends = (
        glyph.offset + 1 for glyph in stretch.glyphs if glyph.shown == "\n" and glyph.offset >= offset
    )
    return next(line_ends, stretch.end)


class _Part(NamedTuple):
    """The glyphs of a stretch that lie in one line or record. A text with neither is one part."""

    number: int  # from 0
    begin: int  # the offset at which the whole line or record begins, which may be before the stretch
    glyphs: list[Glyph]


def _parts(slp: SLP, stretch: Stretch) -> list[_Part]:
    index = place_index(slp)
    if index is None:
        return [_Part(0, 0, stretch.glyphs)]
    numbers = range(index.number_at(stretch.begin), index.number_at(stretch.end - 1) + 1)
    begins = index.begins(np.array(numbers, slp.lengths.dtype)).tolist()
    parts = [_Part(number, begin, []) for number, begin in zip(numbers, begins, strict=True)]
    for glyph in stretch.glyphs:
        parts[bisect.bisect_right(begins, glyph.offset) - 1].glyphs.append(glyph)
    return parts


def _markup(slp: SLP, stretch: Stretch, paints: list[int], marks: list[int]) -> Html:
    """Return the stretch as numbered lines, or as records under their names, or else as running text."""
    parts = _parts(slp, stretch)
    texts = [_glyph_markup(stretch, part, paints, marks) for part in parts]
    tag = f"div.{stretch.style}"
    if slp.record_index and not has_lines(slp):
        headings = [el("b.record", data_name=_heading(slp.record_index, part, stretch)) for part in parts]
        return el(f"{tag}.with-names" if slp.record_index.names else tag, zip(headings, texts, strict=True))
    if slp.record_index and has_records_with_lines(slp):
        return _lines_under_names(slp, slp.record_index, tag, parts, texts)
    if has_lines(slp) and (stretch.style == "fixed" or slp.records or not _is_verse(slp, stretch)):
        numbers = [brief(part.number + 1) for part in parts]
        lines = (el("div", text, data_line=number) for number, text in zip(numbers, texts, strict=True))
        return el(f"{tag}.numbered", lines, style=f"--digits:{max(map(len, numbers))}")
    return el(f"{tag}.verse" if _is_verse(slp, stretch) else tag, texts)


def _lines_under_names(slp: SLP, index: RecordIndex, tag: str, parts: list[_Part], texts: list[Html]) -> Html:
    """Return numbered lines, with a record's name above the first of its lines that is shown."""
    positions = [part.begin + 1 for part in parts]
    records = index.locate(positions)[0].tolist()
    numbers = [brief(number) for number in line_numbers(slp, positions) or []]
    rows = []
    for row, (part, text) in enumerate(zip(parts, texts, strict=True)):
        if not row or records[row] != records[row - 1]:
            rows.append(el("b.record", data_name=index.show_label(records[row])))
        is_only_record_end = slp.values(part.begin, 1)[0] == slp.alphabet.record_end
        rows.append(el("div", text, data_line="" if is_only_record_end else numbers[row]))
    return el(f"{tag}.numbered.with-names", rows, style=f"--digits:{max(map(len, numbers))}")


def _is_verse(slp: SLP, stretch: Stretch) -> bool:
    """Whether this is the whole of a text of many short lines. A part is not set in columns, since it must scroll."""
    lines = "".join(glyph.shown for glyph in stretch.glyphs).split("\n")
    is_whole = stretch.end - stretch.begin == slp.length
    return is_whole and len(lines) >= _MIN_VERSE_LINES and max(map(len, lines)) <= _MAX_VERSE_WIDTH


def _heading(index: RecordIndex, part: _Part, stretch: Stretch) -> str:
    """Return a record's name or number, and the offset at which the pane enters it, if that is not its start."""
    if part.begin < stretch.begin:
        return f"{index.show_label(part.number)}, from offset {brief(stretch.begin - part.begin + 1)}"
    return index.show_label(part.number) if index.names else brief(part.number + 1)


@functools.lru_cache(maxsize=1024)  # a text has few different ones
def _escaped_glyph(shown: str) -> str:
    return str(escaped_as_it_is(shown))


def _glyph_markup(stretch: Stretch, part: _Part, paints: list[int], marks: list[int]) -> Html:
    """Return a part's glyphs in their spans. A pane has thousands, so their tags are short, and made without `el`."""

    begin = stretch.begin
    is_dna = stretch.style == "dna"

    def paint_and_mark(glyph: Glyph) -> tuple[int, int]:
        index = glyph.offset - begin
        return paints[index], marks[index] if glyph.size == 1 else max(marks[index : index + glyph.size])

    pieces = []
    for (paint, mark), glyphs_in_span in itertools.groupby(part.glyphs, paint_and_mark):
        pieces.append(f'<span class="paint{paint} mark{mark}">')
        for offset, _, shown, is_code in glyphs_in_span:
            ends_group = is_dna and (offset + 1 - part.begin) % _DNA_GROUP == 0
            if is_code:
                tag = "s"
            elif ends_group:
                tag = "u"  # which has a gap after it
            else:
                tag = "i"
            pieces.append(f"<{tag} data-at={offset - begin}>{_escaped_glyph(shown)}</{tag}>")
            if ends_group:
                pieces.append("<wbr>")
        pieces.append("</span>")
    return Html("".join(pieces))


@kept_on_first_argument(_MAX_STRETCHES_KEPT)
def _tooltip_data(slp: SLP, begin: int, end: int) -> tuple[list[str], list[list[int]]]:
    """Return what reader.js needs to name the rules over a symbol.

    That is a line of text for each rule, and `[from, to, index of its line]` for each node of the derivation
    tree. Nodes are clipped to the stretch, and parents come first.
    """
    shortest_rule = 2
    _, blocks, _ = icicle(slp, begin, end, shortest_rule, _MAX_NODES_PER_SYMBOL * (end - begin))
    rules = list(dict.fromkeys(block.rule for block in blocks))
    index_of = {rule: index for index, rule in enumerate(rules)}
    lines = [f"{slp.name(rule)}  {text}" for rule, text in zip(rules, slp.beginnings(rules, 30), strict=True)]
    nodes = [
        [max(block.offset - begin, 0), min(block.offset + block.length, end) - begin, index_of[block.rule]]
        for block in blocks
    ]
    return lines, nodes


def _paint_dup(selection: Selection, begin: int, end: int) -> np.ndarray:
    """Return each symbol's paint, which says whether the counter skips it."""
    is_skipped = selection.analysis.cuts.sizes_between(list(range(begin, end + 1))) > 0
    return np.where(is_skipped, _DUP_PAINT, 0)


@kept_on_first_argument(_MAX_STRETCHES_KEPT)
def _paint_repeats(slp: SLP, repeats: tuple[_Painted, ...], begin: int, end: int) -> np.ndarray:
    """Return each symbol's paint: the rank, from 1, of the first of these repeats that covers it, or else 0."""
    paints = np.zeros(end - begin, np.uint8)
    ranked = [
        (rank, repeat) for rank, repeat in enumerate(repeats, 1) if repeat.length <= _MAX_PAINTED_LENGTH
    ]
    # An occurrence may begin or end outside the stretch, so the text around it is expanded too.
    margin = max((repeat.length for _, repeat in ranked), default=0)
    context_begin = max(0, begin - margin)
    context = slp.values(context_begin, min(slp.length, end + margin) - context_begin)
    for rank, repeat in reversed(ranked):  # so that the first is painted on top
        search_begin = max(context_begin, begin - repeat.length + 1)
        search_end = end + repeat.length - 1
        searched = context[search_begin - context_begin : search_end - context_begin]
        pattern = slp.values(repeat.position - 1, repeat.length)
        for last_index in pattern_ends(searched, pattern).tolist():
            stop = search_begin + last_index + 1 - begin
            paints[max(0, stop - repeat.length) : stop] = rank
    return paints


def _mark_selection(selection: Selection, begin: int, end: int) -> np.ndarray:
    """Return each symbol's mark: whether it is in an occurrence of the selection, in the current one, or in none."""
    marks = np.zeros(end - begin, np.uint8)

    def mark(first_position: int, last_position: int, value: int) -> None:
        marks[max(0, first_position - 1 - begin) : min(end, last_position) - begin] = value

    places = selection.places
    if places is not None:
        # The first occurrence that reaches into the stretch: it ends at position `begin + 1` or later.
        first = places.count_before(begin + 2 - places.length)
        count = places.count_before(end + 1) - first
        for start in places.positions(first, min(count, _MAX_MARKED_OCCURRENCES)):
            mark(start, start + places.length - 1, _OCCURRENCE_MARK)
    # The first and last position of the current occurrence, or of the selected window.
    anchor = selection.anchor if selection.current or selection.windows else None
    if anchor and anchor[0] <= end and anchor[1] > begin:
        mark(anchor[0], anchor[1], _CURRENT_MARK)
    return marks

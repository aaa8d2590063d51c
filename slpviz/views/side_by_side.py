"""Two copies of the selected passage side by side, each with the text around it. It is a state of the Repeats tab.

The parameter `pair` numbers the two copies from 1, as in `pair=1-2`.
"""

import contextlib
import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from slpviz.analysis.selection import parse_interval
from slpviz.grammar import SLP
from slpviz.grammar.lines import describe_place, has_lines, line_numbers
from slpviz.grammar.records import NEWLINE
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.passages import Stretch
from slpviz.mining.summary import unit
from slpviz.mining.whole_lines import lines_of
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import brief, counted, digits
from slpviz.support.markup import Content, Html, el, escaped_as_it_is
from slpviz.views import controls, reading, repeat_search
from slpviz.views.panel import Request
from slpviz.views.reading import Glyph

FIRST_PAIR: controls.Change = {"stage": "repeats", "pair": "1-2"}

# The text shown on each side of a copy: the rest of its line and so many lines more, but only so many symbols.
_CONTEXT_LINES = 3
_CONTEXT_SYMBOLS = 400
_CONTEXT_SYMBOLS_WITHOUT_LINES = 80
# Copies part only at their ends, so of a long one just so much is shown at each end.
_END_LINES = 10
_END_SYMBOLS = 600
_MAX_EXTENSION = 100_000  # symbols that are compared on each side; in a vast run two copies would never part


class Copies(NamedTuple):
    """The copies of a passage. `stretch` takes a copy's number, from 0."""

    total: int
    stretch: Callable[[int], Stretch]


def selected_copies(request: Request) -> Copies | None:
    """Return the copies of what is selected, or None if it has fewer than two.

    While whole lines are listed, a selection of whole lines has the copies that the list counted.
    """
    places, current = request.selection.places, request.selection.current
    if places is None:
        return None
    if (
        current
        and request.view.get("select").startswith("span:")
        and repeat_search.wants_whole_lines(request)
    ):
        with contextlib.suppress(LimitError):
            lines = lines_of(request.slp)
            block = lines.block_at(current[0] - 1, places.length)
            if block and len(block.first_lines) > 1:
                return Copies(len(block.first_lines), lambda number: lines.stretch(block, number))
    if places.count < 2:
        return None
    return Copies(places.count, lambda number: Stretch(places.positions(number, 1)[0] - 1, places.length))


def show(request: Request, copies: Copies) -> Content:
    """Return the two copies that the parameter `pair` names, with the buttons that step through the others."""
    try:
        left, right = (
            min(max(number, 1), copies.total) - 1 for number in parse_interval(request.view.get("pair"))
        )
    except SlpError:
        left, right = 0, 1
    if left == right:
        right = (left + 1) % copies.total

    def pair(left: int, right: int) -> controls.Change:
        return {"pair": f"{digits(left + 1)}-{digits(right + 1)}"}

    slp = request.slp
    size = counted(copies.stretch(left).length, unit(slp))
    explanation = [
        f"{counted(copies.total, 'copy', 'copies')} of {size}. Marked are ",
        el("mark", "the repeat"),
        " and ",
        el("span.also-shared", "what else these two share"),
        ".",
    ]
    return [
        el("div.row", controls.button("‹ All repeats", {"pair": None}), el("span.pair-legend", explanation)),
        el(
            "div.side-by-side",
            _pane(slp, copies, left, other=right, go_to=lambda number: pair(number, right)),
            _pane(slp, copies, right, other=left, go_to=lambda number: pair(left, number)),
        ),
    ]


def _pane(slp: SLP, copies: Copies, number: int, other: int, go_to: Callable[[int], controls.Change]) -> Html:
    """Return one copy under its heading. Its buttons pass over the copy that the `other` pane shows."""

    def step_button(sign: str, step: int, label: str) -> Content:
        if copies.total == 2:
            return None
        target = (number + step) % copies.total
        if target == other:
            target = (target + step) % copies.total
        return controls.button(sign, go_to(target), aria_label=label, title=label)

    copy = copies.stretch(number)
    to_map = {**controls.RECENTRE, "stage": "map", "pair": None, "range": None, "at": digits(copy.offset + 1)}
    heading = el(
        "div.row",
        el("b", f"Copy {brief(number + 1)} of {brief(copies.total)}"),
        step_button("‹", -1, "Previous copy"),
        step_button("›", 1, "Next copy"),
        el("span", _place(slp, copy)),
        el("span.spacer"),
        controls.button("Show on the map", to_map),
    )
    is_fixed_width = text_kind(slp) not in ("prose", "tokens")
    lead_in, rest = _rows_around(slp, copy, _shared_stretch(slp, copy, copies.stretch(other)))
    tag = "section.copy.fixed-width" if is_fixed_width else "section.copy"
    return el(tag, heading, el("div.lead-in", lead_in), el("div", rest))


def first_position_after_line_ends(slp: SLP, copy: Stretch) -> int:
    """Return where a reader sees the copy begin. One that begins with a line's end is seen on the next line."""
    if not has_lines(slp) or slp.records:
        return copy.offset + 1
    is_line_end = np.isin(slp.values(copy.offset, min(copy.length, _END_SYMBOLS)), list(b"\r\n"))
    return copy.offset + 1 + int(is_line_end.argmin())


def _place(slp: SLP, copy: Stretch) -> str:
    start = first_position_after_line_ends(slp, copy)
    if has_lines(slp):
        first, last = line_numbers(slp, [start, copy.offset + copy.length]) or (1, 1)
        if first < last:
            return f"lines {brief(first)}–{brief(last)}"
    return describe_place(slp, start)


def _shared_stretch(slp: SLP, copy: Stretch, other: Stretch) -> Stretch:
    """Extend a copy at both ends for as long as the other agrees with it. Two may share more than all do."""
    end, other_end = copy.offset + copy.length, other.offset + other.length
    before = min(copy.offset, other.offset, _MAX_EXTENSION)
    after = min(slp.length - end, slp.length - other_end, _MAX_EXTENSION)

    def agreeing(ours: np.ndarray, theirs: np.ndarray) -> int:
        parts = (ours != theirs) | np.isin(ours, slp.barriers)
        return int(parts.argmax()) if parts.any() else len(ours)

    left = agreeing(
        slp.values(copy.offset - before, before)[::-1], slp.values(other.offset - before, before)[::-1]
    )
    right = agreeing(slp.values(end, after), slp.values(other_end, after))
    return Stretch(copy.offset - left, left + copy.length + right)


def _rows_around(slp: SLP, copy: Stretch, shared: Stretch) -> tuple[list[Html], list[Html]]:
    """Return the rows before the one in which the shared text begins, and the rest. The panes are level from there.

    Three parts are shown, which are usually one: the two ends of the shared text, and the beginning of the copy.
    """
    begin, last = shared.offset, shared.offset + shared.length - 1
    if has_lines(slp):
        context_lines, context_symbols = _CONTEXT_LINES, _CONTEXT_SYMBOLS
    else:
        context_lines, context_symbols = 0, _CONTEXT_SYMBOLS_WITHOUT_LINES
    shown_begin = _reach_back(slp, begin, context_lines, context_symbols)
    shown_end = _reach_on(slp, last, context_lines, context_symbols + 1)
    parts = [(shown_begin, min(shown_end, _reach_on(slp, begin, _END_LINES, _END_SYMBOLS)))]
    for part_begin, part_end in [
        (
            _reach_back(slp, copy.offset, 0, context_symbols),
            _reach_on(slp, copy.offset, _END_LINES, _END_SYMBOLS),
        ),
        (_reach_back(slp, last, _END_LINES, _END_SYMBOLS), shown_end),
    ]:
        if part_begin <= parts[-1][1]:
            parts[-1] = (parts[-1][0], min(part_end, shown_end))
        else:
            parts.append((part_begin, min(part_end, shown_end)))

    first_rows = _rows(slp, *parts[0], copy, shared)
    lead_in = [row for row_end, row in first_rows if row_end <= begin]
    rest = [row for row_end, row in first_rows if row_end > begin]
    for (_, gap_begin), (gap_end, part_end) in itertools.pairwise(parts):
        rest.append(el("p.faint", f"… {counted(gap_end - gap_begin, unit(slp))} more, the same in both …"))
        rest += [row for _, row in _rows(slp, gap_end, part_end, copy, shared)]
    return lead_in, rest


def _line_ends(slp: SLP, begin: int, end: int) -> list[int]:
    """Return the offsets just after each end of a line or a record, between these two offsets."""
    if not slp.records and not has_lines(slp):
        return []
    is_end = slp.values(begin, end - begin) == (slp.records.end if slp.records else NEWLINE)
    return [begin + index + 1 for index in np.flatnonzero(is_end).tolist()]


def _reach_back(slp: SLP, offset: int, lines: int, symbols: int) -> int:
    """Return where the line begins that is `lines` above this offset's, but go back by `symbols` at most."""
    limit = max(0, offset - symbols)
    ends = _line_ends(slp, limit, offset)
    return ends[-lines - 1] if len(ends) > lines else limit


def _reach_on(slp: SLP, offset: int, lines: int, symbols: int) -> int:
    """Return where the line ends that is `lines` below this offset's, but go on by `symbols` at most."""
    limit = min(slp.length, offset + symbols)
    ends = _line_ends(slp, offset, limit)
    return ends[lines] if len(ends) > lines else limit


def _rows(slp: SLP, begin: int, end: int, copy: Stretch, shared: Stretch) -> list[tuple[int, Html]]:
    """Return a row for each line between the offsets, with the offset at which it ends."""
    style = reading.style_at(slp, copy.offset, copy.length)
    separator = " " if style == "binary" else ""
    ends = sorted({*_line_ends(slp, begin, end), end})
    begins = [begin, *ends[:-1]]
    numbers = line_numbers(slp, [offset + 1 for offset in begins]) if has_lines(slp) else None

    def tag_of(glyph: Glyph) -> str:
        if 0 <= glyph.offset - copy.offset < copy.length:
            return "mark"
        return "span.also-shared" if 0 <= glyph.offset - shared.offset < shared.length else "span.apart"

    def text(glyphs: Iterable[Glyph]) -> Html:
        return escaped_as_it_is("".join(glyph.shown + separator for glyph in glyphs).removesuffix("\n"))

    rows = []
    for index, (row_begin, row_end) in enumerate(zip(begins, ends, strict=True)):
        groups = itertools.groupby(reading.glyphs(slp, row_begin, row_end, style), tag_of)
        content = el("span", (el(tag, text(glyphs)) for tag, glyphs in groups), dir="auto")
        number = el("span.line-number", brief(numbers[index])) if numbers else None
        rows.append((row_end, el("div.line", number, content)))
    return rows

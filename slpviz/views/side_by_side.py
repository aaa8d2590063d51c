"""Two copies of the selected passage side by side, with their differences marked. It is a state of the Repeats tab.

The parameter `pair` numbers the two copies from 1, as in `pair=1-2`.
"""

import contextlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from slpviz.analysis.selection import parse_interval
from slpviz.grammar import SLP
from slpviz.grammar.lines import describe_line_range, has_lines, line_numbers
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.comparison import Comparison, compare
from slpviz.mining.passages import Stretch
from slpviz.mining.summary import unit
from slpviz.mining.whole_lines import lines_of
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import brief, counted, digits
from slpviz.support.markup import Content, Html, el
from slpviz.views import compared_rows, controls, repeat_search
from slpviz.views.panel import Request

FIRST_PAIR: controls.Change = {"stage": "repeats", "pair": "1-2"}

_MAX_LEADING_LINE_ENDS = 600  # so many symbols are read to find a passage's first visible one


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
    comparison = compare(slp, copies.stretch(left), copies.stretch(right))
    headings = el(
        "div.pair-row.headings",
        _heading(slp, copies, left, right, comparison.match.left, lambda number: pair(number, right)),
        _heading(slp, copies, right, left, comparison.match.right, lambda number: pair(left, number)),
    )
    is_fixed_width = text_kind(slp) not in ("prose", "tokens")
    return [
        el(
            "div.row",
            controls.button("‹ All repeats", {"pair": None}),
            el("span.pair-legend", _verdict(slp, comparison)),
        ),
        el(
            "div.side-by-side.fixed-width" if is_fixed_width else "div.side-by-side",
            headings,
            compared_rows.rows(slp, comparison, copies.stretch(left)),
        ),
    ]


def _verdict(slp: SLP, comparison: Comparison) -> Content:
    """Say how far the copies match, and in how many places they differ."""
    left, right = comparison.match
    first, last = _line_range(slp, left)
    size = counted(last - first + 1, "line") if first < last else counted(left.length, unit(slp))
    extent = f"at least {size}" if comparison.is_cut_short else size
    if comparison.differences:
        places = el("mark", counted(len(comparison.differences), "place"))
        verdict: Content = [f"These two match for {extent}, and differ in ", places, "."]
    else:
        verdict = f"These two match for {extent}, with no difference."
    overlap = " They overlap each other." if left.offset < right.end and right.offset < left.end else None
    limit = " They were compared no further." if comparison.is_cut_short else None
    return [verdict, overlap, limit, el("span.faint", " Grey text lies outside the match.")]


def _heading(
    slp: SLP, copies: Copies, number: int, other: int, match: Stretch, go_to: Callable[[int], controls.Change]
) -> Html:
    """Return the heading of one copy, which matches the `other` along `match`. Its buttons pass over the other."""

    def step_button(sign: str, step: int, label: str) -> Content:
        if copies.total == 2:
            return None
        target = (number + step) % copies.total
        if target == other:
            target = (target + step) % copies.total
        return controls.button(sign, go_to(target), aria_label=label, title=label)

    copy = copies.stretch(number)
    to_map = {**controls.RECENTRE, "stage": "map", "pair": None, "range": None, "at": digits(copy.offset + 1)}
    return el(
        "div.row.copy",
        el("b", f"Copy {brief(number + 1)} of {brief(copies.total)}"),
        step_button("‹", -1, "Previous copy"),
        step_button("›", 1, "Next copy"),
        el("span", _place(slp, match)),
        el("span.spacer"),
        controls.button("Show on the map", to_map),
    )


def first_position_after_line_ends(slp: SLP, copy: Stretch) -> int:
    """Return where a reader sees the copy begin. One that begins with a line's end is seen on the next line."""
    if not has_lines(slp) or (slp.records and not slp.has_lines_in_records):
        return copy.offset + 1
    is_line_end = np.isin(slp.values(copy.offset, min(copy.length, _MAX_LEADING_LINE_ENDS)), list(b"\r\n"))
    return copy.offset + 1 + int(is_line_end.argmin())


def _line_range(slp: SLP, stretch: Stretch) -> tuple[int, int]:
    """Return the first and last line of a stretch. In a text without lines, both are 1."""
    if not has_lines(slp):
        return 1, 1
    first, last = line_numbers(slp, [first_position_after_line_ends(slp, stretch), stretch.end]) or (1, 1)
    return first, last


def _place(slp: SLP, stretch: Stretch) -> str:
    return describe_line_range(slp, first_position_after_line_ends(slp, stretch), stretch.end)

"""The strip under a picture: a movable stretch of the text, with a button for each symbol.

`drawing.strip` says what the cells hold. This module renders them as HTML, marks the selection in them, and adds
the controls that move the window and the stretch. A stretch includes both its positions, `start` and `end`.

A strip *leads* if a presenter's keys move its window. `last_window` is the position at which the text's last window
starts. The selection's *anchor* is the first and last position of its current occurrence, or else of its leftmost.
"""

from collections import defaultdict
from typing import NamedTuple

from slpviz.analysis.selection import Selection, position_selector
from slpviz.drawing import strip
from slpviz.drawing.scene import EXACT_DIGITS
from slpviz.grammar import SLP
from slpviz.grammar.occurrences import Node, nodes_within, stabbing_path
from slpviz.support.integers import brief, digits
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, Html, el, with_classes
from slpviz.views import controls
from slpviz.views.controls import RECENTRE, select_change
from slpviz.views.panel import Request

_SYMBOLS_PER_LINE = 44
_MAX_SLIDER_STEPS = 10**6  # in a longer text, a window is chosen by typing its position
_MAX_FIELD_WIDTH = 44  # characters
_FIELD_PADDING = 4  # characters

# A long position is wider than a cell, so not every cell can have its number.
_LONG_POSITION = 1000
_VERY_LONG_POSITION = 10**9

# The strip of dup shows labels, so it leaves out the marks for the two parts of a boundary string.
_MARKS_IN_DUP = {"occurrence", "window", "opens", "closes"}


class _Cell(NamedTuple):
    """One symbol of a stretch, with no selection marked."""

    position: int
    button: Html  # with no classes
    classes: frozenset[str] = frozenset()


def text(request: Request, leads: bool = False) -> Html:
    """Return one line of the text with its controls. It leads if `leads` is set or a position is selected."""
    start, end = stretch(request, _SYMBOLS_PER_LINE)
    leads = leads or _is_position_selected(request)

    def draw_cells() -> list[_Cell]:
        cells = strip.cells(request.slp, start, end)
        return [_cell(request, start, end, position, el("b", symbol)) for position, symbol in cells]

    def mark() -> Html:
        cells = kept(request.analysis, ("strip", start, end), draw_cells)
        marks = _selection_marks(request.selection, start, end)
        line = el("div.strip", _marked(cells, marks), aria_label="The text")
        return el("div.text", line, _control_row(request, start, end, leads))

    return kept(request.selection, ("strip", start, end, leads), mark)


def kept_and_cut(request: Request, start: int, end: int) -> Html:
    """Return a stretch in which the symbols that the trie keeps are coloured, and the others struck out."""
    cells = kept(request.analysis, ("dup strip", start, end), lambda: _dup_cells(request, start, end))
    marks = _selection_marks(request.selection, start, end)
    read = sum("kept" in cell.classes for cell in cells)
    summary = (
        f"Here {read} are read and {len(cells) - read} skipped. "
        "The name above a piece is the rule that it belongs to."
    )
    marks_in_dup = {position: classes & _MARKS_IN_DUP for position, classes in marks.items()}
    lines = el("div.strip.wrapped", _marked(cells, marks_in_dup), aria_label="The text")
    control_row = _control_row(request, start, end, _is_position_selected(request))
    return el("div.text", lines, el("p.faint", summary), control_row)


def _dup_cells(request: Request, start: int, end: int) -> list[_Cell]:
    cells = []
    for cell in strip.dup_cells(request.analysis, start, end):
        owner = el("small.owner", cell.owner_name if cell.opens_label else "")
        symbol = el("b", cell.symbol, style=f"background:{cell.fill}" if cell.is_kept else None)
        drawn = _cell(request, start, end, cell.position, [owner, symbol])
        cells.append(drawn._replace(classes=frozenset(["kept" if cell.is_kept else "cut"])))
    return cells


def _is_position_selected(request: Request) -> bool:
    return request.view.get("select").startswith("position:")


def stretch(request: Request, size: int) -> tuple[int, int]:
    """Return the first and last of up to `size` positions to show.

    The parameter `from` says where they start. Without it they surround the selection, and move a quarter of
    `size` at a time, so that the text does not shift with each step of the window.
    """
    length = request.slp.length
    quarter = size // 4
    default_start = (_position_to_show(request, size) // quarter - 1) * quarter
    start = request.view.number("from", default_start, minimum=1, maximum=length - size + 1)
    return start, min(length, start + size - 1)


def _position_to_show(request: Request, size: int) -> int:
    """Return where the selection starts or, for a rule too long to show, a position just before its boundary.

    `size` is that of the stretch. The selection begins at most half of it from the left, so only the other half is
    sure to be shown. The boundary is put within a quarter of it from the result, so that both its sides are in view.
    """
    selection = request.selection
    rule = selection.rule
    if rule is not None and request.analysis.is_vertex(rule) and request.slp.lengths[rule] > size // 2:
        relation = request.analysis.relation
        left_length, _ = relation.t_part_lengths(rule)
        return relation.t_position(rule) + max(0, left_length - size // 4)
    return selection.anchor[0] if selection.anchor else 1


def _cell(request: Request, start: int, end: int, position: int, content: Content) -> _Cell:
    """Return a cell of the stretch, whose button selects the window at its position."""
    change = {**select_change(position_selector(request.analysis, position))}
    if end - start + 1 < request.slp.length:
        change["from"] = digits(start)  # so that the stretch does not move under the pointer
    button = el(
        "button",
        content,
        el("small", _position_label(position, end)),
        data_set=controls.change_as_json(change),
        tabindex=-1,
        title=brief(position, EXACT_DIGITS),
    )
    return _Cell(position, button)


def _marked(cells: list[_Cell], marks: dict[int, set[str]]) -> Html:
    """Return the cells' buttons, each with its own classes and those that `marks` has for its position."""
    buttons = []
    for position, button, classes in cells:
        all_classes = classes.union(marks.get(position, ()))
        buttons.append(with_classes(button, sorted(all_classes)) if all_classes else button)
    return Html("".join(buttons))


def _position_label(position: int, end: int) -> str:
    """Return the number under a cell, if it has one, in a stretch whose last position is `end`."""
    if end < _LONG_POSITION:
        return digits(position)
    if end < _VERY_LONG_POSITION:
        return digits(position) if position % 5 == 0 else ""
    return f"…{position % 10**4:04}" if position % 10 == 0 else ""


def _selection_marks(selection: Selection, start: int, end: int) -> dict[int, set[str]]:
    """Return the CSS classes that show the selection at each position. An unmarked position has an empty set.

    A *span* is an interval to highlight, and its role is a class: "occurrence" of a rule, "window", or the "left" or
    "right" part of a boundary string. The classes "boundary", "opens" and "closes" are for the spans' ends.
    """
    marks = defaultdict[int, set[str]](set)
    for node in _nodes_to_mark(selection, start, end):
        for span in selection.spans_of(node):
            for position in range(max(span.start, start), min(span.end, end) + 1):
                marks[position].add(span.role)
            if span.role == "right":
                marks[span.start].add("boundary")
            elif span.role != "left":
                marks[span.start].add("opens")
                marks[span.end].add("closes")
    return marks


def _nodes_to_mark(selection: Selection, start: int, end: int) -> list[Node]:
    """Return the nodes of the derivation tree through which the selection may show in a stretch."""
    slp = selection.analysis.slp
    if selection.passage and selection.current:
        return stabbing_path(slp, *selection.current)[-1:]
    if selection.windows:
        return [node for _, node in selection.windows]
    if not selection.anchor:
        return []
    # A rule or a q-gram is marked wherever it occurs. No node of this length has an occurrence below it.
    length = selection.analysis.q if selection.rule is None else slp.lengths[selection.rule]
    return list(nodes_within(slp, start, end, lambda node: slp.lengths[node.rule] > length))


def _control_row(request: Request, start: int, end: int, leads: bool) -> Html:
    """Return the controls that move the window and, in a long text, the stretch."""
    last_window = request.slp.length - request.q + 1
    parts: list[Content] = []
    if last_window >= 1:
        parts += _window_controls(request, last_window, leads)
    if end - start + 1 < request.slp.length:
        if last_window > _MAX_SLIDER_STEPS:
            parts.append(el("span.spacer"))  # in the slider's place
        parts += _stretch_controls(request.slp, start, end)
    return el("div.row", parts, data_leads=leads)


def _window_controls(request: Request, last_window: int, leads: bool) -> list[Html]:
    """Return a field, two arrows and perhaps a slider, each of which sets the window's position."""
    windows = request.selection.windows
    position = windows[0][0] if windows else 0  # 0 if no window is selected
    field_width = min(_MAX_FIELD_WIDTH, _FIELD_PADDING + len(digits(last_window)))
    field_value = digits(position) if position else ""
    move_left = select_change(f"position:{digits(position - 1)}") if position > 1 else None
    move_right = select_change(f"position:{digits(position + 1)}") if position < last_window else None
    parts = [
        controls.field(
            "Window at",
            "select",
            field_value,
            prefix="position:",
            also=RECENTRE,
            size=field_width,
            placeholder="position",
            title="Type a position, to mark the q symbols that begin there",
        ),
        controls.button("◀", move_left, aria_label="Window left", data_move="back" if leads else None),
        controls.button("▶", move_right, aria_label="Window right", data_move="next" if leads else None),
    ]
    if 1 < last_window <= _MAX_SLIDER_STEPS:
        slider = el(
            "input",
            type="range",
            min=1,
            max=last_window,
            value=position or 1,
            aria_label="Slide the window",
            data_field="select",
            data_prefix="position:",
            data_also=controls.change_as_json(RECENTRE),
        )
        parts.append(slider)
    return parts


def _stretch_controls(slp: SLP, start: int, end: int) -> list[Html]:
    """Return the stretch's size, and two buttons that move it by half of that."""
    size = end - start + 1
    # The length counts each record's end as a symbol, and so would differ from the summary's number of bases.
    extent = f"{size} symbols shown" if slp.records else f"{size} of {brief(slp.length)} symbols"
    return [
        el("span.faint", extent),
        controls.button("« Earlier", {"from": digits(max(1, start - size // 2))} if start > 1 else None),
        controls.button("Later »", {"from": digits(start + size // 2)} if end < slp.length else None),
    ]

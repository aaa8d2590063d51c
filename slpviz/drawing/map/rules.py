"""The map's track of rules: an icicle plot, in which each written rule is a box over the rules of its body.

`mining.icicle` finds the boxes, which it calls blocks. Below them, a grey *fringe* shows how deep the rules go that
are too narrow to draw. A block's *level* is its row, from 0, and a rule's *beginning* is the first symbols of its
text. Lengths are in pixels, and `top` is the y of the track's upper edge.
"""

from typing import NamedTuple

import numpy as np
from rich.cells import cell_len

from slpviz.analysis.selection import Selection, rule_selector
from slpviz.drawing import palette
from slpviz.drawing.map.frame import (
    CHARACTER_WIDTH,
    NAME_WIDTH_FACTOR,
    WIDTH,
    Frame,
    bars,
    css_percent,
    label,
    stretched,
    truncate,
)
from slpviz.drawing.scene import Item
from slpviz.grammar import SLP
from slpviz.mining.icicle import Icicle, icicle
from slpviz.support.integers import counted
from slpviz.support.markup import Content, Html, el

HEIGHT = 84
_NAMED_ROW_HEIGHT = 16
_MAX_THIN_ROW_HEIGHT = 8.0
_MAX_NAMED_ROWS = 4  # in a tree that is too deep for all rows to have names
_MIN_BLOCK_WIDTH = 5
_MAX_BLOCKS = 700  # each is an element of the page, with a tooltip
_SELECTION_OUTLINE = {"stroke": palette.ACCENT, "stroke_width": 2.5}

_LABEL_PADDING = 4  # on both sides together
_LABEL_INDENT = 3
_LABEL_BASELINE = 12
_MIN_CHARACTERS_AFTER_NAME = 6  # with less space than this, a label has the name alone
_SYMBOLS_IN_TOOLTIP = 60
_CHARACTERS_IN_LIST_ENTRY = 20


class _Rows(NamedTuple):
    """The heights of the levels. The first rows are high enough for names, and the rest are thin."""

    named_count: int
    thin_height: float

    def y(self, level: int) -> float:
        """Return the distance from the top of the track to the top of a level."""
        return (
            min(level, self.named_count) * _NAMED_ROW_HEIGHT
            + max(level - self.named_count, 0) * self.thin_height
        )


def tree_in_view(slp: SLP, frame: Frame) -> Icicle:
    """Return the rules that are wide enough to draw, and the fringe below them."""
    min_length = frame.size * _MIN_BLOCK_WIDTH // WIDTH
    return icicle(slp, *frame.drawn, min_length, _MAX_BLOCKS)


def track(
    selection: Selection, frame: Frame, tree: Icicle, top: int, height: int, items: dict[str, Item]
) -> Content:
    """Return the track, and add an item for each of its rules to `items`."""
    slp = selection.analysis.slp
    rows = _divide_height(tree, height)
    depths = _fringe_depths(slp, frame, tree, rows)
    parts = [stretched(top, height, bars(frame.column_xs, -depths, 0, palette.FAINT, fill_opacity=0.25))]

    rules = list({block.rule for block in tree.blocks})
    beginnings = dict(zip(rules, slp.beginnings(rules, _SYMBOLS_IN_TOOLTIP), strict=True))
    for rule, beginning in beginnings.items():
        items[f"r{rule}"] = _rule_item(slp, rule, beginning)

    for rule, offset, length, level in tree.blocks:
        y = top + rows.y(level)
        box = el(
            "rect.block",
            y=f"{y:.1f}",
            height=f"{rows.y(level + 1) - rows.y(level):.1f}",
            fill=palette.NEUTRAL_FILL if slp.is_terminal(rule) else palette.fill(slp, rule),
            data_id=f"r{rule}",
            **frame.span(offset, offset + length),
            **(_SELECTION_OUTLINE if rule == selection.rule else {}),
        )
        parts.append(box)
        if level < rows.named_count:
            parts += _block_label(frame, offset, offset + length, y, slp.name(rule), beginnings[rule])
    return parts


def _divide_height(tree: Icicle, height: int) -> _Rows:
    _, blocks, fringe = tree
    level_count = 1 + max(block.level for block in (*blocks, *fringe))
    if level_count * _NAMED_ROW_HEIGHT <= height:
        named_count = level_count
    else:
        named_count = min(_MAX_NAMED_ROWS, 1 + max(block.level for block in blocks))
    thin_height = (height - named_count * _NAMED_ROW_HEIGHT) / max(level_count - named_count, 1)
    return _Rows(named_count, min(_MAX_THIN_ROW_HEIGHT, thin_height))


def _fringe_depths(slp: SLP, frame: Frame, tree: Icicle, rows: _Rows) -> np.ndarray:
    """Return how far the fringe reaches down in each column."""
    _, _, fringe = tree
    depths = np.zeros(len(frame.edges) - 1)
    if not fringe:
        return depths
    dtype = slp.lengths.dtype  # Python integers in a vast text
    first_and_last = np.array([[block.offset, block.offset + block.length - 1] for block in fringe], dtype)
    columns = np.searchsorted(np.array(frame.edges[1:-1], dtype), first_and_last, side="right")
    for (first, last), block in zip(columns.tolist(), fringe, strict=True):
        depths[first : last + 1] = np.maximum(depths[first : last + 1], rows.y(block.level + 1))
    return depths


def _rule_item(slp: SLP, rule: int, beginning: str) -> Item:
    name = slp.name(rule)
    length = counted(int(slp.lengths[rule]), "symbol")
    uses = counted(int(slp.vocc[rule]), "time")
    return Item(
        f"{name}  {beginning[:_CHARACTERS_IN_LIST_ENTRY]}",
        f"{name}  {beginning}\nA rule of {length}, used {uses}",
        {"select": rule_selector(slp, rule)},
    )


def _block_label(frame: Frame, begin: int, end: int, y: float, name: str, beginning: str) -> list[Html]:
    """Return a label with a block's name and as much of its text as fits, or none if the name does not fit.

    The block covers the offsets `begin` up to `end`, and its upper edge is at `y`.
    """
    # The label stays within the view. That of a block outside the view stays within one view's width of it.
    left = max(frame.x(begin), 0 if end > frame.begin else -1)
    right = min(frame.x(end), 1 if left < 1 else 2)
    width = WIDTH * (right - left) - _LABEL_PADDING
    if width < CHARACTER_WIDTH * cell_len(name):
        return []
    content = name
    if width > CHARACTER_WIDTH * (len(name) + _MIN_CHARACTERS_AFTER_NAME):
        content = truncate(f"{name}  {beginning}", width / NAME_WIDTH_FACTOR)
    text = label(content, _LABEL_INDENT, _LABEL_BASELINE, palette.ON_FILL)
    # An inner svg clips the text if the map is narrower than the layout assumes.
    box_width = css_percent((width + _LABEL_PADDING) / WIDTH)
    return [el("svg", text, x=css_percent(left), y=y, width=box_width, height=_NAMED_ROW_HEIGHT)]

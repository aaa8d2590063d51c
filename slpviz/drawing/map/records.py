"""The map's track of a collection's records.

`top` is the y of the track's upper edge, in pixels. A record runs from the offset `begin` up to `end`.
"""

import itertools

import numpy as np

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
from slpviz.drawing.scene import Change, Item
from slpviz.grammar.records import RecordIndex
from slpviz.support.integers import counted, digits
from slpviz.support.markup import Content, Html, el

HEIGHT = 16  # pixels
_LABEL_INDENT = 3  # pixels, and as many are left free on the right
_LABEL_BASELINE = 12  # pixels
_MIN_LABEL_CHARACTERS = 6  # fewer of a long name would say nothing
_MAX_BOXES = 300  # more could not be told apart
_OPACITIES = (0.16, 0.16 + 0.18)  # of the even and the odd records


def track(index: RecordIndex, frame: Frame, top: int, items: dict[str, Item]) -> tuple[Content, str]:
    """Return a box for each record, or a density if there are many, and words for the caption.

    Each box gets an entry in `items`, which zooms to its record.
    """
    low, high = frame.drawn
    first = index.number_at(low)
    last = index.number_at(high - 1)
    summary = counted(index.count, "record")
    if last - first >= _MAX_BOXES:
        return _density(index, frame, top), f"{summary}; a taller bar has more of them"

    # A record ends where the next begins, and the collection's last record ends with the text.
    numbers = list(range(first, min(last + 2, index.count)))
    edges = [*index.begins(np.array(numbers)).tolist(), frame.total][: last - first + 2]
    parts = []
    for number, (begin, end) in zip(numbers, itertools.pairwise(edges), strict=False):
        element_id = f"c{number - first}"
        name = index.show_label(number)
        items[element_id] = _record_item(name, begin, end)
        box = el(
            "rect.record",
            y=top,
            height=HEIGHT,
            data_id=element_id,
            fill=palette.FAINT,
            fill_opacity=_OPACITIES[number % 2],
            **frame.span(begin, end),
        )
        parts.append(box)
        left = max(frame.x(begin), 0)
        right = min(frame.x(end), 1)
        width = WIDTH * (right - left) - 2 * _LABEL_INDENT
        if width >= min(len(name), _MIN_LABEL_CHARACTERS) * CHARACTER_WIDTH:
            content = truncate(name, width / NAME_WIDTH_FACTOR)
            # On a narrow screen the box shrinks and the name does not, so an inner picture cuts it off.
            text = label(content, css_percent(0), _LABEL_BASELINE, palette.INK, dx=_LABEL_INDENT)
            parts.append(
                el("svg", text, x=css_percent(left), y=top, width=css_percent(right - left), height=HEIGHT)
            )
    return parts, summary


def _record_item(name: str, begin: int, end: int) -> Item:
    length = counted(end - begin - 1, "symbol")  # without the barrier that ends it
    zoom: Change = {"range": f"{digits(begin + 1)}-{digits(end)}"}
    return Item(name, f"{name}\n{length}. Click to zoom in on it.", zoom)


def _density(index: RecordIndex, frame: Frame, top: int) -> Html:
    """Return bars that show how many records end in each column."""
    positions = [min(edge + 1, frame.total) for edge in frame.edges]
    counts = np.diff(index.locate(positions)[0])
    heights = (counts / max(counts.max(), 1)).astype(float) * HEIGHT
    return stretched(top, HEIGHT, bars(frame.column_xs, heights, HEIGHT, palette.FAINT, opacity=0.5))

"""A collection's records as a track of the map."""

import itertools

import numpy as np

from slpviz.drawing import palette
from slpviz.drawing.map.frame import LETTER, WIDTH, Frame, bars, label, percent, stretched
from slpviz.drawing.map.tracks import fitted
from slpviz.drawing.scene import Item
from slpviz.grammar.records import RecordIndex
from slpviz.support.integers import brief, counted, digits
from slpviz.support.markup import Content, el

HEIGHT = 16
_MOST_DRAWN = 300


def track(index: RecordIndex, frame: Frame, top: int, items: dict[str, Item]) -> tuple[Content, str]:
    """Each record as a box, while they can be told apart; and otherwise how densely they lie."""
    low, high = frame.drawn
    first, last = index.number_at(low), index.number_at(high - 1)
    said = counted(index.count, "record")
    if last - first >= _MOST_DRAWN:
        ends = np.diff(index.locate([min(edge + 1, frame.total) for edge in frame.edges])[0])
        heights = (ends / max(ends.max(), 1)).astype(float) * HEIGHT
        return stretched(
            top, HEIGHT, bars(frame.column_xs, heights, HEIGHT, palette.FAINT, opacity=0.5)
        ), f"{said}, as a density"
    numbers = list(range(first, min(last + 2, index.count)))
    edges = [*index.begins(np.array(numbers)).tolist(), frame.total][: last - first + 2]
    parts = []
    for number, (begin, end) in zip(numbers, itertools.pairwise(edges), strict=False):
        name, size = index.shown(number), counted(end - begin - 1, "symbol")
        zoom: dict[str, str | None] = {"range": f"{digits(begin + 1)}-{digits(end)}"}
        items[f"c{number - first}"] = Item(name, f"{name}\n{size}, from position {brief(begin + 1)}", zoom)
        shade = {"fill": palette.FAINT, "fill_opacity": 0.16 + 0.18 * (number % 2)}
        parts.append(
            el(
                "rect.record",
                y=top,
                height=HEIGHT,
                data_id=f"c{number - first}",
                **shade,
                **frame.span(begin, end),
            )
        )
        left = max(frame.x(begin), 0)
        if (room := WIDTH * (min(frame.x(end), 1) - left) - 6) >= min(len(name), 6) * LETTER:
            parts.append(label(fitted(name, room / 1.06), percent(left), top + 12, palette.INK, dx=3))
    return parts, said

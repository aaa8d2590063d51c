"""The map's track of the places where the selection occurs.

A *place* is one occurrence, and places are numbered from 0. `top` is the y of the track's upper edge,
in pixels.
"""

import numpy as np

from slpviz.drawing import palette
from slpviz.drawing.map.frame import Frame, bars, stretched
from slpviz.mining.places import Places
from slpviz.support.integers import brief, counted
from slpviz.support.markup import Content, el

HEIGHT = 14  # pixels
_MIN_BAR_HEIGHT = 2  # pixels, so that a column with any place shows it
_MAX_TICKS = 300  # more could not be told apart


def track(places: Places, frame: Frame, top: int) -> tuple[Content, str]:
    """Return a tick for each place, or a density if there are many, and words for the caption."""
    first, stop = _overlapping(places, *frame.drawn)
    first_in_view, stop_in_view = _overlapping(places, frame.begin, frame.end)
    in_view = stop_in_view - first_in_view
    background = el("rect", y=top, height=HEIGHT, fill_opacity=0, **frame.span(*frame.drawn))  # for a click
    summary = counted(places.count, "place")
    if in_view < places.count:
        summary += f", {brief(in_view)} in view"

    if stop - first <= _MAX_TICKS:
        offsets = [position - 1 for position in places.positions(first, stop - first)]
        spans = [frame.span(offset, offset + places.length) for offset in offsets]
        ticks = [el("rect.tick", y=top, height=HEIGHT, fill=palette.ACCENT, **span) for span in spans]
        return el("g.occurrences", background, ticks), summary

    counts = places.density(frame.edges)
    column_sizes = np.diff(np.array(frame.edges, object)).tolist()
    density = np.array([count / size for count, size in zip(counts, column_sizes, strict=True)])
    heights = _MIN_BAR_HEIGHT + (HEIGHT - _MIN_BAR_HEIGHT) * density / (density.max() or 1)
    outline = bars(frame.column_xs, np.where(density > 0, heights, 0), HEIGHT, palette.ACCENT)
    return el(
        "g.occurrences", background, stretched(top, HEIGHT, outline)
    ), f"{summary}; a taller bar has more"


def _overlapping(places: Places, begin: int, end: int) -> tuple[int, int]:
    """Return the number of the first place that overlaps the offsets `begin` up to `end`, and one past the last."""
    first_position = begin + 1
    earliest_start = first_position - (places.length - 1)
    return places.count_before(earliest_start), places.count_before(end + 1)

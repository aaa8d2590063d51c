"""The map's track of repeats, which shows where each one first occurred.

A *copy* is any use of a rule but the first, and its *source* is that first use; see `mining.copies`. A short text
gets an arc from each source to its copy. A long one gets a dot plot, with the copy's place across and the source's
place down. `top` is the y of the track's upper edge, in pixels.
"""

import base64
import io
from typing import NamedTuple

import numpy as np

from slpviz.drawing import palette
from slpviz.drawing.map.frame import STRETCHED_WIDTH, WIDTH, Frame, css_percent, stretched
from slpviz.drawing.scene import Item
from slpviz.grammar import SLP
from slpviz.grammar.lines import describe_place
from slpviz.mining.copies import Copies
from slpviz.support.integers import counted, digits
from slpviz.support.markup import Html, el

_COLOUR = palette.SERIES[2]

ARCS_HEIGHT = 84  # pixels
_MAX_LENGTH_WITH_ARCS = 20_000  # symbols
_MAX_ZOOM_WITH_ARCS = 4  # in a closer view, the arcs' far ends would be lost
_MAX_ARCS = 90  # the longest copies are drawn; more would hide one another
_ARC_HEADROOM = 2  # pixels above the highest arc
_ARC_HEIGHT_EXPONENT = 0.7  # below 1, so that a narrow arc is higher than in proportion, and can be seen
_MIN_ARC_OPACITY = 0.16
_ARC_OPACITY_RANGE = 0.24  # the longest copy is this much more opaque
_SYMBOLS_IN_TOOLTIP = 40

DOT_PLOT_HEIGHT = 130  # pixels
_DOT_WIDTH = 2  # pixels
_MAX_DOTS = 40_000  # the longest copies are drawn, which bounds the time
_FAR_SOURCES_ONE_IN = 20  # this share of the sources may lie above the plot, and is drawn in its top row
_FULL_INK_PERCENTILE = 98
_SHADES = 16  # of opacity, in the PNG's palette


class _Band(NamedTuple):
    """One or more copies that are drawn as one arc. `start` and `source` are offsets."""

    start: int
    length: int
    source: int


def uses_arcs(frame: Frame) -> bool:
    return frame.total <= min(_MAX_LENGTH_WITH_ARCS, _MAX_ZOOM_WITH_ARCS * frame.size)


def arcs(slp: SLP, frame: Frame, copies: Copies, top: int, height: int, items: dict[str, Item]) -> Html:
    """Return arcs for the longest copies, and add an item for each to `items`."""
    joined = copies.joined()
    all_bands = map(_Band, joined.starts.tolist(), joined.lengths.tolist(), joined.sources.tolist())
    drawn = [band for band in all_bands if _has_an_end_drawn(band, frame)]
    bands = sorted(drawn, key=lambda band: -band.length)[:_MAX_ARCS]
    widths = (frame.x(band.start + band.length) - frame.x(band.source) for band in bands)
    widest = min(1.0, max(widths, default=1))
    paths = []
    for number, band in enumerate(bands):
        opacity = _MIN_ARC_OPACITY + _ARC_OPACITY_RANGE * (band.length / bands[0].length) ** 0.5
        outline = _arc_outline(band, frame, height, widest)
        paths.append(el("path", d=outline, fill=_COLOUR, fill_opacity=f"{opacity:.2f}", data_id=f"a{number}"))
        items[f"a{number}"] = _band_item(slp, band)
    return stretched(top, height, paths)


def _has_an_end_drawn(band: _Band, frame: Frame) -> bool:
    low, high = frame.drawn
    return any(offset < high and offset + band.length > low for offset in (band.start, band.source))


def _arc_outline(band: _Band, frame: Frame, height: int, widest: float) -> str:
    """Return the SVG path of the area between two half ellipses, which stands on the source and on the copy.

    An arc that spans the fraction `widest` of the view, or more, gets the full height.
    """
    source_left = STRETCHED_WIDTH * frame.x(band.source)
    source_right = STRETCHED_WIDTH * frame.x(min(band.source + band.length, band.start))  # they may overlap
    copy_left = STRETCHED_WIDTH * frame.x(band.start)
    copy_right = STRETCHED_WIDTH * frame.x(band.start + band.length)
    outer_width = copy_right - source_left
    inner_width = copy_left - source_right
    relative_width = outer_width / STRETCHED_WIDTH / widest
    outer_height = (height - _ARC_HEADROOM) * min(1.0, relative_width**_ARC_HEIGHT_EXPONENT)
    inner_height = min(outer_height * inner_width / outer_width, outer_height - 1)  # at least a pixel thick
    return (
        f"M{source_left:.1f} {height}A{outer_width / 2:.1f} {outer_height:.1f} 0 0 1 {copy_right:.1f} {height}"
        f"H{copy_left:.1f}A{inner_width / 2:.1f} {inner_height:.1f} 0 0 0 {source_right:.1f} {height}Z"
    )


def _band_item(slp: SLP, band: _Band) -> Item:
    start, length, source = band
    here, first = describe_place(slp, start + 1), describe_place(slp, source + 1)
    name = f"{counted(length, 'symbol')} at {here}, seen before at {first}"
    tooltip = f"{slp.show_text(start, length, max_symbols=_SYMBOLS_IN_TOOLTIP)}\n{name}"
    return Item(name, tooltip, {"select": f"span:{digits(start + 1)}-{digits(start + length)}"})


def dot_plot(frame: Frame, copies: Copies, top: int, height: int) -> tuple[Html, int]:
    """Return the dot plot as an image, and the source offset of its top row. Its bottom row is the view's end."""
    low, high = frame.drawn
    columns = WIDTH * (high - low) // frame.size // _DOT_WIDTH
    copies = copies.within(low, high).longest(_MAX_DOTS)
    top_offset = _top_offset(frame, copies)
    shares = _copied_shares(copies, (low, high), (top_offset, frame.end), columns, height)
    image = el(
        "image",
        href="data:image/png;base64," + base64.b64encode(_png(shares)).decode(),
        x=css_percent(frame.x(low)),
        width=css_percent((high - low) / frame.size),
        y=top,
        height=height,
        preserveAspectRatio="none",
    )
    return image, top_offset


def _top_offset(frame: Frame, copies: Copies) -> int:
    """Return the source offset at which the plot begins.

    It leaves out the farthest sources. If those set the scale, all the near ones would share a row or two.
    """
    if not frame.begin or not len(copies.sources):
        return 0
    low, _ = frame.drawn
    sources = np.sort(copies.sources + np.maximum(low - copies.starts, 0))  # of the parts that are drawn
    return min(int(sources[len(sources) // _FAR_SOURCES_ONE_IN]), frame.begin)


def _copied_shares(
    copies: Copies, across: tuple[int, int], down: tuple[int, int], columns: int, rows: int
) -> np.ndarray:
    """Return a grid that says, for each cell, what share of its column's text is copied from its row's.

    The columns divide the offsets `across`, and the rows those `down`. A copy is a diagonal line. It is cut into
    pieces of at most half a column, and each piece adds its width to the cell in which its middle lies.

    In "abab", the second half is a copy of the first:

    >>> copies = Copies(np.array([2]), np.array([2]), np.array([2]), np.array([0]))
    >>> _copied_shares(copies, (0, 4), (0, 4), columns=2, rows=2).round(2).tolist()
    [[0.0, 1.0], [0.0, 0.0]]
    """
    low, high = across
    top_offset, bottom_offset = down
    width = high - low
    depth = bottom_offset - top_offset
    # The ends of each copy's line, in cells. Offsets may be vast integers, so they are divided first.
    begins = np.maximum(copies.starts, low)
    ends = np.minimum(copies.starts + copies.lengths, high)
    lefts = ((begins - low) / width).astype(float) * columns
    rights = ((ends - low) / width).astype(float) * columns
    sources = copies.sources + (begins - copies.starts)
    tops = ((sources - top_offset) / depth).astype(float) * rows
    rows_per_column = width / depth * rows / columns

    piece_counts = np.ceil(2 * (rights - lefts)).astype(np.int64) + 1
    # From here on, each array has an entry for each piece.
    copy_of = np.repeat(np.arange(len(piece_counts)), piece_counts)
    index_in_copy = np.arange(len(copy_of)) - np.repeat(np.cumsum(piece_counts) - piece_counts, piece_counts)
    widths = ((rights - lefts) / piece_counts)[copy_of]
    middles = (index_in_copy + 0.5) * widths  # in columns, from the copy's left end
    column_of = np.minimum(lefts[copy_of] + middles, columns - 1).astype(np.int64)
    row_of = np.clip(tops[copy_of] + middles * rows_per_column, 0, rows - 1).astype(np.int64)
    return np.bincount(row_of * columns + column_of, widths, rows * columns).reshape(rows, columns)


def _png(shares: np.ndarray) -> bytes:
    """Return an image in one colour, with a pixel for each cell that is more opaque the greater its share."""
    from PIL import Image

    # The heaviest few dots do not set the scale, and the square root keeps faint ones visible.
    full_ink = np.percentile(shares[shares > 0], _FULL_INK_PERCENTILE) if shares.any() else 1
    ink = np.minimum(shares / full_ink, 1) ** 0.5
    ink[1:] = np.maximum(ink[1:], ink[:-1] ** 2)  # a diagonal gets a second row
    image = Image.fromarray(np.ceil((_SHADES - 1) * ink).astype(np.uint8))
    image.putpalette(bytes.fromhex(_COLOUR.removeprefix("#")) * _SHADES)
    opacities = bytes(255 * shade // (_SHADES - 1) for shade in range(_SHADES))
    stream = io.BytesIO()
    image.save(stream, "PNG", transparency=opacities, compress_level=3)
    return stream.getvalue()

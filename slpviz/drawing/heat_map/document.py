"""A heat map as an SVG file, with its tree, its names and its legend. All lengths are in pixels."""

from collections.abc import Iterator, Sequence

import numpy as np
from rich.cells import cell_len

from slpviz.drawing import palette
from slpviz.drawing.heat_map import COLOUR, OPAQUE, STRONG, HeatMap, show_distance
from slpviz.support.markup import Content, Html, el

_MARGIN = 16
_TOP = 76  # the title and the legend stand above the cells
_TREE_WIDTH = 160
_GAP = 6  # on each side of the names
_FONT_SIZE = 12
_CHARACTER_WIDTH = 7.5  # generous, since the reader's font is not known
_MIN_SIDE = 640  # of the square of cells, unless they would be larger than `_MAX_CELL`
_MAX_CELL = 90
_MIN_NAMED_CELL = 14
_MAX_NAMED_ROWS = 150  # the picture grows to make room for so many names
_MAX_VECTOR_ROWS = 40  # more cells are an embedded image, which keeps the file small
_MIN_IMAGE_PIXELS = 1000  # viewers blur a small image when they enlarge it
_FULL_INK_ROW = 4  # in rows that are lower than this, the lines to the leaves are drawn fainter
_LEGEND_STEP = 100
_FILL = "#{:02x}{:02x}{:02x}".format(*COLOUR)


def document(heat_map: HeatMap, names: Sequence[str], title: str) -> str:
    """Return the SVG. `names` has one for each row, and they are left out if there are too many."""
    count = len(heat_map.rows)
    has_names = count <= _MAX_NAMED_ROWS
    side = min(_MIN_SIDE, count * _MAX_CELL)
    name_width = 0.0
    if has_names:
        side = max(side, count * _MIN_NAMED_CELL)
        name_width = _CHARACTER_WIDTH * max(map(cell_len, names))
    left = _MARGIN + _TREE_WIDTH + name_width + 2 * _GAP
    heading_width = max(_CHARACTER_WIDTH * cell_len(title), _LEGEND_STEP * (len(heat_map.legend) + 2))
    width = round(max(left + side, _MARGIN + heading_width) + _MARGIN)
    height = round(_TOP + side + _GAP + name_width + _MARGIN)
    return el(
        "svg",
        el("rect", fill="white", width=width, height=height),
        el("text", title, x=_MARGIN, y=_MARGIN + _FONT_SIZE, font_weight="bold"),
        el("g", _legend(heat_map), transform=f"translate({_MARGIN} {_MARGIN + 2 * _FONT_SIZE})"),
        el("g", _tree(heat_map, side), transform=f"translate({_MARGIN} {_TOP})"),
        el(
            "g",
            _cells(heat_map, side),
            _names(names, side, name_width) if has_names else None,
            transform=f"translate({left:g} {_TOP})",
        ),
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
        font_family=palette.SANS,
        font_size=_FONT_SIZE,
        fill=palette.INK,
    )


def _square(x: float, y: float, side: float, opacity: int) -> Html:
    size = f"{side:g}"
    return el(
        "rect", x=f"{x:g}", y=f"{y:g}", width=size, height=size, fill=_FILL, opacity=f"{opacity / OPAQUE:.2f}"
    )


def _legend(heat_map: HeatMap) -> Iterator[Html]:
    swatch = 16
    yield el("text", "Most alike", y=_FONT_SIZE)
    for number, (opacity, distance) in enumerate(heat_map.legend, 1):
        yield _square(number * _LEGEND_STEP, 0, swatch, opacity)
        yield el("text", distance, x=number * _LEGEND_STEP + swatch + _GAP, y=_FONT_SIZE)
    yield el("text", "Least alike", x=(len(heat_map.legend) + 1) * _LEGEND_STEP, y=_FONT_SIZE)


def _tree(heat_map: HeatMap, height: float) -> Html:
    inner, to_leaves = heat_map.tree_paths(_TREE_WIDTH, height)
    leaf_opacity = min(1, height / len(heat_map.rows) / _FULL_INK_ROW)
    paths = [el("path", d=inner), el("path", d=to_leaves, opacity=f"{leaf_opacity:.2f}")]
    return el("g", paths, fill="none", stroke=palette.INK)


def _cells(heat_map: HeatMap, side: float) -> Content:
    count = len(heat_map.cells)
    if count > _MAX_VECTOR_ROWS:
        image = heat_map.image(pixels_per_cell=-(-_MIN_IMAGE_PIXELS // count))
        return el("image", href=image, width=side, height=side)
    cell = side / count
    shown = [[show_distance(distance, digits=2) for distance in row] for row in heat_map.cells.tolist()]
    has_values = _CHARACTER_WIDTH * max(len(value) for row in shown for value in row) <= cell
    parts = []
    for (row, column), opacity in np.ndenumerate(heat_map.opacities):
        parts.append(_square(column * cell, row * cell, cell - 1, int(opacity)))
        if has_values and row != column:
            x, y = (column + 0.5) * cell, _baseline(row, cell)
            fill = "white" if opacity >= STRONG else palette.ON_FILL
            parts.append(el("text", shown[row][column], x=f"{x:g}", y=f"{y:g}", fill=fill))
    return el("g", parts, text_anchor="middle")


def _names(names: Sequence[str], side: float, name_width: float) -> Iterator[Html]:
    """Yield each name twice: before its row, and upright below its column."""
    for row, name in enumerate(names):
        baseline = _baseline(row, side / len(names))
        yield el("text", name, x=f"{-name_width - _GAP:g}", y=f"{baseline:g}")
        yield el(
            "text", name, text_anchor="end", transform=f"translate({baseline:g} {side + _GAP}) rotate(-90)"
        )


def _baseline(row: int, cell: float) -> float:
    """Return the baseline that puts a line of text in the middle of its row."""
    return (row + 0.5) * cell + _FONT_SIZE / 3

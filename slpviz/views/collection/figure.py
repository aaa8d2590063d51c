"""The heat map on the screen: its HTML, the data for heat_map.js, the buttons that zoom, and its downloads.

The picture is a CSS grid, so that its text keeps its size on any screen. A few rows have names, and cells with their
distances. Many rows are one image, and heat_map.js names what is under the pointer.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from slpviz.drawing import render
from slpviz.drawing.heat_map import OPAQUE, STRONG, HeatMap, show_distance
from slpviz.drawing.heat_map.document import document
from slpviz.mining.profiles.measures import MEASURES
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.markup import Content, Html, el
from slpviz.views import controls
from slpviz.views.collection.clustered import Clustered, rows_change
from slpviz.views.collection.names import without_shared_ends
from slpviz.views.panel import Download, Panel

_MAX_NAMED_ROWS = 30  # as many lines of text as fit on a screen that is 768 pixels high
_MAX_NAMED_COLUMNS = 18  # with more, the rows need the room
_NAME_WIDTH_ON_AXIS = 12  # characters; a phone cuts off a longer name
_CLOSE_UP_ROWS = 16  # the least that zooming in shows
_ZOOM_FACTOR = 4  # so that three clicks lead from 1,000 rows to their names
_MAX_CRISP_CELLS = 250  # more cells may be smaller than a pixel on a phone, and have to be blended
_TREE_BOX = 1000  # the width and the height in which the tree is drawn, before it is stretched
_ZOOMS_KEPT = 4  # each has up to 25 MB of arrays
_KEYS = (
    "The heat map. The arrows move over the cells, and to the left over the names and the branches. "
    "Enter opens one."
)


def add(panel: Panel, records: Clustered, rows: range, branch: range | None) -> Html:
    """Add these rows of the heat map to the panel, with `branch` marked. Return the element for the body."""
    if len(rows) < 2:
        rows = _centred(rows, _CLOSE_UP_ROWS, records.count)
    heat_map = _heat_map(records, rows)
    names = [records.names[record] for record in heat_map.records]
    panel.heat_map = {
        **_data(heat_map),
        "html": _parts(heat_map, names, branch),
        "names": names,
    }
    panel.downloads["The heat map"] = _downloads(records, heat_map, names)
    frame = el("div.heat-map", data_own="heatMap", tabindex=0, role="application", aria_label=_KEYS)
    can_zoom = records.count > _MAX_NAMED_COLUMNS or len(rows) < records.count
    tools = _zoom_tools(rows, branch, records.count) if can_zoom else el("div")
    return el("figure.heat-figure", tools, frame, _legend(heat_map), style=f"--rows:{len(rows)}")


@kept_on_first_argument(_ZOOMS_KEPT)
def _heat_map(records: Clustered, rows: range) -> HeatMap:
    return HeatMap(records.distances, records.tree, rows)


def _has_names(heat_map: HeatMap) -> bool:
    return len(heat_map.rows) <= _MAX_NAMED_ROWS


@kept_on_first_argument()
def _data(heat_map: HeatMap) -> dict[str, Any]:
    """Return the `HeatMapData` of heat_map.js, but for the HTML and the names."""
    offset = heat_map.rows.start
    has_names = _has_names(heat_map)
    return {
        "offset": offset,
        "records": [record + 1 for record in heat_map.records],
        "joins": [
            [join.rows.start - offset, join.rows.stop - offset, round(join.x, 4), round(join.y, 4)]
            for join in heat_map.joins
        ],
        "size": len(heat_map.cells),
        "distances": [list(map(show_distance, row)) for row in heat_map.cells] if has_names else None,
        "image": None if has_names else heat_map.image(),
        "distancesByOpacity": None if has_names else heat_map.distances_by_opacity(),
    }


def _parts(heat_map: HeatMap, names: list[str], branch: range | None) -> Html:
    """Return the tree, the names and the cells, with the marks for the selection and for the pointer."""
    row_names = column_names = None
    names = without_shared_ends(names, _NAME_WIDTH_ON_AXIS)
    if _has_names(heat_map):
        row_names = [
            el("bdi.picked" if branch and row in branch else "bdi", name)
            for row, name in zip(heat_map.rows, names, strict=True)
        ]
    if len(names) <= _MAX_NAMED_COLUMNS:
        column_names = el("div.column-names", (el("span", el("bdi", name)) for name in names))
    return el(
        "div.parts",
        el("div.bands", _marks("band", heat_map.rows, branch)),
        _tree(heat_map, branch),
        el("div.names", row_names),
        _cells(heat_map, _marks("outline", heat_map.rows, branch)),
        column_names,
    )


def _marks(style: str, rows: range, branch: range | None) -> Iterator[Html]:
    """Yield a box around the part of the branch that is in view, and one for heat_map.js to move."""
    if branch and (shown := _overlap(branch, rows)):
        top, size = (shown.start - rows.start) / len(rows), len(shown) / len(rows)
        yield el(f"div.{style}.picked", style=f"--top:{top:.5f};--left:{top:.5f};--size:{size:.5f}")
    yield el(f"div.{style}.pointed", hidden=True)


def _tree(heat_map: HeatMap, branch: range | None) -> Html:
    def paths(style: str, within: range | None) -> Content:
        inner, to_leaves = heat_map.tree_paths(_TREE_BOX, _TREE_BOX, within)
        return [el(f"path.{style}", d=inner), el(f"path.to-leaves.{style}", d=to_leaves)]

    lines = el(
        "svg",
        paths("", None),
        paths("picked", branch) if branch else None,
        viewBox=f"0 0 {_TREE_BOX} {_TREE_BOX}",
        preserveAspectRatio="none",
    )
    forks = (
        el(
            "circle.picked" if join.rows == branch else "circle",
            cx=f"{join.x:.2%}",
            cy=f"{join.y:.2%}",
            r=3.5,
        )
        for join in heat_map.joins
    )
    return el("svg.branches", lines, forks if _has_names(heat_map) else None)


def _cells(heat_map: HeatMap, marks: Content) -> Html:
    if not _has_names(heat_map):
        is_coarse = len(heat_map.cells) <= _MAX_CRISP_CELLS
        return el("div.cells", el("div.raster.coarse" if is_coarse else "div.raster"), marks)
    cells = []
    longest = 1
    for (row, column), opacity in np.ndenumerate(heat_map.opacities):
        value = "" if row == column else show_distance(heat_map.cells.item(row, column), digits=2)
        longest = max(longest, len(value))
        cells.append(el("span.strong" if opacity >= STRONG else "span", value, style=_opacity_style(opacity)))
    return el("div.cells", cells, marks, style=f"--characters:{longest}")


def _opacity_style(opacity: int) -> str:
    return f"--opacity:{opacity / OPAQUE:.0%}"


def _legend(heat_map: HeatMap) -> Html:
    shades = (el("span", el("i", style=_opacity_style(opacity)), value) for opacity, value in heat_map.legend)
    return el(
        "figcaption.legend",
        el("span.shades", "Most alike", shades, "Least alike"),
        el(
            "span",
            "Each cell is the distance between two records. Click it to see them side by side. "
            "The tree joins the closest first.",
            None if _has_names(heat_map) else " Point at a cell for the names, or zoom in.",
        ),
    )


def _zoom_tools(rows: range, branch: range | None, count: int) -> Html:
    """Return the buttons that zoom and move. `data-keys` has the keys for which heat_map.js presses each."""

    def button(label: str, target: range, keys: str | None = None, **attributes: str) -> Html:
        change = rows_change("zoom", target if len(target) < count else None)
        return controls.button(label, None if target == rows else change, data_keys=keys, **attributes)

    def moved(by: int) -> range:
        return _centred(range(rows.start + by, rows.stop + by), len(rows), count)

    middle = branch if branch and _overlap(branch, rows) == branch else rows
    closer = _centred(middle, max(len(rows) // _ZOOM_FACTOR, _CLOSE_UP_ROWS), count)
    on_branch = _centred(branch, max(len(branch), _CLOSE_UP_ROWS), count) if branch else rows
    step = len(rows) // 2
    return el(
        "div.row",
        button("Zoom in", closer if len(closer) < len(rows) else rows, "+ ="),
        button("Zoom out", _centred(rows, len(rows) * _ZOOM_FACTOR, count), "-"),
        button("Zoom to the selection", on_branch),
        button("All", range(count), "0"),
        button("↑", moved(-step), "PageUp", aria_label="Earlier rows"),
        button("↓", moved(step), "PageDown", aria_label="Later rows"),
        el("span.faint", f"Rows {rows.start + 1:,}–{rows.stop:,} of {count:,}"),
        el("span.spacer"),
        controls.field("Find", "search", "", also={"branch": None}, size=14, placeholder="a record's name"),
    )


def _overlap(rows: range, others: range) -> range:
    return range(max(rows.start, others.start), min(rows.stop, others.stop))


def _centred(rows: range, size: int, count: int) -> range:
    """Return `size` rows around the middle of these, but within the `count` that there are.

    >>> _centred(range(4, 6), 4, 100), _centred(range(0, 1), 4, 100), _centred(range(0, 1), 4, 3)
    (range(3, 7), range(0, 4), range(0, 3))
    """
    size = min(size, count)
    first = max(0, min((rows.start + rows.stop - size) // 2, count - size))
    return range(first, first + size)


def _downloads(records: Clustered, heat_map: HeatMap, names: list[str]) -> list[Download]:
    shown = f"{len(names):,}" if len(names) == records.count else f"{len(names):,} of {records.count:,}"
    title = f"Distances among {shown} records: {MEASURES[records.choice.measure].title}, on {records.pieces}"

    def make(format: str) -> bytes:
        return render.convert_svg(document(heat_map, names, title), format)

    return [Download(each.upper(), f"heat-map.{each}", partial(make, each)) for each in render.FROM_SVG]

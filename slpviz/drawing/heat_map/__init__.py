"""The distances among a collection's records as a heat map, in the order of their tree.

A *row* is a record's index in that order, from 0, and the columns have the same order. A branch of the tree is then
a range of rows, and its records form a square on the diagonal. A cell has one colour, and the closer its two records
are, the more opaque that is. So the same picture serves on a light page and on a dark one.

`HeatMap` has the geometry and the colours. `views.collection.figure` arranges them for the screen, and `document`
for a file.
"""

import base64
import io
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slpviz.drawing.heat_map.scale import Scale, outlier_fence
from slpviz.mining.profiles.clustering import Tree
from slpviz.support.lazy import lazy

COLOUR = (11, 95, 160)  # of a file. On the screen, heat_map.css mixes one that suits the theme.
OPAQUE = 255
FAINTEST = 12  # the opacity of the farthest pair, which can still be told from the page
# From this opacity on, a value is easier to read in the colour of the page than in that of the text.
STRONG = 185

_MAX_PIXELS = 1000  # on each side of the image; a screen has no more room, so further rows are sampled
_ROOT_X = 0.05  # leaves room for a stem, by which the first branch can be clicked
_LEGEND_PLACES = (0, 0.25, 0.5, 0.75, 1)


class Join(NamedTuple):
    """A fork of the tree. Its coordinates run from 0 to 1, and the leaves are at the right, where x is 1."""

    rows: range  # of its whole branch, which may reach beyond the rows in view
    x: float
    y: float
    children: tuple[tuple[float, float], ...]  # the x and y of each


def show_distance(distance: float, digits: int = 3) -> str:
    """Format a distance with so many significant digits, or with more if it would wrongly look like 1.

    >>> show_distance(0.000012345), show_distance(0.5), show_distance(0.9996, digits=2), show_distance(1.0)
    ('0.0000123', '0.5', '0.9996', '1')
    """
    if distance > 1:  # as Delta can be; the leading 1 says little
        digits += 1
    while distance < 1 - 1e-9 and round(distance, digits) == 1:
        digits += 1
    # Rounding first removes what floating point leaves of a distance that is really 0.
    return np.format_float_positional(abs(round(distance, 12)), digits, fractional=False, trim="-")


@dataclass(frozen=True, eq=False)
class HeatMap:
    """Two or more `rows` of a heat map, and the same columns. The colours and the tree are scaled to those alone."""

    distances: np.ndarray  # by the records' numbers
    tree: Tree
    rows: range

    @lazy
    def records(self) -> list[int]:
        """The number of the record in each row."""
        return self.tree.order[self.rows.start : self.rows.stop].tolist()

    @lazy
    def cells(self) -> np.ndarray:
        """The distance in each cell. Of very many rows, pixel i stands for row i × rows // pixels."""
        size = min(len(self.rows), _MAX_PIXELS)
        sampled = np.array(self.records)[np.arange(size) * len(self.rows) // size]
        return self.distances[np.ix_(sampled, sampled)]

    @lazy
    def _scale(self) -> Scale:
        pairs = self.cells[np.triu_indices(len(self.cells), 1)]
        return Scale(pairs, outlier_fence(pairs))

    @lazy
    def opacities(self) -> np.ndarray:
        """The opacity of each cell, from `FAINTEST` to `OPAQUE`."""
        opacities = _opacity(self._scale.place(self.cells))
        np.fill_diagonal(opacities, OPAQUE)
        return opacities

    @lazy
    def legend(self) -> list[tuple[int, str]]:
        """Some evenly spaced opacities, from the closest pair's to the farthest's, each with its distance."""
        places = _LEGEND_PLACES if len(self._scale.values) > 1 else self._scale.places
        return [(int(_opacity(np.array(at))), show_distance(self._scale.value_at(at))) for at in places]

    def distances_by_opacity(self) -> dict[int, str]:
        """Return the distance, or the range of distances, that each opacity in use stands for."""
        values = self._scale.values
        opacities, firsts, counts = np.unique(
            _opacity(self._scale.places), return_index=True, return_counts=True
        )
        shown = {}
        for opacity, first, count in zip(opacities.tolist(), firsts, counts, strict=True):
            least, greatest = show_distance(values[first]), show_distance(values[first + count - 1])
            shown[opacity] = least if least == greatest else f"{least} to {greatest}"
        return shown

    def image(self, pixels_per_cell: int = 1) -> str:
        """Return the cells as a PNG, in a `data:` URL."""
        from PIL import Image

        image = Image.fromarray(self.opacities.repeat(pixels_per_cell, 0).repeat(pixels_per_cell, 1))
        image.putpalette(COLOUR * (OPAQUE + 1))
        file = io.BytesIO()
        image.save(file, "png", transparency=bytes(range(OPAQUE + 1)))
        return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()

    @lazy
    def joins(self) -> list[Join]:
        """The forks that have rows in view on both sides. Each comes after those below it."""
        tree, rows = self.tree, self.rows
        leaf_count = len(tree.order)
        spans = tree.spans
        children = tree.children
        is_in_view = (spans[:, 0] < rows.stop) & (spans[:, 1] > rows.start)
        heights = tree.heights[leaf_count:]
        scale = Scale(np.append(heights[is_in_view[children].all(axis=1)], 0))
        xs = (1 - (1 - _ROOT_X) * scale.place(heights)).tolist()

        points = {record: (1.0, (row + 0.5) / len(rows)) for row, record in enumerate(self.records)}
        joins = []
        for node, (pair, x) in enumerate(zip(children.tolist(), xs, strict=True), leaf_count):
            below = tuple(points[child] for child in pair if child in points)
            if len(below) == 1:
                points[node] = below[0]
            elif below:
                y = (below[0][1] + below[1][1]) / 2
                points[node] = x, y
                joins.append(Join(range(*spans[node].tolist()), x, y, below))
        return joins

    def tree_paths(self, width: float, height: float, within: range | None = None) -> tuple[str, str]:
        """Return the tree, or only its branch with the rows `within`, as two SVG paths in a box of this size.

        The second has the lines that end at the leaves. Hundreds of those merge into a block, unless they are faint.
        """
        inner: list[str] = []
        to_leaves: list[str] = []
        for join in self.joins:
            if within is None or (join.rows.start >= within.start and join.rows.stop <= within.stop):
                left = f"{join.x * width:.1f}"
                (_, top), (_, bottom) = join.children
                inner.append(f"M{left} {top * height:.1f}V{bottom * height:.1f}")
                for x, y in join.children:
                    (to_leaves if x == 1 else inner).append(f"M{left} {y * height:.1f}H{x * width:.1f}")
        return "".join(inner), "".join(to_leaves)


def _opacity(places: np.ndarray) -> np.ndarray:
    return np.rint(OPAQUE - (OPAQUE - FAINTEST) * places).astype(np.uint8)

"""The map's horizontal scale, and the pieces of SVG from which its tracks are made.

An offset can have hundreds of digits, and a browser has only floats. So every place is worked out here with
integers, and written as a fraction of the map's width. The map can then stretch to any width, while its letters
keep their size.

Here the *view* is the stretch of the text that the map shows, not the URL's parameters.
"""

from dataclasses import dataclass

import numpy as np
from rich.cells import cell_len, set_cell_size

from slpviz.drawing import palette
from slpviz.support.lazy import lazy
from slpviz.support.markup import Content, Html, el

WIDTH = 740  # pixels that the layout assumes, to decide what is wide enough to draw or to label
COLUMNS = 370  # bars across the view, of two pixels each
CHARACTER_WIDTH = 6.8  # pixels, on average, in a label
NAME_WIDTH_FACTOR = 1.06  # a label that must stay inside its box is assumed to be this much wider
STRETCHED_WIDTH = 1000  # of the view, in the units that apply inside `stretched`

_MIN_BOX_WIDTH = 1.5  # pixels, so that the shortest passage can still be seen
_MAX_VIEWS_AWAY = 50  # a farther offset is drawn at this distance, since its true x may not fit in a float


@dataclass(frozen=True)
class Frame:
    """The stretch of the text that is in view: the offsets from `begin` up to `end`.

    >>> frame = Frame(total=100, begin=20, end=60, margin=30)
    >>> frame.x(30), frame.drawn
    (0.25, (0, 90))
    """

    total: int  # the text's length
    begin: int
    end: int
    margin: int = 0  # symbols that are also drawn on each side, for a drag to bring into view

    @property
    def size(self) -> int:
        return self.end - self.begin

    def holds(self, position: int) -> bool:
        """Whether this position, which counts from 1, is in view."""
        return self.begin < position <= self.end

    @property
    def drawn(self) -> tuple[int, int]:
        """The offsets at which the view with its margins begins and ends."""
        return max(0, self.begin - self.margin), min(self.total, self.end + self.margin)

    @lazy
    def edges(self) -> list[int]:
        """The offsets that cut what is drawn into columns. In a short view, each column is one symbol."""
        low, high = self.drawn
        length = high - low
        columns = min(length, COLUMNS * length // self.size)
        return [low + length * column // columns for column in range(columns + 1)]

    def x(self, offset: int) -> float:
        """Return an offset's place: 0 at the view's left end, and 1 at its right."""
        max_distance = _MAX_VIEWS_AWAY * self.size
        clamped = max(self.begin - max_distance, min(offset, self.end + max_distance))
        return (clamped - self.begin) / self.size

    @lazy
    def column_xs(self) -> np.ndarray:
        """The places of the `edges`."""
        return np.array(list(map(self.x, self.edges)))

    def span(self, begin: int, end: int) -> dict[str, str]:
        """Return the SVG attributes `x` and `width` of a box over these offsets, cut to what is drawn."""
        low, high = self.drawn
        left = self.x(max(begin, low))
        right = self.x(min(end, high))
        return {"x": css_percent(left), "width": css_percent(max(right - left, _MIN_BOX_WIDTH / WIDTH))}


def css_percent(fraction: float) -> str:
    """Return a fraction of the map's width as a length for CSS or SVG, such as "25.000%"."""
    return f"{100 * fraction:.3f}%"


def label(content: str, x: str | float, y: float, colour: str = palette.FAINT, **attributes: object) -> Html:
    """Return an SVG text with its baseline at `y`."""
    return el("text", content, x=x, y=y, fill=colour, **attributes)


def truncate(text: str, pixels: float) -> str:
    """Cut a text off so that its label is at most this wide.

    >>> truncate("abcdefgh", 30)
    'abc…'
    """
    max_columns = max(1, int(pixels / CHARACTER_WIDTH))
    if cell_len(text) <= max_columns:
        return text
    return set_cell_size(text, max_columns - 1).rstrip() + "…"


def stretched(top: float, height: float, *content: Content) -> Html:
    """Return a layer that stretches with the map, for paths, whose coordinates cannot be percentages.

    Inside it, x runs from 0 to `STRETCHED_WIDTH` across the view, and y from 0 at `top`.
    """
    return el(
        "svg",
        content,
        y=top,
        width="100%",
        height=height,
        overflow="visible",
        viewBox=f"0 0 {STRETCHED_WIDTH} {height}",
        preserveAspectRatio="none",
    )


def bars(xs: np.ndarray, heights: np.ndarray, base: float, colour: str, **attributes: object) -> Html:
    """Return one path, for a `stretched` layer, with a bar between each two of `xs` that rises from `base`."""
    outline = "".join(
        f"V{base - height:.1f}H{STRETCHED_WIDTH * right:.1f}"
        for right, height in zip(xs[1:].tolist(), heights.tolist(), strict=True)
    )
    return el("path", d=f"M{STRETCHED_WIDTH * xs[0]:.1f} {base}{outline}V{base}Z", fill=colour, **attributes)

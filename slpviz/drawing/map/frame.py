"""The map's axis: offsets of any size to fractions of its width."""

from dataclasses import dataclass

import numpy as np

from slpviz.drawing import palette
from slpviz.support.integers import brief
from slpviz.support.lazy import lazy
from slpviz.support.markup import Content, Html, el

WIDTH = 740  # pixels that the layout assumes; the picture stretches to any width, and its letters do not
COLUMNS = 370
LETTER = 6.8  # pixels, of the labels' type


@dataclass(frozen=True)
class Frame:
    """The view is offsets `begin` up to `end`. `margin` more on each side is drawn, for a drag to show."""

    total: int
    begin: int
    end: int
    margin: int = 0

    @property
    def size(self) -> int:
        return self.end - self.begin

    @property
    def drawn(self) -> tuple[int, int]:
        return max(0, self.begin - self.margin), min(self.total, self.end + self.margin)

    @lazy
    def edges(self) -> list[int]:
        """Of the columns, which are single symbols once there is room."""
        low, high = self.drawn
        count = min(high - low, COLUMNS * (high - low) // self.size)
        return [low + (high - low) * k // count for k in range(count + 1)]

    def x(self, offset: int) -> float:
        """0 at the view's left end, and 1 at its right."""
        return (
            max(self.begin - 50 * self.size, min(offset, self.end + 50 * self.size)) - self.begin
        ) / self.size

    @lazy
    def column_xs(self) -> np.ndarray:
        return np.array(list(map(self.x, self.edges)))

    def span(self, begin: int, end: int) -> dict[str, str]:
        """A box's place, cut to what is drawn."""
        low, high = self.drawn
        left, right = self.x(max(begin, low)), self.x(min(end, high))
        return {"x": percent(left), "width": percent(max(right - left, 1.5 / WIDTH))}


def percent(fraction: float) -> str:
    return f"{100 * fraction:.3f}%"


def label(content: str, x: str | float, y: float, colour: str = palette.FAINT, **attributes: object) -> Html:
    return el("text", content, x=x, y=y, fill=colour, **attributes)


def stretched(top: float, height: float, *content: Content) -> Html:
    """Inside, the view is 1,000 wide."""
    box = {"viewBox": f"0 0 1000 {height}", "preserveAspectRatio": "none"}
    return el("svg", content, y=top, width="100%", height=height, overflow="visible", **box)


def bars(xs: np.ndarray, heights: np.ndarray, base: float, colour: str, **attributes: object) -> Html:
    """For `stretched`: a bar between each two of `xs`, upwards from `base`, as one outline."""
    steps = "".join(
        f"V{base - h:.1f}H{1000 * x:.1f}" for x, h in zip(xs[1:].tolist(), heights.tolist(), strict=True)
    )
    return el("path", d=f"M{1000 * xs[0]:.1f} {base}{steps}V{base}Z", fill=colour, **attributes)


def ticks(frame: Frame) -> list[tuple[int, str]]:
    """Round positions and their labels. Where those would be long, the leading digits are left out."""
    unit = 10 ** max(0, int((frame.size // 6).bit_length() * 0.30103) - 1)
    step = next(unit * times for times in (1, 2, 5, 10, 20, 50, 100, 200) if unit * times * 7 >= frame.size)
    low, high = frame.drawn
    positions = range((low // step + 1) * step, high + 1, step)
    if frame.end < 10**10:
        return [(at, brief(at)) for at in positions]
    if frame.end < 50 * frame.size:
        return [(at, brief(at, 0).removeprefix("≈")) for at in positions]
    if step < 10**5:
        return [(at, "…" + f"{10**9 + at % 10**9:,}"[-4 * (1 + (step >= 100)) + 1 :]) for at in positions]
    origin = (frame.begin // step + 1) * step
    return [
        (
            at,
            f"{'+−'[at < origin]}{brief(abs(at - origin), 7).removeprefix('≈')}"
            if at != origin
            else brief(at),
        )
        for at in positions
    ]

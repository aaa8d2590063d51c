"""Where each repeat comes from: arcs over a short text, and a dot plot for a long one."""

import base64
import io

import numpy as np

from slpviz.drawing import palette
from slpviz.drawing.map.frame import WIDTH, Frame, percent, stretched
from slpviz.drawing.scene import Item
from slpviz.grammar import SLP
from slpviz.mining.copies import Copies
from slpviz.support.integers import brief, counted, digits
from slpviz.support.markup import Html, el

LONGEST_WITH_ARCS = 20_000
_ARCS, _DOTS = 90, 40_000
_BLUE = palette.SERIES[2]


def arcs(slp: SLP, frame: Frame, copies: Copies, top: int, height: int, items: dict[str, Item]) -> Html:
    """A band from each source to its copy. Copies that go on from one another share one."""
    joined: list[list[int]] = []
    for start, length, source in zip(*(column.tolist() for column in copies[1:]), strict=True):
        if joined and (start, source) == (joined[-1][0] + joined[-1][1], joined[-1][2] + joined[-1][1]):
            joined[-1][1] += length
        else:
            joined.append([start, length, source])
    low, high = frame.drawn
    seen = [band for band in joined if any(at < high and at + band[1] > low for at in band[::2])]
    bands = sorted(seen, key=lambda band: -band[1])[:_ARCS]
    widest = min(
        1.0, max((frame.x(start + length) - frame.x(source) for start, length, source in bands), default=1)
    )
    paths = []
    for number, (start, length, source) in enumerate(bands):
        a, b, c, d = (
            1000 * frame.x(at) for at in (source, min(source + length, start), start, start + length)
        )
        outer = (height - 2) * min(1.0, ((d - a) / 1000 / widest) ** 0.7)
        inner = min(outer * (c - b) / (d - a), outer - 1)
        shape = (
            f"M{a:.1f} {height}A{(d - a) / 2:.1f} {outer:.1f} 0 0 1 {d:.1f} {height}"
            f"H{c:.1f}A{(c - b) / 2:.1f} {inner:.1f} 0 0 0 {b:.1f} {height}Z"
        )
        strength = 0.16 + 0.24 * (length / bands[0][1]) ** 0.5
        paths.append(el("path", d=shape, fill=_BLUE, fill_opacity=f"{strength:.2f}", data_id=f"a{number}"))
        said = f"{counted(length, 'symbol')} at {brief(start + 1)}, first at {brief(source + 1)}"
        tip = f"{slp.show_text(start, length, most=40)}\n{said}"
        items[f"a{number}"] = Item(
            said, tip, {"select": f"span:{digits(start + 1)}-{digits(start + length)}"}
        )
    return stretched(top, height, paths)


def dot_plot(frame: Frame, copies: Copies, top: int, height: int) -> tuple[Html, int]:
    """Across is a copy's place, and down its source's, as far as the view's end. Also the offset at the top."""
    from PIL import Image

    low, high = frame.drawn
    columns = WIDTH * (high - low) // frame.size // 2
    copies = copies.within(low, high).longest(_DOTS)
    # Near sources would share a row or two if a few far ones set the scale.
    sources = (
        np.sort(copies.sources + np.maximum(low - copies.starts, 0)) if frame.begin else copies.sources[:0]
    )
    first = min(int(sources[len(sources) // 20]), frame.begin) if len(sources) else 0
    grid = _copied_symbols(copies, low, high, (first, frame.end), columns, height)
    # Faint dots stay visible, and the heaviest few do not set the scale.
    scale = np.percentile(grid[grid > 0], 98) if grid.any() else 1
    ink = np.minimum(grid / scale, 1) ** 0.5
    ink[1:] = np.maximum(ink[1:], ink[:-1] ** 2)  # a diagonal gets a second row
    image = Image.fromarray(np.ceil(15 * ink).astype(np.uint8))
    image.putpalette(bytes.fromhex(_BLUE[1:]) * 16)
    image.save(stream := io.BytesIO(), "PNG", transparency=bytes(range(0, 256, 17)), compress_level=3)
    return el(
        "image",
        href="data:image/png;base64," + base64.b64encode(stream.getvalue()).decode(),
        x=percent(frame.x(low)),
        width=percent((high - low) / frame.size),
        y=top,
        height=height,
        preserveAspectRatio="none",
    ), first


def _copied_symbols(
    copies: Copies, low: int, high: int, depths: tuple[int, int], columns: int, rows: int
) -> np.ndarray:
    """For each cell, the share of its column that comes from its row."""
    begins, ends = np.maximum(copies.starts, low), np.minimum(copies.starts + copies.lengths, high)
    lefts, rights = (((at - low) / (high - low)).astype(float) * columns for at in (begins, ends))
    deepest = depths[1] - depths[0]
    tops = ((copies.sources + (begins - copies.starts) - depths[0]) / deepest).astype(float) * rows
    # A copy is cut into pieces of at most half a column.
    pieces = np.ceil(2 * (rights - lefts)).astype(np.int64) + 1
    owners = np.repeat(np.arange(len(pieces)), pieces)
    widths = ((rights - lefts) / pieces)[owners]
    along = (np.arange(len(owners)) - np.repeat(np.cumsum(pieces) - pieces, pieces) + 0.5) * widths
    across = np.minimum(lefts[owners] + along, columns - 1).astype(np.int64)
    down = np.clip(tops[owners] + along * ((high - low) / deepest * rows / columns), 0, rows - 1).astype(
        np.int64
    )
    return np.bincount(down * columns + across, widths, rows * columns).reshape(rows, columns)

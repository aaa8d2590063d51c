"""The map's track of new text: in each column, the share of the symbols that repeat nothing earlier."""

import numpy as np

from slpviz.drawing import palette
from slpviz.drawing.map.frame import WIDTH, Frame, bars, css_percent, label, stretched, truncate
from slpviz.grammar import SLP
from slpviz.mining.copies import Coverage
from slpviz.support.markup import Content, Html, el

HEIGHT = 48  # pixels
_SYMBOL_ROW_HEIGHT = 18  # pixels, which a short view takes from the bars to show its text
_SYMBOL_DESCENT = 3  # pixels below the baseline
_MAX_SYMBOLS_SHOWN = 64
_NEW_COLOUR = palette.SERIES[2]
_REPEATED_COLOUR = palette.SERIES[1]

_PEAK_TO_MEDIAN = 8  # from this ratio on, a linear scale would flatten most bars
_FLOOR_PERCENTILE = 3  # a logarithmic scale ignores the lowest few bars, which would stretch it
_MIN_BAR = 0.03  # of the full height, so that a column with any new text shows it


def track(slp: SLP, heights: np.ndarray, frame: Frame, top: int) -> Content:
    """Return the track, for heights from `bar_heights`. `top` is the y of its upper edge, in pixels."""
    shows_symbols = frame.size <= _MAX_SYMBOLS_SHOWN
    height = HEIGHT - _SYMBOL_ROW_HEIGHT if shows_symbols else HEIGHT
    parts = [
        el("rect", y=top, height=height, fill=_REPEATED_COLOUR, fill_opacity=0.2, **frame.span(*frame.drawn)),
        stretched(top, height, bars(frame.column_xs, heights * height, height, _NEW_COLOUR)),
    ]
    if shows_symbols:
        parts += _symbol_labels(slp, frame, top + HEIGHT - _SYMBOL_DESCENT)
    return el("g.new-text", parts)


def bar_heights(repeated: Coverage, frame: Frame) -> tuple[np.ndarray, str]:
    """Return each column's height, from 0 to 1, and the scale in words.

    The scale is logarithmic where a few peaks would flatten the rest.
    """
    sizes = np.diff(np.array(frame.edges, repeated.begins.dtype))
    shares = ((sizes - repeated.sizes_between(frame.edges)) / sizes).astype(float)
    positive = shares[shares > 0]
    peak = float(positive.max(initial=0)) or 1.0
    if not len(positive) or peak < _PEAK_TO_MEDIAN * np.median(positive):
        return shares / peak, f"0 to {_show_share(peak)}"
    # Halved, so that a bar at that percentile still has some height.
    floor = float(np.percentile(positive, _FLOOR_PERCENTILE)) / 2
    heights = np.log(np.maximum(shares, floor) / floor) / np.log(peak / floor)
    heights = np.where(shares > 0, np.maximum(heights, _MIN_BAR), 0)
    return heights, f"{_show_share(floor)} to {_show_share(peak)}, logarithmic"


def _show_share(share: float) -> str:
    """Return a share as a percentage, with two significant digits if it is small."""
    return f"{100 * share:.0f}%" if share >= 0.1 else f"{100 * share:.2g}%"


def _symbol_labels(slp: SLP, frame: Frame, baseline: int) -> list[Html]:
    low, high = frame.drawn
    labels = []
    for offset, value in enumerate(slp.values(low, high - low).tolist(), low):
        symbol = truncate(slp.alphabet.show_briefly(value), WIDTH / frame.size)
        middle = css_percent(frame.x(offset) + 0.5 / frame.size)
        labels.append(
            label(symbol, middle, baseline, palette.INK, text_anchor="middle", font_family=palette.MONO)
        )
    return labels

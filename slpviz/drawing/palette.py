"""One palette. Fills are Paul Tol's light scheme, which is safe for colour-blind readers under dark text."""

import numpy as np

from slpviz.grammar import SLP
from slpviz.support.jit import kernel
from slpviz.support.lazy import kept_on_argument

RULE_FILLS = ("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#c9b3e6")
TERMINAL_FILL, NEUTRAL_FILL = "#ffffff", "#dddddd"
ON_FILL = "#14171c"  # text on a fill, in either theme
# viewer.css swaps these three for the page's own colours.
INK, FAINT, ACCENT = "#3a3f47", "#6f7680", "#cc3311"

SERIES = ("#888888", "#ee7733", "#0077bb", "#009988", "#ee3377", "#33bbee", "#cc3311")

# Graphviz measures and the browser paints, so both must arrive at the same face on each system.
SANS = "DejaVu Sans,Verdana,sans-serif"
MONO = "DejaVu Sans Mono,Menlo,Consolas,monospace"


def fill(slp: SLP, rule: int) -> str:
    """A rule has this colour everywhere. Colours repeat, so its name always stands beside it."""
    return TERMINAL_FILL if slp.is_terminal(rule) else (*RULE_FILLS, NEUTRAL_FILL)[_colours(slp)[rule]]


@kept_on_argument
def _colours(slp: SLP) -> np.ndarray:
    return _colour_apart(slp.left, slp.right, slp.cut, len(slp.terminals), len(RULE_FILLS))


@kernel
def _colour_apart(left: np.ndarray, right: np.ndarray, cut: np.ndarray, first: int, count: int) -> np.ndarray:
    """Colours in turn, skipping those of a rule's children and of the written rules that its helpers join.

    A rule that has them all below it gets one more, the neutral.
    """
    colours, shown = (
        np.zeros(len(left), np.uint8),
        np.zeros(len(left), np.int32),
    )  # shown: a bit for each colour
    for i in range(first, len(left)):
        below = int(shown[left[i]] | shown[right[i]])
        taken = 0 if cut[i] else below
        for child in (left[i], right[i]):
            taken |= int(child >= first) << int(colours[child])
        colour = count
        for step in range(count - 1, -1, -1):
            if not taken >> (i - first + step) % count & 1:
                colour = (i - first + step) % count
        colours[i], shown[i] = colour, below if cut[i] else 1 << colour
    return colours

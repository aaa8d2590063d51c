"""One palette. Fills are Paul Tol's light scheme, which is safe for colour-blind readers under dark text."""

from slpviz.grammar import SLP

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
    if slp.is_terminal(rule):
        return TERMINAL_FILL
    return RULE_FILLS[(rule - len(slp.terminals)) % len(RULE_FILLS)]

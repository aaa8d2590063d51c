"""A rule as an item of a picture: its entry in the keyboard's list, its tooltip, and what a click on it does."""

from slpviz.analysis import Analysis
from slpviz.analysis.selection import Selection, rule_selector
from slpviz.drawing.scene import Item
from slpviz.support.integers import brief

# Each layout that is tried asks for the same tooltips, so the analysis caches them. This bounds their memory.
_MAX_CACHED_TIPS = 2_000
_SYMBOLS_IN_LIST_ENTRY = 12


def rule_item(selection: Selection, rule: int) -> Item:
    """Return the item for a rule. A click on it selects the rule."""
    slp = selection.analysis.slp
    cache = selection.analysis.tips
    if rule not in cache:
        if len(cache) >= _MAX_CACHED_TIPS:
            cache.clear()
        beginning = slp.beginnings([rule], _SYMBOLS_IN_LIST_ENTRY)[0]
        cache[rule] = f"{slp.name(rule)}  {beginning}", _tooltip(selection.analysis, rule)
    name, tooltip = cache[rule]
    return Item(name, tooltip, {"select": rule_selector(slp, rule)}, selection.rule_mark(rule))


def _tooltip(analysis: Analysis, rule: int) -> str:
    slp = analysis.slp
    lines = [
        slp.show_rule(rule),
        f"text: {slp.show_text(0, slp.lengths[rule], rule)}",
        f"length {brief(slp.lengths[rule])}, uses (vOcc) {brief(slp.vocc[rule])}",
    ]
    if analysis.is_vertex(rule):
        lines.append(f"boundary tᵢ: {'│'.join(analysis.t_parts(rule))}")
    return "\n".join(lines)

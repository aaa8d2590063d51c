"""A rule as an item of a picture: its entry in the keyboard's list, its tooltip, and what a click on it does."""

from operator import methodcaller

from slpviz.analysis import MAX_RULES_KEPT, Analysis
from slpviz.analysis.selection import rule_selector
from slpviz.drawing.scene import Change, Item
from slpviz.support.integers import brief
from slpviz.support.keeping import kept_on_first_argument

_SYMBOLS_IN_LIST_ENTRY = 12


@kept_on_first_argument(MAX_RULES_KEPT)
def rule_item(analysis: Analysis, rule: int) -> Item:
    """Return the item for a rule. A click on it selects the rule."""
    slp = analysis.slp
    name = f"{slp.name(rule)}  {slp.beginnings([rule], _SYMBOLS_IN_LIST_ENTRY)[0]}"
    change: Change = {"select": rule_selector(slp, rule)}
    return Item(name, _tooltip(analysis, rule), change, methodcaller("rule_mark", rule))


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

"""What a rule says about itself on hover."""

from slpviz.drawing.focus import Focus, rule_selection
from slpviz.drawing.scene import Item
from slpviz.support.integers import brief


def rule_item(focus: Focus, rule: int) -> Item:
    study, slp = focus.study, focus.study.slp
    lines = [
        slp.show_rule(rule),
        f"derives {slp.show_text(0, slp.lengths[rule], rule)}",
        f"length {brief(slp.lengths[rule])}, vOcc {brief(slp.vocc[rule])}",
    ]
    if study.is_vertex(rule):
        lines.append(f"t = {'│'.join(study.t_parts(rule))}")
    return Item(
        slp.name(rule), "\n".join(lines), {"select": rule_selection(slp, rule)}, focus.rule_mark(rule)
    )

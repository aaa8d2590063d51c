"""The right q-gram neighbor graph as a picture."""

from collections.abc import Iterable

from slpviz.drawing import palette
from slpviz.drawing.scene import DASHED, SOLID, Item, Scene, name_text, plain_cell, rows, text
from slpviz.drawing.tips import rule_item
from slpviz.stages.neighbors import neighbor_part, vertices_near
from slpviz.stages.relation import DOWN, UP
from slpviz.study.focus import Focus, edge_selection
from slpviz.support.integers import brief

_WHOLE, _PART = 40, 14
CASES = {DOWN: "case 1: down into the right child", UP: "case 2: up to an ancestor"}


def neighbor_scene(
    focus: Focus,
    still: bool,
    max_nodes: int | None = None,
    vertices: Iterable[int] | None = None,
    without: tuple[int, int] | None = None,
) -> Scene:
    """Around the selection, unless `vertices` are given. An exercise leaves one edge out."""
    study, slp, relation = focus.study, focus.study.slp, focus.study.relation
    total = study.stats.vertices or 0
    if vertices is None:
        centres = [rule for rule in focus.centres if study.is_vertex(rule)] or [relation.first]
        vertices = vertices_near(relation, centres, max_nodes or (_WHOLE if total <= _WHOLE else _PART))
    graph = neighbor_part(relation, vertices)
    layout = {"rankdir": "LR", "ranksep": "0.4", "nodesep": "0.25"}
    scene = Scene(f"Right {brief(study.q)}-gram neighbor graph", still, graph, layout, moment=focus.moment)
    scene.ahead_style = {"color": palette.NEUTRAL_FILL, "fillcolor": palette.TERMINAL_FILL}
    if graph.graph["root"] in graph:
        scene.node("start", text("start ", 11, colour=palette.FAINT), shape="plain", style="")
        scene.edge("e-start", "start", f"r{relation.first}")
    # In the order of the text, so that dot turns the fewest edges backwards.
    for name, node in sorted(graph.nodes(data=True), key=lambda entry: entry[1]["position"]):
        rule = node["index"]
        node["t"], node["label"] = "│".join(study.t_parts(rule, 60)), study.label_text(rule, 60)
        heading = name_text(name, 13) + text(f"  ×{brief(node['vocc'], 6)}", 13)
        lines = [heading, text("│".join(study.t_parts(rule, 9)), 14, palette.MONO)]
        lines += [text(f"+{node['hidden']:,} more", 10)] if node["hidden"] else []
        label = rows(*([plain_cell(line)] for line in lines))
        scene.node(f"r{rule}", label, rule_item(focus, rule), fillcolor=palette.fill(slp, rule))
    for tail, head, case in graph.edges(data="case", default=DOWN):
        source, target = graph.nodes[tail]["index"], graph.nodes[head]["index"]
        name, change = f"{tail} → {head}", edge_selection(slp, source, target)
        item = Item(
            f"edge {name}", f"{name}\n{CASES[case]}", {"select": change}, focus.edge_mark(source, target)
        )
        if (source, target) != without:
            style = "solid" if case == DOWN else "dashed"
            scene.edge(f"e{source}-{target}", f"r{source}", f"r{target}", item, style=style, penwidth="1.3")
    scene.legend = [
        ("▢", "rule ×vOcc, and its t split at the boundary"),
        (SOLID, CASES[DOWN]),
        (DASHED, CASES[UP]),
    ]
    if len(graph) < total:
        scene.left_out = (
            f"Shows {len(graph)} of {total:,} vertices. “+k more” counts a rule's edges that are left out."
        )
    return scene

"""The derivation tree as a picture.

Nodes are pinned rather than left to `dot`: leaves in one row, and each rule right above the boundary
between its children. The node that stabs a window then stands right over it.
"""

from collections.abc import Collection
from typing import Any

import networkx as nx
from rich.cells import cell_len

from slpviz.drawing import palette
from slpviz.drawing.scene import Item, Scene, name_text, plain_cell, rows, text
from slpviz.drawing.tips import rule_item
from slpviz.grammar import SLP
from slpviz.grammar.occurrences import Node, stabbing_path
from slpviz.stages.tree import tree_part, unfolded_within
from slpviz.study.focus import NEAR, Focus, position_selection
from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, counted, digits, parse_integer

_WHOLE_LENGTH, _CLOSE_UP_LENGTH, _FOLDED_NODES, _MOST_LEVELS = 44, 24, 23, 14
_ROW, _GAP, _POINTS_PER_LETTER = 44, 8, 9.5


def node_id(slp: SLP, node: Node) -> str:
    """A node as links name it: its interval."""
    return f"{digits(node.start)}-{digits(node.end(slp))}"


def node_named(slp: SLP, interval: str) -> Node:
    start, _, end = interval.partition("-")
    return stabbing_path(slp, parse_integer(start, "a node's start"), parse_integer(end, "a node's end"))[-1]


def top_for(focus: Focus) -> Node:
    """The root if the whole tree can be read, and otherwise an ancestor of the selection that can."""
    slp = focus.study.slp
    # The top of a long start sequence is nothing but helpers, so the text's beginning says more.
    anchor = focus.anchor or ((1, 1) if len(slp.written.side(slp.written.start)) > _CLOSE_UP_LENGTH else None)
    if slp.length <= _WHOLE_LENGTH or not anchor:
        return Node(slp.root, 1)
    path = stabbing_path(slp, *anchor)
    return next((node for node in path if slp.lengths[node.rule] <= _CLOSE_UP_LENGTH), path[-1])


def unfolded_for(focus: Focus, top: Node, toggled: Collection[Node], max_nodes: int | None) -> set[Node]:
    slp = focus.study.slp
    whole = slp.lengths[top.rule] <= _WHOLE_LENGTH
    unfolded = unfolded_within(slp, top, max_nodes or (3 * _WHOLE_LENGTH if whole else _FOLDED_NODES))
    return unfolded.symmetric_difference(node for node in toggled if not slp.is_terminal(node.rule))


def tree_scene(
    focus: Focus,
    still: bool,
    top: Node | None = None,
    toggled: Collection[Node] = (),
    max_nodes: int | None = None,
) -> Scene:
    """`toggled` nodes are folded where they would be unfolded, and the other way round."""
    slp = focus.study.slp
    if not slp.length:
        raise SlpError("the text is empty, so there is no tree")
    top = top or top_for(focus)
    tree = tree_part(slp, top, unfolded_for(focus, top, toggled, max_nodes))
    limits.DRAWN_NODES.check(len(tree), "the picture would have", "Fold some.")
    scene = Scene(
        "Derivation tree", still, tree, {"layout": "nop", "splines": "line", "outputorder": "edgesfirst"}
    )
    nodes = {key: Node(data["index"], data["start"]) for key, data in tree.nodes(data=True) if data["rule"]}
    ids = {key: f"n{number}" for number, key in enumerate(tree)}
    lit = (
        [span for node in nodes.values() for span in focus.spans_of(node)] if focus.lit is None else focus.lit
    )
    places = _places(slp, tree, nodes, _origin(top.end(slp), top.start))
    stay = {"top": node_id(slp, top)} if slp.length > _WHOLE_LENGTH else {}

    for key, node in nodes.items():
        (x, y), item, end = places[key], rule_item(focus, node.rule), node.end(slp)
        interval = f"[{brief(node.start)}:{brief(end)}]"
        change = {**(item.change or {}), "node": node_id(slp, node), **stay}
        item = Item(
            f"{item.name} at {interval}", f"{item.tip}\nhere {interval}", change, focus.node_mark(node)
        )
        scene.node(
            ids[key],
            name_text(_label(slp, tree, key)),
            item,
            fillcolor=palette.fill(slp, node.rule),
            pos=f"{x},{y}",
        )
        for child in tree.successors(key):
            if child in nodes:
                scene.edge(f"e{ids[child]}", ids[key], ids[child], arrowhead="none")
        if slp.is_terminal(node.rule) or tree.nodes[key]["folded"]:
            mark = NEAR if any(span.start <= end and node.start <= span.end for span in lit) else ""
            _foot(scene, focus, node, ids[key], x, _origin(top.end(slp), top.start), mark, stay)

    scene.legend = [
        ("▢", "a rule, above the boundary between its children"),
        ("a", "the text, with positions"),
    ]
    if any(slp.cut[node.rule] for node in nodes.values()):
        scene.legend.append(("#k", "a helper that splits a long rule after its symbol k"))
    shown = sum(slp.is_terminal(node.rule) for node in nodes.values())
    if shown < slp.length:
        scene.legend += [("⬚", "a folded rule's text")] * any(tree.nodes[key]["folded"] for key in nodes)
        origin = _origin(top.end(slp), top.start)
        scene.left_out = (
            f"Shows {counted(len(nodes), 'rule node')} of {brief(2 * slp.length - 1)}, over positions "
            f"{brief(top.start, 45)} to {brief(top.end(slp), 45)}."
        ) + (f" Positions marked + count from {brief(origin, 45)}." if origin else "")
    return scene


def _label(slp: SLP, tree: nx.DiGraph, key: Any) -> str:
    """Below its written rule, a helper needs only its cut."""
    rule, top = tree.nodes[key]["index"], tree.nodes[tree.graph["root"]]["index"]
    return f"#{slp.cut[rule]}" if slp.cut[rule] and rule != top else key[0]


def _origin(end: int, start: int) -> int:
    """Long positions do not fit under a symbol, so a close-up counts from a round number."""
    return start - start % 100 if end >= 10**4 and end - start < 10**3 else 0


def _foot_texts(slp: SLP, node: Node, origin: int) -> tuple[str, str]:
    position = f"+{node.start - origin}" if origin else brief(node.start, 9)
    return slp.show_text(0, slp.lengths[node.rule], node.rule, most=7), position


def _foot(
    scene: Scene, focus: Focus, node: Node, above: str, x: float, origin: int, mark: str, stay: dict[str, str]
) -> None:
    """Under a terminal rule its symbol, and under a folded rule a summary that unfolds it."""
    slp = focus.study.slp
    content, position = _foot_texts(slp, node, origin)
    if slp.is_terminal(node.rule):
        change = {"select": position_selection(focus.study, node.start), **stay}
        name, style = f"position {brief(node.start, 45)}", "filled"
        item = Item(name, f"{name}\nClick for the window that starts here.", {**change}, mark)
    else:
        name, style = f"unfold {slp.name(node.rule)} at {brief(node.start)}", "filled,dashed"
        tip = f"{counted(int(slp.lengths[node.rule]), 'symbol')}, folded\nClick to unfold."
        item = Item(name, tip, {"toggle": node_id(slp, node), **stay}, mark)
    label = text(content, 16, palette.MONO)
    scene.node(
        f"f{above}", label, item, style=style, fillcolor=palette.TERMINAL_FILL, pos=f"{x},0", height="0.38"
    )
    scene.node(
        f"p{above}",
        rows([plain_cell(text(position, 11, colour=palette.FAINT))]),
        shape="plain",
        style="",
        pos=f"{x},-24",
    )
    scene.edge(
        f"g{above}", above, f"f{above}", arrowhead="none", style="solid" if style == "filled" else "dashed"
    )


def _places(
    slp: SLP, tree: nx.DiGraph, nodes: dict[Any, Node], origin: int
) -> dict[Any, tuple[float, float]]:
    """In points. Two rules of one level have at least two feet between their centres."""

    def width(key: Any) -> float:
        return min(cell_len(_label(slp, tree, key)), 28) * _POINTS_PER_LETTER + 12

    extent: dict[Any, tuple[float, float]] = {}
    inner = [key for key in nodes if any(child in nodes for child in tree.successors(key))]
    narrowest, cursor = max([30.0, *(width(key) / 2 for key in inner)]), 0.0
    for key in [key for key in nodes if key not in inner]:
        content, position = _foot_texts(slp, nodes[key], origin)
        size = max(narrowest, width(key), min(cell_len(content), 200) * 10 + 12, len(position) * 6.5) + _GAP
        extent[key], cursor = (cursor, cursor + size), cursor + size
    level = dict.fromkeys(extent, 0)
    xs = {key: (left + right) / 2 for key, (left, right) in extent.items()}
    for key in reversed(inner):
        left, right = tree.successors(key)
        extent[key], xs[key] = (extent[left][0], extent[right][1]), extent[left][1]
        level[key] = 1 + max(level[left], level[right])
    tallest = max(level.values())
    row = _ROW if tallest > _MOST_LEVELS else min(1.8 * _ROW, max(_ROW, cursor / 3 / (tallest + 2)))
    return {key: (xs[key], _ROW + level[key] * row) for key in nodes}

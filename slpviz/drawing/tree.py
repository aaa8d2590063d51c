"""A picture of the derivation tree, with the text in a row below it.

`tree_layout` places the nodes, and Graphviz only draws them. A large tree is shown from some *top* node down, and
below that a node may be *folded*, which hides its subtree. Each terminal rule and each folded node has a *foot*:
a box in the bottom row with its text, and under that its position.
"""

from collections.abc import Collection
from operator import methodcaller

from slpviz.analysis import Analysis
from slpviz.analysis.selection import Selection, parse_interval, position_selector
from slpviz.drawing import palette
from slpviz.drawing.fitting import Viewport, drawn_once
from slpviz.drawing.scene import (
    EXACT_DIGITS,
    LARGE_SYMBOL_FONT,
    SMALL_FONT,
    Item,
    Scene,
    name_text,
    stack,
    text,
)
from slpviz.drawing.tips import rule_item
from slpviz.drawing.tree_layout import (
    MAX_WHOLE_LENGTH,
    foot_texts,
    lay_out,
    nodes_to_unfold,
    position_origin,
)
from slpviz.grammar import SLP
from slpviz.grammar.occurrences import Node, stabbing_path
from slpviz.stages.derivation import tree_part
from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, counted, digits

_CLOSE_UP_LENGTH = 24  # the most symbols under the top node, when a long text is shown around its selection
_PINNED_LAYOUT = {"layout": "nop", "splines": "line", "outputorder": "edgesfirst"}  # "nop" keeps each `pos`
_FOOT_HEIGHT = "0.38"  # inches
_POSITION_Y = -25  # points; the feet are at 0, and y grows upwards


def node_id(slp: SLP, node: Node) -> str:
    """Return the name of a node in a link, which is its interval, such as "4-8"."""
    return f"{digits(node.start)}-{digits(node.end(slp))}"


def node_named(slp: SLP, typed: str) -> Node:
    """Return the node that a link names: the lowest one that covers the interval."""
    return stabbing_path(slp, *parse_interval(typed))[-1]


def top_for(selection: Selection) -> Node:
    """Return the node to draw from: in a long text, the highest one over the selection whose tree can be read.

    If the selection is too long for that, it is the lowest node over it. A short text is drawn from its root. So
    is a long one with nothing selected, unless the start rule has a long body.
    """
    slp = selection.analysis.slp
    anchor = selection.anchor  # its first and last position
    if not anchor and len(slp.written.body(slp.written.start)) > _CLOSE_UP_LENGTH:
        # The top of a long body is nothing but helper rules, so the text's beginning says more.
        anchor = (1, 1)
    if slp.length <= MAX_WHOLE_LENGTH or not anchor:
        return Node(slp.root, 1)
    path = stabbing_path(slp, *anchor)
    return next((node for node in path if slp.lengths[node.rule] <= _CLOSE_UP_LENGTH), path[-1])


def _top_for_export(selection: Selection) -> Node:
    """Return the node of `top_for`, or its parent if nothing is selected and it fills under half of a close-up.

    A file has no button with which the reader could move up.
    """
    slp = selection.analysis.slp
    top = top_for(selection)
    if selection.anchor or top.rule == slp.root or 2 * slp.lengths[top.rule] >= _CLOSE_UP_LENGTH:
        return top
    return stabbing_path(slp, top.start, top.end(slp))[-2]


def tree_scene(
    selection: Selection,
    for_export: bool,
    top: Node | None = None,
    toggled: Collection[Node] = (),
    max_nodes: int | None = None,
    viewport: Viewport | None = None,
) -> Scene:
    """Draw the tree from `top` down, unfolded as far as fits in `viewport`, or without one, to `max_nodes` nodes.

    The `toggled` nodes are folded if they would be unfolded, and the other way round.
    """
    slp = selection.analysis.slp
    if not slp.length:
        raise SlpError("the text is empty, so there is no tree")
    top = top or _top_for_export(selection)
    unfolded = nodes_to_unfold(selection, top, max_nodes, viewport)
    unfolded = unfolded ^ {node for node in toggled if not slp.is_terminal(node.rule)}
    key = ("tree", top, unfolded, viewport)
    return drawn_once(
        selection, for_export, key, lambda: _build_scene(selection, for_export, top, unfolded, viewport)
    )


def _build_scene(
    selection: Selection, for_export: bool, top: Node, unfolded: frozenset[Node], viewport: Viewport | None
) -> Scene:
    slp = selection.analysis.slp
    tree = tree_part(slp, top, unfolded)
    limits.DRAWN_NODES.check(len(tree), "the picture would have", "Fold some.")

    title = "How the rules build the text (the derivation tree)"
    scene = Scene(title, for_export, tree, dict(_PINNED_LAYOUT), selection=selection)
    drawer = _TreeDrawer(scene, selection.analysis, top)
    layout = lay_out(slp, top, unfolded)
    drawer.draw(layout.xs, layout.ys(viewport))
    drawer.add_legend()
    return scene


class _TreeDrawer:
    """Adds the nodes of a scene's graph to the scene. That graph is a part of the tree, keyed by (name, start)."""

    def __init__(self, scene: Scene, analysis: Analysis, top: Node) -> None:
        self.scene = scene
        self.analysis = analysis
        self.slp = analysis.slp
        self.top = top
        self.origin = position_origin(self.slp, top)  # unless 0, positions are shown relative to it
        # The graph's other nodes are the symbols of the text.
        self.rule_nodes = {
            key: Node(attributes["index"], attributes["start"])
            for key, attributes in scene.graph.nodes(data=True)
            if attributes["rule"]
        }
        self.drawn_nodes = frozenset(self.rule_nodes.values())
        # In a long text, a click must pin the top node, which would otherwise follow the selection.
        self.keep_top = {"top": node_id(self.slp, top)} if self.slp.length > MAX_WHOLE_LENGTH else {}

    def draw(self, xs: dict[Node, float], ys: dict[Node, float]) -> None:
        """Draw each rule's node at its place, with the edges to its children or with its foot."""
        tree = self.scene.graph
        ids = {key: f"n{number}" for number, key in enumerate(tree)}
        for key, node in self.rule_nodes.items():
            name, _ = key
            self.scene.node(
                ids[key],
                name_text(name),
                self._node_item(name, node),
                fillcolor=palette.fill(self.slp, node.rule),
                pos=f"{xs[node]},{ys[node]}",
            )
            for child in tree.successors(key):
                if child in self.rule_nodes:
                    self.scene.edge(f"e{ids[child]}", ids[key], ids[child], arrowhead="none")
            if self.slp.is_terminal(node.rule) or tree.nodes[key]["folded"]:
                self._draw_foot(node, ids[key], xs[node])

    def _node_item(self, name: str, node: Node) -> Item:
        """Return the rule's item, with this node's interval added to its texts and to its click."""
        rule = rule_item(self.analysis, node.rule)
        span = f"[{brief(node.start)}:{brief(node.end(self.slp))}]"
        return Item(
            f"{name} at {span}{rule.name.removeprefix(name)}",
            f"{rule.tip}\nhere {span}",
            {**(rule.change or {}), "node": node_id(self.slp, node), **self.keep_top},
            methodcaller("node_mark", node),
        )

    def _draw_foot(self, node: Node, element_id: str, x: float) -> None:
        """Draw the symbol under a terminal rule, or the shortened text under a folded one."""
        content, position = foot_texts(self.slp, node, self.origin)
        is_terminal = self.slp.is_terminal(node.rule)
        foot_id = f"f{element_id}"
        self.scene.node(
            foot_id,
            text(content, LARGE_SYMBOL_FONT, palette.MONO),
            self._foot_item(node),
            style="filled" if is_terminal else "filled,dashed",
            fillcolor=palette.TERMINAL_FILL,
            pos=f"{x},0",
            height=_FOOT_HEIGHT,
        )
        position_label = stack([text(position, SMALL_FONT, colour=palette.FAINT)])
        self.scene.node(f"p{element_id}", position_label, shape="plain", style="", pos=f"{x},{_POSITION_Y}")
        line_style = "solid" if is_terminal else "dashed"
        self.scene.edge(f"g{element_id}", element_id, foot_id, arrowhead="none", style=line_style)

    def _foot_item(self, node: Node) -> Item:
        """Return a foot's item. A click selects the window at a symbol, or unfolds a folded rule."""
        slp = self.slp
        mark = methodcaller("text_mark", node.start, node.end(slp), self.drawn_nodes)
        if slp.is_terminal(node.rule):
            name = f"position {brief(node.start, EXACT_DIGITS)}"
            tooltip = f"{name}\nClick for the window that starts here."
            change = {"select": position_selector(self.analysis, node.start)}
        else:
            name = f"unfold {slp.name(node.rule)} at {brief(node.start)}"
            tooltip = f"{counted(int(slp.lengths[node.rule]), 'symbol')}, folded\nClick to unfold."
            change = {"toggle": node_id(slp, node)}
        return Item(name, tooltip, {**change, **self.keep_top}, mark)

    def add_legend(self) -> None:
        """Explain the signs that occur, and say what is left out."""
        scene = self.scene
        slp = self.slp
        scene.legend = [
            ("▢", "a rule, above where its two parts meet"),
            ("a", "the text, with positions"),
        ]
        if any(slp.cut[node.rule] for node in self.rule_nodes.values()):
            scene.legend.append(("A#2", "a helper that splits the long rule A after its symbol 2"))
        symbols_shown = sum(slp.is_terminal(node.rule) for node in self.rule_nodes.values())
        if symbols_shown >= slp.length:
            return
        if any(scene.graph.nodes[key]["folded"] for key in self.rule_nodes):
            scene.legend.append(("⬚", "text whose rules are folded away"))
        scene.left_out = (
            f"Shows {counted(len(self.rule_nodes), 'box', 'boxes')} of {brief(2 * slp.length - 1)}, over positions "
            f"{brief(self.top.start, EXACT_DIGITS)} to {brief(self.top.end(slp), EXACT_DIGITS)}."
        )
        if self.origin:
            scene.left_out += f" Positions marked + count from {brief(self.origin, EXACT_DIGITS)}."

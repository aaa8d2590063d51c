"""The tabs Tree, DAG and Neighbors, which show one graph each, and Window, which shows two side by side.

The tree is drawn from its *top* node down, and a *folded* node hides its subtree. In the neighbor graph, a path
without branches is called a *chain*.
"""

from dataclasses import replace

from slpviz.analysis.selection import parse_selector, position_selector
from slpviz.drawing.dag import dag_scene
from slpviz.drawing.fitting import Viewport
from slpviz.drawing.neighbors import CHAIN_LEGEND, neighbor_scene
from slpviz.drawing.scene import Scene
from slpviz.drawing.tree import node_id, node_named, top_for, tree_scene
from slpviz.grammar import SLP
from slpviz.grammar.occurrences import Node, stabbing_path
from slpviz.support.integers import brief
from slpviz.support.markup import Content, Html, el
from slpviz.views import controls, details, graph_facts, layout, strip
from slpviz.views.layout import PICTURE_VIEWPORT
from slpviz.views.panel import Panel, Request

# The pixels for the two pictures of the Window tab.
_WINDOW_TREE_VIEWPORT = Viewport(605, 420)
_WINDOW_GRAPH_VIEWPORT = Viewport(400, 385)
_MAX_FOLDS_READ = 100  # bounds the work for a link that was edited by hand
_CHAIN_FORMS = {"merged": "Merge paths", "apart": "Every rule"}


def tree(request: Request) -> Panel:
    """Return the Tree tab: the derivation tree, or the subtree under the node that `top` names."""
    panel = Panel()
    top = _top_node(request)
    picture = _add_tree(request, panel, top, PICTURE_VIEWPORT)
    panel.body = layout.around_pictures(request, panel, picture, _tree_tools(request, panel, top))
    return panel


def dag(request: Request) -> Panel:
    """Return the DAG tab, in which each rule is drawn once."""

    def make_scene(for_export: bool) -> Scene:
        return dag_scene(request.selection, for_export, viewport=None if for_export else PICTURE_VIEWPORT)

    panel = Panel()
    picture = panel.add_graph("dag", make_scene)
    panel.body = layout.around_pictures(request, panel, picture)
    return panel


def neighbors(request: Request) -> Panel:
    """Return the Neighbors tab: the neighbor graph, in which a path without branches may be merged into one node."""
    merged = _should_merge_chains(request)
    opened = request.view.get("opened").split("\n")

    def make_scene(for_export: bool) -> Scene:
        if for_export:
            return neighbor_scene(request.selection, for_export=True, merged=bool(merged), opened=opened)
        names = [name for name in opened if name]
        return neighbor_scene(
            request.selection, for_export=False, merged=merged, opened=names, viewport=PICTURE_VIEWPORT
        )

    panel = Panel()
    picture = panel.add_graph("neighbors", make_scene)
    form = "merged" if merged or CHAIN_LEGEND in panel.scenes[0].legend else "apart"
    tools = controls.tabs("Form of the graph", "chains", _CHAIN_FORMS, form, also={"opened": None})
    facts = graph_facts.describe_graph(request, panel)
    panel.body = layout.around_pictures(request, panel, picture, tools, facts)
    return panel


def _should_merge_chains(request: Request) -> bool | None:
    """Whether to merge chains. None leaves it to the drawing, which merges them if that helps."""
    if form := request.view.get("chains"):
        return form == "merged"
    if request.selection.edge:  # a link to an edge must show it, and merging could hide it
        return False
    return None


def window(request: Request) -> Panel:
    """Return the Window tab: the tree and the neighbor graph, which both follow one window of the text."""
    request = _with_window_selected(request)

    def make_scene(for_export: bool) -> Scene:
        return neighbor_scene(
            request.selection, for_export, viewport=None if for_export else _WINDOW_GRAPH_VIEWPORT
        )

    panel = Panel()
    pictures = [
        _add_tree(request, panel, _top_node(request), _WINDOW_TREE_VIEWPORT),
        panel.add_graph("neighbors", make_scene),
    ]
    summary = el(
        "div.row", details.window_summary(request.selection), el("span.spacer"), details.item_chooser(panel)
    )
    panel.body = [
        el("div.stage.wide", el("div.pictures.abreast", pictures)),
        strip.text(request, leads=True),
        summary,
    ]
    return panel


def _with_window_selected(request: Request) -> Request:
    """Replace any other kind of selection by the window where it begins, and no selection by the first window."""
    if request.view.get("select").startswith(("position:", "edge:")) and request.selection.windows:
        return request
    anchor = request.selection.anchor  # its first and last position
    selector = position_selector(request.analysis, anchor[0] if anchor else 1)
    return replace(request, selection=parse_selector(request.analysis, selector))


def _top_node(request: Request) -> Node:
    """Return the node at the top of the tree's picture: the one that the view names, or one over the selection."""
    if name := request.view.get("top"):
        return node_named(request.slp, name)
    return top_for(request.selection)


def _add_tree(request: Request, panel: Panel, top: Node, viewport: Viewport) -> Html:
    """Add the tree under `top` to the panel, with the visitor's folds, and return its element."""
    folds_key = request.view.folds_key
    names = request.view.get(folds_key).split()[:_MAX_FOLDS_READ]
    toggled = [node_named(request.slp, name) for name in names]

    def make_scene(for_export: bool) -> Scene:
        # Folds are relative to the tree that fits the screen, so a download that keeps them must be fitted too.
        is_fitted = folds_key == "folds" and (bool(toggled) or not for_export)
        return tree_scene(
            request.selection, for_export, top, toggled, viewport=viewport if is_fitted else None
        )

    return panel.add_graph("tree", make_scene)


def _tree_tools(request: Request, panel: Panel, top: Node) -> Content:
    """Return the buttons for the clicked node, and those that move the top of the picture upwards."""
    slp = request.slp
    buttons = _node_buttons(request, panel.scenes[0], top)
    ancestors = stabbing_path(slp, top.start, top.end(slp))[:-1]
    if ancestors:
        root, parent = ancestors[0], ancestors[-1]
        buttons += [
            controls.button("↑ Up", _move_top(slp, parent), title=f"To {slp.name(parent.rule)}"),
            controls.button("Whole tree", _move_top(slp, root), title=f"{brief(len(ancestors))} levels up"),
        ]
    return el("div.row", buttons) if buttons else None


def _node_buttons(request: Request, scene: Scene, top: Node) -> list[Html]:
    """Return the buttons that fold or isolate the clicked node, if it is still selected and in the picture."""
    slp = request.slp
    name = request.view.get("node")
    if not name:
        return []
    node = node_named(slp, name)
    key = (slp.name(node.rule), node.start)  # of the node in the scene's graph
    if node.rule != request.selection.rule or key not in scene.graph:
        return []
    buttons = []
    if not slp.is_terminal(node.rule):
        label = "Unfold" if scene.graph.nodes[key]["folded"] else "Fold"
        buttons.append(controls.button(label, {"toggle": node_id(slp, node), "top": node_id(slp, top)}))
    buttons.append(controls.button("Show only this part", _move_top(slp, node) if node != top else None))
    return buttons


def _move_top(slp: SLP, node: Node) -> controls.Change:
    return {"top": node_id(slp, node), "toggled": None, "folds": None}

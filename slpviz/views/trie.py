"""The Trie tab: the trie along a spanning tree of the neighbor graph.

The visitor may choose the spanning tree. The trie is then built anew with NetworkX and measured, which shows that
its shape changes while its size and its counts do not.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import networkx as nx

from slpviz.analysis import Analysis
from slpviz.analysis.selection import AHEAD, Selection
from slpviz.drawing.fitting import Viewport
from slpviz.drawing.neighbors import neighbor_scene
from slpviz.drawing.scene import Scene
from slpviz.drawing.trie import trie_scene
from slpviz.stages import counter, spanning_tree
from slpviz.stages.neighbors import whole_graph
from slpviz.stages.spanning_arrays import SpanningTree
from slpviz.support.integers import brief, counted
from slpviz.support.markup import Content, Html, el
from slpviz.support.visible import shortened, show_symbols
from slpviz.views import controls, layout
from slpviz.views.panel import Panel, Request
from slpviz.views.view import View

_FORMS = {"merged": "Merged branches", "symbols": "Symbol by symbol"}
_TREE_KINDS = {"dfs": "Depth-first", "bfs": "Breadth-first", "random": "Random"}
_MAX_SEED = 10**9
# NetworkX is slow, so other spanning trees are offered only up to these sizes.
_MAX_VERTICES = 20_000
_MAX_COUNTING_WORK = 2 * 10**6  # the trie's size times q
# A small neighbor graph is drawn above the trie, and then each picture has half of the height.
_MAX_VERTICES_DRAWN = 24
_HALF_VIEWPORT = Viewport(745, 215)
_COUNTS_SHOWN = 4


class _ChosenTrie(NamedTuple):
    """The trie along a spanning tree that the visitor chose. Its figures are measured, not taken from the formula."""

    analysis: Analysis  # with that spanning tree
    depth: int  # in symbols
    size: int  # in symbols
    counts: Counter[str]
    is_only_tree: bool  # whether the graph has no other spanning tree


def is_merged(view: View) -> bool:
    """Whether each branch of the trie is drawn as one edge, and not symbol by symbol."""
    return view.get("trie") != "symbols"


def form_tabs(view: View) -> Html:
    return controls.tabs("Form of the trie", "trie", _FORMS, "merged" if is_merged(view) else "symbols")


def panel(request: Request) -> Panel:
    """Return the Trie tab. The parameter `tree` chooses the kind of spanning tree, and `shuffle` seeds a random one."""
    view = request.view
    stats = request.analysis.stats
    kind = view.choice("tree", list(_TREE_KINDS))
    seed = view.number("shuffle", default=1, minimum=1, maximum=_MAX_SEED)
    merged = is_merged(view)
    vertices = stats.vertices or 0
    can_choose = vertices <= _MAX_VERTICES and (stats.trie_size or 0) * request.q <= _MAX_COUNTING_WORK

    selection = request.selection
    shows_graph = False
    note: Content = None
    if not can_choose:
        note = el("p.faint", "This trie is too large to rebuild in another order.")
    elif view.get("tree"):
        memo = request.loaded.memo_at(request.q)
        graph = memo.get("whole graph", lambda: whole_graph(request.analysis.relation))
        chosen = memo.get((kind, seed), lambda: _build_trie(request.analysis, graph, kind, seed))
        selection = replace(selection, analysis=chosen.analysis)
        shows_graph = vertices <= _MAX_VERTICES_DRAWN
        note = _describe_trie(chosen, kind)

    result = Panel()
    pictures = _add_pictures(result, selection, merged, shows_graph)
    tools = [form_tabs(view), _tree_tabs(kind, seed, can_choose), note]
    result.body = layout.around_pictures(request, result, pictures, tools)
    return result


def _add_pictures(panel: Panel, selection: Selection, merged: bool, shows_graph: bool) -> list[Html]:
    """Add the trie to the panel, under the neighbor graph if `shows_graph`, and return their elements."""
    viewport = _HALF_VIEWPORT if shows_graph else layout.PICTURE_VIEWPORT

    def make_trie_scene(for_export: bool) -> Scene:
        return trie_scene(selection, for_export, merged, viewport=None if for_export else viewport)

    pictures = []
    if shows_graph:
        pictures.append(panel.add_graph("neighbors", lambda for_export: _graph_scene(selection, for_export)))
    pictures.append(panel.add_graph("trie", make_trie_scene))
    return pictures


def _tree_tabs(current_kind: str, seed: int, can_choose: bool) -> Html:
    """Return a button for each kind of spanning tree. Pressing Random again goes on to the next seed."""
    buttons = []
    for kind, name in _TREE_KINDS.items():
        if can_choose:
            next_seed = str(seed + 1) if kind == current_kind == "random" else None
            buttons.append(controls.tab(name, {"tree": kind, "shuffle": next_seed}, kind == current_kind))
        else:
            buttons.append(controls.tab(name, change=None, is_pressed=kind == "dfs"))
    return el("div.tabs", buttons, role="group", aria_label="Spanning tree")


def _build_trie(analysis: Analysis, graph: nx.DiGraph, kind: str, seed: int) -> _ChosenTrie:
    """Build the trie along this kind of spanning tree of the whole neighbor graph, and measure it."""
    if kind == "random":
        tree = spanning_tree.random_tree(graph, seed)
    elif kind == "bfs":
        tree = spanning_tree.breadth_first(graph)
    else:
        tree = spanning_tree.depth_first(graph)
    trie = spanning_tree.trie_along(graph, tree, analysis.slp.alphabet.decode(analysis.slp.barriers))

    branch_sizes = {(parent, child): len(edge["label"]) for parent, child, edge in trie.edges(data=True)}
    depths = {0: 0}
    # The root is 0, and a parent has a lower number than its child.
    for parent, child in sorted(branch_sizes):
        depths[child] = depths[parent] + branch_sizes[parent, child]
    counts = {show_symbols(gram): entry.count for gram, entry in sorted(counter.tally(trie).items())}
    return _ChosenTrie(
        analysis=analysis.with_spanning_tree(SpanningTree.along(analysis.relation, graph, tree)),
        depth=max(depths.values()),
        size=sum(branch_sizes.values()),
        counts=Counter(counts),
        is_only_tree=spanning_tree.is_only_spanning_tree(graph, tree),
    )


def _graph_scene(selection: Selection, for_export: bool) -> Scene:
    """Draw the neighbor graph, with the edges that the spanning tree leaves out made faint."""
    spanning = selection.analysis.spanning
    # By the ids that `drawing.neighbors` gives to edges.
    tree_edges = {"e-start", *(f"e{spanning.parent[rule]}-{rule}" for rule in spanning.order)}

    def mark(element_id: str) -> str:
        is_edge = element_id.startswith("e")
        # The mark for what the Steps tab has not reached yet is drawn faint.
        return AHEAD if is_edge and element_id not in tree_edges else ""

    scene = neighbor_scene(
        replace(selection, step_marks=mark),
        for_export,
        vertices=spanning.order.tolist(),
        viewport=None if for_export else _HALF_VIEWPORT,
    )
    scene.legend = [("faint", "an arrow that the trie does not need")]
    return scene


def _describe_trie(trie: _ChosenTrie, kind: str) -> Content:
    """Say what depends on the spanning tree, which is the depth, and what does not: the size and the counts."""
    if trie.is_only_tree:
        shape = "Here every order gives the same trie. Try another q, or the dna sample. "
    else:
        shape = f"Built in this order, the trie is {brief(trie.depth)} symbols deep. "
        if kind == "random":
            shape += "Press Random again for another. "
    most_frequent = ", ".join(
        f"{shortened(gram, 16)} ×{brief(count)}" for gram, count in trie.counts.most_common(_COUNTS_SHOWN)
    )
    size = el("b", counted(trie.size, "symbol"))
    return [
        el("p.tree-shape", shape),
        el(
            "p.unchanged",
            "In any order it has ",
            size,
            f" and {len(trie.counts):,} different q-grams: ",
            el("code", most_frequent),
        ),
    ]

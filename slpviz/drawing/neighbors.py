"""A picture of the right q-gram neighbor graph.

Rule 4 has the element id `r4`, and the edge from it to rule 6 has `e4-6`. The arrow into the first rule is
`e-start`, and comes from `start`. A *chain* is a path with no fork. It can be merged into one node, which takes the
id of its first rule.

In the NetworkX `graph`, a node is a rule's name, and its attribute "index" is the rule's number. `ids` has the element
id for each name. An edge leads from the rule `source` to the rule `target`, and its `case` is a key of `CASES`.
`without` is such a pair of rules, whose edge is left out, and `bare` nodes show only their names.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from operator import methodcaller
from typing import NamedTuple

import networkx as nx

from slpviz.analysis import Analysis
from slpviz.analysis.selection import CHOSEN, Selection, edge_selector
from slpviz.drawing import palette
from slpviz.drawing.fitting import Viewport, drawn_once, first_that_fits
from slpviz.drawing.scene import (
    DASHED,
    DIGITS_IN_A_NODE,
    NORMAL_FONT,
    SMALL_FONT,
    SOLID,
    Item,
    Scene,
    name_text,
    plain_cell,
    stack,
    table,
    text,
)
from slpviz.drawing.tips import rule_item
from slpviz.stages.neighbors import neighbor_part, vertices_near
from slpviz.stages.relation import DOWN, UP
from slpviz.stages.shape import chains
from slpviz.support.integers import brief
from slpviz.support.keeping import kept
from slpviz.support.visible import shortened

CHAIN_LEGEND = ("❏", "rules in a row, merged")  # the legend's entry for a chain
CASES = {DOWN: "down into the right part (case 1)", UP: "up to a larger rule (case 2)"}


class _Form(NamedTuple):
    layout: dict[str, str]  # Graphviz's attributes; the gaps between ranks and between nodes are in inches
    is_flat: bool = False  # whether a node's lines stand side by side


class _Part(NamedTuple):
    rules: Iterable[int]
    merges_chains: bool


# Each part is tried in each form, in this order, until one fits.
_MAX_NODES = 40  # a graph with more is not worth laying out whole
_MAX_VERTICES_TO_MERGE = 400  # up to this size, merging the chains is tried as a way to get down to that
_PART_SIZES = (14, 9, 6)  # vertices
_FORMS = (
    _Form({"rankdir": "LR", "ranksep": "0.4", "nodesep": "0.25"}),
    _Form({"rankdir": "LR", "ranksep": "0.2", "nodesep": "0.12"}),
    _Form({"rankdir": "TB", "ranksep": "0.2", "nodesep": "0.15"}),
    _Form({"rankdir": "TB", "ranksep": "0.12", "nodesep": "0.15"}, is_flat=True),
)

_SYMBOLS_IN_T_PART = 9  # on each side of the boundary
_T_PART_WIDTH = 16  # characters, since a symbol may be a whole word
_SYMBOLS_IN_GRAPHML = 60  # of each part of t, and of a label
_SYMBOLS_IN_CHAIN = 60
_CHAIN_TEXT_LENGTH = 120  # characters
_CHAIN_LINE_WIDTH = 15  # characters
_EDGE_WIDTH = "1.3"  # points


def neighbor_scene(
    selection: Selection,
    for_export: bool,
    max_nodes: int | None = None,
    vertices: Iterable[int] | None = None,
    without: tuple[int, int] | None = None,
    merged: bool | None = False,
    opened: Collection[str] = (),
    viewport: Viewport | None = None,
    bare: bool = False,
) -> Scene:
    """Draw the neighbor graph, or as much of it around the selection as fits in `viewport`.

    Args:
        max_nodes: Draw this many vertices around the selection instead, and merge none.
        vertices: Draw exactly these rules instead, and merge none.
        without: An edge to leave out, for an exercise.
        merged: Whether each chain is one node. None merges the chains if that makes the whole graph fit.
        opened: The names of the first rules of chains that are not to be merged.
        bare: Whether the nodes show only their names, for an exercise.
    """
    if vertices is not None:
        vertices = frozenset(vertices)

    def scenes() -> Iterator[Scene]:
        for part in _candidate_parts(selection, max_nodes, vertices, merged, has_opened_chains=bool(opened)):
            graph = _graph_of(selection.analysis, frozenset(part.rules), for_export)
            merged_chains = _chains_to_merge(selection, graph, opened) if part.merges_chains else []
            node_count = len(graph) - sum(len(chain) - 1 for chain in merged_chains)
            if part.merges_chains and node_count > _MAX_NODES:
                continue
            drawn = (tuple(graph), tuple(map(tuple, merged_chains)), without, bare)
            for number, form in enumerate(_FORMS):
                build = partial(
                    _build_scene, selection, for_export, graph, merged_chains, without, form, bare
                )
                yield drawn_once(selection, for_export, ("neighbors", drawn, number), build)

    around = tuple(selection.centres), None if merged is False else selection.rule
    options = (max_nodes, vertices, without, merged, tuple(opened), viewport, bare)
    key = ("neighbors around", around, options)
    return drawn_once(selection, for_export, key, lambda: first_that_fits(scenes(), viewport))


def _graph_of(analysis: Analysis, rules: frozenset[int], for_export: bool) -> nx.DiGraph:
    """Return this part of the graph. An export gets one of its own, since it adds to the nodes' attributes."""
    if for_export:
        return neighbor_part(analysis.relation, rules)
    return kept(analysis, ("neighbor part", rules), lambda: neighbor_part(analysis.relation, rules))


def _candidate_parts(
    selection: Selection,
    max_nodes: int | None,
    vertices: Iterable[int] | None,
    merged: bool | None,
    has_opened_chains: bool,
) -> Iterator[_Part]:
    """Yield the parts of the graph to try, the most complete first.

    `vertices` names the only part, and `max_nodes` gives its size. Otherwise `merged` says whether chains are merged,
    and None tries both.
    """
    if vertices is not None:
        yield _Part(vertices, merges_chains=False)
        return
    analysis = selection.analysis
    relation = analysis.relation
    centres = [rule for rule in selection.centres if analysis.is_vertex(rule)] or [relation.first]
    if max_nodes:
        yield _Part(vertices_near(relation, centres, max_nodes), merges_chains=False)
        return

    vertex_count = analysis.stats.vertices or 0
    if vertex_count <= _MAX_NODES and not merged:
        yield _Part(vertices_near(relation, centres, limit=None), merges_chains=False)
    if vertex_count <= _MAX_VERTICES_TO_MERGE and merged is not False:
        yield _Part(vertices_near(relation, centres, limit=None), merges_chains=True)
    if vertex_count <= _MAX_NODES and has_opened_chains:
        return  # a smaller part might leave out the chain that the user has just opened
    sizes = (_MAX_NODES, *_PART_SIZES) if merged else _PART_SIZES
    for size in sizes:
        yield _Part(vertices_near(relation, centres, size), merges_chains=bool(merged))


def _chains_to_merge(selection: Selection, graph: nx.DiGraph, opened: Collection[str]) -> list[list[str]]:
    """Return the chains of two rules or more, except the opened ones and the one with the selected rule."""
    selected = None if selection.rule is None else selection.analysis.slp.name(selection.rule)
    return [
        chain
        for chain in kept(graph, "chains", lambda: chains(graph))
        if len(chain) > 1 and chain[0] not in opened and selected not in chain
    ]


def _build_scene(
    selection: Selection,
    for_export: bool,
    graph: nx.DiGraph,
    merged_chains: list[list[str]],
    without: tuple[int, int] | None,
    form: _Form,
    bare: bool,
) -> Scene:
    """Draw a part of the graph in one form, and add the legend and a note on what is left out."""
    analysis = selection.analysis
    title = f"Which rule follows which (the right {brief(analysis.q)}-gram neighbor graph)"
    scene = Scene(title, for_export, graph, form.layout, selection=selection, moment=selection.step_marks)
    scene.ahead_style = {"color": palette.NEUTRAL_FILL, "fillcolor": palette.TERMINAL_FILL}
    ids = {name: f"r{vertex['index']}" for name, vertex in graph.nodes.items()}
    for chain in merged_chains:
        ids |= dict.fromkeys(chain, ids[chain[0]])

    if graph.graph["root"] in graph:
        scene.node("start", text("start ", SMALL_FONT, colour=palette.FAINT), shape="plain", style="")
        scene.edge("e-start", "start", ids[graph.graph["root"]])
    _add_vertices(scene, selection, ids, merged_chains, form, bare)
    _add_edges(scene, selection, ids, merged_chains, without)
    if for_export:  # only GraphML reads these
        for vertex in graph.nodes.values():
            vertex["t"] = "│".join(analysis.t_parts(vertex["index"], _SYMBOLS_IN_GRAPHML))
            vertex["label"] = analysis.label_text(vertex["index"], _SYMBOLS_IN_GRAPHML)

    scene.legend = [
        ("▢", "a rule, ×its uses, and its boundary string"),
        (SOLID, CASES[DOWN]),
        (DASHED, CASES[UP]),
    ]
    if merged_chains:
        scene.legend.append(CHAIN_LEGEND)
    vertex_count = analysis.stats.vertices or 0
    if len(graph) < vertex_count:
        scene.left_out = (
            f"Shows {len(graph)} of {vertex_count:,} boxes. "
            "“+2 more” means that two of a box's arrows are left out."
        )
    return scene


def _add_vertices(
    scene: Scene,
    selection: Selection,
    ids: dict[str, str],
    merged_chains: list[list[str]],
    form: _Form,
    bare: bool,
) -> None:
    """Add a node for each merged chain and each other vertex."""
    graph = scene.graph
    chain_of = {name: chain for chain in merged_chains for name in chain}
    # In the order of the text, so that dot turns the fewest edges backwards.
    for name in sorted(graph, key=lambda name: graph.nodes[name]["position"]):
        if name not in chain_of:
            rule = graph.nodes[name]["index"]
            lines = [name_text(name, SMALL_FONT)] if bare else _vertex_lines(selection, graph, name)
            label = table(map(plain_cell, lines), spacing=3) if form.is_flat else stack(lines)
            fill = palette.fill(selection.analysis.slp, rule)
            scene.node(ids[name], label, rule_item(selection.analysis, rule), fillcolor=fill)
        elif name == chain_of[name][0]:
            rules = [graph.nodes[member]["index"] for member in chain_of[name]]
            _add_chain(scene, selection, ids[name], rules)


def _add_edges(
    scene: Scene,
    selection: Selection,
    ids: dict[str, str],
    merged_chains: list[list[str]],
    without: tuple[int, int] | None,
) -> None:
    """Add all edges but `without` and those inside the merged chains."""
    graph = scene.graph
    edges_in_chains = {edge for chain in merged_chains for edge in itertools.pairwise(chain)}
    for tail, head, case in graph.edges(data="case", default=DOWN):
        source = graph.nodes[tail]["index"]
        target = graph.nodes[head]["index"]
        if (source, target) != without and (tail, head) not in edges_in_chains:
            item = _edge_item(selection, source, target, case)
            style = "solid" if case == DOWN else "dashed"
            scene.edge(f"e{source}-{target}", ids[tail], ids[head], item, style=style, penwidth=_EDGE_WIDTH)


def _vertex_lines(selection: Selection, graph: nx.DiGraph, name: str) -> list[str]:
    """Return the lines of a vertex's label: its name and vOcc, its boundary string, and its edges left out."""
    vertex = graph.nodes[name]
    weight = text(f"  ×{brief(vertex['vocc'], DIGITS_IN_A_NODE)}", SMALL_FONT)
    t_parts = selection.analysis.t_parts(vertex["index"], _SYMBOLS_IN_T_PART)
    boundary_string = "│".join(shortened(part, _T_PART_WIDTH) for part in t_parts)
    lines = [name_text(name, SMALL_FONT) + weight, text(boundary_string, NORMAL_FONT, palette.MONO)]
    if vertex["hidden"]:
        lines.append(text(f"+{vertex['hidden']:,} more", SMALL_FONT))
    return lines


def _edge_item(selection: Selection, source: int, target: int, case: int) -> Item:
    slp = selection.analysis.slp
    name = f"{slp.name(source)} → {slp.name(target)}"
    selector = edge_selector(slp, source, target)
    mark = methodcaller("edge_mark", source, target)
    return Item(f"edge {name}", f"{name}\n{CASES[case]}", {"select": selector}, mark)


def _chain_mark(rules: list[int], selection: Selection) -> str:
    return CHOSEN if any(map(selection.rule_mark, rules)) else ""


def _add_chain(scene: Scene, selection: Selection, element_id: str, rules: list[int]) -> None:
    """Add one node for a chain. Its text is the first rule's boundary string, and then the others' labels."""
    analysis = selection.analysis
    slp = analysis.slp
    relation = analysis.relation
    length = analysis.q - 1 + sum(int(relation.label_lengths[rule]) for rule in rules)
    offset = relation.t_position(rules[0]) - 1
    chain_text = slp.show_text(offset, length, max_symbols=_SYMBOLS_IN_CHAIN)[:_CHAIN_TEXT_LENGTH]
    lines = [text(f"{len(rules)} rules", SMALL_FONT)]
    for begin in range(0, len(chain_text), _CHAIN_LINE_WIDTH):
        lines.append(text(chain_text[begin : begin + _CHAIN_LINE_WIDTH], NORMAL_FONT, palette.MONO))

    first_name = slp.name(rules[0])
    name = f"{first_name} … {slp.name(rules[-1])}"
    mark = partial(_chain_mark, rules)
    item = Item(f"open {name}", f"{name}\nClick to open.", {"open": first_name, "chains": "merged"}, mark)
    scene.node(element_id, stack(lines), item, shape="box3d", style="filled", fillcolor=palette.NEUTRAL_FILL)

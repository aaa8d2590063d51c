"""Two pictures of rules: the DAG of an SLP, and the surroundings of a fault in a written grammar.

In both, rule 4 has the element id `r4`. The second needs no SLP, so its rules may be undefined or form cycles.

The second works on written bodies. A *body symbol* is a rule's number, or for a terminal the negative number `~value`.
`index` is the offset of the faulty one in its rule's stored body. Doubling rules are left out, since the author did
not write them.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import networkx as nx
import numpy as np

from slpviz.analysis.selection import CHOSEN, Selection
from slpviz.drawing import palette
from slpviz.drawing.fitting import Viewport, drawn_once, first_that_fits
from slpviz.drawing.scene import (
    DASHED,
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
from slpviz.grammar import SLP, Grammar
from slpviz.stages.dag import grammar_dag
from slpviz.stages.surroundings import surroundings
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, counted
from slpviz.support.visible import shortened


class _Form(NamedTuple):
    layout: dict[str, str]  # Graphviz's attributes; the gaps between ranks and between nodes are in inches
    symbols_shown: int = 13  # of each rule's text
    is_flat: bool = False  # whether that text stands beside the rule's name, and not below it


# Each size, in rules, is tried in each form, in this order, until one fits.
_MAX_WHOLE_SIZE = 50
_PART_SIZES = (14, 10, 7)
_FORMS = (
    _Form({"ranksep": "0.25", "nodesep": "0.35"}),
    _Form({"ranksep": "0.14", "nodesep": "0.2"}, symbols_shown=9, is_flat=True),
    _Form({"ranksep": "0.25", "nodesep": "0.12", "rankdir": "LR"}),
)
_LONG_START_BODY = 14  # body symbols; more than the largest part could show

# How much the picture of a fault shows.
_FAULT_RULES = 12  # the faulty rule and those below it
_FAULT_USERS = 3  # rules above it
_SYMBOLS_FOLLOWED = 6  # of each body, to find the rules below
_SYMBOLS_IN_LABEL = 5  # of each body
_SYMBOLS_BEFORE_FAULT = 2
_BODY_WIDTH = 56  # characters
_BODY_FONT = 11  # points


def dag_scene(
    selection: Selection, for_export: bool, max_nodes: int | None = None, viewport: Viewport | None = None
) -> Scene:
    """Draw the grammar's DAG, or up to `max_nodes` rules around the selection, or as many as fit in `viewport`."""
    slp = selection.analysis.slp
    if not slp.length:
        raise SlpError("the text is empty, so there are no rules to draw")
    if max_nodes:
        sizes = [max_nodes]
    elif slp.rule_count <= _MAX_WHOLE_SIZE:
        sizes = [_MAX_WHOLE_SIZE, *_PART_SIZES]
    else:
        sizes = list(_PART_SIZES)
    centre = slp.name(selection.centres[0] if selection.centres else _default_centre(slp))

    def scenes() -> Iterator[Scene]:
        for size in sizes:
            dag = grammar_dag(slp, around=centre, max_nodes=size)
            for number, form in enumerate(_FORMS):
                build = partial(_build_scene, selection, for_export, dag, form)
                yield drawn_once(selection, for_export, ("dag", tuple(dag), number), build)

    key = ("dag around", centre, max_nodes, viewport)
    return drawn_once(selection, for_export, key, lambda: first_that_fits(scenes(), viewport))


def _default_centre(slp: SLP) -> int:
    """Return the rule to draw around when nothing is selected.

    That is the root, unless the start rule has a long body. The top of the DAG is then nothing but helper rules,
    so the longest rule in that body says more.
    """
    body = slp.written.body(slp.written.start)
    rules = slp.rule_of[body[body >= 0]]  # terminals are negative
    rules = rules[rules >= 0]  # and so is a rule that derives nothing
    if len(body) > _LONG_START_BODY and len(rules):
        return int(rules[slp.capped_lengths[rules].argmax()])
    return slp.root


def _build_scene(selection: Selection, for_export: bool, dag: nx.DiGraph, form: _Form) -> Scene:
    """Draw a part of the DAG. Its nodes are rules' names, and each one's "index" is the rule's number."""
    slp = selection.analysis.slp
    layout = {"ordering": "out", **form.layout}
    scene = Scene("Each rule drawn once (the grammar DAG)", for_export, dag, layout, selection=selection)
    for name, attributes in dag.nodes(data=True):
        rule = attributes["index"]
        derived = slp.show_text(0, attributes["length"], rule, form.symbols_shown)
        derived = shortened(derived, 2 * form.symbols_shown)  # a symbol may be a whole word
        lines = [name_text(name), text(derived, SMALL_FONT, palette.MONO)]
        scene.node(
            f"r{rule}",
            table(map(plain_cell, lines), spacing=2) if form.is_flat else stack(lines),
            rule_item(selection.analysis, rule),
            fillcolor=palette.fill(slp, rule),
            style="rounded,filled,dashed" if attributes["folded"] else "rounded,filled",
        )
        for index, child in enumerate(slp.children(rule)):
            if slp.name(child) in dag:
                style = {} if index == 0 else {"style": "dashed", "arrowhead": "empty"}
                scene.edge(f"e{rule}-{index}", f"r{rule}", f"r{child}", item=None, **style)
    scene.legend = [("▢", "a rule and its text"), (SOLID, "its left part"), (DASHED, "its right part")]
    if len(dag) < slp.rule_count:
        scene.left_out = (
            f"Shows {len(dag)} of {brief(slp.rule_count)} binary rules. A dashed box has a part left out."
        )
    return scene


def fault_scene(grammar: Grammar, rule: int, index: int, for_export: bool) -> Scene:
    """Draw a written rule with some rules that use it, and some that it uses near `index` in its body."""
    uses = np.flatnonzero(grammar.symbols == rule)
    owners = [grammar.rule_and_index(use)[0] for use in uses[:_FAULT_USERS].tolist()]
    users = [owner for owner in owners if owner not in grammar.doublings]
    graph = _fault_graph(grammar, rule, index, users)
    named_graph = nx.relabel_nodes(graph, {node: grammar.names[node] for node in graph})
    scene = Scene(
        "The rule, what uses it and what it uses",
        for_export,
        named_graph,
        {"ranksep": "0.3", "ordering": "out"},
    )

    for node in graph:
        _add_written_rule(scene, grammar, node, index if node == rule else None)
    cycle_label = text("cycle", _BODY_FONT, colour=palette.ACCENT)
    for user, used in graph.edges:
        is_in_cycle = nx.has_path(graph, used, user)
        style = {"color": palette.ACCENT, "label": f"<{cycle_label}>"} if is_in_cycle else {}
        scene.edge(f"e{user}-{used}", f"r{user}", f"r{used}", item=None, **style)

    scene.legend = [(SOLID, "uses"), ("⬚", "a name that is not defined")]
    role = "the start rule" if rule == grammar.start else f"used in {counted(len(uses), 'place')}"
    if grammar.size_of(rule) > _SYMBOLS_IN_LABEL:
        role += f", shown around its symbol {grammar.number_at(rule, index):,}"
    scene.left_out = f"{grammar.names[rule]} is {role}."
    return scene


def _fault_graph(grammar: Grammar, rule: int, index: int, users: list[int]) -> nx.DiGraph:
    """Return a graph of a faulty rule, its `users` and the rules below it, with an edge for each use."""

    def rules_used_by(user: int) -> list[int]:
        if user >= grammar.rule_count:  # a name that is not defined
            return []
        begin = max(0, index - _SYMBOLS_BEFORE_FAULT) if user == rule else 0
        symbols = grammar.body(user)[begin : begin + _SYMBOLS_FOLLOWED].tolist()
        return [symbol for symbol in symbols if symbol >= 0 and symbol not in grammar.doublings]

    graph: nx.DiGraph = nx.DiGraph()
    graph.add_nodes_from([*users, *surroundings([rule], [rules_used_by], _FAULT_RULES)])
    graph.add_edges_from([(user, used) for user in graph for used in rules_used_by(user) if used in graph])
    graph.add_edges_from((user, rule) for user in users)
    return graph


def _add_written_rule(scene: Scene, grammar: Grammar, rule: int, fault_index: int | None) -> None:
    """Add a node with a rule's name and body. For the faulty rule, `fault_index` is the place in its body.

    A rule whose number is not below `grammar.rule_count` is a name that is used but not defined.
    """
    name = grammar.names[rule]
    mark = "" if fault_index is None else CHOSEN
    if rule < grammar.rule_count:
        first = 1
        if fault_index is not None and grammar.size_of(rule) > _SYMBOLS_IN_LABEL:
            first = max(1, grammar.number_at(rule, fault_index) - _SYMBOLS_BEFORE_FAULT)
        body = f"→ {grammar.show_body(rule, _SYMBOLS_IN_LABEL, first)}"
        place = grammar.locate(rule, None)  # of the whole rule, and not of one index in its body
        tooltip = f"{name} → {grammar.show_body(rule)}\n{place}"
        item = Item(name, tooltip, {"rule": name}, mark)
        style = {"fillcolor": palette.NEUTRAL_FILL, "style": "rounded,filled"}
    else:
        body = "not defined"
        item = Item(name, body, change=None, mark=mark)
        style = {"fillcolor": palette.TERMINAL_FILL, "style": "filled,dashed"}
    label = stack([name_text(name), text(shortened(body, _BODY_WIDTH), _BODY_FONT)])
    scene.node(f"r{rule}", label, item, **style)

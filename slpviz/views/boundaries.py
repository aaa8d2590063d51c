"""The tab "Strings tᵢ": a table of the rules' boundary strings, under a picture of one of them.

`_columns` lists the table's columns.
"""

from dataclasses import replace

import numpy as np

from slpviz.analysis import Analysis
from slpviz.drawing import palette
from slpviz.drawing.board import Board, Box, t_span
from slpviz.drawing.scene import short_name
from slpviz.grammar import SLP
from slpviz.grammar.occurrences import Node, leftmost
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, el
from slpviz.views import blocks, controls, details, layout, tables
from slpviz.views.panel import Panel, Request
from slpviz.views.tables import Column

_SYMBOLS_IN_CELL = 11
_MAX_SYMBOLS_DRAWN = 44  # a longer tᵢ would not fit on one line, and gets no picture


def _columns(analysis: Analysis) -> list[Column[int]]:
    """Return the table's columns, from left to right. A row is a rule of the SLP."""
    slp, relation = analysis.slp, analysis.relation
    return [
        Column("rule", lambda rule: controls.rule_button(slp, rule, preview=8)),
        Column("parts", lambda rule: " ".join(map(slp.name, slp.children(rule)))),
        Column(
            "boundary tᵢ",
            lambda rule: details.boundary_string(analysis, rule, _SYMBOLS_IN_CELL),
            tip="Up to q − 1 symbols on each side of the place where the two parts meet",
        ),
        Column(
            "label",
            lambda rule: el("code.wrapping", analysis.label_text(rule, _SYMBOLS_IN_CELL)),
            tip="The boundary string without its first q − 1 symbols: what the rule adds to the trie",
        ),
        Column(
            blocks.USES,
            lambda rule: blocks.number(int(slp.vocc[rule]), max_digits=9),
            tip="How often the rule occurs in the tree",
        ),
        Column(
            "first (lm)",
            lambda rule: slp.name(relation.lm[rule]),
            tip="The rule that the first q-gram of this rule's text belongs to",
        ),
        Column(
            "last (rm)",
            lambda rule: slp.name(relation.rm[rule]),
            tip="The rule that the last q-gram of this rule's text belongs to",
        ),
    ]


def panel(request: Request) -> Panel:
    """Return the tab. It lists the rules of at least q symbols, and opens on the page of the selected one."""
    analysis, selection = request.analysis, request.selection
    vertices = np.flatnonzero(analysis.relation.is_vertex)
    selected_rules = selection.centres
    selected_row = int(np.searchsorted(vertices, selected_rules[0] if selected_rules else 0))
    page = tables.current_page(request.view, len(vertices), default=selected_row // tables.PAGE_SIZE + 1)
    rows = vertices[tables.page_slice(page)].tolist()
    drawn = kept(analysis, ("boundaries", page), lambda: tables.Table(_columns(analysis), rows))
    table = drawn.html(is_selected=lambda rule: bool(selection.rule_mark(rule)))
    drawn_rule = next((rule for rule in selected_rules if analysis.is_vertex(rule)), request.slp.root)
    picture = kept(analysis, ("boundary", drawn_rule), lambda: _draw_boundary_string(analysis, drawn_rule))
    pager = tables.pager(page, len(vertices), "binary rules of q symbols or more")
    result = Panel()
    result.body = layout.around_table(request, result, picture, table, pager)
    return result


def _draw_boundary_string(analysis: Analysis, rule: int) -> Content:
    """Draw four rows: the rule, its two children, the text near the boundary, and a band under tᵢ."""
    slp = analysis.slp
    node = leftmost(slp, rule)
    start, end = t_span(analysis.relation, node)
    if end - start + 1 > _MAX_SYMBOLS_DRAWN:
        return None
    # No rule is this long, so the board draws none by itself.
    board = replace(Board.around(slp, start, end), shortest=slp.length + 1)
    left, right = node.children(slp)
    boxes = [_rule_box(slp, node, row=0), _rule_box(slp, left, row=1), _rule_box(slp, right, row=1)]
    text = board.text(lambda position: ("window" if start <= position <= end else "", {}), row=2)
    boundary = replace(board.boundary(node), row=1, height=2)
    band = Box(row=3, start=start, end=end, classes="band", content="tᵢ")
    return el("div.t-in-tree", board.html(boxes, text, [boundary, band]))


def _rule_box(slp: SLP, node: Node, row: int) -> Box:
    attributes = {"style": f"background:{palette.fill(slp, node.rule)}"}
    return Box(row, node.start, node.end(slp), "rule", short_name(slp.name(node.rule)), attributes)

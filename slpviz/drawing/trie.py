"""A picture of the weighted trie, with a node for each branch or for each symbol.

A *branch* is a path of rules that Algorithm 1 adds to the trie at once. Branch 0 begins at the root, with the
dummy rule, whose label is the text's first q - 1 symbols. A large trie is drawn in part: some branches near the
selection, and some rules of each.

`drawing.steps` finds the picture's elements by their ids. For branch 2 and rule 6 these are:

    b2       the branch, as one node
    c7-0     the symbol at offset 0 of the rule's label; the id has the rule plus 1, since the dummy is -1
    s2, t2   the note on rules left out at the branch's beginning, and at its end
    m2, k2   the note on branches left out below it, and the edge to that note
    l2       the edge into the branch; lc7-0, ls2 and lt2 lead into those elements
"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

import networkx as nx

from slpviz.analysis import Analysis
from slpviz.analysis.selection import Selection
from slpviz.drawing import palette
from slpviz.drawing.fitting import Viewport, drawn_once, first_that_fits
from slpviz.drawing.scene import (
    DIGITS_IN_A_NODE,
    LARGE_SYMBOL_FONT,
    SMALL_FONT,
    SYMBOL_FONT,
    Item,
    Scene,
    name_text,
    plain_cell,
    stack,
    table,
    text,
)
from slpviz.drawing.tips import rule_item
from slpviz.drawing.trie_labels import LabelCell, cell_mark, label_cells, label_length, rule_name
from slpviz.stages.segments import ROOT
from slpviz.stages.spanning_arrays import DUMMY, SpanningTree
from slpviz.stages.trie import branches_near
from slpviz.support import limits
from slpviz.support.integers import brief

Branches = Mapping[int, list[int]]  # for each branch that is drawn, the rules that are drawn along it


class _PartSize(NamedTuple):
    branches: int
    rules_per_branch: int


class _Form(NamedTuple):
    direction: str  # Graphviz's rankdir: left to right, or top to bottom
    rules_per_line: int  # after which a merged branch wraps
    abridges_labels: bool = True
    is_bare: bool = False  # whether a merged branch goes without the rules' names and colours


class _Tip(NamedTuple):
    """The last node of a branch, on which the next branch hangs."""

    element_id: str  # in the picture
    graph_node: int  # in the graph that is exported as GraphML


class _Column(NamedTuple):
    """The table cells for one rule of a merged branch, from top to bottom."""

    name: str
    symbols: str
    weight: str
    width: int = 1  # in symbols


# Each size is tried in each form, in this order, until one fits.
_WHOLE_TRIE = _PartSize(30, 10)
_PART_SIZES = (_PartSize(9, 10), _PartSize(6, 6), _PartSize(4, 4), _PartSize(3, 2))
_NO_WRAP = 10**6  # more rules than any picture has
_WRAPPING_FORMS = (_Form("LR", _NO_WRAP), _Form("LR", 4), _Form("TB", 10), _Form("TB", 4))
_UNWRAPPED_FORMS = (_Form("LR", _NO_WRAP), _Form("TB", _NO_WRAP))

_RANK_GAPS = {"LR": "0.3", "TB": "0.2"}  # inches between a node and its children
_SIBLING_GAP = "0.12"  # inches
_ROOT_DIAMETER = "0.12"  # inches
_ELLIPSIS_FONT = 18  # points, for the dots that stand in for a root that is left out
_ARROW_SCALE = "0.6"
_MAX_CHILDREN_CHECKED = 50  # a branch can have very many children, and the later ones count as left out
_FRAME_STYLE = "rounded"
_CELL_PITCH = 29  # points from one symbol to the next
_NO_BRANCH = -1


def trie_scene(
    selection: Selection,
    for_export: bool,
    merged: bool = True,
    max_nodes: int | None = None,
    branches: Branches | None = None,
    viewport: Viewport | None = None,
) -> Scene:
    """Draw the trie, or as much of it around the selection as fits in `viewport`.

    If `merged`, each branch is one node, and otherwise each symbol is. `max_nodes` caps both the branches and
    the rules along each. `branches` says exactly what to draw instead.
    """
    parts = [branches] if branches else _candidate_parts(selection, max_nodes)
    forms = _WRAPPING_FORMS if merged and not branches else _UNWRAPPED_FORMS
    spanning = (
        selection.analysis.spanning
    )  # in the keys, since analyses that differ only in this share their pictures

    def scenes() -> Iterator[Scene]:
        for part in parts:
            for form in forms:
                build = partial(_build_scene, selection, for_export, merged, part, form)
                yield drawn_once(
                    selection, for_export, ("trie", spanning, _hashable(part), merged, form), build
                )

    key = (
        "trie around",
        spanning,
        tuple(selection.centres),
        merged,
        max_nodes,
        _hashable(branches or {}),
        viewport,
    )
    return drawn_once(selection, for_export, key, lambda: first_that_fits(scenes(), viewport))


def _hashable(branches: Branches) -> tuple[tuple[int, ...], ...]:
    return tuple((branch, *rules) for branch, rules in branches.items())


def whole_trie_scene(analysis: Analysis, viewport: Viewport, bare: bool = False) -> Scene:
    """Draw every symbol of a small trie, for the lesson. `bare` leaves out the rules' names and colours."""
    selection = Selection(analysis)
    rule_count = analysis.slp.rule_count
    whole = _part_around(selection, _PartSize(branches=rule_count, rules_per_branch=rule_count))
    forms = (form._replace(abridges_labels=False, is_bare=bare) for form in _WRAPPING_FORMS)
    scenes = (_build_scene(selection, False, True, whole, form) for form in forms)
    return first_that_fits(scenes, viewport)


def wraps(scene: Scene) -> bool:
    """Whether a picture of the trie has a branch that is wrapped into several lines, with a frame around them."""
    return f"style={_FRAME_STYLE}]" in scene.source()


def _candidate_parts(selection: Selection, max_nodes: int | None) -> Iterator[Branches]:
    """Yield ever smaller parts of the trie."""
    if max_nodes:
        yield _part_around(selection, _PartSize(max_nodes, max_nodes))
        return
    if selection.analysis.spanning.branch_count <= _WHOLE_TRIE.branches:
        yield _part_around(selection, _WHOLE_TRIE)
    for size in _PART_SIZES:
        yield _part_around(selection, size)


def _part_around(selection: Selection, size: _PartSize) -> Branches:
    """Return the branches near the selected rule, or near the first rule if none is selected."""
    analysis = selection.analysis
    spanning = analysis.spanning
    centre = next((rule for rule in selection.centres if analysis.is_vertex(rule)), analysis.relation.first)
    branches = {}
    for branch in branches_near(spanning, centre, size.branches):
        rules = spanning.rules_of(branch)
        # A long branch is shown around the centre if it has that, or else at the root or at its own end.
        is_centre = rules == centre
        if is_centre.any():
            middle = int(is_centre.argmax())
        elif branch == 0:
            middle = 0
        else:
            middle = len(rules)
        begin = max(0, min(middle - size.rules_per_branch // 2, len(rules) - size.rules_per_branch))
        branches[branch] = rules[begin : begin + size.rules_per_branch].tolist()
        if branch == 0 and begin == 0:
            branches[branch].insert(0, DUMMY)
    return branches


def _build_scene(
    selection: Selection, for_export: bool, merged: bool, branches: Branches, form: _Form
) -> Scene:
    """Draw these branches in one form, and add the legend and a note on what is left out."""
    analysis = selection.analysis
    layout = {
        "rankdir": form.direction,
        "ranksep": _RANK_GAPS[form.direction],
        "nodesep": _SIBLING_GAP,
        "ordering": "out",
    }
    graph: nx.DiGraph = nx.DiGraph(q=analysis.q, root=ROOT)
    title = f"All that is read to count the {brief(analysis.q)}-grams (the trie)"
    scene = Scene(title, for_export, graph, layout, selection=selection, moment=selection.step_marks)
    _TrieDrawer(scene, analysis, branches, form).draw(merged)
    limits.DRAWN_NODES.check(len(graph), "the picture would have", "Show merged branches.")

    box = "a symbol, added by the rule above it" if merged else "the rule that adds the arrow's symbol"
    scene.legend = [
        ("▢", box),
        ("×2", "the q-gram that ends here counts twice"),
        ("start", "the text's first q − 1 symbols"),
    ]
    symbols_shown = sum(label_length(analysis, rule) for rules in branches.values() for rule in rules)
    trie_size = analysis.stats.trie_size or 0
    if symbols_shown < trie_size:
        scene.left_out = (
            f"Shows {len(branches)} of {analysis.spanning.branch_count:,} branches, "
            f"with {brief(symbols_shown)} of {brief(trie_size)} symbols."
        )
    return scene


def _parent_branch(spanning: SpanningTree, branch: int) -> int:
    above = spanning.branch_above(branch)
    return above[0] if above else _NO_BRANCH


def _unforked_groups(spanning: SpanningTree, branches: Branches) -> list[list[int]]:
    """Group the whole branches that follow one another with no fork, so that they can wrap as one."""

    def is_whole(branch: int) -> bool:
        rule_count = len(spanning.rules_of(branch))
        if branch == 0:
            rule_count += 1  # the dummy
        return len(branches[branch]) >= rule_count

    group_ending_in: dict[int, list[int]] = {}
    for branch in branches:
        parent = _parent_branch(spanning, branch)
        continues_parent = (
            parent in group_ending_in
            and len(spanning.branches_below(parent)) == 1
            and is_whole(parent)
            and is_whole(branch)
        )
        earlier = group_ending_in.pop(parent) if continues_parent else []
        group_ending_in[branch] = [*earlier, branch]
    return sorted(group_ending_in.values())


def _note(content: str) -> str:
    """Return a remark on what is left out, as part of a label."""
    return text(content, SMALL_FONT, colour=palette.FAINT)


def _gap_column(rule_count: int) -> _Column:
    """Return the column that stands for rules that are left out of a merged branch."""
    dots = text(" … ", SYMBOL_FONT, colour=palette.INK)
    return _Column(plain_cell(_note(f" {rule_count:,} more ")), plain_cell(dots), plain_cell(_note("rules")))


class _TrieDrawer:
    """Adds some branches of the trie to a scene, and to the scene's graph.

    A method that takes `above` hangs what it draws on that tip, and returns the new tip.
    """

    def __init__(self, scene: Scene, analysis: Analysis, branches: Branches, form: _Form) -> None:
        self.scene = scene
        self.analysis = analysis
        self.spanning = analysis.spanning
        self.branches = branches
        self.form = form

    def draw(self, merged: bool) -> None:
        """Draw the root, and then each branch on the tip of its parent, or on the root if that is left out."""
        if merged and self.form.rules_per_line < _NO_WRAP:
            groups = _unforked_groups(self.spanning, self.branches)
        else:
            groups = [[branch] for branch in self.branches]
        root = self._draw_root()
        tips: dict[int, _Tip] = {}
        for group in groups:
            above = tips.get(_parent_branch(self.spanning, group[0]), root)
            tip = self._draw_merged(group, above) if merged else self._draw_by_symbol(group[0], above)
            tips[group[-1]] = tip
            self._draw_missing_children(group[-1], tip)

    def _draw_root(self) -> _Tip:
        if 0 in self.branches:
            size = _ROOT_DIAMETER
            self.scene.node("root", "", shape="point", width=size, height=size, fillcolor=palette.INK)
        else:
            self.scene.node("root", text("…", _ELLIPSIS_FONT, colour=palette.INK), shape="plain", style="")
        return _Tip("root", ROOT)

    def _draw_merged(self, group: list[int], above: _Tip) -> _Tip:
        """Draw consecutive branches as one node, which takes its id from the last of them."""
        branch = group[-1]
        node_id = f"b{branch}"
        rules = [rule for member in group for rule in self.branches[member]]
        cells = {rule: label_cells(self.analysis, rule, self.form.abridges_labels) for rule in rules}
        columns = [self._rule_column(rule, cells[rule]) for rule in rules]
        missing_before, _ = self._missing_rules(group[0])
        _, missing_after = self._missing_rules(branch)
        if missing_before:
            columns.insert(0, _gap_column(missing_before))
        if missing_after:
            columns.append(_gap_column(missing_after))
        self._draw_columns(node_id, columns)
        ports = {"tailport": "e", "headport": "w"} if self.form.direction == "LR" else {}
        self.scene.edge(f"l{branch}", above.element_id, node_id, item=None, arrowsize=_ARROW_SCALE, **ports)

        tip = _Tip(node_id, branch + 1)  # the graph's node 0 is the root
        separator = self.analysis.slp.alphabet.separator
        labels = [separator.join(cell.shown for cell in cells[rule]) for rule in rules]
        segments = [f"{rule_name(self.analysis, rule)} {self._weight_text(rule)}".strip() for rule in rules]
        self.scene.graph.add_edge(
            above.graph_node, tip.graph_node, label="│".join(labels), segments=", ".join(segments)
        )
        return tip

    def _rule_column(self, rule: int, cells: list[LabelCell]) -> _Column:
        boxes = []
        for cell, item in zip(cells, self._cell_items(rule, cells), strict=True):
            symbol = text(cell.shown, SYMBOL_FONT, palette.MONO)
            boxes.append(self.scene.cell(cell.element_id, symbol, item, self._fill(rule)))
        name = name_text("" if self.form.is_bare else rule_name(self.analysis, rule), SMALL_FONT, palette.INK)
        weight = text(self._weight_text(rule), SMALL_FONT, colour=palette.INK)
        return _Column(
            plain_cell(name, len(cells)), "".join(boxes), plain_cell(weight, len(cells)), len(cells)
        )

    def _draw_columns(self, node_id: str, columns: list[_Column]) -> None:
        """Draw a node with these columns, wrapped into lines."""
        step = self.form.rules_per_line
        groups = [columns[begin : begin + step] for begin in range(0, len(columns), step)]
        widths = [sum(column.width for column in group) for group in groups]
        lines = []
        for group, width in zip(groups, widths, strict=True):
            names, symbols, weights, _ = zip(*group, strict=True)
            if width < max(widths):  # Graphviz would stretch the symbols of a short line
                symbols += (f'<td width="{(max(widths) - width) * _CELL_PITCH}"></td>',)
            lines.append(table(names, symbols, weights, spacing=3))
        if len(lines) > 1:  # a frame shows that they are one branch
            label = table(*([f'<td align="left">{line}</td>'] for line in lines))
            self.scene.node(node_id, label, style=_FRAME_STYLE, color=palette.FAINT, margin="0.03,0")
        else:
            self.scene.node(node_id, lines[0], shape="plain", style="")

    def _draw_by_symbol(self, branch: int, above: _Tip) -> _Tip:
        """Draw a branch as a path with one symbol on each edge."""
        missing_before, missing_after = self._missing_rules(branch)
        tip = self._draw_gap(f"s{branch}", missing_before, above)
        for rule in self.branches[branch]:
            cells = label_cells(self.analysis, rule)
            for cell, item in zip(cells, self._cell_items(rule, cells), strict=True):
                tip = self._draw_symbol(cell, item, tip)
        return self._draw_gap(f"t{branch}", missing_after, tip)

    def _draw_symbol(self, cell: LabelCell, item: Item, above: _Tip) -> _Tip:
        """Draw an edge with a cell's symbol, into a node with its rule's name and weight."""
        node_id = cell.element_id
        name = rule_name(self.analysis, cell.rule)
        weight = 0 if cell.rule == DUMMY else int(self.analysis.slp.vocc[cell.rule])
        lines = [name_text(name, SMALL_FONT)]
        if weight:
            lines.append(text(self._weight_text(cell.rule), SMALL_FONT))
        self.scene.node(node_id, stack(lines), item, fillcolor=self._fill(cell.rule), margin="0.03,0.01")
        symbol = text(cell.shown, LARGE_SYMBOL_FONT, palette.MONO, palette.INK)
        self.scene.edge(f"l{node_id}", above.element_id, node_id, label=f"<{symbol}>", arrowsize=_ARROW_SCALE)

        graph = self.scene.graph
        graph_node = max(len(graph), 1)  # node 0 is the root, which the first edge adds
        graph.add_edge(above.graph_node, graph_node, label=cell.shown, rule=name, weight=weight)
        return _Tip(node_id, graph_node)

    def _draw_gap(self, node_id: str, rule_count: int, above: _Tip) -> _Tip:
        """Draw a note for the rules that are left out of a path, if there are any. The graph gets no node."""
        if not rule_count:
            return above
        self.scene.node(node_id, _note(f"{rule_count:,} more rules"), shape="plain", style="")
        self.scene.edge(f"l{node_id}", above.element_id, node_id, style="dotted")
        return _Tip(node_id, above.graph_node)

    def _draw_missing_children(self, branch: int, tip: _Tip) -> None:
        children = self.spanning.branches_below(branch)
        drawn = sum(child in self.branches for child in children[:_MAX_CHILDREN_CHECKED].tolist())
        missing = len(children) - drawn
        if missing:
            self.scene.node(f"m{branch}", _note(f"+{missing:,} more"), shape="plain", style="")
            self.scene.edge(f"k{branch}", tip.element_id, f"m{branch}", style="dotted", arrowhead="none")

    def _missing_rules(self, branch: int) -> tuple[int, int]:
        """Return how many rules of a branch are left out before those that are drawn, and how many after."""
        all_rules = self.spanning.rules_of(branch)
        drawn = [rule for rule in self.branches[branch] if rule != DUMMY]
        before = int((all_rules == drawn[0]).argmax())
        return before, len(all_rules) - before - len(drawn)

    def _cell_items(self, rule: int, cells: list[LabelCell]) -> list[Item]:
        """Return the rule's item for each of its cells, marked if the selection covers that cell."""
        if rule == DUMMY:
            item = Item("start", "The text's first q − 1 symbols.", change=None)
        else:
            item = rule_item(self.analysis, rule)
        return [item._replace(mark=partial(cell_mark, cell)) for cell in cells]

    def _weight_text(self, rule: int) -> str:
        return "" if rule == DUMMY else f"×{brief(self.analysis.slp.vocc[rule], DIGITS_IN_A_NODE)}"

    def _fill(self, rule: int) -> str:
        if rule == DUMMY:
            return palette.NEUTRAL_FILL
        if self.form.is_bare:  # white and grey in turn, to show where one label ends
            is_odd = self.spanning.order.tolist().index(rule) % 2
            return palette.NEUTRAL_FILL if is_odd else palette.TERMINAL_FILL
        return palette.fill(self.analysis.slp, rule)

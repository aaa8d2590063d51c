"""The column beside a picture or a table: the selection in words, and ways to select with the keyboard.

An edge of the neighbor graph is given as its two rules: `source` stabs a window, and `target` stabs the next one.
A `start` is a position, from 1, so it is lowered by 1 for the SLP's methods, which take offsets.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from slpviz.analysis import Analysis
from slpviz.analysis.selection import Selection, gram_selector
from slpviz.counting.counts import highest_first
from slpviz.counting.single import Matches
from slpviz.drawing.neighbors import CASES
from slpviz.drawing.scene import Items
from slpviz.grammar import SLP
from slpviz.grammar.lines import describe_place
from slpviz.mining.icicle import listed_rule_around
from slpviz.mining.places import Places
from slpviz.mining.summary import unit
from slpviz.stages.relation import DOWN
from slpviz.support import limits
from slpviz.support.integers import brief, counted, digits
from slpviz.support.keeping import kept
from slpviz.support.lazy import cached_on_argument
from slpviz.support.markup import Content, Html, el, joined
from slpviz.views import blocks, controls
from slpviz.views.controls import RECENTRE, Option, rule_button, select_change
from slpviz.views.panel import Panel, Request
from slpviz.views.reading import passage

# The column is narrow, so lists and texts are cut short.
_MAX_RULES_LISTED = 6
_PREVIEW_SYMBOLS = 6  # of a rule's text, after its name
_PASSAGE_SYMBOLS = 120
_WRITTEN_RULE_SYMBOLS = 200
_GRAM_SYMBOLS = 60
# `gram_selector` names a q-gram of over 40 symbols by its position, so there is no need to expand more.
_SELECTOR_SYMBOLS = 41

_BARRED = (
    "It is not counted: it crosses the end of a record, or has a letter other than A, C, G and T in DNA."
)
_ABSENT = "It does not occur in the text."

_FINDER_FIELDS = (
    controls.field("Rule", "select", "", prefix="rule:", also=RECENTRE, placeholder="name"),
    controls.field("q-gram", "select", "", prefix="gram:", also=RECENTRE, placeholder="its text"),
)
_CLEAR_BUTTON = controls.button("Clear", select_change(selector=None), "clear")


def aside(
    request: Request, panel: Panel, tools: Content = None, below: Content = None, text_only: bool = False
) -> Html:
    """Return the whole column. The panel's graphs must have been added, so that their items can be listed.

    With `text_only` it says nothing of rules, and leads to the map for the selection's other places.
    """
    if text_only:
        places = request.selection.places
        to_map = _map_button() if places is not None and places.count else None
        return el("aside", el("div.about", describe_selection(request, text_only)), el("div.row", to_map))
    finders = []
    if panel.scenes:
        finders.append(item_chooser(panel, request.view.get("select"), request.view.get("node")))
    finders += _FINDER_FIELDS
    return el(
        "aside",
        el("div", tools),
        el("div.about", describe_selection(request)),
        el("div", below),
        el("div.finders", (el("div.row", finder) for finder in finders)),
    )


def _map_button() -> Html:
    """Return a button that takes the selection to the map, and leaves the table's search and order behind."""
    change = {"stage": "map", "range": None, "rows": None, "search": None, "sort": None}
    return controls.button("See all on the map", change)


def item_chooser(panel: Panel, selector: str = "", node: str = "") -> Html:
    """Return a drop-down list of everything that can be clicked in the panel's graphs.

    It stands on the item that has this selector. A tree may have several, and then the one at `node` is preferred.
    """
    entries: dict[str, _Entry] = {}
    for scene in panel.scenes:
        entries |= _chooser_entries(scene.items)
    candidates = [
        name for name, (change, _) in entries.items() if selector and change.get("select") == selector
    ]
    current = max(candidates, key=lambda name: entries[name].change.get("node") == node, default=None)
    options = {name: entry.html for name, entry in entries.items()}
    if current is not None:
        options[current] = Option(current, entries[current].change, is_selected=True).html()
    first = Option("in the picture…", {"select": None}, current is None).html()
    return controls.drop_down("Choose", [first, Html("".join(options.values()))], keep_position=True)


class _Entry(NamedTuple):
    change: controls.Change
    html: Html  # when it is not the current one


@cached_on_argument
def _chooser_entries(items: Items) -> dict[str, _Entry]:
    """Return an entry for each item that can be clicked, by its name."""
    changes = {item.name: item.change for item in items.values() if item.change}
    return {
        name: _Entry(change, Option(name, change, is_selected=False).html())
        for name, change in changes.items()
    }


def describe_selection(request: Request, text_only: bool = False) -> Content:
    """Describe whatever is selected. With `text_only`, speak of passages and places, and not of the algorithm."""
    selection = request.selection
    description = kept(selection, ("description", text_only), lambda: joined(_describe(selection, text_only)))
    return [_CLEAR_BUTTON if request.view.get("select") else None, description]


def _describe(selection: Selection, text_only: bool) -> Content:
    """Choose the description by the kind of selection. An edge also has windows, so the order matters."""
    analysis = selection.analysis
    if text_only and (description := _describe_as_text(selection)):
        return description
    if selection.rule is not None:
        return _describe_rule(analysis, selection.rule)
    if selection.edge:
        return _describe_edge(selection, *selection.edge)
    if selection.windows:
        return _describe_window(selection)
    if selection.gram is not None:
        return _describe_gram(selection, selection.gram)
    if selection.passage:
        return _describe_passage(selection, selection.passage, with_rule=True)
    return el("p.faint", "Click something to read about it here. It stays marked when you change tabs.")


def _describe_as_text(selection: Selection) -> Content:
    """Describe the selection to someone who is reading the text. Return None if nothing is selected."""
    if selection.rule is not None:
        return _describe_rule_as_passage(selection.analysis.slp, selection.rule)
    if selection.windows:
        position, _ = selection.windows[0]
        return _describe_position(selection.analysis, position)
    if selection.gram is not None and not selection.anchor:
        return _describe_gram(selection, selection.gram)  # which only says why it is not counted
    if selection.places is not None:
        return _describe_passage(selection, selection.places, with_rule=False)
    return None


def boundary_string(analysis: Analysis, rule: int, max_symbols: int = 16) -> Html:
    """Return the rule's tᵢ with a line at the boundary, and up to `max_symbols` on each side of it."""
    left, right = analysis.t_parts(rule, max_symbols)
    return el("code.split", left, el("b", "│"), right)


def window_summary(selection: Selection) -> Html:
    """Return a sentence about the selected window, such as "The lowest rule that covers aba at position 4 is X5"."""
    slp = selection.analysis.slp
    start, stabber = selection.windows[0]
    interval = f", from {brief(stabber.start)} to {brief(stabber.end(slp))}"
    if "≈" in interval:  # rounded ends would say nothing
        interval = ""
    return el(
        "span",
        "The lowest rule that covers ",
        el("code", slp.show_text(start - 1, selection.analysis.q)),
        f" at {blocks.position_and_place(slp, start)} is ",
        rule_button(slp, stabber.rule),
        f"{interval}. It “stabs” this window.",
    )


def _fact_list(facts: Iterable[tuple[str, Content]]) -> Html:
    return el("dl.facts", (joined(el("dt", name), el("dd", value)) for name, value in facts))


def _short_rule_button(slp: SLP, rule: int) -> Html:
    return rule_button(slp, rule, _PREVIEW_SYMBOLS)


def _describe_rule(analysis: Analysis, rule: int) -> Content:
    """Describe a rule of the SLP, and its part in the algorithm if it has one."""
    slp = analysis.slp
    length = int(slp.lengths[rule])
    children = [joined(_short_rule_button(slp, child), " ") for child in slp.children(rule)]
    heading = el("h3", blocks.chip(slp, rule), " → ", children or el("code", slp.show_text(0, 1, rule=rule)))
    facts: list[tuple[str, Content]] = [
        ("text", passage(slp, int(slp.first_offsets[rule]), length, _PASSAGE_SYMBOLS)),
        ("length", blocks.number(length, max_digits=24)),
        (blocks.USES, blocks.number(int(slp.vocc[rule]), max_digits=24)),
        ("first at", describe_place(slp, int(slp.first_offsets[rule]) + 1)),
    ]
    notes = []
    if written_as := _rules_with_runs(slp, rule):
        facts.insert(0, ("written as", el("code.wrapping", "; ".join(written_as))))
    if int(slp.origin[rule]) in slp.written.doublings and not slp.cut[rule]:
        notes.append(
            "slpviz builds runs from doubling rules. This is one, and all the runs that share it count in its uses."
        )
    if analysis.is_vertex(rule):
        facts += _vertex_facts(analysis, rule)
    elif not analysis.no_trie_reason:
        notes.append("It is shorter than q, so no q-gram fits in it, and the counter passes it over.")
    if slp.cut[rule]:
        notes.append(
            f"slpviz added this helper to split a long rule into pairs, after its symbol {slp.cut[rule]:,}."
        )
    return [heading, _fact_list(facts), [el("p.faint", note) for note in notes]]


def _rules_with_runs(slp: SLP, rule: int) -> list[str]:
    """Return the author's rules with runs, such as "Y → X^300", for which this rule of the SLP stands."""
    grammar = slp.written
    bodies = grammar.as_written
    owners = bodies.owners(bodies.run_indexes)
    owners = owners[owners < bodies.rule_count]
    written = np.unique(owners[slp.rule_of[owners] == rule])[:_MAX_RULES_LISTED].tolist()
    return [f"{grammar.names[each]} → {grammar.show_body(each, _MAX_RULES_LISTED)}" for each in written]


def _vertex_facts(analysis: Analysis, rule: int) -> list[tuple[str, Content]]:
    """Return the facts about a rule that is a vertex of the neighbor graph."""
    slp, relation = analysis.slp, analysis.relation
    product = f"({brief(slp.vocc[rule])} − 1) × {brief(relation.label_lengths[rule])}"
    return [
        ("boundary tᵢ", boundary_string(analysis, rule)),
        ("label", el("code", analysis.label_text(rule))),
        ("follows", _list_rules(slp, relation.left_neighbors(rule))),
        ("leads to", _list_rules(slp, relation.right_neighbors(rule))),
        (blocks.DUP, f"{product} = {brief(analysis.dup_share(rule))}"),
    ]


def _list_rules(slp: SLP, rules: np.ndarray) -> Content:
    if not len(rules):
        return "none"
    buttons = [_short_rule_button(slp, rule) for rule in rules[:_MAX_RULES_LISTED]]
    if len(rules) > _MAX_RULES_LISTED:
        return [buttons, f" and {len(rules) - _MAX_RULES_LISTED:,} more"]
    return buttons


def _describe_rule_as_passage(slp: SLP, rule: int) -> Content:
    """Describe a box of the map by its text. That text may also occur in places where the rule is not used."""
    length = int(slp.lengths[rule])
    offset = int(slp.first_offsets[rule])
    uses = counted(int(slp.vocc[rule]), "time")
    return [
        el("h3", blocks.chip(slp, rule), f" {counted(length, unit(slp))}"),
        passage(slp, offset, length, _WRITTEN_RULE_SYMBOLS),
        el("p", f"This name stands for the passage {uses}, first at {describe_place(slp, offset + 1)}."),
    ]


def _describe_position(analysis: Analysis, position: int) -> Content:
    """Say which earlier place the text at this position is a copy of, if the grammar knows of one."""
    slp = analysis.slp
    place = blocks.position_and_place(slp, position)
    heading = el("h3", place[0].upper() + place[1:])
    copies = analysis.repeated.copies.within(position - 1, position)
    if not len(copies.rules):
        return [heading, el("p", "No earlier copy of the text here was found, beyond what chance explains.")]
    _, offset, length, source_offset = (int(column[0]) for column in copies)
    source = source_offset + 1
    source_end = source_offset + min(length, limits.Q.value)  # a longer passage cannot be selected
    to_source = {**select_change(f"span:{digits(source)}-{digits(source_end)}"), "range": None}
    return [
        heading,
        el("p", f"It is part of {counted(length, unit(slp))} that also occur earlier:"),
        passage(slp, offset, length, _PASSAGE_SYMBOLS),
        el("div.row", _place_button(f"Go to {describe_place(slp, source)}", to_source)),
    ]


def _place_button(label: str, change: controls.Change) -> Html:
    """Return a button whose label may wrap, since a record's name can be wider than the column."""
    return controls.button(label, change, "place")


def _describe_edge(selection: Selection, source: int, target: int) -> Content:
    """Show two overlapping windows that make this edge of the neighbor graph, and say why it exists."""
    analysis = selection.analysis
    slp = analysis.slp
    start, _ = selection.windows[0]
    case = analysis.relation.case(source, target) or DOWN
    shared = counted(analysis.q - 1, "symbol")
    return [
        el("h3", _short_rule_button(slp, source), " → ", _short_rule_button(slp, target)),
        _overlap(analysis, start, source, target),
        el("p", f"The windows at positions {brief(start)} and {brief(start + 1)} share {shared}."),
        el("p", el("b", controls.sentence(CASES[case])), " ", _edge_reason(slp, source, target, case)),
    ]


def _edge_reason(slp: SLP, source: int, target: int, case: int) -> str:
    """Return the sentence that says why the neighbor graph has an edge from the rule `source` to the rule `target`.

    `case` is `DOWN` if the window moves into the right child of `source`, and `UP` if it moves to an ancestor.
    """
    source_name, target_name = slp.name(source), slp.name(target)
    if case == DOWN:
        child = slp.name(slp.right[source])
        return (
            f"The window moves on into {child}, the right part of {source_name}. "
            f"The first q-gram there belongs to {target_name}."
        )
    child = slp.name(slp.left[target])
    return (
        f"The window moves past the end of {child}, whose last q-gram belongs to {source_name}. "
        f"{child} is the left part of {target_name}, so the next belongs to {target_name}."
    )


def _overlap(analysis: Analysis, start: int, source: int, target: int) -> Html:
    """Set the window at position `start` above the next one, with the shared symbols aligned and underlined.

    The rule `source` stabs the upper window and the rule `target` the lower. Each is named beside its window.
    """
    slp, q = analysis.slp, analysis.q
    max_symbols = 13
    first = slp.show_text(start - 1, 1, max_symbols=max_symbols) + slp.alphabet.separator
    shared = el("u", slp.show_text(start, q - 1, max_symbols=max_symbols))
    last = slp.alphabet.separator + slp.show_text(start - 1 + q, 1, max_symbols=max_symbols)
    return el(
        "div.overlap.mono",
        el("div", first, shared, " " * len(last), "  ", blocks.chip(slp, source)),
        el("div", " " * len(first), shared, last, "  ", blocks.chip(slp, target)),
    )


def _describe_window(selection: Selection) -> Content:
    """Say which rule stabs the window, and offer to select its q-gram."""
    analysis = selection.analysis
    start, stabber = selection.windows[0]
    summary = el("p", window_summary(selection))
    to_gram = None
    if analysis.q <= limits.Q.value:
        gram = analysis.slp.values(start - 1, min(analysis.q, _SELECTOR_SYMBOLS))
        to_gram = controls.button(
            "Mark every occurrence", select_change(gram_selector(analysis.slp, gram, start))
        )
    facts = (
        None
        if analysis.no_trie_reason
        else _fact_list([("boundary tᵢ", boundary_string(analysis, stabber.rule))])
    )
    return [el("h3", "Window"), summary, facts, el("div.row", to_gram)]


def _describe_passage(selection: Selection, places: Places, with_rule: bool) -> Content:
    """Say how often the passage occurs, and where its current occurrence is."""
    if not selection.anchor:
        return [el("h3", "Passage"), el("p", _ABSENT)]
    if not places.count:
        return [el("h3", "Passage"), el("p", _BARRED)]
    slp = selection.analysis.slp
    start, end = selection.anchor
    size = counted(places.length, unit(slp))
    which = "It is" if places.count == 1 else "This one is"
    around = None
    if with_rule:
        around = [", inside the rule ", rule_button(slp, listed_rule_around(slp, start, end))]
    return [
        el("h3", size if places.count == 1 else f"{counted(places.count, 'time')}, {size}"),
        passage(slp, start - 1, places.length, _PASSAGE_SYMBOLS),
        el("p", f"{which} at {describe_place(slp, start)}", around or "."),
    ]


def _describe_gram(selection: Selection, gram: np.ndarray) -> Content:
    """Show the q-gram's count as a sum over the rules that stab it, and link to its first occurrence."""
    slp = selection.analysis.slp
    matches = selection.matches
    assert matches is not None
    ellipsis = "…" if len(gram) > _GRAM_SYMBOLS else None
    heading = el("h3", el("code", slp.alphabet.show(gram[:_GRAM_SYMBOLS]), ellipsis))
    if not matches.total:
        return [heading, el("p", _BARRED if selection.analysis.windows.is_barred(gram) else _ABSENT)]
    first = int(matches.positions[0])
    to_first = select_change(f"position:{digits(first)}")
    paths = counted(len(matches.rules), "path")
    return [
        heading,
        el("p.sum", el("b", counted(matches.total, "occurrence")), " = ", _sum_over_rules(slp, matches)),
        el(
            "p.faint",
            f"Each occurrence counts for the lowest rule that covers it. The trie has it on {paths}.",
        ),
        el(
            "div.row",
            _place_button(f"First at {describe_place(slp, first)}", to_first),
            _map_button(),
        ),
    ]


def _sum_over_rules(slp: SLP, matches: Matches) -> Content:
    """Return a sum such as "2 from X5 + 1 from X6", with the largest terms first and the rest as one term."""
    rules, shares = matches.by_rule()
    largest = highest_first(shares, _MAX_RULES_LISTED).tolist()
    parts: list[Content] = []
    for index in largest:
        if parts:
            parts.append(" + ")
        parts.append(el("span.term", f"{brief(shares[index])} from ", _short_rule_button(slp, rules[index])))
    if len(rules) > _MAX_RULES_LISTED:
        rest = matches.total - int(shares[largest].sum())
        parts.append(f" + {brief(rest)} from {len(rules) - _MAX_RULES_LISTED:,} more")
    return parts

"""The Explore page: a tab for each stage. Only the one in view is computed."""

from collections.abc import Callable
from typing import NamedTuple

from slpviz.support.errors import SlpError
from slpviz.support.markup import el
from slpviz.views import controls, counts, dup, graphs, race, rounds, rules, steps
from slpviz.views.panel import Panel, Visit


class Stage(NamedTuple):
    name: str
    panel: Callable[[Visit], Panel]
    hint: str = ""


STAGES = {
    "tree": Stage(
        "Tree",
        graphs.tree,
        "The derivation tree: its leaves spell the text. Equal names are equal subtrees, which is the repetition "
        "that the algorithm will skip. Click a rule for its occurrences, or a symbol for its window.",
    ),
    "dag": Stage(
        "DAG",
        graphs.dag,
        "The same tree with each rule drawn once: the grammar as it is stored. A rule's vOcc is the number of "
        "paths that lead to it from the top.",
    ),
    "boundaries": Stage(
        "Strings tᵢ",
        rules.boundaries,
        "tᵢ is up to q − 1 symbols on each side of a rule's boundary, and holds exactly the q-grams that the rule "
        "stabs. Its label is tᵢ without the first q − 1 symbols. lm and rm stab the rule's first and last q-gram.",
    ),
    "window": Stage(
        "Window",
        graphs.window,
        "Slide a window of q symbols along the text. The lowest node that covers it all stabs it. Whenever that node "
        "changes, the neighbor graph on the right follows one edge.",
    ),
    "neighbors": Stage(
        "Neighbors",
        graphs.neighbors,
        "An edge X → Y means that somewhere X stabs one window and Y the next. The two share q − 1 symbols, so Y "
        "need not spell those again. Click an edge to see the overlap.",
    ),
    "steps": Stage("Steps", steps.panel),
    "trie": Stage(
        "Trie",
        graphs.trie,
        "A spanning tree of the neighbor graph, with each rule's label written once. Every path of q symbols is a "
        "q-gram, and counts as often as the weight under its last symbol.",
    ),
    "dup": Stage(
        "dup",
        dup.panel,
        "The trie is the text with its repeats cut out. A position is kept if the q-gram that ends there is stabbed "
        "by the first occurrence of a rule, and struck out if by a later one. Those struck out are dup(q,T).",
    ),
    "counts": Stage(
        "Counts",
        counts.panel,
        "Every distinct q-gram, with its count and its leftmost position; occurrences may overlap. Click one to "
        "see its count as a sum over rules, and to find it in the other stages.",
    ),
    "rules": Stage(
        "Rules",
        rules.table,
        "The rules as written. Search by name or by a piece of text, sort by a column, and click a rule to select it "
        "in every stage. The charts below show the grammar's shape, and where in the text it saves most.",
    ),
    "race": Stage(
        "Race",
        race.panel,
        "All methods give the same counts, by different routes. Time them on this grammar, at this q.",
    ),
    "repair": Stage(
        "Re-Pair",
        rounds.panel,
        "How this grammar was made. Re-Pair gives a name to a most frequent pair of neighbors and replaces it "
        "everywhere, until no pair occurs twice.",
    ),
}


def panel(visit: Visit) -> Panel:
    offered = {
        key: stage.name
        for key, stage in STAGES.items()
        if key != "repair" or visit.loaded.algorithm == "repair"
    }
    current = visit.view.choice("stage", list(offered))
    try:
        result = STAGES[current].panel(visit)
    except SlpError as error:
        reset = (
            controls.button("Reset this view", controls.selecting(None)) if visit.view.get("top") else None
        )
        result = Panel([controls.message(controls.sentence(str(error))), reset])
    tabs = controls.tabs(
        "Stage", "stage", offered, current, {"rows": None, "search": None, "sort": None, "step": None}
    )
    hint = el("p.hint", STAGES[current].hint) if STAGES[current].hint else el("p")
    result.body = [
        el("div.stages", tabs, controls.take_away(visit.view, bool(result.downloads))),
        hint,
        el("div", result.body),
    ]
    return result

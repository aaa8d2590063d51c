"""The Explore page. Its tabs are called *stages*, and only the one in view is computed.

To add a tab, write a function from a `Request` to a `Panel`. Give it a row in `STAGES`, `_TAB_TIPS` and docs/app.md.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

from slpviz.grammar import SLP
from slpviz.support.errors import SlpError
from slpviz.support.integers import digits
from slpviz.support.markup import Html, el
from slpviz.views import (
    boundaries,
    controls,
    counts,
    dup,
    graphs,
    race,
    repeats,
    rounds,
    rules,
    steps,
    text_map,
    trie,
)
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.panel import Panel, Request
from slpviz.views.view import View

# The stages form two groups. The header has a button for each, and the page shows the tabs of one.
TEXT = "The text"
ALGORITHM = "The algorithm"
GROUPS = (TEXT, ALGORITHM)

_MAX_SYMBOLS_TO_OPEN_ON_TREE = 500  # of a longer text, the map gives the better first picture
# Several stages use these parameters, each in its own sense, so they are cleared when the stage changes.
_LEAVE_STAGE: controls.Change = {"rows": None, "search": None, "sort": None, "step": None, "pair": None}


class Stage(NamedTuple):
    name: str  # on its tab
    panel: Callable[[Request], Panel]
    hint: str = ""  # the explanation under the tabs
    group: str = ALGORITHM


def _similarity(request: Request) -> Panel:
    from slpviz.views import collection  # it needs SciPy, which is slow to import

    return collection.panel(request)


# By the value of the parameter `stage`, in the order of the tabs.
STAGES = {
    "map": Stage("Map", text_map.panel, group=TEXT),
    "collection": Stage("Similarity", _similarity, group=TEXT),
    "repeats": Stage(
        "Repeats",
        repeats.panel,
        "Passages that occur more than once. Click one to see it on the map, or compare its copies side by side.",
        TEXT,
    ),
    "tree": Stage(
        "Tree",
        graphs.tree,
        "How the rules build the text (the derivation tree): each box joins the two below it, and the bottom row is "
        "the text. Boxes with the same name hold the same text, so it need be read only once. Click a box or a symbol.",
    ),
    "dag": Stage(
        "DAG",
        graphs.dag,
        "The tree with each rule drawn only once, which is how the text is stored (a directed acyclic graph, or DAG). "
        "A rule is used once for each way down to it from the top. Click a rule to see its uses.",
    ),
    "boundaries": Stage(
        "Strings tᵢ",
        boundaries.panel,
        "Every q-gram crosses the boundary between the two parts of some rule. So it is enough to read q − 1 symbols "
        "on each side of each boundary: that rule's boundary string, tᵢ. Click a row to see where its string lies.",
    ),
    "window": Stage(
        "Window",
        graphs.window,
        "Each window of q symbols belongs to the lowest rule that covers it, which is said to stab it. Slide the "
        "window with the arrows below. When it passes to another rule, the neighbor graph follows one arrow.",
    ),
    "neighbors": Stage(
        "Neighbors",
        graphs.neighbors,
        "Which rule comes after which (the neighbor graph). An arrow X → Y means that a window belongs to X, and the "
        "next to Y. The two overlap, so Y need not read the shared symbols again. Click an arrow to see the overlap.",
    ),
    "steps": Stage("Steps", steps.panel),
    "trie": Stage(
        "Trie",
        trie.panel,
        "All that has to be read, as one branching text (the trie). Each rule adds its few new symbols, its label, "
        "once. Any q symbols in a row are a q-gram, which counts as often as the × under its last. Click a symbol.",
    ),
    "dup": Stage(
        "dup",
        dup.panel,
        "Coloured symbols are read. Those struck out are skipped, because the rule that they belong to has been read "
        "before. The paper calls their number dup(q,T). Click a symbol to move the window there.",
    ),
    "counts": Stage(
        "Counts",
        counts.panel,
        "How often each short piece of the text occurs. A piece of q symbols is a q-gram, or in DNA a k-mer, and "
        "pieces may overlap. Choose what to count, then click a row to see where it occurs.",
        TEXT,
    ),
    "rules": Stage(
        "Rules",
        rules.panel,
        "The text is stored as rules, each of which gives a name to a passage, so that a repeat is written only once. "
        "Click a heading to sort by it, or a row to see the rule. The charts below show their lengths and uses.",
        TEXT,
    ),
    "race": Stage(
        "Race",
        race.panel,
        "Does reading less make counting faster? These methods all give the same counts, but read the whole text, the "
        "boundary strings or only the trie. Start the race to time them on this text, at this q.",
    ),
    "repair": Stage(
        "Re-Pair",
        rounds.panel,
        "How the rules were made. The compressor, Re-Pair, finds the most frequent pair of adjacent symbols, names it "
        "and replaces it everywhere, until no pair occurs twice. Press Next to watch.",
        TEXT,
    ),
}

# What each tab is for, on hover, since several are named by the paper's terms.
_TAB_TIPS = {
    "map": "The whole text at a glance, and a place to read it",
    "collection": "Which records are alike, and what tells them apart",
    "repeats": "The passages that occur more than once",
    "counts": "The most common words, k-mers and other short pieces",
    "rules": "The named passages in which the text is stored",
    "repair": "Watch the compressor make the rules, one at a time",
    "tree": "How the rules build the text",
    "dag": "The same tree, with each rule drawn only once",
    "boundaries": "The few symbols that have to be read in each rule",
    "window": "Slide along the text, and see which rule each piece belongs to",
    "neighbors": "Which rule comes after which",
    "steps": "Play the algorithm, step by step",
    "trie": "All that has to be read, as one branching text",
    "dup": "The symbols that counting can skip",
    "race": "Time the different ways of counting",
}


def available_stages(loaded: LoadedGrammar) -> list[str]:
    """Return the keys of this grammar's stages. Two of them apply only to some grammars."""
    records = loaded.slp().record_index if loaded.is_sound() else None
    applies = {"repair": loaded.algorithm == "repair", "collection": bool(records and records.count >= 2)}
    return [key for key in STAGES if applies.get(key, True)]


def current_stage(view: View, loaded: LoadedGrammar) -> str:
    """Return the key of the stage to show.

    A link that names no stage means the tree, and released links rely on that. The file named on the command
    line opens on its map instead, and several files on their comparison, unless the link has parameters that
    suggest the tree.
    """
    default = "tree"
    if loaded.is_opened_file:
        suggests_tree = any(map(view.get, ("select", "top", "toggled", "from"))) and not view.get("range")
        default = "tree" if suggests_tree else "map"
        if loaded.origin.is_file_set and not view.get("range") and "collection" in available_stages(loaded):
            default = "tree" if suggests_tree else "collection"
    return view.choice("stage", [default, *available_stages(loaded)])


def shows_selection(stage: str, view: View) -> bool:
    """Whether a stage depends on the selection. Repeats does only while it shows two copies side by side."""
    if stage == "repeats":
        return bool(view.get("pair"))
    return stage not in ("collection", "steps", "race", "repair")


def initial_parameters(slp: SLP, q: int, is_plain_text: bool = False) -> dict[str, str]:
    """Return the parameters with which the offline page or the widget of this grammar begins."""
    opens_on_map = is_plain_text or slp.length > _MAX_SYMBOLS_TO_OPEN_ON_TREE
    return {"q": digits(q), "stage": "map" if opens_on_map else "tree"}


def enter_group(group: str, current_group: str | None, view: View) -> controls.Change:
    """Return the change for a group's button in the header. `current_group` is None on the other pages.

    Those pages keep the parameter `stage`, so the visitor returns to that stage if it is in this group.
    """
    last_stage = STAGES.get(view.get("stage"))
    if current_group == group or (last_stage is not None and last_stage.group == group):
        return {"page": None}
    return {**_enter_stage("map" if group == TEXT else "tree"), "page": None}


def _enter_stage(key: str) -> controls.Change:
    """Return the change for a tab. A `branch` outside Similarity means that a phrase led there, so others clear it."""
    change = {**_LEAVE_STAGE, "stage": key}
    return change if key == "collection" else {**change, "branch": None}


def panel(request: Request) -> Panel:
    """Return the current stage's panel, with the tabs and the stage's hint above it."""
    stage_key = current_stage(request.view, request.loaded)
    stage = STAGES[stage_key]
    try:
        result = stage.panel(request)
    except SlpError as error:
        result = _error_panel(error, request.view)
    available = tuple(available_stages(request.loaded))
    tabs = _tabs(available, stage_key)
    way_back = (
        _way_back_to_similarity(request.view) if stage_key == "map" and "collection" in available else None
    )
    result.body = [
        el("div.stages", tabs, way_back, controls.share_buttons(request.view, can_download=True)),
        el("p.hint", stage.hint) if stage.hint else el("p"),
        el("div", result.body),
    ]
    return result


@functools.cache
def _tabs(available: tuple[str, ...], current: str) -> Html:
    """Return a tab for each of the available stages in the current one's group."""
    buttons = (
        controls.tab(STAGES[key].name, _enter_stage(key), key == current, title=_TAB_TIPS[key])
        for key in available
        if STAGES[key].group == STAGES[current].group
    )
    return el("div.tabs", buttons, role="group", aria_label="Stage")


def _way_back_to_similarity(view: View) -> Html | None:
    """Return a button for the Map tab, if a click in Similarity led there."""
    if not (view.get("branch") or view.get("pair")):
        return None
    change = {**controls.select_change(None), "stage": "collection", "list": None, "hits": None}
    return controls.button("‹ Back to Similarity", change, "primary.way-back")


def _error_panel(error: SlpError, view: View) -> Panel:
    """Say why the stage cannot be shown. The link's `top` may name no node of the tree, so offer to clear it."""
    reset = (
        controls.button("Reset this view", controls.select_change(selector=None)) if view.get("top") else None
    )
    return Panel([controls.message(controls.sentence(str(error))), reset])

"""The top of every page: what is open and how it was read, the buttons for the pages, q, and the headline figures."""

from slpviz.analysis import MAX_EXAMPLE_SYMBOLS
from slpviz.support.errors import SlpError
from slpviz.support.integers import digits
from slpviz.support.markup import Content, Html, el
from slpviz.support.visible import shortened
from slpviz.views import blocks, controls, explore, reading_options
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.view import View
from slpviz.views.workspace import Workspace

PAGES = {"explore": "Explore", "learn": "Learn", "debug": "Debug", "compare": "Compare", "help": "Help"}

_PAGE_TIPS = {
    explore.TEXT: "What is in the text: what repeats, what is unusual, and where",
    explore.ALGORITHM: "How the pieces of the text are counted on its grammar, stage by stage",
    "learn": "A lesson on the algorithm, with questions",
    "debug": "Find the faults in a grammar, or check it against its original text",
    "compare": "See what changed in another version of the text, or compare grammars",
    "help": "The terms, the map and its gestures",
}
_STAGES_WITHOUT_Q = ("collection", "repeats", "repair")
_MAX_NAME_WIDTH = 60  # characters


def top(view: View, workspace: Workspace, q: int) -> Html:
    """Return the header of a page on which an input is open."""
    loaded = workspace.loaded(view)
    page = view.choice("page", list(PAGES))
    stage = explore.current_stage(view, loaded) if page == "explore" else None
    group = explore.STAGES[stage].group if stage else None
    has_figures = group == explore.ALGORITHM
    uses_q = loaded.is_sound() and page != "help" and _depends_on_q(stage, view, loaded)
    navigation = [
        _page_buttons(view, page, group),
        _q_chooser(view, q, explains_q=not has_figures) if uses_q else None,
        _figures(loaded, q) if has_figures else None,
    ]
    if workspace.fixed_grammar:  # in a notebook or the offline page, there is nothing else to open
        return el("div.top", el("div.row.wide", navigation, _help_button(page)))
    options = reading_options.row(view, workspace, loaded) if view.get("options") else None
    return el(
        "div.top",
        el("div.row.input", _input(view, workspace, loaded), _help_button(page)),
        el("div", options),
        el("div.row.wide", navigation),
    )


def _depends_on_q(stage: str | None, view: View, loaded: LoadedGrammar) -> bool:
    if stage == "map":
        return loaded.slp().length <= MAX_EXAMPLE_SYMBOLS or view.get("paint") == "dup"
    return stage not in _STAGES_WITHOUT_Q


def _input(view: View, workspace: Workspace, loaded: LoadedGrammar) -> Content:
    """Return the input's name and how it was read, with a button to change each."""
    origin = loaded.origin
    name = el("b", shortened(origin.name, _MAX_NAME_WIDTH))
    home = controls.button("slpviz", {"choose": "1"}, "brand", title="Go to the first screen")
    open_another = controls.button("Open another…", {"choose": "1"})
    if loaded.is_sample:
        return [home, el("span.what", name), open_another]
    reading = f"read as {origin.description}" if origin.description else "could not be read"
    shows_options = bool(view.get("options"))
    options_button = controls.button(
        "Read it differently",
        {"options": None if shows_options else "1"},
        aria_expanded=controls.aria_bool(shows_options),
    )
    return [home, el("span.what", name, " ", el("span.faint", reading)), options_button, open_another]


def _help_button(page: str) -> Html:
    button = controls.tab("Help", {"page": "help"}, page == "help", title=_PAGE_TIPS["help"])
    return el("div.tabs.to-help", button)


def _page_buttons(view: View, page: str, current_group: str | None) -> Html:
    """Return a button for each page, except that Explore has one for each of its groups of stages."""
    buttons = [
        controls.tab(
            group,
            explore.enter_group(group, current_group, view),
            group == current_group,
            title=_PAGE_TIPS[group],
        )
        for group in explore.GROUPS
    ]
    buttons += [
        controls.tab(name, {"page": key, "from": None, "rows": None}, key == page, title=_PAGE_TIPS[key])
        for key, name in PAGES.items()
        if key not in ("explore", "help")
    ]
    return el("div.tabs", buttons, role="group", aria_label="Page")


def with_q(view: View, q: int) -> controls.Change:
    """Return the change that sets q. It clears a selected edge or q-gram, since those belong to one q."""
    change: dict[str, str | None] = {"step": None, "rows": None}
    if view.get("select").startswith(("edge:", "gram")):
        change["select"] = None
    change["q"] = digits(q)
    return change


def _q_chooser(view: View, q: int, explains_q: bool) -> Html:
    """Return the field for q. The words that explain it are left out where the figures need the room."""
    width = min(12, len(digits(q)))
    return el(
        "div.q",
        el("span.faint", "Count pieces of length") if explains_q else None,
        controls.field("q =", "q", digits(q), also=with_q(view, q), size=width),
        controls.button("−", with_q(view, q - 1) if q > 1 else None, aria_label="Lower q"),
        controls.button("+", with_q(view, q + 1), aria_label="Raise q"),
        title="q is the length of the pieces of text that are counted, which are called q-grams",
    )


def _figures(loaded: LoadedGrammar, q: int) -> Content:
    try:
        return blocks.figures(loaded.analysis(q))
    except SlpError:  # the body says what is wrong
        return None

"""The entry points for the shells: apply a click to the view, and make the header and the body that show it."""

import contextlib

from slpviz.analysis.selection import Selection
from slpviz.stages.boundaries import checked_q
from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import parse_integer
from slpviz.support.markup import Content, Html, el
from slpviz.views import compare, controls, debug, explore, first_screen, help, learn, reading_options
from slpviz.views.header import PAGES, top
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.panel import Panel, Request
from slpviz.views.view import View
from slpviz.views.workspace import ACTION_KEYS, Workspace

# Debug and Help are not here: they also work with a broken grammar, for which there can be no `Request`.
_PANEL_OF_PAGE = {"explore": explore.panel, "learn": learn.panel, "compare": compare.panel}
_DEFAULT_Q = 3
_MAX_NOTICES = 3  # more would push the page out of view; Debug lists all of a grammar's


def apply_change(change: controls.Change, workspace: Workspace) -> dict[str, str]:
    """Return the URL's parameters after a click has made this change to the view that was last shown.

    One-off actions, such as starting a race, are no part of the view. They are put into `workspace.actions`.
    """
    workspace.actions = {key: change[key] or "" for key in ACTION_KEYS if key in change}
    view = workspace.last_view
    pasted = workspace.actions.get("paste", "")
    if (
        pasted.strip() and not workspace.fixed_grammar
    ):  # the lesson's last step asks for a grammar of one's own
        return {**workspace.add_pasted(pasted), "page": "learn", "q": view.get("q")}
    was_first_screen = first_screen.is_shown(view, workspace)
    if not was_first_screen and not view.get("stage") and workspace.loaded(view).is_opened_file:
        # Name the stage, or a selection on the map would switch to the tree. See `explore.current_stage`.
        change = {"stage": explore.current_stage(view, workspace.loaded(view)), **change}
    parameters = view.changed({key: value for key, value in change.items() if key not in ACTION_KEYS})
    if not parameters and not was_first_screen and not workspace.fixed_grammar:
        return {"stage": "tree"}  # the same picture as before, where no parameters would be the first screen
    return parameters


def q_of(view: View) -> tuple[int, list[str]]:
    """Return the view's q and a list of warnings. An invalid q gives the default and one warning."""
    try:
        q = parse_integer(view.get("q", str(_DEFAULT_Q)), "q", limits.LENGTH_DIGITS.value)
        return checked_q(q), []
    except SlpError as error:
        return _DEFAULT_Q, [f"{error}. This is q = {_DEFAULT_Q}"]


def header(view: View, workspace: Workspace) -> Panel:
    """Return the top of the page."""
    if first_screen.is_shown(view, workspace):
        return Panel(first_screen.introduction(view))
    q, _ = q_of(view)
    return Panel(top(view, workspace, q), is_presenting=bool(view.get("present")))


def body(view: View, workspace: Workspace) -> Panel:
    """Return the page that the view names. A bad parameter or a broken grammar gives a panel with a message."""
    if first_screen.is_shown(view, workspace):
        return first_screen.panel(view)
    loaded = workspace.loaded(view)
    page = view.choice("page", list(PAGES))
    stage = explore.current_stage(view, loaded) if page == "explore" else None
    # Similarity has a q of its own, so the offline page need hold its views only once.
    q, warnings = (_DEFAULT_Q, []) if stage == "collection" else q_of(view)
    try:
        if page == "help":
            panel = help.panel()
        elif page == "debug":
            panel = debug.panel(view, workspace, loaded, q)
        else:
            if stage and explore.shows_selection(stage, view):
                selection = _parse_selection(view, loaded, q, warnings)
            else:
                selection = Selection(loaded.analysis(q))
            panel = _PANEL_OF_PAGE[page](Request(view, workspace, loaded, q, selection))
    except (SlpError, MemoryError) as error:
        panel = Panel(_error_message(error, view, workspace))
    messages = [controls.message(controls.sentence(warning), "warning") for warning in warnings]
    if page == "explore":
        messages += _notices(view, workspace)
    panel.is_presenting = bool(view.get("present"))
    panel.body = [el("div", messages), el("div", panel.body)]
    return panel


def _notices(view: View, workspace: Workspace) -> list[Html]:
    """Return what was assumed while the input was read, with a button for each option that a notice suggests."""
    if workspace.fixed_grammar:
        return []
    loaded = workspace.loaded(view)
    notices = list(loaded.notices)
    if (
        workspace.input_kind(view) in ("file", "text") and loaded.is_sound()
    ):  # rules have theirs in the editor
        notices += [notice.removeprefix("notice: ") for notice in loaded.slp().notices]
    return [
        controls.message(
            [controls.sentence(notice), reading_options.suggested_buttons(view, notice)], "aside"
        )
        for notice in notices[:_MAX_NOTICES]
    ]


def _parse_selection(view: View, loaded: LoadedGrammar, q: int, warnings: list[str]) -> Selection:
    """Return what the view selects. If the grammar has no such thing, select nothing and add to `warnings`."""
    analysis = loaded.analysis(q)
    try:
        selection = loaded.selection(analysis, view.get("select"))
        if view.get("at"):
            return selection.at(view.number("at", default=1, minimum=1))
        return selection
    except SlpError as error:
        warnings.append(f"nothing is selected: {error}")
        return Selection(analysis)


def _error_message(error: Exception, view: View, workspace: Workspace) -> Content:
    """Return the error as a message, with a button for each way on."""
    cause = "the server ran out of memory" if isinstance(error, MemoryError) else str(error)
    message = controls.message(controls.sentence(cause), "error")
    loaded = workspace.loaded(view)
    if loaded.is_sound():
        return message
    buttons = []
    with contextlib.suppress(SlpError):
        loaded.grammar()  # raises if it cannot even be read
        buttons.append(controls.button("See all its faults in Debug", {"page": "debug"}))
    kind = workspace.input_kind(view)
    if kind == "grammar" or (kind == "file" and buttons):
        as_text = reading_options.reread(view, "symbols", "characters")
        buttons.append(controls.button("It is no grammar: read it as text", as_text))
    else:
        buttons += reading_options.suggested_buttons(view, cause)
    return [message, el("div.row", buttons)]

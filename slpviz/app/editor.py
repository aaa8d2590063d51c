"""The editor in the sidebar, for a sample, typed rules or a typed text. A file has no sidebar.

Changes flow both ways. When a widget changes, its `_on_…` callback puts the new input into the URL. When the URL
changes by itself, `_fill_widgets` updates the widgets. Each widget's value is `st.session_state[key]`.
"""

import contextlib
from collections.abc import Hashable

import streamlit as st

from slpviz.app import session
from slpviz.formats.samples import samples
from slpviz.support.errors import SlpError
from slpviz.support.markup import el
from slpviz.views import controls, first_screen
from slpviz.views.view import PORTABLE_KEYS, SOURCE_KEYS, View

_TYPED_RULES = "(your own)"  # stands among the samples once the visitor has edited the rules
_RULES_HELP = """One rule a line: `X3 -> X1 X2`. Put text in quotes: `A -> "the "`.
Textbook rules (`S -> aAbA`), powers (`B -> A^1000`) and pasted LaTeX work too."""
_HOW_TO_APPLY = "An edit applies when you press Ctrl+Enter, or click outside the box."

_MAX_STATUS_LINES = 6  # the sidebar has little space, and a grammar can have many notices
_MAX_EDITED_TEXT_LENGTH = 5_000  # characters; a longer text is there to be explored, and gets the whole width
# In the session's state: the `state_of` the view that the widgets agree with.
_SHOWN_STATE_KEY = "edited"


def state_of(view: View) -> Hashable:
    """Return a key that changes whenever the sidebar has to be built again."""
    return first_screen.is_shown(view, session.workspace()), *map(view.get, SOURCE_KEYS)


def is_shown() -> bool:
    """Whether the last call of `show` made a sidebar."""
    return _SHOWN_STATE_KEY in st.session_state


def show(view: View) -> None:
    """Show the sidebar, if this view's input can be edited."""
    workspace = session.workspace()
    kind = workspace.input_kind(view)
    if first_screen.is_shown(view, workspace) or kind == "file":
        st.session_state.pop(_SHOWN_STATE_KEY, None)  # widgets that are left out forget their values
        return
    if st.session_state.get(_SHOWN_STATE_KEY) != state_of(view):
        _fill_widgets(view)
    if kind != "text":
        with st.sidebar:
            _show_rules_editor(view)
    elif len(st.session_state.get("text", "")) <= _MAX_EDITED_TEXT_LENGTH:
        with st.sidebar:
            st.text_area("Your text", key="text", height=300, on_change=_on_text_edited)
            st.caption(_HOW_TO_APPLY)
    else:
        st.session_state.pop(_SHOWN_STATE_KEY, None)


def _show_rules_editor(view: View) -> None:
    options = list(samples())
    if session.workspace().typed_rules is not None:
        options.append(_TYPED_RULES)
    st.selectbox("Sample", options, key="sample", on_change=_on_sample_chosen)
    st.text_area("Rules", key="rules", height=300, on_change=_on_rules_edited, help=_RULES_HELP)
    with st.container():
        for severity, message in _status_lines(view)[:_MAX_STATUS_LINES]:
            role = "alert" if severity == "error" else "status"
            st.html(el(f"div.status.{severity}", controls.sentence(message), role=role))
    st.caption(_HOW_TO_APPLY)


def _status_lines(view: View) -> list[tuple[str, str]]:
    """Return the rules' error or their notices, each with its severity. There are none while the rules are read."""
    if not session.workspace().has_loaded(view):
        return []
    try:
        slp = session.workspace().loaded(view).slp()
    except SlpError as error:
        return [("error", str(error))]
    lines = [("notice", notice.removeprefix("notice: ")) for notice in slp.notices]
    if slp.format not in (None, "slp"):
        lines.append(("info", f"These rules were read in the format {slp.format}."))
    return lines


def _fill_widgets(view: View) -> None:
    """Put the view's input into the widgets, after a link, a click or the browser's Back button has changed it."""
    state = st.session_state
    workspace = session.workspace()
    state[_SHOWN_STATE_KEY] = state_of(view)
    kind = workspace.input_kind(view)
    typed = ""
    with contextlib.suppress(SlpError):  # the page reports a damaged link
        typed = workspace.typed_of(view)
    if kind == "text":
        state["text"] = typed
    elif kind == "grammar":
        workspace.typed_rules = typed
        state["sample"] = _TYPED_RULES
        state["rules"] = typed
    else:
        state["sample"] = view.choice("sample", list(samples()))
        state["rules"] = samples()[state["sample"]]


def _on_rules_edited() -> None:
    st.session_state["sample"] = _TYPED_RULES
    _show_edited(session.workspace().add_typed(st.session_state["rules"], "grammar"))


def _on_sample_chosen() -> None:
    workspace = session.workspace()
    sample = st.session_state["sample"]
    if sample == _TYPED_RULES:
        st.session_state["rules"] = workspace.typed_rules or ""
        _on_rules_edited()
    else:
        st.session_state["rules"] = samples()[sample]
        _show_edited({"sample": sample})


def _on_text_edited() -> None:
    workspace = session.workspace()
    options = {key: workspace.last_view.get(key) for key in ("algorithm", "symbols", "records")}
    _show_edited(workspace.add_typed(st.session_state["text"], "text") | options)


def _show_edited(source: dict[str, str]) -> None:
    """Go to the edited input, and keep only those parameters that still make sense for it."""
    workspace = session.workspace()
    kept = {key: workspace.last_view.get(key) for key in PORTABLE_KEYS}
    session.navigate(source | kept)
    st.session_state[_SHOWN_STATE_KEY] = state_of(workspace.last_view)

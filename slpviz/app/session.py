"""The visitor's view and workspace, in Streamlit's keeping."""

from collections.abc import Mapping

import streamlit as st

from slpviz.views.view import PORTABLE_KEYS, View
from slpviz.views.workspace import Workspace

# Asked for by a click, and never by a link.
_ONCE = ("answer", "race", "drop", "download")


def view() -> View:
    workspace().shown = View(st.query_params.to_dict())
    return workspace().shown


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]


def change(change: Mapping[str, str | None]) -> None:
    workspace().once = {key: change[key] or "" for key in _ONCE if key in change}
    _show(workspace().shown.changed({key: value for key, value in change.items() if key not in _ONCE}))


def change_source(source: Mapping[str, str]) -> None:
    workspace().version += 1
    _show(View(source).changed({key: workspace().shown.get(key) for key in PORTABLE_KEYS}))


def _show(parameters: dict[str, str]) -> None:
    """Changes build on the view last shown, not on the address, which lags when two come close together."""
    workspace().shown = View(parameters)
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)

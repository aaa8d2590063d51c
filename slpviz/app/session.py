"""The visitor's view and workspace, in Streamlit's keeping."""

from collections.abc import Mapping

import streamlit as st

from slpviz.views import content
from slpviz.views.view import PORTABLE_KEYS, View
from slpviz.views.workspace import Workspace


def view() -> View:
    workspace().shown = View(st.query_params.to_dict())
    return workspace().shown


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]


def change(change: Mapping[str, str | None]) -> None:
    _show(content.after(change, workspace()))


def change_source(source: Mapping[str, str], on_map: bool = False) -> None:
    workspace().version += 1
    kept = {key: workspace().shown.get(key) for key in PORTABLE_KEYS}
    _show(View(source).changed(kept | {"stage": "map"} if on_map else kept))


def _show(parameters: dict[str, str]) -> None:
    """Changes build on the view last shown, not on the address, which lags when two come close together."""
    workspace().shown = View(parameters)
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)

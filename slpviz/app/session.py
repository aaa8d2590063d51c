"""One visitor's state: the view, which is kept in the URL, and the workspace, which Streamlit keeps.

The *workspace* holds all that the URL does not, such as uploads, long texts and the loaded grammar.
"""

from collections.abc import Mapping

import streamlit as st

from slpviz.views import content
from slpviz.views.view import View
from slpviz.views.workspace import Workspace


def workspace() -> Workspace:
    """Return this visitor's workspace, which is made on first use."""
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]


def view_from_url() -> View:
    """Return the view that the URL names, and record it as the one that is shown."""
    view = View(st.query_params.to_dict())
    workspace().last_view = view
    return view


def apply_change(change: Mapping[str, str | None]) -> None:
    """Go to the view that a click asks for. `change` holds the parameters that the clicked element carries."""
    navigate(content.apply_change(change, workspace()))


def navigate(parameters: dict[str, str]) -> None:
    """Make these the parameters of the view and of the URL. Those that are empty are left out.

    The next change builds on the workspace's `last_view`. The URL lags when two changes come close together.
    """
    parameters = {key: value for key, value in parameters.items() if value}
    workspace().last_view = View(parameters)
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)

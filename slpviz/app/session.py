"""One visitor's state: the view, which is kept in the URL, and the workspace and the jobs, which Streamlit keeps.

The *workspace* holds all that the URL does not, such as uploads, long texts and the loaded grammar. Whatever leads to
another view also abandons the jobs that this view has no use for.
"""

from collections.abc import Callable, Hashable, Mapping

import streamlit as st

from slpviz.app.jobs import Job, Jobs
from slpviz.views import content, first_screen
from slpviz.views.view import View
from slpviz.views.workspace import Workspace

_OPENING_JOB = "opening"


def workspace() -> Workspace:
    """Return this visitor's workspace, which is made on first use."""
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]


def jobs() -> Jobs:
    """Return this visitor's jobs."""
    if "jobs" not in st.session_state:
        st.session_state["jobs"] = Jobs()
    return st.session_state["jobs"]


def input_key(view: View) -> Hashable:
    """Return a key that is the same for all views of one input. The first screen's is None."""
    return None if first_screen.is_shown(view, workspace()) else workspace().input_key(view)


def view_from_url() -> View:
    """Return the view that the URL names, and record it as the one that is shown."""
    view = View(st.query_params.to_dict())
    if view != workspace().last_view:  # such as after the browser's Back button
        abandon_view()
    workspace().last_view = view
    jobs().loading.serve(input_key(view))
    jobs().downloads.serve(input_key(view))
    return view


def abandon_view() -> None:
    """Stop making the view, and drop the actions that were asked of it. The next rerun begins afresh."""
    jobs().of_view.abandon()
    workspace().actions = {}


def apply_change(change: Mapping[str, str | None]) -> None:
    """Go to the view that a click asks for. `change` holds the parameters that the clicked element carries."""
    abandon_view()
    view = workspace().last_view
    is_loading = input_key(view) is not None and not workspace().has_loaded(view)
    _set_parameters(
        content.apply_change(change, workspace().while_loading(view) if is_loading else workspace())
    )


def navigate(parameters: dict[str, str]) -> None:
    """Go to the view with these parameters."""
    abandon_view()
    _set_parameters(parameters)


def navigate_when_known(find_parameters: Callable[[], dict[str, str]]) -> None:
    """Go to a view whose parameters take work to find. Until then the present view stays, and can be left."""
    abandon_view()
    jobs().of_view.job(_OPENING_JOB, "reading your input", find_parameters)


def opening_job() -> Job[dict[str, str]] | None:
    """Return the job that `navigate_when_known` has started, until `finish_opening` has taken its result."""
    return jobs().of_view.find(_OPENING_JOB)


def finish_opening(job: Job[dict[str, str]]) -> None:
    abandon_view()  # first, so that a job that has failed is reported only once
    _set_parameters(job.result())


def _set_parameters(parameters: dict[str, str]) -> None:
    """Make these the parameters of the view and of the URL. Those that are empty are left out.

    The next change builds on the workspace's `last_view`. The URL lags when two changes come close together.
    """
    parameters = {key: value for key, value in parameters.items() if value}
    workspace().last_view = View(parameters)
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)

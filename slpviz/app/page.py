"""The page in Streamlit: the editor, the two viewers, the uploaders and the charts.

All that can be slow is done by `jobs`: loading the input, and then making the header, the body and the charts. If one
of the first three lasts, a page to wait on is shown. The rerun that follows the job replaces it.
"""

import sys
import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from slpviz.app import downloads, drop_zone, editor, session, uploaders, viewer, waiting, warming
from slpviz.app.jobs import Job
from slpviz.drawing.charts import Spec
from slpviz.support import limits, progress
from slpviz.support.errors import SlpError
from slpviz.views import content, controls, first_screen
from slpviz.views.panel import Panel
from slpviz.views.view import View

_CHART_DELAY_SECONDS = 0.08  # lets the browser paint the answer before charts keep it busy
_EDITOR_STATE_KEY = "sidebar"  # in the session's state: the `editor.state_of` the view that the sidebar shows
_EDITOR_WAITS_KEY = "sidebar waits"  # in the session's state: whether it was built before its input was read
_SHOWN_KEY = "shown"  # in the session's state: the `_Shown` of the body that the browser has, if it has one
_PREPARING = "preparing this view"


class _Shown(NamedTuple):
    input_key: Hashable
    view: View


class _Made(NamedTuple):
    """As much of the page as is ready, and the job that the rest waits for."""

    header: Panel | None = None
    body: Panel | None = None
    slow_job: Job[Any] | None = None


def show() -> None:
    """Build the whole page. Streamlit calls this for each new visitor, and after each change in the sidebar."""
    sys.set_int_max_str_digits(0)  # limits.LENGTH_DIGITS bounds the numbers instead
    progress.switch_threads_often()
    if limits.is_hosted():  # a traceback shows the server's paths
        st.set_option("client.showErrorDetails", "none")
    st.set_page_config(page_title="slpviz", layout="wide")
    warming.start()  # unless `slpviz app` has
    with session.jobs().attended():
        view = session.view_from_url()
        is_loading = _load(view) is not None  # first, since the sidebar tells what is wrong with the rules
        viewer.prepare_page()
        editor.show(view)
        st.session_state[_EDITOR_STATE_KEY] = editor.state_of(view)
        st.session_state[_EDITOR_WAITS_KEY] = is_loading and editor.is_shown()
        _show_main_area()


@st.fragment
def _show_main_area() -> None:
    """Build all but the sidebar. This is a fragment, so a click in a viewer reruns nothing else."""
    with session.jobs().attended():
        view = session.view_from_url()
        if editor.state_of(view) != st.session_state[_EDITOR_STATE_KEY]:  # the click led to another input
            st.rerun()
        try:
            made = _make(view)
        except progress.Abandoned:  # by an earlier rerun, which Streamlit had not quite stopped
            st.rerun()
        if st.session_state[_EDITOR_WAITS_KEY] and session.workspace().has_loaded(view):
            st.rerun()
        overlay = st.container(key="waiting")
        if made.slow_job:
            _show_page_to_wait_on(view, made.header, made.slow_job, overlay.empty())
        else:
            assert made.body
            _show_page(view, made.header, made.body, overlay)


def _load(view: View) -> Job[None] | None:
    """Have the view's input read, and compressed if it is a text. Return the job that does so, if it is slow."""
    workspace = session.workspace()
    if first_screen.is_shown(view, workspace) or workspace.has_loaded(view):
        return None

    def load() -> None:
        workspace.loaded(view)

    job = session.jobs().loading.job("input", "reading your input", load)
    if not waiting.ends_soon(job):
        return job
    session.jobs().loading.forget_ended()
    job.result()  # raises if it failed
    return None


def _make(view: View) -> _Made:
    """Make the header and the body, as far as that is quick."""
    workspace = session.workspace()
    jobs = session.jobs().of_view
    if opening := session.opening_job():
        if not waiting.ends_soon(opening):
            return _Made(slow_job=opening)
        session.finish_opening(opening)
        st.rerun()
    if loading := _load(view):
        return _Made(slow_job=loading)
    header = jobs.job("header", _PREPARING, partial(content.header, view, workspace))
    if not waiting.ends_soon(header):
        return _Made(slow_job=header)
    body = jobs.job("body", _PREPARING, partial(content.body, view, workspace))
    if not waiting.ends_soon(body):
        return _Made(header.result(), slow_job=body)
    return _Made(header.result(), body.result())


def _show_page_to_wait_on(view: View, header: Panel | None, job: Job[Any], card: DeltaGenerator) -> None:
    """Show the job's progress, and the ways to go elsewhere. The last view of the same input stays, with its tabs."""
    shown = st.session_state.get(_SHOWN_KEY)
    backdrop: waiting.Backdrop
    if shown and shown.input_key == session.input_key(view):
        backdrop = "current" if shown.view == view else "outdated"
        _mount(view, header, None)
    else:
        backdrop = "empty"
        st.session_state[_SHOWN_KEY] = None
        _mount(view, header or content.header(view, session.workspace().while_loading(view)), Panel())
    if waiting.show_until_ended(job, backdrop, card):
        waiting.rerun_main_area()


def _show_page(view: View, header: Panel | None, body: Panel, overlay: DeltaGenerator) -> None:
    card = overlay.empty()
    waiting.clear(card)  # an empty placeholder would keep the last card until this rerun ends
    workspace = session.workspace()
    _mount(view, header, body)
    st.session_state[_SHOWN_KEY] = _Shown(session.input_key(view), view)
    drop_zone.forget_refusal()
    # Actions are what the last click asked for once, beyond changing the view.
    asked_to_download = "download" in workspace.actions
    workspace.actions = {}
    if not _show_charts(body, card):
        return
    session.jobs().of_view.forget_ended()
    if asked_to_download:
        q, _warnings = content.q_of(view)
        downloads.show(body, workspace.loaded(view), q, overlay)
    else:
        downloads.wait_for_all(card)


def _mount(view: View, header: Panel | None, body: Panel | None) -> None:
    """Show the two viewers, with the uploaders between them. A viewer that gets None keeps what it has."""
    workspace = session.workspace()
    is_first_screen = first_screen.is_shown(view, workspace)
    # Broken rules get no lesson, and need the sidebar to be put right.
    is_sound = not is_first_screen and workspace.has_loaded(view) and workspace.loaded(view).is_sound()
    viewer.style_frame(
        is_presenting=bool(view.get("present")),
        has_sidebar=editor.is_shown() and not (is_sound and view.get("page") == "learn"),
    )
    viewer.mount("header", header, session.apply_change)
    with st.container(key="above-body"):
        if is_first_screen or view.get("page") not in uploaders.PAGES_WITH_UPLOADER:
            drop_zone.show(is_first_screen)
        if not is_first_screen:
            uploaders.show_for_view(view)
    viewer.mount("body", body, session.apply_change)


def _show_charts(panel: Panel, card: DeltaGenerator) -> bool:
    """Show the panel's charts side by side. Return False if the visitor clicks before they are made."""
    if not panel.charts:
        return True
    job = session.jobs().of_view.job("charts", "making the charts", partial(_make_charts, panel.charts))
    if not waiting.show_until_ended(job, "current", card):
        return False
    time.sleep(max(0.0, _CHART_DELAY_SECONDS - job.seconds))
    for column, chart in zip(st.columns(len(panel.charts)), job.result(), strict=True):
        if isinstance(chart, str):
            column.text(chart)
        else:
            column.vega_lite_chart(spec=chart, width="stretch")
    return True


def _make_charts(makers: Sequence[Callable[[], Spec]]) -> list[Spec | str]:
    """Return each chart's specification, or the reason why it cannot be made."""
    charts: list[Spec | str] = []
    for make_spec in makers:
        try:
            charts.append(make_spec())
        except SlpError as error:
            charts.append(controls.sentence(str(error)))
    return charts

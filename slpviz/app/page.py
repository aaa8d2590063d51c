"""The page in Streamlit: the editor, the two viewers, the uploaders, downloads, charts and progress."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from slpviz import report
from slpviz.app import drop_zone, editor, session, uploaders, viewer, warming
from slpviz.support import limits, progress
from slpviz.support.errors import SlpError
from slpviz.views import content, controls, first_screen
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.panel import Panel
from slpviz.views.view import View

# A click gives up the GIL hundreds of times. Beside another visitor's long Python loop, it would wait
# Python's default of 5 ms to get it back each time.
_THREAD_SWITCH_SECONDS = 0.0002
_CHART_DELAY_SECONDS = 0.08  # lets the browser paint the answer before charts keep it busy
_PROGRESS_DELAY_SECONDS = 0.4  # quicker work shows no bar, which would only flicker
_PROGRESS_REFRESH_SECONDS = 0.15  # each update is a message to the browser
_EDITOR_STATE_KEY = "sidebar"  # in the session's state: the `editor.state_of` the view that the sidebar shows


def show() -> None:
    """Build the whole page. Streamlit calls this for each new visitor, and after each change in the sidebar."""
    sys.set_int_max_str_digits(0)  # limits.LENGTH_DIGITS bounds the numbers instead
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    if limits.is_hosted():  # a traceback shows the server's paths
        st.set_option("client.showErrorDetails", "none")
    st.set_page_config(page_title="slpviz", layout="wide")
    warming.start()  # unless `slpviz app` has
    viewer.prepare_page()
    view = session.view_from_url()
    editor.show(view)
    st.session_state[_EDITOR_STATE_KEY] = editor.state_of(view)
    _show_main_area()


@st.fragment
def _show_main_area() -> None:
    """Build all but the sidebar. This is a fragment, so a click in a viewer reruns nothing else."""
    view = session.view_from_url()
    if editor.state_of(view) != st.session_state[_EDITOR_STATE_KEY]:  # the click led to another input
        st.rerun()
    workspace = session.workspace()
    is_first_screen = first_screen.is_shown(view, workspace)
    with st.container(key="waiting"):
        if not is_first_screen and not workspace.has_loaded(view):
            _load_with_progress(view)
    # Broken rules get no lesson, and need the sidebar to be put right.
    is_in_lesson = view.get("page") == "learn" and not is_first_screen and workspace.loaded(view).is_sound()
    viewer.style_frame(is_presenting=bool(view.get("present")), is_in_lesson=is_in_lesson)
    viewer.mount("header", content.header(view, workspace), session.apply_change)
    above_body = st.container(key="above-body")
    with above_body:
        if is_first_screen or view.get("page") not in uploaders.PAGES_WITH_UPLOADER:
            drop_zone.show(is_first_screen)
        if not is_first_screen:
            uploaders.show_for_view(view)
    with _showing_progress(above_body):
        panel = content.body(view, workspace)
        viewer.mount("body", panel, session.apply_change)
        # Actions are what the last click asked for once, beyond changing the view.
        asked_to_download = "download" in workspace.actions
        workspace.actions = {}
        _show_charts(panel)
    if asked_to_download:
        loaded = workspace.loaded(view)
        q, _warnings = content.q_of(view)
        _show_downloads(panel, loaded, q)


def _load_with_progress(view: View) -> None:
    """Read the view's input, and compress it if it is a text. A spinner appears if that takes a while."""
    with st.spinner("Reading your input…"), _showing_progress(st.container()):
        session.workspace().loaded(view).is_sound()


@st.dialog("Download")
def _show_downloads(panel: Panel, loaded: LoadedGrammar, q: int) -> None:
    """Show the download buttons in a dialog. If they stood on the page, every click would rebuild them."""
    for notice in panel.font_notices():
        st.text(notice)
    for subject, downloads in report.downloads(loaded, q, panel).items():
        st.text(subject)
        with st.container(horizontal=True):
            for label, file_name, make_content in downloads:
                full_name = f"{controls.file_stem(loaded.title)}-{file_name}"
                st.download_button(
                    label, make_content, full_name, key=f"get {subject} {label}", on_click="ignore"
                )


def _show_charts(panel: Panel) -> None:
    """Show the panel's charts side by side. One that cannot be made is replaced by the reason."""
    if not panel.charts:
        return
    time.sleep(_CHART_DELAY_SECONDS)
    for column, make_spec in zip(st.columns(len(panel.charts)), panel.charts, strict=True):
        try:
            column.vega_lite_chart(spec=make_spec(), width="stretch")
        except SlpError as error:
            column.text(controls.sentence(str(error)))


@contextmanager
def _showing_progress(container: st.delta_generator.DeltaGenerator) -> Iterator[None]:
    """Show the library's progress as a bar in `container`, if the work lasts long enough.

    Each update is also the moment at which Streamlit stops work that a newer click has made stale.
    """
    next_update = time.monotonic() + _PROGRESS_DELAY_SECONDS
    bar = None

    def update(activity: str, fraction: float | None) -> None:
        nonlocal next_update, bar
        if time.monotonic() < next_update:
            return
        if bar is None:
            bar = container.empty()
        bar.progress(min(fraction or 0.0, 1.0), f"{activity.capitalize()}…")
        next_update = time.monotonic() + _PROGRESS_REFRESH_SECONDS

    with progress.listening(update):
        yield
    if bar is not None:
        bar.empty()

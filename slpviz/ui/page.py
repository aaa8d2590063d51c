"""The page in Streamlit: the sidebar, the two viewers, downloads, charts and progress."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.ui import compare, content, controls, debug, session, sidebar, viewer
from slpviz.ui.panel import Panel

_PATIENCE, _REFRESH = 0.4, 0.15  # seconds


def show() -> None:
    sys.set_int_max_str_digits(0)  # limits.LENGTH_DIGITS bounds the numbers instead
    st.set_page_config(page_title="slpviz", layout="wide")
    viewer.style_page()
    with st.sidebar:
        sidebar.inputs()
        status = st.container()
    with _progress_shown(status):
        sidebar.status(status)
    _main()


@st.fragment
def _main() -> None:
    """A click in the viewer reruns only this."""
    view, workspace = session.view(), session.workspace()
    head, extras, waiting = st.container(), st.container(), st.container()
    with _progress_shown(waiting):
        with head:
            viewer.mount("header", content.header(view, workspace), session.change)
        with extras:
            _WIDGETS.get(view.get("page"), lambda: None)()
        panel = content.body(view, workspace)
        viewer.mount("body", panel, session.change)
        workspace.once.clear()
        _downloads(panel, workspace.loaded(view).title)
        _charts(panel)


def _downloads(panel: Panel, title: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        for number, (subject, downloads) in enumerate(panel.downloads.items()):
            with st.popover(
                f"Download {subject[0].lower()}{subject[1:]}", type="tertiary", icon=":material/download:"
            ):
                for label, file_name, make in downloads:
                    name = f"{controls.file_stem(title)}-{file_name}"
                    st.download_button(
                        label, make, name, key=f"get {number} {label}", on_click="ignore", width="stretch"
                    )


def _charts(panel: Panel) -> None:
    for column, make in zip(st.columns(len(panel.charts) or 1), panel.charts, strict=False):
        try:
            column.vega_lite_chart(spec=make(), width="stretch")
        except SlpError as error:
            column.text(controls.sentence(str(error)))


@contextmanager
def _progress_shown(where: st.delta_generator.DeltaGenerator) -> Iterator[None]:
    """Each update is also the moment at which Streamlit stops work that a newer click has made stale."""
    due, bar = time.monotonic() + _PATIENCE, None

    def update(activity: str, fraction: float) -> None:
        nonlocal due, bar
        if time.monotonic() >= due:
            bar = bar or where.empty()
            bar.progress(fraction, f"{activity.capitalize()}…")
            due = time.monotonic() + _REFRESH

    with progress.listening(update):
        yield
    if bar:
        bar.empty()


_WIDGETS: dict[str, Callable[[], None]] = {"debug": debug.widgets, "compare": compare.widgets}

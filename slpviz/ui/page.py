"""The page: the sidebar, a header with q and the figures, and one of four bodies."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from slpviz.drawing import blocks
from slpviz.drawing.focus import Focus
from slpviz.stages.boundaries import checked_q
from slpviz.support import limits, progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import digits, parse_integer
from slpviz.support.markup import Content, el
from slpviz.ui import compare, controls, debug, explore, learn, session, sidebar, viewer
from slpviz.ui.panel import Panel, Visit
from slpviz.ui.view import View
from slpviz.ui.workspace import Loaded

PAGES = {"explore": "Explore", "learn": "Learn", "debug": "Debug", "compare": "Compare"}
_DEFAULT_Q = 3
_PATIENCE, _REFRESH = 0.4, 0.15  # seconds
_PICTURE_OF_EACH_Q = {"step": None, "rows": None}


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
    loaded, page = workspace.loaded(view), view.choice("page", list(PAGES))
    head, extras, waiting = st.container(), st.container(), st.container()
    with _progress_shown(waiting):
        q, problems = _q_of(view)
        with head:
            viewer.mount("header", Panel(_header(view, loaded, page, q)), session.change)
        with extras:
            _WIDGETS.get(page, lambda: None)()
        try:
            panel = (
                debug.panel(view, workspace, loaded, q)
                if page == "debug"
                else _body(page, view, loaded, q, problems)
            )
        except (SlpError, MemoryError) as error:
            panel = Panel(_failure(error, loaded, page))
        notes = [controls.message(controls.sentence(problem), "warning") for problem in problems]
        panel.body = [el("div", notes), el("div", panel.body)]
        viewer.mount("body", panel, session.change)
        workspace.once.clear()
        _downloads(panel, loaded.title)
        _charts(panel)


def _body(page: str, view: View, loaded: Loaded, q: int, problems: list[str]) -> Panel:
    study = loaded.study(q)
    try:
        focus = loaded.focus(study, view.get("select"))
    except SlpError as error:
        focus = Focus(study)
        problems += [f"nothing is selected: {error}"] if page == "explore" else []
    return _BODIES[page](Visit(view, session.workspace(), loaded, q, focus))


def _q_of(view: View) -> tuple[int, list[str]]:
    try:
        return checked_q(parse_integer(view.get("q", str(_DEFAULT_Q)), "q", limits.LENGTH_DIGITS.value)), []
    except SlpError as error:
        return _DEFAULT_Q, [f"{error}. This is q = {_DEFAULT_Q}"]


def _header(view: View, loaded: Loaded, page: str, q: int) -> Content:
    def with_q(value: int) -> controls.Change:
        # An edge or a q-gram belongs to one q; a rule or a position can stay.
        kept = view.get("select").startswith(("rule:", "position:"))
        return {**_PICTURE_OF_EACH_Q, "select": view.get("select") if kept else None, "q": digits(value)}

    chooser = el(
        "div.q",
        controls.field("q =", "q", digits(q), also=with_q(q), size=min(12, max(2, len(digits(q))))),
        controls.button("−", with_q(q - 1) if q > 1 else None, aria_label="Lower q"),
        controls.button("+", with_q(q + 1), aria_label="Raise q"),
    )
    try:
        figures = blocks.figures(loaded.study(q)) if page != "learn" else None  # they would give answers away
    except SlpError:
        figures = None
    return el("div.row.wide", controls.tabs("Page", "page", PAGES, page), chooser, figures)


def _failure(error: Exception, loaded: Loaded, page: str) -> Content:
    cause = (
        "The server ran out of memory." if isinstance(error, MemoryError) else controls.sentence(str(error))
    )
    try:
        loaded.grammar()
        can_debug = page != "debug" and not loaded.is_sound()
    except SlpError:
        can_debug = False
    way_out = controls.button("See all its faults in Debug", {"page": "debug"}) if can_debug else None
    return [controls.message(cause, "error"), way_out]


def _downloads(panel: Panel, title: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for number, (subject, downloads) in enumerate(panel.downloads.items()):
            with st.popover(f"Download {subject}", type="tertiary", icon=":material/download:"):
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


_BODIES: dict[str, Callable[[Visit], Panel]] = {
    "explore": explore.panel,
    "learn": learn.panel,
    "compare": compare.panel,
}
_WIDGETS: dict[str, Callable[[], None]] = {"debug": debug.widgets, "compare": compare.widgets}

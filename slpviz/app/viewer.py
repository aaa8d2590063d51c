"""The one custom component: HTML made by the server, with viewers for the graphs in it."""

import functools
from collections.abc import Callable
from importlib import resources
from typing import Any

import streamlit as st

from slpviz.views import assets
from slpviz.views.panel import Panel


def _own(name: str) -> str:
    return resources.files("slpviz.app").joinpath(name).read_text(encoding="utf-8")


@functools.cache
def _component() -> Callable[..., Any]:
    return st.components.v2.component(
        "slpviz_viewer", html='<div class="viewer">\n</div>', js=_own("mount.js")
    )


@functools.cache
def _scripts() -> Callable[..., Any]:
    return st.components.v2.component("slpviz_scripts", js=assets.script("in_streamlit"))


def mount(key: str, panel: Panel, on_change: Callable[[dict[str, str | None]], None]) -> None:
    def act() -> None:
        change = st.session_state[key].get("action")
        if isinstance(change, dict):
            on_change(
                {str(name): value if isinstance(value, str) else None for name, value in change.items()}
            )

    _component()(key=key, data=panel.data(), on_action_change=act)


def prepare_page() -> None:
    """What does not change from click to click."""
    st.html(f"<style>{_own('page.css')}</style>")
    _scripts()(key="scripts", data=assets.styles())


def style_frame(is_presenting: bool) -> None:
    """The sidebar is hidden and not left out, since its widgets would forget what they hold."""
    hidden = '[data-testid="stSidebar"], [data-testid="stHeader"] { display: none; }'
    st.html(f"<style>{hidden if is_presenting else ' '}</style>")

"""The one custom component: HTML made by the server, with viewers for the graphs in it."""

import functools
from collections.abc import Callable
from importlib import resources
from typing import Any

import streamlit as st

from slpviz.views import assets
from slpviz.views.panel import Panel


@functools.cache
def _component() -> Callable[..., Any]:
    return st.components.v2.component(
        "slpviz_viewer",
        html='<div class="viewer">\n</div>',
        css=assets.styles(),
        js=assets.script("in_streamlit"),
    )


def mount(key: str, panel: Panel, on_change: Callable[[dict[str, str | None]], None]) -> None:
    def act() -> None:
        change = st.session_state[key].get("action")
        if isinstance(change, dict):
            on_change(
                {str(name): value if isinstance(value, str) else None for name, value in change.items()}
            )

    _component()(key=key, data=panel.data(), on_action_change=act)


def style_page() -> None:
    st.html(
        f"<style>{resources.files('slpviz.app').joinpath('page.css').read_text(encoding='utf-8')}</style>"
    )


def style_frame(is_presenting: bool) -> None:
    """The sidebar is hidden and not left out, since its widgets would forget what they hold."""
    hidden = '[data-testid="stSidebar"], [data-testid="stHeader"] { display: none; }'
    st.html(f"<style>{hidden if is_presenting else ' '}</style>")

"""The custom Streamlit component that shows a panel: HTML made by the server, with viewers for its graphs.

It comes in two parts, so that the large scripts are sent once and not with every click. An invisible component
carries those. The visible one has only `mount.js`, which hands its panel over to them.
"""

import functools
from collections.abc import Callable
from importlib import resources
from typing import Any

import streamlit as st

from slpviz.views import assets
from slpviz.views.panel import Panel


def _read_asset(name: str) -> str:
    return resources.files("slpviz.app").joinpath(name).read_text(encoding="utf-8")


@functools.cache
def _viewer_component() -> Callable[..., Any]:
    return st.components.v2.component(
        "slpviz_viewer", html='<div class="viewer">\n</div>', js=_read_asset("mount.js")
    )


@functools.cache
def _scripts_component() -> Callable[..., Any]:
    return st.components.v2.component("slpviz_scripts", js=assets.script("dropping", "in_streamlit"))


def mount(key: str, panel: Panel | None, on_change: Callable[[dict[str, str | None]], None]) -> None:
    """Show a panel. A click in it calls `on_change` with the parameters that the clicked element carries.

    `key` tells this viewer from the others on the page. With None for a panel, it keeps the one that it has.
    """

    def on_action() -> None:
        action = st.session_state[key].get("action")
        if isinstance(action, dict):  # it comes from the browser, so its types are checked
            on_change(
                {str(name): value if isinstance(value, str) else None for name, value in action.items()}
            )

    _viewer_component()(key=key, data=panel.data() if panel else None, on_action_change=on_action)


def prepare_page() -> None:
    """Send the styles and scripts, which do not change from click to click."""
    st.html(f"<style>{_read_asset('page.css')}</style>")
    _scripts_component()(key="scripts", data=assets.styles())


def style_frame(is_presenting: bool, has_sidebar: bool) -> None:
    """Hide Streamlit's sidebar and header during a presentation, and a sidebar that the view has no use for.

    The lesson lists the rules itself. There the sidebar is hidden and not left out, since its widgets would forget
    what they hold. And one that is left out stays on the screen for as long as the rerun waits for a job.
    """
    hidden = []
    if is_presenting or not has_sidebar:
        hidden += ["stSidebar", "stExpandSidebarButton"]
    if is_presenting:
        hidden.append("stHeader")
    rules = "".join(f'[data-testid="{name}"] {{ display: none; }}' for name in hidden)
    st.html(f"<style>{rules or ' '}</style>")

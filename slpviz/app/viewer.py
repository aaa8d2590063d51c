"""The one custom component: HTML made by the server, with viewers for the graphs in it."""

import functools
import re
from collections.abc import Callable
from importlib import resources
from typing import Any

import streamlit as st

from slpviz.views import blocks
from slpviz.views.panel import Panel

_SCRIPTS = (
    "morph.js",
    "graph.js",
    "stepper.js",
    "tip.js",
    "map.js",
    "reader.js",
    "viewer.js",
)  # joined into one module, in this order, less their imports


def _static(name: str) -> str:
    return resources.files("slpviz.views").joinpath("static", name).read_text(encoding="utf-8")


@functools.cache
def _component() -> Callable[..., Any]:
    return st.components.v2.component(
        "slpviz_viewer",
        html='<div class="viewer">\n</div>',
        css=blocks.stylesheet() + _static("viewer.css") + _static("map.css"),
        js=re.sub("^import .*", "", "\n".join(map(_static, _SCRIPTS)), flags=re.MULTILINE),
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

"""The one place where a new input comes in: files that are dropped, or anything that is pasted.

The first screen shows both. On other pages the uploader is still there, but hidden, so that a file can be dropped
anywhere: see `views/static/dropping.js`.
"""

from functools import partial

import streamlit as st

from slpviz.app import session
from slpviz.app.uploaders import take_uploaded_files, uploader_key
from slpviz.support.markup import el
from slpviz.views import controls
from slpviz.views.view import View
from slpviz.views.workspace import Workspace

_REFUSAL_KEY = "refusal"  # in the session's state: why the last paste opened nothing
_PASTE_EXAMPLES = "Any text, a DNA sequence, or grammar rules such as:  S -> A A;  A -> ab"


def show(is_first_screen: bool) -> None:
    if is_first_screen:
        with st.container(key="front-door"):
            left, right = st.columns(2)
            with left:
                _show_uploader()
            with right:
                _show_paste_box()
    else:
        with st.container(key="out-of-sight"):
            _show_uploader()
    if refusal := st.session_state.get(_REFUSAL_KEY):
        st.html(el("div.status.error", controls.sentence(refusal), role="alert"))


def forget_refusal() -> None:
    """Leave the reason for a refusal out of the next page, now that it has been shown on a finished one."""
    st.session_state.pop(_REFUSAL_KEY, None)


def _show_uploader() -> None:
    with st.container(key="drop-zone"):
        st.file_uploader(
            "Drop a file (a log, a book, source code, FASTA, a grammar), or several to compare them",
            key=uploader_key("input"),
            accept_multiple_files=True,
            on_change=_on_files_dropped,
        )


def _show_paste_box() -> None:
    with st.form("paste", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_area("Or paste anything", key="pasted", height=100, placeholder=_PASTE_EXAMPLES)
        st.form_submit_button("Open", type="primary", on_click=_on_pasted)


def _on_files_dropped() -> None:
    files = take_uploaded_files("input")
    if not files:
        return
    workspace = session.workspace()
    last_view = workspace.last_view
    parameters = workspace.add_files(files)
    forget_refusal()
    is_collection = workspace.upload is not None and workspace.upload.is_collection
    parameters |= {"stage": "collection" if is_collection else "map"}
    if last_view.get("page") == "debug":
        session.navigate_when_known(
            partial(_view_after_debugging, workspace, parameters, last_view.get("expect"))
        )
    else:
        session.navigate(parameters)


def _view_after_debugging(workspace: Workspace, parameters: dict[str, str], expect: str) -> dict[str, str]:
    """Keep an author who is debugging on that page for the next grammar, but not for a plain text."""
    is_plain_text = workspace.loaded(View(parameters)).origin.symbols is not None
    return parameters if is_plain_text else parameters | {"page": "debug", "expect": expect}


def _on_pasted() -> None:
    pasted = st.session_state["pasted"]
    if not pasted.strip():
        st.session_state[_REFUSAL_KEY] = "there is nothing to open yet. Paste or type something into the box"
        return
    session.navigate_when_known(partial(_view_of_pasted, session.workspace(), pasted))


def _view_of_pasted(workspace: Workspace, pasted: str) -> dict[str, str]:
    parameters = workspace.add_pasted(pasted)
    is_grammar = "grammar" in parameters or parameters.get("local") == "grammar"
    return parameters | {"stage": "tree" if is_grammar else "map"}

"""The uploaders for the files that belong to an input: an original, files to compare with, or a tokenizer.

An uploader only passes files on. Once they are taken it is replaced by an empty one, so it can never show a file
that no longer applies.
"""

from collections.abc import Callable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from slpviz.app import session
from slpviz.views import inputs
from slpviz.views.uploads import unbundled, with_distinct_names
from slpviz.views.view import View

PAGES_WITH_UPLOADER = ("debug", "compare")


def show_for_view(view: View) -> None:
    """Show the uploaders that this view needs, if it needs any."""
    if view.get("page") == "debug":
        _show(
            "original",
            "This page finds the faults in a grammar. To check that it gives the right text, add the original.",
            _on_original,
        )
    elif view.get("page") == "compare":
        _show(
            "compared",
            "Add a second text to see what changed, or other grammars to compare their sizes.",
            _on_compared_files,
            takes_several=True,
        )
    has_tokenizer = session.workspace().attachments.tokenizer is not None
    if view.get("algorithm") == inputs.TOKENIZER and (view.get("options") or not has_tokenizer):
        _show("tokenizer", "A BPE tokenizer.json, whose merges become the rules", _on_tokenizer)


def _show(name: str, label: str, on_change: Callable[[], None], takes_several: bool = False) -> None:
    with st.container(key=name):
        st.file_uploader(
            label, key=uploader_key(name), accept_multiple_files=takes_several, on_change=on_change
        )


def _on_original() -> None:
    for file in take_uploaded_files("original").items():
        session.workspace().keep_original(file)


def _on_compared_files() -> None:
    session.workspace().compared_files |= take_uploaded_files("compared")


def _on_tokenizer() -> None:
    for file in take_uploaded_files("tokenizer").items():
        session.workspace().attachments.tokenizer = file


def uploader_key(name: str) -> str:
    """Return the key of the current uploader of this name. A new key is the only way to empty one."""
    return f"{name} {st.session_state.get(f'{name} uses', 0)}"


def take_uploaded_files(name: str) -> dict[str, bytes]:
    """Return the contents, by their names, of the files in an uploader, and empty it."""
    session.abandon_view()  # it would be made without them
    held = st.session_state.get(uploader_key(name)) or []
    uploads = held if isinstance(held, list) else [held]
    files = with_distinct_names(
        file for upload in uploads for file in unbundled(upload.name, upload.getvalue())
    )
    if context := get_script_run_ctx():
        for upload in uploads:  # Streamlit would keep each until the visit ends
            context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)  # type: ignore[attr-defined]
    st.session_state[f"{name} uses"] = st.session_state.get(f"{name} uses", 0) + 1
    return files

"""The uploaders that stand above the Debug and Compare pages."""

from collections.abc import Callable

import streamlit as st

from slpviz.app import session


def _original() -> None:
    workspace = session.workspace()
    # A key of its own for each grammar, or the uploader would go on showing a file that no longer applies.
    key = f"original of {hash(workspace.subject(workspace.shown))}"

    def keep() -> None:
        upload = st.session_state[key]
        workspace.keep_original((upload.name, upload.getvalue()) if upload else None)

    with st.container(key="original"):
        st.file_uploader("The original text, to check the grammar against", key=key, on_change=keep)


def _rivals() -> None:
    def keep() -> None:
        session.workspace().rivals = {upload.name: upload.getvalue() for upload in st.session_state["rivals"]}

    st.file_uploader(
        "Other grammar files to compare with", key="rivals", accept_multiple_files=True, on_change=keep
    )


BY_PAGE: dict[str, Callable[[], None]] = {"debug": _original, "compare": _rivals}

"""The uploaders that stand above the Debug and Compare pages."""

from collections.abc import Callable

import streamlit as st

from slpviz.app import session


def _original() -> None:
    def keep() -> None:
        upload = st.session_state["original"]
        session.workspace().original = (upload.name, upload.getvalue()) if upload else None

    st.file_uploader("The original text, to check the grammar against", key="original", on_change=keep)


def _rivals() -> None:
    def keep() -> None:
        session.workspace().rivals = {upload.name: upload.getvalue() for upload in st.session_state["rivals"]}

    st.file_uploader(
        "Other grammar files to compare with", key="rivals", accept_multiple_files=True, on_change=keep
    )


BY_PAGE: dict[str, Callable[[], None]] = {"debug": _original, "compare": _rivals}

"""The Download dialog. A file is made only when its button is pressed, by a job that shows its progress."""

import functools
import logging
from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from slpviz import report
from slpviz.app import session, waiting
from slpviz.app.jobs import Job
from slpviz.support import progress
from slpviz.views import controls
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.panel import Download, Panel

_LOGGER_OF_DOWNLOADS = "streamlit.runtime.backend_operation_handler"


class _DownloadAbandoned(Exception):
    """Tells Streamlit to send no file."""


def show(panel: Panel, loaded: LoadedGrammar, q: int, overlay: DeltaGenerator) -> None:
    """Open the dialog. `overlay` is the page's container for progress, which is still there once it is closed."""
    session.jobs().downloads.forget_ended()
    by_heading = report.downloads(loaded, q, panel)
    _show_dialog(by_heading, panel.font_notices(), controls.file_stem(loaded.title), overlay)


def wait_for_all(card: DeltaGenerator) -> None:
    """Show the progress of the files that are being made, until they all are or the visitor clicks."""
    for job in session.jobs().downloads.running():
        if not waiting.show_until_ended(job, "current", card):
            return


@st.dialog("Download")
def _show_dialog(
    by_heading: dict[str, list[Download]], notices: list[str], stem: str, overlay: DeltaGenerator
) -> None:
    """Show the download buttons. If they stood on the page, every click would rebuild them."""
    jobs = session.jobs()
    card = overlay.empty()  # on every run, since a rerun of the dialog alone cannot add a place outside it
    for notice in notices:
        st.text(notice)
    for heading, downloads in by_heading.items():
        st.text(heading)
        with st.container(horizontal=True):
            for download in downloads:
                file_name = f"{stem}-{download.file_name}"
                # A press makes Streamlit both ask for the file and rerun the dialog. The first starts the job.
                job_of_file = functools.partial(
                    jobs.downloads.job, download, "making the file", download.make
                )
                content = functools.partial(_content, job_of_file)
                if st.download_button(
                    download.label, content, file_name, key=f"get {heading} {download.label}"
                ):
                    job_of_file()
    if jobs.downloads.running():
        with jobs.attended():
            wait_for_all(card)


def _content(job_of_file: Callable[[], Job[bytes]]) -> bytes:
    job = job_of_file()
    job.wait()
    try:
        return job.result()
    except progress.Abandoned:
        raise _DownloadAbandoned from None


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Whether a record tells of a real failure. Streamlit would log an abandoned download with a traceback."""
    error = record.exc_info[1] if record.exc_info else None
    return not (error and isinstance(error.__cause__, _DownloadAbandoned))


logging.getLogger(_LOGGER_OF_DOWNLOADS).addFilter(_is_worth_logging)

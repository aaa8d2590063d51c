"""Waiting for a job: showing its progress on a card, and giving way when the visitor asks for something else.

Streamlit does not interrupt a rerun for a click inside a fragment, which the whole main area is. It only queues the
click. So a rerun that waits has to notice that, and end.
"""

from typing import Any, Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from slpviz.app.jobs import Job
from slpviz.support.markup import Html, el

# What is behind the card: nothing yet, a view that is about to be replaced, or one that is up to date.
Backdrop = Literal["empty", "outdated", "current"]

_DELAY_SECONDS = 0.4  # quicker work shows no card, which would only flicker
_POLL_SECONDS = 0.02  # a click waits at most so long to be noticed
_REFRESH_SECONDS = 0.2  # each update is a message to the browser
_HINT = "You can open something else meanwhile, which stops this."


def ends_soon(job: Job[Any]) -> bool:
    """Wait for as long as a job needs no card, and return whether it has ended."""
    return job.wait(max(0.0, _DELAY_SECONDS - job.seconds))


def show_until_ended(job: Job[Any], backdrop: Backdrop, place: DeltaGenerator) -> bool:
    """Show a job's progress in a placeholder. Return True once it has ended, or False if a click comes first."""
    if ends_soon(job):
        return True
    next_refresh = 0.0
    while not (has_ended := job.wait(_POLL_SECONDS)) and not _is_rerun_queued():
        if job.seconds >= next_refresh:
            next_refresh = job.seconds + _REFRESH_SECONDS
            place.html(_card(job, backdrop))
    clear(place)
    return has_ended


def clear(place: DeltaGenerator) -> None:
    place.html(el("div"))


def _card(job: Job[Any], backdrop: Backdrop) -> Html:
    activity, fraction, detail = job.tracker.status()
    percent = None if fraction is None else int(100 * fraction)
    seconds = f"{int(job.seconds)} s" if job.seconds >= 1 else ""
    return el(
        f"div.waiting-card.over-{backdrop}",
        el(
            "div.heading",
            el("b", _capitalized(activity), "…" if percent is None else f", {percent}%"),
            el("span", seconds),
        ),
        None if percent is None else el("progress", value=percent, max=100, aria_label=activity),
        el("div", _capitalized(detail)),
        el("div.hint", _HINT),
    )


def _capitalized(words: str) -> str:
    """Return the words with a capital first letter. `str.capitalize` would spoil a name such as "Re-Pair"."""
    return words[:1].upper() + words[1:]


def _is_rerun_queued() -> bool:
    """Whether the visitor has clicked since this rerun began.

    Streamlit has no public way to ask. If this private one goes, clicks wait for the job, and a test fails.
    """
    try:
        return get_script_run_ctx().script_requests._state.name == "RERUN"  # type: ignore[union-attr]
    except AttributeError:
        return False


def rerun_main_area() -> None:
    """Rerun as little as Streamlit allows: the main area if only that is running, and otherwise the whole page."""
    context = get_script_run_ctx()
    st.rerun(scope="fragment" if context and context.fragment_ids_this_run else "app")

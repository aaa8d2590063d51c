"""The offline page: the app's views of one grammar, computed ahead, in one HTML file that needs no server.

`tour` lists the views by their use, and `volumes` computes them. `view_cache` keeps them by their addresses, and
`pieces` stores what they share only once. In the browser, in_file.js looks a view up and puts it together, and
graph.js marks the selection in its pictures.
"""

import base64
import hashlib
import sys
from typing import NamedTuple

from slpviz.grammar import SLP
from slpviz.report import tour, volumes
from slpviz.report.pieces import PieceStore
from slpviz.report.volumes import Volume
from slpviz.stages.boundaries import checked_q
from slpviz.support import forking, parallel, progress
from slpviz.support.integers import brief, digits
from slpviz.support.markup import Html, el
from slpviz.views import answering, assets, explore
from slpviz.views.loaded import LoadedGrammar

_ACTIVITY = "computing the views"
_OTHER_Q_COUNT = 2
_MAX_HELPERS = 3  # processes; with more, the largest volume would still take as long
# Each process keeps its own arrays for the stages and the repeats, so a larger grammar is spared that memory.
_MAX_RULES_WITH_HELPERS = 2_000_000

# An address that lacks one of these parameters means the same view as one that has it.
_DEFAULT_PARAMETERS = {
    "page": "explore",
    "trie": "merged",
    "phase": "build",
    "seed": "1",
    "shuffle": "1",
    "list": "repeats",
}


class Page(NamedTuple):
    html: bytes
    summary: str  # in words: which views the page has, and which it leaves out


@progress.doing(_ACTIVITY)
def interactive(title: str, slp: SLP, q: int, algorithm: str = "") -> Page:
    """Make the offline page for q and up to two values near it. `algorithm` is the grammar's compressor, if known."""
    loaded = LoadedGrammar(title, lambda: slp, notices=[], algorithm=algorithm)
    first_q = checked_q(q)
    other_qs = [other for other in (q + 1, q - 1, q + 2) if 2 <= other <= slp.length]
    qs = [first_q, *other_qs[:_OTHER_Q_COUNT]]
    tasks = volumes.plan(loaded, qs)
    made = forking.run_tasks(_ACTIVITY, tasks, _helper_count(slp))
    summary = _summary(qs, made)
    index = {
        "opening": explore.initial_parameters(slp, q, is_plain_text=bool(algorithm)),
        "qs": [digits(each) for each in sorted(qs)],
        "usual": _DEFAULT_PARAMETERS,
        "unforeseen": answering.UNFORESEEN,
        "selectorsOfOneQ": tour.SELECTORS_OF_ONE_Q,
    }
    streams = [PieceStore().finish(index), *(volume.stream for volume in made)]
    return Page(_document(title, summary, streams), summary)


def _helper_count(slp: SLP) -> int:
    """Return how many other processes are to share the work."""
    # Once Graphviz has drawn, its font library has a thread, for which a fork would wait for ever.
    if not forking.can_fork() or "pygraphviz" in sys.modules or slp.rule_count > _MAX_RULES_WITH_HELPERS:
        return 0
    return min(parallel.core_count() - 1, _MAX_HELPERS)


def _summary(qs: list[int], made: list[Volume]) -> str:
    selection_count = sum(volume.selection_count for volume in made)
    other_selections = "" if all(volume.has_all_selections for volume in made) else "all other selections, "
    return (
        f"This file holds every tab and the lesson at q = {', '.join(map(brief, sorted(qs)))}, and "
        f"{selection_count:,} selections. It leaves out {other_selections}searches, zoomed maps, timings, "
        "most unfolded trees and most combinations of options. The slpviz app has those."
    )


def _document(title: str, summary: str, streams: list[bytes]) -> bytes:
    """Return the page's HTML. Its policy lets only its own script run, and lets it make no requests.

    `streams` are those of the index and of each volume, which the page's script unpacks.
    """
    script = assets.script("pieces", "held_views", "in_file")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = el(
        "head",
        el("meta", charset="utf-8"),
        el("meta", http_equiv="Content-Security-Policy", content=policy),
        el("meta", name="viewport", content="width=device-width, initial-scale=1"),
        Html('<link rel="icon" href="data:,">'),
        el("title", f"{title} · slpviz"),
        el("style", Html(assets.styles("serverless", "in_file"))),
    )
    body = el(
        "body",
        el("div.viewer", id="header"),
        el(
            "p.not-held",
            "That view is not in this file, so here is the nearest one. ",
            summary,
            role="status",
            hidden=True,
        ),
        el("div.viewer", el("noscript", "This page needs JavaScript."), id="body"),
        el("footer", el("b", title), ". ", summary),
        [
            el("script.stream", base64.b64encode(each).decode(), type="application/octet-stream")
            for each in streams
        ],
        el("script", Html(script), type="module"),
    )
    return f"<!doctype html>\n{el('html', head, body, lang='en')}\n".encode()

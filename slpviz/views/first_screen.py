"""The first screen: what slpviz does, some examples to open, and the paper's example in four small pictures.

The app puts its place to drop or paste an input between `introduction` and `panel`.
"""

import functools
import re
from typing import NamedTuple

from slpviz import formats
from slpviz.analysis import Analysis
from slpviz.analysis.selection import Selection
from slpviz.counting import count
from slpviz.drawing import STAGES, render
from slpviz.support.integers import percent
from slpviz.support.markup import Content, Html, el
from slpviz.views import blocks, controls
from slpviz.views.panel import Panel
from slpviz.views.view import SOURCE_KEYS, View
from slpviz.views.workspace import Workspace

_PURPOSE = (
    "See inside any text: what repeats in it, what is unusual, and how it differs from other texts. "
    "slpviz stores the text as a grammar, which names each repeat once, and shows how to count its short pieces "
    "without unpacking it."
)
_Q = 3


class _Example(NamedTuple):
    name: str
    shows: str
    parameters: dict[str, str]


_EXAMPLES = [
    _Example(
        "A server's log",
        "One request crashed in this simulated log. Can you find it?",
        {"example": "server.log", "stage": "map"},
    ),
    _Example(
        "Twelve genomes",
        "These simulated strains are nearly alike, but one has gained a gene.",
        {"example": "strains.fa", "stage": "map"},
    ),
    _Example(
        "Twelve short texts",
        "Which of them are alike, and which phrases give them away?",
        {"example": "short-texts", "stage": "collection"},
    ),
    _Example(
        "A nursery rhyme",
        "It is short enough to see every repeat, and the rule that names it.",
        {"sample": "rhyme", "stage": "map"},
    ),
    _Example(
        "A text too long to store",
        "200 rules describe 10⁴¹ letters, and the counts are still exact.",
        {"sample": "huge", "stage": "counts"},
    ),
]


def is_shown(view: View, workspace: Workspace) -> bool:
    """Whether the view is the first screen: at the bare address, unless a file is open there, or under `choose`."""
    if workspace.fixed_grammar:
        return False
    return bool(view.get("choose")) or not (view.parameters or Workspace.opened)


def introduction(view: View) -> Html:
    """Return the name and the purpose, and the way back to an input that is open."""
    has_input = any(map(view.get, SOURCE_KEYS)) or Workspace.opened
    buttons = [
        controls.button("← Back to what is open", {"choose": None}) if has_input else None,
        controls.button("Help", {"choose": None, "page": "help"}),
    ]
    return el(
        "div.top.welcome",
        el("div.row", el("h1", "slpviz"), el("span.spacer"), buttons),
        el("p.purpose", _PURPOSE),
    )


def panel(view: View) -> Panel:
    examples = (
        controls.button([el("b", name), el("span.faint", shows)], controls.go_to(view, parameters), "card")
        for name, shows, parameters in _EXAMPLES
    )
    lesson = controls.go_to(view, {"sample": "paper", "page": "learn"})
    stages = (
        controls.button(content, controls.go_to(view, {"sample": "paper", "stage": stage}), "card.stage-card")
        for stage, content in _stage_cards().items()
    )
    return Panel(
        el(
            "div.first-screen",
            el("h2", "Or try an example"),
            el("div.cards.examples", examples),
            el(
                "div.row.heading",
                el("h2", "How the counting works"),
                el("span.faint", "Each picture opens its stage."),
                controls.button("Take the lesson", lesson, "primary"),
            ),
            el("p", _paper_in_words()),
            el("div.cards", stages),
        )
    )


@functools.cache
def _paper() -> Analysis:
    return Analysis(formats.sample("paper"), _Q)


def _paper_in_words() -> Content:
    slp = _paper().slp
    stats = _paper().stats
    assert stats.saving_vs_text is not None
    return [
        f"The paper behind slpviz counts every piece of {_Q} letters in ",
        el("code", str(slp.expand())),
        f". It reads only {stats.trie_size} of the {slp.length} letters, which is the size of its ",
        el("i", "trie"),
        f". It skips the other {stats.dup}, a number that it calls ",
        el("i", "dup"),
        f", and so saves {percent(stats.saving_vs_text)}.",
    ]


@functools.cache
def _stage_cards() -> dict[str, Content]:
    """Return the title, the picture and the caption of each step, by the stage that it opens."""
    stats = _paper().stats
    cards = {
        "tree": (
            "1. The tree",
            _picture("tree"),
            f"{stats.rules} rules build the text. Each name stands for the letters below it.",
        ),
        "neighbors": (
            "2. The neighbor graph",
            _picture("neighbors"),
            "Each piece belongs to one rule. An arrow leads to the rule of the next piece.",
        ),
        "trie": (
            "3. The trie",
            _picture("trie"),
            f"Along the arrows, each rule's letters are written only once: {stats.trie_size} in all.",
        ),
        "counts": (
            "4. The counts",
            _count_bars(),
            "A piece in the trie counts once for each copy of its rule.",
        ),
    }
    return {
        stage: [el("b", title), el("span.thumbnail", picture, aria_hidden="true"), el("span.faint", caption)]
        for stage, (title, picture, caption) in cards.items()
    }


def _picture(stage: str) -> Html:
    """Return a stage's drawing without its legend, for the stylesheet to scale."""
    scene = STAGES[stage](Selection(_paper()), for_export=False)
    svg = render.inline_svg(scene.source())
    return Html(re.sub(r' id="[^"]*"', "", svg))  # the ids of three pictures would clash


def _count_bars() -> Html:
    counts = count(_paper().slp, _Q)
    return blocks.bars(
        [blocks.Bar(el("code", str(gram)), times, str(times)) for gram, times in counts.items()]
    )

"""Which views the offline page should have. Each function yields the most useful first.

An *address* is the parameters of a URL, and names one view.
"""

import html
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from slpviz.analysis import Analysis
from slpviz.analysis.selection import edge_selector, gram_selector, position_selector, rule_selector
from slpviz.lesson.asking import ways_to_type
from slpviz.lesson.steps import EXERCISES, STEPS
from slpviz.report.view_cache import Address
from slpviz.support.errors import SlpError
from slpviz.support.integers import digits
from slpviz.views import answering, explore, learn
from slpviz.views.header import PAGES
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.view import View
from slpviz.views.workspace import ACTION_KEYS

T = TypeVar("T")

# Larger values let more clicks work, but make the page larger and slower to build.
_MAX_SELECTIONS_OF_A_KIND = 300
_MAX_EDGES_OF_A_RULE = 8
_RANDOM_TREE_COUNT = 5
_MORE_SEEDS = ("2", "3")
_MAX_LENGTH_TO_COMPARE = 100_000  # symbols; the comparison runs other compressors on the text

_SPANNING_TREES = [
    {"tree": "dfs"},
    {"tree": "bfs"},
    {"tree": "random"},
    *({"tree": "random", "shuffle": str(shuffle)} for shuffle in range(2, _RANDOM_TREE_COUNT + 1)),
]
# For a stage that has options, the parameters of each form besides the default.
_FORMS: dict[str, list[dict[str, str]]] = {
    "map": [{"list": "unusual"}, {"pane": "large"}],
    "trie": [
        {"trie": "symbols"},
        *_SPANNING_TREES,
        *({**tree, "trie": "symbols"} for tree in _SPANNING_TREES),
    ],
    "steps": [{"trie": "symbols"}, {"phase": "count"}, {"phase": "count", "trie": "symbols"}],
    "neighbors": [{"chains": "merged"}, {"chains": "apart"}],
}

# The lists that a reader of the text clicks in first. So many of their entries work, before any rule or window does.
_TEXT_LISTS = (
    {"stage": "map"},
    {"stage": "map", "list": "unusual"},
    {"stage": "repeats"},
    {"stage": "counts"},
)
_CLICKS_IN_A_LIST = 30

# How the selectors begin that a change of q clears. They all have the same header, and all others have another.
SELECTORS_OF_ONE_Q = ("edge:", "gram")

# A button or a menu's entry carries its change to the address as JSON, in one of these attributes.
_CHANGE_IN_HTML = re.compile(r'(?:data-set|<option value)="([^"]*)"')


def stages_at_each_q(loaded: LoadedGrammar) -> list[str]:
    """Return the stages that the page holds for each of its q. Similarity has a q of its own, and is held once."""
    return [stage for stage in explore.available_stages(loaded) if stage != "collection"]


def stages(loaded: LoadedGrammar, q: int) -> Iterator[Address]:
    """Yield each stage in each of its forms, with nothing selected."""
    for stage in stages_at_each_q(loaded):
        address = {"q": digits(q), "stage": stage}
        yield address
        for form in _FORMS.get(stage, ()):
            yield address | form


def heat_map_clicks(data: dict[str, Any]) -> Iterator[Address]:
    """Yield where the forks, the names and the cells of a heat map lead, in turn. `data` is what its view shows."""
    if not (heat_map := data["heatMap"]):
        return iter(())
    records = heat_map["records"]
    forks = [{"branch": f"{first + 1}-{stop}"} for first, stop, _x, _y in reversed(heat_map["joins"])]
    names = [{"branch": f"{row}-{row}"} for row in range(1, len(records) + 1)]
    # From the diagonal outwards, which puts the closest pairs first.
    cells = (
        {"pair": f"{left}-{right}"}
        for gap in range(1, len(records))
        for pair in zip(records, records[gap:], strict=False)
        for left, right in (pair, pair[::-1])
    )
    return ({"stage": "collection", **change} for change in interleave([forks, names, cells]))


def text_lists(q: int) -> Iterator[Address]:
    """Yield the views that list the repeats, the unusual stretches and the counts."""
    return ({"q": digits(q), **view} for view in _TEXT_LISTS)


def first_clicks(address: Address, data: dict[str, Any]) -> Iterator[Address]:
    """Yield where the first buttons of a list lead. The tabs above it lead to views that the page has anyway."""
    targets = (
        target
        for target in click_targets(address, data)
        if target.get("stage") == address["stage"] or target.get("select")
    )
    return itertools.islice(targets, _CLICKS_IN_A_LIST)


def other_pages(loaded: LoadedGrammar, q: int) -> Iterator[Address]:
    """Yield Help, the page for debugging and, unless the text is long, the comparison."""
    yield {"q": digits(q), "page": "help"}
    yield {"q": digits(q), "page": "debug"}
    if loaded.slp().length <= _MAX_LENGTH_TO_COMPARE:
        yield {"q": digits(q), "page": "compare"}
        yield {"q": digits(q), "page": "compare", "list": "grams"}


def headers(loaded: LoadedGrammar, q: int) -> Iterator[Address]:
    """Yield an address for each header. Of a selector, a header depends only on the kind: see `header.with_q`."""
    for page, stage in itertools.product(("", *PAGES), explore.available_stages(loaded)):
        yield {"q": digits(q), "page": page, "stage": stage}
        yield {"q": digits(q), "page": page, "stage": stage, "select": SELECTORS_OF_ONE_Q[0]}


def lesson(loaded: LoadedGrammar, q: int, more_seeds: bool = False) -> Iterator[Address]:
    """Yield each step of the lesson with its likely answers, for the first seed or for `more_seeds`."""
    steps = [{"lesson": step} for step in STEPS]
    no_step: dict[str, str] = {}
    if more_seeds:
        variants = [{**step, "seed": seed} for seed in _MORE_SEEDS for step in (*steps, no_step)]
    else:
        variants = [no_step, *steps, {"seed": "1"}]
    for variant in variants:
        address = {"q": digits(q), "page": "learn", **variant}
        yield address
        for answer in _likely_answers(loaded, q, address):
            yield {**address, "answer": answer}


def _likely_answers(loaded: LoadedGrammar, q: int, address: Address) -> list[str]:
    """Return the answers that a click can give at a step, and the ways in which the right one may be typed."""
    step = learn.step_of(View(address))
    whole_lesson = learn.lesson_of(View(address), loaded, q)
    if step not in EXERCISES:
        return []
    exhibit = whole_lesson.exhibit(step)
    right = exhibit.question.answer
    answers = [answering.REVEAL, answering.UNFORESEEN, right, *ways_to_type(right), *exhibit.likely_answers()]
    return list(dict.fromkeys(answers))


def selectors(loaded: LoadedGrammar, q: int) -> Iterator[str]:
    """Yield selectors of rules, windows, q-grams and edges in turn, so that a full page has some of each."""
    analysis = loaded.analysis(q)
    slp = loaded.slp()
    # Those that the Rules tab lists come before the helper rules of a long start rule. Each kind begins at the root.
    rules = np.argsort(slp.is_listed, kind="stable")[::-1][:_MAX_SELECTIONS_OF_A_KIND].tolist()
    positions = range(1, min(slp.length - q + 1, _MAX_SELECTIONS_OF_A_KIND) + 1)
    kinds: list[Iterable[str]] = [
        (rule_selector(slp, rule) for rule in rules),
        (position_selector(analysis, position) for position in positions),
    ]
    try:
        kinds.append(_gram_selectors(analysis))
        kinds.append(_edge_selectors(analysis))
    except SlpError:  # the views say why there are none
        pass
    return interleave(kinds)


def _gram_selectors(analysis: Analysis) -> Iterator[str]:
    """Return selectors of the most frequent q-grams. If they cannot be counted, this raises at once."""
    counts = analysis.counts
    entries = counts.ranked(_MAX_SELECTIONS_OF_A_KIND).tolist()
    return (
        gram_selector(analysis.slp, counts.gram_of(entry), counts.position_of(entry)) for entry in entries
    )


def _edge_selectors(analysis: Analysis) -> Iterator[str]:
    """Return selectors of the neighbor graph's edges, from the root down. With no graph, this raises at once."""
    relation = analysis.relation
    tails = np.flatnonzero(relation.is_vertex)[::-1][:_MAX_SELECTIONS_OF_A_KIND].tolist()
    return (
        edge_selector(analysis.slp, tail, head)
        for tail in tails
        for head in relation.right_neighbors(tail)[:_MAX_EDGES_OF_A_RULE].tolist()
    )


def click_targets(address: Address, data: dict[str, Any]) -> Iterator[Address]:
    """Yield the addresses to which the buttons and the pictures of a view lead. `data` is what the view shows."""
    if "tree" in address or "page" in address:  # their targets would multiply all the others
        return
    changes = [json.loads(html.unescape(attribute)) for attribute in _CHANGE_IN_HTML.findall(data["html"])]
    for picture in (*data["graphs"].values(), data["map"]):
        if picture:
            changes += [change for _tooltip, change, *_ in picture["items"].values()]
    for change in changes:
        if change and not any(name in change for name in (*ACTION_KEYS, "page")):
            yield View(address).changed(change)


def interleave(iterables: Sequence[Iterable[T]]) -> Iterator[T]:
    """Yield the first item of each iterable, then the second of each, and so on. No item may be None.

    >>> "".join(interleave(["abc", "1"]))
    'a1bc'
    """
    return (item for row in itertools.zip_longest(*iterables) for item in row if item is not None)

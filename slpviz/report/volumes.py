"""Computing the offline page's views. They come in *volumes*, which share nothing and so can be made side by side.

There are far more views than fit. The stages and the lesson are *required*, and go in whatever their size. The views
that a click or a selection leads to are *optional*, and go in until their volume has had its share.

An *address* is the parameters of a URL. A *click target* is an address that one click in another view leads to.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from slpviz.report import tour
from slpviz.report.pieces import PieceStore
from slpviz.report.view_cache import Address, ViewCache
from slpviz.support import progress
from slpviz.support.integers import brief, digits
from slpviz.views import content, explore
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.view import View
from slpviz.views.workspace import Workspace

_MAX_BYTES = 2_500_000  # of the stages at the first q, before base64; each other q may have half as many

# A view takes longer to compute the more rules there are, so a larger grammar gets fewer optional views.
_MAX_VIEWS_BY_MAX_RULES = {1000: 2400, 100_000: 600}
_MAX_VIEWS_OF_LARGER_GRAMMAR = 150
# Branches and pairs are slow to compute, and get only this part of that number. So do their phrases on the map.
_SIMILARITY_DIVISOR = 10


class Volume(NamedTuple):
    stream: bytes  # of a `PieceStore`, whose last line has the tables of headers and of bodies
    selection_count: int
    has_all_selections: bool


class _Share(NamedTuple):
    """How much of what is optional a volume may have."""

    views: int
    size: int  # in bytes


def plan(loaded: LoadedGrammar, qs: list[int]) -> list[Callable[[], Volume]]:
    """Return a function that makes each volume, the slowest first. The page opens at the first of these q."""
    first_q = qs[0]
    return [
        *(partial(_stages, loaded, q, _share(loaded, qs, q), is_first=q == first_q) for q in qs),
        partial(_similarity, loaded, first_q),
        partial(_lesson, loaded, first_q, more_seeds=True),
        *(partial(_lesson, loaded, q, more_seeds=False) for q in qs),
        partial(_other_pages, loaded, qs),
    ]


def _max_optional_views(loaded: LoadedGrammar) -> int:
    for max_rules, max_views in _MAX_VIEWS_BY_MAX_RULES.items():
        if loaded.slp().rule_count <= max_rules:
            return max_views
    return _MAX_VIEWS_OF_LARGER_GRAMMAR


def _share(loaded: LoadedGrammar, qs: list[int], q: int) -> _Share:
    """Return the share of one q. The first has half, and the others divide what it is not sure to use."""
    slp = loaded.slp()
    views = _max_optional_views(loaded)
    if len(qs) == 1:
        return _Share(views, _MAX_BYTES)
    if q == qs[0]:
        return _Share(views // 2, _MAX_BYTES)
    rules_and_windows = slp.rule_count + max(0, slp.length - qs[0] + 1)
    used_by_first = min(views // 2, rules_and_windows * len(explore.available_stages(loaded)))
    return _Share((views - used_by_first) // (len(qs) - 1), _MAX_BYTES // 2)


def _lesson(loaded: LoadedGrammar, q: int, more_seeds: bool) -> Volume:
    writer = _Writer(loaded)
    for address in tour.lesson(loaded, q, more_seeds=more_seeds):
        writer.add(address)
    return writer.finish()


def _similarity(loaded: LoadedGrammar, q: int) -> Volume:
    """Return the volume with a collection's heat map, what a click in it shows, and the first phrases on the map."""
    writer = _Writer(loaded, _MAX_BYTES // 2)
    if "collection" not in explore.available_stages(loaded):
        return writer.finish()
    opening = {"q": digits(q), "stage": "collection"}
    data = writer.add(opening)
    assert data
    max_views = _max_optional_views(loaded) // _SIMILARITY_DIVISOR
    buttons = [target for target in tour.click_targets(opening, data) if target["stage"] == "collection"]
    targets = [tour.click_targets(opening, data)]
    for address in itertools.chain(buttons, tour.heat_map_clicks(data)):
        if writer.is_full() or len(writer.bodies) >= max_views:
            break
        if shown := writer.add(address):
            targets.append(tour.click_targets({**opening, **address}, shown))
    phrases = [(target for target in each if target.get("select")) for each in targets]
    writer.add_while_they_fit(itertools.islice(tour.interleave(phrases), max_views))
    return writer.finish()


def _other_pages(loaded: LoadedGrammar, qs: list[int]) -> Volume:
    writer = _Writer(loaded)
    for q in qs:
        for address in tour.other_pages(loaded, q):
            writer.add(address)
    return writer.finish()


def _stages(loaded: LoadedGrammar, q: int, share: _Share, is_first: bool) -> Volume:
    """Return the volume with every header and stage at this q, and as many of their clicks and selections as fit."""
    writer = _Writer(loaded, share.size)
    for address in tour.headers(loaded, q):
        writer.headers.add(address)
    click_targets = [
        target for target in writer.add_required(tour.stages(loaded, q)) if target["stage"] != "collection"
    ]
    max_views = share.views
    if is_first:
        # What the top entries of the text's lists lead to. They may take all of the share, but count for half.
        clicks = [
            tour.first_clicks(address, writer.compute_body({**address, "more": "1"}))
            for address in tour.text_lists(q)
        ]
        max_views -= writer.add_while_they_fit(itertools.islice(tour.interleave(clicks), share.views)) // 2
        # The first copies of each listed repeat, side by side. These views are small, and draw no graph.
        writer.add_while_they_fit(address for address in click_targets if "pair" in address)
    writer.add_optional(q, click_targets, max_views)
    return writer.finish()


class _Writer:
    """Computes the views of one volume. Optional ones are left out once it has `max_size` bytes."""

    def __init__(self, loaded: LoadedGrammar, max_size: int = 0) -> None:
        self.loaded = loaded
        self.max_size = max_size
        self.workspace = Workspace(fixed_grammar=loaded)
        self.pieces = PieceStore()
        self.headers = ViewCache(self.pieces, self._compute_header)
        self.bodies = ViewCache(self.pieces, self.compute_body)
        self.selectors: set[str] = set()
        self.has_all_selections = True

    def finish(self) -> Volume:
        stream = self.pieces.finish({"headers": self.headers.tables(), "bodies": self.bodies.tables()})
        return Volume(stream, len(self.selectors), self.has_all_selections)

    def _compute_header(self, address: Address) -> dict[str, Any]:
        return content.header(View(address), self.workspace).data()

    def compute_body(self, address: Address) -> dict[str, Any]:
        self.workspace.actions = address  # a view looks there for `answer` and `more`
        return content.body(View(address), self.workspace).data(with_charts=True)

    def add(self, address: Address) -> dict[str, Any] | None:
        """Add a view, and return its data if it is new."""
        return self.bodies.add({**address, "more": "1"})  # with the slow parts, which cannot be fetched later

    def add_required(self, addresses: Iterable[Address]) -> list[Address]:
        """Add these views, and return the addresses that are one click away from those that were new."""
        targets: list[Iterator[Address]] = []
        for address in addresses:
            if data := self.add(address):
                targets.append(tour.click_targets(address, data))
        return list(tour.interleave(targets))

    def add_while_they_fit(self, addresses: Iterable[Address]) -> int:
        """Add these views until the volume is full, and return how many were new."""
        views_before = len(self.bodies)
        for address in addresses:
            if self.is_full():
                break
            self.add(address)
        return len(self.bodies) - views_before

    def add_optional(self, q: int, click_targets: list[Address], max_views: int) -> None:
        """Add the click targets and all selections in turn, up to about `max_views` views.

        Each new selection is added in every stage, so that it survives a change of stage. A stage that shows no
        selection has the same view for all, but counts like any other.
        """
        stages = tour.stages_at_each_q(self.loaded)
        shared_views = sum(not explore.shows_selection(stage, View({})) for stage in stages)
        all_selections: Iterator[Address] = (
            {"q": digits(q), "stage": "tree", "select": selector}
            for selector in tour.selectors(self.loaded, q)
        )
        view_count = 0
        for address in tour.interleave([click_targets, all_selections]):
            if view_count >= max_views or self.is_full():
                self.has_all_selections = False
                break
            progress.report(f"selections at q = {brief(q)}", view_count / max_views)
            addresses = [address]
            selector = address.get("select")
            if selector and selector not in self.selectors:
                self.selectors.add(selector)
                addresses += [{"q": digits(q), "stage": stage, "select": selector} for stage in stages]
                view_count += shared_views
            view_count += self.add_while_they_fit(addresses)

    def is_full(self) -> bool:
        return self.pieces.size > self.max_size

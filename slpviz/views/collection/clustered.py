"""A collection's distances and their tree, and the controls that choose how the distances are measured."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from slpviz.drawing.heat_map.scale import Scale
from slpviz.grammar import SLP
from slpviz.mining.profiles import clustering, defaults, listing, profiles
from slpviz.mining.profiles.measures import MEASURES
from slpviz.mining.summary import unit
from slpviz.stages.boundaries import checked_q
from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted, digits, parse_integer
from slpviz.support.lazy import lazy
from slpviz.support.markup import Html, el
from slpviz.views import controls
from slpviz.views.collection.names import screen_names
from slpviz.views.panel import Download, Request

_MAX_GROUPS = 5  # as many cards as fit beside the heat map
# A larger branch is not a group but the bulk of the collection, from which a few stragglers are set off.
_MAX_GROUP_SHARE = 0.7
# Another measure gives another tree, whose rows are in another order.
_FORGET_ROWS: controls.Change = {"branch": None, "zoom": None}


class Clustered:
    """A collection under one choice of q and measure. A *row* is a record's index in the order of the tree."""

    def __init__(self, slp: SLP, choice: defaults.Choice) -> None:
        self.slp = slp
        self.choice = choice
        counts = profiles(slp, choice.q, choice.canonical)
        self.full_names = counts.names
        self.distances = counts.distances(choice.measure)
        self.tree = clustering.cluster(self.distances)
        self.count = len(self.distances)
        self.totals = counts.totals
        self.has_grams = np.asarray(self.totals > 0, np.bool_)

    @property
    def names(self) -> list[str]:
        """What each record is called on the screen."""
        return screen_names(self.slp)

    @property
    def pieces(self) -> str:
        """The q-grams in words, such as "pieces of 5 characters"."""
        return f"pieces of {counted(self.choice.q, unit(self.slp))}"

    def records_in(self, rows: range) -> list[int]:
        return self.tree.order[rows.start : rows.stop].tolist()

    def row_of(self, record: int) -> range:
        """Return the branch that consists of this record alone."""
        row = int(np.flatnonzero(self.tree.order == record)[0])
        return range(row, row + 1)

    def branch_around(self, rows: range) -> range:
        """Return the rows of the least branch that holds these."""
        firsts, stops = self.tree.spans.T
        node = np.flatnonzero((firsts <= rows.start) & (stops >= rows.stop))[0]  # children precede parents
        return range(firsts[node], stops[node])

    def find(self, typed: str) -> int | None:
        """Return the record with this name, or else the first whose name contains it, in any case."""
        wanted = typed.strip().casefold()
        for names in (self.full_names, self.names):
            folded = [name.casefold() for name in names]
            if wanted in folded:
                return folded.index(wanted)
            if holders := [record for record, name in enumerate(folded) if wanted in name]:
                return holders[0]
        return None

    @lazy
    def main_groups(self) -> list[range]:
        """A few branches that stand out and do not overlap, from the top down.

        A branch stands out if it is large and has a long stem: its records are then much closer to each other than
        to any other. Single records have the score 0, and so only fill the places that are left.
        """
        tree = self.tree
        # Rounding removes the noise of floating point, which would otherwise rank as a difference.
        heights = tree.heights.round(12)
        places = Scale(heights).place(heights)
        stems = np.zeros(len(heights))
        children = tree.children
        stems[children] = places[self.count :, None] - places[children]
        firsts, stops = tree.spans.T
        scores = (stops - firsts - 1) * stems
        groups: list[range] = []
        for node in np.lexsort((-stems, -scores)).tolist():
            rows = range(firsts[node], stops[node])
            is_apart = all(rows.stop <= other.start or other.stop <= rows.start for other in groups)
            if (
                stems[node]
                and is_apart
                and len(rows) <= _MAX_GROUP_SHARE * self.count
                and len(groups) < _MAX_GROUPS
            ):
                groups.append(rows)
        if self.count > _MAX_GROUPS and all(len(rows) == 1 for rows in groups):
            return []
        return sorted(groups, key=lambda rows: rows.start)

    def downloads(self) -> list[Download]:
        def download(label: str, suffix: str, write: Callable[..., Iterable[bytes]]) -> Download:
            return Download(
                label, f"distances.{suffix}", lambda: b"".join(write(self.full_names, self.distances))
            )

        return [
            download("CSV", "csv", listing.distances_as_csv),
            download("JSON", "json", partial(listing.distances_as_json, choice=self.choice)),
            download("PHYLIP", "phy", listing.distances_as_phylip),
            download("Newick tree", "nwk", listing.distances_as_newick),
        ]


def of_request(request: Request, warnings: list[str]) -> Clustered:
    """Return the collection under the view's `k` and `measure`. A bad `k` gives the default, and a warning."""
    view, slp = request.view, request.slp
    assert slp.record_index
    limits.RECORDS.check(
        slp.record_index.count, "the heat map has a cell for each pair of records, and this text has"
    )
    q = None
    if view.get("k"):
        try:
            q = checked_q(parse_integer(view.get("k"), "q", limits.LENGTH_DIGITS.value))
            limits.Q.check(q, "q is")
        except SlpError as error:
            q = None
            warnings.append(controls.sentence(str(error)))
    measure = view.get("measure") if view.get("measure") in MEASURES else None
    choice = defaults.for_distances(slp, q, measure)
    key = ("distances", choice.q, choice.measure, choice.canonical)
    return request.loaded.profiles.get(key, lambda: Clustered(slp, choice))


def measuring(request: Request, records: Clustered) -> Html:
    """Return the sentence that says how the distances were measured, and the controls that change it."""
    choice = records.choice
    measure = MEASURES[choice.measure]
    strands = " of both strands" if choice.canonical else ""
    is_default = not request.view.get("k") and not request.view.get("measure")
    reason = f", chosen for {choice.reason}" if is_default else ""
    sentence = f"The measure is {measure.title} on {records.pieces}{strands}{reason}. {measure.meaning}"
    options = (
        controls.Option(each.title, {**_FORGET_ROWS, "measure": name}, name == choice.measure)
        for name, each in MEASURES.items()
    )
    return el(
        "div.row.measuring",
        el("span.faint", sentence),
        controls.field("Length q", "k", digits(choice.q), also=_FORGET_ROWS, size=3),
        controls.chooser("Measure", options),
        None if is_default else defaults_button(),
    )


def defaults_button() -> Html:
    return controls.button("Use the defaults", {**_FORGET_ROWS, "k": None, "measure": None})


def rows_change(key: str, rows: range | None) -> controls.Change:
    """Return the change that sets `branch` or `zoom` to these rows, or clears it."""
    change = {key: f"{rows.start + 1}-{rows.stop}" if rows else None}
    return {**change, "search": None} if key == "branch" else change

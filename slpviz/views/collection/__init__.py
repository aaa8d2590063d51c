"""The Similarity tab: which records of a collection are alike, and what tells them apart.

    clustered   the distances and their tree, which are cached, and the controls that choose how they are measured
    names       what the records are called
    findings    the sentences above the heat map
    figure      the heat map, its zoom and its downloads
    phrases     what is typical of a branch or of a record

`branch` and `zoom` are ranges of the heat map's rows, so they mean something only under one `k` and `measure`.
`pair` names two records by their numbers, and shows them side by side in place of the heat map.
"""

from slpviz.analysis.selection import parse_interval
from slpviz.support.errors import SlpError
from slpviz.support.markup import Content, Html, el
from slpviz.views import controls, record_pair
from slpviz.views.collection import clustered, figure, findings, phrases
from slpviz.views.collection.clustered import Clustered
from slpviz.views.panel import Panel, Request
from slpviz.views.view import View


def panel(request: Request) -> Panel:
    """Return the Similarity tab. A collection of two records needs no heat map, and shows those side by side."""
    result = Panel()
    warnings: list[str] = []
    try:
        records = clustered.of_request(request, warnings)
    except SlpError as error:
        is_own_choice = request.view.get("k") or request.view.get("measure")
        way_on = clustered.defaults_button() if is_own_choice else None
        return Panel([controls.message(controls.sentence(str(error)), "warning"), way_on])
    pair = _parse_pair(request.view, records.count, warnings)
    body = _pair_page(request, records, pair) if pair else _heat_map_page(request, result, records, warnings)
    result.body = [el("div", (controls.message(warning, "warning") for warning in warnings)), body]
    result.downloads["The distances"] = records.downloads()
    return result


def _parse_pair(view: View, count: int, warnings: list[str]) -> tuple[int, int] | None:
    """Return the numbers, from 0, of the records to show side by side, or None for the heat map."""
    default = (0, 1) if count == 2 else None
    if not view.get("pair"):
        return default
    try:
        left, right = parse_interval(view.get("pair"))
    except SlpError:
        left = right = 0
    if left != right and 1 <= left <= count and 1 <= right <= count:
        return left - 1, right - 1
    warnings.append(f"This link's pair is not two different records from 1 to {count:,}.")
    return default


def _pair_page(request: Request, records: Clustered, pair: tuple[int, int]) -> Html:
    back = controls.button("‹ Back to the heat map", {"pair": None, "rows": None})
    return el(
        "div.pair-of-records",
        el("div.row", back if records.count > 2 else None, el("span", findings.of_pair(records, *pair))),
        clustered.measuring(request, records),
        phrases.of_pair(request, records, *pair),
        el("div", record_pair.show(request, *pair)),
    )


def _heat_map_page(request: Request, result: Panel, records: Clustered, warnings: list[str]) -> Html:
    branch = _selected_branch(request.view, records, warnings)
    picture = figure.add(result, records, _parse_rows(request.view, "zoom", records.count), branch)
    beside: Content
    if branch is None:
        beside = phrases.of_main_groups(request, result, records)
    else:
        beside = phrases.of_branch(request, records, branch)
    return el(
        "div.collection",
        el("p", findings.of_collection(records)),
        clustered.measuring(request, records),
        el("div.stage.whole", picture, el("aside", beside)),
    )


def _selected_branch(view: View, records: Clustered, warnings: list[str]) -> range | None:
    """Return the rows of the record that was searched for, or else of the least branch that holds `branch`."""
    if typed := view.get("search"):
        if (record := records.find(typed)) is not None:
            return records.row_of(record)
        warnings.append(f"No record has “{typed[:60]}” in its name.")
        return None
    branch = records.branch_around(_parse_rows(view, "branch", records.count))
    return branch if len(branch) < records.count else None


def _parse_rows(view: View, key: str, count: int) -> range:
    """Return the rows that a parameter names, as in "5-8". If it is missing or names none, return all."""
    try:
        first, last = parse_interval(view.get(key))
    except SlpError:
        return range(count)
    return range(first - 1, last) if 1 <= first <= last <= count else range(count)

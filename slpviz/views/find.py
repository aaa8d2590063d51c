"""Find on the Map tab: its field, the buttons that step through the occurrences, and the list of them in context.

The selection's *places* are all its occurrences, numbered from 0. They may be those of a search, or of anything
else that is selected, such as a repeat. The parameter `hits` is the page of their list, from 1.
"""

from typing import NamedTuple

from slpviz.analysis.selection import query_selector
from slpviz.drawing.map.frame import Frame
from slpviz.grammar import SLP
from slpviz.grammar.case import can_differ_in_case
from slpviz.grammar.lines import describe_place
from slpviz.mining import not_found
from slpviz.mining.context import context_of
from slpviz.mining.places import Places
from slpviz.support.data_files import csv_cell
from slpviz.support.integers import brief, counted, digits
from slpviz.support.markup import Content, Html, el
from slpviz.support.visible import on_one_line, shortened
from slpviz.views import controls, side_by_side
from slpviz.views.controls import RECENTRE, Change
from slpviz.views.panel import Download, Request
from slpviz.views.view import View

_HITS_PER_PAGE = 20
# In characters. Together they fill two rows of the list.
_CONTEXT_BEFORE = 32
_CONTEXT_AFTER = 44
_CONTEXT_IN_FILE = 200  # characters on each side, which is usually the whole line
_MAX_DOWNLOADED_HITS = 5_000  # each takes a descent in the grammar; the command lists any number
_MAX_QUERY_ON_BUTTON = 30  # characters
_WHOLE_WORDS_ONLY = "The text is read as words, so this finds only whole words, with no punctuation attached."

# A new search opens its list of places, at the first page.
_NEW_SEARCH: Change = {**RECENTRE, "list": None, "hits": None}


class Query(NamedTuple):
    typed: str
    ignore_case: bool


def query_of(view: View) -> Query | None:
    """Return what is searched for, or None if the selection is no search."""
    selector = view.get("select")
    for ignore_case in (True, False):
        prefix = query_selector("", ignore_case)
        if selector.startswith(prefix):
            return Query(selector.removeprefix(prefix), ignore_case)
    return None


def _search(typed: str, ignore_case: bool) -> Change:
    return {**_NEW_SEARCH, "select": query_selector(typed, ignore_case)}


def first_overlapping_start(places: Places, frame: Frame) -> int:
    """Return the first position at which an occurrence can start and still reach into the frame."""
    first_position = frame.begin + 1
    return first_position - (places.length - 1)


def find_controls(request: Request, frame: Frame) -> Content:
    """Return the Find field, and the buttons that go through the occurrences of whatever is selected."""
    places = request.selection.places
    query = query_of(request.view)
    match_case = _match_case_button(query) if query and can_differ_in_case(request.slp) else None
    if places is None or not places.count:
        status = "Not found." if query and places else None
        return [_find_field(query, frame), match_case, el("span.found", status, role="status")]

    anchor = request.selection.anchor
    start = anchor[0] if anchor else 1
    if first_overlapping_start(places, frame) <= start <= frame.end:
        current = places.count_before(start)
        previous, following = current - 1, current + 1
        status = f"{brief(current + 1)} of {brief(places.count)}"
    else:
        following = places.count_before(frame.begin + 1)
        previous = following - 1
        status = f"{counted(places.count, 'place')}, none in view"
    to_previous, to_following = (
        _go_to(places.positions(number % places.count, 1)[0], places, frame)
        for number in (previous, following)
    )
    return [
        _find_field(query, frame, on_enter_again=to_following),
        match_case,
        controls.button("‹", to_previous, aria_label="Previous place", title="Previous place"),
        controls.button("›", to_following, aria_label="Next place", title="Next place"),
        el("span.found", status, role="status"),
    ]


def _find_field(query: Query | None, frame: Frame, on_enter_again: Change | None = None) -> Html:
    """Return the Find field. `on_enter_again` is the change for Enter if the field's text is unchanged.

    A first search ignores case, as a browser's does. A later one treats case as the one before it did.
    """
    typed, ignore_case = query or Query("", ignore_case=True)
    return controls.field(
        "Find",
        "select",
        typed,
        prefix=query_selector("", ignore_case),
        # With the whole text in view, any `range` is a mistyped one, whose warning would outstay its use.
        also={**_NEW_SEARCH, "range": None} if frame.size == frame.total else _NEW_SEARCH,
        size=22,
        placeholder="type, then press Enter",
        enterkeyhint="search",
        autocapitalize="off",
        data_again=controls.change_as_json(on_enter_again) if on_enter_again else None,
    )


def _match_case_button(query: Query) -> Html:
    is_on = not query.ignore_case
    return controls.button(
        [el("span", "☑ " if is_on else "☐ ", aria_hidden="true"), "Match case"],
        _search(query.typed, ignore_case=is_on),
        "match-case",
        aria_pressed=controls.aria_bool(is_on),
        title="Tell upper case from lower case",
    )


def _go_to(start: int, places: Places, frame: Frame) -> Change:
    """Return the change that makes the occurrence at `start` current, and centres the frame on it if need be."""
    change = {**RECENTRE, "at": digits(start), "hits": None}
    if not frame.holds(start):
        space_before = max(0, frame.size - places.length) // 2
        begin = max(0, min(start - 1 - space_before, frame.total - frame.size))
        change["range"] = f"{digits(begin + 1)}-{digits(begin + frame.size)}"
    return change


def hit_list(request: Request, places: Places, frame: Frame) -> Content:
    """Return one page of the places, each in its context. By default it is the page of the current one."""
    slp, anchor = request.slp, request.selection.anchor
    current_start = anchor[0] if anchor else 1
    last_page = (places.count - 1) // _HITS_PER_PAGE + 1
    current_page = places.count_before(current_start) // _HITS_PER_PAGE + 1
    page = request.view.number("hits", default=current_page, minimum=1, maximum=last_page)
    first = (page - 1) * _HITS_PER_PAGE
    starts = places.positions(first, _HITS_PER_PAGE)
    hits = []
    for start in starts:
        before, text, after = context_of(slp, start, places.length, _CONTEXT_BEFORE, _CONTEXT_AFTER)
        content = [
            el("span.faint", describe_place(slp, start)),
            el("span.context", before, el("mark", text), after),
        ]
        hits.append(controls.tab(content, _go_to(start, places, frame), start == current_start, "hit"))
    compare = None
    if places.count > 1:
        compare = el("div.row", controls.button("Show two of them side by side", side_by_side.FIRST_PAIR))
    if last_page == 1:
        return [hits, compare]
    pager = el(
        "div.row.pager",
        el("span.faint", f"{brief(first + 1)}–{brief(first + len(starts))} of {brief(places.count)}"),
        el("span.spacer"),
        controls.button("Previous page", {"hits": digits(page - 1)} if page > 1 else None),
        controls.button("Next page", {"hits": digits(page + 1)} if page < last_page else None),
    )
    return [pager, hits, compare]


def downloads(slp: SLP, places: Places) -> dict[str, list[Download]]:
    """Return the list of places as a CSV file, under its heading in the Download dialog."""

    def as_csv() -> bytes:
        rows = ["position,place,before,text,after"]
        for start in places.positions(0, _MAX_DOWNLOADED_HITS):
            context = context_of(slp, start, places.length, _CONTEXT_IN_FILE, _CONTEXT_IN_FILE)
            cells = map(csv_cell, (describe_place(slp, start), *context))
            rows.append(",".join([digits(start), *cells]))
        return "".join(f"{row}\n" for row in rows).encode()

    heading = "The places found"
    if places.count > _MAX_DOWNLOADED_HITS:
        heading = f"The first {_MAX_DOWNLOADED_HITS:,} places found"
    return {heading: [Download("CSV", "found.csv", as_csv)]}


def what_would_help(request: Request) -> Content:
    """Return advice on what a search may have missed. If it found nothing, offer close searches that find something."""
    slp, query, places = request.slp, query_of(request.view), request.selection.places
    if query is None or places is None:
        return None
    if places.count:
        return el("p.faint", _WHOLE_WORDS_ONLY) if slp.alphabet.kind == "words" else None
    if not_found.has_barrier(slp, query.typed):
        return controls.message(
            "Find does not look across the end of a record, nor in DNA for letters other than A, C, G and T."
        )
    close = request.loaded.memo.get(("alternatives", query), lambda: not_found.alternatives(slp, *query))
    buttons = []
    for typed, ignore_case, count in close:
        if ignore_case == query.ignore_case:
            name = f"Find “{shortened(on_one_line(typed), _MAX_QUERY_ON_BUTTON)}”"
        else:
            name = "Ignore case"
        buttons.append(controls.button(f"{name}: {counted(count, 'place')}", _search(typed, ignore_case)))
    if slp.alphabet.separator:
        advice = "This text is read as whole words or numbers, so a part of one is not found."
    else:
        advice = "Find takes what you type as it is, with no wildcards. A shorter part may be found."
        if " " in query.typed.strip():
            advice += " A space does not match the end of a line."
    return el("div.row.not-found", buttons, el("span.faint", advice))

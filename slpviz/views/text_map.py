"""The Map tab: a summary, the text to scale, a pane in which to read it, and lists of what to look at beside them.

Three parameters say where the visitor is. `range` is the *frame*, the part of the text that the map shows. `from`
is where the *stretch* begins, the part that the text pane shows. `at` is the current occurrence of the selection.
The last two are positions, from 1. A `Frame` and a `Stretch` hold offsets, from 0.

The selection's *places* are all its occurrences, and its *anchor* is the first and last position of the current one,
or else of the leftmost. `marks` are the text's differences from an uploaded original.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from slpviz.analysis.selection import Selection
from slpviz.drawing import map as maps
from slpviz.drawing import render
from slpviz.drawing.map.frame import Frame
from slpviz.grammar.lines import describe_place
from slpviz.mining.repeats import Repeat
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, digits
from slpviz.support.markup import Content, Html, el
from slpviz.views import controls, debug, details, find, map_range, repeats, summary, text_pane, unusual
from slpviz.views.controls import RECENTRE
from slpviz.views.panel import Download, Panel, Request
from slpviz.views.place_table import place_table
from slpviz.views.text_pane import Stretch


def panel(request: Request) -> Panel:
    """Return the Map tab."""
    view, slp = request.view, request.slp
    if not slp.length:
        raise SlpError("the text is empty, so there is no map")
    frame, warning = map_range.parse_frame(slp, view.get("range"))
    request = replace(request, selection=_selection_in_frame(request, frame))
    is_large = view.get("pane") == "large"
    options = maps.Options(debug.map_marks(request), _shows_rules(request), view.get("paint") == "dup")

    result = Panel()
    in_words = summary.for_map(request, result)
    top_repeats, repeat_list = repeats.list_for_map(request, result)
    stretch = _choose_stretch(request, frame, is_large)
    result.reader = text_pane.reader_data(
        request.selection,
        stretch,
        None if options.shows_dup else top_repeats,
        names_rules=options.shows_rules and not is_large,
        destination=_destination(request, frame),
    )
    if not is_large:
        result.map = _map_data(request, frame, options, stretch)
    main = el(
        "div.atlas",
        el(
            "div.row.finder",
            find.find_controls(request, frame),
            el("span.spacer"),
            map_range.range_field(slp, frame),
        ),
        el("div", controls.message(warning, "warning") if warning else None, find.what_would_help(request)),
        el("div") if is_large else el("div.map", data_own="map"),
        _text_pane_tools(request, stretch, _pane_hint(request, options, top_repeats), is_large),
        el("div.reader", data_own="reader"),
    )
    aside = _aside(request, result, frame, repeat_list)
    result.body = el(
        "div.map-tab", el("div", in_words), el("div.stage.whole", main, aside), data_large=is_large
    )
    result.downloads[maps.TITLE] = _downloads(request.selection, frame, options)
    return result


def _shows_rules(request: Request) -> bool:
    """Whether the grammar's rules are of interest. They are not to someone who opened a plain file."""
    is_plain_file = bool(request.loaded.algorithm) and not request.view.get("text")
    return not is_plain_file or request.selection.rule is not None


def _map_data(request: Request, frame: Frame, options: maps.Options, stretch: Stretch) -> dict[str, Any]:
    """Return the `MapData` of map.js."""
    picture = maps.text_map(request.selection, frame, options._replace(can_click=True))
    return {
        "svg": picture.svg(),
        "overview": maps.overview(request.selection, options),
        "items": {id: [item.tip, {**RECENTRE, **(item.change or {})}] for id, item in picture.items.items()},
        "range": [digits(number) for number in (frame.begin, frame.end, frame.total)],
        "read": [digits(stretch.begin), digits(stretch.end)],
        "lastWindow": digits(request.slp.length - request.q + 1),
        "drawn": [digits(offset) for offset in frame.drawn],
        "bars": picture.new_text_heights,
        "places": place_table(request.slp, *frame.drawn),
    }


def _downloads(selection: Selection, frame: Frame, options: maps.Options) -> list[Download]:
    def make(format: str) -> bytes:
        picture = maps.text_map(selection, replace(frame, margin=0), options)
        return render.convert_svg(picture.document(), format)

    return [Download(format.upper(), f"map.{format}", partial(make, format)) for format in render.FROM_SVG]


def _selection_in_frame(request: Request, frame: Frame) -> Selection:
    """Make the first occurrence in the frame the current one, unless `at` chooses one or it is in view already."""
    selection = request.selection
    places = selection.places
    if places is None or request.view.get("at"):
        return selection
    if selection.current and frame.holds(selection.current[0]):
        return selection
    starts = places.positions(places.count_before(find.first_overlapping_start(places, frame)), 1)
    if starts and starts[0] <= frame.end:
        return selection.at(starts[0])
    return selection


def _destination(request: Request, frame: Frame) -> int | None:
    """Return the offset that the visitor has just asked for with "Go to", if any."""
    is_asked_for = request.view.get("from") == map_range.FROM_RANGE and request.view.get("range")
    return frame.begin if is_asked_for else None


def _choose_stretch(request: Request, frame: Frame, is_large: bool) -> Stretch:
    """Return what the text pane shows: from `from`, or else around the selection, or else from the frame's start.

    It stays within the frame, until the visitor reads on or makes the pane large.
    """
    slp, anchor = request.slp, request.selection.anchor
    if start := request.view.number("from", default=0, minimum=0, maximum=slp.length):
        return text_pane.stretch_from(slp, start - 1, (0, slp.length), is_large)
    if (destination := _destination(request, frame)) is not None:
        return text_pane.stretch_from(slp, destination, (0, slp.length), is_large, with_lead_in=True)
    bounds = (0, slp.length) if is_large else (frame.begin, frame.end)
    if anchor is not None and frame.holds(anchor[0]):
        return text_pane.stretch_from(slp, anchor[0] - 1, bounds, is_large, with_lead_in=True)
    return text_pane.stretch_from(slp, frame.begin, bounds, is_large)


def _pane_hint(request: Request, options: maps.Options, top_repeats: Sequence[Repeat]) -> str:
    if options.shows_dup:
        return f"Orange is what the counter can skip at q = {brief(request.q)}. The paper calls it dup."
    colours = "Colours match What repeats. " if top_repeats else ""
    return f"{colours}Select any text to find it everywhere."


def _text_pane_tools(request: Request, stretch: Stretch, hint: str, is_large: bool) -> Html:
    """Return the row above the text pane. Its arrows scroll the pane first, if they can: see reader.js."""
    slp = request.slp
    earlier = {"from": digits(text_pane.earlier_begin(slp, stretch) + 1)} if stretch.begin else None
    later = {"from": digits(stretch.end + 1)} if stretch.end < slp.length else None
    return el(
        "div.row.small",
        el("b.pane-place", f"From {describe_place(slp, stretch.begin + 1)}"),
        el("span.faint", hint),
        controls.button("Colour the repeats", {"paint": None})
        if request.view.get("paint") == "dup"
        else None,
        el("span.spacer"),
        controls.button("↑ Earlier", earlier, data_turn="earlier"),
        controls.button("↓ Later", later, data_turn="later"),
        controls.button(
            "Show the map" if is_large else "Enlarge the text", {"pane": None if is_large else "large"}
        ),
    )


def _aside(request: Request, panel: Panel, frame: Frame, repeat_list: Content) -> Html:
    """Return the column beside the map: one of the lists, and under it the selection in words.

    The parameter `list` chooses the list. By default a search shows its places, and anything else the repeats.
    """
    view, places = request.view, request.selection.places
    query = find.query_of(view)
    names = {"repeats": "What repeats", "unusual": "What is unusual"}
    count = places.count if places else 0
    if count > 1 or (count and query):
        names["found"] = "Found"
    default = "found" if count and query else "repeats"
    chosen = view.choice("list", [default, *names])
    content = repeat_list
    if chosen == "found" and places is not None:
        content = find.hit_list(request, places, frame)
        panel.downloads |= find.downloads(request.slp, places)
    elif chosen == "unusual":
        content = unusual.list_for_map(request, panel)
    about = None
    if query and not _shows_rules(request):  # the list of places says it all
        about = el("div.row", controls.button("Clear the search", controls.select_change(None)))
    elif view.get("select"):
        about = el("div.about", details.describe_selection(request, text_only=True))
    return el(
        "aside",
        controls.tabs("List", "list", names, chosen),
        el("div.listed", content, data_key=f"{chosen} {view.get('hits')}"),
        el("div.selected", about),
    )

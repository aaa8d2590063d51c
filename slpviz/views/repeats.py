"""The repeats of the text, as the table of the Repeats tab and as the list beside the map.

`repeat_search` chooses them, `_columns` lists the table's columns, and `side_by_side` shows two copies of one.
"""

import textwrap

from slpviz.drawing import palette
from slpviz.grammar import SLP
from slpviz.grammar.lines import describe_place, has_lines
from slpviz.grammar.records import NEWLINE
from slpviz.grammar.text_kind import text_kind
from slpviz.mining import listing as files
from slpviz.mining.passages import Stretch
from slpviz.mining.ranking import SORTS
from slpviz.mining.repeats import Repeat, default_min_length
from slpviz.mining.runs import Run
from slpviz.mining.summary import strand_note, unit
from slpviz.support import limits
from slpviz.support.errors import LimitError
from slpviz.support.integers import brief, counted, digits, percent_of
from slpviz.support.markup import Content, Html, el, escaped_as_it_is
from slpviz.views import blocks, controls, reading, repeat_search, side_by_side, tables
from slpviz.views.panel import Download, Panel, Request
from slpviz.views.reading import passage
from slpviz.views.repeat_search import run_for
from slpviz.views.tables import Column

_SORT_NAMES = {"saved": "Largest share", "length": "Longest", "count": "Most frequent"}
_UNIT_NAMES = {"1": "Whole lines", "0": "Any passage"}
_REPEATS_IN_TABLE = 40
# How many symbols of a passage are shown. Beside the map, the first repeat is shown in full if it is prose and no
# longer than a chorus. Code is cut off after a few lines, and each line at the edge of its card.
_SYMBOLS_IN_TABLE = 300
_SYMBOLS_IN_CARD = 90
_SYMBOLS_IN_CHORUS = 400
_LINES_IN_CHORUS = 12
_LINES_OF_CODE = 4


def _columns(slp: SLP) -> list[Column[Repeat]]:
    """Return the table's columns, from left to right. On a phone each row is a card, which needs no headings."""

    def link_to_map(repeat: Repeat) -> Content:
        text = _passage(slp, repeat, _SYMBOLS_IN_TABLE)
        run = run_for(slp, repeat)
        run_note = el("span.faint", _run_note(slp, run)) if run else None
        return controls.button([text, run_note], {**select(slp, repeat), "stage": "map"}, "plain")

    def occurs(repeat: Repeat) -> Content:
        if run := run_for(slp, repeat):
            return [blocks.number(run.copies), " times in a row"]
        return [blocks.number(repeat.count), " times"]

    def first_place(repeat: Repeat) -> Content:
        return [el("span.on-card", "at " if run_for(slp, repeat) else "first at "), place_of(slp, repeat)]

    def compare(repeat: Repeat) -> Content:
        if run_for(slp, repeat):
            return None
        return controls.button("Side by side", {**select(slp, repeat), **side_by_side.FIRST_PAIR})

    def share(repeat: Repeat) -> Content:
        if repeat.saved >= slp.length or repeat.period:  # its copies overlap
            return None
        return [percent_of(repeat.saved, slp.length), el("span.on-card", " of the text")]

    share_heading = el(
        "span", "Share of text", title="How much of the text its copies take up, after the first"
    )
    return [
        Column("What repeats", link_to_map, "wrapping"),
        Column("Occurs", occurs, "amount", "amount"),
        Column("Length", lambda repeat: size_of(slp, repeat), "amount", "amount"),
        Column(share_heading, share, "amount", "amount"),
        Column("First at", first_place, "first-place"),
        Column("Where, from start to end", _place_ticks),
        Column("Copies", compare),
    ]


def _place_ticks(repeat: Repeat) -> Html:
    """Return a small picture of the text, with a tick in each hundredth of it in which the repeat occurs."""
    ticks = "".join(f"M{percentile + 0.5} 0v1" for percentile in repeat._percentiles)
    return el(
        "svg.places",
        el("path", d=ticks, stroke=palette.ACCENT, stroke_width=1),
        viewBox="0 0 100 1",
        preserveAspectRatio="none",
        aria_label="Its places in the text",
    )


def panel(request: Request) -> Panel:
    """Return the Repeats tab: the table, or two copies of the selected repeat."""
    view, slp = request.view, request.slp
    if view.get("pair") and (copies := side_by_side.selected_copies(request)):
        return Panel(side_by_side.show(request, copies))
    sort = view.choice("sort", SORTS)
    min_length = view.number("shortest", default_min_length(slp), minimum=1) if view.get("shortest") else None
    repeats, caveat, fallback, are_whole_lines = repeat_search.listing(
        request, _REPEATS_IN_TABLE, min_length, sort
    )
    typed_length = "" if min_length is None else digits(min_length)
    tip = f"The fewest {unit(slp)}s that a repeat may have. While this is empty, repeats of chance are left out."
    tools = el(
        "div.row",
        _whole_lines_switch(slp, are_whole_lines),
        el("span.faint", "Sort by"),
        controls.tabs("Order", "sort", _SORT_NAMES, sort),
        controls.field("Shortest", "shortest", typed_length, size=8, placeholder="automatic", title=tip),
    )
    if repeats:
        chance = _chance_note(repeats)
        note = el("p", f"{fallback} {chance}".strip()) if fallback or chance else None
        body: Content = [
            note,
            tables.table(_columns(slp), repeats, style="repeats"),
            el("p.faint", f"{caveat} {strand_note(slp)}".strip()),
        ]
    elif min_length is None:
        body = _nothing_beyond_chance(slp)
    else:
        body = el(
            "p",
            f"No repeat of {counted(min_length, unit(slp))} or more was found. {strand_note(slp)}".strip(),
        )
    result = Panel([tools, body])
    result.downloads["Repeats"] = [
        Download("CSV", "repeats.csv", lambda: b"".join(files.as_csv(slp, repeats))),
        Download("JSON", "repeats.json", lambda: b"".join(files.as_json(slp, repeats, caveat))),
    ]
    return result


def _chance_note(repeats: list[Repeat]) -> str:
    explained = sum(repeat._is_chance for repeat in repeats)
    if not explained:
        return ""
    return f"Chance alone could explain {'all' if explained == len(repeats) else explained} of these."


def _whole_lines_switch(slp: SLP, are_whole_lines: bool) -> Content:
    if not has_lines(slp):
        return None
    return controls.tabs("What to list", "whole", _UNIT_NAMES, "1" if are_whole_lines else "0")


def _nothing_beyond_chance(slp: SLP) -> Content:
    change = {"stage": "repeats", "pair": None, "shortest": digits(default_min_length(slp))}
    return [
        el(
            "p",
            f"Nothing was found to repeat beyond chance. The same {unit(slp)}s in a random order could repeat as much.",
            f" {strand_note(slp)}".rstrip(),
        ),
        controls.button("List chance repeats", change),
    ]


def list_for_map(request: Request, panel: Panel) -> tuple[list[Repeat], Content]:
    """Return the repeats that save most, and the list that shows them beside the map.

    For a large grammar the first answer is a placeholder, so that the map is painted before the search.
    """
    slp = request.slp
    try:
        listing = repeat_search.listing_for_map(request, panel)
    except LimitError as error:
        return [], el("p.faint", controls.sentence(str(error)))
    if listing is None:
        return [], el("p.faint", "Looking…", role="status")
    repeats, caveat, fallback, are_whole_lines = listing
    if not repeats:
        return [], _nothing_beyond_chance(slp)
    cards = request.loaded.repeats.get(
        ("cards", are_whole_lines),
        lambda: [_card(slp, rank, repeat) for rank, repeat in enumerate(repeats, 1)],
    )
    buttons: list[Content] = []
    for card, repeat in zip(cards, repeats, strict=True):
        change = select(slp, repeat)
        is_selected = request.view.get("select") == change["select"]
        buttons.append(controls.tab(card, change, is_selected, "repeat"))
        if is_selected and not run_for(slp, repeat):
            buttons.append(_below_selected_card(request, repeat))
    notes = f"{fallback} {_chance_note(repeats)}".strip()
    note = el("p.faint", notes) if notes else None
    return repeats, [
        el("div.row", _whole_lines_switch(slp, are_whole_lines)),
        note,
        buttons,
        el("p.faint", caveat),
    ]


def _below_selected_card(request: Request, repeat: Repeat) -> Content:
    """Return the button that compares two copies, and a note if the map marks more places than the card counts."""
    places = request.selection.places
    is_also_in_longer_lines = places is not None and places.count > repeat.count
    return el(
        "div.below-card",
        controls.button("Show two copies side by side", side_by_side.FIRST_PAIR),
        el("p.faint", "The map also marks it inside longer lines.") if is_also_in_longer_lines else None,
    )


def _card(slp: SLP, rank: int, repeat: Repeat) -> Content:
    """Return a repeat's tint, figures and text. Its rank counts from 1, and is also the number of its tint."""
    if run := run_for(slp, repeat):
        figures = f"{counted(run.copies, 'time')} in a row, {size_of(slp, repeat)}"
        if run.run_count > 1:
            figures += f"; {among_runs(run)}"
    else:
        figures = f"{counted(repeat.count, 'time')}, {size_of(slp, repeat)}"
    if text_kind(slp) == "code":
        max_symbols = _SYMBOLS_IN_TABLE
    elif rank == 1 and _could_be_chorus(slp, shown_stretch(slp, repeat)):
        max_symbols = _SYMBOLS_IN_CHORUS
    else:
        max_symbols = _SYMBOLS_IN_CARD
    return [el("span.faint", el(f"i.swatch.paint{rank}"), figures), _passage(slp, repeat, max_symbols)]


def _could_be_chorus(slp: SLP, stretch: Stretch) -> bool:
    if text_kind(slp) not in ("prose", "tokens") or stretch.length > _SYMBOLS_IN_CHORUS:
        return False
    return int((slp.values(*stretch) == NEWLINE).sum()) <= _LINES_IN_CHORUS


def shown_stretch(slp: SLP, repeat: Repeat) -> Stretch:
    """Return the text to show for a repeat: its leftmost occurrence, or one copy of its run's pattern."""
    if run := run_for(slp, repeat):
        return Stretch(run.stretch.offset, run.period)
    return Stretch(repeat.position - 1, repeat.length)


def _passage(slp: SLP, repeat: Repeat, max_symbols: int) -> Html:
    stretch = shown_stretch(slp, repeat)
    if text_kind(slp) != "code":
        return passage(slp, *stretch, max_symbols)
    return el(
        "span.fixed-width", _code_lines(slp, stretch, max_symbols) or passage(slp, *stretch, max_symbols)
    )


def _code_lines(slp: SLP, stretch: Stretch, max_symbols: int) -> Html | None:
    """Return the first lines of some code without their common indentation, or None if it is all white space."""
    offset, length = stretch
    if reading.style_at(slp, offset, length) != "fixed":
        return None
    glyphs = reading.glyphs(slp, offset, offset + min(length, max_symbols), "fixed")
    lines = [line for line in "".join(glyph.shown for glyph in glyphs).split("\n") if line.strip()]
    if not lines:
        return None
    shown = lines[:_LINES_OF_CODE]
    if length > max_symbols or len(lines) > len(shown):
        shown[-1] += "…"
    is_from_line_start = not offset or not set(slp.line_ends).isdisjoint(slp.values(offset - 1, 2).tolist())
    partial = [] if is_from_line_start else [shown.pop(0).lstrip()]  # its indentation is not known
    shown = partial + textwrap.dedent("\n".join(shown)).splitlines()
    if len(shown) == 1:  # a line of a log may wrap
        return el("span.passage.fixed", escaped_as_it_is(shown[0]))
    return el("span.passage.fixed", (el("span.code-line", escaped_as_it_is(f"{line}\n")) for line in shown))


def _run_note(slp: SLP, run: Run) -> str:
    note = f"a run of this pattern of {counted(run.period, unit(slp))}"
    return f"{note}; {among_runs(run)}" if run.run_count > 1 else note


def among_runs(run: Run) -> str:
    """Say how many runs of the pattern there are, for a run that is not the only one."""
    if run.is_count_complete:
        return f"the longest of {brief(run.run_count)} such runs"
    return f"one of over {brief(run.run_count)} such runs"


def size_of(slp: SLP, repeat: Repeat) -> str:
    """Return the length of the repeat, or of its whole run, in words such as "3 lines" or "40 bases"."""
    run = run_for(slp, repeat)
    if repeat._line_count:
        return counted(repeat._line_count * (run.copies if run else 1), "line")
    return counted(run.stretch.length if run else repeat.length, unit(slp))


def place_of(slp: SLP, repeat: Repeat) -> str:
    """Name the place of the leftmost occurrence, or of the run, such as "line 12"."""
    return describe_place(slp, side_by_side.first_position_after_line_ends(slp, shown_stretch(slp, repeat)))


def select(slp: SLP, repeat: Repeat) -> controls.Change:
    """Return the change that selects the repeat's leftmost occurrence or its whole run, and brings that into view."""
    run = run_for(slp, repeat)
    offset, length = run.stretch if run else shown_stretch(slp, repeat)
    if length > limits.Q.value:  # the run is too long to select, so a part of it is marked all along it
        length = repeat.length
    selector = f"span:{digits(offset + 1)}-{digits(offset + length)}"
    return {**controls.select_change(selector), "range": None, "pair": None}

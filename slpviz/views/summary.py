"""The two or three sentences on which every input opens: its size, how much is copied, and its chief repeat."""

from slpviz.grammar import SLP
from slpviz.mining.chance import chance_of
from slpviz.mining.copied import copied
from slpviz.mining.passages import Stretch
from slpviz.mining.repeats import Repeat
from slpviz.mining.summary import copied_sentence, size_sentence, strand_note, unit
from slpviz.support.errors import LimitError
from slpviz.support.integers import brief, counted
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, el, joined
from slpviz.views import controls, reading, repeat_search, repeats
from slpviz.views.panel import Panel, Request

_QUOTED_CHARACTERS = 36  # of the chief repeat, so that the summary fits on two lines
_SYMBOLS_READ = 200  # enough to get past the indentation and still fill the quotation


def for_map(request: Request, panel: Panel, can_click: bool = True) -> Content:
    """Return the summary. For a large text the first answer has only the size, and the rest is deferred.

    `can_click` is False for a printed page, on which the chief repeat is only quoted.
    """
    slp = request.slp
    try:
        listing = repeat_search.listing_for_map(request, panel)
    except LimitError:  # the list beside the map says why
        listing = repeat_search.Listing([], "")
    if listing is None:
        findings: Content = el("span.faint", "Looking for what repeats…")
    elif listing.repeats and len(chance_of(slp).counts) > 1:
        repeat = listing.repeats[0]
        key = ("chief repeat", listing.are_whole_lines, repeat.position, repeat.length, can_click)
        chief = kept(request.loaded, key, lambda: joined(_chief_repeat(slp, repeat, can_click)))
        findings = [_copied_before_repeat(slp), " ", chief]
    else:
        findings = copied_sentence(slp)
    strand = el("span.faint", f" {strand_note(slp)}") if strand_note(slp) else None
    return el("p.summary", size_sentence(slp), " ", findings, strand, role="status")


def _copied_before_repeat(slp: SLP) -> Content:
    """Return the sentence on what is copied, for a text that has a repeat to name next."""
    if copied(slp).symbols == 0:  # a short passage can be beyond chance by being frequent
        return f"No passage of {counted(copied(slp).length, unit(slp))} or more is copied from earlier in it."
    return copied_sentence(slp)


def _chief_repeat(slp: SLP, repeat: Repeat, can_click: bool) -> Content:
    """Return a sentence that quotes the repeat, on a button that selects it."""
    run = repeat_search.run_for(slp, repeat)
    quotation, is_whole = _quotation(slp, repeats.shown_stretch(slp, repeat))
    change = repeats.select(slp, repeat)
    quoted = controls.button(quotation, change, "quotation") if can_click else el("q", quotation)
    place = repeats.place_of(slp, repeat)
    chance = " Chance could explain it." if repeat._is_chance else ""
    if run:
        figures = f"{counted(run.copies, 'time')} in a row ({repeats.size_of(slp, repeat)})"
        others = f", {repeats.among_runs(run)}" if run.run_count > 1 else ""
        return ["The chief repeat is a run: ", quoted, f" {figures} at {place}{others}.{chance}"]
    times = "twice" if repeat.count == 2 else counted(repeat.count, "time")
    if repeat._line_count:  # the quoted words may also stand in lines that differ elsewhere
        lines = "a whole line" if repeat._line_count == 1 else f"a block of {repeats.size_of(slp, repeat)}"
        ending = f", of which there are {brief(repeat.count)} exact copies, the first at {place}.{chance}"
        return [f"The chief repeat is {lines}, ", quoted, ending]
    size = "" if is_whole else f" ({repeats.size_of(slp, repeat)})"
    return ["The chief repeat, ", quoted, f"{size}, occurs {times}, first at {place}.{chance}"]


def _quotation(slp: SLP, stretch: Stretch) -> tuple[str, bool]:
    """Return how the stretch begins, on one line, and whether that is all of it."""
    offset, length = stretch
    size = min(length, _SYMBOLS_READ)
    style = reading.style_at(slp, offset, length)
    separator = " " if style == "binary" else ""
    shown = separator.join(glyph.shown for glyph in reading.glyphs(slp, offset, offset + size, style))
    text = " ".join(shown.split())
    if not text:
        text = slp.alphabet.show(slp.values(offset, size))
    elif shown.startswith("\n"):  # without the mark, the same words on the first line would seem to be missed
        text = f"↵{text}"
    is_whole = size == length and len(text) <= _QUOTED_CHARACTERS
    return (text if is_whole else f"{text[:_QUOTED_CHARACTERS].rstrip()}…"), is_whole

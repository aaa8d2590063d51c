"""The map: the whole text to scale, or any stretch of it, computed without expanding the text.

It is a stack of *tracks* under one axis, each with a caption above it. From the top they are `differences`,
`records`, `new_text`, `repeats`, `rules` and `places`, and those that do not apply are left out. `frame` turns
offsets into places across the map. Heights are in pixels.

Here the *view* is the stretch of the text that the map shows, not the URL's parameters. A track is drawn from `top`,
its distance from the map's upper edge.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from slpviz.analysis import Analysis
from slpviz.analysis.selection import Selection
from slpviz.drawing import palette
from slpviz.drawing.map import axis, differences, new_text, places, records, repeats, rules
from slpviz.drawing.map.differences import Mark
from slpviz.drawing.map.frame import WIDTH, Frame, bars, label, stretched
from slpviz.drawing.scene import EXACT_DIGITS, Item
from slpviz.grammar import SLP
from slpviz.grammar.lines import describe_place, has_lines
from slpviz.mining.copies import Copies, Coverage
from slpviz.mining.icicle import Icicle
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, Html, el, joined

TITLE = "Map of the text"

_FONT_SIZE = 12
_CAPTION_HEIGHT = 18
_CAPTION_BASELINE = 13
_OVERVIEW_HEIGHT = 18
_OVERVIEW_HIT_HEIGHT = 4.0

# The band over the current occurrence is stronger if it is narrow, so that it can still be seen.
_NARROW_BAND_ONE_IN = 200  # of the view
_NARROW_BAND_OPACITY = 0.7
_WIDE_BAND_OPACITY = 0.2

# The map as a file of its own.
_DOCUMENT_WIDTH = WIDTH + 284  # a caption cannot wrap, so the file is wider than the layout assumes
_DOCUMENT_MARGIN = 12
_NOTE_HEIGHT = 16
_NOTE_BASELINE = 18  # below the last track


class Options(NamedTuple):
    """What a map shows besides the text."""

    marks: Sequence[Mark] = ()  # the text's differences from an original
    shows_rules: bool = True
    shows_dup: bool = False  # what the counter skips at this q, in place of what repeats beyond chance
    can_click: bool = False  # whether the captions may say what a click does, as they must not in a file


_DEFAULT_OPTIONS = Options()


@dataclass
class Map:
    """A map, to which tracks are added from the top down."""

    frame: Frame
    height: int = axis.HEIGHT  # so far
    moving: list[Content] = field(default_factory=list)  # what a drag or a zoom moves
    fixed: list[Content] = field(default_factory=list)  # what stays in place, such as the captions
    items: dict[str, Item] = field(default_factory=dict)  # by the `data-id` of their elements
    # Of each bar, from 0 to 1, for finding a spike.
    new_text_heights: list[float] = field(default_factory=list)

    @property
    def left_out(self) -> str:
        """A sentence on which stretch is in view, or an empty string if the whole text is."""
        frame = self.frame
        if frame.size >= frame.total:
            return ""
        stretch = f"{brief(frame.begin + 1, EXACT_DIGITS)} to {brief(frame.end, EXACT_DIGITS)}"
        return f"Shows positions {stretch} of {brief(frame.total)}."

    @property
    def next_top(self) -> int:
        """Where the next track begins, below its caption."""
        return self.height + _CAPTION_HEIGHT

    def copy(self) -> "Map":
        """Return the same map, to which other tracks can be added."""
        return replace(self, moving=list(self.moving), fixed=list(self.fixed), items=dict(self.items))

    def add_track(self, title: str, caption: str, content: Content, height: int, detail: str = "") -> None:
        """Add a track that has been drawn at `next_top`. A caption cannot wrap, so a phone hides its `detail`."""
        words = [
            el("tspan", f"{title}:", font_weight=600),
            f" {caption} ",  # the converter to PNG and PDF would drop a space at the start of the next part
            el("tspan.detail", detail, fill=palette.FAINT) if detail else None,
        ]
        self.fixed.append(el("text", words, x=0, y=self.height + _CAPTION_BASELINE, fill=palette.INK))
        self.moving.append(joined(content))
        self.height += _CAPTION_HEIGHT + height

    def svg(self, width: int | str = "100%") -> Html:
        """Return the map as an element for a page."""
        return el(
            "svg",
            el("g.moving", self.moving),
            self.fixed,
            width=width,
            height=self.height,
            role="img",
            aria_label=TITLE,
            font_family=palette.SANS,
            font_size=_FONT_SIZE,
        )

    def document(self) -> str:
        """Return the map as an SVG file, with a white background, a margin and a note on what it leaves out."""
        margin = _DOCUMENT_MARGIN
        height = self.height + 2 * margin
        note = None
        if self.left_out:
            y = margin + self.height + _NOTE_BASELINE
            note = label(
                self.left_out, margin, y, palette.INK, font_size=_FONT_SIZE, font_family=palette.SANS
            )
            height += _NOTE_HEIGHT
        return el(
            "svg",
            el("rect", fill="white", width=_DOCUMENT_WIDTH, height=height),
            el("g", self.svg(_DOCUMENT_WIDTH - 2 * margin), transform=f"translate({margin} {margin})"),
            note,
            xmlns="http://www.w3.org/2000/svg",
            viewBox=f"0 0 {_DOCUMENT_WIDTH} {height}",
            width=_DOCUMENT_WIDTH,
            height=height,
        )


def text_map(selection: Selection, frame: Frame | None = None, options: Options = _DEFAULT_OPTIONS) -> Map:
    """Draw the map of the stretch in `frame`, or of the whole text."""
    analysis = selection.analysis
    slp = analysis.slp
    if not slp.length:
        raise SlpError("the text is empty, so there is no map")
    frame = frame or Frame(slp.length, 0, slp.length)
    if options.marks:
        tracks = _draw_tracks(selection, frame, options)
    else:  # a selection only outlines its rule in these tracks, so most selections share them
        key = ("map", frame, options._replace(marks=()), selection.rule if options.shows_rules else None)
        tracks = kept(analysis, key, lambda: _draw_tracks(selection, frame, options))
    picture = tracks.copy()
    _add_places(picture, selection)
    _mark_current_occurrence(picture, selection)
    return picture


def _draw_tracks(selection: Selection, frame: Frame, options: Options) -> Map:
    """Draw all tracks down to that of the rules."""
    analysis = selection.analysis
    key = ("map above the rules", frame, options._replace(marks=()))
    draw = partial(_draw_above_rules, analysis, frame, options)
    above, tree, spare_height = draw() if options.marks else kept(analysis, key, draw)
    picture = above.copy()
    if tree:
        _add_rules(picture, selection, tree, rules.HEIGHT - spare_height)
    return picture


def _draw_above_rules(analysis: Analysis, frame: Frame, options: Options) -> tuple[Map, Icicle | None, int]:
    """Return the tracks above the rules, the rules to draw, and the height that those have given away."""
    slp = analysis.slp
    picture = Map(frame, moving=list(axis.axis(frame, slp)))
    tree = rules.tree_in_view(slp, frame) if options.shows_rules else None
    # If only the start rule is wide enough to draw, the rules give half of their height to the repeats.
    spare_height = rules.HEIGHT // 2 if tree and len(tree.blocks) == 1 else 0

    _add_differences(picture, options.marks)
    _add_records(picture, slp)
    _add_new_text(picture, analysis, options)
    _add_repeats(picture, slp, _not_new(analysis, options).copies, spare_height, options.can_click)
    return picture, tree, spare_height


def difference_map(length: int, marks: Sequence[Mark]) -> Map:
    """Draw only the axis and the differences, for a text of this length."""
    length = max(length, 1)
    frame = Frame(length, 0, length)
    picture = Map(frame, moving=list(axis.axis(frame)))
    _add_differences(picture, marks)
    return picture


def overview(selection: Selection, options: Options = _DEFAULT_OPTIONS) -> Html:
    """Return a thin strip of the whole text to zoom by, with its new text and the selection's places."""
    analysis = selection.analysis
    frame, new = kept(
        analysis, ("overview", options.shows_dup), lambda: _new_text_in_overview(analysis, options)
    )
    counts = selection.places.density(frame.edges) if selection.places else [0] * (len(frame.edges) - 1)
    hit_heights = np.array([_OVERVIEW_HIT_HEIGHT if count > 0 else 0.0 for count in counts])
    hits = bars(frame.column_xs, hit_heights, _OVERVIEW_HEIGHT, palette.ACCENT)
    return el("svg", stretched(0, _OVERVIEW_HEIGHT, new, hits), width="100%", height=_OVERVIEW_HEIGHT)


def _new_text_in_overview(analysis: Analysis, options: Options) -> tuple[Frame, Html]:
    frame = Frame(analysis.slp.length, 0, analysis.slp.length)
    heights, _ = new_text.bar_heights(_not_new(analysis, options), frame)
    return frame, bars(
        frame.column_xs, heights * _OVERVIEW_HEIGHT, _OVERVIEW_HEIGHT, palette.FAINT, opacity=0.45
    )


def _not_new(analysis: Analysis, options: Options) -> Coverage:
    return analysis.cuts if options.shows_dup else analysis.repeated


def _add_differences(picture: Map, marks: Sequence[Mark]) -> None:
    if marks:
        content, names, height = differences.lanes(marks, picture.frame, picture.next_top)
        picture.fixed.append(names)
        picture.add_track("Differences", "where the grammar's text is not the original.", content, height)


def _add_records(picture: Map, slp: SLP) -> None:
    if slp.record_index and (slp.has_lines_in_records or not has_lines(slp)):  # else the axis numbers them
        content, summary = records.track(slp.record_index, picture.frame, picture.next_top, picture.items)
        picture.add_track("Records", f"{summary}.", content, records.HEIGHT)


def _add_new_text(picture: Map, analysis: Analysis, options: Options) -> None:
    not_new = _not_new(analysis, options)
    heights, scale = new_text.bar_heights(not_new, picture.frame)
    picture.new_text_heights = heights.round(3).tolist()
    content = new_text.track(analysis.slp, heights, picture.frame, picture.next_top)
    if options.shows_dup:
        title = f"At q = {brief(analysis.q)}"
        caption = "blue is what the counter has to read."
        detail = f"It can skip the rest, which is dup. Scale: {scale}."
    elif not_new.total:
        title = "New text"
        caption = "a taller bar has more that was not seen earlier."
        detail = f"Click a spike to read it. Scale: {scale}." if options.can_click else f"Scale: {scale}."
    else:
        title = "New text"
        caption = "all of it, as far as the map can tell."
        detail = ""
    picture.add_track(title, caption, content, new_text.HEIGHT, detail)


def _add_repeats(picture: Map, slp: SLP, copies: Copies, spare_height: int, can_click: bool) -> None:
    if not len(copies.rules):
        picture.add_track(
            "Repeats", "none to draw.", None, 0, "Short matches that chance explains are left out."
        )
    elif repeats.uses_arcs(picture.frame):
        _add_arcs(picture, slp, copies, repeats.ARCS_HEIGHT + spare_height, can_click)
    else:
        _add_dot_plot(picture, slp, copies, repeats.DOT_PLOT_HEIGHT + spare_height)


def _add_arcs(picture: Map, slp: SLP, copies: Copies, height: int, can_click: bool) -> None:
    arc_items: dict[str, Item] = {}
    content = repeats.arcs(slp, picture.frame, copies, picture.next_top, height, arc_items)
    picture.items.update(arc_items)
    if arc_items:
        caption = "an arc joins a passage to an earlier copy of it."
        picture.add_track(
            "Repeats", caption, content, height, "Click an arc to read it." if can_click else ""
        )
    else:
        picture.add_track("Repeats", "none to draw in this part.", content, height)


def _add_dot_plot(picture: Map, slp: SLP, copies: Copies, height: int) -> None:
    top = picture.next_top
    border = el(
        "rect", y=top, width="100%", height=height, fill="none", stroke=palette.FAINT, stroke_opacity=0.35
    )
    picture.fixed.append(border)
    content, top_offset = repeats.dot_plot(picture.frame, copies, top, height)
    first = describe_place(slp, top_offset + 1) if top_offset else "the start"
    detail = f"The higher the dot, the earlier that was. The top is {first}."
    picture.add_track("Repeats", "each dot is a passage that was seen earlier.", content, height, detail)


def _add_rules(picture: Map, selection: Selection, tree: Icicle, height: int) -> None:
    content = rules.track(selection, picture.frame, tree, picture.next_top, height, picture.items)
    detail = "Grey stands for boxes too narrow to draw."
    if tree.above:
        detail += f" Zoom out for {brief(tree.above)} more above."
    picture.add_track("Rules", "each box is a named piece of text, above its parts.", content, height, detail)


def _add_places(picture: Map, selection: Selection) -> None:
    if selection.places is not None and selection.places.count:
        content, summary = places.track(selection.places, picture.frame, picture.next_top)
        picture.add_track("Found", f"{summary}.", content, places.HEIGHT)


def _mark_current_occurrence(picture: Map, selection: Selection) -> None:
    """Lay a band over all tracks, at the selected window or the current one of the selection's places."""
    if not (selection.current or selection.windows) or not selection.anchor:
        return
    frame = picture.frame
    start, end = selection.anchor  # its first and last position
    low, high = frame.drawn
    if start > high or end <= low:
        return
    is_wide = end - start > frame.size // _NARROW_BAND_ONE_IN
    band = el(
        "rect.current",
        fill=palette.ACCENT,
        fill_opacity=_WIDE_BAND_OPACITY if is_wide else _NARROW_BAND_OPACITY,
        y=axis.HEIGHT,
        height=picture.height - axis.HEIGHT,
        **frame.span(start - 1, end),
    )
    picture.moving.append(band)

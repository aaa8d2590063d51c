"""A picture before Graphviz has laid it out: DOT source, and what each of its parts means to the viewer.

Nodes and edges have synthetic ids, such as `r4` for rule 4, so users' text stands only in labels. Those are
Graphviz's "HTML-like labels", which are built from `text`, `plain_cell` and `table`. Only `text` escapes, so all
users' text must pass through it.
"""

import copy
import functools
import textwrap
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import networkx as nx
from graphviz.quoting import quote

from slpviz.analysis.selection import AHEAD, CHOSEN, NEAR, Selection, StepMarks
from slpviz.drawing import palette
from slpviz.support.markup import escaped
from slpviz.support.visible import shortened

Change = dict[str, str | None]  # the view's parameters that a click sets, or with None removes
# Gives a part's mark under any selection. It must not refer to an analysis, which would then outlive its cache.
Marker = Callable[[Selection], str]

# Font sizes, in points. A layout is judged by whether SMALL_FONT can still be read.
SMALL_FONT = 13
NORMAL_FONT = 14
SYMBOL_FONT = 15  # a symbol in a row of boxes
LARGE_SYMBOL_FONT = 16  # a symbol that stands alone
_CAPTION_FONT = 10

# A number with more digits than these is rounded.
EXACT_DIGITS = 45  # a position in a sentence or a tooltip, which a reader may want to type in
DIGITS_IN_A_NODE = 6  # a weight or a length, which should not widen its node

# Signs in a legend.
SOLID = "———"
DASHED = "- - - -"
_SELECTION_LEGEND = ("▣", "a thick outline marks the selection")

_MAX_NAME_LENGTH = 28  # characters
_MAX_TEXT_LENGTH = 100  # characters; Graphviz fails on a run of 16,384
_CAPTION_WIDTH = 90  # characters
_PEN_WIDTHS = {CHOSEN: "3.5", NEAR: "2.2"}  # points
_CELL_WIDTH = 26  # points
_CELL_HEIGHT = 28  # points
_PADDING = "0.15"  # inches around the whole picture
_NODE_DEFAULTS = {
    "shape": "box",
    "style": "rounded,filled",
    "color": palette.INK,
    "margin": "0.08,0.03",  # inches, as are the least width and height
    "width": "0.42",
    "height": "0.33",
    "fontname": palette.SANS,
}
_EDGE_DEFAULTS = {"color": palette.INK, "arrowsize": "0.8", "fontname": palette.SANS}


class Item(NamedTuple):
    """A part of a picture that one can point at."""

    name: str  # its entry in the list from which one chooses by keyboard
    tip: str  # the tooltip
    change: Change | None  # what a click does
    mark: Marker | str = ""  # CHOSEN if it is selected, or NEAR if it touches the selection


class Items(dict[str, Item]):
    """A scene's items, by element id. Unlike a plain dict, it can keep results: see `cached_on_argument`."""


def text(
    content: str, size: int = NORMAL_FONT, face: str = palette.SANS, colour: str = palette.ON_FILL
) -> str:
    r"""Return text as part of a label, shortened and escaped. This is the only way for users' text into Graphviz.

    Backslashes are doubled, since Graphviz would otherwise read `\N` as the node's id.

    >>> print(text(r"a<b \N", face="serif", colour="red"))
    <font face="serif" point-size="14" color="red">a&lt;b \\N</font>
    """
    one_line = shortened(content, _MAX_TEXT_LENGTH).replace("\n", " ")
    safe = escaped(one_line or " ").replace("\\", "\\\\").replace("]", "&#93;")
    return f'<font face="{face}" point-size="{size}" color="{colour}">{safe}</font>'


def name_text(name: str, size: int = NORMAL_FONT, colour: str = palette.ON_FILL) -> str:
    """Return a rule's name as part of a label."""
    return text(short_name(name), size, colour=colour)


def short_name(name: str) -> str:
    """Return a name that is short enough for a node.

    A long one loses its middle and gains a checksum, so that names which differ only there still look different.
    """
    if len(name) <= _MAX_NAME_LENGTH:
        return name
    checksum = zlib.crc32(name.encode(errors="replace")) & 0xFFFF
    suffix = f"~{checksum:04x}"
    return shortened(name, _MAX_NAME_LENGTH - len(suffix)) + suffix


def plain_cell(content: str, span: int = 1) -> str:
    """Return a table's cell, `span` columns wide. Its content must be escaped already."""
    return f'<td colspan="{span}">{content}</td>'


def table(*rows: Iterable[str], spacing: int = 0) -> str:
    """Return a table with no borders. Each row is a list of cells, and `spacing` is in points."""
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    return f'<table border="0" cellborder="0" cellspacing="{spacing}" cellpadding="1">{body}</table>'


def stack(lines: Iterable[str]) -> str:
    """Return a table with these lines one below the other. They must be escaped already."""
    return table(*([plain_cell(line)] for line in lines))


# Pictures share most of their ids and values, and quoting each anew takes as long as Graphviz's layout.
_quoted = functools.lru_cache(maxsize=4096)(quote)


def _attribute_list(attributes: dict[str, str]) -> str:
    """Return attributes in the DOT language, without the brackets around them.

    >>> _attribute_list({"style": "rounded,filled", "shape": "box"})
    'shape=box style="rounded,filled"'
    """
    return " ".join([f"{name}={_quoted(value)}" for name, value in sorted(attributes.items())])


_DEFAULT_STATEMENTS = (
    f"\tnode [{_attribute_list(_NODE_DEFAULTS)}]\n\tedge [{_attribute_list(_EDGE_DEFAULTS)}]\n"
)


@dataclass
class Scene:
    """A graph to draw, to which nodes and edges are added one by one.

    A scene for export has its selection and its caption drawn in. In any other, the viewer's script marks the
    selection, so one layout serves all selections.
    """

    title: str
    for_export: bool
    graph: nx.DiGraph  # what is exported as GraphML
    layout: dict[str, str] = field(default_factory=dict)  # Graphviz's attributes for the whole graph
    legend: list[tuple[str, str]] = field(default_factory=list)  # signs and their meanings
    left_out: str = ""  # a sentence on what the picture omits
    items: Items = field(default_factory=Items)
    selection: Selection | None = None  # what is marked
    has_caption: bool = True  # whether an export shows the title, the legend and `left_out`
    moment: StepMarks | None = None  # in a picture of one step, the mark of each element
    # How such a picture shows the elements that later steps add.
    ahead_style: dict[str, str] = field(default_factory=lambda: {"style": "invis"})
    _statements: list[str] = field(default_factory=list)  # in the DOT language, a line each

    def marking(self, selection: Selection | None) -> "Scene":
        """Return a copy with another selection. Nodes and edges with no item may be added to it."""
        other = copy.copy(self)
        other.selection = selection
        other._statements = list(self._statements)
        return other

    def marks(self) -> dict[str, str]:
        """Return the mark of each element that has one."""
        return {id: mark for id, item in self.items.items() if (mark := self._mark_of(item))}

    def node(self, element_id: str, label: str, item: Item | None = None, **style: Any) -> None:
        """Add a node. Its label must be escaped already, and `style` holds Graphviz's attributes."""
        self._add_item(element_id, item)
        attributes = style | self._mark_style(element_id, item)
        self._add_statement(_quoted(element_id), element_id, f"<{label}>" if label else "", attributes)

    def edge(self, element_id: str, tail: str, head: str, item: Item | None = None, **style: Any) -> None:
        """Add an edge between the nodes with the ids `tail` and `head`."""
        self._add_item(element_id, item)
        attributes = style | self._mark_style(element_id, item)
        label = attributes.pop("label", None)
        self._add_statement(f"{_quoted(tail)} -> {_quoted(head)}", element_id, label, attributes)

    def cell(self, element_id: str, content: str, item: Item, fill: str) -> str:
        """Return a cell for a node's table that can be clicked by itself."""
        self._add_item(element_id, item)
        mark_style = self._mark_style(element_id, item)
        # Graphviz keeps a cell's id only if the cell has a title.
        identity = "" if self.for_export else f' id="{element_id}" title=" "'
        border = f'border="{3 if mark_style else 1}" color="{mark_style.get("color", palette.INK)}"'
        size = f'width="{_CELL_WIDTH}" height="{_CELL_HEIGHT}"'
        return f'<td{identity} {border} bgcolor="{fill}" {size}>{content}</td>'

    def source(self) -> str:
        """Return the scene in the DOT language."""
        background = "white" if self.for_export else "transparent"
        attributes = {"bgcolor": background, "pad": _PADDING} | self.layout
        if self.for_export and self.has_caption:
            attributes |= {"label": f"<{self._caption()}>", "labeljust": "l"}
        graph = f"\tgraph [{_attribute_list(attributes)}]\n"
        return f"digraph slpviz {{\n{graph}{_DEFAULT_STATEMENTS}{''.join(self._statements)}}}\n"

    def _caption(self) -> str:
        """Return the table under an exported picture: its title, its legend and what it leaves out."""

        def cell(content: str, span: int = 1, align: str = "left") -> str:
            label = text(content, _CAPTION_FONT, colour=palette.INK)
            return f'<td colspan="{span}" align="{align}">{label}</td>'

        legend = list(self.legend)
        if self.marks():
            legend.append(_SELECTION_LEGEND)
        rows = [[cell(" ", span=2)], [cell(self.title, span=2)]]
        rows += [[cell(sign, align="right"), cell("  " + meaning)] for sign, meaning in legend]
        rows += [[cell(line, span=2)] for line in textwrap.wrap(self.left_out, _CAPTION_WIDTH)]
        return table(*rows)

    def _add_statement(self, subject: str, element_id: str, label: str | None, style: dict[str, str]) -> None:
        labelled = "" if label is None else f"label={label or _quoted('')} "
        self._statements.append(f"\t{subject} [{labelled}{_attribute_list({'id': element_id, **style})}]\n")

    def _mark_of(self, item: Item) -> str:
        if isinstance(item.mark, str):
            return item.mark
        return item.mark(self.selection) if self.selection else ""

    def _add_item(self, element_id: str, item: Item | None) -> None:
        if item is not None:
            self.items[element_id] = item

    def _mark_style(self, element_id: str, item: Item | None) -> dict[str, str]:
        """Return the attributes that draw an element's mark, or none if Graphviz is not to draw one."""
        mark = ""
        if self.moment:
            mark = self.moment(element_id)
        elif item and self.for_export:
            mark = self._mark_of(item)
        if not mark:
            return {}
        if mark == AHEAD:
            return self.ahead_style
        return {"color": palette.ACCENT, "penwidth": _PEN_WIDTHS[mark]}

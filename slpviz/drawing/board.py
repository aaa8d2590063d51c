"""A short stretch of the text with boxes above and below it, for the lesson and the tab "Strings tᵢ".

A board is a CSS grid with one column for each position. Unlike an SVG it wraps and prints sharply, and its parts
can be buttons. The derivation tree is drawn as on the map, with each rule over the text that it derives. A rule's
boundary is then the place where the row below it is split:

    row 0    [    X3     ]
    row 1    [Xa] [  X2  ]
    row 2     a    a    b      the text
"""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from slpviz.drawing import palette, strip
from slpviz.drawing.scene import short_name
from slpviz.grammar import SLP
from slpviz.grammar.occurrences import Node, stabbing_path
from slpviz.stages.boundaries import Boundaries
from slpviz.support.integers import brief
from slpviz.support.lazy import lazy
from slpviz.support.markup import Content, Html, el, joined

Attributes = Mapping[str, object]
Look = tuple[str, Attributes]  # CSS classes, joined by dots, and HTML attributes
PLAIN: Look = ("", {})
BLANK: Look = ("blank", {})  # a cell for the student to fill in

_SYMBOLS_ON_A_PHONE = 16
_SYMBOLS_PER_LINE = 22
_WORDS_PER_LINE = 7  # on a phone too
_TOO_LONG_POSITION = 1000  # from here on, a cell shows only the last two digits of its position
_MAX_BOXES_KEPT = 4096  # the frames of a figure, and the replies to a question, differ in only a few boxes


@dataclass(slots=True)
class Box:
    """A rectangle of the grid. It covers positions `start` to `end`, and `height` rows from `row` down."""

    row: int
    start: int
    end: int
    classes: str  # joined by dots
    content: Content = None
    attributes: Attributes = field(default_factory=dict)  # any `data_` one but `data_id` makes it a button
    height: int = 1


@dataclass(frozen=True)
class Board:
    """The grid for positions `start` to `end`. Its methods make boxes, and `html` puts them together."""

    slp: SLP
    start: int
    end: int
    shortest: int = 1  # rules that derive fewer symbols than this are not drawn

    @classmethod
    def around(cls, slp: SLP, start: int, end: int) -> "Board":
        """Return a board with these positions in its middle, and as many more as a phone can show."""
        phone_size = _WORDS_PER_LINE if slp.alphabet.separator else _SYMBOLS_ON_A_PHONE
        needed_size = end - start + 1
        size = min(slp.length, max(phone_size, needed_size))
        padding = (size - needed_size) // 2
        first = max(1, min(start - padding, slp.length - size + 1))
        return cls(slp, first, first + size - 1)

    @property
    def positions(self) -> range:
        return range(self.start, self.end + 1)

    @lazy
    def _cells(self) -> list[strip.Cell]:
        return strip.cells(self.slp, self.start, self.end)

    @lazy
    def symbols(self) -> list[str]:
        """The symbol at each position, as it is shown."""
        return [cell.symbol for cell in self._cells]

    @lazy
    def depths(self) -> dict[Node, int]:
        """The row of each node that is drawn, in pre-order. Row 0 has the lowest node that covers the board."""
        depths: dict[Node, int] = {}
        top = stabbing_path(self.slp, self.start, self.end)[-1]
        pending = [(top, 0)]
        while pending:
            node, depth = pending.pop()
            if self._is_drawn(node):
                depths[node] = depth
                pending += [(child, depth + 1) for child in reversed(node.children(self.slp))]
        return depths

    def _is_drawn(self, node: Node) -> bool:
        """Whether a node is in view, is long enough, and is more than a terminal with no name of its own."""
        slp = self.slp
        if node.start > self.end or node.end(slp) < self.start:
            return False
        return slp.lengths[node.rule] >= self.shortest and not slp.is_inline_terminal(node.rule)

    @lazy
    def text_row(self) -> int:
        """The first row below the tree."""
        return max(self.depths.values(), default=-1) + 1

    def tree(self, look: Callable[[Node], Look] = lambda node: PLAIN) -> Iterator[Box]:
        """Yield a box for each node, styled as `look` says."""
        for node, box in self._plain_tree.items():
            classes, extra_attributes = look(node)
            attributes = {**box.attributes, **extra_attributes}
            yield Box(box.row, box.start, box.end, f"rule.{classes}", box.content, attributes)

    @lazy
    def _plain_tree(self) -> dict[Node, Box]:
        boxes = {}
        for node, depth in self.depths.items():
            name = self.slp.name(node.rule)
            attributes = {"title": name, "style": f"background:{palette.fill(self.slp, node.rule)}"}
            boxes[node] = Box(depth, node.start, node.end(self.slp), "rule", short_name(name), attributes)
        return boxes

    def text(self, look: Callable[[int], Look] = lambda at: PLAIN, row: int | None = None) -> Iterator[Box]:
        """Yield a box for each position, styled as `look` says. By default they stand right below the tree."""
        if row is None:
            row = self.text_row
        for position, symbol in self._cells:
            classes, attributes = look(position)
            content = _symbol_over_position("" if "blank" in classes else symbol, position)
            yield Box(row, position, position, f"symbol.{classes}", content, attributes)

    def boundary(self, node: Node) -> Box:
        """Return a line along a node's boundary, from below the node down through the text."""
        _, right_child = node.children(self.slp)
        row = self.depths.get(node, -1) + 1
        return Box(row, right_child.start, right_child.start, "boundary", height=self.text_row - row + 1)

    def html(self, *parts: Iterable[Box]) -> Html:
        """Return the grid with all these boxes. A long board is wrapped into lines of equal width."""
        boxes = [box for part in parts for box in part]
        size = len(self.positions)
        max_columns = _WORDS_PER_LINE if self.slp.alphabet.separator else _SYMBOLS_PER_LINE
        line_count = (size + max_columns - 1) // max_columns
        columns = (size + line_count - 1) // line_count
        lines = []
        for first in self.positions[::columns]:
            last = min(first + columns - 1, self.end)
            lines.append(_line_html(boxes, first, last, columns))
        return el("div.board", lines)


def chip(slp: SLP, rule: int, tag: str = "span", **attributes: object) -> Html:
    """Return the rule's name on the colour that the rule has in every picture."""
    style = f"background:{palette.fill(slp, rule)}"
    return el(f"{tag}.chip", short_name(slp.name(rule)), style=style, **attributes)


def t_span(boundaries: Boundaries, node: Node) -> tuple[int, int]:
    """Return the first and the last position of a node's boundary string, t_i."""
    start = node.start + boundaries.t_offset(node.rule)
    return start, start + sum(boundaries.t_part_lengths(node.rule)) - 1


@functools.lru_cache(maxsize=_MAX_BOXES_KEPT)
def _symbol_over_position(symbol: str, position: int) -> Html:
    number = brief(position) if position < _TOO_LONG_POSITION else f"…{position % 100:02}"
    return joined(el("b", symbol), el("small", number))


def _line_html(boxes: Sequence[Box], first: int, last: int, columns: int) -> Html:
    """Return one line of a board, which shows positions `first` to `last`."""
    elements = [_box_html(box, first, last) for box in boxes if box.start <= last and box.end >= first]
    return el("div.line", elements, style=f"--columns:{columns}")


def _box_html(box: Box, first: int, last: int) -> Html:
    """Return the part of a box that lies within positions `first` to `last`."""
    content = box.content if isinstance(box.content, Html) else joined(box.content)
    fields = (box.row, box.start, box.end, box.height, box.classes, content)
    return _draw_box(fields, tuple(box.attributes.items()), first, last)


@functools.lru_cache(maxsize=_MAX_BOXES_KEPT)
def _draw_box(
    fields: tuple[int, int, int, int, str, Html],
    attributes: tuple[tuple[str, object], ...],
    first: int,
    last: int,
) -> Html:
    """Do the work of `_box_html`, for a box that is taken apart so that it can be a key."""
    row, start, end, height, classes, content = fields
    box = Box(row, start, end, classes, content, dict(attributes), height)
    is_button = any(key.startswith("data_") and key != "data_id" for key in box.attributes)
    tag = f"button.{box.classes}" if is_button else f"span.{box.classes}"
    if box.start < first:
        tag += ".from-before"
    if box.end > last:
        tag += ".goes-on"
    # CSS numbers the lines between the columns, from 1.
    left_line = max(box.start, first) - first + 1
    right_line = min(box.end, last) - first + 2
    area = f"grid-area:{box.row + 1}/{left_line}/span {box.height}/{right_line}"
    style = f"{area};{box.attributes.get('style', '')}"
    return el(tag, box.content, **{**box.attributes, "style": style})

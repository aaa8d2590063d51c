"""Where the derivation tree's nodes stand, and how much of the tree is unfolded.

The tree is drawn from its `top` node down. A node is *unfolded* if its children are drawn. A leaf's *foot* is the box
with its text, and the position under that is shown relative to `origin`, unless that is 0.

The leaves, which are terminal rules and folded nodes, stand in one row above their feet. Each other node stands
right above the boundary between its children, so the node that stabs a window is always over that window:

    level 2        X3
    level 1             X2
    level 0     Xa   Xa    Xb
    feet        a    a     b

Lengths are in points, unless a comment says otherwise.
"""

import bisect
import heapq
from collections.abc import Collection
from typing import NamedTuple

from rich.cells import cell_len

from slpviz.analysis.selection import Selection
from slpviz.drawing.fitting import Viewport
from slpviz.drawing.scene import short_name
from slpviz.grammar import SLP
from slpviz.grammar.occurrences import Node, leftmost, stabbing_path
from slpviz.stages.derivation import unfolded_within
from slpviz.support.integers import brief
from slpviz.support.keeping import kept_on_first_argument

# How much is drawn. Larger values show more of the tree, in smaller letters.
MAX_WHOLE_LENGTH = 44  # symbols; the tree of a text this short is drawn from its root
_NODES_IF_WHOLE = 3 * MAX_WHOLE_LENGTH  # a tree has fewer than two rule nodes and one leaf for each symbol
_NODES_IF_FOLDED = 23
_MAX_SHORT_LENGTH = 200  # symbols; under a top node this short, rules' first occurrences are unfolded first
_MAX_UNFOLDED_IF_SHORT = 44
_MAX_UNFOLDED_IF_LONG = _NODES_IF_FOLDED // 2  # unfolding a node adds two

# Heights. A row's is the distance from one level to the next.
_ROW_HEIGHT = 44
_MIN_ROW_HEIGHT = 33
_MAX_ROW_HEIGHT_ON_SCREEN = 1.5 * _ROW_HEIGHT
_MAX_ROW_HEIGHT_IN_EXPORT = 1.8 * _ROW_HEIGHT
_EXPORT_ASPECT_RATIO = 3  # an export's rows grow until it is at most this much wider than tall
_ROWS_BELOW_LEVEL_0 = 2  # the feet and their positions
_HORIZONTAL_MARGINS = 22  # Graphviz's padding on both sides
# The same padding, the upper half of the top node, the positions under the feet, and the step up to level 0.
_VERTICAL_MARGINS = 22 + 12 + 33 + _ROW_HEIGHT

# Widths. A label's is estimated from its characters, so that trying a layout needs no run of Graphviz.
_GAP = 5
_MIN_NODE_WIDTH = 30
_NODE_PADDING = 12
_NAME_CHARACTER_WIDTH = 9.3
_SYMBOL_CHARACTER_WIDTH = 9.7
_DIGIT_WIDTH = 8.3
_MAX_FOOT_COLUMNS = 200  # `scene.text` keeps 100 characters, and a wide one takes two columns

_SYMBOLS_IN_FOOT = 7
_DIGITS_IN_FOOT = 9  # a longer position is rounded
_LONG_POSITION = 10**4  # from here on, a close-up shows positions relative to an origin
_MAX_RELATIVE_LENGTH = 10**3  # symbols; under a longer top node, relative positions would be long too
_ORIGIN_STEP = 100


class Layout(NamedTuple):
    """The nodes' places across the picture. Their heights depend on the viewport, and come from `ys`."""

    xs: dict[Node, float]  # of each node's centre
    levels: dict[Node, int]  # 0 for a leaf; any other node is one above its higher child
    width: float

    @property
    def top_level(self) -> int:
        return max(self.levels.values())

    def fits(self, viewport: Viewport) -> bool:
        """Whether the tree can be read there, with its rows as close as they may be."""
        height = self.top_level * _MIN_ROW_HEIGHT + _VERTICAL_MARGINS
        return viewport.fits(self.width + _HORIZONTAL_MARGINS, height)

    def ys(self, viewport: Viewport | None) -> dict[Node, float]:
        """Return the height of each node's centre above the feet."""
        row_height = self._row_height(viewport)
        return {node: _ROW_HEIGHT + level * row_height for node, level in self.levels.items()}

    def _row_height(self, viewport: Viewport | None) -> float:
        """Return the height at which the rows fill the viewport, or without one, give a wide tree a good shape."""
        if viewport is None:
            ideal = self.width / _EXPORT_ASPECT_RATIO / (self.top_level + _ROWS_BELOW_LEVEL_0)
            return min(_MAX_ROW_HEIGHT_IN_EXPORT, max(_ROW_HEIGHT, ideal))
        # A tree that is too wide is scaled down, so it may be taller in proportion.
        height = viewport.height * max(1, (self.width + _HORIZONTAL_MARGINS) / viewport.width)
        ideal = (height - _VERTICAL_MARGINS) / max(self.top_level, 1)
        return max(_MIN_ROW_HEIGHT, min(_MAX_ROW_HEIGHT_ON_SCREEN, ideal))


def position_origin(slp: SLP, top: Node) -> int:
    """Return the round number from which a close-up counts its positions, or 0 if they fit under a symbol."""
    if top.end(slp) >= _LONG_POSITION and slp.lengths[top.rule] <= _MAX_RELATIVE_LENGTH:
        return top.start - top.start % _ORIGIN_STEP
    return 0


def foot_texts(slp: SLP, node: Node, origin: int) -> tuple[str, str]:
    """Return what stands under a leaf: its text, shortened, and its position."""
    position = f"+{node.start - origin}" if origin else brief(node.start, _DIGITS_IN_FOOT)
    return slp.show_text(0, slp.lengths[node.rule], node.rule, max_symbols=_SYMBOLS_IN_FOOT), position


def lay_out(
    slp: SLP, top: Node, unfolded: Collection[Node], leaf_widths: dict[Node, float] | None = None
) -> Layout:
    """Place the nodes from left to right, each as far left as its own level and the row of leaves allow.

    `leaf_widths` is a cache for a caller that tries many layouts, since a leaf's width needs its text.

    Here S is level 1, and stands over the gap between its two leaves:

    >>> import slpviz
    >>> slp = slpviz.parse('S -> "ab"')
    >>> top = Node(slp.root, 1)
    >>> layout = lay_out(slp, top, {top})
    >>> left, right = top.children(slp)
    >>> layout.xs[top] == (layout.xs[left] + layout.xs[right]) / 2, layout.levels[top]
    (True, 1)
    """
    if leaf_widths is None:
        leaf_widths = {}
    origin = position_origin(slp, top)
    levels = _levels(slp, top, unfolded)

    def left_to_right(node: Node) -> int:
        """Return twice a leaf's position, and the odd number in between for a node over a boundary."""
        if node in unfolded:
            _, right_child = node.children(slp)
            return 2 * right_child.start - 1
        return 2 * node.start

    xs: dict[Node, float] = {}
    right_edges: dict[int, float] = {}  # how far each level is filled
    min_x = 0.0
    for node in sorted(levels, key=left_to_right):
        if node in unfolded:
            width = _name_width(slp, node) + _GAP
        else:
            if node not in leaf_widths:
                leaf_widths[node] = _leaf_width(slp, node, origin)
            width = leaf_widths[node]
        level = levels[node]
        x = max(min_x, right_edges.get(level, 0) + width / 2)
        xs[node] = x
        right_edges[level] = x + width / 2
        if node in unfolded:
            min_x = x
            right_edges[0] = x  # the next leaf lies wholly to the right of this boundary
        else:
            min_x = x + width / 2
    return Layout(xs, levels, max(right_edges.values()))


def _levels(slp: SLP, top: Node, unfolded: Collection[Node]) -> dict[Node, int]:
    """Return the level of each node that is drawn."""
    parents_first = [top]
    for node in parents_first:  # which grows as it is read
        if node in unfolded:
            parents_first += node.children(slp)
    levels: dict[Node, int] = {}
    for node in reversed(parents_first):
        levels[node] = 1 + max(levels[child] for child in node.children(slp)) if node in unfolded else 0
    return levels


def _name_width(slp: SLP, node: Node) -> float:
    """Return the width of a node's box, with the gap to the next."""
    columns = cell_len(short_name(slp.name(node.rule)))
    return max(_MIN_NODE_WIDTH, columns * _NAME_CHARACTER_WIDTH + _NODE_PADDING) + _GAP


def _leaf_width(slp: SLP, node: Node, origin: int) -> float:
    """Return the width of a leaf's box, its foot or its position, whichever is widest, with the gap."""
    content, position = foot_texts(slp, node, origin)
    foot_width = min(cell_len(content), _MAX_FOOT_COLUMNS) * _SYMBOL_CHARACTER_WIDTH + _NODE_PADDING + _GAP
    position_width = len(position) * _DIGIT_WIDTH + _GAP
    return max(_name_width(slp, node), foot_width, position_width)


def nodes_to_unfold(
    selection: Selection, top: Node, max_nodes: int | None, viewport: Viewport | None
) -> frozenset[Node]:
    """Return the nodes whose children are drawn.

    With a viewport, they are as many as can be read in it, and those above a selected window or occurrence
    come first. Without one, the tree gets up to `max_nodes` nodes.
    """
    slp = selection.analysis.slp
    if viewport is None:
        default = _NODES_IF_WHOLE if slp.lengths[top.rule] <= MAX_WHOLE_LENGTH else _NODES_IF_FOLDED
        return frozenset(unfolded_within(slp, top, max_nodes or default))
    unfolded = _unfold_to_fit(slp, top, preferred=(), viewport=viewport)
    # The selection changes the layout only if it would be hidden, so that the tree stays still as a window moves.
    if (selection.windows or selection.current) and selection.anchor:
        from_root = stabbing_path(slp, *selection.anchor)
        path = [node for node in from_root if slp.lengths[node.rule] <= slp.lengths[top.rule]]
        is_hidden = any(node not in unfolded and not slp.is_terminal(node.rule) for node in path)
        if top in path and is_hidden:
            return _unfold_to_fit(slp, top, tuple(path), viewport)
    return unfolded


@kept_on_first_argument()
def _unfold_to_fit(slp: SLP, top: Node, preferred: tuple[Node, ...], viewport: Viewport) -> frozenset[Node]:
    """Return the longest prefix of `_unfolding_order` that fits in the viewport, and at least its first node.

    The `preferred` nodes are unfolded before any others.
    """
    order = _unfolding_order(slp, top, preferred)
    leaf_widths: dict[Node, float] = {}

    def fits(count: int) -> bool:
        return lay_out(slp, top, set(order[:count]), leaf_widths).fits(viewport)

    # With the counts descending, `fits` goes from False to True, so the turn can be found by bisection.
    counts = range(len(order), 0, -1)
    too_many = bisect.bisect(counts, False, key=fits)
    return frozenset(order[: max(1, len(order) - too_many)])


class _Candidate(NamedTuple):
    """A node that could be unfolded next. The least goes first, so the fields are in the order of their weight."""

    is_not_preferred: bool
    is_repeat: bool
    depth: int
    start: int
    node: Node


def _unfolding_order(slp: SLP, top: Node, preferred: tuple[Node, ...]) -> list[Node]:
    """Return the nodes that are most worth unfolding, the best first, and each after its parent.

    The `preferred` ones lead, and the rest follow level by level. In a short text, though, each rule's first
    occurrence comes before all later occurrences, which only repeat it.
    """
    is_short = bool(slp.lengths[top.rule] <= _MAX_SHORT_LENGTH)
    max_count = _MAX_UNFOLDED_IF_SHORT if is_short else _MAX_UNFOLDED_IF_LONG
    order: list[Node] = []
    candidates = [_Candidate(is_not_preferred=False, is_repeat=False, depth=0, start=top.start, node=top)]
    seen_rules: set[int] = set()
    while candidates and len(order) < max_count:
        best = heapq.heappop(candidates)
        if slp.is_terminal(best.node.rule):
            continue
        order.append(best.node)
        for child in best.node.children(slp):
            # In a close-up, a rule's leftmost occurrence may lie outside the picture.
            is_first = (
                child == leftmost(slp, child.rule) if top.rule == slp.root else child.rule not in seen_rules
            )
            is_repeat = is_short and not is_first
            heapq.heappush(
                candidates, _Candidate(child not in preferred, is_repeat, best.depth + 1, child.start, child)
            )
            seen_rules.add(child.rule)
    return order

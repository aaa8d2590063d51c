"""The one selection that all pictures share, and the *selectors* that name it in links and for `draw`.

    rule:X4       a rule
    position:5    the window that starts at this position
    edge:X4 X6    an edge of the neighbor graph
    gram:aba      a q-gram
    gram-at:2     the q-gram that starts at this position
    text:abaab    a passage, which is a string of any length
    anycase:ABA   the same, in upper or lower case
    span:4-8      the passage at these positions
    new:400-800   the passage near these positions that has the most new text, as a spike of the map does

A picture asks the selection for the *mark* of each thing that it draws. That is a word for how to highlight the
thing, or "" for not at all.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slpviz.analysis import Analysis
from slpviz.counting import single
from slpviz.grammar import SLP
from slpviz.grammar.occurrences import Node, leftmost, stabbing_path
from slpviz.grammar.query import parse_query
from slpviz.mining.places import Places
from slpviz.stages.relation import DOWN
from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, digits, parse_integer
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.lazy import lazy

# The marks.
CHOSEN = "chosen"  # the selected thing itself
NEAR = "near"  # something that touches it
AHEAD = "ahead"  # something that is drawn faint, such as what an algorithm has not reached yet

# For a picture of one step of an algorithm: a function from an element's id to its mark.
StepMarks = Callable[[str], str]

# A frequent q-gram or a long passage could highlight more than a picture can show, so each of these is capped.
_MAX_CENTRES = 6
_MAX_MATCHES_SHOWN = 200
_MAX_LATER_WINDOWS_SHOWN = 40  # of a passage, after its first

_MAX_GRAM_IN_SELECTOR = 40  # symbols; a longer q-gram is named by its position, which keeps links short
# The characters of an edge's selector in which spaces are tried, since each costs a look-up.
_MAX_SOURCE_NAME = 1000
# In symbols. New text that straddles two bars of the map is selected whole, if it is about a line long.
_MAX_OVERHANG = 200
_MAX_NEW_TEXT = 1000  # which the text pane can show at once


class Span(NamedTuple):
    """An interval of the text that is highlighted. Both positions are included."""

    start: int
    end: int
    role: str  # "occurrence" of a rule, "left" or "right" part of its t_i, or "window"


@dataclass
class Selection:
    """What the pictures highlight. The fields that are set depend on what is selected:

    - a rule: `rule`;
    - a position: `windows`, with one window, and `came_from`;
    - an edge: `edge`, and `windows`, with the two windows of one step along it;
    - a q-gram: `gram` and `matches`;
    - a passage: `passage`.
    """

    analysis: Analysis
    rule: int | None = None
    edge: tuple[int, int] | None = None  # the rule that it leaves, and the rule that it enters
    gram: np.ndarray | None = None
    matches: single.Matches | None = None  # where the q-gram stands in the trie
    windows: tuple[tuple[int, Node], ...] = ()  # each window's start, and the node that stabs it
    came_from: int | None = None  # the rule that stabs the window one step to the left
    step_marks: StepMarks | None = None  # if set, it gives the marks in place of the selection
    passage: Places | None = None
    current: tuple[int, int] | None = None  # the first and last position of one occurrence among `places`

    @lazy
    def places(self) -> Places | None:
        """Every occurrence of the selected rule, q-gram or passage."""
        if self.rule is not None:
            return Places.of_rule(self.analysis.slp, self.rule)
        if self.matches is not None:
            return Places.of_matches(self.analysis.slp, self.analysis.q, self.matches)
        return self.passage

    def at(self, position: int) -> "Selection":
        """Return the selection with the occurrence at this position as its current one.

        That is the occurrence that starts there, or else one that covers the position, or else the next. If
        there is none of these, nothing changes.
        """
        places = self.places
        if places is None:
            return self
        last_started = max(places.count_before(position + 1) - 1, 0)
        for start in places.positions(last_started, 2):
            end = start + places.length - 1
            if end >= position:
                moved = replace(self, current=(start, end))
                vars(moved)["places"] = places  # where `lazy` keeps its result
                return moved
        return self

    @lazy
    def _passage_node(self) -> Node | None:
        """The node that stabs the current occurrence, if a passage is selected."""
        if self.passage and self.current:
            return stabbing_path(self.analysis.slp, *self.current)[-1]
        return None

    @lazy
    def centres(self) -> list[int]:
        """The rules around which to draw, if a grammar is too large to draw whole."""
        if self._passage_node:
            return [self._passage_node.rule]
        if self.matches is not None:
            return list(dict.fromkeys(self.matches.rules[:_MAX_CENTRES].tolist()))
        if self.rule is not None:
            return [self.rule]
        return [node.rule for _, node in self.windows]

    @lazy
    def anchor(self) -> tuple[int, int] | None:
        """The first and last position of the text to bring into view: the current occurrence, or the leftmost."""
        q = self.analysis.q
        if self.current:
            return self.current
        if self.windows:
            first_start, _ = self.windows[0]
            last_start, _ = self.windows[-1]
            return first_start, last_start + q - 1
        if self.matches is not None and len(self.matches.positions):
            start = int(self.matches.positions[0])
            return start, start + q - 1
        if self.rule is not None:
            node = leftmost(self.analysis.slp, self.rule)
            return node.start, node.end(self.analysis.slp)
        return None

    @lazy
    def _chosen_rules(self) -> set[int]:
        return set(self.centres if self.matches is None else self.matches.rules.tolist())

    def rule_mark(self, rule: int) -> str:
        """Return a rule's mark. It is chosen if it is selected, or stabs what is selected."""
        return CHOSEN if rule in self._chosen_rules else ""

    def node_mark(self, node: Node) -> str:
        """Return the mark of a node of the derivation tree.

        A rule or a q-gram marks all nodes of its rules. A window or a passage marks only the node that stabs it.
        """
        if node.rule not in self._chosen_rules:
            return ""
        if self.passage:
            return CHOSEN if node == self._passage_node else ""
        if self.windows:
            return CHOSEN if any(node == stabbing_node for _, stabbing_node in self.windows) else ""
        return CHOSEN

    def text_mark(self, start: int, end: int, nodes: frozenset[Node]) -> str:
        """Return the mark of these positions in a picture of `nodes`: near, if they touch a highlighted span."""
        return NEAR if any(span.start <= end and start <= span.end for span in self._spans_in(nodes)) else ""

    @kept_on_first_argument()
    def _spans_in(self, nodes: frozenset[Node]) -> list[Span]:
        return [span for node in nodes for span in self.spans_of(node)]

    def edge_mark(self, source: int, target: int) -> str:
        """Return the mark of the neighbor graph's edge from the rule `source` to the rule `target`.

        It is near if it touches the selected rule, or if the selected window has just moved along it.
        """
        if (source, target) == self.edge:
            return CHOSEN
        if source == self.came_from:
            _, stabbing_node = self.windows[0]
            if target == stabbing_node.rule:
                return NEAR
        return NEAR if self.rule in (source, target) else ""

    def spans_of(self, node: Node) -> Iterator[Span]:
        """Yield the intervals of the text that are highlighted because this node is marked."""
        if not self.node_mark(node):
            return
        analysis, q = self.analysis, self.analysis.q
        is_vertex = analysis.is_vertex(node.rule)
        t_start = node.start + analysis.relation.t_offset(node.rule) if is_vertex else node.start
        if self.passage and self.current:
            yield Span(*self.current, "window")
        elif self.rule is not None:
            yield Span(node.start, node.end(analysis.slp), "occurrence")
            if is_vertex:
                left_length, right_length = analysis.relation.t_part_lengths(node.rule)
                right_start = t_start + left_length
                yield Span(t_start, right_start - 1, "left")
                yield Span(right_start, right_start + right_length - 1, "right")
        elif self.matches is not None:
            offsets_in_t = self.matches.offsets[self.matches.rules == node.rule]
            for offset in offsets_in_t[:_MAX_MATCHES_SHOWN].tolist():
                yield Span(t_start + offset, t_start + offset + q - 1, "window")
        else:
            for start, stabbing_node in self.windows:
                if stabbing_node == node:
                    yield Span(start, start + q - 1, "window")

    def trie_windows(self) -> list[tuple[int, int]]:
        """Return where the selected windows end in the trie: for each, a rule and an offset into its label."""
        if self.matches is not None:
            rules = self.matches.rules[:_MAX_MATCHES_SHOWN].tolist()
            offsets = self.matches.offsets[:_MAX_MATCHES_SHOWN].tolist()
            return list(zip(rules, offsets, strict=True))
        relation = self.analysis.relation
        windows = self.windows
        if self.passage and self.current:
            first_start, end = self.current
            last_start = min(end - self.analysis.q + 1, first_start + _MAX_LATER_WINDOWS_SHOWN)
            windows = tuple(_window_at(self.analysis, start) for start in range(first_start, last_start + 1))
        # The window that starts k symbols into t_i ends on symbol k of the label.
        return [(node.rule, start - node.start - relation.t_offset(node.rule)) for start, node in windows]


def parse_selector(analysis: Analysis, selector: str | None) -> Selection:
    """Return the selection that a selector names. An empty one, or None, selects nothing.

    Raises `SlpError` if the selector is malformed, or names something that this grammar and q do not have.

    >>> import slpviz
    >>> analysis = Analysis(slpviz.sample("paper"), 3)
    >>> selection = parse_selector(analysis, "position:4")
    >>> selection.anchor, [analysis.slp.name(rule) for rule in selection.centres]
    ((4, 6), ['X5'])
    """
    if not selector:
        return Selection(analysis)
    kind, _, value = selector.partition(":")
    if kind == "rule":
        return Selection(analysis, rule=analysis.slp.index(value))
    if kind == "position":
        return _select_window(analysis, parse_integer(value, "a position"))
    if kind == "edge":
        return _select_edge(analysis, value)
    if kind in ("text", "anycase"):
        places = Places.of_query(analysis.slp, value, ignore_case=kind == "anycase")
        return Selection(analysis, passage=places).at(position=1)
    if kind == "new":
        return _select_new_text(analysis, *parse_interval(value))
    if kind == "span":
        return _select_span(analysis, *parse_interval(value))
    if kind == "gram-at":
        limits.Q.check(analysis.q, "q is")
        start = parse_integer(value, "a position")
        _check_window_start(analysis, start)
        return _select_gram(analysis, analysis.slp.values(start - 1, analysis.q))
    if kind == "gram":
        gram = parse_query(value, analysis.slp)
        if len(gram) != analysis.q:
            raise SlpError(f"{value[:40]!r} has {len(gram)} symbols, but q is {brief(analysis.q)}")
        return _select_gram(analysis, gram)
    kinds = "rule:NAME, position:N, edge:NAME NAME, gram:TEXT, text:TEXT or span:I-J"
    raise SlpError(f"select {kinds}, not {selector[:40]!r}")


def parse_interval(typed: str) -> tuple[int, int]:
    """Parse an interval as links write it, with a hyphen or an en dash between its first and last position.

    >>> parse_interval("4-10^3")
    (4, 1000)
    """
    start, _, end = typed.replace("–", "-").partition("-")
    return parse_integer(start, "an interval's start"), parse_integer(end, "an interval's end")


def _check_window_start(analysis: Analysis, start: int) -> None:
    last_start = analysis.slp.length - analysis.q + 1
    if not 1 <= start <= last_start:
        extent = (
            f"they start at 1 to {brief(last_start)}" if last_start > 0 else "the text is too short for any"
        )
        raise SlpError(f"no window of {brief(analysis.q)} symbols starts at {brief(start)}: {extent}")


def _window_at(analysis: Analysis, start: int) -> tuple[int, Node]:
    """Return an item for `Selection.windows`: this start, and the node that stabs the window there."""
    _check_window_start(analysis, start)
    return start, stabbing_path(analysis.slp, start, start + analysis.q - 1)[-1]


def _select_window(analysis: Analysis, start: int) -> Selection:
    window = _window_at(analysis, start)
    if start == 1:
        return Selection(analysis, windows=(window,))
    _, previous_node = _window_at(analysis, start - 1)
    return Selection(analysis, windows=(window,), came_from=previous_node.rule)


def _select_gram(analysis: Analysis, gram: np.ndarray) -> Selection:
    return Selection(analysis, gram=gram, matches=single.matches(analysis.windows, gram))


def _select_span(analysis: Analysis, start: int, end: int) -> Selection:
    """Select the passage at these positions, with that occurrence as the current one."""
    stabbing_path(analysis.slp, start, end)  # called only for its error, if this is no interval of the text
    length = end - start + 1
    limits.Q.check(length, "the passage has")
    places = Places.of_string(analysis.slp, analysis.slp.values(start - 1, length))
    return Selection(analysis, passage=places, current=(start, end))


def _select_new_text(analysis: Analysis, start: int, end: int) -> Selection:
    """Select the densest new text at these positions, or the symbol in their middle if none of them is new."""
    stabbing_path(analysis.slp, start, end)  # called only for its error, if this is no interval of the text
    middle = (start + end) // 2
    begin, stop = analysis.repeated.densest_new_text(start - 1, end, _MAX_OVERHANG) or (middle - 1, middle)
    stop = min(stop, begin + _MAX_NEW_TEXT)
    # A place is named by its first symbol, which should not be the end of the line before.
    index = analysis.slp.line_index
    while index and begin + 1 < stop and index.number_at(begin) < index.number_at(begin + 1):
        begin += 1
    return _select_span(analysis, begin + 1, stop)


def _select_edge(analysis: Analysis, names: str) -> Selection:
    """Select the edge that "SOURCE TARGET" names, with the windows before and after one step along it."""
    relation = analysis.relation
    for source, target in _rule_pairs(analysis.slp, names):
        case = relation.case(source, target)
        if case is None:
            continue
        # The step lies inside the higher of the two rules, so it is shown at that rule's leftmost occurrence.
        if case == DOWN:  # from the source's last window
            start = relation.t_position(source) + int(relation.label_lengths[source]) - 1
        else:  # to the target's first window
            start = relation.t_position(target) - 1
        windows = (_window_at(analysis, start), _window_at(analysis, start + 1))
        return Selection(analysis, edge=(source, target), windows=windows)
    raise SlpError(f"the neighbor graph for q = {brief(analysis.q)} has no edge {names[:80]!r}")


def _rule_pairs(slp: SLP, names: str) -> Iterator[tuple[int, int]]:
    """Yield each way to read this as the names of two rules with a space between. A name may hold spaces too."""
    for at, character in enumerate(names[:_MAX_SOURCE_NAME]):
        if character != " ":
            continue
        try:
            pair = slp.index(names[:at]), slp.index(names[at + 1 :])
        except SlpError:
            continue
        yield pair


def query_selector(typed: str, ignore_case: bool) -> str:
    return f"anycase:{typed}" if ignore_case else f"text:{typed}"


def rule_selector(slp: SLP, rule: int) -> str:
    return f"rule:{slp.name(rule)}"


def edge_selector(slp: SLP, source: int, target: int) -> str:
    """Return the selector of the neighbor graph's edge from the rule `source` to the rule `target`."""
    return f"edge:{slp.name(source)} {slp.name(target)}"


def position_selector(analysis: Analysis, position: int) -> str:
    """Return the selector of the window that starts at this position, or of the nearest one if none does."""
    last_start = analysis.slp.length - analysis.q + 1
    return f"position:{digits(max(1, min(position, last_start)))}"


def gram_selector(slp: SLP, gram: np.ndarray, position: int) -> str:
    """Return the selector of a q-gram that occurs at `position`. A long one, or one of words, is named by that."""
    if len(gram) <= _MAX_GRAM_IN_SELECTOR and slp.alphabet.kind != "words":
        return f"gram:{slp.alphabet.show(gram)}"
    return f"gram-at:{digits(position)}"

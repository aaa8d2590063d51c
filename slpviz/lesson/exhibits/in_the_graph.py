"""The questions on the neighbor graph, the trie, and what the trie leaves out.

In the graph's drawing, rule 4 has the id `r4`, and its edge to rule 6 has `e4-6`.
"""

from collections.abc import Iterable

from slpviz.analysis import Analysis
from slpviz.analysis.selection import Selection, edge_selector, parse_selector
from slpviz.drawing import palette, render
from slpviz.drawing.board import BLANK, Board, Box, Look
from slpviz.drawing.fitting import Viewport
from slpviz.drawing.neighbors import neighbor_scene
from slpviz.drawing.scene import text
from slpviz.drawing.trie import whole_trie_scene, wraps
from slpviz.lesson import pictures
from slpviz.lesson.asking import Question
from slpviz.lesson.exhibits import Exhibit, Guess, countable, counting_boxes
from slpviz.lesson.facts import stabber
from slpviz.lesson.pictures import HIGHLIGHTED, Frame, class_if, edge_id
from slpviz.stages.neighbors import vertices_near
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.lazy import lazy
from slpviz.support.markup import Content, Html, el

_MAX_VERTICES = 6  # what can still be read on a phone
_ON_PAPER = Viewport(600, 260)
_WHOLE_PAGE = Viewport(600, 700)


class Walking(Exhibit):
    """Follow a window through a neighbor graph from which one edge is missing."""

    how_to_answer = "Tap the rule in the graph, or type its name."

    def __init__(self, analysis: Analysis, question: Question) -> None:
        super().__init__(analysis, question)
        assert question.asked.edge
        self.edge = question.asked.edge
        self.source, self.target = self.edge  # the rules that it leads from and to
        # The window that is about to take the missing edge.
        self.before = parse_selector(analysis, edge_selector(self.slp, *self.edge)).windows[0][0]
        self.board = Board.around(self.slp, self.before, self.before + self.q)
        self.vertices = self._vertices_to_draw()

    def _vertices_to_draw(self) -> list[int]:
        """Choose the source and all its neighbors, so that only one edge is missing, and then the rules nearest by."""
        relation = self.analysis.relation
        needed = list(dict.fromkeys([self.source, *relation.right_neighbors(self.source).tolist()]))
        starts = range(self.board.start, self.board.end - self.q + 2)
        nearest_first = sorted(starts, key=lambda at: (abs(at - self.before), at < self.before))
        on_the_board = [stabber(self.analysis, at).rule for at in nearest_first]
        in_the_graph = vertices_near(relation, [self.source], _MAX_VERTICES)
        in_order = list(dict.fromkeys([*needed, *on_the_board, *in_the_graph]))
        return in_order[: max(_MAX_VERTICES, len(needed))]

    def _windows(self, classes: str, name: str) -> Html:
        """Draw the tree, the last window of the source, and the next window with a name in it."""
        board, start = self.board, self.before
        row = board.text_row + 1
        last_window = pictures.string_boxes(board, row, start, start + self.q - 1, self.source)
        next_window = Box(row + 1, start + 1, start + self.q, f"guess.wide.{classes}", name)
        tree = board.tree(lambda node: (class_if("chosen", node == stabber(self.analysis, start)), {}))
        return board.html(tree, board.text(), last_window, [next_window])

    @kept_on_first_argument()
    def _graph(self, wrong_rule: int | None = None, is_solved: bool = False) -> Html:
        """Draw the graph, in which a click on a rule answers. An edge that was guessed wrongly is crossed out."""
        rules = {*self.vertices} if wrong_rule is None else {*self.vertices, wrong_rule}
        scene = neighbor_scene(
            Selection(self.analysis),
            for_export=False,
            vertices=rules,
            without=None if is_solved else self.edge,
            viewport=pictures.ON_A_PHONE,
        )
        if wrong_rule is not None and not self.analysis.relation.case(self.source, wrong_rule):
            cross = f"<{text('✗', 16, colour=palette.ACCENT)}>"
            style = {"color": palette.ACCENT, "style": "dotted", "constraint": "false"}
            scene.edge("guess", f"r{self.source}", f"r{wrong_rule}", item=None, label=cross, **style)
        looks: dict[str, Look] = {f"r{rule}": ("", {"data_answer": self.slp.name(rule)}) for rule in rules}
        looks[edge_id(self.edge)] = HIGHLIGHTED
        return pictures.drawing(scene, looks)

    def draw_question(self) -> Frame:
        caption = "The coloured window belongs to {window.owner}. The missing arrow leads to the owner of the next one."
        if len(self.vertices) < (self.analysis.stats.vertices or 0):
            caption += " Only a part of the graph is drawn."
        return Frame([self._windows("open", "?"), self._graph()], self.say(caption, window=self.before))

    def draw_answer(self, guess: Guess) -> Frame:
        rule = guess if isinstance(guess, int) else self.target
        windows = self._windows("good" if guess is None else "bad", self.slp.name(rule))
        if guess is None:
            caption = "The next window, {window.gram}, belongs to {window.owner}."
            graph = self._graph(is_solved=True)
        elif self.analysis.is_vertex(rule):
            caption = (
                "The next window, {window.gram}, does not belong to {rule}. Which is the lowest node over it?"
            )
            graph = self._graph(wrong_rule=rule)
        else:
            caption = "{rule} has {rule.length:symbol}, which is too few to hold a window."
            graph = self._graph()
        return Frame([windows, graph], self.say(caption, rule=rule, window=self.before + 1))

    def on_paper(self) -> Content:
        scene = neighbor_scene(
            Selection(self.analysis),
            for_export=False,
            vertices=self.vertices,
            without=self.edge,
            viewport=_ON_PAPER,
            bare=True,
        )
        caption = "A solid arrow goes down into a right part, and a dashed one goes up to a larger rule."
        if scene.left_out:
            caption += " This is a part of the graph."
        return [Html(render.inline_svg(scene.source())), el("p.faint", caption)]

    def likely_answers(self) -> Iterable[str]:
        return map(self.slp.name, range(self.slp.rule_count))


class Paths(Exhibit):
    """Read a count from the trie."""

    how_to_answer = "Tap the last symbol of each path that spells it, to add its weight. Or type the sum."

    def __init__(self, analysis: Analysis, question: Question) -> None:
        super().__init__(analysis, question)
        self.scene = whole_trie_scene(analysis, pictures.ON_A_PHONE)

    def _trie(self, marks: dict[str, Look]) -> Html:
        """Draw the trie with these marks. A click on a symbol of a label adds its weight to the answer."""
        looks = dict(marks)
        for rule in self.analysis.spanning.order.tolist():
            for cell in pictures.label_cell_ids(self.analysis, rule):
                classes, _ = marks.get(cell, ("", {}))
                _, counting = countable(cell, int(self.slp.vocc[rule]))
                looks[cell] = classes, counting
        return pictures.drawing(self.scene, looks)

    def draw_question(self) -> Frame:
        caption = "The whole trie. Paths may overlap, and may run on along an arrow."
        if wraps(self.scene):
            caption += f" {pictures.HOW_TO_READ_A_FRAME}"
        return Frame(self._trie({}), self.say(caption))

    def draw_answer(self, guess: Guess) -> Frame:
        caption = (
            "{window.gram} is spelled by {window.path_count:path}. A thick outline marks where each ends."
        )
        if guess is None:
            caption += " That makes {window.count} in all."
        return Frame(self._trie_with_paths, self.say(caption))

    @lazy
    def _trie_with_paths(self) -> Html:
        return self._trie(pictures.path_looks(self.analysis, self.start))

    def on_paper(self) -> Content:
        scene = whole_trie_scene(self.analysis, _WHOLE_PAGE, bare=True)
        note = el("p.faint", pictures.HOW_TO_READ_A_FRAME) if wraps(scene) else None
        return [el("div.full-height", Html(render.inline_svg(scene.source()))), note]


class Striking(Exhibit):
    """The text is cut into labels, and the student strikes out those that have come before."""

    how_to_answer = (
        "Tap each label that can be skipped, to strike it out and add its length. Or type the number."
    )

    def __init__(self, analysis: Analysis, question: Question) -> None:
        super().__init__(analysis, question)
        self.board = pictures.without_tree(pictures.whole_text(self.slp))
        self.pieces = pictures.label_pieces(analysis)

    def _html(self, *extra: Box, shows_answer: bool) -> Html:
        looks = {}
        for piece in self.pieces:
            _, counting = countable(piece.start, piece.end - piece.start + 1)
            looks[piece] = class_if("struck", shows_answer and not piece.is_read), counting
        return self.board.html(pictures.text_in_labels(self.board, looks), extra)

    def draw_question(self) -> Frame:
        caption = "The text, cut into labels. Over each stands the name of its rule."
        return Frame(self._html(shows_answer=False), self.say(caption))

    def draw_answer(self, guess: Guess) -> Frame:
        skipped = [
            (at, at) for piece in self.pieces if not piece.is_read for at in range(piece.start, piece.end + 1)
        ]
        numbers = counting_boxes(self.board, 2, skipped, guess)
        caption = "Every label that has come before is struck out, and its symbols are numbered."
        if isinstance(guess, int) and guess < len(skipped):
            caption += " You have missed those marked ?."
        return Frame(self._html(*numbers, shows_answer=True), self.say(caption))

    def on_paper(self) -> Content:
        return [
            self.board.html(self.board.text(lambda at: BLANK)),
            el("p.faint", "Write the text out, and cut it into labels."),
        ]

"""The questions that are not about the student's own grammar, but about the texts of `examples`."""

from collections.abc import Iterable

from slpviz.analysis import Analysis
from slpviz.drawing.board import PLAIN, Board, Box, chip, t_span
from slpviz.grammar.occurrences import Node
from slpviz.lesson import pictures
from slpviz.lesson.asking import Question
from slpviz.lesson.exhibits import Exhibit, Guess, countable, counting_boxes
from slpviz.lesson.facts import Facts, RuleFacts, WindowFacts, vertices
from slpviz.lesson.pictures import Frame, class_if
from slpviz.lesson.sentences import long_number
from slpviz.support.integers import digits
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.lazy import lazy
from slpviz.support.markup import Content, Html, el


class PlainCount(Exhibit):
    """Count a q-gram in a word."""

    how_to_answer = "Tap the first symbol of each window that shows it, or type the number."

    def __init__(self, analysis: Analysis, question: Question) -> None:
        super().__init__(analysis, question)
        self.board = pictures.without_tree(pictures.whole_text(self.slp))

    def draw_question(self) -> Frame:
        return Frame(
            self.board.html(self.board.text(countable)), self.say("A new text, of {length} symbols.")
        )

    @lazy
    def _matches(self) -> list[WindowFacts]:
        """The windows that show the q-gram that is asked about."""
        windows = [WindowFacts(self.analysis, at) for at in range(1, Facts(self.analysis).window_count + 1)]
        gram = WindowFacts(self.analysis, self.start).gram
        return [window for window in windows if window.gram == gram]

    def draw_answer(self, guess: Guess) -> Frame:
        matches = self._matches
        gram = matches[0].gram
        numbers = counting_boxes(self.board, 1, [(window.start, window.start) for window in matches], guess)
        bands = [Box(row, window.start, window.end, "band", gram) for row, window in enumerate(matches, 3)]
        picture = self.board.html(self.board.text(countable), numbers, bands)
        return Frame(
            picture, self.say("The windows that show {window.gram}, each with a mark where it begins.")
        )

    def on_paper(self) -> Content:
        return self.board.html(self.board.text())


class WeightedCount(Exhibit):
    """Count a q-gram from a table of boundary strings."""

    how_to_answer = "Tap the vOcc of each string that holds it, to add it. Or type the sum."

    @kept_on_first_argument()
    def _table(self, marked_gram: str = "", for_paper: bool = False) -> Html:
        rows = []
        for rule in vertices(self.analysis):
            facts = RuleFacts(self.analysis, rule)
            _, counting = countable(rule, facts.vocc)
            weight = f"×{facts.vocc}" if for_paper else el("button", f"×{facts.vocc}", **counting)
            cells = [chip(self.slp, rule), pictures.boundary_string(self.analysis, rule), weight]
            rows.append(pictures.table_row(cells, class_if("chosen", marked_gram in facts.grams)))
        return pictures.table(["rule", "tᵢ", "vOcc"], rows)

    def draw_question(self) -> Frame:
        caption = (
            "Another grammar: the first {rule_count} rules of the long text. Read across the line in each tᵢ."
        )
        return Frame(self._table(), self.say(caption))

    def draw_answer(self, guess: Guess) -> Frame:
        caption = "The marked strings hold {window.gram}."
        if guess is None:
            caption += " Their vOcc add up to {window.weights:+} = {window.count}."
        return Frame(self._table(WindowFacts(self.analysis, self.start).gram), self.say(caption))

    def on_paper(self) -> Content:
        return [el("p.faint", "This question is about another grammar."), self._table(for_paper=True)]


class StringLength(Exhibit):
    """Count the symbols of a boundary string at a larger q."""

    how_to_answer = "Tap each symbol that is read, or type the number."

    def __init__(self, analysis: Analysis, question: Question) -> None:
        super().__init__(analysis, question)
        self.node = Node(self.rule, 1)
        self.board = Board(self.slp, 1, self.slp.length, shortest=RuleFacts(analysis, self.rule).right.length)

    def _html(self, extra: Iterable[Box] = (), for_paper: bool = False) -> Html:
        """Draw the rule, its two parts and its text."""
        board = self.board
        tree = [box for box in board.tree() if box.row <= 1]
        text = board.text(lambda at: PLAIN if for_paper else countable(at), row=2)
        _, right = self.node.children(self.slp)
        return board.html(tree, text, [Box(1, right.start, right.start, "boundary", height=2)], extra)

    def draw_question(self) -> Frame:
        caption = "The rule {rule} of the long text, its two parts and its {rule.length} symbols."
        return Frame(self._html(), self.say(caption))

    def draw_answer(self, guess: Guess) -> Frame:
        start, end = t_span(self.analysis.relation, self.node)
        numbers = counting_boxes(self.board, 3, [(at, at) for at in range(start, end + 1)], guess)
        return Frame(
            self._html(numbers),
            self.say("The boundary string has {overlap} symbols on each side of the line."),
        )

    def on_paper(self) -> Content:
        return [el("p.faint", "This question is about another grammar."), self._html(for_paper=True)]


class LongCount(Exhibit):
    """Choose the size of the long text's trie, and then see its exact counts."""

    how_to_answer = "Tap the number, or type it."

    @kept_on_first_argument()
    def _sizes(self) -> dict[str, int]:
        facts = Facts(self.analysis)
        return {"|T|": facts.length, "dup": facts.dup, "Σ|tᵢ|": facts.sum_t, "|T| − dup": facts.trie_size}

    def _choices(self, wrong: int | None = None) -> Html:
        """Show the four sizes as buttons that give an answer. The one that equals `wrong` is marked."""
        rows = []
        for name, value in self._sizes().items():
            tag = f"button.long.number.{class_if('wrong', value == wrong)}"
            rows.append(
                [el("span.faint", name), el("div", el(tag, long_number(value), data_answer=digits(value)))]
            )
        return el("div.scale", rows)

    def draw_question(self) -> Frame:
        caption = "Four numbers for the long text, with q = {q}. Answer, and you will see its counts."
        return Frame(self._choices(), self.say(caption))

    def draw_answer(self, guess: Guess) -> Frame:
        if isinstance(guess, int):
            return Frame(
                self._choices(guess), self.say("The trie is what is left of T once dup is struck out.")
            )
        counts = self.analysis.counts.most_common()
        _, highest = counts[0]
        rows = []
        for gram, count in counts:
            bar = el("i", style=f"width:{100 * count / highest:.0f}%")
            rows.append([el("code", str(gram)), el("span.long", long_number(count), bar)])
        caption = "These are the exact counts of all {window_count} windows, from {trie_size} symbols."
        return Frame(el("div.scale", rows), self.say(caption))

    def on_paper(self) -> Content:
        return None

    def likely_answers(self) -> Iterable[str]:
        return map(digits, self._sizes().values())

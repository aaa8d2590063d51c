"""Eight steps from "what is an SLP" to the paper's theorem, each ending in a question about the grammar."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slpviz.counting.counts import highest_first
from slpviz.drawing import STAGES
from slpviz.drawing.dag import dag_scene
from slpviz.drawing.neighbors import neighbor_scene
from slpviz.drawing.scene import Scene
from slpviz.formats import sample
from slpviz.grammar import SLP, to_slp
from slpviz.grammar.slp import NONE
from slpviz.lesson import questions
from slpviz.lesson.questions import Dice, Question
from slpviz.stages.sizes import stats
from slpviz.study import Study
from slpviz.study.focus import resolve
from slpviz.support.integers import brief

_SHORTEST, _LONGEST = 4, 44
_CANDIDATES, _LEAST_DUP = 8, 3


class Step(NamedTuple):
    title: str
    text: str
    stage: str
    ask: Callable[[Study, Dice], Question]


STEPS = (
    Step(
        "One string",
        "A straight-line program (SLP) is a grammar with no choices: each rule is one symbol, or two other rules "
        "side by side. So it derives exactly one text, T. A rule can be used many times, which is how n rules can "
        "stand for a far longer text. We want to count T's q-grams, its substrings of length q, without writing T out.",
        "dag",
        questions.rule_text,
    ),
    Step(
        "vOcc",
        "Unfold every rule and you get the derivation tree, whose leaves spell T. A rule may stand at many nodes; "
        "their number is its vOcc. Whatever happens inside a rule happens vOcc times in T, so it needs to be "
        "looked at only once. One pass from the start rule down finds all vOcc without building the tree.",
        "tree",
        questions.vocc,
    ),
    Step(
        "Stabbing",
        "Lay a window of q symbols on the text. The lowest node that covers all of it stabs the window: the window "
        "starts in that node's left child and ends in its right child. Every window has exactly one stabbing "
        "node, so counting by stabbing rule counts each q-gram once.",
        "tree",
        questions.stabbing,
    ),
    Step(
        "tᵢ",
        "A window that a rule stabs reaches at most q − 1 symbols to either side of the boundary between its "
        "children. That stretch is the rule's tᵢ (shorter where a child is short). Count the q-grams of every tᵢ, "
        "each weighted by its rule's vOcc, and you have counted those of T. This takes O(qn) time.",
        "tree",
        questions.boundary_string,
    ),
    Step(
        "The overlap",
        "Two windows in a row share q − 1 symbols, even when different rules stab them. So the first q − 1 symbols "
        "of each tᵢ were already read as the end of another. Only the rest, the rule's label, is new. As q "
        "grows, this overlap can make Σ|tᵢ| longer than the text itself.",
        "tree",
        questions.label,
    ),
    Step(
        "Neighbors",
        "Slide the window one step. If another rule now stabs it, that rule is a right neighbor of the first. The "
        "window either moves down into a long right child, or up out of a short one. Each rule makes at most one "
        "edge of each kind, so this graph has at most 2n edges, however long T is.",
        "neighbors",
        questions.missing_edge,
    ),
    Step(
        "The trie",
        "Keep one way into each rule, a spanning tree, and write only the labels along it. The result is a trie in "
        "which the q − 1 shared symbols are there already, on the way in. Every path of q symbols is a q-gram, "
        "weighted by the vOcc of the rule in whose label it ends. Equal paths add up.",
        "trie",
        questions.gram_count,
    ),
    Step(
        "dup",
        "The text spells a rule's label once for each occurrence; the trie spells it once. What is skipped is "
        "dup(q,T) = Σ (vOcc − 1) × |label|, so the trie has |T| − dup symbols. Its equal paths can be found in time "
        "linear in its size. That is the theorem: O(min{qn, |T| − dup}) time, no more than to read the text or all tᵢ.",
        "dup",
        questions.dup,
    ),
)


class Lesson:
    """The steps on one grammar. What cannot be worked by hand is swapped for what can, and `notes` say so."""

    def __init__(self, slp: SLP, q: int, seed: int) -> None:
        self.seed, self.notes = seed, list[str]()
        if slp.records:  # the paper has none
            slp = to_slp(replace(slp.written, records=None, findings=[]))
        if not _SHORTEST <= slp.length <= _LONGEST:
            slp, note = _workable_part(slp)
            self.notes.append(note)
        # Some edge has to be left to ask about; q = 2 always has one.
        usable = next((k for k in range(min(q, slp.length), 2, -1) if stats(slp, k).edges), 2)
        if usable != q:
            self.notes.append(
                f"q = {brief(q)} leaves no neighbors to learn from, so the lesson uses q = {usable}."
            )
        self.study = Study(slp, usable)

    def question(self, step: int) -> Question:
        """Steps count from 1."""
        return STEPS[step - 1].ask(self.study, Dice(self.seed, step))

    def picture(self, step: int, still: bool, solved: bool = False) -> Scene:
        """It marks the answer only once the question is `solved`."""
        question, stage = self.question(step), STEPS[step - 1].stage
        focus = resolve(self.study, question.solution if solved else None)
        if question.lit:
            focus = replace(focus, rule=question.about, lit=question.lit[solved])
        if stage == "dag":
            return dag_scene(focus, still, 3 * _LONGEST, spelled=solved)
        if stage == "neighbors":
            return neighbor_scene(focus, still, _LONGEST, without=None if solved else question.missing_edge)
        return STAGES[stage](focus, still, max_nodes=3 * _LONGEST)


def _workable_part(slp: SLP) -> tuple[SLP, str]:
    """One of the longest rules that can be worked by hand: the one that repeats most, if any does."""
    fits = (slp.lengths >= _SHORTEST) & (slp.lengths <= _LONGEST) & (slp.origin != NONE) & (slp.cut == 0)
    rules = highest_first(np.where(fits, slp.short_lengths, 0), _CANDIDATES).tolist()
    starts = [int(slp.origin[rule]) for rule in rules]
    parts = [to_slp(replace(slp.written, start=start, findings=[], stated_length=None)) for start in starts]
    dups = [stats(part, 2).dup or 0 for part in parts]
    if max(dups, default=0) < _LEAST_DUP:
        return sample(
            "paper"
        ), "No part of this grammar is both short and repetitive, so the lesson uses the paper's."
    best = parts[dups.index(max(dups))]
    return (
        best,
        f"The text is too long to work by hand, so the lesson takes {best.name(best.root)} as the start rule.",
    )

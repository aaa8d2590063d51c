"""Algorithm 1 and the count, as lists of steps over two fixed pictures: the neighbor graph and the trie.

Nothing is computed a second time here. The steps of building retell the moves that the spanning tree has recorded,
and the steps of counting retell the windows that `stages.counter` yields. Each step names the elements of the
pictures that it marks or adds, by the ids that `drawing.neighbors` and `drawing.trie` give them.

A *branch* is a path of rules that Algorithm 1 adds to the trie at once, and `branches` maps the number of each one that
is drawn to its rules. Branch 0 begins with `DUMMY`, a stand-in rule whose label is the text's first q - 1 symbols.

A *move* has a `kind` and a `rule`. Its `other` is the rule's parent for `CALL`, the next rule for `FOLLOW` and
`STOP_VISITED`, and the new branch's number for `ADD_BRANCH`.
"""

import itertools
from collections import Counter
from typing import NamedTuple

from slpviz.analysis import Analysis
from slpviz.analysis.selection import AHEAD, CHOSEN, Selection, StepMarks
from slpviz.drawing.fitting import Viewport
from slpviz.drawing.neighbors import neighbor_scene
from slpviz.drawing.scene import Scene
from slpviz.drawing.trie import trie_scene
from slpviz.drawing.trie_labels import gram_path, label_cells, label_length, rule_name
from slpviz.stages import counter
from slpviz.stages.spanning_arrays import (
    ADD_BRANCH,
    CALL,
    DUMMY,
    FOLLOW,
    STOP_SHORT,
    STOP_VISITED,
    VISIT,
    Move,
)
from slpviz.stages.trie import trie_of_branches
from slpviz.support import limits
from slpviz.support.integers import brief, counted, subtraction
from slpviz.support.visible import shortened, show_symbols

BUILD_CODE = (
    "find the neighbor graph, uses and label lengths",  # 0
    "Build(start, root of the trie)",  # 1
    "Build(i, node):  ℓ ← 0;  k ← i",  # 2
    "  loop:  ℓ ← ℓ + |label(k)|;  mark k visited",  # 3
    "    if k's right part is shorter than q: stop",  # 4
    "    if k's one neighbor is visited: stop",  # 5
    "    k ← that neighbor",  # 6
    "  hang ℓ symbols of i's right part on node",  # 7
    "  for each unvisited neighbor c of k:",  # 8
    "    Build(c, end of the new branch)",  # 9
    "return the trie",  # 10
)
_LINES_OF_FIRST_CALL = [1, 2]
_LINES_OF_MOVE = {
    CALL: [8, 9, 2],
    VISIT: [3],
    STOP_SHORT: [4],
    STOP_VISITED: [5],
    FOLLOW: [6],
    ADD_BRANCH: [7],
}

COUNT_CODE = (
    "walk the trie depth first",  # 0
    "  at each symbol that has a weight (×):",  # 1
    "    read the last q symbols of the path",  # 2
    "    add the weight to that q-gram's count",  # 3
    "return the counts",  # 4
)
_LINES_OF_WINDOW = [2, 3]

_VIEWPORT = Viewport(635, 235)  # of each of the two pictures
_MAX_RULES_IF_WHOLE = 40  # a spanning tree with more rules would be too large to read
_RULES_IF_PART = 14  # of such a tree, the steps visit only so many
_MAX_WINDOWS = 200
_MAX_WINDOW_SYMBOLS = 10**5  # of all windows together, so that a large q gets fewer steps
_MAX_COUNTS_LISTED = 12
_GRAM_WIDTH_IN_SENTENCE = 30  # characters
_GRAM_WIDTH_IN_LIST = 16  # characters


class Step(NamedTuple):
    """One step, as stepper.js reads it."""

    lines: list[int]  # the lines of the pseudocode to highlight, from 0
    sentence: str  # what happens
    state: str  # the algorithm's variables afterwards
    now: list[str]  # ids of the elements that are marked during this step
    adds: list[str]  # ids of the elements that are dimmed before this step


class Script(NamedTuple):
    """All that is needed to play one phase: its pseudocode, its steps and the two pictures."""

    code: tuple[str, ...]
    steps: list[Step]
    neighbors: Scene
    trie: Scene


def script(
    analysis: Analysis, counting: bool, merged: bool, export_step: int | None = None, fitted: bool = False
) -> Script:
    """Return the steps of building the trie or, if `counting`, of counting in it.

    A large grammar gets only the first steps, and pictures of the part that they touch. `merged` is the trie's
    form. With `export_step`, the pictures are for export and show the step of that number. They are then laid out
    as on the screen only if `fitted`.
    """
    spanning = analysis.spanning
    rules = spanning.order if len(spanning.order) <= _MAX_RULES_IF_WHOLE else spanning.order[:_RULES_IF_PART]
    drawn_rules = rules.tolist()
    branches: dict[int, list[int]] = {0: [DUMMY]}
    for rule in drawn_rules:
        branches.setdefault(int(spanning.branch_of[rule]), []).append(rule)

    steps = _counting_steps(analysis, branches) if counting else _building_steps(analysis, branches)

    for_export = export_step is not None
    viewport = None if for_export and not fitted else _VIEWPORT
    selection = Selection(analysis, step_marks=None if export_step is None else _marks_at(steps, export_step))
    return Script(
        COUNT_CODE if counting else BUILD_CODE,
        steps,
        neighbor_scene(selection, for_export, vertices=drawn_rules, viewport=viewport),
        trie_scene(selection, for_export, merged, branches=branches, viewport=viewport),
    )


def _marks_at(steps: list[Step], number: int) -> StepMarks:
    """Return a function that gives each element the mark that stepper.js gives it at one step."""
    added_so_far = {element_id for step in steps[: number + 1] for element_id in step.adds}
    ever_added = {element_id for step in steps for element_id in step.adds}

    def mark(element_id: str) -> str:
        if element_id in steps[number].now:
            return CHOSEN
        # While the trie is built, the neighbor graph's edges outside the spanning tree stay dimmed to the end.
        is_edge = element_id.startswith("e")
        starts_dimmed = element_id in ever_added or (is_edge and bool(ever_added))
        return AHEAD if starts_dimmed and element_id not in added_so_far else ""

    return mark


def _building_steps(analysis: Analysis, branches: dict[int, list[int]]) -> list[Step]:
    """Return an opening step, one for each move until a rule that is not drawn, and a closing step."""
    stats = analysis.stats
    spanning = analysis.spanning
    opening = (
        "The algorithm walks the neighbor graph, and adds each rule's new symbols, its label, to the trie. "
        f"The graph has {counted(stats.vertices or 0, 'box', 'boxes')} and {counted(stats.edges or 0, 'arrow')}, "
        "besides start."
    )
    steps = [Step([0], opening, "visited: none", now=[], adds=[])]

    drawn_rules = {rule for rules in branches.values() for rule in rules if rule != DUMMY}
    visited: list[str] = []
    branch_length = 0  # the pseudocode's ℓ
    for move in spanning.moves:
        if move.rule != DUMMY and move.rule not in drawn_rules:
            break
        name = rule_name(analysis, move.rule)
        if move.kind == CALL:
            branch_length = 0
        elif move.kind == VISIT:
            visited.append(name)
            branch_length += label_length(analysis, move.rule)
        is_first_call = move.kind == CALL and move.rule == DUMMY
        lines = _LINES_OF_FIRST_CALL if is_first_call else _LINES_OF_MOVE[move.kind]
        state = f"k = {name},  ℓ = {brief(branch_length)}\nvisited: {', '.join(visited) or 'none'}"
        marked, added = _elements_of_move(analysis, move, branches)
        steps.append(Step(lines, _describe_move(analysis, move, branch_length), state, marked, added))

    minus_dup = subtraction(analysis.slp.length, stats.dup or 0)
    size = f"length − dup = {minus_dup}{brief(stats.trie_size or 0)} symbols"
    if len(drawn_rules) == len(spanning.order):
        closing = (
            f"Every box is visited, along the arrows that stand out (a spanning tree). The trie has {size}."
        )
    else:
        moves_shown = len(steps) - 1
        closing = (
            f"And so on, for {spanning.move_count - moves_shown:,} more steps. The whole trie has {size}."
        )
    # If the steps stop within a branch, no move has added it.
    last_branch = _elements_of_branch(analysis, max(branches), branches)
    return [
        *steps,
        Step([len(BUILD_CODE) - 1], closing, f"visited: {', '.join(visited)}", now=[], adds=last_branch),
    ]


def _describe_move(analysis: Analysis, move: Move, branch_length: int) -> str:
    """Return the sentence for a move. `branch_length` is the pseudocode's ℓ after it."""
    if move.kind == ADD_BRANCH:
        return _describe_new_branch(analysis, move.other, branch_length)
    if move.rule == DUMMY:
        return _describe_dummy_move(analysis, move, branch_length)
    name = rule_name(analysis, move.rule)
    if move.kind == CALL:
        parent = rule_name(analysis, move.other)
        return f"{name} is an unvisited neighbor of {parent}, so a new branch begins where that one ends."
    if move.kind == VISIT:
        label = analysis.label_text(move.rule)
        return f"Visit {name}. Its label, {label}, joins the branch, so ℓ = {brief(branch_length)}."
    return _describe_stop_or_follow(analysis, move)


def _describe_new_branch(analysis: Analysis, branch: int, length: int) -> str:
    """Say what a branch holds: the beginning of its first rule's right child, or for branch 0, of the text."""
    slp = analysis.slp
    if branch == 0:
        source = slp.root
        source_name = "the text"
    else:
        first_rule = analysis.spanning.rules_of(branch)[0]
        source = slp.right[first_rule]
        source_name = slp.name(source)
    symbols = slp.show_text(0, length, source)
    return f"Add the branch {symbols}: the first {counted(length, 'symbol')} of {source_name}."


def _describe_dummy_move(analysis: Analysis, move: Move, branch_length: int) -> str:
    if move.kind == CALL:
        return "Begin at start, a stand-in rule that supplies the symbols before the first q-gram ends."
    if move.kind == VISIT:
        label = analysis.slp.show_text(0, analysis.q - 1)
        return f"Its label is the first q − 1 symbols, {label}: ℓ = {brief(branch_length)}."
    return (
        f"Its one neighbor is {rule_name(analysis, move.other)}, to which the first q-gram belongs. Go there."
    )


def _describe_stop_or_follow(analysis: Analysis, move: Move) -> str:
    """Say why the branch ends after a rule, or why it goes on."""
    slp = analysis.slp
    name = slp.name(move.rule)
    q = brief(analysis.q)
    right_child = slp.right[move.rule]
    premise = f"{name}'s right part {slp.name(right_child)} has length {brief(slp.lengths[right_child])}"
    if move.kind == STOP_SHORT:
        neighbors = counted(len(analysis.relation.right_neighbors(move.rule)), "neighbor")
        return f"{premise} < {q}, so the branch ends. What follows varies with where {name} is used ({neighbors})."
    one_neighbor = f"{premise} ≥ {q}, so its one neighbor is {rule_name(analysis, move.other)}."
    if move.kind == FOLLOW:
        return f"{one_neighbor} It is unvisited, so the branch goes on."
    return f"{one_neighbor} It is visited, so the branch ends."


def _elements_of_move(
    analysis: Analysis, move: Move, branches: dict[int, list[int]]
) -> tuple[list[str], list[str]]:
    """Return the ids of the elements that a move marks, and of those that it adds."""
    vertex = "start" if move.rule == DUMMY else f"r{move.rule}"
    if move.kind == ADD_BRANCH:
        added = _elements_of_branch(analysis, move.other, branches)
        # The ids of the cells of the trie's labels begin with "c".
        cells = [element_id for element_id in added if element_id.startswith("c")]
        return [vertex, *cells], added
    if move.kind == FOLLOW:
        edge = "e-start" if move.rule == DUMMY else f"e{move.rule}-{move.other}"
        return [vertex, edge], [edge]
    if move.kind == CALL and move.rule != DUMMY:
        edge = f"e{move.other}-{move.rule}"
        return [vertex, edge], [edge]
    if move.kind == STOP_VISITED:
        return [vertex, f"e{move.rule}-{move.other}"], []
    if move.kind == VISIT:
        return [vertex], [vertex]
    return [vertex], []


def _elements_of_branch(analysis: Analysis, branch: int, branches: dict[int, list[int]]) -> list[str]:
    """Return the ids that a branch's elements can have, in either form of the trie."""
    # The docstring of `drawing.trie` explains these prefixes.
    nodes_and_notes = [f"{prefix}{branch}" for prefix in ("b", "l", "m", "k", "t", "lt")]
    cells = [cell.element_id for rule in branches[branch] for cell in label_cells(analysis, rule)]
    edges_into_cells = [f"l{cell}" for cell in cells]
    return nodes_and_notes + cells + edges_into_cells


def _counting_steps(analysis: Analysis, branches: dict[int, list[int]]) -> list[Step]:
    """Return an opening step, one for each of the first windows in these branches, and a closing step."""
    limits.Q.check(analysis.q, "q is")
    slp = analysis.slp
    rule_named = {slp.name(rule): rule for rules in branches.values() for rule in rules if rule != DUMMY}
    cells = {rule: label_cells(analysis, rule) for rule in [DUMMY, *rule_named.values()]}
    exception = ", unless it covers a record's end" if slp.records else ""
    opening = f"Any q symbols in a row in the trie are a q-gram{exception}. All counts begin at 0."
    steps = [Step([0], opening, "", now=[], adds=[])]

    counts = Counter[str]()
    windows = counter.windows(trie_of_branches(analysis.spanning, branches, analysis.relation.label))
    max_windows = max(1, min(_MAX_WINDOWS, _MAX_WINDOW_SYMBOLS // analysis.q))
    for window in itertools.islice(windows, max_windows):
        gram = show_symbols(window.gram)
        counts[gram] += window.weight
        sentence = (
            f"This path reads {shortened(gram, _GRAM_WIDTH_IN_SENTENCE)} and ends in the label of {window.rule}, "
            f"which is used {counted(window.weight, 'time')}. The q-gram's count is now {brief(counts[gram])}."
        )
        rule = rule_named[window.rule]
        marked = [f"r{rule}"]
        for part in gram_path(analysis, rule, window.offset):
            marked += [cell.element_id for cell in cells[part.rule] if cell.overlaps(part)]
        steps.append(Step(_LINES_OF_WINDOW, sentence, _show_counts(counts), now=marked, adds=[]))

    closing = _describe_end_of_count(analysis, len(steps) - 1, counts.total())
    return [*steps, Step([len(COUNT_CODE) - 1], closing, steps[-1].state, now=[], adds=[])]


def _show_counts(counts: Counter[str]) -> str:
    entries = [
        f"{shortened(gram, _GRAM_WIDTH_IN_LIST)}: {brief(count)}"
        for gram, count in counts.most_common(_MAX_COUNTS_LISTED)
    ]
    ellipsis = ", …" if len(counts) > _MAX_COUNTS_LISTED else ""
    return "counts: " + ",  ".join(entries) + ellipsis


def _describe_end_of_count(analysis: Analysis, windows_shown: int, grams_counted: int) -> str:
    slp = analysis.slp
    total = analysis.windows.total() if slp.records else slp.length - analysis.q + 1
    if grams_counted == total:
        return f"{counted(windows_shown, 'window')} of the trie stood for all {brief(total)} q-grams of the text."
    windows_in_trie = (analysis.stats.trie_size or 0) - (analysis.q - 1)
    remaining = counted(windows_in_trie - windows_shown, "more window")
    return f"And so on, for {remaining}. The counts then add up to {brief(total)}."

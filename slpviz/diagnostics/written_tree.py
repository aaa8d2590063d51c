"""The derivation tree of the rules as their author wrote them, with no helper rules and no doubling rules.

Messages must name only rules that the author knows. So these functions walk the written bodies, and use the
SLP only for lengths. A *written rule* is an index into `slp.written`, and `slp.rule_of` gives its SLP rule.
A symbol of a written body is such an index, or the negative number `~value` for a terminal.
"""

from typing import NamedTuple

import numpy as np

from slpviz.grammar import SLP
from slpviz.grammar.slp import NONE
from slpviz.support.alignment import Edit


class Step(NamedTuple):
    """One step down the tree: from an occurrence of a written rule to one symbol of its body."""

    rule: int
    index_in_body: int
    symbol: int  # a written rule, or a terminal if negative
    begin: int  # the symbol derives the text from this offset up to `end`
    end: int


def symbol_offsets(slp: SLP, body: np.ndarray) -> np.ndarray:
    """Return where each symbol of a written body begins in its rule's text, and then that text's length.

    The rule must be in use, since the SLP has no lengths for the others.
    """
    rules = slp.rule_of[np.maximum(body, 0)]  # the entries for terminals are not used
    rule_lengths = np.where(rules == NONE, 0, slp.lengths[rules])  # an empty rule is not in the SLP
    lengths = np.where(body < 0, 1, rule_lengths)
    return np.append(0, np.cumsum(lengths))


def written_rules(slp: SLP) -> np.ndarray:
    """Return the written rule that each of the SLP's rules stands for, or NONE where the author wrote none."""
    written = np.where(slp.is_written, slp.origin, NONE)
    # `A -> a^4` is another name for a doubling rule. Of several such names the first wins, so it is assigned last.
    bodies = slp.written.as_written
    aliases = bodies.owners(bodies.run_indexes)[::-1]
    aliases = aliases[aliases < bodies.rule_count]
    aliases = aliases[(slp.rule_of[aliases] != NONE) & (written[slp.rule_of[aliases]] == NONE)]
    written[slp.rule_of[aliases]] = aliases
    return written


class WrittenTree:
    """Finds paths down from the start rule.

    >>> import slpviz
    >>> slp = slpviz.parse("S -> x A y\\nA -> abc")
    >>> [(slp.written.names[step.rule], step.begin, step.end) for step in WrittenTree(slp).path_to_offset(2)]
    [('S', 1, 4), ('A', 2, 3)]
    """

    def __init__(self, slp: SLP) -> None:
        self.slp = slp
        self._offsets_by_rule: dict[int, np.ndarray] = {}  # `symbol_offsets` of the rules visited so far

    def path_to_offset(self, offset: int) -> list[Step]:
        """Return the steps down to the terminal at this offset. A step into a run leads to one copy of its base."""
        grammar = self.slp.written
        path: list[Step] = []
        rule = grammar.start
        begin = 0
        while rule >= 0:
            body = grammar.body(rule)
            if rule not in self._offsets_by_rule:
                self._offsets_by_rule[rule] = symbol_offsets(self.slp, body)
            offsets = self._offsets_by_rule[rule]
            index = int(offsets.searchsorted(offset - begin, side="right")) - 1
            step = Step(
                rule, index, int(body[index]), begin + int(offsets[index]), begin + int(offsets[index + 1])
            )
            if rule in grammar.doublings:  # this only narrows the step that entered the run
                path[-1] = path[-1]._replace(symbol=step.symbol, begin=step.begin, end=step.end)
            else:
                path.append(step)
            rule = step.symbol
            begin = step.begin
        return path

    def path_to_edit(self, edit: Edit) -> list[Step]:
        """Return the steps down to an edit. The last is taken in the smallest rule that surrounds the edit."""
        if not self.slp.length:
            return []
        path = self.path_to_offset(min(edit.new_offset, self.slp.length - 1))
        for depth, step in enumerate(path):
            if not _surrounds(step, edit):
                return path[: depth + 1]
        return path


def _surrounds(step: Step, edit: Edit) -> bool:
    """Whether the text of the step's symbol contains the edit, wherever that may slide, and more besides.

    In a run, missing or extra text could as well lie up to `edit.slack` symbols further left.
    """
    begin = edit.new_offset - edit.slack
    end = edit.new_end
    if not edit.new_size:  # text that is missing at a symbol's edge could as well belong to its neighbor
        return step.begin < begin and end < step.end
    return step.begin <= begin and end <= step.end and step.end - step.begin > edit.new_size

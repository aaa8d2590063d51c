"""The numbers that the author's program had for its symbols, as far as the rules' names tell them."""

import re

import numpy as np

from slpviz.grammar import Grammar
from slpviz.grammar.names import IdNames, NumberedNames

NO_ID = -(2**62)


class Numbering:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar, symbols = grammar, grammar.symbols
        self.is_reference = symbols >= 0
        self.of_rules = _ids(grammar, np.arange(grammar.rule_count))
        self.of_slots = ~symbols
        self.of_slots[self.is_reference] = _ids(grammar, symbols[self.is_reference])
        self.of_slots[list(grammar.stray_ids)] = list(grammar.stray_ids.values())
        self.is_reference &= self.of_slots != NO_ID
        if (
            not (symbols == grammar.start).any() and self.of_rules[grammar.start] == 0
        ):  # R0, beside R256 and up
            self.of_rules[grammar.start] = NO_ID
        self._order = np.flatnonzero(self.of_rules != NO_ID)
        self._order = self._order[np.argsort(self.of_rules[self._order], kind="stable")]
        self.defined = self.of_rules[self._order]
        self.first, self.last = (
            (int(self.defined[0]), int(self.defined[-1])) if len(self.defined) else (256, 255)
        )
        self.references = np.unique(self.of_slots[self.is_reference])
        self._has_gaps = bool((np.diff(self.defined) != 1).any())

    def with_ids(self, slots: np.ndarray, ids: np.ndarray) -> np.ndarray | None:
        """The grammar's symbols with these ids in these slots. None if one is no rule's and no terminal's."""
        is_rule = ids >= self.first
        if (ids < 0).any() or (ids > self.last).any():
            return None
        at = np.searchsorted(self.defined, ids[is_rule]) if self._has_gaps else ids[is_rule] - self.first
        if not np.array_equal(self.defined[at], ids[is_rule]):
            return None
        symbols = self.grammar.symbols.copy()
        symbols[slots] = ~ids
        symbols[slots[is_rule]] = self._order[at]
        return symbols


def _ids(grammar: Grammar, rules: np.ndarray) -> np.ndarray:
    names = grammar.names
    if isinstance(names, IdNames):
        return np.where(names.ids[rules] < 0, NO_ID, names.ids[rules])
    if isinstance(names, NumberedNames):
        start = np.inf if names.sequence is None else names.sequence
        return np.where(rules == start, NO_ID, names.first + rules - (rules > start))
    distinct, inverse = np.unique(rules, return_inverse=True)
    numbers = (re.fullmatch(r"[A-Za-z]?_?([0-9]{1,18})", names[rule]) for rule in distinct.tolist())
    return np.array([int(number[1]) if number else NO_ID for number in numbers], np.int64)[inverse]

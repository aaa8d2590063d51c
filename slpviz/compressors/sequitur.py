"""Sequitur (Nevill-Manning and Witten): read one symbol at a time, and restore two invariants.

No pair of adjacent symbols occurs twice without overlap, and every rule is used at least twice. Pairs that
may break the first wait on a list, in place of the original's recursion.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from slpviz.compressors.common import terminals
from slpviz.grammar import Alphabet, Grammar, NumberedNames

_START = 0


class _Node:
    """A symbol in a ring. Each rule's ring has one guard, which holds the rule's number and no symbol."""

    __slots__ = ("next", "previous", "rule", "symbol")

    def __init__(self, symbol: int | None, rule: int = -1) -> None:
        self.symbol, self.rule = symbol, rule
        self.previous = self.next = self

    def pair(self) -> tuple[int, int] | None:
        return None if self.symbol is None or self.next.symbol is None else (self.symbol, self.next.symbol)

    def is_whole_rule(self) -> bool:
        return self.previous is self.next.next and self.previous.rule > _START


class _Builder:
    def __init__(self) -> None:
        self.guards = {_START: _Node(None, _START)}
        self._numbers = itertools.count(1)
        self._uses: dict[int, dict[_Node, None]] = {}  # ordered sets, so that the result is repeatable
        self._seen: dict[tuple[int, int], _Node] = {}  # stale entries are recognised when they are met
        self._waiting: list[_Node] = []

    def append(self, symbol: int) -> None:
        self._waiting.append(self._insert(symbol, self.guards[_START].previous).previous)
        while self._waiting:
            node = self._waiting.pop()
            if (pair := node.pair()) and (twin := self._twin(node, pair)):
                self._share(node, twin, pair)

    def side(self, rule: int) -> Iterator[int]:
        node = self.guards[rule]
        while (node := node.next).symbol is not None:
            yield node.symbol

    def _twin(self, node: _Node, pair: tuple[int, int]) -> _Node | None:
        other = self._seen.get(pair)
        if other is None or other is node or other.pair() != pair:
            self._seen[pair] = node
            return None
        if other is node.next or other is node.previous:  # they overlap, but the run may go on beyond
            other = other.next if other is node.next else other.previous
        return other if other.pair() == pair else None

    def _share(self, node: _Node, twin: _Node, pair: tuple[int, int]) -> None:
        if node.is_whole_rule():
            node, twin = twin, node
        if not twin.is_whole_rule():
            rule = next(self._numbers)
            self.guards[rule], self._uses[rule] = _Node(None, rule), {}
            first = self._insert(pair[0], self.guards[rule])
            self._insert(pair[1], first)
            self._substitute(twin, rule)
            twin = first
        self._seen[pair] = twin
        if node.is_whole_rule():  # two rules have come to say the same
            for use in list(self._uses[repeated := node.previous.rule]):
                self._substitute(use, twin.previous.rule, size=1)
            del self.guards[repeated], self._uses[repeated]
            self._remove(node.next)
            self._remove(node)
        else:
            self._substitute(node, twin.previous.rule)
        for symbol in pair:
            if len(self._uses.get(symbol, ())) == 1:
                self._inline(symbol)

    def _substitute(self, node: _Node, rule: int, size: int = 2) -> None:
        before = node.previous
        for _ in range(size):
            self._remove(before.next)
        new = self._insert(rule, before)
        # The outer two may have been left out of `_seen` for overlapping a pair that is now gone.
        self._waiting += [before.previous, new.next, new, before]

    def _inline(self, rule: int) -> None:
        (use,), guard = self._uses.pop(rule), self.guards.pop(rule)
        _link(use.previous, guard.next)
        _link(guard.previous, use.next)
        use.symbol = None
        self._waiting += [guard.previous, use.previous]

    def _insert(self, symbol: int, after: _Node) -> _Node:
        node = _Node(symbol)
        _link(node, after.next)
        _link(after, node)
        if symbol >= 0:
            self._uses[symbol][node] = None
        return node

    def _remove(self, node: _Node) -> None:
        for gone in (node.previous, node):
            if (pair := gone.pair()) and self._seen.get(pair) is gone:
                del self._seen[pair]
        _link(node.previous, node.next)
        if node.symbol is not None and node.symbol >= 0:
            del self._uses[node.symbol][node]
        node.symbol = None


def _link(left: _Node, right: _Node) -> None:
    left.next, right.previous = right, left


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    builder = _Builder()
    for symbol in terminals(values):
        builder.append(symbol)
    index = {rule: k for k, rule in enumerate([*list(builder.guards)[1:], _START])}
    sides = [[index.get(symbol, symbol) for symbol in builder.side(rule)] for rule in index]
    return Grammar.from_sides(alphabet, sides, index[_START], NumberedNames(1, index[_START]))

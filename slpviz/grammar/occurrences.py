"""Where rules occur in the derivation tree."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from slpviz.grammar.slp import SLP
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief
from slpviz.support.jit import kernel


class Node(NamedTuple):
    """One occurrence of a rule: its index, and the position where its text starts."""

    rule: int
    start: int

    def end(self, slp: SLP) -> int:
        return self.start + int(slp.lengths[self.rule]) - 1

    def children(self, slp: SLP) -> tuple["Node", ...]:
        if slp.is_terminal(self.rule):
            return ()
        left, right = slp.children(self.rule)
        return Node(left, self.start), Node(right, self.start + int(slp.lengths[left]))


def leftmost(slp: SLP, rule: int) -> Node:
    return Node(rule, int(slp.first_offsets[rule]) + 1)


def stabbing_path(slp: SLP, start: int, end: int) -> list[Node]:
    """From the root down to the deepest node whose interval contains [start:end]."""
    if not 1 <= start <= end <= slp.length:
        raise SlpError(f"[{brief(start)}:{brief(end)}] is no interval of the text, [1:{brief(slp.length)}]")
    path = [Node(slp.root, 1)]
    while children := path[-1].children(slp):
        left, right = children
        if start < right.start <= end:
            break
        path.append(left if end < right.start else right)
    return path


def nodes_within(
    slp: SLP, start: int, end: int, enters: Callable[[Node], bool] = lambda node: True
) -> Iterator[Node]:
    """The nodes that overlap [start:end], in pre-order. Below one that `enters` refuses, none is visited."""
    pending = [Node(slp.root, 1)] if slp.length else []
    while pending:
        node = pending.pop()
        if node.start <= end and node.end(slp) >= start:
            yield node
            if enters(node):
                pending += reversed(node.children(slp))


def containing(slp: SLP, rules: np.ndarray | list[int]) -> np.ndarray:
    """A mask of these rules and all that use them, at any remove."""
    mask = np.zeros(slp.rule_count, np.bool_)
    mask[rules] = True
    _spread_up(slp.left, slp.right, len(slp.terminals), mask)
    return mask


def occurrences(slp: SLP, rule: int) -> Iterator[int]:
    """The positions where `rule` starts, from left to right."""
    above = containing(slp, [rule])
    nodes = nodes_within(slp, 1, slp.length, lambda node: node.rule != rule and above[node.rule])
    return (node.start for node in nodes if node.rule == rule)


@kernel
def _spread_up(left: np.ndarray, right: np.ndarray, first: int, mask: np.ndarray) -> None:
    for i in range(first, len(left)):
        mask[i] |= mask[left[i]] | mask[right[i]]

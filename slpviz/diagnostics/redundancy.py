"""The repeats that a grammar missed: q-grams that its trie spells out more than once.

An ideal grammar would give a trie with one window for each distinct q-gram.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slpviz.counting.counts import highest_first
from slpviz.counting.methods import reserved_windows
from slpviz.grammar import SLP
from slpviz.stages.boundaries import why_no_trie
from slpviz.support.errors import Finding, LimitError
from slpviz.support.integers import brief, counted, percent
from slpviz.support.jit import kernel
from slpviz.support.visible import shortened


class Respelled(NamedTuple):
    gram: str
    rules: int
    position: int


class Redundancy(NamedTuple):
    windows: int
    distinct: int
    worst: list[Respelled]


def missed(slp: SLP, q: int, top: int = 5) -> Redundancy:
    with reserved_windows(slp, q, "hash") as (windows, tally):  # auto may read the text, which has no rules
        links = tally(windows)
        spellers, last_run = np.zeros(len(links), np.int32), np.full(len(links), -1, np.int32)
        _count_spellers(windows.run_starts, windows.run_sizes, links, last_run, spellers)
    slots = highest_first(spellers, top, least=2)
    grams = [shortened(slp.alphabet.show(gram[:200]), 40) for gram in windows.grams(slots)]
    worst = map(Respelled, grams, spellers[slots].tolist(), windows.positions(slots).tolist())
    return Redundancy(int(windows.run_sizes.sum()), int(np.count_nonzero(spellers)), list(worst))


def findings(slp: SLP, q: int) -> Iterator[Finding]:
    if why_no_trie(slp, q):
        return
    try:
        windows, distinct, worst = missed(slp, q)
    except LimitError as error:
        yield Finding("notice", "not-counted", f"missed repeats were not looked for: {error}")
        return
    if worst:
        examples = ", ".join(f'"{gram}" ({rules:,})' for gram, rules, _ in worst)
        message = (
            f"for q = {brief(q)} the trie spells {windows:,} windows for {counted(distinct, 'distinct q-gram')}, so "
            f"{percent(1 - distinct / windows)} are repeats that the grammar missed. "
            f"Spelled by the most rules: {examples}."
        )
        yield Finding("notice", "missed-repeats", message, position=worst[0].position)


@kernel
def _count_spellers(
    starts: np.ndarray, sizes: np.ndarray, links: np.ndarray, last_run: np.ndarray, spellers: np.ndarray
) -> None:
    for run in range(len(starts)):
        for slot in range(starts[run], starts[run] + sizes[run]):
            spellers[links[slot]] += last_run[links[slot]] != run
            last_run[links[slot]] = run

"""Timing the methods against each other on one grammar."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from slpviz.counting.methods import METHODS, count
from slpviz.grammar import SLP
from slpviz.stages.sizes import stats
from slpviz.support import progress
from slpviz.support.errors import LimitError

_LARGEST_GRAPH_TRIE = 300_000


class Lap(NamedTuple):
    method: str
    seconds: float | None
    outcome: str  # what it found, or why it did not run


def race(slp: SLP, q: int) -> Iterator[Lap]:
    """Each method runs twice and the better time counts, since a first run may include compiling."""
    for number, method in enumerate(METHODS):
        progress.report(f"racing {method}", number / len(METHODS))
        if method == "graph" and (stats(slp, q).trie_size or 0) > _LARGEST_GRAPH_TRIE:
            yield Lap(method, None, "Not run: NetworkX is for tries that can be looked at.")
            continue
        times = []
        try:
            for _ in range(2):
                began = time.perf_counter()
                distinct = len(count(slp, q, method))
                times.append(time.perf_counter() - began)
        except LimitError as error:
            yield Lap(method, None, f"Refused: {error}")
        else:
            yield Lap(method, min(times), f"{distinct:,} distinct q-grams")

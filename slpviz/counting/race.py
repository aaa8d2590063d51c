"""Timing the methods against each other on one grammar."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from slpviz.counting.methods import METHODS, count
from slpviz.grammar import SLP
from slpviz.stages.sizes import stats
from slpviz.support import progress
from slpviz.support.errors import LimitError

_MAX_TRIE_SIZE_FOR_GRAPH = 300_000  # symbols; on more, method `graph` would hold up the whole race
_RUNS_PER_METHOD = 2  # the first may include compiling


class Lap(NamedTuple):
    """One method's result."""

    method: str
    seconds: float | None  # None if it did not run
    outcome: str  # what it found, or why it did not run


def race(slp: SLP, q: int) -> Iterator[Lap]:
    """Run each method in turn, and yield its best time."""
    for method in progress.steps("racing the methods", METHODS):
        yield _time_method(slp, q, method)


def _time_method(slp: SLP, q: int, method: str) -> Lap:
    """Return one method's best time, or the reason why it has none."""
    if method == "graph" and (stats(slp, q).trie_size or 0) > _MAX_TRIE_SIZE_FOR_GRAPH:
        return Lap(method, seconds=None, outcome="Not run: NetworkX is for tries that can be looked at.")
    times = []
    try:
        for _ in range(_RUNS_PER_METHOD):
            start_time = time.perf_counter()
            distinct = len(count(slp, q, method))
            times.append(time.perf_counter() - start_time)
    except LimitError as error:
        return Lap(method, seconds=None, outcome=f"Refused: {error}")
    return Lap(method, min(times), f"{distinct:,} distinct q-grams")

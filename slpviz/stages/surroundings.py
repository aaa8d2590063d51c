"""Choosing the part of a large graph that is worth building."""

from collections.abc import Callable, Iterable
from itertools import chain, islice

import numpy as np

from slpviz.support import limits
from slpviz.support.errors import SlpError

Adjacent = Callable[[int], Iterable[int] | np.ndarray]

_FAN = 6  # one hub can have thousands of neighbors, which would crowd out all others


def surroundings(centres: Iterable[int], directions: Iterable[Adjacent], most: int) -> list[int]:
    """Up to `most` items, nearest to the centres first, taking only a few from each in each direction."""
    directions = tuple(directions)
    chosen = list(dict.fromkeys(centres))[:most]
    seen = set(chosen)
    for item in chosen:
        for other in map(int, chain.from_iterable(islice(step(item), _FAN) for step in directions)):
            if len(chosen) == most:
                return chosen
            if other not in seen:
                seen.add(other)
                chosen.append(other)
    return chosen


def fits_whole(size: int, max_nodes: int | None, what: str) -> bool:
    """Whether a graph of `size` nodes is to be built whole. Refuses one that is past the limit."""
    if max_nodes is not None and max_nodes < 2:
        raise SlpError("max_nodes must be at least 2")
    limits.GRAPH_NODES.check(min(size, max_nodes or size), f"{what} has", "Ask for a part, with max_nodes.")
    return max_nodes is None or size <= max_nodes

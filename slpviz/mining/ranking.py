"""From counted passages to a list in which none is a shifted or nested near-copy of another."""

from typing import Any

import numpy as np

from slpviz.mining.reach import Passage
from slpviz.support.jit import kernel

SORTS = ("saved", "length", "count")
LARGEST_COUNT = 10**200  # that estimates tell apart, being floats
_OCCURRENCES_SAMPLED, _POINTS = 200, 8
_MOST_OWNERS, _ENTRIES_COMPARED = 2**16 - 1, 200


def score(sort: str, length: Any, count: Any) -> Any:
    return (count - 1) * length if sort == "saved" else length if sort == "length" else count


def distinct_passages(passages: list[Passage], sort: str, top: int, size: int) -> list[Passage]:
    """`size` is that of the string in which they were found."""
    unique = {(p.offset, p.length): p for p in passages}.values()
    ranked = sorted(
        unique, key=lambda p: (-score(sort, p.length, p.occurrences), -p.length, -p.occurrences, p.offset)
    )
    firsts, lengths = np.array([(p.ends[0], p.length) for p in ranked], np.int64).reshape(-1, 2).T
    counts = np.array([min(p.occurrences, LARGEST_COUNT) for p in ranked], float)
    owners, listed = np.zeros(size, np.uint16), list[Passage]()  # 0, or an entry's number from 1
    for passage in ranked:
        if len(listed) == min(top, _MOST_OWNERS):
            break
        if _is_covered(passage, owners, listed) or (
            sort == "saved" and _is_refrain(passage, firsts, lengths, counts)
        ):
            continue
        if _is_variant(passage, listed):
            continue
        listed.append(passage)
        _paint(owners, passage.ends, passage.length, len(listed))
    return listed


def _is_covered(passage: Passage, owners: np.ndarray, listed: list[Passage]) -> bool:
    """Whether a third of its symbols are listed, or one occurrence shares half of itself and half of an entry."""
    ends = passage.ends[:: -(-len(passage.ends) // _OCCURRENCES_SAMPLED)]
    sampled = owners[ends[:, None] - (2 * np.arange(_POINTS) + 1) * passage.length // (2 * _POINTS)]
    if 3 * np.count_nonzero(sampled) >= sampled.size:
        return True
    for owner in np.unique(sampled[sampled > 0]).tolist():
        shared = int((sampled == owner).sum(axis=1).max()) * passage.length / _POINTS
        if 2 * shared >= max(passage.length, listed[owner - 1].length):
            return True
    return False


def _is_variant(passage: Passage, listed: list[Passage]) -> bool:
    """Whether it is an entry with another end, wherever the two stand: three quarters of each are the same."""
    spare = passage.length // 4
    parts = [passage.symbols[at : passage.length - spare + at].tobytes() for at in (0, spare // 2, spare)]
    alike = [
        p for p in listed[-_ENTRIES_COMPARED:] if 3 * p.length <= 4 * passage.length <= 16 * p.length // 3
    ]
    return any(part in entry.symbols.tobytes() for entry in alike for part in parts)


def _is_refrain(passage: Passage, firsts: np.ndarray, lengths: np.ndarray, counts: np.ndarray) -> bool:
    """Whether it owes its count to one longer passage that holds it several times, as a chorus does a line."""
    count, ends = float(min(passage.occurrences, LARGEST_COUNT)), passage.ends
    held = np.searchsorted(ends, firsts, side="right") - np.searchsorted(
        ends, firsts - lengths + passage.length
    )
    is_whole = (lengths > passage.length) & (held * counts <= count)  # or else its own occurrences overlap
    if passage.period:  # a run's overlaps inflate what it saves
        return bool((is_whole & (2 * held * counts >= count)).any())
    saves_enough = 2 * (counts - 1) * lengths >= (count - 1) * passage.length
    return bool((is_whole & (held > 1) & (4 * held * counts >= 3 * count) & saves_enough).any())


@kernel
def _paint(owners: np.ndarray, ends: np.ndarray, length: int, owner: int) -> None:
    done = 0
    for end in ends:
        owners[max(done, end + 1 - length) : end + 1] = owner
        done = end + 1

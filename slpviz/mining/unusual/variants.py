"""Insertions and replaced stretches among near-identical sequences, such as the genomes of one species.

One point mutation makes q windows rare, so three or four that happen to lie close together make as long a row of rare
windows as an insertion of 25 bases does. The counts cannot tell the two apart, but a comparison can. The common window
beside a row, its *anchor*, also occurs in another sequence. Laid beside that one, a cluster of mutations differs in a
few symbols, and a foreign stretch in most.
"""

import numpy as np

from slpviz.mining.unusual.counts import Commonness, other_occurrences
from slpviz.mining.unusual.segments import Candidate, bar_of_peers, high_segments, score_of
from slpviz.support.jit import kernel

VARIANT_Q = 16  # a random 16-gram is hardly ever in a genome, and most 16-grams escape a mutation rate of 1%

# Up to a fifth of the rare windows seem common, since hashes collide. So a row goes on across a few common windows,
# and its anchors keep a few windows away from it.
_RARE_WINDOW_GAIN = 2
_MAX_COMMON_WINDOWS = 6
_ANCHOR_DISTANCE = 4

# An equal symbol loses 1. Three in four random bases differ, so a foreign stretch gains 2 for each base.
_DIFFERENCE_GAIN = 3
_MIN_BAR = 8 * _DIFFERENCE_GAIN  # point mutations do not make eight differences in a row


def foreign_stretches(symbols: np.ndarray, commonness: Commonness, max_count: int) -> list[Candidate]:
    """Return the rare stretches that differ in most symbols from what other sequences have in their place."""
    if not commonness.median:  # most of the text has no copy
        return []
    q = commonness.q
    window_count = len(commonness.by_window)
    is_rare = np.arange(len(commonness.histogram)) < commonness.median / 2
    gains = np.where(is_rare, _RARE_WINDOW_GAIN, -1).astype(np.int64)
    more_than_one_mutation = _RARE_WINDOW_GAIN * (q + 1)
    rows = high_segments(
        commonness.by_window, 0, window_count, gains, more_than_one_mutation, _MAX_COMMON_WINDOWS
    )
    if not len(rows):
        return []

    anchors = np.column_stack([rows[:, 0] - _ANCHOR_DISTANCE, rows[:, 1] - 1 + _ANCHOR_DISTANCE])
    anchors = anchors.clip(0, window_count - 1)
    copies = other_occurrences(symbols, q, anchors.ravel()).reshape(-1, 2)
    parts = _differing_parts(symbols, q, anchors, copies)
    parts = parts[np.argsort(-parts[:, 2], kind="stable")]
    bar = max(_MIN_BAR, bar_of_peers(parts[:, 2], 0, window_count))
    return [
        Candidate(begin, end, score_of(total / bar, end - begin))
        for begin, end, total in parts[:max_count].tolist()
        if total > bar
    ]


@kernel
def _differing_parts(symbols: np.ndarray, q: int, anchors: np.ndarray, copies: np.ndarray) -> np.ndarray:
    """Return the begin, end and sum of gains of the part that differs most between each pair of anchors.

    `copies` says where else each anchor occurs, or is -1. Beyond one lost or added symbol, all symbols seem to differ.
    So the comparison is made from both anchors, and the one that finds less counts.
    """
    parts = np.zeros((len(anchors), 3), np.int64)
    for row in range(len(anchors)):
        first = anchors[row, 0] + q if copies[row, 0] >= 0 else anchors[row, 0]
        stop = anchors[row, 1] if copies[row, 1] >= 0 else anchors[row, 1] + q
        is_compared = False
        for side in range(2):
            if copies[row, side] < 0:
                continue
            shift = copies[row, side] - anchors[row, side]
            begin = best_begin = best_end = first
            total = best_total = 0
            for offset in range(first, stop):
                is_equal = 0 <= offset + shift < len(symbols) and symbols[offset] == symbols[offset + shift]
                total += -1 if is_equal else _DIFFERENCE_GAIN
                if total <= 0:
                    begin = offset + 1
                    total = 0
                elif total > best_total:
                    best_begin, best_end, best_total = begin, offset + 1, total
            if not is_compared or best_total < parts[row, 2]:
                parts[row, 0], parts[row, 1], parts[row, 2] = best_begin, best_end, best_total
            is_compared = True
    return parts

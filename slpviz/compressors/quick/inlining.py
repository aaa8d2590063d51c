"""Writing out each rule that is used only once, in the one place that uses it.

Rounds build a long repeat from pairs, of which only the topmost is used twice. Without the others, a rule is a passage
that repeats, which is what the map and the Rules tab should show. The number of binary rules stays the same.

Rule k has the body `codes[offsets[k] : offsets[k + 1]]`, and the last is the start rule. The codes below
`letter_count` are letters, and the rules follow them. Here A → ab is used once, by B → Ac, and S → BB:

>>> offsets, symbols = without_single_uses(np.array([0, 2, 4, 6]), np.array([0, 1, 3, 2, 4, 4]), letter_count=3)
>>> offsets.tolist(), symbols.tolist()  # B → abc and S → BB
([0, 3, 5], [-1, -2, -3, 0, 0])
"""

import numpy as np

from slpviz.compressors.quick.scratch import scratch
from slpviz.support.jit import kernel

_INLINED = np.iinfo(np.int32).max  # in `symbol_of`


def without_single_uses(
    offsets: np.ndarray, codes: np.ndarray, letter_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the `offsets` and `symbols` of a `Grammar`. Each rule must be used, and only by later ones."""
    rule_count = len(offsets) - 1
    uses = scratch(letter_count + rule_count, np.int32)
    _count_uses(codes, uses)
    is_kept = uses[letter_count:] != 1  # the start rule has no uses
    symbol_of = np.concatenate(
        [~np.arange(letter_count), np.where(is_kept, np.cumsum(is_kept) - 1, _INLINED)], dtype=np.int32
    )

    widths = np.ones(len(symbol_of), np.int32)
    sizes = scratch(rule_count, np.int32)
    _measure_bodies(offsets, codes, symbol_of, letter_count, widths, sizes)
    new_offsets = np.append(0, np.cumsum(sizes[is_kept], dtype=np.int64))
    places = scratch(len(symbol_of), np.int32)
    places[letter_count:][is_kept] = new_offsets[:-1]
    symbols = np.empty(new_offsets[-1], np.int64)
    _write_bodies(offsets, codes, symbol_of, letter_count, widths, places, symbols)
    return new_offsets, symbols


@kernel(allocates=False, many_passes=True)
def _count_uses(codes: np.ndarray, uses: np.ndarray) -> None:
    """`np.bincount` would first copy the codes to int64."""
    for code in codes:
        uses[code] += 1


@kernel(allocates=False, many_passes=True)
def _measure_bodies(
    offsets: np.ndarray,
    codes: np.ndarray,
    symbol_of: np.ndarray,
    letter_count: int,
    widths: np.ndarray,
    sizes: np.ndarray,
) -> None:
    """Find the size of each rule's new body. The *width* of a code is that size if it is inlined, and otherwise 1."""
    for rule in range(len(sizes)):
        size = 0
        for code in codes[offsets[rule] : offsets[rule + 1]]:
            size += widths[code]
        sizes[rule] = size
        if symbol_of[letter_count + rule] == _INLINED:
            widths[letter_count + rule] = size


@kernel(allocates=False, many_passes=True)
def _write_bodies(
    offsets: np.ndarray,
    codes: np.ndarray,
    symbol_of: np.ndarray,
    letter_count: int,
    widths: np.ndarray,
    places: np.ndarray,
    symbols: np.ndarray,
) -> None:
    """Write each body at its rule's place, from the last rule to the first.

    A kept rule has its place already. An inlined one is given its place by the rule that uses it, which leaves a gap.
    """
    for rule in range(len(offsets) - 2, -1, -1):
        place = places[letter_count + rule]
        for code in codes[offsets[rule] : offsets[rule + 1]]:
            if symbol_of[code] == _INLINED:
                places[code] = place
            else:
                symbols[place] = symbol_of[code]
            place += widths[code]

"""A text as a dictionary of its distinct phrases, and the sequence of their numbers.

Phrase k goes from `bounds[k]` up to `bounds[k + 1]`. Here "ab|c|ab" has the dictionary "ab|c":

>>> parse = parse_at(np.array([1, 2, 3, 1, 2], np.uint8), bounds=np.array([0, 2, 3, 5], np.int32))
>>> parse.numbers.tolist(), parse.dictionary_share
([0, 1, 0], 0.6)
>>> [array.tolist() for array in parse.dictionary()]
[[1, 2, 3], [0, 2, 3]]

Phrases are looked up by a *fingerprint*: their symbols, read as the digits of a number. That of a short phrase is
exact. That of a long one overflows, and is marked `_INEXACT`, so two such phrases are also compared symbol by symbol.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from slpviz.compressors.quick.scratch import scratch
from slpviz.support import parallel
from slpviz.support.jit import kernel, kernel_helper

_FINGERPRINT_BITS = 62
_INEXACT = 1 << _FINGERPRINT_BITS
_FINGERPRINT_MASK = _INEXACT - 1
_SCRAMBLER = 0x278DDE6E5FD29F05  # odd, and with no pattern in its bits

_EMPTY = -1  # a slot of the hash table that holds no phrase's number
_FIRST_SLOT_BITS = 16  # a table that stays nearly empty is quickest, since its probes are predictable
_SLOTS_PER_PHRASE = 4  # at least; the table then grows by the same factor
_MIN_SYMBOLS_PER_THREAD = 1 << 18  # fewer would not repay starting it


class Parse(NamedTuple):
    """A text that has been cut into phrases. The distinct ones are numbered in the order in which they first occur."""

    text: np.ndarray
    numbers: np.ndarray  # of the text's phrases
    begins: np.ndarray  # for each number, the offset of its first occurrence
    ends: np.ndarray

    @property
    def dictionary_share(self) -> float:
        """The length of the distinct phrases, as a share of the text's."""
        return int((self.ends - self.begins).sum()) / len(self.text)

    def dictionary(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the distinct phrases, one after another, and their bounds there."""
        bounds = np.append(0, np.cumsum(self.ends - self.begins))
        symbols = scratch(int(bounds[-1]), np.int32)
        _join(self.text, self.begins, self.ends, symbols)
        return symbols, bounds


def parse_at(text: np.ndarray, bounds: np.ndarray) -> Parse:
    """Cut a text at these bounds, and number its phrases. The result does not depend on the number of cores."""
    begins, ends = bounds[:-1], bounds[1:]
    numbers = scratch(len(begins), np.int32)
    part_count = max(1, min(parallel.core_count(), len(text) // _MIN_SYMBOLS_PER_THREAD))
    edges = [len(numbers) * k // part_count for k in range(part_count + 1)]
    parts = [slice(*pair) for pair in itertools.pairwise(edges)]
    base = (
        int(text.max(initial=0)) + 2
    ) | 1  # odd, so that no symbol is shifted out of an inexact fingerprint

    def number_part(part: slice) -> np.ndarray:
        return part.start + _number_phrases(text, base, begins[part], ends[part], numbers[part])

    # Each thread numbers the phrases of its own part. Then their distinct phrases are numbered together.
    firsts_by_part = parallel.run_all("numbering the phrases", number_part, parts)
    listed = np.concatenate(firsts_by_part)
    final_numbers = scratch(len(listed), np.int32)
    firsts = listed[_number_phrases(text, base, begins[listed], ends[listed], final_numbers)]
    numbers_by_part = np.split(final_numbers, np.cumsum([len(own) for own in firsts_by_part]))
    for part, part_numbers in zip(parts[1:], numbers_by_part[1:], strict=False):  # the first part's stay
        _renumber(numbers[part], part_numbers)
    return Parse(text, numbers, begins[firsts], ends[firsts])


def _number_phrases(
    text: np.ndarray, base: int, begins: np.ndarray, ends: np.ndarray, numbers: np.ndarray
) -> np.ndarray:
    """Write each phrase's number to `numbers`. Return, for each number, the index of the first phrase that has it."""
    fingerprints = scratch(len(begins), np.int64)
    _fingerprint(text, begins, ends, base, int(_FINGERPRINT_BITS / math.log2(base)), fingerprints)
    firsts = scratch(len(begins), np.int32)
    count = done = 0
    slot_bits = min(_FIRST_SLOT_BITS, len(begins).bit_length())
    while done < len(begins):  # until the table is large enough
        slots = scratch(1 << slot_bits, np.int32)
        slots.fill(_EMPTY)
        done, count = _look_up(
            text, begins, ends, fingerprints, done, slots, slot_bits, firsts, count, numbers
        )
        slot_bits += 2
    return firsts[:count]


@kernel(allocates=False)
def _fingerprint(
    text: np.ndarray,
    begins: np.ndarray,
    ends: np.ndarray,
    base: int,
    exact_length: int,
    fingerprints: np.ndarray,
) -> None:
    for phrase in range(len(begins)):
        symbols = text[begins[phrase] : ends[phrase]]
        number = 0
        for k in range(len(symbols)):
            number = (number * base + int(symbols[k]) + 1) & _FINGERPRINT_MASK  # no digit is 0
        scrambled = (number * _SCRAMBLER) & _FINGERPRINT_MASK  # one to one, and its top bits choose a slot
        fingerprints[phrase] = scrambled if len(symbols) <= exact_length else scrambled + _INEXACT


@kernel(allocates=False)
def _look_up(
    text: np.ndarray,
    begins: np.ndarray,
    ends: np.ndarray,
    fingerprints: np.ndarray,
    done: int,
    slots: np.ndarray,
    slot_bits: int,
    firsts: np.ndarray,
    count: int,
    numbers: np.ndarray,
) -> tuple[int, int]:
    """Number the phrases from `done` on, until they end or the table is full. Return the new `done` and `count`.

    `count` distinct phrases are known already, and are first entered into the empty `slots`. The fingerprint of
    number k is moved to `fingerprints[k]`, whose own phrase is done by then. Close together, they stay in the cache.
    """
    for number in range(count):
        slot = (int(fingerprints[number]) & _FINGERPRINT_MASK) >> (_FINGERPRINT_BITS - slot_bits)
        while slots[slot] != _EMPTY:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = number
    for phrase in range(done, len(begins)):
        fingerprint = int(fingerprints[phrase])
        slot = (fingerprint & _FINGERPRINT_MASK) >> (_FINGERPRINT_BITS - slot_bits)
        while slots[slot] != _EMPTY:
            is_match = fingerprints[slots[slot]] == fingerprint
            if is_match and (
                fingerprint < _INEXACT or _are_equal(text, begins, ends, firsts[slots[slot]], phrase)
            ):
                break
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] == _EMPTY:
            if _SLOTS_PER_PHRASE * count >= len(slots):
                return phrase, count
            slots[slot] = count
            fingerprints[count] = fingerprint
            firsts[count] = phrase
            count += 1
        numbers[phrase] = slots[slot]
    return len(begins), count


@kernel_helper
def _are_equal(text: np.ndarray, begins: np.ndarray, ends: np.ndarray, first: int, second: int) -> bool:
    one = text[begins[first] : ends[first]]
    other = text[begins[second] : ends[second]]
    if len(one) != len(other):
        return False
    differences = 0
    for k in range(len(one)):  # with no early exit, so that it compiles to vector instructions
        differences |= one[k] ^ other[k]
    return differences == 0


@kernel(allocates=False, many_passes=True)
def _renumber(numbers: np.ndarray, new_numbers: np.ndarray) -> None:
    """Work in place, where NumPy's indexing would make two copies."""
    for k in range(len(numbers)):
        numbers[k] = new_numbers[numbers[k]]


@kernel(allocates=False)
def _join(text: np.ndarray, begins: np.ndarray, ends: np.ndarray, joined: np.ndarray) -> None:
    size = 0
    for phrase in range(len(begins)):
        for symbol in text[begins[phrase] : ends[phrase]]:
            joined[size] = symbol
            size += 1

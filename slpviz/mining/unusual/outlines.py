"""*Outlines* of a text: copies of the same length, from which detail that is random by nature has been removed.

In a log every id is rare, and in a measured signal every row of exact values is. What is unusual there shows only
once the ids are all alike, or the values are rounded. A signal that speeds up shows only in its slopes.
"""

import math
from collections.abc import Iterator

import numpy as np

from slpviz.grammar import SLP
from slpviz.support.jit import kernel, kernel_helper

_ZERO, _NINE, _LOWER_A, _LOWER_F, _LOWER_Z = b"09afz"
_LOWER_CASE_BIT = 0x20

# With fewer digits than this, masking them changes too little to repay a second search.
_MIN_DIGIT_SHARE = 0.02
_MIN_DEVIATIONS = 3
_MIN_HEX_LETTERS = 4  # one in fifty groups of a UUID has four letters and no digit, and few words do
_MASKED_QS = (1, 2, 3, 5, 8)  # longer q-grams are rare merely for how the lengths of their numbers combine

# A signal is rounded to this many values. The coarse one bears more noise, and the fine one shows smaller changes.
_BAND_COUNTS = (3, 8)
_BAND_SAMPLE_SIZE = 100_000
_ROUNDED_QS = (1, 2, 3, 5, 8, 16, 32, 64)  # a slow signal stays in one band for long

# A slope is the change over this many symbols. Over one, it would drown in the noise.
_SLOPE_SPAN = 2
_MAX_SMOOTH_SLOPE = 0.7  # in standard deviations of the values; the typical slope of shuffled values is √2
_SLOPE_STEPS = 2  # slopes are rounded to this many steps for each typical slope
_MAX_SLOPE_STEP = 127  # up or down, so that a slope fits into a byte
_SLOPE_QS = (2, 3)  # one noisy value makes two odd slopes, which q = 1 would take for two events


def outlines(slp: SLP, symbols: np.ndarray) -> Iterator[tuple[np.ndarray, tuple[int, ...]]]:
    """Yield the outlines that suit this text, if any, each with the values of q that are worth trying on it."""
    if step := _slope_step(symbols):
        slopes = np.empty(len(symbols), np.uint8)
        _write_slopes(symbols, step, slopes)
        yield slopes, _SLOPE_QS
    if slp.alphabet.kind in ("integers", "decimals"):
        value_count = len(np.unique(slp.terminals))
        yield from ((_rounded(symbols, bands), _ROUNDED_QS) for bands in _BAND_COUNTS if bands < value_count)
    elif digit_share(slp) >= _MIN_DIGIT_SHARE and _has_numbers(symbols):
        masked = symbols.copy()
        _mask_ids(masked)
        yield masked, _MASKED_QS


def digit_share(slp: SLP) -> float:
    """Return the share of the text's symbols that are the characters 0 to 9."""
    if slp.alphabet.separator:
        return 0
    values, counts = slp.letter_counts
    return int(counts[(values >= _ZERO) & (values <= _NINE)].sum()) / slp.length


def _has_numbers(symbols: np.ndarray) -> bool:
    """Whether digits follow each other more often than chance would have it, by several standard deviations.

    In random letters and digits they do not, and masking would make the few words without a digit stand out.
    """
    is_digit = (symbols >= _ZERO) & (symbols <= _NINE)
    expected_pairs = int(np.count_nonzero(is_digit)) ** 2 / len(symbols)
    pairs = np.count_nonzero(is_digit[1:] & is_digit[:-1])
    return bool(pairs > expected_pairs + _MIN_DEVIATIONS * math.sqrt(expected_pairs))


def _rounded(symbols: np.ndarray, band_count: int) -> np.ndarray:
    """Replace each value by the number of its band. The bands hold about equally many of the text's symbols.

    >>> _rounded(np.array([10, 52, 90, 11, 50, 93]), 3).tolist()
    [0, 1, 2, 0, 1, 2]
    """
    sample = symbols
    if len(symbols) > _BAND_SAMPLE_SIZE:  # even steps could keep time with the signal's period
        sample = symbols[np.random.default_rng(0).integers(len(symbols), size=_BAND_SAMPLE_SIZE)]
    bands = np.zeros(len(symbols), np.uint8)
    for edge in np.quantile(sample, np.arange(1, band_count) / band_count):
        bands += symbols > int(edge)
    return bands


def _slope_step(symbols: np.ndarray) -> float | None:
    """Return the unit to which slopes are rounded, or None unless the text is a smooth signal."""
    sample = symbols[:_BAND_SAMPLE_SIZE].astype(np.float64)
    if len(sample) <= _SLOPE_SPAN:
        return None
    typical_slope = float(np.std(sample[_SLOPE_SPAN:] - sample[:-_SLOPE_SPAN]))
    if typical_slope >= _MAX_SMOOTH_SLOPE * sample.std():
        return None
    return max(1.0, typical_slope / _SLOPE_STEPS)


@kernel(allocates=False)
def _write_slopes(symbols: np.ndarray, step: float, slopes: np.ndarray) -> None:
    """Fill `slopes` with the rounded slope at each symbol, plus _MAX_SLOPE_STEP. The last few repeat the last slope."""
    for offset in range(len(symbols)):
        first = min(offset, len(symbols) - 1 - _SLOPE_SPAN)
        slope = (float(symbols[first + _SLOPE_SPAN]) - float(symbols[first])) / step
        slopes[offset] = round(min(max(slope, -_MAX_SLOPE_STEP), _MAX_SLOPE_STEP)) + _MAX_SLOPE_STEP


@kernel_helper
def _is_between(symbol: int, first: int, last: int) -> bool:
    return first <= symbol <= last


@kernel(allocates=False)
def _mask_ids(symbols: np.ndarray) -> None:
    """Overwrite with zeros each word of ASCII letters and digits that has a digit or could be a hex number.

    >>> line = np.array(list(b"12:07 job x7f-beef is done"))
    >>> _mask_ids(line)
    >>> bytes(line.tolist())
    b'00:00 job 000-0000 is done'
    """
    word_begin = 0
    has_digit = False
    is_hex = True
    for offset in range(len(symbols) + 1):
        symbol = int(symbols[offset]) if offset < len(symbols) else 0
        if _is_between(symbol, _ZERO, _NINE):
            has_digit = True
        elif _is_between(symbol | _LOWER_CASE_BIT, _LOWER_A, _LOWER_Z):
            is_hex = is_hex and symbol | _LOWER_CASE_BIT <= _LOWER_F
        else:
            if has_digit or (is_hex and offset - word_begin >= _MIN_HEX_LETTERS):
                for inside in range(word_begin, offset):
                    symbols[inside] = _ZERO
            word_begin = offset + 1
            has_digit = False
            is_hex = True

"""The axis at the top of the map: ticks at round lines, offsets in records, or positions.

The *view* is the stretch of the text that the map shows, and `step` is the distance between ticks. A *part* is a
line or a record, whichever places are named by. Labels stay short in a text of any length.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from slpviz.drawing import palette
from slpviz.drawing.map.frame import CHARACTER_WIDTH, Frame, css_percent, label
from slpviz.grammar import SLP
from slpviz.grammar.lines import first_lines, has_lines, has_records_with_lines, line_numbers, place_index
from slpviz.grammar.records import RecordIndex
from slpviz.support.integers import brief
from slpviz.support.markup import Html, el

Tick = tuple[int, str]  # a position and its label

# In pixels, from the top of the map.
HEIGHT = 18
_TICK_HEIGHT = 5
_LABEL_BASELINE = 11

# A label within these fractions of the view's ends is aligned to stay inside it.
_NEAR_LEFT_END = 0.04
_NEAR_RIGHT_END = 0.95
_NARROW_WIDTH = 380  # pixels; named ticks are uneven, and are thinned until their labels fit a map this wide

_MAX_TICKS = 7  # in the view
# With fewer in view, the ticks are offsets inside them. A few records have their names in a track of their own.
_MIN_LINES_TO_NUMBER = 2
_MIN_RECORDS_TO_NUMBER = 4
_ROUND_FACTORS = (1, 2, 5, 10, 20, 50, 100, 200)
_DIGITS_PER_BIT = 0.30103  # log10(2)
# A symbol is far narrower than a pixel by then, and a vast size would not fit in a float.
_MAX_DIVISOR = 10**6

_LONG_POSITION = 10**10
_MAX_VIEWS_FROM_START = 50  # up to here, the ticks differ within their first three digits
_LARGE_STEP = 10**5  # smaller steps show in the last six digits
_DIGITS_IN_DISTANCE = 7


def axis(frame: Frame, slp: SLP | None = None) -> Iterator[Html]:
    """Yield each tick and its label. Without the text's grammar, the ticks are positions."""
    half_symbol = 0.5 / min(frame.size, _MAX_DIVISOR)
    named_ticks = _named_ticks(frame, slp) if slp else []
    for position, name in named_ticks or _position_ticks(frame):
        x = frame.x(position) - half_symbol  # taken as an offset, a position is its symbol's right edge
        yield el(
            "rect",
            x=css_percent(x),
            y=HEIGHT - _TICK_HEIGHT,
            width=1,
            height=_TICK_HEIGHT,
            fill=palette.FAINT,
        )
        yield label(name, css_percent(x), _LABEL_BASELINE, text_anchor=_text_anchor(x))


def _multiples(step: int, low: int, high: int) -> range:
    """Return the multiples of `step` above `low`, up to and including `high`."""
    return range((low // step + 1) * step, high + 1, step)


def _position_ticks(frame: Frame) -> list[Tick]:
    step = _tick_step(frame.size)
    return [(position, _tick_label(frame, step, position)) for position in _multiples(step, *frame.drawn)]


def _named_ticks(frame: Frame, slp: SLP) -> list[Tick]:
    """Return ticks by lines or records, or none if the text has neither, or if their numbers would be too long."""
    index = place_index(slp)
    if index is None or frame.end >= _LONG_POSITION:
        return []
    are_lines = has_lines(slp)
    if slp.record_index and has_records_with_lines(slp):
        if _count_in_view(frame, slp.record_index) >= _MIN_RECORDS_TO_NUMBER:
            index, are_lines = slp.record_index, False
        elif _count_in_view(frame, index) >= _MIN_LINES_TO_NUMBER:
            return _thinned(frame, _line_ticks_in_records(frame, slp, slp.record_index, index))
    low, high = frame.drawn
    first, last = index.number_at(low), index.number_at(high - 1)
    parts_in_view = _count_in_view(frame, index)
    if parts_in_view < (_MIN_LINES_TO_NUMBER if are_lines else _MIN_RECORDS_TO_NUMBER):
        return _thinned(frame, _offset_ticks(frame, slp, index))
    step = _tick_step(parts_in_view)
    # The margins may have far shorter parts than the view, so their ticks are limited.
    reach = _MAX_TICKS * step
    first = max(first, index.number_at(frame.begin) - reach)
    last = min(last, index.number_at(frame.end - 1) + reach)
    numbers = np.array(_multiples(step, first, last + 1), np.int64)  # from 1
    unit = "line" if are_lines else "record"
    begins = index.begins(numbers - 1).tolist()
    ticks = [
        (begin + 1, f"{unit} {number:,}") for begin, number in zip(begins, numbers.tolist(), strict=True)
    ]
    return _thinned(frame, ticks)


def _count_in_view(frame: Frame, index: RecordIndex) -> int:
    return index.number_at(frame.end - 1) - index.number_at(frame.begin) + 1


def _line_ticks_in_records(frame: Frame, slp: SLP, records: RecordIndex, lines: RecordIndex) -> list[Tick]:
    """Return ticks at round lines, counted from the start of each of the few records in view."""
    step = _tick_step(_count_in_view(frame, lines))
    reach = _MAX_TICKS * step  # into the margins
    low, high = frame.drawn
    lowest = max(lines.number_at(low), lines.number_at(frame.begin) - reach)
    highest = min(lines.number_at(high - 1), lines.number_at(frame.end - 1) + reach)
    numbers = np.arange(
        records.number_at(frame.begin), min(records.number_at(frame.end - 1) + 2, records.count)
    )
    bounds = [*first_lines(slp, numbers).tolist(), lines.count][: _count_in_view(frame, records) + 1]
    ticks = []
    for first, stop in itertools.pairwise(bounds):
        for line in _multiples(step, max(lowest - first, 0), min(highest + 1, stop) - first):
            ticks.append((lines.begin(first + line - 1) + 1, f"line {line:,}"))
    return ticks


def _offset_ticks(frame: Frame, slp: SLP, index: RecordIndex) -> list[Tick]:
    """Return ticks at round offsets inside each of the few parts in view."""
    low, high = frame.drawn
    step = _tick_step(frame.size)
    numbers = np.arange(index.number_at(frame.begin), index.number_at(frame.end - 1) + 1)
    begins = index.begins(numbers).tolist()
    ticks = []
    for number, begin, end in zip(numbers.tolist(), begins, [*begins[1:], high], strict=True):
        for offset in _multiples(step, max(low - begin, 0), end - begin):
            if index.number_at(begin + offset - 1) == number:  # the last part may end in the margin
                lines = line_numbers(slp, [begin + 1]) if has_lines(slp) else None
                name = f"line {lines[0]:,}, column {offset:,}" if lines else f"offset {offset:,}"
                ticks.append((begin + offset, name))
    return ticks


def _thinned(frame: Frame, ticks: list[Tick]) -> list[Tick]:
    """Leave out each tick whose label could touch the one before it."""
    kept: list[Tick] = []
    for position, name in ticks:
        room = (frame.x(position) - frame.x(kept[-1][0])) * _NARROW_WIDTH if kept else _NARROW_WIDTH
        # A label at the right end lies wholly to the left of its tick, and not half.
        labels_needed = 1.5 if _text_anchor(frame.x(position)) == "end" else 1
        if room >= labels_needed * len(name) * CHARACTER_WIDTH:
            kept.append((position, name))
    return kept


def _text_anchor(x: float) -> str:
    if _NEAR_RIGHT_END < x <= 1:
        return "end"
    if 0 <= x < _NEAR_LEFT_END:
        return "start"
    return "middle"


def _tick_step(size: int) -> int:
    """Return a round distance between ticks, so that a view of `size` symbols has at most `_MAX_TICKS`.

    >>> _tick_step(13), _tick_step(1000)
    (2, 200)
    """
    rough_step = size // (_MAX_TICKS - 1)
    # Estimated from the bits, and one power too low, so that the factors find the step from below.
    power_of_ten = 10 ** max(0, int(rough_step.bit_length() * _DIGITS_PER_BIT) - 1)
    steps = (power_of_ten * factor for factor in _ROUND_FACTORS)
    return next(step for step in steps if step * _MAX_TICKS >= size)


def _tick_label(frame: Frame, step: int, position: int) -> str:
    """Return a tick's position, or if that is long, only the part that tells it from the other ticks.

    >>> _tick_label(Frame(10**30, 10**20, 10**20 + 1000), 200, 10**20 + 400)
    '…000,400'
    """
    if frame.end < _LONG_POSITION:
        return brief(position)
    if frame.end < _MAX_VIEWS_FROM_START * frame.size:
        return brief(position, max_digits=0).removeprefix("≈")  # the first digits, and an exponent
    if step < _LARGE_STEP:
        thousands, ones = divmod(position % 10**6, 1000)
        return f"…{thousands:03},{ones:03}" if step >= 100 else f"…{ones:03}"
    # The ticks differ only in their middle digits, so each shows its distance from the first in view.
    origin = (frame.begin // step + 1) * step
    if position == origin:
        return brief(position)
    sign = "−" if position < origin else "+"
    return sign + brief(abs(position - origin), _DIGITS_IN_DISTANCE).removeprefix("≈")

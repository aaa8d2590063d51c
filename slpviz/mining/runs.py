"""The run that a repeat stands for: a pattern, and how often it stands in a row.

In CAG written 60 times, the longest repeat has 177 bases and occurs twice, three bases apart. That is true, but a
reader wants to hear of the run. It is found by following the repeat's occurrences while they are evenly spaced.
"""

from typing import NamedTuple

from slpviz.grammar import SLP
from slpviz.mining.chance import chance_of
from slpviz.mining.passages import Stretch
from slpviz.mining.places import Places
from slpviz.mining.repeats import Repeat
from slpviz.support.errors import LimitError

_MAX_COUNTED_RUNS = 50  # each takes a search in the grammar
_MIN_COPIES = 3  # a passage that is written twice in a row is better told as two copies


class Run(NamedTuple):
    """The longest of the runs in which a repeat occurs."""

    stretch: Stretch
    period: int  # the length of its pattern
    run_count: int  # how many such runs were found
    is_count_complete: bool  # if not, there are more runs, and they may be longer

    @property
    def copies(self) -> int:
        """How many whole copies of the pattern it has."""
        return self.stretch.length // self.period


def run_of(repeat: Repeat) -> Run | None:
    """Return the repeat's run, or None unless all its occurrences lie in runs.

    >>> import slpviz
    >>> run = run_of(slpviz.repeats(slpviz.compress("TT" + "CAG" * 60 + "TT"))[0])
    >>> run.stretch, run.period, run.copies, run.run_count
    (Stretch(offset=2, length=180), 3, 60, 1)
    """
    slp, period = repeat._slp, repeat._least_distance
    if not 0 < period <= repeat.length:
        return None
    try:
        runs, is_complete = _runs_with(repeat, repeat.length)
        if not runs or any(run.length < _MIN_COPIES * period for run in runs if not repeat.period):
            return None
        longest = max(runs, key=lambda run: run.length)
        # Shorter runs of the pattern count too, unless they are short enough to be chance.
        shortest = max(_MIN_COPIES * period, chance_of(slp).length)
        if shortest < repeat.length:
            runs, is_complete = _runs_with(repeat, shortest)
    except LimitError:
        return None
    return Run(longest, period, len(runs), is_complete)


def _runs_with(repeat: Repeat, length: int) -> tuple[list[Stretch], bool]:
    """Return the first runs that hold the first `length` symbols of the repeat, and whether that is all of them."""
    slp, period = repeat._slp, repeat._least_distance
    places = Places.of_string(slp, slp.values(repeat.position - 1, length))
    runs: list[Stretch] = []
    number = 0
    while number < places.count and len(runs) < _MAX_COUNTED_RUNS:
        [position] = places.positions(number, 1)
        steps = _even_steps(places, number, position, period)
        run = Stretch(position - 1, steps * period + length)
        runs.append(run if repeat._line_count else _with_partial_copies(slp, run, period))
        number += steps + 1
    return runs, number == places.count


def _even_steps(places: Places, number: int, position: int, period: int) -> int:
    """Return how many occurrences follow the one with this number and position, each a period after the last.

    There may be 10^60, so the stride doubles until it overshoots, and then halves.
    """

    def is_even(steps: int) -> bool:
        return places.positions(number + steps, 1) == [position + steps * period]

    steps, stride = 0, 1
    while is_even(steps + stride):
        steps += stride
        stride *= 2
    while stride := stride // 2:
        if is_even(steps + stride):
            steps += stride
    return steps


def _with_partial_copies(slp: SLP, run: Stretch, period: int) -> Stretch:
    """Extend a run at both ends for as long as its pattern goes on, which is for less than a period."""
    begin, end = run.offset, run.offset + run.length
    before, after = min(period, begin), min(period, slp.length - end)
    differs_before = slp.values(begin - before, before) != slp.values(begin - before + period, before)
    differs_after = slp.values(end, after) != slp.values(end - period, after)
    begin -= int(differs_before[::-1].argmax()) if differs_before.any() else before
    end += int(differs_after.argmax()) if differs_after.any() else after
    return Stretch(begin, end - begin)

"""Charts, as Vega-Lite specifications.

In the app, Vega draws them. Elsewhere charts.js does, which must be taught any option that is added here.

A chart's axes hold floats, so each row of its data has a value twice: as a float in "x" or "y", and as exact text
for the tooltip. The specifications are plain dicts, since importing Altair to write them would take a second or two.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from slpviz.drawing import palette
from slpviz.drawing.scene import EXACT_DIGITS
from slpviz.stages.curve import Curve
from slpviz.support.integers import brief

Spec = dict[str, Any]

_MAX_PLOTTED = 10**300  # a float ends at about 1.8e308
_LOG_SCALE_RATIO = 100  # of the largest value to the least
_MAX_PLAIN_TICK = 9999  # larger ticks get a prefix, as in 20k
_MAX_PREFIXED_TICK = 1e12  # on a logarithmic axis, larger ones get an exponent
_LOG_TICK_COUNT = 6
_DIGITS_IN_BAR_NAME = 5
_CHART_HEIGHT = 360  # pixels

# The areas of points, in square pixels.
_LINE_POINT_AREA = 55
_SPARSE_POINT_AREA = 160
_DENSE_POINT_AREA = 18
_DENSE_POINT_COUNT = 60  # from so many points on, large ones would hide one another

_ORANGE = palette.SERIES[1]
_BLUE = palette.SERIES[2]


def _to_float(value: int) -> float:
    return float(min(value, _MAX_PLOTTED))


def _axis(field: str, values: Sequence[float], title: str) -> Spec:
    """Return the encoding of a field along an axis, which is logarithmic once the values span two powers of ten."""
    quantity = {"field": field, "type": "quantitative"}
    largest = max(values, default=0)
    least = min(values, default=0)
    if least > 0 and largest > _LOG_SCALE_RATIO * least:
        axis = {"format": "~s" if largest < _MAX_PREFIXED_TICK else "~e", "tickCount": _LOG_TICK_COUNT}
        return quantity | {"scale": {"type": "log"}, "axis": axis, "title": f"{title} (log scale)"}
    axis = {"tickMinStep": 1, "format": "~s" if largest > _MAX_PLAIN_TICK else "d"}
    return quantity | {"axis": axis, "title": title}


def _nominal(field: str) -> Spec:
    return {"field": field, "type": "nominal"}


def lines(series: Mapping[str, Sequence[tuple[int, int]]], y_title: str) -> Spec:
    """Return a chart with a line for each named series of points (q, value).

    The series differ in the shapes of their points as well as in colour.
    """
    rows = [
        {
            "series": name,
            "x": _to_float(q),
            "y": _to_float(value),
            "q": brief(q, EXACT_DIGITS),
            y_title: brief(value, EXACT_DIGITS),
        }
        for name, points in series.items()
        for q, value in points
    ]
    xs = [_to_float(q) for points in series.values() for q, _ in points]
    ys = [_to_float(value) for points in series.values() for _, value in points]
    by_series = _nominal("series") | {"legend": {"title": None, "orient": "top", "symbolOpacity": 1}}
    return {
        "data": {"values": rows},
        "mark": {"type": "line", "point": {"size": _LINE_POINT_AREA, "filled": True}},
        "encoding": {
            "x": _axis("x", xs, "q"),
            "y": _axis("y", ys, y_title),
            "color": by_series | {"scale": {"domain": list(series), "range": list(palette.SERIES)}},
            "shape": by_series | {"scale": {"domain": list(series)}},
            "tooltip": [_nominal("series"), _nominal("q"), _nominal(y_title)],
        },
    }


def sizes_against_q(text_length: int, curve: Curve) -> Spec:
    """Chart the sizes of the text, of all boundary strings and of the trie, and mark where the first two cross."""
    series = {
        "length |T|": [(point.q, text_length) for point in curve.points],
        "boundaries Σ|tᵢ|": [(point.q, point.sum_t) for point in curve.points],
        "trie size": [(point.q, point.trie_size) for point in curve.points],
    }
    chart = lines(series, "symbols to read")
    if not curve.overtaking_q:
        return to_spec(chart, "Symbols to read at each q")
    crossing = {
        "data": {"values": [{"x": _to_float(curve.overtaking_q)}]},
        "mark": {"type": "rule", "strokeDash": [5, 4], "color": _ORANGE},
        "encoding": {"x": {"field": "x", "type": "quantitative"}},
    }
    title = f"Boundaries outgrow the text at q = {brief(curve.overtaking_q)}"
    return to_spec({"layer": [chart, crossing]}, title)


def spectrum(grams_by_count: Mapping[int, int]) -> Spec:
    """Chart how many distinct q-grams have each count."""
    rows = [
        {"x": _to_float(count), "y": grams, "count": brief(count, EXACT_DIGITS), "q-grams": brief(grams)}
        for count, grams in grams_by_count.items()
    ]
    point_area = _SPARSE_POINT_AREA if len(rows) < _DENSE_POINT_COUNT else _DENSE_POINT_AREA
    chart = {
        "data": {"values": rows},
        "mark": {"type": "point", "filled": True, "size": point_area, "opacity": 0.9},
        "encoding": {
            "x": _axis("x", list(map(_to_float, grams_by_count)), "count (the frequency spectrum)"),
            "y": _axis("y", list(grams_by_count.values()), "different q-grams"),
            "color": {"value": _BLUE},
            "tooltip": [_nominal("count"), _nominal("q-grams")],
        },
    }
    return to_spec(chart, "How many q-grams have each count")


def histogram(ranges: Sequence[tuple[int, int, int]], measure: str) -> Spec:
    """Chart the rules by a measure, such as "length". Each bar is (lowest value, highest value, rules)."""
    rows = []
    for low, high, count in ranges:
        name = brief(low, _DIGITS_IN_BAR_NAME)
        if high > low:
            name += f"–{brief(high, _DIGITS_IN_BAR_NAME)}"
        rows.append({measure: name, "rules": count})
    rules = {"field": "rules", "type": "quantitative"}
    chart = {
        "data": {"values": rows},
        "mark": {"type": "bar", "color": _BLUE},
        "encoding": {
            "x": _nominal(measure) | {"sort": None},
            "y": rules | {"axis": {"tickMinStep": 1, "format": "~s"}},
            "tooltip": [_nominal(measure), rules],
        },
    }
    return to_spec(chart, f"Rules by {measure}")


def to_spec(chart: Spec, title: str) -> Spec:
    """Give a chart its title and its height."""
    return chart | {"title": title, "height": _CHART_HEIGHT}

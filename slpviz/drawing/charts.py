"""Charts, as Vega-Lite specifications.

A chart's axes hold floats, so each row of its data has a value twice: as a float in "x" or "y", and as exact text
for the tooltip. In a field's name, ":Q" tells Altair that it is a quantity, and ":N" that it is a name.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from slpviz.drawing import palette
from slpviz.drawing.scene import EXACT_DIGITS
from slpviz.stages.curve import Curve
from slpviz.support.integers import brief

if TYPE_CHECKING:  # importing it takes a second or two, and most pages have no chart
    import altair as alt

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


def _axis_options(values: Sequence[float], title: str) -> dict[str, Any]:
    """Return Altair's options for an axis, which is logarithmic once the values span two powers of ten."""
    import altair as alt

    largest = max(values, default=0)
    least = min(values, default=0)
    if least > 0 and largest > _LOG_SCALE_RATIO * least:
        axis = alt.Axis(format="~s" if largest < _MAX_PREFIXED_TICK else "~e", tickCount=_LOG_TICK_COUNT)
        return {"scale": alt.Scale(type="log"), "axis": axis, "title": f"{title} (log scale)"}
    axis = alt.Axis(tickMinStep=1, format="~s" if largest > _MAX_PLAIN_TICK else "d")
    return {"axis": axis, "title": title}


def lines(series: Mapping[str, Sequence[tuple[int, int]]], y_title: str) -> "alt.Chart":
    """Return a chart with a line for each named series of points (q, value).

    The series differ in the shapes of their points as well as in colour.
    """
    import altair as alt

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
    legend = alt.Legend(title=None, orient="top", symbolOpacity=1)
    chart = alt.Chart(alt.Data(values=rows)).mark_line(point={"size": _LINE_POINT_AREA, "filled": True})
    return chart.encode(
        x=alt.X("x:Q", **_axis_options(xs, "q")),
        y=alt.Y("y:Q", **_axis_options(ys, y_title)),
        color=alt.Color(
            "series:N", scale=alt.Scale(domain=list(series), range=palette.SERIES), legend=legend
        ),
        shape=alt.Shape("series:N", scale=alt.Scale(domain=list(series)), legend=legend),
        tooltip=["series:N", "q:N", f"{y_title}:N"],
    )


def sizes_against_q(text_length: int, curve: Curve) -> Spec:
    """Chart the sizes of the text, of all boundary strings and of the trie, and mark where the first two cross."""
    import altair as alt

    series = {
        "length |T|": [(point.q, text_length) for point in curve.points],
        "boundaries Σ|tᵢ|": [(point.q, point.sum_t) for point in curve.points],
        "trie size": [(point.q, point.trie_size) for point in curve.points],
    }
    layers = [lines(series, "symbols to read")]
    title = "Symbols to read at each q"
    if curve.overtaking_q:
        title = f"Boundaries outgrow the text at q = {brief(curve.overtaking_q)}"
        crossing = alt.Chart(alt.Data(values=[{"x": _to_float(curve.overtaking_q)}]))
        layers.append(crossing.mark_rule(strokeDash=[5, 4], color=_ORANGE).encode(x="x:Q"))
    return to_spec(alt.layer(*layers), title)


def spectrum(grams_by_count: Mapping[int, int]) -> Spec:
    """Chart how many distinct q-grams have each count."""
    import altair as alt

    rows = [
        {"x": _to_float(count), "y": grams, "count": brief(count, EXACT_DIGITS), "q-grams": brief(grams)}
        for count, grams in grams_by_count.items()
    ]
    point_area = _SPARSE_POINT_AREA if len(rows) < _DENSE_POINT_COUNT else _DENSE_POINT_AREA
    points = alt.Chart(alt.NamedData("rows")).mark_point(filled=True, size=point_area, opacity=0.9)
    chart = points.encode(
        x=alt.X(
            "x:Q", **_axis_options(list(map(_to_float, grams_by_count)), "count (the frequency spectrum)")
        ),
        y=alt.Y("y:Q", **_axis_options(list(grams_by_count.values()), "different q-grams")),
        color=alt.value(_BLUE),
        tooltip=["count:N", "q-grams:N"],
    )
    spec = to_spec(chart, "How many q-grams have each count")
    # The rows are added last, since Altair would take longer over thousands of them than counting did.
    return spec | {"data": {"values": rows}}


def histogram(ranges: Sequence[tuple[int, int, int]], measure: str) -> Spec:
    """Chart the rules by a measure, such as "length". Each bar is (lowest value, highest value, rules)."""
    import altair as alt

    rows = []
    for low, high, count in ranges:
        name = brief(low, _DIGITS_IN_BAR_NAME)
        if high > low:
            name += f"–{brief(high, _DIGITS_IN_BAR_NAME)}"
        rows.append({measure: name, "rules": count})
    bars = alt.Chart(alt.Data(values=rows)).mark_bar(color=_BLUE)
    chart = bars.encode(
        x=alt.X(f"{measure}:N", sort=None),
        y=alt.Y("rules:Q", axis=alt.Axis(tickMinStep=1, format="~s")),
        tooltip=[f"{measure}:N", "rules:Q"],
    )
    return to_spec(chart, f"Rules by {measure}")


def to_spec(chart: Any, title: str) -> Spec:
    """Give an Altair chart its title and its height, and return its specification."""
    return chart.properties(title=title, height=_CHART_HEIGHT).to_dict(validate=False)

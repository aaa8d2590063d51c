"""Charts, as Vega-Lite specifications. Axes are floats; the exact numbers are in the tooltips."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from slpviz.drawing import palette
from slpviz.stages.curve import Curve
from slpviz.support.integers import brief

if TYPE_CHECKING:  # importing it takes a second or two, and most pages have no chart
    import altair as alt

Spec = dict[str, Any]
_LARGEST = 10**300
_SIZES = ["|T|", "Σ|tᵢ|", "trie size"]


def _number(value: int) -> float:
    return float(min(value, _LARGEST))


def _axis(values: Sequence[float], title: str) -> dict[str, Any]:
    """Logarithmic once the values span two powers of ten."""
    import altair as alt

    if values and max(values) > 100 * min(values) > 0:
        digits = "~s" if max(values) < 1e12 else "~e"
        axis = alt.Axis(format=digits, tickCount=6)
        return {"scale": alt.Scale(type="log"), "axis": axis, "title": f"{title} (log scale)"}
    return {
        "axis": alt.Axis(tickMinStep=1, format="~s" if max(values, default=0) > 9999 else "d"),
        "title": title,
    }


def lines(series: Mapping[str, Sequence[tuple[int, int]]], y_title: str) -> "alt.Chart":
    """A value against q for each name. Series differ in their points' shapes as well as in colour."""
    import altair as alt

    rows = [
        {"series": name, "x": _number(q), "y": _number(value), "q": brief(q, 45), y_title: brief(value, 45)}
        for name, points in series.items()
        for q, value in points
    ]
    legend = alt.Legend(title=None, orient="top", symbolOpacity=1)
    return (
        alt.Chart(alt.Data(values=rows))
        .mark_line(point={"size": 55, "filled": True})
        .encode(
            x=alt.X("x:Q", **_axis([_number(q) for points in series.values() for q, _ in points], "q")),
            y=alt.Y("y:Q", **_axis([_number(y) for points in series.values() for _, y in points], y_title)),
            color=alt.Color(
                "series:N", scale=alt.Scale(domain=list(series), range=palette.SERIES), legend=legend
            ),
            shape=alt.Shape("series:N", scale=alt.Scale(domain=list(series)), legend=legend),
            tooltip=["series:N", "q:N", f"{y_title}:N"],
        )
    )


def sizes_against_q(text_length: int, curve: Curve) -> Spec:
    import altair as alt

    columns = (
        [(point.q, text_length), (point.q, point.sum_t), (point.q, point.trie_size)] for point in curve.points
    )
    layers = [lines(dict(zip(_SIZES, zip(*columns, strict=True), strict=True)), "symbols")]
    title = "Sizes against q: Σ|tᵢ| is within |T| at every q shown"
    if curve.overtaking:
        title = f"Sizes against q: Σ|tᵢ| overtakes |T| at q = {brief(curve.overtaking)}"
        crossing = alt.Chart(alt.Data(values=[{"x": _number(curve.overtaking)}]))
        layers.append(crossing.mark_rule(strokeDash=[5, 4], color=palette.SERIES[1]).encode(x="x:Q"))
    return finished(alt.layer(*layers), title)


def spectrum(grams_by_count: Mapping[int, int]) -> Spec:
    import altair as alt

    rows = [
        {"x": _number(count), "y": grams, "count": brief(count, 45), "q-grams": brief(grams)}
        for count, grams in grams_by_count.items()
    ]
    chart = alt.Chart(alt.NamedData("rows")).mark_point(
        filled=True, size=160 if len(rows) < 60 else 18, opacity=0.9
    )
    return finished(
        chart.encode(
            x=alt.X("x:Q", **_axis(list(map(_number, grams_by_count)), "count")),
            y=alt.Y("y:Q", **_axis(list(grams_by_count.values()), "distinct q-grams")),
            color=alt.value(palette.SERIES[2]),
            tooltip=["count:N", "q-grams:N"],
        ),
        "Frequency spectrum: how many q-grams have each count",
    ) | {
        "data": {"values": rows}
    }  # added late: Altair would take longer over thousands of rows than counting did


def histogram(ranges: Sequence[tuple[int, int, int]], of: str) -> Spec:
    import altair as alt

    rows = [
        {of: brief(low, 5) + (f"–{brief(high, 5)}" if high > low else ""), "rules": count}
        for low, high, count in ranges
    ]
    bars = alt.Chart(alt.Data(values=rows)).mark_bar(color=palette.SERIES[2])
    y = alt.Y("rules:Q", axis=alt.Axis(tickMinStep=1, format="~s"))
    return finished(
        bars.encode(x=alt.X(f"{of}:N", sort=None), y=y, tooltip=[f"{of}:N", "rules:Q"]), f"Rules by {of}"
    )


def finished(chart: Any, title: str) -> Spec:
    return chart.properties(title=title, height=360).to_dict(validate=False)

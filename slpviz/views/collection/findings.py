"""What the distances say, in sentences: the closest pair, the record that is least like the rest, and short ones."""

import numpy as np

from slpviz.drawing.heat_map import show_distance
from slpviz.support.integers import counted
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.markup import Content, Html, joined
from slpviz.views import controls
from slpviz.views.collection.clustered import Clustered, rows_change

_MAX_SHORT_NAMED = 3
_TOLERANCE = 1e-12  # distances that differ by less are equal, but for floating point


@kept_on_first_argument()
def of_collection(records: Clustered) -> Html:
    """Say what a visitor should learn at once. Records without q-grams take no part in that, and are named apart."""
    measured = np.flatnonzero(records.has_grams)
    return joined(_extremes(records, measured) if len(measured) >= 2 else None, _too_short(records))


def of_pair(records: Clustered, left: int, right: int) -> str:
    """Say how far apart two records are."""
    for record in (left, right):
        if not records.has_grams[record]:
            return f"{records.names[record]} is too short to have {records.pieces}."
    distance = show_distance(records.distances[left, right])
    return f"The distance between {records.names[left]} and {records.names[right]} is {distance}."


def _extremes(records: Clustered, measured: np.ndarray) -> Content:
    distances = records.distances[np.ix_(measured, measured)]  # a copy
    means = distances.sum(axis=1) / (len(measured) - 1)
    greatest = distances.max()
    np.fill_diagonal(distances, np.inf)
    least = distances.min()
    if greatest - least <= _TOLERANCE and len(measured) > 2:
        return f"No two records are closer than any others: every distance is {show_distance(least)}. "

    left, right = measured[list(np.unravel_index(distances.argmin(), distances.shape))].tolist()
    names = f"{records.names[left]} and {records.names[right]}"
    ties = int(np.count_nonzero(distances <= least + _TOLERANCE)) // 2 - 1
    sentences: list[Content] = [
        f"Of these {records.count:,} records, the closest are ",
        controls.button(names, {"pair": f"{left + 1}-{right + 1}", "rows": None}, "record-name"),
        f", at a distance of {show_distance(least)}",
        f" (tied with {counted(ties, 'other pair')}). " if ties else ". ",
    ]
    if means.max() - means.min() > _TOLERANCE:
        ties = int(np.count_nonzero(means >= means.max() - _TOLERANCE)) - 1
        sentences += [
            "Least like the rest is ",
            _record_button(records, int(measured[means.argmax()])),
            f", at {show_distance(means.max())} on average",
            f" (tied with {counted(ties, 'other')}). " if ties else ". ",
        ]
    return sentences


def _too_short(records: Clustered) -> Content:
    short = np.flatnonzero(~records.has_grams).tolist()
    if not short:
        return None
    if len(short) == records.count:
        return f"No record is long enough to have {records.pieces}. Choose a smaller length q."
    names = ", ".join(records.names[record] for record in short[:_MAX_SHORT_NAMED])
    more = f" and {len(short) - _MAX_SHORT_NAMED:,} more" if len(short) > _MAX_SHORT_NAMED else ""
    verb, its = ("is", "its") if len(short) == 1 else ("are", "their")
    return (
        f"{counted(len(short), 'record')} {verb} too short to have {records.pieces}, "
        f"so {its} distances say nothing: {names}{more}."
    )


def _record_button(records: Clustered, record: int) -> Html:
    return controls.button(
        records.names[record], rows_change("branch", records.row_of(record)), "record-name"
    )

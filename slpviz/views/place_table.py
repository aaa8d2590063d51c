"""A table from which the browser names the place under the pointer, by its line or by its record and offset."""

from typing import Any

import numpy as np

from slpviz.grammar import SLP
from slpviz.grammar.lines import describe_lines, has_lines, place_index
from slpviz.support.integers import digits
from slpviz.support.keeping import kept_on_first_argument

_MAX_ROWS = 800  # about one for every two pixels of the map
_MAX_TABLES_KEPT = 8  # for one grammar


@kept_on_first_argument(_MAX_TABLES_KEPT)
def place_table(slp: SLP, begin: int, end: int) -> dict[str, Any]:
    """Return the `PlaceTable` of map.js for the offsets `begin` up to `end`.

    A row has the offsets at which a line or a record begins and ends, and its name. If there are too many of them,
    it has those that lie at evenly spaced offsets.

    >>> import slpviz
    >>> place_table(slpviz.compress("ab\\ncd\\nef"), 4, 7)
    {'rows': [['3', '6', 'line 2'], ['6', '8', 'line 3']], 'hasOffsets': False}
    """
    index = place_index(slp)
    if index is None:
        return {"rows": [], "hasOffsets": False}
    first, last = index.number_at(begin), index.number_at(end - 1)
    if last - first < _MAX_ROWS:
        numbers = np.array(range(first, last + 1), slp.lengths.dtype)
    else:
        positions = [begin + 1 + (end - begin) * step // _MAX_ROWS for step in range(_MAX_ROWS)]
        numbers = np.unique(index.locate(positions)[0])
    begins = index.begins(numbers).tolist()
    ends = index.begins(numbers[numbers + 1 < index.count] + 1).tolist()
    if len(ends) < len(begins):  # the text's last one
        ends.append(slp.length)
    are_lines = has_lines(slp)
    if are_lines:
        names = describe_lines(slp, [offset + 1 for offset in begins])
    else:
        names = [index.show_label(number) for number in numbers.tolist()]
    rows = [[digits(low), digits(high), name] for low, high, name in zip(begins, ends, names, strict=True)]
    return {"rows": rows, "hasOffsets": not are_lines}

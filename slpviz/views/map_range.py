"""The parameter `range`, which says what part of the text the map shows, and the field "Go to" that sets it.

4-8   position 4                       positions; a single one begins a close-up
line 120   lines 120-200               lines, if the text has them; a single one begins a close-up
record 3   chr2   chr2:500-900         a record by its number or its name, or offsets in it
a.txt   a.txt:12   a.txt:12-40         the same, with lines in place of offsets if the record has lines
line:120                               what the field sends for a text of lines, where a bare number is a line
"""

import re

import numpy as np

from slpviz.analysis.selection import parse_interval
from slpviz.drawing.map.frame import Frame
from slpviz.grammar import SLP
from slpviz.grammar.lines import first_lines, has_lines, has_records_with_lines, line_numbers
from slpviz.grammar.records import RecordIndex
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, digits
from slpviz.support.markup import Html
from slpviz.views import controls

# The value of `from` after "Go to": the pane shows the range's beginning, even if something else is selected.
FROM_RANGE = "range"

_CLOSE_UP_SYMBOLS = 600  # the frame's size for a single position or offset
_CLOSE_UP_LINES = 60  # and for a single line
_LINES_BY_DEFAULT = "line:"
_UNIT = re.compile(r"(position|line|record)s?\s*(?=\d)", re.IGNORECASE)
_PART_OF_RECORD = re.compile(r"(:|\boffset|\blines?)\s*(\d[\d,]*(?:[-–]\d[\d,]*)?)$")


def parse_frame(slp: SLP, typed: str) -> tuple[Frame, str]:
    """Return the frame that `range` names, and a warning or "". A bad range gives the whole text and the warning.

    >>> import slpviz
    >>> frame, _ = parse_frame(slpviz.compress("ab\\ncd\\nef\\ngh"), "lines 2-3")
    >>> frame.begin, frame.end
    (3, 9)
    """
    total = slp.length
    if not typed:
        return Frame(total, 0, total), ""
    try:
        begin, end = _parse_offsets(slp, typed)
    except SlpError:
        return Frame(total, 0, total), f"The text has no such place. Type {_what_it_takes(slp)}."
    # Half a frame is also drawn on each side, for a drag to bring into view.
    return Frame(total, begin, end, margin=(end - begin) // 2), ""


def _parse_offsets(slp: SLP, typed: str) -> tuple[int, int]:
    """Return the offsets at which the range begins and ends, or raise `SlpError`."""
    unit = "line" if typed.startswith(_LINES_BY_DEFAULT) else "position"
    typed = typed.removeprefix(_LINES_BY_DEFAULT).strip()
    # Links rely on this being positions, whatever the names.
    is_numeric = re.fullmatch(r"[\d\s,_^–-]+", typed)
    if slp.record_index and not is_numeric and (offsets := _in_named_record(slp, slp.record_index, typed)):
        return offsets
    if named_unit := _UNIT.match(typed):
        unit = named_unit[1].lower()
        typed = typed[named_unit.end() :]
    if unit == "position":
        return _parse_part(typed, slp.length, _CLOSE_UP_SYMBOLS)
    index = slp.line_index if unit == "line" else slp.record_index
    if index is None:
        raise SlpError(f"the text has no {unit}s")
    if unit == "line" and slp.has_lines_in_records and slp.record_index and slp.record_index.count > 1:
        raise SlpError("each record has a line of that number")
    first, stop = _parse_part(typed, index.count, _CLOSE_UP_LINES if unit == "line" else 1)
    return _begin_of(slp, index, first), _begin_of(slp, index, stop)


def _parse_part(typed: str, count: int, close_up_size: int) -> tuple[int, int]:
    """Parse "I-J" or "I" among `count` things that are numbered from 1, and return the part as a slice's bounds."""
    is_interval = re.search("[-–]", typed) is not None
    first, last = parse_interval(typed if is_interval else f"{typed}-{typed}")
    if not 1 <= first <= min(last, count):
        raise SlpError("the range is outside the text")
    if not is_interval:
        last = first + close_up_size - 1
    return first - 1, min(last, count)


def _begin_of(slp: SLP, index: RecordIndex, number: int) -> int:
    """Return the offset at which a line or a record begins. One past the last begins at the text's end."""
    if number == index.count:
        return slp.length
    return index.begin(number)


def _in_named_record(slp: SLP, index: RecordIndex, typed: str) -> tuple[int, int] | None:
    """Return the offsets of "NAME", "NAME:I-J", "NAME, offset I" or "NAME, line I", or None for an unknown name."""
    number = _record_named(index, typed)
    part = None
    if number is None and (part := _PART_OF_RECORD.search(typed)):
        number = _record_named(index, typed[: part.start()].rstrip(", "))
    if number is None:
        return None
    begin, end = _begin_of(slp, index, number), _begin_of(slp, index, number + 1)
    if part is None:
        return begin, end
    if (lines := slp.line_index) and has_records_with_lines(slp) and part[1] != "offset":
        first_line = int(first_lines(slp, np.array([number]))[0])
        first, stop = _parse_part(part[2], lines.number_at(end - 1) + 1 - first_line, _CLOSE_UP_LINES)
        return _begin_of(slp, lines, first_line + first), _begin_of(slp, lines, first_line + stop)
    if part[1].startswith("line"):
        raise SlpError("the records have no lines")
    first, stop = _parse_part(part[2], end - begin, _CLOSE_UP_SYMBOLS)
    return begin + first, begin + stop


def _record_named(index: RecordIndex, typed: str) -> int | None:
    """Return the number of the first record with this name, or else with a name whose first word it is."""
    if typed in index.names:
        return index.names.index(typed)
    wanted = typed.casefold()
    for number, name in enumerate(index.names):
        if wanted and f"{name.casefold()} ".startswith(f"{wanted} "):
            return number
    return None


def _goes_by_lines(slp: SLP) -> bool:
    """Whether a line's number alone names a place."""
    return has_lines(slp) and not slp.has_lines_in_records


def _what_it_takes(slp: SLP) -> str:
    if slp.line_index and _goes_by_lines(slp):
        return f"a line from 1 to {brief(slp.line_index.count)}, or several, such as 1-2"
    positions = f"a position or a range within 1-{brief(slp.length)}"
    if not slp.record_index:
        return positions
    records = f"“record 1” to “record {brief(slp.record_index.count)}”"
    if slp.record_index.names:
        parts = "lines" if has_lines(slp) else "offsets"
        return f"a record's name, alone or with {parts} as in “NAME:100-200”, {records}, or {positions}"
    return f"{records}, or {positions}"


def range_field(slp: SLP, frame: Frame) -> Html:
    """Return the field "Go to", which is empty while the map shows the whole text."""
    if _goes_by_lines(slp):
        placeholder = "a line, such as 12"
    elif slp.record_index and slp.record_index.count > 1:
        placeholder = "a record's name" if slp.record_index.names else "such as record 2"
    else:
        placeholder = "a position or range"
    return controls.field(
        "Go to",
        "range",
        _show_frame(slp, frame) if frame.size < frame.total else "",
        prefix=_LINES_BY_DEFAULT if _goes_by_lines(slp) else "",
        also={"from": FROM_RANGE, "at": None},
        size=17,
        placeholder=placeholder,
        title=f"Type {_what_it_takes(slp)}. Empty it to see the whole text.",
    )


def _show_frame(slp: SLP, frame: Frame) -> str:
    """Return the frame in words that the field takes: by lines, or within one record, or else by positions."""
    positions = f"{digits(frame.begin + 1)}-{digits(frame.end)}"
    index = slp.line_index if _goes_by_lines(slp) else slp.record_index
    if index is None:
        return positions
    (first, last), (first_offset, last_offset) = (
        part.tolist() for part in index.locate([frame.begin + 1, frame.end])
    )
    if _goes_by_lines(slp):
        return f"lines {digits(first + 1)}-{digits(last + 1)}" if first < last else f"positions {positions}"
    name = index.names[first] if index.names else ""
    if not slp.has_lines_in_records:  # a header's first word is enough
        name = name.split(" ")[0]
    if first != last or _record_named(index, name) != first:
        return positions
    if not has_lines(slp):
        return f"{name}:{digits(first_offset)}-{digits(last_offset)}"
    # The symbol that ends a record may stand after its last line.
    ends_record = slp.values(frame.end - 1, 1)[0] == slp.alphabet.record_end
    last_position = max(frame.begin + 1, frame.end - 1) if ends_record else frame.end
    first_line, last_line = line_numbers(slp, [frame.begin + 1, last_position]) or (1, 1)
    return f"{name}:{digits(first_line)}-{digits(last_line)}" if first_line < last_line else positions

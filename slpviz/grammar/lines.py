"""The lines of a text, and naming a position as a reader would: by its line, or by its record and offset.

Where records have lines of their own, a reader counts them from the start of each record, as grep does in each file.
`SLP.line_index` numbers them through the whole text instead, and from 0. Such a number is called a *line index* here.
"""

from collections.abc import Sequence

import numpy as np

from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import NEWLINE, RecordIndex
from slpviz.grammar.slp import SLP
from slpviz.grammar.text_kind import text_kind
from slpviz.support.integers import brief
from slpviz.support.visible import shortened

_MAX_RECORD_NAME_WIDTH = 40  # characters


def line_numbers(slp: SLP, positions: Sequence[int]) -> list[int] | None:
    """Return the line of each position, counting from 1, or None if no symbol of this text could end a line.

    >>> import slpviz
    >>> line_numbers(slpviz.compress("ab\\ncd"), [1, 3, 4])
    [1, 1, 2]
    >>> line_numbers(slpviz.compress({"x": "ab\\ncd", "y": "ef"}), [1, 4, 7])
    [1, 2, 1]
    """
    if slp.line_index is None:
        return None
    numbers, _ = slp.line_index.locate(positions)
    if slp.record_index and slp.has_lines_in_records:
        numbers -= first_lines(slp, slp.record_index.locate(positions)[0])
    return [number + 1 for number in numbers.tolist()]


def record_count(text: SLP | PlainText) -> int:
    """Return the number of records. A text that is no collection counts as one."""
    return text.record_index.count if text.record_index else 1


def first_lines(slp: SLP, records: np.ndarray) -> np.ndarray:
    """Return the line index at which each of these records begins. Records are numbered from 0."""
    assert slp.line_index and slp.record_index
    return slp.line_index.locate(slp.record_index.begins(records) + 1)[0]


def has_lines(slp: SLP) -> bool:
    """Whether a line's number tells a reader where a place is.

    In sequences and binary data it does not, nor if each line is a record with a name.
    """
    if slp.line_index is None or slp.line_index.count < 2:
        return False
    if slp.has_lines_in_records:
        if NEWLINE not in slp.terminals:
            return False
    elif slp.records and slp.records.names:
        return False
    return text_kind(slp) not in ("dna", "sequences", "binary")


def has_records_with_lines(slp: SLP) -> bool:
    """Whether a place is named by its record and the line in it."""
    return slp.has_lines_in_records and has_lines(slp)


def place_index(slp: SLP) -> RecordIndex | None:
    """Return the index by which places are named: that of the lines, or else of the records, or else None."""
    return slp.line_index if has_lines(slp) else slp.record_index


def describe_place(slp: SLP, position: int) -> str:
    """Name a position by its line and any record around that, or else by its record and offset, or by its number.

    >>> import slpviz
    >>> describe_place(slpviz.compress("ab\\ncd"), 5), describe_place(slpviz.compress("abcd"), 3)
    ('line 2', 'position 3')
    >>> describe_place(slpviz.compress(">one\\nACGT\\n>two\\nGGA\\n", symbols="dna"), 7)
    'two, offset 2'
    >>> describe_place(slpviz.compress({"a.txt": "ab\\n", "b.txt": "cd\\nef"}), 8)
    'b.txt, line 2'
    """
    if has_lines(slp):
        return describe_lines(slp, [position])[0]
    if index := slp.record_index:
        records, offsets = index.locate([position])
        return f"{_record_name(index, int(records[0]))}, offset {brief(int(offsets[0]))}"
    return f"position {brief(position)}"


def describe_lines(slp: SLP, positions: Sequence[int]) -> list[str]:
    """Return what `describe_place` does for each position, in a text that has lines."""
    lines = [f"line {brief(number)}" for number in line_numbers(slp, positions) or []]
    if not slp.record_index or not slp.has_lines_in_records:
        return lines
    records, _ = slp.record_index.locate(positions)
    return [
        f"{_record_name(slp.record_index, record)}, {line}"
        for record, line in zip(records.tolist(), lines, strict=True)
    ]


def describe_line_range(slp: SLP, first_position: int, last_position: int) -> str:
    """Name the lines from one position to another in the same record, such as "a.txt, lines 3–9"."""
    first, last = line_numbers(slp, [first_position, last_position]) or (1, 1)
    place = describe_place(slp, first_position)
    if not has_lines(slp) or first >= last:
        return place
    return f"{place.rpartition('line ')[0]}lines {brief(first)}–{brief(last)}"


def _record_name(index: RecordIndex, number: int) -> str:
    return shortened(index.show_label(number), _MAX_RECORD_NAME_WIDTH)

"""The lines of a text, and naming a position as a reader would: by its line, or by its record and offset."""

from collections.abc import Sequence

from slpviz.grammar.records import RecordIndex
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
    """
    if slp.line_index is None:
        return None
    numbers, _ = slp.line_index.locate(positions)
    return [number + 1 for number in numbers.tolist()]


def has_lines(slp: SLP) -> bool:
    """Whether a line's number tells a reader where a place is. In sequences and binary data it does not."""
    if slp.line_index is None or slp.line_index.count < 2:
        return False
    return text_kind(slp) not in ("dna", "sequences", "binary")


def place_index(slp: SLP) -> RecordIndex | None:
    """Return the index by which places are named: that of the lines, or else of the records, or else None."""
    return slp.line_index if has_lines(slp) else slp.record_index


def describe_place(slp: SLP, position: int) -> str:
    """Name a position by its line, or else by its record and offset, or else by its number.

    >>> import slpviz
    >>> describe_place(slpviz.compress("ab\\ncd"), 5), describe_place(slpviz.compress("abcd"), 3)
    ('line 2', 'position 3')
    >>> describe_place(slpviz.compress(">one\\nACGT\\n>two\\nGGA\\n", symbols="dna"), 7)
    'two, offset 2'
    """
    if slp.line_index and has_lines(slp):
        return f"line {brief(slp.line_index.number_at(position - 1) + 1)}"
    if index := slp.record_index:
        records, offsets = index.locate([position])
        name = shortened(index.show_label(int(records[0])), _MAX_RECORD_NAME_WIDTH)
        return f"{name}, offset {brief(int(offsets[0]))}"
    return f"position {brief(position)}"

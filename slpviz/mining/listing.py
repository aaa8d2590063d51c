"""A list of repeats as JSON and as CSV. The command and the app write the same bytes."""

import json
from collections.abc import Iterator, Sequence

from slpviz.grammar import SLP, Text
from slpviz.grammar.lines import has_lines, line_numbers
from slpviz.mining.copied import copied
from slpviz.mining.repeats import Repeat
from slpviz.support.data_files import csv_cell, csv_label, json_text

# A repeat can be millions of symbols long, so only its beginning is written. `expand` gives the rest.
_MAX_TEXT_SYMBOLS = 1_000


def as_json(slp: SLP, repeats: Sequence[Repeat], note: str) -> Iterator[bytes]:
    """Yield the pieces of a JSON object with the keys "note", "repeats" and "copied". Each repeat is on one line."""
    yield f'{{"note": {json.dumps(note)}, "repeats": ['.encode()
    for number, repeat in enumerate(repeats):
        comma = "," if number else ""
        yield f"{comma}\n  {_json_object(repeat)}".encode()
    yield f'\n], "copied": {json.dumps(copied(slp).share)}}}\n'.encode()


def _json_object(repeat: Repeat) -> str:
    """Return one repeat as a JSON object."""
    fields: dict[str, str | int] = {
        "length": repeat.length,
        "count": repeat.count,
        "position": repeat.position,
        "saved": repeat.saved,
        "period": repeat.period,
    }
    if repeat._slp.records:
        fields["record"], fields["offset"] = repeat._slp.locate(repeat.position)
    # The text may be bytes, which `json.dumps` cannot write, so it is added by hand.
    unclosed = json.dumps(fields).removesuffix("}")
    return f'{unclosed}, "text": {json_text(_beginning(repeat))}, "line": {json.dumps(line_of(repeat))}}}'


def as_csv(slp: SLP, repeats: Sequence[Repeat]) -> Iterator[bytes]:
    """Yield a header line, and a line for each repeat. Records get two more columns, and lines get one."""
    header = b"length,count,position,saved,text"
    if slp.records:
        header += b",record,offset"
    if has_lines(slp):
        header += b",line"
    yield header + b"\n"
    for repeat in repeats:
        cells = [f"{repeat.length},{repeat.count},{repeat.position},{repeat.saved}"]
        cells.append(csv_cell(_beginning(repeat)))
        if repeat._slp.records:
            cells.extend(map(csv_label, repeat._slp.locate(repeat.position)))
        if has_lines(slp):
            cells.append(str(line_of(repeat)))
        yield (",".join(cells) + "\n").encode()


def line_of(repeat: Repeat) -> int | None:
    """Return the line on which the leftmost occurrence begins, or None if no symbol of the text could end a line."""
    numbers = line_numbers(repeat._slp, [repeat.position])
    return numbers[0] if numbers else None


def _beginning(repeat: Repeat) -> Text:
    return repeat._slp.expand(repeat.position, min(repeat.length, _MAX_TEXT_SYMBOLS))

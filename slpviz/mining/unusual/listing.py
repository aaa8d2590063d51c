"""A list of unusual stretches as JSON and as CSV. The command and the app write the same bytes."""

import json
from collections.abc import Iterator, Sequence

from slpviz.grammar import SLP, Text
from slpviz.mining.unusual import UnusualStretch
from slpviz.support.data_files import csv_cell, csv_label, json_text
from slpviz.support.integers import digits

# What the command and the app say above the list, and in place of an empty one.
MEANING = "These stretches are made of pieces that are rare in the rest of the text."
NOTHING_FOUND = "Nothing is unusual: no stretch stands out from the rest of the text."

# A stretch can be millions of symbols long, so only its beginning is written. `expand` gives the rest.
_MAX_TEXT_SYMBOLS = 10_000


def as_json(slp: SLP, stretches: Sequence[UnusualStretch]) -> Iterator[bytes]:
    """Yield the pieces of a JSON object with the key "stretches". Each stretch is on one line."""
    yield b'{"stretches": ['
    for number, stretch in enumerate(stretches):
        fields = {
            "position": digits(stretch.position),
            "length": digits(stretch.length),
            "line": "null" if stretch.line is None else digits(stretch.line),
            "score": json.dumps(stretch.score),
            "text": json_text(_beginning(slp, stretch)),
        }
        if slp.records:
            record, offset = slp.locate(stretch.position)
            fields["record"] = json.dumps(record) if isinstance(record, str) else digits(record)
            fields["offset"] = digits(offset)
        members = ", ".join(f'"{name}": {value}' for name, value in fields.items())
        comma = "," if number else ""
        yield f"{comma}\n  {{{members}}}".encode()
    yield b"\n]}\n"


def as_csv(slp: SLP, stretches: Sequence[UnusualStretch]) -> Iterator[bytes]:
    """Yield a header line, and a line for each stretch. A collection of records gets two more columns."""
    header = b"position,length,line,score,text"
    if slp.records:
        header += b",record,offset"
    yield header + b"\n"
    for stretch in stretches:
        line = "" if stretch.line is None else digits(stretch.line)
        cells = [digits(stretch.position), digits(stretch.length), line, str(stretch.score)]
        cells.append(csv_cell(_beginning(slp, stretch)))
        if slp.records:
            record, offset = slp.locate(stretch.position)
            cells += [csv_label(record) if isinstance(record, str) else digits(record), digits(offset)]
        yield (",".join(cells) + "\n").encode()


def _beginning(slp: SLP, stretch: UnusualStretch) -> Text:
    return slp.expand(stretch.position, min(stretch.length, _MAX_TEXT_SYMBOLS))

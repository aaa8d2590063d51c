"""`slpviz unusual`, which lists the stretches that are unlike the rest of the text."""

from typing import TYPE_CHECKING, Annotated

import typer

from slpviz.cli import common, streams
from slpviz.cli.common import Algorithm, Csv, Encoding, Format, Input, Json, Records, Symbols
from slpviz.formats.opening import ReadOptions
from slpviz.grammar import SLP
from slpviz.grammar.lines import has_lines
from slpviz.grammar.records import short_label
from slpviz.grammar.text_kind import text_kind
from slpviz.support.integers import grouped

if TYPE_CHECKING:
    from slpviz.mining.unusual import UnusualStretch

# These keep a row of the table short. In a log, the first 25 symbols are often only the time.
_MAX_SHOWN_SYMBOLS = 80
_MAX_SHOWN_TOKENS = 16  # words, integers or binary bytes, each of which takes several characters
_MAX_LABEL_LENGTH = 32


def unusual(
    files: Input,
    top: Annotated[int, typer.Option(min=0, metavar="K", help="How many to list.")] = 20,
    as_json: Json = False,
    as_csv: Csv = False,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    format: Format = None,
    algorithm: Algorithm = None,
) -> None:
    """List the stretches that are unlike the rest of the text."""
    from slpviz.mining.unusual import listing
    from slpviz.mining.unusual import unusual as find_unusual

    common.reject_json_with_csv(as_json, as_csv)
    slp = common.read_input_as_slp(files, ReadOptions(symbols, records, encoding, format, algorithm))
    stretches = find_unusual(slp, top)
    if stretches:
        streams.say(f"{listing.MEANING} Scores start at 1, for one that only just stands out.")
    elif top:
        streams.say(listing.NOTHING_FOUND)
    if as_json:
        streams.write(listing.as_json(slp, stretches))
    elif as_csv:
        streams.write(listing.as_csv(slp, stretches))
    elif stretches:
        rows = [_cells(slp, stretch) for stretch in stretches]
        header = list(rows[0])
        text_columns = [column for column, name in enumerate(header) if name in ("record", "text")]
        streams.write_table(header, (list(row.values()) for row in rows), left=text_columns)


def _cells(slp: SLP, stretch: "UnusualStretch") -> dict[str, str]:
    """Return a stretch's row of the table, by the columns' headings."""
    cells = {"score": f"{stretch.score:.1f}"}
    record, offset = slp.locate(stretch.position)
    if slp.records and (slp.has_lines_in_records or not has_lines(slp)):
        cells["record"] = (
            short_label(record, _MAX_LABEL_LENGTH) if isinstance(record, str) else grouped(record)
        )
    if stretch.line and has_lines(slp):
        cells["line"] = grouped(stretch.line)
    elif slp.records:
        cells["offset"] = grouped(offset)
    cells["position"] = grouped(stretch.position)
    cells["length"] = grouped(stretch.length)
    shown_length = min(
        stretch.length, _MAX_SHOWN_TOKENS if text_kind(slp) in ("tokens", "binary") else _MAX_SHOWN_SYMBOLS
    )
    cells["text"] = slp.alphabet.show_decoded(slp.values(stretch.position - 1, shown_length))
    if shown_length < stretch.length:
        cells["text"] += "…"
    return cells

"""`slpviz repeats`, which lists the passages that repeat."""

from typing import TYPE_CHECKING, Annotated

import typer

from slpviz.cli import common, streams
from slpviz.cli.common import Csv, File, Format, Json
from slpviz.grammar import SLP
from slpviz.grammar.records import short_label
from slpviz.support.integers import counted, grouped, parse_integer

if TYPE_CHECKING:
    from slpviz.mining.repeats import Repeat

# These keep a row of the table of repeats short.
_MAX_SHOWN_SYMBOLS = 60
_MAX_LABEL_LENGTH = 24


def repeats(
    file: File,
    top: Annotated[int, typer.Option(min=0, metavar="K", help="How many to list.")] = 20,
    min_length: Annotated[
        str | None, typer.Option(metavar="L", help="By default about what repeats by chance.")
    ] = None,
    sort: Annotated[
        str, typer.Option(help="saved, which is (count - 1) * length; length; or count.")
    ] = "saved",
    as_json: Json = False,
    as_csv: Csv = False,
    format: Format = None,
) -> None:
    """List the passages that repeat."""
    from slpviz.mining import listing
    from slpviz.mining.repeats import default_min_length, repeats_with_caveat

    common.reject_json_with_csv(as_json, as_csv)
    requested_length = None if min_length is None else parse_integer(min_length, "--min-length")
    slp = common.read_slp(file, format)
    top_repeats, caveat = repeats_with_caveat(slp, top, requested_length, sort)
    length_used = requested_length or default_min_length(slp)
    streams.say(f"{counted(len(top_repeats), 'repeat')} of {grouped(length_used)} symbols or more. {caveat}")
    if as_json:
        streams.write(listing.as_json(top_repeats, caveat))
    elif as_csv:
        streams.write(listing.as_csv(slp, top_repeats))
    else:
        record_columns = ["record", "offset"] if slp.records else []
        header = ["saved", "count", "length", "position", *record_columns, "passage"]
        text_columns = [column for column, name in enumerate(header) if name in ("record", "passage")]
        streams.write_table(header, (_repeat_cells(slp, repeat) for repeat in top_repeats), left=text_columns)


def _repeat_cells(slp: SLP, repeat: "Repeat") -> list[str]:
    """Return a repeat's row of the table: its figures, its record if the text has records, and its beginning."""
    cells = [grouped(number) for number in (repeat.saved, repeat.count, repeat.length, repeat.position)]
    if slp.records:
        cells += [short_label(part, _MAX_LABEL_LENGTH) for part in slp.locate(repeat.position)]
    values = slp.values(repeat.position - 1, min(repeat.length, _MAX_SHOWN_SYMBOLS))
    passage = slp.alphabet.show_decoded(values)
    if repeat.period:
        passage = f"(a run, period {repeat.period:,}) {passage}"
    if repeat.length > _MAX_SHOWN_SYMBOLS:
        passage += "…"
    return [*cells, passage]

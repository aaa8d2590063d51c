"""`slpviz repeats`, which lists the passages that repeat."""

from typing import TYPE_CHECKING, Annotated

import typer

from slpviz.cli import common, streams
from slpviz.cli.common import Algorithm, Csv, Encoding, Format, Input, Json, Records, Symbols
from slpviz.formats.opening import ReadOptions
from slpviz.grammar import SLP
from slpviz.grammar.lines import has_lines, has_records_with_lines, line_numbers
from slpviz.grammar.records import short_label
from slpviz.support.integers import counted, grouped, parse_integer

if TYPE_CHECKING:
    from slpviz.mining.repeats import Repeat

# These keep a row of the table of repeats short.
_MAX_SHOWN_SYMBOLS = 60
_MAX_LABEL_LENGTH = 32


def repeats(
    files: Input,
    top: Annotated[int, typer.Option(min=0, metavar="K", help="How many to list.")] = 20,
    min_length: Annotated[
        str | None, typer.Option(metavar="L", help="By default about what repeats by chance.")
    ] = None,
    sort: Annotated[
        str, typer.Option(help="saved, which is (count - 1) * length; length; or count.")
    ] = "saved",
    as_json: Json = False,
    as_csv: Csv = False,
    whole_lines: Annotated[bool, typer.Option("--whole-lines", help="List only complete lines.")] = False,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    format: Format = None,
    algorithm: Algorithm = None,
) -> None:
    """List the passages that repeat."""
    from slpviz.mining import listing, summary
    from slpviz.mining.repeats import default_min_length, repeats_with_caveat

    common.reject_json_with_csv(as_json, as_csv)
    requested_length = None if min_length is None else parse_integer(min_length, "--min-length")
    slp = common.read_input_as_slp(files, ReadOptions(symbols, records, encoding, format, algorithm))
    top_repeats, caveat = repeats_with_caveat(slp, top, requested_length, sort, whole_lines=whole_lines)
    streams.say(
        f"{summary.size_sentence(slp)} {summary.copied_sentence(slp)} {summary.strand_note(slp)}".rstrip()
    )
    least = f"{grouped(requested_length or default_min_length(slp, whole_lines))} symbols or more"
    if whole_lines:
        least = (
            f"whole lines, with {least}"
            if requested_length
            else f"whole lines, with {least} besides white space"
        )
    cut_off = ", which is as many as --top allows" if len(top_repeats) == top else ""
    streams.say(f"{counted(len(top_repeats), 'repeat')} of {least}{cut_off}. {caveat}")
    if note := _chance_note(top_repeats):
        streams.say(note)
    if as_json:
        streams.write(listing.as_json(slp, top_repeats, caveat))
    elif as_csv:
        streams.write(listing.as_csv(slp, top_repeats))
    else:
        header = ["saved", "count", "length", "position", *_place_columns(slp), "passage"]
        text_columns = [column for column, name in enumerate(header) if name in ("record", "passage")]
        streams.write_table(header, (_repeat_cells(slp, repeat) for repeat in top_repeats), left=text_columns)


def _chance_note(repeats: list["Repeat"]) -> str:
    """Say how many of these repeats chance explains, or nothing if it explains none."""
    explained = sum(repeat._is_chance for repeat in repeats)
    if not explained:
        return ""
    if len(repeats) == 1:
        which = "it"
    elif explained == len(repeats):
        which = "all of them"
    else:
        which = f"{explained:,} of them"
    return (
        f"Chance alone could explain {which}. The same symbols in a random order can have such repeats too."
    )


def _place_columns(slp: SLP) -> list[str]:
    if slp.records:
        return ["record", "line" if has_records_with_lines(slp) else "offset"]
    return ["line"] if has_lines(slp) else []


def _repeat_cells(slp: SLP, repeat: "Repeat") -> list[str]:
    """Return a repeat's row of the table: its figures, its record or line if the text has those, and its beginning."""
    cells = [grouped(number) for number in (repeat.saved, repeat.count, repeat.length, repeat.position)]
    columns = _place_columns(slp)
    record, offset = slp.locate(repeat.position)
    if "record" in columns:
        cells.append(short_label(record, _MAX_LABEL_LENGTH))
    if "offset" in columns:
        cells.append(short_label(offset, _MAX_LABEL_LENGTH))
    if "line" in columns:
        cells += map(grouped, line_numbers(slp, [repeat.position]) or ())
    values = slp.values(repeat.position - 1, min(repeat.length, _MAX_SHOWN_SYMBOLS))
    passage = slp.alphabet.show_decoded(values)
    if repeat.period:
        passage = f"(a run, period {repeat.period:,}) {passage}"
    if repeat.length > _MAX_SHOWN_SYMBOLS:
        passage += "…"
    return [*cells, passage]

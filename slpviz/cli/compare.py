"""`slpviz compare`, for two texts or for any number of grammars."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slpviz.cli import common, streams
from slpviz.cli.common import (
    EXIT_FAULT_FOUND,
    Csv,
    Format,
    Json,
)
from slpviz.cli.debug import WithBounds
from slpviz.grammar import SLP
from slpviz.support.data_files import for_json
from slpviz.support.errors import SlpError
from slpviz.support.integers import parse_integer

if TYPE_CHECKING:
    from slpviz.diagnostics.comparing import Comparison


def compare(
    files: Annotated[list[str] | None, typer.Argument(metavar="FILE...", help="Grammar files.")] = None,
    text: Annotated[
        str | None, typer.Option(metavar="TEXTFILE", help="Add this text under every compressor.")
    ] = None,
    q: Annotated[
        str | None, typer.Option("-q", metavar="Q", help="Add the work of counting q-grams, as in 2,3,5-9.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="I", help="Show how each cuts the text from here.")
    ] = None,
    bounds: WithBounds = False,
    as_json: Json = False,
    as_csv: Csv = False,
    format: Format = None,
) -> None:
    """Compare grammars: their texts, sizes and cuts. Exits with 1 if the texts differ."""
    from slpviz.diagnostics import comparing, comparison_table
    from slpviz.mining.bounds import bounds as bounds_of

    common.reject_json_with_csv(as_json, as_csv)
    gram_lengths = comparing.DEFAULT_QS if q is None else common.parse_qs(q)
    grammars = _read_grammars(files or [], format)
    original = common.original_text(text, files or [])
    if original is not None:
        grammars |= _compress_with_each(original, grammars)
    if len(grammars) == 1 and as_csv:  # a table's row needs nothing to be compared with
        [(name, slp)] = grammars.items()
        summary = comparing.summarize(name, slp, gram_lengths, bounds_of(slp) if bounds else None)
        streams.write_lines(comparison_table.csv_lines([summary], with_grams=q is not None))
        return
    if len(grammars) < 2:
        raise SlpError(
            "give two grammars or more, or a text to compress with --text. --csv prints the figures of just one."
        )
    start_position = None if start is None else parse_integer(start, "--start")
    result = comparing.compare(grammars, gram_lengths, start=start_position, bounds=bounds)
    if as_json:
        streams.write_json(_comparison_record(result))
    elif as_csv:
        streams.write_lines(comparison_table.csv_lines(result.grammars, with_grams=q is not None))
        if not result.same_text:
            streams.say("note: the texts differ; the column first_difference says where.")
    else:
        streams.write_lines([str(result)])
    raise typer.Exit(0 if result.same_text else EXIT_FAULT_FOUND)


def _read_grammars(files: list[str], format: str | None) -> dict[str, SLP]:
    """Return the grammars by file name. A name that comes again is followed by its number in the list."""
    grammars: dict[str, SLP] = {}
    for number, file in enumerate(files, 1):
        label = f"{file} ({number})" if file in grammars else file
        with common.advising_if_no_grammar("A text to compare with goes after --text."):
            grammars[label] = common.read_slp(file, format)
    return grammars


def _compress_with_each(original: Path | bytes, grammars: dict[str, SLP]) -> dict[str, SLP]:
    """Compress the text of `compare --text` with each built-in compressor, and return the grammars by label.

    `grammars` are those that the user gave. The text is read with the first one's kind of symbols, and
    the new labels differ from all of theirs.
    """
    from slpviz.compressors import COMPRESSORS, compress_text
    from slpviz.diagnostics.originals import read_comparable_text
    from slpviz.formats.source import read_file

    data = read_file(original) if isinstance(original, Path) else original
    text = read_comparable_text(data, next(iter(grammars.values()), None))
    new_grammars = {}
    for name in COMPRESSORS:
        label = f"<{name}>" if name in grammars else name  # a file may be called "repair" too
        new_grammars[label] = compress_text(text, name)
    return new_grammars


def _comparison_record(result: "Comparison") -> dict[str, Any]:
    """Return what `compare --json` prints: the result's fields, with objects in place of pairs."""
    record = dataclasses.asdict(result)
    del record["_prints_tries"]
    record["differing_grams"] = [
        {"gram": for_json(gram), "counts": counts} for gram, counts in result.differing_grams
    ]
    for grammar in record["grammars"]:
        grammar["pieces"] = [{"rule": rule, "text": for_json(text)} for rule, text in grammar["pieces"]]
    return record

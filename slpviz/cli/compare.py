"""`slpviz compare`, for two texts or for any number of grammars."""

import dataclasses
import itertools
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from slpviz.cli import common, streams
from slpviz.cli.common import (
    EXIT_FAULT_FOUND,
    Csv,
    Encoding,
    Format,
    Json,
    Symbols,
)
from slpviz.cli.debug import WithBounds
from slpviz.formats import file_sets
from slpviz.formats.opening import ReadOptions, open_input
from slpviz.formats.source import Source
from slpviz.grammar import SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.support.data_files import for_json
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import parse_integer
from slpviz.support.visible import on_one_line

if TYPE_CHECKING:
    from slpviz.diagnostics.comparing import Comparison

_ADVICE_ON_MANY = "To see which of several texts are alike, use `slpviz distances`."
_MAX_EXCERPTS_BELOW_GRAMMARS = 20  # more would push the grammars' figures out of the terminal


class _Input(NamedTuple):
    source: Source
    content: SLP | PlainText


def compare(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE...", help="Two plain files, or grammars.")
    ] = None,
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
    symbols: Symbols = None,
    encoding: Encoding = None,
) -> None:
    """List what changed between two texts, or compare grammars. Exits with 1 if the texts differ."""
    common.reject_json_with_csv(as_json, as_csv)
    files = files or []
    inputs = _read_inputs(files, ReadOptions(symbols, encoding=encoding, format=format), text is not None)
    plain_files = [name for name, (_, content) in inputs.items() if isinstance(content, PlainText)]
    if plain_files:
        options_for_grammars = {"--text": text, "-q": q, "--start": start, "--bounds": bounds or None}
        _check_use_with_text(len(inputs), plain_files[0], options_for_grammars)
        _compare_texts(inputs, as_json, as_csv)
    else:
        grammars = {name: content for name, (_, content) in inputs.items() if isinstance(content, SLP)}
        if (original := common.original_text(text, files)) is not None:
            grammars |= _compress_with_each(original, grammars)
        _compare_grammars(grammars, q, start, bounds, as_json, as_csv)


def _read_inputs(files: list[str], options: ReadOptions, expects_grammars: bool) -> dict[str, _Input]:
    """Return the inputs by file name. A name that comes again is followed by its number in the list."""
    from slpviz.diagnostics.compared_texts import open_compared

    if files.count("-") > 1:
        raise SlpError("only one of the files can come from standard input")
    if folder := next((file for file in files if file_sets.is_file_set([file])), None):
        raise SlpError(f"{folder} is a folder, and compare takes files. {_ADVICE_ON_MANY}")
    sources = [common.open_source_for(file, options) for file in files]
    opened = {index: open_input(source, options) for index, source in enumerate(sources) if source.data}
    has_text = any(isinstance(each.content, PlainText) for each in opened.values())
    is_beside_text = (has_text or not opened) and not expects_grammars and options.format is None
    inputs: dict[str, _Input] = {}
    for index, (file, source) in enumerate(zip(files, sources, strict=True)):
        if index not in opened or (opened[index].doubt and is_beside_text):
            opened[index] = open_compared(source, options, is_beside_text)
        common.report_opened([file], opened[index], options)
        name = f"{file} ({index + 1})" if file in inputs else file
        inputs[name] = _Input(source, common.checked_input(source, opened[index].content, options))
    return inputs


def _check_use_with_text(
    input_count: int, plain_file: str, options_for_grammars: Mapping[str, object]
) -> None:
    """Raise `SlpError` unless the command line asks for what changed between two texts, and for nothing else."""
    for option, value in options_for_grammars.items():
        if value is not None:
            raise SlpError(
                f"{option} is for comparing grammars, and {plain_file} is a plain file. "
                "A text to compress and compare with goes after --text."
            )
    if input_count == 1:
        raise SlpError(
            f"{plain_file} is a plain file; give a second one to see what changed. "
            "To compare its grammars from every compressor, put it after --text."
        )
    if input_count > 2:
        raise SlpError(
            f"compare lists the changes between two texts, but there are {input_count} files, "
            f"and {plain_file} is no grammar. {_ADVICE_ON_MANY}"
        )


def _compare_texts(inputs: dict[str, _Input], as_json: bool, as_csv: bool) -> None:
    """Print what changed between two inputs, of which one may be a grammar."""
    from slpviz.diagnostics.compared_texts import read_like
    from slpviz.mining.changes import listing
    from slpviz.mining.changes.comparing import compare_texts, text_of
    from slpviz.mining.changes.tokens import NamedText

    grammar = next((content for _, content in inputs.values() if isinstance(content, SLP)), None)
    texts = []
    for file, (source, content) in inputs.items():
        name = "standard input" if file == "-" else on_one_line(file)
        if isinstance(content, SLP):
            texts.append(text_of(name, content))
        else:
            texts.append(NamedText(name, content if grammar is None else read_like(grammar, content, source)))
    comparison = compare_texts(*texts)
    if as_json:
        streams.write_json(
            {"same_text": comparison.is_same, "names": list(inputs), **listing.as_record(comparison)}
        )
    elif as_csv:
        streams.write_lines(listing.csv_lines(comparison))
        if not comparison.is_complete or not comparison.are_versions:
            streams.say(
                f"note: {' '.join(listing.sentences(comparison))} The last row covers what is not listed."
            )
    else:
        streams.write_lines(itertools.chain(listing.sentences(comparison), listing.text_lines(comparison)))
    if grammar is None and not comparison.for_people.are_versions and not as_json and not as_csv:
        streams.say("note: `slpviz distinctive` lists the phrases that tell two such texts apart.")
    if grammar is not None and not comparison.is_same:
        streams.say(
            "note: if the grammar should derive that text, `slpviz check --against` looks for the cause."
        )
    raise typer.Exit(0 if comparison.is_same else EXIT_FAULT_FOUND)


def _compare_grammars(
    grammars: dict[str, SLP], q: str | None, start: str | None, bounds: bool, as_json: bool, as_csv: bool
) -> None:
    from slpviz.diagnostics import comparing, comparison_table
    from slpviz.mining.bounds import bounds as bounds_of

    gram_lengths = comparing.DEFAULT_QS if q is None else common.parse_qs(q)
    if len(grammars) == 1 and as_csv:  # a table's row needs nothing to be compared with
        [(name, slp)] = grammars.items()
        summary = comparing.summarize(name, slp, gram_lengths, bounds_of(slp) if bounds else None)
        streams.write_lines(comparison_table.csv_lines([summary], with_grams=q is not None))
        return
    if len(grammars) < 2:
        raise SlpError(
            "give two plain files, two grammars or more, or a text to compress with --text. "
            "--csv prints the figures of just one grammar."
        )
    start_position = None if start is None else parse_integer(start, "--start")
    result = comparing.compare(grammars, gram_lengths, start=start_position, bounds=bounds)
    if as_json:
        streams.write_json(_comparison_record(result) | _changes_record(grammars, result))
    elif as_csv:
        streams.write_lines(comparison_table.csv_lines(result.grammars, with_grams=q is not None))
        if not result.same_text:
            streams.say("note: the texts differ; the column first_difference says where.")
    else:
        streams.write_lines([str(result)])
        streams.write_lines(_changes_lines(grammars, result))
    raise typer.Exit(0 if result.same_text else EXIT_FAULT_FOUND)


def _changes_lines(grammars: dict[str, SLP], result: "Comparison") -> Iterator[str]:
    """Yield the section on what changed, if there are just two grammars and their texts differ."""
    from slpviz.diagnostics.compared_texts import compare_texts_of
    from slpviz.mining.changes import listing

    if result.same_text or len(grammars) > 2:
        return
    yield ""
    try:
        comparison = compare_texts_of(grammars)
    except LimitError as error:
        yield f"Note: {error}"
        return
    yield "What changed in the text:"
    yield from listing.sentences(comparison)
    yield from listing.text_lines(comparison, _MAX_EXCERPTS_BELOW_GRAMMARS)


def _changes_record(grammars: dict[str, SLP], result: "Comparison") -> dict[str, Any]:
    """Return the JSON fields on what changed. The changes are null where they are not known."""
    from slpviz.diagnostics.compared_texts import compare_texts_of
    from slpviz.mining.changes import listing

    if result.same_text:
        return {"changes": []}
    if len(grammars) == 2:
        try:
            return listing.as_record(compare_texts_of(grammars))
        except LimitError as error:
            streams.say(f"note: {error}")
    return {"changes": None}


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

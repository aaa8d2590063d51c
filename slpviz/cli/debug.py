"""`slpviz check`, `compare` and `report`: the commands that examine grammars."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slpviz.cli import common, outputs, streams
from slpviz.cli.common import (
    EXIT_FAULT_FOUND,
    Algorithm,
    Csv,
    Encoding,
    Expect,
    File,
    Format,
    Input,
    Json,
    Output,
    Q,
    Records,
    Symbols,
)
from slpviz.formats.opening import ReadOptions
from slpviz.grammar import SLP, Grammar
from slpviz.grammar.plain_text import PlainText
from slpviz.support.data_files import for_json
from slpviz.support.errors import SlpError
from slpviz.support.integers import parse_integer

if TYPE_CHECKING:
    from slpviz.diagnostics.comparing import Comparison

Against = Annotated[str | None, typer.Option(metavar="TEXTFILE", help="The original text, to compare with.")]
WithBounds = Annotated[
    bool, typer.Option("--bounds", help="Set the size beside delta and z, which no grammar beats.")
]


def check(
    file: File,
    against: Against = None,
    expect: Expect = None,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    q: Annotated[str, typer.Option("-q", metavar="Q", help="The length of the missed repeats shown.")] = "8",
    bounds: WithBounds = False,
    as_json: Json = False,
    format: Format = None,
) -> None:
    """Find what is broken, wrong or wasteful in a grammar. Exits with 1 on a fault."""
    from slpviz.diagnostics import checking, results

    original = _original_text(against, [file])
    gram_length = common.parse_q(q)
    advice = "The grammar comes first, and the text after --against." if against else ""
    with common.advising_if_no_grammar(advice):
        result = checking.examine(
            lambda: common.read_written(file, format), original, expect, strict, gram_length, bounds
        ).result
    if as_json:
        streams.write_json(results.as_record(result))
    else:
        streams.write_lines([str(result)])
    raise typer.Exit(0 if result.ok else EXIT_FAULT_FOUND)


def _original_text(text_file: str | None, grammar_files: list[str]) -> Path | bytes | None:
    """Return the original's path, or its content if it comes from standard input, or None if there is none.

    `grammar_files` are the command's other inputs. They cannot come from standard input as well.
    """
    if text_file is None:
        return None
    if text_file == "":
        raise SlpError("the name of the text's file is empty")
    if text_file != "-":
        return Path(text_file)
    if "-" in grammar_files:
        raise SlpError("the grammar and the text cannot both come from standard input")
    return common.read_bytes(text_file)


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
    original = _original_text(text, files or [])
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


def report(
    file: Input,
    output: Output,
    q: Q = "3",
    against: Against = None,
    expect: Expect = None,
    worksheet: Annotated[
        bool, typer.Option("--worksheet", help="Write questions, and OUT-key.html.")
    ] = False,
    seed: Annotated[int, typer.Option(help="Which questions the worksheet asks.")] = 1,
    interactive: Annotated[
        bool, typer.Option("--interactive", help="Write the app's stages and lesson, for use with no server.")
    ] = False,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    format: Format = None,
    algorithm: Algorithm = None,
) -> None:
    """Write one HTML file: a report, a worksheet, or the app itself."""
    gram_length = common.parse_q(q)
    outputs.protect_inputs([output], grammar=file, text=against)
    if interactive and (worksheet or against or expect):
        raise SlpError("--interactive does not go with --worksheet, --against or --expect")
    options = ReadOptions(symbols, records, encoding, format, algorithm)
    if interactive:
        _write_offline_page(file, options, output, gram_length)
    elif worksheet:
        _write_worksheet(file, options, output, gram_length, seed)
    else:
        _write_report(file, options, output, gram_length, against, expect)


def _write_offline_page(file: str, options: ReadOptions, output: str, q: int) -> None:
    from slpviz import report as pages

    content = common.read_input(file, options)
    if isinstance(content, PlainText):
        slp, algorithm = common.compressed(content, options.algorithm)
        page = pages.interactive(Path(file).name, slp, q, algorithm)
    else:
        page = pages.interactive(Path(file).name, content, q)
    outputs.write({output: page.html})
    streams.say(page.summary)


def _write_worksheet(file: str, options: ReadOptions, output: str, q: int, seed: int) -> None:
    """Write the questions to `output`, and the answers to a second file beside it."""
    from slpviz import report as pages
    from slpviz.lesson import Lesson

    key_file = outputs.companion_name(output, "-key", pages.is_answer_key)
    outputs.protect_inputs([key_file], grammar=file)
    lesson = Lesson(common.read_input_as_slp(file, options), q, seed)
    title = Path(file).name
    questions = pages.worksheet(title, lesson, with_answers=False)
    answers = pages.worksheet(title, lesson, with_answers=True)
    outputs.write({output: questions, key_file: answers})
    streams.say(" ".join([*lesson.notes, f"The answers are in {key_file}."]))


def _write_report(
    file: str, options: ReadOptions, output: str, q: int, against: str | None, expect: str | None
) -> None:
    from slpviz import report as pages
    from slpviz.diagnostics.checking import examine

    original = _original_text(against, [file])
    algorithm = ""  # it stays empty for a grammar

    def read() -> Grammar:
        """Return the file's grammar, or make one of a plain file. `examine` reports a fault that this raises."""
        nonlocal algorithm
        _, content = common.open_any(file, options)
        if not isinstance(content, PlainText):
            return content
        if against is not None:  # most likely the two files have changed places
            raise SlpError(
                "--against compares a grammar with its text, and the first file is a plain one. "
                "The grammar comes first, and the text after --against."
            )
        slp, algorithm = common.compressed(content, options.algorithm)
        return slp.written

    examined = examine(read, original, expect, strict=False, q=q)
    outputs.write({output: pages.grammar_report(Path(file).name, examined, algorithm)})

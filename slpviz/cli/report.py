"""`slpviz report`, which writes a report, a worksheet or the offline page."""

from typing import Annotated

import typer

from slpviz.cli import common, outputs, streams
from slpviz.cli.common import Against, Algorithm, Encoding, Expect, Format, Input, Output, Q, Records, Symbols
from slpviz.formats import file_sets
from slpviz.formats.opening import ReadOptions
from slpviz.grammar import Grammar
from slpviz.grammar.plain_text import PlainText
from slpviz.support.errors import SlpError


def report(
    files: Input,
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
    outputs.protect_inputs([output], inputs=files, text=against)
    if interactive and (worksheet or against or expect):
        raise SlpError("--interactive does not go with --worksheet, --against or --expect")
    options = ReadOptions(symbols, records, encoding, format, algorithm)
    if interactive:
        _write_offline_page(files, options, output, gram_length)
    elif worksheet:
        _write_worksheet(files, options, output, gram_length, seed)
    else:
        _write_report(files, options, output, gram_length, against, expect)


def _write_offline_page(files: list[str], options: ReadOptions, output: str, q: int) -> None:
    from slpviz import report as pages

    content = common.read_input(files, options)
    if isinstance(content, PlainText):
        slp, algorithm = common.compressed(content, options.algorithm)
        page = pages.interactive(file_sets.name_of(files), slp, q, algorithm)
    else:
        page = pages.interactive(file_sets.name_of(files), content, q)
    outputs.write({output: page.html})
    streams.say(page.summary)


def _write_worksheet(files: list[str], options: ReadOptions, output: str, q: int, seed: int) -> None:
    """Write the questions to `output`, and the answers to a second file beside it."""
    from slpviz import report as pages
    from slpviz.lesson import Lesson

    key_file = outputs.companion_name(output, "-key", pages.is_answer_key)
    outputs.protect_inputs([key_file], inputs=files)
    lesson = Lesson(common.read_input_as_slp(files, options), q, seed)
    title = file_sets.name_of(files)
    questions = pages.worksheet(title, lesson, with_answers=False)
    answers = pages.worksheet(title, lesson, with_answers=True)
    outputs.write({output: questions, key_file: answers})
    streams.say(" ".join([*lesson.notes, f"The answers are in {key_file}."]))


def _write_report(
    files: list[str], options: ReadOptions, output: str, q: int, against: str | None, expect: str | None
) -> None:
    from slpviz import report as pages
    from slpviz.diagnostics.checking import examine

    original = common.original_text(against, files)
    algorithm = ""  # it stays empty for a grammar

    def read() -> Grammar:
        """Return the file's grammar, or make one of a plain file. `examine` reports a fault that this raises."""
        nonlocal algorithm
        _, content = common.open_any(files, options)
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
    outputs.write({output: pages.grammar_report(file_sets.name_of(files), examined, algorithm)})

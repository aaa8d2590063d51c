"""The arguments that several commands share, and the reading of what they name. A file "-" is standard input."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from slpviz import formats
from slpviz.cli import streams
from slpviz.formats import file_sets, opening, source, texts
from slpviz.formats.opening import ReadOptions
from slpviz.grammar import SLP, Grammar, to_slp
from slpviz.grammar.plain_text import PlainText
from slpviz.stages.boundaries import checked_q
from slpviz.support import limits
from slpviz.support.errors import GrammarError, SlpError
from slpviz.support.integers import parse_integer

File = Annotated[str, typer.Argument(metavar="FILE", help="A grammar file, or - for standard input.")]
Input = Annotated[
    list[str],
    typer.Argument(
        metavar="INPUT",
        help="A plain file or a grammar, or - for standard input. Several files, or a folder, are one collection.",
    ),
]
Format = Annotated[
    str | None,
    typer.Option(
        "--format", metavar="NAME", help="A grammar's format or binary layout, if it is not detected."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Canonical = Annotated[
    bool, typer.Option("--canonical", help="Count a k-mer of DNA together with its reverse complement.")
]
Q_HELP = "The length of the q-grams, which are the strings of Q symbols in a row."
Q = Annotated[str, typer.Option("-q", metavar="Q", help=Q_HELP)]
Output = Annotated[str, typer.Option("-o", "--output", help="The file to write, or - for standard output.")]
Symbols = Annotated[
    str | None,
    typer.Option(
        metavar="MODE", help="Read a plain file as characters, words, bytes, dna or sequence (RNA, protein)."
    ),
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="A plain file's encoding, such as shift_jis or cp1251.")
]
Against = Annotated[str | None, typer.Option(metavar="TEXTFILE", help="The original text, to compare with.")]
Expect = Annotated[
    str | None, typer.Option(help="repair, repair-overlapping or sequitur: check that family's invariants.")
]
Records = Annotated[
    str | None,
    typer.Option(metavar="lines", help="Keep the lines of a plain file apart, so that nothing spans two."),
]
Algorithm = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="A plain file's compressor: by default repair, or quick for a long one."
    ),
]

EXIT_FAULT_FOUND = 1  # the status of `check`, `compare` and `test` when they find what they look for
_MAX_Q_VALUES = 10_000  # so that a range such as 2-10^9 is refused, and not listed


def open_source(file: str) -> source.Source:
    """Read a file for one of the readers in `formats`."""
    if file == "-":
        return source.from_stream(streams.standard_input(), "standard input")
    return source.from_path(Path(file))


def open_source_for(file: str, options: ReadOptions) -> source.Source:
    """Read a file for `open_input`. With --symbols, the mode decides whether it is unpacked, since bytes are not."""
    return open_source(file) if options.symbols is None else source.Source(_name_of(file), read_bytes(file))


def open_sources(files: list[str]) -> source.Source | file_sets.FileSet:
    """Read the files that an `Input` names."""
    if file_sets.is_file_set(files):
        return file_sets.of_paths(files, lambda: read_bytes("-"))
    return open_source(files[0])


def read_bytes(file: str) -> bytes:
    """Return the content of a file that is no grammar, exactly as it is."""
    if file == "-":
        return source.read_all(streams.standard_input(), "the text")
    return source.read_file(Path(file))


def original_text(text_file: str | None, grammar_files: list[str]) -> Path | bytes | None:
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
    return read_bytes(text_file)


def read_text(file: str, symbols: str, records: str | None, encoding: str | None) -> PlainText:
    """Read a file as a text, whatever it looks like, and print the notices about it."""
    text = texts.read_text(read_bytes(file), _name_of(file), symbols, records, encoding)
    for notice in text.notices:
        streams.say(f"notice: {notice}")
    return text


def _name_of(file: str) -> str:
    return "standard input" if file == "-" else file


def read_written(file: str, format: str | None, opened: source.Source | None = None) -> Grammar:
    """Return the grammar as it was written, which may be broken, and say which format was detected.

    A caller that has already opened the file passes it as `opened`, since a pipe cannot be read twice.
    """
    grammar = formats.read(opened or open_source(file), format)
    if format is None and grammar.format != "slp":
        streams.say(f"{file}: read as {grammar.format}")
    return grammar


def read_slp(file: str, format: str | None, opened: source.Source | None = None) -> SLP:
    """Read a grammar that must be valid, and print the notices about it. `opened` is the file, if already read."""
    return _checked_slp(read_written(file, format, opened))


def _checked_slp(grammar: Grammar) -> SLP:
    slp = to_slp(grammar)
    for notice in slp.notices:
        streams.say(notice)
    return slp


def open_any(
    files: list[str], options: ReadOptions
) -> tuple[source.Source | file_sets.FileSet, Grammar | PlainText]:
    """Read an input as whatever it is, say how if that was detected, and print the notices about a text.

    Return its files too. A grammar may be broken.
    """
    opened_file = open_sources(files) if file_sets.is_file_set(files) else open_source_for(files[0], options)
    opened = opening.open_input(opened_file, options)
    report_opened(files, opened, options)
    return opened_file, opened.content


def report_opened(files: list[str], opened: opening.OpenedInput, options: ReadOptions) -> None:
    """Say how an input was read, if that was detected, and print the notices about a text."""
    if options.symbols is None and options.format is None:
        _say_how_it_was_read(files[0] if len(files) == 1 else file_sets.name_of(files), opened)
    for notice in opened.notices:
        if notice != opened.doubt:
            streams.say(f"notice: {notice}")


def _say_how_it_was_read(file: str, opened: opening.OpenedInput) -> None:
    content = opened.content
    if isinstance(content, PlainText):
        line = f"{_name_of(file)}: read as {opened.description}"
    elif opened.doubt:
        line = f"{file}: read as {content.format}, a format of grammars"
    elif content.format != "slp":
        line = f"{file}: read as {content.format}"
    else:
        return
    streams.say(f"{line}. {opened.doubt}" if opened.doubt else line)


def read_input(files: list[str], options: ReadOptions) -> SLP | PlainText:
    """Read a plain file, a collection, or a grammar that must be valid. Say how it was read, and print the notices."""
    return checked_input(*open_any(files, options), options)


def checked_input(
    opened_file: source.Source | file_sets.FileSet, content: Grammar | PlainText, options: ReadOptions
) -> SLP | PlainText:
    """Return a text as it is, and a grammar as an SLP. The error about a broken one says how to read it as a text."""
    if isinstance(content, PlainText):
        return content
    try:
        return _checked_slp(content)
    except GrammarError as error:
        if options.format is not None:
            raise
        raise opening.with_text_advice(error, opened_file) from None


def read_input_as_slp(files: list[str], options: ReadOptions) -> SLP:
    """Like `read_input`, but compress what is not a grammar."""
    content = read_input(files, options)
    return compressed(content, options.algorithm).slp if isinstance(content, PlainText) else content


class Compressed(NamedTuple):
    slp: SLP
    algorithm: str


def compressed(text: PlainText, algorithm: str | None) -> Compressed:
    """Make the grammar that a command works on when it is given a plain file. None lets the text's length choose."""
    from slpviz import compressors

    if algorithm is None:
        algorithm = compressors.default_algorithm(text)
        if algorithm == "quick":
            streams.say(f"notice: {compressors.QUICK_NOTICE}")
    return Compressed(compressors.compress_text(text, algorithm), algorithm)


@contextmanager
def advising_if_no_grammar(advice: str) -> Iterator[None]:
    """Add `advice`, unless it is empty, to the error that a file is no grammar.

    This is for commands that take both grammars and texts, which are easily put in each other's place.
    """
    try:
        yield
    except GrammarError as error:
        if error.finding.code != "not-a-grammar" or not advice:
            raise
        raise SlpError(f"{error} {advice}") from None


def parse_q(typed: str) -> int:
    return checked_q(parse_integer(typed, "q", limits.LENGTH_DIGITS.value))


def parse_qs(typed: str) -> list[int]:
    """Parse a list of values and ranges of q.

    >>> parse_qs("2,5-7")
    [2, 5, 6, 7]
    """
    qs: list[int] = []
    for part in typed.split(","):
        # A dash at the very start is a minus sign, and makes no range.
        if bounds := re.fullmatch(r"(\s*[^-\s].*?)[-–](.*)", part):
            low, high = parse_q(bounds[1]), parse_q(bounds[2])
        else:
            low = high = parse_q(part)
        if high < low or len(qs) + (high - low + 1) > _MAX_Q_VALUES:
            raise SlpError(
                f"a range of q must rise, and there can be at most {_MAX_Q_VALUES:,} values: {part.strip()}"
            )
        qs += range(low, high + 1)
    return qs


def reject_json_with_csv(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise SlpError("choose --json or --csv, not both")

"""What the commands share: their common arguments, and reading what those name."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from slpviz import formats
from slpviz.cli import streams
from slpviz.formats import source, texts
from slpviz.grammar import SLP, Grammar, to_slp
from slpviz.grammar.plain_text import PlainText
from slpviz.stages.boundaries import checked_q
from slpviz.support import limits
from slpviz.support.errors import GrammarError, SlpError
from slpviz.support.integers import parse_integer

File = Annotated[str, typer.Argument(metavar="FILE", help="A grammar file, or - for standard input.")]
Format = Annotated[
    str | None, typer.Option("--format", help="The format, or a layout like u32,count,rules,start.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Q = Annotated[str, typer.Option("-q", metavar="Q", help="The length of the q-grams.")]
Output = Annotated[str, typer.Option("-o", "--output", help="The file to write, or - for standard output.")]
Symbols = Annotated[str | None, typer.Option(help="Read a plain file as bytes, characters, words or dna.")]
Records = Annotated[
    str | None, typer.Option(metavar="lines", help="Each line is a record, which no q-gram leaves.")
]

_MOST_QS = 10_000


def source_of(file: str) -> source.Source:
    if file == "-":
        return source.from_stream(streams.standard_input(), "standard input")
    return source.from_path(Path(file))


def read_plain(file: str) -> bytes:
    """A file that is no grammar, exactly as it is."""
    return (
        source.read_all(streams.standard_input(), "the text") if file == "-" else source.read_file(Path(file))
    )


def read_text(file: str, symbols: str, records: str | None) -> PlainText:
    text = texts.read_text(read_plain(file), "standard input" if file == "-" else file, symbols, records)
    for notice in text.notices:
        streams.say(f"notice: {notice}")
    return text


def read_written(file: str, format: str | None, opened: source.Source | None = None) -> Grammar:
    """The grammar as written, which may be broken. Says which format it was taken for."""
    grammar = formats.read(opened or source_of(file), format)
    if format is None and grammar.format != "slp":
        streams.say(f"{file}: read as {grammar.format}")
    return grammar


def read_slp(file: str, format: str | None, opened: source.Source | None = None) -> SLP:
    slp = to_slp(read_written(file, format, opened))
    for notice in slp.notices:
        streams.say(notice)
    return slp


@contextmanager
def if_no_grammar(advice: str) -> Iterator[None]:
    """For a command that takes both grammars and texts, which are easily put in each other's place."""
    try:
        yield
    except GrammarError as error:
        if error.finding.code != "not-a-grammar" or not advice:
            raise
        raise SlpError(f"{error} {advice}") from None


def parse_q(typed: str) -> int:
    return checked_q(parse_integer(typed, "q", limits.LENGTH_DIGITS.value))


def parse_qs(typed: str) -> list[int]:
    """
    >>> parse_qs("2,5-7")
    [2, 5, 6, 7]
    """
    qs: list[int] = []
    for part in typed.split(","):
        first, last = (
            span.groups() if (span := re.fullmatch(r"(\s*[^-\s].*?)[-–](.*)", part)) else (part, part)
        )
        low, high = parse_q(first), parse_q(last)
        if not 0 <= high - low < _MOST_QS - len(qs):
            raise SlpError(
                f"a range of q must rise, and there can be at most {_MOST_QS:,} values: {part.strip()}"
            )
        qs += range(low, high + 1)
    return qs


def one_of_json_and_csv(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise SlpError("choose --json or --csv, not both")

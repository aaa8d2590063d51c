"""What the commands share: their common arguments, reading a grammar, and the two output streams."""

import json
import os
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

from slpviz.cli.progress_bar import progress_bar
from slpviz.grammar import SLP, Grammar, to_slp
from slpviz.stages.boundaries import checked_q
from slpviz.support.errors import SlpError
from slpviz.support.integers import parse_integer
from slpviz.support.visible import printable

File = Annotated[str, typer.Argument(metavar="FILE", help="A grammar file, or - for standard input.")]
Format = Annotated[str | None, typer.Option("--format", help="The file's format, instead of detecting it.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Q = Annotated[str, typer.Option("-q", metavar="Q", help="The length of the q-grams.")]
Output = Annotated[str, typer.Option("-o", "--output", help="The file to write, or - for standard output.")]

_MOST_QS = 10_000


def read_written(file: str, format: str | None) -> Grammar:
    """The grammar as written, which may be broken. Says which format it was taken for."""
    from slpviz import formats

    if file == "-":
        grammar = formats.read_stream(sys.stdin.buffer, "standard input", format)
    else:
        grammar = formats.read_path(file, format)
    if format is None and grammar.format != "slp":
        say(f"{file}: read as {grammar.format}")
    return grammar


def read_slp(file: str, format: str | None) -> SLP:
    slp = to_slp(read_written(file, format))
    for notice in slp.notices:
        say(notice)
    return slp


def parse_q(typed: str) -> int:
    return checked_q(parse_integer(typed, "q"))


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


def protect_inputs(output: str | os.PathLike[str], *inputs: str | None) -> None:
    for name in inputs:
        if name and os.path.exists(name) and os.path.exists(output) and os.path.samefile(name, output):
            raise SlpError(f"{name} is an input; writing over it would lose it")


def one_of_json_and_csv(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise SlpError("choose --json or --csv, not both")


def say(message: str) -> None:
    """A message for the person, on standard error."""
    progress_bar.hide()
    print(printable(message), file=sys.stderr)


def write(pieces: Iterable[bytes]) -> None:
    """Data, on standard output, with no newline translation."""
    for piece in pieces:
        if sys.stdout.isatty():
            progress_bar.hide(for_good=True)
        sys.stdout.buffer.write(piece)
    sys.stdout.buffer.flush()


def write_lines(lines: Iterable[str]) -> None:
    write(f"{printable(line)}\n".encode() for line in lines)


def write_json(value: Any) -> None:
    write_lines([json.dumps(value, indent=2)])


def write_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = ()) -> None:
    """Aligned columns, to the right except those in `left`. No cell is ever cut or wrapped."""
    from rich.cells import cell_len

    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column in left else gap + cell

    write_lines("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in table)

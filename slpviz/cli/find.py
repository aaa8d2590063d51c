"""`slpviz find`, which lists where a string occurs."""

import itertools
import json
from collections.abc import Iterable, Iterator
from typing import Annotated

import typer

from slpviz.cli import common, streams
from slpviz.cli.common import File, Format, Json
from slpviz.grammar import SLP
from slpviz.grammar.query import parse_query
from slpviz.grammar.records import RecordIndex
from slpviz.mining.places import Places
from slpviz.support import limits
from slpviz.support.data_files import in_pieces
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted, parse_integer
from slpviz.support.visible import on_one_line

_DEFAULT_LIMIT = 10**6  # a small grammar's text can have more occurrences than could ever be listed
_POSITIONS_PER_BATCH = 1 << 16  # records are looked up a batch at a time, which trades memory for speed


def find(
    file: File,
    text: Annotated[
        str,
        typer.Argument(metavar="TEXT", help="Of any length. It may be pasted from a table, marks and all."),
    ],
    limit: Annotated[
        str | None, typer.Option(metavar="K", help=f"List only the first K; by default {_DEFAULT_LIMIT:,}.")
    ] = None,
    as_json: Json = False,
    format: Format = None,
) -> None:
    """List where a string occurs, and count it."""
    max_listed = _DEFAULT_LIMIT if limit is None else parse_integer(limit, "--limit")
    if max_listed < 0:
        raise SlpError("--limit must be at least 0")
    slp = common.read_slp(file, format)
    places = Places.of_query(slp, text)
    listed_count = min(max_listed, places.count)
    limits.OUTPUT_SYMBOLS.check(listed_count, "the list of places has", "Lower --limit.")
    positions = itertools.islice(places, listed_count)

    summary = counted(places.count, "occurrence")
    if 0 < listed_count < places.count:
        summary += f"; the first {listed_count:,} are listed"
    streams.say(summary)
    if not slp.alphabet.separator and set(parse_query(text, slp)) & set(slp.barriers):
        streams.say(
            "notice: nothing is found across a record's end, nor in DNA over a letter other than A, C, G and T"
        )

    if as_json:
        streams.write(in_pieces(_places_as_json(slp, places, listed_count)))
    elif slp.record_index:
        lines = (
            f"{position}\t{on_one_line(str(label))}\t{offset}\n"
            for position, (label, offset) in _locate_in_records(slp.record_index, positions)
        )
        streams.write(in_pieces(lines))
    else:
        streams.write_lines(map(str, positions))


def _places_as_json(slp: SLP, places: Places, listed_count: int) -> Iterator[str]:
    """Yield the JSON of `find` bit by bit, since the lists may be too long to hold in memory."""
    yield f'{{"count": {places.count}, "positions": ['
    yield from _with_commas(itertools.islice(places, listed_count))
    if slp.record_index:
        yield '], "places": ['
        located = _locate_in_records(slp.record_index, itertools.islice(places, listed_count))
        yield from _with_commas(
            json.dumps({"record": label, "offset": offset}) for _, (label, offset) in located
        )
    yield "]}\n"


def _with_commas(items: Iterable[object]) -> Iterator[str]:
    separator = ""
    for item in items:
        yield f"{separator}{item}"
        separator = ", "


def _locate_in_records(
    index: RecordIndex, positions: Iterator[int]
) -> Iterator[tuple[int, tuple[str | int, int]]]:
    """Pair each position with its record's label and its place in that record."""
    while batch := list(itertools.islice(positions, _POSITIONS_PER_BATCH)):
        yield from zip(batch, index.places(batch), strict=True)

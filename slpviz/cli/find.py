"""`slpviz find`, which lists where a string occurs."""

import itertools
import json
from collections.abc import Iterable, Iterator
from typing import Annotated

import typer

from slpviz.cli import common, streams
from slpviz.cli.common import Algorithm, Encoding, Format, Input, Json, Records, Symbols
from slpviz.formats.opening import ReadOptions
from slpviz.grammar import SLP
from slpviz.grammar.case import can_differ_in_case
from slpviz.grammar.lines import has_lines, has_records_with_lines, line_numbers
from slpviz.mining.context import Context, context_of
from slpviz.mining.not_found import has_barrier
from slpviz.mining.places import Places
from slpviz.support import limits, progress
from slpviz.support.data_files import in_pieces
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted, parse_integer
from slpviz.support.visible import on_one_line

_DEFAULT_LIMIT = 10**6  # a small grammar's text can have more occurrences than could ever be listed
# Lines and records are looked up a batch at a time, which trades memory for speed.
_POSITIONS_PER_BATCH = 1 << 16
_CONTEXT_CHARACTERS = 60  # on each side, which shows most lines of code or of a log whole


def find(
    files: Input,
    text: Annotated[
        str,
        typer.Argument(metavar="TEXT", help="Of any length. It may be pasted from a table, marks and all."),
    ],
    ignore_case: Annotated[
        bool, typer.Option("--ignore-case", help="Let upper and lower case match each other.")
    ] = False,
    context: Annotated[
        bool, typer.Option("--context", help="Show each occurrence with its line and the text around it.")
    ] = False,
    limit: Annotated[
        str | None, typer.Option(metavar="K", help=f"List only the first K; by default {_DEFAULT_LIMIT:,}.")
    ] = None,
    as_json: Json = False,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    format: Format = None,
    algorithm: Algorithm = None,
) -> None:
    """List where a string occurs, and count it."""
    max_listed = _DEFAULT_LIMIT if limit is None else parse_integer(limit, "--limit")
    if max_listed < 0:
        raise SlpError("--limit must be at least 0")
    slp = common.read_input_as_slp(files, ReadOptions(symbols, records, encoding, format, algorithm))
    places = Places.of_query(slp, text, ignore_case)
    listed_count = min(max_listed, places.count)
    limits.OUTPUT_SYMBOLS.check(listed_count, "the list of places has", "Lower --limit.")

    summary = counted(places.count, "occurrence")
    if 0 < listed_count < places.count:
        summary += f"; the first {listed_count:,} are listed"
    streams.say(summary)
    if not places.count:
        _say_what_would_help(slp, text, ignore_case)

    if as_json:
        streams.write(in_pieces(_as_json(slp, places, listed_count, context)))
    elif context or slp.record_index:
        streams.write(in_pieces(_as_rows(slp, places, listed_count, context)))
    else:
        streams.write_lines(map(str, itertools.islice(places, listed_count)))


def _say_what_would_help(slp: SLP, text: str, ignore_case: bool) -> None:
    if has_barrier(slp, text):
        streams.say(
            "notice: nothing is found across a record's end, nor in DNA over a letter other than A, C, G and T"
        )
    elif not ignore_case and can_differ_in_case(slp):
        count = Places.of_query(slp, text, ignore_case=True).count
        if count:
            streams.say(f"notice: --ignore-case finds {counted(count, 'occurrence')}")


def _batches(places: Places, listed_count: int) -> Iterator[list[int]]:
    """Yield the first `listed_count` positions, in lists of a bounded size."""
    for first in range(0, listed_count, _POSITIONS_PER_BATCH):
        yield places.positions(first, min(_POSITIONS_PER_BATCH, listed_count - first))


def _context(slp: SLP, position: int, length: int) -> Context:
    return context_of(slp, position, length, _CONTEXT_CHARACTERS, _CONTEXT_CHARACTERS)


def _as_rows(slp: SLP, places: Places, listed_count: int, with_context: bool) -> Iterator[str]:
    """Yield a row for each occurrence, with tabs between its position, its place and perhaps its context."""
    rows_done = 0
    for batch in _batches(places, listed_count):
        for position, place in zip(batch, _place_cells(slp, batch, with_context), strict=True):
            progress.report("listing the places", rows_done / listed_count)
            rows_done += 1
            cells = [str(position), *place]
            if with_context:
                before, text, after = _context(slp, position, places.length)
                cells.append(f"{before}«{text}»{after}")
            yield "\t".join(cells) + "\n"


def _place_cells(slp: SLP, positions: list[int], with_context: bool) -> list[list[str]]:
    """Return the cells that place each position: its record with the line or offset, or else its line, or none.

    Programs read the rows without a context, so those always have the offset.
    """
    lines = [f"line {line}" for line in line_numbers(slp, positions) or []] if has_lines(slp) else []
    if slp.record_index:
        located = slp.record_index.places(positions)
        goes_by_lines = with_context and has_records_with_lines(slp)
        inside = lines if goes_by_lines else [str(offset) for _, offset in located]
        return [[on_one_line(str(label)), place] for (label, _), place in zip(located, inside, strict=True)]
    return [[line] for line in lines] or [[] for _ in positions]


def _as_json(slp: SLP, places: Places, listed_count: int, with_context: bool) -> Iterator[str]:
    """Yield the JSON of `find` bit by bit, since the lists may be too long to hold in memory."""
    yield f'{{"count": {places.count}, "positions": '
    yield from _json_list(itertools.islice(places, listed_count))
    if index := slp.record_index:
        yield ', "places": '
        yield from _json_list(
            json.dumps({"record": label, "offset": offset})
            for batch in _batches(places, listed_count)
            for label, offset in index.places(batch)
        )
    yield ', "lines": '
    if slp.line_index:
        batches = _batches(places, listed_count)
        yield from _json_list(line for batch in batches for line in line_numbers(slp, batch) or [])
    else:
        yield "null" if slp.length else "[]"
    if with_context:
        yield ', "contexts": '
        yield from _json_list(
            json.dumps(_context(slp, position, places.length)._asdict())
            for _, position in zip(
                progress.steps("listing the places", range(listed_count)), places, strict=False
            )
        )
    yield "}\n"


def _json_list(items: Iterable[object]) -> Iterator[str]:
    """Yield a list in JSON, whose items are integers or are JSON already."""
    yield "["
    separator = ""
    for item in items:
        yield f"{separator}{item}"
        separator = ", "
    yield "]"

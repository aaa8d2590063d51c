"""Counts as JSON and as CSV, in pieces, so that the command can stream what the app offers to download."""

import itertools
import json
from collections.abc import Iterable, Iterator

import numpy as np

from slpviz.counting.counts import Counts
from slpviz.grammar import BYTES, Text
from slpviz.grammar.alphabet import for_json
from slpviz.support import limits, progress
from slpviz.support.visible import visible

Row = tuple[Text, int, int | None]

_ROWS_PER_PIECE = 20_000


def listed(counts: Counts, entries: np.ndarray) -> Iterator[Row]:
    """The rows of these entries, within the limit on output, with progress."""
    limits.OUTPUT_SYMBOLS.check(len(entries) * counts.q, "the q-grams have", "List only the top ones.")

    def pieces() -> Iterator[Iterator[Row]]:
        for begin in range(0, len(entries), _ROWS_PER_PIECE):
            progress.report("writing q-grams", begin / len(entries))
            yield counts.rows(entries[begin : begin + _ROWS_PER_PIECE])

    return itertools.chain.from_iterable(pieces())


def as_json(q: int | None, total: int | None, distinct: int | None, rows: Iterable[Row]) -> Iterator[bytes]:
    """Exact and all ASCII. A byte is the character with its number; integers and words are lists."""
    yield json.dumps({"q": q, "total": total, "distinct": distinct, "grams": []})[:-2].encode()
    lines = (
        f'{"," if number else ""}\n  {{"gram": {json_text(gram)}, "count": {times}, "position": {at or "null"}}}'
        for number, (gram, times, at) in enumerate(rows)
    )
    yield from in_pieces(lines)
    yield b"\n]}\n"


def json_text(text: Text) -> str:
    return json.dumps(for_json(text)).replace("\x7f", "\\u007f")


def as_csv(rows: Iterable[Row]) -> Iterator[bytes]:
    yield b"gram,count,position\n"
    yield from in_pieces(f"{csv_cell(gram)},{times},{at or ''}\n" for gram, times, at in rows)


def csv_cell(gram: Text) -> str:
    """Control characters as marks, and an apostrophe before what a spreadsheet would take for a formula.

    >>> print(csv_cell("=1+1"), csv_cell('a, "b"\\n'), csv_cell(b"a\\xff"))
    "'=1+1" "a, ""b""↵" "a‹FF›"
    """
    text = plain(gram).replace("␣", " ")
    guard = "'" if text.lstrip().startswith(("=", "+", "-", "@", "'", "＝", "＋", "－", "＠")) else ""
    return '"' + guard + text.replace('"', '""') + '"'


def plain(gram: Text) -> str:
    """A q-gram for people to read, as `Alphabet.show` has it."""
    if isinstance(gram, tuple):
        return " ".join(visible(str(symbol)) for symbol in gram)
    text = gram.decode("latin-1") if isinstance(gram, bytes) else gram
    if text.isascii() and text.isprintable():
        return text.replace(" ", "␣")
    return BYTES.show(gram) if isinstance(gram, bytes) else visible(gram)


def in_pieces(lines: Iterable[str], size: int = 1 << 16) -> Iterator[bytes]:
    piece: list[str] = []
    filled = 0
    for line in lines:
        piece.append(line)
        filled += len(line)
        if filled >= size:
            yield "".join(piece).encode()
            piece, filled = [], 0
    yield "".join(piece).encode()

"""A comparison of two texts as the command prints it: for people, as JSON and as CSV."""

import itertools
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

from slpviz.mining.changes import layout, wording
from slpviz.mining.changes.comparing import TextComparison
from slpviz.mining.changes.excerpts import Excerpt, Piece, Row, RowMaker, excerpts, passage_row
from slpviz.mining.changes.tokens import Tokens
from slpviz.support.alignment import Match
from slpviz.support.data_files import csv_cell
from slpviz.support.integers import brief, counted

FIELDS = ("position", "length", "new_position", "new_length")

_MAX_LISTED_PASSAGES = 10  # for people; the shorter ones are mostly stock phrases
_WIDTH = 100  # columns, at which prose is wrapped
_INDENT = "    "
_BRACKETS = (("[-", "-]"), ("{+", "+}"))  # for the old text and the new, as in `git diff --word-diff`


def sentences(comparison: TextComparison) -> list[str]:
    return [wording.summary(comparison), *wording.remarks(comparison)]


def text_lines(comparison: TextComparison, max_excerpts: int | None = None) -> Iterator[str]:
    """Yield the changes for people, or else the longest shared passages. A blank line comes first."""
    comparison = comparison.for_people
    if comparison.passages:
        yield from _passage_lines(comparison)
    all_excerpts = excerpts(comparison)
    if not all_excerpts:
        return
    old, new = comparison.old, comparison.new
    yield ""
    if old.kind == "code":
        yield f"Lines with - are from {old.name}, and all others from {new.name}. Those with + have changed."
    else:
        yield f"[-This-] is only in {old.name}, and {{+this+}} only in {new.name}."
    maker = RowMaker(comparison)
    for number, excerpt in enumerate(all_excerpts[:max_excerpts]):
        if old.has_words or not number:
            yield ""
        if old.kind == "code":
            for _, rows in itertools.groupby(maker.rows(excerpt), lambda row: row.has_changes):
                yield from _code_lines(comparison, list(rows))
        else:
            yield from _inline_lines(comparison, excerpt, *maker.rows(excerpt))
    if max_excerpts is not None and (rest := all_excerpts[max_excerpts:]):
        yield ""
        yield f"… and {counted(sum(len(excerpt.edits) for excerpt in rest), 'more change')}. --json lists all."


def _code_lines(comparison: TextComparison, rows: list[Row]) -> Iterator[str]:
    """Yield rows that follow each other: those with changes first as they were and then as they are, others once."""
    width = len(brief(max(len(comparison.old.line_ends), len(comparison.new.line_ends)) + 1))
    signs = {0: "-", 1: "+"} if rows[0].has_changes else {1: " "}
    for (side, sign), row in itertools.product(signs.items(), rows):
        for line in layout.lines(comparison, side, row.pieces(side)):
            text = "".join(_plain(part) for part in line.parts).expandtabs()
            yield f"{sign} {brief(line.number):>{width}}  {text}".rstrip()


def _plain(part: layout.Part) -> str:
    return f"⟨{part.text}⟩" if part.role in ("moved", "omitted") else part.text


def _flowing(comparison: TextComparison, side: int, pieces: list[Piece]) -> str:
    return "".join(_plain(part) for part in layout.flowing(comparison, side, pieces)).replace("\n", " ")


def _inline_lines(comparison: TextComparison, excerpt: Excerpt, row: Row) -> Iterator[str]:
    """Yield where an excerpt's first change is, and its text with each change in brackets."""
    shown = [[_flowing(comparison, side, pieces) for side, pieces in enumerate(sides)] for sides in row.parts]
    text = shown[0][1].strip(" ")
    for before, change, after in zip(shown[::2], shown[1::2], shown[2::2], strict=False):
        sides = [side for side in (0, 1) if change[side]]  # only these have spaces around the change
        text += " " if any(before[side].endswith(" ") for side in sides) else ""
        text += "".join(change[side].strip(" ").join(_BRACKETS[side]) for side in sides)
        text += " " if any(after[side].startswith(" ") for side in sides) else ""
        text += after[1].strip(" ")
    old, new, first = comparison.old, comparison.new, excerpt.edits[0]
    places = (
        f"{wording.place(old, old.start(first.offset))} → {wording.place(new, new.start(first.new_offset))}"
    )
    if old.has_words:
        yield f"{places}:"
        yield from _wrapped(text)
    else:
        yield f"{places}:  {text}"


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(
        text.strip(), _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT, break_on_hyphens=False
    )


def _passage_lines(comparison: TextComparison) -> Iterator[str]:
    old, new = comparison.old, comparison.new
    for passage in comparison.passages[:_MAX_LISTED_PASSAGES]:
        stretch = old.stretch(passage.offset, passage.end)
        yield ""
        yield (
            f"{wording.size_of(old, stretch)}, at {wording.place(old, stretch.offset)} of {old.name} "
            f"and {wording.place(new, new.start(passage.new_offset))} of {new.name}:"
        )
        _, (shared, _), _ = passage_row(comparison, passage).parts
        yield from _wrapped(_flowing(comparison, 0, shared))
    if rest := comparison.passages[_MAX_LISTED_PASSAGES:]:
        yield ""
        yield f"… and {counted(len(rest), 'shorter passage')}. --json lists all."


def change_rows(comparison: TextComparison) -> list[list[int]]:
    """Return the values of `FIELDS` for each change."""
    return (comparison.changes + np.array([1, 0, 1, 0])).tolist()


def as_record(comparison: TextComparison) -> dict[str, Any]:
    """Return what `compare --json` says of the changes. Positions count from 1, and are in symbols."""
    return {
        "changes": [dict(zip(FIELDS, row, strict=True)) for row in change_rows(comparison)],
        "complete": comparison.is_complete,
        "versions": comparison.are_versions,
        "moved": [_passage_record(comparison, move) for move in comparison.moves],
        "shared": [_passage_record(comparison, passage) for passage in comparison.passages],
        "opposite_strands": comparison.with_other_strand is not None,
    }


def _passage_record(comparison: TextComparison, passage: Match) -> dict[str, int]:
    old = comparison.old.stretch(passage.offset, passage.end)
    new = comparison.new.stretch(passage.new_offset, passage.new_end)
    return dict(zip(FIELDS, (old.offset + 1, old.length, new.offset + 1, new.length), strict=True))


def csv_lines(comparison: TextComparison) -> Iterator[str]:
    """Yield a header, and a line for each change, with its text on both sides."""

    def line_and_text(tokens: Tokens, position: int, length: int) -> tuple[str, str]:
        text = tokens.text.alphabet.decode(tokens.text.symbols[position - 1 :][:length])
        return str(tokens.line_at(position - 1)) if tokens.has_words else "", csv_cell(text)

    yield ",".join([*FIELDS, "line", "new_line", "text", "new_text"])
    for row in change_rows(comparison):
        line, text = line_and_text(comparison.old, *row[:2])
        new_line, new_text = line_and_text(comparison.new, *row[2:])
        yield ",".join([*map(str, row), line, new_line, text, new_text])

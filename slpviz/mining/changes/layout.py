"""Turning the pieces of a row into strings: as flowing text, or for code as numbered lines."""

import re
from typing import NamedTuple

from slpviz.mining.changes import wording
from slpviz.mining.changes.comparing import TextComparison
from slpviz.mining.changes.excerpts import Piece, Role, readable
from slpviz.support.visible import code_mark

_SPACE = re.compile(r"[ \t\n]+")
_SPECIAL_SPACE = re.compile(r"[^\S \t\n]")  # such as a no-break space, which as a change would not be seen


class Part(NamedTuple):
    role: Role
    text: str


class Line(NamedTuple):
    number: int
    parts: list[Part]


def _part(comparison: TextComparison, side: int, piece: Piece) -> Part:
    if piece.role in ("moved", "omitted"):
        return Part(piece.role, wording.note_on(comparison, side, piece))
    text = readable((comparison.old, comparison.new)[side], piece.stretch)
    if piece.role == "marked" and comparison.are_versions:
        text = _SPECIAL_SPACE.sub(lambda space: code_mark(ord(space[0])), text)
    return Part(piece.role, text)


def flowing(comparison: TextComparison, side: int, pieces: list[Piece]) -> list[Part]:
    """Return one text's pieces with single spaces. Only the end of a paragraph stays a newline."""
    parts = [_part(comparison, side, piece) for piece in pieces]
    return [
        Part(role, _SPACE.sub(lambda space: "\n" if space[0].count("\n") > 1 else " ", text))
        for role, text in parts
    ]


def lines(comparison: TextComparison, side: int, pieces: list[Piece]) -> list[Line]:
    """Return one text's pieces, divided at its newlines. `side` is 0 for the old text."""
    tokens = (comparison.old, comparison.new)[side]
    found: list[Line] = []
    for piece in pieces:
        role, text = _part(comparison, side, piece)
        for number, line in enumerate(text.split("\n"), tokens.line_at(piece.stretch.offset)):
            if not found or found[-1].number != number:
                found.append(Line(number, []))
            if line:
                found[-1].parts.append(Part(role, line))
    return found

"""A Sequitur listing cut into rules, whatever its dialect, and whatever editors and web pages did to its blanks.

Only a newline ends a line and only a space a symbol: a CR or a no-break space may be a symbol of the text.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

GAP = re.compile(r" *\t[ \t]*|  +")
_RULE = re.compile(
    r"[ \t]*(?:(?P<uses>[0-9]{1,18})[ \t]+(?=R))?(?P<name>R?[0-9]{1,18}) +(?P<arrow>->|→)(?= |$)"
)
_SUMMARY = re.compile(r"\s*([0-9]{1,18}) symbols, ([0-9]{1,18}) rules [0-9]+ total space\s*")
_FURNITURE = re.compile(r"(?>\s*)(Usage\s+Rule|```\w*|\x1a)?\s*")
_ENTITIES = {"&rarr;": "→", "&crarr;": "↵", "&#8677;": "⇥", "&nbsp;": "\xa0", "<br>": ""}
_PADDED_WIDTH, _MOST_TITLES = 50, 3


class Row(NamedTuple):
    line: int
    name: str
    body: str  # all after the arrow, without blanks at its ends
    trailing: int  # spaces that ended the line
    is_padded: bool  # its last token stands where an expansion does, at column 50 or later
    uses: int | None  # in front of the name


@dataclass
class Listing:
    rows: list[Row] = field(default_factory=list)
    arrow: str = "->"
    titles: list[tuple[int, str]] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)  # lines
    summary: tuple[int, int, int] | None = None  # its line, the symbols and the rules
    has_mixed_ends: bool = False  # so a CR at a line's end may be a symbol
    blanks_changed: bool = False  # so a run of spaces may hide a symbol


def opens_like_one(head: str) -> bool:
    lines = [line for line in head.split("\n")[:20] if not _FURNITURE.fullmatch(line)]
    return any(re.match(r"\s*([0-9]+\s+)?R?0\s+(->|→|&rarr;)", line) for line in lines[: _MOST_TITLES + 1])


def listing_of(text: str) -> Listing:
    listing = Listing()
    if re.search(r"0 &rarr;", text[:4096]):  # the browser version's own HTML
        text = re.sub("|".join(_ENTITIES), lambda entity: _ENTITIES[entity[0]], text)
    if _uses_no_break_spaces_as_blanks(text):
        text, listing.blanks_changed = text.replace("\xa0", " "), True
    else:
        text = re.sub("(?<= )\xa0{2,}", lambda padding: " " * len(padding[0]), text)
    for number, line in enumerate(_lines(text, listing), 1):
        if match := _RULE.match(line):
            content = line.rstrip(" ")
            column = max(content.rfind(" "), content.rfind("\t")) + 1 - match.start("name")
            uses = int(match["uses"]) if match["uses"] else None
            body, trailing = content[match.end() :].removeprefix(" "), len(line) - len(content)
            listing.rows.append(Row(number, match["name"], body, trailing, column >= _PADDED_WIDTH, uses))
            listing.arrow = match["arrow"]
        elif summary := _SUMMARY.fullmatch(line):
            listing.summary = number, int(summary[1]), int(summary[2])
        elif _FURNITURE.fullmatch(line):
            continue
        elif not listing.rows and len(listing.titles) < _MOST_TITLES and not re.search("->|→", line):
            listing.titles.append((number, line.strip()))
        else:
            listing.strays.append(number)
    return listing


def _lines(text: str, listing: Listing) -> list[str]:
    """A CR before a newline belongs to the line's end, unless some rules lack one and the text has CRs."""
    lines = text.split("\n")
    rules = [line for line in lines[:-1] if _RULE.match(line)]
    if all(line.endswith("\r") for line in rules) or not re.search("\r(?!\n)", text):
        listing.has_mixed_ends = any(line.endswith(" \r") for line in rules) and any(
            not line.endswith((" ", "\r")) for line in rules[:1]
        )
        return [line.removesuffix("\r") for line in lines]
    return (text.replace(" \r\n", " \n") if rules[0].endswith(" ") else text).split("\n")


def _uses_no_break_spaces_as_blanks(text: str) -> bool:
    """As a symbol one stands alone, after the arrow, never four in a row, and only in dialects that pad."""
    if "\xa0" not in text or re.search(" \udca0( |$)", text, re.MULTILINE):
        return False
    unpadded = rf"^[ \t]*[1-9][0-9]* ->.{{0,{_PADDED_WIDTH - 8}}}$"
    as_padding = re.search(rf"^[ \t0-9R]*(->|→)?\xa0|( \xa0){{4}} |{unpadded}", text, re.MULTILINE)
    return bool(as_padding) or not re.search(r" \xa0( |\r?$)", text, re.MULTILINE)

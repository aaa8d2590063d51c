"""Noticing a grammar that is too damaged for `detect` to accept, so that it is not counted as a text.

`detect` asks for rules that fit together. A file that is cut short can fail that test, because most of the rules
that are left are then unused. So this module judges by the look of the first lines alone. It never yields a grammar:

>>> find_near_miss(Source("g", b"X1 -> a\\nX2 -> b\\nX3 -> c\\nX4 -> d\\n"))
NearMiss(format='slp', is_certain=True)
>>> find_near_miss(Source("colours", b"1 -> red\\n2 -> green\\n"))
NearMiss(format='slp', is_certain=False)
>>> find_near_miss(Source("notes", b"Buy milk.\\n")) is None
True
"""

import re
import unicodedata
from typing import NamedTuple

from slpviz.formats import excerpts
from slpviz.formats.custom import numbers
from slpviz.formats.custom.ids import FIRST_ID
from slpviz.formats.source import Source
from slpviz.formats.table import FORMATS
from slpviz.formats.tools import mr_repair, plainslp
from slpviz.formats.typed.patterns import STRONG_ARROW

_SHARED_SUFFIXES = (".json", ".cfg")  # most files with these are no grammars
_JSON_OPENING = (
    rb'\s*\{\s*"version"\s*:\s*[0-9]+\s*,\s*"symbols"\s*:\s*"'
    rb'(?:(?:characters|bytes|words|integers|decimals)"|[a-z]*\Z)'
)
# If the opening itself is damaged, slpviz's own first rule is still on the next line.
_JSON_RULE_BELOW_OPENING = rb'[^\n]*\n *\{"name": "[^"\n]*", "side": \['
# What a program writes above its rules, which is still there when the first rules are lost.
_OPENING_BY_FORMAT = {
    "izflare-print": rb"\s*\[(?:Result: g|G)rammar construction\]",
    "json": _JSON_OPENING + b"|" + _JSON_RULE_BELOW_OPENING,
    "sequitur-java": rb"\s*Usage\s+Rule\s+[0-9]+\s+R[0-9]",
    "satcomp": rb'\s*\{"date": "[^"]*", "status": "[^"]*", "algo": "slp-',
}

_CAPITAL_NAME = r"[A-Z](?:_?\d+)?['′]*"  # such as S, X_1 and B′
_MARKDOWN = re.compile(r"^\s*[-*•]\s|`")  # a bullet, and the marks around code
_RULE_WITH_CAPITAL = re.compile(rf"\s*{_CAPITAL_NAME}\s*(?:{STRONG_ARROW})")
_RULE_WITH_ANY_NAME = re.compile(
    rf"\s*[\w<>-]+\s+(?:{STRONG_ARROW})(?:\s|$)"
)  # not C's `p->next`, nor an address
_EQUATION = re.compile(rf"\s*(?:{_CAPITAL_NAME}\s*=|[A-Z]_?\d+\s*:)")  # not `Q:` and `A:`
_EQUATION_OF_NAMES = re.compile(r"\s*([A-Z])_?\d+\s*=\s*\1_?\d+\s*\1_?\d")  # such as X5 = X3 X4
_SEQUITUR_START = re.compile(rf"\s*0 (?:{STRONG_ARROW}) (?:\S+ )*?1 \S")  # the start rule, which uses rule 1

_MIN_NUMBER_LINE_SHARE = 0.8  # the other lines may be a heading, or damaged
_MIN_USES = 4  # fewer ids than this point to earlier rules by chance too easily
_MIN_DISTINCT_USES = 12  # a column that stays just above 255 has fewer values
_USES_PER_FORWARD_USE = 20  # damage explains a few uses of later rules, where a table of numbers has many
_LOST_ROWS = 2  # after a lost row, a use of the previous rule looks like a use of a later one


class NearMiss(NamedTuple):
    format: str
    is_certain: bool  # if not, ordinary files look the same, and the file is read as a text with a caveat


def find_near_miss(source: Source) -> NearMiss | None:
    """Return the format that a file resembles, given that `detect` has found no grammar in it."""
    if source.suffix and source.suffix not in _SHARED_SUFFIXES:
        for name, format in FORMATS.items():
            if format.suffix == source.suffix:
                return NearMiss(name, is_certain=True)
    for name, opening in _OPENING_BY_FORMAT.items():
        if re.match(opening, source.head):
            return NearMiss(name, is_certain=True)
    lines = excerpts.first_lines(source.listing)
    return _as_numbered_rules(source, lines) or _as_typed_rules(source, lines)


def _as_typed_rules(source: Source, encoded_lines: list[bytes]) -> NearMiss | None:
    """Judge by the arrows and the names. Lists of renamed files have arrows too, and settings have `A=1`."""
    # Normalising turns the italics and subscripts of a PDF into plain letters and digits.
    lines = [unicodedata.normalize("NFKC", line.decode(errors="replace")) for line in encoded_lines]
    lines = [_MARKDOWN.sub("", line) for line in lines]
    first_words = {word for line in lines for word in line.split()[:1]}
    if 2 * len(first_words) <= len(lines):  # each rule has a name of its own, where a log's lines begin alike
        return None

    def are_half(pattern: re.Pattern[str]) -> bool:
        return 2 * sum(bool(pattern.match(line)) for line in lines) >= len(lines)

    if are_half(_RULE_WITH_CAPITAL) or are_half(_EQUATION_OF_NAMES):
        return NearMiss("slp", is_certain=True)
    if _SEQUITUR_START.match(lines[0]):
        return NearMiss("sequitur", is_certain=True)
    if are_half(_EQUATION) and _ends_in_equations_of_names(source):
        return NearMiss("slp", is_certain=True)
    if are_half(_RULE_WITH_ANY_NAME) or are_half(_EQUATION):
        return NearMiss("slp", is_certain=False)
    return None


def _ends_in_equations_of_names(source: Source) -> bool:
    """Whether several of the last rules use others. A compressor's first rules may all be text alone."""
    lines = (line.decode(errors="replace") for line in excerpts.last_lines(source.listing))
    return sum(bool(_EQUATION_OF_NAMES.match(line)) for line in lines) >= _MIN_USES


def _as_numbered_rules(source: Source, lines: list[bytes]) -> NearMiss | None:
    """Judge a file of numbers. Rows of small numbers alone could be the first rules of a grammar, or any table."""
    rows = numbers.rows_of_ids(lines)
    if not rows or len(rows) < _MIN_NUMBER_LINE_SHARE * len(lines):
        return None
    if all(len(row) == 1 for row in rows):
        bodies = mr_repair.bodies_in([row[0] for row in rows])
        return NearMiss("mr-repair", is_certain=True) if _are_built_on_each_other(bodies) else None

    rows = [row for row in rows if len(row) > 1]  # a lone number counts the rules, or was cut off
    is_plainslp = plainslp.fits(source) and all(len(row) == 2 for row in rows)
    format = "bigrepair-plainslp" if is_plainslp else "numbers"
    if rows[0][0] in numbers.FIRST_RULE_IDS:  # each row opens with its id, which a table's hardly would
        rows = [row[1:] for row in rows]
        if len(rows) >= _MIN_USES and not _forward_uses(rows):
            return NearMiss(format, is_certain=True)
    if numbers.has_row_numbers(rows):
        return None
    if _are_built_on_each_other(rows):
        return NearMiss(format, is_certain=True)
    return NearMiss(format, is_certain=False) if is_plainslp and not _forward_uses(rows) else None


def _are_built_on_each_other(bodies: list[list[int]]) -> bool:
    """Whether the ids are those of rules in order: they point to earlier rules, and they grow or are many.

    >>> _are_built_on_each_other([[97, 98], [256, 99], [257, 256], [258, 258]])
    True
    >>> _are_built_on_each_other([[97, 98], [300, 99], [257, 280], [291, 264]])
    False
    """
    uses = [symbol - FIRST_ID for body in bodies for symbol in body if symbol >= FIRST_ID]
    forward_uses = _forward_uses(bodies)
    if len(uses) - forward_uses < _MIN_USES or forward_uses > 1 + len(uses) // _USES_PER_FORWARD_USE:
        return False
    uses_later_half = any(len(bodies) // 2 <= rule < len(bodies) for rule in uses)
    return uses_later_half or (2 * len(uses) > len(bodies) and len(set(uses)) >= _MIN_DISTINCT_USES)


def _forward_uses(bodies: list[list[int]]) -> int:
    """Count the ids that are neither a byte nor an earlier rule."""
    return sum(
        not 0 <= symbol < FIRST_ID + rule + _LOST_ROWS for rule, body in enumerate(bodies) for symbol in body
    )

"""How each Sequitur prints a terminal, and what stands after a rule's symbols."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from slpviz.formats.tools.sequitur.lines import GAP, Listing, Row
from slpviz.grammar.alphabet import Kind

_ESCAPED = r"\\[nt0-9_()\\]"
_ESCAPES = {"_": " ", "\\n": "\n", "\\t": "\t"}
_ARROWS = {"_": " ", "↵": "\n", "⇥": "\t"}


class Cells(NamedTuple):
    side: str
    expansion: str | None = None
    uses: int | None = None
    occurrences: int | None = None


Splitter = Callable[[Row], Cells]


class Dialect(NamedTuple):
    kind: Kind
    terminal: re.Pattern[str]
    marks: Mapping[str, str]  # any other terminal is its last character, or its hex code
    columns: Callable[[Listing], Splitter]  # for all rules but the first
    prefix: str = ""
    bare_numbers: bool = False  # a number that names no rule is text

    def is_name(self, token: str) -> bool:
        number = token.removeprefix(self.prefix)
        return token.startswith(self.prefix) and number.isascii() and number.isdecimal()


def _no_columns(listing: Listing) -> Splitter:
    return lambda row: Cells(row.body, uses=row.uses)


def _last_token(listing: Listing) -> Splitter:
    def split(row: Row) -> Cells:
        side, _, expansion = row.body.rpartition(" ")
        return Cells(side.rstrip(" "), expansion)

    return split


def _last_token_if_any(listing: Listing) -> Splitter:
    """The browser version's listing is often quoted without its expansions."""
    lasts = (row.body.rpartition(" ")[2] for row in listing.rows[1:])
    printed = any(not re.fullmatch(rf"[0-9]+|{_ESCAPED}|.?", last) for last in lasts)
    return _last_token(listing) if printed else _no_columns(listing)


def _flagged_columns(listing: Listing) -> Splitter:
    """C++: a use count (-t), occurrences in parentheses (-T) and an expansion (-r), each after a tab or a gap.

    In an expansion digits and parentheses are escaped, so it cannot be taken for a count.
    """

    def cut(row: Row, with_uses: bool) -> Cells:
        side, found = row.body, dict[str, str]()
        for column in ("expansion", "occurrences", "uses"):
            at = max(side.rfind(" "), side.rfind("\t"))
            rest, last = side[: at + 1], side[at + 1 :]
            if column == "expansion":
                fits = not re.fullmatch(
                    rf"[0-9]+|\([0-9]+\)|\[[0-9]+\]|{_ESCAPED}|[\0-\x7f\udc80-\udcff]?", last
                )
            elif column == "occurrences":
                fits = bool(re.fullmatch(r"\([0-9]{1,18}\)", last))
            else:
                fits = with_uses and rest.endswith(("\t", "  ")) and bool(re.fullmatch("[0-9]{1,18}", last))
            if fits and " " in rest.strip(" \t"):
                side, found[column] = rest.rstrip(" \t"), last
        numbers = (
            int(found[name].strip("()")) if name in found else None for name in ("uses", "occurrences")
        )
        return Cells(side, found.get("expansion"), *numbers)

    counted = listing.summary is not None or all(cut(row, True).uses is not None for row in listing.rows[1:])
    return lambda row: cut(row, counted or "\t" in row.body)


def _word_columns(listing: Listing) -> Splitter:
    """word_sequitur.pl prints the expansion with spaces, after a tab; scikit-sequitur pads, and joins it."""

    def ends_in_itself(row: Row) -> bool:
        *words, last = row.body.split(" ")
        return "".join(words) == last

    printed = any(row.is_padded or GAP.search(row.body) or ends_in_itself(row) for row in listing.rows[1:])

    def split(row: Row) -> Cells:
        side, *rest = GAP.split(row.body, maxsplit=1)
        if rest:
            return Cells(side, rest[0].replace(" ", ""))
        return _last_token(listing)(row) if printed else Cells(side)

    return split


_ANY = re.compile(".", re.DOTALL)
DIALECTS = {
    # Bytes, of which those from 0x80 up are lone surrogates here. With -d the terminals are [numbers].
    "sequitur": Dialect(
        "bytes",
        re.compile(rf"\[[0-9]{{1,10}}\]|{_ESCAPED}|[^\\\t\x80-\udc7f\udd00-\U0010ffff]"),
        _ESCAPES,
        _flagged_columns,
    ),
    "go-sequitur": Dialect(
        "characters",
        re.compile(
            rf"{_ESCAPED}|\\x[0-9a-f]{{2}}|\\u(?!d[89a-f])[0-9a-f]{{4}}|\\U00(?:0[1-9a-f]|10)[0-9a-f]{{4}}|[^\\\0-\x1f\udc80-\udcff]"
        ),
        _ESCAPES,
        _no_columns,
    ),
    "sequitur-js": Dialect("characters", re.compile(r"\\[0-9_()\\]|[^\\\t]"), _ARROWS, _last_token_if_any),
    "sequitur-java": Dialect(
        "characters", re.compile(r"\\n|.", re.DOTALL), _ESCAPES, _no_columns, prefix="R"
    ),
    "scikit-sequitur": Dialect("characters", _ANY, _ARROWS, _last_token, bare_numbers=True),
    "sequitur-words": Dialect("words", re.compile(r"[^\t]+"), {}, _word_columns, bare_numbers=True),
}

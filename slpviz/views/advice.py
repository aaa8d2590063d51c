"""The options that the library's messages name, in the app's terms.

A message is written once, for the command: "To read it byte by byte, choose --symbols bytes." The app has menus and
no flags. So it rewords each option, and offers a button that applies it.
"""

import re
from typing import NamedTuple

from slpviz.formats import encodings
from slpviz.formats.table import FORMATS
from slpviz.views.inputs import COMPRESSOR_NAMES, SYMBOL_NAMES

# The label of each option's control in the header.
OPTION_LABELS = {
    "symbols": "Read as",
    "encoding": "Encoding",
    "format": "Grammar format",
    "algorithm": "Compressor",
}
BY_LINES_LABEL = "Each line is a record"

_OPTION = re.compile(r"--(symbols|encoding|format|records|algorithm)\b(?: (\w(?:[\w-]*\w)?))?")


class Suggestion(NamedTuple):
    """An option with its value, as a message names it."""

    key: str  # the URL's parameter, which has the flag's name
    value: str
    label: str


def in_app_terms(message: str) -> str:
    """Replace each flag with the name of its control.

    >>> in_app_terms("Choose --symbols dna, or try --format with a layout.")
    'Choose “Read as: DNA”, or try “Grammar format” with a layout.'
    """

    def reword(match: re.Match[str]) -> str:
        if suggestion := _suggestion(match):
            return f"“{suggestion.label}”"
        next_word = f" {match[2]}" if match[2] else ""
        return f"“{OPTION_LABELS.get(match[1], BY_LINES_LABEL)}”{next_word}"

    return _OPTION.sub(reword, message)


def suggestions(message: str) -> list[Suggestion]:
    """Return the options that a message names with a value, each once."""
    return list(dict.fromkeys(filter(None, map(_suggestion, _OPTION.finditer(message)))))


def _suggestion(match: re.Match[str]) -> Suggestion | None:
    """Return the option with its value, or None if the word after the flag is only the sentence going on."""
    key = match[1]
    value = match[2] or ""
    if key == "records" and value == "lines":
        return Suggestion(key, value, BY_LINES_LABEL)
    if key == "symbols" and value in SYMBOL_NAMES:
        return Suggestion(key, value, f"{OPTION_LABELS[key]}: {SYMBOL_NAMES[value]}")
    if key == "format" and value in FORMATS:
        return Suggestion(key, value, f"{OPTION_LABELS[key]}: {value}")
    if key == "algorithm" and value in COMPRESSOR_NAMES:
        return Suggestion(key, value, f"{OPTION_LABELS[key]}: {COMPRESSOR_NAMES[value]}")
    if key == "encoding" and encodings.find_codec(value):
        return Suggestion(key, value, f"{OPTION_LABELS[key]}: {encodings.MENU.get(value, value)}")
    return None

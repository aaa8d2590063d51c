"""Users' text made visible: every symbol leaves a mark, and none acts on a terminal or a page."""

import re
import unicodedata

_MARKS = {" ": "␣", "\n": "↵", "\t": "⇥"}
_MARKED = {mark: character for character, mark in _MARKS.items()}
CODE = re.compile("‹([0-9A-F]{2,6})›")


def code_mark(value: int) -> str:
    return f"‹{value:02X}›"


def visible(text: str) -> str:
    """Spaces, newlines and tabs as marks, and whatever has no glyph of its own as its hex code.

    >>> visible("a b\\n\\x1b漢")
    'a␣b↵‹1B›漢'
    """
    return "".join(map(_visible_character, text))


def _visible_character(character: str) -> str:
    if character in _MARKS:
        return _MARKS[character]
    if character in _MARKED or character in "‹◌" or not character.isprintable():
        return code_mark(ord(character))
    return "◌" + character if unicodedata.category(character) in ("Mn", "Me") else character


def unmarked(shown: str) -> str:
    """Turn ␣, ↵ and ⇥ back into what they stand for, so that shown text can be pasted into a search."""
    return "".join(_MARKED.get(character, character) for character in shown.replace("◌", ""))


def printable(message: str) -> str:
    """A name or a message with its spaces and newlines kept, and other control characters as codes."""
    if message.isprintable():
        return message
    return "".join(c if c.isprintable() or c == "\n" else code_mark(ord(c)) for c in message)


def shortened(text: str, width: int) -> str:
    """At most `width` characters, with the middle left out.

    >>> shortened("abcdefghij", 7)
    'abc…hij'
    """
    if len(text) <= width:
        return text
    return text[: width // 2] + "…" + text[len(text) - (width - 1) // 2 :]

"""Escaping text for LaTeX, with only the commands that every engine has without a package."""

import unicodedata

# Characters that need a command in text mode: TeX's own special characters, and then some from beyond ASCII.
_TEXT_COMMANDS = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash",
    "~": r"\textasciitilde",
    "^": r"\textasciicircum",
    "<": r"\textless",
    ">": r"\textgreater",
    "|": r"\textbar",
    '"': r"\ttfamily\char34",
    " ": "\\ ",
    "\xa0": "\\ ",
    "…": r"\dots", "␣": r"\textvisiblespace", "—": "---", "–": "--", "“": "``", "”": "''", "‘": "`", "’": "'",
    "ß": r"\ss", "æ": r"\ae", "Æ": r"\AE", "ø": r"\o", "Ø": r"\O", "œ": r"\oe", "ł": r"\l", "Ł": r"\L",
}  # fmt: skip

# The signs in slpviz's own labels and legends, or the nearest that math mode has.
_MATH_COMMANDS = {
    "×": r"\times", "│": "|", "→": r"\to", "←": r"\gets", "↵": r"\hookleftarrow", "⇥": r"\to|", "≈": r"\approx",
    "−": "-", "≥": r"\ge", "≤": r"\le", "ᵢ": "_i", "Σ": r"\Sigma", "δ": r"\delta", "ε": r"\varepsilon", "ℓ": r"\ell",
    "·": r"\cdot", "▢": r"\sqcap\llap{$\sqcup$}", "❏": r"\sqcap\llap{$\sqcup$}",
    "⬚": r"\sqcup", "▣": r"\rule{1ex}{1ex}", "‹": r"\langle", "›": r"\rangle",
}  # fmt: skip

_ACCENT_COMMANDS = {
    "\N{COMBINING GRAVE ACCENT}": r"\`",
    "\N{COMBINING ACUTE ACCENT}": r"\'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\^",
    "\N{COMBINING TILDE}": r"\~",
    "\N{COMBINING MACRON}": r"\=",
    "\N{COMBINING BREVE}": r"\u",
    "\N{COMBINING DOT ABOVE}": r"\.",
    "\N{COMBINING DIAERESIS}": r"\"",
    "\N{COMBINING RING ABOVE}": r"\r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": r"\H",
    "\N{COMBINING CARON}": r"\v",
    "\N{COMBINING CEDILLA}": r"\c",
}


def escape(text: str) -> str:
    r"""Return LaTeX that typesets a text as it is. This is the only way for users' text into LaTeX.

    A character that plain LaTeX does not have is shown as its code point.

    >>> print(escape("a%é漢"))
    a{\%}{}\'{e}{\tiny U+6F22}
    """
    return "".join(_escape_character(character) or rf"{{\tiny U+{ord(character):04X}}}" for character in text)


def can_typeset(character: str) -> bool:
    return _escape_character(character) is not None


def _escape_character(character: str) -> str | None:
    """Return LaTeX for one character, or None if plain LaTeX does not have it.

    Signs and commands are put in braces, so that they form no ligature and take no argument.
    """
    if character.isascii() and character.isalnum():
        return character
    if character in _MATH_COMMANDS:
        return "{$" + _MATH_COMMANDS[character] + "$}"
    if character in _TEXT_COMMANDS:
        return "{" + _TEXT_COMMANDS[character] + "}{}"
    if character.isascii() and character.isprintable():
        return "{" + character + "}{}"
    decomposed = unicodedata.normalize("NFD", character)
    letter = decomposed[0]
    accent = decomposed[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENT_COMMANDS:
        return _ACCENT_COMMANDS[accent] + "{" + letter + "}"
    return None

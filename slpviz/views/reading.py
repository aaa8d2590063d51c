"""Symbols as people read them, with real spaces and lines.

A stretch of the text is cut into *glyphs*: the units that are shown, hovered over and selected. In prose and code,
whatever looks like one character is one glyph, even if it takes several symbols, as a flag or a letter in UTF-8 does.
In the other styles each symbol is a glyph.
"""

import functools
from typing import Literal, NamedTuple

import regex

from slpviz.grammar import SLP
from slpviz.grammar.dna_detection import displays_as_dna
from slpviz.grammar.records import NEWLINE
from slpviz.grammar.text_kind import looks_binary, text_kind
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.markup import Html, el, escaped_as_it_is
from slpviz.support.visible import code_mark

# Each is also a CSS class. "fixed" is for code and logs, and "dna" is for RNA and protein too.
Style = Literal["prose", "fixed", "dna", "binary", "words"]

_SAMPLE_SYMBOLS = 2_000  # read to guess the style
_CONTEXT_SYMBOLS = 80  # read on each side, to find where the characters at the ends begin
_BINARY_BYTE_WIDTH = 3  # characters: two hex digits and a space
_SURROGATE_ESCAPE = 0xDC00  # Python decodes a byte that is no UTF-8 as this code point plus the byte

# Padding with zero bytes, or a grapheme cluster, which is what looks like one character.
_CLUSTER = regex.compile(r"\0{4,}|\X")
# What has no shape, or would reorder its neighbors. A joiner inside an emoji is part of a longer cluster.
_INVISIBLE = regex.compile(r"[\p{Cc}\p{Cs}\p{Cf}\p{Zl}\p{Zp}]")


class Glyph(NamedTuple):
    offset: int
    size: int  # in symbols
    shown: str
    is_code: bool = False  # whether `shown` is a hex code that stands for something unprintable


def style_at(slp: SLP, offset: int, length: int = _SAMPLE_SYMBOLS) -> Style:
    """Guess how to show a stretch of the text. Stretches can differ, since an archive has files of every kind."""
    if slp.alphabet.separator:
        return "words"
    if slp.records and text_kind(slp) in ("dna", "sequences"):
        return "dna"
    sample = slp.values(offset, min(length, _SAMPLE_SYMBOLS, slp.length - offset))
    if displays_as_dna(slp, sample):
        return "dna"
    if slp.alphabet.holds_bytes and looks_binary(sample):
        return "binary"
    return "fixed" if text_kind(slp) == "code" else "prose"


def glyphs(slp: SLP, begin: int, end: int, style: Style) -> list[Glyph]:
    """Return the glyphs that overlap offsets `begin` up to `end`.

    >>> import slpviz
    >>> [(glyph.offset, glyph.size, glyph.shown) for glyph in glyphs(slpviz.compress("né!".encode()), 2, 4, "prose")]
    [(1, 2, 'é'), (3, 1, '!')]
    """
    if style in ("prose", "fixed"):
        return _prose_glyphs(slp, begin, end)
    symbols = enumerate(slp.values(begin, end - begin).tolist(), begin)
    alphabet = slp.alphabet
    if style == "binary":
        return [
            Glyph(offset, 1, "\n") if value == alphabet.record_end else _byte_glyph(offset, value)
            for offset, value in symbols
        ]
    record_end = slp.records.end if slp.records else None
    return [
        Glyph(offset, 1, "\n" if value == record_end else alphabet.show_briefly(value) + alphabet.separator)
        for offset, value in symbols
    ]


def _byte_glyph(offset: int, value: int) -> Glyph:
    if 32 < value < 127:  # visible ASCII
        return Glyph(offset, 1, chr(value))
    return Glyph(offset, 1, f"{value:02x}", is_code=True)


def _prose_glyphs(slp: SLP, begin: int, end: int) -> list[Glyph]:
    """Return a glyph for each cluster that overlaps the offsets. Bytes are read as UTF-8."""
    offset = max(0, begin - _CONTEXT_SYMBOLS)
    values = slp.values(offset, min(slp.length, end + _CONTEXT_SYMBOLS) - offset)
    if slp.records:
        values[values == slp.records.end] = NEWLINE
    decoded = slp.alphabet.decode(values)
    from_bytes = isinstance(decoded, bytes)
    text = decoded.decode(errors="surrogateescape") if isinstance(decoded, bytes) else str(decoded)
    overlapping = []
    for cluster in _CLUSTER.findall(text):
        size = len(cluster)
        if from_bytes and not cluster.isascii():
            size = len(cluster.encode(errors="surrogateescape"))
        if offset < end and offset + size > begin:
            shown, is_code = _show_cluster(cluster, from_bytes)
            overlapping.append(Glyph(offset, size, shown, is_code))
        offset += size
    return overlapping


@functools.lru_cache(maxsize=1024)  # a text has few different ones
def _show_cluster(cluster: str, from_bytes: bool) -> tuple[str, bool]:
    """Return what to show for a cluster, and whether that is a hex code."""
    if cluster in ("\n", "\r\n", "\r"):
        return "\n", False
    if cluster == "\t" or not _INVISIBLE.match(cluster):
        return cluster, False
    if cluster.startswith("\0\0"):  # padding
        return f"‹00×{len(cluster)}›", True
    codes = []
    for character in cluster:
        value = ord(character)
        if from_bytes and "\udc80" <= character <= "\udcff":
            value -= _SURROGATE_ESCAPE
        codes.append(code_mark(value))
    return "".join(codes), True


@kept_on_first_argument()
def passage(slp: SLP, offset: int, length: int, max_symbols: int, prefix: str = "") -> Html:
    """Return a passage of the text for a list or a table, cut off with "…" after `max_symbols`."""
    style = style_at(slp, offset, length)
    if style == "binary":
        shown_length = min(length, max_symbols // _BINARY_BYTE_WIDTH)
        separator = " "
    else:
        shown_length = min(length, max_symbols)
        separator = ""
    parts = glyphs(slp, offset, offset + shown_length, style)
    text = separator.join(glyph.shown for glyph in parts)
    if _is_mostly_blank(text):  # it would look empty, so show the blanks as marks
        text = slp.alphabet.show(slp.values(offset, min(length, max_symbols)))
    without_empty_lines = regex.sub(r"\n\s*\n", "\n", text).strip("\n")
    is_cut_off = parts[-1].offset + parts[-1].size < offset + length
    return el(
        f"span.passage.{style}", escaped_as_it_is(prefix + without_empty_lines), "…" if is_cut_off else None
    )


def _is_mostly_blank(text: str) -> bool:
    """Whether the text is empty, or the white space at its ends is more than half of it."""
    stripped = text.strip()
    return not stripped or len(text) - len(stripped) > len(text) // 2

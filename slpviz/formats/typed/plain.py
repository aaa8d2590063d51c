"""The plain form, read by compiled loops: `NAME -> symbols`, with blanks between them and text in "quotes".

It is what slpviz writes, and what a program would. Whatever would need a guess or a notice is left to the
general parser, which is the definition: for any file that this module reads, the two give the same grammar.
"""

import re
import string

import numpy as np

from slpviz.formats.named import defined_twice
from slpviz.formats.source import Source, check_line_size
from slpviz.formats.typed import scanning, typeset
from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.start import find_start
from slpviz.formats.typed.tokens import is_plain_name, take_directives
from slpviz.grammar import Alphabet, Grammar
from slpviz.grammar.alphabet import Kind
from slpviz.grammar.names import PackedNames
from slpviz.support import jit, limits
from slpviz.support.errors import Place

_BYTES_PER_SYMBOL = 5  # so that Numba is loaded only for a grammar that would load it anyway
_MEMORY_PER_BYTE, _MEMORY_PER_FAULT = 14, 1000
_HEAD = re.compile(
    rb"(?>[ \t]*(?:[%#].*|start *: *\S+)?\r?\n+){0,1000}(?=(?:<[^<>\n]*>|\S+) +(->|=|::=|:=|=>|\xe2\x86\x92) )"
)
_UNDEFINED = 2**62
_ALPHANUMERIC = (string.ascii_letters + string.digits).encode()
_IS_ALPHANUMERIC = np.isin(np.arange(256), list(_ALPHANUMERIC))
_MODES = {"characters": scanning.CHARACTERS, "bytes": scanning.BYTES, "words": scanning.WORDS}


def read(source: Source) -> Grammar | None:
    """None if the file is small, or not in the plain form."""
    data = source.listing
    head = _HEAD.match(data) if len(data) >= _BYTES_PER_SYMBOL * jit.COMPILE_FROM else None
    if not head or not _is_utf8(data) or (b"\r" in data and data.count(b"\r") != data.count(b"\r\n")):
        return None
    check_line_size(data, source.name)
    limits.check_memory(len(data) * _MEMORY_PER_BYTE, f"parsing {source.name or 'the grammar'}")
    notes = Notes(source, [])
    rest, kind, declared = take_directives(head[0].decode(), notes)
    if re.search(r"^[^\S\n]*[^#\s]", rest, re.MULTILINE):
        return None
    scanned = scanning.scan(data, head.end(), head[1], _MODES.get(kind, scanning.NUMBERS))
    if scanned is None:
        return None
    limits.RULES.check(len(scanned.heads), "the grammar has")
    grammar = _assembled(scanned, kind, notes)
    if grammar is None:
        return None
    start = grammar.names.find(declared) if declared else find_start(grammar, grammar.rule_count, notes)
    if start is None or start >= grammar.rule_count:
        return None
    grammar.start = start
    grammar.findings.sort(key=lambda finding: (finding.place and finding.place.line) or 0)
    return grammar


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _assembled(scanned: scanning.Scanned, kind: Kind, notes: Notes) -> Grammar | None:
    """Numbers the words as the general parser does: rules in their order, and then what is undefined."""
    words, symbols, offsets, lines = scanned.words, scanned.symbols, scanned.offsets, scanned.lines
    first_rule = np.full(len(words), -1, np.int64)
    first_rule[scanned.heads[::-1]] = np.arange(len(scanned.heads))[::-1]
    is_first = first_rule[scanned.heads] == np.arange(len(scanned.heads))
    again = np.flatnonzero(~is_first)
    limits.check_memory(len(again) * _MEMORY_PER_FAULT, "listing the rules that are defined twice")
    for rule in again.tolist():
        word = scanned.heads[rule]
        notes.findings.append(
            defined_twice(notes.source, words[word], int(lines[rule]), int(lines[first_rule[word]]))
        )
    if not is_first.all():
        sizes = np.diff(offsets)
        symbols, offsets = symbols[np.repeat(is_first, sizes)], np.append(0, np.cumsum(sizes[is_first]))
    defined, lines = scanned.heads[is_first], lines[is_first]

    sorted_out = _others(words, names := words.taken(defined), np.flatnonzero(first_rule < 0), kind)
    if sorted_out is None or (not notes.is_declared and _has_typeset_name(names)):
        return None
    meaning, texts = sorted_out
    meaning[defined] = np.arange(len(defined))
    is_word = symbols >= 0
    used = symbols[is_word]
    undefined = np.array(list(dict.fromkeys(used[meaning[used] == _UNDEFINED].tolist())), np.int64)
    meaning[undefined] = len(defined) + np.arange(len(undefined))
    if scanned.has_joints and (len(undefined) or not _are_capitals_with_digits(names)):
        return None
    symbols[is_word] = meaning[used]
    file = notes.source.name or None
    return Grammar(
        Alphabet(kind, tuple(texts)),
        offsets,
        symbols,
        0,
        names.extended(words.taken(undefined)),
        lambda rule, _: Place(file, int(lines[rule])),
        notes.findings,
        format="slp",
    )


def _has_typeset_name(names: PackedNames) -> bool:
    return bool(names.data.max(initial=0) > 127) and any(map(typeset.is_typeset, names))


def _are_capitals_with_digits(names: PackedNames) -> bool:
    """Only such names can be told apart with no space between them."""
    initials = names.initials.tobytes()
    return (
        initials.isupper()
        and initials.isalpha()
        and names.data.tobytes().translate(None, b"0123456789") == initials
    )


def _others(
    words: PackedNames, names: PackedNames, others: np.ndarray, kind: Kind
) -> tuple[np.ndarray, list[str]] | None:
    """What each word that names no rule means, and the text's own words. None if that takes judgement."""
    odd = np.searchsorted(names.ends, np.flatnonzero(~_IS_ALPHANUMERIC[names.data]), side="right")
    punctuated = names.data.tobytes().translate(None, _ALPHANUMERIC + b"_")
    if punctuated and not all(is_plain_name(names[rule]) for rule in np.unique(odd).tolist()):
        return None
    initials = set(map(chr, np.flatnonzero(np.bincount(names.initials)).tolist()))
    if "s" in initials and words.find("start") is not None:  # `start = X` declares the start
        return None
    has_aliases = len(odd) > 0  # X_3 and X₃ are X3 too
    is_lettered = kind in ("characters", "bytes") and not has_aliases and not any(map(str.islower, initials))
    meaning, texts = np.full(len(words), _UNDEFINED), dict[str, int]()
    for word in others.tolist():
        spelling = words[word]
        if spelling.startswith('"'):
            meaning[word] = ~texts.setdefault(scanning.unquoted(spelling), len(texts))
        elif is_lettered and re.fullmatch("[a-z]", spelling):
            meaning[word] = ~ord(spelling)
        elif has_aliases or not re.fullmatch(
            "[A-Z][0-9]+" + "|[0-9]+" * all(map(str.isdecimal, initials)), spelling
        ):
            return None
    return meaning, list(texts)

"""Records in slpviz's own formats, for which they take version 2.

Both give the `end` of a record, which is "dna", a symbol's value or a word, and the records' names.
"""

import json
import re
from typing import Any

from slpviz.formats import json_syntax
from slpviz.formats.source import Source
from slpviz.grammar import Alphabet, Grammar
from slpviz.grammar.records import NEWLINE, Records

_VERSION = re.compile(rb"^[ \t]*%slpviz[ \t]+2\b", re.MULTILINE)
_END = re.compile(rb"^[ \t]*%records\b(.*)", re.MULTILINE)
_NAME = re.compile(rb"^[ \t]*%record[ \t](.*)", re.MULTILINE)
_DNA = "dna"


def fields_of(grammar: Grammar) -> dict[str, Any] | None:
    if (records := grammar.records) is None:
        return None
    end = grammar.alphabet.words[records.end] if grammar.alphabet.kind == "words" else records.end
    return {"end": _DNA if records.is_dna else end, "names": list(records.names)}


def attach(grammar: Grammar, fields: Any, source: Source) -> Grammar:
    if fields is None:
        return grammar
    kind, words = grammar.alphabet.kind, grammar.alphabet.words
    end, names = (fields.get("end"), fields.get("names", [])) if isinstance(fields, dict) else (None, [])
    if not isinstance(names, list) or not set(map(type, names)) <= {str}:
        raise source.fault("syntax", "each record's name must be a string in quotes.")
    if kind == "words" and isinstance(end, str) and end:
        grammar.alphabet = Alphabet(kind, words if end in words else (*words, end))
        grammar.records = Records(grammar.alphabet.words.index(end), names)
    elif end == _DNA and not grammar.alphabet.separator:
        grammar.records = Records(NEWLINE, names, is_dna=True)
    elif (
        kind != "words"
        and type(end) is int
        and 0 <= end < {"bytes": 256, "characters": 0x110000}.get(kind, 2**32)
    ):
        grammar.records = Records(end, names)
    else:
        raise source.fault(
            "syntax",
            f'records of {kind} cannot end in {end!r:.40}; give "dna", a symbol\'s number or a word.',
        )
    return grammar


def as_lines(fields: dict[str, Any]) -> str:
    return f"%records {json.dumps(fields['end'])}\n" + "".join(
        f"%record {json.dumps(name)}\n" for name in fields["names"]
    )


def taken_from_lines(source: Source) -> tuple[Source, dict[str, Any] | None]:
    """The file with the names' lines left blank, and the fields."""
    if not _VERSION.search(source.head) or not (end := _END.search(data := source.listing)):
        return source, None
    try:
        fields = {
            "end": json_syntax.loads(end[1]),
            "names": json_syntax.loads(b"[" + b",".join(_NAME.findall(data)) + b"]"),
        }
    except (ValueError, RecursionError):
        damaged = next((match for match in (end, *_NAME.finditer(data)) if not _is_json(match[1])), end)
        line = data.count(b"\n", 0, damaged.start()) + 1
        raise source.fault("syntax", "expected a number, or a string in quotes.", line=line) from None
    return Source(source.name, _NAME.sub(b"", data)), fields


def _is_json(data: bytes) -> bool:
    try:
        json_syntax.loads(data)
    except (ValueError, RecursionError):
        return False
    return True

"""How slpviz's own two formats store a grammar's records. A file that has records is of version 2.

Both formats store the same two *fields*. `end` says what ends a record: "dna", a symbol's value or a word. `names`
lists the records' names. JSON has them as an object, and an `.slp` file as lines:

>>> print(as_lines({"end": "dna", "names": ["chr1", "chr2"]}), end="")
%records "dna"
%record "chr1"
%record "chr2"

A third field, `sequences`, is there only for records of RNA, protein or the like. It changes no count, and a reader
that does not know it passes over it. So it needs no new version.
"""

import json
import re
from typing import Any

from slpviz.formats import json_syntax
from slpviz.formats.source import Source
from slpviz.grammar import Alphabet, Grammar
from slpviz.grammar.records import NEWLINE, Records

_VERSION_2_LINE = re.compile(rb"^[ \t]*%slpviz[ \t]+2\b", re.MULTILINE)
_END_LINE = re.compile(rb"^[ \t]*%records\b(.*)", re.MULTILINE)
_NAME_LINE = re.compile(rb"^[ \t]*%record[ \t](.*)", re.MULTILINE)
_SEQUENCES_LINE = re.compile(rb"^[ \t]*%sequences[ \t\r]*$", re.MULTILINE)
_DNA = "dna"
_VALUE_COUNTS = {"bytes": 256, "characters": 0x110000, "integers": 2**32, "decimals": 2**32}  # by alphabet


def fields_of(grammar: Grammar) -> dict[str, Any] | None:
    """Return the fields to write for a grammar, or None if it has no records."""
    records = grammar.records
    if records is None:
        return None
    end = grammar.alphabet.words[records.end] if grammar.alphabet.kind == "words" else records.end
    fields: dict[str, Any] = {"end": _DNA if records.is_dna else end, "names": list(records.names)}
    if records.is_sequence:
        fields["sequences"] = True
    return fields


def attach(grammar: Grammar, fields: Any, source: Source) -> Grammar:
    """Check the fields that were read from `source`, set the grammar's records from them, and return the grammar.

    In a text of words, the word that ends a record is added to the grammar's alphabet if it is missing.
    """
    if fields is None:
        return grammar
    if not isinstance(fields, dict):
        fields = {}
    end = fields.get("end")
    names = fields.get("names", [])
    if not isinstance(names, list) or not set(map(type, names)) <= {str}:
        raise source.fault("syntax", "each record's name must be a string in quotes.")

    kind = grammar.alphabet.kind
    if kind == "words" and isinstance(end, str) and end:
        words = grammar.alphabet.words
        grammar.alphabet = Alphabet(kind, words if end in words else (*words, end))
        grammar.records = Records(grammar.alphabet.words.index(end), names)
    elif end == _DNA and not grammar.alphabet.separator:
        grammar.records = Records(NEWLINE, names, is_dna=True)
    elif kind != "words" and type(end) is int and 0 <= end < _VALUE_COUNTS[kind]:
        grammar.records = Records(end, names, is_sequence=fields.get("sequences") is True)
    else:
        message = f'records of {kind} cannot end in {end!r:.40}; give "dna", a symbol\'s number or a word.'
        raise source.fault("syntax", message)
    return grammar


def as_lines(fields: dict[str, Any]) -> str:
    """Format the fields as lines of an `.slp` file."""
    name_lines = "".join(f"%record {json.dumps(name)}\n" for name in fields["names"])
    sequences_line = "%sequences\n" if fields.get("sequences") else ""
    return f"%records {json.dumps(fields['end'])}\n{sequences_line}{name_lines}"


def extract_from_lines(source: Source) -> tuple[Source, dict[str, Any] | None]:
    """Extract the fields from an `.slp` file. Return the rest of the file, and the fields or None.

    The names' lines are left blank, so that the rules keep their line numbers.
    """
    if not _VERSION_2_LINE.search(source.head):  # in version 1, such lines are comments
        return source, None
    data = source.listing
    end_line = _END_LINE.search(data)
    if not end_line:
        return source, None
    try:
        end = json_syntax.loads(end_line[1])
        # There may be millions of names, so they are parsed as one list.
        names = json_syntax.loads(b"[" + b",".join(_NAME_LINE.findall(data)) + b"]")
    except (ValueError, RecursionError):
        field_lines = (end_line, *_NAME_LINE.finditer(data))
        damaged = next((match for match in field_lines if not _is_json(match[1])), end_line)
        line = data.count(b"\n", 0, damaged.start()) + 1
        raise source.fault("syntax", "expected a number, or a string in quotes.", line=line) from None
    fields = {"end": end, "names": names, "sequences": bool(_SEQUENCES_LINE.search(source.head))}
    return Source(source.name, _NAME_LINE.sub(b"", data)), fields


def _is_json(data: bytes) -> bool:
    try:
        json_syntax.loads(data)
    except (ValueError, RecursionError):
        return False
    return True

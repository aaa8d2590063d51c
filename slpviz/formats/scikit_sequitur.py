"""What scikit-sequitur prints: `N -> symbols`, and on every line but rule 0's, padding and the expansion.

The notation prints a digit like a rule, and an underscore like a space.
"""

import re
from dataclasses import replace

from slpviz.formats.named import Rule, Symbol, named_grammar, note_missing_newline
from slpviz.formats.source import Source
from slpviz.grammar import CHARACTERS, Grammar
from slpviz.support.errors import Finding

_SHOWN = str.maketrans({"_": " ", "↵": "\n", "⇥": "\t"})
_PADDED_WIDTH = 50


def fits(source: Source) -> bool:
    if not source.head.startswith(b"0 ->"):
        return False
    first, second, *_ = (line.decode(errors="replace") for line in [*source.listing.split(b"\n", 2)[:2], b""])
    if not second.strip():  # then only the space at its end tells C++ Sequitur's line from this one
        return bool(re.fullmatch(r"0 ->( [0-9]+| [^ ])*+\r?", first))
    padded = second.startswith("1 -> ") and second.rstrip(" \r").rfind(" ") >= _PADDED_WIDTH - 1
    return padded and "\t" not in second and bool(re.fullmatch(r"0 ->( [0-9]+| [^ ])*+ *\r?", first))


def read(source: Source) -> Grammar:
    findings: list[Finding] = []
    text = source.text(findings)
    converted = re.match(r"[^\n]*[^ ]\r\n", text)  # a real CR there would follow a space
    rows = []
    for number, line in enumerate(re.split(r"\r?\n" if converted else r"\n", text), 1):
        tokens = [token for token in line.split(" ") if token]
        if tokens[1:2] == ["->"] and tokens[0].isdecimal() and (tokens[0] == "0" or len(tokens) > 3):
            printed = None if tokens[0] == "0" else list(map(ord, tokens.pop().translate(_SHOWN)))
            rows.append((tokens[0], tokens[2:], number, printed))
        elif line.strip():
            message = "expected a rule number, ->, symbols and an expansion."
            findings.append(source.finding("error", "syntax", message, line=number))
    names = {row[0] for row in rows} - {"0"}
    digits_as_text = []

    def symbol(token: str, line: int) -> Symbol:
        if token in names or len(token) > 1:
            return token
        if token in "0123456789":
            digits_as_text.append(line)
        return ord(token.translate(_SHOWN))

    rules = [Rule(name, [symbol(t, line) for t in side], line, printed) for name, side, line, printed in rows]
    note_missing_newline(source, findings)
    doubt = "This notation prints a digit of the text like a rule's number, so the text cannot be trusted."
    if digits_as_text:
        message = f"a digit that names no rule was taken as text. {doubt}"
        findings.append(source.finding("warning", "ambiguous", message, line=digits_as_text[0]))
    if "_" in text:
        message = "every _ was taken as a space; this notation prints an underscore the same way."
        findings.append(source.finding("notice", "ambiguous", message))
    grammar = named_grammar(source, CHARACTERS, rules, "0", findings)
    grammar.findings = [
        replace(found, message=f"{found.message} {doubt}") if found.code == "expansion-mismatch" else found
        for found in grammar.findings
    ]
    return grammar

"""What C++ Sequitur prints: `N -> ` and symbols that are each followed by a space, with rule 0 first.

The file is bytes: only 0x0A ends a line and only 0x20 a symbol. Further columns follow a tab.
"""

import re

from slpviz.formats.named import Rule, Symbol, named_grammar, note_missing_newline
from slpviz.formats.source import Source
from slpviz.grammar import BYTES, DECIMALS, Grammar
from slpviz.support.errors import Finding

_TERMINAL = re.compile(rb"\[[0-9]{1,10}\]|\\[nt0-9_()\\]|[^\\ \n\t]")
_FIRST_LINE = re.compile(rb"0 -> (?:(?:[0-9]+|" + _TERMINAL.pattern + rb") ){1,200}+( *\r?\n| *\r?\Z)?")
_ESCAPED = {b"_": b" ", b"\\n": b"\n", b"\\t": b"\t"}


def fits(source: Source) -> bool:
    first_line = source.listing.partition(b"\n")[0].removesuffix(b"\r")
    match = _FIRST_LINE.match(source.head)
    return bool(match and first_line.endswith(b" ") and (match[1] is not None or match.end() > 400))


def read(source: Source) -> Grammar:
    data = source.checked_bytes()
    # A real CR is followed by a space, so one between a space and a newline means that line endings were converted.
    lines = re.split(rb"\r?\n" if b" \r\n" in data else rb"\n", data)
    findings: list[Finding] = []
    rules: list[Rule] = []
    for number, line in enumerate(lines, 1):
        if summary := re.fullmatch(rb"[0-9]+ symbols, ([0-9]{1,18}) rules [0-9]+ total space *", line):
            if int(summary[1]) != len(rules):
                message = f"the summary counts {int(summary[1]):,} rules; the file has {len(rules):,}."
                findings.append(source.finding("error", "header-mismatch", message, line=number))
        elif line.strip():
            try:
                rules.append(_rule(line, number))
            except ValueError as error:
                findings.append(source.finding("error", "syntax", str(error), line=number))
    note_missing_newline(source, findings)
    if [rule.side for rule in rules] == [[0xFF]]:
        message = "Sequitur prints this same grammar, the one byte 0xFF, for an empty input."
        findings.append(source.finding("warning", "ambiguous", message, line=1))
    decimal = re.search(rb" \[[0-9]+\](?: |$)", data, re.MULTILINE)
    return named_grammar(source, DECIMALS if decimal else BYTES, rules, "0", findings)


def _rule(line: bytes, number: int) -> Rule:
    body, *columns = line.split(b"\t")
    columns = [column.rstrip(b" ") for column in columns]
    name, arrow, side = body.partition(b" ->")
    if not arrow or not name.isdigit():
        raise ValueError("expected a rule number and ->.")
    symbols: list[Symbol] = [
        token.decode() if token.isdigit() else _terminal(token) for token in side.split(b" ") if token
    ]
    # In an expansion digits and parentheses are escaped, so it cannot be taken for a count.
    expansions = [column for column in columns if not re.fullmatch(rb"[0-9]+|\([0-9]+\)", column)]
    printed = list(map(_terminal, _TERMINAL.findall(expansions[0]))) if expansions else None
    return Rule(name.decode(), symbols, number, printed)


def _terminal(token: bytes) -> int:
    if not _TERMINAL.fullmatch(token):
        raise ValueError(f"{token[:20].decode('latin-1')!r} is neither a rule number nor a symbol.")
    if len(token) <= 2:
        return _ESCAPED.get(token, token)[-1]
    if int(token[1:-1]) >= 2**32:
        raise ValueError(f"{token.decode()} does not fit in 32 bits.")
    return int(token[1:-1])

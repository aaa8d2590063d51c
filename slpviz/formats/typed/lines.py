"""Where each rule begins and ends: on a line of its own, among others, or in a set."""

import itertools
from dataclasses import dataclass, field

from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.tokens import WEAK_ARROWS, Token
from slpviz.support.visible import shortened

_CONNECTIVES = ("and", "where", "with", "then")  # between rules in a pasted sentence


@dataclass
class Statement:
    name: str
    arrow: str
    line: int
    side: list[Token] = field(default_factory=list)


def split_lines(tokens: list[Token], notes: Notes) -> list[list[Token]]:
    return _inside_of_set(tokens, notes) or _logical_lines(tokens)


def rules_on(line: list[Token]) -> list[Statement]:
    """Empty unless the line opens with a rule."""
    if not _opens_rule(line, 0):
        return []
    starts = [0]
    for at, token in enumerate(line):
        if token.kind == "arrow" and at - 1 > starts[-1] + 2 and line[at - 1].kind == "word":
            separated = line[at - 2].kind == "mark" and at - 2 > starts[-1] + 2
            if separated or _is_strong_arrow(token) or token.text == line[1].text:
                starts.append(at - 1)
    statements = [
        Statement(line[begin].text, line[begin + 1].text, line[begin].line, line[begin + 2 : end])
        for begin, end in itertools.pairwise([*starts, len(line)])
    ]
    for statement in statements[:-1]:
        if len(statement.side) > 1 and statement.side[-1].text in _CONNECTIVES:
            statement.side.pop()
    return statements


def spelled(line: list[Token]) -> str:
    return shortened("".join(("" if token.touching else " ") + token.text for token in line).strip(), 60)


def _opens_rule(tokens: list[Token], at: int) -> bool:
    return [token.kind for token in tokens[at : at + 2]] == ["word", "arrow"]


def _is_strong_arrow(token: Token) -> bool:
    return token.kind == "arrow" and token.text not in WEAK_ARROWS


def _inside_of_set(tokens: list[Token], notes: Notes) -> list[list[Token]]:
    """`T = { rule, rule, ... }`, perhaps in a sentence, as one line. Empty if the rules are not in a set."""
    flat = [token for token in tokens if token.kind != "newline"]
    braces = [at for at, token in enumerate(flat) if token.kind == "mark" and token.text in "{}"]
    if not braces or flat[braces[0]].text != "{" or not _opens_rule(flat, braces[0] + 1):
        return []
    before = flat[: braces[0]]
    if any(map(_is_strong_arrow, before)) or sum(token.kind == "arrow" for token in before) > 2:
        return []
    if flat[braces[-1]].text != "}":
        notes.error("the set of rules opens with { but is never closed.", flat[braces[0]].line)
        return [flat[braces[0] + 1 :]]
    after = flat[braces[-1] + 1 :]
    if any(map(_is_strong_arrow, after)):
        notes.error("there are rules after the } that closes the set.", after[0].line)
    elif len(after) > 1 or any(character.isalnum() for token in after for character in token.text):
        notes.notice("title", f'"{spelled(after)}", after the set of rules, was skipped.', after[0].line)
    return [flat[braces[0] + 1 : braces[-1]]]


def _logical_lines(tokens: list[Token]) -> list[list[Token]]:
    """A line that is indented further than its rule, and opens no rule, goes on with it."""
    lines: list[list[Token]] = []
    indent = 0
    for at, token in enumerate(tokens):
        if token.kind != "newline":
            lines[-1].append(token)
        elif at + 1 < len(tokens) and tokens[at + 1].kind != "newline":
            inside_rule = bool(lines) and _opens_rule(lines[-1], 0)
            if not inside_rule or len(token.text) <= indent or _opens_rule(tokens, at + 1):
                lines.append([])
                indent = len(token.text)
    return lines

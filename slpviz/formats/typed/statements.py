"""Tokens to statements: where each rule begins and ends, and which lines are no rules at all."""

import itertools
import re
from dataclasses import dataclass, field

from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.tokens import WEAK_ARROWS, Token
from slpviz.support.visible import shortened

FULL_STOP = "the final . was taken as a full stop. Put it in quotes if it is text."
_MOST_TITLE_LINES = 3
_CAPITAL = re.compile(r"[A-Z](?:_?[0-9₀-₉]+)?['′]*")  # a name within a word
_CONNECTIVES = ("and", "where", "with", "then")  # between rules in a pasted sentence


@dataclass
class Statement:
    name: str
    arrow: str
    line: int
    side: list[Token] = field(default_factory=list)


def split_statements(tokens: list[Token], notes: Notes) -> list[Statement]:
    comments = [b for a, b in itertools.pairwise(tokens) if b.kind == "comment" and a.kind != "newline"]
    tokens = [token for token in tokens if token.kind != "comment"]
    lines = _inside_of_set(tokens, notes) or _logical_lines(tokens)
    found = [_rules_on(line) for line in lines]
    titles = _count_titles(lines, found)
    statements = [statement for rules in found[titles:] for statement in rules]
    strays = [line for line, rules in zip(lines[titles:], found[titles:], strict=True) if not rules]
    all_weak = all(statement.arrow in WEAK_ARROWS for statement in statements)
    if not statements or len(strays) + titles > (len(statements) if all_weak else 3 * len(statements) + 3):
        raise notes.not_a_grammar()

    names = {statement.name for statement in statements}
    used = {token.text for statement in statements for token in statement.side} - names
    for comment in comments:
        if comment.touching or _could_be_symbols(comment.text.lstrip("#/"), names):
            message = f"{shortened(comment.text, 20)} was taken as a comment. Put it in quotes if it is text."
            notes.notice("comment", message, comment.line)
    sequence = not notes.is_declared and _start_sequence(
        [*lines[:titles][:_MOST_TITLE_LINES], *(line for line in strays if line is lines[-1])], statements
    )
    if sequence:
        name = next(name for name in ("S", "<start>", f"<line {sequence[0].line}>") if name not in names)
        notes.notice(
            "start-rule", f'"{_spelled(sequence)}" was taken as the start sequence, {name}.', sequence[0].line
        )
        statements.append(Statement(name, "->", sequence[0].line, sequence))
        strays = [line for line in strays if line is not sequence]
    for line in [line for line in lines[:titles] if line is not sequence]:
        # `S A B` and `X1 a` are rules that lack their arrow, and must not vanish as titles.
        words = [token.text for token in line if token.kind == "word"]
        if titles > _MOST_TITLE_LINES or (
            len(line) > 1 and (line[0].text in used or set(words[1:] or "?") <= names)
        ):
            strays.append(line)
        else:
            mentions = "S" not in names and names.intersection(_CAPITAL.findall(_spelled(line)))
            doubt = " If it is the start sequence, write `S ->` before it." * bool(mentions)
            notes.notice(
                "title", f'"{_spelled(line)}" was taken as a title, and skipped.{doubt}', line[0].line
            )
    if not notes.is_declared:
        _drop_full_stops(statements, [rules for rules in found[titles:] if rules], notes)
    for line in strays:
        notes.error(f'expected a rule such as `X3 -> X1 X2`, found "{_spelled(line)}".', line[0].line)
    return statements


def _drop_full_stops(statements: list[Statement], lines: list[list[Statement]], notes: Notes) -> None:
    """Of rules that are a sentence, or of which each is one. A lone `A -> a.` may end in a dot of the text."""
    names, rules = {statement.name for statement in statements}, list(itertools.chain.from_iterable(lines))

    def ends_in_stop(rule: Statement) -> bool:
        last = rule.side[-1] if rule.side else None
        return bool(
            last
            and last.kind == "word"
            and last.text not in names
            and re.search(r"[^.]\.$", _spelled(rule.side[-2:]))
        )

    def ends_in_comma(rule: Statement) -> bool:
        return len(rule.side) > 1 and rule.side[-1].text in (",", ";")

    ends = [line[-1] for line in lines]
    in_sentences = len(rules) > 1 and all(ends_in_stop(rule) or ends_in_comma(rule) for rule in ends)
    for rule in ends if in_sentences else [line[-1] for line in lines if len(line) > 1]:
        if ends_in_stop(rule):
            stem = rule.side[-1].text[:-1]
            rule.side[-1:] = [rule.side[-1]._replace(text=stem)] if stem else []
            notes.notice("full-stop", f"in {rule.name}, {FULL_STOP}", rule.line)


def _could_be_symbols(comment: str, names: set[str]) -> bool:
    """In `S -> A # A $` the sign may be a separator of the text, as it often is in papers."""
    words = comment.split()
    named = [word in names or (_mentions(word, names) and not _is_prose(word)) for word in words]
    others = [word for word, is_named in zip(words, named, strict=True) if not is_named]
    if any(named):
        return all(len(word) == 1 or word[0] in "\"'" for word in others)
    return not any(map(str.isalnum, comment)) and len(comment) < 8


def _start_sequence(lines: list[list[Token]], statements: list[Statement]) -> list[Token] | None:
    """A line with no arrow, above the rules or below, that is made of them and uses one that no other does."""
    if not lines:
        return None
    names = {statement.name for statement in statements}
    words = {token.text for statement in statements for token in statement.side if token.kind == "word"}
    roots = names - words - {piece for word in words for piece in _CAPITAL.findall(word)}
    for line in lines if "S" not in roots else []:
        own = [token.text for token in line if token.kind == "word"]
        if any(token.kind == "arrow" for token in line) or any(w not in names and _is_prose(w) for w in own):
            continue
        pieces = [piece for word in own for piece in ([word] if word in names else _CAPITAL.findall(word))]
        pieces = [piece[0] if piece not in names and piece[0] in names else piece for piece in pieces]  # Z1
        lacks_arrow = len(line) > 1 and bool(_CAPITAL.fullmatch(line[0].text)) and line[0].text not in names
        is_made_of_rules = 2 * sum(piece in names for piece in pieces) > len(pieces)
        is_heading = len(line) == 1 and line[0].text in names
        if roots.intersection(pieces) and is_made_of_rules and not lacks_arrow and not is_heading:
            return line
    return None


def _mentions(word: str, names: set[str]) -> bool:
    pieces = _CAPITAL.findall(word)
    return bool(pieces) and names.issuperset(pieces)


def _is_prose(word: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]?[a-z]{3,}\W?", word))


def _spelled(line: list[Token]) -> str:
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
        notes.notice("title", f'"{_spelled(after)}", after the set of rules, was skipped.', after[0].line)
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


def _rules_on(line: list[Token]) -> list[Statement]:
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


def _count_titles(lines: list[list[Token]], found: list[list[Statement]]) -> int:
    """Leading lines that are no rules. `Grammar: my example` counts when real rules use another arrow."""
    arrows = [rules[0].arrow for rules in found if rules]
    for count, rules in enumerate(found):
        if not rules:
            continue
        name, arrow = rules[0].name, rules[0].arrow
        odd_one = arrow == ":" and len(arrows) > 1 and (arrows.count(arrow) == 1 or not rules[0].side)
        if not odd_one or len(name) < 4 or any(t.text == name for line in lines[count + 1 :] for t in line):
            return count
        names = {rule.name for later in found[count + 1 :] for rule in later}
        words = [token.text for token in rules[0].side]
        if (
            words
            and "S" not in names
            and all(len(w) > 1 and _mentions(w, names) and not _is_prose(w) for w in words)
        ):
            return count  # `Result: ZdZ`
        arrows.remove(arrow)
    return len(found)

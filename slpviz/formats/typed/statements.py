"""Tokens to statements: which lines are rules, which are prose to skip, and which are mistakes."""

from slpviz.formats.typed import prose
from slpviz.formats.typed.lines import Statement, rules_on, spelled, split_lines
from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.tokens import WEAK_ARROWS, Token


def split_statements(tokens: list[Token], notes: Notes) -> list[Statement]:
    lines = split_lines([token for token in tokens if token.kind != "comment"], notes)
    found = [rules_on(line) for line in lines]
    titles = prose.count_titles(lines, found)
    statements = [statement for rules in found[titles:] for statement in rules]
    strays = [line for line, rules in zip(lines[titles:], found[titles:], strict=True) if not rules]
    all_weak = all(statement.arrow in WEAK_ARROWS for statement in statements)
    if not statements or len(strays) + titles > (len(statements) if all_weak else 3 * len(statements) + 3):
        raise notes.not_a_grammar()

    names = {statement.name for statement in statements}
    used = {token.text for statement in statements for token in statement.side} - names
    prose.note_doubtful_comments(tokens, names, notes)
    outer = [*lines[:titles][: prose.MOST_TITLE_LINES], *(line for line in strays if line is lines[-1])]
    sequence = None if notes.is_declared else prose.start_sequence(outer, statements)
    if sequence:
        statements.append(_start_rule(sequence, names, notes))
        strays = [line for line in strays if line is not sequence]
    for line in [line for line in lines[:titles] if line is not sequence]:
        if titles > prose.MOST_TITLE_LINES or _lacks_arrow(line, names, used):
            strays.append(line)
        else:
            prose.skip_title(line, names, notes)
    if not notes.is_declared:
        prose.drop_full_stops(statements, [rules for rules in found[titles:] if rules], notes)
    for line in strays:
        notes.error(f'expected a rule such as `X3 -> X1 X2`, found "{spelled(line)}".', line[0].line)
    return statements


def _start_rule(sequence: list[Token], names: set[str], notes: Notes) -> Statement:
    line = sequence[0].line
    name = next(name for name in ("S", "<start>", f"<line {line}>") if name not in names)
    notes.notice("start-rule", f'"{spelled(sequence)}" was taken as the start sequence, {name}.', line)
    return Statement(name, "->", line, sequence)


def _lacks_arrow(line: list[Token], names: set[str], undefined: set[str]) -> bool:
    """`S A B` and `X1 a` are rules, and must not vanish as titles."""
    words = [token.text for token in line if token.kind == "word"]
    return len(line) > 1 and (line[0].text in undefined or set(words[1:] or "?") <= names)

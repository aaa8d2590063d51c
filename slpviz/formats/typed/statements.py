"""Tokens to statements: which lines are rules, which are prose to skip, and which are mistakes.

The lines above the first rule are *titles*. A later line that is no rule is a *stray*, and an error. One title, or a
stray on the last line, may turn out to be the *start sequence*: the start rule's body, with no name or arrow.

A *line* is a list of tokens, and a *statement* is a rule whose body is still tokens. `names` are those of the rules
that the file defines, and `undefined` are the other tokens in their bodies.
"""

from slpviz.formats.typed import prose
from slpviz.formats.typed.lines import Statement, show_tokens, split_lines, statements_on
from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.patterns import WEAK_ARROWS
from slpviz.formats.typed.tokens import Token
from slpviz.support import progress

_MAX_TITLES = 3  # with more lines above the first rule, each of them is an error
# A higher number reports more damaged grammars line by line, and takes more plain texts for damaged grammars.
_MAX_OTHER_LINES_PER_RULE = 3


def split_statements(tokens: list[Token], notes: Notes) -> list[Statement]:
    r"""Return the rules among the tokens, and report the other lines in `notes`.

    A start sequence becomes the last rule. If there are too few rules for a grammar, `GrammarError` is raised.

    >>> from slpviz.formats.source import Source
    >>> from slpviz.formats.typed.tokens import tokenize
    >>> statements = split_statements(tokenize("My example\nAbA\nA -> xy"), Notes(Source("", b""), []))
    >>> [(statement.name, show_tokens(statement.body)) for statement in statements]
    [('A', 'xy'), ('S', 'AbA')]
    """
    lines = split_lines([token for token in tokens if token.kind != "comment"], notes)
    titles, rule_lines, strays = _sort_lines(lines)
    statements = [statement for rule_line in rule_lines for statement in rule_line]
    if not _has_enough_rules(statements, len(titles) + len(strays)):
        raise notes.not_a_grammar()

    names = {statement.name for statement in statements}
    undefined = {token.text for statement in statements for token in statement.body} - names
    prose.note_doubtful_comments(tokens, names, notes)
    candidates = titles[:_MAX_TITLES] + [line for line in strays if line is lines[-1]]
    sequence = None if notes.is_declared else prose.find_start_sequence(candidates, statements)
    if sequence:
        statements.append(_start_rule(sequence, names, notes))
    strays += _skip_titles(titles, sequence, names, undefined, notes)
    if not notes.is_declared:
        prose.drop_full_stops(statements, rule_lines, notes)
    for line in strays:
        if line is not sequence:
            notes.error(f'expected a rule such as `X3 -> X1 X2`, found "{show_tokens(line)}".', line[0].line)
    return statements


def _sort_lines(
    lines: list[list[Token]],
) -> tuple[list[list[Token]], list[list[Statement]], list[list[Token]]]:
    """Return the titles, the statements of each line that has rules, and the strays."""
    statements_by_line = [statements_on(line) for line in progress.steps("finding the rules", lines)]
    title_count = prose.count_titles(lines, statements_by_line)
    rule_lines = []
    strays = []
    for line, statements in zip(lines[title_count:], statements_by_line[title_count:], strict=True):
        if statements:
            rule_lines.append(statements)
        else:
            strays.append(line)
    return lines[:title_count], rule_lines, strays


def _has_enough_rules(statements: list[Statement], other_lines: int) -> bool:
    """Whether this is a grammar, perhaps damaged, and not a text with a few lines that look like rules."""
    if not statements:
        return False
    if all(statement.arrow in WEAK_ARROWS for statement in statements):  # = and : turn up in any text
        return other_lines <= len(statements)
    return other_lines <= _MAX_OTHER_LINES_PER_RULE * len(statements) + _MAX_TITLES


def _start_rule(sequence: list[Token], names: set[str], notes: Notes) -> Statement:
    """Make a rule of the start sequence, under a name that is free."""
    line = sequence[0].line
    name = next(name for name in ("S", "<start>", f"<line {line}>") if name not in names)
    notes.notice("start-rule", f'"{show_tokens(sequence)}" was taken as the start sequence, {name}.', line)
    return Statement(name, "->", line, sequence)


def _skip_titles(
    titles: list[list[Token]],
    sequence: list[Token] | None,
    names: set[str],
    undefined: set[str],
    notes: Notes,
) -> list[list[Token]]:
    """Give notice of the titles other than the start sequence, and return those that are mistakes instead."""
    mistakes = []
    for line in titles:
        if line is sequence:
            continue
        if len(titles) > _MAX_TITLES or _is_rule_without_arrow(line, names, undefined):
            mistakes.append(line)
        else:
            prose.note_title(line, names, notes)
    return mistakes


def _is_rule_without_arrow(line: list[Token], names: set[str], undefined: set[str]) -> bool:
    """Whether the line would define a missing name, as `X1 a` may, or goes on with names alone, as `S A B` may."""
    if len(line) <= 1:
        return False
    later_words = [token.text for token in line if token.kind == "word"][1:] or ["?"]  # no word is no name
    return line[0].text in undefined or names.issuperset(later_words)

"""The parser of the text form, `.slp`, in the notations that people type. See docs/formats.md.

A text passes through these modules in turn:

    directives    takes out lines such as `%symbols bytes`, and Markdown
    typeset       turns what was copied from a PDF into plain characters
    tokens        `S -> aA^2` becomes the tokens `S`, `->`, `aA` and `^2`; `latex` helps
    statements    groups the tokens into rules, with `lines` and `prose`
    columns       takes off a column of expansions beside the rules
    bodies        turns each rule's tokens into names and terminals
    start         chooses the start rule, if none is declared

Each guess gets a notice, and each mistake an error, in `notes`. A large file in the plain form that `writer` writes
takes a short cut, `plain`, to the same result. `recognise` decides whether a file is a typed grammar at all.

A *statement* is a rule whose body is still tokens. A *power* is a run as it is typed, such as `A^8`.
"""

from collections.abc import Sequence

from slpviz.formats import record_fields, stated
from slpviz.formats.named import Rule, named_grammar
from slpviz.formats.source import Source, check_tokens_size
from slpviz.formats.typed import plain, typeset
from slpviz.formats.typed.bodies import BodyParser
from slpviz.formats.typed.columns import take_expansions
from slpviz.formats.typed.directives import take_directives
from slpviz.formats.typed.lines import Statement
from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.start import find_start
from slpviz.formats.typed.statements import split_statements
from slpviz.formats.typed.tokens import tokenize
from slpviz.grammar import Grammar
from slpviz.support import progress
from slpviz.support.errors import Finding


def read(source: Source) -> Grammar:
    """Return the grammar in a `.slp` file, with its records if it has any."""
    findings: list[Finding] = []
    source, fields = record_fields.extract_from_lines(source)
    grammar = plain.read(source) or read_text(source.text(findings), source, findings)
    return record_fields.attach(grammar, fields, source)


def read_text(text: str, source: Source, findings: Sequence[Finding] = ()) -> Grammar:
    """Parse rules in any notation. Messages name `source`, and `findings` are those from decoding it.

    >>> grammar = read_text("S → AbA; A → xy", Source("", b""))
    >>> grammar.show_body(0), grammar.show_body(1)
    ("A 'b' A", "'x' 'y'")
    """
    check_tokens_size(text.encode(errors="replace"), source.name)
    notes = Notes(source, list(findings))
    text, kind, declared_start = take_directives(text, notes)
    if not notes.is_declared:  # a file that slpviz wrote may have any character in its names
        text = typeset.as_typed(text, notes)
    statements = split_statements(tokenize(text), notes)
    expansions = take_expansions(statements, kind, notes)
    _note_lone_row_of_numbers(statements, notes)
    parser = BodyParser(statements, kind, notes)
    rules = [
        Rule(statement.name, parser.parse(statement), statement.line, expansions.get(statement.name))
        for statement in progress.steps("reading the rules", statements)
    ]
    grammar = _build_grammar(rules, parser, declared_start, notes)
    return stated.check(grammar, rules if expansions else [])


def _note_lone_row_of_numbers(statements: list[Statement], notes: Notes) -> None:
    """Point out that a file such as `S -> 97 98` may be meant in the format `numbers`."""
    if len(statements) != 1:
        return
    body = statements[0].body
    if len(body) > 1 and all(token.text.isdecimal() or token.kind == "power" for token in body):
        message = "the numbers were taken as text. If they are bytes, use format numbers."
        notes.notice("bare-digit", message, body[0].line)


def _build_grammar(
    rules: list[Rule], parser: BodyParser, declared_start: str | None, notes: Notes
) -> Grammar:
    """Return the grammar of the typed rules.

    `parser` has parsed the rules' bodies, and holds their alphabet and their groups. If no start rule is declared, one
    is chosen.
    """
    start = rules[0].name  # a placeholder if none is declared: choosing one takes the finished grammar
    if declared_start:
        start = parser.names.find(declared_start) or declared_start
    alphabet = parser.terminals.alphabet()
    grammar = named_grammar(notes.source, alphabet, rules, start, notes.findings, parser.groups)
    if not declared_start:
        grammar.start = find_start(grammar, notes)
    grammar.format = "slp"
    return grammar

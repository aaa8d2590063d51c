"""Rules laid out as a table, with their expansions in a column beside them."""

from slpviz.formats.named import Rule
from slpviz.formats.stated import disagreement
from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.sides import Resolver
from slpviz.formats.typed.statements import Statement
from slpviz.formats.typed.tokens import Token
from slpviz.grammar import CHARACTERS
from slpviz.grammar.alphabet import Kind


def take_expansions(statements: list[Statement], kind: Kind, notes: Notes) -> dict[str, list[int]]:
    """If what follows a gap repeats the rule's text, take that column off the statements and return it."""
    gapped = any(token.apart for statement in statements for token in statement.side[1:])
    if not gapped or kind != "characters" or notes.is_declared:
        return {}
    trial = Resolver(statements, kind, Notes(notes.source, []))
    cells = {statement.name: _cells(statement.side) for statement in statements}
    rules: dict[str, Rule] = {}
    for statement in statements:
        first, *others = cells[statement.name]
        side = trial.side(Statement(statement.name, statement.arrow, statement.line, first))
        texts = [text for text in map(_spelled, others) if not trial.defined(text) and text]
        longest = max(texts, key=lambda text: (not text.isdecimal(), len(text)), default=None)
        own = [symbol for symbol in side if isinstance(symbol, int)]
        printed = list(map(ord, longest)) if longest else own if len(own) == len(side) else None
        rules[statement.name] = Rule(statement.name, side, statement.line, printed)

    def is_borne_out(rule: Rule) -> bool:
        known = all(not isinstance(s, str) or (s in rules and rules[s].printed) for s in rule.side)
        return bool(
            rule.printed and known and len(rule.side) > 1 and not disagreement(rule, rules, CHARACTERS)
        )

    agreeing = [rule for rule in rules.values() if len(cells[rule.name]) > 1 and is_borne_out(rule)]
    if len(agreeing) < 2 and not any(isinstance(symbol, str) for rule in agreeing for symbol in rule.side):
        return {}
    for statement in statements:
        statement.side = cells[statement.name][0]
    message = "what stands after a gap was taken as columns beside the rules, with their expansions."
    notes.notice("columns", message, agreeing[0].line)
    return {name: list(rule.printed) for name, rule in rules.items() if rule.printed is not None}


def _cells(side: list[Token]) -> list[list[Token]]:
    cells: list[list[Token]] = [[]]
    for token in side:
        if token.apart and cells[-1]:
            cells.append([])
        cells[-1].append(token)
    return cells


def _spelled(cell: list[Token]) -> str:
    return "".join(token.text[1:-1] if token.kind == "quoted" else token.text for token in cell)

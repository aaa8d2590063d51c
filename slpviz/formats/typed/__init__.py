"""The text form, `.slp`, in the notations that people type. See docs/formats.md.

characters -> tokens -> statements -> sides (words resolved to names and terminals) -> Grammar
"""

from collections.abc import Sequence

from slpviz.formats.named import Rule, named_grammar
from slpviz.formats.source import Source, check_text_size
from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.sides import Resolver
from slpviz.formats.typed.statements import split_statements
from slpviz.formats.typed.tokens import take_directives, tokenize
from slpviz.grammar import Alphabet, Grammar
from slpviz.support.errors import Finding

_USUAL_STARTS = ("S", "start", "Start", "<start>")


def read(source: Source) -> Grammar:
    findings: list[Finding] = []
    return read_text(source.text(findings), source, findings)


def read_text(text: str, source: Source, findings: Sequence[Finding] = ()) -> Grammar:
    check_text_size(text.encode(errors="replace"), source.name)
    notes = Notes(source, list(findings))
    text, kind, declared = take_directives(text, notes)
    statements = split_statements(tokenize(text), notes)
    resolver = Resolver([statement.name for statement in statements], kind, notes)
    rules = [Rule(statement.name, resolver.side(statement), statement.line) for statement in statements]
    start = (
        (resolver.defined(declared) or declared) if declared else _find_start(rules, resolver.powers, notes)
    )
    alphabet = Alphabet(kind, tuple(resolver.words))
    grammar = named_grammar(source, alphabet, [*rules, *resolver.powers.values()], start, notes.findings)
    grammar.format = "slp"
    return grammar


def _find_start(rules: list[Rule], powers: dict[str, Rule], notes: Notes) -> str:
    """The rule that no other uses. Of several: S, or else the last, or the first if rules point forwards."""
    used = {symbol for rule in (*rules, *powers.values()) for symbol in rule.side if symbol != rule.name}
    roots = {rule.name: rule for rule in rules if rule.name not in used}
    if len(roots) <= 1:
        return next(iter(roots), rules[-1].name)  # with none there is a cycle, which is reported later
    order = {rule.name: index for index, rule in enumerate(rules)}
    steps = [order[symbol] - order[rule.name] for rule in rules for symbol in rule.side if symbol in order]
    top_down = 2 * sum(step > 0 for step in steps) > len(steps)
    start = next((name for name in _USUAL_STARTS if name in roots), list(roots)[0 if top_down else -1])
    others = [name for name in roots if name != start]
    listed = ", ".join(others[:5]) + (f" and {len(others) - 5:,} more" if len(others) > 5 else "")
    message = (
        f"{start} was taken as the start rule; {listed} could be too. To choose, add a line `start: NAME`."
    )
    notes.notice("start-rule", message, roots[start].line)
    return start

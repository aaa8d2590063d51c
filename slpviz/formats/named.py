"""What the formats that name their rules share: names to indexes, and checking printed expansions."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from slpviz.formats.source import Source
from slpviz.grammar import Alphabet, Grammar, ListedNames
from slpviz.support import limits
from slpviz.support.errors import Finding, Place
from slpviz.support.visible import shortened

Symbol = str | int  # a rule's name, or a terminal's value


class Rule(NamedTuple):
    name: str
    side: Sequence[Symbol]
    line: int | None = None
    printed: Sequence[int] | None = None  # its expansion, if the file gives one


def named_grammar(
    source: Source, alphabet: Alphabet, rules: Sequence[Rule], start: str, findings: list[Finding]
) -> Grammar:
    """Of two rules with one name the first is kept, and the second becomes a finding."""
    limits.RULES.check(len(rules), "the grammar has")
    if not rules and not findings:
        raise source.fault("truncated", "the file has no rules.")
    kept: dict[str, Rule] = {}
    for rule in rules:
        if (earlier := kept.setdefault(rule.name, rule)) is not rule:
            where = f"; the first is on line {earlier.line}" if earlier.line else ""
            message = f"{rule.name} is defined twice{where}. An SLP has one rule for each name."
            findings.append(
                Finding("error", "defined-twice", message, rule.name, source.place(line=rule.line))
            )
    if start not in kept:
        findings.append(source.finding("error", "undefined", f"the start rule, {start}, is not defined."))
        kept[start] = Rule(start, [])
    indexes = {name: index for index, name in enumerate(kept)}
    sides = [
        [
            indexes.setdefault(symbol, len(indexes)) if isinstance(symbol, str) else ~symbol
            for symbol in rule.side
        ]
        for rule in kept.values()
    ]
    lines, file = [rule.line for rule in kept.values()], source.name or None
    grammar = Grammar.from_sides(
        alphabet,
        sides,
        indexes[start],
        ListedNames(list(indexes)),
        locate=lambda rule, _: Place(file, lines[rule]),
        findings=findings,
    )
    for index, rule in enumerate(kept.values()):
        if mismatch := _disagreement(rule, kept, alphabet):
            findings.append(grammar.finding("error", "expansion-mismatch", mismatch, index))
    findings.sort(key=lambda finding: (finding.place and finding.place.line) or 0)
    return grammar


def _disagreement(rule: Rule, rules: Mapping[str, Rule], alphabet: Alphabet) -> str | None:
    """Each printed expansion is held against its children's, so the rule at fault is the one named."""
    if rule.printed is None:
        return None
    derived: list[int] = []
    for symbol in rule.side:
        part = (rules[symbol].printed if symbol in rules else None) if isinstance(symbol, str) else [symbol]
        if part is None:
            return None
        if len(derived) <= len(rule.printed):
            derived += part
    if derived == list(rule.printed):
        return None
    same = next((k for k, (a, b) in enumerate(zip(derived, rule.printed, strict=False)) if a != b), None)
    same = min(len(derived), len(rule.printed)) if same is None else same
    given, printed = (
        shortened(alphabet.show(text[same : same + 20]), 40) for text in (derived, rule.printed)
    )
    return (
        f"{rule.name} disagrees with the expansion printed beside it, from symbol {same + 1} on: "
        f'its right-hand side gives "{given}", and the file prints "{printed}".'
    )


def note_missing_newline(source: Source, findings: list[Finding]) -> None:
    """For compressors that end every line."""
    if not source.listing.endswith(b"\n"):
        line = source.listing.count(b"\n") + 1
        message = "the last line has no end, so the file may be cut short."
        findings.append(source.finding("warning", "truncated", message, line=line))

"""What a listing says twice: printed expansions, use counts and occurrences, held against its rules."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from slpviz.formats.named import Rule
from slpviz.grammar import Alphabet, Grammar, to_slp
from slpviz.support.errors import Finding, GrammarError, Severity
from slpviz.support.integers import brief, counted
from slpviz.support.visible import shortened

_SHOWN = 20  # symbols, from the first that differs
Spelling = Callable[[int], Sequence[int]]  # how a terminal stands in a printed expansion


def check(
    grammar: Grammar,
    rules: Sequence[Rule],
    printed_in: Alphabet | None = None,
    spelling: Spelling = lambda value: [value],
    miscount: Severity = "error",
) -> Grammar:
    """Adds to the grammar's findings."""
    by_name = {rule.name: rule for rule in reversed(rules)}
    kept = [by_name.get(grammar.names[index]) for index in range(grammar.rule_count)]
    for index, rule in enumerate(kept):
        if rule and (mismatch := disagreement(rule, by_name, printed_in or grammar.alphabet, spelling)):
            grammar.findings.append(grammar.finding("error", "expansion-mismatch", mismatch, index))
    grammar.findings += list(_miscounts(grammar, kept, miscount))
    grammar.findings.sort(key=lambda finding: (finding.place and finding.place.line) or 0)
    return grammar


def disagreement(
    rule: Rule, rules: Mapping[str, Rule], alphabet: Alphabet, spelling: Spelling = lambda value: [value]
) -> str | None:
    """Each printed expansion is held against its children's, so the rule at fault is the one named."""
    if rule.printed is None:
        return None
    derived: list[int] = []
    for symbol in rule.side:
        part = (
            (rules[symbol].printed if symbol in rules else None)
            if isinstance(symbol, str)
            else spelling(symbol)
        )
        if part is None:
            return None
        derived += part[: len(rule.printed) + _SHOWN - len(derived)]  # more could not change the message
    if derived == list(rule.printed):
        return None
    same = next((k for k, (a, b) in enumerate(zip(derived, rule.printed, strict=False)) if a != b), None)
    same = min(len(derived), len(rule.printed)) if same is None else same
    given, printed = (
        shortened(alphabet.show(text[same : same + _SHOWN]), 40) for text in (derived, rule.printed)
    )
    return (
        f"{rule.name} disagrees with the expansion printed beside it, from symbol {same + 1} on: "
        f'its right-hand side gives "{given}", and the file prints "{printed}".'
    )


def _miscounts(grammar: Grammar, rules: Sequence[Rule | None], severity: Severity) -> Iterator[Finding]:
    """Only of rules that are otherwise sound: any other fault upsets the counts, and explains itself better."""
    counting = {
        k: rule for k, rule in enumerate(rules) if rule and (rule.uses, rule.occurrences) != (None, None)
    }
    if not counting:
        return
    try:
        slp = to_slp(grammar)
    except GrammarError:
        return
    uses = np.bincount(grammar.symbols[grammar.symbols >= 0], minlength=grammar.rule_count)
    for index, rule in counting.items():
        occurrences = slp.vocc[slp.rule_of[index]] if slp.rule_of[index] >= 0 else 0
        for stated, real, verb in (
            (rule.uses, uses[index], "is used"),
            (rule.occurrences, occurrences, "occurs"),
        ):
            if stated not in (None, real) and index != grammar.start:
                message = (
                    f"{rule.name} {verb} {counted(real, 'time')}, but the file says {brief(stated or 0)}."
                )
                yield grammar.finding(severity, "count-mismatch", message, index)

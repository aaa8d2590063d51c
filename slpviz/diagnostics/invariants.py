"""What a family of compressors promises about its grammars."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from slpviz.diagnostics import greedy
from slpviz.diagnostics.digrams import repeated_pairs, show_pair
from slpviz.grammar import SLP, Grammar
from slpviz.support.errors import Finding, SlpError


def repair(slp: SLP) -> Iterator[Finding]:
    """A rule that only one other rule uses is legal, as long as it occurs twice in the text."""
    grammar = slp.written
    is_start = np.arange(grammar.rule_count) == grammar.start
    is_no_pair = (np.diff(grammar.offsets) != 2) & ~is_start
    yield from _broken(grammar, "repair-not-a-pair", is_no_pair, "is not a pair")
    yield from () if is_no_pair.any() else greedy.findings(slp)
    once = np.isin(slp.rule_of, np.flatnonzero(slp.vocc < 2)) & ~is_start
    # Navarro's own program leaves a few of these, by miscounting in runs.
    rare = _broken(grammar, "repair-rare-rule", once, "occurs only once in the text, so it saves nothing")
    yield from (replace(finding, severity="notice") for finding in rare)
    yield from _repeats(
        grammar, "repair-pair-left", is_start, "in the start sequence, where Re-Pair leaves none twice"
    )


def sequitur(slp: SLP) -> Iterator[Finding]:
    grammar = slp.written
    uses = np.bincount(grammar.symbols[grammar.symbols >= 0], minlength=grammar.rule_count)
    rare = (uses < 2) & (np.arange(grammar.rule_count) != grammar.start)
    yield from _broken(grammar, "sequitur-rule-utility", rare, "is used less than twice")
    everywhere = np.ones(grammar.rule_count, np.bool_)
    yield from _repeats(
        grammar, "sequitur-digram", everywhere, "in the rules, where Sequitur leaves none twice"
    )


Family = Callable[[SLP], Iterator[Finding]]
FAMILIES: dict[str, Family] = {"repair": repair, "sequitur": sequitur}


def family(name: str | None) -> Family:
    if name is not None and (not isinstance(name, str) or name not in FAMILIES):
        raise SlpError(f"expect must be {' or '.join(FAMILIES)}, not {name!r:.42}")
    return FAMILIES[name] if name else lambda slp: iter(())


def _broken(grammar: Grammar, code: str, rules: np.ndarray, predicate: str) -> Iterator[Finding]:
    rules[grammar.doublings] = False
    if count := int(rules.sum()):
        rule = int(rules.argmax())
        message = f"{grammar.names[rule]} {predicate}.{_and_more(count, 'rules')}"
        yield replace(grammar.finding("warning", code, message, rule), count=count)


def _repeats(grammar: Grammar, code: str, rules: np.ndarray, where: str) -> Iterator[Finding]:
    slots, counts, _ = repeated_pairs(grammar, rules)
    if len(slots):
        slot = int(slots[counts.argmax()])
        message = f"{show_pair(grammar, slot)} occurs {counts.max():,} times {where}.{_and_more(len(slots), 'pairs')}"
        yield replace(grammar.finding("warning", code, message, *grammar.owner(slot)), count=len(slots))


def _and_more(count: int, things: str) -> str:
    return f" The same holds for {count:,} {things} in all." if count > 1 else ""

"""All that keeps written rules from being a sound grammar, where loading stops at the first."""

from dataclasses import replace

import numpy as np

from slpviz.grammar import SLP, Grammar, validity
from slpviz.grammar.binarize import binarized, stated_mismatch
from slpviz.support.errors import Finding

_SPELLED_OUT = 12  # of each kind; the last stands for all the rest
_MOST_CYCLES = 100


def structural(grammar: Grammar) -> tuple[list[Finding], SLP | None]:
    """The findings, and the SLP if the rules derive a text in spite of them."""
    undefined, forward = validity.undefined_slots(grammar), validity.forward_slots(grammar)
    order, cycles = np.arange(grammar.rule_count, dtype=np.int32), list[list[int]]()
    if len(forward):
        order, cycles = validity.order_and_cycles(grammar, _MOST_CYCLES)
    # One wrong reference closes many cycles, and all of them are blamed on the same place.
    by_blame = {(min(cycle), cycle[(cycle.index(min(cycle)) + 1) % len(cycle)]): cycle for cycle in cycles}
    findings = [*grammar.findings, *_undefined(grammar, undefined)]
    findings += [validity.cycle_finding(grammar, cycle) for _, cycle in sorted(by_blame.items())]
    if grammar.ordered:
        slots = forward[: _SPELLED_OUT + len(by_blame)].tolist()
        plain = [slot for slot in slots if (grammar.owner(slot)[0], grammar.symbols[slot]) not in by_blame]
        listed = [validity.forward_finding(grammar, slot) for slot in plain]
        findings += _standing_for(listed, len(forward) - len(slots))
    if len(undefined) or cycles:
        return findings, None
    slp = binarized(grammar, order)
    mismatch = stated_mismatch(slp)
    return [*findings, mismatch] if mismatch else findings, slp


def _undefined(grammar: Grammar, slots: np.ndarray) -> list[Finding]:
    _, firsts, uses = np.unique(grammar.symbols[slots], return_index=True, return_counts=True)
    shown, findings = np.argsort(firsts)[:_SPELLED_OUT], []
    for first, times in zip(firsts[shown].tolist(), uses[shown].tolist(), strict=True):
        finding = validity.undefined_finding(grammar, int(slots[first]))
        again = f" It is used in {times:,} places." if times > 1 else ""
        findings.append(replace(finding, message=finding.message + again, count=times))
    return _standing_for(findings, len(slots) - int(uses[shown].sum()))


def _standing_for(findings: list[Finding], unlisted: int) -> list[Finding]:
    return [*findings[:-1], replace(findings[-1], count=findings[-1].count + unlisted)] if findings else []

"""What kind of bug fits a wrong grammar. A bug in a compressor hits many rules, so it shows as a pattern.

`trials` undoes a slip in all rules, `whole_text` relates the two texts, `patterns` reads the differences, and
`id_ranges` the numbers. They are asked in the order of their strength.
"""

import itertools

import numpy as np

from slpviz.diagnostics.evidence import Evidence
from slpviz.diagnostics.hints import id_ranges, patterns, trials, whole_text
from slpviz.diagnostics.hints.numbering import Numbering
from slpviz.grammar import Grammar
from slpviz.support.errors import Finding

_MOST = 3


def for_text(evidence: Evidence, has_suspect: bool) -> list[Finding]:
    numbering = Numbering(evidence.grammar)
    if evidence.is_cut_short:
        return list(whole_text.cut_short(evidence))
    at_fault = [step.symbol for step in evidence.tree.path(evidence.prefix)]
    if mending := trials.mending(numbering, evidence.text, at_fault):
        return [mending]
    if evidence.grammar.stray_ids:  # the text has stand-ins for them
        return list(id_ranges.in_rules(numbering))
    whole = whole_text.relations(evidence)[:1]
    if has_suspect or any(hint.certain for hint in whole):
        return whole
    found = itertools.chain(id_ranges.in_rules(numbering), whole, patterns.among(evidence, numbering))
    return list(itertools.islice(found, _MOST)) or list(itertools.islice(patterns.whereabouts(evidence), 1))


def for_broken_rules(grammar: Grammar, text: np.ndarray | None) -> list[Finding]:
    numbering = Numbering(grammar)
    mending = trials.mending(numbering, text, [])
    return [mending] if mending else list(itertools.islice(id_ranges.in_rules(numbering), _MOST))

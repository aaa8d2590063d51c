"""Holding a grammar against its original text: all that differs, where it lies, and what may have caused it."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from slpviz.diagnostics import hints, suspect
from slpviz.diagnostics.alignment import Edit, Kind
from slpviz.diagnostics.evidence import Evidence, matching
from slpviz.diagnostics.written_tree import Step
from slpviz.grammar import SLP
from slpviz.support import limits
from slpviz.support.errors import Finding
from slpviz.support.integers import brief, counted

_CONTEXT, _PATH_ENDS, _LISTED, _RULES_NAMED = 16, 8, 5, 4


@dataclass(frozen=True)
class Difference:
    """`length` symbols of the original at `position` are `derived_length` in the grammar's text."""

    kind: Kind
    position: int
    length: int
    derived_position: int
    derived_length: int
    rule: str | None  # the smallest that holds it, which need not be at fault
    symbol: int | None


def against(slp: SLP, text: np.ndarray) -> tuple[list[Finding], tuple[Difference, ...]]:
    same = matching(slp, text)
    if same == slp.length == len(text):
        return [], ()
    evidence = Evidence(slp, text, same)
    blamed = suspect.find(evidence)
    first = Finding("error", "text-mismatch", _first_difference(evidence), position=same + 1)
    located = blamed[0] if blamed else _placed(evidence, 0, first)
    findings = [replace(first, rule=located.rule, place=located.place, symbol=located.symbol)]
    if slp.length != len(text):
        gap = f"{brief(abs(slp.length - len(text)))} {'more' if slp.length > len(text) else 'fewer'}"
        message = (
            f"the grammar derives {counted(slp.length, 'symbol')}, {gap} than the original's {len(text):,}."
        )
        findings.append(Finding("error", "length-mismatch", message, position=min(slp.length, len(text)) + 1))
    given = {finding.code for finding in blamed}
    findings += [
        *blamed,
        *(hint for hint in hints.for_text(evidence, bool(blamed)) if hint.code not in given),
    ]
    if not (blamed or evidence.is_cut_short or slp.written.stray_ids):
        findings.append(_no_suspect(evidence))
    if len(evidence.edits) > 1 or not evidence.is_complete:
        findings.append(_summary(evidence))
        listed = (
            0 if blamed or any(finding.certain for finding in findings) else min(len(evidence.told), _LISTED)
        )
        findings += [_listed(evidence, number) for number in range(listed)]
    return findings, tuple(_record(evidence, number) for number in range(len(evidence.edits)))


def _first_difference(evidence: Evidence) -> str:
    slp, text, same = evidence.slp, evidence.text, evidence.prefix
    before = slp.alphabet.show(text[max(0, same - _CONTEXT) : same])
    lead = f'after "{before}", ' if same else ""
    derived = slp.alphabet.show(slp.values(same, min(_CONTEXT, slp.length - same)))
    expected = slp.alphabet.show(text[same : same + _CONTEXT])
    gives, has = f'gives "{derived}"' if derived else "ends", f'has "{expected}"' if expected else "ends"
    message = (
        f"the texts first differ at position {same + 1:,}: {lead}the grammar {gives} and the original {has}."
    )
    if evidence.is_cut_short:
        return message
    if strays := evidence.grammar.stray_ids:
        stand_in = evidence.grammar.show_symbol(evidence.grammar.symbols[next(iter(strays))])
        message += f" An unknown id is taken as {stand_in} here."
    steps = [_named(evidence, step) for step in evidence.tree.path(same)]
    if len(steps) > 2 * _PATH_ENDS:
        steps[_PATH_ENDS:-_PATH_ENDS] = [f"… {len(steps) - 2 * _PATH_ENDS:,} more …"]
    return f"{message} The path there, with the symbol taken in each rule: {' → '.join(steps)}."


def _named(evidence: Evidence, step: Step) -> str:
    return f"{evidence.grammar.names[step.rule]}[{evidence.grammar.number_at(step.rule, step.slot)}]"


def _holder(evidence: Evidence, number: int) -> Step | None:
    is_known = number < len(evidence.paths) and evidence.paths[number] and not evidence.is_cut_short
    return evidence.paths[number][-1] if is_known else None


def _placed(evidence: Evidence, number: int, finding: Finding) -> Finding:
    if not (step := _holder(evidence, number)):
        return finding
    placed = evidence.grammar.finding(finding.severity, finding.code, finding.message, step.rule, step.slot)
    return replace(placed, position=finding.position)


def _record(evidence: Evidence, number: int) -> Difference:
    edit, step, grammar = evidence.edits[number], _holder(evidence, number), evidence.grammar
    rule, symbol = (
        (grammar.names[step.rule], grammar.number_at(step.rule, step.slot)) if step else (None, None)
    )
    return Difference(
        edit.kind, edit.offset + 1, edit.size, edit.derived_offset + 1, edit.derived_size, rule, symbol
    )


def _no_suspect(evidence: Evidence) -> Finding:
    """A few rules that are wrong wherever they occur are still worth naming."""
    holders = {path[-1].rule for path in evidence.paths if path}
    holders = holders - {evidence.grammar.start} if len(holders) <= 2 * _RULES_NAMED else set()
    always = [rule for rule in sorted(holders) if evidence.spoiled[rule] == evidence.occurrences(rule) > 1]
    named = ", ".join(
        f"{evidence.grammar.names[rule]} ({evidence.spoiled[rule]:,} times)" for rule in always[:_RULES_NAMED]
    )
    more = f" and {len(always) - _RULES_NAMED:,} more" * (len(always) > _RULES_NAMED)
    aside = f" A difference lies in every occurrence of {named}{more}." * bool(always)
    return Finding("notice", "no-suspect", f"no single rule explains this.{aside}")


def _summary(evidence: Evidence) -> Finding:
    told, parts = evidence.told, []
    for kind, count in Counter(edit.kind for edit in told).most_common():
        sizes = [edit.cost for edit in told if edit.kind == kind]
        each = count > 1 and min(sizes) == max(sizes)
        size = (
            f"{counted(sizes[0], 'symbol')} each"
            if each
            else f"{counted(sum(sizes), 'symbol')}{' in all' * (count > 1)}"
        )
        parts.append(f"{count:,} {kind} ({size})")
    message = ""
    if told:
        reach = f"from position {told[0].offset + 1:,} to {told[-1].offset + 1:,} of the original"
        message = f"{counted(len(told), 'difference')}, {reach}: {', '.join(parts)}. "
    if not evidence.is_complete:
        is_capped = len(evidence.edits) >= limits.DIFFERENCES.value
        cause = (
            f"{limits.DIFFERENCES.variable} allows no more"
            if is_capped
            else "they are too unlike, or too long"
        )
        message += f"from position {evidence.edits[-1].offset + 1:,} on the texts were not aligned: {cause}."
        message = message.replace(". from", ". From")
    return Finding("notice", "differences", message.strip(), count=len(evidence.edits))


def _listed(evidence: Evidence, number: int) -> Finding:
    edit, step = evidence.edits[number], _holder(evidence, number)
    before = evidence.text[max(0, edit.offset - _CONTEXT // 2) : edit.offset]
    after = f", after {evidence.quoted(before)}" * bool(len(before))
    message = f"at {edit.offset + 1:,}{after}: {_told(evidence, edit)}"
    if step:
        grammar = evidence.grammar
        side = grammar.show_side(step.rule, 3, max(1, grammar.number_at(step.rule, step.slot) - 1))
        message += f". It lies at {_named(evidence, step)}: {grammar.names[step.rule]} → {side}"
    position = min(edit.derived_offset + 1, evidence.slp.length)
    return _placed(evidence, number, Finding("notice", "difference", f"{message}.", position=position))


def _told(evidence: Evidence, edit: Edit) -> str:
    def quoted(values: np.ndarray, size: int) -> str:
        return evidence.quoted(values) + f" ({brief(size)} symbols)" * (size > 24)

    wanted, given = quoted(evidence.wanted(edit), edit.size), quoted(evidence.given(edit), edit.derived_size)
    return {"missing": f"{wanted} is missing", "extra": f"{given} is extra"}.get(
        edit.kind, f"{wanted} has become {given}"
    )

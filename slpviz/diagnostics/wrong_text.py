"""Comparing a grammar with its original, and reporting what differs, where it lies and what may have caused it.

A *path* leads from the start rule down to an edit. Each *step* of it goes from a written rule to one symbol of its
body. An `edit_index` is an index into `mismatch.edits`. `mismatch.is_cut_short` means that the derived text is right,
but ends early. A *stray* id is neither a terminal's nor a rule's, and a terminal stands in for it in the text.
"""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from slpviz.diagnostics import hints
from slpviz.diagnostics.mismatch import QUOTED_SYMBOLS, Mismatch, agreeing_length
from slpviz.diagnostics.runs import explain_by_runs
from slpviz.diagnostics.runs.counts import explain_any_counts
from slpviz.diagnostics.suspect import find_suspect
from slpviz.diagnostics.written_tree import Step
from slpviz.grammar import SLP, Grammar
from slpviz.support import limits
from slpviz.support.alignment import Edit, Kind
from slpviz.support.errors import Finding
from slpviz.support.integers import brief, counted

# These keep the report short enough to read.
_CONTEXT_SYMBOLS = 16  # shown before and after the first difference
_STEPS_AT_EACH_END = 8  # of a long path down the tree
_MAX_LISTED_EDITS = 5
_MAX_NAMED_RULES = 4


@dataclass(frozen=True)
class Difference:
    """One place where the grammar's text differs from the original. Positions count from 1.

    Attributes:
        kind: "missing", "extra" or "changed", said of the grammar's text.
        position: Where the difference begins in the original.
        length: How many symbols of the original it covers; 0 if it is extra.
        derived_position: Where it begins in the grammar's text.
        derived_length: How many symbols of the grammar's text it covers; 0 if it is missing.
        rule: The name of the smallest rule that contains it, if that is known. The rule need not be at fault.
        symbol: The symbol of that rule's body at which it lies, counted from 1.

    Example:
        >>> import slpviz
        >>> slpviz.check(slpviz.parse("S -> abd"), against=b"abcd").differences[0]
        Difference(kind='missing', position=3, length=1, derived_position=3, derived_length=0, rule='S', symbol=3)
    """

    kind: Kind
    position: int
    length: int
    derived_position: int
    derived_length: int
    rule: str | None
    symbol: int | None


def compare_with_original(slp: SLP, original: np.ndarray) -> tuple[list[Finding], tuple[Difference, ...]]:
    """Return the findings about the grammar's text, and all its differences. There are none if it is right."""
    prefix_length = agreeing_length(slp, original)
    if prefix_length == slp.length == len(original):
        return [], ()
    mismatch = Mismatch(slp, original, prefix_length)
    run_findings = explain_by_runs(slp.written, original)
    suspect_findings = run_findings or find_suspect(mismatch) or explain_any_counts(slp.written, original)
    has_suspect = bool(suspect_findings)

    findings = [_text_mismatch_error(mismatch, suspect_findings)]
    if slp.length != len(original):
        findings.append(_length_mismatch_error(slp.length, len(original)))
    findings += suspect_findings
    if not run_findings:  # those explain the whole text, so any other hint would be a wrong one
        reported_codes = {finding.code for finding in suspect_findings}
        findings += [
            hint for hint in hints.for_wrong_text(mismatch, has_suspect) if hint.code not in reported_codes
        ]
    if not (has_suspect or mismatch.is_cut_short or slp.written.stray_ids):
        findings.append(_no_suspect_notice(mismatch))

    if len(mismatch.edits) > 1 or not mismatch.is_complete:
        findings.append(_summary_notice(mismatch))
        is_explained = has_suspect or any(finding.certain for finding in findings)
        if not is_explained:
            listed_count = min(len(mismatch.aligned_edits), _MAX_LISTED_EDITS)
            findings += [_edit_notice(mismatch, edit_index) for edit_index in range(listed_count)]
    differences = tuple(_as_difference(mismatch, edit_index) for edit_index in range(len(mismatch.edits)))
    return findings, differences


def _text_mismatch_error(mismatch: Mismatch, suspect_findings: list[Finding]) -> Finding:
    """Return the main error. It points at the suspect or, if there is none, at the first edit's rule."""
    message = _describe_first_difference(mismatch)
    error = Finding("error", "text-mismatch", message, position=mismatch.prefix_length + 1)
    if not suspect_findings:
        return _point_at_edit(error, mismatch, edit_index=0)
    suspect = suspect_findings[0]
    return replace(error, rule=suspect.rule, place=suspect.place, symbol=suspect.symbol)


def _length_mismatch_error(derived_length: int, length: int) -> Finding:
    direction = "more" if derived_length > length else "fewer"
    message = (
        f"the grammar derives {counted(derived_length, 'symbol')}, "
        f"{brief(abs(derived_length - length))} {direction} than the original's {length:,}."
    )
    return Finding("error", "length-mismatch", message, position=min(derived_length, length) + 1)


def _describe_first_difference(mismatch: Mismatch) -> str:
    slp = mismatch.slp
    grammar = mismatch.grammar
    offset = mismatch.prefix_length
    before = slp.alphabet.show(mismatch.original[max(0, offset - _CONTEXT_SYMBOLS) : offset])
    actual = slp.alphabet.show(slp.values(offset, min(_CONTEXT_SYMBOLS, slp.length - offset)))
    expected = slp.alphabet.show(mismatch.original[offset : offset + _CONTEXT_SYMBOLS])

    context = f'after "{before}", ' if offset else ""
    grammar_part = f'the grammar gives "{actual}"' if actual else "the grammar ends"
    original_part = f'the original has "{expected}"' if expected else "the original ends"
    message = (
        f"the texts first differ at position {offset + 1:,}: {context}{grammar_part} and {original_part}."
    )
    if mismatch.is_cut_short:
        return message
    if grammar.stray_ids:
        first_stray = next(iter(grammar.stray_ids))
        message += f" An unknown id is taken as {grammar.show_symbol(grammar.symbols[first_stray])} here."
    path = _show_path(grammar, mismatch.tree.path_to_offset(offset))
    return f"{message} The rules that lead there, each with its symbol's number: {path}."


def _show_path(grammar: Grammar, path: list[Step]) -> str:
    """Return a text such as "S[2] → A[1]", with the middle of a long path left out."""
    steps = [_show_step(grammar, step) for step in path]
    omitted = len(steps) - 2 * _STEPS_AT_EACH_END
    if omitted > 0:
        steps[_STEPS_AT_EACH_END:-_STEPS_AT_EACH_END] = [f"… {omitted:,} more …"]
    return " → ".join(steps)


def _show_step(grammar: Grammar, step: Step) -> str:
    return f"{grammar.names[step.rule]}[{grammar.number_at(step.rule, step.index_in_body)}]"


def _step_at_edit(mismatch: Mismatch, edit_index: int) -> Step | None:
    """Return the last step of the path down to an edit, or None if the edit has no known place in the rules."""
    if edit_index >= len(mismatch.paths) or mismatch.is_cut_short:
        return None
    path = mismatch.paths[edit_index]
    return path[-1] if path else None


def _point_at_edit(finding: Finding, mismatch: Mismatch, edit_index: int) -> Finding:
    """Return the finding with the rule, body symbol and place in the file at which an edit lies, if known."""
    step = _step_at_edit(mismatch, edit_index)
    if step is None:
        return finding
    located = mismatch.grammar.finding(
        finding.severity, finding.code, finding.message, step.rule, step.index_in_body
    )
    return replace(located, position=finding.position)


def _as_difference(mismatch: Mismatch, edit_index: int) -> Difference:
    edit = mismatch.edits[edit_index]
    rule = symbol = None
    if step := _step_at_edit(mismatch, edit_index):
        rule = mismatch.grammar.names[step.rule]
        symbol = mismatch.grammar.number_at(step.rule, step.index_in_body)
    return Difference(edit.kind, edit.offset + 1, edit.size, edit.new_offset + 1, edit.new_size, rule, symbol)


def _no_suspect_notice(mismatch: Mismatch) -> Finding:
    """Say that no one rule is to blame. A few rules that are wrong wherever they occur are still worth naming."""
    message = "no single rule explains this."
    if rules := _always_wrong_rules(mismatch):
        names = ", ".join(
            f"{mismatch.grammar.names[rule]} ({mismatch.bad_occurrences[rule]:,} times)"
            for rule in rules[:_MAX_NAMED_RULES]
        )
        if len(rules) > _MAX_NAMED_RULES:
            names += f" and {len(rules) - _MAX_NAMED_RULES:,} more"
        message += f" A difference lies in every occurrence of {names}."
    return Finding("notice", "no-suspect", message)


def _always_wrong_rules(mismatch: Mismatch) -> list[int]:
    """Return the rules that occur more than once, and have an edit in each occurrence."""
    rules_with_edits = {path[-1].rule for path in mismatch.paths if path}
    if len(rules_with_edits) > 2 * _MAX_NAMED_RULES:  # the edits are all over, so a few names would mislead
        return []
    return [
        rule
        for rule in sorted(rules_with_edits - {mismatch.grammar.start})
        if mismatch.bad_occurrences[rule] == mismatch.occurrences(rule) > 1
    ]


def _summary_notice(mismatch: Mismatch) -> Finding:
    """Say how many edits there are of each kind, and why aligning stopped if it did."""
    edits = mismatch.aligned_edits
    sentences = []
    if edits:
        kinds = Counter(edit.kind for edit in edits).most_common()
        totals = ", ".join(_describe_edits_of_kind(edits, kind) for kind, _ in kinds)
        extent = f"from position {edits[0].offset + 1:,} to {edits[-1].offset + 1:,} of the original"
        sentences.append(f"{counted(len(edits), 'difference')}, {extent}: {totals}.")
    if not mismatch.is_complete:
        if len(mismatch.edits) >= limits.DIFFERENCES.value:
            cause = f"{limits.DIFFERENCES.variable} allows no more"
        else:
            cause = "they are too unlike, or too long"
        opening = "From" if sentences else "from"  # a message itself begins in lower case
        position = mismatch.edits[-1].offset + 1
        sentences.append(f"{opening} position {position:,} on the texts were not aligned: {cause}.")
    return Finding("notice", "differences", " ".join(sentences), count=len(mismatch.edits))


def _describe_edits_of_kind(edits: list[Edit], kind: Kind) -> str:
    """Return a text such as "3 missing (2 symbols each)"."""
    costs = [edit.cost for edit in edits if edit.kind == kind]
    if len(costs) == 1:
        size = counted(costs[0], "symbol")
    elif min(costs) == max(costs):
        size = f"{counted(costs[0], 'symbol')} each"
    else:
        size = f"{counted(sum(costs), 'symbol')} in all"
    return f"{len(costs):,} {kind} ({size})"


def _edit_notice(mismatch: Mismatch, edit_index: int) -> Finding:
    """Describe one edit, with the text before it and the rule in which it lies."""
    grammar = mismatch.grammar
    edit = mismatch.edits[edit_index]
    message = f"at {edit.offset + 1:,}"
    before = mismatch.original[max(0, edit.offset - _CONTEXT_SYMBOLS // 2) : edit.offset]
    if len(before):
        message += f", after {mismatch.quote(before)}"
    message += f": {_describe_edit(mismatch, edit)}."
    if step := _step_at_edit(mismatch, edit_index):
        number = grammar.number_at(step.rule, step.index_in_body)
        with_neighbors = grammar.show_body(step.rule, max_symbols=3, first=max(1, number - 1))
        message += f" It lies at {_show_step(grammar, step)}: {grammar.names[step.rule]} → {with_neighbors}."
    position = min(edit.new_offset + 1, mismatch.slp.length)
    return _point_at_edit(Finding("notice", "difference", message, position=position), mismatch, edit_index)


def _describe_edit(mismatch: Mismatch, edit: Edit) -> str:
    def quote_with_size(values: np.ndarray, size: int) -> str:
        quotation = mismatch.quote(values)
        return f"{quotation} ({brief(size)} symbols)" if size > QUOTED_SYMBOLS else quotation

    expected = quote_with_size(mismatch.expected(edit), edit.size)
    actual = quote_with_size(mismatch.actual(edit), edit.new_size)
    if edit.kind == "missing":
        return f"{expected} is missing"
    if edit.kind == "extra":
        return f"{actual} is extra"
    return f"{expected} has become {actual}"

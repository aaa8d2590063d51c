"""`check`, which reports all that is broken in the rules, then what is wrong with the text, and then waste."""

import itertools
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from slpviz import formats
from slpviz.diagnostics import (
    documents,
    faults,
    hints,
    invariants,
    original_files,
    redundancy,
    waste,
    wrong_text,
)
from slpviz.diagnostics.originals import Original, as_original, convert_to_match
from slpviz.diagnostics.results import CheckResult
from slpviz.diagnostics.runs import explain_by_runs
from slpviz.formats.custom import from_python
from slpviz.formats.texts import original_bytes, original_values
from slpviz.grammar import INTEGERS, SLP, Grammar
from slpviz.mining.bounds import bounds as bounds_of
from slpviz.stages.boundaries import checked_q
from slpviz.support import progress
from slpviz.support.errors import Finding, GrammarError, LimitError, SlpError

DEFAULT_Q = 8
_MAX_FINDINGS_PER_CODE = 8  # one bug can cause thousands, which would bury the other findings
_UNUSABLE_INPUT_CODES = ("not-a-grammar", "unreadable", "missing-file")  # these are raised, not reported
_SEVERITY_ORDER = {"error": 0, "warning": 1, "notice": 2}


class Examination(NamedTuple):
    """The result of a check, and as much of the grammar as could be read."""

    result: CheckResult
    grammar: Grammar | None  # None if the file could not be read as rules
    slp: SLP | None  # None if the rules derive no text
    q: int


class CheckInput(NamedTuple):
    """A grammar and its original, read and ready to be compared."""

    grammar: Grammar
    slp: SLP | None  # None if the rules derive no text
    findings: list[Finding]  # about the structure of the rules, and about reading the original
    text: np.ndarray | None  # the original's symbols; None if there is no original, or it could not be read


def check(
    grammar: SLP | str | os.PathLike[str] | tuple[Any, ...],
    *,
    against: bytes | str | os.PathLike[str] | Sequence[int] | np.ndarray | None = None,
    expect: str | None = None,
    strict: bool = False,
    q: int = DEFAULT_Q,
    format: str | None = None,
    bounds: bool = False,
) -> CheckResult:
    """Find what is broken, wrong or wasteful in a grammar, and report all of it at once.

    Args:
        grammar: An SLP, a file's path, or the tuple `(rules, start)` as `from_rules` takes them. A file or a
            tuple may be broken: its faults become findings.
        against: The original, which the grammar should derive. Pass a path, the content as bytes, or the
            symbols as numbers. A `str` is always a path.
        expect: "repair" or "sequitur", to test the invariants of that family of compressors too.
            "repair-overlapping" is for a Re-Pair that counts two pairs in `aaa`, as most programs do.
        strict: Whether a warning fails the check, as an error does.
        q: The length of the q-grams that are shown as examples of missed repeats.
        format: The name of the file's format. By default it is detected.
        bounds: Whether to compare the grammar's size with δ and z, which are lower bounds on it.

    Returns:
        A `CheckResult` with `ok`, `findings`, `differences` and `bounds`. It is true if `ok`, and prints as
        `slpviz check` does.

    Raises:
        SlpError: If an argument is invalid, or a file is missing, unreadable or not a grammar at all.

    Example:
        Rule 256 derives "ab", where the original needs "ba":

        >>> result = check(({256: (97, 98)}, [256, 256]), against=b"baba")
        >>> result.ok
        False
        >>> [(finding.code, finding.rule) for finding in result.findings]
        [('text-mismatch', 'R256'), ('suspect', 'R256'), ('hint-swapped', 'R256')]
        >>> check(({256: (98, 97)}, [256, 256]), against=b"baba")
        ok: 0 errors, 0 warnings; the text matches
    """

    def read() -> Grammar:
        if isinstance(grammar, str | os.PathLike):
            return formats.read_path(grammar, format)
        if isinstance(grammar, tuple | list):
            return from_python.read_tuple(grammar)
        if isinstance(grammar, SLP):
            return grammar.written
        raise SlpError(f"check takes an SLP, a file's path or (rules, start), not a {type(grammar).__name__}")

    return examine(read, as_original(against), expect, strict, q, bounds).result


@progress.doing("checking the grammar")
def examine(
    read: Callable[[], Grammar],
    original: Original | None,
    expect: str | None,
    strict: bool,
    q: int,
    with_bounds: bool = False,
) -> Examination:
    """Do the work of `check`, and return the grammar too, for callers that go on to show it.

    The grammar comes from calling `read`, so that a fault which stops the reader can become a finding. The
    other arguments are those of `check`, where `original` is called `against` and `with_bounds` is `bounds`.
    """
    q = checked_q(q)
    check_invariants = invariants.check_for_family(expect)
    try:
        loaded = load_with_original(read(), original, as_it_is=False)
    except GrammarError as error:
        if error.finding.code in _UNUSABLE_INPUT_CODES:
            raise
        return Examination(CheckResult(ok=False, findings=(error.finding,)), grammar=None, slp=None, q=q)
    errors_and_hints, differences = explain_errors(loaded)

    slp = loaded.slp
    bounds = None
    minor_findings = [finding for finding in loaded.findings if finding.severity != "error"]
    # A stray id is neither a terminal's nor a rule's. The terminal that stands in for it would distort these tests.
    if slp is not None and not loaded.grammar.stray_ids:
        minor_findings += check_invariants(slp)
        minor_findings += waste.find_waste(slp)
        minor_findings += redundancy.find_missed_repeats(slp, q, allow_long_text=with_bounds)
        if with_bounds:
            bounds = bounds_of(slp)
            minor_findings.append(redundancy.bounds_notice(slp, bounds))
    minor_findings.sort(key=lambda finding: _SEVERITY_ORDER[finding.severity])

    findings = (*errors_and_hints, *_group_by_code(minor_findings))
    failing_severities = ("error", "warning") if strict else ("error",)
    ok = not any(finding.severity in failing_severities for finding in findings)
    result = CheckResult(ok, findings, differences, bounds, _was_compared=original is not None)
    return Examination(result, loaded.grammar, slp, q)


def load_with_original(grammar: Grammar, original: Original | None, as_it_is: bool) -> CheckInput:
    """Find the grammar's structural faults, and read the original as symbols of the same alphabet.

    Unless it is taken `as_it_is`, a file is first unpacked or decoded if that makes it more like the grammar's
    text. The grammar may come back with another alphabet, or with a new start rule over all the rules that no
    other rule uses, if their texts in a row come closer to the original.
    """
    text = None
    if isinstance(original, np.ndarray):
        text = original
        grammar = _with_alphabet_for(grammar, text)
    findings, slp = faults.find_structural_faults(grammar)

    original_findings: list[Finding] = []
    if isinstance(original, bytes | Path):
        data: bytes | memoryview
        if isinstance(original, Path) and original.is_dir():
            data, original_findings = original_files.read_folder(original, grammar)
        elif as_it_is:
            data = original_bytes(original)
        else:
            data, original_findings = convert_to_match(original_bytes(original), slp)
        try:
            text, alphabet = original_values(data, grammar)
        except LimitError:
            raise
        except SlpError as error:
            message = f"{error}. Is the format right?"
            original_findings.append(Finding("error", "text-mismatch", message, position=1))
        else:
            if alphabet != grammar.alphabet:
                grammar = replace(grammar, alphabet=alphabet)
                findings, slp = faults.find_structural_faults(grammar)
            if slp is not None and not as_it_is:
                text, notices = original_files.with_record_ends(text, slp)
                original_findings += notices

    if slp is not None and text is not None and (joined := documents.join_if_closer(slp, text)):
        slp = joined
        grammar = joined.written
        findings = grammar.findings
    return CheckInput(grammar, slp, [*findings, *original_findings], text)


def _with_alphabet_for(grammar: Grammar, numbers: np.ndarray) -> Grammar:
    """Return the grammar with an alphabet that can show these numbers: its own if that can, or else integers."""
    kind = grammar.alphabet.kind
    if kind in ("integers", "decimals") or (kind == "bytes" and numbers.itemsize == 1):
        return grammar
    return replace(grammar, alphabet=INTEGERS)


def explain_errors(compared: CheckInput) -> tuple[list[Finding], tuple[wrong_text.Difference, ...]]:
    """Return the errors along with the notices that explain them, and the differences from the original."""
    grammar, slp, all_findings, original = compared
    findings = _group_by_code(finding for finding in all_findings if finding.severity == "error")
    if slp is not None and original is not None:
        text_findings, differences = wrong_text.compare_with_original(slp, original)
        return findings + text_findings, differences
    if original is not None:
        message = "the rules derive no text yet, so they were not compared with the original."
        findings.append(Finding("notice", "not-compared", message))
    if slp is None or grammar.stray_ids:
        # A run's count that was written as an id may name no rule.
        run_findings = [] if original is None else explain_by_runs(grammar, original)
        findings += run_findings or hints.for_broken_rules(grammar, original)
    return findings, ()


def _group_by_code(findings: Iterable[Finding]) -> list[Finding]:
    """Return the first few findings of each code, followed by one that stands for the rest of them."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.code, []).append(finding)
    for group in groups.values():
        surplus = group[_MAX_FINDINGS_PER_CODE:]
        if len(surplus) > 1:  # a single one takes no more space than its summary would
            count = sum(finding.count for finding in surplus)
            summary = replace(surplus[0], message=f"{count:,} more like these, from here on.", count=count)
            group[_MAX_FINDINGS_PER_CODE:] = [summary]
    return list(itertools.chain.from_iterable(groups.values()))

"""`check`: every fault in one pass, then the text, then waste."""

import itertools
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from slpviz import formats
from slpviz.diagnostics import faults, hints, invariants, mismatch, redundancy, waste
from slpviz.diagnostics.originals import in_the_grammars_form
from slpviz.formats.texts import original_bytes, original_values
from slpviz.grammar import SLP, Grammar
from slpviz.stages.boundaries import checked_q
from slpviz.support.errors import Finding, GrammarError, LimitError, SlpError
from slpviz.support.integers import counted

DEFAULT_Q = 8
_SHOWN_OF_A_KIND = 8
_UNUSABLE = ("not-a-grammar", "unreadable", "missing-file")
_RANK = {"error": 0, "warning": 1, "notice": 2}


@dataclass(frozen=True)
class CheckResult:
    """`ok` is False if a finding is an error or, in a strict check, a warning. So is the result itself."""

    ok: bool
    findings: tuple[Finding, ...]

    def __bool__(self) -> bool:
        return self.ok


class Examined(NamedTuple):
    """The result, and as much of the grammar as could be had."""

    result: CheckResult
    grammar: Grammar | None
    slp: SLP | None
    q: int


def check(
    grammar: SLP | str | os.PathLike[str],
    *,
    against: bytes | str | os.PathLike[str] | None = None,
    expect: str | None = None,
    strict: bool = False,
    q: int = DEFAULT_Q,
    format: str | None = None,
) -> CheckResult:
    """Examine an SLP, or a file that may be broken.

    `against` is the original text: a path, or the file's content as bytes. `expect` is "repair" or
    "sequitur", to hold the grammar to that family's invariants. `q` is for the redundancy that was missed.

    >>> import slpviz
    >>> check(slpviz.parse("S -> A A; A -> ab"), against=b"baba").findings[0].position
    1
    """

    def read() -> Grammar:
        return grammar.written if isinstance(grammar, SLP) else formats.read_path(grammar, format)

    original = (
        bytes(against)
        if isinstance(against, bytes | bytearray)
        else None
        if against is None
        else Path(against)
    )
    return examine(read, original, expect, strict, q).result


def examine(
    read: Callable[[], Grammar], original: Path | bytes | None, expect: str | None, strict: bool, q: int
) -> Examined:
    q = checked_q(q)
    if expect is not None and expect not in invariants.FAMILIES:
        raise SlpError(f"expect must be {' or '.join(invariants.FAMILIES)}, not {expect[:40]!r}")
    grammar = slp = None
    try:
        grammar = read()
        findings, slp = _findings(grammar, original, expect, q)
    except GrammarError as error:
        if error.finding.code in _UNUSABLE:
            raise
        findings = [error.finding]
    failing = ("error", "warning") if strict else ("error",)
    ok = not any(found.severity in failing for found in findings)
    return Examined(CheckResult(ok, tuple(findings)), grammar, slp, q)


def _findings(
    grammar: Grammar, original: Path | bytes | None, expect: str | None, q: int
) -> tuple[list[Finding], SLP | None]:
    found, slp = faults.structural(grammar)
    text = None
    if original is not None:
        data, notices = in_the_grammars_form(original_bytes(original), slp)
        found += notices
        try:
            text, alphabet = original_values(data, grammar.alphabet)
        except LimitError:
            raise
        except SlpError as error:
            found.append(Finding("error", "text-mismatch", f"{error}. Is the format right?", position=1))
        else:
            if alphabet != grammar.alphabet:
                found, slp = faults.structural(grammar := replace(grammar, alphabet=alphabet))
    urgent = _grouped(finding for finding in found if finding.severity == "error")
    if slp is not None and text is not None:
        urgent += mismatch.against(slp, text)
    elif text is not None:
        message = "the rules derive no text yet, so they were not compared with the original."
        urgent.append(Finding("notice", "not-compared", message))
    if urgent:
        urgent += hints.systematic(grammar, slp, text)
    rest = [finding for finding in found if finding.severity != "error"]
    if slp is not None:
        rest += invariants.FAMILIES[expect](slp) if expect else []
        rest += [*waste.findings(slp), *redundancy.findings(slp, q)]
    return urgent + _grouped(sorted(rest, key=lambda finding: _RANK[finding.severity])), slp


def _grouped(findings: Iterable[Finding]) -> list[Finding]:
    """The first few of each code, and one more that stands for the rest."""
    kinds: dict[str, list[Finding]] = {}
    for finding in findings:
        kinds.setdefault(finding.code, []).append(finding)
    for same in kinds.values():
        if len(rest := same[_SHOWN_OF_A_KIND:]) > 1:
            more = sum(finding.count for finding in rest)
            same[_SHOWN_OF_A_KIND:] = [
                replace(rest[0], message=f"{more:,} more like these, from here on.", count=more)
            ]
    return list(itertools.chain.from_iterable(kinds.values()))


def tallies(result: CheckResult) -> str:
    """Such as "1 error, 0 warnings"."""
    severities = [finding.severity for finding in result.findings]
    return f"{counted(severities.count('error'), 'error')}, {counted(severities.count('warning'), 'warning')}"


def as_record(result: CheckResult) -> dict[str, Any]:
    """What `check --json` prints."""

    def record(finding: Finding) -> dict[str, Any]:
        details = {
            "position": finding.position,
            "symbol": finding.symbol,
            **(vars(finding.place) if finding.place else {}),
        }
        basics = {name: getattr(finding, name) for name in ("severity", "code", "message", "rule", "count")}
        return basics | {name: value for name, value in details.items() if value is not None}

    return {"ok": result.ok, "findings": list(map(record, result.findings))}

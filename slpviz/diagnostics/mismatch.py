"""Holding a grammar against its original text: where they first differ, and what leads there."""

from dataclasses import replace

import numpy as np

from slpviz.diagnostics import suspect
from slpviz.grammar import SLP
from slpviz.support import progress
from slpviz.support.errors import Finding
from slpviz.support.integers import brief, counted

_CONTEXT = 16
_PATH_ENDS = 8


def against(slp: SLP, text: np.ndarray) -> list[Finding]:
    same = matching(slp, text)
    if same == slp.length == len(text):
        return []
    position, findings = same + 1, []
    before = slp.alphabet.show(text[max(0, same - _CONTEXT) : same])
    lead = f'after "{before}", ' if same else ""
    derived = slp.alphabet.show(slp.values(same, min(_CONTEXT, slp.length - same)))
    expected = slp.alphabet.show(text[same : same + _CONTEXT])
    gives, has = f'gives "{derived}"' if derived else "ends", f'has "{expected}"' if expected else "ends"
    message = (
        f"the texts first differ at position {position:,}: {lead}the grammar {gives} and the original {has}."
    )
    path = written_path(slp, position) if same < slp.length else []
    if path:
        steps = [f"{slp.written.names[rule]}[{index + 1}]" for rule, index in path]
        if len(steps) > 2 * _PATH_ENDS:
            steps[_PATH_ENDS:-_PATH_ENDS] = [f"… {len(steps) - 2 * _PATH_ENDS:,} more …"]
        message += f" The path there, with the symbol taken in each rule: {' → '.join(steps)}."
    blamed = suspect.find(slp, text, same, matching(slp, text, from_end=True))
    findings.append(
        replace(blamed[0], severity="error", code="text-mismatch", message=message, position=position)
    )
    if slp.length != len(text):
        gap = f"{brief(abs(slp.length - len(text)))} {'more' if slp.length > len(text) else 'fewer'}"
        message = (
            f"the grammar derives {counted(slp.length, 'symbol')}, {gap} than the original's {len(text):,}."
        )
        findings.append(Finding("error", "length-mismatch", message, position=min(slp.length, len(text)) + 1))
    if same == slp.length and slp.alphabet.to_bytes(text[same : same + 3]) in (b"\n", b"\r\n"):
        message = "only the original's final newline is missing, which an editor may have added."
        blamed.insert(1, Finding("notice", "hint-final-newline", message))
    return findings + blamed


def matching(slp: SLP, text: np.ndarray, from_end: bool = False) -> int:
    """How many symbols agree, from the start or from the end. Both are read a chunk at a time."""
    limit, done, size = min(slp.length, len(text)), 0, 1 << 12
    while done < limit:
        progress.report("comparing", done / limit)
        size = min(size * 64, 1 << 24, limit - done)
        if from_end:
            ours, theirs = slp.values(slp.length - done - size, size)[::-1], text[::-1][done : done + size]
        else:
            ours, theirs = slp.values(done, size), text[done : done + size]
        if (agreeing := suspect.common_prefix(ours, theirs)) < size:
            return done + agreeing
        done += size
    return limit


def written_path(slp: SLP, position: int) -> list[tuple[int, int]]:
    """The written rules from the start rule down to a position, each with the index of the symbol taken."""
    grammar = slp.written
    path, rule, start = [], grammar.start, 1
    while rule >= 0:
        side = grammar.side(rule)
        ends = np.cumsum(suspect.symbol_lengths(slp, side))
        index = int(np.searchsorted(ends, position - start, side="right"))
        path.append((rule, index))
        rule, start = int(side[index]), start + (int(ends[index - 1]) if index else 0)
    return path

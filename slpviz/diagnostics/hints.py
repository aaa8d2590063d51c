"""Slips that damage every rule alike. Each is undone on trial, and named if that makes the grammar right."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from slpviz.diagnostics.mismatch import matching
from slpviz.grammar import SLP, Grammar, NumberedNames, to_slp
from slpviz.support.errors import Finding, SlpError


def systematic(grammar: Grammar, slp: SLP | None, text: np.ndarray | None) -> list[Finding]:
    """Without the text, a trial counts only if it makes broken rules sound and leaves none unused."""
    if _has_signed_bytes(grammar, slp, text):
        message = "bytes from 0x80 up look as if they went through a signed char; make it unsigned."
        return [Finding("notice", "hint-signed-bytes", message)]
    if slp is not None and (text is None or matching(slp, text) == slp.length == len(text)):
        return []
    for code, message, symbols in _trials(grammar):
        try:
            mended = to_slp(replace(grammar, symbols=symbols, findings=[]))
        except SlpError:
            continue
        if (
            (mended.rule_of >= 0).all()
            if text is None
            else mended.length == len(text) == matching(mended, text)
        ):
            return [Finding("notice", code, message)]
    return []


def _trials(grammar: Grammar) -> Iterator[tuple[str, str, np.ndarray]]:
    symbols, firsts = grammar.symbols, grammar.offsets[:-1]
    pairs = firsts[(np.diff(grammar.offsets) == 2) & (np.arange(grammar.rule_count) != grammar.start)]
    for slots in (pairs, firsts[np.diff(grammar.offsets) == 2]):
        swapped = symbols.copy()
        swapped[slots], swapped[slots + 1] = symbols[slots + 1], symbols[slots]
        yield "hint-swapped", "every rule has its children swapped.", swapped
    for step, way in ((1, "low"), (-1, "high")):
        if isinstance(names := grammar.names, NumberedNames):
            ids = symbols - (symbols > names.sequence) if names.sequence is not None else symbols
            is_rule = symbols >= 0
            if step == 1 and grammar.alphabet.kind == "bytes" and names.first == 256:
                is_rule = is_rule | (symbols == ~255)  # the first rule's id, less one
            shifted = np.where(is_rule, np.maximum(ids, -1) + step, symbols)
            yield "hint-off-by-one", f"every rule id is off by one: too {way}.", shifted
        values = np.clip(~symbols + step, 0, 0x10FFFF if grammar.alphabet.kind == "characters" else None)
        yield (
            "hint-off-by-one",
            f"every terminal is off by one: too {way}.",
            np.where(symbols < 0, ~values, symbols),
        )


def _has_signed_bytes(grammar: Grammar, slp: SLP | None, text: np.ndarray | None) -> bool:
    if grammar.alphabet.kind != "bytes":
        return False
    if isinstance(grammar.names, NumberedNames):
        ids = grammar.symbols[grammar.symbols >= 2**31] + grammar.names.first
        negative = [re.search(r"the id -([0-9]+)", found.message) for found in grammar.findings]
        if (len(ids) and ids.min() >= 2**32 - 128) or any(
            match and int(match[1]) <= 128 for match in negative
        ):
            return True
    if slp is None or text is None or (same := matching(slp, text)) == min(slp.length, len(text)):
        return False
    wanted, derived = int(text[same]), int(slp.values(same, 1)[0])
    return wanted >= 128 and slp.terminals.max() < 128 and derived in (256 - wanted, wanted - 128, 0)

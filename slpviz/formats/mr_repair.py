"""Kida's MR-RePair, one decimal number a line.

The text's length, the number of rules and the start sequence's length; the rules, each closed by -1; then
the start sequence. Rule k has id 256 + k.
"""

import re

import numpy as np

from slpviz.formats.numbered import decimal_table, numbered_grammar
from slpviz.formats.source import Source
from slpviz.grammar import Grammar

_HEADER = 3


def fits(source: Source) -> bool:
    """Any column of numbers begins alike, so the rules' first -1 or an exact size must be there too."""
    match = re.match(rb"([0-9]{1,18})\s*\n([0-9]{1,18})\s*\n([0-9]{1,18})\s*\n[0-9]", source.head)
    return bool(match and (b"\n-1" in source.listing or (int(match[2]) == 0 and match[1] == match[3])))


def read(source: Source) -> Grammar:
    numbers = decimal_table(source, 1)
    if len(numbers) < _HEADER:
        raise source.fault("truncated", "the file ends inside its header.", line=len(numbers) + 1)
    length, rule_count, sequence_length = numbers[:_HEADER].tolist()
    body = numbers[_HEADER:]
    closes, rows = np.flatnonzero(body == -1), np.flatnonzero(body != -1)
    sizes = np.diff(closes, prepend=-1) - 1
    ids, sequence = np.split(body[rows], [sizes.sum()])
    findings = [
        source.finding(
            "error", "header-mismatch", f"the header announces {stated:,} {what}; {real:,} follow.", line=line
        )
        for line, stated, real, what in (
            (2, rule_count, len(sizes), "rules"),
            (3, sequence_length, len(sequence), "start symbols"),
        )
        if stated != real
    ]
    lines = np.append(rows, len(body)) + _HEADER + 1
    grammar = numbered_grammar(
        ids, sequence, 256, lambda slot: source.place(line=int(lines[slot])), sizes=sizes, findings=findings
    )
    grammar.stated_length = length, source.place(line=1)
    return grammar

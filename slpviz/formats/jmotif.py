"""The three rule listings of jmotif-gi, the library behind GrammarViz. Terminals are words; R0 is the start."""

import re

from slpviz.formats.named import Rule, named_grammar
from slpviz.formats.source import Source
from slpviz.grammar import Alphabet, Grammar
from slpviz.support.errors import Finding

_COMMAND = re.compile(r"(R[0-9]+) -> '([^']*)', expanded rule string: '([^']*)'\s*")
_TABLE = re.compile(r" *[0-9]+\t(R[0-9]+)(?:\t[^\t]*){4}\t([^\t]*)\t([^\t]*)\t[^\t]*")
_RULES = re.compile(r"(R[0-9]+) -> ([\w ]*+)(?:: ([\w ]*+), \[[0-9, ]*+\])?\s*")
_LOOKS_LIKE_A_RULE = re.compile(r"R[0-9]+ ->| *[0-9]+\tR")


def fits(source: Source) -> bool:
    head = source.head
    if head.startswith(b"Number\tName\t") or re.search(rb"^R0 -> '\w+ \w", head, re.MULTILINE):
        return head.startswith(b"Number") or b"', expanded rule string: '" in source.listing
    if not head.startswith(b"R0 -> "):
        return b"R0 -> '" in head and b"', expanded rule string: '" in head
    first, second, *_ = [*source.listing.split(b"\n", 2)[:2], b""]
    only_words = not second.strip() and re.fullmatch(rb"R0 -> ([a-z]{2,} )++\r?", first)
    return bool(only_words or re.match(rb"R[0-9]+ -> [\w ]*+: [\w ]*+, \[", second))


def read(source: Source) -> Grammar:
    findings: list[Finding] = []
    values: dict[str, int] = {}
    rules = []

    def value(word: str) -> int:
        return values.setdefault(word, len(values))

    for number, line in enumerate(source.text(findings).split("\n"), 1):
        if match := _COMMAND.fullmatch(line) or _TABLE.fullmatch(line) or _RULES.fullmatch(line):
            side = [word if re.fullmatch("R[0-9]+", word) else value(word) for word in match[2].split()]
            printed = None if match[3] is None else list(map(value, match[3].split()))
            rules.append(Rule(match[1], side, number, printed))
        elif _LOOKS_LIKE_A_RULE.match(line):
            findings.append(
                source.finding("error", "syntax", "this rule is damaged or cut short.", line=number)
            )
    return named_grammar(source, Alphabet("words", tuple(values)), rules, "R0", findings)

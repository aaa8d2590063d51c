"""Whether a file is a typed grammar, and not something else with lines like `a = b`.

Almost any text can be parsed as rules, so most of the judging happens afterwards, on the result. Each threshold here
trades refusing a damaged grammar against reporting another kind of file as one.

A *fault* is an error in a grammar, and a *sound* grammar has none. A rule is *linked* if it uses another, or is used by
one.
"""

import re
from typing import NamedTuple

import numpy as np

from slpviz.formats import excerpts
from slpviz.formats.confidence import Confidence, fault_count, linked_share, reachable_share
from slpviz.formats.source import Source, is_plain_text
from slpviz.formats.typed import typeset
from slpviz.formats.typed.directives import take_directives
from slpviz.formats.typed.lines import Statement
from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.patterns import STRONG_ARROW, WEAK_ARROWS
from slpviz.formats.typed.start import USUAL_STARTS
from slpviz.formats.typed.statements import split_statements
from slpviz.formats.typed.tokens import tokenize
from slpviz.grammar import Grammar
from slpviz.support.errors import GrammarError

# Such as A, X_1, rule12, B′, 7, <name> and start.
_TYPICAL_NAME = re.compile(r"(?:[A-Z]|[A-Za-z]{1,4}(?=_?\d))_?\d*['′]*|\d+|<.*>|[Ss]tart")
_REAL_ARROW = re.compile(rf"{typeset.ARROW}|{STRONG_ARROW}|\\(?:rightarrow|to)\b")
_COMMENT_LINE = re.compile(r"^[^\S\n]*#.*", re.MULTILINE)
_VERSION_LINE = re.compile(rb"^[^\S\n]*%slpviz[ \t]", re.MULTILINE)
# One word follows the directive. With more, it is a comment in LaTeX or MATLAB, such as `%start of the proof`.
_OTHER_DIRECTIVE = re.compile(rb"^[^\S\n]*%(?:symbols|start)[ \t]+(?:<.*>|\S+)[ \t\r]*(?:#|$)", re.MULTILINE)
_YACC_DIRECTIVE = re.compile(rb"^%(?:\{|%\s*$|token\b|union\b)", re.MULTILINE)  # Yacc has %start too
_SAMPLED_RULES = 500  # so that judging a large file takes no longer
_SAMPLED_BYTES = 400 * _SAMPLED_RULES  # enough for those rules, unless their lines are very long
_MAX_TINY_RULES = 3  # so few rules cannot show much structure, and are judged by their looks
_MAX_TINY_FAULTS = 4
_MIN_RULES_PER_EARLY_FAULT = 5  # with more faults in its first lines, a large file is not worth parsing
_MIN_LINKED_SHARE = 0.5  # of the rules of a damaged grammar, those that use another or are used
_MIN_REACHED_SHARE = 0.1  # of the rules, those that a guessed start rule leads to


class _Clues(NamedTuple):
    names: list[str]  # of the first rules
    opening: str  # the file's first part, without its lines of comment
    has_typical_names: bool  # most of those rules do
    has_arrows: bool  # most of those rules have a real arrow, and not just = or :
    linked_share: float


def fits(source: Source) -> Confidence:
    """Return how much the file looks like a typed grammar, before it is parsed."""
    if is_declared(source):
        return Confidence.DECLARED
    if is_plain_text(source.listing) or (_is_meant_as_grammar(source) and b"->" in source.head):
        return Confidence.POSSIBLE
    return Confidence.NONE


def is_declared(source: Source) -> bool:
    if _VERSION_LINE.search(source.head):
        return True
    return bool(_OTHER_DIRECTIVE.search(source.head)) and not _YACC_DIRECTIVE.search(source.head)


def has_marks(source: Source) -> bool:
    """Whether something sets a typed grammar apart from a file of settings: its suffix, a directive or real arrows."""
    if source.suffix == ".slp" or is_declared(source):
        return True
    return any(
        _REAL_ARROW.search(line.decode(errors="replace")) for line in excerpts.first_lines(source.listing)
    )


def is_worth_reading(source: Source) -> bool:
    """Whether the first lines are mostly rules with different names, and the file's two ends show a use of a rule.

    A log fails the first test, since its lines begin alike. Settings and dictionaries fail the second.
    """
    if _is_meant_as_grammar(source):
        return True
    first_lines = excerpts.first_lines(source.listing)
    rules, errors = _parse_excerpt(first_lines)
    names = {rule.name for rule in rules}
    faults = errors + len(rules) - len(names)
    if not rules or _MIN_RULES_PER_EARLY_FAULT * (faults - 1) > len(names):  # cutting a line can cause one
        return False
    first = rules[0]
    if len(first.name) == 1 or _TYPICAL_NAME.fullmatch(first.name):  # these can be used with no blank between
        return True
    opens_with_quote = any(token.text.startswith('"') for token in first.body[:1])
    if len(rules) == 1 and (first.arrow not in WEAK_ARROWS or opens_with_quote):  # it may be the only rule
        return True
    rules, _ = _parse_excerpt(first_lines + excerpts.last_lines(source.listing))
    shapes = {_shape_of(rule.name) for rule in rules}
    return any(_shape_of(token.text) in shapes for rule in rules for token in rule.body)


def _parse_excerpt(lines: list[bytes]) -> tuple[list[Statement], int]:
    """Return the rules on these lines, and the number of errors."""
    notes = Notes(Source("", b""), [])
    try:
        text, _, _ = take_directives(b"\n".join(lines).decode(errors="replace"), notes)
        rules = split_statements(tokenize(typeset.as_typed(text, notes)), notes)
    except GrammarError:
        return [], len(lines)
    return rules, sum(finding.severity == "error" for finding in notes.findings)


def _shape_of(name: str) -> str:
    """Return the same for `phrase7` and `phrase9041`, since a rule may be defined far from where it is used."""
    return re.sub(r"\d+", "0", name)


def is_plausible(source: Source, grammar: Grammar | GrammarError) -> bool:
    """Whether the result of parsing shows that the file is a grammar, sound or damaged.

    Settings, Makefiles and programs have `a = b` and `a: b` too, but not rules that are made of each other.
    """
    if _is_meant_as_grammar(source):
        return True
    if isinstance(grammar, GrammarError):
        return False
    clues = _gather_clues(source, grammar)
    if faults := fault_count(grammar):
        return _is_damaged_grammar(grammar, clues, faults)
    return _is_sound_grammar(grammar, clues)


def _is_meant_as_grammar(source: Source) -> bool:
    """Whether it was typed into an editor, or is named as slpviz names its files."""
    return not source.name or source.suffix == ".slp"


def has_typical_names(grammar: Grammar) -> bool:
    """Whether most of the first rules have names such as people and compressors give to rules."""
    names = _first_names(grammar)
    return 2 * sum(bool(_TYPICAL_NAME.fullmatch(name)) for name in names) > len(names)


def _first_names(grammar: Grammar) -> list[str]:
    names = [grammar.names[rule] for rule in range(min(grammar.rule_count, _SAMPLED_RULES))]
    return [name for name in names if "^" not in name] or names  # doubling rules were not typed


def _gather_clues(source: Source, grammar: Grammar) -> _Clues:
    names = _first_names(grammar)
    opening = _COMMENT_LINE.sub("", source.listing[:_SAMPLED_BYTES].decode(errors="replace"))
    arrows = len(_REAL_ARROW.findall(opening))
    return _Clues(
        names,
        opening,
        has_typical_names=has_typical_names(grammar),
        has_arrows=2 * arrows > len(names),
        linked_share=linked_share(grammar),
    )


def _is_damaged_grammar(grammar: Grammar, clues: _Clues, faults: int) -> bool:
    """Whether rules with faults still look enough like a grammar for the faults to be worth reporting."""
    if grammar.rule_count <= _MAX_TINY_RULES and clues.has_typical_names and faults <= _MAX_TINY_FAULTS:
        return clues.has_arrows or clues.linked_share > 0
    bad_lines = sum(finding.code in ("syntax", "defined-twice") for finding in grammar.findings)
    if 2 * bad_lines >= grammar.rule_count:
        return False
    if clues.has_typical_names and clues.has_arrows:
        return clues.linked_share > 0
    return (clues.has_typical_names or clues.has_arrows) and clues.linked_share >= _MIN_LINKED_SHARE


def _is_sound_grammar(grammar: Grammar, clues: _Clues) -> bool:
    """Whether rules without faults are meant as a grammar, and do not just happen to parse."""
    first_name = clues.names[0]
    if grammar.rule_count == 1:
        has_several_strings = clues.opening.count('"') > 2  # one string has two quotes
        looks_like_rule = clues.has_typical_names or len(first_name) == 1 or has_several_strings
        return clues.has_arrows or (looks_like_rule and not grammar.findings)
    if not clues.linked_share:
        is_tiny = grammar.rule_count <= _MAX_TINY_RULES
        return is_tiny and clues.has_arrows and clues.has_typical_names and not first_name.isdecimal()
    if not clues.has_typical_names and not _is_composed(grammar, clues):
        return False
    start_was_guessed = any(finding.code == "start-rule" for finding in grammar.findings)
    if not start_was_guessed:
        return True
    if not clues.has_typical_names and not clues.has_arrows:
        return False
    return grammar.names[grammar.start] in USUAL_STARTS or reachable_share(grammar) > _MIN_REACHED_SHARE


def _is_composed(grammar: Grammar, clues: _Clues) -> bool:
    """Whether a rule is used twice. In a file with arrows or quotes, one use beside another symbol is enough."""
    is_name = grammar.symbols >= 0  # a use of a rule; terminals are negative
    if clues.has_arrows or '"' in clues.opening:
        body_lengths = np.diff(grammar.offsets)
        has_neighbor = np.repeat(body_lengths > 1, body_lengths)
        if (is_name & has_neighbor).any():
            return True
    return bool(np.bincount(grammar.symbols[is_name]).max(initial=0) > 1)

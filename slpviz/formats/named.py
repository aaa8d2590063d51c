"""Building a `Grammar` for the formats whose rules have names. `numbered` does the same for rules with ids."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slpviz.formats.source import Source
from slpviz.grammar import Alphabet, Grammar, ListedNames
from slpviz.grammar.bodies import count_array
from slpviz.grammar.doublings import with_runs
from slpviz.support import limits, progress
from slpviz.support.errors import Finding, Place

MAX_GROUP_DEPTH = 100  # each run copies the group that it repeats, so nesting costs time in its square

Symbol = str | int  # a rule's name, or a terminal's value


@dataclass(frozen=True)
class Group:
    """Several items that a run repeats, such as the `ab` of `(ab)^3`. `Groups` has its body."""

    number: int


@dataclass(frozen=True)
class Repeat:
    """A run in a body."""

    base: Symbol | Group
    count: int


Item = Symbol | Repeat


class Groups:
    """The groups of one file. Runs of the same items share one, and so share their doubling rules."""

    def __init__(self) -> None:
        self.by_body: dict[tuple[Item, ...], Group] = {}

    def repeat(self, items: Sequence[Item], count: int) -> Repeat:
        """Return the run of one or more items."""
        if len(items) == 1 and not isinstance(items[0], Repeat):
            return Repeat(items[0], count)
        return Repeat(self.by_body.setdefault(tuple(items), Group(len(self.by_body))), count)


class Rule(NamedTuple):
    """One rule as a reader found it in a file."""

    name: str
    body: Sequence[Item]
    line: int | None = None  # from 1
    # What the file states about the rule, if anything. `stated.check` verifies these.
    printed_expansion: Sequence[int] | None = None  # the values of the text that it derives
    uses: int | None = None  # how often it stands in bodies
    occurrences: int | None = None  # how often it occurs in the derivation tree


def named_grammar(
    source: Source,
    alphabet: Alphabet,
    rules: Sequence[Rule],
    start: str,
    findings: list[Finding],
    groups: Groups | None = None,
) -> Grammar:
    """Return the written grammar of these rules, in which `start` names the start rule.

    `findings` holds what the reader has found so far, and becomes the grammar's own list. Of two rules with one
    name the first is kept, and the second becomes a finding. So does a missing start rule, which gets an empty body.
    `groups` is what made the runs in the rules, if any of them repeats several items.
    """
    limits.RULES.check(len(rules), "the grammar has")
    if not rules and not findings:
        raise source.fault("truncated", "the file has no rules.")
    by_name: dict[str, Rule] = {}
    for rule in rules:
        first = by_name.setdefault(rule.name, rule)
        if first is not rule:
            findings.append(defined_twice(source, rule.name, rule.line, first.line))
    if start not in by_name:
        # After a syntax error, the start rule may just be on the line that could not be read.
        if not any(finding.code == "syntax" for finding in findings):
            findings.append(source.finding("error", "undefined", f"the start rule, {start}, is not defined."))
        by_name[start] = Rule(start, [])

    group_bodies = list(groups.by_body) if groups else []
    indexes = {name: index for index, name in enumerate(by_name)}
    run_indexes: list[int] = []
    run_counts: list[int] = []
    item_count = 0

    def to_symbol(item: Item | Group) -> int:
        """Return ~value for a terminal, and otherwise an index: the rules, then the groups, then undefined names."""
        if isinstance(item, str):
            index = indexes.setdefault(item, len(indexes))
            return index if index < len(by_name) else index + len(group_bodies)
        if isinstance(item, Repeat):
            return to_symbol(item.base)
        return len(by_name) + item.number if isinstance(item, Group) else ~item

    bodies = []
    for items in progress.steps(
        "linking the rules", [*(rule.body for rule in by_name.values()), *group_bodies]
    ):
        bodies.append(list(map(to_symbol, items)))
        for item_index, item in enumerate(items, item_count):
            if isinstance(item, Repeat):
                run_indexes.append(item_index)
                run_counts.append(item.count)
        item_count += len(items)
    lines = [rule.line for rule in by_name.values()]
    file_name = source.name or None
    grammar = Grammar.from_bodies(
        alphabet,
        bodies,
        indexes[start],
        ListedNames(list(indexes)),
        locate=lambda rule, _: Place(file_name, lines[rule]),
        findings=findings,
    )
    grammar = with_runs(grammar, np.array(run_indexes, np.int64), count_array(run_counts), len(group_bodies))
    sort_by_line(findings)
    return grammar


def sort_by_line(findings: list[Finding]) -> None:
    """Sort the findings in place. Those without a line come first."""
    findings.sort(key=lambda finding: (finding.place and finding.place.line) or 0)


def defined_twice(source: Source, name: str, line: int | None, first_line: int | None) -> Finding:
    """Return the finding for a second definition of `name`, on `line`."""
    where = f"; the first is on line {first_line}" if first_line else ""
    message = f"{name} is defined twice{where}. An SLP has one rule for each name."
    return Finding("error", "defined-twice", message, name, source.place(line=line))


def note_missing_newline(source: Source, findings: list[Finding]) -> None:
    """Add a warning if the last line has no end. This is for the listings of compressors that end every line."""
    if not source.listing.endswith(b"\n"):
        line = source.listing.count(b"\n") + 1
        message = "the last line has no end, so the file may be cut short."
        findings.append(source.finding("warning", "truncated", message, line=line))

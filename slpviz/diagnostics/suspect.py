"""Which rule to blame for a wrong text.

If one rule is wrong, each of its occurrences is wrong alike. So a rule is tried by dividing the difference
in length among its occurrences, reading off the original what it should then derive, and testing by
fingerprints whether that alone mends the whole text. Of the rules that pass, the deepest is blamed; one
that a change of a single symbol repairs goes first.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slpviz.grammar import SLP, measures
from slpviz.grammar.binarize import binarized
from slpviz.grammar.fingerprints import Fingerprinter, Prints
from slpviz.grammar.occurrences import containing, occurrences, stabbing_path
from slpviz.grammar.slp import NONE
from slpviz.grammar.validity import order_and_cycles
from slpviz.support.errors import Finding
from slpviz.support.integers import brief
from slpviz.support.lazy import lazy
from slpviz.support.visible import shortened

_CANDIDATES, _FULL_TESTS, _SLOTS_BACK, _OCCURRENCES_READ = 3000, 40, 40, 200


class Repair(NamedTuple):
    slot: int  # the index in the right-hand side
    sentence: str
    hint: tuple[str, str] | None = None


def find(slp: SLP, text: np.ndarray, prefix: int, suffix: int) -> list[Finding]:
    """The suspect, and perhaps a hint. `prefix` and `suffix` symbols agree at the two ends."""
    grammar = slp.written
    if slp.lengths.dtype == object or not slp.length:
        return [grammar.finding("notice", "suspect", "no rule explains this by itself.", grammar.start)]
    inquiry = _Inquiry(slp, text, prefix, suffix)
    passed = list(inquiry.rules_that_explain_all())
    for rule, wanted in [*passed, (slp.root, text)]:
        written = grammar.start if rule == slp.root else int(slp.origin[rule])
        if written != NONE and not slp.cut[rule] and (repair := inquiry.repair(written, wanted)):
            message = f"{_accusation(slp, rule, wanted)} {repair.sentence}"
            finding = grammar.finding("notice", "suspect", message, written, repair.slot)
            hints = [replace(finding, code=repair.hint[0], message=repair.hint[1])] if repair.hint else []
            return [finding, *hints]
    caveat = ""
    if not passed or slp.origin[passed[0][0]] == grammar.start:
        caveat = " No change to a deeper rule mends the whole text, so there may be several faults."
        passed = [*inquiry.rules_wrong_everywhere(), *passed, (slp.root, text)]
    rule, wanted = passed[0]
    message = _accusation(slp, rule, wanted) + caveat
    if slp.origin[rule] == NONE:
        return [Finding("notice", "suspect", message, slp.name(rule))]
    return [grammar.finding("notice", "suspect", message, int(slp.origin[rule]), int(slp.cut[rule]))]


def _accusation(slp: SLP, rule: int, wanted: np.ndarray) -> str:
    if rule == slp.root:
        return f"the suspect is the start rule, {slp.written.names[slp.written.start]}."
    derived, times = slp.show_text(0, slp.lengths[rule], rule, most=40), int(slp.vocc[rule])
    expected = shortened(
        slp.alphabet.show(wanted if len(wanted) <= 80 else [*wanted[:40], *wanted[-40:]]), 80
    )
    name = slp.name(rule)
    if slp.cut[rule]:
        name = f"{slp.written.names[slp.origin[rule]]}, around its symbol {slp.cut[rule]:,}"
    where = "its one occurrence" if times == 1 else f"all {brief(times)} of its occurrences"
    return f'the suspect is {name}: in {where} it derives "{derived}" and should derive "{expected}".'


def common_prefix(a: np.ndarray, b: np.ndarray) -> int:
    size = min(len(a), len(b))
    differing = a[:size] != b[:size]
    return int(differing.argmax()) if differing.any() else size


def symbol_lengths(slp: SLP, side: np.ndarray) -> np.ndarray:
    """The length of each symbol of a written right-hand side that is in use."""
    rules = slp.rule_of[np.maximum(side, 0)]
    return np.where(side < 0, 1, np.where(rules == NONE, 0, slp.lengths[rules]))


class _Inquiry:
    def __init__(self, slp: SLP, text: np.ndarray, prefix: int, suffix: int) -> None:
        self.slp, self.text, self.prefix, self.suffix = slp, text, prefix, suffix
        self.printer = Fingerprinter(max(slp.length, len(text)), max(slp.rule_count, len(text)))

    def rules_that_explain_all(self) -> Iterator[tuple[int, np.ndarray]]:
        """Deepest first, each with what it should derive."""
        slp, text = self.slp, self.text
        before = slp.first_offsets
        after = measures.first_offsets(slp.right, slp.left, len(slp.terminals), slp.lengths)
        growth, spare = np.divmod(len(text) - slp.length, slp.vocc)
        sizes = slp.lengths + growth
        # A wrong rule may go on matching for a while by chance, so it can end shortly before the difference.
        distance = np.maximum(self.prefix - before - np.minimum(sizes, slp.lengths), 0)
        possible = (before <= self.prefix) & (after <= self.suffix) & (spare == 0) & (sizes > 0)
        possible &= (np.maximum(before, after) + sizes <= len(text)) & ((growth != 0) | (distance == 0))
        rules = np.flatnonzero(possible[:-1])
        rules = rules[np.lexsort((slp.lengths[rules], distance[rules]))][:_CANDIDATES]

        def wanted(rule: int) -> np.ndarray:
            return text[before[rule] : before[rule] + sizes[rule]]

        def same_at_both_ends(rule: int) -> bool:
            return np.array_equal(wanted(rule), text[: len(text) - after[rule]][-sizes[rule] :])

        tested = itertools.islice(filter(same_at_both_ends, rules.tolist()), _FULL_TESTS)
        whole = self.printer.of_text(text)
        for rule in sorted(tested, key=lambda rule: slp.lengths[rule]):
            if self.printer.of_rules(slp, rule, wanted(rule)).of(slp.root) == whole:
                yield rule, wanted(rule)

    def rules_wrong_everywhere(self) -> Iterator[tuple[int, np.ndarray]]:
        """For several faults that keep the length: the deepest rule on the path that is always wrong alike."""
        slp, text = self.slp, self.text
        if slp.length != len(text):
            return
        for rule, start in stabbing_path(slp, self.prefix + 1, self.prefix + 1)[::-1][:_FULL_TESTS]:
            wanted = text[start - 1 :][: slp.lengths[rule]]
            starts = itertools.islice(occurrences(slp, rule), _OCCURRENCES_READ)
            if all(np.array_equal(text[at - 1 :][: len(wanted)], wanted) for at in starts):
                yield rule, wanted
                return

    def repair(self, written: int, wanted: np.ndarray) -> Repair | None:
        """A swap, or one symbol changed, added or removed, that makes the rule derive `wanted`."""
        slp, grammar = self.slp, self.slp.written
        side, rule = grammar.side(written), int(slp.rule_of[written])
        starts = np.concatenate([[0], np.cumsum(symbol_lengths(slp, side))])
        size, prefix, suffix = int(starts[-1]), self.prefix, self.suffix
        if rule != slp.root or size <= 2 * len(wanted):
            derived = slp.values(0, min(size, 2 * len(wanted)), rule)
            if (
                len(side) == 2
                and size == len(wanted)
                and np.array_equal(np.roll(derived, -starts[1]), wanted)
            ):
                hint = ("hint-swapped", f"the children of {grammar.names[written]} are swapped.")
                return Repair(0, f"It should be {' '.join(map(grammar.show_symbol, side[::-1]))}.", hint)
            prefix = common_prefix(derived, wanted)
            suffix = common_prefix(slp.values(size - len(derived), len(derived), rule)[::-1], wanted[::-1])
        last = int(np.searchsorted(starts, prefix, side="right")) - 1
        for index, removed in itertools.product(range(last, max(last - _SLOTS_BACK, -1), -1), (1, 0)):
            if index + removed > len(side) or (kept := size - int(starts[index + removed])) > suffix:
                continue
            if (gap := len(wanted) - kept - int(starts[index])) == 0 and removed and len(side) > 2:
                return Repair(
                    index, f"Its symbol {index + 1:,}, {grammar.show_symbol(side[index])}, should go."
                )
            if gap > 0 and (right := self._symbol_for(wanted[starts[index] :][:gap], written)) is not None:
                if removed:
                    return self._change(index, int(side[index]), right)
                if len(side) != 2 or written == grammar.start:  # a pair rule cannot have lost a child
                    return self._insertion(written, index, right)
        return None

    def _change(self, index: int, wrong: int, right: int) -> Repair:
        show = self.slp.written.show_symbol
        near = abs(wrong - right) == 1 and (wrong < 0) == (right < 0)
        hint = ("hint-off-by-one", f"{show(wrong)} and {show(right)} are one apart: an id is off by one.")
        return Repair(
            index,
            f"Its symbol {index + 1:,}, {show(wrong)}, should be {show(right)}.",
            hint if near else None,
        )

    def _insertion(self, written: int, index: int, missing: int) -> Repair:
        grammar = self.slp.written
        is_last = written == grammar.start and index == len(grammar.side(written))
        hint = ("hint-last-symbol", "the last symbol was lost, as when a final buffer is not flushed.")
        sentence = f"{grammar.show_symbol(missing)} is missing as its symbol {index + 1:,}."
        return Repair(min(index, len(grammar.side(written)) - 1), sentence, hint if is_last else None)

    def _symbol_for(self, text: np.ndarray, user: int) -> int | None:
        """A written symbol that derives this text and that `user` could use. One left unused will do."""
        everything, prints = self._all_rules
        rules = np.flatnonzero(everything.lengths == len(text))
        if len(rules):
            rules = rules[
                (prints.values[rules] == np.array(self.printer.of_text(text), prints.values.dtype)).all(
                    axis=1
                )
            ]
            rules = rules[(everything.origin[rules] != NONE) & (everything.cut[rules] == 0)]
            rules = rules[~containing(everything, [everything.rule_of[user]])[rules]]
        if len(rules):
            return int(everything.origin[rules[0]])
        return ~int(text[0]) if len(text) == 1 else None

    @lazy
    def _all_rules(self) -> tuple[SLP, Prints]:
        grammar = self.slp.written
        everything = binarized(grammar, order_and_cycles(grammar, 0)[0], keep_unused=True)
        return everything, self.printer.of_rules(everything)

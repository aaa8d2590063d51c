"""All that is known about a wrong text: the two texts, the edits between them, and the rules at each edit.

An argument `symbol` is a body symbol: a written rule's index or, if negative, a terminal. A *gap* is an edit in
which text is only missing or only extra. In a run it could *slide* left, by up to `edit.slack` symbols.
"""

import bisect
from collections import Counter

import numpy as np

from slpviz.diagnostics.written_tree import Step, WrittenTree
from slpviz.grammar import SLP, measures
from slpviz.support import limits, progress
from slpviz.support.alignment import Edit, align
from slpviz.support.lazy import lazy
from slpviz.support.prefixes import common_prefix_by_chunks
from slpviz.support.visible import shortened

ALIGNED_SYMBOLS = 1 << 27  # of a longer original, only this many are aligned, from the first difference on
QUOTED_SYMBOLS = 24  # a message quotes at most this many in one place

_FIRST_CHUNK = 1 << 18  # symbols; most texts are then compared in one piece
_MAX_TOTAL_STEPS = 300_000  # down the tree, for all edits together; bounds the time on a very deep grammar
_MAX_LENGTH_RATIO = 4  # to the original; a wrong grammar can derive a text of any length
_CHEAP_SYMBOLS = 10**7  # this many more are expanded all the same, since that costs little
_EXCERPT_SYMBOLS = 64  # enough of an edit to quote it, or to compare short edits
_CHARACTERS_PER_SYMBOL = 4  # allowed in a quotation, since a symbol may be shown as a code or a word


def agreeing_length(slp: SLP, text: np.ndarray, from_end: bool = False) -> int:
    """Return how many symbols of the grammar's text agree with `text`, from the start or from the end."""
    limit = min(slp.length, len(text))

    def read(offset: int, size: int) -> tuple[np.ndarray, np.ndarray]:
        progress.report("comparing with the original", offset / limit)
        if from_end:
            return slp.values(slp.length - offset - size, size)[::-1], text[::-1][offset : offset + size]
        return slp.values(offset, size), text[offset : offset + size]

    return common_prefix_by_chunks(read, limit, _FIRST_CHUNK)


class Mismatch:
    """A grammar and an original that is not its text. Rules are written rules here, not the SLP's.

    `prefix_length` is the number of symbols that agree at the start. Making a `Mismatch` aligns the two texts.

    >>> import slpviz
    >>> mismatch = Mismatch(slpviz.compress(b"a cat"), np.frombuffer(b"a boat", np.uint8), prefix_length=2)
    >>> (edit,) = mismatch.edits
    >>> mismatch.quote(mismatch.expected(edit)), mismatch.quote(mismatch.actual(edit))
    ('"bo"', '"c"')
    """

    def __init__(self, slp: SLP, original: np.ndarray, prefix_length: int) -> None:
        self.slp = slp
        self.grammar = slp.written
        self.tree = WrittenTree(slp)
        self.original = original
        # How many symbols agree at the start, and at the end. The two may overlap.
        self.prefix_length = prefix_length
        self.suffix_length = agreeing_length(slp, original, from_end=True)
        self.is_cut_short = prefix_length == slp.length  # the derived text is right, but ends early
        # Unless `is_complete`, the last edit stands for all that was not aligned.
        if self.derived is None:
            self.edits, self.is_complete = self._align_middle()
        else:
            self.edits, self.is_complete = align(original, self.derived)

    @lazy
    def derived(self) -> np.ndarray | None:
        """The grammar's text, or None if it is too long to hold or far longer than the original."""
        length = len(self.original)
        if length > ALIGNED_SYMBOLS or self.slp.length > _MAX_LENGTH_RATIO * length + _CHEAP_SYMBOLS:
            return None
        return self.slp.values(0, self.slp.length)

    def _align_middle(self) -> tuple[list[Edit], bool]:
        """Return the edits and whether they are complete, for a derived text that is too long to expand.

        Only a part of what lies between the common prefix and suffix is expanded and aligned. If the text is far
        longer than the original, or the app is hosted, all of that becomes one edit.
        """
        length = len(self.original)
        derived_length = self.slp.length
        prefix = self.prefix_length
        suffix = min(self.suffix_length, min(length, derived_length) - prefix)
        middle = Edit(prefix, length - prefix - suffix, prefix, derived_length - prefix - suffix)
        if middle.is_gap or derived_length > _MAX_LENGTH_RATIO * length or limits.is_hosted():
            return [middle], middle.is_gap

        expected = self.expected(middle, ALIGNED_SYMBOLS)
        actual = self.actual(middle, ALIGNED_SYMBOLS)
        edits_in_middle, is_complete = align(expected, actual)
        edits = [
            edit._replace(offset=edit.offset + prefix, new_offset=edit.new_offset + prefix)
            for edit in edits_in_middle
        ]
        if middle.cost <= ALIGNED_SYMBOLS:
            return edits, is_complete
        # The last edit only makes the two cut ends meet, so let it stand for all that follows.
        last = edits[-1]
        edits[-1] = Edit(
            last.offset,
            middle.end - last.offset,
            last.new_offset,
            middle.new_end - last.new_offset,
        )
        return edits, False

    @property
    def aligned_edits(self) -> list[Edit]:
        """The edits, without a last one that only stands for what was not aligned."""
        return self.edits if self.is_complete else self.edits[:-1]

    @lazy
    def paths(self) -> list[list[Step]]:
        """The path from the start rule down to each edit. In a very deep grammar, only the first edits have one.

        A path does not enter a rule that is right elsewhere, since the fault is then in the use of that rule.
        """
        return [self._stop_at_right_rule(path) for path in self._full_paths]

    def _stop_at_right_rule(self, path: list[Step]) -> list[Step]:
        for depth, step in enumerate(path):
            if self.is_right_elsewhere(step.symbol):
                return path[: depth + 1]
        return path

    @lazy
    def _full_paths(self) -> list[list[Step]]:
        """Like `paths`, but each goes on to the smallest rule that surrounds its edit."""
        paths = []
        total_steps = 0
        for edit in self.edits:
            path = self.tree.path_to_edit(edit)
            paths.append(path)
            total_steps += len(path)
            if total_steps > _MAX_TOTAL_STEPS:
                break
        return paths

    @lazy
    def bad_occurrences(self) -> Counter[int]:
        """For each rule, how many of its occurrences contain an edit or are exactly one."""
        occurrences = set()  # as (symbol, offset), so that one with several edits counts once
        for edit, path in zip(self.aligned_edits, self._full_paths, strict=False):
            for step in path:
                is_exactly_edit = (step.begin, step.end) == (edit.new_offset, edit.new_end)
                if step is not path[-1] or is_exactly_edit:
                    occurrences.add((step.symbol, step.begin))
        return Counter(symbol for symbol, _ in occurrences if symbol >= 0)

    def occurrences(self, rule: int) -> int:
        """Return how often a rule occurs in the derivation tree."""
        return int(self.slp.vocc[self.slp.rule_of[rule]])

    def is_right_elsewhere(self, symbol: int) -> bool:
        """Whether this is a rule that is wrong somewhere, though its first or last occurrence touches no edit."""
        if symbol not in self.bad_occurrences or self.bad_occurrences[symbol] == self.occurrences(symbol):
            return False
        rule = self.slp.rule_of[symbol]
        length = int(self.slp.lengths[rule])
        first_offset = int(self.slp.first_offsets[rule])
        last_offset = self.slp.length - int(self.symbols_after_last[rule]) - length
        return not (self._touches_edit(first_offset, length) and self._touches_edit(last_offset, length))

    def _touches_edit(self, offset: int, length: int) -> bool:
        """Whether an edit lies in this range of the derived text, or at its edge, or could slide there."""
        index = bisect.bisect_left(self.edits, offset, key=lambda edit: edit.new_end)
        if index == len(self.edits):
            return False
        edit = self.edits[index]
        return edit.new_offset - edit.slack <= offset + length

    @lazy
    def symbols_after_last(self) -> np.ndarray:
        """For each of the SLP's rules, how many symbols of the text follow its last occurrence."""
        slp = self.slp
        # With the children exchanged, the grammar derives its text backwards.
        return measures.first_offsets(slp.right, slp.left, len(slp.terminals), slp.lengths)

    def expected(self, edit: Edit, max_symbols: int = _EXCERPT_SYMBOLS) -> np.ndarray:
        """Return the beginning of what the original has at an edit."""
        return self.original[edit.offset :][: min(edit.size, max_symbols)]

    def actual(self, edit: Edit, max_symbols: int = _EXCERPT_SYMBOLS) -> np.ndarray:
        """Return the beginning of what the grammar derives at an edit."""
        size = min(edit.new_size, max_symbols)
        if self.derived is None:
            return self.slp.values(edit.new_offset, size)
        return self.derived[edit.new_offset :][:size]

    def quote(self, values: np.ndarray, max_symbols: int = QUOTED_SYMBOLS) -> str:
        """Return the first symbols in quotation marks, for a message."""
        shown = shortened(self.slp.alphabet.show(values[:max_symbols]), _CHARACTERS_PER_SYMBOL * max_symbols)
        if len(values) > max_symbols:
            shown += "…"
        return f'"{shown}"'

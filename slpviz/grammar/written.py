"""A grammar as written: the author's names, bodies of any length, and perhaps faults.

There is no object for each rule, since a grammar can have millions. All bodies lie end to end in `symbols`, and
`offsets` says where each begins. A rule stands there as its index, and a terminal as ~value, which is negative:

    S -> A A b           rule          0 (S)       1 (A)
    A -> a b             offsets       0           3         5
                         symbols       1  1  ~98   ~97  ~98

>>> import slpviz
>>> grammar = slpviz.parse("S -> A A b; A -> a b").written
>>> grammar.offsets.tolist(), grammar.symbols.tolist(), grammar.start
([0, 3, 5], [1, 1, -99, -98, -99], 0)
>>> grammar.names[1], grammar.show_body(1)
('A', "'a' 'b'")

So in this module a *symbol* is a body symbol: a terminal or a rule. Its place is given in three ways. Its
*flat index* is into `symbols`, and its *index* is into its rule's body. Its *number* counts from 1 as the author
would, for whom a run such as `A^5` is one symbol. Here a run is several symbols, as `doublings` explains.
`Grammar.as_written` has the bodies with each run as one *item*.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from slpviz.grammar.alphabet import Alphabet
from slpviz.grammar.bodies import Bodies, show_count
from slpviz.grammar.names import Names
from slpviz.grammar.records import Records
from slpviz.support.errors import Finding, Place, Severity
from slpviz.support.lazy import lazy
from slpviz.support.visible import shortened

_MAX_STRAY_FINDINGS = 1000  # a file read in the wrong format can have millions of stray ids
_MAX_RUN_WIDTH = 60  # characters of a run's base, and of its count, in a message


def nowhere(rule: int, index: int | None) -> Place:
    """Return an empty place. This is the `locate` of a grammar that has no file."""
    return Place()


class Runs(NamedTuple):
    """What a grammar with runs keeps of how it was written."""

    bodies: Bodies
    # The flat index at which each item of the rules' bodies begins, and then where the last ends.
    begins: np.ndarray


@dataclass(eq=False)
class Grammar:
    """Rules as written. Rule k's body is `symbols[offsets[k] : offsets[k + 1]]`, and both arrays are int64.

    A symbol s < 0 is the terminal with the value ~s. Any other is rule s, which is undefined if there is no such
    rule. There is always a start rule. For the empty text, its body is empty.
    """

    alphabet: Alphabet
    offsets: np.ndarray
    symbols: np.ndarray
    start: int  # the start rule
    names: Names
    # Given a rule and an index in its body, or None for the rule itself, returns where that stands in the file.
    locate: Callable[[int, int | None], Place] = nowhere
    # What only the reader can see: syntax, truncation, a name defined twice, a guess that it made.
    findings: list[Finding] = field(default_factory=list)
    ordered: bool = False  # whether the format lets a rule use only earlier rules
    stated_length: tuple[int, Place] | None = None  # |T| according to a header, and that header's place
    format: str | None = None  # the name of the format that it was read from
    records: Records | None = None  # None unless the text is a collection
    # The file's ids that are neither a terminal's nor a rule's, by flat index. `symbols` has the terminal 0 there.
    stray_ids: dict[int, int] = field(default_factory=dict)
    runs: Runs | None = None  # None if the author wrote no run
    doublings: range = range(0)  # the rules that were added for runs, which no message should name

    @classmethod
    def from_bodies(
        cls, alphabet: Alphabet, bodies: Sequence[Sequence[int]], start: int, names: Names, **details: Any
    ) -> "Grammar":
        """Make a grammar from a list of symbols for each rule. `details` sets any of the other fields."""
        offsets = np.cumsum([0, *map(len, bodies)], dtype=np.int64)
        symbols = np.fromiter(itertools.chain.from_iterable(bodies), np.int64, int(offsets[-1]))
        return cls(alphabet, offsets, symbols, start, names, **details)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out a reader's `locate`, which is a closure and cannot be pickled."""
        return vars(self) | {"locate": nowhere}

    @property
    def rule_count(self) -> int:
        return len(self.offsets) - 1

    @lazy
    def as_written(self) -> Bodies:
        """The bodies of the author's rules, with each run as one item. The rules have the same indexes as here."""
        if self.runs is not None:
            return self.runs.bodies
        no_runs = np.zeros(0, np.int64)
        return Bodies(self.offsets, self.symbols, self.rule_count, no_runs, no_runs)

    def body(self, rule: int) -> np.ndarray:
        return self.symbols[self.offsets[rule] : self.offsets[rule + 1]]

    def rule_and_index(self, flat_index: int) -> tuple[int, int]:
        """Return the rule whose body holds `symbols[flat_index]`, and the index in that body."""
        rule = int(np.searchsorted(self.offsets, flat_index, side="right")) - 1
        return rule, int(flat_index - self.offsets[rule])

    def number_at(self, rule: int, index: int) -> int:
        """Convert an index in a body to the author's number for that symbol.

        Here the run takes two indexes, for a doubling rule and one more b:

        >>> import slpviz
        >>> grammar = slpviz.parse("S -> a b^5 c").written
        >>> [grammar.number_at(0, index) for index in range(4)]
        [1, 2, 2, 3]
        """
        if not self._has_items(rule):
            return index + 1
        return self.item_at(rule, index) - int(self.as_written.offsets[rule]) + 1

    def index_of(self, rule: int, number: int) -> int:
        """Convert the author's number for a symbol to its first index in the body."""
        if self.runs is None or not self._has_items(rule):
            return number - 1
        return int(self.runs.begins[self.as_written.offsets[rule] + number - 1] - self.offsets[rule])

    def item_indexes(self, rule: int) -> np.ndarray:
        """Return the index at which each item of an author's rule begins in its body, and then the body's size."""
        if self.runs is None:
            return np.arange(len(self.body(rule)) + 1)
        items = self.runs.bodies.items_of(rule)
        return self.runs.begins[items.start : items.stop + 1] - self.offsets[rule]

    def item_at(self, rule: int, index: int) -> int:
        """Return the index in `as_written.symbols` of the item to which a symbol of an author's rule belongs."""
        flat_index = int(self.offsets[rule]) + index
        if self.runs is None:
            return flat_index
        return int(np.searchsorted(self.runs.begins, flat_index, side="right")) - 1

    def _has_items(self, rule: int) -> bool:
        """Whether this is one of the author's rules, in a grammar with runs."""
        return self.runs is not None and rule < self.runs.bodies.rule_count

    def size_of(self, rule: int) -> int:
        """Return how many symbols the author wrote in a rule's body."""
        return self.number_at(rule, len(self.body(rule))) - 1

    def show_symbol(self, symbol: int) -> str:
        """Show a body symbol: a rule by its name, and a terminal, which is ~value, in quotes."""
        if symbol >= 0:
            return self.names[int(symbol)]
        return f"'{self.shown_alphabet.show_symbol(~int(symbol))}'"

    @property
    def shown_alphabet(self) -> Alphabet:
        """The alphabet, which also knows the symbol that ends a record if that was added to texts with lines."""
        end = self.records.end if self.records and self.records.has_lines(self.alphabet) else None
        return self.alphabet if self.alphabet.record_end == end else replace(self.alphabet, record_end=end)

    def show_at(self, rule: int, index: int) -> str:
        """Return the symbol at an index of a body as its author wrote it, even if that is a stray id or a run."""
        stray_id = self.stray_ids.get(int(self.offsets[rule]) + index)
        if self._has_items(rule):
            return self._show_item(self.item_at(rule, index), self._shown_groups, stray_id)
        return self.show_symbol(self.body(rule)[index]) if stray_id is None else str(stray_id)

    def show_base(self, symbol: int) -> str:
        """Show a symbol of `as_written`, which may be a group, as it stands before the ^ of a run."""
        return self._show_written_symbol(symbol, self._shown_groups)

    def _show_written_symbol(self, symbol: int, shown_groups: dict[int, str]) -> str:
        bodies = self.as_written
        if symbol >= bodies.body_count:  # an undefined rule
            return self.show_symbol(symbol - bodies.body_count + self.rule_count)
        return shown_groups.get(symbol) or self.show_symbol(symbol)

    def _show_item(self, item: int, shown_groups: dict[int, str], stray_id: int | None = None) -> str:
        symbol = int(self.as_written.symbols[item])
        shown = self._show_written_symbol(symbol, shown_groups) if stray_id is None else str(stray_id)
        count = self.as_written.count_at(item)
        return shown if count is None else f"{shown}^{shortened(show_count(count), _MAX_RUN_WIDTH)}"

    @lazy
    def _shown_groups(self) -> dict[int, str]:
        """Each group as it is shown. Inner groups come first, so nothing recurses."""
        shown: dict[int, str] = {}
        for group in self.as_written.groups:
            items = self.as_written.items_of(group)[:_MAX_RUN_WIDTH]
            text = " ".join(self._show_item(item, shown) for item in items)
            shown[group] = f"({shortened(text, _MAX_RUN_WIDTH)})"
        return shown

    def show_body(self, rule: int, max_symbols: int = 12, first: int = 1) -> str:
        """Return up to `max_symbols` symbols of a body from number `first` on, with "…" for what is left out."""
        size = self.size_of(rule)
        numbers = range(first, min(first + max_symbols, size + 1))
        shown = " ".join(self.show_at(rule, self.index_of(rule, number)) for number in numbers) or "ε"
        if first > 1:
            shown = f"… {shown}"
        if first + max_symbols <= size:
            shown += f" … ({size:,} symbols)"
        return shown

    def finding(
        self, severity: Severity, code: str, message: str, rule: int, index: int | None = None
    ) -> Finding:
        """Return a finding about a rule, or about the symbol at one index of its body.

        `code` names the kind of finding, such as "undefined". The finding is not added to `findings`.
        """
        number = None if index is None else self.number_at(rule, index)
        return Finding(severity, code, message, self.names[rule], self.locate(rule, index), symbol=number)

    def note_stray_ids(self, flat_indexes: np.ndarray, ids: np.ndarray) -> None:
        """Remember the ids that are neither terminals nor rules, and add an error for each of the first ones.

        The file has `ids[k]` at `flat_indexes[k]`. Any ids that were noted before are forgotten.
        """
        self.stray_ids = dict(zip(flat_indexes.tolist(), ids.tolist(), strict=True))
        for flat_index, stray_id in itertools.islice(self.stray_ids.items(), _MAX_STRAY_FINDINGS):
            rule, index = self.rule_and_index(flat_index)
            message = f"{self.names[rule]} uses the id {stray_id}, which is neither a terminal nor a rule."
            self.findings.append(self.finding("error", "out-of-range", message, rule, index))

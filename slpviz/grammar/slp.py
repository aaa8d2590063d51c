"""A valid binary straight-line program, held in arrays that are indexed by rule.

Terminal rules come first, children precede their parents, and the root is last. The written grammar
`S -> A A b; A -> a b`, whose rules are S = 0 and A = 1, becomes these five rules. A dot is NONE.

    rule                 terminals   left  right   origin  cut   lengths  vocc
     0    'a' → a            97       .      .       .      0       1      2
     1    'b' → b            98       .      .       .      0       1      3
     2    A   → 'a' 'b'               0      1       1      0       2      2
     3    S#1 → A A                   2      2       0      1       4      1
     4    S   → S#1 'b'               3      1       0      0       5      1

Rules 0 and 1 are *inline terminals*: they stood in a body, and had no rule of their own. Rule 3 is a helper rule.

>>> import slpviz
>>> slp = slpviz.parse("S -> A A b; A -> a b")
>>> slp.terminals.tolist(), slp.left.tolist(), slp.right.tolist()
([97, 98], [-1, -1, 0, 2, 3], [-1, -1, 1, 2, 1])
>>> slp.origin.tolist(), slp.cut.tolist(), slp.rule_of.tolist()
([-1, -1, 1, 0, 0], [0, 0, 0, 1, 0], [4, 2])
>>> slp.show_rule(3), slp.index("A")
('S#1 → A A', 2)

The public methods take a rule's name and a *position*, which counts from 1. The others take a rule's index and
an *offset*, which counts from 0.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from slpviz.grammar import access, measures
from slpviz.grammar.alphabet import Text
from slpviz.grammar.records import NEWLINE, DerivedRecordIndex, RecordIndex, Records, barriers_among
from slpviz.grammar.written import Grammar
from slpviz.support import limits, parallel
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, counted, whole_number
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.lazy import lazy
from slpviz.support.markup import table

NONE = -1  # in place of a rule's index: the paper's null

_BYTES_PER_STRING_SYMBOL = 12  # up to 4 each in the array, in its bytes and in the `str`
_BYTES_PER_TUPLE_SYMBOL = 40  # a pointer and a Python object
_ADVICE_TO_ASK_LESS = "Ask for a part, with a start and a length."

_MIN_SIZE_FOR_ALL_CORES = 1 << 21  # symbols; expanding fewer would not repay starting threads
# Copying a rule's earlier output needs a cell for every rule. With more rules than this for each symbol to be
# expanded, clearing those cells would cost more than it saves.
_MAX_RULES_PER_SYMBOL_TO_COPY = 8

# Pictures and sentences ask for the same short texts and names again and again, so some thousands of them are kept.
_MAX_SIZE_KEPT = 128  # symbols
_MAX_TEXTS_KEPT = 4096
_MAX_CUT_DIGITS = 9  # `cut` is int32
_INNER_SPACE = re.compile("(?<=[^␣])␣(?=[^␣])")  # a single space between two symbols needs no mark to be seen
_RULES_IN_NOTEBOOK = 30
_SYMBOLS_IN_NOTEBOOK = 16  # of each body


class SLP:
    """A grammar that derives exactly one text. Get one from `load`, `parse` or `compress`.

    Each of its rules is one terminal or a pair of rules. A longer body is split into pairs by helper rules,
    with names such as `S#2`, which joins symbols 2 and 3 of the body of `S`.

    Public are `length`, `height`, `rule_count`, `format`, `notices`, `record_names`, `expand`, `locate`,
    `length_of` and `vocc_of`. The rest serves slpviz's own modules.

    Example:
        >>> import slpviz
        >>> slp = slpviz.parse("S -> A A b; A -> a b")
        >>> slp.expand()
        'ababb'
        >>> slp.length, slp.rule_count, slp.height, slp.format, slp.notices
        (5, 5, 4, 'slp', ())
    """

    def __init__(
        self,
        written: Grammar,
        terminals: np.ndarray,
        left: np.ndarray,
        right: np.ndarray,
        origin: np.ndarray,
        cut: np.ndarray,
        rule_of: np.ndarray,
    ) -> None:
        self.written = written
        self.alphabet = written.shown_alphabet
        self.terminals = terminals  # the value that rule i derives, for i < len(terminals)
        self.left = left  # each rule's children; NONE for a terminal rule
        self.right = right
        self.origin = origin  # the written rule that each came from; NONE for an inline terminal
        self.cut = cut  # k for the helper rule S#k, and 0 for any other rule
        self.rule_of = rule_of  # for each written rule, the rule with its text; NONE if it is unused or empty
        self.lengths = measures.lengths(left, right, len(terminals))

    @property
    def length(self) -> int:
        """|T|, the number of symbols in the text. It is exact at any size."""
        return int(self.lengths[-1]) if self.rule_count else 0

    @property
    def rule_count(self) -> int:
        """n, the number of rules: terminal rules, pair rules, and the helper rules that split long bodies."""
        return len(self.left)

    @lazy
    def height(self) -> int:
        """The number of edges on the derivation tree's longest path from the root to a leaf."""
        return int(measures.heights(self.left, self.right, len(self.terminals)).max(initial=0))

    @property
    def format(self) -> str | None:
        """The name of the format that the grammar was read from, or None if it was not read."""
        return self.written.format

    @property
    def notices(self) -> tuple[str, ...]:
        """Sentences on what was assumed or found doubtful while the grammar was read."""
        notices = [f"{finding.severity}: {finding}" for finding in self.written.findings]
        if self.written.ordered and self.length:
            # Compressors write no unused rules, and a file that is cut between two rules leaves no other trace.
            unused = int(np.count_nonzero(self.rule_of == NONE))
            if unused:
                notices.append(f"warning: {counted(unused, 'rule')} unused; the file may be cut short.")
        return tuple(notices)

    @property
    def record_names(self) -> Sequence[str]:
        """The names of the records, in order. It is empty unless the text is a collection of named records."""
        return tuple(self.records.names) if self.records else ()

    def expand(self, start: int = 1, length: int | None = None) -> Text:
        """Return the text, or a part of it. Only that part is derived, however long the text is.

        Args:
            start: The position of the first symbol, counting from 1.
            length: How many symbols to return, or None for all the rest.

        Returns:
            A `str`, `bytes`, or a tuple of integers or of words, depending on what the text's symbols are.

        Raises:
            SlpError: If the part is not inside the text, or exceeds the limit on output or on memory.

        Example:
            >>> import slpviz
            >>> slp = slpviz.compress("abracadabra")
            >>> slp.expand(), slp.expand(5, 3)
            ('abracadabra', 'cad')
        """
        offset, size = self.checked_stretch(start, length)
        bytes_per_symbol = _BYTES_PER_TUPLE_SYMBOL if self.alphabet.separator else _BYTES_PER_STRING_SYMBOL
        limits.check_memory(size * bytes_per_symbol, "expanding the text", _ADVICE_TO_ASK_LESS)
        return self.alphabet.decode(self.values(offset, size))

    def locate(self, position: int) -> tuple[str | int, int]:
        """Find the record that holds a position of the text. A text without records counts as record 1.

        Args:
            position: A position in the whole text, counting from 1.

        Returns:
            The record's name, or its number if it has none, and the place inside it. Both count from 1.

        Raises:
            SlpError: If the position is not inside the text.

        Example:
            >>> import slpviz
            >>> slp = slpviz.compress({"x": "ab", "y": "cd"})
            >>> slp.expand(), slp.record_names, slp.locate(5)
            ('ab\\ncd\\n', ('x', 'y'), ('y', 2))
        """
        position = whole_number(position, "position")
        if not 1 <= position <= self.length:
            raise SlpError(
                f"position {brief(position)} is outside the text: they run 1 to {brief(self.length)}"
            )
        return self.record_index.places([position])[0] if self.record_index else (1, position)

    def length_of(self, rule: str) -> int:
        """Return |X|, the length of the text that the rule with this name derives.

        Raises:
            SlpError: If there is no such rule, or it is unused or empty.

        Example:
            >>> import slpviz
            >>> slpviz.parse("S -> A A A; A -> a b").length_of("A")
            2
        """
        return int(self.lengths[self.index(str(rule))])

    def vocc_of(self, rule: str) -> int:
        """Return vOcc(X), the number of times that the rule with this name occurs in the derivation tree.

        Raises:
            SlpError: If there is no such rule, or it is unused or empty.

        Example:
            >>> import slpviz
            >>> slpviz.parse("S -> A A A; A -> a b").vocc_of("A")
            3
        """
        return int(self.vocc[self.index(str(rule))])

    def __repr__(self) -> str:
        text = self.show_text(0, self.length, max_symbols=40)
        return f"<SLP of {counted(self.rule_count, 'rule')} for {counted(self.length, 'symbol')}: {text}>"

    def _repr_html_(self) -> str:
        return _notebook_table(self)

    # What follows is for slpviz's own modules. First, facts about the rules.

    @property
    def root(self) -> int:
        return self.rule_count - 1

    @lazy
    def vocc(self) -> np.ndarray:
        """For each rule, how often it occurs in the derivation tree."""
        return measures.vocc(self.left, self.right, len(self.terminals), self.lengths)

    @lazy
    def first_offsets(self) -> np.ndarray:
        """For each rule, the offset in the text of its leftmost occurrence."""
        return measures.first_offsets(self.left, self.right, len(self.terminals), self.lengths)

    @lazy
    def capped_lengths(self) -> np.ndarray:
        """The lengths as int64, capped at 2^62 - 1: enough to compare with q, and fit for compiled loops."""
        if self.lengths.dtype != object:
            return self.lengths
        return np.minimum(self.lengths, measures.INT64_SAFE).astype(np.int64)

    @lazy
    def is_listed(self) -> np.ndarray:
        """For each rule, whether `written` lists it: it is neither a helper nor an inline terminal.

        Pictures and tables show these rules. They include the doubling rules that stand for a run such as `A^8`.
        """
        return (self.origin != NONE) & (self.cut == 0)

    @lazy
    def is_written(self) -> np.ndarray:
        """For each rule, whether the grammar's author wrote it: it is listed, and is no doubling rule."""
        doublings = self.written.doublings
        is_doubling = (self.origin >= doublings.start) & (self.origin < doublings.stop)
        return self.is_listed & ~is_doubling

    def is_inline_terminal(self, rule: int) -> bool:
        """Whether this is a terminal that stood in a body, such as the b of `X -> A b`, with no rule of its own."""
        return bool(self.origin[rule] == NONE)

    def is_terminal(self, rule: int) -> bool:
        return bool(rule < len(self.terminals))

    def children(self, rule: int) -> tuple[int, ...]:
        return () if self.is_terminal(rule) else (int(self.left[rule]), int(self.right[rule]))

    # Symbols and records. `PlainText` has the same four attributes.

    @property
    def letter_counts(self) -> tuple[np.ndarray, np.ndarray]:
        """Each terminal rule's symbol, and how often that rule occurs. Two rules may have the same symbol."""
        return self.terminals, self.vocc[: len(self.terminals)]

    @property
    def records(self) -> Records | None:
        return self.written.records

    @lazy
    def record_index(self) -> RecordIndex | None:
        """Where the records lie, or None if the text is no collection."""
        if self.records is None:
            return None
        if not self.length:
            return RecordIndex(self.records, 0, np.zeros(0, np.int64))
        return DerivedRecordIndex(
            self.records, self.left, self.right, self.lengths, self.terminals, [self.records.end]
        )

    @property
    def has_lines_in_records(self) -> bool:
        return self.records is not None and self.records.has_lines(self.alphabet)

    @property
    def line_ends(self) -> tuple[int, ...]:
        """The values that end a line. A record's end is one of them."""
        if self.records is None:
            return () if self.alphabet.separator else (NEWLINE,)
        return (NEWLINE, self.records.end) if self.has_lines_in_records else (self.records.end,)

    @lazy
    def line_index(self) -> RecordIndex | None:
        """Where the lines lie, or None if no symbol could end one. They are numbered through the whole text.

        If a record ends in a newline, its end symbol stands alone in one more line.
        """
        if self.records is not None and not self.has_lines_in_records:
            return self.record_index
        if self.alphabet.separator or not self.length:
            return None
        return DerivedRecordIndex(
            Records(), self.left, self.right, self.lengths, self.terminals, self.line_ends
        )

    @lazy
    def barriers(self) -> np.ndarray:
        """The symbols of the text that no counted window may contain."""
        return barriers_among(self.terminals, self.alphabet, self.records)

    # Names.

    @kept_on_first_argument(_MAX_TEXTS_KEPT)
    def name(self, rule: int) -> str:
        """Return a rule's name: as it was written, like S#1 for a helper, or like 'a' for an inline terminal."""
        if self.is_inline_terminal(rule):
            return self.written.show_symbol(~int(self.terminals[rule]))  # in a body, a terminal is ~value
        name = self.written.names[int(self.origin[rule])]
        return f"{name}#{self.cut[rule]}" if self.cut[rule] else name

    def index(self, name: str) -> int:
        """Return the rule with this name, or raise `SlpError`. After `A -> B`, the name A gives the rule B."""
        written_rule = self.written.names.find(name)
        if written_rule is not None and written_rule < self.written.rule_count:
            if self.rule_of[written_rule] == NONE:
                raise SlpError(f"rule {name} is not part of the text: it is unused or empty")
            return int(self.rule_of[written_rule])
        helper = self._find_helper(name)
        if helper is not None:
            return helper
        if name.startswith("'"):
            for rule in range(len(self.terminals)):
                if self.name(rule) == name:
                    return rule
        raise SlpError(f"the grammar has no rule named {name[:60]!r}")

    def _find_helper(self, name: str) -> int | None:
        """Return the helper rule with a name such as S#2, or None."""
        origin_name, _, cut = name.rpartition("#")
        if not cut.isdecimal() or len(cut) > _MAX_CUT_DIGITS:
            return None
        written_rule = self.written.names.find(origin_name)
        if written_rule is None:
            return None
        helpers = np.flatnonzero((self.origin == written_rule) & (self.cut == int(cut)))
        return int(helpers[0]) if len(helpers) else None

    # Reading the text.

    def checked_stretch(self, start: int, length: int | None) -> tuple[int, int]:
        """Convert a user's start and length to an offset and a size.

        Raises `SlpError` unless they lie inside the text and within the limit on output.
        """
        start = whole_number(start, "start")
        if length is not None:
            length = whole_number(length, "length")
        if not 1 <= start <= self.length + 1:
            raise SlpError(
                f"start {brief(start)} is outside the text: positions run 1 to {brief(self.length)}"
            )
        available = self.length - start + 1
        if length is not None and not 0 <= length <= available:
            raise SlpError(f"from position {brief(start)} the length must be 0 to {brief(available)}")
        size = available if length is None else length
        limits.OUTPUT_SYMBOLS.check(size, "the text asked for has", _ADVICE_TO_ASK_LESS)
        return start - 1, size

    def values(self, offset: int, size: int, rule: int | None = None) -> np.ndarray:
        """Return `size` symbols from `offset` in the text of `rule`, by default the root. They must exist."""
        offset, size = int(offset), int(size)
        rule = self.root if rule is None else int(rule)
        out = np.empty(size, self.terminals.dtype)
        if not size:
            return out
        assert 0 <= offset <= self.lengths[rule] - size, "compiled loops do not check bounds"
        if size <= _MAX_SIZE_KEPT:
            return self._short_text(rule, offset, size).copy()
        if size < _MIN_SIZE_FOR_ALL_CORES:
            self._expand_into(rule, offset, out)
            return out
        share = -(-size // parallel.core_count())  # rounded up
        parallel.run_all(
            "expanding",
            lambda begin: self._expand_into(rule, offset + begin, out[begin : begin + share]),
            range(0, size, share),
        )
        return out

    @kept_on_first_argument(_MAX_TEXTS_KEPT)
    def _short_text(self, rule: int, offset: int, size: int) -> np.ndarray:
        out = np.empty(size, self.terminals.dtype)
        self._expand_into(rule, offset, out)
        return out

    def chunks(self, offset: int, size: int, chunk_size: int = 1 << 24) -> Iterator[np.ndarray]:
        """Yield `size` symbols of the text from `offset`, up to `chunk_size` at a time."""
        for begin in range(offset, offset + size, chunk_size):
            yield self.values(begin, min(chunk_size, offset + size - begin))

    def _expand_into(self, rule: int, offset: int, out: np.ndarray) -> None:
        """Fill `out` with the text of `rule` from `offset` on."""
        size = len(out)
        pieces = access.cover(self.left, self.right, self.lengths, self._spines, rule, offset, offset + size)
        stack = np.empty(min(size, self.rule_count) + 1, np.int32)
        # `written_at` holds offsets as int32, which bounds the size.
        copies_repeats = self.rule_count // _MAX_RULES_PER_SYMBOL_TO_COPY < size < 2**31
        written_at = np.full(self.rule_count if copies_repeats else 0, NONE, np.int32)
        access.expand(
            self.left, self.right, self.terminals, self.capped_lengths, pieces, stack, written_at, out
        )

    @lazy
    def _spines(self) -> np.ndarray:
        """The shortcuts that `access` describes. They pay only on Python integers, where each step down is slow."""
        if self.lengths.dtype != object:
            return np.zeros((0, 0), np.int32)
        is_long = self.capped_lengths >= access.NEAR_END
        return np.stack([access.deepest_on_spine(child, is_long) for child in (self.left, self.right)])

    # Showing rules and text to people.

    def show_rule(self, rule: int) -> str:
        body = " ".join(map(self.name, self.children(rule)))
        return f"{self.name(rule)} → {body or self.alphabet.show_symbol(int(self.terminals[rule]))}"

    def show_text(self, offset: int, size: int, rule: int | None = None, max_symbols: int = 24) -> str:
        """Show the symbols that `values` returns, with their middle left out if there are more than `max_symbols`."""
        if size <= max_symbols:
            return self.alphabet.show(self.values(offset, size, rule))
        half = (max_symbols - 1) // 2
        head = self.alphabet.show(self.values(offset, half, rule))
        tail = self.alphabet.show(self.values(offset + size - half, half, rule))
        return f"{head}…{tail}"

    def beginnings(self, rules: Sequence[int], max_symbols: int) -> list[str]:
        """Show how each of these rules' texts begins. `max_symbols` may be at most `access.NEAR_END`."""
        sizes = np.minimum(self.capped_lengths[list(rules)], max_symbols)
        rows = np.empty((len(sizes), max_symbols), self.terminals.dtype)
        left_spine = self._spines[0] if len(self._spines) else self.left[:0]
        access.expand_beginnings(
            self.left, self.right, self.terminals, left_spine, np.array(rules, np.int64), sizes, rows
        )
        max_width = 3 * max_symbols // 2 + 8  # leaves room for a few symbols that take several characters
        return [
            self._show_beginning(rule, row[:size], max_width)
            for rule, row, size in zip(rules, rows, sizes.tolist(), strict=True)
        ]

    def _show_beginning(self, rule: int, values: np.ndarray, max_width: int) -> str:
        """Show a rule's first symbols, or fewer of them if hex codes or words make them too wide."""
        size = len(values)
        shown = self.alphabet.show_decoded(values)
        while len(shown) > max_width and size > 1:
            size = size * 2 // 3  # few tries, and no more than a third is dropped needlessly
            shown = self.alphabet.show_decoded(values[:size])
        shown = _INNER_SPACE.sub(" ", shown)
        return f"{shown}…" if self.lengths[rule] > size else shown


def checked_slp(argument: object, function: str) -> SLP:
    """Return the argument if it is an `SLP`, or raise `SlpError`. `function` is the public caller's name."""
    if not isinstance(argument, SLP):
        raise SlpError(
            f"{function} takes a grammar, not a {type(argument).__name__}; compress makes one of a text"
        )
    return argument


def _notebook_table(slp: SLP) -> str:
    """Return an HTML table of the first rules as their author wrote them, with the start rule on top."""
    written = slp.written
    authored_count = written.as_written.rule_count
    others = (rule for rule in range(authored_count) if rule != written.start)
    shown_rules = [written.start, *itertools.islice(others, _RULES_IN_NOTEBOOK - 1)]
    rows = [_notebook_row(slp, rule) for rule in shown_rules]
    sizes = f"binary n = {brief(slp.rule_count)}, |T| = {brief(slp.length)}"
    caption = f"{counted(authored_count - 1, 'rule')} and a start, {sizes}"
    if len(rows) < authored_count:
        caption += f"; {len(rows)} rows are shown"
    return table(["rule", "length", "vOcc", "text"], rows, caption)


def _notebook_row(slp: SLP, written_rule: int) -> list[str]:
    body = slp.written.show_body(written_rule, _SYMBOLS_IN_NOTEBOOK)
    definition = f"{slp.written.names[written_rule]} → {body}"
    rule = int(slp.rule_of[written_rule])
    if rule == NONE:
        return [definition, "–", "–", "–"]
    length = slp.lengths[rule]
    return [definition, brief(length), brief(slp.vocc[rule]), slp.show_text(0, length, rule)]

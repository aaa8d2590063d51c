"""The grammar that a visitor has open, with the caches of what has been computed from it."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from slpviz.analysis import Analysis
from slpviz.analysis.selection import Selection, parse_selector
from slpviz.grammar import SLP, Grammar, to_slp
from slpviz.support.errors import SlpError
from slpviz.support.lazy import lazy
from slpviz.views.memo import Memo

T = TypeVar("T")

# An analysis has arrays as long as the grammar. Keeping a few makes it quick to go back to an earlier q,
# but for a large grammar that would take too much memory.
_ANALYSES_KEPT = 3
_LARGE_GRAMMAR_RULES = 100_000  # from this many rules on, only one is kept


class Origin(NamedTuple):
    """What a grammar was made from, as the header tells it."""

    name: str  # such as "server.log"
    description: str = ""  # follows "read as"; it is empty if the input could not be read
    symbols: str | None = None  # the mode in which a plain text was read
    is_file_set: bool = False  # whether it is several plain files, or a folder of them


class LoadedGrammar:
    """One grammar, which may be broken, and the caches of what has been computed from it.

    `read` is called on first use. If it fails, the error is kept, and raised whenever the grammar is asked for.
    """

    def __init__(
        self,
        title: str,
        read: Callable[[], Grammar | SLP],
        notices: list[str],
        algorithm: str = "",
        origin: Origin | None = None,
    ) -> None:
        self.title = title  # short, for a column's heading or a download's name
        self.notices = notices  # what the visitor should know about how it was read
        self.algorithm = algorithm  # the compressor that made it from a text, if one did
        self.origin = origin or Origin(title)
        self.is_opened_file = False  # whether it is the file named on the command line
        self.is_sample = False
        # Separate caches, so that cheap results do not evict the costly ones. See also `memo_at`.
        self.memo = Memo(16)
        self.compared_grammars = Memo(12)
        self.repeats = Memo(8)
        self.compared_texts = Memo(2)  # each holds two texts, written out
        self.profiles = Memo(3)  # those for the phrases, and the distances under the last two measures
        self._read = read
        self._last_selection: tuple[str, Selection] | None = None

    @lazy
    def _outcome(self) -> tuple[Grammar | SlpError, SLP | SlpError]:
        """The written grammar and the SLP, with an error in place of each that could not be made."""
        # An error is kept without its traceback, which would keep the reader's variables alive.
        try:
            grammar = self._read()
        except SlpError as error:
            return error.with_traceback(None), error
        try:
            if isinstance(grammar, SLP):
                return grammar.written, grammar
            return grammar, to_slp(grammar)
        except SlpError as error:
            assert isinstance(grammar, Grammar)
            return grammar, error.with_traceback(None)

    def grammar(self) -> Grammar:
        """Return the written grammar. Raise `SlpError` if it cannot be read."""
        return _value_or_raise(self._outcome[0])

    def slp(self) -> SLP:
        """Return the SLP. Raise `SlpError` if the grammar cannot be read or is faulty."""
        return _value_or_raise(self._outcome[1])

    def is_sound(self) -> bool:
        """Whether `slp` will succeed."""
        return isinstance(self._outcome[1], SLP)

    def with_empty_caches(self) -> "LoadedGrammar":
        """Return a copy for another visitor. The two share the grammar, but no cache, since those take no lock."""
        copy = LoadedGrammar(self.title, self._read, list(self.notices), self.algorithm, self.origin)
        copy._outcome = self._outcome
        return copy

    def selection(self, analysis: Analysis, selector: str) -> Selection:
        """Parse a selector. The last result is kept from one stage to the next, as finding a q-gram scans the trie."""
        if self._last_selection:
            last_selector, selection = self._last_selection
            if last_selector == selector and selection.analysis is analysis:
                return selection
        selection = parse_selector(analysis, selector)
        self._last_selection = selector, selection
        return selection

    def analysis(self, q: int) -> Analysis:
        return self._analysis_and_memo(q)[0]

    def memo_at(self, q: int) -> Memo:
        """Return the cache for results that refer to the arrays of this q's analysis, and must be freed with it."""
        return self._analysis_and_memo(q)[1]

    def _analysis_and_memo(self, q: int) -> tuple[Analysis, Memo]:
        if q not in self._analyses:
            self._last_selection = None  # it may refer to the analysis that is about to be evicted
        return self._analyses.get(q, lambda: (Analysis(self.slp(), q), Memo(8)))

    @lazy
    def _analyses(self) -> Memo:
        return Memo(1 if self.slp().rule_count >= _LARGE_GRAMMAR_RULES else _ANALYSES_KEPT)


def _value_or_raise(outcome: T | SlpError) -> T:
    if isinstance(outcome, SlpError):
        raise outcome.with_traceback(None)
    return outcome

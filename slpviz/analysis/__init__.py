"""One grammar at one q. Each stage is computed when a picture first needs it, and is then kept."""

import copy

import numpy as np

from slpviz.counting import Counts, count, single
from slpviz.counting.counts import highest_first
from slpviz.counting.windows import Windows
from slpviz.grammar import SLP
from slpviz.mining.chance import chance_of
from slpviz.mining.copies import Cuts, Repeated
from slpviz.stages import sizes
from slpviz.stages.boundaries import checked_q, why_no_trie
from slpviz.stages.relation import Relation
from slpviz.stages.spanning_arrays import SpanningTree
from slpviz.support import limits
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.lazy import lazy

# A trie of up to this many symbols is counted along the NetworkX graphs, which is still quick enough for a click.
_MAX_SYMBOLS_COUNTED_ON_GRAPHS = 3_000
# In a text as short as the paper's example, hardly any repeat could beat chance, and the eye can judge them all.
# So there every copy of q symbols counts as repeated.
MAX_EXAMPLE_SYMBOLS = 64
_TOP_DUP_RULES = 8  # enough for the short lists that name them
# Each layout of a picture that is tried asks for the same texts of its rules, so those of so many are kept.
MAX_RULES_KEPT = 2_000


class Analysis:
    """An SLP and a q, with the stages that have been computed so far.

    For q = 1 and q > |T| the paper defines no neighbor graph and no trie. `no_trie_reason` then holds a sentence that
    says why, and whatever needs `relation` raises `SlpError`. The counts and `stats` are there for any q.

    >>> import slpviz
    >>> analysis = Analysis(slpviz.sample("paper"), 3)
    >>> rule = analysis.slp.index("X5")
    >>> analysis.t_parts(rule), analysis.label_text(rule), analysis.dup_share(rule), analysis.stats.dup
    (('ab', 'aa'), 'aa', 2, 4)
    """

    def __init__(self, slp: SLP, q: int) -> None:
        self.slp = slp
        self.q = checked_q(q)
        self.no_trie_reason = why_no_trie(slp, q)

    @lazy
    def stats(self) -> sizes.Stats:
        if self.no_trie_reason:
            return sizes.stats(self.slp, self.q)
        return sizes.stats_of(self.relation)

    @lazy
    def relation(self) -> Relation:
        """The boundaries and the neighbor relation. It raises `SlpError` if there is no graph for this q."""
        return Relation(self.slp, self.q)

    @lazy
    def spanning(self) -> SpanningTree:
        """The spanning tree of Algorithm 1, unless `with_spanning_tree` has put another in its place."""
        return SpanningTree(self.relation)

    def with_spanning_tree(self, spanning: SpanningTree) -> "Analysis":
        """Return a copy that uses another spanning tree, and shares all else that has been computed."""
        other = copy.copy(self)
        vars(other)["spanning"] = spanning  # where `lazy` keeps its result
        return other

    @lazy
    def counts(self) -> Counts:
        is_small = (self.stats.trie_size or 0) <= _MAX_SYMBOLS_COUNTED_ON_GRAPHS
        return count(self.slp, self.q, "graph" if is_small else "auto")

    @lazy
    def canonical_counts(self) -> Counts:
        return count(self.slp, self.q, canonical=True)

    @lazy
    def windows(self) -> Windows:
        """The weighted windows as one string, in which a single q-gram can be searched for."""
        limits.Q.check(self.q, "q is")
        if "counts" in vars(self):  # a count that is already made may have such a string
            return self.counts.searchable_windows
        return single.flat_windows(self.slp, self.q)

    @lazy
    def cuts(self) -> Cuts:
        """The stretches of the text that the trie leaves out, which add up to dup(q, T)."""
        return Cuts(self.slp, self.q)

    @lazy
    def repeated(self) -> Repeated:
        """The stretches of the text that repeat an earlier one, and are too long to do so by chance."""
        is_example = self.slp.length <= MAX_EXAMPLE_SYMBOLS
        return Repeated(self.slp, self.q if is_example else chance_of(self.slp).length)

    @lazy
    def top_dup_rules(self) -> np.ndarray:
        """The few rules that add the most to dup(q, T), the highest first."""
        return highest_first(sizes.dup_shares(self.relation), _TOP_DUP_RULES)

    def is_vertex(self, rule: int) -> bool:
        """Whether there is a neighbor graph, and the rule is in it."""
        return not self.no_trie_reason and bool(self.slp.lengths[rule] >= self.q)

    def dup_share(self, rule: int) -> int:
        """Return what the rule adds to dup(q, T): its label's length, for each occurrence after the first."""
        return (int(self.slp.vocc[rule]) - 1) * int(self.relation.label_lengths[rule])

    @kept_on_first_argument(MAX_RULES_KEPT)
    def t_parts(self, rule: int, max_symbols: int = 12) -> tuple[str, str]:
        """Show the rule's boundary string, split at the boundary. Each part is shortened to `max_symbols` symbols."""
        offset = self.relation.t_offset(rule)
        left_length, right_length = self.relation.t_part_lengths(rule)
        left = self.slp.show_text(offset, left_length, rule, max_symbols)
        return left, self.slp.show_text(offset + left_length, right_length, rule, max_symbols)

    def label_text(self, rule: int, max_symbols: int = 24) -> str:
        """Return the rule's label for people to read, shortened to `max_symbols` symbols."""
        offset = self.relation.t_offset(rule) + self.q - 1
        return self.slp.show_text(offset, int(self.relation.label_lengths[rule]), rule, max_symbols)

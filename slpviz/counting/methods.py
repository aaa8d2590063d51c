"""`count` and its methods. Each method but `graph` pairs a reduction with a matcher."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from slpviz.counting import auto, budget, by_hashes, by_paths, by_suffixes, reductions, single, strands
from slpviz.counting.counts import Counts
from slpviz.counting.windows import Matcher, Windows
from slpviz.grammar import SLP
from slpviz.grammar.dna_detection import count_non_bases
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.slp import checked_slp
from slpviz.stages.boundaries import checked_q, why_no_trie
from slpviz.stages.walk import check_offsets_fit
from slpviz.support import parallel, progress
from slpviz.support.errors import SlpError

# From so many symbols or rules, windows are built in a thread, so that the caller stays free to show progress.
_MIN_SIZE_FOR_THREAD = 10**6


class Method(NamedTuple):
    reduction: reductions.Reduction
    matcher: Matcher
    matcher_bytes: budget.MemoryEstimate


_ARRAY_METHODS = {
    "auto": Method(auto.reduction, auto.link_equal_windows, by_hashes.bytes_needed),
    "hash": Method(reductions.flattened_trie, by_hashes.link_equal_windows, by_hashes.bytes_needed),
    "trie": Method(reductions.unflattened_trie, by_paths.link_equal_windows, by_paths.bytes_needed),
    "stsa": Method(reductions.flattened_trie, by_suffixes.link_equal_windows, by_suffixes.bytes_needed),
    "ssa": Method(reductions.joined_boundaries, by_suffixes.link_equal_windows, by_suffixes.bytes_needed),
    "nsa": Method(reductions.plain_text, by_suffixes.link_equal_windows, by_suffixes.bytes_needed),
}
METHODS = (*_ARRAY_METHODS, "graph")
# The methods that hash. They can count a text that has no grammar, and read both strands of DNA in one pass.
HASHING_METHODS = ("auto", "hash")


@progress.doing("counting")
def count(slp: SLP, q: int, method: str = "auto", *, canonical: bool = False) -> Counts:
    """Count every q-gram of a grammar's text. Occurrences may overlap, but none crosses the end of a record.

    Args:
        slp: The grammar, from `load`, `parse` or `compress`.
        q: The number of symbols in a q-gram, at least 1. If the text is shorter, the result is empty.
        method: How to count. All methods give the same result, and "auto" picks a fast one. "hash" hashes the
            windows of the paper's trie, and "trie" matches them in linear time. "stsa", "ssa" and "nsa" sort
            the suffixes of the trie, of the boundary strings and of the expanded text. "graph" builds each
            stage in NetworkX, and is for small grammars.
        canonical: Whether a k-mer of DNA and its reverse complement count as one, under the smaller of the two.

    Returns:
        A `Counts`: a read-only mapping from q-gram to count, with the most frequent first.

    Raises:
        SlpError: If an argument is invalid, if `canonical` is set and the text is not DNA, or if the count
            would exceed the limit on q or on memory.

    Example:
        >>> import slpviz
        >>> counts = slpviz.count(slpviz.sample("paper"), 3)
        >>> counts.most_common()
        [('aba', 4), ('aab', 3), ('bab', 2), ('baa', 2)]
        >>> dict(slpviz.count(slpviz.compress("AACGTT"), 2, canonical=True))
        {'AA': 2, 'AC': 2, 'CG': 1}
    """
    slp = checked_slp(slp, "count")
    method = checked_method(method)
    q = checked_q(q)
    budget.check_q(slp, q)
    if canonical:
        count_non_bases(slp)  # raises unless the text is DNA
    if method == "graph" and not why_no_trie(slp, q):
        from slpviz.counting import by_graphs  # NetworkX is slow to import

        with budget.reserve_for_graphs(slp, q):
            return by_graphs.count(slp, q, canonical)
    if method == "graph" or q > slp.length:  # there is no graph to build, or nothing to count
        method = "auto"
    with reserved_windows(slp, q, method, canonical) as (windows, matcher):
        return Counts(slp, windows, windows.totals(matcher(windows), slp.length))


def count_plain(text: PlainText, q: int, canonical: bool) -> Counts:
    """Count the q-grams of a text that has no grammar, with the matcher of method `auto`."""
    budget.check_q(text, checked_q(q))
    check_offsets_fit(text.length)
    with budget.reserve_for_text(text):
        windows = single.flat_windows(text, q, canonical)
        return Counts(text, windows, windows.totals(auto.link_equal_windows(windows), text.length))


def checked_method(method: str) -> str:
    if method not in METHODS:
        raise SlpError(f"there is no method {method!r}; choose from {', '.join(METHODS)}")
    return method


@contextmanager
def reserved_windows(
    slp: SLP, q: int, method: str, canonical: bool = False
) -> Iterator[tuple[Windows, Matcher]]:
    """Yield a method's windows and its matcher. The memory for both is reserved until the block ends.

    `method` is any but "graph", which has no matcher.
    """
    budget.check_q(slp, q)
    if canonical and method not in HASHING_METHODS:
        reduction, matcher, matcher_bytes = _adapt_to_both_strands(method)
        strand_count = 2
    else:
        reduction, matcher, matcher_bytes = _ARRAY_METHODS[method]
        strand_count = 1
    plan = reductions.plan_for_any_q(reduction, slp, q)
    with budget.reserve_for_arrays(slp, plan, method, matcher_bytes, strand_count):
        check_offsets_fit(strand_count * plan.symbols)
        is_large = max(plan.symbols, slp.rule_count) >= _MIN_SIZE_FOR_THREAD
        windows = parallel.run_one("reading the grammar", plan.build) if is_large else plan.build()
        yield (strands.as_canonical(windows) if canonical else windows), matcher


def _adapt_to_both_strands(method: str) -> Method:
    """Return a version of the method whose matcher also reads the reverse complement of the windows."""
    reduction, matcher, matcher_bytes = _ARRAY_METHODS[method]
    if method == "trie":  # only a string has a reverse complement
        reduction = reductions.flattened_trie
    return Method(reduction, partial(strands.link_on_both_strands, matcher), matcher_bytes)

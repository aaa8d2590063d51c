"""How much smaller the grammar could be: beside a Re-Pair grammar of its text, and beside the bounds.

Every grammar spells most q-grams many times, so only one that does better shows that repeats were missed.
"""

from collections.abc import Iterator

import numpy as np

from slpviz.compressors import recompressed
from slpviz.counting.counts import highest_first
from slpviz.counting.methods import reserved_windows
from slpviz.grammar import SLP
from slpviz.mining.bounds import Bounds
from slpviz.stages.boundaries import why_no_trie
from slpviz.support.errors import Finding, LimitError
from slpviz.support.integers import brief
from slpviz.support.jit import kernel
from slpviz.support.visible import shortened

BITS_FORMULA = "bits = size × ⌈log₂(rules as written + distinct terminals)⌉"
_LONGEST_UNASKED, _LONGEST = 10**6, 250 * 10**6  # symbols of text to compress anew
_TOLERATED, _EXAMPLES = 1.1, 4


def size_of(slp: SLP) -> int:
    """The symbols on all right-hand sides, as written."""
    return len(slp.written.symbols)


def estimated_bits(slp: SLP) -> int:
    """Each symbol in a code of one width."""
    return size_of(slp) * (slp.written.rule_count + len(np.unique(slp.terminals)) - 1).bit_length()


def room(slp: SLP, found: Bounds) -> Finding:
    least = found.z if found.exact else found.delta
    times = f", {size_of(slp) / least:,.2f} times {'z' if found.exact else 'that bound'}" if least else ""
    return Finding(
        "notice",
        "bounds",
        f"{found}. No grammar of this text has fewer symbols; this one has {size_of(slp):,}{times}.",
    )


def missed_repeats(slp: SLP, q: int, at_any_length: bool) -> Iterator[Finding]:
    if not 4 <= slp.length <= (_LONGEST if at_any_length else _LONGEST_UNASKED):
        return
    try:
        rival = recompressed(slp, "repair")
        if _joins(slp) <= _TOLERATED * _joins(rival) + 1:
            return
        grams = [] if why_no_trie(slp, q) else respelled(slp, q)
    except LimitError as error:
        yield Finding("notice", "not-counted", f"missed repeats were not looked for: {error}")
        return
    message = (
        f"Re-Pair derives this text with {_joins(rival):,} concatenations, and this grammar takes {_joins(slp):,}: "
        f"{_joins(slp) / _joins(rival) - 1:.0%} more. "
        f"As written they have {size_of(rival):,} and {size_of(slp):,} symbols."
    )
    examples = ", ".join(f'"{gram}" ({rules:,})' for gram, rules, _ in grams)
    message += f" The {brief(q)}-grams that the most rules spell anew: {examples}." * bool(grams)
    yield Finding("notice", "missed-repeats", message, position=grams[0][2] if grams else None)


def _joins(slp: SLP) -> int:
    """Unlike the size as written, this is the same however long right-hand sides are split."""
    return slp.rule_count - len(slp.terminals)


def respelled(slp: SLP, q: int) -> list[tuple[str, int, int]]:
    """The q-grams that most rules spell, each with their number and its position."""
    with reserved_windows(slp, q, "hash") as (windows, tally):  # auto may read the text, which has no rules
        links = tally(windows)
        spellers, last_run = np.zeros(len(links), np.int32), np.full(len(links), -1, np.int32)
        _count_spellers(windows.run_starts, windows.run_sizes, links, last_run, spellers)
    slots = highest_first(spellers, _EXAMPLES, least=2)
    grams = [shortened(slp.alphabet.show(gram[:200]), 40) for gram in windows.grams(slots)]
    return list(zip(grams, spellers[slots].tolist(), windows.positions(slots).tolist(), strict=True))


@kernel
def _count_spellers(
    starts: np.ndarray, sizes: np.ndarray, links: np.ndarray, last_run: np.ndarray, spellers: np.ndarray
) -> None:
    for run in range(len(starts)):
        for slot in range(starts[run], starts[run] + sizes[run]):
            if links[slot] >= 0:
                spellers[links[slot]] += last_run[links[slot]] != run
                last_run[links[slot]] = run

"""The search for unusual stretches in an expanded text: which values of q are tried, and on what."""

from collections.abc import Iterator

import numpy as np

from slpviz.grammar import SLP
from slpviz.grammar.records import NEWLINE
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.unusual.counts import Commonness, measure_commonness
from slpviz.mining.unusual.outlines import outlines
from slpviz.mining.unusual.prose import plain_prose, toned_down
from slpviz.mining.unusual.segments import Candidate, lone_flaws, rare_segments
from slpviz.mining.unusual.templates import line_templates
from slpviz.mining.unusual.variants import VARIANT_Q, foreign_stretches
from slpviz.support import limits, progress

_ACTIVITY = "finding what is unusual"
_WORKING_BYTES_PER_SYMBOL = 3  # the commonness for two values of q, and a mask

_TEXT_QS = (1, 2, 3, 5, 8, 16, 32)
_MIN_SYMBOLS_PER_Q = 8  # a text of fewer than 8q symbols is too short to tell what is usual at that q
# A q is skipped if the text has this many windows for each string of the next q, which then sees all it does.
_AMPLE_WINDOWS_PER_GRAM = 256
# Once this share of the windows is unique, so many are at the next q that being unique says little.
_LAST_UNIQUE_SHARE = 0.2
_FIRST_DOUBLED_Q = 8  # from here on the steps are larger, so a smaller share is enough
_LAST_UNIQUE_SHARE_WHEN_DOUBLING = 0.07
_MAX_UNIQUE_SHARE = 0.5  # beyond this, the typical window is as rare as any can be

_COPIED_Q = 100  # windows this long repeat where a text was copied, and not where it is only formulaic


def rare_stretches(slp: SLP, max_count: int) -> list[Candidate]:
    """Return up to `max_count` candidates for each q, in the text and in each outline. They may overlap."""
    bytes_per_symbol = 2 * slp.terminals.itemsize + _WORKING_BYTES_PER_SYMBOL  # the text and one outline
    limits.check_memory(slp.length * bytes_per_symbol, _ACTIVITY, "Try a part of the text.")
    text = slp.values(0, slp.length)
    if not slp.has_lines_in_records:
        return _rare_stretches_in(slp, text, max_count)

    # The symbol that ends a record is rare, but is no part of any file. So the files are searched as if each
    # simply followed the last on a new line.
    ends = np.flatnonzero(text == slp.alphabet.record_end)
    text[ends] = NEWLINE
    dropped = ends[(ends > 0) & (text[ends - 1] == NEWLINE)]
    gaps = dropped - np.arange(len(dropped))  # the offset in the shorter text that follows each

    def in_whole_text(offset: int) -> int:
        return offset + int(gaps.searchsorted(offset, "right"))

    return [
        Candidate(in_whole_text(begin), in_whole_text(end - 1) + 1, score)
        for begin, end, score in _rare_stretches_in(slp, np.delete(text, dropped), max_count)
    ]


def _rare_stretches_in(slp: SLP, text: np.ndarray, max_count: int) -> list[Candidate]:
    prose = plain_prose(slp, text)
    symbols = prose.symbols if prose else text
    alphabet_size = len(np.unique(slp.terminals))

    in_outlines: list[Candidate] = []
    for outline, qs in outlines(slp, symbols):
        outline_alphabet_size = min(alphabet_size, int(outline.max()) + 1)
        for commonness in _each_telling_q(outline, outline_alphabet_size, qs):
            in_outlines += rare_segments(commonness, max_count)
    in_text: list[Candidate] = []
    longest = None
    is_sequence = text_kind(slp) in ("dna", "sequences")
    for longest in _each_telling_q(symbols, alphabet_size, _TEXT_QS, VARIANT_Q if is_sequence else 1):
        in_text += rare_segments(longest, max_count)
        if is_sequence and longest.q == VARIANT_Q:
            in_text += foreign_stretches(symbols, longest, max_count)
    if prose:
        in_outlines = toned_down(in_outlines)
        in_text = toned_down(in_text) + prose.rare_words(max_count) + prose.shouted(max_count)

    flaws = []
    if longest is not None and longest.unique_share <= _LAST_UNIQUE_SHARE:
        not_copied = set(_without_copied(symbols, in_outlines + in_text, longest))
        in_outlines = [candidate for candidate in in_outlines if candidate in not_copied]
        in_text = [candidate for candidate in in_text if candidate in not_copied]
        flaws = lone_flaws(longest)
    if prose:
        in_outlines, in_text, flaws = map(prose.in_text, (in_outlines, in_text, flaws))
    if text_kind(slp) in ("code", "prose") and (templates := line_templates(text)):
        return [
            *templates.without_routine(in_outlines, keep_numbers=False),
            *templates.without_routine(in_text, keep_numbers=True),
            *templates.news(),
            *flaws,
        ]
    return in_outlines + in_text + flaws


def _each_telling_q(
    symbols: np.ndarray, alphabet_size: int, all_qs: tuple[int, ...], min_last_q: int = 1
) -> Iterator[Commonness]:
    """Yield the windows' commonness for each q at which some of them could stand out, from the least q up.

    It stops early once many windows are unique, but not before `min_last_q`.
    """
    qs = [q for q in all_qs if q <= len(symbols) // _MIN_SYMBOLS_PER_Q]
    while len(qs) > 1 and alphabet_size ** qs[1] * _AMPLE_WINDOWS_PER_GRAM <= len(symbols):
        del qs[0]
    gram_count = 0
    for q in qs:
        # There is no fraction, since only the counts tell which q is the last.
        with progress.doing(f"counting pieces of length {q}"):
            commonness = measure_commonness(symbols, q, gram_count)
        gram_count = commonness.gram_count
        if commonness.unique_share <= _MAX_UNIQUE_SHARE:
            yield commonness
        last_share = _LAST_UNIQUE_SHARE_WHEN_DOUBLING if q >= _FIRST_DOUBLED_Q else _LAST_UNIQUE_SHARE
        if commonness.unique_share > last_share and q >= min_last_q:
            return


def _without_copied(
    symbols: np.ndarray, candidates: list[Candidate], commonness: Commonness
) -> list[Candidate]:
    """Drop the candidates that have as many copies as most of the text has. `commonness` is for the largest q.

    In a text written twice, or among equal genomes, no part is rarer than another, however odd its symbols are.
    """
    if commonness.q < min(_TEXT_QS[-1], len(symbols) // (2 * _MIN_SYMBOLS_PER_Q)):
        return candidates
    # If nothing but a seam is unique, the text may be a doubled log, whose short windows have many more copies.
    if candidates and commonness.histogram[0] <= 2 * commonness.q:
        q = min(_COPIED_Q, len(symbols) // _MIN_SYMBOLS_PER_Q)
        commonness = measure_commonness(symbols, q, commonness.gram_count)
    typical = commonness.median
    if not typical:
        return candidates

    def is_rarer(candidate: Candidate) -> bool:
        first = min(max(0, candidate.begin - commonness.q // 2), len(commonness.by_window) - 1)
        centred_windows = commonness.by_window[first : first + candidate.end - candidate.begin]
        return bool(np.median(centred_windows) < typical)

    return list(filter(is_rarer, candidates))

"""The stretches of a text that are unlike the rest of it, because they are made of rare q-grams.

No single q serves. A foreign line in a log stands out at q = 2, and an insertion in a genome only from q = 12. So
the search tries several, on the text and on its outlines:

1. `outlines` makes copies of the text without its ids, or with its numbers rounded.
   `prose` makes one without capitals and layout, and counts its words.
2. `counts` measures how common each window is.
3. `segments` finds the rows of windows that are rarer than chance explains.
   `variants` tells a genome's short insertions from its clusters of point mutations.
4. `templates` drops a log's routine lines from those, and adds its short messages.
5. `edges` fits their ends to lines, words and records.

`search` runs the first four on the expanded text, so every grammar of it gives the same list. If the text is
too long to expand, `vast` takes its place.
"""

import bisect
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

from slpviz.grammar import SLP, Text
from slpviz.grammar.lines import line_numbers
from slpviz.grammar.slp import checked_slp
from slpviz.mining.unusual import search, vast
from slpviz.mining.unusual.edges import readable_pieces
from slpviz.mining.unusual.outlines import digit_share
from slpviz.mining.unusual.segments import Candidate
from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import whole_number

# Any text up to this length is expanded. A longer one is too, if its grammar is so large that few of its q-grams
# can be frequent, as far as memory allows.
_ALWAYS_EXPANDED_SYMBOLS = 64 * 10**6
_EXPANDED_SYMBOLS_PER_RULE = 1000

# Many candidates turn out to be near-copies, so each q offers more of them than are listed.
_BASE_CANDIDATES = 200

# A stretch is a near-copy if higher entries have more than half of its 12-grams.
_NEAR_COPY_Q = 12
_NEAR_COPY_SHARE = 0.5
_MAX_COMPARED_SYMBOLS = 2_000
_MAX_DIGIT_SHARE_TO_IGNORE = 0.6  # in a text with more, the digits are the content, and not times and ids

# One q may find all of a foreign passage, and another only a part of it. The whole is listed if it is this much
# longer, and is at least this share as far above the bar.
_MIN_LENGTH_FACTOR_OF_WHOLE = 4
_MIN_SCORE_SHARE_OF_WHOLE = 0.5

_SCORE_DECIMALS = 2


@dataclass(frozen=True)
class UnusualStretch:
    """A stretch that is unlike the rest of the text, as `unusual` lists it.

    Attributes:
        position: Where it starts, counted from 1.
        length: The number of its symbols.
        line: The line in which it starts, counted from 1. If records have lines of their own, as files do, it
            is the line in its record. In any other collection, each record is a line. It is None for words and
            integers without records.
        score: How far it stands out. 1 is the least that is listed, and is about the most that chance explains.
    """

    position: int
    length: int
    line: int | None
    score: float
    _slp: SLP = field(repr=False, compare=False)

    @property
    def text(self) -> Text:
        """The stretch itself, of the type that `SLP.expand` returns. It is expanded on each use."""
        return self._slp.expand(self.position, self.length)


@progress.doing("finding what is unusual")
def unusual(slp: SLP, top: int = 20) -> list[UnusualStretch]:
    """Return the stretches that are unlike the rest of the text, the most unusual first.

    They are made of q-grams that are rare elsewhere, and more so than chance explains. So the list is empty for
    a uniform text, whether that is random or periodic. No two stretches overlap, and none crosses from one record
    to the next. In code and logs they are whole lines. Near-copies of higher entries are left out.

    Args:
        slp: The grammar of the text.
        top: The largest number of stretches to return.

    Returns:
        A list whose entries have `position`, `length`, `line`, `score` and `text`.

    Raises:
        SlpError: If `top` is not a whole number of at least 0, or the search would need too much memory.

    Example:
        >>> import slpviz
        >>> lines = [f"09:{minute:02} backup finished" for minute in range(60)]
        >>> lines[41] = "09:41 WARNING: no space left on /var"
        >>> [(found.line, found.text) for found in slpviz.unusual(slpviz.compress("\\n".join(lines)))]
        [(42, '09:41 WARNING: no space left on /var')]
    """
    slp = checked_slp(slp, "unusual")
    top = whole_number(top, "top")
    if top < 0:
        raise SlpError("top must be at least 0")
    if not top or not slp.length:
        return []

    max_candidates = _BASE_CANDIDATES + top
    if slp.length <= max(_ALWAYS_EXPANDED_SYMBOLS, _EXPANDED_SYMBOLS_PER_RULE * slp.rule_count):
        candidates = search.rare_stretches(slp, max_candidates)
    else:
        candidates = vast.rare_stretches(slp, max_candidates)
    listed = list(itertools.islice(_distinct_stretches(slp, candidates), top))
    lines = line_numbers(slp, [begin + 1 for begin, _, _ in listed]) if listed else None
    return [
        UnusualStretch(
            begin + 1, end - begin, lines[rank] if lines else None, round(score, _SCORE_DECIMALS), slp
        )
        for rank, (begin, end, score) in enumerate(listed)
    ]


def _distinct_stretches(slp: SLP, candidates: list[Candidate]) -> Iterator[Candidate]:
    """Yield the candidates from the highest down, with fitted ends, unless one overlaps or copies a higher one."""
    ignores_digits = 0 < digit_share(slp) <= _MAX_DIGIT_SHARE_TO_IGNORE
    taken: list[tuple[int, int]] = []  # ascending, and with the near-copies
    listed_grams: set[bytes] = set()
    ranked = sorted(candidates, key=lambda candidate: (-candidate.score, candidate.begin))
    for best in ranked:
        if _overlaps(taken, best.begin, best.end):
            continue
        candidate = _whole_of(best, ranked, taken)
        pieces = readable_pieces(slp, candidate.begin, candidate.end)
        pieces = [piece for piece in pieces if not _overlaps(taken, *piece)]
        for piece in pieces:
            bisect.insort(taken, piece)
        grams = _grams_of(slp, candidate, ignores_digits)
        if sum(gram in listed_grams for gram in grams) <= _NEAR_COPY_SHARE * len(grams):
            listed_grams.update(grams)
            yield from (Candidate(begin, end, candidate.score) for begin, end in pieces)


def _whole_of(best: Candidate, ranked: list[Candidate], taken: list[tuple[int, int]]) -> Candidate:
    """Return the candidate, or with its score a much longer one of which it is only the most striking part."""
    for other in ranked:
        if other.score - 1 < _MIN_SCORE_SHARE_OF_WHOLE * (best.score - 1):
            break
        is_much_longer = other.end - other.begin >= _MIN_LENGTH_FACTOR_OF_WHOLE * (best.end - best.begin)
        holds_best = other.begin <= (best.begin + best.end) // 2 < other.end
        if is_much_longer and holds_best and not _overlaps(taken, other.begin, other.end):
            return other._replace(score=best.score)
    return best


def _overlaps(taken: list[tuple[int, int]], begin: int, end: int) -> bool:
    """Whether a stretch overlaps one of these, which are ascending and disjoint."""
    following = bisect.bisect_left(taken, (end, end))
    return following > 0 and taken[following - 1][1] > begin


def _grams_of(slp: SLP, candidate: Candidate, ignores_digits: bool) -> list[bytes]:
    """Return the q-grams by which near-copies are known. Those of a log's lines differ in their times."""
    symbols = slp.values(candidate.begin, min(candidate.end - candidate.begin, _MAX_COMPARED_SYMBOLS))
    if ignores_digits:
        symbols[(symbols >= ord("0")) & (symbols <= ord("9"))] = ord("0")
    data = symbols.tobytes()
    size = _NEAR_COPY_Q * symbols.itemsize
    return [data[at : at + size] for at in range(0, len(data) - size + 1, symbols.itemsize)]

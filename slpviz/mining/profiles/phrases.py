"""The phrases that are typical of a group of records.

A list of the q-grams with the highest scores would have "artme", "rtmen" and "partm" where a reader wants
"department". So each such q-gram is only a *seed*, which `growing` extends to a whole phrase. The phrase is then
counted and scored in its own right. Seeds are taken from the highest score down, except those that a phrase explains.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slpviz.grammar import SLP, Text
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.profiles.contrast import Contrast
from slpviz.mining.profiles.growing import Candidate, Grower
from slpviz.mining.profiles.occurrences import Finder
from slpviz.mining.profiles.record_rules import RecordRules
from slpviz.mining.profiles.redundancy import Listed, with_phrase
from slpviz.mining.profiles.script import Script
from slpviz.support import progress

# Many seeds can lead to phrases that are listed already. These bound the search for the last few of a list.
_SEEDS_PER_PHRASE = 8
_EXTRA_SEEDS = 40
# A phrase can score higher than its q-grams, if the other group has those in other words. So seeds are tried down to
# this share of the lowest score in the list.
_MIN_SEED_SHARE = 0.9
_SEEDS_PER_BLOCK = 4096
_MAX_FOCUS = 4  # symbols; a wider one does not point at a mutation


@dataclass(frozen=True)
class Phrase:
    """A phrase that is typical of a group of records, as `Profiles.distinctive` lists it.

    Attributes:
        text: The phrase, in the type of the text. It has at least q symbols.
        count: How often it occurs in the group.
        count_against: How often it occurs in the records that the group was set against.
        score: The log-likelihood ratio G² of the two counts, given the sizes of the groups. It ranks phrases, but is
            no p-value.
        position: Where its first occurrence in the group starts in the whole text, counting from 1.
    """

    text: Text
    count: int
    count_against: int
    score: float
    position: int

    @property
    def length(self) -> int:
        """The number of symbols in the phrase."""
        return len(self.text)


def focus(slp: SLP, phrase: Phrase, q: int) -> range | None:
    """Return the offsets in a phrase of a sequence that all its q-grams cover, if those are few.

    One changed base makes q new k-mers, and is the only base that they all have. A lost base leaves two.
    """
    common = range(phrase.length - q, q)
    is_narrow = 0 < len(common) <= _MAX_FOCUS < q
    return common if is_narrow and text_kind(slp) in ("dna", "sequences") else None


@progress.doing("finding the typical phrases")
def distinctive_phrases(
    finder: Finder, record_rules: RecordRules, group: np.ndarray, against: np.ndarray, top: int
) -> list[Phrase]:
    """Return the `top` phrases of the records in `group`, highest score first."""
    contrast = Contrast(finder.grams, record_rules, group, against)
    if not top or not contrast.total or not contrast.total_against:
        return []
    script = Script(finder.slp)
    grower = Grower(finder, contrast, script)
    listed: list[Listed] = []
    seeds = _seeds(contrast, grower.is_explained)
    max_seeds = min(_SEEDS_PER_PHRASE * top + _EXTRA_SEEDS, finder.grams.column_count)
    for column, score in itertools.islice(seeds, max_seeds):
        if len(listed) >= top and _is_enough(listed[top - 1].phrase.score, score):
            break
        if script.spans_lines_of_code(finder.grams.symbols_of(column)):
            continue
        candidate = grower.grow(column)
        explains = grower.mark_explained(candidate)
        if candidate.score > 0 and not script.is_layout(candidate.occurrences.symbols):
            listed = with_phrase(listed, Listed(candidate, explains, script.has_words))

    first_offsets = record_rules.first_offsets(group)
    phrases = [_as_phrase(entry.phrase, first_offsets) for entry in listed[:top]]
    return sorted(phrases, key=lambda phrase: (-phrase.score, -phrase.length, phrase.position))


def _seeds(contrast: Contrast, is_explained: np.ndarray) -> Iterator[tuple[int, float]]:
    """Yield the column and score of each typical q-gram, best first, unless it is explained by the time it is due."""
    columns = np.flatnonzero(contrast.gram_counts)
    scores = contrast.gram_scores(columns)
    columns, scores = columns[scores > 0], scores[scores > 0]
    # Columns are in the order of the text, so a row of them with one score is mostly one passage. Among equal scores
    # the longest goes first: a gained gene, and then the single changed bases.
    starts_passage = np.append(True, (np.diff(columns) != 1) | (np.diff(scores) != 0))[: len(columns)]
    passages = np.cumsum(starts_passage)
    ranking = np.lexsort((-np.bincount(passages)[passages], -scores))
    for begin in range(0, len(ranking), _SEEDS_PER_BLOCK):
        block = ranking[begin : begin + _SEEDS_PER_BLOCK]
        for column, score in zip(columns[block].tolist(), scores[block].tolist(), strict=True):
            if not is_explained[column]:
                yield column, score


def _is_enough(lowest_listed_score: float, seed_score: float) -> bool:
    """Whether a full list is unlikely to gain from this seed. Rare seeds tie by the thousand, and add nothing."""
    return seed_score == lowest_listed_score or seed_score < _MIN_SEED_SHARE * lowest_listed_score


def _as_phrase(candidate: Candidate, first_offsets: np.ndarray) -> Phrase:
    """Return the phrase as it stands at its first place in the group, whichever strand of DNA that is."""
    occurrences = candidate.occurrences
    slp = occurrences.finder.slp
    offset = int((first_offsets[occurrences.rules] + occurrences.offsets).min())
    text = slp.alphabet.decode(slp.values(offset, len(occurrences.symbols)))
    return Phrase(text, candidate.count, candidate.count_against, candidate.score, offset + 1)

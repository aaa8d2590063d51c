"""Choosing q and the measure by the kind of text, for the commands and the app. docs/comparing.md has the table."""

import math
from typing import NamedTuple

import numpy as np

from slpviz.counting import count
from slpviz.grammar import SLP
from slpviz.grammar.dna_detection import has_canonical_kmers, has_share_of
from slpviz.grammar.lines import record_count
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.profiles.measures import checked_measure
from slpviz.support.lazy import cached_on_argument

_DNA_Q = 21  # as in Mash: unrelated genomes hardly share a k-mer so long
_PROTEIN_Q = 5  # of 20 letters there are 3 million such q-grams, and a protein has some hundreds
_STYLE_Q = 4  # about a short word or an ending
_PROSE_Q = 5
_CODE_Q = 8  # longer than most keywords, which all files of one language share
_STYLE_WORDS_Q = 1
_WORDS_Q = 2
_MIN_LENGTH_IN_QS = 4  # in shorter records q is lowered, so that one changed symbol leaves most q-grams alone

# Delta measures each record against the others' mean. That needs several records, each with many common q-grams.
_MIN_RECORDS_FOR_DELTA = 5
_MIN_CHARACTERS_FOR_DELTA = 500
_MIN_WORDS_FOR_DELTA = 100
# Delta would also blow up the small differences between versions of one text. Records are taken for versions if less
# than this share of their passages are distinct.
_MAX_DISTINCT_SHARE_OF_VERSIONS = 1 / 2
_PASSAGE_CHARACTERS = 32
_PASSAGE_WORDS = 6

_SAMPLED_RECORDS = 101  # for the median length
_NUCLEOTIDES = b"ACGTUN"
_PERCENT_NUCLEOTIDES = 80


class Choice(NamedTuple):
    q: int
    measure: str
    canonical: bool  # whether DNA is read on both strands
    reason: str  # what the records are, such as "prose". It follows "chosen for".


def for_distances(slp: SLP, q: int | None = None, measure: str | None = None) -> Choice:
    """Return how to compare these records. A q or a measure that is given is kept.

    >>> import slpviz
    >>> for_distances(slpviz.compress(">a\\n" + "GATTACA" * 20, symbols="dna"))
    Choice(q=21, measure='mash', canonical=True, reason='DNA')
    """
    default_measure, reason = _default_measure(slp)
    measure = default_measure if measure is None else checked_measure(measure)
    if q is None:
        q = _fitted_to_records(slp, _usual_q(slp, is_style=measure == "delta"))
    return Choice(q, measure, has_two_strands(slp), reason)


def has_two_strands(slp: SLP) -> bool:
    """Whether to compare canonical k-mers, since a record of DNA may have been written on either strand."""
    return text_kind(slp) == "dna" and has_canonical_kmers(slp)


def for_phrases(slp: SLP) -> int:
    """Return the q from which phrases grow. No phrase is shorter than q, so in prose " on " must fit."""
    return _fitted_to_records(slp, _usual_q(slp, is_style=True))


def _usual_q(slp: SLP, is_style: bool) -> int:
    match text_kind(slp):
        case "dna":
            return _DNA_Q
        case "sequences":
            is_rna = has_share_of(_NUCLEOTIDES, *slp.letter_counts, _PERCENT_NUCLEOTIDES)
            return _DNA_Q if is_rna else _PROTEIN_Q
        case "prose":
            return _STYLE_Q if is_style else _PROSE_Q
        case "tokens":
            return _STYLE_WORDS_Q if is_style else _WORDS_Q
        case "code":
            return _STYLE_Q if is_style else _CODE_Q
    return _CODE_Q


def _fitted_to_records(slp: SLP, q: int) -> int:
    return max(1, min(q, _median_length(slp) // _MIN_LENGTH_IN_QS))


@cached_on_argument
def _default_measure(slp: SLP) -> tuple[str, str]:
    """Return the measure for these records, and what they are."""
    kind = text_kind(slp)
    if kind in ("dna", "sequences"):
        return "mash", "DNA" if kind == "dna" else "sequences"
    if kind in ("code", "binary"):
        return "jaccard", "code, logs and tables" if kind == "code" else "binary data"
    if slp.alphabet.kind in ("integers", "decimals"):
        return "jaccard", "integers"
    in_words = kind == "tokens"
    if _median_length(slp) < (_MIN_WORDS_FOR_DELTA if in_words else _MIN_CHARACTERS_FOR_DELTA):
        return "jaccard", "short texts"
    if record_count(slp) < _MIN_RECORDS_FOR_DELTA:
        return "jaccard", "a few texts"
    passages = count(slp, _PASSAGE_WORDS if in_words else _PASSAGE_CHARACTERS)
    if len(passages) / max(passages.total, 1) < _MAX_DISTINCT_SHARE_OF_VERSIONS:
        return "jaccard", "texts that are largely copies"
    return "delta", "prose"


@cached_on_argument
def _median_length(slp: SLP) -> int:
    """Return the median length of a sample of the records that are not empty."""
    index = slp.record_index
    if index is None or index.count < 2:
        return slp.length
    step = math.ceil(min(index.count, 2**53) / _SAMPLED_RECORDS)
    numbers = np.arange(0, min(index.count, 2**53) - 1, step)
    lengths = (index.begins(numbers + 1) - index.begins(numbers) - 1).tolist()
    lengths.append(slp.length - index.begin(index.count - 1) - 1)
    lengths = sorted(length for length in lengths if length > 0)
    return lengths[len(lengths) // 2] if lengths else 0

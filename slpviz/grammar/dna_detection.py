"""Whether a text that nobody declared to be DNA is DNA all the same.

Three decisions depend on that, and a wrong guess costs each of them something different. So they share one
test, `has_share_of`, and each has its own tolerance.
"""

import numpy as np

from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import BASES
from slpviz.grammar.slp import SLP
from slpviz.support.errors import SlpError

UPPER_CASE = np.frombuffer(bytes(range(256)).upper(), np.uint8)  # indexed by a byte

_BASES_AND_N = b"ACGTN"  # N is a base that the sequencer could not read
_IUPAC_CODES = b"ACGTNRYSWKMBDHVX-*."
_LINE_ENDS = b"\r\n"
_DNA_OR_RNA = b"ACGTUNacgtun"

_PERCENT_TO_SUGGEST = 95  # advice that nobody asked for should rarely be wrong
_PERCENT_TO_ACCEPT = 90  # the user has asked for canonical k-mers, so less will do
_PERCENT_OF_ALPHABET_TO_DISPLAY = 30  # so that a stretch of a's and c's in prose or code is not taken for DNA
_SHORTEST_TO_DISPLAY = 30


def has_share_of(allowed: bytes, letters: np.ndarray, counts: np.ndarray, percent: int) -> bool:
    """Whether at least `percent` of a text is in `allowed`. The text has `counts[k]` copies of `letters[k]`."""
    return 100 * int(counts[np.isin(letters, list(allowed))].sum()) >= percent * int(counts.sum())


def reads_as_dna(sequence: bytes) -> bool:
    """Whether to suggest reading a file as DNA, given its first letters without headers and white space.

    >>> reads_as_dna(b"gattaca"), reads_as_dna(b"attack"), reads_as_dna(b"aaaa")
    (True, False, False)
    """
    letters, counts = np.unique(np.frombuffer(sequence.upper(), np.uint8), return_counts=True)
    has_several_bases = len(np.intersect1d(letters, list(BASES))) > 1
    return has_several_bases and has_share_of(_BASES_AND_N, letters, counts, _PERCENT_TO_SUGGEST)


def displays_as_dna(slp: SLP | PlainText, stretch: np.ndarray) -> bool:
    """Whether to lay out this stretch of the text in groups of ten bases."""
    if slp.length < _SHORTEST_TO_DISPLAY or len(slp.terminals) < len(BASES):
        return False
    # Each distinct symbol counts once, so this is a share of the alphabet and not of the text.
    each_once = np.ones(len(slp.terminals), np.int64)
    alphabet_fits = has_share_of(_DNA_OR_RNA, slp.terminals, each_once, _PERCENT_OF_ALPHABET_TO_DISPLAY)
    return alphabet_fits and bool(np.isin(stretch, list(_DNA_OR_RNA)).all())


def has_canonical_kmers(text: SLP | PlainText) -> bool:
    """Whether the text is DNA enough to be counted on both strands."""
    try:
        count_non_bases(text)
    except SlpError:
        return False
    return True


def count_non_bases(text: SLP | PlainText) -> int:
    """Return how many symbols a canonical count will skip, beyond those that every count of this text skips.

    Raises `SlpError` unless the text is DNA.
    """
    if text.records and text.records.is_dna:
        return 0
    letters, counts = text.letter_counts
    advice = "Read FASTA and FASTQ with --symbols dna"
    if text.records and text.records.is_sequence:
        advice = "RNA and protein are counted on one strand"
    if text.alphabet.separator or letters.max(initial=0) > 255:
        raise SlpError(f"only DNA has canonical k-mers, and this text is {text.alphabet.kind}. {advice}")
    # A barrier is skipped anyway, so it counts as a base here.
    folded = np.where(np.isin(letters, text.barriers), BASES[0], UPPER_CASE[letters])
    usual = _BASES_AND_N + _LINE_ENDS
    objectionable = letters[~np.isin(folded, list(_IUPAC_CODES + _LINE_ENDS))]
    if not len(objectionable) and not has_share_of(usual, folded, counts, _PERCENT_TO_ACCEPT):
        objectionable = letters[~np.isin(folded, list(usual))]
    if len(objectionable):
        shown = text.alphabet.show(objectionable[:8])
        raise SlpError(
            f'only DNA has canonical k-mers, and this text has symbols such as "{shown}". {advice}'
        )
    return int(counts[~np.isin(folded, list(BASES))].sum())

"""The encoding in which an original was read, found from the grammar that was made of it.

A grammar does not record that. But it has the characters or words that came out, and under the wrong encoding an
original has others.
"""

import math
from collections import Counter

from slpviz.formats import encoding_detection, encodings
from slpviz.grammar import SLP

_MIN_KNOWN_SHARE = 0.9  # of the sample's symbols; the grammar may be faulty, and the sample may cut a word


def decode_like(data: bytes | memoryview, slp: SLP) -> encodings.Decoded | None:
    """Decode an original that is not UTF-8, in the encoding that gives this grammar's characters or words.

    Return None if there is no such encoding, or no need for one.

    >>> import slpviz
    >>> decode_like("да".encode("koi8-r"), slpviz.compress("да"))[:2]
    ('да', 'KOI8-R')
    """
    if slp.alphabet.kind not in ("characters", "words") or encodings.marked_encoding(data):
        return None
    data = bytes(data)
    try:
        data.decode()
    except UnicodeDecodeError:
        pass
    else:
        return None
    sample = encoding_detection.non_ascii_sample(data)
    counts = _symbol_counts(slp)
    # In a tie the first wins. UTF-8 is there for a file with stray bytes.
    candidates = [codec for codec in encodings.MENU if codec != "utf-16"]
    fits = {codec: _fit(sample.decode(codec, "replace"), slp, counts) for codec in candidates}
    codec = max(fits, key=fits.__getitem__)
    if not fits[codec]:
        return None
    return encodings.Decoded(data.decode(codec, "replace"), encodings.name_of(codec))


def _symbol_counts(slp: SLP) -> dict[str, int]:
    """Return how often each character or word occurs in the text."""
    values, counts = slp.letter_counts
    as_string = slp.alphabet.words.__getitem__ if slp.alphabet.kind == "words" else chr
    totals: Counter[str] = Counter()
    for value, count in zip(values.tolist(), counts.tolist(), strict=True):
        totals[as_string(value)] += count  # two rules may have the same symbol
    return totals


def _fit(sample: str, slp: SLP, counts: dict[str, int]) -> float:
    """Return how common in the text the sample's non-ASCII symbols are, or 0 if too many of them never occur.

    Two encodings of one alphabet may both give known letters. The wrong one gives rarer ones.
    """
    symbols = sample.split() if slp.alphabet.kind == "words" else list(sample)
    found = [counts.get(symbol, 0) for symbol in symbols if not symbol.isascii()]
    if not found or len(found) - found.count(0) < _MIN_KNOWN_SHARE * len(found):
        return 0
    return sum(math.log(1 + count) for count in found) / len(found)

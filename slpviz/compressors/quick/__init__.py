"""The quick compressor: a grammar a little larger than Re-Pair's, in a small part of its time and memory.

It first cuts the text into phrases, at places that the content chooses (`cuts`), and numbers the distinct ones
(`dictionary`). That leaves two shorter sequences: the *dictionary* of distinct phrases, and the text as phrase numbers.

    text          to be|or not|to be|or not
    dictionary    to be|or not
    numbers       0 1 0 1

Both are compressed by replacing many pairs at once (`rounds`), and each phrase becomes a rule. Last, the rules that
are used only once are written out in their place (`inlining`).

Long phrases are tried first, since they leave very little of a repetitive text. That idea is from Gagie, I, Manzini,
Navarro, Sakamoto and Takabatake, "Rpair: rescaling RePair with Rsync", SPIRE 2019. Any other text is cut into short
ones, at local minima as in Díaz-Domínguez, "Efficient terabyte-scale text compression via stable local consistency and
parallel grammar processing", SEA 2025.

>>> from slpviz.grammar import BYTES
>>> grammar = compress(BYTES.encode(b"abcabc"), BYTES)
>>> [grammar.show_body(rule) for rule in range(grammar.rule_count)]
["'a' 'b' 'c'", 'R1 R1']
"""

from typing import NamedTuple

import numpy as np

from slpviz.compressors.quick import cuts
from slpviz.compressors.quick.dictionary import Parse, parse_at
from slpviz.compressors.quick.inlining import without_single_uses
from slpviz.compressors.quick.passes import close_up
from slpviz.compressors.quick.rounds import replace_pairs
from slpviz.grammar import Alphabet, Grammar, NumberedNames

_MIN_LENGTH_FOR_PHRASES = 1 << 16  # cuts cost rules, and rounds alone take milliseconds on a shorter text
# Phrases pay only if the distinct ones are a small share of the text. Long ones must leave less than short ones
# would, whose numbers are a third of the text. Short ones are tried on a sample. They fail on random bytes, and
# where a symbol says much, as a word does.
_MAX_SHARE_OF_LONG_PHRASES = 1 / 3
_MAX_SHARE_OF_SHORT_PHRASES = 2 / 3
_SAMPLE_LENGTH, _SAMPLE_PARTS = 1 << 18, 16
_PARSING_SHARE = 0.3  # of the time, roughly; for the progress bar


class _Compressed(NamedTuple):
    """What rounds make of some phrases."""

    pairs: np.ndarray  # the bodies of the new rules
    symbols: np.ndarray  # what is left of the phrases, one after another
    sizes: np.ndarray  # how many symbols are left of each


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    """Return a grammar in which every rule is used at least twice. It is the same on any number of cores."""
    letter_count = int(values.max(initial=0)) + 1
    values = values.view()
    values.flags.writeable = False  # or else each kernel would be compiled for both kinds of array
    offsets, codes = _joined(*_compress_both(_parse(values), letter_count), letter_count)
    offsets, symbols = without_single_uses(offsets, codes, letter_count)
    start = len(offsets) - 2
    return Grammar(alphabet, offsets, symbols, start, NumberedNames(1, start), ordered=True)


def _parse(text: np.ndarray) -> Parse:
    """Cut a text into the phrases that suit it. If none do, the whole text is one phrase."""
    if len(text) >= _MIN_LENGTH_FOR_PHRASES:
        parse = parse_at(text, cuts.long_phrases(text))
        if parse.dictionary_share <= _MAX_SHARE_OF_LONG_PHRASES:
            return parse
        sample = _sample_of(text)
        if parse_at(sample, cuts.short_phrases(sample)).dictionary_share <= _MAX_SHARE_OF_SHORT_PHRASES:
            return parse_at(text, cuts.short_phrases(text))
    return parse_at(text, np.array([0, len(text)] if len(text) else [0], np.int32))


def _sample_of(text: np.ndarray) -> np.ndarray:
    """Return the beginnings of evenly spaced parts of the text, joined."""
    parts = np.array_split(text, _SAMPLE_PARTS)
    return np.concatenate([part[: _SAMPLE_LENGTH // _SAMPLE_PARTS] for part in parts])


def _compress_both(parse: Parse, letter_count: int) -> tuple[_Compressed, _Compressed]:
    """Compress the dictionary, and then the numbers, which are used up."""
    dictionary, bounds = parse.dictionary()
    dictionary_share = len(dictionary) / max(len(dictionary) + len(parse.numbers), 1)
    between = _PARSING_SHARE + (1 - _PARSING_SHARE) * dictionary_share
    return (
        _compress_phrases(dictionary, bounds, letter_count, (_PARSING_SHARE, between)),
        _compress_phrases(parse.numbers, np.array([0, len(parse.numbers)]), len(parse.begins), (between, 1)),
    )


def _compress_phrases(
    cells: np.ndarray, bounds: np.ndarray, first_rule: int, progress_range: tuple[float, float]
) -> _Compressed:
    pairs = replace_pairs(cells, bounds, first_rule, progress_range)
    sizes = np.empty(len(bounds) - 1, np.int32)
    return _Compressed(pairs, cells[: close_up(cells, bounds, sizes)], sizes)


def _joined(
    dictionary: _Compressed, numbers: _Compressed, letter_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return all rules in the form that `inlining` takes: the offsets of their bodies, and the codes in those.

    Their order is the dictionary's pairs, the phrases, the pairs of numbers, and the start rule.
    """
    needs_rule = dictionary.sizes > 1  # any other phrase is one symbol already
    first_phrase_rule = letter_count + len(dictionary.pairs)
    last_symbols = dictionary.symbols[np.cumsum(dictionary.sizes) - 1]
    phrase_codes = np.where(needs_rule, first_phrase_rule + np.cumsum(needs_rule) - 1, last_symbols)
    pair_codes = first_phrase_rule + np.count_nonzero(needs_rule) + np.arange(len(numbers.pairs))
    code_of = np.concatenate([phrase_codes, pair_codes], dtype=np.int32)  # for each symbol among the numbers

    bodies = [
        dictionary.pairs.ravel(),
        dictionary.symbols[np.repeat(needs_rule, dictionary.sizes)],
        code_of[numbers.pairs.ravel()],
        code_of[numbers.symbols],
    ]
    sizes = [
        np.full(len(dictionary.pairs), 2),
        dictionary.sizes[needs_rule],
        np.full(len(numbers.pairs), 2),
        numbers.sizes,
    ]
    return np.append(0, np.cumsum(np.concatenate(sizes))), np.concatenate(bodies)

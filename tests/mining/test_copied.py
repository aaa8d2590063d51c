import random

import numpy as np
import pytest

import slpviz
from slpviz.compressors import COMPRESSORS
from slpviz.mining.chance import chance_of
from slpviz.mining.copied import copied, copied_symbols
from slpviz.mining.ranking import SORTS
from slpviz.mining.repeats import repeats_with_caveat

WEIGHTS = {
    "2": [1] * 2,
    "4": [1] * 4,
    "20": [1] * 20,
    "256": [1] * 256,
    "5000": [1] * 5000,
    "skewed": [9, 1],
    "zipf": [1 / rank for rank in range(1, 3000)],
}


def noise(alphabet, size, seed=0):
    weights = WEIGHTS[alphabet]
    return random.Random(seed).choices(range(len(weights)), weights, k=size)


def beyond_chance(slp, sort="saved"):
    return repeats_with_caveat(slp, 10, None, sort, beyond_chance=True)[0]


def copied_by_brute_force(text, length, barriers=""):
    seen, covered = set(), set()
    for at in range(len(text) - length + 1):
        gram = text[at : at + length]
        if gram in seen and not set(gram) & set(barriers):
            covered.update(range(at, at + length))
        seen.add(gram)
    return len(covered)


@pytest.mark.parametrize("records", [None, "lines"])
def test_the_copied_symbols_are_those_that_brute_force_finds(records, both_ways):
    for seed in range(120):
        rng = random.Random(seed)
        phrases = ["".join(rng.choices("aaabbc\n", k=rng.randint(1, 9))) for _ in range(5)]
        text = "".join(rng.choices(phrases, k=rng.randint(1, 20)))
        slp = slpviz.compress(text, list(COMPRESSORS)[seed % len(COMPRESSORS)], records=records)
        for length in (1, 2, 3, 5, 9):
            expected = copied_by_brute_force(slp.expand(), length, "\n" if records else "")
            assert copied_symbols(slp, length) == expected, (text, length)


@pytest.mark.parametrize("alphabet", WEIGHTS)
@pytest.mark.parametrize("size", [50, 400, 30_000])
def test_random_text_has_nothing_copied_and_no_repeat_beyond_chance(alphabet, size):
    for seed, sort in enumerate(SORTS):
        slp = slpviz.compress(noise(alphabet, size, seed))
        assert (copied(slp).share, beyond_chance(slp, sort)) == (0, [])


@pytest.mark.parametrize("alphabet", WEIGHTS)
def test_a_text_written_twice_is_half_copied_under_every_compressor(alphabet):
    text = noise(alphabet, 500) * 2
    (result,) = {copied(slpviz.compress(text, name)) for name in COMPRESSORS}
    assert 0.5 <= result.share < 0.53


def test_a_vast_text_is_measured_on_its_grammar():
    # All but the first of the 10^30 sentences are copies, and the last word is new.
    slp = slpviz.parse('S -> A^10^30 "!END"\nA -> "the quick brown fox jumps over a lazy dog; "')
    assert copied(slp).symbols == 43 * (10**30 - 1)
    assert copied(slpviz.sample("huge")).share == pytest.approx(1)


def test_the_edge_cases():
    shares = [copied(slpviz.compress(text)).share for text in ("", "a", "abc", "aaaa", "a" * 99 + "b")]
    assert shares == [0, 0, 0, 0.75, 0]
    assert copied(slpviz.parse("S -> A^10^400; A -> a^10^30 b")).share is None


def test_a_short_sentence_keeps_its_real_repeats():
    found = beyond_chance(slpviz.compress("how much wood would a woodchuck chuck"))
    assert {repeat.text for repeat in found} == {" wood", "chuck"}


@pytest.mark.parametrize("algorithm", ["repair", "lz78"])
def test_a_real_repeat_is_found_among_many_of_chance(algorithm):
    text = "".join(map(str, noise("2", 100_000)))
    (found,) = beyond_chance(slpviz.compress(text + text[5000:5070], algorithm))
    assert (text[5000:5070] in found.text, found.count) == (True, 2)


def test_a_short_passage_is_beyond_chance_if_it_is_frequent():
    rng = random.Random(0)
    motif = "GATTACAGGCTTCAGTC"
    slp = slpviz.compress(motif.join("".join(rng.choices("ACGT", k=2000)) for _ in range(31)))
    assert len(motif) < chance_of(slp).length
    assert [(repeat.text, repeat.count) for repeat in beyond_chance(slp)] == [(motif, 30)]
    assert chance_of(slp).explains(np.frombuffer(motif.encode(), np.uint8), copies=2)

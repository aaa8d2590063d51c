import itertools
import json
import random

import pytest

import slpviz
from slpviz.mining.places import Places
from tests import reference
from tests.cli.test_commands import PAPER, SAMPLES


@pytest.mark.parametrize("cheap_text", [0, 16])
def test_find_equals_a_scan(both_ways, cheap_text, monkeypatch):
    monkeypatch.setattr("slpviz.mining.places._MAX_SCANNED_SYMBOLS_PER_RULE", cheap_text)
    found = 0
    for seed in range(150):
        rng, slp = random.Random(seed), reference.random_slp(seed)
        text = slp.expand()
        for size in (1, 2, 3, 5, 17, 40, len(text) + 1):
            at = rng.randrange(len(text) + 1)
            for pattern in filter(None, (text[at : at + size], "".join(rng.choices("abc", k=size)))):
                expected, places = (
                    reference.find(text, pattern),
                    Places.of_string(slp, slp.alphabet.encode(pattern)),
                )
                assert (list(slpviz.find(slp, pattern)), places.count) == (expected, len(expected))
                assert places.positions(2, 3) == expected[2:5]
                assert places.count_before(at + 1) == sum(position <= at for position in expected)
                found += len(expected)
    assert found > 1000


def test_a_rules_places_are_its_nodes(both_ways):
    for slp in map(reference.random_slp, range(40)):
        nodes = reference.tree_nodes(slp)
        for rule in range(slp.rule_count):
            starts = sorted(start for name, start, _ in nodes if name == slp.name(rule))
            places, half = Places.of_rule(slp, rule), slp.length // 2
            assert list(places) == starts
            assert places.density([0, half, slp.length])[0] == sum(start <= half for start in starts)


def test_time_follows_the_places_asked_for():
    slp = slpviz.sample("huge")
    opening, pattern = slp.expand(1, 3000), slp.expand(10**30, 500)
    assert list(itertools.islice(slpviz.find(slp, pattern), 3)) == reference.find(opening, pattern)[:3]
    places = Places.of_string(slp, slp.alphabet.encode(pattern))
    assert places.positions(places.count_before(10**30), 1) == [10**30]
    assert list(slpviz.find(slpviz.parse("S -> a^10^40 b a^10^40"), "a" * 5000 + "b")) == [10**40 - 4999]
    assert list(slpviz.find(deep := reference.chain(30_000), deep.expand(29_990)))[-1] == 29_990


def test_words_and_wrong_types():
    slp = slpviz.parse('%symbols words\nS -> A "or" A\nA -> "to" "be"')
    assert (list(slpviz.find(slp, ("to", "be"))), list(slpviz.find(slp, ("not",)))) == ([1, 4], [])
    assert Places.of_query(slp, "not to").count == 0
    for text, said in ((b"ab", "not bytes"), ("", "empty")):
        with pytest.raises(slpviz.SlpError, match=said):
            slpviz.find(slpviz.sample("paper"), text)


def test_the_commands(run):
    assert run("find", PAPER, "aba").stdout == b"2\n4\n7\n9\n"
    assert json.loads(run("find", PAPER, "bb", "--json").stdout) == {"count": 0, "positions": [], "lines": []}
    record = json.loads(run("find", SAMPLES / "huge.slp", "abaab", "--limit", 2, "--json").stdout)
    count = slpviz.count_gram(slpviz.sample("huge"), "abaab")
    assert record == {"count": count, "positions": [1, 6], "lines": [1, 1]}
    for rule, text in (("Mutant", b"TGCAGCCAGTAA"), ("Head#3", b"CAG")):
        assert run("expand", SAMPLES / "dna.slp", "--rule", rule, "--start", 2).stdout == text
    assert run("expand", "-", "--rule", "U", stdin=b"S -> ab; U -> cd").stdout == b"cd"
    assert run("expand", PAPER, "--rule", "X9").returncode == 2

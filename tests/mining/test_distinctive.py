"""The phrases that are typical of a group of records."""

import decimal
import random
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2_contingency

import slpviz
from slpviz.compressors import COMPRESSORS
from slpviz.mining.profiles import groups
from slpviz.mining.profiles.contrast import signed_log_likelihood_ratio
from slpviz.support.errors import SlpError
from tests.mining.records import fasta, grams_of, relatives, reverse_complement


def assert_true_to_the_text(slp, phrases, group, others, q, canonical=False):
    """Check each phrase's counts, score and position by brute force. The group is the first records."""
    totals = [sum(len(grams_of(record, q, canonical)) for record in side) for side in (group, others)]
    for phrase in phrases:
        key = min(phrase.text, reverse_complement(phrase.text)) if canonical else phrase.text
        counts = [
            sum(grams_of(record, len(key), canonical).count(key) for record in side)
            for side in (group, others)
        ]
        assert [phrase.count, phrase.count_against] == counts
        assert counts[0] / totals[0] > counts[1] / totals[1]
        table = [[count, total - count] for count, total in zip(counts, totals, strict=True)]
        expected = chi2_contingency(table, correction=False, lambda_="log-likelihood").statistic
        assert phrase.score == pytest.approx(expected)
        assert slp.expand(phrase.position, len(key)) == phrase.text
        assert phrase.position + len(key) <= sum(len(record) + 1 for record in group)
        assert len(key) >= q
    assert [phrase.score for phrase in phrases] == sorted((phrase.score for phrase in phrases), reverse=True)
    assert len({phrase.text for phrase in phrases}) == len(phrases)


def sides(pieces):
    records = st.lists(st.sampled_from(pieces), max_size=12).map("".join)
    return st.lists(records, min_size=1, max_size=4)


def distinctive_of_first(slp, count, q, canonical=False):
    profiles = slpviz.profiles(slp, q, canonical)
    return profiles.distinctive(profiles.names[:count])


@pytest.mark.parametrize("algorithm", COMPRESSORS)
@given(sides(["on ", "upon ", "a", "b", ", "]), sides(["on ", "a", "ab ", "c"]), st.integers(1, 5))
def test_phrases_are_true_to_the_text(algorithm, group, others, q):
    slp = slpviz.compress("".join(f"{record}\n" for record in group + others), algorithm, records="lines")
    assert_true_to_the_text(slp, distinctive_of_first(slp, len(group), q), group, others, q)


@pytest.mark.parametrize("algorithm", ["repair", "lz78", "bisection"])
@given(sides(["ACGT", "AT", "GGA", "TCC", "N", "A"]), sides(["AC", "T", "GGA", "N"]), st.integers(1, 5))
def test_phrases_on_both_strands(algorithm, group, others, q):
    slp = slpviz.compress(fasta(group + others), algorithm, symbols="dna")
    phrases = distinctive_of_first(slp, len(group), q, canonical=True)
    as_bytes = [[record.encode() for record in side] for side in (group, others)]
    assert_true_to_the_text(slp, phrases, *as_bytes, q, canonical=True)


@given(sides("abc"), sides("bcd"), st.integers(1, 3))
def test_phrases_of_words(group, others, q):
    group, others = (
        [tuple(f"w{letter}" for letter in record) for record in side] for side in (group, others)
    )
    text = "".join(" ".join(record) + "\n" for record in group + others)
    slp = slpviz.compress(text, symbols="words", records="lines")
    assert_true_to_the_text(slp, distinctive_of_first(slp, len(group), q), group, others, q)


COMMON_WORDS = re.findall(
    r"\w+", "the of and to in that a is part apart men depart party it be for by on are moment"
)


def prose(seed, planted=(), words=COMMON_WORDS, length=1500):
    rng = random.Random(seed)
    text = rng.choices(words, k=length)
    for phrase, times in planted:
        for _ in range(times):
            text.insert(rng.randrange(1, len(text)), phrase)
    return " ".join(text)


@pytest.mark.parametrize("q", [3, 4, 5, 8])
def test_overlapping_grams_are_joined_into_whole_phrases(q, both_ways):
    planted = [("department", 40), ("judicial review", 20)]
    texts = {"x": prose(0, planted), "y": prose(1, [("department", 2)], length=3000)}
    phrases = slpviz.profiles(slpviz.compress(texts), q).distinctive("x")
    assert [(phrase.text, phrase.count, phrase.count_against) for phrase in phrases[:2]] == [
        (" department ", 40, 2),
        (" judicial review ", 20, 0),
    ]
    whole_words = {*COMMON_WORDS, "department", "judicial", "review"}
    assert {word for phrase in phrases for word in phrase.text.split()} <= whole_words
    assert not [
        phrase.text for phrase in phrases[2:] if "department" in phrase.text or "review" in phrase.text
    ]


def test_the_score_allows_for_length():
    """The longer record has more of every word, and no larger share of any."""
    text = prose(0) + " "
    assert (
        slpviz.profiles(slpviz.compress({"long": text * 5, "short": text * 2}), 3).distinctive("long") == []
    )


@pytest.mark.parametrize("as_bytes", [False, True])
def test_words_of_other_scripts(as_bytes):
    words = ["и", "в", "не", "на", "что", "он", "как", "это", "по", "но", "они", "мы"]
    texts = {"x": prose(0, [("правительство", 30)], words), "y": prose(1, (), words)}
    slp = slpviz.compress({name: text.encode() for name, text in texts.items()} if as_bytes else texts)
    phrases = slpviz.profiles(slp, 4).distinctive("x")
    decoded = [phrase.text.decode() if as_bytes else phrase.text for phrase in phrases]
    assert decoded[0] == " правительство "


def test_a_script_without_spaces_is_not_completed_to_its_sentence():
    words = [*"的一是在不了有和人这中大为上个", " "]
    texts = {"x": prose(0, [("联邦政府", 30)], words), "y": prose(1, (), words)}
    texts = {name: text.replace("  ", "_").replace(" ", "").replace("_", " ") for name, text in texts.items()}
    assert slpviz.profiles(slpviz.compress(texts), 2).distinctive("x")[0].text == "联邦政府"


@pytest.mark.parametrize("canonical", [False, True])
def test_a_gene_and_a_mutation_are_one_phrase_each(canonical):
    [genome] = relatives(seed=0, count=1, length=3000)
    [gene] = relatives(seed=1, count=1, length=1500)
    mutated = genome[:500] + ("A" if genome[500] != "A" else "C") + genome[501:]
    group = [text[:2000] + gene + text[2000:] for text in (mutated, mutated, genome)]
    if canonical:
        group[1] = reverse_complement(group[1].encode()).decode()
    slp = slpviz.compress(fasta([*group, genome, genome, genome, genome]), symbols="dna")
    first, second = distinctive_of_first(slp, 3, 21, canonical)
    assert (first.count, first.count_against, gene.encode() in first.text) == (3, 0, True)
    assert len(first.text) <= len(gene) + 40
    assert (second.text.decode(), second.count, second.position) == (mutated[480:521], 2, 481)


def test_against_leaves_the_other_records_out():
    slp = slpviz.compress({"a/1": "red fox, red hen", "a/2": "red ant", "b": "red cow", "c": "old cow"})
    profiles = slpviz.profiles(slp, 3)
    [phrase] = profiles.distinctive("a/*", ["c"], top=1)
    assert (phrase.text, phrase.count, phrase.count_against, phrase.position) == ("red ", 3, 0, 1)
    assert profiles.distinctive(["a/2"], "c", top=1)[0].position == 18
    assert profiles.distinctive("a/*", top=0) == []


NAMES = ["x[1].txt", "x1.txt", "NC_1 a virus", "NC_10 another", "deep/er/a", "x1.txt"]


@pytest.mark.parametrize(
    ("group", "numbers"),
    [
        ("x[1].txt", [0]),
        ("x[0-9].txt", [1, 5]),
        ("NC_1", [2]),
        ("NC_1*", [2, 3]),
        ("deep/", [4]),
        ("deep/*", [4]),
        (("x1.txt", "deep/er/a"), [1, 4, 5]),
        (np.array(["NC_1 a virus"]), [2]),
    ],
)
def test_naming_a_group(group, numbers):
    assert groups.select(NAMES, group).tolist() == numbers


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["z*"], 'no record matches "z\\*". The names are x and y.'),
        (["1"], "no record matches"),
        ([["x", "z"]], 'there is no record named "z"'),
        ([[]], "at least one record"),
        ([3], "a list of names or a pattern"),
        (["*"], "none left to compare it with"),
        (["x", "*"], 'the record "x" is in both groups'),
        (["x", None, -1], "cannot be negative"),
    ],
)
def test_bad_groups(arguments, message):
    with pytest.raises(SlpError, match=message):
        slpviz.profiles(slpviz.compress({"x": "one", "y": "two"}), 2).distinctive(*arguments)


def test_a_common_word_does_not_hide_a_long_phrase_that_holds_it():
    planted = [("was", 60), ("(once upon a time there was nobody)", 8)]
    slp = slpviz.compress({"x": prose(0, planted), "y": prose(1)})
    texts = [phrase.text for phrase in slpviz.profiles(slp, 4).distinctive("x", top=2)]
    assert texts == [" was ", "once upon a time there was nobody"]


def test_among_equal_scores_the_longest_phrase_comes_first():
    [genome], [gene] = relatives(seed=0, count=1, length=2000), relatives(seed=1, count=1, length=200)
    bases = list(genome)
    for place in range(50, 1500, 100):
        bases[place] = "A" if bases[place] != "A" else "C"
    slp = slpviz.compress(fasta(["".join([*bases[:1800], gene, *bases[1800:]]), genome]), symbols="dna")
    [phrase] = slpviz.profiles(slp, 21).distinctive("r0", top=1)
    assert gene.encode() in phrase.text


@pytest.mark.parametrize("period", ["a", "abc", "ab "])
def test_a_phrase_does_not_grow_along_a_run(period):
    slp = slpviz.compress({"x": period * 3000, "y": "xy z" * 3000})
    [phrase] = slpviz.profiles(slp, 3).distinctive("x")
    assert len(phrase.text) < 50


def test_indentation_is_no_phrase():
    indented = prose(0, [("judge", 9), ("\n" + " " * 8, 200)])
    phrases = slpviz.profiles(slpviz.compress({"x": indented, "y": prose(1)}), 4).distinctive("x")
    assert " judge " in [phrase.text for phrase in phrases]
    assert all(phrase.text.strip() for phrase in phrases)


def test_in_a_log_a_phrase_has_whole_numbers_and_stays_in_its_line():
    def log(day, error):
        rng = random.Random(day)
        lines = [f"[{day}] GET /{rng.randrange(900)} {rng.randrange(200)}ms" for _ in range(400)]
        lines[::40] = [f"[{day}] {error}"] * 10
        return "\n".join(lines)

    slp = slpviz.compress({"today": log(24, "ERROR no route to db-2:5432"), "before": log(23, "WARN slow")})
    texts = [phrase.text for phrase in slpviz.profiles(slp, 4).distinctive("today")]
    assert any(text.endswith(" ERROR no route to db-2:5432\n") for text in texts[:3])
    assert not any("\n" in text.strip() for text in texts)


@pytest.mark.parametrize(
    ("count", "total", "count_against", "total_against"),
    [
        (5, 5, 0, 7),
        (3, 10**9, 0, 10**12),
        (10**12 + 10**7, 2 * 10**12, 10**12, 2 * 10**12),
        (10**40, 2 * 10**40, 10**30, 2 * 10**30 + 10**20),
        (10**200 + 10**110, 3 * 10**200, 10**200, 3 * 10**200),
        (10**200, 10**200, 0, 10),
    ],
    ids=range(6),
)
def test_the_score_is_precise_at_any_size(count, total, count_against, total_against):
    with decimal.localcontext(prec=600):
        rate = decimal.Decimal(count + count_against) / (total + total_against)
        cells = [(count, total * rate), (count_against, total_against * rate)]
        cells += [
            (total - count, total * (1 - rate)),
            (total_against - count_against, total_against * (1 - rate)),
        ]
        expected = 2 * sum(observed * (observed / mean).ln() for observed, mean in cells if observed)
    [score] = signed_log_likelihood_ratio(np.array([count]), total, np.array([count_against]), total_against)
    assert score == pytest.approx(float(expected), rel=1e-8)

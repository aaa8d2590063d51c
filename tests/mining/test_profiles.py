"""Profiles and distances, against a plain counter for each record and against other programs."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import slpviz
from slpviz.compressors import COMPRESSORS
from slpviz.mining.profiles import defaults, products, rows
from slpviz.mining.profiles.parents import NO_PARENT
from slpviz.support import jit
from slpviz.support.errors import LimitError, SlpError
from tests.mining.records import fasta, grams_of, relatives


@st.composite
def collections(draw, letters):
    """Records of which some are empty, some unrelated, and some copies of an earlier one with a change."""
    texts = st.text(letters, max_size=30)
    records = [draw(texts)]
    for _ in range(draw(st.integers(0, 6))):
        earlier = draw(st.sampled_from(records))
        cut = draw(st.integers(0, len(earlier)))
        changed = earlier[:cut] + draw(st.text(letters, max_size=2)) + earlier[cut:]
        records.append(draw(st.one_of(texts, st.just(changed), st.just(earlier * 2), st.just(""))))
    return records


def named(records):
    return {f"r{number}": record for number, record in enumerate(records)}


def plain_distance(x, y, measure, q):
    if not x or not y:
        return 1
    similarity = len(x.keys() & y.keys()) / len(x.keys() | y.keys())
    if measure == "jaccard":
        return 1 - similarity
    if measure == "mash":
        return min(1, -math.log(2 * similarity / (1 + similarity)) / q) if similarity else 1
    return 1 - dot(x, y) / math.sqrt(dot(x, x) * dot(y, y))


def dot(x, y):
    return sum(count * y[gram] for gram, count in x.items())


def assert_agrees(profiles, counters, q):
    grams = profiles.grams()
    assert grams == list(dict.fromkeys(gram for counter in counters for gram in counter))
    assert profiles.matrix().toarray().tolist() == [[counter[gram] for gram in grams] for counter in counters]
    assert profiles.matrix().nnz == sum(map(len, counters))
    assert profiles.kernel().tolist() == [[dot(x, y) for y in counters] for x in counters]
    assert profiles.totals.tolist() == [counter.total() for counter in counters]
    for measure in ("jaccard", "mash", "cosine"):
        expected = np.array([[plain_distance(x, y, measure, q) for y in counters] for x in counters], float)
        np.fill_diagonal(expected, 0)
        np.testing.assert_allclose(profiles.distances(measure), expected, atol=1e-12)
    delta = profiles.distances("delta")
    assert (delta == delta.T).all() and (delta >= 0).all() and (delta <= 2).all()


@pytest.mark.parametrize("algorithm", COMPRESSORS)
@given(collections("ab\n"), st.integers(1, 6))
def test_profiles_equal_a_plain_count_of_each_record(algorithm, records, q):
    profiles = slpviz.profiles(slpviz.compress(named(records), algorithm), q)
    assert profiles.names == list(named(records))
    assert_agrees(profiles, [Counter(grams_of(record, q)) for record in records], q)


@pytest.mark.parametrize("algorithm", COMPRESSORS)
@given(collections("ACGTACGTN"), st.integers(1, 6))
def test_canonical_kmers(algorithm, records, q):
    slp = slpviz.compress(fasta(records), algorithm, symbols="dna")
    counters = [Counter(grams_of(record.encode(), q, canonical=True)) for record in records]
    assert_agrees(slpviz.profiles(slp, q, canonical=True), counters, q)


@pytest.mark.parametrize("algorithm", COMPRESSORS)
@given(collections("abc"), st.integers(1, 4))
def test_words_in_lines(algorithm, records, q):
    sentences = [tuple(f"word-{letter}" for letter in record) for record in records]
    text = "".join(" ".join(sentence) + "\n" for sentence in sentences)
    profiles = slpviz.profiles(slpviz.compress(text, algorithm, symbols="words", records="lines"), q)
    assert profiles.names == [str(number + 1) for number in range(len(records))]
    assert_agrees(profiles, [Counter(grams_of(sentence, q)) for sentence in sentences], q)


def test_lines_that_repeat_and_a_last_one_without_its_end():
    lines = ["abab", "abc"] * 6 + ["", "cabab"]
    profiles = slpviz.profiles(slpviz.compress("\r\n".join(lines), records="lines"), 2)
    assert_agrees(profiles, [Counter(grams_of(line, 2)) for line in lines], 2)


@pytest.mark.parametrize("algorithm", ["repair", "quick", "lz78"])
def test_compiled_loops_on_records_that_have_parents(algorithm, monkeypatch):
    monkeypatch.setattr(jit, "COMPILE_FROM", 0)
    records = relatives(seed=1, count=20, length=600) + relatives(seed=2, count=20, length=400) + [""]
    profiles = slpviz.profiles(slpviz.compress(fasta(records), algorithm, symbols="dna"), 9)
    assert_agrees(profiles, [Counter(grams_of(record.encode(), 9)) for record in records], 9)
    # The point of the method: similar records are stored as small differences.
    assert np.count_nonzero(profiles._differences._parents == NO_PARENT) < 10
    assert len(profiles._differences.rows.values) < profiles.matrix().nnz / 4


def test_rows_and_products_that_are_made_in_several_pieces(monkeypatch):
    monkeypatch.setattr(jit, "COMPILE_FROM", 10**9)
    monkeypatch.setattr(rows, "_ENTRIES_PER_PIECE", 7)
    monkeypatch.setattr(products, "_MIN_ENTRIES_PER_BLOCK", 7)
    records = [relatives(seed, count=1, length=60)[0] for seed in range(8)]
    profiles = slpviz.profiles(slpviz.compress(named(records)), 3)
    assert_agrees(profiles, [Counter(grams_of(record, 3)) for record in records], 3)


def test_a_text_without_records_is_one_record():
    profiles = slpviz.profiles(slpviz.sample("paper"), 3)
    assert (profiles.names, profiles.matrix().toarray().tolist()) == (["1"], [[3, 4, 2, 2]])


def test_a_collection_of_no_records():
    profiles = slpviz.profiles(slpviz.compress("", records="lines"), 3)
    assert (profiles.names, profiles.matrix().shape, profiles.distances("delta").shape) == (
        [],
        (0, 0),
        (0, 0),
    )


def test_a_q_beyond_every_record():
    profiles = slpviz.profiles(slpviz.compress({"x": "abc", "y": "abc"}), 10**400)
    for measure, greatest in {"jaccard": 1, "mash": 1, "cosine": 1, "delta": 2}.items():
        assert profiles.distances(measure).tolist() == [[0, greatest], [greatest, 0]]
    assert profiles.distinctive("x") == []


def runs_as_records(first, second):
    """Two records: `first` a's and a b, and `second` a's."""
    slp = slpviz.parse(f'S -> a^{first} b "\\n" a^{second} "\\n"')
    slp.written.records = slpviz.compress("", records="lines").records
    return slp


@pytest.mark.parametrize("size", [10**8, 10**10, 10**30])
def test_the_kernel_stays_exact_beyond_floats_and_64_bits(size):
    profiles = slpviz.profiles(runs_as_records(size + 2, 2 * size + 2), 2)
    x, y = size + 1, 2 * size + 1
    assert profiles.kernel().tolist() == [[x * x + 1, x * y], [x * y, y * y]]
    assert profiles.distances("jaccard")[0, 1] == 0.5
    assert profiles.distances("cosine")[0, 1] == pytest.approx(0)
    assert [(phrase.text, phrase.count, phrase.position) for phrase in profiles.distinctive("1")] == [
        ("ab", 1, size + 2)
    ]


def test_a_count_that_scipy_cannot_hold_is_refused():
    assert slpviz.profiles(runs_as_records(2**62, 2), 1).matrix()[0, 0] == 2**62
    with pytest.raises(LimitError, match="does not fit in SciPy's 64 bits"):
        slpviz.profiles(runs_as_records(10**30, 2), 1).matrix()


def test_too_many_records_are_refused_only_for_all_pairs(monkeypatch):
    monkeypatch.setenv("SLPVIZ_MAX_RECORDS", "3")
    profiles = slpviz.profiles(slpviz.compress("ab\nab\nba\nab\n", records="lines"), 2)
    for all_pairs in (profiles.kernel, profiles.distances):
        with pytest.raises(LimitError, match=r"4 records; the limit is 3 records.*SLPVIZ_MAX_RECORDS"):
            all_pairs()
    assert profiles.matrix().shape == (4, 2)
    assert profiles.distinctive([3])[0].text == "ba"


def test_astronomically_many_records_are_refused():
    slp = slpviz.parse('S -> L^10^30; L -> a b "\\n"')
    slp.written.records = slpviz.compress("", records="lines").records
    profiles = slpviz.profiles(slp, 2)
    for work in (lambda: profiles.names, profiles.matrix, profiles.kernel, lambda: profiles.distinctive("1")):
        with pytest.raises(LimitError):
            work()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda slp: slpviz.profiles("text", 2), "takes a grammar"),
        (lambda slp: slpviz.profiles(slp, 0), "q"),
        (lambda slp: slpviz.profiles(slp, 2, canonical=True), "only DNA"),
        (lambda slp: slpviz.profiles(slp, 2).distances("euclid"), "choose from jaccard, mash, cosine, delta"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(SlpError, match=message):
        call(slpviz.compress({"x": "one", "y": "two"}))


def essays(seed, count, length=700):
    """Texts of one vocabulary, in which the even ones favour its first words and the odd ones its last."""
    rng = random.Random(seed)
    words = ["".join(rng.choices("etaoinshrdlu", k=rng.randint(2, 7))) for _ in range(150)]
    weights = [1 / (rank + 10) for rank in range(len(words))]
    return [
        " ".join(rng.choices(words, weights[:: -1 if number % 2 else 1], k=length // 5))
        for number in range(count)
    ]


def test_delta_follows_its_definition():
    records = essays(seed=0, count=8)
    counters = [Counter(grams_of(record, 4)) for record in records]
    overall = sum(counters, Counter())
    assert len(overall) > 500
    frequencies = np.array([[c[gram] / c.total() for gram, _ in overall.most_common(500)] for c in counters])
    scores = (frequencies - frequencies.mean(axis=0)) / frequencies.std(axis=0)
    distances = slpviz.profiles(slpviz.compress(named([*records, "ab"])), 4).distances("delta")
    np.testing.assert_allclose(distances[:8, :8], cdist(scores, scores, "cosine"), atol=1e-12)
    assert distances[8].tolist() == [2] * 8 + [0]


def test_delta_of_equal_records_is_zero():
    assert not slpviz.profiles(slpviz.compress(named(["abcabd"] * 3)), 2).distances("delta").any()


def test_the_matrix_equals_that_of_scikit_learn_which_can_use_it():
    from sklearn.feature_extraction.text import CountVectorizer
    from sklearn.svm import SVC

    records = essays(seed=1, count=10)
    profiles = slpviz.profiles(slpviz.compress(named(records)), 3)
    vectorizer = CountVectorizer(analyzer="char", ngram_range=(3, 3), lowercase=False)
    expected = vectorizer.fit_transform(records)
    matrix = profiles.matrix()
    assert sorted(profiles.grams()) == list(vectorizer.get_feature_names_out())
    assert (matrix != expected[:, [vectorizer.vocabulary_[gram] for gram in profiles.grams()]]).nnz == 0

    labels = [0, 1] * 3
    assert SVC(kernel="linear").fit(matrix[:6], labels).predict(matrix[6:]).tolist() == [0, 1, 0, 1]
    kernel = profiles.kernel()
    assert SVC(kernel="precomputed").fit(kernel[:6, :6], labels).predict(kernel[6:, :6]).tolist() == [
        0,
        1,
        0,
        1,
    ]


def test_jaccard_equals_that_of_sourmash():
    from sourmash import MinHash

    records = relatives(seed=4, count=6, length=500)
    records[1] = records[1][::-1].translate(str.maketrans("ACGT", "TGCA"))
    records[2] = records[2][:200] + "NNNN" + records[2][204:]
    sketches = [MinHash(0, 21, scaled=1) for _ in records]
    for sketch, record in zip(sketches, records, strict=True):
        sketch.add_sequence(record, force=True)
    distances = slpviz.profiles(slpviz.compress(fasta(records), symbols="dna"), 21, True).distances("jaccard")
    np.testing.assert_allclose(
        1 - distances, [[x.jaccard(y) for y in sketches] for x in sketches], atol=1e-12
    )
    assert 0 < distances[0, 1] < 0.9


def version_of(text, number):
    return f"{text[: 50 * number]} changed {text[50 * number :]}"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (fasta(relatives(0, 3, 200)), {"symbols": "dna"}, (21, "mash", True)),
        (fasta(relatives(0, 3, 40)), {"symbols": "dna"}, (10, "mash", True)),
        (fasta(relatives(0, 3, 200)).replace("T", "U"), {"symbols": "sequence"}, (21, "mash", False)),
        (fasta(["MKVLWPEDRFHIQY" * 9] * 3), {"symbols": "sequence"}, (5, "mash", False)),
        (named(essays(0, 6)), {}, (4, "delta", False)),
        (named(essays(0, 3)), {}, (5, "jaccard", False)),
        (named(essays(0, 6, length=100)), {}, (5, "jaccard", False)),
        (
            named([version_of(essays(0, 1, 2000)[0], number) for number in range(6)]),
            {},
            (5, "jaccard", False),
        ),
        ("\n".join(essays(0, 6)), {"symbols": "words", "records": "lines"}, (1, "delta", False)),
        (named([f"x[{k}] = f({k}) + 1\n" * 9 for k in range(6)]), {}, (8, "jaccard", False)),
    ],
    ids=["dna", "reads", "rna", "protein", "prose", "few", "short", "versions", "words", "code"],
)
def test_the_defaults_suit_the_kind_of_text(text, options, expected):
    assert defaults.for_distances(slpviz.compress(text, **options))[:3] == expected

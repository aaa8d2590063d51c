import itertools
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slpviz
from slpviz.compressors import quick
from slpviz.compressors.quick import cuts, dictionary, rounds
from slpviz.support import jit, parallel, progress
from tests import reference


def made_up_prose(word_count):
    rng = random.Random(0)
    words = ["".join(rng.choices("etaoinshrdlu", k=rng.randint(1, 8))) for _ in range(3000)]
    return " ".join(rng.choices(words, [1 / rank for rank in range(1, 3001)], k=word_count)).encode()


def edited_versions(count, seed=0):
    rng = random.Random(seed)
    text = PROSE[:8000]
    versions = []
    for _ in range(count):
        versions.append(text)
        at, taken = rng.randrange(len(text)), rng.randrange(len(PROSE))
        text = text[:at] + PROSE[taken : taken + rng.randrange(40)] + text[at + rng.randrange(40) :]
    return b"".join(versions)


PROSE = made_up_prose(40_000)
TEXTS = {
    "versions": edited_versions(150),
    "prose": PROSE,
    "genome": bytes(random.Random(1).choices(b"ACGT", k=600_000)),
    "noise": random.Random(2).randbytes(100_000),
}


def arrays(slp):
    return slp.written.offsets.tolist(), slp.written.symbols.tolist()


@pytest.fixture
def tiny_phrases(monkeypatch):
    """Make a text of a few symbols take the paths of a large one."""
    monkeypatch.setattr(quick, "_MIN_LENGTH_FOR_PHRASES", 1)
    monkeypatch.setattr(cuts, "_BLOCK_SIZE", 7)
    monkeypatch.setattr(cuts, "_MAX_PHRASE", 5)
    monkeypatch.setattr(rounds, "_MIN_CELLS_FOR_HALVES", 6)
    monkeypatch.setattr(dictionary, "_MIN_SYMBOLS_PER_THREAD", 3)
    monkeypatch.setattr(parallel, "core_count", lambda: 3)


@pytest.mark.parametrize("kind", ["long", "short"])
@pytest.mark.parametrize("compile_from", [0, 10**9], ids=["compiled", "interpreted"])
def test_every_way_of_cutting_keeps_the_text_and_uses_each_rule_twice(
    kind, compile_from, tiny_phrases, monkeypatch
):
    monkeypatch.setattr(jit, "COMPILE_FROM", compile_from)
    monkeypatch.setattr(quick, "_MAX_SHARE_OF_LONG_PHRASES", 1 if kind == "long" else 0)
    monkeypatch.setattr(quick, "_MAX_SHARE_OF_SHORT_PHRASES", 1)

    @settings(max_examples=60, deadline=None)
    @given(st.lists(st.tuples(st.text("abc\0", min_size=1, max_size=6), st.integers(1, 9)), max_size=12))
    def holds(runs):
        text = "".join(piece * times for piece, times in runs)
        slp = slpviz.compress(text, "quick")
        assert slp.expand() == text
        uses = Counter(slp.written.symbols.tolist())
        assert all(uses[rule] >= 2 and len(slp.written.body(rule)) >= 2 for rule in range(slp.written.start))

    holds()


@pytest.mark.parametrize(
    ("name", "bound"), [("versions", 1.2), ("prose", 1.4), ("genome", 1.1), ("noise", 1.1)]
)
def test_the_grammar_is_little_larger_than_repairs(name, bound):
    slp = slpviz.compress(TEXTS[name], "quick")
    assert slp.expand() == TEXTS[name]
    assert slp.rule_count <= bound * slpviz.compress(TEXTS[name]).rule_count


@pytest.mark.parametrize(("name", "mean_length"), [("versions", 128), ("genome", 3), ("noise", 100_000)])
def test_the_phrases_suit_the_text(name, mean_length):
    parse = quick._parse(np.frombuffer(TEXTS[name], np.uint8))
    assert len(TEXTS[name]) / len(parse.numbers) == pytest.approx(mean_length, rel=0.4)


@pytest.mark.parametrize("name", ["versions", "genome"])
def test_the_grammar_does_not_depend_on_the_cores_or_the_blocks(name, monkeypatch):
    monkeypatch.setattr(rounds, "_MIN_CELLS_FOR_HALVES", 1000)
    monkeypatch.setattr(rounds, "_MIN_CELLS_FOR_THREADS", 1000)
    expected = arrays(slpviz.compress(TEXTS[name], "quick"))
    monkeypatch.setattr(dictionary, "_MIN_SYMBOLS_PER_THREAD", 1000)
    for cores, block_size in [(1, 10**9), (5, 4099)]:
        monkeypatch.setattr(parallel, "core_count", lambda cores=cores: cores)
        monkeypatch.setattr(cuts, "_BLOCK_SIZE", block_size)
        assert arrays(slpviz.compress(TEXTS[name], "quick")) == expected


def test_compiled_and_interpreted_loops_make_the_same_grammar(monkeypatch):
    monkeypatch.setattr(quick, "_MIN_LENGTH_FOR_PHRASES", 1)
    results = []
    for compile_from in (0, 10**9):
        monkeypatch.setattr(jit, "COMPILE_FROM", compile_from)
        results.append(
            [arrays(slpviz.compress(text, "quick")) for text in (PROSE[:900] * 9, TEXTS["genome"][:3000])]
        )
    assert results[0] == results[1]


def test_phrases_with_the_same_fingerprint_are_told_apart():
    # A Thue-Morse word and its complement have the same polynomial hash modulo 2^64, whatever the base.
    word = np.array([bin(k).count("1") % 2 for k in range(2048)], np.uint8)
    parse = dictionary.parse_at(np.concatenate([word, 1 - word, word]), np.arange(4, dtype=np.int32) * 2048)
    assert parse.numbers.tolist() == [0, 1, 0]


def test_ever_longer_prefixes_take_few_rounds():
    prefixes = np.concatenate([np.arange(length, dtype=np.int32) for length in range(1, 700)])
    reports = []
    with progress.listening(lambda activity, done: reports.append(done)):
        rounds.replace_pairs(prefixes, np.array([0, len(prefixes)]), first_rule=700, progress_range=(0, 1))
    assert 10 < len(set(reports)) < 100  # a fraction for each round


@pytest.mark.parametrize("period", [b"\0", b"a", b"ab", b"abcdefg"])
def test_a_long_run_leaves_a_small_dictionary(period):
    parse = quick._parse(np.frombuffer(period * 300_000, np.uint8))
    assert parse.dictionary_share < 0.01


def test_every_kind_of_symbol_and_records_in_a_long_text():
    words = PROSE.decode().split()
    rng = random.Random(3)
    integers = [rng.choice([0, 7, 2**31 - 1, 2**24]) for _ in range(70_000)]
    for text in (
        tuple(words * 2),
        tuple(integers),
        "漢字😀" + PROSE.decode(),
        reference.fibonacci(26).expand(),
    ):
        assert slpviz.compress(text, "quick").expand() == text
    records = {f"genome {k}": TEXTS["genome"][k : 9000 + k].decode() for k in range(20)}
    ours, repairs = (slpviz.compress(records, algorithm) for algorithm in ("quick", "repair"))
    assert ours.record_names == tuple(records)
    assert dict(slpviz.count(ours, 12)) == dict(slpviz.count(repairs, 12))


def test_progress_only_rises():
    fractions = []
    with progress.listening(
        lambda activity, done: fractions.append(done) if activity == "compressing" else None
    ):
        slpviz.compress(TEXTS["genome"], "quick")
    known = [fraction for fraction in fractions if fraction is not None]
    assert known
    assert all(before <= after for before, after in itertools.pairwise(known))

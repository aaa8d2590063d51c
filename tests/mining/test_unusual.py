"""`unusual` finds what was planted, and nothing in a uniform text."""

import csv
import io
import itertools
import json
import random
import string

import pytest
from hypothesis import given
from hypothesis import strategies as st

import slpviz
from slpviz.compressors import COMPRESSORS
from slpviz.mining.unusual import listing
from slpviz.support import jit
from tests.mining import planted

_SEEDS = range(3)


@pytest.fixture(autouse=True)
def _compiled(monkeypatch):
    monkeypatch.setattr(jit, "COMPILE_FROM", 0)


def _unusual(text, top=20, **options):
    return slpviz.unusual(slpviz.compress(text, "lz78", **options), top)


def _short_log():
    return planted.PLANTED["trace in a short log"](random.Random(0))[0]


@pytest.mark.parametrize("name", planted.UNIFORM)
def test_a_uniform_text_has_nothing_unusual(name):
    for seed in _SEEDS:
        assert _unusual(planted.UNIFORM[name](random.Random(seed))) == []


@pytest.mark.parametrize("name", planted.PLANTED)
def test_a_plant_is_in_the_top_three_and_is_fitted_closely(name):
    for seed in _SEEDS:
        text, offset, length = planted.PLANTED[name](random.Random(seed))
        assert max((planted.fit(found, offset, length) for found in _unusual(text, 3)), default=0) > 0.8


@pytest.mark.parametrize("length", [300, 2_000, 20_000])
@pytest.mark.parametrize(
    "alphabet", [string.ascii_lowercase + " \n", string.ascii_letters + string.digits + " \n"]
)
def test_random_words_in_random_lines_are_no_log(alphabet, length):
    for seed in range(100, 105):
        assert _unusual(planted.letters(random.Random(seed), length, alphabet)) == []


@pytest.mark.parametrize("is_replaced", [False, True])
@pytest.mark.parametrize("as_records", [False, True])
@pytest.mark.parametrize(
    ("count", "length", "rate"), [(3, 2_000, 0.01), (10, 8_000, 0.001), (300, 600, 0.01)]
)
def test_25_foreign_bases_outrank_all_point_mutations(count, length, rate, as_records, is_replaced):
    rng = random.Random(count)
    genomes = planted.genomes(rng, count, length, rate).split()
    genomes[1] = genomes[1][:400] + planted.letters(rng, 25) + genomes[1][425 if is_replaced else 400 :]
    [found] = _unusual(
        {f"g{k}": each for k, each in enumerate(genomes)} if as_records else "".join(genomes), 1
    )
    assert planted.fit(found, length + as_records + 400, 25) > 0.5


@pytest.mark.parametrize("as_bytes", [False, True])
@pytest.mark.parametrize(
    "plant",
    [
        "Cuando llegamos al pueblo ya era de noche y no quedaba nadie. ",
        "qzv kjwx pfh ygb wuqk zzrj xoc vbnm tkq jhw oxpl mwz ufy gkd. ",
        "for (i = 0; i < n; i++) { sum += v[i] * w[i]; } *p = q->len; ",
    ],
)
def test_a_short_foreign_passage_outranks_capitals_and_layout(plant, as_bytes):
    paragraphs = planted.prose()
    for at in (3, 10, 17):
        paragraphs[at] = paragraphs[at].upper()
        paragraphs[at + 5] += f"{'-' * 70}\n{' ' * 30}Notes\n{'=' * 70}\n"
    head = "".join(paragraphs[:25])
    text = head + plant + "".join(paragraphs[25:])
    first, *others = _unusual(text.encode() if as_bytes else text)
    assert planted.fit(first, len(head), len(plant)) > 0.5
    assert any(stretch.text.isupper() for stretch in others)


def test_a_short_doubling_of_the_frequency_is_found_in_a_noisy_wave():
    for seed in _SEEDS:
        rng = random.Random(seed)
        wave = planted.wave_in_letters(rng, 2_000, 50, 60)
        [found] = _unusual(wave[:600] + planted.wave_in_letters(rng, 50, 25, 60) + wave[600:])
        assert planted.fit(found, 600, 50) > 0.5


def test_a_log_gives_whole_lines_with_their_number():
    text = _short_log()
    [found] = _unusual(text)
    assert found.text == planted.STACK_TRACE.rstrip("\n")
    assert text.splitlines()[found.line - 1].startswith("Traceback")
    assert _unusual(text.replace("\n", "\r\n"))[0].text == found.text.replace("\n", "\r\n")


@pytest.mark.parametrize("at", [0, 100])
def test_a_plant_may_begin_or_end_the_text(at):
    lines = planted.log_lines(random.Random(0), 100)
    lines.insert(at, planted.ODD_LINE)
    assert [found.text for found in _unusual("".join(lines).strip())] == [planted.ODD_LINE.strip()]


def test_a_second_copy_is_left_out_and_another_plant_is_not():
    lines = planted.log_lines(random.Random(0), 600)
    lines[100] = lines[500] = planted.STACK_TRACE
    lines[300] = planted.ODD_LINE
    assert [found.text for found in _unusual("".join(lines))] == [lines[100].strip(), lines[300].strip()]
    assert len(_unusual("".join(lines), top=1)) == 1


def test_one_changed_symbol_in_an_exact_period_is_found():
    [found] = _unusual("abcde" * 900 + "abdde" + "abcde" * 700)
    assert (found.position, found.text) == (4503, "d")


def test_every_compressor_and_the_interpreter_agree(monkeypatch):
    text = _short_log()
    expected = _unusual(text)
    monkeypatch.setattr(jit, "COMPILE_FROM", 10**9)
    for algorithm in COMPRESSORS:
        assert slpviz.unusual(slpviz.compress(text, algorithm)) == expected != []


def test_bytes_and_words_are_searched_too():
    text = _short_log()
    assert _unusual(text.encode())[0].text == planted.STACK_TRACE.strip().encode()
    words = (
        "all is well " * 300 + "the roof is on fire , send help now please " + "all is well " * 300
    ).split()
    [found] = _unusual(words)
    assert ("roof" in found.text, found.line) == (True, None)


def test_bytes_are_not_cut_inside_a_character():
    text = "日本語の文章です" * 300 + "まったく違う言葉がここに現れる" + "日本語の文章です" * 300
    assert "違う言葉" in _unusual(text.encode())[0].text.decode()


def test_a_stretch_is_cut_at_the_end_of_a_record():
    rng = random.Random(0)
    genomes = dict.fromkeys("abcdefgh", planted.letters(rng, 2_000))
    genomes["c"] += planted.letters(rng, 150)
    genomes["d"] = planted.letters(rng, 150) + genomes["d"]
    slp = slpviz.compress(genomes)
    found = slpviz.unusual(slp)
    assert [slp.locate(stretch.position)[0] for stretch in found] == ["c", "d"]
    assert all("\n" not in stretch.text and abs(stretch.length - 150) < 10 for stretch in found)


_PIECES = st.tuples(st.text("ab1 \n\réZ", max_size=30), st.sampled_from([1, 1, 40, 300]))


@given(st.lists(_PIECES, max_size=8), st.sampled_from([None, "lines"]))
def test_stretches_are_ranked_disjoint_and_inside_the_text(pieces, records):
    slp = slpviz.compress("".join(piece * times for piece, times in pieces), "lz78", records=records)
    found = slpviz.unusual(slp)
    assert all(first.score >= second.score >= 1 for first, second in itertools.pairwise(found))
    spans = sorted((stretch.position, stretch.position + stretch.length) for stretch in found)
    assert all(first[1] <= second[0] for first, second in itertools.pairwise(spans))
    for stretch in found:
        assert len(stretch.text) == stretch.length > 0
        assert not (records and "\n" in stretch.text)


def test_a_vast_text_is_searched_in_its_grammar():
    assert slpviz.unusual(slpviz.sample("huge")) == []
    slp = slpviz.parse("S -> A x y z A; A -> B^10^30; B -> a b")
    [found] = slpviz.unusual(slp)
    assert (found.position, found.text) == (2 * 10**30 + 1, "xyz")
    assert json.loads(b"".join(listing.as_json(slp, [found])))["stretches"][0]["position"] == found.position


@pytest.mark.parametrize("top", [-1, 1.5, "3"])
def test_a_bad_top_is_refused(top):
    with pytest.raises(slpviz.SlpError, match="top"):
        slpviz.unusual(slpviz.sample("paper"), top)


def test_the_limit_on_memory_is_kept(monkeypatch):
    slp = slpviz.parse("S -> a^1000000")
    monkeypatch.setenv("SLPVIZ_MAX_MEMORY_BYTES", "1000000")
    with pytest.raises(slpviz.SlpError, match="finding what is unusual needs about"):
        slpviz.unusual(slp)


def test_json_and_csv_hold_the_same_list():
    slp = slpviz.compress(_short_log().replace("Traceback", "=Traceback"), records="lines")
    found = slpviz.unusual(slp)
    entries = json.loads(b"".join(listing.as_json(slp, found)))["stretches"]
    rows = list(csv.DictReader(io.StringIO(b"".join(listing.as_csv(slp, found)).decode())))
    assert (
        list(entries[0])
        == list(rows[0])
        == ["position", "length", "line", "score", "text", "record", "offset"]
    )
    assert [entry["text"] for entry in entries] == [stretch.text for stretch in found]
    assert [int(row["line"]) for row in rows] == [stretch.line for stretch in found]
    assert rows[0]["text"].startswith("'=Traceback")

"""Records and canonical k-mers, against a window slid over each record."""

import json
import random
from collections import Counter

import numpy as np
import pytest

import slpviz
from slpviz.compressors import COMPRESSORS
from slpviz.counting import METHODS, by_hashes, methods
from slpviz.formats import texts
from slpviz.mining import text_access
from slpviz.support import jit

OPPOSITE = str.maketrans("ACGT", "TGCA")


def other_strand(gram):
    return gram[::-1].translate(OPPOSITE)


def slid(records, q, canonical=False, letters="ACGT"):
    """Each q-gram's count, and its leftmost position in the records with a symbol after each."""
    counts, firsts, begin = Counter(), {}, 1
    for record in records:
        for at in range(len(record) - q + 1):
            if set(gram := record[at : at + q]) <= set(letters):
                gram = min(gram, other_strand(gram)) if canonical else gram
                counts[gram] += 1
                firsts.setdefault(gram, begin + at)
        begin += len(record) + 1
    return {gram.encode(): (counts[gram], firsts[gram]) for gram in counts}


def random_reads(rng):
    genome = "".join(rng.choices(rng.choice(["AT", "ACGT", "ACGTACGTN"]), k=60))
    reads = [
        genome[at : at + rng.choice([0, 2, 9, 30])] for at in rng.choices(range(50), k=rng.randrange(1, 9))
    ]
    return [rng.choice([read, other_strand(read), read + other_strand(read)]) for read in reads]


def fasta(reads):
    return "".join(f">read {k}\n{read.lower() if k % 3 else read}\n" for k, read in enumerate(reads)).encode()


def found(counts):
    return {gram: (times, counts.position(gram)) for gram, times in counts.items()}


@pytest.mark.parametrize("compile_from", [0, jit.COMPILE_FROM], ids=["compiled", "interpreted"])
@pytest.mark.parametrize("canonical", [False, True])
def test_every_method_plain_and_saved(canonical, compile_from, monkeypatch, tmp_path):
    monkeypatch.setattr(jit, "COMPILE_FROM", compile_from)
    for seed in range(36):
        reads = random_reads(rng := random.Random(seed))
        made = slpviz.compress(fasta(reads), list(COMPRESSORS)[seed % 6], symbols="dna")
        slp = slpviz.load(slpviz.save(made, tmp_path / ("g.slp", "g.json")[seed % 2])[0])
        assert slp.record_names == tuple(f"read {k}" for k in range(len(reads)))
        for q in (1, 2, 4, rng.randrange(3, 32), 1000):
            expected = slid(reads, q, canonical)
            assert (
                found(methods.count_plain(texts.read_text(fasta(reads), "x", "dna"), q, canonical))
                == expected
            )
            for method in METHODS:
                counts = slpviz.count(slp, q, method, canonical=canonical)
                assert found(counts) == expected, (seed, q, method)
                assert counts.total == sum(times for times, _ in expected.values())
            for gram in list(expected)[:2]:
                assert slpviz.count_gram(slp, gram.lower(), canonical=canonical) == expected[gram][0]
                assert sum(counts.contributions(gram).values()) == expected[gram][0]


def test_hashes_that_collide_on_both_strands(monkeypatch):
    monkeypatch.setattr(by_hashes, "random_base", lambda: 1)
    reads = ["".join(random.Random(k).choices("ACGT", k=size)) for k, size in enumerate((20, 3000, 500))]
    for some in (reads[:1], [*reads, other_strand(reads[2])]):
        slp = slpviz.compress(fasta(some), symbols="dna")
        assert found(slpviz.count(slp, 12, "hash", canonical=True)) == slid(some, 12, True)


def test_any_grammar_of_dna_has_canonical_counts():
    counts = slpviz.count(slpviz.parse('S -> A^10^30\nA -> "ttN"'), 2, canonical=True)
    assert (dict(counts), counts["TT"]) == ({"AA": 10**30}, 10**30)
    for text in ("abaab", ">x\nACGT", ["ACGT"], "ACGT漢", [65, 67]):
        with pytest.raises(slpviz.SlpError, match="only DNA has canonical k-mers"):
            slpviz.count(slpviz.compress(text), 2, canonical=True)


@pytest.mark.parametrize("is_vast", [False, True])
def test_find_and_repeats_stay_inside_records(is_vast, monkeypatch):
    if is_vast:
        monkeypatch.setattr("slpviz.mining.repeats.choose_text_access", text_access.VastText)
    for seed in range(40):
        reads = random_reads(random.Random(seed)) * 2
        slp = slpviz.compress(fasta(reads), symbols="dna")
        text = slp.expand().decode()
        assert not list(slpviz.find(slp, "A\n")) and not list(slpviz.find(slp, "N"))
        for position in slpviz.find(slp, "ta"):
            name, offset = slp.locate(position)
            assert reads[int(name.split()[1])][offset - 1 :].startswith("TA")
        listed = slpviz.repeats(slp, min_length=3, sort="length")
        for repeat in listed:
            assert (repeat.count, repeat.position) == slid(reads, repeat.length)[repeat.text]
        if not is_vast and "N" not in text and not any(repeat.period for repeat in listed):
            assert max((repeat.length for repeat in listed), default=2) == max(2, *map(len, reads))


def test_lines_with_any_ends_and_records_past_counting():
    slp = slpviz.compress("ab ab\r\n\nba\nab", records="lines")
    assert dict(slpviz.count(slp, 2)) == {"ab": 3, "b ": 1, " a": 1, "ba": 1}
    assert (slp.expand(), slp.locate(10)) == ("ab ab\r\n\nba\nab", (3, 2))
    vast = slpviz.parse('%slpviz 2\n%records 10\nS -> L^10^30\nL -> "abc\\n"')
    assert (dict(slpviz.count(vast, 3)), vast.locate(4 * 10**29 + 2)) == ({"abc": 10**30}, (10**29 + 1, 2))


@pytest.mark.parametrize("algorithm", COMPRESSORS)
def test_words_and_integers(algorithm, tmp_path):
    rng = random.Random(algorithm)
    for letters in (
        [0, 7, 2**32 - 1],
        [rng.randrange(2**32) for _ in range(300)],
        ["a", "to be", "\n", 'é"\\'],
    ):
        records = [rng.choices(letters, k=rng.choice([0, 1, 400])) * 2 for _ in range(5)] + [letters]
        expected = Counter(tuple(each[at : at + 3]) for each in records for at in range(len(each) - 2))
        assert slpviz.compress(records[-1] * 3, algorithm).expand() == tuple(records[-1] * 3)
        for suffix in ("slp", "json"):
            named = slpviz.compress({f'"r\n{k}': each for k, each in enumerate(records)}, algorithm)
            slp = slpviz.load(slpviz.save(named, tmp_path / f"g.{suffix}")[0])
            assert (dict(slpviz.count(slp, 3)), slp.locate(slp.length - 1)) == (
                expected,
                ('"r\n5', len(letters)),
            )
    assert slpviz.compress(np.array([9, 2**31], np.uint32), algorithm).expand() == (9, 2**31)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ([1, "a"], "item 2 is 'a'"),
        ([1, -1], "item 2 is -1"),
        ([2**32], "0 to 2"),
        (["a", ""], "empty word"),
        ([1.5], "item 1"),
        ({1}, "not a set"),
    ],
)
def test_what_is_no_text_is_said(text, said):
    with pytest.raises(slpviz.SlpError, match=said):
        slpviz.compress(text)


def test_a_plain_file_gives_what_its_grammar_gives(run, tmp_path):
    (tmp_path / "r.fa").write_bytes(fasta(["ACGTAC", "", "GTACNAC"]).replace(b"read 2", b"=1+1"))
    assert (
        b"1 letter other than A, C, G and T"
        in run("compress", "r.fa", "--symbols", "dna", "-o", "r.slp").stderr
    )
    for options in (
        ["-q", 3],
        ["-q", 3, "--csv", "--canonical"],
        ["-q", 2, "--json", "--method", "trie"],
        ["--gram", "gt", "--gram", "TT", "--json"],
    ):
        plain = run("count", "r.fa", "--symbols", "dna", *options).stdout
        assert plain == run("count", "r.slp", *options).stdout != b""
    assert json.loads(plain) == {
        "q": 2,
        "total": 9,
        "distinct": None,
        "grams": [
            {"gram": "GT", "count": 2, "position": 3, "record": "read 0", "offset": 3},
            {"gram": "TT", "count": 0, "position": None, "record": None, "offset": None},
        ],
    }
    assert run("find", "r.slp", "GTA").stdout == b"3\tread 0\t3\n9\t=1+1\t1\n"
    assert run("count", "r.slp", "--gram", "CN", "--csv").stdout.endswith(b'"CN",0,,,\n')
    assert run("check", "r.slp", "--against", "r.fa").returncode == 0
    assert run("compare", "r.slp", "--text", "r.fa").returncode == 0
    assert b"cannot hold records" in run("convert", "r.slp", "-o", "r.R").stderr
    detected, from_grammar = (run("count", name, "-q", 3, "--canonical") for name in ("r.fa", "r.slp"))
    assert (detected.returncode, detected.stdout) == (0, from_grammar.stdout)


def test_words_by_lines_from_the_command(run, tmp_path):
    (tmp_path / "t").write_text("to be\u00a0or\r\nnot to  be\n")
    options = ("--symbols", "words", "--records", "lines")
    assert run("count", "t", *options, "-q", 2, "--csv").stdout.splitlines()[1:] == [
        b'"to be",2,1,1,1',
        b'"be or",1,2,1,2',
        b'"not to",1,5,2,1',
    ]
    assert run("count", "t", *options, "--gram", "or not", "--gram", "no such").stdout == b"0\n0\n"
    run("compress", "t", *options, "-o", "t.slp")
    assert run("expand", "t.slp").stdout == b"to be or \nnot to be \n"
    assert (
        run("check", "t.slp", "--against", "t").returncode
        == run("compare", "t.slp", "--text", "t").returncode
        == 0
    )

import csv
import json
import random
import sys

import numpy as np
import pytest

import slpviz
from slpviz.compressors import COMPRESSORS
from slpviz.mining import text_access, vast_text
from slpviz.mining.ranking import SORTS
from slpviz.mining.repeats import repeats_with_caveat
from slpviz.mining.rotations import rotation_key
from slpviz.mining.suffixes import maximal_repeats
from tests import reference

CHORUS = "Row on, row on, row on, the river runs,\nAnd we are far from home.\n"
SONG = f"First we load the barge.\n{CHORUS}Then we mind the lock!\n{CHORUS}Last we sell the coal?\n{CHORUS}"


def assert_true_and_whole(text, found):
    for repeat in found:
        places = reference.find(text, repeat.text)
        assert (len(places), places[0], len(repeat.text)) == (repeat.count, repeat.position, repeat.length)
        assert len({text[max(0, at - 2) : at - 1] for at in places}) > 1
        assert len({text[at - 1 + repeat.length :][:1] for at in places}) > 1


def texts():
    for seed in range(40):
        rng = random.Random(seed)
        phrases = [
            "".join(rng.choices("abc", k=rng.randint(1, 12))) * rng.choice([1, 1, 1, 5]) for _ in range(5)
        ]
        yield "".join(rng.choices(phrases, k=rng.randint(2, 25)))


@pytest.mark.parametrize("algorithm", COMPRESSORS)
def test_each_repeat_has_its_true_count_and_cannot_be_extended(algorithm, monkeypatch):
    monkeypatch.setattr("slpviz.support.jit.COMPILE_FROM", 0)
    listed = 0
    for number, text in enumerate(texts()):
        sort, least = SORTS[number % 3], [None, 1, 7][number // 3 % 3]
        found = slpviz.repeats(slpviz.compress(text, algorithm), min_length=least, sort=sort)
        assert_true_and_whole(text, found)
        scores = [getattr(repeat, sort) for repeat in found]
        assert scores == sorted(scores, reverse=True)
        assert all(repeat.length >= (least or 2) for repeat in found)
        listed += len(found)
    assert listed > 40


def test_a_text_too_long_to_write_out_gets_true_repeats_too(both_ways, monkeypatch):
    monkeypatch.setattr(text_access, "_ALWAYS_EXPANDED_SYMBOLS", 0)
    monkeypatch.setattr(text_access, "_EXPANDED_SYMBOLS_PER_RULE", 0)
    monkeypatch.setattr(vast_text, "_ALWAYS_ALLOWED_TRIE_SYMBOLS", 300)
    monkeypatch.setattr(vast_text, "_TRIE_SYMBOLS_PER_RULE", 0)
    listed = 0
    for text in texts():
        assert_true_and_whole(text, found := slpviz.repeats(slpviz.compress(text), min_length=3))
        listed += len(found)
    assert listed > 40


def test_a_vast_text_says_what_is_left_out():
    slp = slpviz.parse('S -> A^10^30\nA -> B "," B "." C\nB -> "the same old story, told again"\nC -> x^10^9')
    found, caveat = repeats_with_caveat(slp, 20, None, "saved")
    assert [(repeat.text, repeat.count) for repeat in found if not repeat.period] == [
        ("the same old story, told again", 2 * 10**30)
    ]
    assert "are left out" in caveat


@pytest.mark.parametrize("algorithm", ["repair", "sequitur", "lz77"])
@pytest.mark.parametrize("letters", ["ACGT", "abcdefghijklmnopqrstuvwxyz "])
def test_planted_passages_come_out_whole_and_on_top(algorithm, letters):
    for seed in range(4):
        rng = random.Random(seed)

        def noise(size, rng=rng):
            return "".join(rng.choices(letters, k=size))

        planted = {noise(400): 3, noise(150): 5, noise(60): 9, noise(300): 2}
        pieces = [passage for passage, times in planted.items() for _ in range(times)]
        rng.shuffle(pieces)
        text = "".join(noise(rng.randint(500, 1500)) + piece for piece in pieces) + noise(99)
        found = slpviz.repeats(slpviz.compress(text, algorithm))
        for repeat, (passage, times) in zip(found, planted.items(), strict=False):
            assert (passage in repeat.text, repeat.count) == (True, times)
        assert len(found) >= 4
        assert all(repeat.length < 30 for repeat in found[4:])  # no near-copy of them follows


@pytest.mark.parametrize("sort", SORTS)
@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("x" + "a" * 3000 + "y", ("a" * 2999, 2)),
        ("x" + "ab" * 40 + "y" + "ba" * 900 + "z", ("ba" * 899, 2)),
        ("<" + "one long period, " * 50 + ">", ("one long period, ", 50)),
    ],
    ids=["a", "two runs", "long period"],
)
def test_a_periodic_run_is_one_entry(text, entry, sort):
    for algorithm in ("repair", "sequitur", "lz77"):
        assert [(r.text, r.count) for r in slpviz.repeats(slpviz.compress(text, algorithm), sort=sort)] == [
            entry
        ]


def test_a_songs_chorus_comes_first_in_full(run):
    first = slpviz.repeats(slpviz.compress(SONG))[0]
    assert (first.text.strip(), first.count) == (CHORUS.strip(), 3)
    rules = run("compress", "-", "-o", "-", stdin=SONG.encode()).stdout
    record = json.loads(run("repeats", "-", "--top", 1, "--json", stdin=rules).stdout)
    assert [(r["length"], r["count"], r["position"]) for r in record["repeats"]] == [(len(CHORUS) + 1, 3, 25)]
    assert (
        next(csv.DictReader(run("repeats", "-", "--csv", stdin=rules).stdout.decode().splitlines()))["saved"]
        == "134"
    )
    assert b"may miss a repeat" in run("repeats", "-", stdin=rules).stderr


def test_nothing_to_list_and_bad_arguments():
    assert slpviz.repeats(slpviz.compress("")) == slpviz.repeats(slpviz.compress("abcdefg")) == []
    for arguments in ({"sort": "size"}, {"top": -1}, {"min_length": 0}, {"top": 1.5}):
        with pytest.raises(slpviz.SlpError):
            slpviz.repeats(slpviz.sample("paper"), **arguments)


@pytest.mark.parametrize("algorithm", ["repair", "lz78"])
def test_a_long_run_does_not_crowd_out_the_rest(algorithm):
    found = slpviz.repeats(slpviz.compress("\0" * 10**6 + SONG, algorithm))
    assert [(repeat.length, repeat.count) for repeat in found[:2]] == [(10**6 - 1, 2), (len(CHORUS) + 1, 3)]


@pytest.mark.parametrize(
    ("rules", "entries"),
    [
        (
            'S -> "<" A^10^30 "hello"\nA -> "hello, to all the wide world; "',
            [("hello, to all the wide world; hello", 10**30)],
        ),
        ("S -> a^10^100", [("a" * 24, 10**100 - 23)]),
    ],
)
def test_a_vast_run_is_one_entry(rules, entries):
    assert [(repeat.text, repeat.count) for repeat in slpviz.repeats(slpviz.parse(rules))] == entries


def test_a_line_is_listed_and_not_the_run_inside_it():
    line = "na " * 16 + "Batman! "
    assert [repeat.text for repeat in slpviz.repeats(slpviz.compress(line * 2))] == [line]


def test_variants_of_one_verse_are_one_entry():
    text = "".join(
        f"{k} bottles of beer on the wall, take one down and pass it around, " for k in range(99, 0, -1)
    )
    assert (
        sum("take one down" in r.text for r in slpviz.repeats(slpviz.compress(text, "lzw"), sort="length"))
        == 1
    )


@pytest.mark.parametrize("sort", ["saved", "length"])
@pytest.mark.parametrize(("alone", "is_listed"), [(4, False), (5, True)])
def test_a_passage_is_left_out_once_a_third_of_it_is_listed(sort, alone, is_listed):
    """Two copies of the short passage lie inside the long one's. That is a third of 6 copies, but not of 7."""
    rng = random.Random(1)
    before, short, after = ("".join(rng.choices("abcdefghijklmnop", k=size)) for size in (400, 80, 400))
    long = before + short + after
    text = "".join(
        f"{mark}{passage}" for mark, passage in zip("1234567", [long] * 2 + [short] * alone, strict=False)
    )
    listed = [repeat.text for repeat in slpviz.repeats(slpviz.compress(text), sort=sort)]
    assert listed == ([long, short] if is_listed else [long])


def all_maximal_repeats(text, least):
    """By brute force, as (length, offsets). None covers a newline."""
    starts = {}
    for at in range(len(text)):
        for end in range(at + least, len(text) + 1):
            if "\n" not in text[at:end]:
                starts.setdefault(text[at:end], []).append(at)

    def differ(offsets):
        neighbors = [f"\n{text}\n"[at + 1] for at in offsets]
        return "\n" in neighbors or len(set(neighbors)) > 1

    found = [
        (len(passage), offsets)
        for passage, offsets in starts.items()
        if len(offsets) > 1
        and differ(at - 1 for at in offsets)
        and differ(at + len(passage) for at in offsets)
    ]
    return sorted(found, key=lambda repeat: (-repeat[0], -len(repeat[1]), repeat[1][0]))


def test_the_suffix_array_gives_every_maximal_repeat(both_ways):
    for seed in range(60):
        rng = random.Random(seed)
        text, least = (
            "".join(rng.choices(rng.choice(["ab", "aaab", "abc", "aabb\n"]), k=60)),
            rng.randint(1, 3),
        )
        values = np.array(list(text.encode()), np.uint8)
        found = maximal_repeats(values, np.flatnonzero(values == ord("\n")), least)
        listed = [(length, found.starts(k).tolist()) for k, length in enumerate(found.lengths.tolist())]
        assert listed == all_maximal_repeats(text, least)


def test_the_order_by_length_does_not_depend_on_the_compressor():
    for seed in range(3):
        rng = random.Random(seed)
        text = "".join(rng.choices("ACGT", k=6000))
        text += text[1000:1200] + "".join(rng.choices("ACGT", k=3000)) + text[4000:4040]
        lists = {
            tuple(
                (r.length, r.count, r.position)
                for r in slpviz.repeats(slpviz.compress(text, name), sort="length")
            )
            for name in COMPRESSORS
        }
        ((longest, second, *_),) = lists
        assert (200 <= longest[0] < 210, 40 <= second[0] < 50, longest[1], second[1]) == (True, True, 2, 2)


def test_the_caveat_says_whether_the_order_by_length_is_exact(monkeypatch):
    slp = slpviz.compress(SONG)
    exact, caveat = repeats_with_caveat(slp, 1, None, "length")
    assert "the text's longest repeats" in caveat
    monkeypatch.setattr(
        sys.modules[repeats_with_caveat.__module__], "_SORTING_BYTES_PER_BYTE", 10**15
    )  # it cannot fit
    from_rules, caveat = repeats_with_caveat(slp, 1, None, "length")
    assert (from_rules, "may miss a repeat" in caveat) == (exact, True)


def test_runs_whose_periods_are_anagrams_are_separate_entries():
    found = slpviz.repeats(slpviz.compress("<" + "abc" * 90 + "|" + "acb" * 60 + "|" + "bca" * 30 + ">"))
    assert [repeat.text for repeat in found] == ["abc" * 89, "acb" * 59]
    vast = slpviz.parse('S -> A^10^30 "|" B^10^30\nA -> "abc"\nB -> "acb"')
    assert {"abc" in repeat.text for repeat in slpviz.repeats(vast)} == {True, False}


def test_the_rotation_key_is_the_least_rotation(both_ways):
    for seed in range(300):
        rng = random.Random(seed)
        period = bytes(rng.choices(b"aab", k=rng.randint(1, 9)))
        least = min(period[at:] + period[:at] for at in range(len(period)))
        assert rotation_key(np.frombuffer(period, np.uint8)) == least

"""Searching in any case, against Python's own regular expressions."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import slpviz
from slpviz.mining.context import context_of
from slpviz.mining.not_found import alternatives
from slpviz.mining.places import Places
from slpviz.support import jit

# Each letter's forms are equally long in UTF-8. Those of р and of σ differ in their first byte too.
LETTERS = "aAéÉрРσςΣⰰⰀ𐐨𐐀 \n"


def by_regex(text, query):
    return [match.start() for match in re.finditer(f"(?={re.escape(query)})", text, re.IGNORECASE)]


def found(slp, query):
    return list(Places.of_query(slp, query, ignore_case=True))


@pytest.mark.parametrize("compile_from", [1, 10**9], ids=["in the text", "in the trie"])
@given(text=st.text(LETTERS, min_size=1, max_size=30), data=st.data())
def test_characters_and_bytes_agree_with_a_regular_expression(compile_from, text, data):
    start = data.draw(st.integers(0, len(text) - 1))
    query = text[start : start + data.draw(st.integers(1, 4))].swapcase()
    text = text + text.upper() + text
    offsets = by_regex(text, query)
    assert len(offsets) >= 3
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jit, "COMPILE_FROM", compile_from)
        assert found(slpviz.compress(text), query) == [offset + 1 for offset in offsets]
        in_bytes = [len(text[:offset].encode()) + 1 for offset in offsets]
        assert found(slpviz.compress(text.encode()), query) == in_bytes


@given(st.lists(st.sampled_from(["Maß", "MASS", "été", "Été", "x"]), min_size=1, max_size=20))
def test_words_agree_with_brute_force(words):
    folded = [word.casefold() for word in words]
    expected = [at + 1 for at in range(len(words)) if folded[at : at + 2] == ["mass", "été"]]
    assert found(slpviz.compress(" ".join(words), symbols="words"), "mass ÉTÉ") == expected


def test_a_letter_that_folds_to_two_moves_no_position():
    assert found(slpviz.compress("ßİẞ ab İx"), "AB") == [5]
    assert found(slpviz.compress("ßİẞ ab İx"), "ßi") == [1]


def test_bytes_that_are_no_utf8_match_exactly():
    slp = slpviz.compress("Éa éA".encode())
    assert (found(slp, "‹89›A"), found(slp, "‹A9›a")) == ([2], [6])


def test_a_vast_text_is_not_expanded():
    places = Places.of_query(slpviz.parse('S -> A^10^30\nA -> "Ab aB ab"'), "AB", ignore_case=True)
    assert (places.count, places.positions(places.count - 1, 1)) == (3 * 10**30, [8 * 10**30 - 1])


def test_no_match_crosses_records():
    slp = slpviz.compress({"x": "aB", "y": "Ab"})
    assert (found(slp, "ab"), found(slp, "b↵a")) == ([1, 4], [])


@pytest.mark.parametrize("width", range(4, 10))
def test_a_context_tears_no_character(width):
    slp = slpviz.compress(("漢" * 20 + "x" + "漢" * 20).encode())
    assert re.fullmatch("…漢+x漢+…", "".join(context_of(slp, 61, 1, width, width)))
    assert re.fullmatch("漢+…漢+", "".join(context_of(slp, 1, slp.length, width, width)))


@pytest.mark.parametrize(
    ("typed", "expected"),
    [(" disk  full ", ["disk full"]), ("GAT TACA", ["GATTACA"]), ("fulness", ["ful"]), ("zebra", [])],
)
def test_alternatives_to_a_failed_search(typed, expected):
    slp = slpviz.compress("disk full\nGATTACA\n")
    assert [each.typed for each in alternatives(slp, typed, ignore_case=True)] == expected

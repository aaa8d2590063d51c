"""Every reader gives an answer or an `SlpError`, whatever it is given."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slpviz.support.errors import SlpError
from tests.fuzz import fuzzer
from tests.fuzz.growth import Family
from tests.fuzz.readers import READERS
from tests.fuzz.seeds import PIECES, seeds

SOUND = seeds()
insertions = st.lists(st.sampled_from(PIECES) | st.binary(max_size=4), max_size=4).map(b"".join)


@st.composite
def damaged(draw, sound):
    data = draw(st.sampled_from(sound))
    for _ in range(draw(st.integers(1, 4))):
        at, removed = draw(st.integers(0, len(data))), draw(st.sampled_from([0, 1, 4, 20, len(data)]))
        data = data[:at] + draw(insertions) + data[at + removed :]
    return data


@pytest.mark.parametrize("reader", READERS)
@given(st.data())
def test_a_reader_answers_or_says_why_not(reader, data):
    given = data.draw(damaged(SOUND.get(reader, SOUND["detect"])) | st.binary(max_size=40))
    try:
        answer = READERS[reader](given)
    except SlpError as error:
        assert " " in str(error)
    else:
        assert answer is not None


def test_the_fuzzer_finds_a_crash(monkeypatch):
    monkeypatch.setitem(READERS, "number", lambda data: data.decode("ascii"))
    rounds = fuzzer.findings(random.Random(0), {"number": [b"1,000"]}, deadline=float("inf"))
    trouble, family = next(rounds)
    assert (trouble.startswith("UnicodeDecodeError"), family.beginning.isascii()) == (True, False)


def test_the_fuzzer_finds_memory_that_was_not_checked_for(monkeypatch):
    monkeypatch.setattr(fuzzer, "seconds_to_read", lambda reader, data: 0)
    monkeypatch.setitem(READERS, "bytes", lambda data: data * 100)
    assert "times the memory" in fuzzer.trouble_with(Family("bytes", b"", b"a"))

"""Records that have lines of their own, as files do, are named by record and line wherever a place is shown."""

import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import slpviz
from slpviz.compressors import compress_text
from slpviz.formats.file_sets import Member
from slpviz.formats.joining import read_files
from slpviz.grammar.lines import describe_place, line_numbers
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.summary import size_sentence
from slpviz.mining.words import bare_words
from slpviz.views import text_pane
from slpviz.views.map_range import parse_frame, range_field
from slpviz.views.uploads import unbundled
from tests.views.test_map_tab import tab, words

FILES = {"my notes.txt": "To be,\nor not\nto be\n", "empty": "", "<b>.txt": "that is\nthe question"}


@given(st.lists(st.text("a \n\r", max_size=9), min_size=1, max_size=4).filter(lambda texts: "\n" in texts[0]))
def test_lines_count_from_the_start_of_each_record(texts):
    slp = slpviz.compress({f"f{number}": text for number, text in enumerate(texts)})
    expected = [text[:offset].count("\n") + 1 for text in texts for offset in range(len(text) + 1)]
    assert line_numbers(slp, range(1, slp.length + 1)) == expected
    assert describe_place(slp, slp.length) == f"f{len(texts) - 1}, line {expected[-1]}"
    line_count = sum(len(text.removesuffix("\n").split("\n")) for text in texts if text)
    assert re.search(rf"\b{line_count} lines? \({sum(map(len, texts))} character", size_sentence(slp))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("To be,\nor not", "prose"),
        ("To be", "prose"),
        ("x = f(1)\n", "code"),
        ("MKVLA", "sequences"),
        ("GATTACA" * 9, "dna"),
    ],
)
def test_the_kind_of_a_collection_is_that_of_its_records(text, kind):
    assert text_kind(slpviz.compress({"a": text, "b": text})) == kind


def test_the_pane_numbers_each_files_lines_under_its_name():
    markup = tab(slpviz.compress(FILES))["reader"]["html"]
    assert re.findall('data-(?:name|line)="(.*?)"', markup) == [
        *["my notes.txt", "1", "2", "3", ""],
        *["empty", ""],
        *["&lt;b&gt;.txt", "1", "2"],
    ]
    assert words(markup) == "".join(f"{text}\n" for text in FILES.values())


@pytest.mark.parametrize("typed", ["my notes.txt:2-3", "my notes.txt, lines 2–3"])
def test_go_to_takes_a_file_and_its_lines(typed):
    slp = slpviz.compress(FILES)
    frame, warning = parse_frame(slp, typed)
    assert (slp.expand(frame.begin + 1, frame.size), warning) == ("or not\nto be\n", "")
    assert 'value="my notes.txt:2-3"' in range_field(slp, frame)
    assert "NAME:100-200" in parse_frame(slp, "line 2")[1]


def test_the_axis_counts_lines_in_each_file():
    markup = tab(slpviz.compress({"a": "one\n" * 25, "b": "two\n" * 25}))["map"]["svg"]
    assert re.findall(r">line (\d+)<", markup) == ["10", "20", "10", "20"]


def test_pairs_of_words_cross_lines_but_not_files():
    text, _ = bare_words(slpviz.compress({"a": "x\ny", "b": "z"}))
    assert text.alphabet.decode(text.symbols) == ("x", "y", "\n", "z", "\n")


def test_the_end_of_a_record_is_shown_as_a_word_that_can_be_typed():
    slp = slpviz.compress({"a": b"x\n", "b": b"\xc3\xa9"})
    values = slp.values(0, slp.length)
    assert slp.alphabet.show_decoded(values) == "x↵‹end›é‹end›"
    assert "'‹end›'" in map(slp.name, range(slp.rule_count))
    assert slp.alphabet.parse_symbols(slp.alphabet.show(values)).tolist() == values.tolist()


def test_binary_files_that_leave_no_byte_to_end_them_are_still_binary_data():
    files = [Member("a", bytes(range(256))), Member("b", b"\0\xff")]
    slp = compress_text(read_files(files, "bytes"), "repair")
    assert size_sentence(slp) == "This is 258 bytes of binary data in 2 records."
    assert (describe_place(slp, 259), slp.show_text(255, 3)) == ("b, offset 2", "ÿ‹end›‹00›")
    assert "\u0100" not in tab(slp)["reader"]["html"]


def test_the_ends_of_files_are_not_unusual_but_a_line_in_one_is():
    pick = random.Random(1)
    logs = {
        f"{day}.log": [f"09:{minute:02} job {pick.randrange(999)} finished\n" for minute in range(60)]
        for day in range(8)
    }

    def stretches():
        slp = slpviz.compress({name: "".join(lines) for name, lines in logs.items()})
        return [(slp.locate(found.position)[0], found.line, found.text) for found in slpviz.unusual(slp)]

    assert stretches() == []
    logs["5.log"][0] = "09:00 WARNING: no space left on /var\n"
    assert stretches() == [("5.log", 1, "09:00 WARNING: no space left on /var")]


@pytest.mark.parametrize(
    "rest", [b"", b"[]\n", b"7\n", b'[["a", 2]]\nx', b"[[1, 1]]\nx", b'[["a", 2], ["b", -1]]\nx']
)
def test_a_file_that_only_begins_like_a_bundle_stays_as_it_is(rest):
    assert unbundled("notes", b"%slpviz-bundle\n" + rest) == [("notes", b"%slpviz-bundle\n" + rest)]


def test_the_lead_in_to_a_place_stays_in_its_file():
    slp = slpviz.compress({"a": "one\ntwo\n", "b": "three\nfour\n"})
    assert text_pane.stretch_from(slp, 11, (0, slp.length), False, with_lead_in=True).begin == 9

"""The Map tab without a browser: its places, its captions and its text pane."""

import html
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import slpviz
from slpviz.mining.copies import Repeated
from slpviz.views import content
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.map_range import parse_frame, range_field
from slpviz.views.view import View
from slpviz.views.workspace import Workspace

CODE = "".join(f"x{number} = f({number * number})\n" for number in range(1, 301))
RECORDS = {"chr1 the first": "ACGT" * 5, "chr2": "GGGTTTAAAC" * 3, "7": "TTT"}


def tab(slp, **parameters):
    """The tab as it is for a plain file that was compressed into this grammar."""
    workspace = Workspace(
        fixed_grammar=LoadedGrammar("file", lambda: slp, [], "repair"), actions={"more": "1"}
    )
    return content.body(View({"stage": "map", **parameters}), workspace).data()


def words(markup):
    return html.unescape(re.sub("<.*?>", "", markup))


def random_letters(letters, size, seed=1):
    return "".join(random.Random(seed).choices(letters, k=size))


@pytest.mark.parametrize(
    ("typed", "first", "last"),
    [("lines 2-3", 2, 3), ("Line 120", 120, 179), ("line:299", 299, 300), ("line:line 7–8", 7, 8)],
)
def test_a_range_of_lines(typed, first, last):
    frame, warning = parse_frame(slpviz.compress(CODE), typed)
    assert (CODE[frame.begin : frame.end].splitlines(), warning) == (CODE.splitlines()[first - 1 : last], "")


@pytest.mark.parametrize(
    ("typed", "offsets"),
    [
        ("CHR1", (0, 21)),
        ("chr1 the first", (0, 21)),
        ("record 2", (21, 52)),
        ("chr2:4-6", (24, 27)),
        ("chr2, offset 30", (50, 52)),
        ("7", (6, 56)),  # a released link means a position
    ],
)
def test_a_range_in_records(typed, offsets):
    slp = slpviz.compress(RECORDS)
    frame, warning = parse_frame(slp, typed)
    assert ((frame.begin, frame.end), warning) == (offsets, "")
    shown = html.unescape(re.search('value="(.*?)"', range_field(slp, frame))[1])
    assert parse_frame(slp, shown)[0] == frame


@pytest.mark.parametrize("typed", ["line 301", "line:0", "record 1", "lines 9-8", "chr9", "line:"])
def test_a_bad_range_says_what_would_do(typed):
    frame, warning = parse_frame(slpviz.compress(CODE), typed)
    assert (frame.size, "a line from 1 to 300" in warning) == (len(CODE), True)


def test_lines_of_a_vast_text():
    shown = tab(slpviz.parse('S -> A^10^30\nA -> "x = f(1)\\n"'), range="line 10^25")
    assert shown["reader"]["begin"] == str(9 * (10**25 - 1))
    assert words(shown["reader"]["html"]).startswith("x = f(1)\nx = f(1)\n")


def test_code_has_its_lines_numbered_and_on_the_axis():
    shown = tab(slpviz.compress(CODE), select="text:x120 ")
    lines = re.findall(r'<div data-line="(\d+)">(.*?)</div>', shown["reader"]["html"], re.DOTALL)
    assert [(number, words(line)) for number, line in lines[:3]] == [
        (str(number), f"x{number} = f({number * number})\n") for number in (118, 119, 120)
    ]
    assert "line 100" in words(shown["map"]["svg"])


def test_proteins_are_grouped_under_their_names():
    fasta = f">P1 kinase\n{random_letters('ACDEFGHIKLMNPQRSTVWY', 45)}\n>P2\nMKVLAAGIVGLLLW\n"
    markup = tab(slpviz.compress(fasta, symbols="sequence"))["reader"]["html"]
    assert (re.findall('data-name="(.*?)"', markup), markup.count("<u ")) == (["P1 kinase", "P2"], 5)


@pytest.mark.parametrize("size", [300, 30_000])
def test_random_dna_is_not_drawn_as_repeating_until_it_is_written_twice(size):
    bases = random_letters("ACGT", size)
    once = tab(slpviz.compress({"a": bases, "b": random_letters("ACGT", size, seed=2)}))["map"]
    assert (set(once["bars"]), "Repeats: none" in words(once["svg"])) == ({1}, True)
    twice = tab(slpviz.compress({"a": bases, "b": bases}))["map"]
    assert 0.45 < sum(twice["bars"]) / len(twice["bars"]) < 0.55
    assert "Repeats: none" not in words(twice["svg"])


def test_the_papers_terms_appear_only_in_a_link_that_paints_dup():
    def has_terms(shown):
        return bool(re.search(r"\b(dup|trie|q-gram|vOcc)\b", words(shown["html"] + shown["map"]["svg"])))

    slp = slpviz.compress(CODE)
    assert (has_terms(tab(slp)), has_terms(tab(slp, paint="dup"))) == (False, True)


def test_a_released_search_stays_exact():
    slp = slpviz.compress("Row, row, ROW your boat")
    assert "1 of 1" in tab(slp, select="text:row")["html"]
    assert "3 of 3" in tab(slp, select="anycase:row", at="11")["html"]


@given(st.text("abc", min_size=1, max_size=60), st.data())
def test_the_densest_new_text_by_brute_force(text, data):
    repeated = Repeated(slpviz.compress(text), min_length=2)
    scores = (1 - 2 * repeated.sizes_between(list(range(len(text) + 1)))).tolist()
    begin = data.draw(st.integers(0, len(text) - 1))
    end = data.draw(st.integers(begin + 1, len(text)))
    best = max(sum(scores[low:high]) for low in range(begin, end) for high in range(low + 1, end + 1))
    found = repeated.densest_new_text(begin, end, max_overhang=0)
    assert (sum(scores[slice(*found)]) if found else -1) == best


@pytest.mark.parametrize("select", ["", "anycase:x13", "span:1-5"])
def test_go_to_marks_its_line_whatever_is_selected(select):
    data = tab(slpviz.compress(CODE), select=select, range="line:120", **{"from": "range"})
    pane = data["reader"]["html"]
    marked = "".join(re.findall(r'mark3">(.*?)</span>', pane, re.DOTALL))
    assert words(marked) == "x120 = f(14400)\n"
    assert 'data-line="119"' in pane


def test_the_places_found_can_be_downloaded_and_a_saved_map_invites_no_click():
    slp = slpviz.compress(CODE + CODE[-500:])
    workspace = Workspace(fixed_grammar=LoadedGrammar("file", lambda: slp, [], "repair"))
    panel = content.body(View({"stage": "map", "select": "anycase:X29 "}), workspace)
    [found] = panel.downloads["The places found"]
    position = CODE.index("x29 ") + 1
    assert found.make().decode().splitlines()[1:] == [f'{position},"line 29","","x29 ","\'= f(841)"']
    saved = panel.downloads["Map of the text"][0].make().decode()
    assert ("Click" in panel.map["svg"], "Click" in saved) == (True, False)

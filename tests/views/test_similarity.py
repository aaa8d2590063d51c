"""The Similarity tab without a browser: its sentences, where its buttons lead, and names that look like markup."""

import html
import json
import random
import re

import pytest

import slpviz
from slpviz.mining.profiles import Profiles
from slpviz.report import interactive, volumes
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.view import View
from slpviz.views.workspace import Workspace
from tests.report.unpacking import UnpackedPage
from tests.views.test_content import shown

EXAMPLE = {"example": "short-texts", "stage": "collection"}
FAMILIES = [
    {"apple-crumble.txt", "pancakes.txt", "pancakes-revised.txt"},
    {"monday.txt", "friday.txt", "sunday.txt"},
    {"heron.txt", "hedgehog.txt", "snail.txt"},
    {"lighthouse.txt", "waterfall.txt", "beacon-hill.txt"},
]
# Of their 2-grams, x and y share 2 of 4, x and z share 1 of 5, and y and z none.
THREE = {"x": "abcd", "y": "abce", "z": "cdfg"}


def holding(texts, **options):
    slp = slpviz.compress(texts, **options)
    return Workspace(fixed_grammar=LoadedGrammar("texts", lambda: slp, notices=[]))


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", markup)).split()).replace(" ,", ",")


def read(texts, **parameters):
    return words(shown({"stage": "collection", **parameters}, holding(texts))[0])


def buttons(page, style):
    """The text and the change of each button with this class."""
    found = re.findall(
        rf'<button class="[^"]*\b{style}\b[^"]*" data-set="([^"]*)"[^>]*>(.*?)</button>', page, re.S
    )
    return [(words(content), json.loads(html.unescape(change))) for change, content in found]


@pytest.mark.parametrize(
    ("texts", "sentence"),
    [
        (
            THREE,
            "Of these 3 records, the closest are x and y, at a distance of 0.5. "
            "Least like the rest is z, at 0.9 on average.",
        ),
        (THREE, "The measure is Jaccard distance on pieces of 2 characters. Of all"),
        (THREE | {"w": "abcd", "v": "cdfg"}, "are x and w, at a distance of 0 (tied with 1 other pair)."),
        (
            {"x": "ab", "y": "cd", "z": "ef"},
            "No two records are closer than any others: every distance is 1.",
        ),
        (
            THREE | {"tiny": "a"},
            "z, at 0.9 on average. 1 record is too short to have pieces of 2 characters, "
            "so its distances say nothing: tiny.",
        ),
        (THREE | dict.fromkeys("abcde", ""), "their distances say nothing: a, b, c and 2 more."),
        (dict.fromkeys("abcdef", "same"), "No group of records stands out."),
        ({letter: letter * 4 for letter in "abcdef"}, "No group of records stands out."),
        (dict.fromkeys("abc", "x"), "No record is long enough to have pieces of 2 characters."),
        ({"x": "abcd", "y": "abce"}, "The distance between x and y is 0.5. The measure is"),
        ({"x": "abcd", "y": "a"}, "y is too short to have pieces of 2 characters."),
    ],
)
def test_what_it_says(texts, sentence):
    assert sentence in read(texts, k="2")


@pytest.mark.parametrize(
    ("parameters", "sentence"),
    [
        ({"k": "0"}, "q must be at least 1"),
        ({"pair": "2-2"}, "This link's pair is not two different records from 1 to 3."),
        ({"pair": "1-4"}, "This link's pair is not two different records from 1 to 3."),
        ({"search": "w"}, "No record has “w” in its name."),
        ({"search": "Z"}, "Typical of z How often each phrase occurs in this record, and in the other 2."),
    ],
)
def test_a_bad_link_or_a_search_still_shows_the_heat_map(parameters, sentence):
    page = read(THREE, **parameters)
    assert sentence in page
    assert "Most alike" in page


def test_the_pages_q_is_not_that_of_the_distances():
    page, _ = shown({"example": "strains.fa", "stage": "collection", "q": "3"})
    assert "Mash distance on pieces of 21 bases of both strands, chosen for DNA." in words(page)
    assert "Raise q" not in page


def test_a_genome_stored_as_the_other_strand_has_no_typical_phrase():
    bases = "".join(random.Random(0).choices("ACGT", k=200))
    other_strand = bases[::-1].translate(str.maketrans("ACGT", "TGCA"))
    page, _ = shown({"stage": "collection"}, holding(f">a\n{bases}\n>b\n{other_strand}\n", symbols="dna"))
    assert "Typical of b (times here : in the other, on either strand) No phrase stands out." in words(page)


def test_a_changed_base_is_marked_in_its_phrase():
    bases = "".join(random.Random(0).choices("ACGT", k=200))
    fasta = f">a\n{bases[:100]}A{bases[101:]}\n>b\n{bases[:100]}C{bases[101:]}\n"
    page, _ = shown({"stage": "collection"}, holding(fasta, symbols="dna"))
    for base in "AC":
        assert f"…{bases[89:100]}<mark>{base}</mark>{bases[101:112]}…" in page


def test_a_phrase_that_is_typical_only_at_the_start_of_a_line_shows_that():
    texts = {
        "a": "Go on\nThe cat\nThe dog\nThe pig\nThe cow",
        "b": "See The cat, The dog, The hen and The cow.",
    }
    assert "↵The 4 0" in read(texts)


def test_records_with_nothing_to_mark_still_stand_side_by_side():
    long = "It began so. " + " ".join(f"w{letter}" for letter in "abcdefghij" * 40)
    page = read({"a": long, "b": "Gulls follow the boats home, " * 9})
    assert "look unrelated" in page and "It began so. wa wb" in page and "154 words more" in page
    assert page.endswith("Gulls follow the boats home,")
    assert read({"a": "", "b": ""}).endswith("are both empty. a b")


def test_a_branch_says_how_much_of_the_text_it_is():
    texts = {"a": "abcde" * 4, "b": "vwxyz" * 4, "c": "vwxyz" * 4, "d": "vwxyz" * 4}
    assert "this group being 25.0% of all the text" in read(texts, search="a")


def test_the_axes_leave_out_what_all_names_share():
    _, panel = shown({"stage": "collection"}, holding({f"essay_final_{name}": THREE[name] for name in THREE}))
    assert set(re.findall("<bdi>(.*?)</bdi>", panel.heat_map["html"])) == {"…x", "…y", "…z"}
    assert "essay_final_x" in panel.heat_map["names"]


def test_only_a_collection_has_the_tab():
    assert "Similarity" in read({"x": "ab", "y": "cd"}, stage="map")
    assert "Similarity" not in read({"x": "ab"})
    assert "Similarity" not in read("ab\ncd\n")


def test_too_many_records_are_refused_before_any_work(monkeypatch):
    monkeypatch.setenv("SLPVIZ_MAX_RECORDS", "2")
    monkeypatch.setattr(Profiles, "__init__", None)
    assert "this text has 3 records; the limit is 2 records." in read(THREE)


def test_the_example_has_four_families_whose_phrases_lead_into_them():
    workspace = Workspace()
    page, _ = shown(EXAMPLE, workspace)
    slp = workspace.loaded(View(EXAMPLE)).slp()
    assert "the closest are pancakes-revised.txt and pancakes.txt" in words(page)
    families = []
    for card, change in buttons(page, "group"):
        families.append(set(re.findall(r"[\w-]+\.txt", card)))
        branch = View(EXAMPLE).changed(change)
        text, to_map = buttons(shown(branch, workspace)[0], "phrase")[0]
        first, last = map(int, to_map["select"].removeprefix("span:").split("-"))
        phrase = slp.expand()[first - 1 : last]
        here, others = map(int, text.split()[-2:])
        assert slp.locate(first)[0] in families[-1]
        assert text.startswith(" ".join(phrase.split()))
        assert here > others
        assert here + others == slp.expand().count(phrase)
        on_map = View(branch).changed(to_map)
        [(_, back)] = buttons(shown(on_map, workspace)[0], "way-back")
        assert View(on_map).changed(back) == branch
    assert sorted(families, key=min) == sorted(FAMILIES, key=min)


def test_the_main_groups_are_the_families_and_not_the_two_halves():
    # Each family has half of its letters in common with one other.
    families = [
        "abcdefgh" + "ABCDEFGH",
        "abcdefgh" + "IJKLMNOP",
        "ijklmnop" + "QRSTUVWX",
        "ijklmnop" + "01234567",
    ]
    texts = {f"{family[-1]}{number}": family + "qrstu"[number] for family in families for number in range(5)}
    page, _ = shown({"stage": "collection", "k": "1"}, holding(texts))
    assert [card.partition(",")[0] for card, _ in buttons(page, "group")] == ["5 records"] * 4


def test_zooming_in_goes_on_inside_a_selected_branch():
    workspace = holding({f"r{number}": f"{number % 2}" * 40 + f"{number:03}" for number in range(200)})
    page, panel = shown({"stage": "collection", "branch": "1-100", "zoom": "1-100"}, workspace)
    assert len(panel.heat_map["names"]) == 100
    assert '{"zoom":"38-62"}" data-keys="+ =">Zoom in<' in html.unescape(page)


def test_a_click_measures_nothing_again(monkeypatch):
    workspace = Workspace()
    assert shown(EXAMPLE, workspace)[1].has_more  # the heat map does not wait for the phrases
    workspace.actions = {"more": "1"}
    assert "old tortoise" in shown(EXAMPLE, workspace)[0]
    workspace.actions = {}
    monkeypatch.setattr(Profiles, "__init__", None)
    monkeypatch.setattr(Profiles, "distances", None)
    for click in ({"branch": "1-3"}, {"zoom": "4-9"}, {"pair": "1-2"}, {"q": "7"}):
        assert not shown(EXAMPLE | click, workspace)[1].has_more


def test_names_stay_text_and_can_be_told_apart():
    headers = ["<img src=x>", "<img src=x>", "", '"><img \x1b\u202e', "=1+1"]
    fasta = "".join(f">{header}\n{'GATTACA' * 9}{'C' * number}\n" for number, header in enumerate(headers))
    workspace = holding(fasta, symbols="dna")
    for click in ({"branch": "1-1"}, {"pair": "1-4"}, {"search": "<img"}, {}):
        # It refuses any "<img".
        _, panel = shown({"stage": "collection", **click}, workspace, thoroughly=True)
    assert set(panel.heat_map["names"]) == {
        *("<img src=x> (record 1)", "<img src=x> (record 2)", "record 3", '"><img ‹1B›‹202E›', "=1+1")
    }
    assert b"<img" not in panel.downloads["The heat map"][0].make()


def test_lines_are_named_by_their_beginnings():
    _, panel = shown({"stage": "collection"}, holding("to be\n\n" + "x" * 50, records="lines"))
    assert sorted(panel.heat_map["names"]) == ["1: to be", "2: (empty)", f"3: {'x' * 32}…"]


def test_the_lesson_ends_with_a_link_to_the_example():
    page, _ = shown({"sample": "paper", "page": "learn", "lesson": "yours"})
    change = re.search(r'data-set="([^"]*)">Leave the lesson, and see twelve', page)[1]
    assert (
        View({"sample": "paper", "page": "learn", "lesson": "yours"}).changed(
            json.loads(html.unescape(change))
        )
        == EXAMPLE
    )


def test_the_notebook_widget_sends_the_heat_map():
    explorer = slpviz.explore(slpviz.compress(THREE))
    explorer.view = {"stage": "collection"}
    assert sorted(json.loads(json.dumps(explorer._shown))["panels"][1]["heatMap"]["names"]) == ["x", "y", "z"]


def test_the_offline_page_holds_each_click_once_for_every_q(monkeypatch):
    monkeypatch.setattr(volumes, "_MAX_VIEWS_BY_MAX_RULES", {1000: 200})
    monkeypatch.setattr(volumes.tour, "lesson", lambda loaded, q, more_seeds: [])
    page = UnpackedPage(interactive("three", slpviz.compress(THREE), 3).html)
    held = [address for address, _, _ in page.rows() if address.get("stage") == "collection"]
    assert not any("q" in address for address in held)
    assert {"1-2", "2-1", "1-3", "3-1", "2-3", "3-2"} <= {address.get("pair") for address in held}
    assert {"1-1", "2-2", "3-3"} <= {address.get("branch") for address in held}
    assert any(address.get("branch") and address.get("select") for address, _, _ in page.rows())

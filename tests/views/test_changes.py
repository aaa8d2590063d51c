"""Two texts side by side: as records of a collection, and on the Compare page."""

import html
import json
import re
from dataclasses import replace

import pytest

import slpviz
from slpviz.analysis.selection import Selection
from slpviz.grammar import to_slp
from slpviz.grammar.records import Records
from slpviz.support.markup import joined
from slpviz.views import record_pair
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.panel import Request
from slpviz.views.view import View, pack_text
from slpviz.views.workspace import Workspace
from tests.mining.test_changes import bases, paragraphs, program, wrapped
from tests.views.test_content import shown
from tests.views.test_names import press, words

OLD, NEW = "It was the best of times,\nit was <b>.\n", "It was the worst of times,\nit was <b>.\n"


def pair(slp, left=0, right=1, **parameters):
    loaded = LoadedGrammar("x", lambda: slp, [])
    request = Request(View(parameters), Workspace(), loaded, 3, Selection(loaded.analysis(3)))
    return joined(record_pair.show(request, left, right))


def marked(page, tag):
    rows = page.partition("side-by-side")[2]
    return [html.unescape(text) for text in re.findall(f"<{tag}>(.*?)</{tag}>", rows, re.DOTALL)]


def selected(page, slp):
    """Return the text that each button selects on the map."""
    changes = [json.loads(html.unescape(change)) for change in re.findall('data-set="(.*?)"', page)]
    spans = [map(int, change["select"][5:].split("-")) for change in changes if change.get("stage") == "map"]
    return [slp.expand(first, last - first + 1) for first, last in spans]


def test_a_change_is_marked_and_leads_to_its_place():
    slp = slpviz.compress({"other": "x\n", "<i>old": OLD, "new": NEW})
    page = pair(slp, 1, 2)
    assert (marked(page, "del"), marked(page, "ins")) == (["best"], ["worst"])
    assert selected(page, slp) == ["best", "worst"]
    assert ("<i>" in page, "was <b>" in page, "of <i>old and" in words(page)) == (False, False, True)


def test_the_pages_hold_every_change_once():
    old = program(60)
    new = [function.replace("g(x", f"g{number}(x") for number, function in enumerate(old)]
    slp = slpviz.compress({"a.py": "".join(old), "b.py": "".join(new)})
    pages = [pair(slp, rows=str(number)) for number in (1, 2, 99)]
    assert [name for page in pages[:2] for name in marked(page, "ins")] == [f"g{k}" for k in range(60)]
    assert ("Marked places 43–60 of 60" in pages[1], pages[2] == pages[1]) == (True, True)


def test_what_is_the_same_is_folded_and_a_lacking_base_is_a_dash():
    old = bases(1, 1000)
    slp = slpviz.compress(f">a\n{old}\n>b\n{old[:500]}NN{old[500:]}\n", symbols="dna")
    page = pair(slp)
    assert re.findall(r"… (\d+) bases more, the same in both", page) == ["488", "488"]
    assert (marked(page, "ins"), "<span>--</span>" in page) == (["NN"], True)


def test_records_that_are_no_versions_show_what_they_share():
    shared = paragraphs(1, 1)[0]
    texts = {"a": [*paragraphs(2, 9), shared], "b": [shared, *paragraphs(3, 9)], "c": paragraphs(4, 9)}
    slp = slpviz.compress({name: wrapped(parts) for name, parts in texts.items()})
    page = pair(slp)
    assert marked(page, "mark") == [" ".join(text.split()) for text in selected(page, slp)] == [shared] * 2
    assert words(pair(slp, 0, 2)).startswith("a and c look unrelated: they share no passage beyond chance.")


@pytest.mark.parametrize(
    ("lines", "sentence"),
    [
        ("a b\na b", "record 1 and record 2 are the same."),
        ("\nab\n", "record 1 is empty, and record 2 has 1 word."),
    ],
)
def test_equal_and_empty_records(lines, sentence):
    assert words(pair(slpviz.compress(lines, records="lines"))).startswith(sentence)


def test_a_vast_record_is_refused():
    slp = to_slp(replace(slpviz.parse('S -> "a\\n" (ab)^10^60 "\\n"').written, records=Records()))
    assert "The text of record 2 is too long to compare" in words(pair(slp))


@pytest.mark.parametrize("upload", [NEW.encode(), NEW.encode("utf-16"), f"S -> {json.dumps(NEW)}".encode()])
def test_compare_takes_a_second_text(upload):
    view = {"page": "compare", "text": pack_text(OLD)}
    workspace = Workspace()
    shown(view, workspace)
    workspace.compared_files = {"<img>": upload}
    page, _ = shown(view, workspace)
    assert (marked(page, "del"), marked(page, "ins"), "<img>" in page) == (["best"], ["worst"], False)
    assert "of Your text and" in words(page)


def test_places_in_bytes_do_not_lead_to_a_map_of_characters(tmp_path):
    slpviz.save(slpviz.compress(f"Café. {NEW}".encode()), tmp_path / "new.slp")
    view = {"page": "compare", "text": pack_text(f"Café. {OLD}")}
    workspace = Workspace()
    shown(view, workspace)
    workspace.compared_files = {"new.slp": (tmp_path / "new.slp").read_bytes()}
    page, _ = shown(view, workspace)
    assert (marked(page, "ins"), "on the map" in page) == (["worst"], False)


def test_compare_leads_from_a_collection_to_its_records():
    view = {
        "page": "compare",
        "text": pack_text("the best of times\nthe worst of times\n"),
        "records": "lines",
    }
    page, _ = shown(press(view, "See what changed between the two"))
    assert marked(page, "ins") == ["worst"]

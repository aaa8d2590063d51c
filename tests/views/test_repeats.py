"""The summary, the list of repeats and two copies side by side, as a visitor reads them."""

import html
import json
import random
import re

import pytest

from slpviz.analysis.selection import Selection
from slpviz.support import jit
from slpviz.support.markup import joined
from slpviz.views import content, summary
from slpviz.views.panel import Panel, Request
from slpviz.views.view import View, pack_text
from slpviz.views.workspace import Workspace

BLOCK = "        total = sum(prices) * rate\n        if total > limit:\n            raise TooDear(total)\n"


def functions(numbers):
    return "".join(f"class C{k}:\n    def f{k}():\n{' ' * 24}g{k * k}()\n\n" for k in numbers)


SOURCE = (
    functions(range(9))
    + BLOCK
    + functions(range(9, 30))
    + BLOCK
    + "x = 1\n"
    + BLOCK
    + "y = 2\n"
    + f"  {BLOCK}"
)
LOG = "".join(
    f"2026-01-05 10:{k // 60:02}:{k % 60:02} INFO request served in {k * k % 97} ms\n" for k in range(300)
)


def words(markup):
    spaced = re.sub(
        "</?(p|div|td|th|span)\\b[^>]*>",
        " ",
        re.sub('<span class="(apart|also-shared)">([^<]*)</span>', r"\2", markup),
    )
    return " ".join(html.unescape(re.sub("<[^>]*>", "", spaced)).split())


def repeats_tab(text, **parameters):
    return joined(
        content.body(View({"text": pack_text(text), "stage": "repeats", **parameters}), Workspace()).body
    )


def change_of(markup, label, number=0):
    changes = re.findall(f'data-set="([^"]*)"[^>]*>{label}<', markup)
    return {key: value for key, value in json.loads(html.unescape(changes[number])).items() if value}


def request_for(**parameters):
    view, workspace = View(parameters), Workspace()
    loaded = workspace.loaded(view)
    return Request(view, workspace, loaded, 3, Selection(loaded.analysis(3)))


def noise(letters, size):
    return "".join(random.Random(0).choices(letters, k=size))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a", "This text has 1 character. That is too short for anything to repeat."),
        ("a" * 50, "This text has 50 characters. All of it is the same character, “a”."),
        ("a" * 99 + "b", "Nearly all of it is the same character, “a”, so even long repeats can be chance."),
        ("abc", "This text has 3 characters. None of it is copied"),
        (
            noise("ACGT", 3000),
            "This DNA has 3,000 bases. None of it is copied from earlier in it, beyond the",
        ),
        (noise("ACGT", 500) * 2, "50% of it is copied from earlier in it"),
        (
            "how much wood would a woodchuck chuck",
            "The chief repeat, wood, occurs twice, first at position 9.",
        ),
        (SOURCE, "total = sum(prices) * rate if total… (3 lines), occurs 3 times, first at line 37."),
        (LOG, "This text has 300 lines"),
        ("<img src=x> and <img src=x>", "The chief repeat, <img src=x>, occurs twice"),
    ],
    ids=range(10),
)
def test_the_summary(text, expected):
    assert expected in words(joined(summary.for_map(request_for(text=pack_text(text)), Panel())))


def test_a_large_text_shows_its_size_first_and_the_rest_when_asked_again(monkeypatch):
    monkeypatch.setattr("slpviz.views.repeat_search._SLOW_LENGTH_FACTOR", 1 / jit.COMPILE_FROM)
    request, panel = request_for(sample="rhyme"), Panel()
    first = words(joined(summary.for_map(request, panel)))
    assert (first, panel.has_more) == (
        "This text has 15 words in 3 lines (69 characters). Looking for what repeats…",
        True,
    )
    request.workspace.actions = {"more": "1"}
    assert "<q>hot cross buns</q>, occurs 3 times" in joined(
        summary.for_map(request, Panel(), can_click=False)
    )


@pytest.mark.parametrize("letters", ["01", "ACGT"])
def test_repeats_of_chance_are_listed_only_when_asked_for(letters):
    text = noise(letters, 4000)
    page = repeats_tab(text)
    assert "<table" not in page
    asked = repeats_tab(text, shortest=change_of(page, "List chance repeats")["shortest"])
    assert "<table" in asked
    assert "Chance alone could explain all of these." in asked


def test_indentation_never_heads_the_list():
    assert "Copies total = sum(prices)" in words(repeats_tab(SOURCE))
    assert "␣␣" not in repeats_tab(SOURCE, whole="0")
    assert not re.search(r"\(\):\s+g<", repeats_tab(SOURCE, whole="0"))


def test_a_log_falls_back_to_parts_of_lines():
    assert "No whole line worth listing repeats, so these are parts of lines." in repeats_tab(LOG)
    twice = LOG + LOG.splitlines(keepends=True)[-1]
    assert "Few whole lines repeat" in repeats_tab(twice)
    assert "2 times 1 line" in words(repeats_tab(twice, whole="1"))


def test_two_copies_stand_side_by_side_and_step_through_the_rest():
    parameters = change_of(repeats_tab(SOURCE), "Side by side")
    page = repeats_tab(SOURCE, **parameters)
    # The fourth copy is indented further, so it is not the same whole lines.
    assert re.findall(r"Copy (\d) of 3‹› lines (\S+)", words(page)) == [("1", "37–39"), ("2", "124–126")]
    _legend, *marked = re.findall("<mark>(.*?)</mark>", page)
    assert list(map(html.unescape, marked)) == BLOCK.splitlines() * 2
    assert "126 raise TooDear(total) 127 x = 1" in words(page)
    stepped = repeats_tab(SOURCE, **parameters | change_of(page, "›", 1))
    assert "Copy 3 of 3‹› lines 128–130" in words(stepped)


@pytest.mark.parametrize("pair", ["x", "0-0", "9-9", "10^40-2"])
def test_any_pair_in_a_link_shows_two_copies(pair):
    view = View({"sample": "huge", "stage": "repeats", "select": "span:1-5000", "pair": pair})
    page = words(joined(content.body(view, Workspace()).body))
    assert page.count("characters more, the same in both") >= 2


def test_two_copies_are_shown_as_far_as_they_agree():
    more = noise("abcdefgh", 300)
    page = repeats_tab(f"1REPEAT{more}X 2REPEAT{more}Y 3REPEAT!", select="span:2-7", pair="1-2")
    for parting in "XY":
        assert (
            f'<mark>REPEAT</mark><span class="also-shared">{more}</span><span class="apart">{parting}' in page
        )

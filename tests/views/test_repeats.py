"""The summary, the list of repeats and two copies side by side, as a visitor reads them."""

import html
import json
import random
import re

import pytest

import slpviz
from slpviz.analysis.selection import Selection
from slpviz.support import jit
from slpviz.support.markup import joined
from slpviz.views import content, repeat_search, repeats, summary
from slpviz.views.loaded import LoadedGrammar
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
        re.sub('<span class="(same|around)">([^<]*)</span>', r"\2", markup),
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
        (noise("ACGT", 500) * 2, "50% of it counts as copied: it lies in passages of 16 or more bases that"),
        (noise("ACGT", 500), "Copies on the opposite strand (reverse complements) are not looked for."),
        (
            "how much wood would a woodchuck chuck",
            "The chief repeat, chuck, occurs twice, first at position 27.",
        ),
        (
            SOURCE,
            "3 lines, total = sum(prices) * rate if total…, of which there are 3 exact copies, the first at line 37.",
        ),
        (LOG, "This text has 300 lines"),
        ("<img src=x> and <img src=x>", "The chief repeat, <img src=x>, occurs twice"),
    ],
    ids=range(11),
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
    assert "These two match for 3 lines, with no difference." in words(page)
    assert "<mark>" not in page
    stepped = repeats_tab(SOURCE, **parameters | change_of(page, "›", 1))
    assert "Copy 3 of 3‹› lines 128–130" in words(stepped)


@pytest.mark.parametrize("pair", ["x", "0-0", "9-9", "10^40-2"])
def test_any_pair_in_a_link_shows_two_copies(pair):
    view = View({"sample": "huge", "stage": "repeats", "select": "span:1-5000", "pair": pair})
    page = words(joined(content.body(view, Workspace()).body))
    assert "characters more, the same in both" in page


def compared(first, second, seed):
    """Return the page that compares two versions of a passage, starting from a string that both have."""
    text = f"{first}{second}"
    start = text.index(seed) + 1
    return repeats_tab(text, select=f"span:{start}-{start + len(seed) - 1}", pair="1-2", whole="0")


def marked(page):
    _legend, *marks = re.findall("<mark>(.*?)</mark>", page)
    return list(map(html.unescape, marks))


STEPS = [f"    value_{k} = {noise('abcdefgh', 9 * k + 9)[-9:]}(usage, {k})\n" for k in range(30)]


@pytest.mark.parametrize("seed", [STEPS[0], STEPS[28]], ids=["forwards", "backwards"])
def test_code_is_followed_across_a_changed_word_and_an_inserted_line(seed):
    edited = [*STEPS[:8], STEPS[8].replace("usage", "usual"), *STEPS[9:20], "    value_x = 0\n", *STEPS[20:]]
    page = compared("".join(["import os\n", *STEPS, "class Other:\n"]), "".join([*edited, "pass\n"]), seed)
    assert "These two match for 30 lines, and differ in 2 places." in words(page)
    assert re.findall(r"lines (\d+–\d+)", words(page)) == ["2–31", "33–63"]
    assert marked(page) == ["usage", "usual", "    value_x = 0↵"]
    rows = [re.findall(r'line-number">(\d+)', row) for row in page.split("pair-row")]
    assert rows[rows.index(["53"]) - 1 :][:3] == [["21", "52"], ["53"], ["22", "54"]]


def test_prose_is_followed_across_changed_words():
    first = "As we were all told, it was the best of times, the age of wisdom, and the <b> epoch of belief. "
    page = compared(first, first.replace("best", "worst").replace("<b>", "<i>"), "age of wisdom")
    assert sorted(marked(page)) == ["b", "best", "i", "worst"]
    assert "<i>" not in page


def test_dna_is_followed_across_a_mutation_and_a_deletion():
    bases = noise("ACGT", 1500)
    gene = f"{bases[:200]}A{bases[200:400]}CTTTG{bases[400:600]}"
    mutant = f"{bases[:200]}C{bases[200:400]}CG{bases[400:600]}"
    page = compared(f"{bases[600:900]}A{gene}A{bases[900:1200]}C", f"{mutant}C{bases[1200:]}", bases[250:300])
    assert "These two match for 606 bases, and differ in 2 places." in words(page)
    assert marked(page) == ["A", "C", "TTT", "---"]


def with_runs(*runs):
    bases = noise("ACGT", 1000 * len(runs) + 1000)
    return "".join(f"{bases[1000 * k :][:998]}TT{run}TT" for k, run in enumerate(runs)) + bases[-1000:]


@pytest.mark.parametrize(
    ("text", "figures", "span"),
    [
        (with_runs("CAG" * 60), "CAG 60 times in a row (180 bases) at position 1,001.", "1001-1180"),
        (
            with_runs("CAG" * 30, "CAG" * 60),
            "CAG 60 times in a row (180 bases) at position 2,093, the longest of 2 such runs.",
            "2093-2272",
        ),
        (with_runs("GATTACACCGTAGGCTAAGCTTCAG" * 8), "8 times in a row (200 bases)", "1001-1200"),
        (LOG + "WARN retrying db\n" * 60, "60 times in a row (60 lines) at line 301.", None),
    ],
    ids=["one", "two", "long pattern", "lines"],
)
def test_a_run_is_told_and_selected_as_a_run(text, figures, span):
    sentence = joined(summary.for_map(request_for(text=pack_text(text)), Panel()))
    assert figures in words(sentence)
    assert f"span:{span or f'{len(LOG) + 1}-{len(text)}'}" in sentence
    first_row = repeats_tab(text).split("<tr")[2]
    assert "times in a row" in first_row
    assert "Side by side" not in first_row


def test_a_vast_run_is_measured_without_being_read():
    page = content.body(
        View({"grammar": pack_text("S -> x A^10^12 y\nA -> a b"), "stage": "repeats"}), Workspace()
    )
    assert "1,000,000,000,000 times in a row" in words(joined(page.body))


def test_repeats_in_prose_are_whole_words_with_true_counts():
    choose = random.Random(1).choices
    vocabulary = ["привет", "простой", "русском", "который", "человек", "вечером", "читает"]
    text = "\n".join(" ".join(choose(vocabulary, k=8)).capitalize() + "." for _ in range(200))
    found = repeat_search.listing(request_for(text=pack_text(text)), 10, None, "saved").repeats
    assert len(found) > 5
    for repeat in found:
        assert set(re.findall(r"\w+", repeat.text.lower())) <= set(vocabulary)
        assert repeat.count == len(re.findall(f"(?={re.escape(repeat.text)})", text))


def first_card(text):
    _, cards = repeats.list_for_map(request_for(text=pack_text(text)), Panel())
    return re.search('<span class="passage.*?</button>', joined(cards), re.DOTALL)[0]


def test_a_card_has_a_few_lines_of_code_without_indentation_but_a_whole_chorus():
    card = first_card("".join([*STEPS, "pass\n", *STEPS]))
    assert re.findall(r">( *value_\d+)", card) == ["value_0", "value_1", "value_2", "value_3"]
    chorus = (
        "Oh my darling\nOh my darling Clementine\nYou are lost\nand gone forever\nDreadful sorrow, Clementine"
    )
    assert chorus in first_card(f"In a cavern\n{chorus}\nLight she was\n{chorus}\nThe end")


@pytest.mark.parametrize("stage", ["repeats", "map"])
def test_a_sample_lists_its_repeats_even_if_chance_explains_them(stage):
    page = words(joined(content.body(View({"sample": "paper", "stage": stage}), Workspace()).body))
    assert "Chance alone could explain all of these." in page
    assert "abaab" in page
    assert "<table" not in repeats_tab(noise("ab", 13))


def test_a_sample_is_known_in_a_notebook_too():
    workspace = Workspace(fixed_grammar=LoadedGrammar("grammar", slpviz.sample, notices=[]))
    assert "<table" in joined(content.body(View({"stage": "repeats"}), workspace).body)


def test_a_log_opens_on_whole_words_that_keep_their_many_copies():
    rng = random.Random(1)
    lines = (
        f"{k} {rng.choice(['GET', 'POST'])} /api/orders/list 200 {rng.randrange(999)}ms\n" for k in range(300)
    )
    said = words(joined(summary.for_map(request_for(text=pack_text("".join(lines))), Panel())))
    assert "The chief repeat, /api/orders/list 200, occurs 300 times" in said


def test_a_date_is_not_the_chief_repeat_of_a_log():
    said = words(joined(summary.for_map(request_for(example="server.log"), Panel())))
    assert re.search("The chief repeat, [^,]*[A-Za-z]{3}", said)

"""The most common words of a plain text, which are counted without changing how the text is read."""

import re
from collections import Counter

import pytest

from slpviz.views.view import View, pack_text
from slpviz.views.workspace import Workspace
from tests.prose import TEXT
from tests.views.test_content import shown
from tests.views.test_inputs import click, words_of

VERSE = "The cat sat.\nOn the mat, the Cat\ndidn't sit; THE end.\n"


def rows_of(page):
    rows = re.findall("<tr.*?</tr>", page.split("<tbody>")[1])
    return [[words_of(cell) for cell in re.findall("<td.*?</td>", row)] for row in rows]


def test_case_and_punctuation_are_ignored_and_places_are_lines():
    workspace = Workspace()
    view = click("word pairs", {"text": pack_text(VERSE), "stage": "counts"}, workspace)
    assert rows_of(shown(view, workspace)[0])[0] == ["the cat", "2", "", "line 1"]
    page, _ = shown(view | {"q": "1", "search": "DIDN'T"}, workspace)
    assert rows_of(page) == [["didn't", "1", "", "line 3"]]


def test_the_text_is_still_read_as_characters_and_a_row_leads_to_its_place():
    workspace = Workspace()
    view = {"text": pack_text(VERSE), "stage": "counts", "words": "1", "q": "1"}
    on_map = click("didn't", view, workspace)
    assert workspace.loaded(View(on_map)).slp().expand() == VERSE
    marked = re.findall(r'mark3">(.*?)</span>', shown(on_map, workspace)[1].reader["html"], re.DOTALL)
    assert words_of("".join(marked)).startswith("didn't")


def test_the_counts_of_real_prose():
    workspace = Workspace()
    view = workspace.add_files({"manual.md": TEXT.encode()}) | {"stage": "counts", "words": "1", "q": "1"}
    expected = Counter(re.findall(r"\w+(?:['’]\w+)*", TEXT.lower())).most_common(5)
    rows = rows_of(shown(view, workspace)[0])[:5]
    assert [(word, int(count.replace(",", ""))) for word, count, *_ in rows] == expected


@pytest.mark.parametrize("text", ["", "?! …", "one", "a b\n\nc"])
@pytest.mark.parametrize("records", ["", "lines"])
def test_a_text_with_few_words_or_none(text, records):
    view = {"text": pack_text(text), "records": records, "stage": "counts", "words": "1"}
    pairs = 2 - bool(records) if text.startswith("a") else 0
    page, _ = shown(view | {"q": "2"}, thoroughly=True)
    assert "finding error" not in page
    assert page.count("<tr data-row") == pairs

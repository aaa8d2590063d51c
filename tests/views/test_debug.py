"""Debug checks what the visitor means, and an uploaded original stays with its own grammar."""

import pytest

from slpviz.views.view import pack_text
from slpviz.views.workspace import Workspace
from tests.views.test_content import shown

RULES = {"grammar": pack_text('S -> A A "x"\nA -> "hello "')}
MENDED = {"grammar": pack_text('S -> A A "y"\nA -> "hello "')}
FILE = {"local": "file"}


def has_marks(source, workspace):
    return "difference" in shown(source | {"stage": "map"}, workspace)[1].map["svg"]


@pytest.mark.parametrize(("source", "awaits_file"), [({}, True), (RULES, True), (FILE, False)])
def test_with_no_file_there_is_no_verdict(source, awaits_file):
    page, _ = shown(source | {"page": "debug"}, Workspace(awaits_file=awaits_file))
    assert ("nothing to check yet" in page, "is valid" in page) == (True, False)


def test_a_sample_is_called_a_sample():
    assert "This is the sample “dna”" in shown({"sample": "dna", "page": "debug"})[0]
    assert "the sample" not in shown(RULES | {"page": "debug"})[0]


@pytest.mark.parametrize("other", [{"sample": "dna"}, {"text": pack_text("an unrelated text")}, FILE])
def test_an_original_stays_off_other_texts(other):
    workspace = Workspace(files={"other.slp": b"S -> abc"}, original=("mine.txt", b"hello hello y"))
    assert "text-mismatch" in shown(RULES | {"page": "debug"}, workspace)[0]
    assert (has_marks(RULES, workspace), has_marks(other, workspace)) == (True, False)
    assert "mine.txt" not in shown(other | {"page": "debug"}, workspace)[0]
    assert has_marks(RULES, workspace)


def test_an_original_follows_an_edit_only_on_the_page_that_names_it():
    workspace = Workspace(original=("mine.txt", b"hello hello y"))
    shown(RULES | {"page": "debug"}, workspace)
    assert not has_marks({"grammar": pack_text("S -> other")}, workspace)
    page, _ = shown(MENDED | {"page": "debug"}, workspace)
    assert ("Stop checking against mine.txt" in page, "0 errors" in page) == (True, True)

"""What the app opens, how it says so, and what it keeps and forgets."""

import gzip
import html
import json
import re

import pytest

from slpviz.formats.opening import ReadOptions
from slpviz.formats.source import Source
from slpviz.support import limits
from slpviz.views import content, controls, uploads
from slpviz.views.uploads import InputFile
from slpviz.views.view import View, pack_text
from slpviz.views.workspace import Workspace
from tests import real_files
from tests.views.test_content import shown

NOTES = b"to be or not to be\nthat is the question\n"
BINARY = bytes(range(256)) * 9


def words_of(page):
    return html.unescape(re.sub("<[^>]*>", "", page))


def click(label, parameters, workspace):
    """Return the parameters after a click on the button or the menu's entry that has this in its text."""
    page, _ = shown(parameters, workspace)
    controls = re.findall(
        r'<(?:button[^>]*data-set|option value)="([^"]*)"[^>]*>(.*?)</(?:button|option)>', page, re.S
    )
    change = next(change for change, text in controls if label in words_of(text))
    return content.apply_change(json.loads(html.unescape(change)), workspace)


def text_of(parameters, workspace):
    return workspace.loaded(View(parameters)).slp().expand()


def test_the_bare_address_is_the_first_screen_and_any_other_link_is_not():
    page = words_of(shown({})[0])
    assert all(said in page for said in ("reads only 9 of the 13 letters", "skips the other 4", "30.8%"))
    assert "tree" in shown({"q": "3"})[1].graphs


@pytest.mark.parametrize(
    ("label", "stage"),
    [("1. The tree", "tree"), ("2. The n", "neighbors"), ("3. The trie", "trie"), ("4. The c", "counts")],
)
def test_each_picture_opens_its_stage_and_nothing_else_is_kept(label, stage):
    before = {"choose": "1", "text": pack_text("abc"), "q": "7", "select": "position:1"}
    assert click(label, before, Workspace()) == {"sample": "paper", "stage": stage}


@pytest.mark.parametrize("label", ["A server's log", "Twelve genomes", "A nursery rhyme", "A text too long"])
def test_each_example_opens(label):
    workspace = Workspace()
    page, _ = shown(click(label, {}, workspace), workspace)
    assert "finding error" not in page
    assert workspace.loaded(workspace.last_view).slp().length > 50


def test_clearing_the_last_parameter_does_not_lead_to_the_first_screen():
    assert click("Clear", {"select": "rule:X4"}, Workspace()) == {"stage": "tree"}


@pytest.mark.parametrize(
    ("name", "data", "said"),
    [
        ("notes.txt", NOTES, "notes.txt read as text"),
        ("notes.txt.gz", gzip.compress(NOTES), "gzip"),
        ("reads.fa", b">one\nACGTACGT\n>two\nTTGACA\n", "read as DNA"),
        ("rules.txt", b"S -> A A\nA -> ab\n", "read as a grammar"),
        ("<b>.bin", BINARY, "<b>.bin could not be read"),
    ],
)
def test_the_header_names_the_file_and_how_it_was_read(name, data, said):
    workspace = Workspace()
    assert said in words_of(shown(workspace.add_files({name: data}), workspace)[0])


@pytest.mark.parametrize(
    ("pasted", "parameters"),
    [
        ("to be or not to be", {"text"}),
        ("S -> A A; A -> ab", {"grammar"}),
        ("S -> A B\nA -> a b\n", {"grammar"}),  # B is missing: a broken grammar is no text
        (">one\nACGTACGTTTGACA\n", {"text", "symbols"}),
    ],
)
def test_a_paste_is_rules_or_a_text(pasted, parameters):
    assert set(Workspace().add_pasted(pasted)) == parameters


def test_an_option_that_a_message_suggests_is_a_button_and_no_flag():
    workspace = Workspace()
    upload = workspace.add_files({"data.bin": BINARY})
    assert "--" not in words_of(shown(upload, workspace)[0])
    assert text_of(click("Read as: bytes", upload, workspace), workspace) == BINARY


@pytest.mark.parametrize(
    "message", ["try --format to name it", "--encoding names another", "--symbols says how"]
)
def test_the_word_after_a_flag_is_kept_if_it_is_no_value(message):
    reworded = controls.sentence(message)
    assert "--" not in reworded
    assert reworded.split()[-2:] == f"{message}.".split()[-2:]


@pytest.mark.parametrize("as_file", [False, True])
def test_broken_rules_can_be_read_as_a_text(as_file):
    workspace, rules = Workspace(), "S -> A B\nA -> a b\n"
    source = workspace.add_files({"a.slp": rules.encode()}) if as_file else workspace.add_pasted(rules)
    assert text_of(click("read it as text", source, workspace), workspace) == rules


def test_options_are_out_of_sight_until_wanted_and_drop_the_selection():
    workspace = Workspace()
    view = workspace.add_files({"ru.txt": "да и да".encode("koi8-r")}) | {"select": "position:2"}
    assert "Compressor" not in shown(view, workspace)[0]
    view = click("KOI8-R", click("Read it differently", view, workspace), workspace)
    assert (text_of(view, workspace), "select" in view) == ("да и да", False)
    assert text_of(click("words", view, workspace), workspace) == ("да", "и", "да")


def test_a_view_overrides_the_options_of_the_command_line(monkeypatch):
    file = InputFile("notes.txt", lambda: Source("notes.txt", NOTES), ReadOptions("words", "lines"))
    monkeypatch.setattr(Workspace, "opened", file)
    workspace = Workspace()
    assert text_of({}, workspace)[5:7] == ("be", "\n")
    assert text_of(click("Each line is a record", {"options": "1"}, workspace), workspace)[5:7] == (
        "be",
        "that",
    )
    assert text_of({"symbols": "bytes"}, workspace) == NOTES


@pytest.mark.parametrize("is_hosted", [False, True])
def test_a_reload_keeps_an_upload_unless_the_app_is_hosted(is_hosted, monkeypatch):
    monkeypatch.setattr(limits, "is_hosted", lambda: is_hosted)
    first_visit = Workspace()
    upload = first_visit.add_files({"notes.txt": NOTES})
    assert text_of(upload, first_visit) == NOTES.decode()
    first_visit.keep_original(("original", NOTES))
    page = words_of(shown(upload, second_visit := Workspace())[0])
    assert ("notes.txt" in page, "Open it again" in page) == (not is_hosted, is_hosted)
    assert (second_visit.attachments.original is None) == is_hosted


def test_the_server_keeps_only_the_latest_uploads():
    tokens = [Workspace().add_files({"a.txt": NOTES})["upload"] for _ in range(20)]
    assert (uploads.kept_upload(tokens[0]), uploads.kept_upload(tokens[-1]).files) == (None, {"a.txt": NOTES})


def test_a_paste_too_long_for_a_link_survives_a_reload():
    pasted = " ".join(str(number**3) + "x" for number in range(4000))
    parameters = Workspace().add_pasted(pasted)
    assert (parameters["local"], text_of(parameters, Workspace())) == ("text", pasted)


@pytest.mark.parametrize(("name", "keeps_original"), [("mine.slp", True), ("other.slp", False)])
def test_a_new_file_drops_what_belonged_to_the_old_one(name, keeps_original):
    workspace = Workspace()
    shown(workspace.add_files({"mine.slp": b"S -> abc"}), workspace)
    workspace.keep_original(("original", b"abd"))
    workspace.compared_files = {"rival.slp": b"S -> abc"}
    workspace.attachments.tokenizer = ("tokenizer.json", b"{}")
    shown(workspace.add_files({name: b"S -> abd"}), workspace)
    assert (workspace.compared_files, workspace.attachments.tokenizer) == ({}, None)
    assert (workspace.attachments.original is not None) == keeps_original


def test_the_halves_of_a_pair_may_come_one_by_one():
    workspace, rules = Workspace(), real_files.FOLDER / "navarro-char" / "abra.txt.R"
    for file, said in ((rules, "is missing"), (rules.with_suffix(".C"), "navarro-char")):
        assert said in shown(workspace.add_files({file.name: file.read_bytes()}), workspace)[0]


@pytest.mark.parametrize(
    ("dropped", "title", "names"),
    [
        (["v10.txt", "v9.txt"], "v9.txt and v10.txt", ("v9.txt", "v10.txt")),
        (["notes/b/1.txt", "notes/a.txt"], "notes", ("a.txt", "b/1.txt")),
        (["notes/a.txt"], "notes", ("a.txt",)),
        (["old/a.txt", "new/a.txt"], "new and old", ("new/a.txt", "old/a.txt")),
        (["plot.R", "main.C"], "plot.R and main.C", ("main.C", "plot.R")),  # an R script and C++ are no pair
    ],
)
def test_dropped_files_and_folders_are_one_collection(dropped, title, names):
    workspace = Workspace()
    loaded = workspace.loaded(View(workspace.add_files(dict.fromkeys(dropped, NOTES))))
    assert (loaded.origin.name, loaded.slp().record_names) == (title, names)


def test_a_download_leaves_nothing_to_ask_for_later():
    """The later request would close the dialog."""
    view = {"example": "server.log", "stage": "map", "list": "unusual"}
    assert shown(view)[1].has_more
    _, panel = shown(view, Workspace(actions={"download": "1"}))
    assert (panel.has_more, "What is unusual" in panel.downloads) == (False, True)


def test_a_long_text_gets_the_quick_compressor_until_another_is_chosen(monkeypatch):
    monkeypatch.setattr("slpviz.compressors._MAX_SYMBOLS_FOR_REPAIR", len(NOTES))
    workspace = Workspace()
    assert workspace.loaded(View(workspace.add_files({"notes": NOTES}))).algorithm == "repair"
    parameters = workspace.add_files({"notes": NOTES + b"!"}) | {"options": "1"}
    page, _ = shown(parameters, workspace)
    assert "the quick compressor made its grammar" in words_of(page) and "--algorithm" not in words_of(page)
    assert re.search("<option[^>]* selected[^>]*>Quick<", page)
    parameters = click("Compressor: Re-Pair", parameters, workspace)
    assert workspace.loaded(View(parameters)).algorithm == "repair"
    assert "quick compressor" not in words_of(shown(parameters, workspace)[0])


def test_the_command_lines_compressor_applies_until_the_view_names_one(monkeypatch):
    opened = InputFile("notes", lambda: Source("notes", NOTES), ReadOptions(algorithm="lz78"))
    monkeypatch.setattr(Workspace, "opened", opened)
    assert Workspace().loaded(View({})).algorithm == "lz78"
    assert Workspace().loaded(View({"algorithm": "quick"})).algorithm == "quick"

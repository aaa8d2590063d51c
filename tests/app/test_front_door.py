"""Arriving at the app, dropping each kind of file on it, replacing that file, and reloading the page."""

import bz2
import gzip
import lzma
import os
import sys

import pytest
from playwright.sync_api import expect

from tests import real_files
from tests.app import driver
from tests.app.test_browser import node, press

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

LOG = b"".join(b"09:00:%02d GET /index status=200\n" % second for second in range(40))
PAIR = real_files.FOLDER / "navarro-char" / "abra.txt.R"
# Each kind of file, with what the header says of it and a piece of its text.
FILES = {
    "a.log": (LOG, "text", "GET /index"),
    "a.log.gz": (gzip.compress(LOG), "gzip", "GET /index"),
    "a.log.bz2": (bz2.compress(LOG), "bzip2", "GET /index"),
    "a.log.xz": (lzma.compress(LOG), "xz", "GET /index"),
    "a.log.zst": (zstd.compress(LOG), "zstd", "GET /index"),
    "code.py": (b"def double(x):\n    return 2 * x\n\n\ny = double(4)\n", "text", "return 2 * x"),
    "windows.txt": ("un café, deux cafés".encode("cp1252"), "Windows-1252", "un café"),
    "dna.fa": (b">one\nGATTACAGAT\n>two\nGATTACACCA\n", "DNA", "GATTACACCA"),
    "protein.fa": (b">one\nMKVLEEFPQW\n>two\nMKVLPEFFQE\n", "sequence", "MKVLPEFFQE"),
    "rules.slp": (b'S -> A A\nA -> "ha ha"\n', "a grammar", "ha haha ha"),
}


def what_is_open(page):
    return page.locator(".input .what")


@pytest.mark.parametrize("viewport", [{"width": 1366, "height": 768}, {"width": 390, "height": 844}])
def test_the_first_screen_shows_the_way_in_at_once(open_app, viewport):
    page = open_app(viewport=viewport)
    expect(page.locator(".purpose")).to_be_in_viewport(ratio=1)
    expect(page.get_by_test_id("stFileUploaderDropzone")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("textbox", name="Or paste anything")).to_be_in_viewport(ratio=1)
    expect(page.locator(".thumbnail")).to_have_count(4)
    assert page.locator(":is(button, textarea, select, input):visible").count() < 20
    page.get_by_role("button", name="2. The neighbor graph").click()
    expect(page.get_by_role("button", name="Neighbors", exact=True)).to_have_attribute("aria-pressed", "true")
    expect(node(page, "X4")).to_have_count(1)
    page.go_back()
    expect(page.locator(".first-screen")).to_be_visible()


def test_each_kind_of_file_replaces_the_last_wherever_it_is_dropped(open_app):
    page = open_app()
    for name, (data, reading, piece) in FILES.items():
        driver.drop(page, {name: data}, onto="body")
        expect(what_is_open(page).locator("b")).to_have_text(name)
        expect(what_is_open(page).locator(".faint")).to_contain_text(reading)
        expect(page.locator(".reader")).to_contain_text(piece)
        expect(page.get_by_test_id("stSidebar")).to_have_count(0)
        driver.settle(page)


def test_a_pair_is_dropped_whole_or_half_by_half(open_app):
    halves = [{file.name: file.read_bytes()} for file in (PAIR, PAIR.with_suffix(".C"))]
    page = open_app()
    driver.open_files(page, halves[0])
    expect(page.get_by_role("alert")).to_contain_text("is missing")
    driver.drop(page, halves[1])
    expect(what_is_open(page)).to_contain_text("navarro-char")
    driver.open_files(other := open_app(), halves[0] | halves[1])
    expect(what_is_open(other)).to_contain_text("navarro-char")


def test_binary_data_opens_with_the_button_that_its_message_offers(open_app):
    page = open_app()
    driver.open_files(page, {"data.bin": bytes(range(256)) * 9})
    expect(page.get_by_role("alert")).not_to_contain_text("--")
    press(page, "Read as: bytes")
    expect(what_is_open(page)).to_contain_text("read as bytes")
    expect(page.locator(".tracks")).to_be_visible()


def test_a_new_file_leaves_nothing_of_the_old_one(open_app):
    page = open_app()
    driver.open_files(page, {"a.log": LOG})
    press(page, "Counts")
    press(page, "Raise q")
    press(page, "Read it differently")
    page.get_by_label("Read as").select_option(label="words")
    expect(what_is_open(page)).to_contain_text("words")
    press(page, "Compare")
    page.locator(".st-key-compared input").set_input_files(driver.as_uploads({"rival.slp": b"S -> abc"}))
    expect(page.get_by_text("rival.slp").first).to_be_visible()
    driver.open_files(page, {"b.txt": b"to be or not to be"})
    expect(what_is_open(page)).to_contain_text("b.txt read as text")
    assert not any(parameter in page.url for parameter in ("q=", "symbols=", "options="))
    press(page, "Compare")
    expect(page.locator(".cuts")).to_be_visible()
    expect(page.get_by_text("rival.slp")).to_have_count(0)


def test_several_files_and_a_folder_open_as_one_collection(open_app, tmp_path):
    for name in ("logs/a.log", "logs/old/b.log", "logs/old/c.log", "logs/.git/config"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(LOG)
    page = open_app()
    driver.drop_paths(page, [tmp_path / "logs"], page.get_by_test_id("stFileUploaderDropzone"))
    expect(what_is_open(page)).to_have_text("logs read as text in UTF-8, 3 files")
    expect(page.get_by_text("out .git (hidden)")).to_be_visible()
    assert "stage=collection" in page.url
    driver.settle(page)
    driver.drop(page, {"c.txt": b"c", "b.txt": b"b"})
    expect(what_is_open(page)).to_contain_text("b.txt and c.txt")
    driver.settle(page)
    driver.drop_paths(page, [tmp_path / "logs/old"], what_is_open(page))
    expect(what_is_open(page)).to_have_text("old read as text in UTF-8, 2 files")
    driver.settle(page)
    driver.drop(page, {"d.txt": b"d"})
    expect(what_is_open(page)).to_have_text("d.txt read as text in UTF-8")


def test_a_reload_keeps_the_upload_and_the_view(open_app):
    page = open_app()
    driver.open_files(page, {"a.log": LOG})
    press(page, "Counts")
    expect(page.locator("table.counts")).to_be_visible()
    table = page.locator("table.counts").text_content()
    page.reload()
    expect(what_is_open(page)).to_contain_text("a.log")
    expect(page.locator("table.counts")).to_have_text(table)


def test_a_hosted_app_shows_an_upload_to_no_other_visit(open_app):
    with driver.serving(env=os.environ | {"SLPVIZ_HOSTED": "1"}) as hosted:
        page = open_app(url=hosted.url)
        driver.open_files(page, {"private.log": LOG})
        other = open_app(url=page.url)
        expect(other.get_by_text("Open it again")).to_be_visible()
        expect(other.get_by_text("private.log")).to_have_count(0)
        press(page, "Counts")
        expect(what_is_open(page)).to_contain_text("private.log")


def test_a_plain_file_on_the_command_line_opens_on_its_map(open_app, tmp_path):
    (file := tmp_path / "a.log").write_bytes(LOG)
    with driver.serving(file) as server:
        page = open_app(url=server.url)
        expect(page.locator(".reader")).to_contain_text("GET /index")
        driver.paste(page, "S -> A A; A -> ab")
        expect(node(page, "A")).to_have_count(2)

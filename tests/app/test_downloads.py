"""Every download, through its button in the browser, on real prose."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

import slpviz
from slpviz.views.explore import STAGES
from tests import reference
from tests.app import driver
from tests.app.test_browser import open_view
from tests.prose import TEXT, assert_opens, csv_rows, without_marks

_IN_EVERY_VIEW = "Interactive HTML"  # test_without_server.py downloads this one, and tries it out


@pytest.fixture
def page(open_app):
    page = open_app()
    driver.open_files(page, {"manual.md": TEXT.encode()})
    expect(page.get_by_text("The chief repeat")).to_be_visible()
    driver.settle(page)
    return page


def saved(page, button):
    page.wait_for_timeout(110)  # Chromium silently drops an eleventh download within one second
    with page.expect_download() as download:
        button.click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def all_downloads(page):
    """Press each button of the Download dialog but the one that every view has. Map file names to contents."""
    page.get_by_role("button", name="Download", exact=True).click()
    dialog = page.get_by_role("dialog")
    # The dialog opens with the last one's buttons still in it, until the server has finished.
    last_button = dialog.get_by_role("button", name=_IN_EVERY_VIEW)
    last_button.first.wait_for()
    driver.settle(page)
    expect(dialog.locator('[data-stale="true"]')).to_have_count(0)
    expect(last_button).to_have_count(1)
    expect(last_button).to_be_visible()
    buttons = (
        dialog.get_by_test_id("stDownloadButton").get_by_role("button").filter(has_not_text=_IN_EVERY_VIEW)
    )
    files = dict(saved(page, button) for button in buttons.all())
    dialog.get_by_role("button", name="Close").click()
    expect(dialog).to_have_count(0)
    return {name.partition("-")[2]: data for name, data in files.items()}


def test_every_download(page, tmp_path):
    files = {}
    for view in [stage.name for key, stage in STAGES.items() if key != "collection"] + ["Learn", "Debug"]:
        open_view(page, view)
        files |= all_downloads(page)
    for name, data in files.items():
        if name.startswith("grammar."):
            (tmp_path / name).write_bytes(data)
        else:
            assert_opens(name, data)
    assert slpviz.load(tmp_path / "grammar.slp").expand() == TEXT
    assert slpviz.load(tmp_path / "grammar.json").expand() == TEXT
    assert slpviz.load(tmp_path / "grammar.R").expand() == TEXT.encode()
    assert {"map.png", "steps.pdf", "trie-bare.tex", "repeats.csv", "worksheet.html", "report.html"} < set(
        files
    )
    expected = [(gram, times) for gram, times, _ in reference.count(TEXT, 3)]
    rows = csv_rows(files["q3-counts.csv"])
    assert [(without_marks(row["gram"].removeprefix("'")), int(row["count"])) for row in rows] == expected
    assert [(row["gram"], row["count"]) for row in json.loads(files["q3-counts.json"])["grams"]] == expected

"""From two versions of a text to a change on the map, in Chromium."""

import pytest
from playwright.sync_api import expect

from slpviz.views.view import pack_text
from tests.app import driver
from tests.mining.test_changes import paragraphs, wrapped

OLD = wrapped(paragraphs(1, 40))
NEW = wrapped([f"NEW{number} {part}" for number, part in enumerate(paragraphs(1, 40))])


@pytest.mark.parametrize("width", [1366, 390])
def test_the_next_page_begins_at_its_top_and_a_change_leads_to_the_map(browser, server, width):
    page = driver.open_page(browser, f"{server.url}/", width)
    driver.open_files(page, {"a.txt": OLD.encode(), "b.txt": NEW.encode()})
    marks = page.locator(".side-by-side ins")
    expect(marks.first).to_have_text("NEW0")
    box = page.locator(".side-by-side").bounding_box()
    assert box["x"] + box["width"] <= width
    page.get_by_role("button", name="Next ›").last.click()
    expect(marks.first).to_have_text("NEW25")
    expect(page.locator(".verdict")).to_be_in_viewport()
    page.locator(".line:has(ins) button").first.click()
    expect(page.locator('[data-own="reader"]')).to_contain_text("NEW25")
    page.context.close()


def test_compare_takes_a_second_text(browser, server):
    page = driver.open_page(
        browser, f"{server.url}/?text={pack_text('It was the best of times.')}&page=compare"
    )
    files = driver.as_uploads({"new.txt": b"It was the worst of times."})
    page.locator(".st-key-compared input[type=file]").set_input_files(files)
    expect(page.locator(".side-by-side ins")).to_have_text("worst")
    page.context.close()

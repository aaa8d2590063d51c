"""From the summary to two copies of the chief repeat, in Chromium."""

import pytest
from playwright.sync_api import expect

from slpviz.views.view import pack_text
from tests.app import driver
from tests.views.test_repeats import SOURCE


@pytest.mark.parametrize(("width", "is_stacked"), [(1366, False), (390, True)])
def test_the_chief_repeat_leads_to_its_copies(browser, server, width, is_stacked):
    page = driver.open_page(browser, f"{server.url}/?text={pack_text(SOURCE)}&stage=map", width)
    page.locator("button.quotation").click()
    page.get_by_role("button", name="Show two copies side by side").click()
    first, second = page.locator(".copy").first, page.locator(".copy").last
    expect(second).to_contain_text("lines 124–126")
    left, right = first.bounding_box(), second.bounding_box()
    assert (right["y"] > left["y"], right["x"] > left["x"]) == (is_stacked, not is_stacked)
    assert right["x"] + right["width"] <= width
    second.get_by_label("Next copy").click()
    expect(second).to_contain_text("lines 128–130")
    page.get_by_role("button", name="All repeats").click()
    expect(page.locator("table.repeats")).to_be_visible()
    page.context.close()

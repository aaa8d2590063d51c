"""Finding one's way about a large log on the Map tab, in Chromium."""

import random

import pytest
from playwright.sync_api import expect

from tests.app import driver
from tests.app.test_browser import enter, press

PLANTED = "kernel: BUG: soft lockup, CPU#3 stuck for 22s! [kworker/u16:2:4711]"
PLANTED_LINE = 6001


@pytest.fixture(scope="module")
def log_lines():
    choose = random.Random(1).choice
    pages = ["/index.html", "/static/app.js", "/api/v1/users", "/api/v1/orders"]
    lines = [
        f"web-server-{choose('ab')} served {choose(pages)} with status {choose([200, 404])}"
        for _ in range(9000)
    ]
    lines.insert(PLANTED_LINE - 1, PLANTED)
    return lines


@pytest.fixture(scope="module")
def log_url(browser, log_lines, tmp_path_factory):
    file = tmp_path_factory.mktemp("log") / "web.log"
    file.write_text("\n".join(log_lines) + "\n")
    with driver.serving(file) as server:
        yield server.url


def lines_in_view(page):
    """The number and the text of each line that is wholly inside the pane."""
    return page.locator(".page").evaluate("""(pane) => [...pane.querySelectorAll("[data-line]")].filter((line) => {
        const [own, frame] = [line, pane].map((element) => element.getBoundingClientRect());
        return own.top >= frame.top - 1 && own.bottom <= frame.bottom + 1;
    }).map((line) => [Number(line.dataset.line.replaceAll(",", "")), line.textContent.trimEnd()])""")


@pytest.mark.parametrize("miss", [-3, 0, 3])
def test_a_click_near_a_spike_goes_to_the_planted_line(open_app, log_url, log_lines, miss):
    page, text = open_app(url=log_url), "\n".join(log_lines)
    box = page.locator(".new-text > rect").bounding_box()
    assert len(text) / box["width"] > 5 * len(PLANTED)  # so no click could hit it by aim alone
    page.mouse.click(box["x"] + box["width"] * text.index(PLANTED) / len(text) + miss, box["y"] + 20)
    expect(page.locator(".mark2").first).to_be_visible()
    assert "".join(page.locator(".mark2").all_text_contents()).strip() == PLANTED
    assert [PLANTED_LINE, PLANTED] in lines_in_view(page)


def test_both_lists_are_in_view_and_the_planted_line_is_unusual(open_app, log_url):
    page = open_app(url=log_url)
    for part in (
        page.locator(".summary"),
        *page.get_by_role("group", name="List").get_by_role("button").all(),
    ):
        expect(part).to_be_in_viewport(ratio=1)
    press(page, "What is unusual")
    page.locator(".repeat", has_text="soft lockup").click()
    expect(page.locator(f'[data-line="{PLANTED_LINE:,}"] .mark2').first).to_be_in_viewport()


def test_a_search_ignores_case_and_each_hit_leads_to_its_line(open_app, log_url, log_lines):
    page = open_app(url=log_url)
    numbers = [number for number, line in enumerate(log_lines, 1) if "app.js" in line]
    enter(page, "Find", "APP.js")
    expect(page.locator(".found")).to_have_text(f"1 of {len(numbers):,}")
    press(page, "Next page")
    expect(page.locator(".hit .faint").first).to_have_text(f"line {numbers[20]}")
    page.locator(".hit").nth(15).click()
    expect(page.locator(".found")).to_have_text(f"36 of {len(numbers):,}")
    expect(page.locator(f'[data-line="{numbers[35]}"] .mark2').first).to_be_in_viewport()
    press(page, "Match case")
    expect(page.locator(".found")).to_have_text("Not found.")
    page.get_by_role("button", name="Ignore case").click()
    expect(page.locator(".hit mark").first).to_have_text("app.js")


def test_reading_on_skips_no_line_in_either_direction(open_app, log_url, log_lines):
    page = open_app(url=log_url)
    enter(page, "Go to", "3000")
    expect(page.locator(".mark3").first).to_be_in_viewport()
    expect(page.locator("[data-line]:has(.mark3)")).to_have_attribute("data-line", "3,000")
    small = lines_in_view(page)
    press(page, "Enlarge the text")
    expect(page.locator(".tracks")).to_have_count(0)
    seen = lines_in_view(page)
    assert (3000 in dict(seen), len(seen) > 1.5 * len(small)) == (True, True)
    for button, step in (("↓ Later", 1), ("↑ Earlier", -1)):
        first_stretch = page.locator("[data-line]").first.get_attribute("data-line")
        for _ in range(9):
            press(page, button)
            driver.settle(page)
            before, seen = seen, lines_in_view(page)
            assert all(text == log_lines[number - 1] for number, text in seen)
            assert 0 < step * (seen[0][0] - before[0][0]) <= len(before)
        assert page.locator("[data-line]").first.get_attribute("data-line") != first_stretch


def test_the_wheel_scrolls_on_into_the_next_stretch(open_app, log_url):
    page = open_app(url=log_url)
    last_line = int(page.locator("[data-line]").last.get_attribute("data-line"))
    page.locator(".page").hover()
    page.mouse.wheel(0, 5000)
    expect(page.locator(f'[data-line="{last_line + 1}"]')).to_be_attached()
    assert lines_in_view(page)[-1][0] == last_line


def test_on_a_phone_a_tapped_hit_comes_into_view(open_app, log_url):
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
    page = open_app(url=f"{log_url}/?stage=map&select=anycase:ORDERS", **phone)
    page.locator(".hit").last.scroll_into_view_if_needed()
    expect(page.locator(".page")).not_to_be_in_viewport()
    page.locator(".hit").last.tap()
    expect(page.locator(".found")).to_contain_text("20 of")
    expect(page.locator(".mark2").first).to_be_in_viewport()

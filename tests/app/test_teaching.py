"""The lesson, small screens and the projector."""

import itertools
import re

import pytest
from playwright.sync_api import expect

import slpviz
from slpviz import report
from slpviz.lesson import EXERCISES, THEOREM, Lesson
from slpviz.views.explore import STAGES
from slpviz.views.view import pack_text
from tests.app import driver, student

PHONE, TABLET = (
    {"viewport": {"width": width, "height": height}, "has_touch": True, "is_mobile": True}
    for width, height in ((390, 844), (820, 1180))
)
HOSTILE = '<img src=x onerror="alert(1)"></script>'


def test_the_whole_lesson_by_clicking(open_app):
    student.by_pointing(open_app("sample=dna&page=learn&lesson=0&seed=2"), "dna", 2)


def test_the_whole_lesson_by_touch_on_a_phone(open_app):
    student.by_pointing(open_app("page=learn", **PHONE), point=lambda target: target.tap())


def test_the_whole_lesson_by_keyboard(open_app):
    page, lesson = open_app("page=learn"), Lesson(slpviz.sample("paper"), 3, 1)
    for step in (*EXERCISES, THEOREM):
        student.tab_to(page, page.locator(".onward"))
        page.keyboard.press("Enter")
        expect(page.locator(".prompt")).to_have_text(lesson.question(step).prompt)
        driver.settle(page)
        if len(lesson.exhibit(step).frames) > 1:
            before = page.locator(".exhibit").inner_html()
            student.tab_to(page, page.locator("[data-frames]"))
            page.keyboard.press("ArrowLeft" if lesson.exhibit(step).first_frame else "ArrowRight")
            assert page.locator(".exhibit").inner_html() != before
        student.tab_to(page, page.get_by_role("textbox", name="Answer"))
        page.keyboard.type(lesson.question(step).answer + "\n")
        expect(page.locator("aside .finding")).to_contain_text("Right.")


def test_the_window_is_dragged_and_a_wrong_answer_is_drawn(open_app):
    page = open_app("page=learn&lesson=3")
    handle, cell = (
        page.locator(f".exhibit {part}").first.bounding_box() for part in (".handle", ".symbol >> nth=1")
    )
    sent = len(page.sent)
    page.mouse.move(handle["x"] + 9, handle["y"] + 9)
    page.mouse.down()
    page.mouse.move(cell["x"] + 9, handle["y"] + 9, steps=5)
    page.mouse.up()
    expect(page.locator(".caption")).to_contain_text("X4 stabs “aab”")
    assert len(page.sent) == sent
    page.locator('.exhibit [data-answer="X6"]').click()
    expect(page.locator(".exhibit .wrong")).to_have_text("X6")
    expect(page.locator(".caption")).to_have_text("The window is not all under X6.")


@pytest.mark.parametrize("device", [PHONE, TABLET], ids=["phone", "tablet"])
def test_the_picture_the_answer_and_check_are_on_one_screen(open_app, device):
    page = open_app(**device)
    for sample, step in itertools.product(("paper", "dna"), (*EXERCISES, THEOREM)):
        driver.go(page, f"sample={sample}&page=learn&lesson={step}")
        playing, asking = page.locator(".playing").bounding_box(), page.locator("aside").bounding_box()
        assert asking["y"] - playing["y"] - playing["height"] < 30
        for part in (page.locator(".exhibit"), page.get_by_role("button", name="Check")):
            expect(part).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("device", [PHONE, TABLET], ids=["phone", "tablet"])
def test_on_small_screens_tabs_take_one_row_and_nothing_overlaps(open_app, device):
    page = open_app(**device)
    for view in (*(f"stage={stage}" for stage in STAGES), "page=debug", "page=compare"):
        driver.go(page, f"sample=rhyme&{view}")
        assert (
            len({round(tab.bounding_box()["y"]) for tab in page.locator(".stages > .tabs button").all()}) <= 1
        )
        boxes = sorted(
            (box["y"], box["height"])
            for part in page.locator(".picture, .text").all()
            if (box := part.bounding_box())
        )
        assert all(y + height <= below + 1 for (y, height), (below, _) in itertools.pairwise(boxes)), view
        assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth + 1"), (
            view
        )


@pytest.mark.parametrize(("stage", "picture"), [("dag", "div.graph"), ("map", ".tracks")])
def test_two_fingers_zoom(open_app, stage, picture):
    page = open_app(f"sample=rhyme&stage={stage}", **PHONE)
    box, touch = page.locator(picture).bounding_box(), page.context.new_cdp_session(page)
    before = page.locator(f"{picture} svg").first.evaluate("svg => svg.outerHTML")
    for kind, apart in (("touchStart", 20), ("touchMove", 40), ("touchMove", 80), ("touchEnd", 0)):
        points = [{"x": 190 + way * apart, "y": box["y"] + 90} for way in (-1, 1)] if apart else []
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    if stage == "map":
        expect(page).to_have_url(re.compile("range="))
    else:
        expect(page.locator(".graph.zoomed")).to_be_visible()
    assert page.locator(f"{picture} svg").first.evaluate("svg => svg.outerHTML") != before


def test_a_clicker_steps_wherever_the_focus_is(open_app, server):
    page = open_app("stage=steps")
    size = page.locator(".sentence").evaluate("p => parseFloat(getComputedStyle(p).fontSize)")
    page.get_by_role("button", name="Present").click()
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(page.locator(".st-key-body .presenting")).to_be_visible()
    assert page.locator(".sentence").evaluate("p => parseFloat(getComputedStyle(p).fontSize)") > 1.3 * size
    for focused, key, step in (
        ("div.graph", "ArrowRight", 1),
        ("[data-step=last]", "Space", 2),
        ("input[data-step]", "PageDown", 3),
        (".q input", "PageUp", 2),
        ("div.graph", "ArrowLeft", 1),
    ):
        page.locator(focused).first.focus()
        page.keyboard.press(key)
        expect(page.locator(".progress")).to_contain_text(f"step {step} of")
    for _ in range(2):
        page.keyboard.press("PageUp")
    expect(page).to_have_url(re.compile("stage=neighbors"))
    driver.visit(page, f"{server.url}/?page=learn&lesson=7&present=1")
    page.keyboard.press("PageDown")
    expect(page).to_have_url(re.compile("lesson=8"))
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stSidebar")).to_be_visible()


def test_stepping_a_window_does_not_fill_the_history(open_app):
    page = open_app("stage=window&select=position:1&present=1")
    entries = page.evaluate("history.length")
    for _ in range(5):
        page.keyboard.press("PageDown")
    expect(page).to_have_url(re.compile("position%3A6"))
    driver.settle(page)
    page.get_by_role("button", name="Window right").click()
    expect(page).to_have_url(re.compile("position%3A7"))
    assert page.evaluate("history.length") == entries
    page.get_by_role("button", name="DAG").click()
    expect(page).to_have_url(re.compile("dag"))
    assert page.evaluate("history.length") == entries + 1


def test_another_tree_changes_the_trie_but_not_its_size_or_counts(open_app):
    page, tries = open_app("sample=paper"), set()
    for shuffle in range(1, 7):
        driver.go(page, f"stage=trie&tree=random&shuffle={shuffle}")
        expect(page.locator(".unchanged")).to_have_text(
            "In any order it has 9 symbols and 4 different q-grams: aba ×4, aab ×3, baa ×2, bab ×2"
        )
        tries.add(page.locator('[data-graph="trie"] svg').text_content())
    assert len(tries) == 2


def test_text_stays_text_in_the_lesson(open_app):
    page = open_app("sample=paper")
    for step in EXERCISES:
        driver.go(page, f"text={pack_text(HOSTILE)}&page=learn&lesson={step}")
        page.get_by_role("textbox", name="Answer").fill(HOSTILE)
        page.keyboard.press("Enter")
        expect(page.locator("aside .finding")).to_contain_text("Not yet")
        expect(page.locator(".viewer img")).to_have_count(0)


@pytest.mark.parametrize("sample", ["paper", "dna", "rhyme", "thue-morse"])
def test_the_worksheet_prints_at_seven_points_or_more(browser, sample):
    page = browser.new_page(viewport={"width": 680, "height": 900})  # A4, less its margins
    page.set_content(report.worksheet(sample, Lesson(slpviz.sample(sample), 3, 1), False).decode())
    pixels = page.evaluate("""() => [...document.querySelectorAll("figure *")]
        .filter((each) => !each.children.length && each.textContent.trim())
        .map((each) => parseFloat(getComputedStyle(each).fontSize) * (each.getScreenCTM?.().a ?? 1))""")
    page.close()
    assert min(pixels) * 0.75 >= 7

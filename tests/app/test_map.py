"""The map, the text and the list of repeats, in Chromium."""

import gzip
import re
from urllib.parse import parse_qs, urlencode, urlparse

import pytest
from playwright.sync_api import expect

import slpviz
from slpviz.formats.samples import samples
from slpviz.views.view import pack_text
from tests import real_files, reference
from tests.app import driver
from tests.app.test_browser import enter, open_view, press
from tests.mining.test_repeats import CHORUS, SONG

_LEGIBILITY = """(frame) => {
  const [room, svg] = [frame.getBoundingClientRect(), frame.querySelector("svg")];
  const box = svg.getBoundingClientRect(), scale = box.width / svg.viewBox.baseVal.width;
  const gaps = [box.left - room.left, room.right - box.right, box.top - room.top, room.bottom - box.bottom];
  const sizes = [...svg.querySelectorAll("text")].map((text) => text.getAttribute("font-size") * scale);
  return [Math.min(...gaps) > -1, Math.min(...sizes)];
}"""


def of_text(text):
    return urlencode({"text": pack_text(text), "stage": "map"})


def range_of(page):
    driver.settle(page)
    return tuple(map(int, parse_qs(urlparse(page.url).query).get("range", ["0-0"])[0].split("-")))


def changing_range(page, action):
    before = page.url
    action()
    page.wait_for_function("(before) => location.href !== before", arg=before)
    return range_of(page)


def test_a_pasted_song_opens_on_its_map_with_the_chorus_first(open_app):
    page = open_app()
    driver.paste(page, SONG)
    expect(page.locator(".page")).to_have_text(SONG)
    assert page.locator(".repeat .passage").first.inner_text() == CHORUS.strip()
    page.locator(".repeat").first.click()
    expect(page.locator(".tick")).to_have_count(3)
    press(page, "The algorithm")
    expect(page.locator("svg .chosen")).to_have_count(1)
    expect(page.locator(".about")).to_contain_text("3 times")


def test_a_file_opens_on_its_map(open_app):
    file = real_files.FOLDER / "navarro-char" / "english.txt.R"
    page = open_app()
    driver.open_files(page, {each.name: each.read_bytes() for each in (file, file.with_suffix(".C"))})
    expect(page.locator(".tracks")).to_be_visible()
    with driver.serving(file) as server:
        page = open_app(url=server.url)
        page.locator(".block").nth(3).click()
        expect(page.locator(".about")).to_contain_text("stands for the passage")
        expect(page.locator(".tick").first).to_be_visible()


def test_search_and_next(open_app):
    page, places = open_app(of_text(SONG) + "&range=1-60"), reference.find(SONG, "river runs")
    enter(page, "Find", "river runs")
    expect(page.locator(".found")).to_have_text("1 of 3")
    for number in (2, 3, 1):
        press(page, "Next place")
        expect(page.locator(".found")).to_have_text(f"{number} of 3")
        start, end = range_of(page)
        assert (start <= places[number - 1] <= end, end - start) == (True, 59)
        assert "".join(page.locator(".mark2").all_text_contents()) == "river runs"
    press(page, "Previous place")
    expect(page.locator(".found")).to_have_text("3 of 3")
    page.get_by_role("textbox", name="Find").press("Enter")
    expect(page.locator(".found")).to_have_text("1 of 3")
    enter(page, "Find", "sea")
    expect(page.locator(".found")).to_contain_text("Not found.")


def test_a_passage_selected_with_the_mouse_is_found_everywhere(open_app):
    page, at = open_app(of_text(SONG)), SONG.index("far from")
    first, last = (page.locator(f'.page [data-at="{k}"]') for k in (at, at + 7))
    first.hover()
    line = SONG.count("\n", 0, at) + 1
    expect(page.locator(".reader .tip")).to_contain_text(
        re.compile(rf"line {line}, inside these rules:(\n.*)*\nR\d+  Row on, row on")
    )
    begin, end = first.bounding_box(), last.bounding_box()
    page.mouse.move(begin["x"] + 1, begin["y"] + 5)
    page.mouse.down()
    page.mouse.move(end["x"] + end["width"] - 1, end["y"] + 5, steps=3)
    page.mouse.up()
    expect(page.locator(".about")).to_contain_text("3 times, 8 ")
    expect(page.locator(".about .passage")).to_have_text("far from")


def test_zooming_to_single_symbols_at_10_to_the_30(open_app):
    slp, start = slpviz.sample("huge"), 10**30
    page = open_app(
        f"sample=huge&stage=map&range={start}-{start + 9999}",
        permissions=["clipboard-read", "clipboard-write"],
    )
    tracks = page.locator(".tracks")
    tracks.hover()
    low, high = changing_range(page, lambda: page.mouse.wheel(0, -400))
    assert start < low < start + 5000 < high < start + 9999

    sent, moving = len(page.sent), page.locator(".moving")
    for_export = moving.get_attribute("transform")
    page.mouse.down()
    page.mouse.move(tracks.bounding_box()["x"] + 50, 300, steps=5)
    page.wait_for_timeout(500)
    assert (len(page.sent), moving.get_attribute("transform") != for_export) == (sent, True)
    moved = changing_range(page, page.mouse.up)
    assert (moved[0] > low, moved[1] - moved[0]) == (True, high - low)

    tracks.hover()
    expect(page.locator(".atlas .tip:visible")).to_have_count(1)
    for _ in range(12):
        tracks.press("+")
    expect(page.locator(".atlas .tip:visible")).to_have_count(0)
    expect(page.locator(".page [data-at]")).to_have_count(8)
    low, high = range_of(page)
    expect(page.locator(".page")).to_have_text(slp.expand(low, 8))
    assert changing_range(page, lambda: tracks.press("ArrowRight")) == (low + 2, high + 2)
    expect(page.locator(".page")).to_have_text(slp.expand(low + 2, 8))
    press(page, "Copy link")
    other = open_app(url=page.evaluate("navigator.clipboard.readText()"))
    expect(other.locator(".atlas")).to_have_text(page.locator(".atlas").text_content())

    assert changing_range(page, lambda: tracks.press("0")) == (0, 0)
    strip = page.locator(".overview").bounding_box()
    page.mouse.move(strip["x"] + strip["width"] / 4, strip["y"] + 5)
    page.mouse.down()
    page.mouse.move(strip["x"] + strip["width"] / 2, strip["y"] + 5, steps=3)
    assert [round(4 * at / slp.length, 1) for at in changing_range(page, page.mouse.up)] == [1, 2]


def test_markup_in_the_text_stays_text(open_app):
    page = open_app(of_text(text := "<img src=x onerror=alert(1)></script>" * 2))
    expect(page.locator(".page")).to_have_text(text)
    enter(page, "Find", "<img src=x onerror=alert(1)>")
    press(page, "Repeats")
    expect(page.locator("img")).to_have_count(0)


@pytest.mark.parametrize("name", samples())
def test_each_graph_opens_whole_with_labels_of_11_pixels(open_app, name):
    page = open_app(f"sample={name}")
    for stage, slot in (("Tree", "tree"), ("DAG", "dag"), ("Neighbors", "neighbors"), ("Trie", "trie")):
        press(page, stage)
        is_whole, smallest = page.locator(f"[data-graph={slot}]").evaluate(_LEGIBILITY)
        assert (stage, is_whole, smallest >= 11) == (stage, True, True)
        if (name, stage) == ("dna", "Tree"):
            expect(page.locator("svg text", has_text=re.compile("^(Mutant|C)$"))).to_have_count(2)


def test_a_merged_path_opens_on_a_click(open_app):
    page = open_app("sample=rhyme&stage=neighbors&q=4&chains=merged")
    expect(page.locator(".shape")).to_contain_text("18 boxes")
    expect(nodes := page.locator("svg g.node.clickable")).to_have_count(6)
    nodes.filter(has_text="4 rules").first.click()
    expect(nodes).to_have_count(9)


def test_no_number_of_a_table_is_cut(open_app):
    rules = "S -> A^10^8 B\nA -> " + '"a long and winding rule, with words" ' * 3 + "\nB -> A A A A A A A A"
    page = open_app(urlencode({"grammar": pack_text(rules), "stage": "rules", "sort": "length"}))
    assert page.locator(".scrolling").evaluate("(box) => box.scrollWidth <= box.clientWidth")


def test_reads_are_recognised_and_counted_by_records(open_app):
    page = open_app()
    reads = gzip.compress(b"@<img src=x>\nacgtNAAAA\n+\nIIIIIIIII\n@two\nTTTTACGT\n+\nIIIIIIII\n")
    driver.open_files(page, {"r.fq.gz": reads})
    expect(page.get_by_text("1 letter other than A, C, G and T")).to_be_visible()
    expect(page.locator(".map rect.record")).to_have_count(2)
    expect(page.locator(".page .record").first).to_have_attribute("data-name", "<img src=x>")
    open_view(page, "Counts")
    page.get_by_role("button", name="Canonical").click()
    expect(page.locator("table.counts tbody tr").first).to_contain_text("ACG4")


def test_a_tokenizer_is_compared_with_re_pair(open_app):
    page = open_app(f"text={pack_text('the miller and the mill')}&page=compare&algorithm=tokenizer")
    page.locator(".st-key-tokenizer input").set_input_files(
        real_files.FOLDER.parent / "tokenizers" / "mill.tokenizer.json"
    )
    expect(page.locator(".cuts .name").first).to_have_text("tokenizer")
    expect(page.locator(".cuts .name").nth(1)).to_have_text("repair")
    expect(page.get_by_text("All derive the same text")).to_be_visible()

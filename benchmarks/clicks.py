"""From a click to its painted answer in Chromium, beside a Streamlit app that does nothing."""

import argparse
import itertools
import re
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright

from benchmarks import common
from slpviz.formats.samples import samples
from tests.app import driver

_EMPTY_APP = """
import streamlit as st
st.session_state.clicks = st.session_state.get("clicks", 0) + st.button("Click")
st.text(st.session_state.clicks)
"""
_EMPTY_STATE = "document.querySelector('[data-testid=stText]').textContent"
_VIEWER = (
    "document.querySelector('.st-key-body [data-testid=stBidiComponentIsolated]')"
    ".shadowRoot.querySelector('.viewer')"
)
_VIEWER_STATE = f"{_VIEWER}.viewer.html"
# The frame in which the change is first seen has been painted by the time a timer set in it fires.
_STOPWATCH = """() => {
  const state = () => STATE, before = state();
  window.lap = new Promise((done) => addEventListener("EVENT", ({ timeStamp }) => {
    const stop = () => done(performance.now() - timeStamp);
    const look = () => (state() !== before ? setTimeout(stop) : requestAnimationFrame(look));
    requestAnimationFrame(look);
  }, { once: true, capture: true }));
}"""
_STAGES = ("DAG", "Strings tᵢ", "Window", "Neighbors", "Steps", "Trie", "dup")
_STAGES += ("The text", "Counts", "Rules", "The algorithm")
_ROUNDS = 7


def timed_click(page: Page, target: Locator, state: str, typed: str = "") -> float:
    if typed:
        target.fill(typed)
    page.evaluate(_STOPWATCH.replace("STATE", state).replace("EVENT", "keydown" if typed else "pointerup"))
    target.press("Enter") if typed else target.click()
    milliseconds = page.evaluate("window.lap")
    driver.settle(page)
    page.wait_for_timeout(250)  # for a chart below to finish
    return milliseconds


def tour(page: Page) -> Iterator[tuple[str, float]]:
    """Every stage, with a selection made in each that has one, and then the next q."""

    def button(name: str) -> Locator:
        return page.get_by_role("button", name=name, exact=True).first

    for stage in _STAGES:
        yield f"open {stage}", timed_click(page, button(stage), _VIEWER_STATE)
        page.get_by_text(re.compile("^(Looking|Counting, |Measuring).*…")).wait_for(state="detached")
        driver.settle(page)
        choices = page.locator("svg g.clickable:not(.edge, .chosen), tr[data-row]:not(.chosen) button")
        if stage == "Window":
            yield "slide", timed_click(page, page.locator(".strip button:not(.opens)").nth(1), _VIEWER_STATE)
        elif choices.count():
            yield (
                f"select in {stage}",
                timed_click(page, choices.nth(min(2, choices.count() - 1)), _VIEWER_STATE),
            )
    yield "change q", timed_click(page, button("Raise q"), _VIEWER_STATE)


def row(name: str, browser: Browser, url: str, empty_page: Page) -> list[object]:
    page = driver.open_page(browser, url)
    clicks, empties = [], []
    for click in itertools.chain(tour(page), tour(page)):  # by turns, so that both meet the same noise
        clicks.append(click)
        empties += (
            [timed_click(empty_page, empty_page.get_by_text("Click"), _EMPTY_STATE)]
            if len(clicks) % 3 == 1
            else []
        )
    page.context.close()
    empty = statistics.median(empties)
    times = sorted(time for _, time in clicks)
    median, slowest = statistics.median(times), max(clicks, key=lambda click: click[1])
    return [
        name,
        empty,
        median,
        median / empty,
        times[len(times) * 9 // 10] / empty,
        slowest[1] / empty,
        slowest[0],
    ]


def map_rows(browser: Browser, url: str, empty_page: Page) -> Iterator[list[object]]:
    """Each round has a new range and a new string, so that nothing is answered from a cache."""
    page = driver.open_page(browser, f"{url}/?stage=map")
    page.get_by_text("Looking…").wait_for(state="detached")
    sent: list[object] = []
    words = page.locator(".page").inner_text().split()
    times: dict[str, list[float]] = {
        "empty rerun": [],
        "a zoom": [],
        "a search": [],
    }
    for number in range(_ROUNDS):
        find, strings = page.get_by_role("textbox", name="Find"), " ".join(words[number : 2 * number + 1])
        laps = (
            timed_click(empty_page, empty_page.get_by_text("Click"), _EMPTY_STATE),
            timed_click(page, page.get_by_label("Zoom in"), _VIEWER_STATE),
            timed_click(page, find, _VIEWER_STATE, strings),
        )
        page.get_by_role("button", name="Clear").click()
        driver.settle(page)
        for laps_so_far, lap in zip(times.values(), laps, strict=True):
            laps_so_far.append(lap)
    session = page.context.new_cdp_session(page)
    session.on("Network.webSocketFrameSent", sent.append)
    session.send("Network.enable")
    page.locator(".tracks").hover()
    page.mouse.down()
    page.mouse.move(400, 300, steps=30)
    empty = statistics.median(times["empty rerun"])
    for name, each in times.items():
        yield [name, statistics.median(each), statistics.median(each) / empty, max(each) / empty]
    yield [f"a drag sends {len(sent)} messages", *["-"] * 3]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammar", nargs="?", type=Path, help="a large grammar, to try after the samples")
    parser.add_argument("--samples", nargs="*", default=list(samples()))
    arguments = parser.parse_args()
    print(common.machine())
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        if not (browser := driver.launch_chromium(playwright)):
            raise SystemExit(driver.HOW_TO_GET_CHROMIUM)
        (script := Path(folder) / "empty.py").write_text(_EMPTY_APP)
        with (
            driver.serving(command=driver.streamlit_run(script)) as empty,
            driver.serving(*filter(None, [arguments.grammar])) as server,
        ):
            (empty_page := browser.new_page()).goto(empty.url)
            empty_page.get_by_test_id("stText").wait_for()
            urls = {name: f"{server.url}/?sample={name}" for name in arguments.samples}
            urls |= {arguments.grammar.stem: f"{server.url}/?stage=tree"} if arguments.grammar else {}
            list(
                tour(warm := driver.open_page(browser, list(urls.values())[-1]))
            )  # the server's imports and compiling
            warm.context.close()
            header = [
                "",
                "empty rerun, ms",
                "median, ms",
                "median ×",
                "90th percentile ×",
                "slowest ×",
                "slowest click",
            ]
            common.print_table(
                "Click to paint", header, (row(name, browser, url, empty_page) for name, url in urls.items())
            )
            if arguments.grammar:
                header = ["", "median, ms", "median ×", "slowest ×"]
                common.print_table("The map", header, map_rows(browser, server.url, empty_page))


if __name__ == "__main__":
    main()

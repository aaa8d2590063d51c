"""While long work runs, the app shows its progress, and the visitor can leave it. See `held_app` for the gates."""

import os
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.app import driver
from tests.app.test_browser import node, press
from tests.app.test_front_door import LOG, what_is_open

PATIENCE_SECONDS = 30  # only a failing test waits so long


class Gates:
    def __init__(self, folder):
        self.folder = folder

    def hold(self, name):
        (self.folder / f"hold {name}").touch()

    def release(self, name):
        (self.folder / f"hold {name}").unlink()

    def times_begun(self, name):
        return len((self.folder / f"began {name}").read_text())

    def wait_until_stopped(self, name):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (self.folder / f"stopped {name}").exists():
            assert time.monotonic() < deadline, f"{name} still runs"
            time.sleep(0.02)


@pytest.fixture(scope="module")
def held_server(tmp_path_factory):
    """It is hosted, since a server that keeps uploads would hide the loss of one."""
    folder = tmp_path_factory.mktemp("gates")
    command = driver.streamlit_run(Path(__file__).with_name("held_app.py"))
    environment = os.environ | {"GATES": str(folder), "SLPVIZ_HOSTED": "1"}
    with driver.serving(command=command, env=environment) as server:
        yield server, folder


@pytest.fixture
def gates(held_server):
    server, folder = held_server
    yield Gates(folder)
    for file in folder.iterdir():
        file.unlink()
    assert "Traceback" not in server.log.read_text()


@pytest.fixture
def page(open_app, held_server, gates):
    return open_app(url=held_server[0].url)


def card(page):
    return page.locator(".waiting-card")


def click(page, name):
    """Press a button, and do not wait for the server to finish."""
    page.get_by_role("button", name=name, exact=True).click()


def drop_held_file(page, gates):
    gates.hold("big.log")
    driver.drop(page, {"big.log": LOG})
    expect(card(page)).to_contain_text("Holding on, 37%")
    expect(what_is_open(page)).to_contain_text("big.log")


def test_loading_shows_its_progress_and_goes_on_when_the_page_changes(page, gates):
    drop_held_file(page, gates)
    expect(card(page).get_by_role("progressbar")).to_have_attribute("value", "37")
    expect(page.locator(".first-screen")).to_have_count(0)
    click(page, "Debug")
    expect(page.locator(".st-key-original")).to_be_visible()
    gates.release("big.log")
    expect(what_is_open(page)).to_contain_text("big.log read as text")
    expect(card(page)).to_have_count(0)
    assert gates.times_begun("big.log") == 1


def test_another_file_stops_the_loading(page, gates):
    drop_held_file(page, gates)
    driver.drop(page, {"small.txt": b"to be or not to be"})
    expect(page.locator(".reader")).to_contain_text("or not")
    gates.wait_until_stopped("big.log")
    expect(card(page)).to_have_count(0)


def test_the_first_screen_stops_the_loading_and_leads_back_to_it(page, gates):
    drop_held_file(page, gates)
    click(page, "Open another…")
    expect(page.locator(".first-screen")).to_be_visible()
    gates.wait_until_stopped("big.log")
    gates.release("big.log")
    click(page, "← Back to what is open")
    expect(page.locator(".reader")).to_contain_text("GET /index")


def test_another_compressor_stops_the_first(page, gates):
    drop_held_file(page, gates)
    click(page, "Read it differently")
    page.get_by_role("combobox", name="Compressor").select_option(label="Re-Pair")
    expect(page.locator(".reader")).to_contain_text("GET /index")
    gates.wait_until_stopped("big.log")


def test_the_last_file_is_still_there_after_a_drop_by_mistake(page, gates):
    driver.open_files(page, {"small.txt": b"to be or not to be"})
    drop_held_file(page, gates)
    page.go_back()
    expect(what_is_open(page)).to_contain_text("small.txt read as text")
    expect(page.locator(".reader")).to_contain_text("or not")
    gates.wait_until_stopped("big.log")


def test_another_tab_stops_a_slow_one(page, gates):
    driver.go(page, "sample=paper&stage=map")
    gates.hold("stage counts")
    click(page, "Counts")
    expect(card(page)).to_contain_text("37%")
    click(page, "Rules")
    expect(page.get_by_role("button", name="Rules", exact=True)).to_have_attribute("aria-pressed", "true")
    gates.wait_until_stopped("stage counts")
    click(page, "Counts")
    expect(card(page)).to_be_visible()
    gates.release("stage counts")
    expect(page.locator("table.counts")).to_contain_text("aba")
    expect(card(page)).to_have_count(0)


def test_a_slow_paste_can_be_left_or_awaited(page, gates):
    gates.hold("paste")
    page.get_by_role("textbox", name="Or paste anything").fill("S -> A A; A -> ab")
    click(page, "Open")
    expect(card(page)).to_be_visible()
    click(page, "Take the lesson")
    expect(what_is_open(page)).to_contain_text("The paper's example")
    gates.wait_until_stopped("paste")
    driver.open_first_screen(page)
    page.get_by_role("textbox", name="Or paste anything").fill("S -> A A; A -> ab")
    click(page, "Open")
    expect(card(page)).to_be_visible()
    gates.release("paste")
    expect(node(page, "A")).to_have_count(2)


def test_a_sample_stops_the_reading_of_typed_rules_which_are_kept(page, gates):
    def choose(sample):
        page.get_by_test_id("stSidebar").get_by_role("combobox").click()
        page.get_by_role("option", name=sample, exact=True).click()

    driver.go(page, "sample=paper&stage=tree")
    gates.hold("rules")
    rules = page.get_by_role("textbox", name="Rules")
    rules.fill("S -> A A; A -> A")
    rules.press("Control+Enter")
    expect(card(page)).to_be_visible()
    choose("paper")
    gates.wait_until_stopped("rules")
    expect(card(page)).to_have_count(0)
    choose("(your own)")
    expect(card(page)).to_be_visible()
    expect(rules).to_have_value("S -> A A; A -> A")
    gates.release("rules")
    expect(page.get_by_test_id("stSidebar").get_by_role("alert")).to_be_visible()


def begin_held_download(page, gates):
    driver.go(page, "sample=paper&stage=map")
    gates.hold("download")
    press(page, "Download")
    page.get_by_role("button", name="Interactive HTML").click()
    expect(card(page)).to_contain_text("37%")
    page.get_by_role("dialog").get_by_role("button", name="Close").click()


def test_a_download_goes_on_in_another_tab_and_stops_with_its_input(page, gates):
    begin_held_download(page, gates)
    click(page, "Counts")
    expect(page.locator("table.counts")).to_be_visible()
    expect(card(page)).to_contain_text("37%")
    assert gates.times_begun("download") == 1
    assert not (gates.folder / "stopped download").exists()
    click(page, "Open another…")
    gates.wait_until_stopped("download")
    expect(card(page)).to_have_count(0)


def test_leaving_the_app_stops_the_work(page, gates, held_server):
    drop_held_file(page, gates)
    page.goto(f"{held_server[0].url}/_stcore/health")
    gates.wait_until_stopped("big.log")

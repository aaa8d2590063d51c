"""The one HTML file, opened from disk, and the widget in JupyterLab."""

import json
import os
import re
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import slpviz
from slpviz.report import interactive as make_page
from slpviz.report import volumes
from tests.app import driver, student

HOSTILE = ["<img src=x onerror=alert(1)>", "</script>"]
EXAMPLE = Path(__file__).parents[2] / "examples" / "from_text_to_counts.ipynb"
# One after the other, from the tree of the paper's example.
CLICKS = (
    '.graph .node:has-text("X5")',
    'button:text-is("DAG")',
    '.graph .node:has-text("X4")',
    'button:text-is("Neighbors")',
    "button.edge",
    '[aria-label="Raise q"]',  # which clears the edge
    '.strip button[title="6"]',
    'button:text-is("Window")',
    '[aria-label="Window right"]',
    'button:text-is("Steps")',
    'button:text-is("Trie")',
    'button:text-is("Mark every occurrence")',
    'button:text-is("The text")',
    'button:text-is("Counts")',
    "table.counts tbody tr:last-child button",
)


def shown(page):
    """The words, and what is marked. Only the app names its input, in a row that also has Help."""
    return page.locator(".viewer").evaluate_all("""(viewers) => viewers.flatMap((viewer) => [
        ...[...viewer.children].filter((part) => !part.matches(".charts")).map((part) => {
            const copy = part.cloneNode(true);
            for (const extra of copy.querySelectorAll(".row.input, .to-help")) extra.remove();
            return copy.textContent;
        }),
        [...viewer.querySelectorAll(".chosen, .near, .now, .ahead, .window")]
            .map((marked) => marked.dataset.id ?? marked.textContent),
    ])""")


def test_the_file_is_the_app_with_no_server(open_app, server, tmp_path):
    app = open_app("sample=paper")
    app.get_by_role("button", name="Download", exact=True).click()
    with app.expect_download(timeout=300_000) as download:
        app.get_by_role("button", name="Interactive HTML").click()
    download.value.save_as(file := tmp_path / "paper.html")
    assert file.stat().st_size < 3 * 10**6
    page = open_app(url=file.as_uri())
    for address in (
        "",
        "q=4&stage=neighbors&select=rule:X5",
        "q=2&stage=window&select=position:7",
        "stage=trie&select=gram:aba",
        "stage=trie&tree=random&shuffle=2&trie=symbols",
        "stage=steps&phase=count&step=4",
        "stage=map&select=edge:X4 X6",
        "page=explore&stage=dup&select=position:3&present=1",
        "page=learn&lesson=6&seed=2",
    ):
        driver.visit(page, f"{file.as_uri()}?{address}")
        driver.visit(app, f"{server.url}/?sample=paper&{address}")
        assert shown(page) == shown(app), address
        expect(page.locator(".not-held")).to_be_hidden()

    driver.visit(page, file.as_uri())
    driver.visit(app, f"{server.url}/?sample=paper&q=3&stage=tree")
    for selector in CLICKS:
        for each in (app, page):
            address = each.url
            each.locator(selector).first.click()
            expect(each).not_to_have_url(address)
            driver.settle(each)
        assert shown(page) == shown(app), selector
        expect(page.locator(".not-held")).to_be_hidden()

    driver.visit(page, file.as_uri())
    page.locator(".graph .node", has_text="X5").first.click()
    page.get_by_role("button", name="Neighbors").click()
    expect(page.locator('[data-graph="neighbors"] .node.chosen')).to_contain_text("X5")
    expect(page).to_have_url(re.compile("(?=.*stage=neighbors).*select=rule%3AX5"))
    page.go_back()
    expect(page.locator('[data-graph="tree"]')).to_be_visible()

    driver.visit(page, f"{file.as_uri()}?q=9&stage=trie")
    expect(page.locator(".not-held")).to_contain_text("at q = 2, 3, 4")
    expect(page.locator('[data-graph="trie"]')).to_be_visible()

    driver.visit(page, f"{file.as_uri()}?page=learn&lesson=4&seed=1")
    for typed, verdict in (("zz", "Not yet"), (" a b|a b", "Right")):
        page.get_by_role("textbox", name="Answer").fill(typed)
        page.keyboard.press("Enter")
        expect(page.locator(".reply .finding")).to_contain_text(verdict)
    driver.visit(page, f"{file.as_uri()}?page=learn")
    student.by_pointing(page)


def test_a_file_that_is_full_says_so_and_its_text_stays_text(open_app, tmp_path, monkeypatch):
    monkeypatch.setattr(volumes, "_MAX_BYTES", 1000)
    made = make_page("".join(HOSTILE), slpviz.compress(HOSTILE * 3), 2)
    assert "leaves out all other selections" in made.summary
    (file := tmp_path / "hostile.html").write_bytes(made.html)
    page = open_app(url=file.as_uri())
    expect(page.locator("footer")).to_contain_text("".join(HOSTILE))
    for view in ("stage=map", "stage=tree", "stage=counts", "stage=trie", "page=learn&lesson=3"):
        driver.visit(page, f"{file.as_uri()}?{view}")
        expect(page.locator("#body")).to_contain_text("<")
        expect(page.locator("img")).to_have_count(0)


def test_a_file_offers_only_what_it_can_show(open_app, tmp_path, monkeypatch):
    monkeypatch.setattr(volumes, "_MAX_BYTES", 1000)
    made = make_page("notes", slpviz.compress("to be or not to be, that is the question"), 3, "repair")
    (file := tmp_path / "notes.html").write_bytes(made.html)
    page = open_app(url=file.as_uri())
    driver.visit(page, f"{file.as_uri()}?stage=rules")
    expect(page.locator("th button").first).to_be_visible()
    expect(page.locator("th button").first).to_be_disabled()
    driver.visit(page, file.as_uri())
    expect(page.locator(".map")).to_be_visible()
    expect(page.get_by_role("textbox", name="Find")).to_have_count(0)

    page.get_by_role("button", name="What is unusual").click()
    expect(page.get_by_role("button", name="What is unusual")).to_have_attribute("aria-pressed", "true")

    page.get_by_role("button", name="Counts", exact=True).click()
    expect(page.get_by_role("button", name="3-character pieces")).to_be_visible()
    for name in ("words", "characters", "Next ›"):  # another reading, another q, and a view that did not fit
        expect(page.get_by_role("button", name=name, exact=True)).to_have_count(0)
    expect(page.get_by_role("textbox", name="Search")).to_have_count(0)

    driver.visit(page, f"{file.as_uri()}?stage=trie&q=3")
    q, lower, higher = (
        page.locator(f".q {part}") for part in ("input", "button >> nth=0", "button >> nth=1")
    )
    place = higher.bounding_box()
    for button, value in ((lower, "2"), (higher, "3"), (higher, "4")):
        button.click()
        expect(q).to_have_value(value)
        assert higher.bounding_box() == place
    expect(higher).to_be_disabled()  # 4 is the last
    for typed, nearest in (("1", "2"), ("5", "4")):
        q.fill(typed)
        q.press("Enter")
        expect(page).to_have_url(re.compile(f"q={nearest}"))
        expect(q).to_have_value(nearest)
        expect(page.locator(".not-held")).to_be_visible()
    page.get_by_role("button", name="Symbol by symbol").click()
    expect(page.locator(".not-held")).to_be_hidden()
    expect(page.get_by_role("button", name="Race", exact=True)).to_have_count(0)

    driver.visit(page, f"{file.as_uri()}?stage=dup")
    for scheme, ink in (("dark", "rgb(250, 250, 250)"), ("light", "rgb(49, 51, 63)")):
        page.emulate_media(color_scheme=scheme)
        fills = page.locator(".charts text").evaluate_all(
            "all => all.map((text) => getComputedStyle(text).fill)"
        )
        assert set(fills) == {ink}
    # Each point stands at the height that its axis gives to its value.
    points = page.locator(".charts path:has(title)").evaluate_all(
        "all => all.map((point) => [point.textContent, point.transform.baseVal[0].matrix.f])"
    )
    ticks = page.locator('.charts text[text-anchor="end"]').evaluate_all(
        "all => all.map((tick) => [Number(tick.textContent), tick.transform.baseVal[0].matrix.f - 4])"
    )
    (_, zero), (top_value, top) = ticks[0], ticks[-1]
    assert "series: length |T|\nq: 3\nsymbols to read: 40" in dict(points)
    for tip, height in points:
        assert (zero - height) / (zero - top) * top_value == pytest.approx(int(tip.split()[-1]), abs=0.01)


def test_the_widget_and_python_share_the_selection():
    widget = slpviz.explore(slpviz.sample("paper"), 4)
    assert (widget.q, widget.selection) == (4, None)
    widget.selection, widget.q = "rule:X5", 2
    assert widget.view == {"q": "2", "stage": "tree", "select": "rule:X5"}
    with pytest.raises(slpviz.SlpError, match="X9"):
        widget.selection = "rule:X9"
    with pytest.raises(slpviz.SlpError, match="takes a grammar"):
        slpviz.explore("text")


def test_a_grammar_displays_its_authors_rules():
    shown = slpviz.parse(
        'Song -> Line^1000 "la la la la la la la la la la la la la la la la"\nLine -> "hot cross buns"'
    )._repr_html_()
    assert re.findall(r"<tr><td>(\S+) →", shown) == ["Song", "Line"]
    assert "#" not in shown.replace("&#", "")


def test_the_example_notebook_runs():
    names = {}
    for cell in json.loads(EXAMPLE.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["counts"]["wood"] == names["text"].count("wood")


def test_the_widget_in_jupyterlab(browser, tmp_path):
    sources = [
        f"import slpviz\nw = slpviz.explore(slpviz.compress({HOSTILE} * 4), 2)\nw",
        "print('chosen:', w.selection)",
    ]
    cells = [
        {
            "cell_type": "code",
            "id": f"c{k}",
            "metadata": {},
            "source": source,
            "outputs": [],
            "execution_count": None,
        }
        for k, source in enumerate(sources)
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    (tmp_path / "try.ipynb").write_text(
        json.dumps({"cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 5})
    )
    command = [
        *(
            sys.executable,
            "-m",
            "jupyterlab",
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
            "--port={port}",
        ),
        *("--IdentityProvider.token=test", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    homes = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")}
    with driver.serving(command=command, ready="/api", cwd=tmp_path, env=os.environ | homes) as lab:
        page, trouble = browser.new_page(viewport={"width": 1366, "height": 1200}), []
        page.set_default_timeout(120_000)
        page.on("dialog", lambda dialog: trouble.append(dialog.message) or dialog.dismiss())
        page.goto(f"{lab.url}/lab/tree/try.ipynb?token=test")
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Shift+Enter")
        page.locator('[data-graph="tree"] .node.clickable', has_text="R2").first.click()
        expect(page.locator(".about h3")).to_contain_text("R2")
        page.get_by_role("button", name="Neighbors").click()
        expect(page.locator('[data-graph="neighbors"] .node.chosen')).to_contain_text("R2")
        page.get_by_role("textbox", name="Rule").press_sequentially(
            "ddab"
        )  # JupyterLab's keys to drop and add cells
        expect(page.get_by_role("textbox", name="Rule")).to_have_value("ddab")
        page.get_by_role("textbox", name="Rule").fill("")
        page.locator(".jp-Cell .cm-content").nth(1).click()
        page.keyboard.press("Control+Enter")
        expect(page.get_by_text("chosen: rule:R2")).to_be_visible()
        page.get_by_role("button", name="The text").click()
        expect(page.locator(".reader")).to_contain_text("</script>")
        expect(page.locator(".viewer img")).to_have_count(0)
        page.close()
    assert not trouble

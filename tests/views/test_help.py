"""The Help page's examples are true, and its keys are those that the scripts listen to."""

import html
import re
from pathlib import Path

import pytest

import slpviz
from slpviz.analysis import Analysis
from slpviz.support.integers import percent
from slpviz.views import blocks, help

PAGE = help.panel().data()["html"]
TEXT = html.unescape(re.sub("<[^>]+>", "", PAGE))
KEY_NAMES = {"←": "ArrowLeft", "→": "ArrowRight", "↑": "ArrowUp", "↓": "ArrowDown"}


def test_the_numbers_are_those_of_the_rules_on_the_page():
    slp = slpviz.parse("\n".join(re.findall(r"<code>(X\d → [^<]+)</code>", PAGE)))
    stats = Analysis(slp, 3).stats
    for claim in (
        f"T = {slp.expand()},",
        f"vOcc(X5) = {slp.vocc_of('X5')}.",
        f"so {slpviz.stabbing_node(slp, 4, 6)[0]} stabs that window",
        f"arrow from {slpviz.stabbing_node(slp, 5, 7)[0]} to {slpviz.stabbing_node(slp, 6, 8)[0]}.",
        f"Σ|tᵢ| = {stats.sum_t} symbols",
        f"reads {stats.trie_size} of the {stats.text_length} symbols and skips {stats.dup},",
        f"saves {percent(stats.saving_vs_text)}. Against",
        f"it saves {percent(stats.saving_vs_sum_t)}.",
        f"makes {Analysis(slpviz.parse('S -> a b c'), 3).stats.rules} binary rules",
    ):
        assert claim in TEXT


@pytest.mark.parametrize(("table_number", "script"), [(0, "map.js"), (1, "graph.js")])
def test_the_scripts_know_the_keys(table_number, script):
    table = re.findall("<table.*?</table>", PAGE)[table_number]
    keys = set(re.findall(r"<code>(.|Home|End)</code>", table))
    assert len(keys) == 7
    source = blocks.read_static(script)
    for key in keys:
        name = re.escape(KEY_NAMES.get(key, key))
        assert re.search(rf'"{name}"|\b{name}: ', source), key


def test_the_example_of_a_distance_is_true():
    distances = slpviz.profiles(slpviz.compress({"x": "abcd", "y": "abce"}), 3).distances("jaccard")
    assert "abcd and abce have three different 3-grams" in TEXT
    assert f"that they do not share, {distances[0, 1]:.3f}." in TEXT


def test_the_paper_is_the_one_that_the_readme_credits():
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    links = re.findall('href="([^"]+)"', PAGE)
    assert len(links) == 2
    assert all(link in readme for link in links)

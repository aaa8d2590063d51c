"""One short use of each library that slpviz depends on. `make test-lowest` runs these on the lowest versions."""

import json
import random
from pathlib import Path

import pytest
import vl_convert
from streamlit.testing.v1 import AppTest

import slpviz
from slpviz.app import warming
from slpviz.formats import encodings
from slpviz.mining.profiles.clustering import cluster
from slpviz.views import content
from slpviz.views.view import View
from slpviz.views.workspace import Workspace
from tests import reference
from tests.prose import assert_opens

ROOT = Path(__file__).parents[1]
PAPER = ROOT / "sample_grammars" / "paper.slp"


@pytest.mark.parametrize(
    ("arguments", "missing"),
    [
        (["count"], "INPUT"),
        (["find", PAPER], "TEXT"),
        (["stats", PAPER], "-q"),
        (["draw", PAPER], "--output"),
    ],
)
def test_a_required_argument_is_asked_for(run, arguments, missing):
    ran = run(*arguments)
    said = ran.stderr.decode().splitlines()[-1]
    assert (ran.returncode, said.startswith("Error: Missing"), missing in said) == (2, True, True)


def test_help_tables_and_repeated_options(run):
    assert b"Explore a text" in run("--help").stdout
    assert b"--min-count" in run("count", "--help").stdout
    assert b"30.8%" in run("stats", PAPER, "-q", 3).stdout
    assert run("count", PAPER, "--gram", "aba", "--gram", "bb").stdout == b"4\n0\n"
    assert b"-q is given 2 times" in run("count", PAPER, "-q", 2, "-q", 3).stderr


def test_compiled_loops_and_suffix_sorting():
    text = "".join(random.Random(0).choices("abcd", k=30_000))
    slp = slpviz.compress(text)
    for method in ("hash", "ssa"):
        counts = slpviz.count(slp, 12, method)
        assert list(counts.rows(counts.ranked())) == reference.count(text, 12)


def test_zstd_and_the_detection_of_encodings():
    packed = bytes.fromhex("28b52ffd005821000061626162")  # "abab", as the zstd command packs it
    assert slpviz.compress(packed * 2, symbols="characters").expand() == "abababab"
    russian = "Мороз и солнце, день чудесный! Ещё ты дремлешь, друг прелестный. Пора, красавица, проснись."
    assert encodings.suggest(russian.encode("cp1251")) == "cp1251"


def test_sparse_matrices_and_clustering():
    profiles = slpviz.profiles(slpviz.compress({"x": "banana", "y": "bandana", "z": "cocoa"}), 2)
    matrix = profiles.matrix()
    assert (
        profiles.kernel().tolist()
        == (matrix @ matrix.T).toarray().tolist()
        == [[9, 7, 0], [7, 8, 0], [0, 0, 6]]
    )
    assert sorted(cluster(profiles.distances("delta")).members(3)) == [0, 1]
    assert profiles.distinctive("z")[0].text == "co"


def test_graphs_and_alignment():
    slp = slpviz.sample("paper")
    assert slpviz.neighbor_graph(slp, 3).number_of_edges() == 5
    (difference,) = slpviz.check(slp, against=b"aababaXbabaab").differences
    assert (difference.kind, difference.position) == ("changed", 7)


@pytest.mark.parametrize(
    ("stage", "format"),
    [("trie", "png"), ("dag", "tikz"), ("neighbors", "graphml"), ("map", "pdf"), ("steps", "pdf")],
)
def test_pictures(stage, format):
    assert_opens(f"picture.{format}", slpviz.draw(slpviz.sample("paper"), stage).render(format))


def test_a_chart_is_valid_vega_lite():
    (chart,) = content.body(View({"stage": "dup"}), Workspace()).data(with_charts=True)["charts"]
    assert "outgrow the text at q = 3</text>" in vl_convert.vegalite_to_svg(chart, allowed_base_urls=[])


def test_the_app_shows_a_page(monkeypatch):
    monkeypatch.setattr(warming, "start", lambda: None)
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params["stage"] = "dup"
    app.run()
    assert (list(app.exception), "X7" in app.text_area[0].value) == ([], True)


def test_the_widget_and_a_tokenizer(run):
    assert slpviz.explore(slpviz.sample("paper"), 4).q == 4
    folder = ROOT / "tests" / "data" / "tokenizers"
    options = ["--tokenizer", folder / "mill.tokenizer.json", "--to", "json", "-o", "-"]
    assert json.loads(run("compress", folder / "mill.txt", *options).stdout)["rules"]

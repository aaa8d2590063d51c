"""The offline page's views, which are made from kept parts, against those that the app makes from nothing."""

import json
import os
import random
import subprocess
import sys
import time
from pathlib import Path

import pytest

import slpviz
from slpviz.drawing import render
from slpviz.report import interactive, tour, volumes
from slpviz.report.pieces import PieceStore
from slpviz.support import forking
from slpviz.support.errors import SlpError
from slpviz.views import content, explore
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.view import View
from slpviz.views.workspace import Workspace
from tests.report.unpacking import Stream, UnpackedPage

SAMPLES = Path(__file__).parents[2] / "sample_grammars"
TITLE = "paper.slp"
VIEWS_OF_EACH_KIND = 6


def first_view(grammar, address):
    """What the app shows to a visitor who opens this address, with a grammar that has kept nothing."""
    slp = grammar()
    workspace = Workspace(fixed_grammar=LoadedGrammar(TITLE, lambda: slp, notices=[]))
    workspace.actions = {**address, "more": "1"}
    return json.loads(json.dumps(content.body(View(address), workspace).data(with_charts=True)))


def assert_is_the_app(page, grammar):
    """Compare some views of each stage and each step of the lesson, with and without a selection or an answer."""
    kinds = {}
    for address, volume, piece in page.rows():
        kind = (*map(address.get, ("page", "stage", "lesson")), "select" in address or "answer" in address)
        kinds.setdefault(kind, []).append((address, volume, piece))
    dice = random.Random(0)
    for (_, stage, _, is_clicked), rows in kinds.items():
        count = VIEWS_OF_EACH_KIND if stage and is_clicked else 1
        for address, volume, piece in dice.sample(rows, min(count, len(rows))):
            assert volume.value(piece) == first_view(grammar, address), address


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """Made by the command, since only a new process shares the work with forks."""
    file = tmp_path_factory.mktemp("offline") / "paper.html"
    command = [sys.executable, "-m", "slpviz", "report", SAMPLES / "paper.slp", "--interactive", "-o", file]
    subprocess.run(command, check=True, capture_output=True)
    return UnpackedPage(file.read_bytes())


def test_a_small_grammar_has_every_selection_in_every_stage(paper):
    slp = slpviz.sample("paper")
    held = {tuple(map(address.get, ("q", "stage", "select"))) for address, _, _ in paper.rows()}
    stages = [stage for stage in explore.STAGES if explore.shows_selection(stage, View({}))]
    for q in (2, 3, 4):
        selectors = [
            *(f"rule:X{number}" for number in range(1, 8)),
            *(f"position:{position}" for position in range(1, 15 - q)),
            *(f"gram:{gram}" for gram in slpviz.count(slp, q)),
            *(f"edge:{tail} {head}" for tail, head in slpviz.neighbor_graph(slp, q).edges),
        ]
        assert {(str(q), stage, selector) for stage in stages for selector in selectors} <= held


def test_a_picture_is_stored_once_whatever_is_marked_in_it(paper):
    pictures, marks = set(), set()
    for address, volume, piece in paper.rows():
        if (address["q"], address.get("stage")) == ("3", "dag"):
            graph = volume.lines[volume.lines[volume.lines[piece]["graphs"]]["dag"]]
            pictures.add((graph["svg"], graph["items"]))
            marks.add(graph["marks"])
    assert len(pictures) == 1
    assert len(marks) > 7


def test_the_views_are_those_of_the_app(paper):
    assert_is_the_app(paper, lambda: slpviz.sample("paper"))


def test_so_are_those_whose_pictures_follow_the_selection(monkeypatch):
    def grammar():
        return slpviz.compress(
            "how much wood would a woodchuck chuck,\nif a woodchuck could chuck wood?\n" * 2
        )

    monkeypatch.setattr(volumes, "_MAX_VIEWS_BY_MAX_RULES", {1000: 500})
    monkeypatch.setattr(volumes.tour, "lesson", lambda loaded, q, more_seeds: [])
    assert_is_the_app(UnpackedPage(interactive(TITLE, grammar(), 3).html), grammar)


def test_a_selection_needs_no_layout_that_another_has_had(monkeypatch):
    slp = slpviz.sample("paper")
    workspace = Workspace(fixed_grammar=LoadedGrammar(TITLE, lambda: slp, notices=[]))
    stages = ("tree", "dag", "neighbors", "trie")
    before = [content.body(View({"stage": stage}), workspace).graphs[stage] for stage in stages]
    monkeypatch.setattr(render, "_run_graphviz", None)
    for stage, plain in zip(stages, before, strict=True):
        marked = content.body(View({"stage": stage, "select": "rule:X5"}), workspace).graphs[stage]
        assert marked["items"] is plain["items"]
        assert (bool(plain["marks"]), "chosen" in marked["marks"].values()) == (False, True)


def test_the_store_gives_back_any_view():
    rows = "".join(f'<tr><td>{number}\n"],\\</td></tr>' for number in range(200))
    views = [
        {"html": f"<div>{rows}</div>", "map": None, "graphs": {"tree": {"svg": "<g >" * 500, "marks": {}}}},
        {
            "html": f"<div<div{rows}<div",
            "figures": [[rows, 1]] * 2,
            "lesson": {"answer": "[1]", "step": "null"},
        },
        {"html": "", "hasMore": False, "count": 0, "text": "null", "nothing": None},
    ]
    store = PieceStore()
    numbers = [store.add(view) for view in views]
    stream = Stream(store.finish("end"))
    assert json.dumps([stream.value(number) for number in numbers]) == json.dumps(views)


needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="forks are used only on Linux")


def run_in_a_helper(task, marker):
    """Give the helper and this process a task each. This one waits until the helper has begun its own."""
    parent = os.getpid()
    has_waited = []

    def either():
        if os.getpid() == parent and not has_waited:
            has_waited.append(True)
            while not marker.exists():
                time.sleep(0.01)
            return None
        marker.touch()
        return task()

    return {result for result in forking.run_tasks("testing", [either] * 2, helper_count=1) if result}


@needs_fork
def test_a_helper_sends_its_results(tmp_path):
    assert run_in_a_helper(os.getppid, tmp_path / "taken") == {os.getpid()}


@needs_fork
def test_the_work_of_a_helper_that_dies_is_done_again(tmp_path):
    parent = os.getpid()
    assert run_in_a_helper(lambda: os.getpid() == parent or os._exit(1), tmp_path / "taken") == {True}


@needs_fork
def test_so_is_that_of_a_helper_that_hangs(tmp_path, monkeypatch):
    monkeypatch.setattr(forking, "_MIN_PATIENCE_SECONDS", 0)
    parent = os.getpid()
    assert run_in_a_helper(lambda: os.getpid() == parent or time.sleep(600), tmp_path / "taken") == {True}


@needs_fork
def test_an_error_in_a_helper_is_raised_here_and_not_printed(tmp_path, capfd):
    with pytest.raises(SlpError, match="no sample"):
        run_in_a_helper(lambda: slpviz.sample("none"), tmp_path / "taken")
    assert capfd.readouterr().err == ""


def test_the_listed_rules_are_offered_before_the_helper_rules():
    slp = slpviz.parse("S -> A c d e f g A; A -> a b")
    offered = tour.selectors(LoadedGrammar("", lambda: slp, notices=[]), 3)
    assert [selector for selector in offered if selector.startswith("rule:")][:2] == ["rule:S", "rule:A"]

"""Abandoned work stops, frees its memory, and leaves nothing wrong behind. None of this needs a browser."""

import gc
import threading
import weakref
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest

import slpviz
from slpviz.app.jobs import Job
from slpviz.support import parallel, progress
from slpviz.views import content
from slpviz.views.view import View
from slpviz.views.workspace import Workspace
from tests.prose import TEXT

PATIENCE_SECONDS = 60  # only a failing test waits so long


def in_file(path, source):
    """Return the function `work` of this source, as if it had been written in that file."""
    scope = {}
    exec(compile(source, str(path), "exec"), scope)
    return scope["work"]


ENDLESS = "def work(began, go_on):\n    began.set()\n    while go_on:\n        pass"


@pytest.mark.parametrize("folder", ["formats", "support", ".."])
def test_a_loop_with_no_checkpoint_is_interrupted_only_where_that_is_safe(folder):
    work = in_file((Path(slpviz.__file__).parent / folder / "loop.py").resolve(), ENDLESS)
    began, go_on = threading.Event(), [True]
    job = Job("looping", lambda: work(began, go_on))
    began.wait()
    job.abandon()
    try:
        assert job.wait(PATIENCE_SECONDS) if folder == "formats" else not job.wait(0.8)
    finally:
        go_on.clear()


@pytest.mark.parametrize("pieces_end_last", [False, True])
def test_abandoned_work_frees_its_arrays_with_no_garbage_collection(pieces_end_last):
    began, freed, may_end = threading.Event(), threading.Event(), threading.Event()

    def work():
        array = np.zeros(10)
        weakref.finalize(array, freed.set)

        def piece(_):
            began.set()
            may_end.wait()
            while len(array):
                progress.checkpoint()

        parallel.run_all("spinning", piece, range(4))

    gc.disable()
    try:
        job = Job("working", work)
        began.wait()
        job.abandon()
        if pieces_end_last:
            job.wait()
        may_end.set()
        assert freed.wait(PATIENCE_SECONDS)
    finally:
        gc.enable()
    with pytest.raises(progress.Abandoned):
        job.wait() and job.result()


class AbandonedAt(progress.Tracker):
    """Abandons its work at the checkpoint with this number."""

    def __init__(self, number):
        super().__init__("working")
        self.left = number

    def checkpoint(self):
        self.left -= 1
        if self.left < 0:
            raise progress.Abandoned


def opened():
    workspace = Workspace(actions={"more": "1"})
    return workspace, workspace.add_files({"manual.md": TEXT[:3000].encode()})


def page_of(workspace, source, query):
    view = View(source | dict(parse_qsl(query)))
    return content.header(view, workspace).data(), content.body(view, workspace).data()


@pytest.mark.parametrize(
    "query",
    [
        *("stage=map", "stage=map&list=unusual&select=anycase:the", "stage=repeats", "stage=counts&q=5"),
        *(
            "stage=trie",
            "stage=rules",
            "page=debug&bounds=1&expect=repair",
            "page=compare&with=lz77&list=grams",
        ),
    ],
)
def test_a_view_that_was_abandoned_again_and_again_is_right_in_the_end(query):
    expected = page_of(*opened(), query)
    workspace, source = opened()
    for attempt in range(1000):
        try:
            with progress.tracking(AbandonedAt(attempt + int(1.3**attempt))):
                actual = page_of(workspace, source, query)
            break
        except progress.Abandoned:
            pass
    assert attempt > 5
    assert actual == expected


@pytest.mark.parametrize("algorithm", ["sequitur", "lz77"])
def test_a_compressor_that_is_told_to_stop_does_no_more_work(algorithm, monkeypatch):
    run_one = parallel.run_one
    fractions_done = []

    def stop_first(activity, work, done=None, stop=None):
        if activity != "compressing":
            return run_one(activity, work, done, stop)
        stop[0] = True
        work()
        fractions_done.append(done())
        raise progress.Abandoned

    monkeypatch.setattr(parallel, "run_one", stop_first)
    with pytest.raises(progress.Abandoned):
        slpviz.compress(TEXT[:300], algorithm)
    assert fractions_done == [0]

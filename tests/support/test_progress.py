"""What a tracker says of work in progress, and that the work can be abandoned."""

import itertools

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slpviz.drawing import render
from slpviz.support import compiling, jit, parallel, progress, scripts, suffix_array
from slpviz.support.progress import Status, Tracker


@pytest.fixture
def tracker():
    with progress.tracking(Tracker("working")) as tracker:
        yield tracker


def test_work_that_says_nothing_has_a_name_and_no_bar(tracker):
    assert tracker.status() == Status("working")


def test_the_outer_loop_owns_the_bar(tracker):
    shown = [
        tracker.status() for _ in progress.steps("measuring", "ab") for _ in progress.steps("counting", "ab")
    ]
    assert shown == [
        Status("measuring", None, "counting"),
        Status("measuring", None, "counting, 50%"),
        Status("measuring", 0.5, "counting"),
        Status("measuring", 0.5, "counting, 50%"),
    ]


def test_no_bar_stands_at_either_end_or_outlives_its_activity(tracker, monkeypatch):
    with progress.doing("reading"):
        for fraction, shown in ((0, None), (0.004, None), (0.3, 0.3), (1.7, 0.99)):
            progress.report("reading", fraction)
            assert tracker.status() == Status("reading", shown)
    for _ in progress.steps("left early", "abc"):
        break
    assert tracker.status() == Status("working")
    progress.report("writing", 0.5)
    monkeypatch.setattr(progress, "_REPORT_LIFETIME_SECONDS", float("inf"))
    assert tracker.status() == Status("writing", 0.5)
    monkeypatch.setattr(progress, "_REPORT_LIFETIME_SECONDS", 0)
    assert tracker.status() == Status("working")


def test_one_long_call_has_no_fraction_and_its_thread_shares_the_tracker(tracker):
    def work():
        with progress.doing("sorting"):
            return tracker.status()

    assert parallel.run_one("counting", work) == Status("counting: sorting")


def test_a_kernel_is_a_checkpoint(tracker):
    tracker.abandon()
    with pytest.raises(progress.Abandoned):
        jit.kernel(len)(np.zeros(1))


def test_compiling_is_named_and_is_not_cut_off(monkeypatch):
    names = []

    class Recording(Tracker):
        def _doing(self, name):
            names.append(name)
            return super()._doing(name)

    monkeypatch.setattr(jit, "_enable_cache", lambda compiled: None)
    compiled = jit.kernel(lambda values: len(values)).compiled
    with progress.tracking(Recording("working")) as tracker:
        tracker.abandon()
        assert compiled(np.zeros(3)) == 3
    assert names == [compiling.ACTIVITY]
    assert tracker.status() == Status("working")


@given(st.lists(st.sampled_from([0, 1, 70_000]), min_size=1, max_size=40))
def test_common_prefixes_are_those_of_the_sorted_suffixes(values):
    text = np.array(values, np.uint32)
    offsets = sorted(range(len(values)), key=lambda offset: values[offset:])
    shared = [
        max(
            size
            for size in range(len(values) - max(a, b) + 1)
            if values[a : a + size] == values[b : b + size]
        )
        for a, b in itertools.pairwise(offsets)
    ]
    suffixes = suffix_array.sort_suffixes(text)
    assert suffixes.tolist() == offsets
    assert suffix_array.common_prefixes(text, suffixes).tolist() == [*shared, 0]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint32])
def test_a_process_sorts_as_the_library_does(dtype, tracker, monkeypatch):
    text = np.random.default_rng(0).integers(0, 4, 100_000).astype(dtype)
    expected = suffix_array.sort_suffixes(text)
    monkeypatch.setattr(suffix_array, "_MIN_BYTES_FOR_PROCESS", 1)
    monkeypatch.setattr("pydivsufsort.divsufsort", None)  # so that it cannot be done here
    assert np.array_equal(suffix_array.sort_suffixes(text), expected)


@pytest.mark.parametrize("format", ["svg", "png"])
def test_a_process_draws_as_the_library_does(format, tracker, monkeypatch):
    source = 'digraph { "δ" -> b -> c }'
    expected = render._run_graphviz(source, format)
    monkeypatch.setattr(render, "_MIN_SOURCE_FOR_PROCESS", 1)
    monkeypatch.setattr(render, "_MIN_SOURCE_FOR_PROCESS_AS_PNG", 1)
    monkeypatch.setattr("pygraphviz.AGraph", None)
    assert render._run_graphviz(source, format) == expected


def test_a_sort_whose_process_fails_is_done_here(tracker, monkeypatch):
    monkeypatch.setattr(suffix_array, "_MIN_BYTES_FOR_PROCESS", 1)
    monkeypatch.setattr(suffix_array, "_SORTING_SCRIPT", "raise MemoryError")
    assert suffix_array.sort_suffixes(np.array([2, 1, 0], np.uint8)).tolist() == [2, 1, 0]


def test_a_script_is_killed_when_the_command_stops():
    with progress.listening(lambda *_: scripts.end_all()):
        assert scripts.run_script("sleeping", "import time; time.sleep(30); print(1)", [], b"") is None


def test_an_abandoned_sort_leaves_no_process(monkeypatch):
    monkeypatch.setattr(suffix_array, "_MIN_BYTES_FOR_PROCESS", 1)
    monkeypatch.setattr(suffix_array, "_SORTING_SCRIPT", "import time; time.sleep(1000)")
    before = set(psutil.Process().children())
    sorting = set()

    def abandon_once_begun(*_):
        sorting.update(set(psutil.Process().children()) - before)
        if sorting:
            raise progress.Abandoned

    with progress.listening(abandon_once_begun), pytest.raises(progress.Abandoned):
        suffix_array.sort_suffixes(np.zeros(10, np.uint8))
    assert not any(process.is_running() for process in sorting)

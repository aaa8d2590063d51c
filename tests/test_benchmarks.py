"""The benchmarks use private names, so a rename can break them unseen. Nothing is timed here."""

import importlib
import pkgutil

import pytest

import benchmarks
import slpviz
from benchmarks import common
from slpviz.mining.copies import copies_of


@pytest.mark.parametrize("name", [module.name for module in pkgutil.iter_modules(benchmarks.__path__)])
def test_a_benchmark_can_be_imported(name):
    assert importlib.import_module(f"benchmarks.{name}").__doc__


def test_a_timed_run_starts_from_the_loaded_grammar():
    slp = slpviz.sample("rhyme")
    loaded = set(vars(slp))
    slpviz.count(slp, 3, "hash")
    list(slpviz.find(slp, "hot"))
    copies_of(slp)
    slpviz.draw(slp, "map").render()
    assert set(vars(slp)) > loaded
    assert set(vars(common.as_just_loaded(slp))) == loaded

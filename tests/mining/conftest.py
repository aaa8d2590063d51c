import pytest

from slpviz.support import jit


@pytest.fixture(params=["interpreted", "compiled"])
def both_ways(request, monkeypatch):
    if request.param == "compiled":
        monkeypatch.setattr(jit, "COMPILE_FROM", 0)

"""Compiling the kernels before a visitor has to wait for them.

A process of low priority opens each view of a large grammar, which fills Numba's cache. A thread would hold the
interpreter's lock while it compiled, and so slow the first clicks.
"""

import atexit
import contextlib
import functools
import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import psutil

import slpviz

_PACKAGE = Path(slpviz.__file__).parent
_TEXT_LENGTH = 150_000  # long enough for the grammar's arrays to pass `jit.COMPILE_FROM`
_LOWEST_UNIX_PRIORITY = 19


@functools.cache
def start() -> None:
    """Start the background process, unless the cache is already full. Only the first call does anything."""
    if _cache_marker().exists():
        return
    with contextlib.suppress(OSError, psutil.Error):  # the app works without it
        process = psutil.Popen(
            [sys.executable, "-m", __name__],
            cwd=_PACKAGE.parent,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(_kill, process)
        process.nice(getattr(psutil, "IDLE_PRIORITY_CLASS", _LOWEST_UNIX_PRIORITY))  # the former is Windows'


def _kill(process: psutil.Popen) -> None:
    with contextlib.suppress(psutil.Error):
        process.kill()


def _cache_marker() -> Path:
    """Return the path of the empty file that marks the cache as full.

    Its name holds all that makes the cache stale: the sources' last change, and the versions of Numba and Python.
    """
    last_change = max(int(file.stat().st_mtime) for file in _PACKAGE.rglob("*.py"))
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or _PACKAGE / "__pycache__")
    return folder / f"warmed-{last_change}-{version('numba')}-{sys.implementation.cache_tag}"


def _run_kernels() -> None:
    """Use each part of the app that has kernels, in the order in which a visitor would wait for them."""
    from slpviz.formats.samples import example_path
    from slpviz.formats.writing import WRITERS
    from slpviz.views import content, explore
    from slpviz.views.view import View
    from slpviz.views.workspace import LoadedGrammar, Workspace

    def show_all(text: str, symbols: str, views: list[dict[str, str]]) -> Workspace:
        slp = slpviz.compress(text, symbols=symbols)
        # "more" asks for the slow parts of a view, which are otherwise left for later.
        workspace = Workspace(fixed_grammar=LoadedGrammar("", lambda: slp, notices=[]), actions={"more": "1"})
        for parameters in views:
            content.body(View(parameters), workspace)
        return workspace

    first_views = [
        {"stage": "map"},
        {"stage": "map", "list": "unusual"},
        {"stage": "map", "select": "anycase:at"},
    ]
    for name, symbols in (("server.log", "characters"), ("strains.fa", "dna")):
        example = example_path(name).read_text(encoding="utf-8")
        long_example = example * (_TEXT_LENGTH // len(example) + 1)
        show_all(long_example, symbols, [*first_views, {"stage": "collection"}])

    for alphabet_size in (4, 300):  # a text of bytes, and one of wider symbols
        values = np.random.default_rng(0).zipf(2, _TEXT_LENGTH) % alphabet_size
        slpviz.compress([*range(alphabet_size), *values.tolist()], "quick")

    letters = np.random.default_rng(0).integers(ord("a"), ord("z") + 1, _TEXT_LENGTH, np.uint8)
    text = letters.tobytes().decode()
    selections = (("3", ""), ("12", f"text:{text[:30]}"), ("3", "rule:R1"))
    stages = [
        {"q": q, "stage": stage, "select": selector} for q, selector in selections for stage in explore.STAGES
    ]
    with_long_repeat = text + text[: _TEXT_LENGTH // 4]
    workspace = show_all(with_long_repeat, "characters", [*first_views, *stages])
    slp = workspace.loaded(View({})).slp()
    slpviz.parse(WRITERS["slp"](slp)[".slp"].decode())
    for algorithm in ("sequitur", "lz77"):
        slpviz.compress(text, algorithm)
    content.body(View({"page": "debug"}), workspace)


if __name__ == "__main__":
    _run_kernels()
    _cache_marker().parent.mkdir(parents=True, exist_ok=True)
    _cache_marker().touch()

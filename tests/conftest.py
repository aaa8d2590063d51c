import contextlib
import gc
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests import forking
from tests.programs import skip_or_fail

with contextlib.suppress(ImportError):  # `make test-readers` runs without it
    from hypothesis import HealthCheck, settings

    # The same examples in every run, and no clock. `--hypothesis-profile=thorough` tries many new ones.
    untimed = settings(deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow])
    settings.register_profile("quick", untimed, derandomize=True, max_examples=40)
    settings.register_profile("thorough", untimed, max_examples=2000)
    settings.load_profile("quick")


# All processes of a test run share compiled code, in a folder that is the tests' own.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / ".pytest_cache" / "numba"))


def pytest_collection_finish():
    """As the command does: searching the libraries' objects for garbage, again and again, is a waste of time."""
    gc.freeze()
    gc.set_threshold(100_000)


def pytest_sessionfinish():
    """Collect the garbage now. Later, xdist interrupts a worker that needs over five seconds to end."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def forker():
    with contextlib.closing(forking.Forker()) as forker:
        yield forker


@pytest.fixture
def run(tmp_path, request):
    """Run the command as its own process in a scratch folder. Its output is bytes.

    With `env` it gets a new interpreter, since Python and Numba read their variables as they start.
    """

    def run(*arguments, stdin=b"", env=None):
        words = list(map(str, arguments))
        if env is None and sys.platform == "linux":
            ran = request.getfixturevalue("forker").run(words, stdin, tmp_path)
        else:
            options = {"capture_output": True, "cwd": tmp_path, "env": env, "timeout": forking.PATIENCE}
            ran = subprocess.run([sys.executable, "-m", "slpviz", *words], input=stdin, **options)
        # Which test is the first to compile varies.
        ran.stderr, ran.compiled = re.subn(rb"note: compiling .*\n", b"", ran.stderr)
        return ran

    return run


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    from slpviz.app import warming
    from tests.app import driver

    # Or every server would set out to compile all that the other tests compile anyway.
    warming._cache_marker().parent.mkdir(parents=True, exist_ok=True)
    warming._cache_marker().touch()
    with sync_playwright() as playwright:
        if not (browser := driver.launch_chromium(playwright)):
            skip_or_fail(driver.HOW_TO_GET_CHROMIUM)
        yield browser
        browser.close()


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of a test's name. gzip writes the time into them, and parallel workers must agree on the names."""
    return argname if isinstance(val, bytes) else None

import contextlib
import os
import re
import subprocess
import sys

import pytest

with contextlib.suppress(ImportError):  # `make test-readers` runs without it
    from hypothesis import HealthCheck, settings

    # The same examples in every run, and no clock. `--hypothesis-profile=thorough` tries many new ones.
    untimed = settings(deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow])
    settings.register_profile("quick", untimed, derandomize=True, max_examples=40)
    settings.register_profile("thorough", untimed, max_examples=2000)
    settings.load_profile("quick")


@pytest.fixture
def run(tmp_path):
    """Run the command as its own process in a scratch folder. Its output is bytes."""

    def run(*arguments, stdin=b"", env=None):
        command = [sys.executable, "-m", "slpviz", *map(str, arguments)]
        ran = subprocess.run(command, input=stdin, capture_output=True, cwd=tmp_path, env=env, timeout=300)
        ran.stderr, ran.compiled = re.subn(
            rb"note: compiling .*\n", b"", ran.stderr
        )  # which test is first varies
        return ran

    return run


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    from tests.app import driver

    with sync_playwright() as playwright:
        if not (browser := driver.launch_chromium(playwright)):
            (pytest.fail if os.environ.get("SLPVIZ_REQUIRE_BROWSER") else pytest.skip)(
                driver.HOW_TO_GET_CHROMIUM
            )
        yield browser
        browser.close()

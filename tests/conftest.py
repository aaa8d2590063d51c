import subprocess
import sys

import pytest


@pytest.fixture
def run(tmp_path):
    """Run the command as its own process in a scratch folder. Its output is bytes."""

    def run(*arguments, stdin=b"", env=None):
        command = [sys.executable, "-m", "slpviz", *map(str, arguments)]
        return subprocess.run(command, input=stdin, capture_output=True, cwd=tmp_path, env=env, timeout=300)

    return run

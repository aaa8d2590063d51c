"""Compiling happens once, and nobody waits for it without being told."""

import os
import random
import shutil
import subprocess
import sys

import pytest


@pytest.fixture
def fresh(tmp_path):
    (tmp_path / "text").write_bytes(bytes(random.Random(1).choices(b"abcdefgh", k=60_000)))
    return os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}


def test_the_command_says_once_why_it_waits(run, fresh):
    first, second = (
        run("count", "text", "--symbols", "bytes", "-q", 12, "--top", 3, env=fresh) for _ in range(2)
    )
    assert (first.compiled, second.compiled, second.returncode, second.stdout) == (1, 0, 0, first.stdout)


def test_the_app_compiles_before_it_is_asked(run, fresh, tmp_path):
    # Compiling everything takes most of a minute, so what other tests have compiled is borrowed, but for Re-Pair.
    left_out = shutil.ignore_patterns("repair.*", "warmed-*", "*.tmp.*")
    os.makedirs(shared := os.environ["NUMBA_CACHE_DIR"], exist_ok=True)
    shutil.copytree(shared, fresh["NUMBA_CACHE_DIR"], ignore=left_out)
    waiting = "import psutil; from slpviz.app import warming; warming.start(); children = psutil.Process().children()"
    script = f"{waiting}; psutil.wait_procs(children); print(len(children))"
    started = [subprocess.check_output([sys.executable, "-c", script], env=fresh).strip() for _ in range(2)]
    assert started == [b"1", b"0"]
    assert not run("compress", "text", "-o", "text.R", env=fresh).compiled

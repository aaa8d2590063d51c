"""Installed outside the checkout, the command and the app work and the samples are there."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.app import driver

ROOT = Path(__file__).parents[1]


def call(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, capture_output=True, text=True, **options
    ).stdout


def from_wheel(source, folder):
    call(
        sys.executable, "-m", "build", "--no-isolation", "--outdir", folder / "dist", source
    )  # through the sdist
    return next((folder / "dist").glob("*.whl"))


def from_git(source, folder):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = [
        "-c",
        "user.name=slpviz",
        "-c",
        "user.email=slpviz@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
        call("git", *identity, *words, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("packaged", [from_wheel, from_git])
def test_an_installed_copy(packaged, tmp_path, request):
    source, home = tmp_path / "source", tmp_path / "environment"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "tests")
    )
    venv.create(home)
    paths = sysconfig.get_paths(vars={"base": home, "platbase": home})
    # The dependencies are borrowed. A folder added by a .pth file has its own .pth files ignored, the checkout's too.
    (Path(paths["purelib"]) / "borrowed.pth").write_text(sysconfig.get_paths()["purelib"])
    python, command = (
        shutil.which(name, path=paths["scripts"]) or Path(paths["scripts"]) / name
        for name in ("python", "slpviz")
    )
    call(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        packaged(source, tmp_path),
    )
    shutil.rmtree(source, ignore_errors=True)

    outside = {
        "cwd": tmp_path,
        "env": {key: value for key, value in os.environ.items() if key != "PYTHONPATH"},
    }
    package = Path(call(python, "-c", "import slpviz; print(slpviz.__file__)", **outside).strip()).parent
    assert package.is_relative_to(home)
    samples = package / "sample_grammars"
    assert sorted(os.listdir(samples)) == sorted(os.listdir(ROOT / "sample_grammars"))
    assert (
        json.loads(call(command, "count", samples / "paper.slp", "-q", 3, "--json", **outside))["distinct"]
        == 4
    )
    with driver.serving(command=[command, "app", "--no-browser", "--port", "{port}"], **outside) as server:
        page = driver.open_page(request.getfixturevalue("browser"), f"{server.url}/?sample=dna")
        assert "Genome" in page.locator(".graph svg").text_content()
        page.context.close()

"""The manual's examples run, and what it names exists."""

import doctest
import pkgutil
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import slpviz
from slpviz.compressors import COMPRESSORS
from slpviz.formats.table import FORMATS
from slpviz.views.explore import STAGES

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXTS = {name: page.read_text("utf-8") for name, page in PAGES.items()}


def blocks(name, opening):
    return re.findall(rf"^```{opening}\n(.*?)^```", TEXTS[name], re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "pycon")])
def test_python_examples(name):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(name, "pycon")), {}, name, name, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "console")])
def test_command_examples(name, run, tmp_path):
    """Follow a page from top to bottom, as a reader would: save its files, and run its commands."""
    shutil.copytree(ROOT / "sample_grammars", tmp_path / "sample_grammars")
    shutil.copytree(ROOT / "slpviz" / "examples", tmp_path / "slpviz" / "examples")
    shutil.copy(ROOT / "README.md", tmp_path)
    for kind, file, no_newline, content in blocks(name, r"(\w+)(?: file=(\S+))?( no-newline)?"):
        if file:
            saved = tmp_path / file
            saved.write_bytes((content.removesuffix("\n") if no_newline else content).encode())
        elif kind == "python":  # the tutorial's fix, which goes before the `print` of the last file
            saved.write_text(saved.read_text().replace("print(", f"{content}print("))
        elif kind == "console":
            for example in content.split("$ slpviz ")[1:]:
                assert_prints(run, *example.split("\n", 1))


def assert_prints(run, command, expected):
    """In `expected`, three dots stand for output that differs from run to run."""
    result = run(*(sys.executable if word == "python" else word for word in shlex.split(command)))
    printed = result.stdout.decode().strip()
    pattern = ".*".join(map(re.escape, expected.strip().split("...")))
    assert re.fullmatch(pattern, printed, re.DOTALL), f"slpviz {command}\n{printed}"
    finds_fault = "\nfailed: " in expected or " first differs from " in expected
    finds_fault |= command.startswith("compare ") and ".txt" in command  # the manual's texts all differ
    assert result.returncode == (1 if finds_fault else 0)


def test_the_json_example(tmp_path):
    (tmp_path / "g").write_text(blocks("formats.md", "json")[0])
    assert slpviz.load(tmp_path / "g").expand() == "ab-ab"


def test_links_lead_somewhere():
    for name, text in TEXTS.items():
        for target, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", text):
            file = PAGES[name].parent / (target or name)
            assert file.exists()
            headings = re.findall("^#+ (.*)", file.read_text("utf-8").lower(), re.MULTILINE) if anchor else []
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings
            ]


def test_each_lemmas_function_exists():
    functions = re.findall(r"`((?:grammar|stages|counting)\.[\w.]+)`", TEXTS["algorithm.md"])
    assert len([pkgutil.resolve_name(f"slpviz.{function}") for function in functions]) > 15


def test_everything_offered_is_documented():
    for page, names in (
        ("api.md", slpviz.__all__),
        ("formats.md", [*FORMATS, *COMPRESSORS]),
        ("app.md", STAGES),
    ):
        assert [name for name in names if not re.search(rf"[`.]{name}[`(]", TEXTS[page])] == []
    assert all(getattr(slpviz, name).__doc__ for name in slpviz.__all__)

"""The commands on several files or a folder."""

import json

import pytest

from slpviz.cli.commands import expand_file_patterns

BLOCK = "for item in items:\n    total += price(item)\n"
FILES = {"a.py": f"import os\n{BLOCK}", "empty.py": "", "sub/b é.py": f"# née\n\n{BLOCK}print(total)"}


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "src/sub").mkdir(parents=True)
    for name, content in FILES.items():
        (tmp_path / "src" / name).write_bytes(content.encode())


def test_find_names_the_file_and_its_line(run):
    assert run("find", "src", "total", "--context").stdout.decode().splitlines() == [
        "34\ta.py\tline 3\t«total» += price(item)",
        "87\tsub/b é.py\tline 4\t«total» += price(item)",
        "114\tsub/b é.py\tline 5\tprint(«total»)",
    ]
    found = json.loads(run("find", "src/a.py", "-", "import", "--json", stdin=b"\n import").stdout)
    assert found["lines"] == [1, 2]
    assert found["places"] == [{"record": "src/a.py", "offset": 1}, {"record": "standard input", "offset": 3}]
    assert b"only once" in run("find", "-", "-", "import").stderr


def test_whole_lines_repeat_as_blocks_between_files(run):
    [repeat] = json.loads(run("repeats", "src", "--whole-lines", "--json").stdout)["repeats"]
    assert (repeat["text"], repeat["count"], repeat["record"], repeat["line"]) == (BLOCK, 2, "a.py", 2)


@pytest.mark.parametrize(
    "command", ["stats -q 3", "draw --stage map -o -", "draw --stage dag --max-nodes 500 -o -", "report -o -"]
)
def test_the_symbol_that_ends_a_file_is_never_shown_as_a_code(command, run):
    name, *options = command.split()
    ran = run(name, "src", *options)
    assert ran.returncode == 0 and ran.stdout and "‹0B›" not in ran.stdout.decode()


@pytest.mark.parametrize("saved", ["all.slp", "all.json"])
@pytest.mark.parametrize(
    "options", [[], ["--symbols", "words"], ["--symbols", "bytes", "--records", "lines"]]
)
def test_a_saved_collection_is_the_folder(saved, options, run, tmp_path):
    run("compress", "src", *options, "-o", saved)
    assert (
        run("count", saved, "-q", 2, "--json").stdout
        == run("count", "src", *options, "-q", 2, "--json").stdout
    )
    assert run("check", saved, "--against", "src").returncode == 0
    (tmp_path / "src/empty.py").write_text("pass")
    assert run("check", saved, "--against", "src").returncode == 1


def test_a_collection_is_checked_against_its_expansion_or_its_files_in_a_row(run):
    run("compress", "src", "-o", "all.slp")
    expanded = run("expand", "all.slp")
    assert expanded.stdout.decode().split("\v") == [*FILES.values(), ""] and b"3 records" in expanded.stderr
    in_a_row = "".join(FILES.values()).encode()
    for original, status in ((expanded.stdout, 0), (in_a_row, 0), (in_a_row.replace(b"os", b"re"), 1)):
        assert run("check", "all.slp", "--against", "-", stdin=original).returncode == status


def test_compress_takes_binary_files_as_bytes(run, tmp_path):
    (tmp_path / "data").write_bytes(b"\0\1\2\xff")
    assert run("compress", "data", "data", "-o", "all.slp").returncode == 0
    assert run("expand", "all.slp").stdout == b"\0\1\2\xff\v" * 2


@pytest.mark.parametrize("command", ["compress --to slp", "draw", "report"])
def test_no_command_writes_over_a_file_in_its_folder(command, run, tmp_path):
    assert b"is an input" in run(*command.split(), "src", "-o", "src/a.py").stderr
    assert (tmp_path / "src/a.py").read_text() == FILES["a.py"]


def test_on_windows_every_input_of_find_is_a_pattern_and_its_text_is_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path / "src")
    expanded = expand_file_patterns(["find", "a.*", "e*", "a.*", "--algorithm", "quick"])
    assert list(expanded) == ["find", "a.py", "empty.py", "a.*", "--algorithm", "quick"]


def test_find_keeps_its_column_of_offsets_for_records_with_lines(run, tmp_path):
    (tmp_path / "a").write_text("one\ntwo\n")
    (tmp_path / "b").write_text("two\n")
    assert run("find", "a", "b", "two").stdout == b"5\ta\t5\n10\tb\t1\n"

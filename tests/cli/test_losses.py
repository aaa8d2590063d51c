"""No command loses a file, and none reports a failure as success."""

import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

import slpviz
from slpviz.cli.commands import expand_file_patterns
from tests.cli.test_commands import PAPER, SAMPLES, SLPVIZ

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


@pytest.fixture
def shell(tmp_path):
    """A command line in which `slpviz` is ours, and a pipe's status is that of its first command."""
    shutil.copy(PAPER, tmp_path / "x.slp")
    slpviz.save(slpviz.sample("paper"), tmp_path / "p.R")
    (tmp_path / "bad.slp").write_text("S -> A")

    def shell(line):
        script = f'set -o pipefail; slpviz() {{ "$0" -m slpviz "$@"; }}; {line}'
        return subprocess.run(
            ["bash", "-c", script, sys.executable], cwd=tmp_path, capture_output=True, text=True
        )

    return shell


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


@posix
@pytest.mark.parametrize(
    ("setup", "command", "said"),
    [
        ("echo text > b.R", "compress b.R -o b.C", "b.R"),
        ("echo text > analysis.R", "compress analysis.R -o analysis --to navarro", "analysis.R"),
        ("", "compress p.R -o p.C", "is an input"),
        ("echo 'x <- 1' > mine.R", "convert x.slp -o mine.C", "mine.R exists and is no part of a pair"),
        ("echo 'x <- 1' > m.R; echo 'int a;;' > m.C", "convert x.slp -o m.R", "m.C exists"),
        ("", "report p.R -o p.C", "p.C is an input"),
        ("", "report p -o p.R", "p.R is an input"),
        ("", "convert p.R -o p.C --to slp", "p.C is an input"),
        ("", "convert x.slp -o x.slp --to json", "x.slp is an input"),
        ("ln -s p.C p.svg", "draw p.R -o p.svg", "p.svg is an input"),
        ("ln x.slp y.slp", "compress x.slp -o y.slp", "y.slp is an input"),
        ("", "compress - -o x.slp < x.slp", "x.slp is an input"),
        ("echo mine > w-key.html", "report x.slp --worksheet -o w.html", "slpviz did not write it"),
        ("", "report x.slp --worksheet -o .", "-o needs a file's name"),
        ("", "report x.slp --worksheet -o -", "-o needs a file's name"),
        ("", "report x.slp -o .", "cannot write ."),
        ("", "convert x.slp -o ''  --to navarro", "a pair is two files"),
        ("ln -s loop.slp loop.slp", "convert x.slp -o loop.slp", "cannot write loop.slp"),
        ("ln -s loop.slp loop.slp", "expand loop.slp", "cannot read loop.slp"),
        ("", "check x.slp --against ''", "is empty"),
        ("", "compare x.slp --text ''", "is empty"),
        ("", "check x.slp --against p.R --against p.C", "takes one file"),
        ("", "expand - <&-", "standard input: it is closed"),
        ("", "expand x.slp >&-", "standard output: it is closed"),
        ("", "expand x.slp > /dev/full", "No space left"),
        ("", "check bad.slp > /dev/full", "No space left"),
        ("", "--help > /dev/full", "No space left"),
    ],
)
def test_a_refusal_is_one_line_and_changes_no_file(shell, tmp_path, setup, command, said):
    shell(setup)
    before, result = contents(tmp_path), shell(f"slpviz {command}")
    assert (result.returncode, contents(tmp_path)) == (2, before)
    assert said in result.stderr.splitlines()[-1]
    assert "Traceback" not in result.stderr


@posix
def test_what_may_be_written_over(shell, tmp_path):
    assert (
        shell("slpviz compress bad.slp -o p.C && slpviz convert p.C -o p.R && slpviz expand p").stdout
        == "S -> A"
    )
    assert "drops its comments" in shell("slpviz convert x.slp -o x.slp").stderr
    assert shell("for k in 1 2; do slpviz report x.slp --worksheet -o w.html || exit; done").returncode == 0
    assert shell("slpviz report x.slp -o -").stdout.startswith("<!doctype html>")
    assert not (tmp_path / "-").exists()
    log = shell("echo first > log; slpviz convert x.slp -o /dev/stdout --to slp >> log; cat log").stdout
    assert log.startswith("first\n%slpviz 1")


@posix
def test_the_status_survives_the_streams(shell):
    assert shell("slpviz check bad.slp | true").returncode == 1
    assert shell("slpviz check bad.slp 2>&-").returncode == 1
    assert shell("slpviz expand missing 2>/dev/full").returncode == 2
    assert shell("slpviz expand p.R 2>&-").stdout == "aababaababaab"
    for unbuffered in ("", "1"):  # the limit on a file's size makes a write come short
        line = (
            f"ulimit -f 1; PYTHONUNBUFFERED={unbuffered} slpviz expand {SAMPLES}/huge.slp --length 5000 > out"
        )
        assert shell(line).returncode == 2


def test_results_are_true_only_if_they_pass():
    paper = slpviz.sample("paper")
    assert slpviz.check(paper, against=b"aababaababaab")
    assert not slpviz.check(paper, against=b"wrong")
    assert slpviz.compare([paper, paper])
    assert not slpviz.compare([paper, slpviz.sample("dna")])


def test_each_gram_is_counted(run):
    assert run("count", PAPER, "--gram", "aba", "--gram", "bb", "--gram", "aab").stdout == b"4\n0\n3\n"
    record = json.loads(run("count", PAPER, "--gram", "aba", "--gram", "b", "--json").stdout)
    assert (record["q"], [gram["count"] for gram in record["grams"]]) == (None, [4, 5])
    assert b"-q is given 2 times" in run("count", PAPER, "-q", 2, "-q", 3).stderr


def test_on_windows_patterns_are_expanded_in_file_names_only(monkeypatch):
    monkeypatch.chdir(SAMPLES)
    words = ["count", "pa*.slp", "--gram", "*", "--gram", "~", "--gram=*"]
    assert list(expand_file_patterns(words)) == ["count", "paper.slp", *words[2:]]


@pytest.mark.parametrize(
    ("data", "mode"),
    [
        ("\ufeffnaïve naïve".encode(), "characters"),
        ("naïve naïve".encode("utf-16"), "characters"),
        ("naïve naïve".encode("utf-16-be"), "characters"),
        ("naïve naïve".encode("utf-16"), "bytes"),
        (b">one\r\nACGT\r\nAC\r\n>two\r\nGT\r\n", "fasta"),
        (gzip.compress(">one\nACGT\n".encode("utf-16"), mtime=0), "fasta"),
        (b">one\nACGT\n", "bytes"),
        (gzip.compress(b"abab", mtime=0), "bytes"),
    ],
)
def test_check_accepts_the_file_that_was_compressed(run, tmp_path, data, mode):
    (tmp_path / "text").write_bytes(data)
    for grammar in ("g.slp", "g.R"):
        assert run("compress", "text", "--symbols", mode, "-o", grammar).returncode == 0
        assert slpviz.check(tmp_path / grammar, against=tmp_path / "text")
        assert not slpviz.check(tmp_path / grammar, against=b">one\nACGA\n")
    assert run("compare", "g.slp", "--text", "text").returncode == 0


def test_compress_says_how_else_to_read_a_file(run):
    assert b"is packed with gzip" in run("compress", "-", "-o", "-", stdin=gzip.compress(b"abab")).stderr
    assert b"--symbols characters" in run("compress", "-", "-o", "-", stdin="naïve".encode()).stderr
    assert b"notice" not in run("compress", "-", "-o", "-", stdin=b"\0\xef\1\2").stderr


def test_a_damaged_cache_costs_only_time(run, tmp_path):
    (tmp_path / "g.slp").write_text("S -> A^10^5; A -> ab")
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache := tmp_path / "cache")}

    def is_right():
        return run("expand", "g.slp", env=env).stdout == b"ab" * 10**5

    assert is_right()
    for suffix, kept in (("nbi", 0), ("nbc", 200)):
        for file in (files := list(cache.rglob(f"*.{suffix}"))):
            file.write_bytes(file.read_bytes()[:kept])
        assert is_right()
        assert min(file.stat().st_size for file in files) > kept  # and it is mended
    for file in files:  # which even root cannot write to
        file.unlink()
        file.mkdir()
    assert is_right()


def test_a_word_of_17000_characters_is_drawn(run, tmp_path):
    (tmp_path / "g.slp").write_text(f'%symbols words\nS -> A A A\nA -> "{"w" * 17_000}" "b"')
    assert run("report", "g.slp", "-o", "-").stdout.count(b"<svg") >= 5
    assert slpviz.draw(slpviz.load(tmp_path / "g.slp")).render("png").startswith(b"\x89PNG")


@posix
def test_ctrl_c_during_imports(tmp_path):
    (tmp_path / "typer.py").write_text("import time\nprint(flush=True)\ntime.sleep(60)")  # a slow import
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731  (background jobs ignore it)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*SLPVIZ, "--help"], cwd=tmp_path, preexec_fn=restore, **pipes) as process:
        process.stdout.readline()
        time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"stopped\n", 130)

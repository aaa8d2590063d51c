import csv
import json
import os
import signal
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path

import psutil
import pytest

from tests import real_files

SAMPLES = Path(__file__).parents[2] / "sample_grammars"
PAPER = SAMPLES / "paper.slp"
SLPVIZ = [sys.executable, "-m", "slpviz"]


def test_count(run):
    assert json.loads(run("count", PAPER, "-q", 3, "--json").stdout) == {
        "q": 3,
        "total": 11,
        "distinct": 4,
        "grams": [
            {"gram": "aba", "count": 4, "position": 2},
            {"gram": "aab", "count": 3, "position": 1},
            {"gram": "bab", "count": 2, "position": 3},
            {"gram": "baa", "count": 2, "position": 5},
        ],
    }
    piped = run(
        "count", "-", "-q", 3, "--min-count", 3, "--csv", "--method", "graph", stdin=PAPER.read_bytes()
    )
    assert piped.stdout == b'gram,count,position\n"aba",4,2\n"aab",3,1\n'
    assert run("count", PAPER, "-q", 3, "--top", 1).stdout.split()[3:] == [b"4", b"2", b"aba"]
    assert run("count", PAPER, "--gram", "aba").stdout == b"4\n"
    assert run("count", PAPER, "-q", 3, "--spectrum", "--csv").stdout == b"count,grams\n2,2\n3,1\n4,1\n"
    assert json.loads(run("count", PAPER, "-q", 99, "--json").stdout)["grams"] == []


def test_a_small_count_imports_neither_streamlit_nor_numba(run):
    for method in ("auto", "graph"):
        result = run(
            "count", PAPER, "-q", 3, "--method", method, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
        )
        imported = {
            line.rpartition("|")[2].strip().partition(".")[0] for line in result.stderr.decode().splitlines()
        }
        assert imported & {"numpy", "streamlit", "numba"} == {"numpy"}


def test_stats(run):
    one, three = json.loads(run("stats", PAPER, "-q", "1,3", "--json").stdout)
    assert (one["trie_size"], "no trie" in one["note"]) == (None, True)
    assert three == {
        "q": 3,
        "rules": 7,
        "text_length": 13,
        "height": 6,
        "vertices": 4,
        "edges": 5,
        "sum_t": 15,
    } | {
        "trie_size": 9,
        "dup": 4,
        "saving_vs_text": 4 / 13,
        "saving_vs_sum_t": 6 / 15,
        "note": None,
    }
    rows = list(csv.DictReader(run("stats", PAPER, "-q", "2-5", "--csv").stdout.decode().splitlines()))
    assert [row["dup"] for row in rows] == ["7", "4", "2", "1"]


def test_numbers_of_5000_digits_are_printed_in_full(run):
    rules, nines = b"S -> a^" + b"9" * 5000, Decimal("9" * 5000)
    assert (
        json.loads(run("stats", "-", "-q", 2, "--json", stdin=rules).stdout, parse_int=Decimal)[0][
            "text_length"
        ]
        == nines
    )
    assert ("99" + ",999" * 1666).encode() in run("count", "-", "-q", 1, stdin=rules).stdout


def test_expand(run):
    assert run("expand", PAPER).stdout == b"aababaababaab"
    assert run("expand", PAPER, "--start", 4, "--length", 5).stdout == b"abaab"
    assert len(run("expand", SAMPLES / "huge.slp", "--start", "10^30", "--length", 7).stdout) == 7
    result = run("expand", (file := real_files.FOLDER / "navarro-int" / "ints_wide.bin.R"))
    assert (result.stdout, b"read as navarro-int" in result.stderr) == (
        real_files.ALL[file].read_bytes(),
        True,
    )


def test_compress_convert_check_and_compare(run, tmp_path):
    (tmp_path / "text").write_bytes(text := bytes(range(256)) * 3 + b"\r\n")
    assert run("compress", "text", "-o", "g.slp", "--algorithm", "sequitur").returncode == 0
    assert run("convert", "g.slp", "-o", "g.R").returncode == 0
    assert run("expand", "g.C").stdout == text
    assert run("check", "g.R", "--against", "text").returncode == 0
    assert run("compare", "g.slp", "g.R", "--text", "text").returncode == 0
    (tmp_path / "text").write_bytes(text[:300] + b"!" + text[301:])
    result = run("check", "g.slp", "--against", "text", "--json")
    first = json.loads(result.stdout)["findings"][0]
    assert (result.returncode, first["severity"], first["code"], first["position"]) == (
        1,
        "error",
        "text-mismatch",
        301,
    )
    result = run("compare", "g.slp", "--text", "text", "--json")
    assert (result.returncode, json.loads(result.stdout)["grammars"][1]["first_difference"]) == (1, 301)
    result = run("compress", "-", "--symbols", "fasta", "-o", "-", stdin=b">x\nAC\nGT\n")
    assert (b'S -> "ACGT"' in result.stdout, b"dropped 1 header line" in result.stderr) == (True, True)


def test_reports_are_self_contained(run, tmp_path):
    (tmp_path / "broken.slp").write_text("S -> <script> A\nA -> A a")
    for file, pictures in ((PAPER, 6), ("broken.slp", 2)):
        assert run("report", file, "-q", 3, "-o", "r.html").returncode == 0
        page = (tmp_path / "r.html").read_text()
        assert page.count("<figure") == pictures
        assert not any(reference in page for reference in ("<script", "src=", "href=", "url("))
    assert run("report", PAPER, "--worksheet", "-o", "w.html").returncode == 0
    assert "Answer key" in (tmp_path / "w-key.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "stdin", "said"),
    [
        (["count", "-", "-q", 2], b"A -> a\nS -> A B", "standard input, line 2: S uses B"),
        (["count", "-", "-q", 2], b"S -> \x1b[2J <\x1b]0;x\x07>", "uses"),
        (["count", PAPER, "-q", 0], b"", "q must be at least 1"),
        (["stats", PAPER, "-q", "-3"], b"", "q must be at least 1"),
        (["stats", PAPER, "-q", "5-2"], b"", "must rise"),
        (["count", PAPER, "-q", "x"], b"", "whole number"),
        (["count", "missing.slp", "-q", 2], b"", "cannot read missing.slp"),
        (["check", "."], b"", "cannot read"),
        (["check", PAPER, "--against", "missing"], b"", "cannot read missing"),
        (["count", PAPER, "-q", 2, "--format", "zip"], b"", "no format 'zip'"),
        (["draw", PAPER, "-o", "x.jpg"], b"", "not as 'jpg'"),
        (["draw", PAPER, "--stage", "trie", "-q", 1, "-o", "x.svg"], b"", "no trie"),
        (["draw", PAPER, "-o", "no/such/x.svg"], b"", "cannot write"),
        (["compress", PAPER, "-o", PAPER], b"", "would lose it"),
        (["compare", PAPER], b"", "two grammars or more"),
        (["app", "missing.slp"], b"", "cannot read"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, arguments, stdin, said):
    result = run(*arguments, stdin=stdin)
    assert (result.returncode, result.stdout, result.stderr.count(b"\n")) == (2, b"", 1)
    assert said in result.stderr.decode()
    assert b"\x1b" not in result.stderr


def test_control_characters_do_not_reach_the_terminal(run):
    for options in ([], ["--csv"], ["--json"]):
        output = run("count", "-", "-q", 2, *options, stdin=rb'S -> "\x1b[2J\x07\x9b\u202e"').stdout.decode()
        assert output.replace("\n", "").isprintable()


def test_a_closed_pipe_ends_quietly(run):
    run("expand", SAMPLES / "huge.slp", "--length", "10^6")  # or a note on compiling may be printed
    arguments = ["expand", SAMPLES / "huge.slp", "--length", "10^9"]
    with subprocess.Popen([*SLPVIZ, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.read(5) == b"abaab"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_suffix_sort(tmp_path):
    (tmp_path / "g.slp").write_text((SAMPLES / "huge.slp").read_text() + "start: F39\n")
    arguments = ["count", tmp_path / "g.slp", "-q", "5", "--method", "nsa"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731  (background jobs ignore it)
    with subprocess.Popen([*SLPVIZ, *arguments], stderr=subprocess.PIPE, preexec_fn=restore) as process:
        while process.poll() is None and psutil.Process(process.pid).memory_info().rss < 500 * 10**6:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        messages = [line for line in process.stderr if not line.startswith(b"note: compiling")]
        assert (messages, process.wait()) == ([b"stopped\n"], 130)

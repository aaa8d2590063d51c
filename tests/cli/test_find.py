"""`slpviz find` on plain files."""

import json

import pytest

LOG = "09:00 start\r\n09:01 ERROR disk \x1b[31mfull\r\n09:02\tok\r\n09:03 Error again\r\n"


@pytest.fixture(autouse=True)
def log(tmp_path):
    (tmp_path / "a.log").write_bytes(LOG.encode())


def test_json_has_the_line_of_each_position(run):
    found = json.loads(run("find", "a.log", "error", "--ignore-case", "--json").stdout)
    assert found == {
        "count": 2,
        "positions": [LOG.index("ERROR") + 1, LOG.index("Error") + 1],
        "lines": [2, 4],
    }


def test_context_is_the_line_and_safe_for_a_terminal(run):
    assert run("find", "a.log", "error", "--ignore-case", "--context").stdout.decode().splitlines() == [
        "20\tline 2\t09:01 «ERROR» disk ‹1B›[31mfull",
        "58\tline 4\t09:03 «Error» again",
    ]
    found = json.loads(run("find", "a.log", "ok", "--context", "--json").stdout)
    assert found["contexts"] == [{"before": "09:02⇥", "text": "ok", "after": ""}]


def test_context_is_short_in_a_vast_line(run, tmp_path):
    (tmp_path / "g.slp").write_text("S -> a^10^30 B a^10^30\nB -> x")
    row = run("find", "g.slp", "X", "--ignore-case", "--context").stdout.decode()
    assert row == f"{10**30 + 1}\t…{'a' * 60}«x»{'a' * 60}…\n"


def test_context_names_the_record_and_stays_inside_it(run, tmp_path):
    (tmp_path / "r.fa").write_text(">one\nACGT\nACGT\n>two\nTTGGAC\n")
    assert (
        run("find", "r.fa", "gga", "--context", "--symbols", "dna").stdout.decode()
        == "12\ttwo\t3\tTT«GGA»C\n"
    )


def test_rna_is_found_in_lower_case(run, tmp_path):
    (tmp_path / "r.fa").write_text(">one\nccaugg\n")
    assert run("find", "r.fa", "aug", "--symbols", "sequence").stdout == b"3\tone\t3\n"


def test_a_search_that_fails_on_case_says_so(run):
    assert b"--ignore-case finds 2 occurrences" in run("find", "a.log", "error").stderr
    assert b"--ignore-case" not in run("find", "a.log", "zebra").stderr


def test_a_word_that_the_text_lacks_does_not_occur(run):
    ran = run("find", "a.log", "zebra", "--symbols", "words", "--ignore-case", "--json")
    assert (ran.returncode, json.loads(ran.stdout)) == (0, {"count": 0, "positions": [], "lines": None})

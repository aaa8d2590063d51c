"""The commands that take a plain file as it is, and those that still want a grammar."""

import gzip
import json

import pytest

TEXT = "le café, le café noir\nle café\n"


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "notes").write_text(TEXT, "utf-8")
    (tmp_path / "broken").write_text("S -> A B\nA -> ab\n")


@pytest.mark.parametrize("command", ["count -q 3 --json", "stats -q 2-4", "draw --stage dag -o -"])
def test_a_plain_file_gives_what_its_grammar_gives(command, run):
    name, *options = command.split()
    run("compress", "notes", "--symbols", "characters", "-o", "notes.slp")
    expected = run(name, "notes.slp", *options).stdout
    from_file = run(name, "notes", *options)
    from_pipe = run(name, "-", *options, stdin=gzip.compress(TEXT.encode()))
    assert expected and from_file.stdout == from_pipe.stdout == expected
    assert from_file.stderr.startswith(b"notes: read as text in UTF-8\n")
    assert from_pipe.stderr.startswith(b"standard input: read as text in UTF-8, unpacked from gzip\n")


@pytest.mark.parametrize("kind", [[], ["--worksheet"]])
def test_a_report_on_a_plain_file_never_replaces_it(kind, run, tmp_path):
    assert run("report", "notes", *kind, "-q", 2, "-o", "out.html").returncode == 0
    assert "notes" in (tmp_path / "out.html").read_text("utf-8")
    for options in ([], ["--symbols", "bytes"]):
        assert b"is an input" in run("report", "notes", *kind, *options, "-o", "notes").stderr
    assert (tmp_path / "notes").read_text("utf-8") == TEXT


def test_a_report_notices_that_its_two_files_have_changed_places(run):
    ran = run("report", "notes", "--against", "broken", "-o", "out.html")
    assert ran.returncode == 2 and b"The grammar comes first" in ran.stderr


def test_an_encoding_alone_means_characters(run, tmp_path):
    (tmp_path / "ru").write_text("да да", "cp1251")
    assert run("count", "ru", "--encoding", "cp1251", "--gram", "да").stdout == b"2\n"
    run("compress", "ru", "--encoding", "cp1251", "-o", "ru.slp")
    assert run("expand", "ru.slp").stdout.decode() == "да да"
    run("compress", "ru", "-o", "bytes.slp")
    assert run("expand", "bytes.slp").stdout == "да да".encode("cp1251")


def test_declared_bytes_are_not_unpacked(run):
    packed = gzip.compress(b"a" * 999)
    ran = run("count", "-", "--symbols", "bytes", "-q", 1, "--json", stdin=packed)
    assert json.loads(ran.stdout)["total"] == len(packed)


@pytest.mark.parametrize("command", ["count -q 2", "stats -q 2", "draw -o -"])
def test_a_damaged_grammar_is_an_error_that_offers_the_text(command, run):
    name, *options = command.split()
    ran = run(name, "broken", *options)
    assert (ran.returncode, ran.stdout) == (2, b"")
    assert b"line 1" in ran.stderr and b"choose --symbols characters" in ran.stderr
    assert run(name, "broken", *options, "--symbols", "characters").returncode == 0


def test_an_ambiguous_file_says_so_in_the_line_on_how_it_was_read(run):
    first_line = run("count", "-", "-q", 1, stdin=b"97 98\n").stderr.splitlines()[0]
    assert b"read as bigrepair-plainslp" in first_line and b"--symbols characters" in first_line


@pytest.mark.parametrize("command", ["expand notes", "check notes", "convert notes -o a.slp"])
def test_the_commands_for_grammars_refuse_a_plain_file(command, run):
    ran = run(*command.split())
    assert ran.returncode == 2 and ran.stderr.startswith(b"error: notes: a grammar is needed here")
    assert ran.stderr.count(b"\n") == 1


@pytest.mark.parametrize("command", ["stats -q 2-4", "draw --stage dag -o -", "repeats", "count -q 3 --json"])
def test_the_compressor_can_be_chosen(command, run):
    name, *options = command.split()
    run("compress", "notes", "--symbols", "characters", "--algorithm", "lz78", "-o", "notes.slp")
    assert (
        run(name, "notes", *options, "--algorithm", "lz78").stdout == run(name, "notes.slp", *options).stdout
    )
    assert b"there is no algorithm 'zip'" in run(name, "notes", *options, "--algorithm", "zip").stderr
    assert (
        b"--algorithm is for a plain file" in run(name, "notes.slp", *options, "--algorithm", "lz78").stderr
    )


def test_a_long_text_gets_the_quick_compressor_and_is_told(run, tmp_path):
    (tmp_path / "long").write_text("it was the best of times\n" * 200_001)
    by_default = run("stats", "long", "-q", 9)
    assert b"the quick compressor made its grammar" in by_default.stderr
    chosen = run("stats", "long", "-q", 9, "--algorithm", "quick")
    assert chosen.stdout == by_default.stdout and b"notice" not in chosen.stderr
    assert run("stats", "long", "-q", 9, "--algorithm", "repair").stdout != by_default.stdout
    assert run("compress", "long", "-o", "long.slp").stderr.startswith(b"repair: ")

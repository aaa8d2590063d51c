"""Every command, in every output format, on real prose. Counts and places are held against brute force."""

import itertools
import json
import re
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import slpviz
from slpviz.cli.commands import commands
from slpviz.compressors import COMPRESSORS
from slpviz.drawing import STAGES, render
from slpviz.report import tour, volumes
from tests import reference
from tests.compressor_testing import compressors
from tests.prose import TEXT, assert_opens, csv_rows, without_marks

SYMBOLS = {"characters": TEXT, "bytes": TEXT.encode(), "words": tuple(TEXT.split())}


@pytest.fixture(scope="module")
def slp():
    return slpviz.compress(TEXT)


@pytest.fixture
def printed(run, tmp_path, slp):
    """What a command prints, in a folder with the text and its grammar. It has to succeed."""
    (tmp_path / "text").write_bytes(TEXT.encode())
    slpviz.save(slp, tmp_path / "g.slp")

    def printed(line, *more):
        ran = run(*line.split(), *more)
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    return printed


def number(cell):
    return int(cell.replace(",", ""))


def gram_of(cell, symbols):
    if symbols == "words":
        return tuple(map(without_marks, cell.split(" ")))
    return without_marks(cell).encode("latin-1") if symbols == "bytes" else without_marks(cell)


def test_no_command_is_left_out():
    named = {command.callback.__name__ for command in commands.registered_commands}
    assert {name for name in named if f"test_{name}" not in globals()} == {"app"}  # see app/test_downloads.py


@pytest.mark.parametrize(
    ("source", "symbols"), [("g.slp", "characters"), *((f"text --symbols {kind}", kind) for kind in SYMBOLS)]
)
def test_count(printed, source, symbols):
    expected, command = reference.count(SYMBOLS[symbols], 3), f"count {source} -q 3"
    as_gram = {"characters": str, "words": tuple, "bytes": lambda gram: gram.encode("latin-1")}[symbols]
    rows = json.loads(printed(command, "--json"))["grams"]
    assert [(as_gram(row["gram"]), row["count"], row["position"]) for row in rows] == expected
    rows = [row.values() for row in csv_rows(printed(command, "--csv"))]
    assert [(gram_of(a.removeprefix("'"), symbols), int(b), int(c)) for a, b, c in rows] == expected
    rows = [line.split(maxsplit=2) for line in printed(command).decode().splitlines()[1:]]
    assert [(gram_of(c, symbols), number(a), number(b)) for a, b, c in rows] == expected


def test_the_spectrum(printed):
    expected = sorted(Counter(times for _, times, _ in reference.count(TEXT, 4)).items())
    command = "count g.slp -q 4 --spectrum"
    rows = json.loads(printed(command, "--json"))["spectrum"]
    assert [(row["count"], row["grams"]) for row in rows] == expected
    rows = csv_rows(printed(command, "--csv"))
    assert [(int(row["count"]), int(row["grams"])) for row in rows] == expected
    lines = printed(command).decode().splitlines()[1:]
    assert [tuple(map(number, line.split())) for line in lines] == expected


def test_find(printed):
    expected = reference.find(TEXT, " the ")
    assert list(map(int, printed("find g.slp", " the ").split())) == expected
    assert json.loads(printed("find g.slp --json", "␣the␣")) == {
        "count": len(expected),
        "positions": expected,
        "lines": [TEXT.count("\n", 0, position - 1) + 1 for position in expected],
    }
    assert int(printed("count g.slp --gram", " the ")) == len(expected)


def test_unusual(printed, tmp_path):
    planted = "Αυτή η πρόταση είναι γραμμένη στα ελληνικά, και δεν μοιάζει καθόλου με το υπόλοιπο κείμενο.\n"
    offset = TEXT.index("\n", 20_000) + 1
    text = TEXT[:offset] + planted + TEXT[offset:]
    (tmp_path / "planted").write_bytes(text.encode())
    stretches = json.loads(printed("unusual planted --json"))["stretches"]
    assert any("ελληνικά" in each["text"] for each in stretches[:3])
    for each in stretches:
        begin = each["position"] - 1
        assert (each["text"], each["line"]) == (
            text[begin : begin + each["length"]],
            text.count("\n", 0, begin) + 1,
        )
    positions = [int(row["position"]) for row in csv_rows(printed("unusual planted --csv"))]
    assert positions == [each["position"] for each in stretches]
    assert len(printed("unusual planted").splitlines()) == 1 + len(stretches)


@pytest.fixture
def parts(tmp_path):
    """The text as a folder of six files."""
    size = len(TEXT) // 6 + 1
    parts = {f"{number}.md": TEXT[number * size : (number + 1) * size] for number in range(6)}
    (tmp_path / "parts").mkdir()
    for name, part in parts.items():
        (tmp_path / "parts" / name).write_bytes(part.encode())
    return parts


def test_distances(printed, parts):
    grams = [{gram for gram, _, _ in reference.count(part, 5)} for part in parts.values()]
    expected = np.array([[1 - len(x & y) / len(x | y) for y in grams] for x in grams])
    command = "distances parts -q 5 --measure jaccard"
    assert json.loads(printed(command, "--json"))["matrix"] == expected.tolist()
    assert [
        [float(row[name]) for name in parts] for row in csv_rows(printed(command, "--csv"))
    ] == expected.tolist()
    rows = [line.split()[1:] for line in printed(command, "--phylip").decode().splitlines()[1:]]
    assert np.array(rows, float) == pytest.approx(expected)
    pairs = [line.split() for line in printed(command).decode().splitlines()[1:]]
    assert [float(pair[0]) for pair in pairs] == pytest.approx(
        np.sort(expected[np.triu_indices(6, 1)]), abs=1e-6
    )
    sisters = re.findall(r"\((\d\.md):[\d.]+,(\d\.md):", printed(command, "--newick").decode())
    assert set(pairs[0][1:]) in map(set, sisters)


def test_distinctive(printed, parts):
    command = "distinctive parts --group 0.md --against 5.md"
    phrases = json.loads(printed(command, "--json"))["phrases"]
    assert len(phrases) == 20
    for phrase in phrases:
        places, places_against = (reference.find(parts[name], phrase["text"]) for name in ("0.md", "5.md"))
        assert (phrase["count"], phrase["count_against"]) == (len(places), len(places_against))
        assert phrase["position"] == places[0]
    counts = [phrase["count"] for phrase in phrases]
    assert [int(row["count"]) for row in csv_rows(printed(command, "--csv"))] == counts
    assert [number(line.split()[1]) for line in printed(command).decode().splitlines()[1:]] == counts


@pytest.mark.parametrize("sort", ["saved", "length", "count"])
def test_repeats(printed, sort):
    command = f"repeats g.slp --min-length 8 --sort {sort}"
    found = json.loads(printed(command, "--json"))["repeats"]
    assert len(found) == 20
    assert [each[sort] for each in found] == sorted((each[sort] for each in found), reverse=True)
    for each in found:
        places = reference.find(TEXT, each["text"])
        assert (each["length"], each["count"], each["position"]) == (
            len(each["text"]),
            len(places),
            places[0],
        )
    rows = csv_rows(printed(command, "--csv"))
    assert [without_marks(row["text"].removeprefix("'")) for row in rows] == [each["text"] for each in found]
    lines = printed(command).decode().splitlines()[1:]
    assert [list(map(number, line.split()[:4])) for line in lines] == [
        [each[column] for column in ("saved", "count", "length", "position")] for each in found
    ]


def test_stats(printed, slp):
    dups = {q: slpviz.stats(slp, q).dup for q in (2, 6)}
    expected = [(q, len(TEXT) - dup, dup) for q, dup in dups.items()]
    rows = json.loads(printed("stats g.slp -q 2,6 --json"))
    assert [(row["q"], row["trie_size"], row["dup"]) for row in rows] == expected
    rows = csv_rows(printed("stats g.slp -q 2,6 --csv"))
    assert [(int(row["q"]), int(row["trie_size"]), int(row["dup"])) for row in rows] == expected
    rows = [line.split() for line in printed("stats g.slp -q 2,6").decode().splitlines()[-2:]]
    assert [(int(row[0]), number(row[4]), number(row[5])) for row in rows] == expected


def test_expand(printed):
    assert printed("expand g.slp").decode() == TEXT
    assert printed("expand g.slp --start 20001 --length 5000").decode() == TEXT[20_000:25_000]


@pytest.mark.parametrize("algorithm", COMPRESSORS)
def test_compress(printed, tmp_path, algorithm):
    for name, symbols in (("c.slp", "characters"), ("c.json", "words"), ("c.R", "bytes")):
        printed(f"compress text --algorithm {algorithm} --symbols {symbols} -o {name}")
        assert slpviz.load(tmp_path / name).expand() == SYMBOLS[symbols]


def test_convert(printed, tmp_path):
    for source, target in (("g.slp", "a.json"), ("a.json", "b.slp")):
        printed(f"convert {source} -o {target}")
    assert (tmp_path / "b.slp").read_bytes() == (tmp_path / "g.slp").read_bytes()
    printed("convert g.slp -o c.R")
    assert slpviz.check(tmp_path / "c.R", against=tmp_path / "text")


@pytest.mark.parametrize(
    ("stage", "format"),
    [*zip(itertools.cycle(STAGES), render.FORMATS), *(("map", each) for each in render.FROM_SVG)],
)
def test_draw(printed, tmp_path, stage, format):
    """Each format once. app/test_downloads.py has each of them for each stage."""
    printed(f"draw g.slp --stage {stage} --select gram:the -o picture.{format}")
    assert_opens(f"picture.{format}", (tmp_path / f"picture.{format}").read_bytes())


@pytest.mark.parametrize(
    ("options", "said"),
    [("--against text", f"{len(TEXT):,}"), ("--worksheet", "Worksheet")],
    ids=["report", "worksheet"],
)
def test_report(printed, tmp_path, options, said):
    printed(f"report g.slp -o page.html {options}")
    assert_opens("page.html", page := (tmp_path / "page.html").read_bytes())
    assert said in page.decode()


def test_the_interactive_report(printed, tmp_path, monkeypatch):
    """In this process, with only the first form of each stage and the lesson's opening, to be quick."""
    monkeypatch.setattr(tour, "_FORMS", {})
    monkeypatch.setattr(tour, "lesson", lambda loaded, q, **_: [{"q": str(q), "page": "learn"}])
    monkeypatch.setattr(volumes, "_MAX_BYTES", 1000)
    monkeypatch.chdir(tmp_path)
    ran = CliRunner().invoke(commands, ["report", "g.slp", "--interactive", "-o", "page.html"])
    assert (ran.exit_code, "holds every tab" in ran.output) == (0, True)
    assert_opens("page.html", (tmp_path / "page.html").read_bytes())


def test_check(printed, run, tmp_path):
    assert printed("check g.slp --against text --expect repair --bounds").endswith(b"the text matches\n")
    (tmp_path / "other").write_bytes((TEXT[:30_000] + "☃" + TEXT[30_001:]).encode())
    result = json.loads(run("check", "g.slp", "--against", "other", "--json").stdout)
    assert [(each["kind"], each["position"]) for each in result["differences"]] == [("changed", 30_001)]


def test_compare(printed):
    printed("compress text --symbols characters --algorithm lz78 -o other.slp")
    table = printed("compare g.slp other.slp").decode()
    assert table.startswith("All derive the same text")
    assert re.search(rf"^length \|T\| +{len(TEXT):,} +{len(TEXT):,}$", table, re.MULTILINE)
    result = json.loads(printed("compare g.slp --text text --json"))
    assert (result["same_text"], len(result["grammars"])) == (True, 1 + len(COMPRESSORS))


@pytest.mark.parametrize("as_json", [[], ["--json"]])
def test_test(printed, run, as_json):
    """The bug needs over 4,096 phrases, which the prose has."""
    program = [sys.executable, "-S", Path(compressors.__file__), "ids-in-12-bits", "{in}", "{out}"]
    ran = run("test", "--input", "text", "--seconds", 4, *as_json, "--", *program)
    assert ran.returncode == 1
    if as_json:
        assert json.loads(ran.stdout)["failures"][0]["kind"] == "wrong-text"
    else:
        assert ran.stdout.startswith(b"wrong-text on ")

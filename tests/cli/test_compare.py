"""`slpviz compare`: its conclusion, its table, its CSV and JSON, and what changed between two texts."""

import csv
import gzip
import io
import json
import re

import pytest

GRAMMARS = {
    "runs.slp": "X1 -> a\nX2 -> X1^1000\nX3 -> X2 b\n",
    "tens.slp": "S -> H H H H H H H H H H b\nH -> T T T T T T T T T T\nT -> aaaaaaaaaa\n",
    "short.slp": "X1 -> a\nX2 -> X1^232\nX3 -> X2 b\n",
    "empty.slp": "S -> ε\n",
}


@pytest.fixture(autouse=True)
def grammars(tmp_path):
    for name, rules in GRAMMARS.items():
        (tmp_path / name).write_text(rules)


def rows(output):
    """Return each row of the table by its label."""
    lines = (re.split(" {2,}", line.strip()) for line in output.splitlines())
    return {label: cells for label, *cells in lines}


def test_it_says_which_is_smallest_and_marks_the_best_of_each_row(run):
    output = run("compare", "tens.slp", "runs.slp", "--bounds").stdout.decode()
    assert (
        output.splitlines()[1]
        == "runs.slp is the smallest, with size 5: 26 symbols (83.9%) less than tens.slp."
    )
    table = rows(output)
    assert [table[label] for label in ("rules", "start", "size", "height", "runs", "z", "size / z")] == [
        ["2", "2"],
        ["11", "2*"],
        ["31", "5*"],
        ["3", "3"],
        ["0", "1"],
        ["3", "3"],
        ["10.33", "1.67*"],
    ]
    assert (table["binary rules, n"], table["binary height"]) == (["30", "17*"], ["13*", "14"])
    assert "trie size" not in output


def test_q_unfolds_the_rows_on_counting(run):
    table = rows(run("compare", "tens.slp", "runs.slp", "-q", "2,3,5,10,20").stdout.decode())
    assert (table["trie size, q = 2"], table["skipped, dup, q = 2"]) == (["29", "16*"], ["972", "985*"])


def test_it_names_the_rule_that_differs(run):
    result = run("compare", "runs.slp", "short.slp")
    assert result.returncode == 1
    assert result.stdout.decode().splitlines()[:3] == [
        "short.slp first differs from runs.slp at position 233.",
        "runs.slp and short.slp differ in one rule: runs.slp has X2 → X1^1000, and short.slp has X2 → X1^232.",
        "Both have size 5.",
    ]


def test_the_smallest_grammar_of_another_text_is_no_winner(run):
    assert (
        b"less than tens.slp. But the texts are not the same."
        in run("compare", "tens.slp", "short.slp").stdout
    )


def test_csv_has_a_row_for_each_grammar(run, tmp_path):
    hostile = '=1+1,"x".slp'
    (tmp_path / hostile).write_text("S -> (ab)^10^60")
    result = run("compare", "runs.slp", hostile, "empty.slp", "--csv", "--bounds", "-q", "3")
    runs, vast, empty = csv.DictReader(io.StringIO(result.stdout.decode()))
    assert (result.returncode, b"the texts differ" in result.stderr) == (1, True)
    assert list(runs.items())[:8] == [
        ("name", "runs.slp"),
        ("length", "1001"),
        ("rules", "2"),
        ("start", "2"),
        ("size", "5"),
        ("height", "3"),
        ("runs", "1"),
        ("mean_depth", "3.00"),
    ]
    assert (vast["name"], vast["length"], vast["z"]) == (f"'{hostile}", str(2 * 10**60), "")
    assert int(vast["trie_size_q3"]) + int(vast["dup_q3"]) == 2 * 10**60
    assert (empty["mean_depth"], empty["trie_size_q3"], empty["first_difference"]) == ("", "", "1")


def test_csv_takes_one_grammar_but_does_not_go_with_json(run):
    alone = run("compare", "runs.slp", "--csv", "--bounds")
    together = run("compare", "runs.slp", "tens.slp", "--csv", "--bounds")
    assert (alone.returncode, alone.stdout.splitlines()) == (0, together.stdout.splitlines()[:2])
    assert run("compare", "runs.slp", "tens.slp", "--csv", "--json").returncode == 2


def test_json_keeps_its_fields_and_adds_the_written_figures(run):
    record = json.loads(run("compare", "runs.slp", "short.slp", "--json").stdout)
    assert " ".join(record).startswith(
        "same_text safety_bits grammars stretch_start gram_length differing_grams "
    )
    first, other = record["grammars"]
    assert " ".join(first).startswith("name size first_difference stats pieces bits bounds written")
    assert first["written"] == {"rules": 2, "start": 2, "size": 5, "height": 3, "runs": 1}
    assert [(each["q"], each["rules"]) for each in first["stats"]] == [(q, 17) for q in (2, 3, 5, 10, 20)]
    assert other["differing_rule"] == {
        "rule": "X2",
        "body": "X1^232",
        "first_rule": "X2",
        "first_body": "X1^1000",
    }


def test_check_counts_a_run_as_two_symbols(run, tmp_path):
    assert b"size 5 as written, 1.67 times z" in run("check", "runs.slp", "--bounds").stdout
    (tmp_path / "g.slp").write_text("%start S\nS -> A x B\nA -> a^64\nB -> a^64\nU -> b^1000\n")
    output = run("check", "g.slp").stdout.decode()
    assert "never used: U. Fixing this saves 2 symbols." in output
    assert "right-hand side: B = A. Fixing this saves 2 symbols." in output


def test_a_pair_says_that_it_loses_the_runs(run):
    said = [run("convert", name, "-o", "pair.R").stderr for name in ("runs.slp", "tens.slp")]
    assert [b"a pair has no runs" in each for each in said] == [True, False]


OLD = "It was the best of times,\nit was the café of wisdom.\n"
NEW = "It was the worst of times,\nit was the café of wisdom, too.\n"
CHANGES = [
    {"position": 12, "length": 4, "new_position": 12, "new_length": 5},
    {"position": 52, "length": 0, "new_position": 53, "new_length": 5},
]


@pytest.fixture
def texts(tmp_path):
    (tmp_path / "old.txt").write_text(OLD, "utf-8")
    (tmp_path / "new.txt").write_text(NEW, "utf-8")
    (tmp_path / "none.txt").write_text("")


def test_two_texts_get_their_changes_in_every_form(run, texts):
    result = run("compare", "old.txt", "new.txt")
    assert (result.returncode, result.stdout.decode().splitlines()[-2:]) == (
        1,
        [
            "line 1 → line 1:",
            "    It was the [-best-]{+worst+} of times, it was the café of wisdom{+, too+}.",
        ],
    )
    record = json.loads(run("compare", "old.txt", "new.txt", "--json").stdout)
    assert (record["names"], record["same_text"], record["changes"]) == (
        ["old.txt", "new.txt"],
        False,
        CHANGES,
    )
    assert run("compare", "old.txt", "new.txt", "--csv").stdout.decode().splitlines() == [
        "position,length,new_position,new_length,line,new_line,text,new_text",
        '12,4,12,5,1,1,"best","worst"',
        '52,0,53,5,2,2,"",", too"',
    ]


def test_packing_and_encoding_are_no_change(run, texts, tmp_path):
    (tmp_path / "old.gz").write_bytes(gzip.compress(OLD.encode("utf-16")))
    result = run("compare", "old.txt", "old.gz")
    assert (result.returncode, result.stdout) == (0, b"old.txt and old.gz are the same.\n")
    assert run("compare", "old.txt", "old.gz", "--symbols", "bytes").returncode == 1


def test_an_empty_file_is_a_text_except_beside_a_grammar(run, texts):
    record = json.loads(run("compare", "none.txt", "new.txt", "--json").stdout)
    assert record["changes"] == [{"position": 1, "length": 0, "new_position": 1, "new_length": len(NEW)}]
    assert run("compare", "none.txt", "none.txt").returncode == 0
    assert b"the file is empty" in run("compare", "runs.slp", "none.txt").stderr


def test_grammars_of_different_texts_tell_what_changed(run, texts):
    for name in ("old", "new"):
        run("compress", f"{name}.txt", "--symbols", "characters", "-o", f"{name}.slp")
    for pair in (("old.slp", "new.slp"), ("old.slp", "new.txt"), ("old.txt", "new.slp")):
        assert json.loads(run("compare", *pair, "--json").stdout)["changes"] == CHANGES
    assert b"[-best-]{+worst+}" in run("compare", "old.slp", "new.slp").stdout


def test_a_text_is_read_as_the_grammar_beside_it_was(run, tmp_path):
    (tmp_path / "x.fa").write_text(">x\n" + "GATTACA" * 9 + "\n")
    for symbols in ("bytes", "dna", "words"):
        run("compress", "x.fa", "--symbols", symbols, "-o", "x.slp")
        assert run("compare", "x.slp", "x.fa").returncode == 0


def test_a_vast_text_is_not_written_out(run, texts, tmp_path):
    (tmp_path / "vast.slp").write_text("S -> (ab)^10^60")
    result = run("compare", "runs.slp", "vast.slp", "--json")
    assert (result.returncode, json.loads(result.stdout)["changes"]) == (1, None)
    assert b"the text of vast.slp is too long to compare" in run("compare", "vast.slp", "old.txt").stderr


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("old.txt new.txt none.txt", "slpviz distances"),
        (". old.txt", "slpviz distances"),
        ("old.txt", "give a second one"),
        ("old.txt new.txt -q 3", "-q is for comparing grammars"),
        ("- -", "only one of the files"),
    ],
)
def test_other_uses_of_plain_files_get_advice(run, texts, arguments, advice):
    result = run("compare", *arguments.split())
    assert (result.returncode, result.stdout, advice in result.stderr.decode()) == (2, b"", True)

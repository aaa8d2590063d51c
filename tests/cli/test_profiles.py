"""`slpviz distances` and `slpviz distinctive`."""

import csv
import io
import itertools
import json

import numpy as np
import pytest
from Bio import Phylo
from Bio.Phylo.TreeConstruction import DistanceMatrix, DistanceTreeConstructor

import slpviz
from tests.mining.records import fasta, relatives, reverse_complement

TEXTS = {
    "old/a.txt": "we met upon a hill, and sat upon a stone",
    "old/b.txt": "we met upon a hill, and lay upon the grass",
    "new/c.txt": "they met on a bridge, and sat on a wall",
}
ODD_NAMES = [
    "it's (a):b;c,[d]",
    "=cmd|' /C calc'!A0",
    "two\nlines\tand \x1b[31m",
    "ends in \\",
    "under_score",
    "under score",
    "漢字",
    "0.5",
]


@pytest.fixture
def texts(tmp_path):
    for name, text in TEXTS.items():
        (tmp_path / "texts" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "texts" / name).write_text(text)
    return "texts"


@pytest.fixture
def oddly_named(tmp_path):
    records = dict(zip(ODD_NAMES, relatives(seed=0, count=len(ODD_NAMES), length=90), strict=True))
    slpviz.save(slpviz.compress(records), tmp_path / "odd.json")
    return "odd.json"


def output(ran):
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.decode()


def test_the_table_lists_the_closest_pair_first_and_says_what_was_chosen(run, texts):
    ran = run("distances", texts)
    assert output(ran).splitlines() == [
        "distance  record     record",
        "0.574468  old/a.txt  old/b.txt",
        "0.854545  new/c.txt  old/a.txt",
        "0.937500  new/c.txt  old/b.txt",
    ]
    assert b"Chosen for short texts: --measure jaccard -q 5." in ran.stderr
    assert b"Chosen" not in run("distances", texts, "-q", 3, "--measure", "cosine").stderr


@pytest.mark.parametrize("measure", ["jaccard", "mash", "cosine", "delta"])
def test_json_and_csv_hold_the_exact_matrix(run, texts, measure):
    expected = slpviz.profiles(slpviz.compress(dict(sorted(TEXTS.items()))), 3).distances(measure).tolist()
    arguments = ["distances", texts, "-q", 3, "--measure", measure]
    assert json.loads(output(run(*arguments, "--json"))) == {
        "names": sorted(TEXTS),
        "measure": measure,
        "q": 3,
        "canonical": False,
        "matrix": expected,
    }
    header, *rows = csv.reader(io.StringIO(output(run(*arguments, "--csv"))))
    assert header == ["name", *sorted(TEXTS)]
    assert [[float(cell) for cell in row[1:]] for row in rows] == expected


def test_biopython_reads_the_tree_with_any_names(run, oddly_named):
    result = json.loads(output(run("distances", oddly_named, "--json")))
    assert result["names"] == ODD_NAMES
    newick = output(run("distances", oddly_named, "--newick"))
    tree = Phylo.read(io.StringIO(newick), "newick")
    shown = [*ODD_NAMES[:2], "two↵lines⇥and ‹1B›[31m", "ends in ‹5C›", *ODD_NAMES[4:]]
    assert sorted(leaf.name for leaf in tree.get_terminals()) == sorted(shown)

    # In UPGMA, two groups are joined at the mean distance between their records.
    matrix = np.array(result["matrix"])
    for clade in tree.get_nonterminals():
        first, second = (child.get_terminals() for child in clade.clades)
        pairs = [(shown.index(x.name), shown.index(y.name)) for x, y in itertools.product(first, second)]
        mean = np.mean([matrix[pair] for pair in pairs])
        assert tree.distance(first[0], second[0]) == pytest.approx(mean, abs=1e-8)


def test_biopython_builds_a_tree_from_phylip_with_any_names(run, oddly_named):
    """Biopython has no parser for a matrix in PHYLIP, so this splits the lines as the relaxed format says."""
    expected = json.loads(output(run("distances", oddly_named, "--json")))["matrix"]
    count, *lines = output(run("distances", oddly_named, "--phylip")).splitlines()
    names = [line.split()[0] for line in lines]
    rows = [[float(cell) for cell in line.split()[1:]] for line in lines]
    assert int(count) == len(set(names)) == len(ODD_NAMES)
    np.testing.assert_allclose(rows, expected, atol=1e-10)
    matrix = DistanceMatrix(names, [row[: number + 1] for number, row in enumerate(rows)])
    assert DistanceTreeConstructor().nj(matrix).count_terminals() == len(ODD_NAMES)


def test_names_stay_text_in_the_table_and_in_csv(run, oddly_named):
    table = output(run("distances", oddly_named))
    assert "\x1b" not in table and len(table.splitlines()) == 1 + 8 * 7 // 2
    header, *rows = csv.reader(io.StringIO(output(run("distances", oddly_named, "--csv"))))
    assert header[2] == rows[1][0] == "'" + ODD_NAMES[1]


def test_dna_is_read_on_both_strands_unless_q_is_given(run, tmp_path):
    [genome] = relatives(seed=0, count=1, length=200)
    (tmp_path / "two.fa").write_text(fasta([genome, reverse_complement(genome.encode()).decode()]))
    ran = run("distances", "two.fa")
    assert b"Chosen for DNA: --measure mash -q 21 --canonical." in ran.stderr
    assert output(ran).splitlines()[1].startswith("0.000000")
    ran = run("distances", "two.fa", "-q", 21)
    assert output(ran).splitlines()[1].startswith("1.000000") and b"add --canonical" in ran.stderr
    assert output(run("distances", "two.fa", "-q", 21, "--canonical")).splitlines()[1].startswith("0.000000")
    assert json.loads(output(run("distinctive", "two.fa", "--group", "r0", "--json")))["phrases"] == []


def test_a_record_shorter_than_q_is_pointed_out(run):
    ran = run("distances", "-", "--records", "lines", "-q", 3, "--json", stdin=b"abcd\nab\n\nabcd\n")
    assert json.loads(output(ran))["matrix"] == [[0, 1, 1, 0], [1, 0, 1, 1], [1, 1, 0, 1], [0, 1, 1, 0]]
    assert (
        b"2 records have no 3-gram, and so the greatest distance, 1, from every other: 2 and 3" in ran.stderr
    )


def test_distinctive_in_every_form(run, texts):
    arguments = ["distinctive", texts, "--group", "old/*", "--top", 1]
    [phrase] = json.loads(output(run(*arguments, "--json")))["phrases"]
    score = phrase.pop("score")
    assert phrase == {
        "text": " upon ",
        "count": 4,
        "count_against": 0,
        "position": 47,
        "record": "old/a.txt",
        "offset": 7,
    }
    assert output(run(*arguments, "--csv")).splitlines() == [
        "text,count,count_against,score,position,record,offset",
        f'" upon ",4,0,{score},47,"old/a.txt",7',
    ]
    assert output(run(*arguments)).splitlines()[1].split()[:3] == [f"{score:.1f}", "4", "0"]


def test_groups_may_be_given_in_several_parts(run, texts):
    ran = run("distinctive", texts, "--group", "new", "--against", "*/a.txt", "--against", "*/b.txt")
    assert b"Typical of 1 record with 36 4-grams, against 2 records with 76." in ran.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["distances", "texts/old/a.txt"], "at least two records, and the input has only one"),
        (["distances", "texts", "--csv", "--newick"], "choose only one of"),
        (["distances", "texts", "--measure", "euclid"], "choose from jaccard"),
        (["distances", "texts", "--canonical"], "only DNA"),
        (["distances", "texts", "-q", 0], "q"),
        (["distances", "log", "--records", "lines"], "5,001 records; the limit is 5,000 records"),
        (
            ["distinctive", "texts", "--group", "a.txt"],
            'no record matches "a.txt". The names are new/c.txt, old',
        ),
        (["distinctive", "log", "--records", "lines", "--group", "0-9"], "numbers, from 1 to 5001"),
    ],
)
def test_refusals(run, texts, tmp_path, arguments, message):
    (tmp_path / "log").write_text("a line\n" * 5001)
    ran = run(*arguments)
    assert (ran.returncode, ran.stdout) == (2, b"")
    assert message in ran.stderr.decode().splitlines()[-1]


def test_a_changed_base_is_marked(run, tmp_path):
    [genome] = relatives(seed=0, count=1, length=200)
    base = "A" if genome[100] != "A" else "C"
    (tmp_path / "two.fa").write_text(fasta([genome, genome[:100] + base + genome[101:]]))
    row = output(run("distinctive", "two.fa", "--group", "r1")).splitlines()[1]
    assert row.endswith(f"  {genome[80:100]}«{base}»{genome[101:121]} (marked at offset 101)")


def test_assemblies_can_be_compared_as_whole_files(run, tmp_path):
    for name in ("a.fa", "b.fa"):
        (tmp_path / name).write_text(fasta(relatives(seed=0, count=3, length=200)))
    assert b"choose --symbols fasta" in run("distances", "a.fa", "b.fa").stderr
    assert b"choose --symbols fasta" not in run("distances", "a.fa").stderr
    result = json.loads(output(run("distances", "a.fa", "b.fa", "--symbols", "fasta", "--json")))
    assert (result["names"], result["measure"], result["canonical"]) == (["a.fa", "b.fa"], "mash", True)


def test_mixed_line_endings_are_pointed_out(run, tmp_path):
    for name, ending in (("a", b"\r\n"), ("b", b"\n"), ("c", b"\n"), ("d", b"")):
        (tmp_path / name).write_bytes(b"one line" + ending + b"and more")
    assert b"CRLF (Windows) in a, but in LF in b and c." in run("distances", "a", "b", "c", "d").stderr
    assert b"CRLF" not in run("distances", "a", "d").stderr

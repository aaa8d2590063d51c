"""`slpviz unusual` takes a plain file, and names places as its reader would."""

import json
import random

from tests.mining import planted


def test_a_log_is_listed_by_its_lines(run, tmp_path):
    lines = planted.log_lines(random.Random(0), 30)
    lines[11] = planted.ODD_LINE
    (tmp_path / "app.log").write_text("".join(lines))
    header, row = run("unusual", "app.log").stdout.decode().splitlines()
    assert (header.split(), row.split()[1]) == (["score", "line", "position", "length", "text"], "12")
    [stretch] = json.loads(run("unusual", "app.log", "--json").stdout)["stretches"]
    assert (stretch["line"], stretch["text"]) == (12, planted.ODD_LINE.strip())


def test_genomes_are_listed_by_record_and_offset(run, tmp_path):
    rng = random.Random(0)
    genomes = dict.fromkeys("abcdef", planted.letters(rng, 600))
    genomes["d"] = genomes["d"][:300] + planted.letters(rng, 120) + genomes["d"][300:]
    (tmp_path / "all.fa").write_text("".join(f">{name}\n{bases}\n" for name, bases in genomes.items()))
    header, row = run("unusual", "all.fa").stdout.decode().splitlines()
    cells = dict(zip(header.split(), row.split(), strict=True))
    assert cells["record"] == "d"
    assert abs(int(cells["offset"]) - 301) < 8


def test_an_empty_list_is_said_in_words(run, tmp_path):
    (tmp_path / "same.txt").write_text("all is well\n" * 50)
    result = run("unusual", "same.txt", "--csv")
    assert (result.returncode, result.stdout) == (0, b"position,length,line,score,text\n")
    assert b"Nothing is unusual" in result.stderr

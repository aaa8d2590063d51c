"""Several files, or a folder, are one collection."""

import gzip
import os
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import slpviz
from slpviz.compressors import compress_text
from slpviz.formats import file_sets, opening
from slpviz.formats.opening import ReadOptions, open_input
from slpviz.support.errors import LimitError, SlpError
from tests import real_files

PICTURE = b"\x89PNG\r\n\x1a\n" + bytes(range(256))
GRAMMAR = b"S -> A A\nA -> B B\nB -> ha\n"
GENOME = b">chr1\n" + b"GATTACA\n" * 20
PAIR = real_files.FOLDER / "navarro-char" / "abra.txt.R"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Return a function that writes files below the current folder."""
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, data in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(data)

    return write


def opened(*paths, **options):
    return open_input(file_sets.of_paths(paths), ReadOptions(**options))


def given_files(files, **options):
    members = [file_sets.Member(name, data) for name, data in files.items()]
    return open_input(file_sets.FileSet("files", members), ReadOptions(**options))


def records_of(result):
    """Each record's name and text."""
    text = result.content
    ends = [offset for offset, value in enumerate(text.symbols.tolist()) if value == text.records.end]
    assert not text.length or ends[-1] == text.length - 1
    begins = [0, *(end + 1 for end in ends)]
    contents = [
        text.alphabet.decode(text.symbols[begin:end]) for begin, end in zip(begins, ends, strict=False)
    ]
    return list(zip(text.records.names, contents, strict=True))


@given(st.lists(st.text("ab \n\r\v\fé漢", max_size=12), min_size=2, max_size=4), st.integers(1, 3))
def test_the_counts_are_the_sums_of_each_files_counts(contents, q):
    files = {f"{number}.txt": content.encode() for number, content in enumerate(contents)}
    for symbols, cut in (
        ("characters", str),
        ("bytes", str.encode),
        ("words", lambda text: tuple(text.split())),
    ):
        result = given_files(files, symbols=symbols, encoding="utf-8")
        parts = list(map(cut, contents))
        assert records_of(result) == list(zip(files, parts, strict=True))
        expected = Counter(part[at : at + q] for part in parts for at in range(len(part) - q + 1))
        assert dict(slpviz.count(compress_text(result.content, "repair"), q)) == expected


def test_a_folder_is_read_in_natural_order_and_given_files_as_given(folder):
    folder(dict.fromkeys(["d/v10", "d/v9", "d/sub/deep/x", "d/Z", "d/a", "e/a", "one"], b"some text"))
    assert list(opened("d").content.records.names) == ["a", "sub/deep/x", "v9", "v10", "Z"]
    assert list(opened("one", "e", "./one", "one").content.records.names) == ["one", "a", "./one", "one"]
    assert list(opened("e/", "d/sub").content.records.names) == ["e/a", "d/sub/deep/x"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such names and pipes")
def test_what_a_folder_holds_beside_texts_is_left_out_and_named(folder):
    folder({"d/a.txt": b"one", "d/empty": b"", "d/.git/HEAD": b"ref", "d/a.png": PICTURE, "d/rules": GRAMMAR})
    folder({os.fsdecode(b"d/caf\xe9\n"): b"two"})
    os.symlink("..", "d/up")
    os.symlink("loop", "d/loop")
    os.symlink("a.txt", "d/link")
    os.mkfifo("d/pipe")
    result = opened("d")
    assert records_of(result) == [("a.txt", "one"), ("caf\\xe9\n", "two"), ("empty", ""), ("link", "one")]
    assert [notice.partition(")")[0] for notice in result.notices] == [
        "left out .git (hidden",
        "left out loop and pipe (cannot be read",
        "left out up (a link to a folder",
        "left out rules (a grammar",
        "left out a.png (binary data",
    ]
    assert len(opened("d", symbols="bytes").content.records.names) == 6
    assert "a.png" not in opened("d", encoding="cp1251").content.records.names


def test_a_file_that_cannot_be_read_is_an_error_only_if_it_was_given(folder, monkeypatch):
    def read_file(path):
        if path.name == "secret":
            raise SlpError("cannot read secret")
        return b"text"

    folder({"d/a": b"", "d/secret": b""})
    monkeypatch.setattr(file_sets, "read_file", read_file)
    assert opened("d").notices == ("left out secret (cannot be read).",)
    with pytest.raises(SlpError, match="cannot read secret"):
        opened("d/a", "d/secret")


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (PICTURE, "binary data in other"),
        (GRAMMAR, "a grammar in other"),
        (GENOME, "sequences in other, but text in notes"),
        (gzip.compress(b"some text")[:-5], "other: the gzip data is damaged"),
    ],
)
def test_a_given_file_that_does_not_fit_is_an_error(other, cause):
    with pytest.raises(SlpError, match=cause):
        given_files({"notes": b"Some notes.\n", "other": other})


def test_a_folder_with_nothing_to_read_is_an_error(folder):
    folder({"hidden/.a": b"text", "pictures/a": PICTURE, "pictures/b": b""})
    with pytest.raises(SlpError, match=r"no file to read in hidden\..*\.a \(hidden\)"):
        opened("hidden")
    with pytest.raises(SlpError, match="--symbols bytes"):
        opened("pictures")


def test_a_pair_or_a_lone_grammar_stays_a_grammar(folder):
    folder({"d/rules": GRAMMAR, "e/notes": b"Some notes."})
    assert opened(str(PAIR.with_suffix(".C")), str(PAIR)).content.format == "navarro-char"
    assert opened("d").content.format == "slp"
    assert records_of(opened("e")) == [("notes", "Some notes.")]


def test_among_many_files_a_grammar_is_known_by_its_suffix_or_its_first_line(folder, monkeypatch):
    monkeypatch.setattr(opening, "_MAX_FILES_TO_DETECT", 2)
    folder({"d/a.slp": GRAMMAR, "d/b": b"%slpviz 1\n" + GRAMMAR, "d/c.json": b'{"a": 1}', "d/d": b"text"})
    assert list(opened("d").content.records.names) == ["c.json", "d"]


def test_sequences_bring_their_own_records():
    files = {
        "a.fa.gz": gzip.compress(b">chr1\nAC\ngt\n>plasmid one\nTTNA\n"),
        "b.fa": b">chr1\r\nGGNN",
        "c.fq": b"@read\nACCA\n+\nIIII\n",
        "empty.fa": b"",
        "bare": b"GATTACA\n",
    }
    result = given_files(files)
    assert records_of(result) == [
        ("a.fa.gz:chr1", b"ACGT"),
        ("plasmid one", b"TTNA"),
        ("b.fa:chr1", b"GGNN"),
        ("read", b"ACCA"),
        ("empty.fa", b""),
        ("bare", b"GATTACA"),
    ]
    assert result.description == "DNA, 6 records in 5 files"
    assert [notice[:24] for notice in result.notices] == ["3 letters other than A, "]


def test_fasta_mode_makes_one_record_of_each_file():
    result = given_files({"a": b">x\nAC\n>y\nGT\n", "b": b">x\nTT\n"}, symbols="fasta")
    assert records_of(result) == [("a", b"ACGT"), ("b", b"TT")]


def test_dna_beside_protein_is_read_as_sequences():
    result = given_files({"gene": GENOME, "protein": b">p\nMKVLEEFPQW\n"})
    assert result.symbols == "sequence" and "RNA or protein in protein" in result.notices[0]


def test_in_a_folder_the_larger_part_decides_between_sequences_and_text(folder):
    folder({"g/a.fa": GENOME, "g/README": b"Some genomes", "src/a.fa": GENOME, "src/a.py": b"x = 1\n" * 99})
    for symbols in (None, "dna"):
        assert list(opened("g", symbols=symbols).content.records.names) == ["chr1"]
        assert "README" in opened("g", symbols=symbols).notices[0]
    assert records_of(opened("src"))[0] == ("a.fa", GENOME.decode())
    assert "a.fa were read as text" in opened("src").notices[0]


def test_lines_as_records_are_named_by_file_and_line():
    files = {"a": b"x y\n\nz", "empty": b"", "b": b"y\n"}
    names = ["a:1", "a:2", "a:3", "b:1"]
    assert records_of(given_files(files, records="lines")) == list(
        zip(names, ["x y", "", "z", "y"], strict=True)
    )
    words = [("x", "y"), (), ("z",), ("y",)]
    assert records_of(given_files(files, records="lines", symbols="words")) == list(
        zip(names, words, strict=True)
    )
    reads = given_files({"a": b"ACGT\nGGA", "b": b"TTAC\n"}, records="lines")
    assert records_of(reads) == [("a:1", b"ACGT"), ("a:2", b"GGA"), ("b:1", b"TTAC")]


def test_each_file_has_its_own_encoding_and_their_notices_are_summed():
    encodings = ["utf-8", *["cp1252"] * 9, "utf-16"]
    result = given_files({f"f{k}": "un café noir".encode(encoding) for k, encoding in enumerate(encodings)})
    assert {text for _, text in records_of(result)} == {"un café noir"}
    assert len(result.notices) == 2
    assert result.notices[0].startswith("in f1, this is not UTF-8")
    assert result.notices[0].endswith("Likewise for f2, f3, f4 and 5 more.")


def test_files_that_have_every_byte_value_are_counted_exactly():
    result = given_files({"a": bytes(range(256)), "b": b"\xff\0\x0b"}, symbols="bytes")
    counts = slpviz.count(compress_text(result.content, "repair"), 2)
    assert (counts.total, counts["\xff\0"], counts["\n\x0b"]) == (257, 1, 1)
    assert "Latin-1" in result.notices[-1]


@pytest.mark.parametrize("variable", ["SLPVIZ_MAX_FILE_BYTES", "SLPVIZ_MAX_UNPACKED_BYTES"])
def test_the_limits_apply_to_all_files_together(variable, folder, monkeypatch):
    folder({f"d/{number}": gzip.compress(b"some text " * 9) for number in range(9)})
    monkeypatch.setenv(variable, "100")
    assert opened("d/0").content.length == 91
    with pytest.raises(LimitError, match="together"):
        opened("d")

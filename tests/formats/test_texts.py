"""Plain files as symbols, and records in slpviz's own formats."""

import gzip
import json
import random
import textwrap

import pytest

import slpviz
from slpviz.formats.texts import guess_mode, read_text
from slpviz.support import jit

FASTA = b">one x\nACgt\nNA\n>empty\n>two\nT T\n"
FASTQ = b"@one x\nACgtNA\n+\n@I>+II\n@empty\n\n+\n\n@two\nTT\n+two\n@@\n"
WRAPPED = b"\n@one x\nACgt\nNA\n+\n@I>\n+II\n\n@empty\n+\n@two\nT\nT\n+\n@\n@"
# Ways to save a file that must not change what is read from it.
SAVED = {
    "plain": lambda data: data,
    "CR LF": lambda data: data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "blanks": lambda data: data.replace(b"\n", b" \t\n") + b"\n\n",
    "UTF-16": lambda data: data.decode().encode("utf-16"),
    "two gzip members": lambda data: gzip.compress(data[:9]) + gzip.compress(data[9:]),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("data", [FASTA, b";old\n" + FASTA, FASTQ, WRAPPED])
def test_reads(data, way):
    text = read_text(SAVED[way](data), "x", "dna")
    assert (text.symbols.tobytes(), list(text.records.names)) == (
        b"ACGTNA\n\nTT\n",
        ["one x", "empty", "two"],
    )
    assert text.notices == ("1 letter other than A, C, G and T (1 N); no q-gram covers one.",)


def test_letters_with_no_header():
    assert read_text(b"AC\ngt", "x", "dna").symbols.tobytes() == b"ACGT\n"
    assert read_text(b"AC\n\ngt", "x", "dna", "lines").symbols.tobytes() == b"AC\n\nGT\n"
    assert read_text(b"", "x", "dna").length == read_text(b"", "x", "dna", "lines").length == 0
    assert "Is this DNA?" in read_text(b">p\nMKVLAAGIVG", "x", "dna").notices[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"ACGT\n>two\nAC", "line 1: 'ACGT' stands before the first header"),
        (b">one\nAC\n61 ACGT", "line 3: expected letters of DNA, but found '6'"),
        (b">one\nAC>two\nAC", "line 2: expected letters of DNA, but found '>'"),
        (b">one\nA\0C", "line 2: expected letters of DNA, but found '‹00›'"),
        (b"@a\nAC\n+\nII\n@b\nAC", "line 5: the read '@b' is cut short"),
        (b"@a\nAC\n@b\nAC\n+\nII\n", "line 1: the read '@a' is cut short"),
        (b"@a\nACGT\n+\nII", "line 4: the read '@a' has 4 bases and 2 qualities, so it is cut short"),
        (b"@a\nACGT\n+\nIII\n@b\nAC\n+\nII", "line 4: the read '@a' has 4 bases and 3 qualities"),
        (b"@a\nAC\n+\nIII\n", "line 4: the read '@a' has 2 bases and 3 qualities"),
        (b"@a\nAC\n+\nII\nb\nAC\n+\nII", "line 5: expected a read's header"),
        (b"BZh91AY&SY", "the bzip2 data is damaged or cut short"),
    ],
)
def test_a_malformed_record_is_an_error_with_its_line(data, message):
    with pytest.raises(slpviz.SlpError) as error:
        read_text(data, "x", "dna")
    assert message in str(error.value)


def test_every_cut_of_a_read_is_noticed():
    read = b"@a\nACGT\n+\nIIII"
    for size in range(1, len(read)):
        with pytest.raises(slpviz.SlpError, match="cut short"):
            read_text(read + b"\n" + read[:size], "x", "dna")


def test_the_other_modes_say_what_they_drop():
    joined = read_text(b">one\r\nAC GT\r\n>two\nNn\n", "x.fa", "fasta")
    assert joined.symbols.tobytes() == b"ACGTNn"
    assert "2 header lines and 7 bytes" in joined.notices[0] and "--symbols dna" in joined.notices[0]
    assert read_text("é".encode(), "x", "characters").notices == ()
    assert "byte-order mark" in read_text("é".encode("utf-16"), "x", "characters").notices[0]
    for data, mode, message in (
        (b"a\xff\0", "characters", "byte offset 1"),
        (b"a\xff\0", "words", "byte offset 1"),
        (b"ACGT", "fasta", "FASTA begins"),
    ):
        with pytest.raises(slpviz.SlpError, match=message):
            read_text(data, "x", mode)


def test_both_fasta_modes_take_indented_lines_for_what_they_begin_with():
    data = b" ;note \r\n\t>one \r\n AC \r\n \r\n >two\r\ngt"
    assert read_text(data, "x", "dna").symbols.tobytes() == b"AC\nGT\n"
    joined = read_text(data, "x", "fasta")
    assert joined.symbols.tobytes() == b"ACgt"
    assert "3 header lines and 13 bytes" in joined.notices[0]


def test_the_mode_that_fits():
    files = [
        b">a\nACGTTGCA",
        gzip.compress(FASTQ),
        b"gattaca",
        b"> quoted\nwords",
        b"@echo off\n+1",
        b"a\0b",
        b"\xff",
    ]
    assert [guess_mode(data, "x") for data in files] == ["dna"] * 3 + ["characters"] * 2 + ["bytes"] * 2


def without_spacing(text):
    return text.replace("\n", "").replace(" ", "")


# One grammar with records, in both of slpviz's formats.
STORED = {
    "g.slp": '%slpviz 2\n%symbols bytes\n%start S\n%records "dna"\n'
    '%record "one x"\n%record "\\u00e9"\nS -> "AC\\nNG\\n"\n',
    "g.json": json.dumps(
        {"version": 2, "symbols": "bytes", "start": "S", "records": {"end": "dna", "names": ["one x", "é"]}}
        | {"rules": [{"name": "S", "side": [{"text": "AC\nNG\n"}]}]}
    ),
}


@pytest.mark.parametrize("compile_from", [0, jit.COMPILE_FROM], ids=["compiled", "interpreted"])
@pytest.mark.parametrize("name", STORED)
def test_version_2_is_read_and_written_only_for_records(name, compile_from, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "COMPILE_FROM", compile_from)
    file = tmp_path / name
    file.write_text(STORED[name])
    slp = slpviz.load(file)
    assert (slp.record_names, dict(slpviz.count(slp, 2))) == (("one x", "é"), {b"AC": 1})
    assert without_spacing(slpviz.save(slp, file)[0].read_text()) == without_spacing(STORED[name])
    assert "2" not in slpviz.save(slpviz.compress("a"), file)[0].read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('%record "one x"\n', "", "names 1 record, but the rules derive 2"),
        ('"one x"', "one", "line 5: expected a number, or a string"),
        ('"dna"', "999", "records of bytes cannot end in 999"),
        ("%slpviz 2", "%slpviz 3", "reads up to 2"),
    ],
)
def test_damaged_records(old, new, message):
    with pytest.raises(slpviz.SlpError, match=message):
        slpviz.parse(STORED["g.slp"].replace(old, new))


def test_in_version_1_those_lines_are_still_comments():
    assert dict(slpviz.count(slpviz.parse('%slpviz 1\n%records 10\nS -> "a\\nb"'), 3)) == {"a\nb": 1}


@pytest.mark.parametrize("qualities", range(1, 12))
def test_short_qualities_never_swallow_the_next_read(qualities):
    data = b"@a\nACGTACGTACGT\n+\n" + b"I" * qualities + b"\n@b\nGGGG\n+\nIIII\n"
    with pytest.raises(slpviz.SlpError, match=f"line 4: .* has 12 bases and {qualities} qualit"):
        slpviz.compress(data, symbols="dna")


@pytest.mark.parametrize("seed", range(30))
def test_wrapped_qualities_may_open_any_line_with_any_mark(seed):
    rng = random.Random(seed)
    reads = []
    lines = []
    for number in range(40):
        bases = "".join(rng.choices("ACGT", k=rng.randint(1, 24)))
        reads.append(bases)
        qualities = "".join(rng.choices("@@+I", k=len(bases)))
        widths = rng.choice([(4, 4), (99, 4), (4, 99), (5, 3)])
        lines += [f"@r{number}", *textwrap.wrap(bases, widths[0]), "+", *textwrap.wrap(qualities, widths[1])]
    text = read_text("\n".join(lines).encode(), "x", "dna")
    assert text.symbols.tobytes().decode().split() == reads
    assert list(text.records.names) == [f"r{number}" for number in range(40)]


@pytest.mark.parametrize("mode", ["dna", "fasta"])
@pytest.mark.parametrize("newline", [b"\n", b"\r\n", b"\r"])
def test_a_header_glued_to_the_line_before_is_an_error(mode, newline):
    data = b">one > two\nACGT\nACGT>two\nGG\n".replace(b"\n", newline)
    with pytest.raises(
        slpviz.SlpError, match=r"line 3: .*'>' in 'ACGT>two'. A header needs a line of its own"
    ):
        read_text(data, "x", mode)


@pytest.mark.parametrize(("mode", "text"), [("dna", b"AC\nGT\n"), ("fasta", b"ACGT")])
def test_joined_files_may_each_have_a_byte_order_mark(mode, text):
    assert read_text("\ufeff>a\nAC\n\ufeff>b\nGT\n".encode(), "x", mode).symbols.tobytes() == text


def test_records_on_the_command_line_at_their_edges(run, tmp_path):
    names = [f"A00123:45:HXXXXDSXX:1:1101:{x}:2000 1:N:0:ACGT" for x in (1677, 1678)]
    (tmp_path / "r.fa").write_text(f">{names[0]}\nACNNG\n>{names[1]}\nGG\n>\nTT\n")
    rows = run("count", "r.fa", "--symbols", "dna", "-q", "2").stdout.decode().splitlines()[1:]
    assert [row.split()[2][-9:] for row in rows] == ["1677:2000", "1678:2000", "3"]
    assert run("count", "r.fa", "--symbols", "dna", "-q", "10^30").returncode == 0
    run("compress", "r.fa", "--symbols", "dna", "-o", "r.slp")
    assert b"a letter other than A, C, G and T" in run("find", "r.slp", "NN").stderr

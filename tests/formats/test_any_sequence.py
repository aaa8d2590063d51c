"""FASTA and FASTQ that are not DNA, and telling sequences from other texts."""

import gzip
import json

import pytest

import slpviz
from slpviz.formats.texts import guess_mode, read_text

RNA = b">a\nAUGGCUAUGGCU\n>b\nGGCUUA\n"
PROTEIN = b">a\nMKVLAAGMKV\n>b\nLAMKVGAT\n"


def counts(slp, q=3):
    return {gram.decode(): count for gram, count in slpviz.count(slp, q).items()}


def test_every_letter_counts_and_no_gram_spans_two_records():
    expected = {"GGC": 3, "GCU": 3, "AUG": 2, "UGG": 2, "CUA": 1, "UAU": 1, "CUU": 1, "UUA": 1}
    as_fastq = b"@a\naugGCU\r\nAUGGCU\n+\nIIIIII\n@IIIII\n@b\nGGCUUA\n+\nIIIIII"
    for data in (RNA, as_fastq, {"a": "auggcuauggcu", "b": "GGCUUA"}):
        slp = slpviz.compress(data, symbols="sequence")
        assert (counts(slp), slp.locate(15), slp.written.findings) == (expected, ("b", 2), [])
    protein = counts(slpviz.compress(PROTEIN, symbols="sequence"))
    assert (protein.pop("MKV"), list(protein.values())) == (3, [1] * 11)


@pytest.mark.parametrize("suffix", [".slp", ".json"])
def test_sequences_survive_saving_in_version_2(suffix, tmp_path):
    slp = slpviz.compress(RNA.lower(), symbols="sequence")
    file = tmp_path / f"rna{suffix}"
    slpviz.save(slp, file)
    saved = file.read_text()
    assert saved.startswith("%slpviz 2\n") or json.loads(saved)["version"] == 2
    loaded = slpviz.load(file)
    assert (counts(loaded), loaded.locate(15), slpviz.count_gram(loaded, b"ggc")) == (
        counts(slp),
        ("b", 2),
        3,
    )
    assert slpviz.check(loaded, against=RNA.lower()).ok


def test_other_named_records_keep_their_case():
    assert slpviz.count_gram(slpviz.compress({"a": b"GGC"}), b"ggc") == 0


def test_symbols_that_are_no_letters():
    text = read_text(b">a\n((..))\nT01\n", "x", "sequence")
    assert text.symbols.tobytes() == b"((..))T01\n" and "6 symbols other than letters" in text.notices[0]
    with pytest.raises(slpviz.SlpError, match=r"line 2: .* A header needs a line of its own"):
        read_text(b">a\nMKV>b\nMKV\n", "x", "sequence")


def test_a_name_in_another_encoding():
    assert read_text(b">caf\xe9\nMKV\n", "x", "sequence").records.names[0] == "café"
    assert read_text(">ген\nACG\n".encode("koi8-r"), "x", "dna", encoding="koi8-r").records.names[0] == "ген"


def test_reading_them_as_dna_gets_a_notice():
    for data in (RNA, PROTEIN, b">a\nGGCCGGCCAAGGCCU\n"):
        assert "choose --symbols sequence" in read_text(data, "x", "dna").notices[0]
    for data in (b">a\nACGTNNNNNNNN\n", b">a\nAC------GT\n"):
        assert "--symbols" not in read_text(data, "x", "dna").notices[0]


@pytest.mark.parametrize("mode", ["dna", "sequence"])
def test_joining_lines_that_have_no_header_gets_a_notice(mode):
    reads = b"AACC\nAACC\nAACC\n"
    (notice,) = read_text(reads, "x", mode).notices
    assert "3 lines" in notice and "--records lines" in notice
    for data, records in ((reads, "lines"), (b">a\n" + reads, None), (b"AACC\n\n", None)):
        assert read_text(data, "x", mode, records).notices == ()


GUESSES = {
    "sequence": [
        RNA,
        RNA.lower(),
        PROTEIN,
        b"> sp|P1 a protein\n" + b"MKVLAAGMKV" * 6 + b"\nMK*\n",
        b">a\n" + b"mkvlaagmkv" * 6,
        b">a\nMKVLAAGMKV LAMKVGATQE MK\n",
        b">a\nMK--VL\n>b\nMKEQVL\n",
        b"> a\nAUGGCUAUGGCU\n",
        b"> one\nMKVLAAGMKV\n> two\nLAMKVGAT\n",
        b"@r\nAUGGCU\n+r\nIIIIII\n",
    ],
    "dna": [
        b">chr1\n" + b"N" * 100_000 + b"ACGT",
        b";comment\r>a\racgt\r",
        b">a\nAC------GT\n",
        b">a\nACGTACGTACGTRYACGTACGT\n",
        b"@r\n" + b"ACGT" * 50_000 + b"\n+\n",
        b"AACC\nAACC\n",
    ],
    "characters": [
        b"",
        b"> A quotation\n\nAnd the answer to it.\n",
        b"> Shall we?\nOK\n",
        b"> Which pet?\ncat\n",
        b">Shall we?\nAgreed\n",
        b">one\n>two\n>three\nYES\n",
        b"> only\n> quotation\n",
        b">>> print(x)\nTRUE\n",
        b">I agree\nTHIS IS NOT A PROTEIN\n",
        b"@@ -1 +1 @@\n-cat\n+dog\n",
        b"@ann shall we?\nYES\n+1\n",
        b"@echo off\nPAUSE\n",
        b"; a setting\nDEBUG\n",
        b"a cat\n",
    ],
}


@pytest.mark.parametrize("mode", GUESSES)
def test_the_guess(mode):
    for data in GUESSES[mode]:
        forms = (data, gzip.compress(data), data.decode().encode("utf-16"))
        assert {guess_mode(form, "x") for form in forms} == {mode}, data[:60]

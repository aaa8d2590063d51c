"""Files that gzip, bzip2, xz or zstd has packed, and archives."""

import bz2
import gzip
import io
import lzma
import random
import sys
import tarfile
import tracemalloc
import zipfile
from pathlib import Path

import pytest

import slpviz
from slpviz.formats import packing, source
from slpviz.formats.texts import guess_mode, read_text
from slpviz.support.errors import LimitError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

GRAMMARS = Path(__file__).parents[1] / "data" / "grammars"
PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": lambda data: zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1}),
}
SUFFIXES = {"gzip": ".gz", "bzip2": ".bz2", "xz": ".xz", "zstd": ".zst"}
NOISE = random.Random(0).randbytes(200_000)  # several times what a decompressor is fed at once

each_packing = pytest.mark.parametrize("kind", PACKERS)


@each_packing
def test_members_are_joined_whatever_their_sizes_and_padding(kind):
    contents = [b"", b"ab", NOISE, b"", b"z" * 3_000_000, b"y" * 2**20, b"end"]
    for padding in (b"", b"\0" * 8):
        opened = source.from_bytes(b"".join(PACKERS[kind](content) + padding for content in contents), "x")
        assert (opened.packing, opened.data) == (kind, b"".join(contents))
    assert packing.unpack(PACKERS[kind](b""), "x") == b""


def test_a_skippable_zstd_frame_is_skipped():
    skippable = b"\x50\x2a\x4d\x18\x04\0\0\0size"  # as pzstd puts before each frame
    assert packing.unpack((skippable + zstd.compress(b"ab")) * 2, "x") == b"abab"


@pytest.mark.parametrize("data", [b"", b"BZh9 is no bzip2", b"P*M", b"plain"])
def test_other_data_stays_as_it_is(data):
    opened = source.from_bytes(data, "x.gz")
    assert (opened.data, opened.packing) == (data, "")


@each_packing
def test_damage_in_any_member_is_an_error(kind):
    member = PACKERS[kind](NOISE)
    flipped = member[:100_000] + bytes([member[100_000] ^ 1]) + member[100_001:]
    for damaged in (
        member[:-1],
        member[:20],
        flipped,
        member + flipped,
        member + member[:3],
        member + b"x" + member,
    ):
        with pytest.raises(slpviz.SlpError, match=f"^x: the {kind} data is damaged or cut short: .* bytes"):
            packing.unpack(damaged, "x")


@each_packing
def test_a_bomb_is_refused_and_costs_no_memory(kind, monkeypatch):
    monkeypatch.setenv("SLPVIZ_MAX_UNPACKED_BYTES", "50000000")
    bomb = PACKERS[kind](b"a" * 10**7) * 6
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="too large once unpacked"):
            read_text(bomb, "x", "words")
        assert guess_mode(bomb, "x") == "characters"
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 10**7


def test_a_header_cannot_ask_for_gigabytes():
    frame = b"\x28\xb5\x2f\xfd\x00\xa8\x09\0\0a"  # the sixth byte announces a window of 2 GB
    with pytest.raises(slpviz.SlpError, match=r"need too much memory. Unpack it first"):
        packing.unpack(frame, "x")


@each_packing
def test_every_mode_but_bytes_unpacks(kind):
    plain = b">a\nACGT\n"
    packed = PACKERS[kind](plain)
    for mode in ("characters", "words", "dna", "sequence", "fasta"):
        assert slpviz.compress(packed, symbols=mode).expand() == slpviz.compress(plain, symbols=mode).expand()
    kept = slpviz.compress(packed, symbols="bytes")
    assert kept.expand() == packed
    assert f"packed with {kind}" in kept.written.findings[0].message
    assert "--symbols dna" in kept.written.findings[0].message


@each_packing
def test_grammars_pairs_and_uploads(kind, tmp_path):
    pack, suffix = PACKERS[kind], SUFFIXES[kind]
    (tmp_path / f"g.slp{suffix}").write_bytes(pack(b'S -> A A\nA -> "ab"\n'))
    assert slpviz.load(tmp_path / f"g.slp{suffix}").expand() == "abab"

    rules = min(GRAMMARS.glob("navarro*/abra*.R"))
    halves = {f"p{half}{suffix}": pack(rules.with_suffix(half).read_bytes()) for half in (".R", ".C")}
    for name, data in halves.items():
        (tmp_path / name).write_bytes(data)
    for name in (*halves, "p"):
        assert slpviz.load(tmp_path / name).expand() == slpviz.load(rules).expand()
    upload = source.from_uploads(halves)
    assert (upload.packing, upload.sibling(".C").data) == (kind, rules.with_suffix(".C").read_bytes())


def archives():
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("a.txt", "text")
    yield "zip", zipped.getvalue()
    for mode, format in (("w", tarfile.GNU_FORMAT), ("w:xz", tarfile.PAX_FORMAT)):
        tarred = io.BytesIO()
        with tarfile.open(fileobj=tarred, mode=mode, format=format) as archive:
            archive.addfile(tarfile.TarInfo("a.txt"))
        yield "tar", tarred.getvalue()


@pytest.mark.parametrize("mode", ["characters", "words", "dna", "sequence", "fasta"])
def test_an_archive_is_named_and_not_read(mode):
    for kind, data in archives():
        assert guess_mode(data, "x") == "bytes"
        with pytest.raises(slpviz.SlpError, match=f"x is a {kind} archive.* Unpack it first"):
            read_text(data, "x", mode)

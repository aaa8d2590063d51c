"""What the fuzzer and a review of the patterns found stays fixed. Steps and memory are measured, never seconds."""

import gzip
import shutil
import sys
import zlib

import pytest

import slpviz
from slpviz.formats.packing import unpack
from slpviz.support import jit
from tests.fuzz import findings, steps
from tests.fuzz.growth import memory_excess
from tests.programs import skip_or_fail

# Doubling an input adds some steps. Doubling it again adds twice as many if reading is linear, and four times as
# many if it is quadratic.
_STEEPEST = 2.6
_NOISE = 100_000  # instructions, such as those of a memory check that reads /proc


def test_steps_grow_no_faster_than_the_input(tmp_path):
    if not shutil.which("valgrind"):
        skip_or_fail("needs valgrind")
    measured = steps.instructions(tmp_path)
    assert min(small for small, _, _ in measured.values()) > 0
    too_steep = {
        name: (small, middle, large)
        for name, (small, middle, large) in measured.items()
        if large - middle > _STEEPEST * max(0, middle - small) + _NOISE
    }
    assert too_steep == {}


@pytest.mark.parametrize("name", findings.MEMORY)
def test_a_reader_takes_no_more_memory_than_it_checked_for(name, monkeypatch):
    monkeypatch.setattr(jit, "COMPILE_FROM", sys.maxsize)  # Numba's own memory would be counted
    family, copies = findings.MEMORY[name]
    assert memory_excess(family.reader, family.with_copies(copies)) <= 1


@pytest.mark.parametrize("reader", ["detect", "dna"])
def test_nor_does_a_gzip_of_newlines(reader):
    newlines = b"\n" * 500_000
    assert memory_excess(reader, gzip.compress(newlines), len(newlines)) <= 1


def test_powers_are_refused_before_their_rules_are_made(monkeypatch):
    monkeypatch.setenv("SLPVIZ_MAX_MEMORY_BYTES", "10^6")
    with pytest.raises(slpviz.SlpError, match="making the powers"):
        slpviz.parse("S -> a^10^999")


def test_each_member_of_a_gzip_file_is_read_once(monkeypatch):
    """Copying is too quick for a count of instructions to show it, so count the bytes that zlib is handed."""
    handed, new_decompressor = [], zlib.decompressobj

    class Counting:
        def __init__(self, **options):
            self._real = new_decompressor(**options)

        def decompress(self, data, *most):
            handed.append(len(data))
            return self._real.decompress(data, *most)

        def __getattr__(self, name):
            return getattr(self._real, name)

    monkeypatch.setattr(zlib, "decompressobj", Counting)
    assert unpack(gzip.compress(b"A" * 1000) * 10_000, "members.gz") == b"A" * 10**7
    assert max(handed, default=0) <= 2**17  # one buffer, and not all the rest of the file

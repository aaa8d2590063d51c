"""Telling a file's format from its content. No binary format has a magic number, so readings are tried."""

import re

import numpy as np

from slpviz.formats import pairs
from slpviz.formats.source import Source
from slpviz.formats.table import FORMATS, read_as
from slpviz.grammar import SLP, Grammar, to_slp
from slpviz.support.errors import GrammarError, SlpError

_COMPARED_SYMBOLS = 10**7
_UNREADABLE_SUFFIXES = {
    ".prel": "the output of Wan's Re-Pair",
    ".lcg": "an LCG run-length grammar",
    ".gcis": "the output of GCIS",
}
_ARCHIVES = {b"PK\x03\x04": "zip", b"\xfd7zXZ\0": "xz", b"BZh91AY": "bzip2", b"\x28\xb5\x2f\xfd": "zstd"}


def read(source: Source, format: str | None = None) -> Grammar:
    """The grammar as written, which may be broken."""
    if format is not None:
        return read_as(format, source)
    if pairs.is_pair(source):
        name, grammar = pairs.read_detected(source)
        grammar.format = name
        return grammar
    fitting = [name for name, row in FORMATS.items() if row.fits and row.fits(source)]
    if source.suffix == ".slp" and fitting and _is_text(source) and (typed := _sound("slp", source)):
        return typed.written
    if len(fitting) > 1 or (fitting and _unreadable(source)):
        sound = [slp for name in fitting if (slp := _sound(name, source))]
        if sound:
            return _best_reading(source, sound)
    if what := _unreadable(source):
        raise source.fault("unreadable", f"this looks like {what}")
    by_suffix = [name for name, row in FORMATS.items() if row.suffix == source.suffix]
    if (
        source.data
        and not fitting
        and (_is_text(source) or (source.suffix == ".slp" and b"->" in source.head))
    ):
        return read_as("slp", source)
    if choices_left := [name for name in fitting if name in by_suffix] or by_suffix or fitting:
        return read_as(choices_left[0], source)
    if not source.data:
        raise source.fault("not-a-grammar", "the file is empty.")
    message = (
        "this is in no grammar format that slpviz knows. If it is a text, make a grammar with `slpviz "
        "compress`. If it is a damaged grammar, name its format with --format; a pair needs its .R and .C names."
    )
    raise source.fault("not-a-grammar", message)


def _best_reading(source: Source, sound: list[SLP]) -> Grammar:
    """A wrong reading that happens to be valid leaves rules unused, which compressors never do."""
    best, *others = [slp for slp in sound if (slp.rule_of >= 0).all()] or sound
    if not all(_same_text(best, other) for other in others):
        choices = " or ".join(f"--format {slp.format}" for slp in (best, *others))
        raise SlpError(f"{source.name} can be read in ways that give different texts; choose {choices}")
    for other in sound:
        if not _same_text(best, other):
            message = (
                f"format {other.format} fits too, but it leaves rules unused, so {best.format} was taken."
            )
            best.written.findings.append(source.finding("notice", "ambiguous", message))
    return best.written


def _is_text(source: Source) -> bool:
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x1a]", source.head))
    return b"\0" not in source.head and controls <= 2 + len(source.head) // 20


def _sound(name: str, source: Source) -> SLP | None:
    try:
        return to_slp(read_as(name, source))
    except GrammarError:
        return None


def _same_text(a: SLP, b: SLP) -> bool:
    size = min(a.length, _COMPARED_SYMBOLS)
    return a.length == b.length and np.array_equal(a.values(0, size), b.values(0, size))


def _unreadable(source: Source) -> str | None:
    """The end of a sentence about a format that is recognised but not read."""
    for magic, name in _ARCHIVES.items():
        if source.data.startswith(magic):
            return f"a {name} archive. Unpack it first; only gzip is read directly."
    if source.suffix in _UNREADABLE_SUFFIXES:
        return f"{_UNREADABLE_SUFFIXES[source.suffix]}, which slpviz cannot read."
    if source.suffix in (".rp", ".mrrp") and re.match(rb"[\x01-\x04]\0\0[\0\x01]", source.data):
        return "one of izflare's bit-packed encodings, which slpviz cannot read. Compress with -e 32bit."
    if len(source.data) >= 16:
        length, count, sequence = np.frombuffer(source.data, "<u4", 3).tolist()
        if (
            count >= 257
            and 0 < sequence <= length
            and len(source.data) == 12 + 8 * (count - 257) + 4 * sequence
        ):
            return "the output of Maruyama's Re-Pair (txt2cfg), which slpviz cannot read."
    return None

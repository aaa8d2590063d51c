"""Detecting a grammar file's format from its content.

No binary format has a magic number, and a compressor's listing is often a valid typed grammar too. So the only
sure test is to read the file and look at the result:

1. Each format's `fits` takes a quick look at the file, and gives a `Confidence`.
2. The formats with the highest confidence read the file. Each outcome, a grammar or an error, is a *reading*.
3. Implausible readings are dropped. If none is left, the formats with the next lower confidence have their turn.
4. One of the plausible readings is chosen. If sound ones derive different texts, the user has to choose.

For example, the line `97 98` is POSSIBLE as typed rules and as BigRePair's plain form. It is no typed rule, so
only the second reading is plausible:

>>> read(Source("grammar", b"97 98\\n")).format
'bigrepair-plainslp'

A *fault* is an error in a grammar, and a *sound* grammar has none. A plausible reading may have faults. That is how a
damaged grammar gets its faults listed, while an unrelated file is only said to be in no known format.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from slpviz.formats import packing, tokenizer_files
from slpviz.formats.confidence import Confidence, fault_count, reachable_share
from slpviz.formats.custom import layouts
from slpviz.formats.source import Source
from slpviz.formats.table import FORMATS, read_as
from slpviz.formats.tools import pairs
from slpviz.grammar import SLP, Grammar, to_slp
from slpviz.support import progress
from slpviz.support.errors import GrammarError, SlpError

# A compressor uses the rules that it writes. A wrong reading that happens to be valid leaves most of them unused.
# So the start rule must lead to more than this share of the rules; the format's marks make up for a lower one.
_MIN_USED_SHARE_IF_POSSIBLE = 0.5
_MIN_USED_SHARE_IF_LIKELY = 0.1

# Without marks of a format, a reading with faults counts as a damaged grammar only if enough of it is sound.
_MIN_RULES_IF_DAMAGED = 4  # fewer rules than this fit together by chance too easily
_MIN_SYMBOLS_PER_FAULT = 10  # for each fault after the first

_MIN_SCREENED_BYTES = 1 << 14  # a smaller file is parsed about as quickly as it is screened
_MAX_COMPARED_SYMBOLS = 10**7  # a text can be far too long to expand, so only its beginning is compared
_PREVIEW_SYMBOLS = 30
_PREVIEW_CHARACTERS = 90  # one symbol may be shown as many characters

_UNSUPPORTED_SUFFIXES = {
    ".prel": "the output of Wan's Re-Pair",
    ".lcg": "an LCG run-length grammar",
    ".gcis": "the output of GCIS",
}
_UNKNOWN_FORMAT = (
    "a grammar is needed here, and this is not a format that slpviz knows. If it is a plain file, "
    "`slpviz compress` makes a grammar of it. If it is a grammar, name its format with --format."
)


class _Reading(NamedTuple):
    """What came of reading a file in one format."""

    format: str
    outcome: Grammar | GrammarError

    @property
    def faults(self) -> float:
        """The number of faults. It is infinite if the reader gave up."""
        return fault_count(self.outcome) if isinstance(self.outcome, Grammar) else np.inf


@progress.doing("reading the grammar")
def read(source: Source, format: str | None = None, among: Iterable[str] = FORMATS) -> Grammar:
    """Return the written grammar in a file. It may be broken.

    Unless `format` is given, it is detected `among` the named formats. A `.R`/`.C` pair is recognised in any case.
    """
    if format is not None:
        return read_as(format, source)
    grammar = find_grammar(source, among)
    if grammar is None:
        raise source.fault("not-a-grammar", _UNKNOWN_FORMAT if source.data else "the file is empty.")
    return grammar


def find_grammar(source: Source, among: Iterable[str] = FORMATS, screened: bool = False) -> Grammar | None:
    """Like `read`, but return None for a file that is no grammar, not even a damaged one.

    `screened` is for callers that expect plain texts too. A large file is then read in a format that is only
    POSSIBLE if it also passes that format's `is_worth_reading`.
    """
    if pairs.fits(source):  # the one family that goes by the files' names
        return _read_pair(source)
    if tokenizer := tokenizer_files.describe(source):  # its lines could pass for rules, so this comes first
        raise source.fault("unreadable", f"this is {tokenizer}.")

    unsupported = _describe_unsupported(source)
    confidences = _confidences(source, among)
    for level in (Confidence.DECLARED, Confidence.LIKELY, Confidence.POSSIBLE):
        candidates = [name for name, confidence in confidences.items() if confidence == level]
        if screened and level == Confidence.POSSIBLE:
            candidates = [name for name in candidates if _is_worth_reading(name, source)]
        attempts = (_try_reading(name, source) for name in candidates)
        readings = [reading for reading in attempts if _is_plausible(reading, level, source)]
        if unsupported:  # that explains faults better than damage does
            readings = [reading for reading in readings if not reading.faults]
        if readings:
            return _choose_reading(source, readings)

    if unsupported:
        raise source.fault("unreadable", f"this looks like {unsupported}")
    return None


def _read_pair(source: Source) -> Grammar:
    """Read a `.R`/`.C` pair in the variant that its content shows."""
    if pairs.has_64_bit_ids(source):
        return read_as(layouts.PAIR_OF_64_BIT_IDS, source)
    variant, grammar = pairs.detect_and_read(source)
    grammar.format = variant
    return grammar


def _confidences(source: Source, format_names: Iterable[str]) -> dict[str, Confidence]:
    """Return the confidence of each of these formats that can be detected from a file's content."""
    return {name: fits(source) for name in format_names if (fits := FORMATS[name].fits)}


def _is_worth_reading(format_name: str, source: Source) -> bool:
    format = FORMATS[format_name]
    if len(source.data) < _MIN_SCREENED_BYTES or format.is_worth_reading is None:
        return True
    return format.is_worth_reading(source)


def _try_reading(format_name: str, source: Source) -> _Reading:
    try:
        return _Reading(format_name, read_as(format_name, source))
    except GrammarError as error:
        return _Reading(format_name, error)


def _has_usual_suffix(reading: _Reading, source: Source) -> bool:
    return FORMATS[reading.format].suffix == source.suffix


def _is_plausible(reading: _Reading, level: Confidence, source: Source) -> bool:
    """Whether the file is in this reading's format, sound or damaged.

    `level` is the confidence that the format's quick look gave. The lower it is, the more the reading has to show.
    """
    if level == Confidence.DECLARED:
        return True
    if special_test := FORMATS[reading.format].is_plausible:
        return special_test(source, reading.outcome)

    grammar = reading.outcome
    if isinstance(grammar, GrammarError) or reading.faults:
        # The format's marks or its suffix show what the file was meant to be, so the faults are damage.
        if level == Confidence.LIKELY or _has_usual_suffix(reading, source):
            return True
        return isinstance(grammar, Grammar) and _is_lightly_damaged(grammar, reading.faults)

    if level == Confidence.LIKELY:
        # A length in the header will be compared with the text's, which is a sharper test than unused rules.
        return grammar.stated_length is not None or reachable_share(grammar) > _MIN_USED_SHARE_IF_LIKELY
    if (
        grammar.rule_count == 1
        and grammar.alphabet.kind == "bytes"
        and not _has_usual_suffix(reading, source)
    ):
        # A single rule is always used, so any two small numbers would pass. Ask for text without control bytes.
        terminal_values = ~grammar.symbols  # a body holds a terminal as ~value
        return bool((terminal_values >= ord(" ")).all())
    return reachable_share(grammar) > _MIN_USED_SHARE_IF_POSSIBLE


def _is_lightly_damaged(grammar: Grammar, faults: float) -> bool:
    """Whether the faults are few, and the rest of the grammar fits together too well to be chance."""
    has_few_faults = _MIN_SYMBOLS_PER_FAULT * (faults - 1) <= len(grammar.symbols)
    return (
        has_few_faults
        and grammar.rule_count >= _MIN_RULES_IF_DAMAGED
        and reachable_share(grammar) > _MIN_USED_SHARE_IF_POSSIBLE
    )


def _choose_reading(source: Source, readings: list[_Reading]) -> Grammar:
    """Return the grammar of the best of the plausible readings, or raise the error that it ended in."""
    faultless = [
        reading.outcome for reading in readings if isinstance(reading.outcome, Grammar) and not reading.faults
    ]
    if len(faultless) > 1:
        slps = [slp for slp in map(slp_if_valid, faultless) if slp]
        if slps:
            return _choose_slp(source, slps).written

    def rank(reading: _Reading) -> tuple[bool, bool, float]:
        """Put a reading without faults first, then one that the suffix points to, then the least damaged."""
        return reading.faults > 0, not _has_usual_suffix(reading, source), reading.faults

    best = min(readings, key=rank)
    if isinstance(best.outcome, GrammarError):
        raise best.outcome
    return best.outcome


def slp_if_valid(grammar: Grammar) -> SLP | None:
    """Return the grammar's SLP, or None if it has a fault that `fault_count` misses, such as a cycle."""
    try:
        return to_slp(grammar)
    except GrammarError:
        return None


def _choose_slp(source: Source, slps: list[SLP]) -> SLP:
    """Choose among several sound readings, or raise an error that asks the user to.

    A reading that uses all its rules beats one that does not, and gets a notice if their texts differ. Equally
    good readings must derive the same text, so that it does not matter which is taken.
    """
    without_unused_rules = [slp for slp in slps if (slp.rule_of >= 0).all()]  # -1 is unused or empty
    finalists = without_unused_rules or slps
    best = finalists[0]
    if not all(_have_same_text(best, other) for other in finalists[1:]):
        raise SlpError(_ambiguity_message(source, finalists))
    for other in slps:
        if not _have_same_text(best, other):
            message = (
                f"format {other.format} fits too, but it leaves rules unused, so {best.format} was taken."
            )
            best.written.findings.append(source.finding("notice", "ambiguous", message))
    return best


def _have_same_text(a: SLP, b: SLP) -> bool:
    """Whether the texts are equally long and begin alike. They are compared as bytes, since alphabets may differ."""
    if a is b:
        return True
    if a.length != b.length:
        return False
    size = min(a.length, _MAX_COMPARED_SYMBOLS)
    return a.alphabet.to_bytes(a.values(0, size)) == b.alphabet.to_bytes(b.values(0, size))


def _ambiguity_message(source: Source, slps: list[SLP]) -> str:
    texts = " and ".join(f'{slp.format} gives "{_preview(slp)}"' for slp in slps)
    options = " or ".join(f"--format {slp.format}" for slp in slps)
    message = (
        f"{source.name or 'this'} can be read in ways that give different texts: {texts}. Choose {options}."
    )
    if any(slp.format == "slp" for slp in slps):
        message += " A first line `%slpviz 1` also chooses slp."
    return message


def _preview(slp: SLP) -> str:
    """Show how the text begins."""
    beginning = slp.values(0, min(slp.length, _PREVIEW_SYMBOLS))
    shown = slp.alphabet.show(beginning)[:_PREVIEW_CHARACTERS]
    return shown + "…" if slp.length > _PREVIEW_SYMBOLS else shown


def _describe_unsupported(source: Source) -> str | None:
    """Describe a file that slpviz recognises but cannot read, in words that follow "this looks like"."""
    if archive := packing.describe_archive(source.data):
        return archive
    if source.suffix in _UNSUPPORTED_SUFFIXES:
        return f"{_UNSUPPORTED_SUFFIXES[source.suffix]}, which slpviz cannot read."
    if _is_bit_packed_izflare(source):
        return "one of izflare's bit-packed encodings, which slpviz cannot read. Compress with -e 32bit."
    if _is_txt2cfg(source.data):
        return "the output of Maruyama's Re-Pair (txt2cfg), which slpviz cannot read."
    return None


def _is_bit_packed_izflare(source: Source) -> bool:
    """Whether the file has one of izflare's suffixes, and begins as its encodings other than `32bit` do.

    The first byte names the encoding, and 0 is `32bit`. Then comes the alphabet's size, up to 256, as a
    big-endian u32.
    """
    return source.suffix in (".rp", ".mrrp") and bool(re.match(rb"[\x01-\x04]\0\0[\0\x01]", source.data))


def _is_txt2cfg(data: bytes) -> bool:
    """Whether the file's size is exactly what a header of Maruyama's Re-Pair would announce.

    That header is three u32: the text's length, the first free id and the start sequence's length. It is followed
    by the rules, as pairs of u32 with ids from 257, and by the start sequence.
    """
    header_bytes = 12
    first_id = 257
    if len(data) < header_bytes + 4:  # the start sequence has at least one symbol
        return False
    text_length, next_id, start_length = np.frombuffer(data, "<u4", 3).tolist()
    rule_count = next_id - first_id
    announced_size = header_bytes + 8 * rule_count + 4 * start_length
    return rule_count >= 0 and 0 < start_length <= text_length and len(data) == announced_size

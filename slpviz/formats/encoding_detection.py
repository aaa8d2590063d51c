"""Which encoding to suggest for a text that is not UTF-8.

charset-normalizer ranks the encodings, and always names a winner. For a short text, or one in a Western language, the
winner is often wrong. So it is asked only if the text looks wrong as Windows-1252, and only a clear win counts.
"""

import codecs
import io
import re
from collections.abc import Iterable
from typing import Any

_SCANNED_BYTES = 1 << 20  # from the first byte that is not ASCII
_SAMPLE_BYTES = 1 << 14
_NON_ASCII = re.compile(rb"[\x80-\xff]")
_BREAK = re.compile(rb"[\0-/]")  # these bytes are part of no longer character, so a sample may end at one

# What Western text hardly has: three bytes in a row that are not ASCII, or a sign such as ³ or ¶ inside a word.
# Dashes, dots, apostrophes and the no-break space may stand there, and š, œ and ž are letters.
_ODD_AS_WESTERN = re.compile(
    rb"[\x80-\xff]{3,}|(?<=[A-Za-z])[\x80-\x84\x86-\x89\x8d\x8f\x90\x9d\x9f\xa1-\xac\xaf-\xb3\xb6\xb8-\xbf](?=[a-z])"
)
_MIN_ODD_BYTES = 6
_NON_ASCII_BYTES_PER_ODD_BYTE = 20

# The library gives each reading two scores from 0 to 1. *Chaos* is for unlikely neighbors, and *coherence* for
# letters that are frequent in some language. A clear winner leads each rival by this much in one of them.
_CHAOS_LEAD = 0.03
_COHERENCE_LEAD = 0.1

# Those scores hardly tell the East Asian encodings apart in a few sentences, but the letters do.
_KANA = re.compile("[\u3041-\u30ff]")
_KANA_SHARE = 0.3  # Japanese has twice that, and a wrong reading has next to none
_HANGUL = re.compile("[\uac00-\ud7a3]")
_HANGUL_SHARE = 0.95  # Chinese that is read as Korean has about 60%
_HALF_WIDTH_KANA = re.compile(
    "[\uff61-\uff9f]"
)  # what Cyrillic or Greek become if they are read as Shift-JIS


def non_ascii_sample(data: bytes) -> bytes:
    """Return some of the lines that are not ASCII. In a log or a program, they may be few and far from the start."""
    try:
        data.decode("ascii")
    except UnicodeDecodeError as error:
        first = error.start
    else:
        return b""
    begin = max(data.rfind(b"\n", 0, first) + 1, first - _SAMPLE_BYTES // 2)
    sample = bytearray()
    for line in io.BytesIO(data[begin : begin + _SCANNED_BYTES]):
        if not line.isascii():
            sample += line
        if len(sample) > _SAMPLE_BYTES:
            break
    end = _BREAK.search(sample, _SAMPLE_BYTES)
    return bytes(sample[: end.start()] if end else sample)


def clear_winner(sample: bytes, candidates: Iterable[str]) -> str | None:
    """Return the codec among the `candidates` that the sample is clearly in, unless that may be Windows-1252."""
    odd_bytes = sum(map(len, _ODD_AS_WESTERN.findall(sample)))
    if odd_bytes < max(_MIN_ODD_BYTES, len(_NON_ASCII.findall(sample)) // _NON_ASCII_BYTES_PER_ODD_BYTE):
        return None
    import charset_normalizer

    ranked = charset_normalizer.from_bytes(sample, cp_isolation=list(candidates))
    readings = [reading for reading in ranked if _share(_HALF_WIDTH_KANA, str(reading)) < 1 / 2]
    for reading in readings:
        if codec := _codec_by_letters(reading):
            return codec
    if not readings:
        return None
    best, *rivals = readings  # codecs that give the same characters share one reading
    if "cp1252" in best.could_be_from_charset or not all(_leads(best, rival) for rival in rivals):
        return None
    return codecs.lookup(best.encoding).name


def _codec_by_letters(reading: Any) -> str | None:
    """Return the reading's codec if it gives Japanese or Korean beyond doubt."""
    text = str(reading)
    for codec in ("cp932", "euc_jp"):
        if codec in reading.could_be_from_charset and _share(_KANA, text) >= _KANA_SHARE:
            return codec
    if "cp949" in reading.could_be_from_charset and _share(_HANGUL, text) >= _HANGUL_SHARE:
        # Windows added 8,822 rare syllables, on bytes that Shift-JIS uses. Real Korean keeps to the older ones.
        is_common = len(text.encode("euc_kr", "replace")) == len(reading.raw)
        return "cp949" if is_common else None
    return None


def _share(letters: re.Pattern[str], text: str) -> float:
    """Return the share of the text's non-ASCII characters that are among these letters."""
    return len(letters.findall(text)) / max(1, len(text) - len(text.encode("ascii", "ignore")))


def _leads(best: Any, rival: Any) -> bool:
    return bool(
        rival.chaos - best.chaos >= _CHAOS_LEAD or best.coherence - rival.coherence >= _COHERENCE_LEAD
    )

"""Turning a file's bytes into characters.

Unless the user names an encoding, a byte-order mark decides. Without one the file is UTF-8, perhaps with some stray
bytes, or else Windows-1252:

>>> [decode(data, "x")[:2] for data in (b"caf\\xc3\\xa9", b"caf\\xc3\\xa9 \\xff", b"caf\\xe9")]
[('café', 'UTF-8'), ('café �', 'UTF-8'), ('café', 'Windows-1252')]

No other encoding is ever guessed, since a wrong guess gives wrong letters with no error. It is only suggested.
A *codec* is Python's name for an encoding, and the word *encoding* also stands for the name that people know.
"""

import codecs
import re
from typing import NamedTuple

from slpviz.formats import encoding_detection
from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted

MENU = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252",
    "iso8859-15": "ISO-8859-15",
    "mac-roman": "Mac Roman",
    "cp850": "DOS 850",
    "cp1250": "Windows-1250",
    "iso8859-2": "ISO-8859-2",
    "cp1251": "Windows-1251",
    "koi8-r": "KOI8-R",
    "cp866": "DOS 866",
    "cp1253": "Windows-1253",
    "cp1254": "Windows-1254",
    "cp1255": "Windows-1255",
    "cp1256": "Windows-1256",
    "cp1257": "Windows-1257",
    "cp874": "Windows-874",
    # Files that are said to be Shift-JIS, GBK or EUC-KR often use the extensions that these three codecs have.
    "cp932": "Shift-JIS",
    "gb18030": "GBK",
    "cp949": "EUC-KR",
    "euc_jp": "EUC-JP",
    "iso2022_jp": "ISO-2022-JP",
    "big5": "Big5",
}
_NAMES = MENU | {
    "utf-8-sig": "UTF-8",
    "utf-16-le": "UTF-16",
    "utf-16-be": "UTF-16",
    "shift_jis": "Shift-JIS",
    "gbk": "GBK",
    "euc_kr": "EUC-KR",
    "iso8859-1": "ISO-8859-1",
}
# Python calls these text encodings, but no file is saved in them. Punycode would also take quadratic time.
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "charmap"}

BYTE_ORDER_MARK = "\ufeff"
_REPLACEMENT = "\ufffd"  # stands for bytes that are no character
_MARKS = [  # UTF-32 comes first, because its mark begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]

_SAMPLE_BYTES = 1 << 16  # how much a guess looks at
_MEMORY_PER_BYTE = 6  # a string takes up to four bytes for a character, and is copied when it is widened

# Text has hardly any control characters but white space and a terminal's escape. Random bytes have 8%.
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x1a]")
_BYTES_PER_CONTROL_IN_UTF8 = 20  # being UTF-8 is a sign of text in itself, so more are allowed there
_BYTES_PER_CONTROL = 100
_BYTES_PER_NUL = 1000  # random bytes have four times as many
# NULs at either end of a line do not count: fixed-width exports pad with them, and a crash leaves them in a log.
_NUL_PADDING = re.compile(rb"(?<=\n)\0+|(?<!\0)\0+(?=\r?\n)")
_MIN_PADDED_BYTES = 20  # with less beside the NULs, nothing says that this is a text

# Windows-1252 is UTF-8 by chance where a word ends in an accented letter and a closing sign, as in groß“ or été ».
_CHANCE_CHARACTER = re.compile(
    rb"[\xc7-\xdf](?<=[A-Za-z].)[\x85\x91-\x99\xa0\xab\xae\xbb]"
    rb"|[\xe0\xe1\xe4-\xed](?<=[A-Za-z].)[\x85\x91-\x99\xa0\xab\xae\xbb]{2}"
)
# Elsewhere that happens to far less than one in this many of its accented letters.
_MAX_STRAYS_PER_CHARACTER = 20
# Chinese and Japanese encodings have many such sequences by chance, but their strays are not rare.
_BYTES_PER_RARE_STRAY = 50
_FEW_STRAYS = 8
# The start of a UTF-8 character that is an unlikely end of a Windows-1252 text: Â, Ã, â, or a letter and a sign.
_CUT_CHARACTER = re.compile(rb"[\xc2\xc3\xe2]|[\xe0-\xf4][\x80-\xbf]{1,2}")

# ISO-2022-JP is all ASCII, and switches to kanji by this.
_JAPANESE_ESCAPE = re.compile(rb"\x1b\$[B@][!-~]{2}")


class Decoded(NamedTuple):
    text: str  # without a byte-order mark at its start
    encoding: str  # the name that people know
    notices: tuple[str, ...] = ()


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode a file's content in the given encoding, or else in the one that it seems to have.

    Raises `SlpError` if the encoding is unknown, the bytes do not fit it, or they are no text at all.
    """
    if not data.isascii():
        limits.check_memory(len(data) * _MEMORY_PER_BYTE, f"reading {name}")
    if encoding is not None:
        return _decode_as_chosen(data, name, codec_of(encoding))
    codec = marked_encoding(data)
    if codec not in (None, "utf-8-sig"):
        try:
            return _decode_wide(data, codec)
        except UnicodeDecodeError as error:
            if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                raise _misfit_error(data, name, codec, error.start) from None
    try:
        text = data.decode()
    except UnicodeDecodeError as error:
        first_stray = error.start
    else:
        notices = (f"this is read as UTF-8.{_advice('iso2022_jp')}",) if _is_iso2022_jp(data) else ()
        return Decoded(text.removeprefix(BYTE_ORDER_MARK), "UTF-8", notices)
    if looks_binary(data):
        raise SlpError(
            f"{name}, byte offset {first_stray}: this is not UTF-8, and looks like no other text. "
            "To read it byte by byte, choose --symbols bytes."
        )
    if _is_damaged_utf8(data, first_stray):
        return _decode_damaged_utf8(data, first_stray)
    advice = _advice(suggest(data)) or " If its letters look wrong, choose another encoding."
    notice = f"this is not UTF-8, so it was read as Windows-1252.{advice}"
    return Decoded(data.decode("cp1252", "replace"), "Windows-1252", (notice,))


def codec_of(encoding: str) -> str:
    """Return Python's own name for an encoding. Raises `SlpError` if there is no such encoding of text files.

    >>> codec_of("Latin-1"), codec_of("DOS 866")
    ('iso8859-1', 'cp866')
    """
    codec = find_codec(encoding)
    if codec is None:
        raise SlpError(f"there is no text encoding {encoding!r:.42}; common ones are {', '.join(MENU)}")
    return codec


def find_codec(encoding: str) -> str | None:
    """Like `codec_of`, but return None if there is no such encoding."""
    by_name = {name.lower(): codec for codec, name in MENU.items()}
    try:
        codec = codecs.lookup(by_name.get(encoding.lower(), encoding)).name
        "a".encode(codec)  # this fails for a codec that is not for text, such as base64
    except (LookupError, ValueError):
        return None
    return None if codec in _NOT_FOR_FILES else codec


def name_of(codec: str) -> str:
    """Return the name by which people know a codec."""
    return _NAMES.get(codec) or codec.upper().replace("_", "-")


def marked_encoding(data: bytes | memoryview) -> str | None:
    """Return the codec that a byte-order mark names, or UTF-16 if the first bytes look like it, or else None."""
    head = bytes(data[:64])
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    if len(head) < 8:  # too few characters to judge by
        return None
    if _looks_like_utf16(low_bytes=head[::2], high_bytes=head[1::2]):
        return "utf-16-le"
    if _looks_like_utf16(low_bytes=head[1::2], high_bytes=head[::2]):
        return "utf-16-be"
    return None


def _looks_like_utf16(low_bytes: bytes, high_bytes: bytes) -> bool:
    """Whether most high bytes are zero, as those of ASCII are, and no low byte is, as some in binary ids would be."""
    return 0 not in low_bytes and high_bytes.count(0) > len(high_bytes) // 2


def beginning_as_utf8(head: bytes, encoding: str | None) -> bytes:
    """Convert the beginning of a file to UTF-8 without a mark, if a mark or the user names its encoding."""
    codec = marked_encoding(head) if encoding is None else codec_of(encoding)
    if codec is None:
        return head
    try:
        # This holds back a character that is cut off.
        text = codecs.getincrementaldecoder(codec)().decode(head)
    except UnicodeError:
        return head.removeprefix(codecs.BOM_UTF8)
    return text.removeprefix(BYTE_ORDER_MARK).encode(errors="replace")


def looks_binary(data: bytes) -> bool:
    """Whether the data begins like no text in UTF-8, or in any other encoding that extends ASCII."""
    head = data[:_SAMPLE_BYTES]
    if head.startswith(b"%PDF-"):  # it may be nearly all ASCII, but that is not the document's text
        return True
    if 0 in head and len(unpadded := _NUL_PADDING.sub(b"", head)) >= _MIN_PADDED_BYTES:
        head = unpadded
    if head.count(0) > len(head) // _BYTES_PER_NUL:
        return True
    controls = len(_CONTROL.findall(head))
    characters, strays = _count_utf8(head)
    if strays <= characters:
        return controls > 2 + len(head) // _BYTES_PER_CONTROL_IN_UTF8
    if controls > len(head) // _BYTES_PER_CONTROL:
        return True
    # Chinese can go on for long with no white space and no ASCII, but then it is recognised.
    is_one_strange_word = len(head.split(maxsplit=1)) == 1 and 2 * strays > len(head)
    return is_one_strange_word and suggest(head) is None


def _count_utf8(sample: bytes) -> tuple[int, int]:
    """Return the numbers of UTF-8 characters beyond ASCII, and of *strays*, which are bytes that belong to none."""
    text = sample.decode(errors="ignore")
    return len(text) - len(text.encode("ascii", "ignore")), len(sample) - len(text.encode())


def _is_damaged_utf8(data: bytes, first_stray: int) -> bool:
    """Whether data that is not all UTF-8 is UTF-8 for the most part, as a log with a truncated line is."""
    if data.startswith(codecs.BOM_UTF8) or _CUT_CHARACTER.fullmatch(data, first_stray):
        return True
    characters, strays = _count_utf8(data)
    if strays <= characters:
        return True
    are_rare = strays <= _FEW_STRAYS + len(data) // _BYTES_PER_RARE_STRAY
    if not are_rare or strays > _MAX_STRAYS_PER_CHARACTER * characters:
        return False
    characters -= len(_CHANCE_CHARACTER.findall(data))
    return strays <= _MAX_STRAYS_PER_CHARACTER * characters and suggest(data) is None


def _decode_damaged_utf8(data: bytes, first_stray: int) -> Decoded:
    text = data.decode(errors="replace")
    replaced = text.count(_REPLACEMENT) - data.count(_REPLACEMENT.encode())
    line = data.count(b"\n", 0, first_stray) + 1
    notice = (
        f"this is UTF-8 except in {counted(replaced, 'place')}, where {_REPLACEMENT} stands for bytes that are "
        f"no character. The first is on line {line:,}."
    )
    return Decoded(text.removeprefix(BYTE_ORDER_MARK), "UTF-8", (notice,))


def _decode_wide(data: bytes, codec: str) -> Decoded:
    """Decode UTF-16 or UTF-32, of which the last character may be cut off."""
    decoder = codecs.getincrementaldecoder(codec)()
    text = decoder.decode(data)
    left_over, _ = decoder.getstate()
    if not left_over:
        return Decoded(text, name_of(codec))
    notice = f"the last character is cut off, so {_REPLACEMENT} stands for it."
    return Decoded(text + _REPLACEMENT, name_of(codec), (notice,))


def _decode_as_chosen(data: bytes, name: str, codec: str) -> Decoded:
    if (
        codec == "utf-16" and marked_encoding(data) == "utf-16-be"
    ):  # without a mark, Python takes the machine's order
        codec = "utf-16-be"
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        raise _misfit_error(data, name, codec, error.start) from None
    notices: tuple[str, ...] = ()
    characters, strays = _count_utf8(data[:_SAMPLE_BYTES])
    if characters > _MAX_STRAYS_PER_CHARACTER * strays and not codec.startswith("utf"):
        notices = (f"this was read as {name_of(codec)}, as you chose.{_advice('utf-8')}",)
    return Decoded(text.removeprefix(BYTE_ORDER_MARK), name_of(codec), notices)


def _misfit_error(data: bytes, name: str, codec: str, offset: int) -> SlpError:
    """Return the error for data that is not in this codec from `offset` on."""
    line = data[:offset].decode(codec, "replace").count("\n") + 1
    likely = marked_encoding(data) or suggest(data)
    if likely is None:
        characters, strays = _count_utf8(data[:_SAMPLE_BYTES])
        likely = "utf-8" if characters > strays else None
    advice = _advice(likely) if likely and name_of(likely) != name_of(codec) else ""
    advice = advice or " Choose another encoding. To read it byte by byte, choose --symbols bytes."
    return SlpError(f"{name}, line {line:,}, byte offset {offset}: this is not {name_of(codec)}.{advice}")


def _advice(codec: str | None) -> str:
    """Return the sentences that suggest this codec, with a space in front."""
    if codec is None:
        return ""
    option = "utf-8" if codec == "utf-8-sig" else codec
    return f" It looks like {name_of(codec)}. To read it that way, choose --encoding {option}."


def _is_iso2022_jp(data: bytes) -> bool:
    return bool(_JAPANESE_ESCAPE.search(data, 0, _SAMPLE_BYTES))


def suggest(data: bytes) -> str | None:
    """Return the codec, a key of `MENU`, if the data is clearly in one other than UTF-8 and Windows-1252."""
    if _is_iso2022_jp(data):
        return "iso2022_jp"
    if marked_encoding(data):
        return None
    sample = encoding_detection.non_ascii_sample(data)
    characters, strays = _count_utf8(sample)
    if strays <= characters:
        return None
    return encoding_detection.clear_winner(sample, [codec for codec in MENU if not codec.startswith("utf")])

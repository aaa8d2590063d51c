"""Unpacking a file that gzip, bzip2, xz or zstd has compressed, and recognising archives of several files.

A file's *packing* is the name of its compressor, or "" if it has none. The content tells it, and never the name:

>>> import bz2
>>> packed = bz2.compress(b"ab") + bz2.compress(b"c")
>>> packing_of(packed), unpack(packed, "x")
('bzip2', b'abc')

As here, a file may have several *members*, each packed on its own. `cat`, bgzip, pbzip2 and pzstd write such files.
"""

import re
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from slpviz.support import limits, progress
from slpviz.support.errors import SlpError

_OUTPUT_BYTES = 1 << 20  # this much is unpacked at a time, with the limits checked after each piece
_INPUT_BYTES = 1 << 16  # this much is fed at a time, since a decompressor copies what follows its member
_USUAL_RATIO = 10  # a file that unpacks to more than this many times its size is unpacked twice
# A header can ask for gigabytes of history, which a small file could then fill. This is the zstd command's own
# limit, 128 MB, and twice what `xz -9` needs.
_MAX_WINDOW_LOG = 27
_NOT_PADDING = re.compile(rb"[^\0]")  # tapes and xz put zeros between members, and after the last

_UNPACKING = "unpacking"

_ARCHIVE_MAGIC = {
    "zip": re.compile(rb"PK\x03\x04|PK\x05\x06\0\0"),  # the second is an empty one
    "tar": re.compile(rb".{257}ustar(?:\x0000|  \0)", re.DOTALL),
    "7z": re.compile(rb"7z\xbc\xaf\x27\x1c"),
    "rar": re.compile(rb"Rar!\x1a\x07"),
}


class _GzipDecompressor:
    """zlib's decompressor, with the interface that the other three share."""

    def __init__(self) -> None:
        self._inner = zlib.decompressobj(wbits=zlib.MAX_WBITS + 16)  # the 16 asks for the gzip format
        self.needs_input = True
        self.eof = False
        self.unused_data = b""

    def decompress(self, data: bytes | memoryview, max_length: int) -> bytes:
        piece = self._inner.decompress(self._inner.unconsumed_tail + data, max_length)
        self.needs_input = len(piece) < max_length
        self.eof = self._inner.eof
        self.unused_data = self._inner.unused_data
        return piece


# Each of these returns a decompressor for one member, and the error that it raises for damaged data.
def _gzip() -> tuple[Any, type[Exception]]:
    return _GzipDecompressor(), zlib.error


def _bzip2() -> tuple[Any, type[Exception]]:
    import bz2

    return bz2.BZ2Decompressor(), OSError


def _xz() -> tuple[Any, type[Exception]]:
    import lzma

    return lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=1 << _MAX_WINDOW_LOG), lzma.LZMAError


def _zstd() -> tuple[Any, type[Exception]]:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _MAX_WINDOW_LOG}
    return zstd.ZstdDecompressor(options=options), zstd.ZstdError


class _Packing(NamedTuple):
    suffix: str
    magic: re.Pattern[bytes]  # how a member begins
    new_decompressor: Callable[[], tuple[Any, type[Exception]]]


_PACKINGS = {
    "gzip": _Packing(".gz", re.compile(rb"\x1f\x8b\x08"), _gzip),
    # After the level comes the mark of a block or, in an empty file, that of the end.
    "bzip2": _Packing(".bz2", re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)"), _bzip2),
    "xz": _Packing(".xz", re.compile(rb"\xfd7zXZ\0"), _xz),
    # pzstd begins with a frame that is to be skipped. Only its last byte is a control character.
    "zstd": _Packing(".zst", re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"), _zstd),
}
SUFFIXES = tuple(packing.suffix for packing in _PACKINGS.values())


def packing_of(data: bytes | memoryview) -> str:
    """Return "gzip", "bzip2", "xz" or "zstd" if the data begins like such a file, or else ""."""
    return next((name for name, packing in _PACKINGS.items() if packing.magic.match(data)), "")


def without_suffix(name: str) -> str:
    """Return a file's name without a final `.gz`, `.bz2`, `.xz` or `.zst`."""
    return name.rpartition(".")[0] if name.endswith(SUFFIXES) else name


def archive_kind(data: bytes | memoryview) -> str | None:
    """Return "zip", "tar", "7z" or "rar" if the data is such an archive. slpviz does not open these."""
    return next((kind for kind, magic in _ARCHIVE_MAGIC.items() if magic.match(data)), None)


def describe_archive(data: bytes | memoryview) -> str | None:
    """Say what to do with an archive, in words that follow "this is". Return None for any other data."""
    kind = archive_kind(data)
    if kind is None:
        return None
    note = " Word and Excel files are zip archives too: save those as plain text." if kind == "zip" else ""
    return f"a {kind} archive, which can hold several files. Unpack it first, and open one of them.{note}"


@progress.doing(_UNPACKING)
def unpack(data: bytes, name: str) -> bytes:
    """Return what a packed file holds, and any other data as it is.

    Once the content passes the usual ratio, the rest is only measured, and it is unpacked again if it turns out
    to fit. So a small file that unpacks to a huge one costs no memory.

    Raises `LimitError` if the content is too large, and `SlpError` if the file is damaged.
    """
    if not packing_of(data):
        return data
    max_kept_size = _USUAL_RATIO * len(data)
    copies = 2  # the content is in memory twice while its pieces are joined
    kept = []
    size = 0
    for piece in _pieces(data, name):
        size += len(piece)
        if size > limits.UNPACKED_BYTES.value:
            raise limits.UNPACKED_BYTES.refusal(f"{name} is too large once unpacked")
        if size <= max_kept_size:
            limits.check_memory(copies * size, f"unpacking {name}")
            kept.append(piece)
    if size <= max_kept_size:
        return b"".join(kept)
    kept.clear()
    limits.check_memory(copies * size, f"unpacking {name}")
    return b"".join(_pieces(data, name))


@progress.doing(_UNPACKING)
def unpack_beginning(data: bytes, name: str, size: int) -> bytes:
    """Return the first `size` bytes of what `unpack` would, and do not look at the rest."""
    if not packing_of(data):
        return data[:size]
    beginning = bytearray()
    for piece in _pieces(data, name):
        beginning += piece
        if len(beginning) >= size:
            break
    return bytes(beginning[:size])


def _pieces(data: bytes, name: str) -> Iterator[bytes]:
    """Yield the content of all members of a packed file, in pieces that are not empty.

    The libraries' own file objects would be shorter. But those of bzip2 and xz stop in silence at a member that
    begins with damage, and so lose the rest of the file.
    """
    kind = packing_of(data)
    packing = _PACKINGS[kind]
    view = memoryview(data)
    offset = 0  # the decompressor has been fed up to here

    def damage(cause: str) -> SlpError:
        return SlpError(f"{name}: the {kind} data is damaged or cut short: {cause}")

    while member := _NOT_PADDING.search(data, offset):
        offset = member.start()
        if not packing.magic.match(data, offset):
            raise damage(f"what follows its first {offset:,} bytes is not {kind}")
        decompressor, library_error = packing.new_decompressor()
        while not decompressor.eof:
            fed = view[offset : offset + _INPUT_BYTES] if decompressor.needs_input else view[:0]
            if decompressor.needs_input and not fed:
                raise damage(f"it ends too early, after {len(data):,} bytes")
            offset += len(fed)
            progress.report(_UNPACKING, offset / len(data))
            try:
                piece = decompressor.decompress(fed, _OUTPUT_BYTES)
            except library_error as error:
                if "memory" in str(error).lower():  # neither library has a class for this
                    cause = f"{name} was packed with {kind} settings that need too much memory"
                    raise SlpError(f"{cause}. Unpack it first") from error
                raise damage(f"the fault is in its first {offset:,} bytes ({error})") from error
            if piece:
                yield piece
        offset -= len(decompressor.unused_data)

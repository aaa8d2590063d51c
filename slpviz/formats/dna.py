"""The reader of FASTA and FASTQ, wrapped or not.

`read` gives each record in upper case and ends it with a newline, so that no k-mer spans two records. It takes DNA,
or a sequence of any other alphabet. `read_joined` gives the letters of FASTA as they are, with nothing between
the records:

>>> fasta = b">one\\nAC\\ngt\\n>two\\nTT\\n"
>>> read(fasta, "x.fa").symbols.tobytes(), read_joined(fasta, "x.fa").symbols.tobytes()
(b'ACGT\\nTT\\n', b'ACgtTT')

Both split the file into `_Lines`, decide which lines are headers and which hold sequence, and copy out the latter.
Throughout, `name` is the file's name for messages, lines count from 0, and `is_sequence` says for each line whether it
holds sequence.

dnaio was considered. It reads no wrapped FASTQ, and makes an object of each read; here the lines are arrays.
"""

import codecs
import re
from collections.abc import Iterator

import numpy as np

from slpviz.formats.sequence_detection import LETTERS
from slpviz.formats.source import Source, with_plain_newlines
from slpviz.grammar import BYTES
from slpviz.grammar.names import PackedNames
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import BASES, NEWLINE, Records
from slpviz.support import limits, parallel
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted
from slpviz.support.visible import shortened

# The first byte of a line says what the line is.
_FASTA_HEADER = ord(">")
_FASTA_COMMENT = ord(";")
_FASTQ_HEADER = ord("@")
_FASTQ_PLUS = ord("+")  # this line stands between a read's bases and its qualities

# Other alphabets have digits or brackets too. Only a > is ruled out, since it shows a header that has lost its line.
_ANY_SYMBOLS = bytes(value for value in range(ord("!"), ord("~") + 1) if value != _FASTA_HEADER)
_WHITE_SPACE = b" \t\n"
_DOS_END_OF_FILE = b"\x1a"
_BLANKS_AT_LINE_ENDS = re.compile(rb"(?m)^[ \t]+|(?<![ \t])[ \t]+$")  # each run is tried once, from its start
_HEADER_ADVICE = "A header needs a line of its own"

# Two bytes that are no letters serve as marks while the sequences are copied out.
_BOUNDARY = b"\0"  # between two records
_INVALID = b"\1"  # in place of anything that a sequence may not hold

_PIECE_BYTES = 1 << 20  # sequences are copied out in pieces of about this size, so that the masks stay small
_MAX_LETTERS_LISTED = 4  # in the notice about letters that are no bases

# Reading makes a few copies of the file, and keeps several numbers for each line. Both factors are in bytes.
_MEMORY_PER_BYTE = 6
_MEMORY_PER_LINE = 160


def read(data: bytes, name: str, by_lines: bool = False, is_dna: bool = True) -> PlainText:
    """Read FASTA or FASTQ as records of upper-case letters. Unless `is_dna`, they may be of any alphabet.

    Letters with no header at all are one record. With `by_lines`, each of their lines is a record.
    """
    data = _without_marks(data, name)
    _check_memory_for(data, name)
    lines = _trimmed_lines(data, name)
    headers, is_sequence = _fastq_layout(lines) if _is_fastq(lines) else _fasta_layout(lines)
    allowed = LETTERS if is_dna else _ANY_SYMBOLS

    if len(headers):
        # Each header's boundary ends the record before it. The first has none to end, and the last record needs one.
        text = _letters_with_boundaries(lines, is_sequence, allowed, lines.begins[headers])
        text = b"".join([memoryview(text)[1:], _BOUNDARY])  # with one copy, not two
    elif by_lines and data:
        text = _letters_with_boundaries(lines, is_sequence, allowed, lines.ends)
    else:
        text = _letters_with_boundaries(lines, is_sequence, allowed, np.zeros(0, np.int64))
        if text:
            text += _BOUNDARY
    text = text.replace(_BOUNDARY, b"\n")

    names = _record_names(lines, headers) if len(headers) else ()
    records = Records(NEWLINE, names, is_dna=is_dna, is_sequence=not is_dna)
    notices = []
    if not text:
        notices.append("it holds no record")
    if not len(headers) and not by_lines and (line_count := int(is_sequence.sum())) > 1:
        notices.append(
            f"there is no header, so the {line_count:,} lines were joined into one sequence. "
            "If each line is a sequence of its own, choose --records lines."
        )
    return PlainText(np.frombuffer(text, np.uint8), BYTES, records, tuple(notices))


def read_joined(data: bytes, name: str) -> PlainText:
    """Read FASTA as one text. Only headers, comments and white space are dropped.

    Any other byte stays as it is, except that a > inside a sequence is an error.
    """
    data = _without_marks(data, name)
    if not begins_like_fasta(data):
        advice = "; --symbols dna reads FASTQ too" if data.lstrip().startswith(b"@") else ""
        raise SlpError(f"{name}, line 1: FASTA begins with a header line, `>name`{advice}")
    _check_memory_for(data, name)
    lines = _Lines(data, name)  # not trimmed, since the blanks are to be counted
    is_header, is_comment, is_sequence = _classify_fasta_lines(lines)
    text = b"".join(
        piece[is_kept].tobytes().translate(None, _WHITE_SPACE)
        for _, piece, is_kept in _pieces(lines, is_sequence)
    )
    if b">" in text:
        raise _glued_header_error(data, name)

    dropped_lines = np.flatnonzero(is_header | is_comment)
    white_space = len(data) - len(text) - int(lines.sizes[dropped_lines].sum())
    notice = (
        f"dropped {counted(len(dropped_lines), 'header line')} and {counted(white_space, 'byte')} of white space; "
        "the records are joined, with nothing between them. --symbols dna keeps them apart, as k-mer counters do"
    )
    return PlainText(np.frombuffer(text, np.uint8), BYTES, notices=(notice,))


def begins_like_fasta(data: bytes) -> bool:
    """Whether a FASTA header or comment comes first, after any white space."""
    return data.lstrip().startswith((b">", b";"))


def _without_marks(data: bytes, name: str) -> bytes:
    """Drop the file's byte-order marks. `cat` leaves one before each file's first line."""
    data = Source(name, data).without_bom
    return data if data.isascii() else data.replace(b"\n" + codecs.BOM_UTF8, b"\n")


def _check_memory_for(data: bytes, name: str) -> None:
    """Refuse a file of sequences that is too large to read. Very short lines cost far more than their bytes."""
    line_count = max(data.count(b"\n"), data.count(b"\r") if b"\r" in data else 0)  # `in` is far quicker
    limits.check_memory(len(data) * _MEMORY_PER_BYTE + line_count * _MEMORY_PER_LINE, f"reading {name}")


class _Lines:
    """A file's lines as arrays. Line k, counted from 0, is `data[begins[k]:ends[k]]`.

    In `data`, each line ends in one LF.

    >>> lines = _Lines(b">a\\r\\n\\r\\nACG", "x.fa")
    >>> lines.data, lines.begins.tolist(), lines.sizes.tolist()
    (b'>a\\n\\nACG\\n', [0, 3, 4], [2, 0, 3])
    """

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        data = with_plain_newlines(data)
        self.data = data if data.endswith(b"\n") else data + b"\n"
        self.bytes = np.frombuffer(self.data, np.uint8)
        self.ends = np.flatnonzero(self.bytes == NEWLINE)
        self.begins = np.append(0, self.ends[:-1] + 1)
        self.first_bytes = self.bytes[self.begins]  # a newline, for an empty line
        self.sizes = self.ends - self.begins

    def __len__(self) -> int:
        return len(self.ends)

    def error(self, line: int, cause: str) -> SlpError:
        return SlpError(f"{self.name}, line {line + 1}: {cause}")

    def quote(self, line: int) -> str:
        """Return the beginning of a line in quotes, for a message."""
        beginning = self.data[self.begins[line] : self.ends[line]][:200]
        return repr(shortened(beginning.decode(errors="replace"), 30))


def _trimmed_lines(data: bytes, name: str) -> _Lines:
    """Return the lines without the blanks around them, and without the mark with which DOS ends a file."""
    data = with_plain_newlines(data).removesuffix(_DOS_END_OF_FILE)
    lines = _Lines(data, name)
    if _has_blank(lines.first_bytes) or _has_blank(lines.bytes[lines.ends - 1]):  # rare, and trimming is slow
        return _Lines(_BLANKS_AT_LINE_ENDS.sub(b"", data), name)
    return lines


def _has_blank(values: np.ndarray) -> bool:
    return bool(((values == ord(" ")) | (values == ord("\t"))).any())


def _classify_fasta_lines(lines: _Lines) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return which lines are headers, which are comments, and which hold sequence. A blank line is none of them."""
    first_bytes = lines.first_bytes
    if _has_blank(first_bytes):  # an indented line goes by the first byte after its blanks
        first_bytes = _Lines(lines.data.translate(None, b" \t"), lines.name).first_bytes
    is_header = first_bytes == _FASTA_HEADER
    is_comment = first_bytes == _FASTA_COMMENT
    is_sequence = ~is_header & ~is_comment & (first_bytes != NEWLINE)
    return is_header, is_comment, is_sequence


def _fasta_layout(lines: _Lines) -> tuple[np.ndarray, np.ndarray]:
    """Return the numbers of the header lines, and for each line whether it holds sequence."""
    is_header, _, is_sequence = _classify_fasta_lines(lines)
    headers = np.flatnonzero(is_header)
    if len(headers) and is_sequence[: headers[0]].any():
        line = int(is_sequence.argmax())
        raise lines.error(line, f"{lines.quote(line)} stands before the first header, `>name`")
    return headers, is_sequence


def _is_fastq(lines: _Lines) -> bool:
    """Whether the first line that is not empty is a FASTQ header."""
    return lines.first_bytes[lines.sizes > 0][:1].tolist() == [_FASTQ_HEADER]


def _fastq_layout(lines: _Lines) -> tuple[np.ndarray, np.ndarray]:
    """Return the numbers of the header lines, and for each line whether it holds sequence.

    A read is usually four lines: a header, the bases, a `+` line, and as many qualities as bases. Such reads are
    checked all at once. From the first read that is not like that, the file is read line by line.
    """
    lines_in_fours = len(lines) // 4 * 4
    first_bytes = lines.first_bytes[:lines_in_fours].reshape(-1, 4)
    sizes = lines.sizes[:lines_in_fours].reshape(-1, 4)
    has_marks = (first_bytes[:, 0] == _FASTQ_HEADER) & (first_bytes[:, 2] == _FASTQ_PLUS)
    is_usual_read = has_marks & (sizes[:, 1] == sizes[:, 3])
    usual_lines = 4 * int(np.append(is_usual_read, False).argmin())

    is_sequence = np.zeros(len(lines), np.bool_)
    is_sequence[1:usual_lines:4] = True
    later_headers = np.fromiter(_WrappedReads(lines, usual_lines).headers(is_sequence), np.int64)
    return np.append(np.arange(0, usual_lines, 4), later_headers), is_sequence


class _WrappedReads:
    """FASTQ from line `first_line` on, where a read's bases and its qualities may each take any number of lines.

    Within this class, lines are counted from `first_line`. `header` is a read's first line, and `plus` is its `+`
    line, which the qualities follow.
    """

    def __init__(self, lines: _Lines, first_line: int) -> None:
        self._lines = lines
        self._first_line = first_line
        # Lists are quicker than arrays to read one by one.
        self._first_bytes = lines.first_bytes[first_line:].tolist()
        self._sizes = lines.sizes[first_line:].tolist()

    def headers(self, is_sequence: np.ndarray) -> Iterator[int]:
        """Yield each read's header line in the file, and mark the lines of its bases in `is_sequence`."""
        header = self._skip_empty_lines(0)
        while header < len(self._sizes):
            if self._first_bytes[header] != _FASTQ_HEADER:
                cause = f"expected a read's header, `@name`, but found {self._quote(header)}"
                raise self._error(header, cause)
            plus = self._plus_line(header)
            if plus is None:
                raise self._error(header, f"the read {self._quote(header)} is cut short: it has no `+` line")
            is_sequence[self._first_line + header + 1 : self._first_line + plus] = True
            yield self._first_line + header
            header = self._skip_empty_lines(self._end_of_qualities(header, plus))

    def _skip_empty_lines(self, line: int) -> int:
        while line < len(self._sizes) and not self._sizes[line]:
            line += 1
        return line

    def _plus_line(self, header: int) -> int | None:
        """Return the read's `+` line, or None if the next header or the file's end comes first."""
        for line in range(header + 1, len(self._sizes)):
            if self._first_bytes[line] == _FASTQ_PLUS:
                return line
            if self._first_bytes[line] == _FASTQ_HEADER:
                return None
        return None

    def _end_of_qualities(self, header: int, plus: int) -> int:
        """Return the line after the read. Qualities may begin with @ or +, so only their number tells their end."""
        base_count = sum(self._sizes[header + 1 : plus])
        quality_count = 0
        end = plus + 1
        while end < len(self._sizes) and quality_count < base_count:
            quality_count += self._sizes[end]
            end += 1

        # If the read has too few qualities, the loop has run on into the next read. Go back to that read's header.
        possible_header = next(
            (line for line in range(plus + 2, end) if self._first_bytes[line] == _FASTQ_HEADER), None
        )
        if possible_header is not None and (
            quality_count != base_count or self._runs_into_next_read(plus, end)
        ):
            end = possible_header
            quality_count = sum(self._sizes[plus + 1 : end])

        if quality_count != base_count:
            counts = f"{counted(base_count, 'base')} and {counted(quality_count, 'quality', 'qualities')}"
            ending = ", so it is cut short" if quality_count < base_count else ""
            raise self._error(end - 1, f"the read {self._quote(header)} has {counts}{ending}")
        return end

    def _runs_into_next_read(self, plus: int, end: int) -> bool:
        """Whether the lines between `plus` and `end` are too few qualities and a part of the next read.

        They have as many bytes as the read has bases, but that may be chance.
        """
        following = self._skip_empty_lines(end)
        if following < len(self._sizes) and self._first_bytes[following] != _FASTQ_HEADER:
            return True
        # Real qualities are wrapped at one width. A swallowed read has uneven lines, and a `+` line among them.
        *full_sizes, last_size = filter(None, self._sizes[plus + 1 : end])
        is_evenly_wrapped = all(size == full_sizes[0] and size >= last_size for size in full_sizes)
        return not is_evenly_wrapped and _FASTQ_PLUS in self._first_bytes[plus + 2 : end]

    def _quote(self, line: int) -> str:
        return self._lines.quote(self._first_line + line)

    def _error(self, line: int, cause: str) -> SlpError:
        return self._lines.error(self._first_line + line, cause)


def _pieces(lines: _Lines, is_sequence: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Yield the file in pieces of whole lines: each piece's offset, its bytes, and which are in sequence lines."""
    lines_per_piece = max(1, len(lines) * _PIECE_BYTES // len(lines.data))
    for first_line in range(0, len(lines), lines_per_piece):
        piece_lines = slice(first_line, first_line + lines_per_piece)
        begin = lines.begins[first_line]
        end = lines.ends[piece_lines][-1] + 1
        yield begin, lines.bytes[begin:end], np.repeat(is_sequence[piece_lines], lines.sizes[piece_lines] + 1)


def _letters_with_boundaries(
    lines: _Lines, is_sequence: np.ndarray, allowed: bytes, boundaries: np.ndarray
) -> bytes:
    """Return the letters of the sequence lines in upper case, or raise an error if one is not `allowed`.

    `boundaries` are ascending offsets in the file. The byte at each of them is replaced by `_BOUNDARY`, and kept.
    """
    # This table keeps `_BOUNDARY`, puts letters in upper case, and makes the rest `_INVALID`.
    table = _BOUNDARY + bytes(value if value in allowed else _INVALID[0] for value in range(1, 256)).upper()

    def convert(begin: int, piece: np.ndarray, is_kept: np.ndarray) -> bytes:
        # A copy, in which no NUL of the file's can pass for a boundary.
        piece = np.maximum(piece, _INVALID[0])
        first, last = boundaries.searchsorted([begin, begin + len(piece)])
        boundaries_in_piece = boundaries[first:last] - begin
        piece[boundaries_in_piece] = _BOUNDARY[0]
        is_kept[boundaries_in_piece] = True
        return piece[is_kept].tobytes().translate(table, _WHITE_SPACE)

    letters = b"".join(parallel.in_order(lambda piece: convert(*piece), _pieces(lines, is_sequence)))
    if _INVALID in letters:
        raise _invalid_byte_error(lines, is_sequence, allowed)
    return letters


def _record_names(lines: _Lines, headers: np.ndarray) -> PackedNames:
    """Copy out the header lines, so that the names do not keep the whole file in memory."""
    is_header = np.zeros(len(lines), np.bool_)
    is_header[headers] = True
    ends = np.cumsum(lines.sizes[headers] + 1) - 1  # in the copy, where each line keeps its newline
    begins = ends - lines.sizes[headers] + 1  # after the > or the @
    return PackedNames(lines.bytes[np.repeat(is_header, lines.sizes + 1)], begins, ends)


def _invalid_byte_error(lines: _Lines, is_sequence: np.ndarray, allowed: bytes) -> SlpError:
    """Return the error for the first byte of a sequence line that is neither allowed nor white space."""
    is_invalid_value = bytes(value not in allowed + _WHITE_SPACE for value in range(256))
    is_invalid = np.repeat(is_sequence, lines.sizes + 1)
    is_invalid &= np.frombuffer(lines.data.translate(is_invalid_value), np.bool_)
    offset = int(is_invalid.argmax())
    line = int(lines.ends.searchsorted(offset))
    value = lines.data[offset]
    expected = "letters of DNA" if allowed == LETTERS else "the symbols of a sequence"
    cause = f"expected {expected}, but found '{BYTES.show_symbol(value)}' in {lines.quote(line)}"
    if value == _FASTA_HEADER:
        cause += f". {_HEADER_ADVICE}"
    return lines.error(line, cause)


def _glued_header_error(data: bytes, name: str) -> SlpError:
    """Return the error for a > inside a sequence line, as `cat` leaves after a file with no final newline."""
    lines = _trimmed_lines(data, name)  # so that the line is quoted as `read` would quote it
    _, _, is_sequence = _classify_fasta_lines(lines)
    lines_with_mark = lines.ends.searchsorted(np.flatnonzero(lines.bytes == _FASTA_HEADER))
    line = int(lines_with_mark[is_sequence[lines_with_mark]][0])
    return lines.error(line, f"found '>' in {lines.quote(line)}. {_HEADER_ADVICE}")


def letter_notices(text: bytes, is_dna: bool) -> tuple[str, ...]:
    """Return a notice if the records that `read` gave, of one file or of several, have unexpected symbols."""
    return tuple(_dna_notices(text) if is_dna else _sequence_notices(text))


def _dna_notices(text: bytes) -> Iterator[str]:
    """Yield a notice if the text, upper-case records that end in newlines, has more than bases."""
    non_bases = text.translate(None, BASES + b"\n")
    if not non_bases:
        return
    notice = (
        f"{counted(len(non_bases), 'letter')} other than A, C, G and T ({_list_most_common(non_bases)}); "
        "no q-gram covers one."
    )
    # Real DNA can have any amount of N and of gaps. If a quarter of the letters are something else, it is no DNA.
    letter_count = len(text) - text.count(b"\n")
    if b"U" in non_bases and b"T" not in text:
        notice += " This looks like RNA. To count every letter, choose --symbols sequence."
    elif 4 * len(non_bases.translate(None, b"N-.")) >= letter_count:
        notice += " Is this DNA? To count every letter, as in a protein, choose --symbols sequence."
    yield notice


def _sequence_notices(text: bytes) -> Iterator[str]:
    """Yield a notice if the text has more than letters. Digits, for example, may only have numbered the lines."""
    if others := text.translate(None, LETTERS + b"\n"):
        yield (
            f"the sequences have {counted(len(others), 'symbol')} other than letters "
            f"({_list_most_common(others)}), which are counted too."
        )


def _list_most_common(letters: bytes) -> str:
    """Return words such as "12 N, 1 R"."""
    most_common = sorted(set(letters), key=letters.count)[::-1][:_MAX_LETTERS_LISTED]
    return ", ".join(f"{letters.count(value):,} {chr(value)}" for value in most_common)

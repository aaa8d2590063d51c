"""Reading several plain files, all in the same mode, and joining them into one collection.

Each file is a record that has the file's name, and ends in a symbol that no file contains:

>>> files = [Member("a.txt", b"one\\ntwo\\n"), Member("b.txt", b"three")]
>>> text = read_files(files, "bytes")
>>> text.symbols.tobytes(), list(text.records.names)
(b'one\\ntwo\\n\\x0bthree\\x0b', ['a.txt', 'b.txt'])

FASTA and FASTQ bring their own records. So does every file if its lines are to be records:

>>> list(read_files(files, "bytes", records="lines").records.names)
['a.txt:1', 'a.txt:2', 'b.txt:1']

A *part* is the text of one file. `files` and `parts` correspond by their indexes.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slpviz.formats import dna, packing, texts
from slpviz.formats.file_sets import Member, list_names
from slpviz.formats.sequences import unused_value
from slpviz.grammar import BYTES, CHARACTERS, Alphabet
from slpviz.grammar.names import PackedNames
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.records import NEWLINE, Records
from slpviz.support import limits, progress

_BYTE_VALUES = 256
_FIRST_LINE_SYMBOLS = 2_000  # so many are searched for a line's end
_MAX_KINDS_OF_NOTICE = 5  # more would bury the result
# What differs between the notices of two files that have the same trouble: a number with the word that follows
# it, which may be a plural, and a quoted letter.
_PARTICULARS = re.compile(r'\d[\d,]*(?: \w+)?|"[^"]{1,4}"')


def read_files(
    files: Sequence[Member], symbols: str, records: str | None = None, encoding: str | None = None
) -> PlainText:
    """Read one or more files as a collection. The other arguments are those of `texts.read_text`."""
    by_lines = texts.checked_by_lines(symbols, records)
    parts = list(_read_parts(files, symbols, by_lines, encoding))
    widest = max(part.symbols.itemsize for part in parts)
    limits.check_memory(widest * sum(part.length for part in parts), "joining the files")
    notices = _summed_notices(files, parts)
    if symbols == "words":
        parts = _with_one_vocabulary(parts)

    if symbols in ("dna", "sequence"):
        text = _join_sequences(files, parts, by_lines)
    elif by_lines:
        text = _join_lines(files, parts)
    else:
        text = _join_whole_files(files, parts, can_have_lines=symbols in ("bytes", "characters"))
        if symbols == "characters":
            notices += _line_ending_notices(files, parts)
    text.notices = notices + text.notices
    text.encoding = " and ".join(dict.fromkeys(part.encoding for part in parts if part.encoding))
    return text


def _read_parts(
    files: Sequence[Member], symbols: str, by_lines: bool, encoding: str | None
) -> Iterator[PlainText]:
    unpacked_size = 0
    for name, data, _ in progress.steps("reading the files", files):
        if symbols != "bytes" and packing.packing_of(data):
            data = packing.unpack(data, name)
            unpacked_size += len(data)
            limits.UNPACKED_BYTES.check(unpacked_size, "once unpacked, the files together have")
        if symbols in ("dna", "sequence", "fasta") and (not data or data.isspace()):
            records = Records(is_dna=symbols == "dna", is_sequence=symbols == "sequence")
            yield replace(texts.of_string(b""), records=records)
        else:
            yield texts.read_part(data, name, symbols, by_lines, encoding)


def _summed_notices(files: Sequence[Member], parts: Sequence[PlainText]) -> tuple[str, ...]:
    """Return the first notice of each kind, with the names of the other files that have one of that kind."""
    by_kind: dict[str, list[tuple[str, str]]] = {}
    for file, part in zip(files, parts, strict=True):
        for notice in part.notices:
            kind = _PARTICULARS.sub("", notice.removeprefix(f"{file.name} "))
            by_kind.setdefault(kind, []).append((file.name, notice))
    summed = []
    for (name, notice), *others in list(by_kind.values())[:_MAX_KINDS_OF_NOTICE]:
        if not notice.startswith(f"{name} "):
            notice = f"in {list_names([name])}, {notice}"
        if others:
            notice = f"{notice.removesuffix('.')}. Likewise for {list_names([name for name, _ in others])}."
        summed.append(notice)
    if len(by_kind) > len(summed):
        summed.append("there are more notices. To see all of a file's, open it alone.")
    return tuple(summed)


def _line_ending_notices(files: Sequence[Member], parts: Sequence[PlainText]) -> tuple[str, ...]:
    """Say so if only some files come from Windows. They would otherwise seem alike for no reason that one can see."""
    windows: list[str] = []
    unix: list[str] = []
    for file, part in zip(files, parts, strict=True):
        line, newline, _ = part.alphabet.to_bytes(part.symbols[:_FIRST_LINE_SYMBOLS]).partition(b"\n")
        if newline:
            (windows if line.endswith(b"\r") else unix).append(file.name)
    if not windows or not unix:
        return ()
    return (
        f"lines end in CRLF (Windows) in {list_names(windows)}, but in LF in {list_names(unix)}. "
        "The two count as different text.",
    )


def _with_one_vocabulary(parts: Sequence[PlainText]) -> list[PlainText]:
    """Number the words of all parts alike. The word that ends a record gets the value 0."""
    value_of = {texts.LINE_END: 0}
    new_values = [
        [value_of.setdefault(word, len(value_of)) for word in part.alphabet.words] for part in parts
    ]
    alphabet = Alphabet("words", tuple(value_of))
    dtype = np.uint8 if len(value_of) <= _BYTE_VALUES else np.uint32
    return [
        PlainText(np.array(values, dtype)[part.symbols], alphabet, encoding=part.encoding)
        for part, values in zip(parts, new_values, strict=True)
    ]


def _line_end(alphabet: Alphabet) -> int:
    return alphabet.words.index(texts.LINE_END) if alphabet.separator else NEWLINE


def _concatenated(parts: Sequence[PlainText], end: int, needs_end: Sequence[bool]) -> np.ndarray:
    """Return the parts' symbols, with `end` after each part that needs it."""
    ending = np.array([end], np.uint8 if end < _BYTE_VALUES else np.uint32)
    pieces = []
    for part, needs in zip(parts, needs_end, strict=True):
        pieces += [part.symbols, ending] if needs else [part.symbols]
    return np.concatenate(pieces)


def _join_whole_files(files: Sequence[Member], parts: Sequence[PlainText], can_have_lines: bool) -> PlainText:
    alphabet = parts[0].alphabet
    end = _line_end(alphabet)
    notices: tuple[str, ...] = ()
    if can_have_lines:  # a newline is then kept for them, even if no file has one
        letters, _ = PlainText(np.concatenate([part.symbols for part in parts]), alphabet).letter_counts
        used = {*letters.tolist(), NEWLINE, ord("\r")}
        if alphabet == BYTES and used.issuperset(range(_BYTE_VALUES)):
            alphabet = CHARACTERS
            notices = (
                "no byte value is left to end a record with, so each byte is kept as the character of that "
                "number (Latin-1). The counts are the same, but the text comes back as UTF-8.",
            )
        end = unused_value(used, alphabet)
    records = Records(end, tuple(file.name for file in files))
    return PlainText(_concatenated(parts, end, [True] * len(parts)), alphabet, records, notices)


def _join_lines(files: Sequence[Member], parts: Sequence[PlainText]) -> PlainText:
    alphabet = parts[0].alphabet
    end = _line_end(alphabet)
    lacks_end = [bool(part.length and part.symbols[-1] != end) for part in parts]
    line_counts = np.add([np.count_nonzero(part.symbols == end) for part in parts], lacks_end)
    names = _LineNames([file.name for file in files], np.append(0, np.cumsum(line_counts)))
    return PlainText(_concatenated(parts, end, lacks_end), alphabet, Records(end, names))


@dataclass(frozen=True, eq=False)
class _LineNames(Sequence[str]):
    """Names such as "a.log:12", which are made when they are asked for, since there may be millions."""

    file_names: Sequence[str]
    bounds: np.ndarray  # file k has the records from `bounds[k]` up to `bounds[k + 1]`

    def __len__(self) -> int:
        return int(self.bounds[-1])

    def __getitem__(self, record: Any) -> Any:
        record = range(len(self))[record]
        file = int(self.bounds.searchsorted(record, "right")) - 1
        return f"{self.file_names[file]}:{record - self.bounds[file] + 1}"


def _join_sequences(files: Sequence[Member], parts: Sequence[PlainText], by_lines: bool) -> PlainText:
    """Join parts in which each record has its end already. An empty file becomes an empty record."""
    symbols = _concatenated(parts, NEWLINE, [not part.length for part in parts])
    names_by_file = [_record_names(file, part, by_lines) for file, part in zip(files, parts, strict=True)]
    files_with_name = Counter(name for names in names_by_file for name in set(names))
    # Many genomes have a "chr1", and only the file tells them apart.
    names = [
        f"{file.name}:{name}" if files_with_name[name] > 1 and name != file.name else name
        for file, names in zip(files, names_by_file, strict=True)
        for name in names
    ]
    records = replace(parts[0].records or Records(), names=PackedNames.of(names))
    return PlainText(symbols, BYTES, records, dna.letter_notices(symbols.tobytes(), records.is_dna))


def _record_names(file: Member, part: PlainText, by_lines: bool) -> list[str]:
    """Return the headers of a file's sequences. Those that have none are named after the file."""
    if part.records and part.records.names:
        return [name or file.name for name in part.records.names]
    if by_lines and part.record_index and part.length:
        return [f"{file.name}:{line + 1}" for line in range(part.record_index.count)]
    return [file.name]

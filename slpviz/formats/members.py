"""Choosing which files of a set make up its collection, and the one mode in which they are all read.

Each file has a *kind*, which is guessed from its content. A file whose kind does not fit is an error if the user
named it, and is left out with a notice if it only lay in a folder. With `--symbols bytes`, every file fits.
"""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from slpviz.formats import encodings, packing, sequence_detection, texts
from slpviz.formats.file_sets import FileSet, Member, left_out_notice, list_names
from slpviz.support import progress
from slpviz.support.errors import SlpError

# "dna" and "sequence" are FASTA or FASTQ. "bases" have no header, so they could be a text as well as DNA.
_Kind = Literal["empty", "text", "bases", "dna", "sequence", "binary", "grammar"]

_SEQUENCE_MODES = ("dna", "sequence", "fasta")
_HEADER_MARKS = (b">", b";", b"@")
# So much is judged after a file's first header. Judging more would take longer than reading a small genome.
_FASTA_SAMPLE_BYTES = 2_000
_AS_BYTES = "To read every file byte by byte, choose --symbols bytes."
_AS_TEXT = "To read every file as a text, choose --symbols characters."


class BinaryFilesError(SlpError):
    """The files can be a collection only if they are read as bytes."""


class Chosen(NamedTuple):
    files: list[Member]  # at least one
    symbols: str
    notices: tuple[str, ...]


class _Selection:
    """The files that are still in the collection, each with its kind, and the notices so far."""

    def __init__(self, files: Iterable[tuple[Member, _Kind]], notices: Iterable[str]) -> None:
        self.files = list(files)
        self.notices = list(notices)

    def of_kind(self, *kinds: _Kind) -> list[Member]:
        return [file for file, kind in self.files if kind in kinds]

    def cannot_spare(self, kind: _Kind) -> list[str]:
        """Return the names of the files of this kind that the user gave, or of all if nothing else has content."""
        is_all = all(other in (kind, "empty") for _, other in self.files)
        return [file.name for file in self.of_kind(kind) if is_all or not file.is_found]

    def leave_out(self, kind: _Kind, reason: str, advice: str = "") -> None:
        if names := [file.name for file in self.of_kind(kind)]:
            self.notices.append(f"{left_out_notice(names, reason)} {advice}".rstrip())
            self.files = [(file, other) for file, other in self.files if other != kind]


def choose(
    files: FileSet, symbols: str | None, encoding: str | None, is_grammar: Callable[[Member], bool]
) -> Chosen:
    """Return the files to read and their mode, or raise `SlpError` if they cannot be one collection.

    `symbols` and `encoding` are what the user has declared. With `symbols`, no file is taken for a grammar.
    """
    if not files.members:
        raise SlpError(
            " ".join([f"there is no file to read in {files.name}.", *map(_as_sentence, files.notices)])
        )
    if symbols == "bytes":
        return Chosen(list(files.members), symbols, files.notices)

    def kind_of(file: Member) -> _Kind:
        kind = _guess_kind(file, encoding, expects_sequences=symbols in _SEQUENCE_MODES)
        return "grammar" if symbols is None and kind in ("text", "binary") and is_grammar(file) else kind

    steps = progress.steps("looking at the files", files.members)
    selection = _Selection(((file, kind_of(file)) for file in steps), files.notices)
    if names := selection.cannot_spare("grammar"):
        raise SlpError(
            f"a collection is made of plain files, but there is a grammar in {list_names(names)}. {_AS_TEXT}"
        )
    selection.leave_out("grammar", "a grammar", _AS_TEXT)

    if names := selection.cannot_spare("binary"):
        if symbols is None:
            raise BinaryFilesError(f"there is binary data in {list_names(names)}. {_AS_BYTES}")
    else:
        selection.leave_out("binary", "binary data", _AS_BYTES)

    if symbols is None:
        symbols = _common_mode(selection)
    elif symbols in _SEQUENCE_MODES and not selection.cannot_spare("text"):
        selection.leave_out("text", "neither FASTA nor FASTQ")
    return Chosen([file for file, _ in selection.files], symbols, tuple(selection.notices))


def _as_sentence(notice: str) -> str:
    return f"slpviz {notice}"


def _guess_kind(file: Member, encoding: str | None, expects_sequences: bool) -> _Kind:
    """Guess a file's kind, as if it were no grammar. Raise `SlpError` if it is packed and damaged."""
    head = packing.unpack_beginning(file.data, file.name, sequence_detection.HEAD_BYTES)
    if not head or head.isspace():
        return "empty"
    if head.startswith(b">"):
        head = head[: head.find(b"\n") + _FASTA_SAMPLE_BYTES]
    # A declared encoding does not make a text of every picture in the folder. Only UTF-16 and UTF-32 look binary.
    is_wide = encoding is not None and encodings.codec_of(encoding).startswith(("utf-16", "utf-32"))
    mode = texts.guess_mode(head, file.name, encoding if is_wide else None)
    if mode == "bytes":
        return "binary"
    if mode == "characters" and not expects_sequences:
        return "text"
    has_header = (
        encodings.beginning_as_utf8(head, encoding if is_wide else None).lstrip().startswith(_HEADER_MARKS)
    )
    if not has_header:
        return "bases" if mode == "dna" else "text"
    return "dna" if mode == "dna" else "sequence"


def _common_mode(selection: _Selection) -> str:
    """Return the mode that suits the files. Texts beside sequences are left out, or make texts of those too."""
    plain = selection.of_kind("text")
    with_headers = selection.of_kind("dna", "sequence")
    if not with_headers:
        return "dna" if selection.of_kind("bases") and not plain else "characters"
    sequence_names = list_names([file.name for file in with_headers])
    if plain:
        # A folder of genomes has a README and checksums, and a folder of source code has a few small test files.
        are_mostly_sequences = _size(with_headers) > _size(plain)
        if not all(file.is_found for file in (plain if are_mostly_sequences else with_headers)):
            raise SlpError(
                f"there are sequences in {sequence_names}, but text in {list_names([file.name for file in plain])}, "
                f"and a collection is read in one way. Leave out one of the two kinds. {_AS_TEXT}"
            )
        if not are_mostly_sequences:
            selection.notices.append(
                f"most of this is text, so the sequences in {sequence_names} were read as text too, with their headers."
            )
            return "characters"
        selection.leave_out("text", "neither FASTA nor FASTQ", _AS_TEXT)

    others = selection.of_kind("sequence")
    if others and selection.of_kind("dna", "bases"):
        selection.notices.append(
            f"there is RNA or protein in {list_names([file.name for file in others])}, so the DNA was read as "
            "plain sequences too, in which every letter counts."
        )
    return "sequence" if others else "dna"


def _size(files: Iterable[Member]) -> int:
    return sum(len(file.data) for file in files)

"""Deciding what an input is: a grammar, a plain text or a collection. The commands and the app all ask `open_input`.

>>> open_input(Source("rules", b"S -> A A\\nA -> ha\\n"), ReadOptions()).description
'a grammar in the format slp'
>>> open_input(Source("reads.fa", b">one\\nACGT\\n>two\\nTTGA\\n"), ReadOptions()).description
'DNA, 2 records'

What the user has declared is obeyed. Otherwise the first of these that applies decides:

1. `detect` finds a grammar, sound or damaged. It is returned.
2. `near_misses` finds what is left of a grammar. That is an error, since a damaged grammar must not be counted as text.
3. `texts.guess_mode` finds a text or sequences. They are returned.
4. The file is binary data, which is an error. It may well be a grammar in a format that slpviz does not know.

Some files fit two readings: the line `97 98` is a grammar, and it is also a row of a table. The *doubt* then says
so, and how to choose the other reading.

Several files, or a folder, are a collection, unless they are just one grammar. `members` chooses the files and their
common mode.
"""

import contextlib
from dataclasses import dataclass, replace

from slpviz.formats import detect, joining, members, texts
from slpviz.formats.confidence import linked_share
from slpviz.formats.file_sets import FileSet, Member
from slpviz.formats.near_misses import NearMiss, find_near_miss
from slpviz.formats.source import Source, are_pair_names, from_bytes, from_uploads, is_plain_text
from slpviz.formats.table import FORMATS, PASTEABLE_FORMATS
from slpviz.formats.tools import pairs
from slpviz.formats.typed import recognise
from slpviz.grammar import Grammar, to_slp
from slpviz.grammar.plain_text import PlainText
from slpviz.support import progress
from slpviz.support.errors import GrammarError, SlpError
from slpviz.support.integers import counted

_PASTED_NAME = "the pasted text"
_AS_TEXT = "To read it as a text, choose --symbols characters."
_AS_BYTES = "To read it byte by byte, choose --symbols bytes."
_FORMATS_OF_BARE_NUMBERS = ("numbers", "bigrepair-plainslp", "mr-repair")
_MIN_TELLING_RULES = 4  # fewer rules than this can fit together by chance
_MAX_FILES_TO_DETECT = 50  # trying every format takes some milliseconds for each file
_GRAMMAR_SUFFIXES = {format.suffix for format in FORMATS.values() if format.suffix}
_NOUN_BY_MODE = {
    "bytes": "bytes",
    "characters": "text",
    "words": "words",
    "dna": "DNA",
    "sequence": "sequences",
    "fasta": "FASTA with its records joined",
}


@dataclass(frozen=True)
class ReadOptions:
    """What the user has declared about an input. Each field is the flag of that name, and None means detect."""

    symbols: str | None = None
    records: str | None = None
    encoding: str | None = None
    format: str | None = None
    algorithm: str | None = None  # the compressor, for a caller that needs a grammar of a plain file


@dataclass(frozen=True)
class OpenedInput:
    """What an input turned out to be."""

    content: Grammar | PlainText  # a grammar may be broken
    symbols: str | None  # the mode in which a text was read; None for a grammar
    description: str  # a short phrase that follows "read as"
    # The doubt, if there is one, and what was dropped or assumed in reading a text. A grammar keeps its other
    # notices among its own findings.
    notices: tuple[str, ...] = ()
    doubt: str = ""  # a sentence on how to choose another reading that fits too


@progress.doing("reading the input")
def open_input(source: Source | FileSet, options: ReadOptions) -> OpenedInput:
    """Read a file as a grammar or as a text, or several as a collection. A source without a name is pasted text.

    A broken grammar is returned if its rules could be read. Any other failure raises `SlpError`.
    """
    if isinstance(source, FileSet):
        grammar_file = _only_grammar(source, options)
        return open_input(grammar_file, options) if grammar_file else open_collection(source, options)
    if options.format is not None:
        if option := _option_for_text(options):
            raise SlpError(f"--format is for a grammar and {option} for a plain file; choose one")
        return _opened_grammar(source, detect.read(source, options.format))
    if options.symbols is not None:
        return _open_text(source, options.symbols, options)

    text_option = _option_for_text(options)
    if (grammar := _detect_grammar(source)) is not None:
        if not text_option:
            return _opened_grammar(source, grammar, _AS_TEXT if _could_be_text(source, grammar) else "")
        if not _could_be_text(source, grammar):
            raise SlpError(
                f"{text_option} is for a plain file, and {_name_of(source)} is a grammar. {_advice(source)}"
            )
        return _open_text(source, _guess_mode(source, options), options)

    doubt = _doubt_about_text(source)
    return _open_text(source, _guess_mode(source, options), options, "" if text_option else doubt)


def open_collection(files: FileSet, options: ReadOptions) -> OpenedInput:
    """Read several plain files as one collection. Raise `SlpError` if they cannot be one."""
    if options.format is not None:
        raise SlpError("--format is for one grammar, and several files are a collection of plain ones")
    is_grammar = _is_grammar if len(files.members) <= _MAX_FILES_TO_DETECT else _is_declared_grammar
    chosen = members.choose(files, options.symbols, options.encoding, is_grammar)
    text = joining.read_files(chosen.files, chosen.symbols, options.records, options.encoding)
    noun = _NOUN_BY_MODE[chosen.symbols]
    size = counted(len(chosen.files), "file")
    if text.records and len(text.records.names) != len(chosen.files):
        size = f"{counted(len(text.records.names), 'record')} in {size}"
    description = f"{noun} in {text.encoding}, {size}" if text.encoding else f"{noun}, {size}"
    return OpenedInput(text, chosen.symbols, description, (*chosen.notices, *text.notices))


def _only_grammar(files: FileSet, options: ReadOptions) -> Source | None:
    """Return the grammar's file if the set is a .R/.C pair, or a folder with one grammar and nothing else."""
    if options.symbols is not None or len(files.members) > len(pairs.SUFFIXES):
        return None
    contents = {file.name: file.data for file in files.members}
    if len(contents) == len(files.members) and are_pair_names(contents):
        source = from_uploads(contents)
        return source if options.format is not None or pairs.fits(source) else None
    if len(files.members) == 1 and (options.format is not None or _is_grammar(files.members[0])):
        return from_uploads(contents)
    return None


def _is_declared_grammar(file: Member) -> bool:
    """Like `_is_grammar`, but quick, since it passes over a file unless its suffix or first line names a format."""
    is_declared = Source(file.name, b"").suffix in _GRAMMAR_SUFFIXES or file.data.startswith(b"%slpviz")
    return is_declared and _is_grammar(file)


def _is_grammar(file: Member) -> bool:
    """Whether a file among others is beyond doubt a grammar. One that is damaged needs its format's suffix."""
    if Source(file.name, b"").suffix == FORMATS["slp"].suffix:
        return True
    try:
        source = from_bytes(file.data, file.name)
        grammar = detect.find_grammar(source, screened=True)
        return (
            grammar is not None and not _could_be_text(source, grammar) and bool(detect.slp_if_valid(grammar))
        )
    except SlpError:
        return False


def with_text_advice(error: GrammarError, source: Source | FileSet) -> GrammarError:
    """Return the error about a damaged grammar, followed by how to read its file as a plain one."""
    if isinstance(source, FileSet):
        return error
    message = f"{error.finding.message.removesuffix('.')}. {_advice(source)}"
    return GrammarError(replace(error.finding, message=message))


def _advice(source: Source) -> str:
    return _AS_TEXT if is_plain_text(source.without_bom) else _AS_BYTES


def _name_of(source: Source) -> str:
    return source.name or _PASTED_NAME


def _option_for_text(options: ReadOptions) -> str | None:
    """Return the first of the options that only a plain file can have, if any is given."""
    values = {
        "--symbols": options.symbols,
        "--records": options.records,
        "--encoding": options.encoding,
        "--algorithm": options.algorithm,
    }
    return next((flag for flag, value in values.items() if value is not None), None)


def _detect_grammar(source: Source) -> Grammar | None:
    """Return the grammar in a file, which may be broken, or None if `detect` finds none."""
    try:
        return detect.find_grammar(source, screened=True) if source.name else _detect_pasted_grammar(source)
    except GrammarError as error:
        if not source.data:
            raise
        raise with_text_advice(error, source) from None
    except SlpError as error:  # a limit, or two formats that fit
        raise type(error)(f"{error} {_advice(source)}") from None


def _detect_pasted_grammar(source: Source) -> Grammar | None:
    """Return what `parse_grammar` makes of pasted text, if it looks like rules.

    `detect` takes a source without a name to be meant as rules, even `Note: buy milk`. So the text is first judged as
    a file would be. A near miss is enough here, since rules that are still being typed need not fit together yet.
    """
    pasted = Source("", source.without_bom + b"\n")
    as_file = Source(_PASTED_NAME, pasted.data)
    try:
        is_grammar = detect.find_grammar(as_file, PASTEABLE_FORMATS, screened=True) is not None
    except SlpError:  # it is raised again below, without the name
        is_grammar = True
    if is_grammar:
        return detect.read(pasted, among=PASTEABLE_FORMATS)
    near_miss = find_near_miss(as_file)
    if near_miss is None or near_miss.format not in ("slp", "sequitur"):
        return None
    if near_miss.is_certain:
        return detect.read(pasted, among=PASTEABLE_FORMATS)
    with contextlib.suppress(SlpError):  # a log can have arrows too, so these rules must be sound
        return to_slp(detect.read(pasted, among=PASTEABLE_FORMATS)).written
    return None


def _could_be_text(source: Source, grammar: Grammar) -> bool:
    """Whether a sound grammar shows so little of one that a table or a list of settings could look the same."""
    format = FORMATS.get(grammar.format or "")
    if format is None or source.suffix == format.suffix:
        return False
    shows_little = grammar.rule_count < _MIN_TELLING_RULES or not linked_share(grammar)
    if grammar.format == "slp":
        has_odd_names = not recognise.has_typical_names(grammar)
        if recognise.has_marks(source):  # an edge in a Graphviz file has an arrow too
            is_doubtful = shows_little and has_odd_names and not recognise.is_declared(source)
        else:
            is_doubtful = shows_little or has_odd_names
    else:
        is_doubtful = shows_little and grammar.format in _FORMATS_OF_BARE_NUMBERS
    return is_doubtful and detect.slp_if_valid(grammar) is not None


def _doubt_about_text(source: Source) -> str:
    """Return the doubt about a file in which no grammar was found. Raise an error if it surely is a damaged one."""
    match find_near_miss(source) if source.data else None:
        case NearMiss(format, is_certain=True):
            raise source.fault(
                "not-a-grammar",
                "this looks like a grammar that is damaged or cut short. "
                f"To read it as one all the same, choose --format {format}. {_advice(source)}",
            )
        case NearMiss(format):
            return f"If it is a damaged grammar, choose --format {format}."
    return ""


def _guess_mode(source: Source, options: ReadOptions) -> str:
    """Return the mode in which to read a file that is no grammar. Raise an error if it is empty or binary."""
    if not source.data:
        raise source.fault("not-a-grammar", "the file is empty." if source.name else "the text is empty.")
    mode = texts.guess_mode(source.data, _name_of(source), options.encoding)
    if mode == "bytes":
        raise source.fault(
            "not-a-grammar",
            f"this is binary data, and not a format that slpviz knows. {_AS_BYTES} "
            "If it is a grammar, it is damaged, or its format has to be named.",
        )
    return mode


def _opened_grammar(source: Source, grammar: Grammar, doubt: str = "") -> OpenedInput:
    description = ", ".join([f"a grammar in the format {grammar.format}", *_unpacking(source)])
    return OpenedInput(grammar, None, description, (doubt,) if doubt else (), doubt)


def _open_text(source: Source, mode: str, options: ReadOptions, doubt: str = "") -> OpenedInput:
    text = texts.read_text(source.data, _name_of(source), mode, options.records, options.encoding)
    noun = _NOUN_BY_MODE[mode]
    # Pasted text had no encoding until it was turned into a source.
    parts = [f"{noun} in {text.encoding}" if text.encoding and source.name else noun]
    if text.record_index:
        parts.append(counted(text.record_index.count, "record"))
    notices = (doubt, *text.notices) if doubt else text.notices
    return OpenedInput(text, mode, ", ".join([*parts, *_unpacking(source)]), notices, doubt)


def _unpacking(source: Source) -> list[str]:
    return [f"unpacked from {source.packing}"] if source.packing else []

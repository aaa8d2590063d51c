"""Turning each kind of input into a `LoadedGrammar`: a sample, typed rules, a typed text, or a file.

A text is compressed here and now, which may take a while. An input that cannot be read gives a `LoadedGrammar` too,
which raises the error when it is asked for its grammar.
"""

import functools
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath
from typing import NoReturn

from slpviz import formats
from slpviz.compressors import QUICK_NOTICE, compress_text, default_algorithm
from slpviz.formats import texts
from slpviz.formats.file_sets import FileSet
from slpviz.formats.opening import ReadOptions, open_input
from slpviz.formats.samples import example_source, sample_text
from slpviz.formats.sequences import text_of
from slpviz.formats.source import Source, are_pair_names, from_uploads
from slpviz.grammar.plain_text import PlainText
from slpviz.support.errors import SlpError
from slpviz.views.loaded import LoadedGrammar, Origin
from slpviz.views.uploads import InputFile, NamedFile
from slpviz.views.view import View

TOKENIZER = "tokenizer"  # the value of `algorithm` that stands for an uploaded tokenizer
NO_RECORDS = "none"  # the value of `records` that overrides the command line's

# What each value of `symbols` is called, after "read as".
SYMBOL_NAMES = {
    "characters": "text",
    "words": "words",
    "dna": "DNA",
    "sequence": "sequences (RNA, protein)",
    "fasta": "one joined sequence",
    "bytes": "bytes",
}
COMPRESSOR_NAMES = {
    "repair": "Re-Pair",
    "sequitur": "Sequitur",
    "lz78": "LZ78",
    "lzw": "LZW",
    "lz77": "LZ77",
    "bisection": "Bisection",
    "quick": "Quick",
}


def load_sample(name: str) -> LoadedGrammar:
    origin = Origin("The paper's example" if name == "paper" else f"The sample “{name}”")
    sample = LoadedGrammar(name, lambda: formats.parse_grammar(sample_text(name)), notices=[], origin=origin)
    sample.is_sample = True
    return sample


def load_typed_rules(read_typed: Callable[[], str]) -> LoadedGrammar:
    origin = Origin("Your rules", "a grammar")
    return LoadedGrammar("grammar", lambda: formats.parse_grammar(read_typed()), notices=[], origin=origin)


def load_typed_text(read_typed: Callable[[], str], view: View, tokenizer: NamedFile | None) -> LoadedGrammar:
    """Compress a typed text. Unless the view says otherwise its symbols are characters, as released links expect."""
    symbols = view.get("symbols", "characters")
    origin = Origin("Your text", symbols=symbols)
    try:
        typed = read_typed()
        text = text_of(typed, view.get("symbols") or None, view.get("records") or None)
    except SlpError as error:
        return _unreadable("text", origin, error)
    notices = list(text.notices)
    if view.get("symbols") in ("", "words") and texts.guess_mode(typed.encode(errors="replace"), "") == "dna":
        notices.append("this looks like DNA. To keep its records apart and ignore case, choose --symbols dna")
    origin = origin._replace(description=SYMBOL_NAMES[symbols])
    return _compressed("text", origin, text, notices, view.get("algorithm"), tokenizer)


def pasted_symbols(pasted: str) -> str | None:
    """Return the mode in which a pasted text is best read, or None if it is a grammar, sound or not."""
    try:
        return open_input(Source("", pasted.encode(errors="replace")), ReadOptions()).symbols
    except SlpError:
        return None


@functools.lru_cache(maxsize=16)  # bounded, since a link can name anything
def example_file(name: str) -> InputFile:
    return InputFile(name, lambda: example_source(name))


def read_options(file: InputFile, view: View) -> ReadOptions:
    """Return the options that the view names. Where it is silent, those of the command line apply."""
    options = file.options
    if view.get("symbols") or view.get("format"):  # these exclude each other
        options = replace(options, symbols=view.get("symbols") or None, format=view.get("format") or None)
    return replace(
        options,
        records=None if view.get("records") == NO_RECORDS else view.get("records") or options.records,
        encoding=view.get("encoding") or options.encoding,
        algorithm=None,  # as an option of reading it would refuse a grammar, to which the view may have switched
    )


def chosen_algorithm(file: InputFile | None, view: View) -> str:
    """Return the compressor that the view names, or else the command line. It is empty if neither does."""
    return view.get("algorithm") or (file and file.options.algorithm) or ""


def load_file(file: InputFile, view: View, tokenizer: NamedFile | None) -> LoadedGrammar:
    """Read a file as the view says, unless that is how it was last read."""
    options = read_options(file, view)
    algorithm = chosen_algorithm(file, view)
    key = (options, algorithm, tokenizer)
    reading = file.last_reading  # taken once, since another visitor may replace it
    if reading is None or reading[0] != key:
        reading = key, _read_file(file, options, algorithm, tokenizer)
        file.last_reading = reading
    return reading[1].with_empty_caches()


def _read_file(
    file: InputFile, options: ReadOptions, algorithm: str, tokenizer: NamedFile | None
) -> LoadedGrammar:
    try:
        source = file.read_source()
        opened = open_input(source, options)
    except (SlpError, MemoryError) as error:
        return _unreadable(PurePath(file.name).stem, Origin(file.name, symbols=options.symbols), error)
    title = PurePath(source.name).stem if isinstance(source, Source) else _title_of(source)
    is_file_set = isinstance(source, FileSet) and opened.symbols is not None
    origin = Origin(file.name, opened.description, opened.symbols, is_file_set)
    content = opened.content
    if isinstance(content, PlainText):
        return _compressed(title, origin, content, list(opened.notices), algorithm, tokenizer)
    return LoadedGrammar(title, lambda: content, list(opened.notices), origin=origin)


def _title_of(files: FileSet) -> str:
    """Return the stem of a pair, or else the name of the whole set."""
    names = [file.name for file in files.members]
    return PurePath(names[0]).stem if are_pair_names(names) else files.name


def _compressed(
    title: str,
    origin: Origin,
    text: PlainText,
    notices: list[str],
    algorithm: str,
    tokenizer: NamedFile | None,
) -> LoadedGrammar:
    """Compress a text. `algorithm` may stand for the uploaded tokenizer, and is empty if the visitor chose none."""
    if algorithm == TOKENIZER and not tokenizer:
        algorithm = default_algorithm(text)
        notices.append(
            f"until a tokenizer.json is uploaded, the text is compressed with {COMPRESSOR_NAMES[algorithm]}"
        )
    elif not algorithm:
        algorithm = default_algorithm(text)
        if algorithm == "quick":
            notices.append(QUICK_NOTICE)
    try:
        method = from_uploads(dict([tokenizer])) if algorithm == TOKENIZER and tokenizer else algorithm
        slp = compress_text(text, method)
    except (SlpError, MemoryError) as error:
        return _unreadable(title, origin, error)
    return LoadedGrammar(title, lambda: slp, notices, algorithm, origin)


def _unreadable(title: str, origin: Origin, error: SlpError | MemoryError) -> LoadedGrammar:
    # Without its traceback, which would keep the reader's variables alive.
    cause = (
        error.with_traceback(None)
        if isinstance(error, SlpError)
        else SlpError("the server ran out of memory")
    )

    def fail() -> NoReturn:
        raise cause

    return LoadedGrammar(title, fail, notices=[], origin=origin)

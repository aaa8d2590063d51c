"""Deciding what an input is: a grammar, or a plain text. The commands and the app all ask `open_input`.

>>> open_input(Source("rules", b"S -> A A\\nA -> ha\\n"), ReadOptions()).description
'a grammar in the format slp'
>>> open_input(Source("reads.fa", b">one\\nACGT\\n>two\\nTTGA\\n"), ReadOptions()).description
'DNA, 2 records'

What the user has declared is obeyed. Otherwise the grammar formats are tried first, so that a damaged grammar is an
error and is never counted as text. What is no grammar is a text, unless it is binary data.
"""

from dataclasses import dataclass, replace

from slpviz.formats import detect, parse_grammar, texts
from slpviz.formats.source import Source
from slpviz.grammar import Grammar
from slpviz.grammar.plain_text import PlainText
from slpviz.support.errors import GrammarError, SlpError
from slpviz.support.integers import counted

_PASTED_NAME = "the pasted text"


@dataclass(frozen=True)
class ReadOptions:
    """What the user has declared about an input. Each field is the flag of that name, and None means detect."""

    symbols: str | None = None
    records: str | None = None
    encoding: str | None = None
    format: str | None = None


@dataclass(frozen=True)
class OpenedInput:
    """What an input turned out to be."""

    content: Grammar | PlainText  # a grammar may be broken
    symbols: str | None  # the mode in which a text was read; None for a grammar
    description: str  # a short phrase that follows "read as"
    # What was dropped or assumed in reading a text. A grammar keeps its notices among its own findings.
    notices: tuple[str, ...] = ()


def open_input(source: Source, options: ReadOptions) -> OpenedInput:
    """Read a file as a grammar or as a text. A source without a name is pasted text."""
    if options.format is not None:
        return _opened_grammar(detect.read(source, options.format))
    if options.symbols is not None:
        return _open_text(source, options.symbols, options)
    grammar = detect.find_grammar(replace(source, name=source.name or _PASTED_NAME))
    if grammar is not None:
        return _opened_grammar(grammar if source.name else parse_grammar(source.data.decode()))
    if not source.data:
        raise source.fault("not-a-grammar", "the file is empty.")
    mode = texts.guess_mode(source.data, source.name)
    if mode == "bytes":
        raise SlpError(
            f"{source.name}: this is binary data. To read it byte by byte, choose --symbols bytes."
        )
    return _open_text(source, mode, options)


def with_text_advice(error: GrammarError, source: Source) -> GrammarError:
    """Return the error about a damaged grammar, followed by how to read its file as a text."""
    advice = "To read the file as a text, choose --symbols characters."
    return GrammarError(replace(error.finding, message=f"{error.finding.message} {advice}"))


def _opened_grammar(grammar: Grammar) -> OpenedInput:
    return OpenedInput(grammar, None, f"a grammar in the format {grammar.format}")


def _open_text(source: Source, mode: str, options: ReadOptions) -> OpenedInput:
    text = texts.read_text(source.data, source.name or _PASTED_NAME, mode, options.records)
    description = {"characters": "text", "dna": "DNA"}.get(mode, mode)
    if text.record_index:
        description += f", {counted(text.record_index.count, 'record')}"
    return OpenedInput(text, mode, description, text.notices)

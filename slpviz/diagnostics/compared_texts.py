"""Getting at the two texts whose changes `compare` lists, if one of them or both come as a grammar."""

from slpviz.diagnostics.originals import read_comparable_text
from slpviz.formats.opening import OpenedInput, ReadOptions, open_input
from slpviz.formats.source import Source
from slpviz.grammar import SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.mining.changes.comparing import TextComparison, compare_texts, text_of
from slpviz.support.errors import LimitError
from slpviz.support.integers import brief

# Whoever compares two grammars has not asked for their texts, so those must take only seconds.
_MAX_SYMBOLS_OF_GRAMMAR = 20 * 10**6


def open_compared(source: Source, options: ReadOptions, is_beside_text: bool) -> OpenedInput:
    """Read a file as `open_input` does. Beside a plain text, one that is empty or hardly a grammar is a text too."""
    as_text = ReadOptions(options.symbols or "characters", encoding=options.encoding)
    if is_beside_text and not source.data:
        return open_input(source, as_text)
    opened = open_input(source, options)
    is_doubtful_grammar = opened.doubt and not isinstance(opened.content, PlainText)
    return open_input(source, as_text) if is_beside_text and is_doubtful_grammar else opened


def read_like(slp: SLP, text: PlainText, source: Source) -> PlainText:
    """Return a file's text as the grammar's was read. `text` is what the file is by itself.

    A grammar of a FASTA file may hold its bases or its bytes, and one of Latin-1 its characters or its bytes.
    """

    def mode(of: SLP | PlainText) -> tuple[str, bool]:
        return of.alphabet.kind, bool(of.records and of.records.is_upper_case)

    return text if mode(text) == mode(slp) else read_comparable_text(source.data, slp)


def compare_texts_of(grammars: dict[str, SLP]) -> TextComparison:
    """Return what changed between the texts of two grammars. Raise `LimitError` if that would take long."""
    for name, slp in grammars.items():
        if slp.length > _MAX_SYMBOLS_OF_GRAMMAR:
            raise LimitError(
                f"what changed is listed only for grammars of up to {brief(_MAX_SYMBOLS_OF_GRAMMAR)} symbols, "
                f"and the text of {name} has {brief(slp.length)}."
            )
    return compare_texts(*(text_of(name, slp) for name, slp in grammars.items()))

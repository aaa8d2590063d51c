"""The original of a collection that was made from several files: their folder, or the files one after another."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from slpviz.formats import file_sets, texts
from slpviz.formats.opening import ReadOptions, open_collection
from slpviz.grammar import SLP, Grammar
from slpviz.grammar.plain_text import PlainText
from slpviz.support.errors import Finding, LimitError, SlpError


def read_folder(folder: Path, grammar: Grammar) -> tuple[bytes, list[Finding]]:
    """Return a folder's text as `expand` would write it, read in the way that the grammar seems to have been made."""
    if grammar.records is None:
        raise SlpError(f"{folder} is a folder, but the grammar is not of a collection. Name one file")
    files = file_sets.of_paths([str(folder)])
    names = list(grammar.records.names)
    readings = []
    errors = []
    for options in _possible_options(grammar):
        try:
            opened = open_collection(files, options)
        except LimitError:
            raise
        except SlpError as error:
            errors.append(error)
            continue
        text = opened.content
        assert isinstance(text, PlainText) and text.records
        if text.alphabet.kind == grammar.alphabet.kind:
            readings.append((text, opened.description))
            if list(text.records.names) == names:
                del readings[:-1]
                break
    if not readings:
        raise (
            errors[0]
            if errors
            else SlpError(f"the files in {folder} cannot be read as {grammar.alphabet.kind}")
        )
    text, description = readings[0]
    symbols = text.symbols
    if text.records and not text.alphabet.separator and text.records.end != grammar.records.end:
        symbols = np.where(symbols == text.records.end, np.uint32(grammar.records.end), symbols)
    message = f"the original is a folder, and was read as {description}."
    return text.alphabet.to_bytes(symbols), [Finding("notice", "original-decoded", message)]


def _possible_options(grammar: Grammar) -> Iterator[ReadOptions]:
    """Yield the options of `compress` that could have led to this grammar. It does not say which were used."""
    assert grammar.records
    if grammar.records.is_upper_case:
        modes = [None, "dna" if grammar.records.is_dna else "sequence"]
    elif grammar.alphabet.kind == "characters":
        modes = [None, "characters", "bytes"]  # files that have every byte value are kept as characters
    else:
        modes = ["words"] if grammar.alphabet.separator else ["bytes", "fasta"]
    for records in (None, texts.LINES):
        for symbols in modes:
            yield ReadOptions(symbols, records)


def with_record_ends(text: np.ndarray, slp: SLP) -> tuple[np.ndarray, list[Finding]]:
    """Put the grammar's record ends into an original that lacks exactly those, as `cat` of the files does."""
    index, end = slp.record_index, slp.alphabet.record_end
    if index is None or end is None or not index.names or len(text) + index.count != slp.length:
        return text, []
    if (text == end).any():
        return text, []
    numbers = np.arange(1, index.count + 1)
    offsets = np.append(index.begins(numbers[:-1]), slp.length) - numbers
    message = "the original has nothing between its records, so where they end was not checked."
    widened = text.astype(np.result_type(text, slp.terminals))
    return np.insert(widened, offsets, end), [Finding("notice", "original-decoded", message)]

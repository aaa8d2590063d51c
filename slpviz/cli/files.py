"""`slpviz expand`, `draw`, `compress` and `convert`: the commands that turn one file into another."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from slpviz.cli import common, outputs, streams
from slpviz.cli.common import Algorithm, Encoding, File, Format, Input, Output, Q, Records, Symbols
from slpviz.formats import file_sets, opening, writing
from slpviz.formats.members import BinaryFilesError
from slpviz.formats.opening import ReadOptions
from slpviz.formats.source import Source
from slpviz.formats.tools import pairs
from slpviz.grammar import SLP
from slpviz.grammar.binarize import slp_of_rule
from slpviz.grammar.figures import written_figures
from slpviz.grammar.plain_text import PlainText
from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted, parse_integer

To = Annotated[
    str | None, typer.Option(help="slp, json or navarro (a .R/.C pair), if the name does not say.")
]

# `expand` holds this many symbols in memory at a time. A word or a number takes many bytes, so fewer of those.
_SYMBOLS_PER_CHUNK = 1 << 24
_WORDS_PER_CHUNK = 1 << 20
_LAST_ASCII = 127


def expand(
    file: File,
    start: Annotated[str, typer.Option(metavar="I", help="The first position, from 1. 10^30 is fine.")] = "1",
    length: Annotated[
        str | None, typer.Option(metavar="L", help="How many symbols; by default all the rest.")
    ] = None,
    rule: Annotated[
        str | None, typer.Option(metavar="NAME", help="This rule's text, in place of the whole.")
    ] = None,
    format: Format = None,
) -> None:
    """Write the text, or a part of it, with nothing added."""
    start_position = parse_integer(start, "--start")
    symbol_count = None if length is None else parse_integer(length, "--length")
    slp = common.read_slp(file, format)
    if rule is not None:
        slp = slp_of_rule(slp, rule)
    offset, size = slp.checked_stretch(start_position, symbol_count)
    if slp.record_index and (end := slp.alphabet.record_end) is not None and size == slp.length:
        streams.say(
            f"notice: this is a collection of {counted(slp.record_index.count, 'record')}, and each ends in the "
            f"symbol with the code {end} (hex {end:02X})"
        )
    with progress.doing("expanding"):  # so that the bar is for the whole text, and not for each chunk
        streams.write(_expand_in_chunks(slp, offset, size))


def _expand_in_chunks(slp: SLP, offset: int, size: int) -> Iterator[bytes]:
    chunk_size = _WORDS_PER_CHUNK if slp.alphabet.separator else _SYMBOLS_PER_CHUNK
    symbols_done = 0
    for chunk in slp.chunks(offset, size, chunk_size):
        yield slp.alphabet.to_bytes(chunk)
        symbols_done += len(chunk)
        progress.report("expanding", symbols_done / size)


def draw(
    files: Input,
    output: Annotated[
        str,
        typer.Option(
            "-o", "--output", help="Ends in .svg, .png, .pdf, .tikz, .tex, .dot or .graphml; - writes SVG."
        ),
    ],
    stage: Annotated[
        str, typer.Option(help="map, tree, dag, neighbors, trie, dup, or steps: all in one PDF.")
    ] = "tree",
    q: Q = "3",
    select: Annotated[
        str | None,
        typer.Option(help="Mark rule:X4, position:5, 'edge:X4 X6', gram:aba, text:abaab or span:4-8."),
    ] = None,
    merged: Annotated[bool, typer.Option("--merged/--no-merged", help="Merge the trie's branches.")] = True,
    max_nodes: Annotated[int | None, typer.Option(help="Draw more, or less, of a large grammar.")] = None,
    caption: Annotated[bool, typer.Option("--caption/--no-caption", help="Add the title and legend.")] = True,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    format: Format = None,
    algorithm: Algorithm = None,
) -> None:
    """Draw a map of the text, its grammar, or a stage of the counting.

    Of a large grammar, the part around the selection is drawn.
    """
    from slpviz import drawing

    outputs.protect_inputs([output], files)
    gram_length = common.parse_q(q)
    slp = common.read_input_as_slp(files, ReadOptions(symbols, records, encoding, format, algorithm))
    picture = drawing.draw(
        slp, stage, gram_length, select=select, merged=merged, max_nodes=max_nodes, caption=caption
    )
    picture_format = "svg" if output == "-" else Path(output).suffix.lower().removeprefix(".")
    with warnings.catch_warnings(record=True) as caught_warnings:
        warnings.simplefilter("always", UnicodeWarning)  # for a character that no font has
        content = picture.render(picture_format)
    outputs.write({output: content})

    if picture.left_out:
        can_choose_part = stage in drawing.STAGES and not select
        advice = " --select and --max-nodes choose the part." if can_choose_part else ""
        streams.say(f"note: {picture.left_out}{advice}")
    for warning in caught_warnings:
        streams.say(f"note: {warning.message}")


def compress(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="INPUT",
            help="Any file, or - for standard input. Several files, or a folder, are one collection.",
        ),
    ],
    output: Output,
    algorithm: Annotated[
        str | None, typer.Option(help="repair (the default), quick, sequitur, lz78, lzw, lz77 or bisection.")
    ] = None,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    tokenizer: Annotated[
        str | None, typer.Option(metavar="FILE", help="A BPE tokenizer.json, in place of an algorithm.")
    ] = None,
    to: To = None,
) -> None:
    """Make a grammar from a text. One file is read as bytes unless --symbols or --encoding says otherwise."""
    from slpviz import compressors

    if algorithm is not None and tokenizer is not None:
        raise SlpError("choose --algorithm or --tokenizer, not both")
    output_format = _choose_output_format(output, to)
    for input_file in (*files, tokenizer):
        outputs.protect_inputs(writing.files_for(output, output_format), text=input_file)

    method: str | Source = "repair" if algorithm is None else algorithm
    if tokenizer is not None:
        method = common.open_source(tokenizer)
    if file_sets.is_file_set(files):
        text = _read_collection(files, ReadOptions(symbols or None, records, encoding))
    else:
        if not symbols:  # a tokenizer and an encoding are both about characters
            symbols = "bytes" if tokenizer is None and encoding is None else "characters"
        text = common.read_text(files[0], symbols, records, encoding)
    slp = compressors.compress_text(text, method)
    for notice in slp.notices:
        streams.say(notice)
    _save(slp, output, output_format)
    streams.say(_summarize_compression(slp, method))


def _read_collection(files: list[str], options: ReadOptions) -> PlainText:
    """Read several files as the other commands do. Where those would refuse binary data, take all as bytes."""
    file_set = file_sets.of_paths(files, lambda: common.read_bytes("-"))
    try:
        opened = opening.open_collection(file_set, options)
    except BinaryFilesError:
        opened = opening.open_collection(file_set, replace(options, symbols="bytes"))
    common.report_opened(files, opened, options)
    assert isinstance(opened.content, PlainText)
    return opened.content


def _summarize_compression(slp: SLP, method: str | Source) -> str:
    """Return a line with the grammar's sizes. It begins with the algorithm, or with the number of tokens.

    `method` is the algorithm's name, or a tokenizer's file.
    """
    if isinstance(method, str):
        heading = method
    else:
        tokens = slp.written.body(slp.written.start)
        heading = counted(len(tokens), "token")
    text_size = counted(slp.length, "symbol")
    if slp.record_index:
        text_size += f" in {counted(slp.record_index.count, 'record')}"
    return f"{heading}: {text_size}; {written_figures(slp)}"


def convert(file: File, output: Output, to: To = None, format: Format = None) -> None:
    """Write a grammar as .slp, .json or a .R/.C pair."""
    output_format = _choose_output_format(output, to)
    opened = common.open_source(file)
    slp = common.read_slp(file, format, opened)
    input_format = "navarro" if pairs.is_pair(opened) else slp.format
    output_files = writing.files_for(output, output_format)
    # A grammar may be written over its own file, but only in the format that the file already has.
    if output_format != input_format:
        outputs.protect_inputs(output_files, [file])
    elif output_format == "slp" and outputs.find_overwritten_input(output_files, [file]):
        streams.say(f"notice: {file} is written anew, which drops its comments and its layout")
    _save(slp, output, output_format)


def _choose_output_format(output: str, to: str | None) -> str:
    """Return the format that --to names, or else the one that the output's name implies."""
    default = "slp" if output == "-" else None
    format = writing.format_for(output, to or default)
    if format == "navarro" and output == "-":  # a .R/.C pair
        raise SlpError("a pair is two files, so it cannot go to standard output")
    return format


def _save(slp: SLP, output: str, format: str) -> None:
    if format == "navarro":
        _say_what_a_pair_changes(slp)
    if output == "-":
        streams.write(writing.WRITERS[format](slp).values())
    else:
        writing.save(slp, output, format)


def _say_what_a_pair_changes(slp: SLP) -> None:
    """Print a notice if a .R/.C pair cannot hold this grammar's symbols or runs as they are."""
    if len(slp.written.as_written.run_indexes):
        streams.say("notice: a pair has no runs, so each is written as doubling rules")
    if slp.alphabet.kind == "characters" and slp.terminals.max(initial=0) > _LAST_ASCII:
        streams.say("notice: a pair holds bytes, so each character is written as its UTF-8")
    if slp.alphabet.kind == "decimals":
        streams.say(
            "notice: a pair holds 32-bit integers, so `expand` will write them in binary, not as lines"
        )

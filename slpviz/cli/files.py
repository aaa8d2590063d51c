"""`slpviz expand`, `draw`, `compress` and `convert`: one thing in, another out."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from slpviz.cli import common
from slpviz.cli.common import File, Format, Output, Q
from slpviz.grammar import SLP
from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted, parse_integer

To = Annotated[
    str | None, typer.Option(help="slp, json or navarro (a .R/.C pair), if the name does not say.")
]


def expand(
    file: File,
    start: Annotated[str, typer.Option(metavar="I", help="The first position, from 1. 10^30 is fine.")] = "1",
    length: Annotated[
        str | None, typer.Option(metavar="L", help="How many symbols; by default all the rest.")
    ] = None,
    format: Format = None,
) -> None:
    """Write the text, or a part of it, with nothing added."""
    first, count = (
        parse_integer(start, "--start"),
        None if length is None else parse_integer(length, "--length"),
    )
    slp = common.read_slp(file, format)
    offset, size = slp.checked_stretch(first, count)

    def pieces() -> Iterator[bytes]:
        done = 0
        for chunk in slp.chunks(offset, size, 1 << (20 if slp.alphabet.separator else 24)):
            yield slp.alphabet.to_bytes(chunk)
            progress.report("expanding", (done := done + len(chunk)) / size)

    common.write(pieces())


def draw(
    file: File,
    output: Annotated[
        Path, typer.Option("-o", "--output", help="Ends in .svg, .png, .pdf, .dot or .graphml.")
    ],
    stage: Annotated[str, typer.Option(help="tree, dag, neighbors, trie or dup.")] = "tree",
    q: Q = "3",
    select: Annotated[
        str | None, typer.Option(help="Mark rule:X4, position:5, 'edge:X4 X6' or gram:aba.")
    ] = None,
    merged: Annotated[bool, typer.Option("--merged/--no-merged", help="Merge the trie's branches.")] = True,
    max_nodes: Annotated[int | None, typer.Option(help="Draw more, or less, of a large grammar.")] = None,
    format: Format = None,
) -> None:
    """Draw a stage. Of a large grammar, the part around the selection is drawn."""
    from slpviz import drawing

    size, slp = common.parse_q(q), common.read_slp(file, format)
    picture = drawing.draw(slp, stage, size, select=select, merged=merged, max_nodes=max_nodes)
    common.protect_inputs(output, file)
    picture.save(output)
    if picture.left_out:
        common.say(f"note: {picture.left_out}")


def compress(
    textfile: Annotated[str, typer.Argument(metavar="TEXTFILE", help="Any file, or - for standard input.")],
    output: Output,
    algorithm: Annotated[
        str, typer.Option(help="repair, sequitur, lz78, lzw, lz77 or bisection.")
    ] = "repair",
    symbols: Annotated[str, typer.Option(help="Read the file as bytes, characters or fasta.")] = "bytes",
    to: To = None,
) -> None:
    """Make a grammar from a text."""
    from slpviz import compressors
    from slpviz.formats import source, texts, writing

    written_as = writing.format_for(output, to or ("slp" if output == "-" else None))
    common.protect_inputs(output, textfile)
    data = (
        source.read_all(sys.stdin.buffer, "the input")
        if textfile == "-"
        else source.read_file(Path(textfile))
    )
    text, dropped = texts.text_to_compress(data, textfile, symbols)
    if dropped:
        common.say(f"notice: {dropped}")
    slp = compressors.compress(text, algorithm)
    _save(slp, output, written_as)
    common.say(f"{algorithm}: {counted(slp.length, 'symbol')}, n = {slp.rule_count:,}, height {slp.height:,}")


def convert(file: File, output: Output, to: To = None, format: Format = None) -> None:
    """Write a grammar as .slp, .json or a .R/.C pair."""
    from slpviz.formats import writing

    written_as = writing.format_for(output, to or ("slp" if output == "-" else None))
    _save(common.read_slp(file, format), output, written_as)


def _save(slp: SLP, output: str, format: str) -> None:
    from slpviz.formats import writing

    if format == "navarro" and slp.alphabet.kind == "characters" and slp.terminals.max(initial=0) > 127:
        common.say("notice: a pair holds bytes, so each character is written as its UTF-8")
    if format == "navarro" and slp.alphabet.kind == "decimals":
        common.say(
            "notice: a pair holds 32-bit integers, so `expand` will write them in binary, not as lines"
        )
    if output != "-":
        writing.save(slp, output, format)
    elif format == "navarro":
        raise SlpError("a pair is two files, so it cannot go to standard output")
    else:
        common.write(writing.WRITERS[format](slp).values())

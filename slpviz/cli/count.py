"""`slpviz count`, which lists q-grams, and `slpviz stats`, which measures the work of counting them."""

import copy
import dataclasses
import functools
from typing import Annotated

import numpy as np
import typer

from slpviz.cli import common, streams
from slpviz.cli.common import Algorithm, Canonical, Csv, Encoding, Format, Input, Json, Records, Symbols
from slpviz.counting import METHODS, Counts, methods, output, single
from slpviz.formats import texts
from slpviz.formats.opening import ReadOptions
from slpviz.grammar import SLP
from slpviz.grammar.dna_detection import count_non_bases
from slpviz.grammar.figures import written_figures
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.query import parse_query
from slpviz.stages import sizes
from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, counted, grouped, parse_integer, percent_of
from slpviz.support.visible import unmarked

_MAX_STATS_NOTES = 2  # a range of q could otherwise print much the same note for each value


def count(
    files: Input,
    q: Annotated[str | None, typer.Option("-q", metavar="Q", help=common.Q_HELP)] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = "auto",
    top: Annotated[
        int | None, typer.Option(min=0, help="List only the K most frequent.", metavar="K")
    ] = None,
    min_count: Annotated[
        str, typer.Option(help="List only those that occur at least C times.", metavar="C")
    ] = "1",
    gram: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="Count only this q-gram; -q is then not needed. May be repeated."),
    ] = None,
    spectrum: Annotated[
        bool, typer.Option("--spectrum", help="List how many q-grams have each count.")
    ] = False,
    canonical: Canonical = False,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    as_json: Json = False,
    as_csv: Csv = False,
    format: Format = None,
    algorithm: Algorithm = None,
) -> None:
    """Count every string of q symbols (q-gram), most frequent first."""
    common.reject_json_with_csv(as_json, as_csv)
    if [bool(gram), spectrum, top is not None].count(True) > 1:
        raise SlpError("choose only one of --gram, --spectrum and --top")
    if q is None and not gram:
        raise SlpError("say how long the q-grams are, as in -q 3")
    gram_length = None if q is None else common.parse_q(q)
    lowest_count = parse_integer(min_count, "--min-count")
    method = methods.checked_method(method)

    text = common.read_input(files, ReadOptions(symbols, records, encoding, format, algorithm))
    # Hashing needs no grammar, so a plain file is counted as it is unless a compressor was asked for.
    needs_grammar = not gram and method not in methods.HASHING_METHODS
    if isinstance(text, PlainText) and (needs_grammar or algorithm is not None):
        text = common.compressed(text, algorithm).slp
    if canonical and (non_bases := count_non_bases(text)):
        streams.say(f"notice: {counted(non_bases, 'symbol')} other than A, C, G and T; no k-mer covers one")

    if gram or gram_length is None:
        _write_chosen_grams(text, gram or [], gram_length, canonical, as_json, as_csv)
        return
    counts = _count_all_grams(text, gram_length, method, canonical)
    if gram_length > text.length:
        streams.say(
            f"note: q = {brief(gram_length)} is more than the text's length, {brief(text.length)}: "
            "there are no q-grams."
        )
    if spectrum:
        _write_spectrum(counts, lowest_count, as_json, as_csv)
        return

    ranking = counts.ranked_window_ends(top, lowest_count)
    blocks = output.row_blocks(counts, ranking)
    if as_json:
        streams.write(output.as_json(text, gram_length, counts.total, len(counts), blocks))
    elif as_csv:
        streams.write(output.as_csv(text, blocks))
    else:
        streams.say(_summarize(text, counts, gram_length, canonical))
        highest_count = int(counts.totals[ranking[0]]) if len(ranking) else 0
        streams.write(output.as_table(text, highest_count, blocks))


def _count_all_grams(text: SLP | PlainText, q: int, method: str, canonical: bool) -> Counts:
    if isinstance(text, PlainText):
        return methods.count_plain(text, q, canonical)
    return methods.count(text, q, method, canonical=canonical)


def _summarize(text: SLP | PlainText, counts: Counts, q: int, canonical: bool) -> str:
    """Return the line above the table, such as "4 distinct 3-grams, 11 in all"."""
    noun = f"canonical {brief(q)}-gram" if canonical else f"{brief(q)}-gram"
    summary = f"{counted(len(counts), f'distinct {noun}')}, {brief(counts.total)} in all"
    if text.record_index:
        summary += f", in {counted(text.record_index.count, 'record')}"
    return summary


def _write_chosen_grams(
    text: SLP | PlainText, typed_grams: list[str], q: int | None, canonical: bool, as_json: bool, as_csv: bool
) -> None:
    """Count and write only the q-grams of --gram. Without -q, they may differ in length."""
    if text.alphabet.kind == "words":
        text = _with_words_in_alphabet(text, typed_grams)
    grams = [parse_query(typed, text) for typed in typed_grams]
    for gram in grams:
        if q is not None and len(gram) != q:
            raise SlpError(f"--gram has {counted(len(gram), 'symbol')}, but -q is {q}")

    # The windows can be large, so only those of the latest length are kept.
    windows_of_length = functools.lru_cache(maxsize=1)(
        lambda length: single.flat_windows(text, length, canonical)
    )
    blocks = []
    for gram in grams:
        matches = single.matches(windows_of_length(len(gram)), gram)
        first_position = int(matches.positions[0]) if matches.total else 0
        # A block of one row. Its numbers are Python integers, since they may not fit in 64 bits.
        blocks.append(
            output.Block(
                gram[np.newaxis], np.array([matches.total], object), np.array([first_position], object)
            )
        )

    if as_json:
        lengths = {len(gram) for gram in grams}
        common_length = lengths.pop() if len(lengths) == 1 else None
        total = windows_of_length(common_length).total() if common_length else None
        streams.write(output.as_json(text, common_length, total, distinct=None, blocks=blocks))
    elif as_csv:
        streams.write(output.as_csv(text, blocks))
    else:
        streams.write(f"{block.counts[0]}\n".encode() for block in blocks)


def _with_words_in_alphabet(text: SLP | PlainText, typed_grams: list[str]) -> SLP | PlainText:
    """Return a copy whose alphabet has the typed words too, so that an unknown word counts 0 and is no error."""
    words = [unmarked(word) for typed in typed_grams for word in typed.split()]
    alphabet = texts.of_words(words, by_lines=False, known=text.alphabet.words).alphabet
    text = copy.copy(text)
    text.alphabet = alphabet
    return text


def _write_spectrum(counts: Counts, min_count: int, as_json: bool, as_csv: bool) -> None:
    """Write a row for each count from `min_count` up that some q-gram has, with how many q-grams have it."""
    rows = [(times, grams) for times, grams in counts.spectrum().items() if times >= min_count]
    if as_json:
        spectrum = [{"count": times, "grams": grams} for times, grams in rows]
        streams.write_json(
            {"q": counts.q, "total": counts.total, "distinct": len(counts), "spectrum": spectrum}
        )
    elif as_csv:
        streams.write_lines(["count,grams", *(f"{times},{grams}" for times, grams in rows)])
    else:
        streams.write_table(["count", "q-grams"], [[grouped(times), grouped(grams)] for times, grams in rows])


def stats(
    files: Input,
    q: Annotated[
        str, typer.Option("-q", metavar="Q", help="One q, a list such as 2,3,5, or a range such as 2-20.")
    ],
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    as_json: Json = False,
    as_csv: Csv = False,
    format: Format = None,
    algorithm: Algorithm = None,
) -> None:
    """Measure how much work the grammar saves in counting, for each q."""
    common.reject_json_with_csv(as_json, as_csv)
    gram_lengths = common.parse_qs(q)
    slp = common.read_input_as_slp(files, ReadOptions(symbols, records, encoding, format, algorithm))
    rows = [sizes.stats(slp, gram_length) for gram_length in progress.steps("measuring sizes", gram_lengths)]

    if as_json:  # which holds the notes itself
        streams.write_json([dataclasses.asdict(row) for row in rows])
        return
    if as_csv:
        _write_stats_csv(rows)
    else:
        _write_stats_table(slp, rows)
    notes = [row.note for row in rows if row.note]
    for note in notes[:_MAX_STATS_NOTES]:
        streams.say(f"note: {note}")


def _write_stats_csv(rows: list[sizes.Stats]) -> None:
    columns = [field.name for field in dataclasses.fields(sizes.Stats) if field.name != "note"]
    lines = [",".join(columns)]
    for row in rows:
        values = (getattr(row, column) for column in columns)
        lines.append(",".join("" if value is None else str(value) for value in values))
    streams.write_lines(lines)


def _write_stats_table(slp: SLP, rows: list[sizes.Stats]) -> None:
    streams.write_lines(
        [
            f"As written: {written_figures(slp)}",
            f"In binary form: n = {slp.rule_count:,}   |T| = {grouped(slp.length)}   height = {slp.height:,}",
            "",
        ]
    )
    header = ["q", "vertices", "edges", "Σ|t_i|", "trie size", "dup", "saved vs |T|", "saved vs Σ|t_i|"]
    streams.write_table(header, map(_stats_cells, rows))


def _stats_cells(row: sizes.Stats) -> list[str]:
    numbers = (row.q, row.vertices, row.edges, row.sum_t, row.trie_size, row.dup)
    number_cells = ["-" if number is None else grouped(number) for number in numbers]
    if row.trie_size is None or row.sum_t is None:
        return [*number_cells, "-", "-"]
    # From the integers, since as a float the saving on a vast text is exactly 1.
    return number_cells + [percent_of(size - row.trie_size, size) for size in (row.text_length, row.sum_t)]

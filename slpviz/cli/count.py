"""`slpviz count` and `slpviz stats`."""

import dataclasses
import functools
import itertools
from typing import Annotated

import typer

from slpviz.cli import common, streams
from slpviz.cli.common import Csv, File, Format, Json
from slpviz.counting import METHODS, Counts, output, single
from slpviz.counting import count as count_grams
from slpviz.grammar import SLP
from slpviz.stages import sizes
from slpviz.stages.boundaries import why_no_trie
from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, counted, grouped, parse_integer, percent


def count(
    file: File,
    q: Annotated[str | None, typer.Option("-q", metavar="Q", help="The length of the q-grams.")] = None,
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = "auto",
    top: Annotated[
        int | None, typer.Option(min=0, help="List only the K most frequent.", metavar="K")
    ] = None,
    min_count: Annotated[
        str, typer.Option(help="List only those that occur at least C times.", metavar="C")
    ] = "1",
    gram: Annotated[
        list[str] | None, typer.Option(help="Count only this q-gram; -q is then not needed. May be repeated.")
    ] = None,
    spectrum: Annotated[
        bool, typer.Option("--spectrum", help="List how many q-grams have each count.")
    ] = False,
    as_json: Json = False,
    as_csv: Csv = False,
    format: Format = None,
) -> None:
    """Count every q-gram, most frequent first."""
    common.one_of_json_and_csv(as_json, as_csv)
    if bool(gram) + spectrum + (top is not None) > 1:
        raise SlpError("choose only one of --gram, --spectrum and --top")
    if q is None and not gram:
        raise SlpError("say how long the q-grams are, as in -q 3")
    size, least = None if q is None else common.parse_q(q), parse_integer(min_count, "--min-count")
    slp = common.read_slp(file, format)
    if gram or size is None:
        return _count_given(slp, gram or [], size, as_json, as_csv)
    counts = count_grams(slp, size, method)
    if size > slp.length:
        streams.say(f"note: {why_no_trie(slp, size)}")
    if spectrum:
        return _write_spectrum(counts, least, as_json, as_csv)
    entries = counts.ranked(top, least)
    rows = output.listed(counts, entries)
    if as_json or as_csv:
        return streams.write(
            output.as_json(size, counts.total, len(counts), rows) if as_json else output.as_csv(rows)
        )
    streams.say(f"{counted(len(counts), f'distinct {brief(size)}-gram')}, {brief(counts.total)} in all")
    count_width = max(5, len(grouped(counts.counts[entries[0]])) if len(entries) else 0)
    position_width = max(8, min(len(grouped(slp.length)), 15))
    lines = (
        f"{times:>{count_width},}  {at:>{position_width},}  {output.plain(text)}\n"
        for text, times, at in rows
    )
    header = f"{'count':>{count_width}}  {'position':>{position_width}}  q-gram\n"
    return streams.write(output.in_pieces(itertools.chain([header], lines)))


def _count_given(slp: SLP, typed: list[str], q: int | None, as_json: bool, as_csv: bool) -> None:
    grams = list(map(slp.alphabet.read_typed, typed))
    if wrong := [len(gram) for gram in grams if q not in (None, len(gram))]:
        raise SlpError(f"--gram has {counted(wrong[0], 'symbol')}, but -q is {q}")
    windows_of = functools.lru_cache(1)(functools.partial(single.flat_windows, slp))
    rows = []
    for gram in grams:
        found = single.matches(windows_of(len(gram)), gram)
        rows.append((slp.alphabet.spell(gram), found.total, int(found.positions[0]) if found.total else None))
    if as_json:
        q = len(grams[0]) if len(set(map(len, grams))) == 1 else None
        streams.write(output.as_json(q, q and max(0, slp.length - q + 1), None, rows))
    else:
        streams.write(output.as_csv(rows) if as_csv else (f"{times}\n".encode() for _, times, _ in rows))


def _write_spectrum(counts: Counts, least: int, as_json: bool, as_csv: bool) -> None:
    rows = [(times, grams) for times, grams in counts.spectrum().items() if times >= least]
    if as_json:
        listed = [{"count": times, "grams": grams} for times, grams in rows]
        streams.write_json(
            {"q": counts.q, "total": counts.total, "distinct": len(counts), "spectrum": listed}
        )
    elif as_csv:
        streams.write_lines(["count,grams", *(f"{times},{grams}" for times, grams in rows)])
    else:
        streams.write_table(["count", "q-grams"], [[grouped(times), grouped(grams)] for times, grams in rows])


def stats(
    file: File,
    q: Annotated[
        str, typer.Option("-q", metavar="Q", help="One q, a list such as 2,3,5, or a range such as 2-20.")
    ],
    as_json: Json = False,
    as_csv: Csv = False,
    format: Format = None,
) -> None:
    """Print the trie size, dup and the savings for each q."""
    common.one_of_json_and_csv(as_json, as_csv)
    qs, slp = common.parse_qs(q), common.read_slp(file, format)
    rows: list[sizes.Stats] = []
    for size in qs:
        progress.report("measuring sizes", len(rows) / len(qs))
        rows.append(sizes.stats(slp, size))
    records = list(map(dataclasses.asdict, rows))
    if as_json:
        return streams.write_json(records)
    if as_csv:
        names = [name for name in records[0] if name != "note"]
        lines = (
            ",".join("" if record[name] is None else str(record[name]) for name in names)
            for record in records
        )
        streams.write_lines([",".join(names), *lines])
    else:
        streams.write_lines(
            [f"n = {slp.rule_count:,}   |T| = {grouped(slp.length)}   height = {slp.height:,}", ""]
        )
        header = ["q", "vertices", "edges", "Σ|t_i|", "trie size", "dup", "saved vs |T|", "saved vs Σ|t_i|"]
        streams.write_table(header, map(_cells, rows))
    for note in list(filter(None, (row.note for row in rows)))[:2]:
        streams.say(f"note: {note}")
    return None


def _cells(row: sizes.Stats) -> list[str]:
    numbers = (row.q, row.vertices, row.edges, row.sum_t, row.trie_size, row.dup)
    savings = (row.saving_vs_text, row.saving_vs_sum_t)
    return [
        *("-" if n is None else grouped(n) for n in numbers),
        *("-" if s is None else percent(s) for s in savings),
    ]

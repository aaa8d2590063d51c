"""`repeats` beside suffix and LCP arrays of the text, `unusual` beside `repeats`, and how these grow."""

import argparse
import itertools
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

from pydivsufsort import divsufsort, kasai

import slpviz
from benchmarks import common
from benchmarks.common import as_just_loaded, best_time
from benchmarks.scaling import write_generated
from slpviz.grammar import SLP

Job = Callable[[SLP], object]

_TURNS = 4
_JOBS: dict[str, Job] = {
    "map": lambda slp: slpviz.draw(slp, "map").render(),
    "find": lambda slp: next(slpviz.find(slp, slp.expand(1000, 30))),
    "repeats": slpviz.repeats,
    "unusual": slpviz.unusual,
}


def against_suffixes(name: str, slp: SLP) -> list[object]:
    text = slp.values(0, slp.length)
    ours = best_time(lambda: slpviz.repeats(as_just_loaded(slp)))
    theirs = best_time(lambda: kasai(text, divsufsort(text)), 2)
    longest = max((repeat.length for repeat in slpviz.repeats(slp, sort="length")), default=0)
    return [name, ours, theirs, ours / theirs, longest, int(kasai(text, divsufsort(text)).max())]


def against_repeats(name: str, slp: SLP) -> list[object]:
    """Compare `unusual` with `repeats`, and with itself on the first tenth of the text."""
    unusual = cost(slpviz.unusual, slp)
    repeats_seconds = best_time(lambda: slpviz.repeats(as_just_loaded(slp)))
    tenth = cost(slpviz.unusual, slpviz.compress(slp.expand(1, slp.length // 10)))
    return [
        name,
        unusual.seconds,
        unusual.seconds / repeats_seconds,
        unusual.seconds / tenth.seconds,
        unusual.megabytes,
        unusual.megabytes / tenth.megabytes,
    ]


def cost(job: Job, slp: SLP) -> common.Cost:
    return common.Cost(best_time(lambda: job(as_just_loaded(slp))), peak_megabytes(job, slp))


def peak_megabytes(job: Job, slp: SLP) -> float:
    tracemalloc.start()
    job(as_just_loaded(slp))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def best_times(job: Job, slps: list[SLP]) -> list[tuple[float, float]]:
    """Return the least time on the clock and the least processor time, for each grammar.

    They take turns, so that a busy spell slows them alike. In its turn, each runs until a second has passed, and so
    a small one has the cache to itself.
    """
    runs: list[list[tuple[float, float]]] = [[] for _ in slps]
    for _ in range(_TURNS):
        for slp, own_runs in zip(slps, runs, strict=True):
            turn_ends = time.perf_counter() + 1
            while time.perf_counter() < turn_ends:
                as_just_loaded(slp)
                clock, processor = time.perf_counter(), time.process_time()
                job(slp)
                own_runs.append((time.perf_counter() - clock, time.process_time() - processor))
    return [(min(clock for clock, _ in own), min(processor for _, processor in own)) for own in runs]


def growth(rules: int) -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        slps = [slpviz.load(write_generated(n, Path(folder) / str(n))) for n in (rules // 10, rules)]
    for name, job in _JOBS.items():
        (small_clock, small_processor), (clock, processor) = best_times(job, slps)
        small_peak, peak = (peak_megabytes(job, slp) for slp in slps)
        yield [name, clock, clock / small_clock, processor / small_processor, peak, peak / small_peak]


def print_corpus_tables(grammars: dict[str, SLP]) -> None:
    header = [
        "",
        "repeats (s)",
        "peer (s)",
        "ratio",
        "longest listed (symbols)",
        "longest in the text (symbols)",
    ]
    common.print_table("The top 20 repeats", header, itertools.starmap(against_suffixes, grammars.items()))
    header = [
        "",
        "unusual (s)",
        "time / repeats'",
        "growth of time (×)",
        "memory (MB)",
        "growth of memory (×)",
    ]
    common.print_table(
        "The top 20 unusual stretches", header, itertools.starmap(against_repeats, grammars.items())
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammars", nargs="?", type=Path, help="a folder; by default some are generated")
    parser.add_argument("--rules", type=int, default=3_000_000, help="of the larger generated grammar")
    parser.add_argument("--only-growth", action="store_true", help="print only the table of generated rules")
    arguments = parser.parse_args()
    print(common.machine())
    if not arguments.only_growth:
        print_corpus_tables(common.grammars_in(arguments.grammars))
    header = ["", "time (s)", "growth (×)", "growth of processor time (×)", "memory (MB)", "growth (×)"]
    common.print_table(f"{arguments.rules:,} generated rules", header, growth(arguments.rules))


if __name__ == "__main__":
    main()
